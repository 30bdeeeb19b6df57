"""A season worked out: what each policy costs and is owed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from cropins_gui.jobs import Job
from cropins_gui.messages import Message, info, warning
from cropins_gui.policies.enrolment import Enrolment, enrol, missing_rates
from cropins_gui.policies.other_season_rows import other_season_rows
from cropins_gui.policies.payments import payment_messages
from cropins_gui.policies.questions import questions, season_mismatch
from cropins_gui.policies.season import Season
from cropins_gui.policies.settlement import Settlement, settle


@dataclass(frozen=True, eq=False)
class Accounts:
    season: Season
    enrolment: Enrolment
    settlement: Settlement
    messages: tuple[Message, ...]

    @property
    def enrolment_messages(self) -> list[Message]:
        """Those that do not wait for the season's results."""
        return [*season_messages(self.season, claims=False), *self.enrolment.messages]


def compute_accounts(season: Season, job: Job) -> Accounts:
    """From the season alone. An open question is a warning here; the window also asks it."""
    terms, entries = season.terms, season.entries
    subject = season.crop, season.year, season.crop_season
    enrolment = job.cache.one(
        "enrolment",
        (entries, terms, subject),
        lambda: enrol(entries, terms, job.part(0, 0.8), other_season_rows(entries, *subject)),
        keep=1,
    )
    # The window knows a checked row by identity, and the cache may hold equal copies.
    enrolment = replace(enrolment, entries=entries)
    settlement = settle(
        enrolment,
        season.outcomes,
        season.year,
        job.part(0.8, 1),
        season_mismatch(season),
        season.confirmed,
    )
    messages = [*season_messages(season, claims=True), *enrolment.messages]
    messages += [*settlement.messages, *payment_messages(settlement)]
    if entries and not terms.offers:
        messages.insert(0, missing_rates())
    return Accounts(season, enrolment, settlement, tuple(messages))


def season_messages(season: Season, claims: bool) -> Iterator[Message]:
    """What is amiss with the season itself. Without `claims`, only what bears on premiums."""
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
