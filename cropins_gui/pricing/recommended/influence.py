"""What a recommended rate hangs on: the rate again, with one thing changed at a time."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from cropins_gui.jobs import Job
from cropins_gui.pricing.history import History, Region
from cropins_gui.pricing.neighbours import Neighbours
from cropins_gui.pricing.recommended.disasters import PastDisasters
from cropins_gui.pricing.recommended.fit import Pool, fit_pool
from cropins_gui.pricing.recommended.method import RecommendedDetails
from cropins_gui.pricing.result import MethodResult

# Every year is tried while that means fitting at most this many records for each region asked
# about, which takes half a second. So is every region, of up to this many.
_MOST_FITS, _MOST_REGIONS = 1000, 20
# Beyond that, a trial with a few neighbours picks the years, and what they lend picks the regions.
_TRIAL_NEIGHBOURS, _YEARS_TRIED, _REGIONS_TRIED = 4, 4, 2
# Among many, a neighbour with less than this share of all that is lent is not tried.
_LEAST_SHARE = 0.01
_REPORTED = 4
_DECISIVE = 2
# A smaller move, as a share of the rate, is rounding error.
_NO_MOVE = 1e-9


@dataclass(frozen=True)
class Change:
    """A year left out, another region left out, or the other pairing of prices and yields."""

    kind: Literal["year", "region", "price-year"]
    name: int | str
    """The year, the region, or the other value of the setting `price_year`."""


@dataclass(frozen=True)
class Move:
    """One region's pure rate at one level after a change, against the same guarantee."""

    region: str
    level: float
    change: Change
    pure_rate: float
    usual_rate: float
    """The pure rate with nothing changed."""

    @property
    def size(self) -> float:
        return abs(self.pure_rate - self.usual_rate)

    @property
    def is_decisive(self) -> bool:
        """Whether the change at least doubles or halves the rate."""
        low, high = sorted((self.pure_rate, self.usual_rate))
        return high >= _DECISIVE * low


def largest_moves(
    result: MethodResult[RecommendedDetails],
    history: History,
    other_pairing: Mapping[Change, History],
    regions: Sequence[str],
    job: Job,
) -> list[Move]:
    """Find the changes that move each of these regions' rates most, the largest first.

    `history` is what `result` was priced from. `other_pairing` holds the history with prices paired
    the other way, if they can be. Each figure comes from fitting every region again.
    """
    trials = _Trials(result, history, other_pairing, replace(job, report=lambda _: None))
    wanted: dict[Change, list[str]] = defaultdict(list)
    for done, region in enumerate(regions):
        job.step(0.5 * done / len(regions))
        for change in (
            *trials.years(region, len(regions)),
            *trials.regions(region),
            *other_pairing,
        ):
            wanted[change].append(region)
    found: dict[tuple[str, float], list[Move]] = defaultdict(list)
    for done, (change, names) in enumerate(wanted.items()):
        job.step(0.5 + 0.5 * done / len(wanted))
        for move in trials.moves(change, names, result.details.neighbours):
            found[move.region, move.level].append(move)
    return [move for _, moves in sorted(found.items()) for move in _worth_reporting(moves)]


def _worth_reporting(moves: Sequence[Move]) -> list[Move]:
    """Keep one rate's few largest moves, the other pairing, and a halving that rises outrank."""
    ordered = sorted(moves, key=lambda own: -own.size)
    lowest = min(ordered, key=lambda own: own.pure_rate)
    return [
        move
        for rank, move in enumerate(ordered)
        if (rank < _REPORTED and move.size > _NO_MOVE * move.usual_rate)
        or (move is lowest and move.is_decisive)
        or move.change.kind == "price-year"
    ]


class _Trials:
    """Prices the regions of one result again, with one change."""

    def __init__(
        self,
        result: MethodResult[RecommendedDetails],
        history: History,
        other_pairing: Mapping[Change, History],
        job: Job,
    ) -> None:
        self._result, self._history, self._other_pairing = result, history, other_pairing
        self._job, self._neighbours = job, result.details.neighbours
        self._years = sorted({year for own in history.priceable for year in own.years})

    def moves(self, change: Change, names: Sequence[str], among: Neighbours) -> Iterator[Move]:
        """Fit the regions `among` with a change, and price those of `names` that remain."""
        pool = self._fit(change, among)
        for name in names:
            if pool and name in pool.neighbours.names:
                forecast = pool.forecast(pool.neighbours.names.index(name))
                usual = self._result.by_region[name]
                rates = forecast.rates(self._result.details.contract, usual[0].baseline)
                for new, old in zip(rates, usual, strict=True):
                    yield Move(name, old.level, change, new.pure_rate, old.pure_rate)

    def years(self, region: str, asked: int) -> list[Change]:
        """List the years worth trying for one of `asked` regions, which all share the fits."""
        names = self._neighbours.names
        changes = [Change("year", year) for year in self._years]
        if len(names) * len(changes) <= _MOST_FITS * asked:
            return changes
        lent = self._neighbours.lent_to(names.index(region))
        heaviest = (names[at] for at in np.argsort(-lent)[:_TRIAL_NEIGHBOURS] if lent[at])
        few = Neighbours.of(self._history, [region, *heaviest])
        found = {own: [m.pure_rate for m in self.moves(own, [region], few)] for own in changes}
        changes = [own for own in changes if found[own]]
        rates = np.array([found[own] for own in changes])
        gaps = np.abs(rates / np.median(rates, axis=0) - 1).mean(axis=1)
        # The few may have been spared a disaster that struck many of the rest.
        past = self._disasters
        losses = np.bincount(past.years, lent[past.regions] * past.yearly_losses, 1)
        worst = [Change("year", int(losses.argmax()))] if losses.any() else []
        return list(
            dict.fromkeys([*(changes[at] for at in np.argsort(-gaps)[:_YEARS_TRIED]), *worst])
        )

    def regions(self, region: str) -> list[Change]:
        """List the neighbours worth trying: of many, those that lend the oddest risk."""
        names = self._neighbours.names
        if len(names) <= _MOST_REGIONS:
            return [Change("region", name) for name in names if name != region]
        lent, past = self._neighbours.lent_to(names.index(region)), self._disasters
        shares = lent / (lent.sum() or 1)
        losses = np.bincount(past.regions, past.yearly_losses, len(names))
        swings = np.log([own.yields.size for own in self._result.details.forecasts.values()])
        picked = set()
        for own in (losses, swings):
            pulls = np.where(shares < _LEAST_SHARE, 0, shares * np.abs(own - own @ shares))
            picked |= {names[at] for at in np.argsort(-pulls)[:_REGIONS_TRIED] if pulls[at]}
        return [Change("region", name) for name in sorted(picked)]

    @cached_property
    def _disasters(self) -> PastDisasters:
        details = self._result.details
        records = [own.record for own in details.forecasts.values()]
        return PastDisasters.of(records, details.return_periods)

    def _fit(self, change: Change, among: Neighbours) -> Pool | None:
        """Fit the regions that still have a revenue after the change, if any do."""
        history = self._other_pairing.get(change, self._history)
        year = change.name if change.kind == "year" else None
        regions = [
            _without_year(history.regions[name], year)
            for name in among.names
            if change != Change("region", name)
        ]
        regions = [own for own in regions if own.revenues.any()]
        if not regions:
            return None
        left_out = () if year is None else (int(year),)
        among = Neighbours.of(history, [own.name for own in regions], left_out)
        periods = self._result.details.return_periods
        return fit_pool(regions, history.price_of, among, periods, self._job)


def _without_year(region: Region, year: object) -> Region:
    if year not in region.years:
        return region
    at = region.years.index(year)
    years, yields, prices = region.years, region.yields, region.prices
    return Region(
        region.name,
        years[:at] + years[at + 1 :],
        yields[:at] + yields[at + 1 :],
        prices[:at] + prices[at + 1 :],
    )
