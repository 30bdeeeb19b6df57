"""The papers of a payment of claims: the bank's transfer list, its detail, and the notices."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal

from cropins_gui.i18n import sentences, tr
from cropins_gui.policies.identity import id_key
from cropins_gui.policies.ledger.postings import Line, PolicyLines, Posting, total, transfers
from cropins_gui.policies.money import grouped
from cropins_gui.policies.name_matching import person_key
from cropins_gui.policies.offers import Terms, level_name
from cropins_gui.policies.payments import is_payable
from cropins_gui.reporting.model import WHOLE, Block, Column, Fields, Section, Value
from cropins_gui.reporting.season.claim_working import (
    area_basis_sentence,
    doubt_mark,
    payment_rule_sentence,
    written_sum,
)
from cropins_gui.reporting.season.lists import with_total
from cropins_gui.reporting.season.paper_parts import (
    PaperOptions,
    ending_text,
    farmer_id,
    holder_boxes,
    id_title,
    money,
    money_in_words,
    narrowed,
    number_and_date,
    plot_cells,
    plot_columns,
)
from cropins_gui.reporting.season.quote import dollars_column

_SHOWN_DIGITS = 5


def transfer_list(posting: Posting, options: PaperOptions) -> Section:
    """List one transfer for each payee and account.

    Its total is the payment's, so a payee with no usable account stays on it, marked.
    """
    title, sent = tr("Transfer list"), transfers(posting)
    # A bank would take the ID for the account holder's, so it is left out where they differ.
    ids = {
        line.entry.key: farmer_id([own.entry for own in policy.lines], options.full_ids)
        for policy in posting.policies
        for line in policy.lines
        if person_key(line.payee) == person_key(line.entry.name)
    }
    has_ids, has_banks = any(ids.values()), any(transfer.bank for transfer in sent)
    columns = [
        Column(tr("Account holder")),
        *[Column(tr("Bank"))] * has_banks,
        Column(tr("Account number")),
        *[Column(id_title(ids.values()))] * has_ids,
        Column(tr("Policy number")),
        Column(tr("Plots"), WHOLE),
        dollars_column(tr("Amount")),
        Column(tr("Note")),
    ]
    rows: list[list[Value]] = [
        [
            *(transfer.payee, *[transfer.bank] * has_banks, transfer.account),
            *[_joined(ids.get(line.entry.key, "") for line in transfer.lines)] * has_ids,
            _joined(line.entry.number for line in transfer.lines),
            *(Decimal(len(transfer.lines)), Decimal(transfer.amount)),
            sentences(
                doubt_mark() if any(x.entry.key in options.doubted for x in transfer.lines) else "",
                "" if transfer.payable else tr("No usable account number"),
            ),
        ]
        for transfer in sent
    ]
    boxes = [
        [*number_and_date(posting), (tr("Transfers"), f"{len(sent):,}")],
        [(tr("Total"), money_in_words(posting.total.claim))],
    ]
    if by_hand := sum(transfer.amount for transfer in sent if not transfer.payable):
        by_bank = money(posting.total.claim - by_hand)
        boxes.append([(tr("By transfer"), by_bank), (tr("With no account"), money(by_hand))])
    table = with_total(title, columns, rows, -3, -2)
    return Section(title, [Fields(boxes, marked=[1]), *options.incomplete(), table])


def _joined(texts: Iterable[str]) -> str:
    return " ".join(dict.fromkeys(filter(None, texts)))


def _working(line: Line, options: PaperOptions) -> str:
    if (ending := ending_text(line)) or line.loss is None:
        return ending
    written = written_sum(line.loss, line.area, line.share, line.gross, line.relief)
    return f"{doubt_mark()} {written}" if line.entry.key in options.doubted else written


def _claim_columns(is_further: bool) -> list[Column]:
    further = [tr("Paid before"), tr("Paid now")] * is_further
    return [*map(dollars_column, (tr("Indemnity"), *further)), Column(tr("Working"))]


def _claim_cells(line: Line, is_further: bool, options: PaperOptions) -> list[Value]:
    sums = line.due.claim, *[line.before.claim, line.moved.claim] * is_further
    return [*map(Decimal, sums), _working(line, options)]


def payment_detail(posting: Posting, options: PaperOptions) -> Section:
    """List each plot of a payment with its working, as the voucher behind the transfer list."""
    title = tr("Payment detail")
    is_further = any(line.before.claim for line in posting.lines)
    named = Column(tr("Policy number")), Column(tr("Farmer's name"))
    columns = [*named, *plot_columns(), *_claim_columns(is_further)]
    rows = [
        [
            line.entry.number,
            line.entry.name,
            *plot_cells(line),
            *_claim_cells(line, is_further, options),
        ]
        for line in posting.lines
    ]
    table = with_total(title, columns, rows, *range(4, len(columns) - 1))
    return Section(title, [Fields([number_and_date(posting)]), table])


def notices(
    posting: Posting, wanted: Callable[[PolicyLines], bool], options: PaperOptions
) -> list[Section]:
    """Make one notice for each farmer who has a policy that is wanted, with all their policies."""
    farmers: dict[tuple[str, str | int], list[PolicyLines]] = defaultdict(list)
    for policy in posting.policies:
        # A name alone may be two people's.
        own_id = id_key(farmer_id([line.entry for line in policy.lines], in_full=True))
        farmers[person_key(policy.name), own_id or policy.lines[0].entry.policy].append(policy)
    programme = posting.season.terms.programme
    terms = Terms(programme, cap=programme.cap)
    rule = sentences(area_basis_sentence(terms), payment_rule_sentence(terms))
    return [
        _notice(posting, [line for policy in policies for line in policy.lines], rule, options)
        for policies in farmers.values()
        if any(map(wanted, policies))
    ]


def _notice(posting: Posting, lines: Sequence[Line], rule: str, options: PaperOptions) -> Section:
    title = tr("Claim notice")
    due, before = (
        total(sums).claim for sums in zip(*((x.due, x.before) for x in lines), strict=True)
    )
    paid = total(line.moved for line in lines).claim
    amount = money_in_words(paid) if paid else tr("No claim is due.")
    if before and not paid:
        amount = tr("Nothing more is due.")
    boxes = [
        number_and_date(posting),
        holder_boxes([line.entry for line in lines]),
        [(tr("Paid now") if posting.number else tr("Amount to pay"), amount)],
    ]
    if before:
        boxes.append([(tr("Claim in all"), money(due)), (tr("Paid before"), money(before))])
    accounts = (line.account for line in lines if line.moved.claim and is_payable(line.account))
    if ends := list(dict.fromkeys(text.replace("-", "")[-_SHOWN_DIGITS:] for text in accounts)):
        boxes.append([(tr("Paid into"), tr("The account ending in {digits}", digits=ends))])
    columns = [*plot_columns(), *_claim_columns(False)]
    rows = [[*plot_cells(line), *_claim_cells(line, False, options)] for line in lines]
    blocks: list[Block] = [
        Fields(boxes, marked=[2]),
        *options.incomplete(lines[0].entry.name),
        narrowed(with_total(title, columns, rows, 2, 3)),
        *_baselines(lines),
        rule,
    ]
    return Section(title, blocks, one_page=True)


def _baselines(lines: Sequence[Line]) -> list[str]:
    sums = (
        tr(
            "{township}: baseline yield {baseline} kg/ha × {level} = a trigger of {trigger} kg/ha.",
            township=line.township,
            baseline=grouped(line.baseline_yield),
            level=level_name(line.level),
            trigger=grouped(line.loss.cover.trigger),
        )
        for line in lines
        if line.baseline_yield and line.loss and not line.loss.cover.payout.needs_price
    )
    return list(dict.fromkeys(sums))
