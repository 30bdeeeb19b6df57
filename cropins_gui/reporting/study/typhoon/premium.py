"""Typhoon cover as tables, charts and JSON rows."""

from math import nan

from cropins_gui.i18n import Year, tr
from cropins_gui.pricing.typhoon.method import SingleRate, TyphoonResult
from cropins_gui.pricing.typhoon.region import RegionLosses
from cropins_gui.reporting.model import (
    FINE_SHARE,
    PRICE,
    RATE,
    SHARE,
    STATISTIC,
    TENTHS,
    WHOLE,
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
from cropins_gui.reporting.study.typhoon.loss_functions import annual_loss_column, workbook_section
from cropins_gui.reporting.study.typhoon.storm_statistics import statistics_section

SMALL_RATE = Format("percent", 4)
_TERMS = ("intercept", "wind", "rain")


def sections(result: TyphoonResult) -> list[Section]:
    return [
        premium_section(result),
        workbook_section(result),
        what_if_section(result),
        statistics_section(result),
    ]


def records(result: TyphoonResult) -> list[dict[str, object]]:
    """A row for each model that gave a figure.

    `expected_loss`, `pure_rate` and `premium` are the paper's, for one storm. The annual rate and
    premiums of the row where `charged` is true are the ones to charge.
    """
    terms = result.terms
    rows: list[dict[str, object]] = []
    for region in result.regions.values():
        for model, function in region.functions.items():
            paid = region.paid_loss(function)
            what_if = region.what_if(
                function, terms.what_if_wind, terms.what_if_rain, terms.deductible
            )
            rows.append(
                {
                    "region": region.name,
                    "method": "typhoon",
                    "model": model,
                    "coefficients": dict(
                        zip(_TERMS, function.fit.coefficients.tolist(), strict=True)
                    ),
                    "t_values": dict(zip(_TERMS, function.fit.t_values.tolist(), strict=True)),
                    "expected_loss": function.paper_loss,
                    "pure_rate": terms.rate(function.paper_loss),
                    "premium": function.paper_loss * terms.typhoon_price,
                    "insured_premium": terms.premium(function.paper_loss),
                    "storms_a_year": region.storms_a_year,
                    "observed_annual_loss": region.observed_annual_loss,
                    "observed_paid_loss": region.observed_paid_loss,
                    "annual_loss": region.annual_loss(function),
                    "annual_paid_loss": paid,
                    "annual_rate": terms.rate(paid),
                    "annual_premium": paid * terms.typhoon_price,
                    "annual_insured_premium": terms.premium(paid),
                    "charged": function is region.charged,
                    "what_if_loss": what_if.loss,
                    "what_if_indemnity": terms.indemnity(what_if.loss, what_if.full_yield),
                }
            )
    return rows


def premium_section(result: TyphoonResult) -> Section:
    terms, single = result.terms, result.single
    blocks: list[Block] = []
    if result.synthetic:
        blocks.append(tr("These storms are synthetic. Do not charge these rates."))
    blocks += [
        tr(
            "Trial rates from the storms of {first} to {last}: one rate for all regions would be "
            "{rate:.2%}, a pure premium of NT${premium:,.0f} a hectare a year on NT${insured:,.0f} "
            "insured.",
            first=Year(result.first_year),
            last=Year(result.last_year),
            rate=terms.rate(single.charged_loss),
            premium=terms.premium(single.charged_loss),
            insured=terms.sum_insured,
        ),
        tr(
            "Charge the annual rate, which counts only the losses that are paid. The paper's range "
            "is for one typical storm, paid or not, so it is for comparison only."
        ),
        _annual_table(result),
        _annual_chart(result),
        _paper_table(result),
    ]
    return Section(tr("Typhoon premium"), blocks)


def _single_name(result: TyphoonResult) -> str:
    return tr("All, by area") if result.single.by_area else tr("All, plain mean")


def _annual_table(result: TyphoonResult) -> Table:
    terms = result.terms

    def row(name: str, own: RegionLosses | SingleRate) -> list[Value]:
        paid, recorded = own.charged_loss, terms.rate(own.observed_paid_loss) or tr("No loss yet")
        if paid is None or own.paper_range is None:
            return [
                name,
                tr("No figure"),
                None,
                recorded,
                None,
                own.observed_annual_loss,
                None,
                None,
            ]
        return [
            *(name, terms.rate(paid), terms.premium(paid), recorded),
            *(own.expected_loss, own.observed_annual_loss, *map(terms.rate, own.paper_range)),
        ]

    rows = [row(name, region) for name, region in result.regions.items()]
    rows.append(row(_single_name(result), result.single))
    rate_tip = tr("The loss that is paid for in an average year × price ÷ production cost.")
    paper_tip = tr("The paper's pure rate for one storm: the lowest and highest of the models.")
    columns = [
        Column(tr("Region")),
        Column(tr("Annual rate"), RATE, tip=rate_tip),
        Column(tr("Annual pure premium"), WHOLE, tr("NT$/ha"), tr("Annual rate × sum insured.")),
        Column(
            tr("Paid in the record"),
            RATE,
            tip=tr("What the cover would have paid a year, as a share of the sum insured."),
        ),
        annual_loss_column(),
        Column(
            tr("Recorded annual loss"),
            TENTHS,
            tr("kg/ha"),
            tr("All recorded losses ÷ the years of the record, those with no storm included."),
        ),
        Column(tr("Paper's lowest rate"), RATE, tip=paper_tip),
        Column(tr("Paper's highest rate"), RATE, tip=paper_tip),
    ]
    note = tr(
        "Price NT${price:,.2f}/kg, production cost NT${cost:,.0f}/ha. No loading is added. A loss "
        "under the {deductible:.0%} threshold is not paid, so it is in the annual losses but not "
        "in the annual rate.",
        price=terms.typhoon_price,
        cost=terms.production_cost,
        deductible=terms.deductible,
    )
    return Table(tr("Annual typhoon rates"), columns, rows, note, [len(rows) - 1])


def _annual_chart(result: TyphoonResult) -> Chart:
    regions = result.regions.values()
    places = range(len(regions))
    expected = [nan if region.expected_loss is None else region.expected_loss for region in regions]
    recorded = [region.observed_annual_loss for region in regions]
    return Chart(
        tr("Annual loss by region"),
        Axis(tr("Region"), categories=list(result.regions)),
        Axis(tr("Storm loss"), WHOLE, tr("kg/ha")),
        [
            Curve(tr("Expected annual loss"), places, expected, "bars"),
            Curve(tr("Recorded annual loss"), places, recorded, "bars"),
        ],
    )


def _paper_table(result: TyphoonResult) -> Table:
    terms = result.terms
    ranges = [(name, region.paper_range) for name, region in result.regions.items()]
    rows: list[list[Value]] = [
        [name, *losses, *map(terms.rate, losses), *map(terms.premium, losses)]
        for name, losses in [*ranges, (_single_name(result), result.single.paper_range)]
        if losses
    ]
    insured = tr("The paper's rate × sum insured.")
    columns = [
        Column(tr("Region")),
        Column(tr("Lowest storm loss"), STATISTIC, tr("kg/ha")),
        Column(tr("Highest storm loss"), STATISTIC, tr("kg/ha")),
        Column(tr("Paper's lowest rate"), SMALL_RATE),
        Column(tr("Paper's highest rate"), SMALL_RATE),
        Column(tr("Paper's lowest premium"), PRICE, tr("NT$/ha"), insured),
        Column(tr("Paper's highest premium"), PRICE, tr("NT$/ha"), insured),
    ]
    note = tr("A geometric mean for one storm, with no threshold. It is no rate for a year.")
    return Table(tr("The paper's range"), columns, rows, note, [len(rows) - 1])


def what_if_section(result: TyphoonResult) -> Section:
    terms = result.terms
    rows: list[list[Value]] = []
    shares = {}
    for name, region in result.regions.items():
        if region.charged is None:
            rows.append([name, None, None, None, None, tr("No figure")])
            continue
        storm = region.what_if(
            region.charged, terms.what_if_wind, terms.what_if_rain, terms.deductible
        )
        shares[name] = storm.loss / storm.full_yield
        paid = terms.indemnity(storm.loss, storm.full_yield)
        note = tr("Beyond the record") if storm.beyond_record else ""
        rows.append([name, storm.loss, shares[name], paid, storm.chance, note])
    columns = [
        Column(tr("Region")),
        Column(tr("Expected storm loss"), WHOLE, tr("kg/ha")),
        Column(tr("Share of full yield"), FINE_SHARE),
        Column(
            tr("Paid on that loss"),
            WHOLE,
            tr("NT$/ha"),
            tr("Loss × price × insured share, up to the sum insured. None under the threshold."),
        ),
        Column(
            tr("Chance of reaching the threshold"),
            SHARE,
            tip=tr("Storms of the same gust and rain differ widely in the damage that they do."),
        ),
        Column(tr("Note"), tip=tr("A storm beyond any in the region's record is a rough guess.")),
    ]
    sentence = tr(
        "With a gust of {wind:g} m/s and {rain:g} mm of rain, the expected loss reaches the "
        "{deductible:.0%} threshold in {paid} of {count} regions. A smaller loss is not paid.",
        wind=terms.what_if_wind,
        rain=terms.what_if_rain,
        deductible=terms.deductible,
        paid=sum(share >= terms.deductible for share in shares.values()),
        count=len(shares),
    )
    ends = [-0.5, len(shares) - 0.5]
    chart = Chart(
        tr("Expected loss in this storm"),
        Axis(tr("Region"), categories=list(shares)),
        Axis(tr("Share of full yield"), SHARE),
        [
            Curve(tr("Expected storm loss"), range(len(shares)), list(shares.values()), "bars"),
            Curve(tr("Payment threshold"), ends, [terms.deductible] * 2, "dashed"),
        ],
    )
    return Section(
        tr("What-if storm"), [sentence, Table(tr("What-if storm"), columns, rows), chart]
    )
