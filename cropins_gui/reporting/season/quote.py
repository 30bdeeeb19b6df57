"""A quote, in words that a farmer can follow."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from cropins_gui.i18n import Year, sentences, tr
from cropins_gui.policies.cover import Cover
from cropins_gui.policies.money import dollars, grouped, plain
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.quote import Quote, QuoteLine
from cropins_gui.pricing.contract import is_sum
from cropins_gui.reporting.insurance_columns import how_often, measure_column, trigger_column
from cropins_gui.reporting.model import (
    WHOLE,
    YEAR,
    Column,
    Format,
    Section,
    Table,
    Value,
)
from cropins_gui.reporting.season.claim_working import area_basis_sentence, payment_rule_sentence

AREA = Format("number", 4)
PAYERS = ("premium", "central", "county", "farmer")


def dollars_column(title: str, tip: str = "") -> Column:
    """Give a column of whole dollars."""
    return Column(title, WHOLE, tr("NT$"), tip)


def level_column() -> Column:
    """Give the column of the level of cover."""
    tip = tr("A share of the baseline, or a fixed guarantee per hectare.")
    return Column(tr("Level of cover"), WHOLE, tip=tip)


def share_columns() -> list[Column]:
    """Give the columns of a premium and of the part of each payer."""
    titles = tr("Premium"), tr("Central subsidy"), tr("County subsidy"), tr("Farmer's share")
    return [dollars_column(title) for title in titles]


def programme_sentence(programme: Programme) -> str:
    """Name a programme and the date of its rules."""
    if not (programme.name or programme.central_share or programme.county_share):
        return tr("No programme is chosen, so no subsidy.")
    if not programme.dated:
        return tr("Programme: {name}.", name=programme.title)
    return tr("Programme: {name}, rules of {dated}.", name=programme.title, dated=programme.dated)


def subject_sentence(quote: Quote) -> str:
    """Name the township, area and insured share that were quoted."""
    subject = tr("{region}, {area} ha", region=quote.region, area=plain(quote.request.area))
    if quote.request.share == 1:
        return subject
    return tr("{level}, {share}% insured", level=subject, share=plain(quote.request.share * 100))


def what_if_sentence(quote: Quote) -> str:
    """State the season that the farmer asked about, if there is one."""
    if quote.request.outcome is None:
        return ""
    crop_yield, price = quote.request.outcome
    if price is None or quote.what_if_revenue is None:
        said = tr("What if: an area yield of {crop_yield} kg/ha.", crop_yield=grouped(crop_yield))
        if not (quote.request.relief and quote.terms.programme.deducts_relief):
            return said
        relief = tr("Cash relief of NT${relief:,} is deducted.", relief=quote.request.relief)
        return sentences(said, relief)
    return tr(
        "What if: an area yield of {crop_yield} kg/ha at NT${price}/kg is a revenue of "
        "NT${revenue} a hectare.",
        crop_yield=grouped(crop_yield),
        price=grouped(price),
        revenue=grouped(quote.what_if_revenue),
    )


def _shares(line: QuoteLine) -> list[Decimal | None]:
    """A method that finds no premium has not found the cover to be free."""
    return [getattr(line.shares, payer) if line.offer.premium else None for payer in PAYERS]


def levels_table(quote: Quote) -> Table:
    """List each level's guarantee, premium and odds."""
    columns = [
        level_column(),
        dollars_column(
            tr("Guarantee on this area"), tr("The sum that is insured on the whole plot.")
        ),
        *share_columns(),
    ]
    rows: list[list[Value]] = [
        [line.offer.label, line.guarantee, *_shares(line)] for line in quote.lines
    ]
    # The area's revenue is by the hectare, so the farmer needs the guarantee by the hectare too.
    if all(is_sum(line.offer.level) for line in quote.lines):
        columns[0] = replace(columns[0], unit=tr("NT$/ha"))
    else:
        columns.insert(1, trigger_column(quote.terms.programme.contract))
        for row, line in zip(rows, quote.lines, strict=True):
            row.insert(1, line.cover.trigger if isinstance(line.cover, Cover) else None)
    if any(line.frequency is not None for line in quote.lines):
        estimate = tr("An estimate from past years, not a promise.")
        columns += [
            Column(tr("How often it pays"), WHOLE, tip=estimate),
            dollars_column(tr("Average when it pays"), estimate),
        ]
        for row, line in zip(rows, quote.lines, strict=True):
            often = None if line.frequency is None else how_often(line.frequency)
            row += [often, line.mean_payment]
    if quote.request.outcome:
        columns.append(dollars_column(tr("Paid in the what-if")))
        for row, line in zip(rows, quote.lines, strict=True):
            row.append(tr("No guarantee given") if line.what_if is None else line.what_if)
    return Table(tr("Premium and cover"), columns, rows, note=sentences(*_subsidy_notes(quote)))


def _subsidy_notes(quote: Quote) -> Iterator[str]:
    programme = quote.terms.programme
    first = quote.lines[0].shares
    if programme.central_share or first.county_share:
        yield tr(
            "The central government pays {central}% of the premium and the county {county}%.",
            central=plain(programme.central_share * 100),
            county=plain(first.county_share * 100),
        )
    if quote.request.share != 1:
        yield tr("The subsidies are shares of the full premium, whatever part is insured.")
    raised: dict[Decimal, list[QuoteLine]] = {}
    for line in quote.lines:
        if line.shares.rule:
            raised.setdefault(line.shares.central_share, []).append(line)
    for share, lines in raised.items():
        yield tr(
            "At {levels} you qualify for a central subsidy of {central}%.",
            levels=[line.offer.label for line in lines],
            central=plain(share * 100),
        )
    if programme.central_cap is not None and any(line.shares.capped for line in quote.lines):
        yield tr(
            "The central subsidy stops at NT${cap} a hectare.", cap=grouped(programme.central_cap)
        )


def past_table(quote: Quote) -> Table:
    """List what each past year would have paid, newest first."""
    years, programme = quote.past[::-1], quote.terms.programme
    columns = [
        Column(tr("Year"), YEAR),
        replace(
            measure_column(programme.contract),
            title=tr("Area revenue") if programme.needs_price else tr("Area yield"),
        ),
        *(dollars_column(line.offer.label) for line in quote.lines),
    ]
    rows: list[list[Value]] = [[year.year, year.revenue, *year.payments] for year in years]
    by_level = list(zip(*(year.payments for year in years), strict=True))
    rows.append([tr("Mean a year"), None, *(dollars(sum(p) / Decimal(len(p))) for p in by_level)])
    note = tr(
        "What this plot would have been paid at each level, {first} to {last}, with each year's "
        "own guarantee. The past is no promise of the future.",
        first=Year(years[-1].year),
        last=Year(years[0].year),
    )
    return Table(tr("What past years would have paid"), columns, rows, note, [len(rows) - 1])


def caveats(quote: Quote) -> Iterator[str]:
    """Say what must stand beside the figures wherever they go."""
    if quote.terms.method:
        yield tr("Trial calculation, not the announced rates.")
    if quote.terms.synthetic:
        yield tr("SYNTHETIC figures, for practice only.")
    yield from notes(quote)


def notes(quote: Quote) -> Iterator[str]:
    """Name the programme, and say what is special about the past years."""
    yield programme_sentence(quote.terms.programme)
    if quote.synthetic and not quote.terms.synthetic:
        yield tr("The odds and the past years come from synthetic data.")
    if quote.has_history and not quote.past:
        yield tr("This township has too little history, so past payments are not shown.")


def section(quote: Quote) -> Section:
    """Make the quote as the window shows it."""
    opening = [
        tr(
            "{subject}. {basis}",
            subject=subject_sentence(quote),
            basis=area_basis_sentence(quote.terms),
        ),
        payment_rule_sentence(quote.terms),
        sentences(*caveats(quote), what_if_sentence(quote)),
    ]
    tables = [levels_table(quote), *([past_table(quote)] if quote.past else [])]
    return Section(tr("Quote"), [*opening, *tables])


def whole_dollars(amount: Decimal | None) -> int | None:
    """Give a sum as JSON holds it."""
    return None if amount is None else int(amount)


def records(quote: Quote) -> dict[str, object]:
    """Give a quote as `--json` prints it."""
    priced = quote.terms.programme.needs_price
    return {
        "region": quote.region,
        "area": float(quote.request.area),
        "rates": quote.terms.method or "announced",
        "synthetic": quote.synthetic,
        "trial": bool(quote.terms.method),
        "rows": [
            {
                "level": line.offer.level,
                **_variety_key(line),
                "guarantee": whole_dollars(line.guarantee),
                **dict(zip(PAYERS, map(whole_dollars, _shares(line)), strict=True)),
                "frequency": line.frequency,
                "mean_payment": whole_dollars(line.mean_payment),
                "what_if": whole_dollars(line.what_if),
            }
            for line in quote.lines
        ],
        "past": [
            {
                "year": year.year,
                "level": line.offer.level,
                **_variety_key(line),
                "revenue": int(year.revenue) if priced else None,
                "yield": None if priced else int(year.revenue),
                "indemnity": int(payment),
            }
            for year in quote.past
            for line, payment in zip(quote.lines, year.payments, strict=True)
        ],
    }


def _variety_key(line: QuoteLine) -> dict[str, str]:
    return {"variety": line.offer.variety} if line.offer.variety else {}
