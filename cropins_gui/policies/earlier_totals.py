"""What a season that an earlier release saved came to, where today's rules count less of it.

Releases 1.0.0 and 1.1.0 paid a policy whether or not it had paid its premium, and took no notice
of a remark such as 已退保.
"""

from dataclasses import replace
from decimal import Decimal

from cropins_gui.jobs import Job
from cropins_gui.messages import Message, warning
from cropins_gui.policies.accounts import Accounts, enrolment_of, settlement_of
from cropins_gui.policies.enrolment import Enrolment
from cropins_gui.policies.other_season_rows import other_season_rows
from cropins_gui.policies.payments import UNPAID
from cropins_gui.policies.season_rows import with_cell


def earlier_totals(accounts: Accounts, job: Job) -> list[Message]:
    """Give the totals under both sets of rules, and the rows behind them, if they differ."""
    season, enrolment = accounts.season, accounts.enrolment
    entries, ended = list(season.entries), []
    for row, problems in enrolment.problems.items():
        for problem in problems:
            if problem.message.code == "marked-as-ended":
                entries[row - 1] = with_cell(entries[row - 1], problem.field, "")
                ended.append(row)
    unpaid = [own.policy.row for own in accounts.settlement.unsettled if own.reason.code == UNPAID]
    if not (ended or unpaid):
        return []
    if ended:
        season = replace(season, entries=tuple(entries))
        subject = season.crop, season.year, season.crop_season, season.programme.name
        misplaced = other_season_rows(season.entries, *subject)
        enrolment = enrolment_of(season, job.part(0, 0.8), misplaced)
    before = _premium(enrolment), settlement_of(season, enrolment, (), job.part(0.8, 1)).indemnity
    after = _premium(accounts.enrolment), accounts.settlement.indemnity
    told = warning(
        "earlier-totals",
        "By the earlier version's rules, premiums came to NT${premium:,} and claims to "
        "{claims:,}. They are now {new_premium:,} and {new_claims:,}, since roster rows {rows} "
        "have no record of a premium paid, or are marked as ended. Receive or end each of them.",
        premium=before[0],
        claims=before[1],
        new_premium=after[0],
        new_claims=after[1],
        rows=sorted({*ended, *unpaid}),
    )
    return [told] * (before != after)


def _premium(enrolment: Enrolment) -> Decimal:
    return sum((policy.shares.premium for policy in enrolment.policies), Decimal(0))
