"""The office's own lists from the books: cash, premiums owed, claims to recover, and the close."""

import datetime
from collections.abc import Iterable, Sequence
from decimal import Decimal

from cropins_gui.i18n import shown_day, tr
from cropins_gui.policies.identity import masked
from cropins_gui.policies.ledger import reports
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.postings import KIND_TITLES, PostingHead
from cropins_gui.policies.money import grouped, percent
from cropins_gui.policies.season_rows import Entry
from cropins_gui.reporting.model import WHOLE, Alert, Block, Column, Fields, Section, Table, Value
from cropins_gui.reporting.season.lists import amounts_table, fee_rows, with_total
from cropins_gui.reporting.season.paper_parts import money, money_in_words
from cropins_gui.reporting.season.quote import dollars_column


def cash_list(book: Book, day: datetime.date) -> Section:
    """List the money that crossed the counter on one day, to be held against the drawer."""
    title, cash = tr("Daily cash list"), reports.day_cash(book, day)
    columns = [
        *map(Column, (tr("Document number"), tr("Item"), tr("Policy number"), tr("Farmer's name"))),
        dollars_column(tr("Cash in")),
        dollars_column(tr("Cash out")),
        Column(tr("Clerk")),
        Column(tr("Note")),
    ]
    rows: list[list[Value]] = []
    for head in cash.postings:
        amount = Decimal(reports.cash_in(head))
        named = str(head.number), str(KIND_TITLES[head.kind]), head.policy_number, head.name
        sides = (amount, "") if amount > 0 else ("", -amount)
        rows.append([*named, *sides, head.clerk, _cash_note(book, head)])
    net = money_in_words(cash.net) if cash.net >= 0 else money(cash.net)
    boxes = [
        [
            (tr("Date"), shown_day(day)),
            (tr("Cash in"), money(cash.received)),
            (tr("Cash out"), money(cash.paid_out)),
        ],
        [(tr("Net cash"), net)],
    ]
    detail = with_total(title, columns, rows, 4, 5) if rows else tr("No cash moved on this day.")
    return Section(title, [Fields(boxes, marked=[1]), detail])


def _cash_note(book: Book, head: PostingHead) -> str:
    if head.voids:
        return f"{tr('Voids document {number}', number=head.voids)} {masked(head.note)}"
    return tr("Voided") if book.is_void(head.number) else ""


def _phone(entries: Sequence[Entry]) -> str:
    return next((entry.phone for entry in entries if entry.phone), "")


def unpaid_list(owing: Iterable[tuple[Sequence[Entry], int, int]], own: Sequence[str]) -> Section:
    """List each policy that owes premium, with the columns by which to reach its farmer.

    `owing` gives each one's plots, its farmer's share and what has been received of it.
    """
    title = tr("Unpaid premiums")
    columns = [
        *map(Column, (tr("Policy number"), tr("Farmer's name"))),
        Column(tr("Plots"), WHOLE),
        *map(dollars_column, (tr("Farmer's share"), tr("Received before"), tr("Still owed"))),
        *map(Column, (tr("Phone"), *own)),
    ]
    rows: list[list[Value]] = []
    for entries, due, received in owing:
        texts = {column: text for entry in reversed(entries) for column, text in entry.own}
        figures = map(Decimal, (len(entries), due, received, due - received))
        cells = (masked(texts.get(column, "")) for column in own)
        rows.append([entries[0].number, entries[0].name, *figures, _phone(entries), *cells])
    return Section(title, [with_total(title, columns, rows, 2, 3, 4, 5)])


def recovery_list(book: Book) -> Section:
    """List the policies that were paid more than their claim now is."""
    title = tr("Claims to recover")
    columns = [
        *map(Column, (tr("Policy number"), tr("Farmer's name"), tr("Phone"))),
        *map(dollars_column, (tr("Paid before"), tr("Claim now due"), tr("Still to repay"))),
        Column(tr("Paid under documents"), WHOLE),
    ]
    rows: list[list[Value]] = []
    for balance in reports.to_recover(book):
        claim, phone = balance.claim, _phone([book.entry(key) for key in balance.plots])
        papers = (
            str(head.number)
            for head in book.postings_of(balance.key)
            if head.kind == "payment" and not book.is_void(head.number, balance.key)
        )
        sums = map(Decimal, (claim.posted, claim.due or 0, -claim.left))
        rows.append([balance.number, balance.name, phone, *sums, tr(", ").join(papers)])
    if not rows:
        return Section(title, [tr("No policy was paid more than its claim.")])
    rule = tr("An overpayment is recovered from its own policy, and never set against another.")
    return Section(title, [rule, with_total(title, columns, rows, 3, 4, 5)])


def close_statement(book: Book) -> Section:
    """State a season's result: premiums, fees, claims, the fund's share and the surplus."""
    close, summary, programme = reports.close(book), book.summary, book.season.terms.programme
    fund = tr("Claims borne by the fund")
    if programme.stop_loss is not None:
        above = tr("above {share} of the premium", share=percent(programme.stop_loss))
        fund = tr("{title} ({unit})", title=fund, unit=above)
    rows: list[list[Value]] = [
        [tr("Premium"), close.premium],
        *fee_rows(close.fees, programme),
        [tr("Indemnity"), close.claims],
        [fund, close.fund],
        [tr("Claims borne by the insurer"), close.retained],
        [tr("Surplus that goes to the fund"), close.surplus],
    ]
    result = amounts_table(tr("The season's result"), rows)
    note = tr(
        "The surplus is the premium, less the fees and the claims that the association bears, and "
        "at least 0. That is this program's reading of the regulation."
    )
    ratio = f"{close.claims / close.premium:,.1%}" if close.premium else ""
    boxes = [
        [(tr("Farmers"), f"{summary.farmers:,}"), (tr("Policies"), f"{summary.policies:,}")],
        [
            (tr("Insured area"), tr("{area} ha", area=grouped(summary.hectares))),
            (tr("Loss ratio"), ratio),
        ],
    ]
    blocks: list[Block] = [
        *([] if close.complete else [Alert(_not_final(book))]),
        Fields(boxes),
        Table(result.title, result.columns, rows, note, marked=[len(rows) - 1]),
        _accounts_table(book),
    ]
    mark = "" if close.complete else tr("Draft")
    return Section(tr("Close of the season"), blocks, one_page=True, mark=mark)


def _accounts_table(book: Book) -> Table:
    summary = book.summary
    titles = tr("Due in all"), tr("Posted so far"), tr("Left to post")
    rows: list[list[Value]] = [
        [title, due, posted, due - posted]
        for title, due, posted in (
            (tr("Farmer's share"), summary.premium_due, summary.premium_received),
            (tr("Central subsidy"), summary.central_due, summary.central_filed),
            (tr("County subsidy"), summary.county_due, summary.county_filed),
            (tr("Indemnity"), summary.claim_due, summary.claim_paid),
        )
    ]
    columns = [Column(tr("Item")), *map(dollars_column, titles)]
    return Table(tr("Due and posted"), columns, rows)


def _not_final(book: Book) -> str:
    summary = book.summary
    open_items = (
        (summary.problems, tr("{count:,} plots need correcting", count=summary.problems)),
        (summary.unpaid, tr("{amount} of premium to collect", amount=money(summary.to_collect))),
        (summary.to_refund, tr("{amount} to refund", amount=money(summary.to_refund))),
        (summary.unfiled, tr("{count:,} policies to file", count=summary.unfiled)),
        (
            summary.waiting_claims,
            tr("{count:,} claims not yet known", count=summary.waiting_claims),
        ),
        (summary.to_pay, tr("{amount} of claims to pay", amount=money(summary.to_pay))),
        (summary.to_recover, tr("{amount} to recover", amount=money(summary.to_recover))),
    )
    items = tr("; ").join(text for count, text in open_items if count)
    return tr("These figures are not final: {items}.", items=items)
