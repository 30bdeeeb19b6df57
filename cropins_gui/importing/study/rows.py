"""Walks a table's body: the keys of each row, its numbers, and the cells that cannot be read."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import compress, groupby, product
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
    plain_numbers,
    read_number,
    read_year,
    sheet_place,
)
from cropins_gui.sheets.crops import crop_named
from cropins_gui.sheets.grid import Cell
from cropins_gui.sheets.headers import HISTORY, may_be_crop
from cropins_gui.sheets.layout import Row, cell_at, is_note, texts_of
from cropins_gui.sheets.limits import LARGEST, SMALLEST
from cropins_gui.sheets.privacy import MASK, identifies, is_harmless
from cropins_gui.sheets.roles import NAME_ROLES, VALUE_ROLES, Role
from cropins_gui.sheets.titles import place_in, year_in
from cropins_gui.sheets.units import Unit, disagree, factor, joined_measure, split_figure

_SUMMED: tuple[Role, ...] = ("production", "planted", "harvested", "volume")
_BATCH = 5_000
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


Record = tuple[int, Row, Keys, When]
Number = float | None


class Batch(NamedTuple):
    """Some rows of data, as columns. A `When` has year 0 if its row gives none."""

    indices: list[int]
    rows: list[Row]
    keys: list[Keys]
    dates: list[When]


class RowReader:
    """Reads the rows of one table, and notes each cell that does not fit."""

    def __init__(self, table: FoundTable) -> None:
        self.table = table
        self._faults: dict[Fault, list[tuple[int, int, str]]] = defaultdict(list)
        self.faulty: set[int] = set()
        self._dates = RowDateReader(table)
        self._timed = self._dates.columns
        self._named = [*table.having(*NAME_ROLES), *self._dates.seasons]
        for fault, place in self._dates.remarks:
            self._faults[fault].append((-1, 0, place))
        self._figures = [column.index for column in table.having(*VALUE_ROLES)]
        self._parse = cache(_parse_number)
        self._carried = filled_down(table)
        self._by_crop = False
        self._struck = set(table.grid.marks.struck)
        self._shared = set(self._shared_cells())
        self._unused = {column.index for column in self._named if table.is_empty(column.index)}

    def _shared_cells(self) -> Iterator[tuple[int, int]]:
        """A yield merged over two townships holds for each, but an area is that of both."""
        summed = [column.index for column in self.table.having(*_SUMMED)]
        keys = [column.index for column in (*self._named, *self._timed)]
        for (top, left), (bottom, right) in self.table.grid.marks.merged_down:
            rows = self.table.grid.rows[top : bottom + 1]
            columns = [at for at in summed if left <= at <= right]
            if columns and len({tuple(cell_at(row, at) for at in keys) for row in rows}) > 1:
                yield from product(range(top, bottom + 1), columns)

    def rows(self, job: Job) -> Iterator[Record]:
        """Give each row that has figures and sound keys, one at a time."""
        for batch in self.batches(job):
            yield from zip(*batch, strict=True)

    def batches(self, job: Job) -> Iterator[Batch]:
        """Give the same rows many at a time, so that a long table needs no loop over its rows."""
        body = self.table.block.body
        names_of = _picker([column.index for column in self._named])
        times_of = _picker([column.index for column in self._timed])
        read_keys = cache(lambda heading: cache(partial(self._keys, heading=heading)))
        read_time = cache(lambda year: cache(partial(self._dates.read, year=year)))
        for heading, year, indices, rows in self._sections():
            job.step((indices[0] - body.start) / len(body))
            keys = list(map(read_keys(heading), names_of(rows)))
            dates = list(map(read_time(year), times_of(rows)))
            batch = Batch(indices, rows, keys, dates)  # type: ignore[arg-type]
            has_faults = BadDate in {*map(type, keys), *map(type, dates)}
            if has_faults or self._struck or self.table.split_rows or not self._timed:
                sound = list(map(self._is_sound, *batch))
                batch = Batch._make(list(compress(each, sound)) for each in batch)
            yield batch

    def _sections(self) -> Iterator[tuple[Keys, int, list[int], list[Row]]]:
        """The rows of data, in runs that stand under one heading and one year."""
        table, body = self.table, self.table.block.body
        year = table.context.year if table.needs_year else 0
        heading = Keys(crop=table.context.crop, season=table.context.season)
        mixed = next((column.index for column in self._timed if column.with_regions), None)
        years: list[Cell] = []
        for start in body[::_BATCH]:
            indices = list(range(start, min(start + _BATCH, body.stop)))
            rows = self._filled_rows(indices)
            if mixed is None and not table.passed_rows and self._have_figures(rows):
                yield heading, year, indices, rows
                continue
            kept = []
            for at, row in zip(indices, rows, strict=True):
                if mixed is not None:
                    row, heading = _in_yearbook(row, mixed, years, heading)
                if at in table.passed_rows:  # Only now: a yearbook's year holds for its regions.
                    continue
                if not self._has_figure(row):
                    cells = row[table.block.columns.start : table.block.columns.stop]
                    texts = texts_of(cells)
                    if len(texts) == 1 and not is_note(row):
                        heading = self._under_heading(texts[0], heading)
                        year = (table.needs_year and year_in(texts[0])) or year
                    is_blank = not any(cell_text(row[column]) for column in self._figures)
                    if len(texts) <= 1 or is_note(row) or is_blank:
                        continue
                kept.append((heading, year, at, row))
            for (own_heading, own_year), run in groupby(kept, itemgetter(0, 1)):
                *_, own_indices, own_rows = map(list, zip(*run, strict=True))
                yield own_heading, own_year, own_indices, own_rows

    def _filled_rows(self, indices: Sequence[int]) -> list[Row]:
        """As wide as the table, with what is written once a block copied down."""
        start, width = indices[0], self.table.block.columns.stop
        rows: list[Row] = list(self.table.grid.rows[start : indices[-1] + 1])
        if min(map(len, rows)) < width:
            rows = [(*row, *[None] * (width - len(row))) for row in rows]
        for index, cells in self._carried.items():
            for at in cells.keys() & indices:
                row = rows[at - start]
                rows[at - start] = (*row[:index], cells[at], *row[index + 1 :])
        return rows

    def _have_figures(self, rows: Sequence[Row]) -> bool:
        cells = set(map(itemgetter(self._figures[0]), rows)) if self._figures else ()
        return set(map(type, map(self._parse, cells))) == {float}

    def _has_figure(self, row: Row) -> bool:
        numbers = (isinstance(self._parse(row[column]), float) for column in self._figures)
        return any(numbers) or not self._figures

    def _is_sound(self, at: int, row: Row, keys: Keys | BadDate, when: When | BadDate) -> bool:
        """Whether a row can be used. If not, the reason is noted, unless the row is a total."""
        figures = [row[column] for column in self._figures]
        if bad := [found for found in (keys, when) if isinstance(found, BadDate)]:
            is_total = any(found.fault is None for found in bad) or names.is_total(row[0])
            cells = figures or [row[column.index] for column in self._named]
            if not is_total and not all(map(is_missing, cells)) and bad[0].fault:
                self.note(bad[0].fault, at, bad[0].column)
        elif at in self.table.split_rows:
            self.note("overflow", at, self.table.block.columns.stop)
        elif self._struck and (struck := self._struck_key(at)) is not None:
            self.note("struck", at, struck)
        elif not self._timed and any(private := [*map(identifies, figures)]):
            # With no year to be missed, a person would pass for a region.
            self.note("text", at, self._figures[private.index(True)])
        else:
            return True
        return False

    def numbers(self, batch: Batch, column: int, role: Role, unit: Unit | None) -> list[Number]:
        """Give `number` for each row of a batch."""
        values = plain_numbers(list(map(itemgetter(column), batch.rows)))
        is_plain = values and not (self._struck or self._shared)
        if is_plain and min(values) >= SMALLEST and max(values) <= LARGEST:
            size = unit.factor if unit else 1.0
            return [*values] if size == 1 else [value * size for value in values]
        rows = zip(batch.indices, batch.rows, strict=True)
        return [self.number(at, row, column, role, unit) for at, row in rows]

    def _struck_key(self, at: int) -> int | None:
        keys = (column.index for column in (*self._timed, *self._named))
        return next((column for column in keys if (at, column) in self._struck), None)

    def number(self, at: int, row: Row, column: int, role: Role, unit: Unit | None) -> float | None:
        """Read a cell in the standard unit: None for a blank or a fault, NaN for a dash."""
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
        """Remember a fault in a cell."""
        self.faulty.add(at)
        row = self.table.grid.rows[at]
        cell = cell_at(row, column)
        # Messages are saved with the study, so they quote nothing that could be somebody's name.
        text = cell_text(cell) if fault != "formula" and is_harmless(cell) else ""
        text = "" if re.match(r"=?[A-Z]+\(", text) else text  # A formula tells a clerk nothing.
        place = address(at, column)
        self._faults[fault].append((at, column, f"{place} ({text[:20]})" if text else place))

    def messages(self) -> list[Message]:
        """Report the faults that were noted, and what else in the table may mislead."""
        place = sheet_place(self.table.grid)
        messages = [
            fault_message(fault, place, [text for *_, text in sorted(cells)])
            for fault, cells in self._faults.items()
        ]
        if self._carried:
            messages.append(
                info(
                    "written-once",
                    "{place}: an empty cell under {headers} counts as the one above it.",
                    place=place,
                    headers=[self.table.headings[at].header for at in self._carried],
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


def _picker(indices: Sequence[int]) -> Callable[[list[Row]], Iterable[tuple[Cell, ...]]]:
    if not indices:
        return lambda rows: [()] * len(rows)
    return lambda rows: zip(*(map(itemgetter(at), rows) for at in indices), strict=True)


def _parse_number(cell: Cell) -> float | Fault | None:
    if (number := read_number(cell)) is not None:
        return "text" if identifies(cell) else number
    text = cell_text(cell)
    if _DASH.fullmatch(text):
        return nan
    if text.startswith("="):
        return "formula"
    return None if is_missing(cell) else error_kind(text) or "text"
