"""Roster rows that say, in a column of the clerk's own, that they are another season's."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from cropins_gui.i18n import Text, Year
from cropins_gui.messages import error
from cropins_gui.policies.season_rows import OWN, Entry, Problem
from cropins_gui.sheets.cells import read_crop_year, read_year
from cropins_gui.sheets.crops import crops_in, same_crop
from cropins_gui.sheets.names import WHOLE_YEAR, fold, season_in, season_name
from cropins_gui.sheets.vocabulary import load_vocabulary

SUBJECT_TITLES = {"crop": Text("Crop"), "year": Text("Year"), "season": Text("Crop season")}
_SUBJECTS = load_vocabulary("season-subjects")
# A cell that is all the name of a cover: 加強型, 水稻收入保險(基本型), 香蕉收入保險.
_COVER = re.compile(r"(?:(\w{1,4}?)(?:收入)?保險|\w{0,4}?)[-(]?(?:(基本|加強)[型險]?)?\)?")
# Such a column says what else the farmer has, or had.
_BESIDES = re.compile("去年|[前上]一?[年期]|原|另|同時|加保|其他|曾")


@lru_cache(maxsize=256)
def states(title: str, role: str) -> bool:
    """Tell whether a column of this title gives the row's crop, year or crop season.

    A column of years or of crop seasons may give both, as in 114年2期. 年 alone is part of a date.
    """
    own = "" if title == "年" else _SUBJECTS.role(fold(title))
    return bool(own) and (own == "crop") == (role == "crop")


@lru_cache(maxsize=256)
def stated_in(text: str, role: str) -> Any:
    """Return the crop, year or crop season that a cell is known to name, or nothing."""
    if role == "year":
        term = re.match(r"(\d{2,4})(年.*[期作]|[-_/][12]$)", fold(text))
        return read_crop_year(text) or read_year(term[1] if term else text)
    if role == "season":
        return season_in(season_name(text)).removesuffix(WHOLE_YEAR)
    return text if crops_in(text) else ""


def cells_stating(entries: Sequence[Entry], role: str) -> Iterator[tuple[int, str, Any]]:
    """Find the cells that state a crop, a year or a crop season: row from 1, title and value."""
    for row, entry in enumerate(entries, start=1):
        for title, text in entry.own:
            if states(title, role) and (value := stated_in(text, role)):
                yield row, title, value


def other_season_rows(
    entries: Sequence[Entry], crop: str, year: int | None, crop_season: str, cover: str = ""
) -> dict[int, Problem]:
    """Find the rows, from 1, that are for another crop, year, crop season or cover.

    `cover` is the programme's name. Where the season does not say which it is, rows that
    disagree all wait.
    """
    found = _other_cover_rows(entries, crop, cover) if cover else {}
    for role, own in (("crop", crop), ("year", year), ("season", stated_in(crop_season, "season"))):
        cells = list(cells_stating(entries, role))
        competing: set[Any] = {own} if own else {value for *_, value in cells}
        problems = {
            (title, value): _problem(role, title, value, own)
            for title, value in {cell[1:] for cell in cells}
            if not all(same_crop(value, x) if role == "crop" else value == x for x in competing)
        }
        found |= {cell[0]: problems[cell[1:]] for cell in cells if cell[1:] in problems}
    return found


def _other_cover_rows(entries: Sequence[Entry], crop: str, cover: str) -> dict[int, Problem]:
    found = {}
    for row, entry in enumerate(entries, start=1):
        for title, text in (*entry.own, ("", entry.variety)):
            if ("基本" in text or "加強" in text or "保險" in text) and _is_other_cover(
                title, text, crop, cover
            ):
                problem = _problem("crop", title or str(Text("Type or variety")), text, cover)
                found[row] = problem if title else replace(problem, field="variety")
    return found


@lru_cache(maxsize=256)
def _is_other_cover(title: str, text: str, crop: str, cover: str) -> bool:
    if _BESIDES.search(title + text) or not (named := _COVER.fullmatch(fold(text))):
        return False
    if named[1] and crop and crops_in(named[1]) and not same_crop(named[1], crop):
        return True
    own = re.search("基本|加強", cover)
    return bool(named[2] and own and own[0] not in text)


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
