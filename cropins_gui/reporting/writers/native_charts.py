"""A chart that Excel itself draws, from numbers on a hidden sheet."""

from collections.abc import Iterable
from math import floor, log10
from typing import Any

from openpyxl.chart import BarChart, Reference, ScatterChart
from openpyxl.chart.data_source import AxDataSource, NumDataSource, NumRef, StrRef
from openpyxl.chart.error_bar import ErrorBars
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.series_factory import SeriesFactory
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties

from cropins_gui.reporting.model import STATISTIC, Chart, Curve, Format, Value
from cropins_gui.reporting.writers.draft import Sheet
from cropins_gui.reporting.writers.excel import cell_value, number_format, safe_text

CHART_ROWS = 21
CHART_WIDTH = 92  # In characters, the unit of column widths.


def native_chart(chart: Chart, data: Sheet) -> BarChart | ScatterChart:
    """Build a chart that Excel draws, and put its numbers on the `data` sheet."""
    bars = all(curve.style == "bars" for curve in chart.curves) or bool(chart.x.categories)
    drawn: Any = _bar_chart(chart, data) if bars else _scatter_chart(chart, data)
    drawn.width, drawn.height = 17, 10
    for owner, title, size in (
        (drawn, chart.title, 1200),
        (drawn.x_axis, chart.x.heading, 900),
        (drawn.y_axis, chart.y.heading, 900),
    ):
        if title:
            owner.title = safe_text(title)
            owner.title.overlay = False
            owner.title.tx.rich.p[0].r[0].rPr = CharacterProperties(sz=size, b=owner is drawn)
    for axis, format in ((drawn.x_axis, chart.x.format), (drawn.y_axis, chart.y.format)):
        axis.delete = False  # openpyxl's default hides the axes in current Excel.
        axis.number_format = number_format(format)
        axis.tickLblPos = "low"
    # LibreOffice scales an axis to the values alone, and would cut their intervals off.
    if tops := [top for c in chart.curves if c.high is not None for top in c.high if top > 0]:
        heights = [*tops, *(y for curve in chart.curves for y in curve.y if y == y)]
        step = 10 ** floor(log10(max(heights)))
        drawn.y_axis.scaling.max = float(step * (max(heights) // step + 1))
        drawn.y_axis.scaling.min = 0 if min(heights) >= 0 else None
    # Left to itself, Excel starts the axis near bars of like height, and so magnifies their gaps.
    ends = [y for c in chart.curves for own in (c.y, c.base, c.low) if own is not None for y in own]
    if any(curve.style == "bars" for curve in chart.curves):
        if not any(end < 0 for end in ends):
            drawn.y_axis.scaling.min = 0
        elif not any(end > 0 for end in ends):
            drawn.y_axis.scaling.max = 0
    drawn.x_axis.majorGridlines = None
    drawn.y_axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="DDDDDD"))
    drawn.legend.position = "b"
    unnamed = [position for position, series in enumerate(drawn.series) if not series.tx.v]
    drawn.legend.legendEntry = [LegendEntry(idx=position, delete=True) for position in unnamed]
    drawn.roundedCorners = False
    result: BarChart | ScatterChart = drawn
    return result


def _store(data: Sheet, values: Iterable[Value], format: Format = STATISTIC) -> Reference:
    """Series stand under one another, in one column."""
    first = len(data.rows) + 1
    for row, value in enumerate(list(values) or [None], start=first):
        data.put(row, 1, cell_value(value, format))
    return Reference(data.frame, min_col=1, min_row=first, max_row=len(data.rows))


def _colour(curve: Curve, position: int) -> str:
    return curve.colour_at(position).lstrip("#")


def _add_interval(series: Any, curve: Curve, order: list[int | None], data: Sheet) -> None:
    def source(ends: Any) -> NumDataSource:
        gaps = (None if i is None else abs(ends[i] - curve.y[i]) for i in order)
        return NumDataSource(NumRef(f=str(_store(data, gaps))))

    if curve.low is not None and curve.high is not None:
        series.errBars = ErrorBars(
            errDir="y", errValType="cust", plus=source(curve.high), minus=source(curve.low)
        )


def _bar_chart(chart: Chart, data: Sheet) -> BarChart:
    drawn = BarChart()
    positions = sorted({float(x) for curve in chart.curves for x in curve.x})
    names = chart.x.categories
    labels = _store(data, (names[int(x)] if names else chart.x.format.show(x) for x in positions))

    def add(name: str, heights: Iterable[Value], colour: str | None) -> Any:
        series: Any = SeriesFactory(_store(data, heights), title=safe_text(name))
        series.cat = AxDataSource(strRef=StrRef(f=str(labels)))
        series.graphicalProperties = GraphicalProperties(solidFill=colour, noFill=not colour)
        series.invertIfNegative = False
        drawn.series = [*drawn.series, series]
        return series

    if any(curve.base is not None for curve in chart.curves):
        # Excel has no floating bar: each stands on an unseen one, and is split where it crosses 0.
        drawn.grouping, drawn.overlap, drawn.gapWidth = "stacked", 100, 40
        spans = [_spans(curve) for curve in chart.curves]
        every = {x: span for own in spans for x, span in own.items()}
        add("", (max(every[x][0], 0) + min(every[x][1], 0) for x in positions), None)
        for place, (curve, own) in enumerate(zip(chart.curves, spans, strict=True)):
            ends = [own.get(x, (0.0, 0.0)) for x in positions]
            colour = _colour(curve, place)
            add(curve.name, (max(high, 0) - max(low, 0) for low, high in ends), colour)
            if any(low < 0 for low, _ in ends):
                add("", (min(low, 0) - min(high, 0) for low, high in ends), colour)
        return drawn
    for place, curve in enumerate(chart.curves):
        index = {float(x): i for i, x in enumerate(curve.x)}
        order = [index.get(x) for x in positions]
        heights = (None if i is None else curve.y[i] for i in order)
        _add_interval(add(curve.name, heights, _colour(curve, place)), curve, order, data)
    return drawn


def _spans(curve: Curve) -> dict[float, tuple[float, float]]:
    """The lower and upper end of the bar at each position."""
    bases = [0.0] * len(curve.x) if curve.base is None else curve.base
    return {
        float(x): (min(base, y), max(base, y))
        for x, base, y in zip(curve.x, bases, curve.y, strict=True)
    }


def _scatter_chart(chart: Chart, data: Sheet) -> ScatterChart:
    drawn = ScatterChart(scatterStyle="lineMarker")
    heights = [y for curve in chart.curves for y in curve.y if y == y] or [0.0]
    uprights = [
        Curve(marker.label, [marker.x] * 2, [min(heights), max(heights)], "dashed")
        for marker in chart.markers
    ]
    for position, curve in enumerate([*chart.curves, *uprights]):
        series: Any = SeriesFactory(
            _store(data, curve.y, chart.y.format),
            _store(data, curve.x, chart.x.format),
            title=safe_text(curve.name),
        )
        series.smooth = False
        line, colour = series.graphicalProperties.line, _colour(curve, position)
        if curve.style in ("points", "dots"):
            line.noFill = True
        else:
            line.solidFill, line.width = colour, 19_000
            line.dashStyle = "dash" if curve.style == "dashed" else "solid"
        series.marker.symbol = "none" if curve.style in ("line", "dashed") else "circle"
        series.marker.graphicalProperties = GraphicalProperties(solidFill=colour)
        _add_interval(series, curve, list(range(len(curve.y))), data)
        drawn.series = [*drawn.series, series]
    return drawn
