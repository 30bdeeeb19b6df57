"""The annual typhoon rate of each region, and the paper's figures for one storm."""

import re

from cropins_gui.i18n import sentences, tr
from cropins_gui.pricing.typhoon.charged import mean_by_area
from cropins_gui.pricing.typhoon.cover import TyphoonTerms
from cropins_gui.pricing.typhoon.method import TyphoonResult
from cropins_gui.reporting.model import (
    FINE_SHARE,
    PRICE,
    RATE,
    STATISTIC,
    TENTHS,
    WHOLE,
    Alert,
    Axis,
    Block,
    Chart,
    Column,
    Curve,
    Format,
    Section,
    Table,
    Value,
)
from cropins_gui.reporting.study.typhoon import wording
from cropins_gui.reporting.study.typhoon.loss_functions import annual_loss_column
from cropins_gui.study import Results

SMALL_RATE = Format("percent", 4)


def premium_section(results: Results, region: str = "") -> Section:
    """Show the rate to charge: the region's as the headline, or with no region the single rate."""
    result = wording.storms_of(results)
    terms, title = result.terms, tr("Typhoon premium")
    yearly = result.function is not None and result.function.model == "yearly"
    blocks: list[Block] = []
    if result.history.synthetic:
        blocks.append(tr("These storms are synthetic. Do not charge these rates."))
    if result.single_rate is None:
        blocks += [wording.not_charged(result), *([] if yearly else _from_losses(result, region))]
        return Section(title, blocks, wording.heading(results, region, tr("no typhoon rate")))
    own = next(iter(result.charged.values())) if _alone(result) else result.charged.get(region)
    rate, place = (own.rate, own.region) if own else (result.single_rate, tr("All regions"))
    answer = tr(
        "typhoon cover costs about {rate:.2%} a year, NT${premium:,.0f} a hectare",
        rate=rate,
        premium=rate * terms.sum_insured,
    )
    borrowed = wording.has_sum_of_rice(result)
    if borrowed:
        answer = tr("typhoon cover costs about {rate:.1%} of the sum insured a year", rate=rate)
    cover = tr(
        "A trial pure premium on NT${insured:,.0f} insured a hectare, with no loading. A storm "
        "that takes under {deductible:.0%} of the crop is not paid.",
        insured=terms.sum_insured,
        deductible=terms.deductible,
    )
    assert result.function is not None
    proof = tr(
        "On years left out of the fit, the storms cut the error by {cut:.0%}.",
        cut=1 - result.function.error_ratio,
    )
    lacking = wording.not_fitted(region) if region and region not in result.charged else ""
    own_cost = tr("That sum is the paper's, for rice: type this crop's cost in the typhoon terms.")
    thin = wording.proof_sentence(result.function)
    blocks += [sentences(cover, own_cost if borrowed else ""), sentences(proof, thin, lacking)]
    is_rice = not results.crop or re.search("稻|rice", results.crop, re.I)
    if not (yearly or is_rice) and terms.typhoon_price == TyphoonTerms().typhoon_price:
        price = tr(
            "The crop price is the paper's, for rice. Type this crop's in the typhoon terms."
        )
        blocks.append(Alert(price))
    blocks += _from_yields(result, region) if yearly else _from_losses(result, region)
    return Section(title, blocks, wording.heading(results, place, answer))


def _alone(result: TyphoonResult) -> bool:
    return len(result.charged) == 1


def _single_name(areas: list[float | None]) -> str:
    return tr("All, by area") if all(areas) else tr("All, plain mean")


def _rate_table(
    result: TyphoonResult, region: str, columns: list[Column], rows: list[list[Value]], note: str
) -> Table:
    """Put each region's rate and premium before its other figures, and the single rate last."""
    insured, rates = result.terms.sum_insured, result.charged
    for row in rows:
        own = rates.get(str(row[0]))
        row[1:1] = [own.rate, own.rate * insured] if own else [tr("No figure"), None]
    marked = wording.marked_rows(rows, region)
    if (single := result.single_rate) is not None and not _alone(result):
        name = _single_name([own.area for own in rates.values()])
        marked.append(len(rows))
        rows.append([name, single, single * insured, *[None] * len(columns)])
    first = [
        Column(tr("Region")),
        Column(
            tr("Annual rate"), RATE, tip=tr("The share of the sum insured paid in a mean year.")
        ),
        Column(tr("Annual pure premium"), WHOLE, tr("NT$/ha"), tr("Annual rate × sum insured.")),
    ]
    return Table(tr("Annual typhoon rates"), [*first, *columns], rows, note, marked)


def _from_losses(result: TyphoonResult, region: str) -> list[Block]:
    terms, regions = result.terms, result.regions
    expected = [result.charged[n].annual_loss if n in result.charged else None for n in regions]
    recorded = [own.observed_annual_loss for own in regions.values()]
    rows: list[list[Value]] = [
        [
            own.name,
            terms.rate(own.observed_paid_loss) or tr("No loss yet"),
            None if own.own_paid_loss is None else terms.rate(own.own_paid_loss),
            *losses,
        ]
        for own, *losses in zip(regions.values(), expected, recorded, strict=True)
    ]
    paid_tip = tr("What the cover would have paid a year, as a share of the sum insured.")
    own_tip = tr("By the best of the paper's models on this region's storms alone. It is rough.")
    recorded_tip = tr(
        "All recorded losses ÷ the years of the record, those with no storm included."
    )
    columns = [
        Column(tr("Paid in the record"), RATE, tip=paid_tip),
        Column(tr("Rate from this region alone"), RATE, tip=own_tip),
        annual_loss_column(),
        Column(tr("Recorded annual loss"), TENTHS, tr("kg/ha"), recorded_tip),
    ]
    years = [storm.date.year for storm in result.history.storms]
    note = tr(
        "From the losses of {period}, at NT${price:,.2f}/kg and a production cost of "
        "NT${cost:,.0f}/ha. The annual losses include those that are not paid.",
        period=wording.period(years),
        price=terms.typhoon_price,
        cost=terms.production_cost,
    )
    places = range(len(regions))
    curves = [Curve(tr("Recorded annual loss"), places, recorded, "bars", colour=1)]
    if result.charged:
        means = [float("nan") if loss is None else loss for loss in expected]
        curves.insert(0, Curve(tr("Expected annual loss"), places, means, "bars"))
    chart = Chart(
        tr("Annual loss by region"),
        Axis(tr("Region"), categories=list(regions)),
        Axis(tr("Storm loss"), WHOLE, tr("kg/ha")),
        curves,
    )
    return [_rate_table(result, region, columns, rows, note), chart]


def _from_yields(result: TyphoonResult, region: str) -> list[Block]:
    records = result.long_records
    rows: list[list[Value]] = [
        [name, result.history.station_of[name], len(own.shares), own.annual_share, own.recent_share]
        for name, own in records.items()
    ]
    long, recent = tr("Lost a year, all weather years"), tr("Lost a year, years with yields")
    tip = tr("The share of the crop that storms take in a mean year, paid or not.")
    columns = [
        Column(tr("Station")),
        Column(tr("Years of weather"), WHOLE),
        Column(long, FINE_SHARE, tip=tip),
        Column(recent, FINE_SHARE, tip=tip),
    ]
    note = sentences(
        tr(
            "Losses are inferred from yearly yields, and not surveyed. The share of the crop that "
            "is lost is paid on the sum insured."
        ),
        wording.months_sentence(result.terms.storm_months),
    )
    places = range(len(records))
    chart = Chart(
        tr("Annual loss by region"),
        Axis(tr("Region"), categories=list(records)),
        Axis(tr("Share of the crop lost"), FINE_SHARE),
        [
            Curve(long, places, [own.annual_share for own in records.values()], "bars"),
            Curve(recent, places, [own.recent_share or 0 for own in records.values()], "bars"),
        ],
    )
    stations = dict.fromkeys(result.history.station_of[name] for name in records)
    gaps = wording.gap_alerts(*(result.history.weather[name] for name in stations))
    return [*gaps, _rate_table(result, region, columns, rows, note), chart]


def paper_section(results: Results, region: str = "") -> Section:
    """Show the paper's Tables 9 to 11: the lowest and highest of its three models."""
    result = wording.storms_of(results)
    terms = result.terms
    ranges = {name: own.paper_range for name, own in result.regions.items() if own.paper_range}
    areas = [result.regions[name].area for name in ranges]
    low, high = (mean_by_area(ends, areas) for ends in zip(*ranges.values(), strict=True))
    rows: list[list[Value]] = []
    for name, losses in [*ranges.items(), (_single_name(areas), (low, high))]:
        whole = [loss * terms.typhoon_price for loss in losses]
        rows.append([name, *losses, *whole, *map(terms.rate, losses), *map(terms.premium, losses)])
    full, insured = tr("Storm loss × price."), tr("The paper's rate × sum insured.")
    columns = [
        Column(tr("Region")),
        Column(tr("Lowest storm loss"), STATISTIC, tr("kg/ha")),
        Column(tr("Highest storm loss"), STATISTIC, tr("kg/ha")),
        Column(tr("Lowest full premium"), PRICE, tr("NT$/ha"), full),
        Column(tr("Highest full premium"), PRICE, tr("NT$/ha"), full),
        Column(tr("Paper's lowest rate"), SMALL_RATE),
        Column(tr("Paper's highest rate"), SMALL_RATE),
        Column(tr("Paper's lowest premium"), PRICE, tr("NT$/ha"), insured),
        Column(tr("Paper's highest premium"), PRICE, tr("NT$/ha"), insured),
    ]
    note = tr(
        "At NT${price:,.2f}/kg. The full premium insures the whole production cost of "
        "NT${cost:,.0f}/ha, and the last two columns {share:.0%} of it.",
        price=terms.typhoon_price,
        cost=terms.production_cost,
        share=terms.insured_share,
    )
    title, own = tr("The paper's range"), ranges.get(region)
    answer = tr(
        "the paper's rate for one storm is {low:.2%} to {high:.2%}",
        low=terms.rate(own[0] if own else low),
        high=terms.rate(own[1] if own else high),
    )
    blocks: list[Block] = [
        tr("A geometric mean for one storm, with no threshold. It is no rate for a year."),
        Table(title, columns, rows, note, [*wording.marked_rows(rows, region), len(rows) - 1]),
    ]
    return Section(
        title, blocks, wording.heading(results, region if own else tr("All regions"), answer)
    )
