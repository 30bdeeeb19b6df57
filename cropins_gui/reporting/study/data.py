"""What was read: the figures, where they came from, and what the user changed."""

from collections.abc import Iterator, Mapping, Sequence

from cropins_gui.i18n import Text, Year, tr
from cropins_gui.importing.study.figures import Contents
from cropins_gui.importing.study.found_table import FoundTable, Kind
from cropins_gui.importing.study.interpret import Imported
from cropins_gui.pricing.history import SHARED_PRICE, History, Series, Storm, series_title
from cropins_gui.reporting.model import (
    PRICE,
    TENTHS,
    WHOLE,
    YEAR,
    Column,
    Section,
    Table,
    Value,
)
from cropins_gui.reporting.study.typhoon.stations import weather_records, weather_table
from cropins_gui.sheets.cells import column_letters, sheet_place
from cropins_gui.sheets.roles import ROLE_NAMES
from cropins_gui.sheets.table import Table as SheetTable
from cropins_gui.sheets.units import unit_title

_MOST_COLUMNS_NAMED = 8
KIND_NAMES: dict[Kind, Text] = {
    "yields": Text("Yields"),
    "prices": Text("Prices"),
    "both": Text("Yields and prices"),
    "cpi": Text("Consumer price index"),
    "storms": Text("Storm records"),
    "daily-weather": Text("Daily weather"),
    "station-storms": Text("Storms at the stations"),
    "typhoon-warnings": Text("Typhoon warnings"),
    "zones": Text("Price zones"),
    "unknown": Text("Not recognised"),
}


def data_sections(imported: Imported) -> list[Section]:
    """Lay out the workbook's sheets of data, which can be copied out and opened again."""
    history = imported.history
    figures = [_yearly_table(history), storm_table(history.storms)]
    about = [_sources_table(imported), _edits_table(imported)]
    return [Section(table.title, [table]) for table in (*figures, *about) if table.rows]


def inspect_sections(imported: Imported, of_season: Sequence[SheetTable] = ()) -> list[Section]:
    """Lay out what `inspect` prints. A table that gave no figure has its columns listed."""
    unread = [each.table for each in imported.tables if not each.count]
    history = imported.history
    prices = Table(
        tr("Prices"),
        [Column(tr("Price series")), Column(tr("Year"), YEAR), yearly_columns()[3]],
        [[str(series_title(name)), year, value] for name, year, value in _points(history.prices)],
    )
    yields = Table(
        tr("Yields"),
        [yearly_columns()[place] for place in (1, 0, 2)],
        list(_points(history.yields)),
    )
    tables = [
        _sources_table(imported),
        _layouts_table([*unread, *of_season]),
        _edits_table(imported),
        yields,
        prices,
        storm_table(history.storms),
        weather_table(history),
    ]
    return [Section(table.title, [table]) for table in tables if table.rows]


def inspect_records(imported: Imported, of_season: Sequence[SheetTable] = ()) -> dict[str, object]:
    """Give what `inspect --json` prints. Of a season's tables it gives only the layouts."""
    history = imported.history
    return {
        "yields": [
            {"region": name, "year": year, "value": value}
            for name, year, value in _points(history.yields)
        ],
        "prices": [
            {"series": name, "year": year, "value": value}
            for name, year, value in _points(history.prices)
        ],
        "price_series": dict(sorted(history.price_of.items())),
        "tables": [
            {**table_record(each.table), "kind": each.table.kind, "figures": each.count}
            for each in imported.tables
        ]
        + [{**table_record(own), "kind": own.vocabulary.name, "figures": 0} for own in of_season],
        "storms": [{**vars(storm), "date": storm.date.isoformat()} for storm in history.storms],
        "weather": weather_records(history),
        "stations": dict(history.station_of),
    }


def table_record(table: SheetTable) -> dict[str, object]:
    """Describe a table's layout for `inspect`, without the content of any cell."""
    columns = [
        {
            "column": column.index,
            "header": column.header,
            "role": column.role,
            "unit": column.unit.label if column.unit else None,
        }
        for column in table.layout.columns
    ]
    return {"key": table.key, "place": table.place_of_table, "columns": columns}


def _layouts_table(tables: Sequence[SheetTable]) -> Table:
    titles = (tr("Table"), tr("Column"), tr("Header"), tr("Column's role"), tr("Unit"))
    rows: list[Sequence[Value]] = [
        (table.key, str(own.index), own.header, own.role, own.unit.label if own.unit else "")
        for table in tables
        for own in table.layout.columns
    ]
    return Table(tr("How the columns were read"), list(map(Column, titles)), rows)


def _points(series: Mapping[str, Series]) -> Iterator[tuple[str, int, float]]:
    for name, own in series.items():
        for year, value in own.by_year().items():
            yield name, year, value


def yearly_columns() -> list[Column]:
    """Return the columns of a table of yearly data."""
    return [
        Column(tr("Year"), YEAR),
        Column(tr("Region")),
        Column(tr("Yield"), WHOLE, tr("kg/ha")),
        Column(tr("Price"), PRICE, tr("NT$/kg")),
        Column(tr("Planted area"), PRICE, tr("ha")),
    ]


def _yearly_table(history: History) -> Table:
    prices = {name: own.by_year() for name, own in history.prices.items()}
    areas = {name: own.by_year() for name, own in history.areas.items()}
    rows: list[list[Value]] = []
    for region, year, value in _points(history.yields):
        series = history.price_of.get(region, "")
        zone = "" if series in (SHARED_PRICE, region) else series
        price, area = prices.get(series, {}).get(year), areas.get(region, {}).get(year)
        rows.append([year, region, value, price, area, zone])
    # Beside an empty area, a total loss would be read back as "not grown".
    with_areas = bool(areas) and all(row[2] or row[4] for row in rows)
    with_zones = len(set(history.price_of.values())) > 1 and any(row[5] for row in rows)
    table = Table(tr("Data used"), [*yearly_columns(), Column(tr("Price zone"))], rows)
    wanted = {3: bool(prices), 4: with_areas, 5: with_zones}
    return table.without(*(place for place, kept in wanted.items() if not kept))


def storm_columns() -> list[Column]:
    """Return the columns of a table of storms."""
    return [
        Column(tr("Region")),
        Column(tr("Date")),
        Column(tr("Peak wind speed"), TENTHS, tr("m/s")),
        Column(tr("Total rainfall"), TENTHS, tr("mm")),
        Column(tr("Crop lost"), TENTHS, tr("kg/ha")),
        Column(tr("Yield"), WHOLE, tr("kg/ha")),
        Column(tr("Planted area"), WHOLE, tr("ha")),
        Column(tr("Storm name")),
        Column(tr("Central wind speed"), TENTHS, tr("m/s")),
        Column(tr("Crop season")),
    ]


def storm_table(storms: Sequence[Storm]) -> Table:
    """Lay out storms as a table."""
    rows: list[Sequence[Value]] = [
        (
            *(storm.region, storm.date.isoformat(), storm.wind, storm.rain, storm.loss),
            *(storm.full_yield, storm.area, storm.name, storm.central_wind, storm.season),
        )
        for storm in storms
    ]
    return Table(tr("Storm records"), storm_columns(), rows)


def table_kind(table: FoundTable) -> str:
    """Say in the user's language what a table holds."""
    if table.personal:
        return tr("A list of people: never used")
    if table.kind == "yields" and not table.roles & {"yield", "production"}:
        return tr("Areas")
    return str(KIND_NAMES[table.kind])


def table_years(content: Contents) -> str:
    """Write the years that a table covers as a range."""
    years = [Year(year) for year in dict.fromkeys(content.span)]
    return "–".join(map(str, years))


def tables_table(contents: Sequence[Contents]) -> Table:
    """List the tables that were found, with what each holds."""
    columns = [
        Column(tr("File and sheet")),
        Column(tr("Cells")),
        Column(tr("Holds")),
        Column(tr("Years covered")),
        Column(tr("Figures read"), WHOLE),
    ]
    rows: list[Sequence[Value]] = [
        (sheet_place(own.grid), own.layout.cells, table_kind(own), table_years(each), each.count)
        for each in contents
        for own in [each.table]
    ]
    return Table(tr("Data sources"), columns, rows)


def _sources_table(imported: Imported) -> Table:
    used = [each for each in imported.tables if each.table.kind != "unknown" and each.count]
    cells = [_columns_used(each.table) for each in used]
    return tables_table(used).with_column(Column(tr("Columns used")), cells)


def _columns_used(table: FoundTable) -> str:
    """Such as "A Year; B–F Yield (kg/ha)"."""
    runs: list[tuple[str, list[int]]] = []
    for column in table.layout.columns:
        if column.role == "ignored":
            continue
        meaning = str(table.vocabulary.role_titles()[column.role])
        if column.unit:
            unit = unit_title(column.role, column.unit.label)
            unit = tr("{unit}, assumed", unit=unit) if column.unit.source == "assumed" else unit
            meaning = tr("{title} ({unit})", title=meaning, unit=unit)
        if runs and runs[-1][0] == meaning:
            runs[-1][1][1:] = [column.index]
        else:
            runs.append((meaning, [column.index]))
    texts = [f"{'–'.join(map(column_letters, ends))} {meaning}" for meaning, ends in runs]
    return "; ".join(texts[:_MOST_COLUMNS_NAMED] + ["…"] * (len(texts) > _MOST_COLUMNS_NAMED))


def _edits_table(imported: Imported) -> Table:
    columns = [
        Column(tr("Change made")),
        Column(tr("Applies to")),
        Column(tr("Year"), YEAR),
        Column(tr("As read"), PRICE),
        Column(tr("Changed to"), PRICE),
    ]
    return Table(tr("Edits"), columns, list(_edits(imported)))


def _edits(imported: Imported) -> Iterator[Sequence[Value]]:
    reading = imported.reading
    for change in imported.changes:
        edit = change.edit
        unit = tr("kg/ha") if edit.variable == "yield" else tr("NT$/kg")
        what = tr("{title} ({unit})", title=ROLE_NAMES[edit.variable], unit=unit)
        value = tr("Deleted") if edit.value is None else edit.value
        yield what, str(series_title(edit.name)), edit.year, change.original, value
    for edited in imported.storm_changes:
        read = edited.read
        storm = (f"{read.region} {read.date}", read.date.year)
        if edited.now is None:
            yield tr("Storm records"), *storm, "", tr("Deleted")
            continue
        for column, old, new in zip(
            storm_columns(), *storm_table([read, edited.now]).rows, strict=True
        ):
            if old != new:
                yield column.label, *storm, old, new
    for year in reading.left_out_years:
        yield tr("Year left out"), tr("Every region"), year, "", ""
    for region in reading.left_out_regions:
        yield tr("Region left out"), region, "", "", ""
    for region, series in reading.price_series:
        yield tr("Price series"), region, "", "", str(series_title(series))
    tables = {content.table.key: content.table for content in imported.tables}
    for key, year in reading.table_years:
        if key in tables:
            yield tr("Year of the table"), tables[key].place_of_table, year, "", ""
    for fix in reading.corrections:
        if fix.table in tables and fix.column is not None:
            place = f"{sheet_place(tables[fix.table].grid)}, {column_letters(fix.column)}"
            if fix.role:
                yield tr("Column's role"), place, "", "", str(ROLE_NAMES.get(fix.role, fix.role))
            for column in tables[fix.table].layout.columns:
                if fix.unit and column.index == fix.column:
                    yield tr("Unit"), place, "", "", str(unit_title(column.role, fix.unit))
