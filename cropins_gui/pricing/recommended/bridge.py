"""From the paper's copula rate to the recommended one, changing one thing at a time."""

from dataclasses import dataclass

import numpy as np

from cropins_gui.jobs import Job
from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.copula.method import CopulaDetails, simulate
from cropins_gui.pricing.neighbours import Neighbours
from cropins_gui.pricing.recommended.fit import fit_pool
from cropins_gui.pricing.recommended.method import RecommendedDetails
from cropins_gui.pricing.result import MethodResult


@dataclass(frozen=True)
class Bridge:
    """The pure rate after each change. The steps are the differences, so they add up exactly."""

    paper: float
    against_guarantee: float
    """The paper's revenues, measured against the real guarantee and not against their own mean."""
    with_outlook: float
    """The same revenues, scaled to the mean that is forecast for next year."""
    alone: float
    """The region's own forecast, with its doubts and disasters, as if it had no neighbours."""
    recommended: float


def bridge(
    paper: MethodResult[CopulaDetails],
    recommended: MethodResult[RecommendedDetails],
    contract: Contract,
    region: str,
    level: float,
) -> Bridge | None:
    """Work out the steps for one region and level, or None unless both methods priced it."""
    start, end = paper.rate(region, level), recommended.rate(region, level)
    if start is None or end is None:
        return None
    record = recommended.details.forecasts[region].record.region
    nobody, periods = Neighbours((region,), (None,)), paper.details.settings.return_periods
    alone = fit_pool([record], {region: ""}, nobody, periods, Job()).forecast(0)
    revenues = np.multiply(*simulate(paper.details.models[region], paper.details.settings))
    scale = alone.expected / (revenues.mean() or 1)
    return Bridge(
        start.pure_rate,
        float(contract.loss_cost(level, end.baseline, revenues).mean()),
        float(contract.loss_cost(level, end.baseline, scale * revenues).mean()),
        alone.rates(contract, end.baseline)[contract.levels.index(level)].pure_rate,
        end.pure_rate,
    )
