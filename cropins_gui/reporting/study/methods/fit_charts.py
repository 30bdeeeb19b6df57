"""A fitted distribution against the record: histogram, cumulative chance and Q-Q."""

import numpy as np

from cropins_gui.i18n import tr
from cropins_gui.pricing.copula.model import Margin
from cropins_gui.pricing.display_names import FAMILY_NAMES
from cropins_gui.reporting.model import FINE_SHARE, GREY, SHARE, Axis, Chart, Curve
from cropins_gui.reporting.study.series import Quantity
from cropins_gui.stats.arrays import Floats
from cropins_gui.stats.families import CONSTANT, Marginal


def fit_charts(margin: Margin, quantity: Quantity, compared: int) -> list[Chart]:
    """Chart the distribution in use against the data, beside the ranking's row `compared`."""
    if margin.marginal.family == CONSTANT:
        return []
    drawn = {tr("{family} (in use)", family=FAMILY_NAMES[margin.marginal.family]): margin.marginal}
    for position, fit in enumerate(margin.data.fits if margin.data else ()):
        if position == compared and fit.exists and fit is not margin.fit:
            drawn[str(FAMILY_NAMES[fit.marginal.family])] = fit.marginal
    values = np.sort(margin.data.adjusted) if margin.data else np.empty(0)
    ends = np.concatenate([margin.marginal.quantile([0.002, 0.995]), values])
    room = 0.05 * np.ptp(ends)
    grid = np.linspace(max(ends.min() - room, 0), ends.max() + room, 200)
    title = tr("{quantity} at the latest level", quantity=quantity.name) if margin.data else ""
    axis = quantity.axis(title)
    charts = [_histogram(values, drawn, grid, axis), _cumulative(values, drawn, grid, axis)]
    return [*charts, _quantiles(values, drawn, quantity)] if len(values) else charts


def _lines(grid: Floats, heights: dict[str, Floats]) -> list[Curve]:
    return [
        Curve(name, grid, height, "dashed" if position else "line", colour=1 + position)
        for position, (name, height) in enumerate(heights.items())
    ]


def _histogram(values: Floats, drawn: dict[str, Marginal], grid: Floats, axis: Axis) -> Chart:
    """Densities are scaled to the share of years in one bar, which anyone can read."""
    bars, width = [], np.ptp(grid) / 10
    if len(values) and np.ptp(values) > np.ptp(grid) / 100:
        counts, edges = np.histogram(values, bins=int(np.log2(len(values))) + 2)
        width = edges[1] - edges[0]
        bars.append(Curve(tr("On record"), edges[:-1] + width / 2, counts / len(values), "bars"))
    # A density that is infinite at its threshold would flatten everything else.
    heights = {name: np.minimum(own.density(grid) * width, 1) for name, own in drawn.items()}
    y = Axis(tr("Share of years"), SHARE)
    return Chart(tr("Histogram"), axis, y, [*bars, *_lines(grid, heights)])


def _cumulative(values: Floats, drawn: dict[str, Marginal], grid: Floats, axis: Axis) -> Chart:
    curves = _lines(grid, {name: own.cdf(grid) for name, own in drawn.items()})
    if len(values):
        steps = np.repeat(np.linspace(0, 1, len(values) + 1), 2)
        corners = np.concatenate([grid[:1], np.repeat(values, 2), grid[-1:]])
        curves.insert(0, Curve(tr("On record"), corners, steps))
    y = Axis(tr("Chance of this or less"), FINE_SHARE)
    return Chart(tr("CDF"), axis, y, curves)


def _quantiles(values: Floats, drawn: dict[str, Marginal], quantity: Quantity) -> Chart:
    chances = (np.arange(len(values)) + 0.5) / len(values)
    curves = [
        Curve(name, own.quantile(chances), values, "points", colour=1 + position)
        for position, (name, own) in enumerate(drawn.items())
    ]
    ends = values[[0, -1]]
    curves.append(Curve(tr("A perfect fit"), ends, ends, "dashed", colour=GREY))
    x, y = quantity.axis(tr("Expected by the distribution")), quantity.axis(tr("On record"))
    return Chart(tr("Q-Q"), x, y, curves)
