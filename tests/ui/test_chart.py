"""A chart stays readable in a narrow window."""

import pytest

from cropins_gui.reporting.model import RATE, WHOLE, YEAR, Axis, Chart, Curve
from cropins_gui.ui.widgets.chart import ChartView

TITLE = "Correlation (normal yield and price, varying by 16% and 16%)"


@pytest.mark.parametrize("width", [240, 400, 900])
@pytest.mark.parametrize(
    ("format", "ends"), [(WHOLE, [0, 2_400_000]), (RATE, [0.001, 0.0042]), (YEAR, [2011, 2014])]
)
def test_ticks_stay_apart_and_titles_stay_whole(qtbot, width, format, ends):
    view = ChartView()
    qtbot.addWidget(view)
    view.set_chart(Chart("", Axis(TITLE, format), Axis(TITLE), [Curve("", ends, [1, 2])]))
    view.setFixedSize(width, 320)
    view.show()
    view.grab()
    axis = view.plot.getAxis("bottom")
    (low, high), size = axis.range, axis.geometry().width()
    ((step, values),) = axis.tickValues(low, high, size)
    labels = axis.tickStrings(values, 1, step)
    assert len(set(labels)) == len(labels) >= 2
    assert step / (high - low) * size > max(map(view.fontMetrics().horizontalAdvance, labels)) + 8
    for title in (view.x_title, view.y_title):
        assert title.text() == TITLE
        assert title.height() >= title.heightForWidth(title.width())
