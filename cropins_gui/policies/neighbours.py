"""What a season learns from the others in its folder: known farmers, and a plot's other cover."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, warning
from cropins_gui.policies.entry_reading import says
from cropins_gui.policies.farmers import Directory, Farmer, land_of
from cropins_gui.policies.identity import id_key
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.money import dollars
from cropins_gui.policies.name_matching import person_key, without_county
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.renewal import carried, file_name, still_farmed
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import Entry, is_co_owned
from cropins_gui.policies.typed_values import read_conditions
from cropins_gui.sheets.cells import read_when
from cropins_gui.sheets.crops import same_crop

MOST_MATCHES = 50


class Neighbour:
    """Another season in the folder, as it was when it was read. It is never written to."""

    def __init__(self, season: Season, job: Job) -> None:
        self.season, self.title = season, file_name(season)
        self.directory = Directory(list(still_farmed(season)), job)

    @cached_property
    def land(self) -> dict[tuple[str, str], list[int]]:
        """Map each piece of land that is insured here to the positions of its rows."""
        found: dict[tuple[str, str], list[int]] = {}
        for position, entry in enumerate(self.season.entries):
            for piece in () if entry.state else land_of(entry):
                found.setdefault(piece, []).append(position)
        return found

    @cached_property
    def _book(self) -> Book:
        return Book(self.season)

    def central_subsidy(self, position: int) -> Decimal:
        """Work out a row's central subsidy in dollars a hectare. One with a problem has none."""
        policy = self._book.plot(self._book.season.entries[position].key).policy
        return dollars(policy.shares.central / policy.area) if policy else Decimal(0)


@dataclass(frozen=True)
class Match:
    """A farmer whom a search found, in this season or in `neighbour`."""

    farmer: Farmer
    whole: bool
    """Whether each word of the search is a whole name, number or lot of theirs."""
    neighbour: Neighbour | None = None


def search(own: Directory, neighbours: Sequence[Neighbour], text: str) -> list[Match]:
    """Find farmers here and then in the neighbours, each once, with the whole matches first."""
    found = {id(farmer): Match(farmer, whole) for farmer, whole in _best(own, text)}
    for number, neighbour in enumerate(neighbours):
        for farmer, whole in _best(neighbour.directory, text):
            # Last year's policy number still finds a farmer who has been renewed since.
            nearer = ((n.directory.same_as(farmer), n) for n in neighbours[:number])
            known = [(own.same_as(farmer), None), *nearer, (farmer, neighbour)]
            match = next(Match(same, whole, source) for same, source in known if same)
            found.setdefault(id(match.farmer), match)
    return sorted(found.values(), key=lambda match: not match.whole)[:MOST_MATCHES]


def with_id(own: Directory, neighbours: Sequence[Neighbour], typed_id: str) -> Match | None:
    """Find the farmer who has this ID, here or else in the nearest neighbour."""
    found = search(own, neighbours, typed_id)
    return next((m for m in found if id_key(m.farmer.person.applicant) == id_key(typed_id)), None)


def _best(directory: Directory, text: str) -> list[tuple[Farmer, bool]]:
    return sorted(directory.search(text), key=lambda pair: not pair[1])[:MOST_MATCHES]


def known_plots(
    season: Season, farmer: Farmer, neighbours: Sequence[Neighbour]
) -> Iterator[tuple[Entry, Neighbour]]:
    """Yield each plot that the neighbours know of a farmer, once, as it could be insured here."""
    seen: set[tuple[str, str]] = set()
    for neighbour in neighbours:
        same = neighbour.directory.same_as(farmer)
        for plot in same.plots if same else ():
            if seen.isdisjoint(land := land_of(plot)):
                seen.update(land)
                yield carried(plot, neighbour.season.programme, season.programme), neighbour


def with_other_cover(season: Season, entry: Entry, neighbours: Sequence[Neighbour]) -> Entry:
    """Note on a plot the other cover that it has in the same period, if that bears on money.

    Covers of one crop share the cap on the central subsidy, and the later of them takes the rest.
    A plot that sells public grain under one cover does so under the other.
    """
    programme = season.terms.programme
    words: set[str] = set()
    names, used = [], Decimal(0)
    for neighbour in _same_period(season, neighbours):
        rows = {at for piece in land_of(entry) for at in neighbour.land.get(piece, ())}
        others = {at: neighbour.season.entries[at] for at in sorted(rows)}
        others = {at: other for at, other in others.items() if _is_same_plot(entry, other)}
        barring = {word for other in others.values() for word in _barring(other, programme)}
        first = [at for at, other in others.items() if _came_first(other, entry)]
        subsidy = (
            max(map(neighbour.central_subsidy, first), default=0) if programme.central_cap else 0
        )
        if barring or subsidy:
            names.append(neighbour.season.programme.name or neighbour.title)
            words, used = words | barring, used + subsidy
    if not names:
        return entry
    cover = " ".join([*names, *sorted(words)])
    return replace(entry, other_cover=cover, other_subsidy=str(used or ""))


def _same_period(season: Season, neighbours: Iterable[Neighbour]) -> Iterator[Neighbour]:
    for neighbour in neighbours:
        other = neighbour.season
        period = (other.year, other.crop_season) == (season.year, season.crop_season)
        # A file under the same programme is a copy or another desk's, and no second cover.
        another = other.programme.name != season.programme.name
        if period and another and season.year and same_crop(other.crop, season.crop):
            yield neighbour


def _is_same_plot(entry: Entry, other: Entry) -> bool:
    """Tell whether two rows on one lot are the same land, and not the parts of two co-owners."""
    shared = is_co_owned(entry) or is_co_owned(other)
    same_township = without_county(entry.township) == without_county(other.township)
    return same_township and not (shared and person_key(entry.name) != person_key(other.name))


def _barring(other: Entry, programme: Programme) -> list[str]:
    """List the words in another cover's row that bar a plot from this programme."""
    claimed: Sequence[str] = ()
    with suppress(Refusal):
        claimed = read_conditions(other.conditions, programme)
    return [word for word in programme.excluded if word in claimed or says(other.note, word)]


def _came_first(other: Entry, entry: Entry) -> bool:
    days = [read_when(each.enrolled) for each in (other, entry)]
    return not other.other_subsidy and not (
        days[0] and days[1] and days[0].day and days[1].day and days[0] > days[1]
    )


def unnoted_covers(season: Season, neighbours: Sequence[Neighbour], job: Job) -> list[Entry]:
    """Return the plots in force that have another cover and do not say so, with it noted."""
    programme, neighbours = season.terms.programme, list(_same_period(season, neighbours))
    if not (neighbours and (programme.central_cap or programme.excluded)):
        return []
    bare = [entry for entry in season.entries if not (entry.state or entry.other_cover)]
    noted = (with_other_cover(season, entry, neighbours) for entry in job.through(bare))
    return [entry for entry in noted if entry.other_cover]


def other_cover_message(plots: Sequence[Entry], noted: bool) -> Message:
    """Say that these plots have another cover, and whether this season takes account of it."""
    named = [f"{plot.name} {plot.section} {plot.lot}".strip() for plot in plots]
    covers = list(dict.fromkeys(plot.other_cover for plot in plots))
    if noted:
        return warning(
            "other-cover",
            "{plots}: also insured for this period under {covers}. The sums allow for that.",
            plots=named,
            covers=covers,
        )
    return warning(
        "other-cover-unnoted",
        "{plots}: also insured for this period under {covers}, which may lower the subsidy or bar "
        "the plot. The sums ignore that until you choose “Note the other cover” at the counter.",
        plots=named,
        covers=covers,
    )
