"""Walks a table's body: the keys of each row, its numbers, and the cells that cannot be read."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import product
from math import isnan, nan
from operator import itemgetter
from typing import NamedTuple

from cropins_gui.importing.study.fill_down import filled_down
from cropins_gui.importing.study.found_table import FoundTable
from cropins_gui.importing.study.hidden_parts import hidden_part_messages
from cropins_gui.importing.study.row_dates import BadDate, RowDateReader
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, info
from cropins_gui.sheets import names
from cropins_gui.sheets.cell_messages import Fault, fault_message
from cropins_gui.sheets.cells import (
    DITTO,
    When,
    address,
    cell_text,
    error_kind,
    is_missing,
    read_number,
    read_year,
    sheet_place,
)
from cropins_gui.sheets.crops import crop_named
from cropins_gui.sheets.grid import Cell
from cropins_gui.sheets.headers import HISTORY, may_be_crop
from cropins_gui.sheets.layout import Row, cell_at, is_note
from cropins_gui.sheets.limits import LARGEST, SMALLEST
from cropins_gui.sheets.privacy import MASK, identifies, is_harmless
from cropins_gui.sheets.roles import NAME_ROLES, VALUE_ROLES, Role
from cropins_gui.sheets.titles import place_in, year_in
from cropins_gui.sheets.units import Unit, disagree, factor, joined_measure, split_figure

_SUMMED: tuple[Role, ...] = ("production", "planted", "harvested", "volume")
_DASH = re.compile("[-‐–—―─−]+")


class Keys(NamedTuple):
    """What a row is about. `region` is as written, before a former name becomes today's."""

    region: str = ""
    crop: str = ""
    season: str = ""
    market: str = ""
    zone: str = ""
    item: str = ""
    unit: str = ""


class RowReader:
    def __init__(self, table: FoundTable) -> None:
        self.table = table
        self._faults: dict[Fault, list[str]] = defaultdict(list)
        self.faulty: set[int] = set()
        self._whens = RowDateReader(table)
        self._timed = self._whens.columns
        self._named = [*table.having(*NAME_ROLES), *self._whens.seasons]
        for fault, place in self._whens.remarks:
            self._faults[fault].append(place)
        self._figures = [column.index for column in table.having(*VALUE_ROLES)]
        self._parse = cache(_parse_number)
        self._carried = filled_down(table)
        self._by_crop = False
        self._struck = set(table.grid.marks.struck)
        self._shared = set(self._shared_cells())
        # A column that is empty throughout, as in a template, asks for nothing.
        self._unused = {
            column.index
            for column in self._named
            if not any(map(cell_text, table.cells_of(column.index)))
        }

    def _shared_cells(self) -> Iterator[tuple[int, int]]:
        """A yield merged over two townships holds for each, but an area is that of both."""
        summed = [column.index for column in self.table.having(*_SUMMED)]
        keys = [column.index for column in (*self._named, *self._timed)]
        for (top, left), (bottom, right) in self.table.grid.marks.merged_down:
            rows = self.table.grid.rows[top : bottom + 1]
            columns = [at for at in summed if left <= at <= right]
            if columns and len({tuple(cell_at(row, at) for at in keys) for row in rows}) > 1:
                yield from product(range(top, bottom + 1), columns)

    def rows(self, job: Job) -> Iterator[tuple[int, Row, Keys, When]]:
        """Each row that has figures and sound keys. A `When` has year 0 if the row gives none."""
        table, body = self.table, self.table.block.body
        width = table.block.columns.stop
        read_keys, read_time = cache(self._keys), cache(self._whens.read)
        names_of = _picker([column.index for column in self._named])
        times_of = _picker([column.index for column in self._timed])
        figures_of = _picker(self._figures)
        year = table.context.year if table.needs_year else 0
        heading = Keys(crop=table.context.crop, season=table.context.season)
        mixed = next((column.index for column in self._timed if column.with_regions), None)
        years: list[Cell] = []
        for at in body:
            if at % 2_000 == 0:
                job.step((at - body.start) / len(body))
            row: Row = () if at in table.passed_rows else table.grid.rows[at]
            if len(row) < width:
                row = (*row, *[None] * (width - len(row)))
            for index, cells in self._carried.items():
                if at in cells:
                    row = (*row[:index], cells[at], *row[index + 1 :])
            if mixed is not None:
                row, heading = _in_yearbook(row, mixed, years, heading)
            figures = figures_of(row)
            if self._figures and not any(isinstance(self._parse(cell), float) for cell in figures):
                texts = set(filter(None, map(cell_text, row[table.block.columns.start : width])))
                if len(texts) == 1 and not is_note(row):
                    heading = self._under_heading(text := texts.pop(), heading)
                    year = (table.needs_year and year_in(text)) or year
                if len(texts) <= 1 or is_note(row) or not any(map(cell_text, figures)):
                    continue
            keys, when = read_keys(names_of(row), heading), read_time(times_of(row), year)
            if isinstance(keys, Keys) and isinstance(when, When):
                if at in table.split_rows:
                    self.note("overflow", at, width)
                elif self._struck and (struck := self._struck_key(at)) is not None:
                    self.note("struck", at, struck)
                elif not self._timed and any(private := [*map(identifies, figures)]):
                    # With no year to be missed, a person would pass for a region.
                    self.note("text", at, self._figures[private.index(True)])
                else:
                    yield at, row, keys, when
                continue
            bad = [found for found in (keys, when) if isinstance(found, BadDate)]
            is_total = any(found.fault is None for found in bad) or names.is_total(row[0])
            if not is_total and not all(map(is_missing, figures or names_of(row))) and bad[0].fault:
                self.note(bad[0].fault, at, bad[0].column)

    def _struck_key(self, at: int) -> int | None:
        keys = (column.index for column in (*self._timed, *self._named))
        return next((column for column in keys if (at, column) in self._struck), None)

    def number(self, at: int, row: Row, column: int, role: Role, unit: Unit | None) -> float | None:
        """In the standard unit. None for a blank or a fault; NaN for the dash that means "nil"."""
        value, size = self._parse(row[column]), unit.factor if unit else 1.0
        if value == "text" and unit:
            number, own = split_figure(cell_text(row[column]))
            if found := own and factor(HISTORY.words[role].unit, joined_measure(own, unit.label)):
                value, size = self._parse(number), found
                if unit.source != "assumed" and disagree(own, unit.label):
                    self.note("unit", at, column)
        if self._struck and (at, column) in self._struck:
            value = "struck"
        elif self._shared and (at, column) in self._shared:
            value = "merged"
        elif (
            isinstance(value, float)
            and value
            and not (isnan(value) or SMALLEST <= value <= LARGEST)
        ):
            value = "range"
        if isinstance(value, str):
            self.note(value, at, column)
            return None
        return None if value is None else value * size

    def note(self, fault: Fault, at: int, column: int) -> None:
        self.faulty.add(at)
        row = self.table.grid.rows[at]
        cell = cell_at(row, column)
        # Messages are saved with the study, so they quote nothing that could be somebody's name.
        text = cell_text(cell) if fault != "formula" and is_harmless(cell) else ""
        text = "" if re.match(r"=?[A-Z]+\(", text) else text  # A formula tells a clerk nothing.
        place = address(at, column)
        self._faults[fault].append(f"{place} ({text[:20]})" if text else place)

    def messages(self) -> list[Message]:
        place = sheet_place(self.table.grid)
        messages = [fault_message(fault, place, cells) for fault, cells in self._faults.items()]
        if self._carried:
            messages.append(
                info(
                    "written-once",
                    "{place}: an empty cell under {headers} counts as the one above it.",
                    place=place,
                    headers=[
                        c.header for c in self.table.layout.columns if c.index in self._carried
                    ],
                )
            )
        return [*messages, *hidden_part_messages(self.table)]

    def _under_heading(self, text: str, above: Keys) -> Keys:
        """A line of its own inside the table names the rows that follow, if no column does."""
        has_regions = self.table.has_regions or any(c.name for c in self.table.layout.columns)
        crop = crop_named(text)
        # Among headings that are crops, an unlisted one is a crop too.
        self._by_crop = self._by_crop or bool(crop)
        return Keys(
            region="" if has_regions else place_in(text) or above.region,
            crop=crop or (text if self._by_crop and may_be_crop(text) else above.crop),
            season=names.season_in(text) or above.season,
        )

    def _keys(self, cells: tuple[Cell, ...], heading: Keys) -> Keys | BadDate:
        found = {"crop": heading.crop, "season": heading.season}
        found["market"] = self.table.context.market
        places = [heading.region] if heading.region else []
        if any(names.is_total(cell) or cell_text(cell) == "休市" for cell in cells):
            return BadDate(None)
        for column, cell in zip(self._named, cells, strict=True):
            text = cell_text(cell)
            if fault := "text" if text == MASK or identifies(cell) else error_kind(text):
                return BadDate(fault, column.index)
            if is_missing(cell) or text in DITTO:
                optional = column.role in ("zone", "unit") or column.index in self._unused
                if not optional and not (column.role == "season" and self.table.kind == "storms"):
                    return BadDate("blank", column.index)
            elif column.role == "region":
                places.append(names.written_region(text))
            elif column.role == "season":
                found["season"] = names.season_name(text)
            else:
                found[column.role] = (
                    text if column.role in ("item", "unit") else names.listed_name(text)
                )
        if not places and (regions := self.table.having("region")) and self.table.kind != "prices":
            return BadDate("blank", regions[0].index)
        region = places[0] if len(places) == 1 else names.joined_region(places)
        return Keys(region=names.written_region(region), **found)


def _in_yearbook(row: Row, column: int, years: list[Cell], heading: Keys) -> tuple[Row, Keys]:
    """A yearbook lists the totals of some years, and under them the last year's regions.

    `years` gathers the run of years above. If that counts down, the regions' year is anyone's
    guess.
    """
    cell = row[column]
    if read_year(cell):
        years[:] = [*years[-1:], cell] if heading.region in ("", names.NATION) else [cell]
        return row, heading._replace(region=names.NATION)
    if not names.is_place(cell):
        if cell_text(cell)[:1].isdigit():  # A mistyped year: the one above is not the regions'.
            years.clear()
        return row, heading
    known = bool(years) and (read_year(years[0]) or 0) <= (read_year(years[-1]) or 0)
    row = (*row[:column], years[-1] if known else cell, *row[column + 1 :])
    return row, heading._replace(region=names.written_region(cell))


def _picker(indices: Sequence[int]) -> Callable[[Row], tuple[Cell, ...]]:
    if len(indices) > 1:
        return itemgetter(*indices)
    return (lambda row: (row[indices[0]],)) if indices else lambda row: ()


def _parse_number(cell: Cell) -> float | Fault | None:
    if (number := read_number(cell)) is not None:
        return "text" if identifies(cell) else number
    text = cell_text(cell)
    if _DASH.fullmatch(text):
        return nan
    if text.startswith("="):
        return "formula"
    return None if is_missing(cell) else error_kind(text) or "text"
