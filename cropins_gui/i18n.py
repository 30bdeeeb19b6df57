"""The language and the calendar in which text is shown.

Source strings are English. The catalogue is every file in `resources/locale/zh_TW`, merged.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal, localcontext
from functools import cache
from math import isfinite
from typing import Literal

from cropins_gui.paths import resource

Language = Literal["zh-TW", "en"]
Calendar = Literal["roc", "western"]

ROC_OFFSET = 1911


@dataclass
class Display:
    """The language and the calendar that are in use."""

    language: Language = "zh-TW"
    calendar: Calendar = "western"


display = Display()


@cache
def catalogue() -> dict[str, str]:
    """Load the Chinese translation of each English source string."""
    entries: dict[str, str] = {}
    for path in sorted(resource("locale", "zh_TW").glob("*.json")):
        entries.update(json.loads(path.read_text(encoding="utf-8")))
    return entries


def tr(template: str, /, **values: object) -> str:
    """Translate now. The template is always a literal, so that a test can find it."""
    return str(Text(template, **values))


def sentences(*parts: str) -> str:
    """Join sentences: with spaces in English, and with none in Chinese."""
    return ("" if display.language == "zh-TW" else " ").join(filter(None, parts))


def shown_year(year: int) -> int:
    """Convert a western year to the calendar in use."""
    return year - ROC_OFFSET if display.calendar == "roc" else year


def shown_day(day: date) -> str:
    """Write a date in the calendar in use, as 114/03/04."""
    return f"{shown_year(day.year)}/{day:%m/%d}"


class Text:
    """Text that is translated when shown, for constants and for results that outlive a switch.

    A value may be a `Text`, a `Year`, or a list or tuple, which is written out as a list.
    """

    def __init__(self, template: str, /, **values: object) -> None:
        self.template = template
        self.values = values

    def with_values(self, **values: object) -> "Text":
        return Text(self.template, **{**self.values, **values})

    def brief(self) -> str:
        """For one line on screen: a list that would fill it is cut to its first few."""
        short: dict[str, str] = {}
        for key, value in self.values.items():
            if isinstance(value, Text):
                short[key] = value.brief()
            elif isinstance(value, list | tuple) and len(listed(value)) > _BRIEF_LETTERS:
                short[key] = listed(value, _BRIEF_LIST)
        return str(self.with_values(**short))

    def __str__(self) -> str:
        template = self.template
        if display.language == "zh-TW":
            template = catalogue().get(template, template)
        return template.format_map({key: _shown(value) for key, value in self.values.items()})

    def __repr__(self) -> str:
        return f"Text({self.template!r}, **{self.values!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Text) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(repr(self))


@dataclass(frozen=True)
class Year:
    """A western year inside a `Text`, shown in the user's calendar."""

    western: int

    def __str__(self) -> str:
        return str(shown_year(self.western))


def half_up(value: float | Decimal, spec: str) -> str:
    """Format a number as the counter and Excel round it. Python sends a half to the even digit."""
    # Most money is whole, and a context is slow to enter.
    whole = isinstance(value, Decimal) and value == value.to_integral_value()
    if whole or not spec.endswith(("f", "%")) or not isfinite(value):
        return format(value, spec)
    with localcontext(rounding=ROUND_HALF_UP):
        return format(value if isinstance(value, Decimal) else Decimal(f"{value:.15g}"), spec)


@dataclass(frozen=True)
class _Figure:
    value: float | Decimal

    def __format__(self, spec: str) -> str:
        return half_up(self.value, spec)


_LONGEST_LIST, _BRIEF_LIST, _BRIEF_LETTERS = 12, 3, 40


def _shown(value: object) -> object:
    if isinstance(value, float | Decimal):
        return _Figure(value)
    return listed(value) if isinstance(value, list | tuple) else value


def listed(value: Sequence[object], most: int = _LONGEST_LIST) -> str:
    """Write items as a list in a sentence, cut after `most` of them."""
    separator = "、" if display.language == "zh-TW" else ", "
    items = separator.join(str(item) for item in value[:most])
    if len(value) <= most:
        return items
    return tr("{items} … ({count} in all)", items=items, count=len(value))
