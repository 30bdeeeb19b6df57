"""Reading the areas, levels, lot numbers and conditions that a clerk types."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache
from itertools import pairwise

from cropins_gui.messages import Refusal, error
from cropins_gui.policies.identity import masked
from cropins_gui.policies.money import AreaUnit, percent, plain
from cropins_gui.policies.name_matching import variety_named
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
    "友善耕作": ("友善耕作", "友善", "友善環境耕作", "友善環境"),
    "契作集團產區": ("契作集團產區", "契作", "契作集團", "集團產區", "稻米產銷契作集團產區"),
}
NOTHING = (
    *("", "無", "无", "否", "沒有", "不適用", "一般", "-", "—", "x", "×", "✗", "✘", "╳", "□"),
    *("none", "no", "n", "n/a", "0", "false"),
)
TICKS = ("是", "有", "v", "y", "yes", "1", "true", "o", "○", "✓", "✔", "√", "■")

# Ways of farming that earn nothing, and that a clerk writes so as to leave no blank.
_NO_CONDITION = ("慣行", "傳統", "普通", "一般農戶", "一般農民", "conventional")
_AROUND_A_CONDITION = re.compile(r"^(?:包?含|已?取得|通過)|(?:驗證|認證|標章|農業|農法|栽培|耕作)$")
_NUMERALS = {letter: value for value, letter in enumerate("零一二三四五六七八九")} | {"兩": 2}
_NUMERAL = re.compile(
    "(?:([一二三四五六七八九])?(十))([一二三四五六七八九])?|[一二兩三四五六七八九]"
)
_GUESS = re.compile(
    r"[一二兩三四五六七八九\d][一二兩三四五六七八九]|[一二兩三四五六七八九十]\d|\d十|十.?十"
)
_BETWEEN_LOTS = r"[,;、/+&。及與和跟暨\s]+"
# A count of the lots, or a word that says that only a part of one is meant.
_AROUND_LOTS = re.compile(
    r"地?[號号]|[等共計]+(?:[\d一二兩三四五六七八九十]+筆)?(?:土地)?|\([\d一二兩三四五六七八九十]+筆\)"
    r"|之?一?部[分份]|之?[內内]|[()]"
)
_LONGEST_RUN = 50  # Of lots in one row. A longer one is more likely a slip, as 1~234 for 1-234.
# A 厘 is a tenth of a 分, and a 毛 a tenth of that.
_PARTS_OF_A_FEN = {"厘": 10, "釐": 10, "毛": 100, "毫": 100}
_SPARE_SPACE = re.compile(r"(?<!\d)\s+|\s+(?!\d)")


def _compact(text: str) -> str:
    """Fold a text and drop its spaces, except between digits, where they may part two numbers."""
    text = unicodedata.normalize("NFKC", text).casefold().strip()
    return _SPARE_SPACE.sub("", text)


def _number(text: str) -> Decimal | None:
    """Not 4.5E+04: a spreadsheet that writes an exponent may have rounded the figure."""
    number = None if "e" in text else read_decimal(text)
    return number if number is not None and 0 <= number < 10**12 else None


def read_amount(text: str) -> Decimal:
    """Read a number that is not negative. 50萬 is 500,000."""
    digits, myriads = re.subn("[萬万]元?$", "", _compact(text))
    if (number := _number(digits)) is None:
        raise Refusal(
            error("bad-number", "“{text}” is not a number of zero or more.", text=masked(text))
        )
    return number * (10_000 if myriads else 1)


def in_digits(text: str) -> str:
    """Write each Chinese numeral from 一 to 九十九 in digits."""

    def digits(found: re.Match[str]) -> str:
        if not found[2]:
            return str(_NUMERALS[found[0]])
        return str(_NUMERALS[found[1] or "一"] * 10 + _NUMERALS[found[3] or "零"])

    return _NUMERAL.sub(digits, text)


def _hectares_in(unit: str) -> Decimal:
    """Zero for what is no unit of area."""
    if parts := _PARTS_OF_A_FEN.get(unit):
        return _hectares_in("分") / parts
    return exact_factor(unit, "ha") or Decimal(0)


def _hectares(text: str, unit: str) -> Decimal:
    """Add up terms in ever smaller units. Zero for a text that is no such sum."""
    if (number := _number(text)) is not None:
        return number * _hectares_in(unit)
    # 3分半 and 3分5 are both 3.5 分, and 1甲2 is 1.2 甲.
    text = re.sub(r"^半", "0.5", text).removesuffix("地")
    text = re.sub(
        r"(?<![\d.])(\d+)([甲分])(?:半|(\d))$", lambda m: f"{m[1]}.{m[3] or 5}{m[2]}", text
    )
    terms = re.findall(r"([\d.,]+)(m\^?2|[^\d.,]+)", text)
    sizes = [_hectares_in(name) for _, name in terms]
    numbers = [number for figure, _ in terms if (number := _number(figure)) is not None]
    is_whole = "".join(map("".join, terms)) == text and len(numbers) == len(terms) and all(sizes)
    if not (is_whole and all(larger > smaller for larger, smaller in pairwise(sizes))):
        return Decimal(0)
    parts = [number * size for number, size in zip(numbers, sizes, strict=True)]
    # In 0.5公頃5000平方公尺 the second term says the first again, and is no further land.
    adds_up = all(number % 1 == 0 for number in numbers[:-1]) and all(
        part < size for part, size in zip(parts[1:], sizes, strict=False)
    )
    return sum(parts, Decimal(0)) if adds_up else Decimal(0)


@lru_cache(maxsize=4096)
def read_area(text: str, unit: AreaUnit = "ha") -> Decimal:
    """Read hectares from such as 0.5, 3分半 or 一甲二分. A bare number is in `unit`."""
    compact = _compact(text)
    # Two numerals side by side, as in 兩三分, are a guess. One alone may be a dash, as 一 is.
    is_guess = _GUESS.search(compact) or _NUMERAL.fullmatch(compact)
    area = Decimal(0) if is_guess else _hectares(in_digits(compact), unit)
    # To the square metre, as the land register has it: the area printed is the area charged.
    area = area.quantize(Decimal("0.0001"), ROUND_HALF_UP)
    if not area:
        raise Refusal(
            error(
                "bad-area",
                "“{text}” is not an area above zero. Write it as 0.5, 0.5 ha, 1.2 jia or 3 fen.",
                text=masked(text),
            )
        )
    return area


@lru_cache(maxsize=256)
def read_level(text: str) -> float:
    """Read 0.9 from 90%, 90 or 0.9; a fixed guarantee from 500,000 or 50萬."""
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
                text=masked(text),
            )
        )
    return round(float(number), 10)


def split_level(text: str, programme: Programme) -> tuple[str, str]:
    """Split a level's cell into its figure and its type: 優質(95%) gives 95% and 優質.

    Either may be blank. A text that names no type, and no level of the programme, stays whole.
    """
    compact = _compact(text)
    figure = found[0] if (found := re.search(r"[\d.]+%", compact)) else ""
    name = compact.replace(figure, "").strip("()-:,、")
    if not name or read_decimal(name) is not None:
        return text, ""
    if own := variety_named(name, dict(programme.level_names), programme.insured_crop):
        level = dict(programme.level_names)[own]
        return figure or (plain(level) if is_sum(level) else percent(level)), ""
    if variety := variety_named(name, programme.variety_names, programme.insured_crop):
        return figure, variety
    # The figure beside another programme's word is still a level.
    others = (name for preset in presets().values() for name in preset.variety_names)
    return (figure if figure and variety_named(name, others, "") else text), ""


def read_levels(text: str) -> dict[str, tuple[float, ...]]:
    """Read a list of levels, as the settings `coverage` and `guarantees`."""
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
    """Read 0.6 from 60%, 60, 0.6 or 6成."""
    compact = _compact(text)
    if (number := _number(re.sub("[%成]$", "", compact))) is None:
        raise Refusal(error("bad-share", "“{text}” is not a share such as 60%.", text=masked(text)))
    if compact.endswith("成"):
        return number / 10
    return number / 100 if compact.endswith("%") or number > 1 else number


def read_lots(text: str) -> tuple[str, ...]:
    """Read each lot into one spelling: 0123-0004, 01230004, 123-4 and 123之4 are all 123-4."""
    compact = _compact(text)
    if re.match(r"\d{4}-\d\d-\d\d", compact):
        raise Refusal(
            error(
                "bad-lot",
                "The lot number “{text}” is a date; Excel may have changed it. Type it again.",
                text=masked(text),
            )
        )
    lots: list[str] = []
    listed = re.split(
        _BETWEEN_LOTS, _AROUND_LOTS.sub(" ", re.sub("地?[號号](?=[-之~至到])", "", compact))
    )
    for part in (part for joined in listed for part in _split_at_stops(joined)):
        numbered = [one] if (one := _lot(part)) else _run_of_lots(part)
        lots += [f"{parent}-{child}" for parent, child in numbered] or [part]
    return tuple(dict.fromkeys(lot for lot in lots if lot)) or (compact,)


def _split_at_stops(text: str) -> list[str]:
    """412.413 and 12-1.12-2 are two lots, but 412.1 and 0412.0000 are a lot and its child."""
    parts = text.strip(".").split(".")
    if len(parts) == 2 and all(part.isdecimal() and len(part) <= 4 for part in parts):
        parent, child = (part.lstrip("0") for part in parts)
        if len(child) < min(len(parent), 3):
            return ["-".join(parts)]
    return parts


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
    """Read which of the programme's conditions are claimed. An unknown word is refused.

    A misspelling would otherwise cost the farmer money, and 有機(申請中) would earn it.
    """
    own = {_usual_name(word): word for word in (*programme.conditions, *programme.excluded)}
    known = {*own, *CONDITIONS, *NOTHING, *_NO_CONDITION, *map(fold, programme.variety_names)}
    claimed = []
    for words in [text] if fold(text) in NOTHING else _condition_words(text, own):
        name = _usual_name(words)
        if name not in known:
            name = _usual_name(_AROUND_A_CONDITION.sub("", fold(words)) or words)
        if name in own:
            claimed.append(own[name])
        elif name not in known and _usual_name(re.sub("^[非未無不]", "", name)) not in known:
            raise Refusal(
                error(
                    "unknown-condition",
                    "“{text}” is not a subsidy condition. Leave it blank, or use {known}.",
                    text=masked(words),
                    known=list(own.values() or CONDITIONS),
                )
            )
    return tuple(dict.fromkeys(claimed))


def _condition_words(text: str, own: Collection[str]) -> Iterator[str]:
    for listed in re.split(r"[,;、/+&]", unicodedata.normalize("NFKC", text)):
        if _usual_name(listed) in own:
            yield listed
        elif re.search(r"\((?:無|否|x|no?)\)", listed, re.IGNORECASE):
            yield listed  # The bracket denies the word before it, so the two stay together.
        else:
            yield from re.split(r"[\s()及]+", listed)


def _usual_name(condition: str) -> str:
    word = fold(condition)
    return next((name for name, others in CONDITIONS.items() if word in others), word)
