"""The enrolment list, and the tables that all lists are made of.

They hold personal data: never log them.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import lru_cache

from cropins_gui.i18n import tr
from cropins_gui.policies.enrolment import Enrolment, Policy, problem_text
from cropins_gui.policies.money import grouped, percent
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.season_rows import ENTRY_TITLES
from cropins_gui.policies.subsidy import Fees, fees_on
from cropins_gui.reporting.insurance_columns import guarantee_column
from cropins_gui.reporting.model import WHOLE, Column, Section, Table, Value
from cropins_gui.reporting.season.quote import (
    AREA,
    dollars_column,
    level_column,
    share_columns,
)

_IDENTITY = ("number", "name", "township", "section", "lot")


def policy_columns(programme: Programme) -> list[Column]:
    """Give the columns that describe a plot on a list. The area is the last of them."""
    share = [Column(tr("Insured share"), WHOLE)] * (programme.least_share is not None)
    identity = (Column(str(ENTRY_TITLES[field])) for field in _IDENTITY)
    return [*identity, *[level_column()] * _has_levels(programme), *share, area_column()]


def _has_levels(programme: Programme) -> bool:
    return not (programme.lump_sum and programme.only_level)


def area_column() -> Column:
    """Give the column of insured hectares."""
    return Column(tr("Insured area"), AREA, tr("ha"))


def policy_cells(policy: Policy, programme: Programme) -> list[Value]:
    """Fill `policy_columns` for one plot."""
    entry = policy.entry
    share = [] if programme.least_share is None else [percent(policy.share)]
    identity = entry.number, entry.name, policy.township, entry.section, entry.lot
    level = [policy.offer.label] * _has_levels(programme)
    return [*identity, *level, *share, policy.area]


def share_cells(policy: Policy) -> list[Decimal]:
    """Give a plot's premium, and then the part of each payer."""
    shares = policy.shares
    return [shares.premium, shares.central, shares.county, shares.farmer]


def with_total(title: str, columns: list[Column], rows: list[list[Value]], *summed: int) -> Table:
    """Make a table that ends in a total of the `summed` columns. -1 is the last column."""
    total: list[Value] = [tr("Total"), *[""] * (len(columns) - 1)]
    for place in summed:
        cells = (row[place] for row in rows)
        total[place] = sum((cell for cell in cells if isinstance(cell, Decimal)), Decimal(0))
    return Table(title, columns, [*rows, total], marked=[len(rows)])


def by_township(items: Iterable[tuple[Policy, Sequence[Decimal]]]) -> list[list[Value]]:
    """Make a row for each township: its name, plots, area and the sums of the figures given."""
    rows: dict[str, list[list[Decimal]]] = defaultdict(list)
    for policy, figures in items:
        rows[policy.township].append([policy.area, *figures])
    return [
        [township, Decimal(len(own)), *map(sum, zip(*own, strict=True))]
        for township, own in sorted(rows.items())
    ]


def township_columns() -> list[Column]:
    """Give the first columns of `by_township`."""
    return [Column(tr("Township")), Column(tr("Plots"), WHOLE), area_column()]


def fee_rows(fees: Fees, programme: Programme) -> list[list[Value]]:
    """Make a row for each fee, with its share in its title."""

    def part(title: str, share: Decimal) -> str:
        return tr("{title} ({unit})", title=title, unit=percent(share))

    rows: list[list[Value]] = [
        [part(tr("Administration fee"), programme.administration_fee), fees.administration]
    ]
    if (share := programme.insurer_fee_share) is not None:
        rows.append([part(tr("Of which to the association"), share), fees.insurer])
        rows.append([part(tr("Of which to the fund"), 1 - share), fees.fund])
    if programme.system_fee:
        rows.append([part(tr("The fund's system fee"), programme.system_fee), fees.system])
    return rows


def amounts_table(title: str, rows: list[list[Value]]) -> Table:
    """Make a table of named sums."""
    return Table(title, [Column(tr("Item")), dollars_column(tr("Amount"))], rows)


@lru_cache(maxsize=1)
def enrolment_totals(enrolment: Enrolment) -> tuple[Decimal, Decimal, Decimal]:
    """Add up the area, premiums and farmers' part. It is kept, so that a worker can do it first."""
    policies = enrolment.policies
    return (
        sum((policy.area for policy in policies), Decimal(0)),
        sum((policy.shares.premium for policy in policies), Decimal(0)),
        sum((policy.shares.farmer for policy in policies), Decimal(0)),
    )


def enrolment_sentence(enrolment: Enrolment) -> str:
    """Sum up a roster in one sentence."""
    area, premium, farmer = enrolment_totals(enrolment)
    return tr(
        "{count:,} plots, {area} ha: premiums NT${premium:,}, of which farmers pay NT${farmer:,}.",
        count=len(enrolment.policies),
        area=grouped(area),
        premium=premium,
        farmer=farmer,
    )


def incomplete(enrolment: Enrolment) -> list[str]:
    """Say how many rows are not counted, if any is not."""
    if not (count := len(enrolment.problems)):
        return []
    return [
        tr(
            "Incomplete: {count:,} roster rows need correcting and are not counted here.",
            count=count,
        )
    ]


def totals_table(enrolment: Enrolment) -> Table:
    """Add up the premiums by township and payer."""
    rows = by_township((policy, share_cells(policy)) for policy in enrolment.policies)
    columns = [*township_columns(), *share_columns()]
    return with_total(tr("Totals by township and payer"), columns, rows, *range(1, 7))


def totals_section(enrolment: Enrolment, notes: Sequence[str]) -> Section:
    """Make the first page of the enrolment list: totals, fees and what is to be checked."""
    programme, tables = enrolment.terms.programme, [totals_table(enrolment)]
    if programme.administration_fee or programme.system_fee:
        premium = sum((policy.shares.premium for policy in enrolment.policies), Decimal(0))
        tables.append(amounts_table(tr("Fees"), fee_rows(fees_on(premium, programme), programme)))
    opening = [enrolment_sentence(enrolment), *incomplete(enrolment), *notes]
    return Section(tr("Enrolment totals"), [*opening, *tables])


def enrolment_list(enrolment: Enrolment) -> Section:
    """List every plot with its cover and premium."""
    programme = enrolment.terms.programme
    columns = [
        *policy_columns(programme),
        guarantee_column(programme.contract),
        Column(tr("Premium a hectare"), WHOLE, tr("NT$/ha")),
        dollars_column(tr("Premium")),
        dollars_column(tr("Farmer's share")),
    ]
    rows = [
        [
            *policy_cells(policy, programme),
            *(policy.offer.guarantee, policy.offer.premium),
            *(policy.shares.premium, policy.shares.farmer),
        ]
        for policy in enrolment.policies
    ]
    table = with_total(tr("Enrolment list"), columns, rows, -5, -2, -1)
    return Section(table.title, [*incomplete(enrolment), table])


def left_out_table(title: str, enrolment: Enrolment, reasons: dict[int, str]) -> Table:
    """List rows as they were typed, each with the reason for which it is not counted."""
    fields = (*_IDENTITY, "level", "area")
    columns = [
        Column(tr("Roster row"), WHOLE),
        *(Column(str(ENTRY_TITLES[field])) for field in fields),
        Column(tr("What to correct")),
    ]
    rows = [
        [row, *(getattr(enrolment.entries[row - 1], field) for field in fields), reason]
        for row, reason in sorted(reasons.items())
    ]
    return Table(title, columns, rows)


def problem_reasons(enrolment: Enrolment) -> dict[int, str]:
    """Give the problems of each faulty row as one text."""
    return {row: problem_text(problems) for row, problems in enrolment.problems.items()}


def rows_to_correct(enrolment: Enrolment) -> list[Section]:
    """Make the list of rows that need correcting, if there are any."""
    table = left_out_table(tr("Rows to correct"), enrolment, problem_reasons(enrolment))
    return [Section(table.title, [table])] if table.rows else []
