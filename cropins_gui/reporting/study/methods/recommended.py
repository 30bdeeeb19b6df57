"""The working behind a recommended premium, and what each region's forecast rests on."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cropins_gui.i18n import Year, sentences, tr
from cropins_gui.pricing.comparison import premium
from cropins_gui.pricing.contract import Contract, Replay, replay
from cropins_gui.pricing.recommended.forecast import Forecast
from cropins_gui.pricing.recommended.method import (
    RecommendedDetails,
    paper_choices,
    paper_only,
)
from cropins_gui.pricing.result import MethodResult, Rate
from cropins_gui.reporting import insurance_columns
from cropins_gui.reporting.model import (
    FINE_SHARE,
    GREY,
    SHARE,
    STATISTIC,
    WHOLE,
    YEAR,
    Axis,
    Chart,
    Column,
    Curve,
    Section,
    Table,
)
from cropins_gui.reporting.study.plain_words import amount
from cropins_gui.reporting.study.summary import set_by_hand
from cropins_gui.stats.sampling import unit_points
from cropins_gui.study import Results, Study


def why_section(results: Results, region: str, level: float) -> Section:
    """Show the working in five lines and a chart. Anything set by hand adds a line."""
    title, study = tr("Why this premium?"), results.study
    result = results.methods.get("recommended")
    rate = result.rate(region, level) if result else None
    if result is None or rate is None:
        return Section(title, [tr("{region} has no rate by this method.", region=region)])
    forecast: Forecast = result.details.forecasts[region]
    past = replay(forecast.record.region, study.contract, study.settings.historical_years)
    position = study.contract.levels.index(level)
    lines = [
        _guarantee_line(study, rate),
        _outlook_line(study.contract, forecast, rate),
        _past_line(past, position),
        _risk_line(forecast, rate, by_area=any(result.details.neighbours.areas)),
        _loadings_line(study, rate),
        *_further_lines(study, rate),
        *set_by_hand(results),
    ]
    return Section(title, [*lines, _chart(study, forecast, rate, past, position)])


def _guarantee_line(study: Study, rate: Rate) -> str:
    contract = study.contract
    return sentences(
        tr(
            "Cover: the mark of {trigger} is {share} of the baseline, {baseline}.",
            baseline=amount(contract, rate.baseline),
            trigger=amount(contract, float(contract.trigger(rate.level, rate.baseline))),
            share=f"{100 * round(rate.coverage, 3):g}%",
        ),
        tr("The baseline was typed in.")
        if study.settings.override_for(rate.region).baseline
        else tr("The baseline comes from the last five years, without the highest and the lowest."),
    )


def _outlook_line(contract: Contract, forecast: Forecast, rate: Rate) -> str:
    return tr(
        "Outlook: the trend and the latest years point to about {expected} in {year}, or "
        "{share:.0%} of the baseline. That allows for a {chance:.1%} chance of a disaster, "
        "which would cost {loss:.0%} on average.",
        expected=amount(contract, float(f"{forecast.expected:.3g}")),
        year=Year(forecast.record.region.years[-1] + 1),
        share=forecast.expected / rate.baseline,
        chance=forecast.disasters.chance,
        loss=forecast.disasters.mean_loss,
    )


def _past_line(past: Replay, position: int) -> str:
    costs = past.loss_costs[:, position]
    if not past.years:
        return tr("The past: no year can be replayed, as none has the five before it on record.")
    return tr(
        "The past: over the {count} years replayed, payments came to {cost:.2%} of the sum "
        "insured a year.",
        count=len(costs),
        cost=costs.mean(),
    )


def _risk_line(forecast: Forecast, rate: Rate, by_area: bool) -> str:
    if forecast.neighbours:
        weight = tr(
            "Risk: the region's own record counts for {own:.0%} and the other regions' for "
            "{others:.0%}.",
            own=1 - round(forecast.neighbours, 2),
            others=round(forecast.neighbours, 2),
        )
        weight = sentences(weight, tr("They count by their planted area.") if by_area else "")
    else:
        weight = tr("Risk: there is no other region in the data to learn from.")
    return sentences(
        weight,
        tr(
            "The expected payment, or pure rate, is {rate:.2%} of the sum insured (90% interval: "
            "{low:.2%} to {high:.2%}).",
            rate=rate.pure_rate,
            low=rate.low,
            high=rate.high,
        ),
    )


def _loadings_line(study: Study, rate: Rate) -> str:
    loadings = replace(study.loadings, minimum_rate=0.0)
    line = tr(
        "Loadings: with {safety} added for safety, and {costs} of the premium kept for expenses "
        "and surplus, the rate is {gross:.2%}.",
        safety=f"{100 * loadings.safety:g}%",
        costs=f"{100 * (loadings.expense + loadings.surplus):g}%",
        gross=loadings.gross_rate(rate.pure_rate),
    )
    return line if _is_raised(study, rate) else sentences(line, _premium_sentence(study, rate))


def _is_raised(study: Study, rate: Rate) -> bool:
    return study.loadings.gross_rate(rate.pure_rate) == study.loadings.minimum_rate


def _premium_sentence(study: Study, rate: Rate) -> str:
    if not study.contract.in_money:
        return ""
    return tr(
        "On NT${guarantee:,.0f} insured, the premium is NT${premium:,.0f} a hectare.",
        guarantee=rate.guarantee,
        premium=premium(rate, study.loadings),
    )


def _further_lines(study: Study, rate: Rate) -> Iterator[str]:
    if _is_raised(study, rate):
        raised = tr(
            "Minimum rate: that is under the minimum that was set, so {minimum:.2%} is charged.",
            minimum=study.loadings.minimum_rate,
        )
        yield sentences(raised, _premium_sentence(study, rate))
    elif tiny := insurance_columns.unmeasured_sentence(rate, study.loadings):
        yield tiny
    if choices := paper_choices(study.settings, [rate.region]):
        yield str(paper_only(choices).text)


def _chart(study: Study, forecast: Forecast, rate: Rate, past: Replay, position: int) -> Chart:
    contract, region = study.contract, forecast.record.region
    measure, coming = insurance_columns.measure_column(contract), region.years[-1] + 1
    drawn = forecast.draw(*unit_points("sobol", study.settings.seed))
    # Three points and no whisker, which a spreadsheet would cut off at the top of its axis.
    ahead = [np.quantile(drawn, 0.05), forecast.expected, np.quantile(drawn, 0.95)]
    paid = past.loss_costs[:, position] > 0
    triggers = contract.trigger(rate.level, np.append(past.baselines, rate.baseline))
    guarantee = insurance_columns.trigger_column(contract).title
    curves = [
        Curve(measure.title, region.years, region.revenues, "line-points", colour=0),
        Curve(guarantee, [*past.years, coming], triggers, "dashed", colour=GREY),
        Curve(
            tr("Would have paid"),
            np.array(past.years)[paid],
            past.revenues[paid],
            "points",
            colour=1,
        ),
        Curve(tr("Forecast, 9 years in 10"), [coming] * 3, ahead, "line-points", colour=2),
    ]
    return Chart(
        tr("{region}: past years and the forecast", region=rate.region),
        Axis(tr("Year"), YEAR),
        measure.axis,
        [curve for curve in curves if len(curve.x)],
    )


def workbook_section(result: MethodResult[RecommendedDetails]) -> Section:
    """List what each region's forecast rests on."""
    contract = result.details.contract
    swing = tr("The standard deviation of one ordinary year, around the forecast.")
    columns = [
        insurance_columns.region_column(),
        insurance_columns.baseline_column(contract),
        Column(tr("Expected next year"), WHOLE, insurance_columns.measure_column(contract).unit),
        Column(tr("Yield swing"), FINE_SHARE, tip=swing),
        Column(tr("Chance of a disaster"), FINE_SHARE),
        Column(tr("Mean loss in a disaster"), SHARE),
        Column(tr("Weight of other regions"), SHARE),
        Column(tr("Disaster years")),
        Column(tr("Repeated yields left out"), WHOLE),
        Column(tr("Price swing"), FINE_SHARE, tip=swing),
        Column(tr("Correlation of yield and price"), STATISTIC),
    ]
    shown = len(columns) - (0 if contract.needs_price else 2)
    rows = [
        (
            name,
            result.by_region[name][0].baseline,
            own.expected,
            own.yields.size,
            own.disasters.chance,
            own.disasters.mean_loss,
            own.neighbours,
            ", ".join(map(YEAR.show, own.record.disaster_years)),
            own.record.copied,
            own.prices.size,
            own.correlation if own.prices.size else None,
        )[:shown]
        for name, own in result.details.forecasts.items()
    ]
    note = tr("The recommended rates hold for one year only, so price again each year.")
    title = tr("What the forecast rests on")
    return Section(title, [Table(title, columns[:shown], rows, note)])
