"""What Excel allows in a cell, and in the name of a sheet."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import isfinite
from typing import cast

from cropins_gui.i18n import shown_year
from cropins_gui.reporting.model import Format, Value

EXCEL_ROWS = 1_048_576
LONGEST_TEXT = 32_767
MOST_PAGE_BREAKS = 1_026
_LONGEST_NAME = 31
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


@dataclass(frozen=True)
class Formula:
    """One that a user typed in Excel, with its last result. The program writes none of its own."""

    text: str
    result: "Plain"


Plain = str | float | Formula | None


def cut(text: str, length: int) -> str:
    """Shorten text to a length in UTF-16, where a rare Chinese letter takes two places."""
    if 2 * len(text) <= length:
        return text
    return text.encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore")


def safe_text(text: str) -> str:
    """Replace the characters that XML forbids, and guard against Excel's `_x000D_` escapes."""
    return cut(_LOOKS_ESCAPED.sub("_x005F_", _NOT_XML.sub("\ufffd", text)), LONGEST_TEXT)


def sheet_name(title: str, taken: Iterable[str]) -> str:
    """Make an unused sheet name that is as near to `title` as Excel allows.

    Excel allows 31 characters, none of []:*?/\\, no outer apostrophe and not "History".
    """
    base = re.sub(r"[\[\]:*?/\\\s]+", " ", safe_text(title)).strip("' ") or "Sheet"
    used = {name.casefold() for name in taken} | {"history"}
    name, count = cut(base, _LONGEST_NAME).strip("' "), 1
    while name.casefold() in used:
        count += 1
        name = f"{cut(base, _LONGEST_NAME - 5)} {count}"
    return name


def cell_values(values: Sequence[Value], format: Format) -> list[Plain]:
    """Convert one column's values to what their cells store."""
    kinds = set(map(type, values))
    if kinds == {str}:
        return [cast(str, value) or None for value in values]
    if kinds == {Decimal} and format.kind in ("number", "percent"):
        return [n if isfinite(n) else None for n in map(float, cast(Sequence[Decimal], values))]
    return [cell_value(value, format) for value in values]


def cell_value(value: Value, format: Format) -> Plain:
    """Convert a value to what its cell stores. A blank or a NaN leaves the cell empty."""
    if isinstance(value, str):
        return value or None
    if value is None or not isfinite(number := float(value)):
        return None
    if format.kind == "text":
        return str(value)
    return shown_year(int(value)) if format.kind == "year" else number


def number_format(format: Format) -> str:
    """Give Excel's code for a format."""
    decimals = "." + "0" * format.decimals if format.decimals else ""
    return {"text": "@", "year": "0", "number": f"#,##0{decimals}", "percent": f"0{decimals}%"}[
        format.kind
    ]
