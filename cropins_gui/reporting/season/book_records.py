"""What `cropins season` prints: records for `--json`, and plain tables for the terminal."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

from cropins_gui.i18n import shown_day, tr
from cropins_gui.policies.identity import masked
from cropins_gui.policies.ledger.balances import Balance
from cropins_gui.policies.ledger.changes import LogRow, field_title
from cropins_gui.policies.ledger.differences import Difference
from cropins_gui.policies.ledger.postings import KIND_TITLES, Posting
from cropins_gui.policies.ledger.summary import Summary
from cropins_gui.reporting.model import WHOLE, Column, Section, Table, Value


def posting_record(posting: Posting) -> dict[str, Any]:
    """Give a posting's number and its rows, one for each policy."""
    subsidy = posting.kind == "filing" or any(any(line.moved[1:3]) for line in posting.lines)
    rows = [
        {"number": own.number, "central": own.moved.central, "county": own.moved.county}
        if subsidy
        else {"number": own.number, "amount": own.amount}
        for own in posting.policies
    ]
    return {"document": posting.number and str(posting.number), "kind": posting.kind, "rows": rows}


def recover_records(balances: Iterable[Balance]) -> list[dict[str, Any]]:
    """Give what each overpaid policy is to pay back."""
    return [{"number": balance.number, "amount": -balance.claim.left} for balance in balances]


def balance_records(balances: Iterable[Balance]) -> list[dict[str, Any]]:
    """Give each policy's accounts. What is due is null while it waits."""
    return [
        {
            "number": balance.number,
            "premium_due": balance.premium.due,
            "premium_received": balance.premium.posted,
            "central_due": balance.central.due,
            "central_filed": balance.central.posted,
            "county_due": balance.county.due,
            "county_filed": balance.county.posted,
            "claim_due": balance.claim.due,
            "claim_paid": balance.claim.posted,
            "waits": balance.claim_waits and balance.claim_waits.code,
        }
        for balance in balances
    ]


def summary_record(summary: Summary) -> dict[str, Any]:
    """Give a season's totals."""
    record = asdict(summary) | {"hectares": float(summary.hectares)}
    return {key: value for key, value in record.items() if key != "checksum"}


def log_records(rows: Iterable[LogRow]) -> list[dict[str, Any]]:
    """Give the log's rows, with ID numbers masked."""
    return [
        asdict(row)
        | {"date": row.date.isoformat(), "document": row.document and str(row.document)}
        | {"before": masked(row.before), "after": masked(row.after), "note": masked(row.note)}
        for row in rows
    ]


def difference_records(differences: Iterable[Difference]) -> list[dict[str, Any]]:
    """Give the cells in which an import differs, with ID numbers masked."""
    return [
        asdict(each) | {"before": masked(each.before), "after": masked(each.after)}
        for each in differences
    ]


def _section(
    title: str, texts: Sequence[str], sums: Sequence[str], rows: Iterable[Sequence[Value]]
) -> Section:
    columns = [*map(Column, texts), *(Column(name, WHOLE) for name in sums)]
    return Section(title, [Table(title, columns, [list(row) for row in rows])])


def _who() -> tuple[str, str]:
    return tr("Policy number"), tr("Farmer's name")


def posting_sections(posting: Posting, recover: Sequence[Balance] = ()) -> list[Section]:
    """List what a posting moved for each policy, and what is to be recovered."""
    titles = tr("Farmer's share"), tr("Central subsidy"), tr("County subsidy"), tr("Indemnity")
    used = [at for at in range(4) if any(line.moved[at] for line in posting.lines)]
    rows: list[list[Value]] = [
        [p.number, p.name, *(p.moved[at] for at in used)] for p in posting.policies
    ]
    title = tr("Document {number}: {kind}", number=posting.number, kind=KIND_TITLES[posting.kind])
    sections = [_section(title, _who(), [titles[at] for at in used], rows)] * bool(posting.number)
    owed = ((balance.number, balance.name, -balance.claim.left) for balance in recover)
    return sections + [_section(tr("To recover"), _who(), titles[3:], owed)] * bool(recover)


def balances_section(balances: Iterable[Balance]) -> Section:
    """List what is due and what was posted in each account of each policy."""
    sums = (
        *(tr("Farmer's share"), tr("Received"), tr("Central subsidy"), tr("Central filed")),
        *(tr("County subsidy"), tr("County filed"), tr("Indemnity"), tr("Claims paid")),
    )
    rows = ([b.number, b.name, *b.premium, *b.central, *b.county, *b.claim] for b in balances)
    return _section(tr("Balances"), _who(), sums, rows)


def summary_section(summary: Summary) -> Section:
    """Show a season's four accounts in all."""
    rows: list[list[Value]] = [
        [tr("Farmer's share"), summary.premium_due, summary.premium_received],
        [tr("Central subsidy"), summary.central_due, summary.central_filed],
        [tr("County subsidy"), summary.county_due, summary.county_filed],
        [tr("Indemnity"), summary.claim_due, summary.claim_paid],
    ]
    title = tr(
        "{policies:,} policies on {plots:,} plots", policies=summary.policies, plots=summary.plots
    )
    return _section(title, [""], [tr("Due"), tr("Posted")], rows)


def log_section(rows: Iterable[LogRow]) -> Section:
    """Show the log, with ID numbers masked."""
    texts = (tr("Date"), tr("Clerk"), tr("Action"), *_who(), tr("Item"), tr("Before"), tr("After"))
    cells = (
        [
            *(shown_day(row.date), row.clerk, f"{row.action_title} {row.document or ''}".strip()),
            *(row.number, row.name, field_title(row.field), *row.shown),
            masked(row.note),
        ]
        for row in rows
    )
    return _section(tr("Log"), [*texts, tr("Reason")], [], cells)


def differences_section(differences: Iterable[Difference]) -> Section:
    """Show the cells in which an import differs, with ID numbers masked."""
    texts = *_who(), tr("Place"), tr("Item"), tr("In the season"), tr("In the file")
    rows = ([d.number, d.name, d.place, field_title(d.field), *d.shown] for d in differences)
    return _section(tr("Differences"), texts, [], rows)


def backups_section(backups: Iterable[tuple[str, Sequence[str]]]) -> Section:
    """Show each backup with the numbers of the documents that it lacks."""
    rows = ([name, ", ".join(lost)] for name, lost in backups)
    return _section(tr("Backups"), [tr("File"), tr("Documents that it lacks")], [], rows)
