"""A roster's plots grouped by farmer, and finding a farmer by whatever the clerk is told."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

from cropins_gui.jobs import Job
from cropins_gui.policies.identity import id_key
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.links import lots_of
from cropins_gui.policies.name_matching import person_key
from cropins_gui.policies.plots import section_key
from cropins_gui.policies.season_rows import Entry
from cropins_gui.policies.typed_values import NOTHING
from cropins_gui.sheets.names import fold

PERSON = ("name", "applicant", "phone", "address", "account", "payee", "bank")
"""The fields of a roster's row that describe the farmer."""
_ACCOUNT = ("account", "payee", "bank")


@dataclass(frozen=True, eq=False)
class Farmer:
    """One person's plots in one season, in the order of its roster."""

    plots: tuple[Entry, ...]

    @cached_property
    def person(self) -> Entry:
        """Return the first that any plot gives of each detail. An account is taken whole."""
        first = self.plots[0]
        banked = next((plot for plot in self.plots if plot.account), first)
        details: dict[str, Any] = {
            f: next(filter(None, (getattr(p, f) for p in self.plots)), "") for f in PERSON
        }
        return Entry(**details | {field: getattr(banked, field) for field in _ACCOUNT})

    @property
    def policies(self) -> list[int]:
        """Return the keys of the farmer's policies."""
        return list(dict.fromkeys(plot.policy for plot in self.plots if plot.policy))

    def may_be(self, other: "Farmer") -> bool:
        """Tell whether a farmer of another season has this one's ID, or else name and details."""
        mine, theirs = self.person, other.person
        if person_key(mine.name) != person_key(theirs.name):
            return False
        if _id(mine.applicant) and _id(theirs.applicant):
            return _id(mine.applicant) == _id(theirs.applicant)
        land = {piece for plot in self.plots for piece in land_of(plot)}
        same_land = any(land.intersection(land_of(plot)) for plot in other.plots)
        return same_land or (bool(_contact(mine)) and _contact(mine) == _contact(theirs))


@lru_cache(maxsize=1 << 17)
def _id(text: str) -> str:
    return "" if (key := id_key(text)) in NOTHING else key


def _contact(entry: Entry) -> str:
    return "".join(filter(str.isdigit, entry.phone or entry.account))


def land_of(entry: Entry) -> list[tuple[str, str]]:
    """Return the section and the lot of each piece of a row's land, each in one spelling."""
    return [(section_key(entry.section), lot) for lot in lots_of(entry.lot)] if entry.lot else []


def farmers_in(entries: Iterable[Entry]) -> list[Farmer]:
    """Group plots by farmer. Policies under one name are joined only by an ID, phone or account."""
    policies: dict[object, list[Entry]] = {}
    for position, entry in enumerate(entries):
        policies.setdefault(entry.policy or entry.number or (position,), []).append(entry)
    farmers: dict[object, list[Entry]] = {}
    for policy, plots in policies.items():
        first = plots[0]
        mark = next(filter(None, (_id(plot.applicant) for plot in plots)), "")
        mark = mark or next(filter(None, map(_contact, plots)), "")
        # Plots that are not yet renewed have no policy to tell two namesakes apart.
        own = mark or (policy if first.number or not first.name else "")
        farmers.setdefault((person_key(first.name), own), []).extend(plots)
    return [Farmer(tuple(plots)) for plots in farmers.values()]


def farmer_of(book: Book, plots: Iterable[int]) -> Farmer | None:
    """Find the farmer of the first of these plots that is still in the book."""
    for key in filter(book.entries.__contains__, plots):
        near = farmers_in(map(book.entry, sorted(book.linked([key]))))
        return next(farmer for farmer in near if any(plot.key == key for plot in farmer.plots))
    return None


def with_details(farmer: Farmer) -> Iterator[Entry]:
    """Yield a farmer's plots, each with the details that only another of them gave."""
    person = farmer.person
    for plot in farmer.plots:
        own = [field for field in PERSON if not (plot.account and field in _ACCOUNT)]
        blank = {f: getattr(person, f) for f in own if getattr(person, f) and not getattr(plot, f)}
        yield replace(plot, **blank) if blank else plot


@lru_cache(maxsize=1 << 17)
def _words(name: str, applicant: str, phone: str, number: str, section: str, lot: str) -> str:
    """Join what a plot can be found by. Each word stands between bars, to be matched whole too."""
    typed = [fold(text) for text in (name, applicant, phone, number, section, lot)]
    return "|".join(["", *typed, "".join(filter(str.isdigit, phone)), *lots_of(lot), ""])


class Directory:
    """The farmers of one roster, ready to be searched."""

    def __init__(self, entries: Sequence[Entry], job: Job) -> None:
        self.entries, self.farmers = entries, farmers_in(entries)
        self._texts = [
            "".join(
                _words(p.name, p.applicant, p.phone, p.number, p.section, p.lot) for p in f.plots
            )
            for f in job.through(self.farmers)
        ]

    def search(self, text: str) -> list[tuple[Farmer, bool]]:
        """Find the farmers who fit every word, and say of each whether the words fit whole."""
        found = list(zip(self.farmers, self._texts, strict=True))
        whole = []
        for word in map(fold, text.split()):
            lot = f"|{lots_of(word)[0]}|" if lots_of(word) else f"|{word}|"
            found = [(farmer, words) for farmer, words in found if word in words or lot in words]
            whole.append((f"|{word}|", lot))
        return [
            (farmer, all(word in words or lot in words for word, lot in whole))
            for farmer, words in (found if whole else ())
        ]

    @cached_property
    def _by_name(self) -> dict[str, list[Farmer]]:
        named: dict[str, list[Farmer]] = {}
        for farmer in self.farmers:
            named.setdefault(person_key(farmer.plots[0].name), []).append(farmer)
        return named

    def same_as(self, other: Farmer) -> Farmer | None:
        """Find the farmer here who is that one of another season."""
        return next(
            filter(other.may_be, self._by_name.get(person_key(other.person.name), ())), None
        )
