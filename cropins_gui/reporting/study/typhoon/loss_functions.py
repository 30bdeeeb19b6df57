"""Typhoon loss functions: their estimates, and their curves over the recorded storms."""

from dataclasses import replace
from typing import Literal

import numpy as np

from cropins_gui.i18n import tr
from cropins_gui.pricing.typhoon.loss_functions import MODELS, Failure, Model
from cropins_gui.pricing.typhoon.messages import MODEL_NAMES
from cropins_gui.pricing.typhoon.method import TyphoonResult
from cropins_gui.pricing.typhoon.region import RegionLosses
from cropins_gui.reporting.model import (
    PRICE,
    STATISTIC,
    TENTHS,
    WHOLE,
    Axis,
    Chart,
    Column,
    Curve,
    Section,
    Table,
    Value,
)


def annual_loss_column() -> Column:
    return Column(
        tr("Expected annual loss"),
        TENTHS,
        tr("kg/ha"),
        tr("The mean loss of a storm, at most the full yield, times storms a year."),
    )


def _elasticity_sentence() -> str:
    return tr(
        "A gust elasticity of 4 means that a gust 1% stronger brings a loss about 4% larger. "
        "A t value beyond ±2 says that the effect is unlikely to be chance."
    )


def _failure_name(failure: Failure) -> str:
    return {
        "too-few": tr("Too few losses"),
        "no-variation": tr("No variation in the storms"),
        "no-convergence": tr("Did not converge"),
    }[failure]


def _function_row(region: RegionLosses, model: Model) -> list[Value]:
    name = str(MODEL_NAMES[model])
    if model in region.failures:
        return [name, _failure_name(region.failures[model]), *[None] * 9]
    function = region.functions[model]
    estimates = np.column_stack([function.fit.coefficients, function.fit.t_values])
    return [
        name,
        tr("Charged") if function is region.charged else "",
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
        Column(tr("Note"), tip=tr("The rate uses the model that best fits the sizes of losses.")),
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


def workbook_section(result: TyphoonResult) -> Section:
    rows = [
        [name, *_function_row(region, model)]
        for name, region in result.regions.items()
        for model in MODELS
    ]
    table = Table(tr("Loss functions"), [Column(tr("Region")), *_function_columns()], rows)
    return Section(tr("Loss functions"), [_elasticity_sentence(), table])


def region_section(result: TyphoonResult, name: str) -> Section:
    """One region's loss functions, drawn over its storms."""
    region = result.regions[name]
    summary = tr(
        "{region}: {count} storms in {years} years, {rate:.1f} a year, with a recorded annual "
        "loss of {loss:,.1f} kg/ha.",
        loss=region.observed_annual_loss,
        region=name,
        count=len(region.storms),
        years=region.years,
        rate=region.storms_a_year,
    )
    columns = _function_columns()
    rows = [_function_row(region, model) for model in MODELS]
    # With the models as columns, the table leaves room for the charts.
    turned: list[list[Value]] = [
        [column.label, *(column.format.show(row[position]) for row in rows)]
        for position, column in enumerate(columns)
    ]
    headings = [replace(columns[0], title=str(title), format=WHOLE) for title in turned[0][1:]]
    table = Table(tr("Loss functions"), [Column(tr("Item")), *headings], turned[1:])
    charts = [_function_chart(region, by_wind) for by_wind in (True, False)]
    return Section(tr("Loss functions"), [summary, _elasticity_sentence(), table, *charts])


def _function_chart(region: RegionLosses, by_wind: bool) -> Chart:
    winds, rains, losses = np.array([(s.wind, s.rain, s.loss) for s in region.storms]).T
    seen, other = (winds, rains) if by_wind else (rains, winds)
    grid, held = np.linspace(max(seen.min(), 1.0), seen.max(), 60), max(np.median(other), 1.0)
    curves = [Curve(tr("Recorded storms"), seen, losses, "points")]
    for model, function in region.functions.items():
        storms = [(value, held) if by_wind else (held, value) for value in grid]
        means = [region.what_if(function, wind, rain, 0.0).loss for wind, rain in storms]
        style: Literal["line", "dashed"] = "line" if function is region.charged else "dashed"
        curves.append(
            Curve(str(MODEL_NAMES[model]), grid, means, style, colour=1 + MODELS.index(model))
        )
    if by_wind:
        title = tr("Loss by gust (curves at {rain:,.0f} mm of rain)", rain=held)
        axis = Axis(tr("Peak gust"), TENTHS, tr("m/s"))
    else:
        title = tr("Loss by rain (curves at a gust of {wind:.0f} m/s)", wind=held)
        axis = Axis(tr("Rainfall"), WHOLE, tr("mm"))
    return Chart(title, axis, Axis(tr("Storm loss"), WHOLE, tr("kg/ha")), curves)
