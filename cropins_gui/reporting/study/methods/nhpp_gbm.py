"""The working of the frequency × severity method."""

from math import exp, factorial

import numpy as np

from cropins_gui.i18n import Year, tr
from cropins_gui.pricing.history import series_title
from cropins_gui.pricing.nhpp_gbm import PATHS, Level, NhppDetails, RegionModel, simulate
from cropins_gui.pricing.result import MethodResult
from cropins_gui.reporting.insurance_columns import coverage_column, level_title, pure_rate_column
from cropins_gui.reporting.model import (
    FINE_SHARE,
    STATISTIC,
    TENTHS,
    WHOLE,
    YEAR,
    Axis,
    Block,
    Chart,
    Column,
    Curve,
    Marker,
    Section,
    Table,
    Value,
)

_MOST_LOSSES = 3
_SHOWN_PATHS = 6
_SHOWN_YEARS = 5


def region_section(
    result: MethodResult[NhppDetails], region: str, level: float | None = None
) -> Section:
    """Show one region's working. The charts show `level`, by default the highest."""
    details, title = result.details, tr("Frequency × severity working")
    if region not in details.regions:
        return Section(title, [tr("The frequency × severity method could not price this region.")])
    model = details.regions[region]
    shown = next((own for own in model.levels if own.rate.level == level), model.levels[-1])
    name = level_title(details.contract, shown.rate.level)
    sentence = tr(
        "{region} at {level}: {losses} of {years} replayed years had a loss. Frequency "
        "{frequency:.3f} a year × mean loss {severity:.1%} of the guarantee = "
        "pure rate {rate:.2%}.",
        region=region,
        level=name,
        losses=sum(shown.marks),
        years=len(shown.marks),
        frequency=shown.rate.frequency,
        severity=shown.severity,
        rate=shown.rate.pure_rate,
    )
    blocks: list[Block] = [sentence, *_tables(details, [model], named=False)]
    if shown.intensities:
        blocks.append(_intensity_chart(model, shown, name))
    blocks += [_count_chart(shown, name), _path_chart(model, details.seed)]
    return Section(title, blocks)


def workbook_section(result: MethodResult[NhppDetails]) -> Section:
    """Show the working of all regions together."""
    sentence = tr(
        "Pure rate = loss frequency × severity. The frequency comes from the past loss years, and "
        "the severity from {paths:,} simulated paths of yield and price.",
        paths=PATHS,
    )
    tables = _tables(result.details, list(result.details.regions.values()), named=True)
    return Section(tr("Frequency × severity working"), [sentence, *tables])


def _tables(details: NhppDetails, models: list[RegionModel], named: bool) -> list[Table]:
    level = coverage_column(details.contract)
    parts = [
        (tr("Frequency and severity"), [level, *_rate_columns()], _rate_rows, ""),
        (
            tr("Intensity fits"),
            [level, *_fit_columns()],
            _fit_rows,
            "λ₁ = a + b·sin²(t + c) + d·exp(2πt/ω);  λ₂ = a + 2πb·sin(2π(t − c));  "
            "λ₃ = a + b·sin(2πc(t − d)).  "
            + tr(
                "t is 1 in the first replayed year. A cycle fitted to so few years is no forecast."
            ),
        ),
        (
            tr("Number of losses"),
            [level, *(Column(name, FINE_SHARE) for name in _count_names())],
            lambda model: [[own.rate.level, *_count_chances(own)] for own in model.levels],
            tr("The Poisson model's chances for one year. The contract pays at most once a year."),
        ),
        (tr("Path parameters"), _motion_columns(), _motion_rows, ""),
    ]
    return [
        Table(
            title,
            [Column(tr("Region")), *columns] if named else columns,
            [
                [model.region.name, *row] if named else row
                for model in models
                for row in rows(model)
            ],
            note,
        )
        for title, columns, rows, note in parts
    ]


def _rate_columns() -> list[Column]:
    return [
        Column(tr("Loss years on record"), WHOLE),
        Column(
            tr("Losses a year"),
            STATISTIC,
            tip=tr(
                "The frequency used: 0.2 is one loss in five years. ※ marks one from the paths."
            ),
        ),
        Column(
            tr("Loss severity"),
            FINE_SHARE,
            tip=tr("The mean payment in a simulated year that pays, as a share of the guarantee."),
        ),
        pure_rate_column(),
        Column(
            tr("Policy year's intensity"),
            STATISTIC,
            tip=tr("The best curve carried one year on. It is unsteady and may fall below zero."),
        ),
        Column(tr("Frequency on the paths"), STATISTIC),
    ]


def _rate_rows(model: RegionModel) -> list[list[Value]]:
    return [
        [
            level.rate.level,
            sum(level.marks),
            level.rate.frequency if any(level.marks) else f"※ {level.rate.frequency:.3f}",
            level.severity,
            level.rate.pure_rate,
            level.policy_year_intensity,
            level.path_frequency,
        ]
        for level in model.levels
    ]


def _fit_columns() -> list[Column]:
    lower = tr("A measure of misfit: lower is better.")
    higher = tr("A measure of agreement: 1 is perfect, 0 is no better than a constant.")
    return [
        Column(tr("Intensity"), tip=tr("✓ marks the one with the lowest RMSE.")),
        *(Column(name, STATISTIC, tip=lower) for name in ("SSE", "MAE", "RMSE", "Theil U")),
        *(Column(name, STATISTIC, tip=higher) for name in ("Nash-Sutcliffe E", "IA")),
        Column(tr("Intensity parameters")),
    ]


def _fit_rows(model: RegionModel) -> list[list[Value]]:
    return [
        [
            level.rate.level,
            fit.form + (" ✓" if fit is level.intensities[0] else ""),
            *vars(fit.measures).values(),
            ", ".join(f"{name} = {value:z.4g}" for name, value in fit.parameters.items()),
        ]
        for level in model.levels
        for fit in sorted(level.intensities, key=lambda fit: fit.form)
    ]


def _count_names() -> list[str]:
    exact = [tr("{count} in a year", count=count) for count in range(_MOST_LOSSES)]
    return [*exact, tr("{count} or more in a year", count=_MOST_LOSSES)]


def _count_chances(level: Level) -> list[float]:
    mean = level.rate.frequency
    exact = [exp(-mean) * mean**count / factorial(count) for count in range(_MOST_LOSSES)]
    return [*exact, max(1 - sum(exact), 0.0)]


def _motion_columns() -> list[Column]:
    drift = tr("The expected growth in a year.")
    volatility = tr("The standard deviation of the yearly change in the logarithm.")
    return [
        Column(tr("Price zone")),
        Column(tr("Yield drift"), FINE_SHARE, tip=drift),
        Column(tr("Yield volatility"), FINE_SHARE, tip=volatility),
        Column(tr("Price drift"), FINE_SHARE, tip=drift),
        Column(tr("Price volatility"), FINE_SHARE, tip=volatility),
        Column(tr("Yield-price correlation"), STATISTIC),
    ]


def _motion_rows(model: RegionModel) -> list[list[Value]]:
    motion = model.motion
    pairs = zip(motion.drifts, motion.volatilities, strict=True)
    zone = str(series_title(model.price_series))
    return [[zone, *(value for pair in pairs for value in pair), motion.correlation]]


def _intensity_chart(model: RegionModel, level: Level, name: str) -> Chart:
    policy_year = model.region.years[-1] + 1
    years = np.arange(model.years[0], policy_year + 1, dtype=float)
    curves = [Curve(tr("Loss year (1) or not (0)"), model.years, level.marks, "points")]
    for fit in sorted(level.intensities, key=lambda fit: fit.form):
        values = fit.at(years - model.years[0] + 1)
        # One wild extrapolation would flatten the rest of the chart.
        values[np.abs(values - 0.5) > 2] = np.nan
        curves.append(
            Curve(fit.form, years, values, "line" if fit is level.intensities[0] else "dashed")
        )
    return Chart(
        tr("Intensity at {level}", level=name),
        Axis(tr("Year"), YEAR),
        Axis(tr("Losses a year"), TENTHS),
        curves,
        [Marker(tr("Policy year {year}", year=Year(policy_year)), policy_year)],
    )


def _count_chart(level: Level, name: str) -> Chart:
    return Chart(
        tr("Number of losses at {level}", level=name),
        Axis(tr("Number of losses"), categories=_count_names()),
        Axis(tr("Poisson chance"), FINE_SHARE),
        [Curve("", range(_MOST_LOSSES + 1), _count_chances(level), "bars")],
    )


def _path_chart(model: RegionModel, seed: int) -> Chart:
    region = model.region
    last = int(np.flatnonzero(region.revenues)[-1])
    growth = simulate(model.motion, seed).prod(axis=0)[:, :_SHOWN_YEARS]
    paths = region.revenues[last] * np.column_stack([np.ones(PATHS), growth])
    years = region.years[last] + np.arange(_SHOWN_YEARS + 1.0)
    low, middle, high = np.quantile(paths, [0.25, 0.5, 0.75], axis=0)
    # A NaN after each path lets them all be one curve.
    some = np.pad(paths[:_SHOWN_PATHS], ((0, 0), (0, 1)), constant_values=np.nan).ravel()
    # One soaring path would flatten the record.
    some[some > 2 * max(high.max(), region.revenues.max())] = np.nan
    return Chart(
        tr("Simulated paths, first {count} years", count=_SHOWN_YEARS),
        Axis(tr("Year"), YEAR),
        Axis(tr("Revenue"), WHOLE, tr("NT$/ha")),
        [
            Curve(tr("Revenue on record"), region.years, region.revenues, "line-points"),
            Curve(tr("Median and middle half"), years, middle, low=low, high=high),
            Curve(tr("Some of the paths"), np.tile([*years, np.nan], _SHOWN_PATHS), some, "dashed"),
        ],
    )
