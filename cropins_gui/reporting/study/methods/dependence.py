"""How a region's yield and price move together: the copulas, ranked and drawn."""

import numpy as np
from scipy.special import ndtr, ndtri

from cropins_gui.i18n import tr
from cropins_gui.pricing.copula.method import CopulaDetails, simulate
from cropins_gui.pricing.copula.model import Dependence, RegionModel
from cropins_gui.pricing.display_names import COPULA_NAMES, copula_name
from cropins_gui.pricing.result import MethodResult
from cropins_gui.pricing.settings import Settings
from cropins_gui.reporting.model import (
    PRICE,
    STATISTIC,
    TENTHS,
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
from cropins_gui.reporting.study.methods.fits import how_chosen, no_model
from cropins_gui.reporting.study.series import QUANTITIES
from cropins_gui.stats.contours import contour_segments
from cropins_gui.stats.copula_fit import CopulaFit, kendall_tau, pseudo_observations
from cropins_gui.stats.copulas import Copula

_DISTANCE = Format("number", 4)
_CLOUD = 1024
# Kendall's τ under this is called hardly any link, and over the second a strong one.
_WEAK, _STRONG = 0.1, 0.4
_CONTOUR_SHARES = (0.25, 0.5, 0.75, 0.95)


def region_section(result: MethodResult[CopulaDetails], region: str, compared: int = -1) -> Section:
    """Rank one region's copulas, and chart the one in use.

    The contours show the candidate in row `compared` of the ranking beside the one in use.
    """
    title, model = tr("Copulas"), result.details.models.get(region)
    if model is None:
        return Section(title, [no_model(region)])
    blocks: list[Block] = [
        _sentence(model),
        _ranking(model),
        _cloud(model, result.details.settings),
        _contours(model, compared),
    ]
    return Section(title, blocks)


def workbook_section(result: MethodResult[CopulaDetails]) -> Section:
    """Tabulate every region's copulas for the workbook."""
    chosen: list[tuple[Value, ...]] = []
    distances: list[tuple[Value, ...]] = []
    for name, model in result.details.models.items():
        own = model.dependence
        figures = _figures(own.copula, own.fit)
        how = how_chosen(own.asked, own.copula.family)
        chosen.append((name, *figures, _observed_tau(model), how))
        if own.data:
            # Of a family's rotations, the nearest is written last.
            nearest = {f.copula.family: f.distance for f in own.data.fits[::-1] if not f.collapsed}
            distances.append((name, *map(nearest.get, COPULA_NAMES)))
    region = Column(tr("Region"))
    rest = [Column(tr("τ on record"), STATISTIC), Column(tr("Chosen by"))]
    blocks: list[Block] = [
        tr(
            "A copula describes how yield and price move together. With a negative τ, a poor crop "
            "tends to bring a high price, which steadies revenue."
        ),
        Table(tr("Copulas in use"), [region, *_columns(), *rest], chosen),
    ]
    if distances:
        families = [Column(str(name), _DISTANCE) for name in COPULA_NAMES.values()]
        note = tr("The smallest is the best fit. Clayton and Gumbel are at their best rotation.")
        blocks.append(Table(tr("Distance of every copula"), [region, *families], distances, note))
    return Section(tr("Copulas"), blocks)


def records(result: MethodResult[CopulaDetails]) -> list[dict[str, object]]:
    """List the copula in use in each region, as rows of JSON."""
    return [
        {
            "region": name,
            "family": model.dependence.copula.family,
            "parameters": model.dependence.copula.named,
            "tau": model.dependence.copula.tau,
            "distance": fit.distance if (fit := model.dependence.fit) else None,
            "aic": fit.aic if fit else None,
        }
        for name, model in result.details.models.items()
        if result.details.contract.needs_price
    ]


def _name(copula: Copula) -> str:
    return str(copula_name(copula.family, copula.rotation))


def _observed_tau(model: RegionModel) -> float | None:
    pair = model.dependence.data
    return float(kendall_tau(pair.u, pair.v)) if pair else None


def _sentence(model: RegionModel) -> str:
    copula, tau = model.dependence.copula, model.dependence.copula.tau
    if not model.dependence.data and model.yields.data and model.dependence.asked != "typed":
        return tr(
            "{region}: yield or price never varies, so there is no link to fit.", region=model.name
        )
    if abs(tau) < _WEAK:
        link = tr("Yield and price have hardly any link, so neither makes up for the other.")
    elif tau < -_STRONG:
        link = tr("A poor crop usually brings a high price, which steadies revenue a good deal.")
    elif tau < 0:
        link = tr("A poor crop tends to bring a higher price, which makes up for part of the loss.")
    else:
        link = tr("Yield and price tend to fall together, which makes bad years worse.")
    return tr(
        "{region}: {copula} is used ({how}), with τ = {tau:z.2f}. {link}",
        region=model.name,
        copula=_name(copula),
        how=how_chosen(model.dependence.asked, copula.family),
        tau=tau,
        link=link,
    )


def _columns() -> list[Column]:
    return [
        Column(tr("Copula")),
        Column(
            "θ", STATISTIC, tip=tr("The copula's own parameter; not comparable across families")
        ),
        Column(
            tr("df"),
            TENTHS,
            tip=tr("Degrees of freedom of the t copula: the fewer, the more often extremes meet"),
        ),
        Column(
            "τ",
            STATISTIC,
            tip=tr(
                "Kendall's τ, from −1 (yield and price always move apart) through 0 (no link) to "
                "1 (always together)"
            ),
        ),
        Column("ρ", STATISTIC, tip=tr("Spearman's ρ: the correlation of ranks, read like τ")),
        Column(
            tr("Distance"),
            _DISTANCE,
            tip=tr(
                "The sum of squared gaps between the copula and the record. Smaller is better; it "
                "decides the ranking."
            ),
        ),
        Column(
            "AIC", PRICE, tip=tr("The fit, with a penalty for each parameter. Smaller is better.")
        ),
    ]


def _figures(copula: Copula, fit: CopulaFit | None) -> tuple[Value, ...]:
    own = copula.named
    scores = (fit.distance, fit.aic) if fit else (None, None)
    return (_name(copula), own.get("theta"), own.get("df"), copula.tau, copula.rho, *scores)


def _remark(fit: CopulaFit, dependence: Dependence) -> str:
    remarks = [tr("In use")] if fit is dependence.fit else []
    if fit.collapsed:
        remarks.append(tr("Leans the wrong way"))
    if fit.df_on_bound:
        remarks.append(tr("df on a limit"))
    return "; ".join(remarks)


def _ranking(model: RegionModel) -> Table:
    """The fitted candidates keep their places; a typed copula comes after them."""
    dependence = model.dependence
    fits = dependence.data.fits if dependence.data else ()
    rows = [(*_figures(fit.copula, fit), _remark(fit, dependence)) for fit in fits]
    marked = [position for position, fit in enumerate(fits) if fit is dependence.fit]
    if not marked:
        marked = [len(rows)]
        rows.append((*_figures(dependence.copula, None), tr("In use")))
    note = ""
    if fits:
        note = tr(
            "The record's own τ is {tau:z.2f}. Best fit first; click a row to compare contours.",
            tau=_observed_tau(model),
        )
    return Table(tr("Ranking"), [*_columns(), Column(tr("Note"))], rows, note, marked)


def _cloud(model: RegionModel, settings: Settings) -> Chart:
    yields, prices = (draws[0, :_CLOUD] for draws in simulate(model, settings))
    # A few far draws would squeeze the rest into a corner.
    kept = (yields <= np.quantile(yields, 0.997)) & (prices <= np.quantile(prices, 0.997))
    curves = [Curve(tr("Simulated years"), yields[kept], prices[kept], "dots")]
    if model.yields.data and model.prices.data:
        observed = (model.yields.data.adjusted, model.prices.data.adjusted)
        curves.append(Curve(tr("On record, at the latest level"), *observed, "points"))
    axes = (QUANTITIES["yield"].axis(), QUANTITIES["price"].axis())
    return Chart(tr("Recorded and simulated"), *axes, curves)


def _contours(model: RegionModel, compared: int) -> Chart:
    """On normal scores, where independence is a set of circles and any link tilts them."""
    dependence = model.dependence
    drawn = {tr("{family} (in use)", family=_name(dependence.copula)): dependence.copula}
    fits = dependence.data.fits if dependence.data else ()
    if 0 <= compared < len(fits) and fits[compared] is not dependence.fit:
        drawn[_name(fits[compared].copula)] = fits[compared].copula
    scores = np.linspace(-3.4, 3.4, 69)
    curves = []
    for position, (name, copula) in enumerate(drawn.items()):
        normal = np.exp(-(scores**2) / 2)
        heights = copula.density(ndtr(scores)[:, None], ndtr(scores)) * np.outer(normal, normal)
        ordered = np.sort(heights, axis=None)[::-1]
        levels = np.interp(_CONTOUR_SHARES, np.cumsum(ordered) / ordered.sum(), ordered)
        x, y = np.hstack([contour_segments(scores, heights, level) for level in levels])
        curves.append(Curve(name, x, y, colour=2 * position))
    if dependence.data:
        u, v = (ndtri(pseudo_observations(own)) for own in (dependence.data.u, dependence.data.v))
        curves.append(Curve(tr("On record"), u, v, "points", colour=1))
    x = Axis(tr("Yield"), PRICE, tr("normal score"))
    y = Axis(tr("Price"), PRICE, tr("normal score"))
    return Chart(tr("Contours"), x, y, curves)
