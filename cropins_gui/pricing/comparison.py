"""Two methods side by side, one rate for a whole county, and the levels worth offering."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import isfinite

from cropins_gui.pricing.history import History
from cropins_gui.pricing.loadings import MOST_SAFETY, Loadings
from cropins_gui.pricing.result import MethodResult, Rate
from cropins_gui.sheets.townships import parts_by_region

# The sugar apple paper's life of an orchard: cover that pays less often may never pay its buyer.
WORTHWHILE_YEARS = 15


def premium(rate: Rate, loadings: Loadings) -> float:
    """Return the gross premium per hectare."""
    return rate.guarantee * loadings.gross_rate(rate.pure_rate)


def charge(rate: Rate, loadings: Loadings) -> float:
    """Return the premium or, where there is no contract price, the gross rate."""
    amount = premium(rate, loadings)
    return amount if isfinite(amount) else loadings.gross_rate(rate.pure_rate)


@dataclass(frozen=True)
class Comparison:
    """Gross premiums per hectare, both with the same loadings."""

    region: str
    level: float
    premium: float
    historical_premium: float
    suggested_safety: float | None
    """The safety loading, in place of the present one, at which the historical premium would equal
    the other. It is negative where even none is too much. It is None with no loss on record,
    and where it would pass the highest loading that can be set."""


def compare(
    modelled: MethodResult[object], historical: MethodResult[object], loadings: Loadings
) -> list[Comparison]:
    """Compare the premiums at each region and level that both methods priced."""
    past = {(rate.region, rate.level): rate for rate in historical.rates}
    comparisons = []
    for rate in modelled.rates:
        if theirs := past.get((rate.region, rate.level)):
            premiums = premium(rate, loadings), premium(theirs, loadings)
            safety = reconciling(rate, theirs, loadings)
            comparisons.append(Comparison(rate.region, rate.level, *premiums, safety))
    return comparisons


def reconciling(ours: Rate, theirs: Rate, loadings: Loadings) -> float | None:
    """Return the safety loading that brings their premium to ours, if one can."""
    if not theirs.pure_rate:
        return None
    # A typed baseline gives one method another guarantee. Without money, the rates alone count.
    scale = ours.guarantee / theirs.guarantee if isfinite(ours.guarantee) else 1.0
    safety = loadings.gross_rate(ours.pure_rate) * loadings.kept * scale / theirs.pure_rate - 1
    return safety if safety <= MOST_SAFETY else None


@dataclass(frozen=True)
class SingleRate:
    """The one pure rate at a level that raises as much as the regions' own rates do."""

    level: float
    pure_rate: float
    by_area: bool
    """False if some region's area is unknown, so that every region counts as one hectare."""
    overpayments: Mapping[str, float]
    """How much higher a hectare's `charge` is than at its own rate; negative if less."""


def latest_areas(history: History) -> dict[str, float]:
    """Return each region's latest hectares. A county beside its own townships counts as none."""
    areas = {name: series.values[-1] for name, series in history.areas.items() if series.values}
    return areas | dict.fromkeys(parts_by_region(areas), 0.0)


def single_rates(
    result: MethodResult[object], loadings: Loadings, areas: Mapping[str, float]
) -> list[SingleRate]:
    """Find the single rate at each level, weighting by the sum insured: area × guarantee."""
    names = list(result.by_region)
    by_area = all(name in areas for name in names) and any(areas[name] > 0 for name in names)
    singles = []
    for rates in zip(*result.by_region.values(), strict=True):
        # With no contract price, the baseline yields stand for the guarantees.
        sums = [rate.guarantee if isfinite(rate.guarantee) else rate.baseline for rate in rates]
        insured = [
            n * (areas[r.region] if by_area else 1) for n, r in zip(sums, rates, strict=True)
        ]
        claims = sum(rate.pure_rate * amount for rate, amount in zip(rates, insured, strict=True))
        single = claims / sum(insured)
        overpayments = {
            rate.region: charge(replace(rate, pure_rate=single), loadings) - charge(rate, loadings)
            for rate in rates
        }
        singles.append(SingleRate(rates[0].level, single, by_area, overpayments))
    return singles


def levels_under(
    result: MethodResult[object], loadings: Loadings, ceiling: float
) -> dict[str, list[Rate]]:
    """List by region the rates whose premium per hectare is at most `ceiling`, lowest first."""
    return {
        region: [rate for rate in rates if premium(rate, loadings) <= ceiling]
        for region, rates in result.by_region.items()
    }


def lowest_worth_buying(rates: Sequence[Rate]) -> Rate | None:
    """Find a region's lowest level that pays at least once in `WORTHWHILE_YEARS`."""
    return next((rate for rate in rates if rate.frequency >= 1 / WORTHWHILE_YEARS - 1e-12), None)
