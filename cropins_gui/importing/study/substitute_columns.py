"""Columns that may not hold quite what their role asks for. They are used, and pointed out."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from cropins_gui.sheets.cells import read_number
from cropins_gui.sheets.crops import CROP
from cropins_gui.sheets.grid import Cell
from cropins_gui.sheets.headers import Label
from cropins_gui.sheets.names import COUNTY, HAN, MARKET, is_place, listed_name, phrase
from cropins_gui.sheets.roles import STORM_ROLES, VALUE_ROLES, Role
from cropins_gui.sheets.titles import Context, quantities_in
from cropins_gui.sheets.word_lists import HISTORY_WORDS

_OTHER_GOODS = re.compile(
    "|".join(HISTORY_WORDS[key].pattern for key in ("not_observed", "milled", "other_goods"))
)
_PLAIN_WORDS = re.compile("|".join(each.pattern for each in (COUNTY, CROP, HISTORY_WORDS["plain"])))
_BEAUFORT = 17


def substitute_columns(
    labels: Mapping[int, Label],
    headers: Mapping[int, str],
    named: Mapping[int, str],
    samples: Mapping[int, Sequence[Cell]],
    context: Context,
) -> set[int]:
    """Return the columns whose headers or titles say more than their roles do.

    `named` are the columns whose headers tell one region or series from another.
    """
    figures = {at: label for at, label in labels.items() if label.role in VALUE_ROLES}
    # A word that goes with several figures, as in 薏苡面積 and 薏苡產量, is their crop.
    shared = Counter(label.name for label in figures.values())
    titled = _qualified_by_title(context, headers)
    return {
        at
        for at, label in figures.items()
        if label.role in titled
        or (label.role in STORM_ROLES and _is_wrong_for_storms(label, headers[at], samples[at]))
        or (at not in named and _OTHER_GOODS.search(phrase(label.name)))
        or (at not in named and shared[label.name] == 1 and says_more(label.name))
    }


def says_more(rest: str) -> bool:
    """Tell whether the rest of a header holds Chinese that is not understood, as 每箱價格 does."""
    if is_place(rest) or MARKET.fullmatch(listed_name(rest)):
        return False
    return bool(re.search(f"[{HAN}]", _PLAIN_WORDS.sub("", phrase(rest))))


def _qualified_by_title(context: Context, headers: Mapping[int, str]) -> set[Role]:
    """A title such as 基準產量 speaks for the columns, unless one of them has the same word."""
    text = next(filter(quantities_in, context.texts), "")
    words = phrase(" ".join(headers.values()))
    return {
        role
        for found in re.finditer(rf"({_OTHER_GOODS.pattern}) ?\w{{0,4}}?(量|價|yield|price)", text)
        if found[1] not in words
        for role in quantities_in(found[0])
    }


def _is_wrong_for_storms(label: Label, header: str, cells: Sequence[Cell]) -> bool:
    """A mean wind is no peak gust, an hour's rain not the storm's, a total loss not a hectare's."""
    if label.role == "rain":
        return bool(
            HISTORY_WORDS["peak_rain"].search(header)
            and not HISTORY_WORDS["whole_rain"].search(header)
        )
    if label.role == "loss":
        return not (label.unit or label.per) and bool(re.search("總|total", phrase(header)))
    # Forecasts give wind in Beaufort forces, which are whole numbers.
    speeds = [speed for speed in map(read_number, cells) if speed is not None]
    forces = speeds and not label.unit and all(s <= _BEAUFORT and s % 1 == 0 for s in speeds)
    return bool(
        forces
        or (HISTORY_WORDS["mean"].search(header) and not HISTORY_WORDS["gust"].search(header))
    )
