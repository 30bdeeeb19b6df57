"""The working of the pooled method."""

from statistics import median

import numpy as np

from cropins_gui.i18n import tr
from cropins_gui.pricing.display_names import COPULA_NAMES
from cropins_gui.pricing.pooled import FAMILIES, PooledDetails, RegionModel, rate_at_correlation
from cropins_gui.pricing.result import MethodResult
from cropins_gui.reporting.model import (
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
    Marker,
    Section,
    Table,
    Value,
)
from cropins_gui.stats.arrays import Floats
from cropins_gui.stats.density_ratio import GridDensity

_DISTANCE = Format("number", 4)
_COVERAGES = (1.0, 0.9, 0.8)
_CORRELATIONS = np.linspace(-0.9, 0.9, 19).round(1)


def region_section(result: MethodResult[PooledDetails], region: str) -> Section:
    """Show one region's working, which is the same at every level."""
    details, title = result.details, tr("Pooled method's working")
    if region not in details.regions:
        return Section(title, [tr("The pooled method could not price this region.")])
    model = details.regions[region]
    blocks: list[Block] = [_summary(details)]
    if model.spread_kept:
        blocks.append(
            tr(
                "{region}: the model's yields vary {share:.0%} as much as the recorded ones.",
                region=region,
                share=model.spread_kept,
            )
        )
    markers = []
    if model.fits:
        markers.append(Marker(tr("This region"), float(model.fits["gaussian"].copula.theta)))
    blocks += [
        _family_table(details, model),
        _spread_table(details),
        _density_chart(details, model),
        *_price_chart(model),
        _sensitivity_chart(*_variations(model), markers),
    ]
    return Section(title, blocks)


def workbook_section(result: MethodResult[PooledDetails]) -> Section:
    """Show the working of all regions together."""
    details = result.details
    yield_cvs, price_cvs = zip(*map(_variations, details.regions.values()), strict=True)
    blocks: list[Block] = [
        _summary(details),
        _density_chart(details, None),
        *_price_chart(max(details.regions.values(), key=lambda model: len(model.sample.prices))),
        _sensitivity_chart(median(yield_cvs), median(price_cvs), []),
        _spread_table(details),
        _distance_table(details),
    ]
    return Section(tr("Pooled method's working"), blocks)


def _summary(details: PooledDetails) -> str:
    return tr(
        "{count:,} yearly yields of {regions} regions give one shared shape, a logspline with "
        "{knots} knots. All regions use the {family} copula; the smallest rank sum is {best}'s.",
        count=details.logspline.count,
        regions=sum(model.density is not None for model in details.regions.values()),
        knots=len(details.logspline.knots),
        family=COPULA_NAMES[details.family],
        best=COPULA_NAMES[min(details.rank_sums, key=details.rank_sums.__getitem__)],
    )


def _distance_tip() -> str:
    return tr("The Cramér-von Mises distance from the recorded years: lower is better.")


def _family_table(details: PooledDetails, model: RegionModel) -> Table:
    rows: list[list[Value]] = []
    for family in FAMILIES:
        fit = model.fits.get(family)
        own = [fit.copula.theta, fit.copula.tau, fit.distance] if fit else [None] * 3
        rows.append([str(COPULA_NAMES[family]), details.rank_sums[family], *own])
    columns = [
        Column("Copula"),
        Column(
            tr("Rank sum"),
            TENTHS,
            tip=tr("Each region ranks the three from 1 to 3. The smallest total wins."),
        ),
        Column(tr("This region's θ"), STATISTIC),
        Column("Kendall τ", STATISTIC, tip=tr("Below 0, a poor harvest tends to fetch more.")),
        Column(tr("This region's distance"), _DISTANCE, tip=_distance_tip()),
    ]
    return Table(tr("One copula for all"), columns, rows, marked=[FAMILIES.index(details.family)])


def _distance_table(details: PooledDetails) -> Table:
    rows: list[list[Value]] = [
        [name, *(fit.distance for fit in model.fits.values()), model.copula.theta, model.copula.tau]
        for name, model in details.regions.items()
        if model.fits
    ]
    rows.append([tr("Rank sum"), *(f"{total:g}" for total in details.rank_sums.values()), "", ""])
    columns = [
        Column(tr("Region")),
        *(Column(str(COPULA_NAMES[family]), _DISTANCE, tip=_distance_tip()) for family in FAMILIES),
        Column(f"{COPULA_NAMES[details.family]} θ", STATISTIC),
        Column("Kendall τ", STATISTIC),
    ]
    return Table(tr("One copula for all"), columns, rows, _distance_tip(), [len(rows) - 1])


def _spread_table(details: PooledDetails) -> Table:
    rows: list[list[Value]] = [
        [
            name,
            float(model.sample.yields.mean()),
            model.sample.yield_sd,
            model.density.sd if model.density else 0.0,
            model.spread_kept,
            model.sample.price_sigma,
        ]
        for name, model in details.regions.items()
    ]
    spread = tr("The standard deviation of yield, after any trend is taken out.")
    columns = [
        Column(tr("Region")),
        Column(tr("Yield level"), WHOLE, tr("kg/ha")),
        Column(tr("Recorded spread"), WHOLE, tr("kg/ha"), spread),
        Column(tr("Model's spread"), WHOLE, tr("kg/ha"), spread),
        Column(tr("Model ÷ record"), SHARE, tip=tr("Under 100%, the rate leans low.")),
        Column(tr("Price σ"), STATISTIC, tip=tr("The standard deviation of the log price.")),
    ]
    return Table(tr("Spread of yield"), columns, rows)


def _density_chart(details: PooledDetails, model: RegionModel | None) -> Chart:
    pool = np.concatenate([m.sample.deviations for m in details.regions.values() if m.density])
    heights, edges = np.histogram(pool, min(round(len(pool) ** 0.5) + 5, 40), density=True)
    # Heights are shares of years in one bar's width, which read more easily than densities.
    width = edges[1] - edges[0]
    x = np.linspace(edges[0] - width, edges[-1] + width, 161)

    def curve(density: GridDensity) -> Floats:
        return np.asarray(width * np.interp(x, density.x, density.density, left=0, right=0))

    curves = [
        Curve(tr("All regions' years"), edges[:-1] + width / 2, heights * width, "bars"),
        Curve(tr("Shared density"), x, curve(details.shared)),
    ]
    if model and model.density:
        deviations = model.sample.deviations
        curves += [
            Curve(tr("This region's density"), x, curve(model.density)),
            Curve(tr("This region's years"), deviations, 0 * deviations, "points", colour=2),
        ]
    return Chart(
        tr("Pooled and regional densities") if model else tr("Shared density"),
        Axis(tr("Yield less its mean"), WHOLE, tr("kg/ha")),
        Axis(tr("Share of years in a bar's width"), SHARE),
        curves,
    )


def _price_chart(model: RegionModel) -> list[Chart]:
    """Draw the paper's Figure 6: the prices and their lognormal. A fixed price gives no chart."""
    sample = model.sample
    if not sample.price_sigma:
        return []
    ratios = sample.prices / sample.prices.mean()
    counts, edges = np.histogram(ratios, round(len(ratios) ** 0.5) + 2)
    width = edges[1] - edges[0]
    x = np.linspace(max(edges[0] - 2 * width, edges[0] / 2), edges[-1] + 2 * width, 161)
    scores = (np.log(x) - np.log(ratios).mean()) / sample.price_sigma
    density = np.exp(-(scores**2) / 2) / (x * sample.price_sigma * np.sqrt(2 * np.pi))
    return [
        Chart(
            tr("{region}: prices and their lognormal", region=sample.region.name),
            Axis(tr("Price ÷ its mean"), PRICE),
            Axis(tr("Share of years in a bar's width"), SHARE),
            [
                Curve(
                    tr("This region's years"), edges[:-1] + width / 2, counts / len(ratios), "bars"
                ),
                Curve(tr("Fitted lognormal"), x, width * density),
            ],
        )
    ]


def _variations(model: RegionModel) -> tuple[float, float]:
    """The model's coefficients of variation of yield and price."""
    sd, sample = model.density.sd if model.density else 0.0, model.sample
    return sd / float(sample.yields.mean()), float(np.expm1(sample.price_sigma**2) ** 0.5)


def _sensitivity_chart(yield_cv: float, price_cv: float, markers: list[Marker]) -> Chart:
    curves = [
        Curve(
            tr("{coverage:.0%} of mean revenue", coverage=coverage),
            _CORRELATIONS,
            [rate_at_correlation(yield_cv, price_cv, rho, coverage) for rho in _CORRELATIONS],
        )
        for coverage in _COVERAGES
    ]
    axis = tr(
        "Correlation (normal yield and price, varying by {yields:.0%} and {prices:.0%})",
        yields=yield_cv,
        prices=price_cv,
    )
    return Chart(
        tr("Rate against correlation"),
        Axis(axis, PRICE),
        Axis(tr("Pure rate"), RATE),
        curves,
        markers,
    )
