"""Searching and sorting a listing, so that an edit never takes a row from under the cursor."""

from collections.abc import Hashable, Sequence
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
    """Which rows the clerk wants to see, and in what order."""

    search: str = ""
    only_marked: bool = False
    sorted_by: str = ""
    descending: bool = False

    @property
    def filters(self) -> bool:
        """Tell whether any row may be left out."""
        return bool(self.search or self.only_marked)


@dataclass(frozen=True, eq=False)
class Order:
    """The rows that an arrangement gave, by key, so that it holds for a newer listing too.

    A deleted row's key stays, and an undo brings the row back to where it stood.
    """

    wanted: Arrangement = Arrangement()
    row_keys: Sequence[Hashable] = ()
    count: int = 0
    """How many rows the listing had."""

    def shown(self, listing: Listing) -> list[int]:
        """Return the positions to show. New rows and the blank one follow, unless it filters."""
        if not self.row_keys and not self.wanted.filters:
            return list(range(listing.count + listing.grows))
        positions = listing.positions
        kept = [positions[key] for key in self.row_keys if key in positions]
        if self.wanted.filters:
            return kept
        return [*kept, *sorted(set(range(listing.count + listing.grows)).difference(kept))]


def row_order(listing: Listing, wanted: Arrangement, before: Order, job: Job) -> Order:
    """Search and sort the listing. Rows that were only typed in stay where `before` has them."""
    keys = listing.row_keys or range(listing.count)
    # Positions stand in for keys where rows have none, and mean other rows once one has gone.
    same_rows = listing.row_keys or before.count == listing.count
    stay = before.row_keys if listing.grows and same_rows and wanted == before.wanted else ()
    if stay and not wanted.filters and len(added := set(keys).difference(stay)) <= 1:
        return Order(wanted, [*stay, *added], listing.count)
    positions = sorted(listing.marked) if wanted.only_marked else list(range(listing.count))
    if text := fold(wanted.search):
        holds = cache(lambda cell: text in fold(cell))
        positions = [
            position
            for position in job.through(positions)
            if any(holds(listing.value(position, key)) for key in listing.searched)
        ]
    if wanted.sorted_by in listing.columns:
        _sort(positions, listing, wanted, job)
    found = [keys[position] for position in positions]
    kept = list(dict.fromkeys([*stay, *found])) if wanted.filters else found
    return Order(wanted, kept, listing.count)


def _sort(positions: list[int], listing: Listing, wanted: Arrangement, job: Job) -> None:
    values = {at: listing.value(at, wanted.sorted_by) for at in job.through(positions)}
    # Ranks sort quickly, and a sort keeps the window waiting for as long as it runs.
    keys = {value: sort_key(value) for value in set(values.values())}
    distinct = list(keys)
    runs = (
        sorted(distinct[at : at + _RUN], key=keys.__getitem__)
        for at in range(0, len(distinct), _RUN)
    )
    ranks = {value: rank for rank, value in enumerate(merge(*runs, key=keys.__getitem__))}
    positions.sort(key=lambda at: ranks[values[at]], reverse=wanted.descending)
    positions.sort(key=lambda at: values[at] in (None, ""))  # Blanks come last either way.
