"""National ID and resident certificate numbers: checking them, and keeping them out of sight."""

import re

from cropins_gui.sheets.names import fold

# A letter stands for its place in this order, counted from 10.
_LETTERS = "abcdefghjklmnpqrstuvxywzio"
_WEIGHTS = (1, 9, 8, 7, 6, 5, 4, 3, 2, 1, 1)
# The second character is 1 or 2 for a citizen. A resident has 8 or 9, or A to D before 2021.
_ID = re.compile(r"[a-z][1289a-d][0-9]{8}")
_ONE_DIGIT_OFF = re.compile(r"[a-z][1289](?:[0-9]{7}|[0-9]{9})")
# Wider than `_ID`, since a mistyped number gives away nearly as much as the right one.
_LIKE_AN_ID = re.compile(
    r"(?<![A-Za-zＡ-Ｚａ-ｚ\d])[A-Za-zＡ-Ｚａ-ｚ]{1,2}[ -]?\d(?:-?\d){7,9}(?!\d)"
)
_SHOWN = 3


def id_key(text: str) -> str:
    """Return a key that is equal however an ID is cased or spaced."""
    key = fold(text)
    return joined if _ID.fullmatch(joined := key.replace("-", "")) else key


def is_national_id(text: str) -> bool:
    """Tell whether a text has the form of a national ID or a resident number."""
    return bool(_ID.fullmatch(id_key(text)))


def fails_check_digit(text: str) -> bool:
    """Tell whether a text has the form of an ID, and a last digit that does not fit the rest."""
    if not _ID.fullmatch(key := id_key(text)):
        return False
    second = _LETTERS.index(key[1]) % 10 if key[1].isalpha() else int(key[1])
    digits = (*divmod(_LETTERS.index(key[0]) + 10, 10), second, *map(int, key[2:]))
    return sum(digit * weight for digit, weight in zip(digits, _WEIGHTS, strict=True)) % 10 != 0


def has_wrong_length(text: str) -> bool:
    """Tell whether a text would have the form of an ID with one digit more or fewer."""
    return bool(_ONE_DIGIT_OFF.fullmatch(id_key(text)))


def masked(text: str) -> str:
    """Hide the middle of every ID in a text: A123456789 becomes A12****789."""

    def hidden(found: re.Match[str]) -> str:
        whole = re.sub("[ -]", "", found[0])
        return whole[:_SHOWN] + "*" * (len(whole) - 2 * _SHOWN) + whole[-_SHOWN:]

    return _LIKE_AN_ID.sub(hidden, text)
