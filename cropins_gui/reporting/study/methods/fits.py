"""Which distribution describes a region's yield and price, and how well."""

from collections.abc import Mapping, Sequence
from math import isfinite, log10

import numpy as np

from cropins_gui.i18n import Text, sentences, tr
from cropins_gui.pricing.copula.checks import has_high_floor, simulated_moments
from cropins_gui.pricing.copula.method import CopulaDetails
from cropins_gui.pricing.copula.model import Margin, Variable
from cropins_gui.pricing.display_names import FAMILY_NAMES, PARAMETER_NAMES, VARIABLE_NAMES
from cropins_gui.pricing.history import Series
from cropins_gui.pricing.result import MethodResult
from cropins_gui.reporting.model import (
    STATISTIC,
    TENTHS,
    Block,
    Column,
    Section,
    Table,
    Value,
)
from cropins_gui.reporting.study.methods.fit_charts import fit_charts
from cropins_gui.reporting.study.series import QUANTITIES, trend_chart
from cropins_gui.stats.families import CONSTANT, Marginal
from cropins_gui.stats.marginal_fit import Flaw, MarginalFit

PValues = Mapping[str, Sequence[float]]

_LISTED = 3
_FLAWS = {
    Flaw.SUPPORT: Text("Set aside: too often below zero"),
    Flaw.LIMITING: Text("Set aside: same as a simpler family"),
    Flaw.SPREAD: Text("Set aside: spread unlike the data"),
    Flaw.MEAN: Text("Set aside: mean unlike the data"),
    Flaw.UNBOUNDED: Text("Set aside: no stable estimate"),
    Flaw.NEEDS_POSITIVE: Text("No fit: the data hold a zero"),
    Flaw.FAILED: Text("No fit: the estimate failed"),
}


def region_section(
    result: MethodResult[CopulaDetails],
    region: str,
    variable: Variable,
    p_values: PValues | None = None,
    compared: int = -1,
) -> Section:
    """Rank the families for one region's yield or price, and chart the one in use.

    The charts draw the family in row `compared` of the ranking beside the one in use.
    """
    title, model = tr("Distribution fits"), result.details.models.get(region)
    if model is None:
        return Section(title, [no_model(region)])
    margin = model.margin(variable)
    blocks: list[Block] = [_sentence(region, variable, margin)]
    if margin.data and margin.data.fits[0].marginal.family != CONSTANT:
        blocks.append(_ranking(margin, p_values))
    blocks.append(_in_use(margin, variable))
    blocks += fit_charts(margin, QUANTITIES[variable], compared)
    if margin.data:
        series = Series(margin.data.years, tuple(margin.data.values.tolist()))
        blocks.append(trend_chart(variable, series, result.details.settings))
    return Section(title, blocks)


def workbook_section(result: MethodResult[CopulaDetails]) -> Section:
    """Tabulate every region's fitted distributions for the workbook."""
    chosen: list[tuple[Value, ...]] = []
    others: list[tuple[Value, ...]] = []
    for name, model in result.details.models.items():
        for variable in result.details.variables:
            margin, start = model.margin(variable), (name, str(VARIABLE_NAMES[variable]))
            how = how_chosen(margin.asked, margin.marginal.family)
            chosen.append((*start, how, *_figures(margin.marginal, margin.fit)))
            best = margin.data.fits[:_LISTED] if margin.data else ()
            others += [
                (*start, str(rank), *_figures(fit.marginal, fit))
                for rank, fit in enumerate(best, 1)
                if fit is not margin.fit and fit.flaw == Flaw.NONE
            ]

    def table(title: str, third: str, rows: list[tuple[Value, ...]]) -> Table:
        lead = map(Column, (tr("Region"), tr("Item"), third, tr("Distribution")))
        return Table(title, [*lead, *_statistic_columns(), Column(tr("Parameters"))], rows)

    blocks: list[Block] = [
        tr("Each series is brought to its latest trend level, then fitted by maximum likelihood."),
        table(tr("Distributions in use"), tr("Chosen by"), chosen),
    ]
    if others:
        blocks.append(table(tr("The runners-up"), tr("Ranking"), others))
    return Section(tr("Distribution fits"), blocks)


def records(result: MethodResult[CopulaDetails]) -> list[dict[str, object]]:
    """List every fit as a row of JSON, best first, after the typed distribution if any."""
    found: list[dict[str, object]] = []
    for name, model in result.details.models.items():
        for variable in result.details.variables:
            margin = model.margin(variable)
            fits = [fit for fit in (margin.data.fits if margin.data else ()) if fit.exists]
            if margin.asked == "typed":
                fits.insert(0, MarginalFit(margin.marginal, np.nan, np.nan, np.nan, np.nan, np.nan))
            found += [
                {
                    "region": name,
                    "variable": variable,
                    "family": fit.marginal.family,
                    "parameters": fit.marginal.named,
                    **{
                        key: value if isfinite(value := getattr(fit, key)) else None
                        for key in ("loglik", "ad", "ks", "chi_square", "aicc")
                    },
                    "chosen": fit.marginal is margin.marginal,
                    "set_aside": fit.flaw.name.lower() if fit.flaw else None,
                }
                for fit in fits
            ]
    return found


def no_model(region: str) -> str:
    """Say that a region has no copula rate."""
    return tr("{region} has no copula rate. The messages say why.", region=region)


def how_chosen(asked: str, family: str) -> str:
    """Say whether a family was chosen, typed or the best fit.

    A family that was asked for but has no fit has given way to the best.
    """
    return {family: tr("Your choice"), "typed": tr("Typed parameters")}.get(asked, tr("Best fit"))


def _figures(marginal: Marginal, fit: MarginalFit | None) -> tuple[Value, ...]:
    scores = (fit.ad, fit.ks, fit.chi_square, fit.aicc) if fit else (None,) * 4
    named = (f"{PARAMETER_NAMES[key]} {_digits(value)}" for key, value in marginal.named.items())
    return (str(FAMILY_NAMES[marginal.family]), *scores, "; ".join(named))


def _digits(value: float) -> str:
    """Five significant digits, without an exponent."""
    decimals = max(4 - int(log10(abs(value)) // 1), 0) if value else 0
    return f"{value:,.{min(decimals, 8)}f}"


def _sentence(region: str, variable: Variable, margin: Margin) -> str:
    quantity, marginal = QUANTITIES[variable], margin.marginal
    if marginal.family == CONSTANT:
        return tr(
            "{region}, {variable}: once the trend is removed it never varies, so there is nothing "
            "to fit and it adds no risk.",
            region=region,
            variable=quantity.name,
        )
    if margin.asked == "typed":
        how = tr("with the typed parameters")
    elif margin.asked == marginal.family:
        how = tr("as you chose")
    else:
        how = tr("which fits the record best")
    summary = tr(
        "{region}, {variable}: the {family} distribution is used, {how}. At today's level it "
        "averages {mean} {unit}; one year in ten falls under {low}.",
        region=region,
        variable=quantity.name,
        family=FAMILY_NAMES[marginal.family],
        how=how,
        mean=quantity.format.show(simulated_moments(margin)[0]),
        unit=quantity.unit,
        low=quantity.format.show(max(float(marginal.quantile(0.1)), 0)),
    )
    if not has_high_floor(margin):
        return summary
    floor = tr(
        "This distribution never goes under {lowest}, so it rules out a real disaster.",
        lowest=quantity.format.show(marginal.named["threshold"]),
    )
    return sentences(summary, floor)


def _statistic_columns() -> list[Column]:
    return [
        Column(
            "A-D",
            STATISTIC,
            tip=tr(
                "Anderson-Darling: the gap between curve and data, with most weight on the best "
                "and worst years. Smaller is better; it decides the ranking."
            ),
        ),
        Column(
            "K-S",
            STATISTIC,
            tip=tr("Kolmogorov-Smirnov: the widest gap between curve and data. Smaller is better."),
        ),
        Column(
            "χ²",
            TENTHS,
            tip=tr("Chi-square: expected against counted years in each class. Smaller is better."),
        ),
        Column(
            "AICc",
            TENTHS,
            tip=tr("The fit, with a penalty for each parameter. Smaller is better."),
        ),
    ]


def _ranking(margin: Margin, p_values: PValues | None) -> Table:
    assert margin.data
    columns = [Column(tr("Distribution")), *_statistic_columns()]
    if p_values:
        tip = tr(
            "The chance of so poor a fit if this family were the true one, allowing for the fitted "
            "parameters. Under 0.05 speaks against it."
        )
        columns += [Column(tr("p-value"), STATISTIC, test, tip) for test in ("A-D", "K-S", "χ²")]
    return Table(
        tr("Ranking"),
        [*columns, Column(tr("Note"))],
        [
            (
                str(FAMILY_NAMES[fit.marginal.family]),
                *(fit.ad, fit.ks, fit.chi_square, fit.aicc),
                *(p_values[fit.marginal.family] if p_values else ()),
                _remark(fit, fit is margin.fit),
            )
            for fit in margin.data.fits
        ],
        note=tr("The best fit comes first. Click a row to draw it beside the one in use."),
        marked=[position for position, fit in enumerate(margin.data.fits) if fit is margin.fit],
    )


def _remark(fit: MarginalFit, in_use: bool) -> str:
    flaw = str(_FLAWS.get(fit.flaw, ""))
    if in_use:
        return tr("In use, despite this: {flaw}", flaw=flaw) if flaw else tr("In use")
    return flaw


def _in_use(margin: Margin, variable: Variable) -> Table:
    shown = QUANTITIES[variable].format.show
    rows = [(str(PARAMETER_NAMES[key]), _digits(own)) for key, own in margin.marginal.named.items()]
    mean, sd = simulated_moments(margin)
    rows += [(tr("Simulated mean"), shown(mean)), (tr("Simulated standard deviation"), shown(sd))]
    if margin.data:
        adjusted = margin.data.adjusted
        rows += [
            (tr("Mean of the record, at the latest level"), shown(adjusted.mean())),
            (tr("Standard deviation of the record, at the latest level"), shown(adjusted.std())),
        ]
    family = str(FAMILY_NAMES[margin.marginal.family])
    return Table(tr("Parameters"), [Column(family), Column(tr("Value"), STATISTIC)], rows)
