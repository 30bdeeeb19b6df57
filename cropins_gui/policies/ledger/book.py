"""The book: a season's facts and postings at one moment, and what follows from them."""

from bisect import bisect_left
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from typing import TypeVar

from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error
from cropins_gui.policies.accounts import Accounts, accounts_of, enrolment_of, settlement_of
from cropins_gui.policies.enrolment import Enrolment
from cropins_gui.policies.ledger.balances import Balance, PlotDue, balance_of, summary_of
from cropins_gui.policies.ledger.journal import Journal
from cropins_gui.policies.ledger.keys import Counters, Keyed, free_number, with_keys
from cropins_gui.policies.ledger.links import Links
from cropins_gui.policies.ledger.postings import Posting, PostingHead, head_of
from cropins_gui.policies.ledger.summary import Summary
from cropins_gui.policies.other_season_rows import other_season_rows
from cropins_gui.policies.questions import season_mismatch
from cropins_gui.policies.season import Season, Source
from cropins_gui.policies.season_rows import Entry, Problem
from cropins_gui.sheets.names import fold

_KEY = attrgetter("key")
Value = TypeVar("Value")


@dataclass
class _Worked:
    """What has been worked out so far. A later book takes over all that is still true."""

    plots: dict[int, PlotDue] = field(default_factory=dict)
    balances: dict[int, Balance] = field(default_factory=dict)
    summary: Summary | None = None
    links: Links | None = None
    numbered: dict[str, int] | None = None
    misplaced: dict[int, Problem] | None = None
    enrolment: Enrolment | None = None
    accounts: Accounts | None = None


class Book:
    """An unchanging view of a season's books. Each sum is worked out when it is first asked for."""

    def __init__(
        self,
        season: Season,
        journal: Journal | None = None,
        counters: Counters | None = None,
        revision: int = 0,
        summary: Summary | None = None,
    ) -> None:
        """Without `counters` the season is new to the books, and its rows are given keys."""
        if counters is None:
            keyed = with_keys(season, {}, {}, {}, Counters())
            season, counters = replace(season, entries=keyed.entries), keyed.counters
        self.season, self.journal = season, journal or Journal()
        self.counters, self.revision = counters, revision
        self.touched: frozenset[int] | None = None
        """The plots that may differ from the book before this one. None is all of them."""
        self._worked = _Worked(summary=summary)

    @cached_property
    def entries(self) -> Mapping[int, Entry]:
        """Every plot by its key, in no set order."""
        return {entry.key: entry for entry in self.season.entries}

    @cached_property
    def policies(self) -> Mapping[int, tuple[int, ...]]:
        """The keys of each policy's plots, by the policy's key."""
        found: dict[int, tuple[int, ...]] = {}
        for entry in self.season.entries:
            if policy := entry.policy:
                found[policy] = (*found[policy], entry.key) if policy in found else (entry.key,)
        return found

    @property
    def postings(self) -> Mapping[int, PostingHead]:
        """Every posting, by its number."""
        return self.journal.heads

    @property
    def next_policy_number(self) -> str:
        return free_number(self.season, self.counters.policy_number, self._numbered)[1]

    def entry(self, plot: int) -> Entry:
        """Return a plot's cells."""
        return self.entries[plot]

    def row(self, plot: int) -> int:
        """Return a plot's place in the roster, from 1."""
        return bisect_left(self.season.entries, plot, key=_KEY) + 1

    def has_policy(self, number: str) -> bool:
        """Say whether any policy has this number."""
        return fold(number) in self._numbered

    def policy_numbered(self, number: str) -> int:
        """Find the key of the policy that has this number, or refuse."""
        if not self.has_policy(number):
            raise Refusal(
                error("unknown-policy", "This season has no policy {number}.", number=number)
            )
        return self._numbered[fold(number)]

    def postings_of(self, policy: int) -> list[PostingHead]:
        """List the postings in which any of a policy's plots stands, oldest first."""
        own = (self.journal.numbers.get(plot, ()) for plot in self.policies[policy])
        return [self.postings[number] for number in sorted(set().union(*own))]

    def is_void(self, number: int, policy: int | None = None) -> bool:
        """Say whether a posting has been voided: all of it, or its part for one policy."""
        standing = self.journal.standing[number]
        return standing.isdisjoint(self.policies[policy]) if policy else not standing

    def plot(self, key: int) -> PlotDue:
        """Work out one plot's premium and claim."""
        if key not in self._worked.plots:
            self._work_out([key], Job())
        return self._worked.plots[key]

    def balance(self, policy: int) -> Balance:
        """Work out one policy's accounts."""
        known = self._worked.balances
        if policy not in known:
            plots = [self.plot(key) for key in self.policies[policy]]
            known[policy] = balance_of(plots, self.journal.posted, self.claims_wait)
        return known[policy]

    def balances(self, job: Job | None = None) -> list[Balance]:
        """Work out every policy's accounts, in the order of the roster."""
        job = job or Job()
        self._work_out(self.entries, job.part(0, 0.8))
        return [self.balance(policy) for policy in job.part(0.8, 1).through(self.policies)]

    @property
    def summary(self) -> Summary:
        if self._worked.summary is None:
            self._worked.summary = self._summary_of(self.entries)
        return self._worked.summary

    def prepare(self, job: Job | None = None) -> None:
        """Work out everything now, so that each later edit has only its own plots to do."""
        self.balances(job)
        _ = self.summary, self._links, self._numbered

    def accounts(self, job: Job) -> Accounts:
        """Work out the whole roster at once, with the messages that concern it as a whole."""
        worked = self._worked
        if worked.accounts is None:
            enrolment = worked.enrolment or self._enrol(self.entries, job.part(0, 0.7))
            self._keep(enrolment, self.entries, job.part(0.7, 0.8))
            # On trial rates nothing can be received, and the claims are an estimate for everyone.
            balances = () if self.premiums_wait else self.balances(job.part(0.8, 0.9))
            owing = {balance.key for balance in balances if balance.owes_premium}
            unpaid = [policy.row for policy in enrolment.policies if policy.entry.policy in owing]
            worked.accounts = accounts_of(self.season, enrolment, unpaid, job.part(0.9, 1))
        return worked.accounts

    def linked(self, plots: Iterable[int]) -> set[int]:
        """Find the plots of the same policies, farmers and land as these, these included."""
        return self._links.reach(map(self.entry, plots), self.entries)

    @cached_property
    def premiums_wait(self) -> Message | None:
        """Why no premium or subsidy can be posted in this season."""
        season = self.season
        computed = season.rates_source.method and season.rates_source.kind != "synthetic"
        if season.rates and (computed or self._is_unofficial(season.rates_source)):
            return error(
                "trial-posting",
                "Nothing is posted on trial or synthetic rates. Import the announced rates first.",
            )
        return season_mismatch(replace(season, outcomes=()))

    @cached_property
    def claims_wait(self) -> Message | None:
        """Why no claim can be paid in this season."""
        if self.season.outcomes and self._is_unofficial(self.season.results_source):
            return error(
                "trial-posting",
                "No claim is paid on trial or synthetic results. Import the announced ones first.",
            )
        return self.premiums_wait or season_mismatch(self.season)

    def _is_unofficial(self, source: Source) -> bool:
        practice = source.kind == "synthetic" and self.season.synthetic_roster
        return source.unofficial and not practice

    def with_facts(self, season: Season, job: Job | None = None) -> tuple["Book", Keyed]:
        """Return the book with other facts, and the rows that differ. Nothing is checked."""
        keyed = with_keys(season, self.entries, self.policies, self._numbered, self.counters)
        season = replace(season, entries=keyed.entries)
        book = Book(season, self.journal, keyed.counters, self.revision + 1)
        changed = [*keyed.gone, *keyed.come]
        if _terms(season) != _terms(self.season) or len(changed) > max(len(keyed.entries), 50):
            book.prepare(job)
            return book, keyed
        if [(e.key, e.policy) for e in keyed.gone] == [(e.key, e.policy) for e in keyed.come]:
            book.__dict__["policies"] = self.policies
        book.__dict__["entries"] = _without(self.entries, (entry.key for entry in keyed.gone))
        book.__dict__["entries"].update((entry.key, entry) for entry in keyed.come)
        worked = book._worked
        worked.links = self._links.changed(keyed.gone, keyed.come)
        worked.numbered = dict(self._numbered)
        for entry in keyed.gone:
            worked.numbered.pop(fold(entry.number), None)
        for policy in {entry.policy for entry in changed} & book.policies.keys():
            worked.numbered[fold(book.entry(book.policies[policy][0]).number)] = policy
        if not any(entry.own or entry.variety for entry in changed):
            worked.misplaced = self._misplaced
        # Whether a row is another season's may hang on any other row.
        for key in self._misplaced.keys() | book._misplaced.keys():
            if key in book.entries and self._misplaced.get(key) != book._misplaced.get(key):
                changed.append(book.entry(key))
        added_or_removed = {e.key for e in keyed.gone} ^ {e.key for e in keyed.come}
        if any(key <= self.counters.plot for key in added_or_removed):
            # A problem's message names rows by their places, which have moved.
            faulty = [key for key, plot in self._worked.plots.copy().items() if plot.problems]
            changed += [book.entry(key) for key in faulty if key in book.entries]
        return self._hand_on(book, changed), keyed

    def with_posting(self, posting: Posting) -> "Book":
        """Return the book with one more posting, which has its number."""
        head = head_of(posting)
        movements = ((head.number, line.entry.key, *line.moved) for line in posting.lines)
        journal = self.journal.extended([head], movements)
        counters = replace(self.counters, document=head.number)
        book = Book(self.season, journal, counters, self.revision + 1)
        book._worked = replace(self._worked, balances={}, summary=None, accounts=None)
        book.__dict__.update(entries=self.entries, policies=self.policies)
        plots = {line.entry.key for line in posting.lines}
        policies = {self.entry(key).policy for key in plots}
        book.touched = frozenset(key for policy in policies for key in self.policies[policy])
        book._worked.balances = _without(self._worked.balances, policies)
        if summary := self._worked.summary:
            # A posting changes no count of farmers, so the farmers' other plots cancel out.
            before, after = self._summary_of(book.touched), book._summary_of(book.touched)
            book._worked.summary = summary.replacing(before, after)
        return book

    def _hand_on(self, book: "Book", changed: list[Entry]) -> "Book":
        """Give the next book all that these rows, as they were or as they are, cannot change."""
        # Each row that is not itself changed has the same ties in both books, so one step from
        # the changed rows of either book finds a group that is closed in both.
        before = self._links.reach(changed, self.entries)
        after = book._links.reach(changed, book.entries)
        book.touched = frozenset(before | after)
        policies = {self.entry(key).policy for key in before}
        book._worked.plots = _without(self._worked.plots, before)
        book._worked.balances = _without(self._worked.balances, policies)
        if summary := self._worked.summary:
            old = self._summary_of(book.touched & self.entries.keys())
            new = book._summary_of(book.touched & book.entries.keys())
            book._worked.summary = summary.replacing(old, new)
        return book

    def _summary_of(self, plots: Collection[int]) -> Summary:
        self._work_out(plots, Job())
        policies = {self.entries[key].policy for key in plots} - {0}
        dues = [self._worked.plots[key] for key in plots]
        return summary_of(dues, [self.balance(policy) for policy in policies])

    def _work_out(self, plots: Iterable[int], job: Job) -> None:
        if missing := [key for key in plots if key not in self._worked.plots]:
            keys = self.entries if len(missing) > len(self.entries) / 2 else self.linked(missing)
            self._keep(self._enrol(keys, job.part(0, 0.8)), keys, job.part(0.8, 1))

    def _enrol(self, plots: Collection[int], job: Job) -> Enrolment:
        whole = len(plots) == len(self.entries)
        positions = None if whole else sorted(self.row(key) - 1 for key in plots)
        misplaced = {
            self.row(key): problem for key, problem in self._misplaced.items() if key in plots
        }
        enrolment = enrolment_of(self.season, job, misplaced, positions)
        if whole:
            self._worked.enrolment = enrolment
        return enrolment

    def _keep(self, enrolment: Enrolment, plots: Collection[int], job: Job) -> None:
        if all(key in self._worked.plots for key in plots):
            return
        settlement = settlement_of(self.season, enrolment, (), job)
        found = {
            c.policy.entry.key: PlotDue(c.policy.entry, c.policy, c) for c in settlement.claims
        }
        for item in settlement.unsettled:
            entry = item.policy.entry
            found[entry.key] = PlotDue(entry, item.policy, unsettled=item.reason)
        for row, problems in enrolment.problems.items():
            entry = self.season.entries[row - 1]
            found[entry.key] = PlotDue(entry, problems=problems)
        self._worked.plots.update({k: found.get(k) or PlotDue(self.entries[k]) for k in plots})

    @property
    def _links(self) -> Links:
        if self._worked.links is None:
            self._worked.links = Links().changed((), self.season.entries)
        return self._worked.links

    @property
    def _numbered(self) -> Mapping[str, int]:
        if self._worked.numbered is None:
            entries = self.season.entries
            self._worked.numbered = {fold(e.number): e.policy for e in entries if e.policy}
        return self._worked.numbered

    @property
    def _misplaced(self) -> dict[int, Problem]:
        if self._worked.misplaced is None:
            season = self.season
            subject = season.crop, season.year, season.crop_season, season.programme.name
            found = other_season_rows(season.entries, *subject)
            self._worked.misplaced = {season.entries[row - 1].key: p for row, p in found.items()}
        return self._worked.misplaced


def _terms(season: Season) -> Season:
    """All the facts that bear on every plot."""
    return replace(season, entries=(), own_columns=(), association="", enrolment_end=None)


def _without(known: Mapping[int, Value], keys: Iterable[int]) -> dict[int, Value]:
    rest = dict(known)
    for key in keys:
        rest.pop(key, None)
    return rest
