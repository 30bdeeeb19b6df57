"""The window's state: the study, its results and the chosen region. It shows nothing itself."""

import time
from collections import deque
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from cropins_gui.i18n import display, tr
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal
from cropins_gui.reporting.study.headline import overview
from cropins_gui.reporting.study.message_order import study_messages
from cropins_gui.result_stages import chosen_method, new_study, region_to_show, stages
from cropins_gui.setting_keys import with_settings
from cropins_gui.study import Results, Study
from cropins_gui.ui.documents.base import Document
from cropins_gui.ui.preferences import preferences
from cropins_gui.ui.workers import Workers

Kind = TypeVar("Kind", bound=Document)

_RATES = "rates"
# After an edit, part of the results is shown only if the whole takes longer than this.
_FLICKER_SECONDS = 0.3


class _Change(QUndoCommand):
    def __init__(self, adopt: Callable[[Study], None], old: Study, new: Study) -> None:
        super().__init__()
        self._adopt, self._old, self._new = adopt, old, new

    def redo(self) -> None:
        self._adopt(self._new)

    def undo(self) -> None:
        self._adopt(self._old)


class Session(QObject):
    """Holds the open study and its undo stack, and computes its results again after each edit."""

    changed = Signal()
    """The study, the results, the region, the method, the level or the roster's areas changed."""
    messages_changed = Signal()
    turned = Signal(str)
    asked = Signal(str)
    """A button stands for the menu action of this name."""
    table_asked = Signal()
    """A button asks for the premium table itself, whichever page of its tab was last on view."""
    stopped = Signal()
    """The calculation of the rates was cancelled, or failed."""

    def __init__(self, workers: Workers, parent: QObject) -> None:
        super().__init__(parent)
        self.study = new_study()
        self.results: Results | None = None
        """The latest results. While `stale`, they belong to an earlier study."""
        self.finished = False
        """Whether the results are all that the study asks for."""
        self.region = str(preferences().value("region", ""))
        self.insured: Mapping[tuple[str, float], float] = {}
        """The roster's hectares by region and level, which is all that other tabs see of it."""
        self.sources: list[Path] = []
        """The files that were imported, which are never replaced without a question."""
        self.documents: list[Document] = []
        self.undo_stack = QUndoStack(self)
        self.workers = workers
        self.generation = 0
        """Counts the studies that have been loaded, to tell one from the next."""
        self._level: float | None = None
        self.notices: tuple[Message, ...] = ()
        self._load_messages: tuple[Message, ...] = ()
        self._ready: deque[Results] = deque()
        self._not_before = 0.0
        self.stopped.connect(self.changed)
        workers.changed.connect(self._show_part)

    @property
    def stale(self) -> bool:
        return self.results is not None and self.results.study is not self.study

    @property
    def current(self) -> Results | None:
        """The results, if they match the study. Only these may be exported or quoted from."""
        return None if self.stale else self.results

    @property
    def computing(self) -> bool:
        return self.workers.running(_RATES)

    @property
    def method(self) -> str:
        """The method whose rates the tabs show."""
        return chosen_method(self.results) if self.results else self.study.chosen[0]

    @property
    def level(self) -> float:
        """The level of the shown results that is nearest to the one last chosen, if any was."""
        contract = (self.results.study if self.results else self.study).contract
        if self._level is None:
            return self.results.usual_level if self.results else contract.usual_level
        return contract.nearest_level(self._level)

    @property
    def messages(self) -> list[Message]:
        """What just happened, then what stands about the study, the chosen region's first."""
        return list(dict.fromkeys([*self.notices, *self.standing(self.method)]))

    def standing(self, method: str, shown: Collection[str] = ()) -> list[Message]:
        """List the study's lasting messages, ordered for one method and the chosen region."""
        if self.results is None:
            return list(self._load_messages)
        return study_messages(self.results, method, self.region, self._load_messages, shown)

    def turn_to(self, tab: str) -> None:
        """Bring a tab of either document to the front, or with "start" the start page."""
        self.turned.emit(tab)

    def document(self, kind: type[Kind]) -> Kind:
        """Return the window's one document of this kind."""
        return next(document for document in self.documents if isinstance(document, kind))

    def load(self, study: Study, messages: tuple[Message, ...] = ()) -> None:
        """Start afresh with another study. `messages` are those from reading its files."""
        self.results, self._load_messages = None, messages
        self.region = str(preferences().value("region", ""))  # Not one that was merely shown.
        self.generation += 1
        self._adopt(study)
        self.undo_stack.clear()

    def change(self, study: Study, messages: tuple[Message, ...] = ()) -> None:
        """Make an edit that can be undone, and compute again."""
        self._load_messages += messages
        if study != self.study:
            self.undo_stack.push(_Change(self._adopt, self.study, study))

    def edit(self, **settings: object) -> None:
        """Change settings by their `--set` keys. A bad value gets a message and changes nothing."""
        try:
            self.change(with_settings(self.study, settings))
        except Refusal as refusal:
            self.notify(*refusal.messages)
            self.changed.emit()

    def choose(
        self, region: str | None = None, method: str | None = None, level: float | None = None
    ) -> None:
        """Choose what the tabs show.

        A method is saved with the study, so choosing it is an edit.
        """
        if region:
            self.region = region
            preferences().setValue("region", region)  # A clerk comes back to their own township.
        self._level = level or self._level
        names = self.study.chosen
        if method and method != names[0]:
            self.edit(methods=(method, *(name for name in names if name != method)))
        else:
            self.changed.emit()

    def set_insured(self, insured: Mapping[tuple[str, float], float]) -> None:
        """Take the roster's hectares by region and level, for the whole book."""
        if insured != self.insured:
            self.insured = insured
            self.changed.emit()

    def notify(self, *messages: Message) -> None:
        """Show messages until the next edit or the next call."""
        self.notices = messages
        self.messages_changed.emit()

    def recompute(self) -> None:
        """Start computing the study in a worker. Each stage is shown as it is ready."""
        study, region, self.finished = self.study, self.region, False
        ready = self._ready = deque(maxlen=1)
        self._not_before = time.monotonic() + (_FLICKER_SECONDS if self.results else 0)

        def task(job: Job) -> Results:
            for results in stages(study, region, job):
                if results.methods:
                    overview(results, chosen_method(results), display.language)
                ready.append(results)
            return results

        self.workers.start(
            _RATES, tr("Computing the rates…"), task, self._finish, self.stopped.emit
        )
        self.changed.emit()

    def _adopt(self, study: Study) -> None:
        self.study = study
        self.notify()
        self.recompute()

    def _show_part(self) -> None:
        if self._ready and self.computing and time.monotonic() >= self._not_before:
            self.workers.relabel(_RATES, tr("The table is ready. Working out the rest…"))
            self._publish(self._ready.pop())

    def _finish(self, results: Results) -> None:
        self.finished = True
        self._publish(results)

    def _publish(self, results: Results) -> None:
        known, notices = set(self.messages), self.notices
        self.results, self.region = results, region_to_show(results, self.region) or self.region
        if notices and all(notice.level == "info" for notice in notices):
            # The bar shows one line, and a mere notice must not hide a new warning.
            leading = self.messages[len(notices) :][:1]
            self.notices = (*(m for m in leading if m.level != "info" and m not in known), *notices)
        self.changed.emit()
        self.messages_changed.emit()
