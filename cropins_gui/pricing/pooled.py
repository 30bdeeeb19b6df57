"""Regions lend each other the shape of their yield risk, by a density ratio (王复高 et al.)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import median

import numpy as np
from scipy.special import ndtr, ndtri

from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, info, warning
from cropins_gui.pricing.contract import BASELINE_YEARS, Contract, baseline, baseline_messages
from cropins_gui.pricing.display_names import COPULA_NAMES
from cropins_gui.pricing.history import History, Region
from cropins_gui.pricing.result import MethodResult, Rate
from cropins_gui.pricing.settings import Settings
from cropins_gui.pricing.simulation import rates_from_ordered
from cropins_gui.stats.arrays import Floats
from cropins_gui.stats.copula_fit import CopulaFit, empirical_copula, fit_copula, kendall_tau
from cropins_gui.stats.copulas import Copula
from cropins_gui.stats.density_ratio import GridDensity, matched_tilt, normal_product
from cropins_gui.stats.logspline import FEWEST_VALUES, Logspline, NoDensity, fit_logspline
from cropins_gui.stats.sampling import unit_points
from cropins_gui.stats.trend import detrended

FAMILIES = ("gaussian", "frank", "clayton")
ADVISED_REGIONS = 5
# A model whose yields vary less than this share of the record earns a warning.
NARROW = 0.8


@dataclass(frozen=True, eq=False)
class Sample:
    """One region's years, brought to the latest level."""

    region: Region
    yields: Floats
    prices: Floats

    @property
    def deviations(self) -> Floats:
        return np.asarray(self.yields - self.yields.mean())

    @property
    def yield_sd(self) -> float:
        return float(self.yields.std(ddof=1)) if _varies(self.yields) else 0.0

    @property
    def price_sigma(self) -> float:
        return float(np.log(self.prices).std()) if _varies(self.prices) else 0.0


@dataclass(frozen=True, eq=False)
class RegionModel:
    """One region's density of yield, and its copula with price."""

    sample: Sample
    density: GridDensity | None
    """Of the deviation from the mean yield. None where the yield never varies."""
    fits: Mapping[str, CopulaFit]
    """Empty where yield or price never varies."""
    copula: Copula

    @property
    def spread_kept(self) -> float | None:
        """The model's standard deviation of yield ÷ the recorded one."""
        return self.density.sd / self.sample.yield_sd if self.density else None


@dataclass(frozen=True, eq=False)
class PooledDetails:
    """The working behind this method's rates."""

    regions: Mapping[str, RegionModel]
    logspline: Logspline
    shared: GridDensity
    rank_sums: Mapping[str, float]
    family: str
    """The one in use: that of the settings, or else the one with the smallest rank sum."""


def price(
    history: History, contract: Contract, settings: Settings, job: Job
) -> MethodResult[PooledDetails]:
    """Price each region on a density of yield whose shape all regions share."""
    samples = [_sample(region, settings) for region in history.priceable]
    usable = [s for s in samples if baseline(s.region) > 0 and s.prices.min() > 0]
    pool = np.concatenate([[], *(sample.deviations for sample in usable if sample.yield_sd)])
    try:
        logspline = job.cache.one(
            "logspline", pool.tobytes(), lambda: fit_logspline(pool, job.part(0, 0.4).step), keep=64
        )
    except NoDensity:
        raise Refusal(
            *_data_messages(samples),
            error(
                "pooled-no-density",
                "The pooled method needs at least {count} differing yields over all regions. Add "
                "regions or years, or use another method.",
                count=FEWEST_VALUES,
            ),
        ) from None
    seen = (float(pool.min()), float(pool.max()))
    grid = np.union1d(np.linspace(*logspline.support, 1001), np.linspace(*seen, 2001))
    shared = GridDensity(grid, logspline.log_density(grid))
    fits = _fit_copulas(usable, job.part(0.4, 0.5))
    sums = rank_sums([[fit.distance for fit in own.values()] for own in fits.values()])
    family = settings.copula if settings.copula in FAMILIES else min(sums, key=sums.__getitem__)

    models, rates = {}, []
    for done, sample in enumerate(usable):
        job.step(0.5 + done / len(usable) / 2)
        name, sd = sample.region.name, sample.yield_sd
        if not sd:
            density = None
        elif settings.pooled_variance == "matched":
            density = matched_tilt(shared, sd, seen)
        else:
            density = normal_product(shared, sd)
        own = fits.get(name, {})
        models[name] = RegionModel(sample, density, own, own[family].copula if own else Copula())
        rates += _rates(models[name], contract, settings)
    return MethodResult(
        tuple(rates),
        PooledDetails(models, logspline, shared, sums, family),
        (
            *_data_messages(samples),
            *_model_messages(models, settings),
            *_futures_messages(usable, settings.futures_price),
        ),
    )


def rank_sums(distances: Sequence[Sequence[float]]) -> dict[str, float]:
    """Sum each family's rank, nearest first, over the regions. Ties share their ranks."""
    table = np.array(distances).reshape(-1, len(FAMILIES)).round(9)
    ranks = (len(FAMILIES) + 1 + np.sign(table[:, :, None] - table[:, None, :]).sum(axis=2)) / 2
    return dict(zip(FAMILIES, ranks.sum(axis=0).tolist(), strict=True))


def rate_at_correlation(
    yield_cv: float, price_cv: float, correlation: float, coverage: float
) -> float:
    """Compute the pure rate with jointly normal yield and price, as the paper's study does.

    Given the price, the shortfall is a put on a normal yield, so one integral is enough.
    """
    z = np.linspace(-7, 7, 701)
    weights = np.exp(-(z**2) / 2)
    weights /= weights.sum()
    prices = np.maximum(1 + price_cv * z, 1e-6)
    means = 1 + yield_cv * correlation * z
    spread = max(yield_cv * (1 - correlation**2) ** 0.5, 1e-9)

    def put(strike: Floats | float) -> Floats:
        gap = (strike - means) / spread
        return np.asarray(spread * (gap * ndtr(gap) + np.exp(-(gap**2) / 2) / np.sqrt(2 * np.pi)))

    # The put struck at zero is what flooring the yield at zero adds back.
    guarantee = coverage * float(weights @ (prices * (means + put(0.0))))
    return float(weights @ (prices * (put(guarantee / prices) - put(0.0)))) / guarantee


def _varies(values: Floats) -> bool:
    return bool(np.ptp(values) > 1e-9 * values.max())


def _sample(region: Region, settings: Settings) -> Sample:
    both = [region.yields, region.prices]
    return Sample(region, *detrended(region.years, both, settings.detrend, settings.trend_window))


def _fit_copulas(samples: Sequence[Sample], job: Job) -> dict[str, dict[str, CopulaFit]]:
    """Every family on each region's ranks. Regions alike in length and sign share a batch.

    A negative Clayton θ cuts a corner out of the support, which gives the likelihood a second
    peak even where yield and price rise together. So it needs a negative Kendall's τ.
    """
    batches: dict[tuple[int, bool], list[Sample]] = {}
    for sample in samples:
        if sample.yield_sd and sample.price_sigma:
            opposed = bool(kendall_tau(sample.yields, sample.prices) < 0)
            batches.setdefault((len(sample.yields), opposed), []).append(sample)
    fits: dict[str, dict[str, CopulaFit]] = {}
    for (_, opposed), batch in batches.items():
        ranks = empirical_copula(*np.array([(s.yields, s.prices) for s in batch]).swapaxes(0, 1))
        for family in FAMILIES:
            job.step(len(fits) / len(samples))
            fitted = fit_copula(family, ranks.u, ranks.v, ranks, signed=opposed)
            for row, sample in enumerate(batch):
                fits.setdefault(sample.region.name, {})[family] = fitted[row]
    return fits


def _rates(model: RegionModel, contract: Contract, settings: Settings) -> list[Rate]:
    sample = model.sample
    v, w = unit_points(settings.sampling, settings.seed)
    deviations = model.density.quantile(model.copula.inverse(w, v)) if model.density else 0.0
    yields = np.maximum(sample.yields.mean() + deviations, 0)
    prices = np.exp(np.log(sample.prices).mean() + sample.price_sigma * ndtri(v))
    region = sample.region
    if expected := settings.futures_price:
        prices *= expected / prices.mean()
        region = replace(region, prices=(expected,) * len(region.years))
    return rates_from_ordered(region.name, baseline(region), np.sort(yields * prices), contract)


def _futures_messages(samples: Sequence[Sample], expected: float | None) -> list[Message]:
    if not expected:
        return []
    last = float(np.median([sample.region.prices[-BASELINE_YEARS:] for sample in samples]))
    if not 0.5 <= expected / last <= 2:
        return [
            warning(
                "futures-price-far",
                "The futures price, {expected:,.2f} a kg, is far from the latest prices, about "
                "{last:,.2f}. Check that it is by the kg and not by the tonne.",
                expected=expected,
                last=last,
            )
        ]
    return [
        info(
            "futures-price",
            "The pooled method's guarantee rests on the futures price, {expected:,.2f} a kg. The "
            "other methods keep the Olympic average of past prices.",
            expected=expected,
        )
    ]


def _data_messages(samples: Sequence[Sample]) -> list[Message]:
    messages = baseline_messages([sample.region for sample in samples])
    if left_out := [sample.region.name for sample in samples if sample.prices.min() <= 0]:
        messages.append(
            warning(
                "pooled-not-priced",
                "{regions}: not priced by the pooled method, because a price of zero has no "
                "logarithm. Correct that price, or leave out its year.",
                regions=left_out,
            )
        )
    return messages


def _model_messages(models: Mapping[str, RegionModel], settings: Settings) -> list[Message]:
    messages = []
    if len(models) < ADVISED_REGIONS:
        messages.append(
            warning(
                "pooled-few-regions",
                "The pooled method has only {count} regions to pool, so it gains little. Add "
                "similar regions, or use another method.",
                count=len(models),
            )
        )
    if names := [name for name, model in models.items() if not model.fits]:
        messages.append(
            warning(
                "pooled-constant",
                "{regions}: the yield or the price never varies about its trend, so the pooled "
                "rate holds none of that risk. Check that the values are real.",
                regions=names,
            )
        )
    kept = {name: share for name, model in models.items() if (share := model.spread_kept)}
    if narrow := {name: share for name, share in kept.items() if share < NARROW}:
        messages.append(
            warning(
                "pooled-narrow",
                "{regions}: the pooled method's yields vary only about {share:.0%} as much as the "
                "record, so its rates lean low. Choose to match the recorded variance "
                "to correct this.",
                regions=list(narrow),
                share=median(narrow.values()),
            ).about("pooled_variance")
        )
    if settings.copula not in ("auto", *FAMILIES):
        messages.append(
            info(
                "pooled-own-copula",
                "The pooled method offers only the Gaussian, Frank and Clayton copulas, so it "
                "chose among them and did not use {family}.",
                family=COPULA_NAMES[settings.copula],
            )
        )
    return messages
