"""Finds the three tables of weather: daily records, warnings, and storms by station."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import PurePath

from cropins_gui.i18n import Text
from cropins_gui.importing.study.found_table import FoundTable
from cropins_gui.importing.study.stations import station_in, station_name
from cropins_gui.jobs import Job
from cropins_gui.sheets.cells import (
    read_number,
    read_when,
    western_year,
)
from cropins_gui.sheets.corrections import Correction, combined
from cropins_gui.sheets.detect import SavedGrid, detect
from cropins_gui.sheets.grid import Cell, Grid
from cropins_gui.sheets.headers import HISTORY, role_of
from cropins_gui.sheets.vocabulary import load_vocabulary

_TITLES = {
    "station": Text("Station"),
    "date": Text("Date"),
    "gust": Text("Peak gust"),
    "rain": Text("Rainfall"),
    "storm": Text("Storm name"),
    "start": Text("Start of the warning"),
    "end": Text("End of the warning"),
    "crop-figure": Text("A figure of the crop"),
}
DAILY, STATION_STORMS, WARNINGS = WEATHER_VOCABULARIES = tuple(
    load_vocabulary(name, _TITLES)
    for name in ("daily-weather", "station-storms", "typhoon-warnings")
)
_LAST_HEADER_ROW = 40
_NAMED_MONTH = re.compile(
    r"(?<![\dA-Z])((?:19|20)\d\d|1[01]\d)(?:[-_. 年]+(\d\d?)|(\d\d))(?:月|(?!\d))"
    r"(?![-_.]?\d\d?(?!\d))"  # With a day too, it is a report of hours.
)


def weather_tables(grid: Grid, corrections: Sequence[Correction], job: Job) -> list[FoundTable]:
    """Detect a grid's tables of weather. A layout's context gives its station, as the region."""
    if isinstance(grid, SavedGrid) and grid.saved.stands(corrections, None):
        saved = ((kind, detect(grid, kind, corrections)) for kind in WEATHER_VOCABULARIES)
        return [FoundTable(grid, layout, kind) for kind, own in saved for layout in own]
    chosen = {fix.kind for fix in corrections}
    top = {c for row in grid.rows[:_LAST_HEADER_ROW] for c in row if isinstance(c, str)}
    words = [cell for cell in top if not cell[:1].isdigit()]
    for vocabulary in WEATHER_VOCABULARIES:
        is_chosen = vocabulary.name in chosen
        if is_chosen or any(role_of(word, vocabulary) in vocabulary.telling for word in words):
            layouts = detect(grid, vocabulary, corrections, job)
            tables = [FoundTable(grid, layout, vocabulary) for layout in layouts]
            if tables and (is_chosen or all(map(_is_of_its_kind, tables))):
                return [_with_station_and_month(table, corrections) for table in tables]
    return []


def _with_station_and_month(table: FoundTable, corrections: Sequence[Correction]) -> FoundTable:
    said = combined(f for f in corrections if f.table == table.key and f.column is None)
    needs_station = table.vocabulary is not WARNINGS and "station" not in table.roles
    year, month = (table.vocabulary is DAILY and _month(table, said)) or (0, 0)
    station = _station(table, said) if needs_station else ""
    context = replace(table.context, region=station, year=year, month=month, crop="", season="")
    return replace(table, layout=replace(table.layout, context=context))


def _is_of_its_kind(table: FoundTable) -> bool:
    roles = table.roles
    if "crop-figure" in roles or not all(roles & set(own) for own in table.vocabulary.needs):
        return False
    if table.vocabulary is WARNINGS:
        return not roles & {"gust", "rain"}
    if table.vocabulary is DAILY:
        return "storm" not in roles and _runs_by_day(table)
    # With regions and no stations, it is a table of losses that lacks its losses.
    by_region = any(role_of(own.header, HISTORY) == "region" for own in table.layout.columns)
    return "station" in roles or ("storm" in roles and not by_region)


def _runs_by_day(table: FoundTable) -> bool:
    """Tell whether the rows are days of a month, or mostly dates that follow each other."""
    cells = table.cells_of(table.having("date")[0].index)
    if any(0 < (read_number(cell) or 0) <= 31 for cell in cells):
        return True
    days = sorted({day for cell in cells if (day := read_day(cell, None))})
    return 2 * sum((later - day).days == 1 for day, later in pairwise(days)) >= max(len(days), 1)


def read_day(cell: Cell, day_first: bool | None) -> datetime.date | None:
    """Return the date in a cell, if it gives the day too."""
    when = read_when(cell, day_first)
    return datetime.date(*when) if when and when.day else None


def _labels(table: FoundTable) -> list[str]:
    """Return the texts that may name a table's station and month, the nearest first."""
    name = re.sub(r" ?\(\d+\)", "", PurePath(table.grid.file.replace("\\", "/")).name)
    return [*table.block.titles, table.grid.sheet, name.rpartition(".")[0] or name]


def _station(table: FoundTable, said: Correction) -> str:
    """Return the station of a table that has no column for it."""
    if said.region:
        return station_name(said.region)
    labels = _labels(table)
    rest = _NAMED_MONTH.sub("", labels[-1]).strip(" -_")
    return next(filter(None, map(station_in, labels)), station_name(rest))


def _month(table: FoundTable, said: Correction) -> tuple[int, int] | None:
    """Return the year and month of a report of days. One of hours or months has none."""
    if re.search(
        r"時間 ?\((hour|month)",
        " ".join([*(own.header for own in table.having("date")), *table.block.titles]),
    ):
        return None
    year, month = western_year(said.year), said.month
    for match in filter(None, map(_NAMED_MONTH.search, _labels(table))):
        year, month = year or western_year(int(match[1])), month or int(match[2] or match[3])
    return (year, month) if year and 1 <= month <= 12 else None
