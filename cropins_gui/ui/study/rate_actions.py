"""What a rate hangs on, a line each, with the action that changes it beside it."""

import re
from collections.abc import Sequence
from functools import partial
from unicodedata import normalize

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QVBoxLayout, QWidget

from cropins_gui.i18n import Year, tr
from cropins_gui.pricing.history import FEWEST_YEARS
from cropins_gui.pricing.level_breaks import describe_break, level_break
from cropins_gui.pricing.recommended.forecast import Forecast
from cropins_gui.pricing.recommended.influence import Move
from cropins_gui.reporting.study import influence
from cropins_gui.study import Results
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.widgets.forms import Field, button, label, row


class _Lines(QWidget):
    """Holds one widget, which is replaced whole when what it shows has changed."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._content = QWidget(self)
        self._layout.addWidget(self._content)

    def _replace(self, content: QWidget) -> None:
        self._layout.replaceWidget(self._content, content)
        self._content.hide()
        self._content.deleteLater()
        self._content = content
        content.show()


class RecordStart(_Lines):
    """Offers to start the region's record after a level break, or to use all its years again."""

    def show_region(self, results: Results | None, region: str) -> None:
        """Show nothing unless the region has a break to start after, or already starts late."""
        record = results.history.regions.get(region) if results else None
        found = level_break(record) if record else None
        start = dict(results.study.start_years).get(region) if results else None
        words, actions = "", []
        if start:
            words = tr("{region}: its record starts in {year}.", region=region, year=Year(start))
            actions.append(button(tr("Use all its years"), partial(self._start, region, None)))
        if found and found.can_start_after:
            words = str(describe_break(found))
            title = tr("Start in {year}", year=Year(found.year))
            tip = tr("Leave out this region's earlier years. The other regions keep theirs.")
            actions.insert(0, button(title, partial(self._start, region, found.year), tip=tip))
        content = QWidget()
        line = QHBoxLayout(content)
        line.setContentsMargins(8, 0, 0, 0)
        line.addWidget(label(words, wrap=True), 1)
        for action in actions:
            line.addWidget(action)
        self._replace(content)
        self.setVisible(bool(actions))

    def _start(self, region: str, year: int | None) -> None:
        others = [pair for pair in self.session.study.start_years if pair[0] != region]
        self.session.edit(start_years=sorted([*others, (region, year)] if year else others))


class InfluenceActions(_Lines):
    """Lists the largest moves of one recommended rate, and the return periods that can be set."""

    def show_moves(self, results: Results, region: str, moves: Sequence[Move]) -> None:
        """List these moves, which are those of the region's rate at the level on view."""
        forecast: Forecast = results.methods["recommended"].details.forecasts[region]
        content = QWidget()
        grid = QGridLayout(content)
        grid.setContentsMargins(8, 6, 8, 6)
        grid.setVerticalSpacing(2)
        grid.setHorizontalSpacing(16)
        for line, move in enumerate(moves):
            now, after = influence.charges(results, move)
            figures = (influence.charge_after(results, move), f"{after / now - 1:+z.0%}")
            grid.addWidget(label(influence.change_title(move.change)), line, 0)
            for place, figure in enumerate(figures, 1):
                grid.addWidget(label(figure), line, place, Qt.AlignmentFlag.AlignRight)
            grid.addWidget(self._action(move, forecast), line, 3)
        periods = dict(results.study.settings.return_periods)
        moving = {move.change.name for move in moves}.intersection(forecast.record.disaster_years)
        # A period that is set stays on view, so that it can be taken back.
        for year in sorted({*periods, *map(int, moving)}):
            grid.addLayout(self._period(year, periods.get(year)), grid.rowCount(), 0, 1, 5)
        grid.setColumnStretch(4, 1)
        self._replace(content)

    def _action(self, move: Move, forecast: Forecast) -> QWidget:
        kind, name, edit = move.change.kind, move.change.name, self.session.edit
        reading = self.session.study.reading
        undo = tr("Undo, or the Data tab, brings it back.")
        if kind == "price-year":
            tip = tr("The price months cross New Year. Count them with the other year's yield.")
            return button(tr("Switch the pairing"), partial(edit, price_year=name), tip=tip)
        if kind == "region":
            change = partial(edit, left_out_regions=(*reading.left_out_regions, name))
            return button(tr("Leave the region out"), change, tip=undo)
        change = partial(edit, left_out_years=sorted({*reading.left_out_years, int(name)}))
        tip = tr(
            "Leave it out of every region, if its figures are wrong. A real disaster belongs in "
            "the rate. One of the last five years also changes the guarantee."
        )
        years = forecast.record.region.years
        enough = len(years) - (name in years) >= FEWEST_YEARS
        few = tr("Too few years would be left to price this region.")
        action = button(tr("Leave the year out"), change, tip=f"{tip}\n{undo}" if enough else few)
        action.setEnabled(enough)
        return action

    def _period(self, year: int, period: float | None) -> QHBoxLayout:
        tip = tr(
            "How many years pass, on average, between disasters like this one. Set it only on "
            "good grounds, such as a long weather record. The premium then says that it was set "
            "by hand."
        )
        field = Field(partial(self._set_period, year), tip)
        field.setPlaceholderText(tr("By the record"))
        field.setMaximumWidth(110)
        field.set_text(f"{period:g}" if period else "")
        line = row(tr("Return period of the disaster of {year}, in years", year=Year(year)), field)
        line.setSpacing(8)
        return line

    def _set_period(self, year: int, text: str) -> None:
        """An empty field takes the period back. What is no number is refused as 0 would be."""
        periods = dict(self.session.study.settings.return_periods)
        periods.pop(year, None)
        if text := normalize("NFKC", text).strip():
            periods[year] = float(text) if re.fullmatch(r"\d{1,9}(\.\d+)?", text) else 0
        self.session.edit(return_periods=sorted(periods.items()))
