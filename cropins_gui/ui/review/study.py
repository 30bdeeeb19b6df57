"""The review screen for a study's tables, which opens by itself where their reading is unsure."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from cropins_gui.i18n import Text, tr
from cropins_gui.importing.season.vocabularies import KIND_TITLES
from cropins_gui.reporting.review.model import ReviewedTable
from cropins_gui.reporting.review.study import STUDY, is_unsure, review_study
from cropins_gui.sheets.grid import Grid
from cropins_gui.study import Results
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.review.screen import Reviewing, ReviewScreen

HandOver = Callable[[Sequence[Grid], Sequence[Path], str], object]


class StudyReviewer:
    """Opens the review screen on the study, and makes its corrections one edit.

    `corrected` is called after that edit, and `hand_over` for sheets that are a season's.
    """

    def __init__(
        self,
        session: Session,
        window: QWidget,
        corrected: Callable[[], object],
        hand_over: HandOver,
    ) -> None:
        self.session, self.window = session, window
        self._corrected, self._hand_over = corrected, hand_over
        self._new: Sequence[Grid] = ()
        self._paths: Sequence[Path] = ()

    def expect(self, grids: Sequence[Grid], paths: Sequence[Path]) -> None:
        """Note the sheets that were just opened, and their files, until their results arrive."""
        self._new, self._paths = grids, paths

    def ask_if_unsure(self, results: Results) -> None:
        """Open the screen if the sheets that were just opened call for it, but only once."""
        new, self._new = self._new, ()
        if new and is_unsure(results, new):
            self.open(new=new)

    def open(self, key: str = "", new: Sequence[Grid] = ()) -> None:
        """Open the screen on the table with this key, or else on the first that is in doubt."""
        study, generation = self.session.study, self.session.generation
        review, corrections = partial(review_study, study), study.reading.corrections
        # Only files that were just opened can still be opened as a season's.
        elsewhere = {str(k): title for k, title in KIND_TITLES.items() if new and self._paths}
        kinds = {STUDY: Text("Yields, prices or weather"), **elsewhere}

        def show(tables: Sequence[ReviewedTable]) -> None:
            if not tables or generation != self.session.generation:
                return
            reviewing = Reviewing(review, corrections, tables, kinds, elsewhere, may_be_empty=True)
            screen = ReviewScreen(self.window, self.session.workers, reviewing, tr("Apply"), key)
            screen.accepted.connect(lambda: self._apply(screen, bool(new)))
            screen.misplaced.connect(lambda kind: self._give_up(screen.table.grid, kind))
            screen.open()

        task = partial(review, corrections)
        self.session.workers.start("review", tr("Reading the tables…"), task, show)

    def _apply(self, screen: ReviewScreen, is_new: bool) -> None:
        study = self.session.study
        if screen.corrections != study.reading.corrections:
            reading = replace(study.reading, corrections=screen.corrections)
            self.session.change(replace(study, reading=reading), tuple(screen.unremembered))
            if is_new:
                self._corrected()

    def _give_up(self, grid: Grid, kind: str) -> None:
        paths = [path for path in self._paths if path.name == grid.file] or self._paths
        grids = [each for each in self.session.study.grids if each.file == grid.file]
        self._hand_over(grids, paths, kind)
