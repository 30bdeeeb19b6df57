"""The contract: baseline, guarantee and indemnity, per hectare."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from functools import cached_property, lru_cache, reduce
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from cropins_gui.i18n import Year
from cropins_gui.messages import Message, Refusal, error, warning
from cropins_gui.pricing.history import Region
from cropins_gui.pricing.payouts import PAYOUTS, LumpSum, Payout
from cropins_gui.stats.arrays import Floats

BASELINE_YEARS = 5


def is_sum(level: float | Decimal) -> bool:
    """Say whether a level is a fixed guarantee. Up to 150% it is a share of the baseline."""
    return level > 1.5


@dataclass(frozen=True)
class Contract:
    """What is insured, at which levels, and how it is paid.

    A level is a share of the baseline (`coverage`) or, if any is given, a fixed amount.
    """

    coverage: tuple[float, ...] = (0.70, 0.75, 0.80, 0.85, 0.90, 0.95, 1.00)
    guarantees: tuple[float, ...] = ()
    cap: float | None = None
    insured: str = "revenue"
    """A name in `PAYOUTS`. If it needs no price, prices are taken as 1 and baselines are kg/ha."""
    contract_price: float | None = None
    """What a kg of lacking yield is paid."""
    level_prices: tuple[tuple[float, float], ...] = ()
    """Levels that have a contract price of their own."""
    lump_sum: float | None = None
    """Paid in place of a shortfall, once the yield is down to the level."""

    def __post_init__(self) -> None:
        if self.insured not in PAYOUTS:
            raise Refusal(
                error("bad-setting", "Choose what is insured from: {known}.", known=list(PAYOUTS))
            )
        if not self.coverage or not all(level > 0 and not is_sum(level) for level in self.coverage):
            raise Refusal(
                error(
                    "bad-setting",
                    "Coverage must be above 0 and at most 1.5 (150%), such as 0.9 for 90%.",
                )
            )
        if not all(is_sum(amount) and amount < inf for amount in self.guarantees) or not (
            self.cap is None or 0 < self.cap < inf
        ):
            raise Refusal(
                error("bad-setting", "A fixed guarantee or a cap is a positive sum per hectare.")
            )
        prices = [self.contract_price, self.lump_sum, *dict(self.level_prices).values()]
        if not all(price is None or 0 < price < inf for price in prices):
            raise Refusal(error("bad-setting", "A contract price or a lump sum is above zero."))
        if self.needs_price and any(prices):
            raise Refusal(
                error(
                    "bad-setting",
                    "A contract price or a lump sum belongs to area-yield cover. Insure the yield, "
                    "or leave it out.",
                )
            )
        uncappable = self.lump_sum or not self.in_money
        if not self.needs_price and (self.fixed or (self.cap and uncappable)):
            raise Refusal(
                error(
                    "bad-setting",
                    "Area-yield cover takes its levels as shares of the baseline yield, and a cap "
                    "only with a contract price.",
                )
            )

    @property
    def needs_price(self) -> bool:
        return PAYOUTS[self.insured].needs_price

    @cached_property
    def in_money(self) -> bool:
        """False for yield cover that lacks a contract price: it has rates, but no sums."""
        return bool(self.needs_price or self.lump_sum or all(map(self._price_at, self.levels)))

    @property
    def fixed(self) -> bool:
        return bool(self.guarantees)

    @cached_property
    def levels(self) -> tuple[float, ...]:
        return tuple(sorted(set(self.guarantees or self.coverage)))

    @property
    def usual_level(self) -> float:
        """The level to show where only one fits: the nearest to 90%, or the middle fixed amount."""
        return self.nearest_level(0.9)

    def nearest_level(self, wanted: float) -> float:
        """Return the contract's level that is nearest to the one wanted."""
        if self.fixed and not is_sum(wanted):
            # A coverage is near no amount, and the lowest one may all but never pay.
            return self.levels[(len(self.levels) - 1) // 2]
        return min(self.levels, key=lambda level: abs(level - wanted))

    def payout_at(self, level: float) -> Payout:
        """Return the payout of a level, with its cap, price or lump sum filled in."""
        return self._payouts.get(level) or self._payout(level)

    @cached_property
    def _payouts(self) -> dict[float, Payout]:
        return {level: self._payout(level) for level in self.levels}

    def _payout(self, level: float) -> Payout:
        kind = LumpSum if self.insured == "yield" and self.lump_sum else PAYOUTS[self.insured]
        terms = {"cap": self.cap, "price": self._price_at(level) or 1, "amount": self.lump_sum}
        return kind(**{term.name: terms[term.name] for term in fields(kind)})

    def _price_at(self, level: float) -> float | None:
        return dict(self.level_prices).get(level, self.contract_price)

    def trigger(self, level: float, baseline: ArrayLike) -> Floats:
        """Return the revenue or yield under which a level pays."""
        base = np.asarray(baseline, dtype=float)
        return np.full_like(base, level) if is_sum(level) else level * base

    def guarantees_for(self, baseline: ArrayLike) -> Floats:
        """Return the guarantee at each level, along a new last axis; NaN unless `in_money`."""
        each = [self.payout_at(n).insured(self.trigger(n, baseline)) for n in self.levels]
        return np.where(self.in_money, np.stack(each, axis=-1), np.nan)

    def loss_cost(self, level: float, baseline: ArrayLike, measure: ArrayLike) -> Floats:
        """Return indemnity ÷ guarantee, whose mean is the pure rate."""
        payout, trigger = self.payout_at(level), self.trigger(level, baseline)
        return np.asarray(payout.pays(trigger, np.asarray(measure)) / payout.insured(trigger))

    def loss_costs(self, baseline: ArrayLike, measure: ArrayLike) -> Floats:
        """Return `loss_cost` at each level, along a new last axis."""
        return np.stack([self.loss_cost(n, baseline, measure) for n in self.levels], axis=-1)


def olympic_average(values: ArrayLike) -> Floats:
    """Average along the last axis, without one highest and one lowest value."""
    kept: Floats = np.sort(np.asarray(values, dtype=float), axis=-1)[..., 1:-1]
    return np.asarray(kept.mean(axis=-1))


def olympic_of(years: Sequence[Floats]) -> Floats:
    """Take the Olympic average over one array a year, several times faster than by sorting."""
    kept = reduce(np.add, years) - reduce(np.maximum, years) - reduce(np.minimum, years)
    return np.asarray(kept / (len(years) - 2))


@lru_cache(maxsize=2048)  # Each method asks for it, and so do its messages.
def baseline(region: Region) -> float:
    """Return the baseline revenue of the year after the record, from its last five years."""
    last = slice(-BASELINE_YEARS, None)
    return float(olympic_average(region.yields[last]) * olympic_average(region.prices[last]))


def baseline_messages(regions: Sequence[Region]) -> list[Message]:
    """Warn where a baseline is zero, or does not stand on the five latest years."""
    if not regions:
        return []
    latest = max(region.years[-1] for region in regions)
    messages = []
    if names := [region.name for region in regions if not baseline(region) > 0]:
        messages.append(
            warning(
                "zero-baseline",
                "{regions}: not priced. The baseline revenue is zero, because the yield or price "
                "was zero in at least four of the last five years. Check those years.",
                regions=names,
            )
        )
    if names := [
        region.name
        for region in regions
        if region.years[-1] - region.years[-BASELINE_YEARS] >= BASELINE_YEARS
    ]:
        messages.append(
            warning(
                "baseline-gap",
                "{regions}: a year is missing among the last five, so the baseline revenue uses "
                "the last five on record. Add the missing year if you have it.",
                regions=names,
            )
        )
    if names := [region.name for region in regions if region.years[-1] < latest]:
        messages.append(
            warning(
                "record-ends-early",
                "{regions}: the record ends before {year}, when the others' does, so the guarantee "
                "and premium are those of an earlier year. Add the later years.",
                regions=names,
                year=Year(latest),
            )
        )
    return messages


@dataclass(frozen=True, eq=False)
class Replay:
    """The contract on past years. Guarantees and loss costs are years × levels."""

    years: tuple[int, ...]
    baselines: Floats
    """NaN in a year of a fixed sum that lacks one of the five before it."""
    revenues: Floats
    guarantees: Floats
    loss_costs: Floats

    @property
    def indemnities(self) -> Floats:
        return self.loss_costs * self.guarantees


@lru_cache(maxsize=2048)  # The historical rate, the cautions and the sections all ask for it.
def replay(region: Region, contract: Contract, last: int | None = None) -> Replay:
    """Replay each year that has a guarantee; only the `last` ones if given.

    A fixed sum has one in every year. A share needs the five previous years on record, and a
    baseline above zero.
    """
    years = np.array(region.years, dtype=int)
    index = np.arange(BASELINE_YEARS, len(years))
    index = index[years[index] - years[index - BASELINE_YEARS] == BASELINE_YEARS]
    before = index[:, None] - np.arange(1, BASELINE_YEARS + 1)
    baselines = np.full(len(years), np.nan)
    baselines[index] = olympic_average(np.array(region.yields)[before]) * olympic_average(
        np.array(region.prices)[before]
    )
    kept = np.flatnonzero(contract.fixed | (baselines > 0))[-last if last else None :]
    baselines, revenues = baselines[kept], region.revenues[kept]
    guarantees, costs = contract.guarantees_for(baselines), contract.loss_costs(baselines, revenues)
    for shared in (baselines, revenues, guarantees, costs):
        shared.flags.writeable = False
    return Replay(tuple(years[kept].tolist()), baselines, revenues, guarantees, costs)
