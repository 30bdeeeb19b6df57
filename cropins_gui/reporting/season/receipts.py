"""The papers of money at the counter: receipts, refund slips, and the record of a void."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import accumulate
from unicodedata import east_asian_width

from cropins_gui.i18n import display, tr
from cropins_gui.policies.identity import masked
from cropins_gui.policies.ledger.postings import (
    KIND_TITLES,
    MANNER_TITLES,
    Line,
    PolicyLines,
    Posting,
    total,
)
from cropins_gui.reporting.model import Block, Column, Fields, Section, Table, Value
from cropins_gui.reporting.season.lists import with_total
from cropins_gui.reporting.season.paper_parts import (
    PaperOptions,
    clerk_box,
    earned_rule,
    ending_text,
    holder_boxes,
    money,
    money_in_words,
    narrowed,
    number_and_date,
    plot_cells,
    plot_columns,
)
from cropins_gui.reporting.season.quote import dollars_column, share_columns

# So many lines of plots leave room for both copies on one sheet. The statement lists every plot.
_MOST_LINES = 4
# In Latin letters, what a plot and its cover may take up together before the plot's cell wraps.
_WIDEST_ROW = 42


def _slip(title: str, blocks: Sequence[Block], signatures: tuple[str, ...]) -> Section:
    copies = tr("Farmer's copy"), tr("Office copy")
    return Section(title, blocks, signatures=signatures, copies=copies, one_page=True)


def _boxes(posting: Posting, policy: PolicyLines, label: str, *standing: tuple[str, int]) -> Fields:
    """Who, when and how much, over the sums that explain the amount."""
    amount = money_in_words(policy.amount)
    if not policy.amount:
        amount = tr("The subsidy pays the whole premium. Nothing is collected from the farmer.")
    rows = [
        [*number_and_date(posting), clerk_box(posting)],
        holder_boxes([line.entry for line in policy.lines]),
        [(label, amount)],
        [(title, money(dollars)) for title, dollars in standing],
    ]
    return Fields([row for row in rows if row], marked=[2])


def receipt(posting: Posting, policy: PolicyLines, options: PaperOptions) -> Section:
    """Make the receipt of one policy's premium. A part payment shows what is still owed."""
    due, before = policy.due.premium, policy.before.premium
    standing = (
        (tr("Farmer's share"), due),
        (tr("Received before"), before),
        (tr("Still owed"), due - before - policy.amount),
    )
    label = tr("Amount received") if posting.number else tr("Amount to collect")
    boxes = _boxes(posting, policy, label, *(standing if policy.amount != due else ()))
    blocks = [boxes, *options.incomplete(policy.name), *_premiums(posting, policy)]
    return _slip(tr("Premium receipt"), blocks, (tr("Clerk"), tr("Cashier"), tr("Section head")))


def refund_slip(posting: Posting, policy: PolicyLines) -> Section:
    """Make the slip that a farmer signs for premium that is given back."""
    standing = (tr("Received before"), policy.before.premium), (tr("Now due"), policy.due.premium)
    blocks = [
        _boxes(posting, policy, tr("Amount refunded"), *standing),
        *_premiums(posting, policy),
    ]
    return _slip(tr("Refund slip"), blocks, (tr("Received by"), tr("Clerk"), tr("Section head")))


def repayment_receipt(posting: Posting, policy: PolicyLines) -> Section:
    """Make the receipt of claim money that a farmer pays back."""
    standing = (
        (tr("Paid before"), policy.before.claim),
        (tr("Claim now due"), policy.due.claim),
        (tr("Still to repay"), max(policy.before.claim - policy.due.claim - policy.amount, 0)),
    )
    blocks = [_boxes(posting, policy, tr("Amount received"), *standing)]
    signatures = tr("Clerk"), tr("Cashier"), tr("Section head")
    return _slip(tr("Receipt for a claim paid back"), blocks, signatures)


def _plot_row(line: Line) -> list[Value]:
    place, *cells = plot_cells(line)
    return [f"{place}\n{ending_text(line)}".strip(), *cells, *_shares([line])]


def _height(row: Sequence[Value]) -> int:
    """About how many lines a row takes."""
    place, _, ending = str(row[0]).partition("\n")
    width = sum(1 + (east_asian_width(letter) in "WF") for letter in f"{place}{row[1]}")
    return 1 + width // _WIDEST_ROW + bool(ending)


def _premiums(posting: Posting, policy: PolicyLines) -> list[Block]:
    """Each plot's premium by payer, as it was then due. Ended plots come first."""
    lines = sorted(policy.lines, key=lambda line: not line.entry.state)
    rule, rows = earned_rule(lines), list(map(_plot_row, lines))
    # A draft or a practice paper has a further line in its heading.
    room = _MOST_LINES - len(rule) - (posting.synthetic or not posting.number)
    room -= display.language == "en"  # Its sentences and labels take more lines.
    heights = list(accumulate(map(_height, rows)))
    if len(lines) > 1 and heights[-1] > room:
        rows = rows[: sum(height < room for height in heights)]
    rest = lines[len(rows) :]
    if rest:
        count = len(rest)
        others = (
            tr("{count:,} other plots", count=count)
            if rows
            else tr("{count:,} plots in all", count=count)
        )
        rows.append([others, "", sum(line.area for line in rest), *_shares(rest)])
    columns = [*plot_columns(), *share_columns()]
    table = with_total("", columns, rows, *range(2, 7)) if rows[1:] else Table("", columns, rows)
    return [narrowed(table), *rule]


def _shares(lines: Sequence[Line]) -> list[Value]:
    due = total(line.due for line in lines)
    premium = due.premium + due.central + due.county
    return [Decimal(amount) for amount in (premium, due.central, due.county, due.premium)]


def posting_list(posting: Posting, title: str) -> Section:
    """List what a posting moved for each policy: a batch of receipts, a bounce or a void."""
    titles = tr("Farmer's share"), tr("Central subsidy"), tr("County subsidy"), tr("Indemnity")
    moved = [(policy, policy.moved) for policy in posting.policies]
    used = [at for at in range(len(titles)) if any(sums[at] for _, sums in moved)]
    columns = [
        Column(tr("Policy number")),
        Column(tr("Farmer's name")),
        *(dollars_column(titles[at]) for at in used),
    ]
    rows: list[list[Value]] = [
        [policy.number, policy.name, *(Decimal(sums[at]) for at in used)] for policy, sums in moved
    ]
    what = str(MANNER_TITLES.get(posting.manner) or KIND_TITLES[posting.kind])
    if posting.voids:
        what = tr("Voids document {number}", number=posting.voids)
    note = masked(posting.stamp.note) if posting.stamp else ""
    boxes = [[*number_and_date(posting), clerk_box(posting)], [(tr("Item"), what)]]
    boxes += [[(tr("Reason"), note)]] * bool(note)
    table = with_total(title, columns, rows, *range(2, len(columns)))
    return Section(title, [Fields(boxes), table])
