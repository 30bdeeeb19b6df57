"""Each region's two marginals and copula: fitted in batches, remembered, or as overridden."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np

from cropins_gui.jobs import Job
from cropins_gui.pricing.contract import baseline
from cropins_gui.pricing.copula.typed_parameters import Typed
from cropins_gui.pricing.history import Region
from cropins_gui.pricing.settings import Override, Settings
from cropins_gui.stats.arrays import Floats
from cropins_gui.stats.copula_fit import (
    CopulaFit,
    centred_empirical_copula,
    fit_copulas,
    pseudo_observations,
    rank_copulas,
)
from cropins_gui.stats.copulas import Copula
from cropins_gui.stats.families import CONSTANT, Marginal
from cropins_gui.stats.marginal_fit import MarginalFit, fit_marginals
from cropins_gui.stats.trend import Detrend, at_latest_level, is_usable, trend

Variable = Literal["yield", "price"]
Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")

# Values fitted in one batch: enough to spread numpy's overhead, few enough to cancel promptly.
_BATCH_VALUES = 2500


@dataclass(frozen=True, eq=False)
class SeriesFit:
    """One series of yields or prices, with its trend and the families fitted to it."""

    years: tuple[int, ...]
    values: Floats
    trend: Floats
    adjusted: Floats
    """The values at the latest trend's level, which is what the families are fitted to."""
    fits: tuple[MarginalFit, ...]
    """Best first."""

    @property
    def trend_usable(self) -> bool:
        return bool(is_usable(self.trend))


@dataclass(frozen=True)
class Margin:
    """The distribution in use for a region's yield or price.

    `asked` is "auto", "typed" or a family. A family that has no fit gives way to the best.
    """

    marginal: Marginal
    asked: str
    data: SeriesFit | None

    @property
    def fit(self) -> MarginalFit | None:
        fits = self.data.fits if self.data and self.asked != "typed" else ()
        return next((fit for fit in fits if fit.marginal is self.marginal), None)


@dataclass(frozen=True, eq=False)
class PairFit:
    """The copulas fitted to one region's yields and prices."""

    u: Floats
    """Where each year's yield lies in its distribution; `v` is the same for its price."""
    v: Floats
    fits: tuple[CopulaFit, ...]
    """Nearest first."""


@dataclass(frozen=True)
class Dependence:
    """The copula in use for a region.

    `asked` is "auto", "typed" or a family. There are no data if either series is constant.
    """

    copula: Copula
    asked: str
    data: PairFit | None

    @property
    def fit(self) -> CopulaFit | None:
        fits = self.data.fits if self.data else ()
        return next((fit for fit in fits if fit.copula == self.copula), None)


@dataclass(frozen=True)
class RegionModel:
    """All that is needed to simulate one region's revenue."""

    name: str
    baseline: float
    yields: Margin
    prices: Margin
    dependence: Dependence

    @property
    def parts(self) -> tuple[Marginal, Marginal, Copula]:
        return self.yields.marginal, self.prices.marginal, self.dependence.copula

    def margin(self, variable: Variable) -> Margin:
        """Return the distribution of the yield or of the price."""
        return self.yields if variable == "yield" else self.prices


@dataclass(frozen=True)
class Request:
    """A region to model. It has no record only if everything is typed."""

    record: Region | None
    override: Override
    typed: Typed


@dataclass(frozen=True)
class _Series:
    years: tuple[int, ...]
    values: tuple[float, ...]
    method: Detrend
    window: int


def build_models(requests: Sequence[Request], settings: Settings, job: Job) -> list[RegionModel]:
    """Fit whatever is not typed, and choose each region's marginals and copula."""

    def series(years: tuple[int, ...], values: tuple[float, ...]) -> _Series:
        return _Series(years, values, settings.detrend, settings.trend_window)

    records = [request.record for request in requests if request.record]
    keys = [series(r.years, values) for r in records for values in (r.yields, r.prices)]
    fitted = _remembered("series", keys, lambda key: len(key.years), _fit_series, job.part(0, 0.5))

    margins = []
    for request in requests:
        record, own, typed = request.record, request.override, request.typed
        yields = fitted[series(record.years, record.yields)] if record else None
        prices = fitted[series(record.years, record.prices)] if record else None
        margins.append(
            (
                _margin(yields, typed.yields, _asked(own.yield_family, settings.yield_family)),
                _margin(prices, typed.prices, _asked(own.price_family, settings.price_family)),
            )
        )

    pairs = [_pair(*both) for both in margins]
    joined = _remembered(
        "copulas",
        [pair for pair in pairs if pair],
        lambda pair: len(pair.yields.years),
        _fit_pairs,
        job.part(0.5, 1),
    )
    return [
        RegionModel(
            request.override.region,
            request.typed.baseline or (baseline(request.record) if request.record else 0.0),
            *both,
            _dependence(
                joined[pair] if pair else None,
                request.typed.copula,
                _asked(request.override.copula, settings.copula),
            ),
        )
        for request, both, pair in zip(requests, margins, pairs, strict=True)
    ]


def _remembered(
    kind: str,
    keys: Sequence[Key],
    length: Callable[[Key], int],
    compute: Callable[[list[Key]], list[Value]],
    job: Job,
) -> dict[Key, Value]:
    """`compute` for each key that the cache lacks, in batches of equally long series."""

    def in_batches(missing: list[Key]) -> list[Value]:
        by_length: dict[int, list[Key]] = {}
        for key in missing:
            by_length.setdefault(length(key), []).append(key)
        done: dict[Key, Value] = {}
        for count, group in by_length.items():
            size = max(_BATCH_VALUES // count, 1)
            for start in range(0, len(group), size):
                job.step(len(done) / len(missing))
                batch = group[start : start + size]
                done.update(zip(batch, compute(batch), strict=True))
        return [done[key] for key in missing]

    return dict(zip(keys, job.cache.many(kind, keys, in_batches), strict=True))


def _fit_series(batch: list[_Series]) -> list[SeriesFit]:
    values = np.array([series.values for series in batch], dtype=float)
    lines = np.array([trend(s.years, s.values, s.method, s.window) for s in batch])
    adjusted = at_latest_level(values, lines)
    return [
        SeriesFit(batch[row].years, values[row], lines[row], adjusted[row], fits)
        for row, fits in enumerate(fit_marginals(adjusted))
    ]


def _asked(own: str, general: str) -> str:
    return general if own == "auto" else own


def _margin(data: SeriesFit | None, typed: Marginal | None, asked: str) -> Margin:
    if typed:
        return Margin(typed, "typed", data)
    assert data
    wanted = (fit for fit in data.fits if fit.marginal.family == asked and fit.exists)
    return Margin(next(wanted, data.fits[0]).marginal, asked, data)


@dataclass(frozen=True)
class _Pair:
    """Without marginals the copula is fitted to ranks, since typed ones need not suit the data."""

    yields: SeriesFit
    prices: SeriesFit
    marginals: tuple[Marginal, Marginal] | None


def _pair(yields: Margin, prices: Margin) -> _Pair | None:
    if not (yields.data and prices.data):
        return None
    if CONSTANT in (yields.data.fits[0].marginal.family, prices.data.fits[0].marginal.family):
        return None
    by_rank = "typed" in (yields.asked, prices.asked)
    return _Pair(yields.data, prices.data, None if by_rank else (yields.marginal, prices.marginal))


def _fit_pairs(batch: list[_Pair]) -> list[PairFit]:
    yields = np.array([pair.yields.adjusted for pair in batch])
    prices = np.array([pair.prices.adjusted for pair in batch])
    u, v = pseudo_observations(yields), pseudo_observations(prices)
    for row, pair in enumerate(batch):
        if pair.marginals:
            u[row], v[row] = pair.marginals[0].cdf(yields[row]), pair.marginals[1].cdf(prices[row])
    candidates = fit_copulas(u, v, centred_empirical_copula(yields, prices))
    return [
        PairFit(u[row], v[row], tuple(candidates[at][row] for at in order))
        for row, order in enumerate(rank_copulas(candidates))
    ]


def _dependence(data: PairFit | None, typed: Copula | None, asked: str) -> Dependence:
    if typed:
        return Dependence(typed, asked if typed == Copula() else "typed", data)
    if not data:
        return Dependence(Copula(), asked, None)
    wanted = (fit for fit in data.fits if fit.copula.family == asked)
    return Dependence(next(wanted, data.fits[0]).copula, asked, data)
