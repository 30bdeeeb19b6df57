"""Crops that are known by name, so that a title or a header can keep two of them apart."""

import re
from functools import lru_cache

from cropins_gui.sheets.names import fold, listed_name, phrase
from cropins_gui.sheets.word_lists import word_file

_WORDS = word_file("crop")
_LETTERS: dict[str, str] = _WORDS["letters"]
_GROUPS = frozenset[str](_WORDS["groups"])
_PARENT = {variety: crop for crop, names in _WORDS["varieties"].items() for variety in names}
_NAMED = {name: crop for crop, others in _WORDS["crops"].items() for name in (crop, *others)}
_USUAL: dict[str, str] = {name.replace(" ", ""): crop for name, crop in _NAMED.items()}
_SPELLINGS = sorted(_NAMED, key=len, reverse=True)
_ENGLISH = "|".join(name.replace(" ", "[ -]?") for name in _SPELLINGS if name.isascii())
_CHINESE = "|".join(name for name in _SPELLINGS if not name.isascii())
# For text that has been through `phrase`.
CROP = re.compile(rf"{_CHINESE}|(?<![a-z])(?:{_ENGLISH})(?:e?s)?(?![a-z])")


def _usual(name: str) -> str:
    key = re.sub("[ -]", "", name)
    return _USUAL.get(key) or _USUAL.get(key.removesuffix("s")) or _USUAL[key[:-2]]


def crops_in(text: str, groups: bool = False) -> set[str]:
    """Return the usual name of each crop that the text mentions; a variety hides its crop.

    A group such as 果品 counts only if asked for, since a title that names one may be over any of
    its crops.
    """
    words = phrase(text)
    found = {_LETTERS[words]} if words in _LETTERS else set(map(_usual, CROP.findall(words)))
    found -= {_PARENT.get(name) for name in found}
    return (found - _GROUPS) or (found if groups else set())


@lru_cache(maxsize=4096)
def crop_named(text: str) -> str:
    """Return the usual name, if the whole text is the name of a crop or of a group of crops."""
    return _usual(words) if CROP.fullmatch(words := phrase(text)) else _LETTERS.get(words, "")


@lru_cache(maxsize=4096)
def crop_key(name: str) -> str:
    """Return a key that is equal for two spellings of a crop, but not for its variety."""
    return crop_named(name) or fold(name)


def is_group(name: str) -> bool:
    """Tell whether a name is that of a group of crops, as 果品 or 蔬菜類 is."""
    return crop_named(name.removesuffix("類")) in _GROUPS


def is_tree(name: str) -> bool:
    """Tell whether a crop stands for years before it first bears."""
    return any(_PARENT.get(crop, crop) in _WORDS["trees"] for crop in crops_in(name))


def same_crop(one: str, other: str) -> bool:
    """Tell whether two names, or titles that hold them, can mean the same crop.

    番荔枝 is 釋迦, and so is its variety 鳳梨釋迦; but 鳳梨釋迦 is neither 大目釋迦 nor 鳳梨. A
    crop that is not listed here matches its own name, with or without a variety after it. An
    empty name matches nothing.
    """
    first, second = (crops_in(crop_named(name) or name) for name in (one, other))
    if first and second:
        return any(a in (b, _PARENT.get(b)) or b == _PARENT.get(a) for a in first for b in second)
    short, long = sorted((re.split(r"[ \-(),]+", _words(name)) for name in (one, other)), key=len)
    return any(short) and (short == long[: len(short)] or fold(one) == fold(other))


def _words(name: str) -> str:
    return " ".join(map(fold, listed_name(name).rstrip(")").split()))
