"""What a season's tables share: their files, places, figures and crop seasons."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from cropins_gui.i18n import Text, Year
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, refuse_errors, warning
from cropins_gui.policies.money import dollars, plain
from cropins_gui.policies.name_matching import county_of
from cropins_gui.policies.other_season_rows import SUBJECT_TITLES
from cropins_gui.policies.season import Source
from cropins_gui.policies.typed_values import read_amount, read_level
from cropins_gui.pricing.contract import is_sum
from cropins_gui.sheets.cell_messages import unit_not_applied, year_conflict
from cropins_gui.sheets.cells import (
    DITTO,
    cell_text,
    column_letters,
    read_crop_year,
    read_number,
    read_when,
    read_year,
    sheet_place,
)
from cropins_gui.sheets.crops import crops_in, same_crop
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.layout import Column, Row, cell_at, is_lone
from cropins_gui.sheets.names import fold, is_place, is_total, listed_name, season_in, season_name
from cropins_gui.sheets.reader import read_files
from cropins_gui.sheets.table import Table
from cropins_gui.sheets.titles import year_in
from cropins_gui.sheets.units import exact_factor, joined_measure, split_figure
from cropins_gui.sheets.word_lists import SEASON_WORDS

# What Excel makes of a lot such as 12-3.
LOT_AS_DATE = re.compile(
    r"\d+年\d+月.*|\d+月\d+日|\d{4}/\d\d?/\d\d?|\d\d?/\d\d?/\d{4}|\d+-[A-Z][a-z]{2}(-\d+)?"
    r"|[A-Z][a-z]{2}-\d+"
)

_TOTAL_AS_LOT = re.compile(r"\D*([合總小共]計|total).*|[共計](\d+筆)?")

_MOST_PROBLEMS = 20

Item = TypeVar("Item")


class Line(NamedTuple, Generic[Item]):
    """What one row gives, with what it says that it is for; or else why it cannot be read."""

    at: int
    item: Item | Message
    subject: Source = Source()


def read_grids(paths: Sequence[Path], job: Job) -> tuple[Grid, ...]:
    """Read the files' sheets. Unlike the files of a study, all are read or none."""
    grids, messages = read_files(paths, job)
    refuse_errors(messages)
    return grids


def is_hidden(table: Table) -> bool:
    """Tell whether a table is left unread because its sheet is hidden."""
    return table.grid.marks.hidden and table.layout.use is None


def tables_to_read(tables: Sequence[Table]) -> tuple[list[Table], list[Message]]:
    """Leave out the tables that the clerk passed over, and name those on hidden sheets.

    A clerk hides a sheet of withdrawn policies, or of last year's rates.
    """
    hidden = list(dict.fromkeys(sheet_place(t.grid) for t in tables if is_hidden(t)))
    kept = [table for table in tables if table.layout.use is not False and not is_hidden(table)]
    said = warning(
        "hidden-sheet",
        "{place}: a hidden sheet, so not read. To use it, show it in Excel.",
        place=hidden,
    )
    return kept, [said] if hidden else []


def refuse_competing_columns(table: Table) -> None:
    """Refuse a table in which a second column could be the area, the premium or the like."""
    for doubt in table.layout.doubts:
        if doubt.kind == "rival":
            both = (table.columns[doubt.detail], doubt.column or 0)
            raise Refusal(
                error(
                    "column-twice",
                    "{place}: columns {columns} could each be “{role}”, and they differ. Say "
                    "which is meant, or delete the other. Put lists that stand side by side one "
                    "below the other.",
                    place=sheet_place(table.grid),
                    columns=[f"{column_letters(at)} {table.headings[at].header}" for at in both],
                    role=table.vocabulary.titles[doubt.detail],
                ).about("corrections")
            )


def figure_in(table: Table, row: Row, role: str, column: int | None = None) -> Decimal:
    """Read a figure in its role's unit, from whichever the cell, its row or the table states."""
    column = table.columns[role] if column is None else column
    number, unit = split_figure(cell_text(cell_at(row, column)))
    factor = table.factor(role, column, unit or table.row_unit(row, role, column))
    is_large = table.vocabulary.words[role].unit != "元/公斤"
    if is_large and factor == 1 and re.fullmatch(r"[1-9]\d?\.\d{3}", number):
        raise Refusal(
            error(
                "bad-number",
                "“{text}” is too small, unless its point stands for a comma. Type it again.",
                text=number,
            )
        )
    return read_amount(number) * factor


def level_in(table: Table, text: str, role: str, column: int) -> float:
    """Read a coverage, or a guarantee in NT$/ha.

    A title's unit is for sums, so 90 under it is still a share.
    """
    heading, (number, unit) = table.headings[column], split_figure(text)
    if "%" in text + heading.header_unit or SEASON_WORDS["share"].search(fold(heading.header)):
        return read_level(text)
    factor = table.factor(role, column, unit)
    named = SEASON_WORDS["sum"].search(fold(heading.header))
    if factor == 1 or not (unit or heading.header_unit or named or is_sum(read_level(text))):
        if factor >= 10_000 and is_sum(read_amount(text)):
            raise Refusal(
                error(
                    "unknown-level",
                    "Under this table's unit, “{text}” may be a coverage or a sum. Write it as "
                    "90% or as 500,000.",
                    text=text,
                )
            )
        return read_level(number)
    if not is_sum(read_amount(number)):
        return read_level(number)
    return read_level(plain(dollars(read_amount(number) * factor)))


def refuse_catty_doubt(table: Table, quantity: str, price: str) -> None:
    """Refuse a yield in catties unless its area and the price's unit are stated too.

    Those who count in catties mostly mean one fen of land, and price by the catty.
    """
    stated = {role: joined_measure(*table.units(role)) for role in (quantity, price)}
    if stated[quantity].mass != joined_measure("台斤").mass:
        return
    for role, is_known in ((price, stated[price].mass), (quantity, stated[quantity].area)):
        rows = (row for _, row in table.shown_rows() if read_number(table.cell(row, role)))
        if not is_known and any(not table.row_unit(row, role, table.columns[role]) for row in rows):
            raise Refusal(
                error(
                    "unknown-unit",
                    "{place}: the yield is in catties, so this column needs its whole unit in the "
                    "header, such as catty/fen or NT$/kg.",
                    place=table.place(table.block.header.start, role),
                )
            )


def message_at(place: str, refusal: Refusal) -> Message:
    """Put the place of a cell before the reason for which it was refused."""
    cause = refusal.messages[0]
    return replace(cause, text=Text("{place}: {cause}", place=place, cause=cause.text))


def doubts_in(table: Table) -> Iterator[Message]:
    """Name what was hidden or struck out, a unit that some rows lack, and a year stated twice."""
    yield from table.unseen()
    for column in table.layout.columns:
        if units := _units_of_some_rows(table, column):
            yield unit_not_applied(sheet_place(table.grid), units)
    held = {read_year(table.cell(row, "year")) for _, row in table.shown_rows()} - {None}
    if (
        len(held) < 2
        and len(years := dict.fromkeys((*filter(None, held), *table.context.years))) > 1
    ):
        yield year_conflict(sheet_place(table.grid), list(years))


def _units_of_some_rows(table: Table, column: Column) -> list[str]:
    """The other units that rows give a column, if some bare figures in it have none."""
    standard = table.vocabulary.words[column.role].unit if column.unit else ""
    if not standard or column.stated_units or "unit" not in table.columns:
        return []
    rows = (row for _, row, _ in rows_with_townships(table))
    bare = (row for row in rows if read_number(cell_at(row, column.index)))
    units = {table.row_unit(row, column.role, column.index) for row in bare}
    return sorted(u for u in units if u and exact_factor(u, standard) != 1) if "" in units else []


def title_of(table: Table) -> str:
    """Return a table's titles and its sheet's name, folded."""
    return fold(" ".join((table.grid.sheet, *table.block.titles)))


def file_names(grids: Sequence[Grid]) -> list[str]:
    """Return the name of each file that these sheets came from."""
    return list(dict.fromkeys(grid.file for grid in grids))


def township_in(table: Table, row: Row) -> str:
    """Return a row's township, after its county if that has a column of its own."""
    township, county = table.text(row, "region"), table.text(row, "county")
    if "region" not in table.columns:
        return county
    return county + township if township and fold(county) not in fold(township) else township


def rows_with_townships(table: Table) -> Iterator[tuple[int, Row, str]]:
    """Give each shown row its township, which may be written once for its levels or varieties."""
    shown, township = dict(table.shown_rows()), ""
    for at, row in table.written_rows.items():
        is_further = table.text(row, "level") or table.text(row, "variety")
        township = township_in(table, row) or (township if is_further else "")
        if at in shown and not is_total(township):
            yield at, row, township


def plot_in(table: Table, row: Row) -> tuple[str, str, str]:
    """Return a row's township, section and lot, each of which may stand in two columns."""
    lot, sublot = table.text(row, "lot"), table.text(row, "sublot")
    section = table.text(row, "section") + table.text(row, "subsection")
    return township_in(table, row), section, f"{lot}-{sublot}" if sublot else lot


def is_total_row(table: Table, row: Row) -> bool:
    """Tell whether a row of plots is a total: it says so in place of a lot, or lies nowhere."""
    lot, section = table.text(row, "lot"), table.text(row, "section")
    if lot[:1].isdigit() and section and not is_total(section):
        return False
    if _TOTAL_AS_LOT.fullmatch(fold(lot)) or is_total(section):
        return True
    is_blank = table.is_total(row, "level") or table.is_total(row, "section")
    placeless = all(table.is_total(row, key) for key in ("section", "region", "number"))
    return placeless or (is_blank and table.is_total(row, "lot"))


def is_date_as_sum(text: str) -> bool:
    """Tell whether a sum of money is a day, as 1140815 is. No plot gets a million in relief."""
    return bool(re.fullmatch(r"\d{7,8}", text) and read_when(text))


def townships_in(table: Table, at: int, township: str) -> list[str]:
    """Split a row's township into those that it serves, as in 東河鄉、卑南鄉."""
    if DITTO & {table.text(table.rows[at], role) for role in ("region", "county")}:
        raise Refusal(
            error(
                "row-in-doubt",
                "{place}: it is unclear what the ditto mark repeats. Write it out.",
                place=f"{sheet_place(table.grid)}, {at + 1}",
            )
        )
    first, *others = re.split("、|, ?(?=[^ -~])", township)
    return [first, *(county_of(first) * (not county_of(name)) + name for name in others if name)]


def _subject_named(line: str) -> dict[str, str]:
    """The crop, year and season that a heading names."""
    line = "" if SEASON_WORDS["remark"].search(line) else line
    crops = set() if is_place(line) else crops_in(line)
    return {
        "crop": crops.pop() if len(crops) == 1 else "",
        "year": str(("年" in line and year_in(line)) or ""),
        "season": season_in(line),
    }


def stated_subjects(table: Table) -> dict[int, dict[str, str]]:
    """Give each row its crop, year and season: its own, or those last written above it."""
    groups = (table.headings[at].header_names[:-1] for at in table.figure_columns)
    stated, subjects = _subject_named(" ".join(name for names in groups for name in names)), {}
    roles = SUBJECT_TITLES.keys() & table.columns.keys()
    for at, row in table.written_rows.items():
        if at in table.passed_rows and is_lone(row):
            continue
        texts = {role: table.text(row, role) for role in roles}
        if line := table.lines.get(at):
            texts = _subject_named(f"{line}年" if texts.get("year", "").isdigit() else line)
        if any(texts.values()):
            stated = stated | {role: t for role, t in texts.items() if t and not is_total(t)}
        subjects[at] = stated
    return subjects


def subject_of(table: Table, at: int, stated: Mapping[str, str]) -> Source:
    """Return what a row says that it is for, or else what the table's title says."""
    context, text = table.context, stated["year"]
    year = read_year(text) or read_crop_year(text)
    if "year" in table.columns and not year:
        raise Refusal(
            error(
                "choose-season",
                "{place}: “{text}” is not a year such as 2024 or 113.",
                place=table.place(at, "year"),
                text=text,
            )
        )
    return Source(
        "synthetic" if context.synthetic else "announced",
        crop=listed_name(stated["crop"]) or context.crop,
        year=year or context.year or None,
        crop_season=season_name(stated["season"]) or context.season,
    )


def lines_of_one_season(
    lines: Sequence[Line[Item]], wanted: Source, files: Sequence[str]
) -> tuple[list[Line[Item]], Source]:
    """Keep the sound lines of one crop, year and crop season, and say what they are for.

    A file that holds just one is read even if another is wanted: its source then says so.
    """
    lines = [line for line in lines if not isinstance(line.item, Message)]
    kept, source = {line.subject for line in lines}, Source("announced", ", ".join(files))
    tests: dict[str, tuple[Text, Callable[[Any], bool]]] = {
        "crop": (Text("Crop"), lambda crop: same_crop(crop, wanted.crop)),
        "year": (Text("Year"), lambda year: year == wanted.year),
        "crop_season": (Text("Crop season"), lambda name: name == season_name(wanted.crop_season)),
    }
    for key, (title, fits) in tests.items():
        stated = sorted({getattr(subject, key) for subject in kept} - {"", None})
        exact = [value for value in stated if value == getattr(wanted, key)]
        fitting = exact or list(filter(fits, stated)) or stated
        if len(fitting) > 1:
            raise Refusal(
                error(
                    "choose-season",
                    "{place} holds several ({title}): {values}. Choose one for the season.",
                    place=files,
                    title=title,
                    values=list(map(Year, fitting)) if key == "year" else fitting,
                )
            )
        kept = {subject for subject in kept if getattr(subject, key) in ("", None, *fitting)}
        source = replace(source, **{key: fitting[0]}) if fitting else source
    if unofficial := [subject.kind for subject in kept if subject.unofficial]:
        source = replace(source, kind="synthetic" if "synthetic" in unofficial else "trial")
    return [line for line in lines if line.subject in kept], source


def items_of_one_season(
    lines: Sequence[Line[Item]], wanted: Source, files: Sequence[str]
) -> tuple[list[Item], Source]:
    """Return what the lines of one season give. A line that cannot be read refuses them all."""
    if problems := [line.item for line in lines if isinstance(line.item, Message)]:
        raise Refusal(*list(dict.fromkeys(problems))[:_MOST_PROBLEMS])
    kept, source = lines_of_one_season(lines, wanted, files)
    return [line.item for line in kept if not isinstance(line.item, Message)], source
