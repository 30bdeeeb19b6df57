"""The pages that a farmer is handed before any money moves: a quote, and a statement to sign."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import replace

from cropins_gui.i18n import Year, display, sentences, shown_day, tr
from cropins_gui.policies.money import dollars
from cropins_gui.policies.policy import Policy
from cropins_gui.policies.quote import Quote
from cropins_gui.policies.season import Season
from cropins_gui.reporting.model import Block, Fields, Section, Table, Value
from cropins_gui.reporting.season import quote as quote_report
from cropins_gui.reporting.season.claim_working import area_basis_sentence, payment_rule_sentence
from cropins_gui.reporting.season.headings import outside_heading
from cropins_gui.reporting.season.lists import share_cells, with_total
from cropins_gui.reporting.season.paper_parts import (
    PaperOptions,
    cover_text,
    holder_boxes,
    money,
    narrowed,
    plot_columns,
)
from cropins_gui.reporting.season.quote import dollars_column, share_columns

# The levels and the past years together, so that the quote stays on one page.
_MOST_QUOTE_ROWS = 19
# The past years have a column for each level.
_MOST_LEVELS_ACROSS = 8


def quote_page(quote: Quote, season: Season, today: datetime.date, farmer: str = "") -> Section:
    """Make the one page that a farmer takes home, with as many of the latest years as fit."""
    cautions = list(_quote_cautions(quote, season))
    # In English each level and each sentence takes two lines.
    taken = (len(quote.lines) + len(cautions)) * (2 if display.language == "en" else 1)
    years = _MOST_QUOTE_ROWS - taken if len(quote.lines) <= _MOST_LEVELS_ACROSS else 0
    page = quote_report.section(replace(quote, past=quote.past[-years:] if years >= 3 else ()))
    boxes = [
        (tr("Farmer's name"), farmer),
        (tr("Land to insure"), quote_report.subject_sentence(quote)),
    ]
    closing = [tr("This page is not a policy; the policy's terms decide.")]
    if quote.past or any(line.frequency is not None for line in quote.lines):
        closing.append(tr("How often and how much it pays are estimates from past years."))
    heading = outside_heading(season, today, claims=False)
    blocks: list[Block] = [
        Fields([boxes]),
        *cautions,
        area_basis_sentence(quote.terms),
        payment_rule_sentence(quote.terms),
        sentences(*quote_report.notes(quote), quote_report.what_if_sentence(quote)),
        *(narrowed(block) for block in page.blocks if isinstance(block, Table)),
        sentences(*closing),
    ]
    return replace(page, blocks=blocks, heading=heading, one_page=True)


def _quote_cautions(quote: Quote, season: Season) -> Iterator[str]:
    """What the clerk is warned of, where it bears on the farmer, as a fact and with no advice."""
    stated = {line.offer.year for line in quote.lines if line.offer.year}
    for year in sorted(stated or filter(None, [season.rates_source.year])):
        if year == season.year:
            continue
        if quote.terms.method:
            yield tr("These rates come from a trial calculation for {year}.", year=Year(year))
        elif season.year:
            yield tr("These are the rates that were announced for {year}.", year=Year(year))
    facts = {
        "outside-area": tr("This township lies outside the programme's area."),
        "zero-premium": tr("Where no premium is shown, none could be worked out."),
        "premium-above-cap": tr(
            "At one level or more, the premium is above the most that is paid."
        ),
        "rate-ceiling": tr("At one level or more, the rate is above the programme's ceiling."),
        "guarantee-differs": tr("The past years are only a guide to what this cover would pay."),
        "subsidy-caution": tr("The higher subsidy is subject to the authority's approval."),
    }
    for message in quote.messages:
        if message.code == "small-area":
            yield str(message.text)
        elif message.code == "unqualified":
            yield tr("{variety} is only for land that has one of: {needed}.", **message.text.values)
        elif message.code in facts:
            yield facts[message.code]


def statement(season: Season, plots: Sequence[Policy], options: PaperOptions) -> Section:
    """Make the statement of one policy's plots and cover, for the farmer to check and sign."""
    title, entries = tr("Statement of plots and cover"), [plot.entry for plot in plots]
    phone = next((entry.phone for entry in entries if entry.phone), "")
    address = next((entry.address for entry in entries if entry.address), "")
    period = ""
    if season.cover_start and season.cover_end:
        period = f"{shown_day(season.cover_start)} – {shown_day(season.cover_end)}"
    conditions = tr(", ").join(dict.fromkeys(e.conditions for e in entries if e.conditions))
    boxes = [
        holder_boxes(entries),
        [(tr("Phone"), phone), (tr("Period of cover"), period)],
        [(tr("Address"), address)],
        *[[(tr("Subsidy conditions"), conditions)]] * bool(conditions),
        [(tr("Farmer's share"), money(sum(plot.shares.farmer for plot in plots)))],
    ]
    columns = [*plot_columns(), dollars_column(tr("Guarantee on this area")), *share_columns()]
    blocks: list[Block] = [
        Fields(boxes, marked=[len(boxes) - 1]),
        *options.incomplete(entries[0].name),
        narrowed(with_total(title, columns, list(map(_statement_row, plots)), *range(2, 8))),
        area_basis_sentence(season.terms),
        payment_rule_sentence(season.terms),
        tr("I have checked the plots, areas and cover above, and they are right."),
        tr(
            "This is the association's own record. It is not the official application form, a "
            "policy or a receipt."
        ),
    ]
    signatures = tr("Policyholder"), tr("Date"), tr("Clerk")
    return Section(title, blocks, signatures=signatures, one_page=True)


def _statement_row(plot: Policy) -> list[Value]:
    offer = plot.offer
    guarantee = offer.guarantee and dollars(offer.guarantee * plot.area * plot.share)
    return [
        f"{plot.township} {plot.entry.section} {plot.entry.lot}",
        cover_text(offer.variety, offer.level, plot.share),
        plot.area,
        guarantee,
        *share_cells(plot),
    ]
