"""Searching and sorting a listing, so that an edit never takes a row from under the cursor."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from heapq import merge

from cropins_gui.jobs import Job
from cropins_gui.reporting.season.listing import Listing
from cropins_gui.reporting.table_search import sort_key
from cropins_gui.sheets.names import fold

_RUN = 2_000


@dataclass(frozen=True)
class Arrangement:
    search: str = ""
    only_marked: bool = False
    sorted_by: str = ""
    descending: bool = False

    @property
    def thins(self) -> bool:
        return bool(self.search or self.only_marked)


@dataclass(frozen=True, eq=False)
class Order:
    """The places that an arrangement gave, when the listing had `count` rows."""

    wanted: Arrangement = Arrangement()
    count: int = 0
    places: Sequence[int] = ()

    def shown(self, listing: Listing) -> list[int]:
        """The listing may be newer. Its new rows and its blank one follow, unless it is thinned."""
        kept = self.places
        if listing.count < self.count:
            kept = [place for place in kept if place < listing.count]
        later = () if self.wanted.thins else range(len(kept), listing.count + listing.grows)
        return [*kept, *later]


def row_order(listing: Listing, wanted: Arrangement, before: Order, job: Job) -> Order:
    """Where rows were only typed in, they stay as they were, and those that now match follow."""
    count = listing.count
    typed_in = listing.grows and wanted == before.wanted
    if typed_in and not wanted.thins and count - before.count in (0, 1):
        return Order(wanted, count, before.shown(listing)[:count])
    positions = sorted(listing.marked) if wanted.only_marked else list(range(count))
    if text := fold(wanted.search):
        holds = cache(lambda cell: text in fold(cell))
        positions = [
            position
            for position in job.through(positions)
            if any(holds(listing.value(position, key)) for key in listing.searched)
        ]
    if wanted.sorted_by in listing.columns:
        values = {
            position: listing.value(position, wanted.sorted_by)
            for position in job.through(positions)
        }
        # Ranks sort quickly, and a sort keeps the window waiting for as long as it runs.
        keys = {value: sort_key(value) for value in set(values.values())}
        distinct = list(keys)
        runs = (
            sorted(distinct[at : at + _RUN], key=keys.__getitem__)
            for at in range(0, len(distinct), _RUN)
        )
        ranks = {value: rank for rank, value in enumerate(merge(*runs, key=keys.__getitem__))}
        positions.sort(key=lambda position: ranks[values[position]], reverse=wanted.descending)
        positions.sort(
            key=lambda position: values[position] in (None, "")
        )  # Last in either direction.
    stay = before.places if typed_in and count == before.count else ()
    return Order(wanted, count, list(dict.fromkeys([*stay, *positions])))
