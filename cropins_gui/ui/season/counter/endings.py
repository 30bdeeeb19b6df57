"""Ending a farmer's plots, or moving them to a new holder. Each shows the money before it acts."""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import cast

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QDialog,
    QLineEdit,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from cropins_gui.i18n import shown_day, tr
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.policies.application import no_plot, required_day
from cropins_gui.policies.ledger import facts
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.neighbours import with_id
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import STATE_TITLES, Ending, Entry
from cropins_gui.reporting.season.counter_screens import consequence, plot_title
from cropins_gui.ui.season.counter.fields import PersonFields
from cropins_gui.ui.season.counter.state import CounterState
from cropins_gui.ui.widgets.forms import Choice, button, check_box, column, label, row, set_waiting


class _PlotsDialog(QDialog):
    """Ticks some of a farmer's plots, and says what the change to them would leave owing."""

    def __init__(
        self,
        parent: QWidget,
        counter: CounterState,
        plots: Sequence[Entry],
        chosen: Collection[Hashable],
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.counter, self.document, self._plots = counter, counter.document, plots
        self.ticks = {
            plot.key: check_box(plot_title(plot).replace("&", "&&"), lambda _: self._explain())
            for plot in plots
        }
        for key, tick in self.ticks.items():
            tick.setChecked(key in chosen or not chosen)
        self.list = QScrollArea(widgetResizable=True)
        self.list.setFrameShape(QScrollArea.Shape.NoFrame)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setWidget(ticks := column(*self.ticks.values()))
        self.list.setFixedHeight(min(ticks.sizeHint().height(), self.fontMetrics().height() * 7))
        self.note = QLineEdit()
        self.outcome = label(role="sentence")
        self.outcome.setMinimumHeight(self.fontMetrics().height() * 3)
        self.agree = button("", self._act, primary=True)
        self.agree.setDefault(True)
        self._fill()

    def _fill(self) -> None:
        """Make the dialog's own controls, and lay everything out."""
        raise NotImplementedError

    def _lay_out(self, title: str, verb: str, *parts: QWidget) -> None:
        self.setWindowTitle(f"{title} – {self._plots[0].name}")
        self.agree.setText(verb)
        cancel = button(tr("Cancel"), self.reject)
        reason = row(tr("Remarks"), self.note, None)
        reason.setStretchFactor(self.note, 1)
        layout = QVBoxLayout(self)
        for part in (self.list, *parts):
            layout.addWidget(part)
        layout.addLayout(reason)
        layout.addWidget(self.outcome)
        layout.addLayout(row(None, self.agree, cancel))
        self.setMinimumWidth(self.fontMetrics().height() * 36)
        self._explain()

    @property
    def keys(self) -> list[int]:
        """Return the keys of the ticked plots."""
        return [key for key, tick in self.ticks.items() if tick.isChecked()]

    def _change(self) -> Callable[[Book], Season]:
        """Return the change as it is now filled in. It must not read the dialog, which closes."""
        raise NotImplementedError

    def _reason(self) -> str:
        raise NotImplementedError

    def _explain(self) -> bool:
        """Show what would follow, or why it cannot be done, and tell whether it can."""
        book, keys = self.document.book, self.keys
        try:
            if not keys:
                raise Refusal(no_plot())
            self.outcome.setText(consequence(book, self._change()(book), keys))
        except Refusal as refusal:
            self.outcome.setText(str(refusal))
            keys = []
        set_waiting(self.outcome, not keys)
        return bool(keys)

    def _act(self) -> None:
        if self._explain():
            self.document.correct(self._change(), note=self.note.text().strip() or self._reason())
            self.accept()


class EndDialog(_PlotsDialog):
    """Ends plots for one of the three reasons that the regulations know."""

    def _fill(self) -> None:
        reasons: dict[Ending, str] = {
            "transferred": tr("The land changed hands: refund the days that are left"),
            "rescinded": tr("Rescinded, withdrawn or entered in error: refund all"),
            "unpaid": tr("The premium was not paid: void from the start"),
        }
        self.reason = Choice(reasons, lambda _: self._explain())
        self.reason.setMaximumWidth(self.fontMetrics().height() * 30)
        season = self.document.season
        self.days = {
            tr("First day without cover"): self._day(date.today()),
            tr("First day of cover"): self._day(season.cover_start),
            tr("Last day of cover"): self._day(season.cover_end),
        }
        ending, *cover = self.days.items()
        self._cover = column(row(*cover[0], *cover[1]))
        self._has_dates = bool(season.cover_start and season.cover_end)
        parts = column(row(tr("Reason"), self.reason), row(*ending)), self._cover
        self._lay_out(tr("End cover"), tr("End cover"), *parts)

    def _day(self, day: date | None) -> QLineEdit:
        box = QLineEdit(shown_day(day) if day else "", placeholderText=tr("y/m/d"))
        box.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 13)
        box.textEdited.connect(self._explain)
        return box

    def _change(self) -> Callable[[Book], Season]:
        keys, reason = self.keys, self.reason.value
        asks_dates = reason == "transferred" and not self._has_dates
        self._cover.setVisible(asks_dates)
        asked = list(self.days.items())[: 3 if asks_dates else 1]
        day, *cover = (required_day(box.text(), title) for title, box in asked)

        def change(book: Book) -> Season:
            if cover:
                dated = replace(book.season, cover_start=cover[0], cover_end=cover[1])
                book = book.with_facts(dated)[0]
            return facts.with_ending(book, keys, reason, day)

        return change

    def _reason(self) -> str:
        return str(STATE_TITLES[self.reason.value])


class TransferDialog(_PlotsDialog):
    """Moves plots, with what was paid for them, to a new holder whom the insurer has accepted."""

    def _fill(self) -> None:
        self.holder = PersonFields()
        self.holder.boxes["applicant"].editingFinished.connect(self._recognise)
        self.holder.edited.connect(self._explain)
        for (
            box
        ) in self.holder.boxes.values():  # Enter leads to the next box, and transfers nothing.
            box.installEventFilter(self)
        about = tr("The cover goes on under a new policy of the new holder, who gets any claim.")
        self._lay_out(
            tr("New holder"), tr("Transfer the plots"), label(about, "note", True), self.holder
        )
        self.setMinimumWidth(self.fontMetrics().height() * 44)
        self.holder.boxes["name"].setFocus()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        keys = Qt.Key.Key_Return, Qt.Key.Key_Enter
        pressed = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress
        return pressed and cast(QKeyEvent, event).key() in keys and self.focusNextChild()

    def _recognise(self) -> None:
        """Fill in a holder who is known by this ID, unless more than the name has been typed."""
        typed, counter = self.holder.person, self.counter
        if typed.applicant and typed == Entry(name=typed.name, applicant=typed.applicant):
            own = counter.directory(Job())
            known = with_id(own, counter.neighbours, typed.applicant)
            if known and typed.name in ("", known.farmer.person.name):
                self.holder.fill(known.farmer.person)
                self._explain()

    def _change(self) -> Callable[[Book], Season]:
        return partial(facts.with_holder, plots=self.keys, holder=self.holder.person)

    def _reason(self) -> str:
        return tr("Transferred to a new holder")
