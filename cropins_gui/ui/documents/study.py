"""Opening, saving and exporting the study."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cropins_gui.examples import EXAMPLES
from cropins_gui.files import with_contents, write_atomically
from cropins_gui.i18n import Text, tr
from cropins_gui.jobs import Job
from cropins_gui.messages import info, warning
from cropins_gui.reporting.review.study import with_more_corrections, without_grids
from cropins_gui.reporting.study.handout import workbook_sections
from cropins_gui.reporting.study.workbook_contents import template_bytes
from cropins_gui.result_stages import new_study, stages
from cropins_gui.sheets.formats.as_displayed import STUDY_SHEET
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.reader import read_pasted, sheet_names
from cropins_gui.storage.open_file import KeptFile
from cropins_gui.storage.remembered_answers import recall
from cropins_gui.storage.study.opening import (
    Opened,
    open_example,
    open_files,
    open_or_sort,
    with_grids,
)
from cropins_gui.storage.study.workbook_format import saved_bytes, study_from_rows, study_rows
from cropins_gui.study import Study, compute, read
from cropins_gui.ui import dialogs
from cropins_gui.ui.documents.base import SavedDocument
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.preferences import add_recent, wants_appendix
from cropins_gui.ui.review.study import StudyReviewer


def _with_remembered(opened: Opened, added: Sequence[Grid]) -> Opened:
    corrections, told = recall(added, of_season=False)
    study = with_more_corrections(opened.study, corrections)
    return replace(opened, study=study, messages=(*opened.messages, *told))


class StudyDocument(SavedDocument):
    """Opens files into the study, and saves and exports it."""

    name = "study"
    misplaced = Signal(list, str)
    """Files that were opened belong to a season: their paths, and the job."""

    def __init__(self, session: Session, window: QWidget) -> None:
        super().__init__(session, session.workers, session.notify)
        self.session, self.window = session, window
        self._name: str | Text = ""
        self._edited_outside = False
        """Saving over a workbook whose figures were changed in Excel would undo those changes."""
        self._safe: Study | None = session.study
        """The study as it was saved, or as its files give it with no work added."""
        self._arriving = False
        """New data came in, and its first results will choose the tab."""
        self.reviewer = StudyReviewer(session, window, self.expect_rates, self._hand_over)
        session.undo_stack.indexChanged.connect(self.changed)
        session.changed.connect(self._arrive)
        session.stopped.connect(self._abandon)

    @property
    def empty(self) -> bool:
        study = self.session.study
        return not (study.grids or study.settings.overrides or self.session.undo_stack.count())

    @property
    def unsaved(self) -> bool:
        def work(study: Study) -> Study:
            """The first method sets the premiums. What is shown beside them would not be missed."""
            return replace(study, methods=study.chosen[:1], intervals=False, backtest=False)

        return self._safe is None or work(self.session.study) != work(self._safe)

    @property
    def title(self) -> str:
        return str(self._name) or tr("New study")

    def snapshot(self) -> Callable[[Job], bytes]:
        study = self.session.study
        return lambda job: json.dumps(study_rows(study, job)).encode()

    def restore(self, data: bytes) -> None:
        study = study_from_rows(json.loads(data), tr("Recovered work"), Job())
        self._begin(Opened(study), Text("Recovered work"))
        # Its file may have been edited in Excel before the crash, so the next Save asks where.
        self._safe, self._edited_outside = None, True
        self.changed.emit()

    def open_paths(
        self, paths: Sequence[Path], for_pricing: bool = False, from_season: bool = False
    ) -> None:
        """Start a new study, unless the open one is still waiting for its yields or its prices.

        Files that come `from_season`'s tabs go back to it if nothing in them is recognised.
        """
        results = self.session.results
        history = results.imported.history if results and not results.priced else None
        if history and not history.synthetic and bool(history.yields) != bool(history.prices):
            self.add_paths(paths)
        elif paths:
            study = self.session.study
            kept = not (study.grids or study.settings.overrides)
            base = study if kept else new_study()
            self._read(paths, base, kept and self.unsaved, for_pricing, from_season)

    def add_paths(self, paths: Sequence[Path]) -> None:
        """Add these files to the open study."""
        if paths:
            self._read(paths, self.session.study, adding=True, for_pricing=True)

    def paste(self, text: str) -> None:
        """Add a copied range to the open study, as a table of its own."""
        study = self.session.study
        names = (tr("Pasted table {number}", number=number) for number in count(1))
        name = next(name for name in names if all(grid.file != name for grid in study.grids))
        added = [read_pasted(text, name)]
        opened = _with_remembered(Opened(with_grids(study, added)), added)
        self.session.change(opened.study, opened.messages)
        self.reviewer.expect(added, ())
        self._await_results()

    def open_example(self, name: str) -> None:
        """Start a study from one of the built-in examples."""
        self.session.workers.start(
            "open",
            tr("Reading the files…"),
            lambda job: open_example(name, new_study(), job),
            lambda opened: self.before_dropping(
                self.window, lambda: self._begin(opened, EXAMPLES[name])
            ),
        )

    def close(self) -> None:
        self.before_dropping(self.window, lambda: self._begin(Opened(new_study()), ""))

    def _read(
        self,
        paths: Sequence[Path],
        base: Study,
        adding: bool,
        for_pricing: bool,
        from_season: bool = False,
    ) -> None:
        def task(job: Job) -> tuple[Opened | str, list[Path], KeptFile | None]:
            saved = len(paths) == 1 and STUDY_SHEET in sheet_names(paths[0])
            file = self.keeper.opening(paths[0]) if saved else None
            opened = open_or_sort(paths, base, job, for_pricing)
            if isinstance(opened, Opened) and not opened.saved:
                opened = _with_remembered(opened, opened.study.grids[len(base.grids) :])
                if from_season and not any(
                    t.is_used for t in read(opened.study, job).imported.tables
                ):
                    return "enrol", [], None
            return opened, with_contents(paths), file

        def done(answer: tuple[Opened | str, list[Path], KeptFile | None]) -> None:
            opened, sources, file = answer
            if isinstance(opened, str):
                self.misplaced.emit(list(paths), opened)
            elif adding and not opened.saved:
                # The study may have been edited while the files were read.
                added = opened.study.grids[len(base.grids) :]
                recalled = opened.study.reading.corrections[len(base.reading.corrections) :]
                study = with_more_corrections(with_grids(self.session.study, added), recalled)
                self.session.change(study, opened.messages)
                self.reviewer.expect(added, paths)
                self.session.sources += sources
                self._name = self._name or paths[0].stem
                self._await_results()
            elif file:
                start = partial(self.admit, self.window, file, lambda: begin(opened, sources, True))
                self.before_dropping(self.window, start)
            else:
                self.before_dropping(self.window, lambda: begin(opened, sources, False))

        def begin(opened: Opened, sources: list[Path], kept: bool) -> None:
            add_recent(paths)
            self._begin(opened, paths[0].stem, kept)
            self.reviewer.expect(() if opened.saved else opened.study.grids, paths)
            if self._edited_outside or not kept:
                self.session.sources = sources

        self.session.workers.start("open", tr("Reading the files…"), task, done)

    def _begin(self, opened: Opened, name: str | Text, kept: bool = False) -> None:
        if not kept:
            self.keep_in(None)
        self._name, self._safe = name, opened.study
        self._edited_outside = any(each.code == "workbook-edited" for each in opened.messages)
        self.session.sources = []
        self.session.load(opened.study, opened.messages)
        self._await_results()
        self.changed.emit()

    def open_backup(self, path: Path) -> None:
        def done(opened: Opened) -> None:
            self._begin(opened, self._name, kept=True)
            self._safe = None
            self.changed.emit()

        label = tr("Reading the files…")
        self.workers.start("open", label, lambda job: open_files([path], new_study(), job), done)

    def expect_rates(self) -> None:
        """Turn to the premium table if the next results hold one."""
        self._arriving = True

    def _await_results(self) -> None:
        self._arriving = not self.empty
        if self._arriving:
            self.session.turn_to("premium")

    def _arrive(self) -> None:
        if self._arriving and (results := self.session.current):
            self._arriving = False
            other = "typhoon" if results.typhoon else "data"
            self.session.turn_to("premium" if results.methods else other)
            self.reviewer.ask_if_unsure(results)

    def _hand_over(self, grids: Sequence[Grid], paths: Sequence[Path], kind: str) -> None:
        """Take out sheets that the clerk says are a season's, and open their files there."""
        study = without_grids(self.session.study, grids)
        # They may name people, so they must not come back by Undo either.
        if study.grids:
            self.session.load(study)
        else:
            self._begin(Opened(new_study()), "")
        self.misplaced.emit(list(paths), "claims" if kind == "results" else "enrol")

    def _abandon(self) -> None:
        """Cancelling before the first figure gives up the files, unless work would be lost."""
        if self.session.results is None and not (self.empty or self.unsaved):
            notices = self.session.notices
            self._begin(Opened(new_study()), "")
            self.session.notify(*notices)

    def save(self, parent: QWidget, then: Callable[[], object] = lambda: None) -> None:
        """Save the study. If its results are out of date, only the data and settings go in."""
        (self.save_as if self._edited_outside else super().save)(parent, then)

    def save_as(self, parent: QWidget, then: Callable[[], object] = lambda: None) -> None:
        if path := self._choose(tr("Save")):
            self.save_to(path, then)

    def export(self) -> None:
        """Write the results to a workbook, unless they are out of date."""
        if self.session.current is None:
            self.session.notify(
                warning("stale", "The results are out of date. Compute again, then export.")
            )
        elif path := self._choose(tr("Export to Excel…")):
            self.save_to(path, complete=not self.session.finished)

    def _choose(self, title: str) -> Path | None:
        name = self.path.stem if self.path else tr("{name} premiums", name=self.title)
        return dialogs.choose_target(self.window, title, f"{name}.xlsx", self.session.sources)

    def save_to(
        self, path: Path, then: Callable[[], object] = lambda: None, complete: bool = False
    ) -> None:
        """Write the study to a file. With `complete`, wait for its intervals and back-test."""
        session = self.session
        study, current, region = session.study, session.current, session.region
        appendix = wants_appendix()
        sections = partial(workbook_sections, region, session.level, appendix)

        def make(earlier: bytes | None, job: Job) -> bytes:
            results = current or read(study, job)
            if current and appendix:  # It shows every method's intervals.
                results = compute(study, job.part(0, 0.6))
            elif complete:
                *_, results = stages(study, region, job.part(0, 0.6))
            return saved_bytes(results, job.part(0.6, 1), earlier, sections)

        def done() -> None:
            add_recent([path])
            self._name, self._safe, self._edited_outside = path.stem, study, False
            self.changed.emit()

        self.write(path, make, done, then)

    def save_template(self, storms: bool) -> None:
        """Write a blank workbook for yields and prices, or for `storms`."""
        name = tr("Typhoon template") if storms else tr("Yield and price template")
        if path := dialogs.choose_target(self.window, name, f"{name}.xlsx", self.session.sources):
            self.session.workers.start(
                f"save {path}",
                tr("Writing {file}…", file=path.name),
                lambda job: write_atomically(path, template_bytes(storms)),
                lambda _: self.session.notify(
                    info("saved", "Saved: {path}. Fill it in with Excel, then open it.", path=path)
                ),
                must_finish=True,
            )
