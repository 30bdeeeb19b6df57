"""What to offer: one rate for all regions, and the levels that are worth their premium."""

from dataclasses import replace

from cropins_gui.i18n import sentences, tr
from cropins_gui.pricing.comparison import (
    WORTHWHILE_YEARS,
    latest_areas,
    levels_under,
    lowest_worth_buying,
    premium,
    single_rates,
)
from cropins_gui.pricing.methods import METHODS
from cropins_gui.reporting import insurance_columns
from cropins_gui.reporting.model import (
    RATE,
    Axis,
    Chart,
    Column,
    Curve,
    Section,
    Table,
    Value,
)
from cropins_gui.study import Results


def single_rate_section(results: Results, method: str) -> Section:
    """Show who would overpay and who underpay if every region had the same rate."""
    study, result = results.study, results.methods[method]
    singles = single_rates(result, study.loadings, latest_areas(results.history))
    levels = [insurance_columns.level_title(study.contract, single.level) for single in singles]
    gaps: list[list[Value]] = [
        [region, *(single.overpayments[region] for single in singles)]
        for region in result.by_region
    ]
    gap = insurance_columns.charge_column(study.contract.in_money)
    rates = [
        [single.level, single.pure_rate, study.loadings.gross_rate(single.pure_rate)]
        for single in singles
    ]
    level = insurance_columns.coverage_column(study.contract)
    text = tr(
        "If every region were charged one rate ({method}), the safer regions would pay for the "
        "riskier ones.",
        method=METHODS[method].title,
    )
    weights = (
        tr("Regions are weighted by their latest planted area × guarantee.")
        if singles[0].by_area
        else tr("Not every region's area is known, so each counts as one hectare.")
    )
    return Section(
        tr("One rate for all"),
        [
            sentences(text, weights),
            Table(
                tr("The single rate"),
                [
                    level,
                    insurance_columns.pure_rate_column(),
                    insurance_columns.gross_rate_column(),
                ],
                rates,
            ),
            Table(
                tr("Who overpays"),
                [
                    insurance_columns.region_column(),
                    *(Column(title, gap.format) for title in levels),
                ],
                gaps,
                tr(
                    "{what}: how much more than at the region's own rate. Below zero, it pays too "
                    "little.",
                    what=gap.label,
                ),
            ),
        ],
    )


def single_rate_chart(results: Results, method: str, level: float) -> Chart:
    """Chart the regions' own rates against the single rate, at one level."""
    study, result = results.study, results.methods[method]
    singles = single_rates(result, study.loadings, latest_areas(results.history))
    single = singles[study.contract.levels.index(level)].pure_rate
    own = sorted((rate.pure_rate, rate.region) for rate in result.rates if rate.level == level)
    return Chart(
        tr(
            "Own rates and the single rate at {level}",
            level=insurance_columns.level_title(study.contract, level),
        ),
        Axis(tr("Region"), categories=[region for _, region in own]),
        Axis(tr("Pure rate"), RATE),
        [
            Curve(tr("Own rate"), range(len(own)), [rate for rate, _ in own], "bars"),
            Curve(tr("The single rate"), [0, len(own) - 1], [single] * 2, "dashed"),
        ],
    )


def ceiling_section(results: Results, method: str, ceiling: float | None) -> Section:
    """List each region's lowest level worth buying and highest affordable one."""
    study, result = results.study, results.methods[method]
    level = insurance_columns.coverage_column(study.contract)
    columns = [
        insurance_columns.region_column(),
        replace(level, title=tr("Lowest level worth buying"), tip=""),
        insurance_columns.how_often_column(),
    ]
    told = [
        tr(
            "A level is worth buying if it pays at least once in {years} years ({method}). A lower "
            "one costs little, but helps only in a rare disaster.",
            years=WORTHWHILE_YEARS,
            method=METHODS[method].title,
        )
    ]
    lowest = {region: lowest_worth_buying(rates) for region, rates in result.by_region.items()}
    rows: dict[str, list[Value]] = {
        region: [rate.level, insurance_columns.how_often(rate.frequency)]
        if rate
        else [tr("None fits"), None]
        for region, rate in lowest.items()
    }
    title = tr("Levels worth offering")
    if ceiling and study.contract.in_money:
        title = tr("Premium ceiling")
        columns += [
            replace(level, title=tr("Highest level under the ceiling"), tip=""),
            insurance_columns.guarantee_column(study.contract),
            insurance_columns.premium_column(),
        ]
        told.append(
            tr("The ceiling on the premium is NT${ceiling:,.0f} a hectare.", ceiling=ceiling)
        )
        apart = []
        for region, rates in levels_under(result, study.loadings, ceiling).items():
            if rates:
                best = rates[-1]
                charged = insurance_columns.unless_lossless(
                    method, best, premium(best, study.loadings)
                )
                rows[region] += [best.level, best.guarantee, charged]
            else:
                rows[region] += [tr("None fits"), None, None]
            if (least := lowest[region]) and (not rates or rates[-1].level < least.level):
                apart.append(region)
        if apart:
            told.append(tr("{regions}: no level is both worth buying and under it.", regions=apart))
    table = Table(title, columns, [[region, *cells] for region, cells in rows.items()])
    return Section(title, [sentences(*told), table])
