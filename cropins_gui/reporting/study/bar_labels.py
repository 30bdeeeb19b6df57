"""The names under a chart's bars."""

import textwrap
from collections.abc import Sequence

_FEW = 8


def wrapped_labels(names: Sequence[str]) -> Sequence[str]:
    """Break names into lines, so that every bar keeps its own. Many short ones run downwards."""
    if len(names) <= _FEW:
        return [_in_lines(name) for name in names]
    if all(len(name) <= 6 and not any(map(str.isascii, name)) for name in names):
        return ["\n".join(name) for name in names]
    return names


def _in_lines(name: str) -> str:
    if len(name) <= 4 or any(map(str.isascii, name)):
        return textwrap.fill(name, 11, break_long_words=False)
    return textwrap.fill(name, (len(name) + 1) // 2)
