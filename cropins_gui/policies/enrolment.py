"""Checking a roster, and what each of its policies costs."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from cropins_gui.jobs import Job
from cropins_gui.messages import Message, error
from cropins_gui.policies.entry_reading import EntryReader
from cropins_gui.policies.offers import Terms
from cropins_gui.policies.plots import (
    Plot,
    check_land,
    check_smallest,
    farmer_messages,
    policies_of,
)
from cropins_gui.policies.policy import Policy as Policy
from cropins_gui.policies.roster_warnings import roster_warnings
from cropins_gui.policies.season_rows import Entry, Problem
from cropins_gui.policies.subsidy import split_premium


@dataclass(frozen=True, eq=False)
class Enrolment:
    """A checked roster. Every row that was read is either a policy or has problems."""

    terms: Terms
    entries: tuple[Entry, ...]
    policies: tuple[Policy, ...]
    problems: Mapping[int, Sequence[Problem]]
    messages: tuple[Message, ...]

    @property
    def insured_areas(self) -> dict[tuple[str, float], float]:
        """Fully insured hectares by region and level: all that a study may see of a roster."""
        areas: dict[tuple[str, float], Decimal] = defaultdict(Decimal)
        for policy in self.policies:
            if policy.earned is None:
                areas[policy.offer.region, policy.offer.level] += policy.area * policy.share
        return {key: float(area) for key, area in areas.items()}


def enrol(
    entries: tuple[Entry, ...],
    terms: Terms,
    job: Job,
    misplaced: Mapping[int, Problem] | None = None,
    only: Sequence[int] | None = None,
    earned: Mapping[int, Fraction] | None = None,
) -> Enrolment:
    """Check a roster's rows and price the sound ones.

    `misplaced` are the rows of other seasons, and `earned` the part that ran of each plot that has
    ended; both are by row, from 1. `only` lists the positions to read, from 0. A row's price and
    problems depend only on the rows that share its policy number, name, ID or land.
    """
    reader, misplaced, earned = EntryReader(terms), misplaced or {}, earned or {}
    plots = [
        reader.read(position + 1, entries[position], misplaced.get(position + 1))
        for position in job.part(0, 0.5).through(range(len(entries)) if only is None else only)
    ]
    grouped = policies_of(plots)
    job.step(0.55)
    # Whoever takes over an ended plot insures the same land again.
    notes = check_land([p for p in plots if not (p.row in earned or p.entry.state)])
    check_smallest(grouped, terms.programme.smallest_area)
    sound = [plot for plot in plots if not plot.problems]
    policies = tuple(_priced(sound, terms, earned, job.part(0.6, 1)))
    problems = {plot.row: plot.problems for plot in plots if plot.problems}
    messages = (*roster_warnings(terms, policies, list(problems)), *farmer_messages(plots), *notes)
    return Enrolment(terms, entries, policies, problems, messages)


def _priced(
    sound: list[Plot], terms: Terms, earned: Mapping[int, Fraction], job: Job
) -> Iterator[Policy]:
    programme = terms.programme
    applicant_areas: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for plot in sound:
        applicant_areas[plot.applicant] += plot.area or 0
    # Places are matched with 台. One spelling serves a whole list, so that its totals do not split.
    letter = "臺" if any("臺" in plot.entry.township for plot in sound) else "台"
    for plot in job.through(sound):
        offer, area = plot.offer, plot.area
        assert offer is not None
        assert area is not None
        township = plot.township.replace("台", letter)
        region = offer.region.replace("台", letter) if programme.yield_of == "county" else township
        shares = split_premium(
            programme,
            offer.premium,
            offer.level,
            township,
            area,
            (*plot.conditions, plot.variety),
            applicant_areas[plot.applicant],
            plot.share,
            plot.other_subsidy,
        )
        part = earned.get(plot.row)
        yield Policy(
            plot.row,
            plot.entry,
            offer,
            area,
            shares if part is None else shares.earned(part),
            township,
            plot.share,
            plot.farmer_id,
            region,
            plot.variety,
            not programme.lacks_qualification(offer.variety, plot.conditions),
            shares,
            part,
        )


def problem_text(problems: Sequence[Problem]) -> str:
    """Join a row's problems into one text."""
    return " ".join(str(problem.message.text) for problem in problems)


def missing_rates() -> Message:
    """Say that nothing can be priced until there are rates."""
    return error(
        "no-rates",
        "There are no rates yet. Import or type the announced premium table, or open yield and "
        "price data for a trial calculation.",
    )
