"""The page that one farmer is handed: a receipt, or a claim notice with its working."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from decimal import Decimal

from cropins_gui.i18n import display, sentences, tr
from cropins_gui.policies.enrolment import Enrolment, Policy
from cropins_gui.policies.money import grouped, plain
from cropins_gui.policies.name_matching import person_key
from cropins_gui.policies.offers import level_name
from cropins_gui.policies.payments import farmer_key, transfers
from cropins_gui.policies.settlement import Claim, Settlement
from cropins_gui.reporting.model import Block, Column, Section, Value
from cropins_gui.reporting.season.claim_working import (
    area_basis_sentence,
    doubt_sentences,
    payment_rule_sentence,
    working,
)
from cropins_gui.reporting.season.lists import area_column, share_cells, with_total
from cropins_gui.reporting.season.quote import dollars_column, level_column, share_columns
from cropins_gui.sheets.names import fold

_SHOWN_DIGITS = 5


def receipts(enrolment: Enrolment, rows: Collection[int] | None) -> list[Section]:
    """One for each policy; with `rows`, for those that hold any of these roster rows."""
    policies: dict[str, list[Policy]] = defaultdict(list)
    for policy in enrolment.policies:
        policies[fold(policy.entry.number)].append(policy)
    faulty = {fold(enrolment.entries[row - 1].number) for row in enrolment.problems}
    columns = [*_plot_columns(), *share_columns()]
    return [
        _receipt(plots, columns, number in faulty)
        for number, plots in policies.items()
        if rows is None or any(plot.row in rows for plot in plots)
    ]


def _receipt(plots: Sequence[Policy], columns: list[Column], incomplete: bool) -> Section:
    title, entry = tr("Premium receipt"), plots[0].entry
    owed = sum((plot.shares.farmer for plot in plots), Decimal(0))
    lines = [[*_plot_cells(plot), *share_cells(plot)] for plot in plots]
    blocks: list[Block] = [
        tr("Policyholder: {name}. Policy number: {number}.", name=entry.name, number=entry.number),
        tr("Received as the farmer's share of the premium: {amount}.", amount=_in_words(owed))
        if owed
        else tr("The subsidy pays the whole premium. Nothing is collected from the farmer."),
        *_left_out(incomplete),
        with_total(title, columns, lines, *range(2, 7)),
    ]
    if owed:
        blocks.append(tr("Date received: ____________. Valid only with the clerk's seal."))
    return Section(title, blocks)


def notices(settlement: Settlement, rows: Collection[int] | None) -> list[Section]:
    """One for each farmer whose area had a loss; with `rows`, for those rows' farmers."""
    farmers: dict[tuple[str, ...], list[Claim]] = defaultdict(list)
    for claim in settlement.claims:
        farmers[farmer_key(claim.policy)].append(claim)
    enrolment = settlement.enrolment
    waiting = [*enrolment.problems, *(item.policy.row for item in settlement.unsettled)]
    names = {person_key(enrolment.entries[row - 1].name) for row in waiting}
    accounts = {
        claim.policy.row: line.account
        for line in transfers(settlement)
        for claim in line.claims
        if line.payable
    }
    columns = [*_plot_columns(), dollars_column(tr("Indemnity")), Column(tr("Working"))]
    rule = sentences(area_basis_sentence(enrolment.terms), payment_rule_sentence(enrolment.terms))
    return [
        _notice(claims, columns, rule, accounts, person_key(claims[0].policy.entry.name) in names)
        for claims in farmers.values()
        if any(claim.gross if rows is None else claim.policy.row in rows for claim in claims)
    ]


def _notice(
    claims: Sequence[Claim],
    columns: list[Column],
    rule: str,
    accounts: dict[int, str],
    incomplete: bool,
) -> Section:
    title = tr("Claim notice")
    owed = sum((claim.indemnity for claim in claims), Decimal(0))
    numbers = tr(", ").join(dict.fromkeys(claim.policy.entry.number for claim in claims))
    paid = tr("Your claim is {amount}.", amount=_in_words(owed)) if owed else tr("No claim is due.")
    own = (accounts[claim.policy.row] for claim in claims if claim.policy.row in accounts)
    if ends := list(dict.fromkeys(text.replace("-", "")[-_SHOWN_DIGITS:] for text in own)):
        paid = sentences(paid, tr("It goes to the account ending in {digits}.", digits=ends))
    baselines = dict.fromkeys(
        tr(
            "{township}: baseline yield {baseline} kg/ha × {level} = a trigger of {trigger} kg/ha.",
            township=claim.policy.region,
            baseline=grouped(baseline),
            level=level_name(claim.policy.offer.level),
            trigger=grouped(claim.loss.cover.trigger),
        )
        for claim in claims
        if (baseline := claim.policy.offer.baseline_yield)
        and not claim.loss.cover.payout.needs_price
    )
    lines = [[*_plot_cells(claim.policy), claim.indemnity, working(claim)] for claim in claims]
    name = claims[0].policy.entry.name
    blocks: list[Block] = [
        tr("Policyholder: {name}. Policy number: {number}.", name=name, number=numbers),
        paid,
        *doubt_sentences(claims),
        *_left_out(incomplete),
        with_total(title, columns, lines, 2, 3),
        *baselines,
        rule,
    ]
    return Section(title, blocks)


def _left_out(incomplete: bool) -> list[str]:
    return [tr("Incomplete: other plots under this name are not yet counted.")] * incomplete


def _plot_columns() -> list[Column]:
    return [Column(tr("Plot")), level_column(), area_column()]


def _plot_cells(policy: Policy) -> list[Value]:
    level = level_name(policy.offer.level)
    if policy.share != 1:
        level = tr("{level}, {share}% insured", level=level, share=plain(policy.share * 100))
    return [f"{policy.township} {policy.entry.section} {policy.entry.lot}", level, policy.area]


def _in_words(amount: Decimal) -> str:
    figures = tr("NT${amount:,}", amount=amount)
    return (
        f"新臺幣{financial_numerals(int(amount))}元整（{figures}）"
        if display.language == "zh-TW"
        else figures
    )


def financial_numerals(amount: int) -> str:
    """A positive sum in the numerals that cannot be altered with a stroke: 10,500 is 壹萬零伍佰."""
    for size, name in ((10**8, "億"), (10**4, "萬"), (1000, "仟"), (100, "佰"), (10, "拾")):
        if amount >= size:
            many, rest = divmod(amount, size)
            gap = "零" if rest < size // 10 else ""
            return (
                financial_numerals(many) + name + (gap + financial_numerals(rest) if rest else "")
            )
    return "零壹貳參肆伍陸柒捌玖"[amount]
