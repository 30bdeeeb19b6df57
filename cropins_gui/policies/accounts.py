"""A season worked out: what each policy costs and is owed."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from cropins_gui.jobs import Job
from cropins_gui.messages import Message, info, warning
from cropins_gui.policies.enrolment import Enrolment, enrol, missing_rates
from cropins_gui.policies.other_season_rows import other_season_rows
from cropins_gui.policies.payments import UNPAID, payment_messages, rows_marked_unpaid
from cropins_gui.policies.questions import questions, season_mismatch
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import Entry, Problem
from cropins_gui.policies.settlement import Settlement, settle, unpaid_premium


@dataclass(frozen=True, eq=False)
class Accounts:
    """A whole roster priced and settled, with all that there is to say about it."""

    season: Season
    enrolment: Enrolment
    settlement: Settlement
    messages: tuple[Message, ...]

    @property
    def enrolment_messages(self) -> list[Message]:
        """Those that do not wait for the season's results."""
        return [*season_messages(self.season, claims=False), *self.enrolment.messages]


def compute_accounts(season: Season, job: Job) -> Accounts:
    """Work out a season that has no books, taking its paid marks for what was received."""
    entries = season.entries
    subject = season.crop, season.year, season.crop_season, season.programme.name
    enrolment = job.cache.one(
        "enrolment",
        (entries, season.terms, subject, season.cover_start, season.cover_end),
        lambda: enrolment_of(season, job.part(0, 0.8), other_season_rows(entries, *subject)),
        keep=1,
    )
    # The window knows a checked row by identity, and the cache may hold equal copies.
    enrolment = replace(enrolment, entries=entries)
    return accounts_of(season, enrolment, rows_marked_unpaid(enrolment), job.part(0.8, 1))


def earned_days(season: Season, entry: Entry) -> tuple[int, int] | None:
    """Count the days that a transferred plot was covered, and the days of the whole cover."""
    start, end = season.cover_start, season.cover_end
    if entry.state != "transferred" or not (start and end and entry.ended) or end < start:
        return None
    days = (end - start).days + 1
    return min(max((entry.ended - start).days, 0), days), days


def enrolment_of(
    season: Season,
    job: Job,
    misplaced: Mapping[int, Problem],
    positions: Iterable[int] | None = None,
) -> Enrolment:
    """Check and price the roster, or some of its rows. One that owes nothing is left out."""
    entries = season.entries
    positions = range(len(entries)) if positions is None else positions
    counted = [at for at in positions if entries[at].state in ("", "transferred")]
    days = ((at + 1, earned_days(season, entries[at])) for at in counted if entries[at].state)
    earned = {row: Fraction(*own) for row, own in days if own}
    return enrol(entries, season.terms, job, misplaced, counted, earned)


def settlement_of(
    season: Season, enrolment: Enrolment, unpaid_rows: Iterable[int], job: Job
) -> Settlement:
    """Work out the claims. Those of `unpaid_rows`, counted from 1, wait for their premium."""
    barred, held = dict.fromkeys(unpaid_rows, unpaid_premium()), season_mismatch(season)
    return settle(enrolment, season.outcomes, season.year, job, held, season.confirmed, barred)


def accounts_of(
    season: Season, enrolment: Enrolment, unpaid_rows: Iterable[int], job: Job
) -> Accounts:
    """Settle a whole roster and gather its messages. An open question is a warning among them."""
    settlement = settlement_of(season, enrolment, unpaid_rows, job)
    messages = [*season_messages(season, claims=True), *enrolment.messages]
    # The clerk needs the rows that owe, which the second gives, more than their townships.
    messages += [message for message in settlement.messages if message.code != UNPAID]
    messages += payment_messages(settlement)
    if season.entries and not season.terms.offers:
        messages.insert(0, missing_rates())
    return Accounts(season, enrolment, settlement, tuple(messages))


def season_messages(season: Season, claims: bool) -> Iterator[Message]:
    """Say what is amiss with the season itself. Without `claims`, only of its premiums."""
    if problems := season.rate_problems:
        yield warning(
            "bad-rate-rows",
            "Rows {rows} of the rates need correcting, and are not used. Row {row}: {problem}",
            rows=list(problems),
            row=min(problems),
            problem=problems[min(problems)][0].message.text,
        )
    if (other := season_mismatch(replace(season, outcomes=()))) and not (
        claims and season.outcomes
    ):
        yield replace(other, level="warning")
    shown = season if claims else replace(season, outcomes=())
    if shown.synthetic:
        yield info("synthetic", "These data are synthetic, for practice only.")
    if shown.outcomes and season.results_source.kind == "trial":
        yield warning(
            "trial-results",
            "The season's yield and price are trial figures. Pay claims on the announced results.",
        )
    if season.terms.method:
        yield from season.programme.trial_messages()
    yield from (question.message for question in questions(season, claims))
