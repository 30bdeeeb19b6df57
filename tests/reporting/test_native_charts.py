"""The axes of the charts that Excel draws."""

import openpyxl
import pytest

from cropins_gui.reporting.model import Axis, Chart, Curve
from cropins_gui.reporting.writers.draft import Sheet
from cropins_gui.reporting.writers.native_charts import native_chart


@pytest.mark.parametrize(
    ("heights", "style", "ends"),
    [
        ([100, 104, float("nan")], "bars", (0, None)),
        ([-100, -104, -102], "bars", (None, 0)),
        ([-5, 104, 102], "bars", (None, None)),
        ([100, 104, 102], "line", (None, None)),
    ],
)
def test_bars_are_measured_from_zero(heights, style, ends):
    chart = Chart("", Axis("x"), Axis("y"), [Curve("a", range(3), heights, style)])
    scaling = native_chart(chart, Sheet(openpyxl.Workbook().active)).y_axis.scaling
    assert (scaling.min, scaling.max) == ends
