"""The simulated revenue of one region, against its guarantee."""

import numpy as np

from cropins_gui.i18n import tr
from cropins_gui.pricing.copula.method import CopulaDetails, simulate
from cropins_gui.pricing.result import MethodResult
from cropins_gui.pricing.settings import Settings
from cropins_gui.reporting import insurance_columns
from cropins_gui.reporting.model import FINE_SHARE, Axis, Chart, Curve, Marker

_BARS = 48


def revenue_chart(
    result: MethodResult[CopulaDetails], region: str, level: float, settings: Settings
) -> Chart:
    """Chart the simulated revenue of a region that has a rate at `level`.

    A coverage's rate is measured against mean revenue and applied to the baseline. The draws are
    scaled alike, so that the bars under the marked guarantee are the years that the rate pays for.
    """
    model = result.details.models[region]
    rate = result.rate(region, level)
    assert rate
    revenues = np.multiply(*simulate(model, settings)).ravel()
    contract = result.details.contract
    trigger = float(contract.trigger(level, model.baseline))
    if not contract.fixed:
        revenues *= model.baseline / revenues.mean()
    low, high = np.quantile(revenues, [0.0002, 0.995])
    low, high = min(low, 0.95 * trigger), max(high, 1.05 * trigger)
    # The guarantee falls on an edge, so that no bar is partly paid.
    width = (high - low) / _BARS
    steps = np.arange((low - trigger) // width, (high - trigger) // width + 2)
    edges = trigger + width * steps
    shares = np.histogram(revenues, edges)[0] / len(revenues)
    middles, paid = edges[:-1] + width / 2, steps[:-1] < 0
    paying = tr("Years that pay: {share:.1%}", share=rate.frequency)
    curves = [
        Curve(tr("Years that pay nothing"), middles[~paid], shares[~paid], "bars"),
        Curve(paying, middles[paid], shares[paid], "bars"),
    ]
    measure, mark = (
        insurance_columns.measure_column(contract),
        insurance_columns.trigger_column(contract),
    )
    return Chart(
        tr("{quantity} distribution", quantity=measure.title),
        measure.axis,
        Axis(tr("Share of years"), FINE_SHARE),
        curves,
        [Marker(f"{mark.title} {mark.format.show(trigger)}", trigger)],
    )
