"""What holds for a whole table: where it stands in its sheet, and what its title says."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QVBoxLayout, QWidget

from cropins_gui.i18n import Year, tr
from cropins_gui.reporting.review.model import ReviewedTable
from cropins_gui.sheets.corrections import Correction
from cropins_gui.ui.widgets.forms import Choice, Field, Number, column, row

_YEARS = range(2060, 1945, -1)
_MOST_HEADER_ROWS = 4


class TableFacts(QWidget):
    """Each change is handed to `correct` as a correction, but a header's place to `move`."""

    def __init__(self, correct: Callable[..., object], move: Callable[[int, int], object]) -> None:
        super().__init__()
        self._correct, self._move_header = correct, move
        self._reviewed: ReviewedTable | None = None
        tip = tr("The row's number in Excel.")
        self.header_row = Number(self._start_at, 1, tip=tip)
        self.header_rows = Number(lambda _: self._move(), 1, _MOST_HEADER_ROWS)
        self.last_row = Number(self._end_at, 1, tip=tip)
        tip = tr(
            "For rows that do not say it. It comes from the title, the sheet or the file name."
        )
        self.year = Choice[int]({}, lambda year: self._state(year=year), tip)
        self.crop = Field(lambda crop: self._state(crop=crop.strip()), tip)
        self.season = Choice[str]({}, lambda season: self._state(season=season), tip)
        self.region = Field(lambda region: self._state(region=region.strip()), tip)
        for field in (self.crop, self.region):
            field.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 14))
        self._region_group = column(row(tr("Region"), self.region))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(
            row(
                *(tr("Header starts in row"), self.header_row, tr("Header rows"), self.header_rows),
                *(tr("Last row"), self.last_row, tr("Year"), self.year, tr("Crop"), self.crop),
                *(tr("Crop season"), self.season, self._region_group),
            )
        )

    def show_table(self, reviewed: ReviewedTable) -> None:
        """Show a table's range and what its title says."""
        self._reviewed = reviewed
        block, context = reviewed.layout.block, reviewed.layout.context
        for number, value in (
            (self.header_row, block.header.start + 1),
            (self.last_row, block.body.stop),
        ):
            number.blockSignals(True)
            number.setMaximum(len(reviewed.grid.rows))
            number.blockSignals(False)
            number.set_amount(value)
        self.header_rows.set_amount(len(block.header))
        # What a title states can be overruled, but not unsaid.
        unsaid = tr("Not stated")
        self.year.offer({**({} if context.year else {0: unsaid}), **{y: Year(y) for y in _YEARS}})
        self.year.set_value(context.year)
        self.crop.set_text(context.crop)
        seasons = {"一期作": tr("First crop season"), "二期作": tr("Second crop season")}
        self.season.offer({context.season: context.season or unsaid, **seasons})
        self.season.set_value(context.season)
        self.region.set_text(context.region)
        self._region_group.setVisible(reviewed.takes_region)

    def _start_at(self, row: float) -> None:
        assert self._reviewed is not None
        # A header that starts lower must not take in a row of figures below it.
        start, header = int(row) - 1, self._reviewed.layout.block.header
        self._move_header(start, max(1, min(len(header), header.stop - start)))

    def _move(self) -> None:
        self._move_header(int(self.header_row.amount) - 1, int(self.header_rows.amount))

    def _end_at(self, last_row: float) -> None:
        assert self._reviewed is not None
        header = self._reviewed.layout.block.header
        self._state(header_rows=len(header), last_row=max(int(last_row), header.stop))

    def _state(self, **facts: Any) -> None:
        assert self._reviewed is not None
        self._correct(Correction(self._reviewed.layout.key, **facts))
