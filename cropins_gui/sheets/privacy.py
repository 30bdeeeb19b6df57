"""Which cells may say who somebody is, and which cannot."""

import re
from collections.abc import Sequence
from functools import lru_cache

from cropins_gui.sheets.cells import cell_text, is_missing, read_month, read_when
from cropins_gui.sheets.crops import crop_named
from cropins_gui.sheets.grid import Cell
from cropins_gui.sheets.names import COUNTY, HAN, MARKET, SEASON, is_total, is_whole, phrase
from cropins_gui.sheets.units import read_measure
from cropins_gui.sheets.word_lists import NAME_WORDS, word_file

# Stands for text that was not kept, so that the cell is still neither empty nor a figure.
MASK = "?"
# A national ID or resident number, whole or starred; a telephone or account number; an e-mail.
IDENTIFIER = re.compile(
    r"(?<![a-z])[a-z] ?[\da-d*][\d*x]{8}(?!\d)|(?<![\d./-])(?:\(?0|\+886)\d(?:[-() ]{0,2}\d){6,}"
    r"|(?<![\d.])\d{10,}|\S+@\S+\.\w+",
    re.I | re.ASCII,
)
_SURNAMES = word_file("name")["surnames"]
NAME = re.compile(rf"[{_SURNAMES}][{HAN}○O*]{{1,2}}|[A-Z][a-z]+,? [A-Z][a-z]+(-\w+)?")
_SPELT = re.compile(
    r"[約近]?[\d.一二兩三四五六七八九十]+[\d.零一二兩三四五六七八九十百千萬]*[多餘]?"
)
_FORMULA = re.compile(r"=?[a-z]+\((?:[a-z]+\(|[a-z]{0,2}\d|[-+*/=,.:$()])+\)")
_PLACE = re.compile(rf"(?:{COUNTY.pattern})(?:[{HAN}]{{1,3}}[鄉鎮市區])?|[{HAN}]{{1,3}}[鄉區]")


def is_personal(cell: Cell) -> bool:
    """Tell whether a header belongs to a list of people, which must never be kept with a study."""
    return len(cell_text(cell)) < 20 and bool(NAME_WORDS["personal"].search(phrase(cell)))


def identifies(cell: Cell) -> bool:
    """Tell whether a cell holds an ID, telephone or account number. A long figure is none."""
    if not isinstance(cell, str) or re.fullmatch(r"[1-9]\d*(\.\d*)?|0\.\d*", cell):
        return False
    return bool(IDENTIFIER.search(cell_text(cell)))


@lru_cache(maxsize=65_536)
def is_harmless(cell: Cell) -> bool:
    """Tell whether a cell names nobody: it is a figure, a date, even mistyped, or a known word."""
    if not isinstance(cell, str):
        return cell is None or abs(cell) < 1e8 or not float(cell).is_integer()
    words = phrase(cell)
    if identifies(cell) or re.fullmatch(r"\d{9,}", words):
        return False
    if _FORMULA.fullmatch(words) or sum(map(str.isalpha, NAME_WORDS["plain"].sub("", words))) <= 1:
        return True
    known = (is_missing, is_total, is_whole, read_when, read_month, read_measure, crop_named)
    return any(test(words) for test in known) or any(
        pattern.fullmatch(words) for pattern in (SEASON, MARKET, _PLACE, _SPELT)
    )


def may_name_somebody(text: str) -> bool:
    """Tell whether a text holds a personal number or starts like a person's name."""
    return identifies(text) or bool(NAME.match(text) and not is_harmless(text))


def may_list_people(header: str, cells: Sequence[Cell]) -> bool:
    """Tell whether a column that has no role could be one of names or of personal numbers."""
    if (
        is_personal(header)
        or NAME_WORDS["of_people"].search(phrase(header))
        or any(map(identifies, cells))
    ):
        return True
    texts = {cell_text(cell) for cell in cells if not is_harmless(cell)}
    return 2 * sum(map(may_name_somebody, texts)) > len(texts)
