"""A table's figures, one for each cell, in standard units and whatever the table's layout."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, compress, repeat
from operator import attrgetter
from typing import Literal, NamedTuple

from cropins_gui.importing.study.found_table import FoundTable, missing_column
from cropins_gui.importing.study.price_kinds import PriceKind, price_kind
from cropins_gui.importing.study.rows import Batch, Keys, RowReader
from cropins_gui.importing.study.weather_rows import UnfilledLoss, WeatherRow
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, error
from cropins_gui.pricing.history import Storm
from cropins_gui.sheets.cell_messages import unit_conflict
from cropins_gui.sheets.cells import When, cell_place, cell_text, is_missing, read_number, read_year
from cropins_gui.sheets.column_units import settle_unit, suits
from cropins_gui.sheets.headers import BASE_YEAR
from cropins_gui.sheets.layout import Column
from cropins_gui.sheets.names import MARKET, is_whole, listed_name, written_region
from cropins_gui.sheets.roles import HISTORY_ROLES, VALUE_ROLES, YIELD_ROLES, Role
from cropins_gui.sheets.units import Unit, disagree, factor, read_measure


class Subject(NamedTuple):
    """What a figure measures. `name` is a region as written, a price series or a base year."""

    role: Role
    name: str
    crop: str
    season: str
    market: str
    unit: Unit | None
    kind: PriceKind = "unknown"


class Figure(NamedTuple):
    """`value` is NaN for a dash. `volume` is None where none is given."""

    when: When
    value: float
    volume: float | None
    table: FoundTable
    row: int
    column: int

    @property
    def place(self) -> str:
        """The figure's file, sheet and cell."""
        return cell_place(self.table.grid, self.row, self.column)


Figures = Mapping[Subject, list[Figure]]


@dataclass(frozen=True, eq=False)
class Contents:
    """All that one table holds. `zones` pairs a region with its price zone."""

    table: FoundTable
    figures: Figures
    storms: tuple[tuple[Storm | UnfilledLoss, str, str], ...] = ()
    """Each storm, with its crop and its place in the file."""
    zones: tuple[tuple[str, str], ...] = ()
    messages: tuple[Message, ...] = ()
    span: tuple[int, ...] = ()
    """The first and the last year, if there is any."""
    counted_rows: frozenset[int] = frozenset()
    """The rows that gave a record other than a figure."""
    faulty_rows: frozenset[int] = frozenset()
    weather: tuple[WeatherRow, ...] = ()

    @property
    def count(self) -> int:
        """How many records the table gave."""
        return sum(map(len, (*self.figures.values(), self.storms, self.zones, self.weather)))

    def row_fates(self) -> dict[int, Literal["counted", "faulty", "passed"]]:
        """Say of each row that holds anything whether it gave a figure, or a fault, or neither."""
        rows, counted = self.table.grid.rows, self.counted_rows
        counted |= {figure.row for found in self.figures.values() for figure in found}
        return {
            at: "counted" if at in counted else "faulty" if at in self.faulty_rows else "passed"
            for at in self.table.block.body
            if any(map(cell_text, rows[at]))
        }

    @property
    def is_used(self) -> bool:
        """Whether the table is of a known kind, and gave a record or a message."""
        return self.table.kind != "unknown" and bool(self.count or self.messages)


def read_figures(table: FoundTable, job: Job) -> Contents:
    """Extract a table's figures as its layout says."""
    if table.needs_year and not table.context.year and table.kind != "zones":
        return Contents(table, {}, messages=(_no_year(table),))
    reader = RowReader(table)
    figures: dict[Subject, list[Figure]] = {}
    zones, zoned = set(), set[int]()
    conflicts: dict[tuple[str, ...], Message] = {}
    columns = table.having(*HISTORY_ROLES)
    volumes = {column.stands_for: column for column in table.having("volume")}
    is_pair = len(volumes) == len(table.having("price")) == 1
    sole_volume = next(iter(volumes.values())) if is_pair else None
    shape = _shape(table)

    @cache
    def subjects(keys: Keys) -> list[tuple[Column, Subject]]:
        found = ((column, _subject(table, column, keys, shape)) for column in columns)
        return [(column, subject) for column, subject in found if subject]

    for batch in reader.batches(job):
        for keys, own in _by_keys(batch).items():
            if keys.region and keys.zone:
                zones.add((keys.region, keys.zone))
                zoned.update(own.indices)
            for column, subject in subjects(keys):
                if units := _clashing_units(table, subject, keys.unit):
                    place = cell_place(table.grid, own.indices[0], column.index)
                    conflicts.setdefault(units, unit_conflict("warning", place, units))
                volume = volumes.get(column.stands_for, sole_volume)
                volume = volume if subject.role == "price" else None
                if volume and keys.unit and column.header_unit:  # It can only be the volume's.
                    volume = _with_row_unit(table, volume, keys.unit)
                found = figures.setdefault(subject, [])
                found += _figures(reader, own, column, subject, volume)
    for found in figures.values() if len(columns) > 1 else ():
        found.sort(key=attrgetter("row"))
    kept = _without_wholes({subject: found for subject, found in figures.items() if found})
    if not table.has_regions and not shape.is_wide and _repeats_years(kept):
        return Contents(table, {}, messages=(missing_column(table, "region"),))
    span = span_of(set(map(attrgetter("when.year"), chain(*kept.values()))))
    messages = (*reader.messages(), *conflicts.values())
    contents = Contents(table, kept, (), tuple(sorted(zones)), messages, span)
    return replace(contents, counted_rows=frozenset(zoned), faulty_rows=frozenset(reader.faulty))


def _by_keys(batch: Batch) -> dict[Keys, Batch]:
    if len(set(batch.keys)) == 1:
        return {batch.keys[0]: batch}
    places: dict[Keys, list[int]] = defaultdict(list)
    for place, keys in enumerate(batch.keys):
        places[keys].append(place)
    return {
        keys: Batch._make(list(map(each.__getitem__, own)) for each in batch)
        for keys, own in places.items()
    }


def _figures(
    reader: RowReader, batch: Batch, column: Column, subject: Subject, volume: Column | None
) -> Iterator[Figure]:
    values = reader.numbers(batch, column.index, subject.role, subject.unit)
    is_price = subject.role in ("price", "cpi")
    # A market that is closed reports a price of zero.
    usable = [value is not None and (value > 0 or not is_price) for value in values]
    if not all(usable):
        for at, row, _, when, value in zip(*batch, values, strict=True):
            is_blank = value is None and is_missing(row[column.index])
            if is_blank and volume and read_number(row[volume.index]):
                reader.note("blank", at, column.index)  # A trade that has no price.
            elif is_price and value == 0 and not (column.month or when.month):
                reader.note("range", at, column.index)
        batch = Batch._make(list(compress(each, usable)) for each in batch)
        values = list(compress(values, usable))
    dates = batch.dates
    if column.year or column.month:
        dates = [When(column.year or w.year, column.month or w.month, w.day) for w in dates]
    volumes: Iterable[float | None] = repeat(None)
    if volume:
        traded = reader.numbers(batch, volume.index, "volume", volume.unit)
        volumes = [each if each is None or each > 0 else 0.0 for each in traded]
    fields = zip(dates, values, volumes, repeat(reader.table), batch.indices, repeat(column.index))
    # As `Figure._make` does, in a third of the time.
    return map(tuple.__new__, repeat(Figure), fields)


def span_of(years: Collection[int]) -> tuple[int, ...]:
    """Return the first and the last year, or nothing if there is none."""
    return (min(years), max(years)) if years else ()


class _Shape(NamedTuple):
    """What the names in a table's headers and rows stand for."""

    is_wide: bool
    by_market: bool
    row_labels: Mapping[str, Column]


def _shape(table: FoundTable) -> _Shape:
    series = [listed_name(column.name) for column in table.having("price")]
    return _Shape(
        is_wide=any(column.name for column in table.having(*YIELD_ROLES)),
        # Markets are pooled, but a farm-gate or a retail price must not be pooled with them.
        by_market=any(map(MARKET.fullmatch, series))
        and not re.search("產地|零售", " ".join(series)),
        row_labels={label.header: label for label in table.layout.row_labels},
    )


def _subject(table: FoundTable, column: Column, keys: Keys, shape: _Shape) -> Subject | None:
    role, unit, region, crop = column.role, column.unit, keys.region, column.crop or keys.crop
    season = column.season or keys.season
    is_wide, by_market, row_labels = shape
    label = row_labels.get(keys.item or (region if column.year else ""))
    if keys.item or label:
        if not label or label.role == "ignored":
            return None
        role, crop, season = label.role, label.crop or crop, label.season or season
        region = (keys.item and region) or label.name
        if not unit or unit.source != "chosen" or role != column.role:
            lacks_unit = keys.unit and not label.header_unit.partition("/")[0]
            unit = _in_row_unit(table, label, keys.unit) if lacks_unit else label.unit
    elif keys.unit and unit and unit.source == "assumed":
        own = _in_row_unit(table, column, keys.unit)
        alone = len({other.role for other in table.having(*HISTORY_ROLES)}) == 1
        is_meant = alone or suits(keys.unit, table.vocabulary.words[role])
        unit = own if own and (is_meant or own.source == "stated") else unit
    if role in YIELD_ROLES:
        name = region or written_region(column.name or table.context.region)
    elif role == "price":
        own_region = table.kind == "both" and not is_wide and not table.has_regions
        region = region or (written_region(table.context.region) if own_region else "")
        name = listed_name(column.name) or keys.zone or region
    else:
        bases = map(BASE_YEAR.search, (column.header, keys.item, *table.context.texts))
        name = next((str(read_year(base[1])) for base in bases if base), "")
    market = keys.market if role == "price" else ""
    if role == "price" and by_market:
        name, market = "", name
    kind = price_kind(table, column, keys.item, market) if role == "price" else "unknown"
    return Subject(role, name, crop, season, market, unit, kind)


def _in_row_unit(table: FoundTable, column: Column, unit: str) -> Unit | None:
    word = table.vocabulary.words[column.role]
    return column.unit and settle_unit(word, [unit, *column.stated_units], column.unit.label)


def _with_row_unit(table: FoundTable, column: Column, unit: str) -> Column:
    is_open = not column.stated_units and suits(unit, table.vocabulary.words[column.role])
    return replace(column, unit=_in_row_unit(table, column, unit)) if is_open else column


def _clashing_units(table: FoundTable, subject: Subject, row_unit: str) -> tuple[str, ...]:
    """The header's unit and the row's, if a column of units contradicts the header."""
    unit, word = subject.unit, table.vocabulary.words[subject.role]
    if not (row_unit and unit and unit.source == "stated"):
        return ()
    measure, fits = read_measure(row_unit), suits(row_unit, word)
    if len(table.roles & set(VALUE_ROLES)) == 1:
        is_meant = fits or factor(word.unit, measure)
    else:  # Beside a volume, 公噸 says nothing of the price.
        is_meant = fits and ("/" in row_unit) == ("/" in word.unit)
    differs = not measure or disagree(row_unit, unit.label)
    return (unit.label, row_unit) if is_meant and differs else ()


def _without_wholes(figures: dict[Subject, list[Figure]]) -> Figures:
    """Drop 台灣省 or 全部市場 where the table also lists the parts."""
    for field in ("name", "market", "crop"):
        names = {getattr(subject, field) for subject in figures} - {""}
        wholes = set(filter(is_whole, names))
        if wholes != names:
            figures = {
                key: found for key, found in figures.items() if getattr(key, field) not in wholes
            }
    return figures


def _repeats_years(figures: Figures) -> bool:
    """Many yields for each year mean many regions, whose column was not recognised."""
    return any(
        subject.role in YIELD_ROLES and len(found) >= 2 * len({f.when.year for f in found})
        for subject, found in figures.items()
    )


def _no_year(table: FoundTable) -> Message:
    return error(
        "no-year",
        "{place}: there is no year column, and no single year in the title, sheet name or file "
        "name. Add a column named Year, or set the year on the Data tab.",
        place=table.place_of_table,
    )
