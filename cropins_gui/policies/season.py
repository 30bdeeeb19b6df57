"""A season: one crop, year and programme, with everything that decides a dollar of it."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Literal

from cropins_gui.policies.offers import Terms
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.rate_rows import read_rates
from cropins_gui.policies.season_rows import Entry, Outcome, Problem, RateRow
from cropins_gui.sheets.crops import same_crop

SourceKind = Literal["announced", "typed", "trial", "synthetic"]


# Each edit of the roster makes a new season, whose rates need not be read again.
_rates_read = lru_cache(maxsize=4)(read_rates)


@dataclass(frozen=True)
class Source:
    """Where a table came from and when, and what it says that it is for."""

    kind: SourceKind = "typed"
    file: str = ""
    date: datetime.date | None = None
    method: str = ""
    """The pricing method, if the table is of computed rates."""
    crop: str = ""
    year: int | None = None
    crop_season: str = ""

    @property
    def unofficial(self) -> bool:
        return self.kind in ("trial", "synthetic")


@dataclass(frozen=True)
class Season:
    """The facts of a season. What is due follows from them alone."""

    association: str = ""
    crop: str = ""
    year: int | None = None
    """The policy year, western. Price months that cross New Year count for the year they end in."""
    crop_season: str = ""
    programme: Programme = field(default_factory=Programme)
    rates: tuple[RateRow, ...] = ()
    rates_source: Source = field(default_factory=Source)
    entries: tuple[Entry, ...] = ()
    own_columns: tuple[str, ...] = ()
    """The titles of the clerk's own columns, in their order."""
    outcomes: tuple[Outcome, ...] = ()
    results_source: Source = field(default_factory=Source)
    confirmed: tuple[str, ...] = ()
    """The key of each question that the clerk has answered."""
    synthetic_roster: bool = False
    unmatched_relief: int = 0
    """How many lines of the last list of cash relief fitted no plot."""
    relief_lists: tuple[str, ...] = ()
    """A fingerprint of each list whose sums are in the roster, so that none is added twice."""
    cover_start: datetime.date | None = None
    cover_end: datetime.date | None = None
    """The first and last day of cover, from which a transferred plot's earned part follows."""
    enrolment_end: datetime.date | None = None
    """The last day of the announced period of enrolment."""
    headers: tuple[tuple[str, str], ...] = ()
    """Of a roster just read: each field that has a column, with that column's header."""

    @cached_property
    def _read_rates(self) -> tuple[Terms, dict[int, list[Problem]]]:
        programme, source = (
            self.programme.in_season(
                self.year or self.rates_source.year,
                self.crop_season or self.rates_source.crop_season,
            ),
            self.rates_source,
        )
        method = source.method or ("trial" if source.kind == "trial" else "")
        empty = Terms(programme, (), programme.cap, method, source.kind == "synthetic")
        return _rates_read(self.rates, empty)

    @property
    def terms(self) -> Terms:
        """The sound rates, under the programme as it stood in the policy year."""
        return self._read_rates[0]

    @property
    def rate_problems(self) -> dict[int, list[Problem]]:
        """By row, from 1."""
        return self._read_rates[1]

    @property
    def subject(self) -> Source:
        """What a table must be for, to belong to this season."""
        return Source(crop=self.crop, year=self.year, crop_season=self.crop_season)

    @property
    def sources(self) -> dict[str, Source]:
        """The source of the rates and of the results, if there are any."""
        tables = {
            "rates": self.rates and self.rates_source,
            "results": self.outcomes and self.results_source,
        }
        return {name: source for name, source in tables.items() if source}

    @property
    def synthetic(self) -> bool:
        kinds = {source.kind for source in self.sources.values()}
        return "synthetic" in kinds or (self.synthetic_roster and bool(self.entries))


def with_programme(season: Season, programme: Programme) -> Season:
    """Set the programme. The season's word for the crop stays if it fits: it may be a variety."""
    crop = programme.insured_crop
    fits = not crop or same_crop(season.crop, crop)
    return replace(season, programme=programme, crop=season.crop if fits else crop)


def with_entries(season: Season, entries: Iterable[Entry]) -> Season:
    """Set the roster, and note any new column of the clerk's own."""
    entries = tuple(entries)
    titles = (title for entry in entries for title, _ in entry.own)
    columns = tuple(dict.fromkeys([*season.own_columns, *titles]))
    return replace(season, entries=entries, own_columns=columns)


def with_rates(season: Season, rows: Iterable[RateRow], source: Source) -> Season:
    """Set the rates. An emptied table forgets its source, lest what is typed next pass for it."""
    rows = tuple(rows)
    return replace(season, rates=rows, rates_source=source if rows else Source())


def with_results(season: Season, outcomes: Iterable[Outcome], source: Source) -> Season:
    """Set the results. Typed ones are for the season as it stands, and for no other year."""
    outcomes = tuple(outcomes)
    if source.kind == "typed" and not source.file:
        source = replace(
            source,
            crop=source.crop or season.crop,
            year=source.year or season.year,
            crop_season=source.crop_season or season.crop_season,
        )
    return replace(season, outcomes=outcomes, results_source=source if outcomes else Source())


def edited_source(source: Source, today: datetime.date) -> Source:
    """Give a table's source once a cell is edited. Trial or synthetic figures stay so."""
    return source if source.unofficial else replace(source, kind="typed", date=today)
