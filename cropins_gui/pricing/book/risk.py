"""The whole book's claims: in simulated years, under stress, and in past years."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from cropins_gui.i18n import Year
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, warning
from cropins_gui.pricing.book.holdings import Book, Insured, Source
from cropins_gui.pricing.book.simulation import DRAWS, Vine, fit_vine
from cropins_gui.pricing.contract import Contract, is_sum, replay
from cropins_gui.pricing.copula import method as copula
from cropins_gui.pricing.copula.model import RegionModel
from cropins_gui.pricing.history import History
from cropins_gui.pricing.loadings import Loadings
from cropins_gui.pricing.methods import METHODS
from cropins_gui.pricing.neighbours import Neighbours
from cropins_gui.pricing.recommended.forecast import Forecast
from cropins_gui.pricing.settings import Settings
from cropins_gui.stats.arrays import Floats
from cropins_gui.stats.vine import ASSUMED_CORRELATION

SIMULATING = ("recommended", "copula")
"""The methods that have a distribution to draw years from."""
_REGIONS_KEPT = 200  # A quarter of a megabyte each.
_BAD_YEAR = 20


@dataclass(frozen=True)
class Holding:
    """A region's hectares at one level. Baseline and guarantee are per hectare; the rest totals."""

    region: str
    level: float
    area: float
    baseline: float
    guarantee: float
    premium: float
    expected: float
    in_bad_years: float = 0.0
    """Its mean claims in the book's worst 1 year in 20."""

    @property
    def fixed(self) -> bool:
        return is_sum(self.level)


@dataclass(frozen=True)
class Scenario:
    """What the book pays after a fall in price or yield, or if a past year came again."""

    kind: Literal["price", "yield", "both", "year"]
    claims: float
    """With all else at the baseline."""
    mean_claims: float | None = None
    """With the usual variation around the fallen revenue. A past year already holds its own."""
    fall: float = 0.0
    regions: tuple[str, ...] = ()
    year: int | None = None


@dataclass(frozen=True, eq=False)
class BookRisk:
    """The claims of all insured hectares together, in simulated, stressed and past years."""

    method: str
    source: Source
    stop_loss: float
    holdings: tuple[Holding, ...]
    claims: Floats
    """The total of each simulated year, ascending."""
    scenarios: tuple[Scenario, ...]
    past: Mapping[int, float]
    """What each past year would cost today."""
    yield_correlation: float
    messages: tuple[Message, ...]

    @property
    def premium(self) -> float:
        return sum(holding.premium for holding in self.holdings)

    @property
    def expected(self) -> float:
        """The sum of the pure premiums, which the mean of `claims` meets to simulation error."""
        return sum(holding.expected for holding in self.holdings)

    @property
    def retention(self) -> float:
        """The most that the association bears in a year."""
        return self.stop_loss * self.premium

    @property
    def expected_kept(self) -> float:
        mean = self.claims.mean()
        share = np.minimum(self.claims, self.retention).mean() / mean if mean else 1.0
        return float(share * self.expected)

    def chance_above(self, amount: float) -> float:
        return float(1 - np.searchsorted(self.claims, amount, side="right") / self.claims.size)

    def worst(self, years: int) -> Floats:
        """The worst one in `years` of the simulated years."""
        return self.claims[-(self.claims.size // years) :]

    def one_in(self, years: int) -> float:
        return float(self.worst(years)[0])


def assess(
    history: History,
    contract: Contract,
    settings: Settings,
    loadings: Loadings,
    book: Book,
    stop_loss: float,
    source: Source,
    areas: Insured,
    job: Job,
    method: str = "copula",
) -> BookRisk:
    """Simulate the book at one method's rates. `areas` may hold levels that the contract lacks."""
    holdings = _holdings(method, history, contract, settings, loadings, areas, job.part(0, 0.2))
    vine, models = _models(method, history, contract, settings, job.part(0.2, 0.3))

    def simulated(own: Holding) -> Floats:
        inputs = (own.region, models[own.region])
        revenues = job.cache.one(
            "book-draws", (vine, *inputs), lambda: vine.revenues(*inputs), _REGIONS_KEPT
        )
        if own.fixed or method != "copula":
            return revenues
        # As in its rate, a coverage is measured against the mean revenue and paid on the baseline.
        return np.asarray(revenues * (own.baseline / revenues.mean()))

    def claims(own: Holding, revenue: Floats | float) -> Floats:
        return own.area * own.guarantee * contract.loss_cost(own.level, own.baseline, revenue)

    total, stressed = np.zeros(DRAWS), np.zeros((3, 2))
    hit = set(book.stress_regions)
    for done, own in enumerate(holdings):
        job.step(0.3 + 0.5 * done / len(holdings))
        revenues = simulated(own)
        total += claims(own, revenues)
        # Both figures of a scenario fall from the baseline, so they differ by the swings alone.
        swings = revenues * (own.baseline / revenues.mean())
        of_price = 1 - book.stress_price
        of_yield = 1 - book.stress_yield if own.region in hit or not hit else 1.0
        for row, left in zip(stressed, (of_price, of_yield, of_price * of_yield), strict=True):
            row += claims(own, left * own.baseline), claims(own, left * swings).mean()

    order = np.argsort(total, kind="stable")
    bad = order[-(DRAWS // _BAD_YEAR) :]
    for done, own in enumerate(holdings):
        job.step(0.8 + 0.2 * done / len(holdings))
        holdings[done] = replace(own, in_bad_years=float(claims(own, simulated(own)[bad]).mean()))

    past, absent = _past(history, holdings, claims, job.part(1, 1))
    by_price, by_yield, by_both = stressed.tolist()
    scenarios = [
        Scenario("price", by_price[0], by_price[1], book.stress_price),
        Scenario("yield", by_yield[0], by_yield[1], book.stress_yield, book.stress_regions),
        Scenario("both", by_both[0], by_both[1]),
    ]
    if not contract.needs_price:
        scenarios = [scenario for scenario in scenarios if scenario.kind == "yield"]
    messages = _messages(book, areas, holdings, vine, past)
    if past:
        year = book.stress_year if book.stress_year in past else max(past, key=past.__getitem__)
        assert year is not None
        scenarios.append(Scenario("year", past[year], year=year))
        if absent[year]:
            messages.append(
                warning(
                    "book-year-incomplete",
                    "{regions}: {year} cannot be replayed there, so that scenario assumes the "
                    "same claims per dollar of guarantee as in the rest of the book.",
                    regions=absent[year],
                    year=Year(year),
                )
            )
    correlation = vine.yields.dependence.mean_correlation
    return BookRisk(
        method,
        source,
        stop_loss,
        tuple(holdings),
        total[order],
        tuple(scenarios),
        past,
        correlation,
        tuple(messages),
    )


def _holdings(
    method: str,
    history: History,
    contract: Contract,
    settings: Settings,
    loadings: Loadings,
    areas: Insured,
    job: Job,
) -> list[Holding]:
    if not contract.in_money:
        raise Refusal(
            error("no-contract-price", "The book is counted in money. Enter a contract price.")
        )
    if not areas:
        raise Refusal(
            error(
                "book-no-areas",
                "There are no insured areas from this source. Type them under Insured areas, "
                "open a roster, or choose another source.",
            )
        )
    others = sorted({level for _, level in areas} - set(contract.levels))
    contracts = [contract]
    if shares := tuple(level for level in others if not is_sum(level)):
        contracts.append(replace(contract, coverage=shares, guarantees=()))
    if amounts := tuple(others[len(shares) :]):
        contracts.append(replace(contract, guarantees=amounts))
    results = [METHODS[method].price(history, own, settings, job) for own in contracts]
    rates = {(rate.region, rate.level): rate for result in results for rate in result.rates}
    holdings = []
    for key, area in areas.items():
        if rate := rates.get(key):
            liability = area * rate.guarantee
            premium = liability * loadings.gross_rate(rate.pure_rate)
            expected = liability * rate.pure_rate
            holdings.append(Holding(*key, area, rate.baseline, rate.guarantee, premium, expected))
    if not holdings:
        raise Refusal(
            error(
                "book-no-rates",
                "None of the insured regions has a rate: {regions}. Check that the names "
                "match those in the yield data.",
                regions=sorted({region for region, _ in areas}),
            )
        )
    return holdings


def _models(
    method: str, history: History, contract: Contract, settings: Settings, job: Job
) -> tuple[Vine, Mapping[str, RegionModel | Forecast]]:
    """What joins the regions, and each one's own distribution."""
    fitted = copula.price(history, contract, settings, job).details.models
    own: Mapping[str, RegionModel | Forecast] = fitted
    if method != "copula":
        own = METHODS[method].price(history, contract, settings, job).details.forecasts
    regions, models = Neighbours.of(history, list({**fitted, **own})), tuple(fitted.values())
    inputs = (regions, models, tuple(history.price_of.items()), settings.seed)
    vine = job.cache.one(
        "vine", inputs, lambda: fit_vine(regions, models, history.price_of, settings.seed), 1
    )
    return vine, own


def _past(
    history: History,
    holdings: Sequence[Holding],
    claims: Callable[[Holding, float], Floats],
    job: Job,
) -> tuple[dict[int, float], dict[int, list[str]]]:
    """Each year's claims on today's book, and the regions that lack the year.

    A year counts if at least half the book's guarantee has it, and is scaled up to the whole.
    """
    paid: dict[int, float] = defaultdict(float)
    covered: dict[int, float] = defaultdict(float)
    present: dict[int, set[str]] = defaultdict(set)
    for own in holdings:
        job.step(0)
        if own.region not in history.regions:
            continue
        # Each year is scaled to today's baseline, so even a fixed sum needs that year's own.
        past = replay(history.regions[own.region], Contract())
        for year, ratio in zip(past.years, (past.revenues / past.baselines).tolist(), strict=True):
            paid[year] += float(claims(own, ratio * own.baseline))
            covered[year] += own.area * own.guarantee
            present[year].add(own.region)
    whole = sum(own.area * own.guarantee for own in holdings)
    years = sorted(year for year in paid if covered[year] >= whole / 2)
    regions = {own.region for own in holdings}
    return (
        {year: paid[year] * whole / covered[year] for year in years},
        {year: sorted(regions - present[year]) for year in years},
    )


def _messages(
    book: Book, areas: Insured, holdings: Sequence[Holding], vine: Vine, past: Mapping[int, float]
) -> list[Message]:
    held = {own.region for own in holdings}
    messages = []
    if unpriced := {key: area for key, area in areas.items() if key[0] not in held}:
        messages.append(
            warning(
                "book-regions-left-out",
                "{regions}: no rate under this name, so {area:,.2f} ha are left out of the "
                "book's figures. Check the names, or add their yields.",
                regions=sorted({region for region, _ in unpriced}),
                area=sum(unpriced.values()),
            )
        )
    if unknown := sorted(set(book.stress_regions) - held):
        messages.append(
            warning(
                "book-stress-regions",
                "{regions}: chosen for the fall in yield, but not part of the book. Untick them, "
                "or give them an area.",
                regions=unknown,
            )
        )
    if book.stress_year is not None and book.stress_year not in past:
        messages.append(
            warning(
                "book-stress-year",
                "{year} cannot be repeated: that year and the five before it must be on record "
                "for at least half the book. Choose another year.",
                year=Year(book.stress_year),
            )
        )
    if len(held) > 1 and not (
        vine.yields.dependence.estimated and vine.prices.dependence.estimated
    ):
        messages.append(
            warning(
                "book-dependence-assumed",
                "The data do not show how the regions move together, so a correlation of "
                "{correlation} is assumed and the bad years are only an illustration. Add yields "
                "and prices for the same years in all regions.",
                correlation=ASSUMED_CORRELATION,
            )
        )
    return messages
