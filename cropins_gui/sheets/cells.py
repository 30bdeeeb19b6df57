"""Numbers, years and dates as people type them, and the address of a cell."""

import datetime
import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from math import isfinite
from typing import Any, Literal, NamedTuple

from cropins_gui.i18n import ROC_OFFSET
from cropins_gui.sheets.grid import Cell, Grid

# Stands in a grid for a formula that was saved without its result.
NO_STORED_VALUE = "#FORMULA!"

# NFKC turns ″ into two primes.
DITTO = frozenset(("〃", "同上", "仝上", "同前", "々", '"', "”", "′′", "''", "〞", "ditto"))

# The day that stands for each third of a month.
MONTH_THIRDS = {"上旬": "5", "中旬": "15", "下旬": "25"}

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\u00ad"))
_MISSING = re.compile(r"[-‐–—―─−.…_/]*|n/?a|n\.a\.|nan|null|none|無|无|缺|無資料|休市", re.I)
_PLAIN_NUMBER = re.compile(r"\d{1,20}(\.\d+)?", re.ASCII)  # Most cells, and far quicker to read.
# A zero in front may belong to a telephone number, or be the far side of a split one.
_PLAIN_LETTERS, _LEADING_ZERO = re.compile("[0-9.,]*"), re.compile(",0[0-9]")
_NUMBER = re.compile(
    r"(?:NT[$D]?|\$|¥)? ?([+-]?) ?"
    r"((?:[1-9]\d{0,2}(?:([, '’])\d{3})(?:\3\d{3})*|\d+)(?:\.\d*)?|\.\d+)([eE][+-]?\d+)? ?元?",
    re.ASCII | re.I,
)
_ERA = r"(?:中華民國|民國|民国|西元|公元|ROC)?"
_YEAR = re.compile(rf"{_ERA}(\d{{2,4}}|[12],\d{{3}})(?:\.0+)?(?:年度?|年期|年產)?(?:\((.+)\))?")
# Yearbooks give both calendars, and mark provisional and revised years.
_SECOND_YEAR = re.compile(r"(?:(?<=\d) |(?<=年) ?)((?:19|20)\d\d)$")
_YEAR_MARK = re.compile(r"(?:[*※]+|\((?:[pr]|初估|初步|修正|註\d*)\))$", re.I)
_CROP_YEAR = re.compile(r"(\d{2,4})年?[-/~](\d{2,4})(?:年[度期]?)?")
_YEAR_FIRST = re.compile(
    rf"{_ERA}(\d{{2,4}})(?:[-/.M]|年度?)(\d{{1,2}})(?:月份?|(?:[-/.]|月)(\d{{1,2}})日?)?"
)
_YEAR_LAST = re.compile(r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4})")
_TIME = re.compile(
    r"[ T]+(?:上午|下午)? ?\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[AP]M|Z|[+-]\d\d:?\d\d)?$"
    r"| ?\(.*\)$",
    re.I,
)
_NAMED_MONTH = re.compile(
    r"(?:(\d{1,2})[- ])?([a-z]{3,9})\.?[- ](?:(\d{1,2}),? )?(\d{4})", re.I | re.ASCII
)
_ENGLISH_MONTHS = re.findall(
    r"\w+", "january february march april may june july august september october november december"
)
_CHINESE_MONTHS = ["一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二"]
_EXCEL_EPOCH = datetime.date(1899, 12, 30)


class When(NamedTuple):
    """A western year, with the month and day where they are known, else 0."""

    year: int
    month: int = 0
    day: int = 0


@lru_cache(maxsize=4096)
def cell_text(cell: Cell) -> str:
    """Return a cell as trimmed text with half-width digits and single spaces; 12.0 is "12"."""
    if cell is None:
        return ""
    if not isinstance(cell, str):
        return f"{cell:.15g}"
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_INVISIBLE)
    return " ".join(cell.split())


def typed_text(cell: Cell) -> str:
    """Return a cell with every letter as typed, as names need: 神 (U+FA19) is not 神."""
    if not isinstance(cell, str):
        return cell_text(cell)
    if cell.isalnum():
        return cell
    return re.sub(r"[ \t\r\n\xa0]+", " ", cell.translate(_INVISIBLE)).strip()


def is_missing(cell: Cell) -> bool:
    """Tell whether the cell is empty or holds a mark for "no figure", such as a dash."""
    return cell is None or (isinstance(cell, str) and bool(_MISSING.fullmatch(cell_text(cell))))


def error_kind(text: str) -> Literal["formula", "error"] | None:
    """Tell whether a cell's text is a formula without its result, or an error such as #N/A."""
    if text == NO_STORED_VALUE or (
        re.match(r"=[A-Za-z(\d].*[-+*/)]", text) and re.search(r"[A-Z]\d", text)
    ):
        return "formula"
    return "error" if re.fullmatch(r"#[A-Z/0]+[!?]?|#+|Err:\d+", text) else None


def read_number(cell: Cell) -> float | None:
    """Read a finite number, or return None. Commas must group thousands: "1,5" is none."""
    if not isinstance(cell, str):
        return cell if cell is not None and isfinite(cell) else None
    value = float(_digits(cell) or "nan")
    return value if isfinite(value) else None


def plain_numbers(cells: list[Any]) -> list[float]:
    """Read many cells at once if all are bare numbers, as most columns are. Else return none."""
    kinds = set(map(type, cells))
    if kinds == {float}:
        return cells if isfinite(sum(cells)) else []
    joined = ",".join(["", *cells]) if kinds == {str} else "?"
    if not _PLAIN_LETTERS.fullmatch(joined) or _LEADING_ZERO.search(joined):
        return []
    try:
        return list(map(float, cells))
    except ValueError:
        return []


def read_decimal(cell: Cell) -> Decimal | None:
    """Read a number with exactly the digits that were typed, for money and areas."""
    if isinstance(cell, str) and _PLAIN_NUMBER.fullmatch(cell):
        return Decimal(cell)
    return None if read_number(cell) is None else Decimal(_digits(cell_text(cell)))


def _digits(text: str) -> str:
    match = _NUMBER.fullmatch(cell_text(text).replace("−", "-").removeprefix("'"))
    sign, digits, separator, exponent = match.groups("") if match else ("",) * 4
    return sign + digits.replace(separator, "") + exponent


def western_year(year: int) -> int | None:
    """Return the western year of 民國 35 to 189 or of 1900 to 2100, and else None."""
    if 35 <= year <= 189:
        return year + ROC_OFFSET
    return year if 1900 <= year <= 2100 else None


def read_year(cell: Cell) -> int | None:
    """Read the western year of 2018, 107, "107年", "民國107年" or "107年(2018)"."""
    text = _SECOND_YEAR.sub(r"(\1)", _YEAR_MARK.sub("", cell_text(cell)))
    match = _YEAR.fullmatch(text.replace(" ", "").removeprefix("'"))
    if not match:
        return None
    year = western_year(int(match[1].replace(",", "")))
    aside = read_year(match[2]) if match[2] else year
    return year if aside == year else None


def read_crop_year(cell: Cell) -> int | None:
    """Read the year in which a crop year such as 105/106 or 2016/17 ends."""
    match = _CROP_YEAR.fullmatch(cell_text(cell).replace(" ", ""))
    if not match or not str(int(match[1]) + 1).endswith(match[2]):
        return None
    return western_year(int(match[1]) + 1)


def read_month(cell: Cell) -> int | None:
    """Read the month of 3, "03", "3月", "三月" or "Mar"."""
    text = (
        cell_text(cell).replace(" ", "").lower().rstrip(".份").removesuffix("月").removesuffix(".0")
    )
    if text.isascii() and text.isdigit():
        return int(text) if len(text) <= 2 and 1 <= int(text) <= 12 else None
    for number, names in enumerate(zip(_ENGLISH_MONTHS, _CHINESE_MONTHS, strict=True), 1):
        if text == names[1] or (len(text) >= 3 and names[0].startswith(text)):
            return number
    return None


def read_when(cell: Cell, day_first: bool | None = None) -> When | None:
    """Read a year, a month or a day, in either calendar, or an Excel serial date.

    01/02/2024 is read only if `day_first` says which way round it is.
    """
    if (year := read_year(cell)) is not None:
        return When(year)
    if isinstance(cell, float) and not cell.is_integer() and not 20_000 <= cell < 73_000:
        return None  # As a number, 109.1 may be January or October.
    text = _TIME.sub("", cell_text(cell).removeprefix("'"))
    if named := _NAMED_MONTH.fullmatch(text):
        return _checked(named[4], read_month(named[2]) or 0, named[1] or named[3])
    text = text.replace(" ", "")
    if match := _YEAR_FIRST.fullmatch(text):
        return _checked(match[1], int(match[2]), match[3])
    if match := _YEAR_LAST.fullmatch(text):
        order = is_day_first(text) if day_first is None else day_first
        if order is None and int(match[1]) != int(match[2]):
            return None
        month, day = (match[2], match[1]) if order else (match[1], match[2])
        return _checked(match[3], int(month), day)
    return _read_digits(text)


def is_day_first(cell: Cell) -> bool | None:
    """Tell what a date such as 28/08/2006 proves about its column's order, if anything."""
    match = _YEAR_LAST.match(cell_text(cell))
    if not match or max(int(match[1]), int(match[2])) <= 12:
        return None
    return int(match[1]) > 12


def _read_digits(text: str) -> When | None:
    if re.fullmatch(r"\d{5}(\.\d+)?", text, re.ASCII) and 20_000 <= float(text) < 73_000:
        date = _EXCEL_EPOCH + datetime.timedelta(days=int(float(text)))
        return When(date.year, date.month, date.day)
    if not (text.isascii() and text.isdigit() and 4 <= len(text) <= 8):
        return None
    if len(text) <= 5 or (len(text) == 6 and text[:2] in ("19", "20")):
        return _checked(text[:-2], int(text[-2:]), None)
    return _checked(text[:-4], int(text[-4:-2]), text[-2:])


def _checked(written_year: str, month: int, day: str | None) -> When | None:
    year = western_year(int(written_year))
    try:
        date = datetime.date(year or 0, month, int(day or 1))
    except ValueError:
        return None
    return When(date.year, month, date.day if day else 0)


def column_letters(column: int) -> str:
    """Name a column as Excel does: 0 is "A" and 26 is "AA"."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def column_index(letters: str) -> int:
    """Number a column from its letters: "A" is 0 and "AA" is 26."""
    return sum((ord(letter) - 64) * 26**at for at, letter in enumerate(reversed(letters))) - 1


def address(row: int, column: int) -> str:
    """Name a cell as Excel does, from a row and a column that count from 0."""
    return f"{column_letters(column)}{row + 1}"


def sheet_place(grid: Grid) -> str:
    """Name a grid by its file and sheet."""
    return f"{grid.file}, {grid.sheet}" if grid.sheet else grid.file


def cell_place(grid: Grid, row: int, column: int) -> str:
    """Name a cell with its file and sheet, as in "yields.xlsx, 108年, C7"."""
    return f"{sheet_place(grid)}, {address(row, column)}"
