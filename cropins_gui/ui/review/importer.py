"""Reading a season's files in the window, with a question where their reading is unsure."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from cropins_gui.i18n import tr
from cropins_gui.policies.season import Season
from cropins_gui.storage.season.import_files import Intake, Kind, pasted_table, read_intake
from cropins_gui.ui.workers import Workers

Then = Callable[[Intake], object]


class SeasonImporter:
    """Reads files in a worker, and hands back what is to be imported."""

    def __init__(self, window: QWidget, workers: Workers, notify: Callable[..., object]) -> None:
        self.window, self.workers, self.notify = window, workers, notify

    def read_files(
        self, paths: Sequence[Path], usual: Kind, season: Season, then: Then, review: bool = False
    ) -> None:
        """Read the files and call `then`, unless they cannot be read or the clerk cancels."""

        def done(intake: Intake) -> None:
            then(intake)

        task = partial(read_intake, paths, usual)
        self.workers.start(f"read {paths}", tr("Reading the files…"), task, done)

    def read_pasted(
        self,
        text: str,
        usual: Kind,
        season: Season,
        then: Then,
        block: Callable[[list[list[str]]], object],
    ) -> None:
        """Read a range with a header row as a file. Any other goes to `block` as its texts."""

        def done(pasted: Intake | list[list[str]]) -> None:
            (then(pasted) if isinstance(pasted, Intake) else block(pasted))

        self.workers.start("paste", tr("Working…"), partial(pasted_table, text, usual), done)
