"""Premium tables: every region at every level, and one region in full."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from cropins_gui.i18n import sentences, tr
from cropins_gui.policies.subsidy import split_premium
from cropins_gui.pricing.comparison import premium
from cropins_gui.pricing.methods import METHODS
from cropins_gui.pricing.result import Rate
from cropins_gui.reporting import insurance_columns
from cropins_gui.reporting.model import (
    RATE,
    SHARE,
    WHOLE,
    Column,
    Format,
    Section,
    Table,
    Value,
)
from cropins_gui.reporting.study.cautions import with_cautions
from cropins_gui.study import Results, Study

Figure = tuple[Column, Callable[[Rate], Value]]


def overview(results: Results, method: str) -> list[Table]:
    """Make a table of region × level for each figure, the premium first."""
    study = results.study
    pure, gross, charged = _prices(study, method)
    figures = [charged, *_shares(study, method)[-1:], gross, pure]
    if not study.contract.in_money:
        figures = [gross, pure]
    elif not study.contract.fixed:
        figures.append(_guarantee(study))
    return [_matrix(results, method, *figure) for figure in figures]


def main_tables(results: Results, method: str) -> list[Table]:
    """Tabulate what is charged, the farmer's share and the pure rate, each named with its method.

    The first spells out the cautions, for paper and the terminal.
    """
    first, *others = overview(results, method)
    levels, regions = results.study.contract.levels, results.methods[method].by_region
    kept = [with_cautions(results, first, ((method, region, levels) for region in regions))]
    kept += [t for t in others if t.title in (tr("Farmer's share"), tr("Pure rate"))]
    name = METHODS[method].title
    return [replace(t, title=tr("{title} ({unit})", title=t.title, unit=name)) for t in kept]


def region_table(results: Results, method: str, region: str, brief: bool = False) -> Table:
    """Tabulate one region's figures; with `brief`, only as many as fit an upright page."""
    rates = results.methods[method].by_region[region]
    study, intervals = results.study, any(rate.low is not None for rate in rates)
    figures = _figures(study, method, intervals and not brief)
    # A column of dashes, such as money where the contract has no price, says nothing.
    figures = [own for own in figures if any(_is_known(own[1](rate)) for rate in rates)]
    if brief:
        spared = (tr("Central subsidy"), tr("County subsidy"), tr("Simulation error"))
        figures = [own for own in figures if own[0].title not in spared]
    rows = [[value(rate) for _, value in figures] for rate in rates]
    table = Table(region, [column for column, _ in figures], rows, _note(results.study, method))
    return with_cautions(results, table, ((method, region, [rate.level]) for rate in rates))


def details_section(results: Results) -> Section:
    """List every figure of every rate, a row each, for sorting and looking up in Excel."""
    study = results.study
    intervals = any(rate.low is not None for one in results.methods.values() for rate in one.rates)
    columns = [
        insurance_columns.region_column(),
        Column(tr("Method")),
        insurance_columns.baseline_column(study.contract),
    ]
    columns += [column for column, _ in _figures(study, "", intervals, sortable=True)]
    rows: list[list[Value]] = []
    places = []
    for method, result in results.methods.items():
        title, figures = (
            str(METHODS[method].title),
            _figures(study, method, intervals, sortable=True),
        )
        places += [(method, rate.region, [rate.level]) for rate in result.rates]
        rows += [
            [rate.region, title, rate.baseline, *(value(rate) for _, value in figures)]
            for rate in result.rates
        ]
    title = tr("All rates")
    return Section(
        title, [with_cautions(results, Table(title, columns, rows, _note(study, "")), places)]
    )


def yield_only_section(results: Results, regions: Sequence[str]) -> Section:
    """Set the copula method's cover beside the same cover with the price held still."""
    result, study = results.methods["copula"], results.study
    rows: list[list[Value]] = []
    for region in regions:
        pairs = zip(result.by_region[region], result.details.yield_only(region), strict=True)
        for rate, alone in pairs:
            both, one = premium(rate, study.loadings), premium(alone, study.loadings)
            rows.append([region, rate.level, both, one, both - one])
    columns = [
        insurance_columns.region_column(),
        insurance_columns.coverage_column(study.contract),
        insurance_columns.money_column(tr("Revenue cover")),
        insurance_columns.money_column(tr("Yield-only cover")),
        insurance_columns.money_column(tr("Cost of price risk")),
    ]
    title = tr("Yield-only cover")
    explanation = tr(
        "Yield-only cover pays for a poor harvest but not for a low price. Where it costs more "
        "than revenue cover, prices tend to rise in poor years and make up for the loss."
    )
    note = tr("Both premiums are by the copula method.")
    return Section(title, [explanation, Table(title, columns, rows, note)])


def _is_known(value: Value) -> bool:
    return value is not None and value == value


def _matrix(results: Results, method: str, figure: Column, value: Callable[[Rate], Value]) -> Table:
    contract = results.study.contract
    columns = [
        replace(figure, title=insurance_columns.level_title(contract, level), unit="")
        for level in contract.levels
    ]
    rows = [
        [region, *map(value, rates)] for region, rates in results.methods[method].by_region.items()
    ]
    what = figure.label
    across = insurance_columns.coverage_column(contract).title
    note = tr("{what}, by {across}.", what=what, across=across.lower())
    place = {region: row for row, region in enumerate(results.methods[method].by_region)}
    flags = {
        (place[own.region], 1 + contract.levels.index(own.level)): own.message.text
        for own in results.cautions.found
        if own.level in contract.levels and own.method in ("", method) and own.region in place
    }
    note = sentences(note, _note(results.study, method))
    return Table(
        figure.title, [insurance_columns.region_column(), *columns], rows, note, flags=flags
    )


def _note(study: Study, method: str) -> str:
    parts = [
        tr(
            "Safety loading {safety:g}%, expense ratio {expense:g}%, surplus ratio {surplus:g}%.",
            **{name: 100 * share for name, share in vars(study.loadings).items()},
        )
    ]
    if minimum := study.loadings.minimum_rate:
        parts.append(tr("No gross rate is under the minimum of {rate:.2%}.", rate=minimum))
    if study.contract.cap:
        parts.append(tr("Payments are capped at NT${cap:,.0f} a hectare.", cap=study.contract.cap))
    if method in ("historical", ""):
        parts.append(tr("“No loss yet” means that no past year paid, not that there is no risk."))
    return sentences(*parts)


def _guarantee(study: Study) -> Figure:
    return insurance_columns.guarantee_column(study.contract), lambda rate: rate.guarantee


def _prices(study: Study, method: str) -> list[Figure]:
    def shown(value: Callable[[Rate], float]) -> Callable[[Rate], Value]:
        return lambda rate: insurance_columns.unless_lossless(method, rate, value(rate))

    loadings = study.loadings
    return [
        (insurance_columns.pure_rate_column(), shown(lambda rate: rate.pure_rate)),
        (
            insurance_columns.gross_rate_column(),
            shown(lambda rate: loadings.gross_rate(rate.pure_rate)),
        ),
        (insurance_columns.premium_column(), shown(lambda rate: premium(rate, loadings))),
    ]


def _shares(study: Study, method: str) -> list[Figure]:
    """Of one hectare, with no special subsidy condition. The farmer's share comes last."""
    programme = study.programme
    if programme is None or not study.contract.in_money:
        return []

    def share(payer: str) -> Callable[[Rate], Value]:
        def value(rate: Rate) -> Value:
            charged = premium(rate, study.loadings)
            amount = getattr(split_premium(programme, charged, rate.level, rate.region), payer)
            return insurance_columns.unless_lossless(method, rate, amount)

        return value

    tip = tr("For one hectare with no special subsidy condition. A quote allows for those.")
    return [
        (insurance_columns.money_column(tr("Central subsidy"), tip), share("central")),
        (insurance_columns.money_column(tr("County subsidy"), tip), share("county")),
        (insurance_columns.money_column(tr("Farmer's share"), tip), share("farmer")),
    ]


def _figures(study: Study, method: str, intervals: bool, sortable: bool = False) -> list[Figure]:
    pure, gross, charged = _prices(study, method)
    figures: list[Figure] = [
        (insurance_columns.coverage_column(study.contract), lambda rate: rate.level)
    ]
    if not study.contract.fixed:
        figures.append(_guarantee(study))
    figures.append(pure)
    if intervals:
        tip = tr("The 90% interval: nine times in ten, such a range holds the true pure rate.")
        figures += [
            (Column(tr("Low end"), RATE, tip=tip), lambda rate: rate.low),
            (Column(tr("High end"), RATE, tip=tip), lambda rate: rate.high),
        ]
    error = Column(
        tr("Simulation error"),
        Format("percent", 4),
        tip=tr("How far the pure rate would move with another seed. It says nothing of the data."),
    )
    often: Figure = (
        insurance_columns.how_often_column(),
        lambda rate: insurance_columns.how_often(rate.frequency),
    )
    if sortable:
        often = (
            replace(often[0], format=SHARE, unit=tr("share of years")),
            lambda rate: rate.frequency,
        )
    return [
        *figures,
        gross,
        charged,
        *_shares(study, method),
        often,
        (
            Column(tr("Mean payment"), WHOLE, tr("NT$/ha"), tr("In the years that pay.")),
            lambda rate: rate.mean_payment if rate.frequency else None,
        ),
        (error, lambda rate: rate.simulation_error),
    ]
