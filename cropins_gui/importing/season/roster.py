"""A roster from a clerk's own spreadsheet, which may have several sheets and pages."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from cropins_gui.i18n import shown_year
from cropins_gui.importing.season.common import (
    is_total_row,
    refuse_competing_columns,
    stated_subjects,
    tables_to_read,
)
from cropins_gui.importing.season.held_rows import lists_in_doubt
from cropins_gui.importing.season.roster_columns import own_titles, refine_plot_list, roster_tables
from cropins_gui.importing.season.roster_rows import (
    RosterRows,
    join_merged,
    read_entries,
    roster_rows,
    unseen_doubts,
)
from cropins_gui.importing.season.vocabularies import check_named_tables, find_lists
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, info, refuse_errors, warning
from cropins_gui.policies.ledger.roster_merging import KEY_COLUMN
from cropins_gui.policies.other_season_rows import SUBJECT_TITLES, cells_stating, stated_in
from cropins_gui.policies.season import Season, with_entries
from cropins_gui.policies.season_rows import ENTRY_TITLES, OWN, Entry, cell, with_cell
from cropins_gui.sheets.cell_messages import unit_conflict
from cropins_gui.sheets.cells import cell_text, sheet_place
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.reader import read_files
from cropins_gui.sheets.table import Table
from cropins_gui.sheets.units import disagree, exact_factor, split_figure
from cropins_gui.sheets.vocabulary import IGNORED, load_vocabulary


def import_roster(
    path: Path, job: Job, corrections: Sequence[Correction] = ()
) -> tuple[Season, list[Message]]:
    """Read the roster in a file."""
    grids, messages = read_files([path], job.part(0, 0.5))
    refuse_errors(messages)
    season, notes = roster_in(grids, job.part(0.5, 1), corrections=corrections)
    return season, [*messages, *notes]


def roster_in(
    grids: Sequence[Grid], job: Job, saved: bool = False, corrections: Sequence[Correction] = ()
) -> tuple[Season, list[Message]]:
    """Read a roster, with the crop, the year and the crop season that all of it names.

    Of a `saved` roster only the rows and columns come back, as they were: even a row that looks
    like a total.
    """
    if saved:
        return _saved_roster(grids, job)
    found = [table for grid in grids for table in roster_tables(grid, corrections)]
    check_named_tables(grids, found, "roster", corrections)
    tables, messages = _tables_among(grids, found)
    names = lists_in_doubt(tables)
    read: dict[Table, RosterRows] = {}
    for number, table in enumerate(tables):
        refuse_competing_columns(table)
        part = job.part(number / len(tables), (number + 1) / len(tables))
        read[table] = roster_rows(table, part, names.get(table.key, ""))
    messages += _passed_messages(read)
    units = area_units(tables)
    messages += dict.fromkeys(said for table in tables for said in table_messages(table, units))
    entries = [entry for own in with_subjects(read).values() for entry in own.values()]

    def only(role: str, titled: Iterable[Any]) -> Any:
        said = {value for *_, value in cells_stating(entries, role)} or set(titled)
        return said.pop() if len(said) == 1 else None

    season = Season(
        year=only("year", (year for table in tables for year in table.context.years)),
        crop=only("crop", (table.context.crop for table in tables)) or "",
        crop_season=only("season", (table.context.season for table in tables)) or "",
        own_columns=_own_columns(tables),
        synthetic_roster=any(table.context.synthetic for table in tables),
        headers=tuple({c.role: c.header for t in tables for c in t.layout.columns}.items()),
    )
    return with_entries(season, entries), messages


def _saved_roster(grids: Sequence[Grid], job: Job) -> tuple[Season, list[Message]]:
    words = load_vocabulary("saved-roster")
    found = (table for grid in grids for table in find_lists(grid, words, (), refine_plot_list))
    # The name under which it is kept states no unit.
    tables, messages = _tables_among(grids, [table.without_title() for table in found])
    entries: list[Entry] = []
    for table in tables:
        read = read_entries(table, list(table.rows), unseen_doubts(table), job, saved=True)
        join_merged(table, read)
        entries += read.values()
        messages += table.unseen(rows=False)
    return Season(entries=tuple(entries), own_columns=_own_columns(tables)), messages


def _own_columns(tables: Sequence[Table]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(title for table in tables for title in own_titles(table).values()))


def _tables_among(grids: Sequence[Grid], found: list[Table]) -> tuple[list[Table], list[Message]]:
    """The tables to read, and a word on each sheet that has none."""
    tables, messages = tables_to_read(found)
    used = {table.grid for table in found}
    others = [sheet_place(grid) for grid in grids if grid not in used]
    if not tables:
        raise Refusal(
            error(
                "no-roster",
                "{place}: no roster was found. It needs a header row with {columns}.",
                place=list(map(sheet_place, grids)),
                columns=list(ENTRY_TITLES.values())[1:7],
            ).about("corrections"),
            *messages,
        )
    if others:
        messages.append(
            warning("sheet-not-roster", "{place}: no roster header, so not read.", place=others)
        )
    return tables, messages


def with_subjects(read: Mapping[Table, RosterRows]) -> dict[Table, dict[int, Entry]]:
    """In a file of several seasons, give each row in a column what was written once above it."""
    entries = {table: dict(rows.entries) for table, rows in read.items()}
    stated = {table: stated_subjects(table) for table in read}
    for role, usual_title in SUBJECT_TITLES.items():
        texts = {}
        for table, own in entries.items():
            titled = getattr(table.context, role)
            titled = str(shown_year(titled) if role == "year" and titled else titled or "")
            texts[table] = {at: stated[table][at][role] or titled for at in own}
        named = {stated_in(text, role) for own in texts.values() for text in set(own.values())}
        for table, own in entries.items() if len(named - {"", None}) > 1 else ():
            key = OWN + own_titles(table).get(table.columns.get(role, -1), str(usual_title))
            for at, entry in own.items():
                if not cell(entry, key):
                    own[at] = with_cell(entry, key, texts[table][at])
    return entries


def _passed_messages(read: Mapping[Table, RosterRows]) -> Iterator[Message]:
    for grid in dict.fromkeys(table.grid for table in read):
        own = {table: rows for table, rows in read.items() if table.grid is grid}
        if totals := [at + 1 for rows in own.values() for at in rows.totals]:
            yield info(
                "roster-totals",
                "{place}: rows {rows} are totals or notes, not policies.",
                place=sheet_place(grid),
                rows=totals,
            )
        if passed := [at + 1 for t, rows in own.items() for at in (*rows.passed, *t.passed_rows)]:
            yield info(
                "rows-passed-over",
                "{place}: rows {rows} were passed over, as you said.",
                place=sheet_place(grid),
                rows=sorted(passed),
            )


def area_units(tables: Iterable[Table]) -> set[str]:
    """Collect the units that these tables state for their areas."""
    return {unit for table in tables for own in table.having("area") for unit in own.stated_units}


def table_messages(table: Table, beside: Collection[str]) -> Iterator[Message]:
    """Say what is amiss with a table's columns. `beside` are the other tables' units of area."""
    yield from table.unseen(rows=False)
    place, titles = sheet_place(table.grid), table.vocabulary.titles
    # Whether a level is needed depends on the programme, so each row's check says that.
    if missing := [titles[own.detail] for own in table.layout.doubts if own.kind == "missing"]:
        yield warning(
            "roster-column-missing",
            "{place}: there is no column for {columns}. Name it so in the file, or fill it in.",
            place=place,
            columns=missing,
        ).about("corrections")
    if "area" in table.columns:
        yield from _area_messages(table, beside)
    used = {column.index for column in table.layout.columns if column.role != IGNORED}
    own = (title for at, title in own_titles(table).items() if at not in used)
    if unused := [title for title in own if title != KEY_COLUMN]:
        yield info(
            "roster-columns-unused",
            "{place}: the columns {columns} are kept as your own text, and enter no sum.",
            place=place,
            columns=unused,
        )


def _area_messages(table: Table, beside: Collection[str]) -> Iterator[Message]:
    units, column = table.units("area"), table.columns["area"]
    own = {area: split_figure(cell_text(area))[1] for area in table.cells_of(column) - {None}}
    written = set(own.values())
    if "unit" in table.columns:
        rows = (row for _, row in table.shown_rows() if not is_total_row(table, row))
        areas = ((row, area) for row in rows if (area := table.cell(row, "area")) in own)
        written = {own[area] or table.row_unit(row, "area", column) for row, area in areas}
    if clashing := sorted(unit for unit in written if units and disagree(unit, units[0])):
        header = table.place(table.block.header.start, "area")
        yield unit_conflict("warning", header, [*clashing, units[0]])
    if not units and "" in written:
        said = info(
            "area-unit-assumed",
            "{place}: the area has no unit in its header, so plain numbers are taken as hectares.",
            place=sheet_place(table.grid),
        )
        # Beside a row, a column or a sheet in 分 or in square metres, hectares are no safe guess.
        others = [*beside, *(each.header_unit for each in table.layout.columns)]
        others += written if "unit" in table.columns else ()
        sizes = {exact_factor(unit, "公頃") for unit in others}
        yield replace(said, level="warning") if sizes - {None, 1} else said
