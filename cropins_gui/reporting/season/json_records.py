"""A roster and its settlement for `--json`."""

from cropins_gui.codec import to_plain
from cropins_gui.policies.accounts import Accounts
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import cell
from cropins_gui.reporting.season.book_records import balance_records, summary_record
from cropins_gui.reporting.season.quote import PAYERS, whole_dollars

_LATER_FIELDS = ("variety", "phone", "address", "enrolled")


def season_record(season: Season) -> dict[str, object]:
    """Say what an answer is for, and where its rates and results came from."""
    sources = season.sources
    return {
        "association": season.association or None,
        "crop": season.crop or None,
        "year": season.year,
        "crop_season": season.crop_season or None,
        "sources": {name: to_plain(sources.get(name)) for name in ("rates", "results")},
        "synthetic": season.synthetic,
        "trial": any(source.kind == "trial" or source.method for source in sources.values()),
    }


def book_record(book: Book, accounts: Accounts) -> dict[str, object]:
    """Add each policy's balance, and the plots that are not in force, to what is due."""
    inactive = [
        {"row": row, "number": e.number, "lot": e.lot, "state": e.state, "ended": to_plain(e.ended)}
        for row, e in enumerate(book.season.entries, start=1)
        if e.state
    ]
    return records(accounts) | {
        "balances": balance_records(book.balances()),
        "not_in_force": inactive,
        "summary": summary_record(book.summary),
    }


def records(accounts: Accounts) -> dict[str, object]:
    """Give what is due for each row, or its problems. What is not known is null, never zero."""
    enrolment, settlement = accounts.enrolment, accounts.settlement
    claims = {claim.policy.row: claim for claim in settlement.claims}
    reasons = {item.policy.row: item.reason for item in settlement.unsettled}
    # Release 1.1.0 did not know these columns, so scripts look for them among the clerk's own.
    once_own = [pair for pair in accounts.season.headers if pair[0] in _LATER_FIELDS]
    rows = []
    for policy in enrolment.policies:
        entry, shares, claim = policy.entry, policy.shares, claims.get(policy.row)
        rows.append(
            {
                "row": policy.row,
                "number": entry.number,
                "name": entry.name,
                "region": policy.offer.region,
                "section": entry.section,
                "lot": entry.lot,
                "area": float(policy.area),
                "level": policy.offer.level,
                "variety": policy.variety or policy.offer.variety or None,
                "premium": int(shares.premium),
                "central": int(shares.central),
                "county": int(shares.county),
                "farmer": int(shares.farmer),
                "guarantee_per_ha": whole_dollars(policy.offer.guarantee),
                "revenue_per_ha": whole_dollars(claim.loss.harvest.revenue) if claim else None,
                "yield_per_ha": float(claim.loss.harvest.crop_yield) if claim else None,
                "share": float(policy.share),
                "relief": int(claim.relief) if claim else None,
                "indemnity": int(claim.indemnity) if claim else None,
                "unsettled": reasons[policy.row].code if policy.row in reasons else None,
                "doubt": claim.doubt.code if claim and claim.doubt else None,
                "paid": entry.paid,
                "account": entry.account,
                "phone": entry.phone,
                "address": entry.address,
                "enrolled": entry.enrolled,
                "own": dict(entry.own)
                | {header: cell(entry, key) for key, header in once_own if cell(entry, key)},
            }
        )
    problems = [
        {
            "row": row,
            "origin": enrolment.entries[row - 1].origin,
            "number": enrolment.entries[row - 1].number,
            "field": problem.field,
            "code": problem.message.code,
            "text": str(problem.message.text),
        }
        for row, found in enrolment.problems.items()
        for problem in found
    ]
    settled, fees = settlement if claims else None, settlement.fees
    totals = {
        **{
            payer: sum(int(getattr(policy.shares, payer)) for policy in enrolment.policies)
            for payer in PAYERS
        },
        "settled_premium": int(settled.premium) if settled else None,
        "indemnity": int(settled.indemnity) if settled else None,
        "loss_ratio": settled.loss_ratio if settled else None,
        "fund": int(settled.fund) if settled else None,
        "administration_fee": int(fees.administration) if settled else None,
        "insurer_fee": whole_dollars(fees.insurer) if settled else None,
        "fund_fee": whole_dollars(fees.fund) if settled else None,
        "system_fee": int(fees.system) if settled else None,
        "complete": bool(settled and settled.complete),
    }
    source = enrolment.terms.method or "announced"
    return {
        "rates": source,
        **season_record(accounts.season),
        "rows": rows,
        "problems": problems,
        "totals": totals,
    }
