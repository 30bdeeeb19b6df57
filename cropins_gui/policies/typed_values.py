"""Reading the areas, levels, lot numbers and conditions that a clerk types."""

import re
import unicodedata
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache

from cropins_gui.messages import Refusal, error
from cropins_gui.policies.money import AreaUnit, percent, plain
from cropins_gui.policies.programme import Programme, presets
from cropins_gui.pricing.contract import is_sum
from cropins_gui.sheets.cells import read_decimal
from cropins_gui.sheets.names import fold
from cropins_gui.sheets.units import exact_factor

CONDITIONS = {
    "有機": ("有機", "有机", "有機驗證", "有機轉型期", "轉型期", "organic"),
    "產銷履歷": ("產銷履歷", "产销履历", "產銷履歷驗證", "履歷", "tap", "traceable"),
    "鳳梨釋迦": ("鳳梨釋迦", "凤梨释迦", "atemoya"),
    "公糧": ("公糧", "公粮", "繳公糧", "繳售公糧", "繳交公糧", "申報公糧", "publicgrain"),
}
# They qualify a plot for the higher level of enhanced rice, and earn no preset's subsidy.
_NO_SUBSIDY = ("友善", "友善耕作", "友善環境耕作", "契作", "契作集團", "集團產區", "契作集團產區")
NOTHING = ("", "無", "无", "否", "-", "—", "一般", "none", "no", "n", "0", "false")
TICKS = ("是", "有", "v", "y", "yes", "1", "true", "o", "○", "✓", "✔", "√", "■")

_LIST = r"[,;、/+&]"
_LONGEST_RUN = 50  # Of lots in one row. A longer one is more likely a slip, as 1~234 for 1-234.
_SPARE_SPACE = re.compile(r"(?<!\d)\s+|\s+(?!\d)")


def _compact(text: str) -> str:
    """Spaces go, except between digits, where they may part two numbers."""
    text = unicodedata.normalize("NFKC", text).casefold().strip()
    return _SPARE_SPACE.sub("", text)


def _number(text: str) -> Decimal | None:
    """Not 4.5E+04: a spreadsheet that writes an exponent may have rounded the figure."""
    number = None if "e" in text else read_decimal(text)
    return number if number is not None and 0 <= number < 10**12 else None


def read_amount(text: str) -> Decimal:
    """A number that is not negative. 50萬 is 500,000."""
    digits, myriads = re.subn("[萬万]元?$", "", _compact(text))
    if (number := _number(digits)) is None:
        raise Refusal(error("bad-number", "“{text}” is not a number of zero or more.", text=text))
    return number * (10_000 if myriads else 1)


@lru_cache(maxsize=4096)
def read_area(text: str, unit: AreaUnit = "ha") -> Decimal:
    """Hectares, from such as 0.5, 3分 or 1甲2分. A bare number is in `unit`."""
    area = Decimal(0)
    if found := re.fullmatch(r"(?:([\d.]+)甲(?=[\d.]+分$))?([\d.,]+)(\D.*)?", _compact(text)):
        jia, number = _number(found[1] or "0"), _number(found[2])
        if jia is not None and number is not None:
            area = (jia * 10 + number) * (exact_factor(found[3] or unit, "ha") or 0)
    # To the square metre, as the land register has it: the area printed is the area charged.
    area = area.quantize(Decimal("0.0001"), ROUND_HALF_UP)
    if not area:
        raise Refusal(
            error(
                "bad-area",
                "“{text}” is not an area above zero. Write it as 0.5, 0.5 ha, 1.2 jia or 3 fen.",
                text=text,
            )
        )
    return area


@lru_cache(maxsize=256)
def read_level(text: str) -> float:
    """0.9 from 90%, 90 or 0.9; a fixed guarantee from 500,000 or 50萬."""
    compact = _compact(text)
    try:
        number = read_amount(compact.removesuffix("%"))
    except Refusal:
        number = Decimal(0)
    if compact.endswith("%") or (is_sum(number) and not is_sum(number / 100)):
        number /= 100
    if not number or (compact.endswith("%") and is_sum(number)):
        raise Refusal(
            error(
                "unknown-level",
                "“{text}” is not a level. Write a coverage such as 90%, or a fixed guarantee "
                "such as 500,000.",
                text=text,
            )
        )
    return round(float(number), 10)


def level_figure(text: str, programme: Programme) -> str:
    """95% from 優質, 優質加強型 or 優質(95%). Text that is no level's name comes back as it is."""
    for known in (programme, *presets().values()):
        for name, level in known.level_names:
            before, found, after = _compact(text).partition(name.casefold())
            rest = (before + after).strip(f"{known.name}型()-")
            if found and re.fullmatch(r"[\d.]+%", rest):
                return rest
            if found and not rest and known is programme:
                return percent(level) if level <= 1 else plain(level)
    return text


def read_levels(text: str) -> dict[str, tuple[float, ...]]:
    """A list of levels, as the settings `coverage` and `guarantees`."""
    text = unicodedata.normalize("NFKC", text)
    # A comma parts levels unless it groups thousands, which it does not in 90,100.
    comma = r",(?!\d{3}(?![\d%]))" if re.search(r"(?<!\d)(0\d\d|[2-9]\d\d|1[6-9]\d)", text) else ","
    parts = re.split(rf"[;、\s]+|{comma}", text)
    levels = tuple(sorted({read_level(part) for part in parts if part}))
    if not levels or is_sum(levels[0]) != is_sum(levels[-1]):
        raise Refusal(
            error("bad-levels", "Give either coverage levels or fixed amounts, not both.")
        )
    return {"guarantees": levels} if is_sum(levels[0]) else {"coverage": levels, "guarantees": ()}


@lru_cache(maxsize=256)
def read_share(text: str) -> Decimal:
    """0.6 from 60%, 60, 0.6 or 6成."""
    compact = _compact(text)
    if (number := _number(re.sub("[%成]$", "", compact))) is None:
        raise Refusal(error("bad-share", "“{text}” is not a share such as 60%.", text=text))
    if compact.endswith("成"):
        return number / 10
    return number / 100 if compact.endswith("%") or number > 1 else number


def read_lots(text: str) -> tuple[str, ...]:
    """Each lot in one spelling: 0123-0004, 01230004, 123-4 and 123之4 are all 123-4."""
    compact = _compact(text)
    if re.match(r"\d{4}-\d\d-\d\d", compact):
        raise Refusal(
            error(
                "bad-lot",
                "The lot number “{text}” is a date; Excel may have changed it. Type it again.",
                text=text,
            )
        )
    lots: list[str] = []
    for part in re.split(rf"{_LIST}|\s+", re.sub("地?[號号]", "", compact)):
        numbered = [one] if (one := _lot(part)) else _run_of_lots(part)
        lots += [f"{parent}-{child}" for parent, child in numbered] or [part]
    return tuple(dict.fromkeys(lot for lot in lots if lot))


def _lot(text: str) -> tuple[int, int] | None:
    # Five to seven digits are eight whose first zeros a spreadsheet dropped.
    found = re.fullmatch(r"(\d{1,4})(\d{4})", text) or re.fullmatch(
        r"(\d{1,6})(?:[-‐–—−之](\d{1,6}))?", text
    )
    return (int(found[1]), int(found[2] or 0)) if found else None


def _run_of_lots(text: str) -> list[tuple[int, int]]:
    """The lots of 5~7, 123-1~3 or 123-1~123-3. Any other run is compared as it was typed."""
    start, end = (*re.split("[~〜至到]", text, maxsplit=1), "")[:2]
    if not ((first := _lot(start)) and (last := _lot(end))):
        return []
    if first[1] and len(end) <= 4 and not last[1]:
        last = first[0], last[0]
    if first[0] == last[0] and last[1] - first[1] < _LONGEST_RUN:
        return [(first[0], child) for child in range(first[1], last[1] + 1)]
    if not (first[1] or last[1]) and last[0] - first[0] < _LONGEST_RUN:
        return [(parent, 0) for parent in range(first[0], last[0] + 1)]
    return []


def read_conditions(text: str, programme: Programme) -> tuple[str, ...]:
    """The programme's conditions that are claimed. A misspelling would cost the farmer money."""
    own = {_usual_name(condition): condition for condition in programme.conditions}
    own |= {_usual_name(condition): condition for condition in programme.excluded}
    claimed = []
    for word in re.split(_LIST, unicodedata.normalize("NFKC", text)):
        for part in [word] if _usual_name(word) in own else word.split():
            name = _usual_name(part)
            if name in own:
                claimed.append(own[name])
            elif name not in (*CONDITIONS, *NOTHING, *_NO_SUBSIDY):
                raise Refusal(
                    error(
                        "unknown-condition",
                        "“{text}” is not a subsidy condition. Leave it blank, or use {known}.",
                        text=part,
                        known=list(own.values() or CONDITIONS),
                    )
                )
    return tuple(claimed)


def _usual_name(condition: str) -> str:
    word = fold(condition)
    return next((name for name, others in CONDITIONS.items() if word in others), word)
