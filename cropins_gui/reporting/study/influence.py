"""What moves a recommended rate most, as a sentence, a chart and a table."""

from collections.abc import Sequence
from dataclasses import replace

from cropins_gui.i18n import Year, tr
from cropins_gui.pricing.comparison import charge
from cropins_gui.pricing.recommended.influence import Change, Move
from cropins_gui.reporting import insurance_columns
from cropins_gui.reporting.model import (
    GREY,
    SHARE,
    Axis,
    Chart,
    Column,
    Curve,
    Section,
    Table,
)
from cropins_gui.study import Results

_NAMED = 3


def moves_at(moves: Sequence[Move], region: str, level: float) -> list[Move]:
    """Pick out the moves of one rate. They stay in order, the largest first."""
    return [move for move in moves if (move.region, move.level) == (region, level)]


def change_title(change: Change) -> str:
    """Name a change in a few words."""
    if change.kind == "year":
        return tr("Without {year}", year=Year(int(change.name)))
    if change.kind == "region":
        return tr("Without the region {region}", region=change.name)
    return tr("With the other pairing of prices")


def charges(results: Results, move: Move) -> tuple[float, float]:
    """Return the premium, or with no contract price the gross rate, before and after a move."""
    loadings = results.study.loadings
    rate = results.methods["recommended"].rate(move.region, move.level)
    assert rate
    return charge(rate, loadings), charge(replace(rate, pure_rate=move.pure_rate), loadings)


def charge_after(results: Results, move: Move) -> str:
    """Write out what would be charged after a move."""
    after = charges(results, move)[1]
    if results.study.contract.in_money:
        return insurance_columns.charge_text(True, after)
    return tr("a gross rate of {rate:.2%}", rate=after)


def largest_sentence(results: Results, moves: Sequence[Move]) -> str:
    """Name the few things that move one rate most."""
    if not moves:
        return tr("No single year or region moves this rate.")
    return tr(
        "What moves it most, with the guarantee kept the same: {moves}.",
        moves=_outcomes(results, moves[:_NAMED]),
    )


def decisive_sentence(results: Results, moves: Sequence[Move]) -> str:
    """Say so if one change alone doubles or halves the rate; otherwise return nothing."""
    if not (decisive := [move for move in moves if move.is_decisive]):
        return ""
    return tr(
        "What it hangs on: one change alone would at least double or halve this risk. With the "
        "same guarantee: {moves}.",
        moves=_outcomes(results, decisive[:_NAMED]),
    )


def _outcomes(results: Results, moves: Sequence[Move]) -> list[str]:
    return [
        tr("{title} ({unit})", title=change_title(own.change), unit=charge_after(results, own))
        for own in moves
    ]


def chart(results: Results, moves: Sequence[Move]) -> Chart:
    """Draw a bar for what is charged now, and one for each of one rate's moves."""
    figure = insurance_columns.charge_column(results.study.contract.in_money)
    now, count = charges(results, moves[0])[0], len(moves)
    after = [charges(results, move)[1] for move in moves]
    names = [tr("As it stands"), *(_short_title(move.change) for move in moves)]
    return Chart(
        tr("What moves it most"),
        Axis(tr("Left out, or changed"), categories=names),
        figure.axis,
        [
            Curve(figure.title, range(count + 1), [now, *after], "bars"),
            Curve(names[0], [-0.45, count + 0.45], [now, now], "dashed", colour=GREY),
        ],
    )


def _short_title(change: Change) -> str:
    """Name a change so briefly that every bar keeps its name in a narrow window."""
    if change.kind == "year":
        return str(Year(int(change.name)))
    return str(change.name) if change.kind == "region" else tr("Pairing")


def workbook_sections(results: Results) -> list[Section]:
    """List every region's moves on one sheet, if the study asked for them."""
    if not results.influence:
        return []
    contract = results.study.contract
    figure = insurance_columns.charge_column(contract.in_money)
    columns = [
        insurance_columns.region_column(),
        insurance_columns.coverage_column(contract),
        Column(tr("What is changed")),
        replace(figure, title=tr("As it stands")),
        replace(figure, title=tr("After the change")),
        Column(tr("Change"), SHARE),
    ]
    rows = []
    for move in results.influence:
        now, after = charges(results, move)
        rows.append(
            (move.region, move.level, change_title(move.change), now, after, after / now - 1)
        )
    title = tr("What moves it most")
    note = tr("The recommended rate again, with one thing changed and the same guarantee.")
    return [Section(title, [Table(title, columns, rows, note)])]
