"""The claims list of what is due. It holds personal data: never log it."""

from collections.abc import Sequence

from cropins_gui.i18n import tr
from cropins_gui.policies.money import grouped, plain
from cropins_gui.policies.settlement import Settlement
from cropins_gui.pricing.payouts import YieldShortfall
from cropins_gui.reporting.insurance_columns import money_column, trigger_column
from cropins_gui.reporting.model import (
    FINE_SHARE,
    WHOLE,
    Column,
    Section,
    Table,
    Value,
)
from cropins_gui.reporting.season.claim_working import (
    doubt_sentences,
    payment_rule_sentence,
    working,
)
from cropins_gui.reporting.season.lists import (
    amounts_table,
    by_township,
    fee_rows,
    left_out_table,
    policy_cells,
    policy_columns,
    problem_reasons,
    township_columns,
    with_total,
)
from cropins_gui.reporting.season.quote import dollars_column, level_column


def claims_table(settlement: Settlement) -> Table:
    """List every settled plot with its claim and working."""
    terms = settlement.enrolment.terms
    programme = terms.programme
    before = [tr("Claim before relief"), tr("Relief deducted")] * programme.deducts_relief
    sums = [dollars_column(title) for title in (*before, tr("Indemnity"))]
    columns = [
        *policy_columns(programme),
        *sums,
        Column(tr("Working"), tip=payment_rule_sentence(terms)),
    ]
    rows = [
        [
            *policy_cells(claim.policy, programme),
            *(claim.gross, claim.gross - claim.indemnity, claim.indemnity)[-len(sums) :],
            working(claim),
        ]
        for claim in settlement.claims
    ]
    return with_total(tr("Claims list"), columns, rows, *range(-2 - len(sums), -1))


def basis_table(settlement: Settlement) -> Table:
    """List the few figures that every claim follows from, to hold against the announcement."""
    programme = settlement.enrolment.terms.programme
    priced, contract = programme.needs_price, programme.contract
    columns = [Column(tr("Region")), level_column()]
    columns += [] if priced else [Column(tr("Baseline yield"), WHOLE, tr("kg/ha"))]
    columns += [trigger_column(contract), Column(tr("Area yield"), WHOLE, tr("kg/ha"))]
    if not programme.lump_sum:
        columns.append(Column(tr("Price") if priced else tr("Contract price"), WHOLE, tr("NT$/kg")))
    columns.append(money_column(tr("Indemnity")))
    rows: list[list[Value]] = []
    for claim in {id(claim.loss): claim for claim in settlement.claims}.values():
        offer, loss = claim.policy.offer, claim.loss
        payout = loss.cover.payout
        figures = (
            None if priced else offer.baseline_yield,
            loss.cover.trigger,
            loss.harvest.crop_yield,
            payout.price if isinstance(payout, YieldShortfall) else loss.harvest.price,
            loss.per_hectare,
        )
        # As text, so that no digit that decides a dollar is rounded away.
        shown = [grouped(figure) for figure in figures if figure is not None]
        row: list[Value] = [claim.policy.region, offer.label, *shown]
        rows += [] if row in rows else [row]
    return Table(tr("Basis of the claims"), columns, sorted(rows, key=lambda row: str(row[:2])))


def claim_totals_table(settlement: Settlement) -> Table:
    """Add up premiums and claims by township."""
    columns = [
        *township_columns(),
        dollars_column(tr("Premium")),
        dollars_column(tr("Indemnity")),
        Column(tr("Loss ratio"), FINE_SHARE, tip=tr("Claims paid for each dollar of premium.")),
    ]
    rows = by_township(
        (claim.policy, [claim.policy.shares.premium, claim.indemnity])
        for claim in settlement.claims
    )
    table = with_total(tr("Claims by township"), columns, rows, 1, 2, 3, 4)
    return Table(
        table.title,
        columns,
        [[*row[:5], _ratio(row[4], row[3])] for row in table.rows],
        marked=table.marked,
    )


def _ratio(claims: Value, premium: Value) -> float | None:
    return float(claims or 0) / float(premium) if premium else None


def _fund_table(settlement: Settlement) -> Table:
    rows: list[list[Value]] = [
        [tr("Premium"), settlement.premium],
        *fee_rows(settlement.fees, settlement.enrolment.terms.programme),
        [tr("Indemnity"), settlement.indemnity],
        [tr("Claims borne by the insurer"), settlement.retained],
        [tr("Claims borne by the fund"), settlement.fund],
    ]
    return amounts_table(tr("Who bears the claims"), rows)


def unsettled_table(settlement: Settlement) -> Table:
    """List the rows that have no claim yet, and why."""
    reasons = problem_reasons(settlement.enrolment)
    reasons |= {item.policy.row: str(item.reason.text) for item in settlement.unsettled}
    return left_out_table(tr("Not settled"), settlement.enrolment, reasons)


def settlement_sentences(settlement: Settlement) -> list[str]:
    """Sum up a settlement in a few sentences."""
    if settlement.loss_ratio is None:
        return [tr("Nothing can be settled yet.")]
    said = [
        tr(
            "{paid:,} of {count:,} plots are paid, NT${indemnity:,} in all: a loss ratio of "
            "{ratio:,.1%}.",
            paid=sum(claim.indemnity > 0 for claim in settlement.claims),
            count=len(settlement.claims),
            indemnity=settlement.indemnity,
            ratio=settlement.loss_ratio,
        )
    ]
    if (stop_loss := settlement.enrolment.terms.programme.stop_loss) is not None:
        said.append(
            tr(
                "The fund bears the claims above {stop_loss}% of the premium: NT${fund:,}.",
                stop_loss=plain(stop_loss * 100),
                fund=settlement.fund,
            )
        )
    return [*said, *_incomplete(settlement)]


def _incomplete(settlement: Settlement) -> list[str]:
    if settlement.complete:
        return []
    count = len(settlement.unsettled) + len(settlement.enrolment.problems)
    return [tr("Incomplete: {count:,} roster rows are not settled and not counted.", count=count)]


def settlement_sections(settlement: Settlement, notes: Sequence[str] = ()) -> list[Section]:
    """Make the claims list: totals, the basis, every plot, and the rows that are not settled."""
    opening = [*settlement_sentences(settlement), *notes]
    sections = [Section(tr("Settlement totals"), opening)]
    if settlement.claims:
        totals = claim_totals_table(settlement), _fund_table(settlement)
        basis, table = basis_table(settlement), claims_table(settlement)
        sections = [
            Section(tr("Settlement totals"), [*opening, *totals]),
            Section(basis.title, [payment_rule_sentence(settlement.enrolment.terms), basis]),
            Section(
                table.title, [*_incomplete(settlement), *doubt_sentences(settlement.claims), table]
            ),
        ]
    if not settlement.complete:
        table = unsettled_table(settlement)
        sections.append(Section(table.title, [table]))
    return sections
