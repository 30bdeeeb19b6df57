"""Charts as they go on paper."""

from cropins_gui.reporting.model import WHOLE, Axis, Chart, Curve
from cropins_gui.ui.printing import _picture


def test_wide_labels_of_an_axis_are_printed(qapp):
    bars = Curve("a", range(3), [83_433, 3_586, 89_922], "bars")
    image = _picture(Chart("t", Axis("x", categories=list("abc")), Axis("y", WHOLE), [bars]))
    width, height = image.width(), image.height()
    # Left of the bars, below the titles and above the label 0.
    margin = (
        image.pixelColor(x, y)
        for x in range(width // 20)
        for y in range(height * 3 // 10, height * 7 // 10)
    )
    assert any(colour.lightness() < 150 for colour in margin)
