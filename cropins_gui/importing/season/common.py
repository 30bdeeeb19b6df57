"""What rosters, premium tables and a season's results share: their files, places and levels."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

from cropins_gui.i18n import Text, Year
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, refuse_errors, warning
from cropins_gui.policies.money import dollars, plain
from cropins_gui.policies.name_matching import county_of
from cropins_gui.policies.other_season_rows import SUBJECT_HEADERS
from cropins_gui.policies.season import Source
from cropins_gui.policies.typed_values import read_amount, read_level
from cropins_gui.pricing.contract import is_sum
from cropins_gui.sheets.cell_messages import year_conflict
from cropins_gui.sheets.cells import (
    DITTO,
    cell_text,
    read_crop_year,
    read_number,
    read_year,
    sheet_place,
)
from cropins_gui.sheets.crops import crops_in, same_crop
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.layout import Row, cell_at, texts_of
from cropins_gui.sheets.names import fold, is_place, is_total, listed_name, season_in, season_name
from cropins_gui.sheets.reader import read_files
from cropins_gui.sheets.table import Table
from cropins_gui.sheets.titles import year_in
from cropins_gui.sheets.units import joined_measure, split_figure
from cropins_gui.sheets.vocabulary import Word

PLACE = {
    "township": Word(
        "投保鄉鎮|土地鄉鎮|土地坐落鄉鎮|土地座落鄉鎮|鄉鎮|鄉鎮別|鄉鎮市區|鄉鎮市區別|鄉鎮市|鄉鎮區|鄉鎮名稱"
        "|地區|地區別|行政區|區域|township|region|district"
    ),
    "county": Word("縣市|縣市別|縣市名稱|county"),
}
SUBJECT = {role: Word(headers) for role, headers in SUBJECT_HEADERS.items()}
UNIT = {"unit": Word("單位|計量單位|價格單位|unit")}
LEVEL = (
    "投保級別|保障程度|保障水準|保障額度|保障等級|保障比例|保障比率|保障方案|級別|投保方案"
    "|level of cover|level|coverage"
)

# Words with which a clerk takes a row, or a whole list, out of force.
WITHDRAWN = re.compile(
    "(?<![未不無可得])(退保|作廢|註銷|撤銷|撤回|取消|解約|駁回)|不合格|不予[承受救核]|未通過"
)
# What Excel makes of a lot such as 12-3.
LOT_AS_DATE = re.compile(
    r"\d+年\d+月.*|\d+月\d+日|\d{4}/\d\d?/\d\d?|\d\d?/\d\d?/\d{4}|\d+-[A-Z][a-z]{2}(-\d+)?"
    r"|[A-Z][a-z]{2}-\d+"
)

Item = TypeVar("Item")


def read_grids(paths: Sequence[Path], job: Job) -> tuple[Grid, ...]:
    """Unlike the files of a study, all are read or none."""
    grids, messages = read_files(paths, job)
    refuse_errors(messages)
    return grids


def shown_sheets(grids: Sequence[Grid]) -> tuple[list[Grid], list[Message]]:
    """A clerk hides a sheet of withdrawn policies, or of last year's rates."""
    shown = [grid for grid in grids if not grid.marks.hidden]
    if not shown or len(shown) == len(grids):
        return list(grids), []
    return shown, [
        warning(
            "hidden-sheet",
            "{place}: a hidden sheet, so not read. To use it, show it in Excel.",
            place=[sheet_place(grid) for grid in grids if grid.marks.hidden],
        )
    ]


def figure_in(table: Table, row: Row, role: str, column: int | None = None) -> Decimal:
    """In the unit of its word, whichever unit the cell, its row or the table states."""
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
    """A coverage, or a guarantee in NT$/ha. A title's unit is for sums: 90 under it is a share."""
    heading, (number, unit) = table.headings[column], split_figure(text)
    if "%" in text + heading.unit or re.search("程度|水準|比[例率]|coverage", fold(heading.text)):
        return read_level(text)
    factor = table.factor(role, column, unit)
    named = re.search("額|收入|guarantee", fold(heading.text))
    if factor == 1 or not (unit or heading.unit or named or is_sum(read_level(text))):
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
    """Those who count in catties mostly mean one fen of land, and price by the catty too."""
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
    cause = refusal.messages[0]
    return error(cause.code, "{place}: {cause}", place=place, cause=cause.text)


def doubts_in(table: Table) -> Iterator[Message]:
    """What was hidden or struck out, and a year that is stated in two ways."""
    yield from table.unseen()
    held = {read_year(table.cell(row, "year")) for _, row in table.shown_rows()} - {None}
    if (
        len(held) < 2
        and len(years := dict.fromkeys((*filter(None, held), *table.context.years))) > 1
    ):
        yield year_conflict(sheet_place(table.grid), list(years))


def title_of(table: Table) -> str:
    return fold(" ".join((table.grid.sheet, *table.block.titles)))


def file_names(grids: Sequence[Grid]) -> list[str]:
    return list(dict.fromkeys(grid.file for grid in grids))


def township_in(table: Table, row: Row) -> str:
    township, county = table.text(row, "township"), table.text(row, "county")
    if "township" not in table.columns:
        return county
    return county + township if township and fold(county) not in fold(township) else township


def townships_in(table: Table, at: int, township: str) -> list[str]:
    """One row may serve several, as in 東河鄉、卑南鄉."""
    if DITTO & {table.text(table.rows[at], role) for role in PLACE}:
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
    """依110年公告辦理 and 較一期減產 are remarks, and head nothing."""
    line = "" if re.search("[依較比起止]", line) else line
    crops = set() if is_place(line) else crops_in(line)
    return {
        "crop": crops.pop() if len(crops) == 1 else "",
        "year": str(("年" in line and year_in(line)) or ""),
        "season": season_in(line),
    }


def refuse_withdrawn(row: Row) -> None:
    if words := next(filter(WITHDRAWN.search, texts_of(row)), ""):
        raise Refusal(
            error(
                "row-in-doubt",
                "The row says “{text}”. Delete the row if it does not count, or else those words.",
                text=words,
            )
        )


def stated_subjects(table: Table) -> dict[int, dict[str, str]]:
    """Each row's crop, year and season: its own, or those last written above it."""
    groups = (table.headings[at].names[:-1] for at in table.figure_columns)
    stated, subjects = _subject_named(" ".join(name for names in groups for name in names)), {}
    roles = SUBJECT.keys() & table.columns.keys()
    for at, row in table.rows.items():
        texts = {role: table.text(row, role) for role in roles}
        if line := table.lines.get(at):
            texts = _subject_named(f"{line}年" if texts.get("year", "").isdigit() else line)
        if any(texts.values()):
            stated = stated | {role: t for role, t in texts.items() if t and not is_total(t)}
        subjects[at] = stated
    return subjects


def subject_of(table: Table, at: int, stated: Mapping[str, str]) -> Source:
    """What a row says that it is for, or else what the table's title says."""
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


def rows_of_one_season(
    found: Mapping[Source, list[Item]], wanted: Source, files: Sequence[str]
) -> tuple[list[Item], Source]:
    """The rows of one crop, year and crop season, and what they say that they are for.

    A file that holds just one is read even if another is wanted: its source then says so.
    """
    kept, source = list(found), Source("announced", ", ".join(files))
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
        kept = [subject for subject in kept if getattr(subject, key) in ("", None, *fitting)]
        source = replace(source, **{key: fitting[0]}) if fitting else source
    if unofficial := [subject.kind for subject in kept if subject.unofficial]:
        source = replace(source, kind="synthetic" if "synthetic" in unofficial else "trial")
    return [item for subject in kept for item in found[subject]], source
