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
    # math.isfinite would take a Decimal through its text.
    return number.is_finite() if isinstance(number, Decimal) else isfinite(number)


@dataclass(frozen=True)
class Format:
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
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Value]]
    note: str = ""
    marked: Sequence[int] = ()
    """The rows that stand out: the chosen fit, or a total."""
    flags: Mapping[tuple[int, int], Text] = field(default_factory=dict)
    """By row and column, a caution about that cell's figure."""

    def without(self, *places: int) -> "Table":
        """Less the columns at these places. It must have no flags."""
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
    """A NaN breaks a line. A curve with no name stays out of the legend."""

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
        """As #RRGGBB, for the curve at this place in its chart."""
        return PALETTE[(position if self.colour is None else self.colour) % len(PALETTE)]


@dataclass(frozen=True)
class Axis:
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
    title: str
    x: Axis
    y: Axis
    curves: Sequence[Curve]
    markers: Sequence[Marker] = ()


class Alert(str):
    """A sentence that warns, and stands out where it can."""


# A string is a plain sentence.
Block = str | Table | Chart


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
    """Its sheet is shrunk, if need be, to print on one upright page."""
