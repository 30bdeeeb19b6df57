"""Options to plain JSON values and back, checked against their type annotations.

The same route reads a saved study, a TOML settings file and the text after `--set KEY=`.
"""

import json
import math
from dataclasses import MISSING, fields, is_dataclass
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, cast, get_args, get_origin, get_type_hints

from cropins_gui.i18n import Text
from cropins_gui.messages import Refusal, error

Options = TypeVar("Options")

_BOOLEANS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_EXPECTED = {
    bool: Text("true or false"),
    int: Text("a whole number"),
    float: Text("a number"),
    Decimal: Text("a number"),
    str: Text("text"),
    date: Text("a date such as 2024-10-31"),
}
_hints = cache(get_type_hints)


def to_plain(value: object) -> Any:
    """Turn options into values that JSON can hold."""
    if is_dataclass(value):
        return {field.name: to_plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, range):
        return [value.start, value.stop]
    if isinstance(value, tuple | list):
        return [to_plain(item) for item in value]
    return str(value) if isinstance(value, Decimal | date) else value


def from_plain(kind: type[Options], plain: object, key: str = "") -> Options:
    """Build `kind`, or refuse with the key at fault. A missing field takes its default."""
    return cast(Options, _convert(kind, plain, key))


def unknown_key(key: str, known: list[str]) -> Refusal:
    """Make the refusal of a key, which suggests the nearest known ones."""
    return Refusal(
        error(
            "unknown-setting",
            "There is no setting named {key}. Did you mean one of these: {known}?",
            key=key,
            known=get_close_matches(key.rpartition(".")[2], known, n=3, cutoff=0.3) or known,
        )
    )


def _bad(key: str, plain: object, expected: object) -> Refusal:
    return Refusal(
        error(
            "bad-setting",
            "The setting {key} cannot be “{value}”. It takes: {expected}.",
            key=key,
            value=str(plain)[:80],
            expected=expected,
        )
    )


def _convert(kind: Any, plain: object, key: str) -> object:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return _one_of(arguments, plain, key)
    if origin is Literal:
        for choice in arguments:
            if str(choice).lower() == str(plain).strip().lower():
                return choice
        raise _bad(key, plain, arguments)
    if origin is tuple:
        return _sequence(arguments, _unpacked(plain, key), key)
    if kind is range:
        return range(*cast(tuple[int, int], _sequence((int, int), plain, key)))
    if is_dataclass(kind):
        return _record(kind, _unpacked(plain, key), key)
    try:
        return _scalar(kind, plain)
    except (ValueError, KeyError, ArithmeticError):
        raise _bad(key, plain, _EXPECTED[kind]) from None


def _one_of(kinds: tuple[Any, ...], plain: object, key: str) -> object:
    if NoneType in kinds and (plain is None or (plain in ("", "none") and str not in kinds)):
        return None
    *first, last = (kind for kind in kinds if kind is not NoneType)
    if type(plain) in kinds:
        return _convert(type(plain), plain, key)
    for kind in first:
        try:
            return _convert(kind, plain, key)
        except Refusal:
            continue
    return _convert(last, plain, key)


def _unpacked(plain: object, key: str) -> object:
    """On the command line, a nested value is given as JSON."""
    if not (isinstance(plain, str) and plain.lstrip().startswith(("[", "{"))):
        return plain
    try:
        return json.loads(plain)
    except ValueError:
        raise _bad(key, plain, "JSON") from None


def _sequence(kinds: tuple[Any, ...], plain: object, key: str) -> tuple[object, ...]:
    any_length = kinds[-1] is Ellipsis
    items: list[object]
    if isinstance(plain, dict):
        items = list(plain.items())
    elif isinstance(plain, list | tuple):
        items = list(plain)
    elif isinstance(plain, str):
        text = plain.replace("，", ",").replace("、", ",")
        if not any_length:
            text = text.replace(":", ",")
        items = [part.strip() for part in text.split(",") if part.strip()]
    else:
        items = [plain]
    if any_length:
        kinds = kinds[:1] * len(items)
    if len(items) != len(kinds):
        raise _bad(key, plain, Text("{count} values with commas between", count=len(kinds)))
    return tuple(_convert(kind, item, key) for kind, item in zip(kinds, items, strict=True))


def _record(kind: Any, plain: object, key: str) -> object:
    if isinstance(plain, kind):
        return plain
    names = [field.name for field in fields(kind)]
    required = [
        field.name
        for field in fields(kind)
        if field.default is MISSING and field.default_factory is MISSING
    ]
    if not isinstance(plain, dict) or not plain.keys() >= set(required):
        raise _bad(key, plain, Text("a table with the keys {names}", names=required or names))
    hints = _hints(kind)
    values = {}
    for name, value in plain.items():
        place = f"{key}.{name}" if key else name
        if name not in names:
            raise unknown_key(place, names)
        values[name] = _convert(hints[name], value, place)
    return kind(**values)


def _scalar(kind: type, plain: object) -> object:
    if plain is None or isinstance(plain, dict | list | tuple):
        raise ValueError(plain)
    text = str(plain)
    if kind is str:
        return text
    if kind is bool:
        return _BOOLEANS[text.strip().lower()]
    if kind is date:
        return date.fromisoformat(text)
    number = kind(text)
    if not math.isfinite(number):
        raise ValueError(plain)
    return number
