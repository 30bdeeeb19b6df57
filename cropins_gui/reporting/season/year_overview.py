"""The association's year on one page: each season's farmers, land, money and what is waiting."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace

from cropins_gui.i18n import Year, display, listed, shown_day, tr
from cropins_gui.messages import Message
from cropins_gui.policies.ledger.overview import Overview
from cropins_gui.policies.ledger.summary import Summary
from cropins_gui.reporting.model import PRICE, WHOLE, Alert, Block, Column, Section, Table, Value
from cropins_gui.reporting.season.quote import dollars_column


def season_title(overview: Overview) -> str:
    """Name a season by its year, crop season and programme, and its crop if that adds anything."""
    year = tr("Year {year}", year=Year(overview.year)) if overview.year else ""
    english = display.language == "en" and overview.programme_english
    crop = "" if overview.crop in overview.programme else overview.crop
    practice = tr("(synthetic)") if overview.synthetic else ""
    parts = year, overview.crop_season, crop, english or overview.programme, practice
    return " ".join(filter(None, parts)) or tr("New season")


def waiting(summary: Summary) -> list[str]:
    """List what is still to be done in a season."""
    # Until a season has results, every claim is unknown, and nobody need do anything about it.
    undecided = summary.waiting_claims if summary.claim_due or summary.claim_paid else 0
    tasks = (
        (summary.problems, tr("{count:,} plots to correct", count=summary.problems)),
        (summary.to_collect, tr("NT${amount:,} to collect", amount=summary.to_collect)),
        (summary.to_refund, tr("NT${amount:,} to refund", amount=summary.to_refund)),
        (summary.unfiled, tr("{count:,} subsidies to file", count=summary.unfiled)),
        (summary.to_pay, tr("NT${amount:,} of claims to pay", amount=summary.to_pay)),
        (summary.to_recover, tr("NT${amount:,} to recover", amount=summary.to_recover)),
        (undecided, tr("{count:,} claims held back", count=undecided)),
        (summary.not_renewed, tr("{count:,} plots not yet renewed", count=summary.not_renewed)),
    )
    return [task for count, task in tasks if count]


def _figures(summary: Summary) -> list[Value]:
    money = summary.premium_received, summary.claim_due, summary.claim_paid
    return [summary.farmers, summary.hectares, *money]


def overview_table(seasons: Mapping[str, Overview]) -> Table:
    """Tabulate seasons, given by their files' names, with a total of those that are real."""
    columns = [
        Column(tr("Season")),
        Column(tr("Insured farmers"), WHOLE),
        Column(tr("Area"), PRICE, tr("ha")),
        dollars_column(tr("Premiums collected"), tr("The farmers' share, less refunds.")),
        dollars_column(tr("Claims due")),
        dollars_column(tr("Claims paid out")),
        Column(tr("Still to do")),
    ]
    titles = [season_title(overview) for overview in seasons.values()]
    rows: list[Sequence[Value]] = [
        # Two desks' files of one season are told apart by their names.
        [title if titles.count(title) == 1 else name, *_figures(own), listed(waiting(own))]
        for title, name, own in zip(
            titles, seasons, (o.summary for o in seasons.values()), strict=True
        )
    ]
    real = [overview.summary for overview in seasons.values() if not overview.synthetic]
    if len(real) < 2:
        return Table(tr("The association's seasons"), columns, rows)
    total = Summary()
    for summary in real:
        total = total.replacing(Summary(), summary)
    rows.append([tr("Total"), *_figures(total), ""])
    note = tr("A farmer or a plot counts once in each season. Practice seasons are in no total.")
    return Table(tr("The association's seasons"), columns, rows, note, [len(rows) - 1])


def overview_page(
    seasons: Mapping[str, Overview], unread: Sequence[Message], today: datetime.date
) -> Section:
    """Make the page for the general manager. It says if any season's file was left out."""
    associations = list(dict.fromkeys(filter(None, (o.association for o in seasons.values()))))
    heading = "　".join([*associations, tr("As of {day}", day=shown_day(today))])
    left_out = [Alert(tr("A season's file could not be read, and is left out."))] * bool(unread)
    signatures = tr("Clerk"), tr("General manager")
    table = overview_table(seasons)
    # On upright paper, what is waiting needs the whole width.
    figures = table.without(len(table.columns) - 1)
    tasks = [[row[0], row[-1]] for row in table.rows if row[-1]]
    to_do = [Table(table.columns[-1].title, [table.columns[0], table.columns[-1]], tasks)]
    blocks: list[Block] = [*left_out, replace(figures, title=""), *to_do * bool(tasks)]
    return Section(table.title, blocks, heading, signatures, one_page=True)
