"""Reading a season's files in the window, with a question where their reading is unsure."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from cropins_gui.i18n import tr
from cropins_gui.importing.season.common import read_grids
from cropins_gui.importing.season.kinds import sorted_sheets, table_in
from cropins_gui.importing.season.vocabularies import KIND_TITLES, Kind
from cropins_gui.jobs import Job
from cropins_gui.messages import Message
from cropins_gui.policies.editing import pasted_block
from cropins_gui.policies.season import Season
from cropins_gui.reporting.review.model import NOT_READ, ReviewedTable
from cropins_gui.reporting.review.season import review_season
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.reader import read_pasted
from cropins_gui.storage.remembered_answers import recall
from cropins_gui.storage.season.import_files import Intake
from cropins_gui.ui.review.screen import Reviewing, ReviewScreen
from cropins_gui.ui.workers import Workers

Then = Callable[[Intake], object]


def _read(
    grids: Sequence[Grid], usual: Kind, season: Season, always: bool, job: Job
) -> Intake | Reviewing:
    """What to import; or what to show first, if that is `always` wanted or anything is unsure."""
    recalled, told = recall(grids, of_season=True)
    review, corrections = partial(review_season, grids, usual, season), tuple(recalled)
    tables = review(corrections, job, with_plots=False)
    is_unsure = any(t.open_questions for t in tables) or all(t.kind == NOT_READ for t in tables)
    if tables and (always or is_unsure):
        kinds = {str(kind): title for kind, title in KIND_TITLES.items()}
        return Reviewing(review, corrections, review(corrections, job), kinds)
    return Intake(sorted_sheets(grids, usual, corrections), corrections, told)


def _as_reviewed(
    tables: Sequence[ReviewedTable], corrections: tuple[Correction, ...], told: Sequence[Message]
) -> Intake:
    """Each sheet as the kind that the screen showed.

    One that is not read, and not at the clerk's word, stays in so that the import names it.
    """
    sheets: dict[Kind, list[Grid]] = {}
    for kind in KIND_TITLES:
        if any(each.kind == kind for each in tables):
            own = (t for t in tables if t.layout.vocabulary == kind and t.layout.use is not False)
            sheets[kind] = list(dict.fromkeys(each.grid for each in own))
    return Intake(sheets, corrections, told)


class SeasonImporter:
    """Reads files in a worker, asks if it is unsure, and hands back what is to be imported."""

    def __init__(self, window: QWidget, workers: Workers) -> None:
        self.window, self.workers = window, workers

    def read_files(
        self, paths: Sequence[Path], usual: Kind, season: Season, then: Then, review: bool = False
    ) -> None:
        """Read the files and call `then`, unless they cannot be read or the clerk cancels.

        With `review`, the screen opens even if the files are clear.
        """

        def read(job: Job) -> Intake | Reviewing:
            grids = read_grids(paths, job.part(0, 0.5))
            return _read(grids, usual, season, review, job.part(0.5, 1))

        done = partial(self._go_on, then)
        self.workers.start(f"read {paths}", tr("Reading the files…"), read, done)

    def read_pasted(
        self,
        text: str,
        usual: Kind,
        season: Season,
        then: Then,
        block: Callable[[list[list[str]]], object],
    ) -> None:
        """Read a range with a header row as a file. Any other goes to `block` as its texts."""

        def read(job: Job) -> Intake | Reviewing | list[list[str]]:
            grid = read_pasted(text, tr("Pasted rows"))
            if len(grid.rows) > 1 and table_in(grid, recall([grid], of_season=True)[0]):
                return _read([grid], usual, season, False, job)
            return pasted_block(text)

        def done(pasted: Intake | Reviewing | list[list[str]]) -> None:
            if isinstance(pasted, list):
                block(pasted)
            else:
                self._go_on(then, pasted)

        self.workers.start("paste", tr("Working…"), read, done)

    def _go_on(self, then: Then, read: Intake | Reviewing) -> None:
        if isinstance(read, Intake):
            then(read)
            return
        screen = ReviewScreen(self.window, self.workers, read, tr("Import"))
        screen.accepted.connect(
            lambda: then(_as_reviewed(screen.tables, screen.corrections, screen.unremembered))
        )
        screen.open()
