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

NOT_OBSERVED = re.compile("基準|趨勢|預[估期測]|目標|保證|trend|expected|baseline|target", re.I)
PADDY = re.compile("[稻乾][穀谷]|paddy|rough", re.I)
MILLED = re.compile("糙米|白米|brown|milled", re.I)
GUST = re.compile("陣風|阵风|瞬間|瞬间|gust", re.I)
MEAN = re.compile(r"平均|\b(mean|average|avg)\b", re.I)
PEAK_RAIN = re.compile(r"最大|時雨量|小時|[單日]日?雨量|max|hour|daily", re.I)
_WHOLE_RAIN = re.compile("累[積計积计]|總|总|total|accum|cumul", re.I)
_OTHER_GOODS = re.compile(
    rf"{NOT_OBSERVED.pattern}|{MILLED.pattern}|[進出]口|外銷|零售|肥料|[投承]保|濕穀"
    r"|\b(retail|[ei][xm]port|insured|fertili[sz]er)"
)
# What a header may add without changing what is measured.
_PLAIN_WORDS = re.compile(
    rf"{COUNTY.pattern}|{CROP.pattern}|[當本今全該]?[年月日週旬期][度別份]?|平?均|加權|實際|實收|估計|調查|統計"
    r"|乾?稻?[穀谷]|產地|農場|農民所得|生產者|批發|果菜|市場|拍賣|交易|成交|銷售|收購|名目|消費者|居民|消費"
    r"|農?作物|農?產品|農業|果品|區域|地區|鄉鎮|縣市|全[國台縣鄉]|台灣|正常|生產|種植|栽培|收穫|單位|面積|數?量"
    r"|最[大高]|瞬間|累[積計]|颱風|陣風|風速|測站|[附]?近|合計|當地|農民|修正後?|共同運銷|鮮果"
    r"|[總值類間的之茶稻一地銷格市註貨货]"
)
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
        or (label.role in STORM_ROLES and _misfits_storm(label, headers[at], samples[at]))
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


def _misfits_storm(label: Label, header: str, cells: Sequence[Cell]) -> bool:
    """A mean wind is no peak gust, an hour's rain not the storm's, a total loss not a hectare's."""
    if label.role == "rain":
        return bool(PEAK_RAIN.search(header) and not _WHOLE_RAIN.search(header))
    if label.role == "loss":
        return not (label.unit or label.per) and bool(re.search("總|total", phrase(header)))
    # Forecasts give wind in Beaufort forces, which are whole numbers.
    speeds = [speed for speed in map(read_number, cells) if speed is not None]
    forces = speeds and not label.unit and all(s <= _BEAUFORT and s % 1 == 0 for s in speeds)
    return bool(forces or (MEAN.search(header) and not GUST.search(header)))
