"""Goodness-of-fit p-values, which are slow enough to be computed only on request."""

from functools import partial

from cropins_gui.jobs import Job
from cropins_gui.pricing.copula.model import RegionModel, Variable
from cropins_gui.stats.marginal_fit import p_values


def region_p_values(
    model: RegionModel, variable: Variable, seed: int, job: Job
) -> dict[str, tuple[float, ...]]:
    """Bootstrap each family's p-values of A-D, K-S and χ²; NaN where it has no fit."""
    data = model.margin(variable).data
    if not data:
        return {}
    found = {}
    for done, fit in enumerate(data.fits):
        job.step(done / len(data.fits))
        key = (fit.marginal, fit.ad, len(data.years), seed)
        compute = partial(p_values, fit, len(data.years), seed)
        found[fit.marginal.family] = job.cache.one("p-values", key, compute, keep=1000)
    return found
