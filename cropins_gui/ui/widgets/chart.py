"""The one way to show a chart: with title, units, legend, hover values and Save as PNG."""

import html
from collections.abc import Sequence
from itertools import count
from math import ceil, floor, log10
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QPointF, Qt
from PySide6.QtGui import QAction, QColor, QCursor, QImage
from PySide6.QtWidgets import QFrame, QLabel, QToolTip, QVBoxLayout

from cropins_gui.files import write_atomically
from cropins_gui.i18n import tr
from cropins_gui.reporting.model import Axis, Chart, Curve, Format
from cropins_gui.reporting.study.bar_labels import wrapped_labels
from cropins_gui.ui import dialogs
from cropins_gui.ui.theme import colours
from cropins_gui.ui.widgets.forms import label, tooltip

_HOVER_PIXELS = 30
_MOST_TICKS = 12
# On a very small screen the tab scrolls, since a flatter chart could not be read.
_LEAST_PLOT_HEIGHT = 110
_LEGEND_MARKS = {"line": "━", "dashed": "╍", "line-points": "━", "bars": "■"}


class _AxisItem(pg.AxisItem):  # type: ignore[misc]
    """Ticks in the format of the figures that they measure."""

    shown = Axis("")

    @property
    def names(self) -> Sequence[str]:
        names = self.shown.categories
        return wrapped_labels(names) if self.orientation == "bottom" else names

    def tickValues(self, low: float, high: float, size: float) -> Any:
        if names := self.names:
            metrics = self.getViewWidget().fontMetrics()
            widest = max(metrics.size(0, name).width() for name in names)
            room = metrics.height() if self.orientation == "left" else 1.15 * widest
            step = max(1, int(np.ceil(room * abs(high - low) / max(size, 1))))
            return [(step, list(range(0, len(names), step)))]
        return [self._round_ticks(min(low, high), max(low, high), size)] if low != high else []

    def _round_ticks(self, low: float, high: float, size: float) -> tuple[float, list[float]]:
        """Find the closest round steps (1, 2 or 5 times a power of ten) whose labels stay apart."""
        metrics, years = self.getViewWidget().fontMetrics(), self.shown.format.kind == "year"
        # Round numbers in the user's calendar, and never half a year.
        shift = 2000 - int(self.shown.format.show(2000)) if years else 0
        finest = floor(log10((high - low) / _MOST_TICKS))
        for power in count(max(finest, 0) if years else finest):
            for step in (digit * 10.0**power for digit in (1, 2, 5)):
                multiples = range(ceil((low - shift) / step), floor((high - shift) / step) + 1)
                if len(multiples) > _MOST_TICKS:
                    continue
                values = [multiple * step + shift for multiple in multiples]
                room = 1.5 * metrics.height()
                if self.orientation == "bottom":
                    room += max(
                        map(metrics.horizontalAdvance, self.tickStrings(values, 1, step)), default=0
                    )
                if len(values) < 2 or step / (high - low) * size >= room:
                    return step, values
        raise AssertionError("a step wider than the axis always fits")

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if names := self.names:
            return [names[int(value)] for value in values]
        kind = self.shown.format.kind
        gap = spacing * (100 if kind == "percent" else 1)
        decimals = next((digits for digits in range(9) if round(gap, digits) == round(gap, 10)), 9)
        return [Format(kind, decimals).show(value) for value in values]


def _base(curve: Curve) -> Any:
    return np.zeros(len(curve.y)) if curve.base is None else np.asarray(curve.base, dtype=float)


class ChartView(QFrame):
    """Draws a `Chart`. Its axes' titles stand outside the plot, where they wrap and are not cut."""

    def __init__(self) -> None:
        super().__init__()
        self.chart = Chart("", Axis(""), Axis(""), [])
        self.setMinimumWidth(240)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._title = label(role="heading", wrap=True)
        # The legend stands outside the plot, where it can hide no data.
        self._legend = QLabel(wordWrap=True, textFormat=Qt.TextFormat.RichText)
        self.y_title, self.x_title = label(role="note", wrap=True), label(role="note", wrap=True)
        self.x_title.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        axes = {side: _AxisItem(side) for side in ("left", "bottom")}
        self.plot = pg.PlotWidget(background=colours().surface, axisItems=axes, enableMenu=False)
        self.plot.setMouseEnabled(False, False)
        self.plot.hideButtons()
        self.plot.setAntialiasing(True)
        self.plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plot.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.plot.setAcceptDrops(False)
        self.plot.getPlotItem().setContentsMargins(0, 8, 24, 0)
        self.plot.scene().sigMouseMoved.connect(self._hover)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 5, 4, 4)
        layout.setSpacing(0)
        for part in (self._title, self._legend, self.y_title, self.plot, self.x_title):
            layout.addWidget(part, int(part is self.plot))
        save = QAction(tr("Save chart as PNG…"), self)
        save.triggered.connect(self._save)
        self.addAction(save)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def set_chart(self, chart: Chart) -> None:
        self.chart = chart
        self.setAccessibleName(chart.title)
        self._title.setText(chart.title)
        self.plot.clear()
        for side, axis, title in (
            ("bottom", chart.x, self.x_title),
            ("left", chart.y, self.y_title),
        ):
            item = self.plot.getAxis(side)
            item.shown, item.picture = axis, None
            item.enableAutoSIPrefix(False)
            item.setPen(colours().line)
            item.setTextPen(colours().muted)
            title.setText(axis.heading)
            title.setVisible(bool(axis.heading))
            item.setZValue(-1000)
        bottom = self.plot.getAxis("bottom")
        lines = max((name.count("\n") + 1 for name in bottom.names), default=1)
        axis_height = lines * self.fontMetrics().height() + 10
        bottom.setHeight(axis_height)
        self.plot.setMinimumHeight(_LEAST_PLOT_HEIGHT + axis_height)
        self.plot.showGrid(y=True, alpha=0.6)
        legend = []
        for position, curve in enumerate(chart.curves):
            colour = QColor(curve.colour_at(position)).lighter(colours().curve_brightness).name()
            self._draw(curve, QColor(colour))
            if curve.name:
                mark = _LEGEND_MARKS.get(curve.style, "●")
                name = "\u2060".join(map(html.escape, curve.name.replace(" ", "\u00a0")))
                legend.append(f"<span style='color:{colour}'>{mark}</span>&nbsp;{name}")
        self._legend.setText("&nbsp;&nbsp; ".join(legend))
        self._legend.setVisible(bool(legend))
        for position, marker in enumerate(chart.markers):
            pen = pg.mkPen(colours().text, style=Qt.PenStyle.DashLine)
            line = pg.InfiniteLine(marker.x, pen=pen)
            # The label is a format string to pyqtgraph.
            text = marker.label.replace("{", "{{").replace("}", "}}")
            height = 0.94 - 0.14 * (position % 5)
            veil = QColor(colours().surface)
            veil.setAlpha(190)
            pg.InfLineLabel(line, text, False, height, color=colours().text, fill=veil)
            self.plot.addItem(line)
        self.plot.enableAutoRange()
        if heights := self.plot.getViewBox().childrenBounds()[1]:
            self._make_room(*heights)

    def _make_room(self, low: float, high: float) -> None:
        if low == high >= 0:
            # Left alone, a flat line is centred on an axis that runs below zero.
            self.plot.setYRange(0, 2 * high or 1)
        elif self.chart.markers:
            # An unseen point keeps the top free, so that the first label crops no bar.
            x = self.chart.markers[0].x
            free = pg.ScatterPlotItem([x], [high + 0.12 * (high - low)], size=0)
            free.setOpacity(0)
            self.plot.addItem(free)

    def _positions(self, curve: Curve) -> tuple[Any, float]:
        """Where a curve's points stand, and for bars how wide they are."""
        x = np.asarray(curve.x, dtype=float)
        if curve.style != "bars":
            return x, 0.0
        group = [other for other in self.chart.curves if other.style == "bars"]
        everywhere = np.concatenate([other.x for other in group])
        gaps = np.diff(np.unique(everywhere))
        if len(gaps) + 1 == len(everywhere):  # No two bars share a place.
            group = [curve]
        width = float(gaps.min() if len(gaps) else 1) * (0.9 if len(group) == 1 else 0.8)
        width /= len(group)
        position = next(position for position, other in enumerate(group) if other is curve)
        return x + width * (position - (len(group) - 1) / 2), width

    def _draw(self, curve: Curve, colour: QColor) -> None:
        (x, width), y = self._positions(curve), np.asarray(curve.y, dtype=float)
        if not np.isfinite(y).any():
            return
        faint = QColor(colour)
        faint.setAlpha(60)
        lined = curve.style in ("line", "dashed", "line-points")
        if curve.style == "bars":
            colour.setAlpha(150 if any(c.style != "bars" for c in self.chart.curves) else 230)
            bars = pg.BarGraphItem(x=x, y0=_base(curve), y1=np.nan_to_num(y), width=width)
            bars.setOpts(brush=colour, pen=pg.mkPen(None))
            self.plot.addItem(bars)
        if lined:
            dash = Qt.PenStyle.DashLine if curve.style == "dashed" else Qt.PenStyle.SolidLine
            pen = pg.mkPen(colour, width=2 if curve.name else 1, style=dash)
            self.plot.addItem(pg.PlotCurveItem(x, y, pen=pen, connect="finite", antialias=True))
        if curve.style in ("points", "dots", "line-points"):
            dots, kept = curve.style == "dots", np.isfinite(y)
            size, brush = (4, faint) if dots else (7, colour)
            self.plot.addItem(
                pg.ScatterPlotItem(x[kept], y[kept], size=size, brush=brush, pen=None)
            )
        if curve.low is None or curve.high is None:
            return
        low, high = np.asarray(curve.low, dtype=float), np.asarray(curve.high, dtype=float)
        kept = np.isfinite(low + high)
        x, low, high = x[kept], low[kept], high[kept]
        if lined and len(x) > 1:
            edges = [pg.PlotCurveItem(x, edge, pen=pg.mkPen(None)) for edge in (low, high)]
            for item in (*edges, pg.FillBetweenItem(*edges, brush=faint)):
                self.plot.addItem(item)
        elif len(x):
            pen = pg.mkPen(colours().text if curve.style == "bars" else colour)
            ends = np.column_stack([low, high]).ravel()
            self.plot.addItem(pg.PlotCurveItem(np.repeat(x, 2), ends, pen=pen, connect="pairs"))

    def shows_data(self) -> bool:
        """Whether a curve's colour reaches the screen. Some library versions draw only axes."""
        inside = self.plot.getViewBox().sceneBoundingRect().toRect()
        image = self.plot.grab(inside).toImage().convertToFormat(QImage.Format.Format_RGB32)
        pixels = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4)[:, :3]
        return bool((np.ptp(pixels, axis=1) > 60).sum() > 50)

    def text_at(self, position: QPointF) -> str:
        """The figures of the point nearest to a place in the scene, if any is near."""
        box = self.plot.getViewBox()
        here, (x_pixel, y_pixel) = box.mapSceneToView(position), box.viewPixelSize()
        nearest, text = float(_HOVER_PIXELS), ""
        for curve in self.chart.curves:
            y = np.asarray(curve.y, dtype=float)
            if not np.isfinite(y).any():
                continue
            if curve.style == "bars":
                y = np.clip(here.y(), np.minimum(y, _base(curve)), np.maximum(y, _base(curve)))
            x = self._positions(curve)[0]
            distances = np.hypot((x - here.x()) / x_pixel, (y - here.y()) / y_pixel)
            place = int(np.nanargmin(distances))
            if distances[place] < nearest:
                nearest, text = distances[place], self._describe(curve, place)
        return text

    def _describe(self, curve: Curve, position: int) -> str:
        def shown(axis: Axis, value: float) -> str:
            text = axis.categories[round(value)] if axis.categories else axis.format.show(value)
            return f"{axis.title} {text} {axis.unit}".strip()

        y = self.chart.y
        height = curve.y[position] - _base(curve)[position]
        lines = [curve.name, shown(self.chart.x, curve.x[position]), shown(y, height)]
        if curve.low is not None and curve.high is not None:
            lines.append(
                f"{y.format.show(curve.low[position])} ~ {y.format.show(curve.high[position])}"
            )
        return "\n".join(filter(None, lines))

    def _hover(self, position: QPointF) -> None:
        QToolTip.showText(QCursor.pos(), tooltip(self.text_at(position)), self)

    def _save(self) -> None:
        path = dialogs.choose_target(self, tr("Save chart as PNG…"), f"{self.chart.title}.png")
        if path:
            buffer = QBuffer()
            self.grab().save(buffer, "PNG")
            write_atomically(path, bytes(buffer.data().data()))
