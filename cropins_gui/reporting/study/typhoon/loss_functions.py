"""Typhoon loss functions: their estimates, their curves, and how well the shared one predicts."""

from dataclasses import replace

import numpy as np

from cropins_gui.i18n import tr
from cropins_gui.pricing.typhoon.loss_functions import MODELS, Failure, Model
from cropins_gui.pricing.typhoon.messages import MODEL_NAMES
from cropins_gui.pricing.typhoon.method import TyphoonResult
from cropins_gui.pricing.typhoon.region import RegionLosses
from cropins_gui.pricing.typhoon.shared import (
    LARGEST_ERROR_RATIO,
    USUAL_GUST,
    USUAL_RAIN,
    storm_regressors,
)
from cropins_gui.pricing.typhoon.yearly import PRIOR_MEAN
from cropins_gui.reporting.model import (
    FINE_SHARE,
    PRICE,
    SHARE,
    STATISTIC,
    TENTHS,
    WHOLE,
    YEAR,
    Axis,
    Block,
    Chart,
    Column,
    Curve,
    Section,
    Table,
    Value,
)
from cropins_gui.reporting.study.typhoon import wording
from cropins_gui.study import Results


def annual_loss_column() -> Column:
    """Return the column of a model's mean loss a year."""
    return Column(
        tr("Expected annual loss"),
        TENTHS,
        tr("kg/ha"),
        tr("The mean loss of a storm, at most the full yield, times storms a year."),
    )


def function_section(results: Results, region: str = "") -> Section:
    """Show one region's loss functions over its storms, or with no region a table of them all."""
    result, title = wording.storms_of(results), tr("Loss functions")
    sentence = tr(
        "A gust elasticity of 4 means that a gust 1% stronger brings a loss about 4% larger. "
        "A t value beyond ±2 says that the effect is unlikely to be chance."
    )
    if result.function and result.function.model == "yearly" and not result.regions:
        sentence = tr(
            "A gust elasticity of 4 means that a gust 1% stronger brings a loss about 4% larger. "
            "The fit starts from an assumed {gust:g} for gust and {rain:g} for rain, and few years "
            "move it little.",
            gust=float(PRIOR_MEAN[1]),
            rain=float(PRIOR_MEAN[2]),
        )
    names, columns = sorted({*result.regions, *result.rates}), _function_columns()
    heading = ""
    if result.function and result.function.predicts:
        more = 1.1 ** result.function.coefficients[1] - 1
        answer = tr("a gust 10% stronger takes about {more:.0%} more of the crop", more=float(more))
        heading = wording.heading(results, "", answer)
    if region not in names:
        rows = [[name, *row] for name in names for row in _function_rows(result, name)]
        table = Table(title, [Column(tr("Region")), *columns], rows)
        return Section(title, [sentence, table], heading)
    rows = _function_rows(result, region)
    # With the models as columns, the table leaves room for the chart.
    turned: list[list[Value]] = [
        [column.label, *(column.format.show(row[position]) for row in rows)]
        for position, column in enumerate(columns)
        if any(row[position] is not None for row in rows)
    ]
    models = [replace(columns[0], title=str(model), format=WHOLE) for model in turned[0][1:]]
    table = Table(title, [Column(tr("Item")), *models], turned[1:])
    blocks: list[Block] = [
        _record_sentence(result, region),
        sentence,
        table,
        _function_chart(result, region),
    ]
    return Section(title, blocks, heading)


def _record_sentence(result: TyphoonResult, name: str) -> str:
    if region := result.regions.get(name):
        return tr(
            "{region}: {count} storms in {years} years, {rate:.1f} a year, with a recorded annual "
            "loss of {loss:,.1f} kg/ha.",
            loss=region.observed_annual_loss,
            region=name,
            count=len(region.storms),
            years=region.years,
            rate=region.storms_a_year,
        )
    return tr(
        "{region}: inferred from yearly yields and the storms at {station}.",
        region=name,
        station=wording.station_title(result.history.station_of[name]),
    )


def _function_rows(result: TyphoonResult, name: str) -> list[list[Value]]:
    rows: list[list[Value]] = []
    if (function := result.function) and (rate := result.rates.get(name)):
        # Its intercept is on another scale than the paper's, so it would mislead beside them.
        estimates = np.column_stack([function.coefficients, function.t_values])
        slopes: list[Value] = [*estimates[1:].ravel().tolist()]
        if function.model == "yearly":  # Its t values would pass the priors off as evidence.
            slopes[1::2] = [None, None]
        note = tr("Charged") if function.predicts else tr("Not charged")
        typical = function.typical_loss(name, rate.regressors, rate.full_yield)
        about: list[Value] = [tr("Shared by all regions"), note, len(rate.regressors), None, None]
        rows.append([*about, *slopes, typical, rate.annual_loss])
    if name in result.regions:
        rows += [_paper_row(result.regions[name], model) for model in MODELS]
    return rows


def _failure_name(failure: Failure) -> str:
    return {
        "too-few": tr("Too few losses"),
        "no-variation": tr("No variation in the storms"),
        "no-convergence": tr("Did not converge"),
    }[failure]


def _paper_row(region: RegionLosses, model: Model) -> list[Value]:
    name = str(MODEL_NAMES[model])
    if model in region.failures:
        return [name, _failure_name(region.failures[model]), *[None] * 9]
    function = region.functions[model]
    estimates = np.column_stack([function.fit.coefficients, function.fit.t_values])
    return [
        name,
        tr("Best of the three") if function is region.best else "",
        function.count,
        *estimates.ravel().tolist(),
        function.paper_loss,
        region.annual_loss(function),
    ]


def _function_columns() -> list[Column]:
    return [
        Column(
            tr("Loss model"),
            tip=tr(
                "OLS takes a zero as a loss of nothing; Tobit as a storm too weak to do damage; "
                "the truncated model studies only the storms that did damage."
            ),
        ),
        Column(tr("Note")),
        Column(tr("Storms"), WHOLE),
        Column(tr("Intercept"), STATISTIC),
        Column(tr("t of intercept"), PRICE),
        Column(tr("Gust elasticity"), STATISTIC),
        Column(tr("t of gust"), PRICE),
        Column(tr("Rain elasticity"), STATISTIC),
        Column(tr("t of rain"), PRICE),
        Column(
            tr("Paper's storm loss"),
            STATISTIC,
            tr("kg/ha"),
            tr("A geometric mean for one storm. It is too low to charge for a year."),
        ),
        annual_loss_column(),
    ]


def _function_chart(result: TyphoonResult, name: str) -> Chart:
    region, rate, curves = result.regions.get(name), result.rates.get(name), []
    gusts, rain = USUAL_GUST * np.exp(rate.regressors[:, 0]) if rate else np.ones(1), USUAL_RAIN
    if region:
        gusts, rains, losses = np.array([(s.wind, s.rain, s.loss) for s in region.storms]).T
        rain = max(float(np.median(rains)), 1.0)
        curves.append(Curve(tr("Recorded storms"), gusts, losses / region.full_yields, "points"))
    grid = np.linspace(max(gusts.min(initial=20), 1.0), gusts.max(initial=40), 60)
    if result.function and rate:
        storms, shared = storm_regressors(grid, rain), result.function
        means = shared.mean_shares(name, storms)
        ends = np.array([shared.share_quantiles(name, own[None], [0.05, 0.95]) for own in storms])
        title = tr("Shared by all regions, with 90% range")
        curves.append(Curve(title, grid, means, low=ends[:, 0], high=ends[:, 1], colour=1))
    for model, function in region.functions.items() if region else ():
        assert region is not None
        each = [region.what_if(function, gust, rain, 0.0) for gust in grid]
        shares, colour = [own.loss / own.full_yield for own in each], 2 + MODELS.index(model)
        curves.append(Curve(str(MODEL_NAMES[model]), grid, shares, "dashed", colour=colour))
    return Chart(
        tr("Loss by gust (curves at {rain:,.0f} mm of rain)", rain=rain),
        Axis(tr("Peak gust"), WHOLE, tr("m/s")),
        Axis(tr("Share of the crop lost"), SHARE),
        curves,
    )


def check_section(results: Results, region: str = "") -> Section:
    """Show how well the shared function predicts each year when it is fitted to the others."""
    function, title = wording.storms_of(results).function, tr("Prediction check")
    assert function is not None
    answer = tr("the storms explain little, so nothing is charged by them")
    if function.predicts:
        cut = 1 - function.error_ratio
        answer = tr("on unseen years, the storms cut the error by {cut:.0%}", cut=cut)
    sentence = tr(
        "Each year is left out in turn, and predicted from its gusts and rain. The error is "
        "{ratio:.2f} of that of a prediction without them. Above {most:.2f}, nothing is charged.",
        ratio=function.error_ratio,
        most=LARGEST_ERROR_RATIO,
    )
    columns = [
        Column(tr("Year"), YEAR),
        Column(tr("Actual loss"), FINE_SHARE),
        Column(tr("Predicted loss"), FINE_SHARE),
    ]
    note = tr("Shares of the crop, as a mean over the regions.")
    if function.model == "yearly":
        note = tr(
            "Shares of the crop, as a mean over the regions. The actual loss is against the yield "
            "of a year without storms, so that of a good year is below 0."
        )
    rows = [[own.year, own.actual, own.predicted] for own in function.held_out]
    years, actual, predicted = np.array(rows).T
    chart = Chart(
        tr("Each year, predicted from the others"),
        columns[0].axis,
        Axis(tr("Share of the crop lost"), SHARE),
        [
            Curve(columns[1].title, years, actual, "points"),
            Curve(columns[2].title, years, predicted, "line-points"),
        ],
    )
    told = filter(None, [sentence, wording.proof_sentence(function)])
    blocks: list[Block] = [*told, Table(title, columns, rows, note), chart]
    return Section(title, blocks, wording.heading(results, "", answer))
