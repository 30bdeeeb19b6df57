"""Reads the rows of a table of weather, as its layout says."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, zip_longest

from cropins_gui.importing.study.figures import Contents, span_of
from cropins_gui.importing.study.found_table import FoundTable, missing_column
from cropins_gui.importing.study.stations import station_name
from cropins_gui.importing.study.weather_layouts import DAILY, WARNINGS, read_day
from cropins_gui.importing.study.weather_rows import DayRow, StormRow, WarningRow, WeatherRow
from cropins_gui.messages import Message, warning
from cropins_gui.pricing.typhoon.tiers import HEAVIEST_RAIN, STRONGEST_GUST
from cropins_gui.pricing.weather import StationStorm
from cropins_gui.sheets.cell_messages import Fault, fault_message
from cropins_gui.sheets.cells import (
    address,
    cell_text,
    error_kind,
    is_day_first,
    is_missing,
    read_number,
    sheet_place,
)
from cropins_gui.sheets.layout import Row, cell_at, is_lone, is_note
from cropins_gui.sheets.names import is_total
from cropins_gui.sheets.table import Table
from cropins_gui.sheets.units import factor, read_measure, split_figure

_LONGEST_WARNING = datetime.timedelta(30)
_LIMITS = {"gust": STRONGEST_GUST, "rain": HEAVIEST_RAIN}
# 中央氣象署's marks: a trace of rain; and a fault, or rain that is counted in a later reading.
_TRACES, _FAULTS = ("T", "-9.8", "-9998"), ("X", "&")
_DATE_IN_TEXT = re.compile(r"\d{2,4}[-/.年]\d\d?[-/.月]\d{1,4}日?")


class _Cells:
    """Reads a table's cells by role, and notes those that do not fit."""

    def __init__(self, table: FoundTable) -> None:
        self.table = table
        self.columns = {own.role: own for own in reversed(table.layout.columns)}
        self.faults: dict[Fault, list[str]] = defaultdict(list)
        self.faulty: set[int] = set()
        timed = table.having("date", "start", "end")
        orders = {is_day_first(cell) for own in timed for cell in table.cells_of(own.index)}
        self._day_first = orders.pop() if len(orders := orders - {None}) == 1 else None

    def rows(self) -> Iterator[tuple[int, Row]]:
        """Yield the rows that count. A line of its own counts if it starts with a digit."""
        table = self.table
        left_out = (table.hidden_rows | table.struck_rows | table.split_rows) - table.confirmed_rows
        for at, row in table.rows.items():
            is_text = is_lone(row) and not any(cell_text(cell)[:1].isdigit() for cell in row)
            if not (at in left_out or is_text or is_note(row) or any(map(is_total, row[:2]))):
                yield at, row

    def text(self, row: Row, role: str) -> str:
        return cell_text(cell_at(row, self.columns[role].index)) if role in self.columns else ""

    def note(self, fault: Fault, at: int, role: str) -> None:
        self.faulty.add(at)
        self.faults[fault].append(address(at, self.columns[role].index))

    def dates(self, at: int, row: Row, role: str) -> list[datetime.date]:
        """Return the dates in a cell, which may hold a period. Empty if any cannot be read."""
        text = self.text(row, role)
        parts = [text] if read_day(text, self._day_first) else _DATE_IN_TEXT.findall(text)
        found = [read_day(part, self._day_first) for part in parts]
        if found and all(found):
            return [day for day in found if day]
        unsure = read_day(text, True) and read_day(text, False)
        self.note("order" if unsure else "date" if text else "blank", at, role)
        return []

    def reading(self, at: int, row: Row, role: str) -> float | None:
        """Return a gust in m/s or a rain in mm. A trace is 0, and a fault or a gap is None."""
        text = self.text(row, role).upper()
        if role == "rain" and text.removesuffix(".0") in _TRACES:
            return 0.0
        if text in _FAULTS or is_missing(text):
            return None
        unit = self.columns[role].unit
        number, size = read_number(text), unit.factor if unit else 1.0
        if number is None:  # The cell may carry its own unit.
            digits, own = split_figure(self.text(row, role))
            size = factor(self.table.vocabulary.words[role].unit, read_measure(own)) or 0.0
            number = read_number(digits) if size else None
        if number is None:
            self.note(error_kind(text) or "text", at, role)
            return None
        number *= size
        if number > _LIMITS[role]:
            self.note("range", at, role)
        # A negative number is a code for no reading.
        return number if 0 <= number <= _LIMITS[role] else None


def read_weather(table: FoundTable) -> Contents:
    """Read a table of daily records, of warnings, or of storms by station."""
    if table.kind == "unknown":
        return Contents(table, {})
    if lacking := [own[0] for own in table.vocabulary.needs if not table.roles & set(own)]:
        return Contents(table, {}, messages=(missing_column(table, *lacking),))
    cells, messages = (
        _Cells(table),
        list(Table(table.grid, table.layout, table.vocabulary).unseen()),
    )
    found: list[tuple[Sequence[int], WeatherRow]]
    if table.vocabulary is WARNINGS:
        found = list(_warnings(cells))
    else:
        found = list((_days if table.vocabulary is DAILY else _storms)(cells, messages))
        messages += _reading_messages(table)
    place = sheet_place(table.grid)
    messages += [fault_message(fault, place, own) for fault, own in cells.faults.items()]
    rows = tuple(row for _, row in found)
    years = {(row.storm.date if isinstance(row, StormRow) else row[1]).year for row in rows}
    return Contents(
        table,
        {},
        weather=rows,
        messages=tuple(messages),
        span=span_of(years),
        counted_rows=frozenset(at for own, _ in found for at in own),
        faulty_rows=frozenset(cells.faulty),
    )


def _reading_messages(table: FoundTable) -> Iterator[Message]:
    for role in _LIMITS.keys() - table.roles:
        yield warning(
            "weather-column-missing",
            "{place}: no column was recognised as {role}, so it is unknown. If the table has "
            "one, give it that header or that role. A mean wind is no gust.",
            place=sheet_place(table.grid),
            role=table.vocabulary.titles[role],
        )
    for column in table.having("gust", "rain"):
        if column.unit and column.unit.source == "unknown":
            yield warning(
                "unit-unknown",
                "{role}: the unit {unit} in {files} cannot be converted, so the figures are used "
                "as they are. Choose the unit on the Data tab.",
                role=table.vocabulary.titles[column.role],
                unit=column.unit.label,
                files=[table.grid.file],
            )


def _unnamed(table: FoundTable) -> Message:
    return warning(
        "weather-file-name",
        "{place} was not read. Daily records come as a monthly report, whose file is named for "
        "its station, year and month, as in 467660-2016-07.csv.",
        place=sheet_place(table.grid),
    )


def _days(cells: _Cells, messages: list[Message]) -> Iterator[tuple[Sequence[int], WeatherRow]]:
    context = cells.table.context
    station, year, month = context.region, context.year, context.month
    for at, row in cells.rows():
        day = read_number(cells.text(row, "date"))
        is_day = day is not None and day <= 31
        own = station_name(cells.text(row, "station")) if "station" in cells.columns else station
        if (is_day and not month) or not (own or "station" in cells.columns):
            messages.append(_unnamed(cells.table))
            return
        if not own:
            cells.note("blank", at, "station")
        elif is_day and month and not (date := read_day(f"{year}-{month}-{day:g}", None)):
            cells.note("date", at, "date")
        elif dates := [date] if is_day and date else cells.dates(at, row, "date"):
            gust, rain = (cells.reading(at, row, role) for role in _LIMITS)
            yield [at], DayRow(own, dates[0], gust, rain)


def _storms(cells: _Cells, messages: list[Message]) -> Iterator[tuple[Sequence[int], WeatherRow]]:
    station = cells.table.context.region
    for at, row in cells.rows():
        if not (own := station or station_name(cells.text(row, "station"))):
            if "station" not in cells.columns:
                messages.append(_unnamed(cells.table))
                return
            cells.note("blank", at, "station")
        elif dates := cells.dates(at, row, "date"):
            gust, rain = (cells.reading(at, row, role) for role in _LIMITS)
            failed = at in cells.faulty or any(cells.text(row, r).upper() == "X" for r in _LIMITS)
            last = dates[-1] if len(dates) > 1 else None
            storm = StationStorm(
                cells.text(row, "storm"), dates[0], gust or None, rain, failed, last
            )
            yield [at], StormRow(own, storm)


def _warnings(cells: _Cells) -> Iterator[tuple[Sequence[int], WeatherRow]]:
    """Pair each storm's dates as start and end. A row with no name belongs to the one above."""
    timed: list[tuple[str, int, datetime.date | None]] = []
    name, roles = "", [role for role in ("start", "end") if role in cells.columns]
    for at, row in cells.rows():
        name = cells.text(row, "storm") or name
        if not name:
            cells.note("blank", at, "storm")
            continue
        days = [cells.dates(at, row, role) for role in roles]
        # A date that cannot be read keeps its turn, so that the next does not take its place.
        timed += [(name, at, day) for own in days for day, _ in zip_longest(own, [None])]
    for name, group in groupby(timed, key=lambda own: own[0]):
        own = list(group)
        for (_, first, start), (_, last, end) in zip_longest(
            own[::2], own[1::2], fillvalue=(name, -1, None)
        ):
            if start and end and start <= end <= start + _LONGEST_WARNING:
                yield [first, last], WarningRow(name, start, end)
            elif cells.faulty.isdisjoint((first, last)):
                cells.note("date", first, "start")
