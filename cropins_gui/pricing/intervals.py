"""A 90% interval for each rate: how far it could be off, because the record is short."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, stdtrit

from cropins_gui.jobs import Job
from cropins_gui.pricing.contract import BASELINE_YEARS, Contract, Replay, olympic_of
from cropins_gui.pricing.copula.bootstrap import (
    is_fitted,
    replicate_revenues,
    replicate_values,
    trend_shape,
)
from cropins_gui.pricing.copula.method import CopulaDetails
from cropins_gui.pricing.copula.model import RegionModel, Request, build_models
from cropins_gui.pricing.copula.typed_parameters import typed
from cropins_gui.pricing.historical import HistoricalDetails, yearly_costs
from cropins_gui.pricing.history import History
from cropins_gui.pricing.result import MethodResult, Rate
from cropins_gui.pricing.settings import Override, Settings
from cropins_gui.pricing.simulation import paper_scale
from cropins_gui.stats.arrays import Floats
from cropins_gui.stats.trend import smoother

Details = TypeVar("Details")
# The low and the high end, at each level.
Ends = tuple[Floats, Floats]

TAIL = 0.05
# A fifth of a megabyte each; while they last, a new contract needs no new bootstrap.
_BOOTSTRAPS_KEPT = 500
_RECORDS = 500
_WEIGHTINGS = 1000
# How much calmer or wilder than the fitted model the true one might be.
_SPREADS = np.exp(np.linspace(-2, 2, 17, dtype=np.float32))
_MOSTLY_PAYS = 0.6


def add_intervals(
    method_name: str,
    result: MethodResult[Details],
    history: History,
    contract: Contract,
    settings: Settings,
    job: Job,
) -> MethodResult[Details]:
    """Fill in each rate's `low` and `high`, for `copula` and `historical`.

    A region with nothing fitted, being all typed or constant, gets no interval.
    """
    details = result.details
    if isinstance(details, CopulaDetails):
        models: Mapping[str, RegionModel] = details.models
    elif isinstance(details, HistoricalDetails):
        models = _plain_models(history, list(details.replays), settings, job.part(0, 0.1))
    else:
        return result
    rates = []
    for done, (name, own) in enumerate(result.by_region.items()):
        part = job.part(0.1, 1).part(done / len(models), (done + 1) / len(models))
        part.step(0)
        model = models[name]
        if not (is_fitted(model.yields) or is_fitted(model.prices)):
            rates += own
            continue
        if isinstance(details, HistoricalDetails):
            past = details.replays[name]
            compute = partial(_historical_ends, model, own, past, contract, settings)
        else:
            compute = partial(_copula_ends, model, contract, settings, part)
        key = (model, tuple(own), contract, replace(settings, overrides=()))
        lows, highs = job.cache.one(f"{method_name}-intervals", key, compute, keep=5000)
        rates += [
            replace(rate, low=min(low, rate.pure_rate), high=max(high, rate.pure_rate))
            for rate, low, high in zip(own, lows.tolist(), highs.tolist(), strict=True)
        ]
    return replace(result, rates=tuple(rates))


def overlapping_rates(rate: Rate, others: Sequence[Rate]) -> list[Rate]:
    """List the other regions' rates whose interval overlaps this one's."""
    if rate.low is None or rate.high is None:
        return []
    return [
        other
        for other in others
        if other.region != rate.region and other.low is not None and other.high is not None
        if other.low <= rate.high and rate.low <= other.high
    ]


def _copula_ends(model: RegionModel, contract: Contract, settings: Settings, job: Job) -> Ends:
    revenues = job.cache.one(
        "plausible-revenues",
        (model.yields, model.prices, model.dependence, settings.seed),
        partial(_plausible_revenues, model, settings, job),
        keep=_BOOTSTRAPS_KEPT,
    ).astype(float)
    assert model.yields.data
    hat = smoother(model.yields.data.years, settings.detrend, settings.trend_window)
    # Student's t for the normal quantile, since the replicates' own scatter is an estimate too.
    tail = float(ndtr(stdtrit(max(len(hat) - np.trace(hat), 2), TAIL)))
    rates = _weighted_rates(model, contract, revenues, np.array([[1 / revenues.shape[1]]]))
    low, high = np.quantile(rates, [tail, 1 - tail], axis=0)
    if "typed" not in (model.yields.asked, model.prices.asked):
        rates = _weighted_rates(model, contract, *_reweighted_record(model, hat, settings.seed))
        high = np.maximum(high, np.quantile(rates, 1 - tail, axis=0))
    return low, high


def _weighted_rates(
    model: RegionModel, contract: Contract, revenues: Floats, weights: Floats
) -> Floats:
    """Replicates × levels. Revenues and weights broadcast to replicates × values."""
    scales = paper_scale(contract, model.baseline, (revenues * weights).sum(axis=1, keepdims=True))
    scaled = revenues * scales
    lowest, weights = scaled.min(axis=0), np.broadcast_to(weights, scaled.shape)

    def rates(level: float) -> Floats:
        # Nothing is paid above the trigger, and that is where most values are.
        paying = ~(lowest > contract.trigger(level, model.baseline) * 1.001)
        costs = contract.loss_cost(level, model.baseline, scaled[:, paying])
        return np.asarray((costs * weights[:, paying]).sum(axis=1))

    return np.stack([rates(level) for level in contract.levels], axis=1)


def _reweighted_record(model: RegionModel, hat: Floats, seed: int) -> tuple[Floats, Floats]:
    """The record's own revenues, with the weights of a Bayesian bootstrap.

    No family has a cluster of disasters, so no refit has one, even where the record does. The
    spread that the trend's `hat` matrix swallowed is put back first.
    """
    assert model.yields.data
    assert model.prices.data
    revenues, count = model.yields.data.adjusted * model.prices.data.adjusted, len(hat)
    widening = np.sqrt(count / np.sum((np.eye(count) - hat) ** 2))
    widened = np.maximum(revenues.mean() + widening * (revenues - revenues.mean()), 0)
    return widened[None], _weightings(count, seed)


def _weightings(count: int, seed: int) -> Floats:
    return np.random.default_rng([seed, 3]).dirichlet(np.ones(count), _WEIGHTINGS)


def _plausible_revenues(model: RegionModel, settings: Settings, job: Job) -> NDArray[np.float32]:
    """Equally likely revenues of the models that could be the true one, replicates × values.

    A refit's spread is too small, since the trend swallows some of it, and the model's own is too
    small in the same way. So each refit is mirrored: where it came out at 0.8 of the model's spread
    or mean, the truth could as well be at 1 ÷ 0.8 of it. Its shape stays.
    """
    refitted, own = replicate_revenues(model, settings, job)

    def level_and_spread(revenues: Floats) -> tuple[Floats, Floats]:
        mean = revenues.mean(axis=-1, keepdims=True)
        return mean, np.abs(revenues / mean - 1).mean(axis=-1, keepdims=True)

    refitted = np.sort(refitted[refitted.mean(axis=1) > 0].astype(np.float32))
    (means, spreads), (mean, spread) = level_and_spread(refitted), level_and_spread(own)
    mirrored = mean**2 / means * _stretched(refitted, ((spread / spreads) ** 2).astype(np.float32))
    return np.asarray((mirrored[:, ::2] + mirrored[:, 1::2]) / 2, dtype=np.float32)


def _stretched(values: NDArray[Any], factor: NDArray[Any]) -> NDArray[Any]:
    """Each row with `factor` times its spread and a mean of 1. A power keeps values above zero."""
    powers = (values / values.max(axis=-1, keepdims=True)) ** factor
    return np.asarray(powers / powers.mean(axis=-1, keepdims=True))


def _plain_models(
    history: History, names: list[str], settings: Settings, job: Job
) -> dict[str, RegionModel]:
    """Models without overrides, which have no part in the historical method."""
    requests = [Request(history.regions[n], Override(n), typed(Override(n))) for n in names]
    return dict(zip(names, build_models(requests, settings, job), strict=True))


def _historical_ends(
    model: RegionModel, rates: Sequence[Rate], past: Replay, contract: Contract, settings: Settings
) -> Ends:
    """The model's interval, widened to that of a Bayesian bootstrap of the years replayed.

    One rare disaster scatters a record's mean far more than any smooth family allows for.
    """
    lows, highs = _unsurprising_rates(model, rates, past.years, contract, settings)
    costs = yearly_costs(past, np.array([rate.guarantee for rate in rates]), settings)
    means = _weightings(len(costs), settings.seed) @ costs
    low, high = np.quantile(means, [TAIL, 1 - TAIL], axis=0)
    return np.minimum(lows, low), np.maximum(highs, high)


def _unsurprising_rates(
    model: RegionModel,
    rates: Sequence[Rate],
    years: tuple[int, ...],
    contract: Contract,
    settings: Settings,
) -> Ends:
    """The true rates under which the rate on record would be no surprise.

    The model's spread is stretched and shrunk. At each spread, many records are simulated and
    replayed: their mean is the true rate there, and their scatter is what one record could show.
    Unlike resampling the years, this gives an upper end where no year paid.
    """
    assert model.yields.data
    index = np.searchsorted(model.yields.data.years, years)
    baselines = revenues = np.ones((), np.float32)
    for margin, values in zip(
        (model.yields, model.prices), replicate_values(model, settings.seed, _RECORDS), strict=True
    ):
        # Spreads × years × records, in single precision: this is the bulk of the arithmetic.
        flat = values.T.ravel().astype(np.float32)
        stretched = np.maximum(_stretched(flat, _SPREADS[:, None]), 1e-6)
        levels = (values.mean() * trend_shape(margin)[:, None]).astype(np.float32)
        records = stretched.reshape(-1, *values.T.shape) * levels
        # A fixed sum's first years wrap round here, but its trigger takes only the shape.
        before = [records[:, index - back] for back in range(1, BASELINE_YEARS + 1)]
        baselines = baselines * np.maximum(olympic_of(before), 1e-6 * levels[-1])
        revenues = revenues * records[:, index]

    lows, highs = [], []
    for rate in rates:
        payout = contract.payout_at(rate.level)
        triggers = contract.trigger(rate.level, baselines).astype(np.float32)
        in_money = settings.historical_mean == "money" and contract.in_money
        per = rate.guarantee if in_money else payout.insured(triggers)
        costs = payout.pays(triggers, revenues) / per
        replayed = costs.mean(axis=1)
        truths = replayed.mean(axis=1)
        least, most = np.quantile(replayed, [TAIL, 1 - TAIL], axis=1)
        low = _crossing(rate.pure_rate, most, truths) if rate.pure_rate else 0.0
        high = _crossing(rate.pure_rate, least, truths)
        fitted = len(_SPREADS) // 2
        if np.mean(costs[fitted] > 0) > _MOSTLY_PAYS:
            # The level of revenue now matters more than its spread, and the mean is near normal.
            low = min(low, max(rate.pure_rate - (most[fitted] - truths[fitted]), 0))
            high = max(high, rate.pure_rate + (truths[fitted] - least[fitted]))
        lows.append(low)
        highs.append(high)
    return np.array(lows), np.array(highs)


def _crossing(observed: float, quantiles: Floats, truths: Floats) -> float:
    """The true rate at the spread where a quantile of the replayed rate rises past `observed`."""
    past = np.flatnonzero(quantiles > observed)
    if not len(past):
        return float(truths.max())
    around = slice(max(past[0] - 1, 0), past[0] + 1)
    return float(np.interp(observed, quantiles[around], truths[around]))
