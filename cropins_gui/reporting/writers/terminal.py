"""Sections as aligned text. Charts are left out."""

import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import ROUND_HALF_UP, Decimal, localcontext
from functools import cache
from unicodedata import east_asian_width

from cropins_gui.reporting.model import Column, Fields, Format, Section, Table, Value

_HIGH = re.compile("[^\x00-\u10ff]")  # No letter before these is wide.
_SURELY_WIDE = re.compile("[\u4e00-\u9fff\uff01-\uff60]+")
_ASCII_OR_WIDE = re.compile("[\x00-\x7f\u4e00-\u9fff\uff01-\uff60]*")


def text_width(text: str) -> int:
    """Measure text in columns of a terminal or a sheet, where a Chinese character takes two."""
    if text.isascii():
        return len(text)
    if _ASCII_OR_WIDE.fullmatch(text):  # Each wide letter is three bytes.
        return (len(text) + len(text.encode())) // 2
    rest = _SURELY_WIDE.sub("", text)
    return 2 * len(text) - len(rest) + sum(map(_is_wide, _HIGH.findall(rest)))


@cache
def _is_wide(letter: str) -> bool:
    return east_asian_width(letter) in "WF"


def as_text(sections: Iterable[Section]) -> str:
    """Write the sections for a terminal."""
    lines = []
    for section in sections:
        title = f"== {section.title} == {section.label()}".rstrip()
        lines += [title, *section.heading.splitlines(), ""]
        for block in section.blocks:
            if isinstance(block, str):
                lines += [block, ""]
            elif isinstance(block, Fields):
                lines += [*block.lines(), ""]
            elif isinstance(block, Table):
                titles = [block.title] if block.title != section.title else []
                lines += filter(None, [*titles, *_table_lines(block), block.note])
                lines.append("")
    return "\n".join(lines)


def _table_lines(table: Table) -> Iterator[str]:
    columns = (_aligned(column, values) for column, values in table.by_column())
    return ("  ".join(cells).rstrip() for cells in zip(*columns, strict=True))


def _aligned(column: Column, values: Sequence[Value]) -> list[str]:
    """The heading, a rule and the values. A long list repeats most, so each is shown only once."""
    if column.format.kind == "text":
        # 1 and 1.0 are one key, but not one text.
        values = [
            value if isinstance(value, str) else column.format.show(value) for value in values
        ]
    distinct = list(set(values))
    shown = _shown(column.format, distinct)
    texts = [column.heading.replace("\n", " "), *shown]
    widths = [text_width(texts[0]), *map(len if "".join(shown).isascii() else text_width, shown)]
    widest, rule = max(widths), min(max(widths), 40)
    pad = str.ljust if column.format.kind == "text" else str.rjust
    heading, *cells = (
        pad(text, len(text) + widest - width) for text, width in zip(texts, widths, strict=True)
    )
    padded = dict(zip(distinct, cells, strict=True))
    return [heading, pad("-" * rule, widest), *map(padded.__getitem__, values)]


def _shown(format: Format, values: list[Value]) -> list[str]:
    """As `Format.show`, on one line. A column of money is rounded in one go."""
    money = [value for value in values if isinstance(value, Decimal) and value.is_finite()]
    if format.kind != "number" or len(money) < len(values):
        return [" ".join(format.show(value).split()) for value in values]
    with localcontext(rounding=ROUND_HALF_UP):
        return list(map(f"{{:z,.{format.decimals}f}}".format, money))
