"""Poisson frequency × the severity on Brownian paths (楊明憲、黃信維、姚念祖 2021)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cropins_gui.jobs import Job
from cropins_gui.messages import Message, info, warning
from cropins_gui.pricing.contract import (
    BASELINE_YEARS,
    Contract,
    baseline,
    baseline_messages,
    olympic_of,
    replay,
)
from cropins_gui.pricing.history import History, Region
from cropins_gui.pricing.result import MethodResult, Rate
from cropins_gui.pricing.settings import Settings
from cropins_gui.stats.arrays import Floats
from cropins_gui.stats.brownian import Motion, fit_motion, normal_shocks
from cropins_gui.stats.intensity import FEWEST_FOR_A_CURVE, Intensity, fit_intensities

PATHS = 1_000
PATH_YEARS = 20
FEWEST_POSITIVE_YEARS = 5


@dataclass(frozen=True, eq=False)
class Level:
    """The working of one rate: frequency × severity."""

    rate: Rate
    marks: tuple[int, ...]
    """1 for each replayed year with a loss."""
    intensities: tuple[Intensity, ...]
    """The best first. Empty if no year could be replayed."""
    policy_year_intensity: float | None
    """As extrapolated, so it may lie outside 0 to 1."""
    path_frequency: float
    severity: float
    raised: bool
    """Whether it was lifted to keep up with a lower level."""


@dataclass(frozen=True, eq=False)
class RegionModel:
    """One region's Brownian motion, and its frequency and severity at each level."""

    region: Region
    price_series: str
    years: tuple[int, ...]
    """The replayed years. The intensities count time from 1 in the first."""
    motion: Motion
    levels: tuple[Level, ...]


@dataclass(frozen=True, eq=False)
class NhppDetails:
    """The working behind this method's rates."""

    regions: Mapping[str, RegionModel]
    contract: Contract
    seed: int


def price(
    history: History, contract: Contract, settings: Settings, job: Job
) -> MethodResult[NhppDetails]:
    """Price each region as the frequency of a loss times its severity."""
    regions = history.priceable
    models = {}
    for done, region in enumerate(regions):
        job.step(done / len(regions))
        if baseline(region) > 0 and np.count_nonzero(region.revenues) >= FEWEST_POSITIVE_YEARS:
            series = history.price_of[region.name]
            models[region.name] = _model(region, series, contract, settings, job)
    left_out = [region.name for region in regions if region.name not in models and baseline(region)]
    return MethodResult(
        tuple(level.rate for model in models.values() for level in model.levels),
        NhppDetails(models, contract, settings.seed),
        (*baseline_messages(regions), *_messages(models, left_out, settings)),
    )


def simulate(motion: Motion, seed: int) -> Floats:
    """Simulate yield and price relative to their last values: 2 × paths × years."""
    return motion.paths(normal_shocks(seed, PATHS, PATH_YEARS))


def _revenue_ratios(paths: Floats) -> Floats:
    """Revenue ÷ its own baseline, in each path's years that have five before them."""
    baselines = olympic_of([paths[..., n : n - BASELINE_YEARS] for n in range(BASELINE_YEARS)])
    return np.asarray((paths[..., BASELINE_YEARS:] / baselines).prod(axis=0))


def _model(
    region: Region, series: str, contract: Contract, settings: Settings, job: Job
) -> RegionModel:
    positive = region.revenues > 0
    motion = fit_motion(*np.array([region.years, region.yields, region.prices])[:, positive])
    base = baseline(region)
    guarantees = contract.guarantees_for(base)
    # Every simulated year is scaled to today's baseline, so that a fixed sum or a cap keeps its
    # present worth however far the path has drifted.
    revenues = base * _revenue_ratios(simulate(motion, settings.seed))
    costs = np.array([contract.loss_cost(level, base, revenues) for level in contract.levels])
    path_costs, path_counts = costs.sum(axis=2), (costs > 0).sum(axis=2)
    path_frequencies = path_counts.sum(axis=1) / revenues.size

    past = replay(region, contract, settings.historical_years)
    marks = [tuple(column) for column in (past.indemnities > 0).astype(int).T.tolist()]
    times = tuple(year - past.years[0] + 1 for year in past.years)
    fits = job.cache.many(
        "intensities",
        [(times, column) for column in marks],
        lambda keys: [fit_intensities(*key) if times else () for key in keys],
    )
    next_values = [
        float(fit[0].at(region.years[-1] + 2 - past.years[0])) if fit else None for fit in fits
    ]
    own_frequencies = [
        _frequency(*working, settings)
        for working in zip(marks, next_values, path_frequencies, strict=True)
    ]
    # Where no path has a loss, the record's own losses give the severity.
    own_severities = np.where(
        path_frequencies > 0,
        path_costs.sum(axis=1) / np.maximum(path_counts.sum(axis=1), 1),
        past.loss_costs.sum(axis=0) / np.maximum(np.sum(marks, axis=1), 1),
    )
    frequencies = np.maximum.accumulate(own_frequencies)
    # Under a cap a loss is rightly a smaller share of a larger guarantee, but never less money.
    weights = guarantees if contract.cap else 1.0
    severities = np.maximum.accumulate(own_severities * weights) / weights
    # The delta method for a ratio; years within one path are not independent.
    errors = (path_costs - own_severities[:, None] * path_counts).std(axis=1) * PATHS**0.5
    errors *= frequencies / np.maximum(path_counts.sum(axis=1), 1)
    raised = frequencies * severities > own_severities * own_frequencies + 5e-5
    levels = tuple(
        Level(
            Rate(
                region.name,
                level,
                base,
                float(guarantees[position]),
                float(frequencies[position] * severities[position]),
                float(frequencies[position]),
                float(errors[position]),
            ),
            marks[position],
            fits[position],
            next_values[position],
            float(path_frequencies[position]),
            float(severities[position]),
            bool(raised[position]),
        )
        for position, level in enumerate(contract.levels)
    )
    return RegionModel(region, series, past.years, motion, levels)


def _frequency(
    marks: tuple[int, ...], next_value: float | None, path_frequency: float, settings: Settings
) -> float:
    """The mean number of losses a year. The contract pays at most once a year."""
    if not any(marks) or next_value is None:
        # A record with no loss must not cost more than a record with one.
        return min(float(path_frequency), 1 / max(len(marks), 1))
    if settings.nhpp_frequency == "policy-year":
        return min(max(next_value, 0.0), 1.0)
    # Every form has a free constant, so its least-squares mean is that of the marks.
    return sum(marks) / len(marks)


def _messages(
    models: Mapping[str, RegionModel], left_out: list[str], settings: Settings
) -> list[Message]:
    messages = []
    if left_out:
        messages.append(
            warning(
                "nhpp-not-priced",
                "{regions}: not priced by the frequency × severity method, because too many years "
                "have no revenue. Check the zero yields and prices.",
                regions=left_out,
            )
        )
    if names := [name for name, model in models.items() if not model.region.revenues.all()]:
        messages.append(
            warning(
                "nhpp-zero-year",
                "{regions}: a year with no revenue has no logarithm. It counts as a loss year but "
                "is left out of the simulated paths, so the frequency × severity rate may be too "
                "low. Compare it with the historical method.",
                regions=names,
            )
        )
    if names := [name for name, model in models.items() if len(model.years) < FEWEST_FOR_A_CURVE]:
        messages.append(
            warning(
                "nhpp-few-marks",
                "{regions}: fewer than {needed} years can be replayed, so the frequency × severity "
                "rate rests on a rough, constant frequency. Add more years.",
                regions=names,
                needed=FEWEST_FOR_A_CURVE,
            )
        )
    if names := [name for name, model in models.items() if not any(model.levels[0].marks)]:
        messages.append(
            info(
                "nhpp-no-loss",
                "{regions}: some levels have no loss on record. Their frequency × severity rate "
                "takes its frequency from the simulated paths, at most that of one recorded loss.",
                regions=names,
            )
        )
    if names := [name for name, model in models.items() if any(v.raised for v in model.levels)]:
        messages.append(
            info(
                "nhpp-raised",
                "{regions}: a frequency or a severity was lifted to that of the level below, so "
                "that more cover never costs less.",
                regions=names,
            )
        )
    if settings.nhpp_frequency == "policy-year" and (
        names := [name for name, model in models.items() if any(map(_wild, model.levels))]
    ):
        messages.append(
            warning(
                "nhpp-extrapolated",
                "{regions}: the policy year's intensity falls outside 0 to 1 and was cut to that "
                "range, so the rate cannot be trusted. Use the mean intensity instead.",
                regions=names,
            )
        )
    return messages


def _wild(level: Level) -> bool:
    value = level.policy_year_intensity
    return any(level.marks) and value is not None and not 0 < value <= 1
