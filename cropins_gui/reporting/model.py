"""Tables and charts as plain values, which the window, workbook and terminal each draw."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from math import isfinite
from typing import Literal

from cropins_gui.i18n import Text, half_up, shown_year, tr
from cropins_gui.stats.arrays import Floats

# Text may stand in a number column, such as "no loss on record". None is shown as a dash.
Value = str | int | float | Decimal | None


def is_finite(number: float | Decimal) -> bool:
    """Tell whether a figure can be shown: it is neither infinite nor NaN."""
    # math.isfinite would take a Decimal through its text.
    return number.is_finite() if isinstance(number, Decimal) else isfinite(number)


@dataclass(frozen=True)
class Format:
    """How a column's or an axis's values are written."""

    kind: Literal["text", "year", "number", "percent"]
    decimals: int = 0

    def show(self, value: Value) -> str:
        if isinstance(value, str):
            return value
        if value is None or not is_finite(value):
            return "" if self.kind == "text" else "–"
        if self.kind == "year":
            return str(shown_year(int(value)))
        if self.kind == "percent":
            return half_up(value, f"z,.{self.decimals}%")
        return half_up(value, f"z,.{self.decimals}f") if self.kind == "number" else str(value)


TEXT = Format("text")
YEAR = Format("year")  # Values are western years; they show in the user's calendar.
WHOLE = Format("number")  # Money, yields and counts.
TENTHS = Format("number", 1)
PRICE = Format("number", 2)
STATISTIC = Format("number", 3)
RATE = Format("percent", 2)  # Values are fractions.
SHARE = Format("percent")
FINE_SHARE = Format("percent", 1)

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#8C8C8C")
GREY = 6  # The place of the colour for a line that only guides the eye.


def _with_unit(title: str, unit: str) -> str:
    return tr("{title} ({unit})", title=title, unit=unit) if unit else title


@dataclass(frozen=True)
class Column:
    """The title, format and unit of one column of a table."""

    title: str
    format: Format = TEXT
    unit: str = ""
    tip: str = ""
    """What the term means, in plain words."""

    @property
    def heading(self) -> str:
        return f"{self.title}\n{_with_unit('', self.unit).strip()}".strip()

    @property
    def label(self) -> str:
        """The heading on one line, as it stands in a sentence."""
        return _with_unit(self.title, self.unit)

    @property
    def axis(self) -> "Axis":
        return Axis(self.title, self.format, self.unit)


@dataclass(frozen=True)
class Table:
    """Rows of values under titled columns."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Value]]
    note: str = ""
    marked: Sequence[int] = ()
    """The rows that stand out: the chosen fit, or a total."""
    flags: Mapping[tuple[int, int], Text] = field(default_factory=dict)
    """By row and column, a caution about that cell's figure."""

    def without(self, *places: int) -> "Table":
        """Drop the columns at these positions. The table must have no flags."""
        kept = [position for position in range(len(self.columns)) if position not in places]
        rows = [[row[position] for position in kept] for row in self.rows]
        return replace(self, columns=[self.columns[position] for position in kept], rows=rows)

    def with_column(self, column: Column, cells: Sequence[Value]) -> "Table":
        rows = [[*row, cell] for row, cell in zip(self.rows, cells, strict=True)]
        return replace(self, columns=[*self.columns, column], rows=rows)

    def by_column(self) -> list[tuple[Column, Sequence[Value]]]:
        columns = zip(*self.rows, strict=True) if self.rows else [()] * len(self.columns)
        return list(zip(self.columns, columns, strict=True))


@dataclass(frozen=True)
class Curve:
    """One series of a chart. A NaN breaks its line; with no name it stays out of the legend."""

    name: str
    x: Sequence[float] | Floats
    y: Sequence[float] | Floats
    style: Literal["line", "dashed", "points", "dots", "line-points", "bars"] = "line"
    """`dots` are small and faint, for simulated clouds. Several `bars` stand side by side."""
    low: Sequence[float] | Floats | None = None
    """With `high`, an interval: a band around a line, whiskers on points or bars."""
    high: Sequence[float] | Floats | None = None
    colour: int | None = None
    """A place in the palette; by default the curve's own place in the chart."""
    base: Sequence[float] | Floats | None = None
    """Where each of the `bars` starts, for a waterfall. No two bars of its chart share a place."""

    def colour_at(self, position: int) -> str:
        """Give the curve's colour as #RRGGBB, when it stands at this position in its chart."""
        return PALETTE[(position if self.colour is None else self.colour) % len(PALETTE)]


@dataclass(frozen=True)
class Axis:
    """The title, format and unit of one axis of a chart."""

    title: str
    format: Format = WHOLE
    unit: str = ""
    categories: Sequence[str] = ()
    """Labels for the positions 0, 1, 2, …"""

    @property
    def heading(self) -> str:
        return _with_unit(self.title, self.unit)


@dataclass(frozen=True)
class Marker:
    """A labelled vertical line."""

    label: str
    x: float


@dataclass(frozen=True)
class Chart:
    """Curves and markers on two axes."""

    title: str
    x: Axis
    y: Axis
    curves: Sequence[Curve]
    markers: Sequence[Marker] = ()


class Alert(str):
    """A sentence that warns, and stands out where it can."""


@dataclass(frozen=True)
class Fields:
    """The ruled boxes of a form. Each row holds one to three pairs of a label and its text."""

    rows: Sequence[Sequence[tuple[str, str]]]
    marked: Sequence[int] = ()
    """The rows that stand out, such as the sum received."""

    def lines(self) -> list[str]:
        """Write each row as one line of text, for where no boxes can be drawn."""
        return [
            "    ".join(tr("{label}: {text}", label=label, text=text) for label, text in row)
            for row in self.rows
        ]


# A string is a plain sentence.
Block = str | Table | Chart | Fields


@dataclass(frozen=True)
class Section:
    """A page of a tab, or a sheet of a workbook."""

    title: str
    blocks: Sequence[Block]
    heading: str = ""
    """A line or two under the title, repeated on every printed page."""
    signatures: tuple[str, ...] = ()
    """The roles that sign under the last block."""
    same_sheet: bool = False
    """In a workbook it follows the section before on a new page, as one receipt of many does."""
    whole: bool = False
    """In a workbook it takes one sheet, however long its tables are."""
    one_page: bool = False
    """It prints upright, and its sheet in a workbook is shrunk to one page if need be."""
    copies: tuple[str, ...] = ()
    """The names of its copies, such as 收執聯 and 存根聯. They share one sheet if they fit."""
    mark: str = ""
    """Stands beside the title, as 補印 or 草稿 does."""

    def label(self, copy: str = "") -> str:
        """Give what stands beside the title on the copy of this name."""
        return "  ".join(filter(None, [self.mark and f"【{self.mark}】", copy]))
