"""The year, month and day of each row, from however many columns give them."""

import datetime
import re
from dataclasses import replace
from typing import NamedTuple

from cropins_gui.importing.study.found_table import FoundTable
from cropins_gui.sheets import names
from cropins_gui.sheets.altered_dates import dotted_months, two_digit_years
from cropins_gui.sheets.cell_messages import Fault
from cropins_gui.sheets.cells import (
    MONTH_THIRDS,
    When,
    cell_text,
    column_letters,
    error_kind,
    read_crop_year,
    read_month,
    read_when,
)
from cropins_gui.sheets.grid import Cell
from cropins_gui.sheets.headers import QUARTER, quarter_month
from cropins_gui.sheets.layout import Column
from cropins_gui.sheets.roles import TIME_ROLES


class BadDate(NamedTuple):
    """Why a row is left out."""

    fault: Fault | None
    """None for a total, which is passed over in silence."""
    column: int = 0


class RowDateReader:
    """What one cell leaves open, such as the order of day and month, its column may settle."""

    def __init__(self, table: FoundTable) -> None:
        self.columns = sorted(table.having(*TIME_ROLES), key=lambda c: TIME_ROLES.index(c.role))
        self.seasons: list[Column] = []
        """The year columns that give the season too, as 106年1期 does."""
        self.remarks: list[tuple[Fault, str]] = []
        self._kind = table.kind
        self._quarters = {c.index for c in self.columns if QUARTER.match(names.phrase(c.header))}
        self._crop_years: set[int] = set()
        self._respelled: dict[int, dict[Cell, str]] = {}
        parts = table.having("month", "week", "day")
        self._unused = {column.index for column in parts if table.is_empty(column.index)}
        for column in table.having("date", "year", "month"):
            cells = table.cells_of(column.index)
            if column.role == "year":
                self._study_years(column, cells)
            else:
                changed = two_digit_years(cells, table.context.year)
                self._respelled[column.index] = dotted_months(cells) | changed
                if changed:
                    self.remarks.append(("century", column_letters(column.index)))

    def _study_years(self, column: Column, cells: set[Cell]) -> None:
        """A year column may hold crop years (105/106), or the season too (106年1期, 106-1)."""
        texts = [text for text in map(cell_text, cells) if text[:1].isdigit()]
        if texts and all(map(read_crop_year, texts)):
            self._crop_years.add(column.index)
            self.remarks.append(("crop-year", f"{column_letters(column.index)} ({min(texts)})"))
        elif texts and all(map(names.season_in, texts)):
            self.seasons.append(replace(column, role="season"))
        elif self._kind in ("yields", "both") and texts:
            terms = {cell: names.YEAR_AND_SEASON.fullmatch(cell_text(cell)) for cell in cells}
            years = {cell: term[1] for cell, term in terms.items() if term}
            if len(years) == len(texts):
                self._respelled[column.index] = years
                self.seasons.append(replace(column, role="season"))

    def read(self, cells: tuple[Cell, ...], year: int) -> When | BadDate:
        """Read a row's cells of time. `year` holds where they give none."""
        when = When(year)
        if any(names.is_total(cell) or names.fold(cell) == names.WHOLE_YEAR for cell in cells):
            return BadDate(None)
        for column, cell in zip(self.columns, cells, strict=True):
            if column.index in self._unused:
                continue
            if not cell_text(cell):
                return BadDate("blank", column.index)
            read = self._read_when(column, cell)
            month_of = quarter_month if column.index in self._quarters else read_month
            if column.role == "month" and (month := month_of(cell)):
                read = when if when.day else when._replace(month=month)
            elif column.role == "day":
                day = cell_text(cell)
                read = read_when(f"{when.year}-{when.month}-{MONTH_THIRDS.get(day, day)}")
            elif column.role == "week":
                read = _middle_of_week(when, cell_text(cell))
            elif column.role == "year" and read and read[1:] == (1, 1):
                read = When(read.year)  # A year that Excel has turned into a date.
            elif column.role == "date" and not read and when.year:
                read = _month_and_day(when.year, cell_text(cell))
            if read is None or (column.role == "month" and not read.month):
                ambiguous = read_when(cell, True) and read_when(cell, False)
                fault = error_kind(cell_text(cell)) or ("order" if ambiguous else "date")
                return BadDate(fault, column.index)
            when = read
        return when

    def _read_when(self, column: Column, cell: Cell) -> When | None:
        if column.index in self._crop_years:
            return When(year) if (year := read_crop_year(cell)) else None
        if cell in self._respelled.get(column.index, ()):
            return read_when(self._respelled[column.index][cell])
        if read := read_when(cell, column.day_first):
            return read
        text = cell_text(cell)
        if self._kind == "storms":  # The days of a warning: the first one dates the storm.
            return read_when(re.split("[~至]", text)[0], column.day_first)
        has_season = any(named.index == column.index for named in self.seasons)
        return read_when(names.SEASON.sub("", text).rstrip(" ()作")) if has_season else None


def _middle_of_week(when: When, text: str) -> When | None:
    """Weeks count from the first of the month where one is given, else from New Year."""
    match = re.fullmatch(r"(?:第|w|week ?)?(\d\d?)[週周]?", text.lower())
    if not match or not when.year or not 1 <= int(match[1]) <= (6 if when.month else 54):
        return None
    if when.month:
        return when._replace(day=min(7 * int(match[1]) - 6, 22 + int(match[1])))
    date = datetime.date(when.year, 1, 1) + datetime.timedelta(min(7 * int(match[1]) - 4, 364))
    return When(date.year, date.month, date.day)


def _month_and_day(year: int, text: str) -> When | None:
    match = re.fullmatch(r"(\d\d?)[/月-](\d\d?)日?", text)
    return read_when(f"{year}-{match[1]}-{match[2]}") if match else None
