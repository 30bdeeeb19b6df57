"""Roster rows that say, in a column of the clerk's own, that they are another season's."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from cropins_gui.i18n import Text, Year
from cropins_gui.messages import error
from cropins_gui.policies.season_rows import OWN, Entry, Problem
from cropins_gui.sheets.cells import read_crop_year, read_year
from cropins_gui.sheets.crops import crops_in, same_crop
from cropins_gui.sheets.names import WHOLE_YEAR, fold, season_in, season_name

SUBJECT_HEADERS = {
    "crop": "作物|作物別|作物名稱|作物種類|品項|crop",
    "year": "年度|保單年度|年|年份|year",
    "season": "期作|期作別|期別|crop season",
}
SUBJECT_TITLES = {"crop": Text("Crop"), "year": Text("Year"), "season": Text("Crop season")}
_ROLES = {fold(name): role for role, names in SUBJECT_HEADERS.items() for name in names.split("|")}
_ROLES["年期"] = _ROLES.pop("年")  # In a roster, 年 alone is more often part of a date.


@lru_cache(maxsize=256)
def _states(title: str, role: str) -> bool:
    """A column of years or of crop seasons may give both, as in 114年2期."""
    own = _ROLES.get(fold(title).removeprefix("投保").removeprefix("保險"))
    return own is not None and (own == "crop") == (role == "crop")


@lru_cache(maxsize=256)
def _named(role: str, text: str) -> Any:
    """Text that is not known for a crop, a year or a crop season states nothing."""
    if role == "year":
        term = re.match(r"(\d{2,4})(年.*[期作]|[-_/][12]$)", fold(text))
        return read_crop_year(text) or read_year(term[1] if term else text)
    if role == "season":
        return season_in(season_name(text)).removesuffix(WHOLE_YEAR)
    return text if crops_in(text) else ""


def cells_stating(entries: Sequence[Entry], role: str) -> Iterator[tuple[int, str, Any]]:
    """The row, from 1, and the column of each cell that states one, and what it states."""
    for row, entry in enumerate(entries, start=1):
        for title, text in entry.own:
            if _states(title, role) and (value := _named(role, text)):
                yield row, title, value


def other_season_rows(
    entries: Sequence[Entry], crop: str, year: int | None, crop_season: str
) -> dict[int, Problem]:
    """By row. Where the season does not say which it is, rows that disagree all wait."""
    found: dict[int, Problem] = {}
    for role, own in (("crop", crop), ("year", year), ("season", _named("season", crop_season))):
        cells = list(cells_stating(entries, role))
        rivals: set[Any] = {own} if own else {value for *_, value in cells}
        problems = {
            (title, value): _problem(role, title, value, own)
            for title, value in {cell[1:] for cell in cells}
            if not all(same_crop(value, x) if role == "crop" else value == x for x in rivals)
        }
        found |= {cell[0]: problems[cell[1:]] for cell in cells if cell[1:] in problems}
    return found


def _problem(role: str, title: str, value: Any, own: Any) -> Problem:
    other, own = (Year(each) if isinstance(each, int) else each for each in (value, own))
    if own:
        message = error(
            "roster-mixed",
            "This row is for {other}, but this season is {own}. Delete the row, or correct its "
            "“{column}” cell.",
            other=other,
            own=own,
            column=title,
        )
    else:
        message = error(
            "roster-mixed",
            "This row is for {other}, and other rows are not. Say which this season is ({title}).",
            other=other,
            title=SUBJECT_TITLES[role],
        )
    return Problem(OWN + title, message)
