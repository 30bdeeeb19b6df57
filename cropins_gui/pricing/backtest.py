"""Price each past year from earlier years alone, and set the rates against what was paid."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from cropins_gui.i18n import Year
from cropins_gui.jobs import Cache, Job
from cropins_gui.messages import Message, Refusal, error, info, warning
from cropins_gui.pricing.contract import Contract, replay
from cropins_gui.pricing.history import FEWEST_YEARS, History
from cropins_gui.pricing.result import MethodResult
from cropins_gui.pricing.settings import Override, Settings, require_at_least
from cropins_gui.stats.arrays import Floats

Price = Callable[[History, Contract, Settings, Job], MethodResult[object]]
Case = tuple[int, str]  # A year and a region.
NOTHING = "nothing"
_PERIODS_UNUSED = info(
    "backtest-typed-figures",
    "The back-test does not use the return periods, which were set knowing the years under test.",
)


@dataclass(frozen=True)
class BacktestOptions:
    """Which years the back-test prices, and from how many earlier ones."""

    min_years: int = 10
    """A region's year is tested once it has this many years before it."""
    window: int = 20
    """Each year is priced from at most this many earlier years."""

    def __post_init__(self) -> None:
        require_at_least("min_years", self.min_years, FEWEST_YEARS)
        require_at_least("window", self.window, FEWEST_YEARS)


@dataclass(frozen=True)
class Score:
    """One method at one level. A loss cost is indemnity ÷ guarantee."""

    method: str
    level: float
    predicted: float
    realised: float
    rmse: float
    count: int

    @property
    def loss_ratio(self) -> float | None:
        """Claims over pure premiums; undefined where nothing was charged."""
        return self.realised / self.predicted if self.predicted else None


@dataclass(frozen=True, eq=False)
class Backtest:
    """The rates that each method would have charged, beside what was paid.

    Loss costs are cases × levels. Every method has the same cases, in order of year.
    """

    contract: Contract
    options: BacktestOptions
    cases: tuple[Case, ...]
    realised: Floats
    predicted: Mapping[str, Floats]
    messages: tuple[Message, ...] = ()

    @property
    def years(self) -> list[int]:
        return sorted({year for year, _ in self.cases})

    def rates(self, method: str) -> Floats:
        """Return what a method would have charged. `NOTHING` is the benchmark."""
        return np.zeros_like(self.realised) if method == NOTHING else self.predicted[method]

    def rmse(self, method: str) -> Floats:
        """Return a method's root mean squared error at each level."""
        return np.asarray(np.sqrt(np.mean((self.rates(method) - self.realised) ** 2, axis=0)))

    def error(self, method: str) -> float:
        """Return a method's RMSE, averaged over the levels."""
        return float(self.rmse(method).mean())

    def loss_ratio(self, method: str) -> float | None:
        """Return claims ÷ pure premiums at all levels together, or None if nothing was charged."""
        charged = float(self.rates(method).sum())
        return float(self.realised.sum()) / charged if charged else None

    def scores(self, *methods: str) -> list[Score]:
        """Score these methods at each level; by default, every method that was tested."""
        return [
            Score(method, level, float(mean), float(realised), float(rmse), len(self.cases))
            for method in methods or self.predicted
            for level, mean, realised, rmse in zip(
                self.contract.levels,
                self.rates(method).mean(axis=0),
                self.realised.mean(axis=0),
                self.rmse(method),
                strict=True,
            )
        ]

    def by_year(self, values: Floats) -> Floats:
        """Average over each year's regions, from cases × levels to years × levels."""
        years: NDArray[np.int_] = np.array([year for year, _ in self.cases])
        return np.array([values[years == year].mean(axis=0) for year in self.years])

    def running_surplus(self, method: str) -> Floats:
        """Add up pure premiums less claims, year by year, as a share of one year's guarantee."""
        return np.cumsum(self.by_year(self.predicted[method] - self.realised), axis=0)


def backtest(
    history: History,
    contract: Contract,
    settings: Settings,
    options: BacktestOptions,
    methods: Mapping[str, Price],
    job: Job,
) -> Backtest:
    """Test `methods`, by name, on the region-years that all of them can price."""
    realised = _realised(history, contract, options)
    years = sorted({year for year, _ in realised})
    blind = _without_typed_figures(settings)
    sources = (history.regions.values(), history.price_of.items(), history.areas.items())
    inputs = (*(tuple(own) for own in sources), contract, blind)
    rates: dict[str, dict[Case, list[float]]] = {}
    for position, (name, price) in enumerate(methods.items()):
        part = job.part(position / len(methods), (position + 1) / len(methods))
        run = partial(_walk, price, history, contract, blind, options.window, years, part)
        priced = job.cache.one("backtest", (price, inputs, options), run, keep=12)
        if not priced.keys().isdisjoint(realised):
            rates[name] = priced
    cases = sorted(case for case in realised if all(case in own for own in rates.values()))
    if not rates or not cases:
        raise Refusal(
            error(
                "backtest-no-common-years",
                "No back-test is possible: no past year could be priced by all of the chosen "
                "methods. Choose other methods, or add more years.",
            )
        )
    job.step(1.0)
    return Backtest(
        contract,
        options,
        tuple(cases),
        np.array([realised[case] for case in cases]),
        {name: np.array([own[case] for case in cases]) for name, own in rates.items()},
        _messages(
            history,
            contract,
            typed=[a.region for a in settings.overrides if a != blind.override_for(a.region)],
            unable=[name for name in methods if name not in rates],
            tested=cases,
            dropped=sorted(realised.keys() - cases),
        )
        + ((_PERIODS_UNUSED,) if settings.return_periods else ()),
    )


def _realised(history: History, contract: Contract, options: BacktestOptions) -> dict[Case, Floats]:
    costs = {}
    for region in history.regions.values():
        past = replay(region, contract)
        for year, cost in zip(past.years, past.loss_costs, strict=True):
            if region.years.index(year) >= options.min_years:
                costs[year, region.name] = cost
    if not costs:
        raise Refusal(
            error(
                "backtest-too-short",
                "No back-test is possible: a tested year needs {needed} years on record "
                "before it, the last five without a gap, and the longest record has "
                "{longest} years in all. Add more years, or ask for fewer earlier years (at least "
                "{fewest}).",
                needed=options.min_years,
                longest=max((len(own.years) for own in history.regions.values()), default=0),
                fewest=FEWEST_YEARS,
            )
        )
    return costs


def _without_typed_figures(settings: Settings) -> Settings:
    """Drop what was typed knowing the years under test: parameters, baselines, prices, periods."""
    kept = tuple(
        Override(
            own.region,
            yield_family=own.yield_family,
            price_family=own.price_family,
            copula=own.copula,
        )
        for own in settings.overrides
    )
    overrides = tuple(own for own in kept if own != Override(own.region))
    return replace(settings, overrides=overrides, futures_price=None, return_periods=())


def _walk(
    price: Price,
    history: History,
    contract: Contract,
    settings: Settings,
    window: int,
    years: list[int],
    job: Job,
) -> dict[Case, list[float]]:
    rates = {}
    for position, year in enumerate(years):
        job.step(position / len(years))
        # A cache of its own keeps thousands of past fits from pushing out the present ones.
        part = replace(job.part(position / len(years), (position + 1) / len(years)), cache=Cache())
        try:
            result = price(history.between(year - window, year - 1), contract, settings, part)
        except Refusal:
            continue  # The year is missing from the cases, which the caller reports.
        for region, own in result.by_region.items():
            if len(own) == len(contract.levels):
                rates[year, region] = [rate.pure_rate for rate in own]
    return rates


def _messages(
    history: History,
    contract: Contract,
    typed: list[str],
    unable: list[str],
    tested: list[Case],
    dropped: list[Case],
) -> tuple[Message, ...]:
    messages = []
    if unable:
        messages.append(
            warning(
                "backtest-method-left-out",
                "{methods}: left out of the back-test, as no past year could be priced this way.",
                methods=unable,
            )
        )
    if dropped:
        messages.append(
            info(
                "backtest-years-left-out",
                "The back-test leaves out {count} region-years that not every method could price, "
                "so that all are judged alike. Regions: {regions}. Years: {years}.",
                count=len(dropped),
                regions=sorted({region for _, region in dropped}),
                years=[Year(year) for year in sorted({year for year, _ in dropped})],
            )
        )
    seen = {region for _, region in tested + dropped}
    if short := [region.name for region in history.priceable if region.name not in seen]:
        messages.append(
            info(
                "backtest-regions-left-out",
                "{regions}: too few unbroken years to take part in the back-test.",
                regions=short,
            )
        )
    if typed:
        messages.append(
            info(
                "backtest-typed-figures",
                "{regions}: the back-test fits each year afresh and does not use the typed "
                "parameters or baseline, which were not known at the time.",
                regions=typed,
            )
        )
    if contract.fixed:
        messages.append(
            info(
                "backtest-fixed-guarantee",
                "The back-test applies today's fixed guarantee to every past year. Where revenue "
                "has grown, early years show larger losses than the cover would have today.",
            )
        )
    return tuple(messages)
