"""The estimate after a storm: each region's likely loss, and its chance of a claim."""

from collections.abc import Mapping
from dataclasses import dataclass

from cropins_gui.i18n import sentences, tr
from cropins_gui.jobs import Job
from cropins_gui.pricing.recommended import method as recommended
from cropins_gui.pricing.typhoon.estimate import (
    StormEstimate,
    estimate_storm,
    recorded_storms,
    what_if_readings,
)
from cropins_gui.pricing.weather import StationStorm, is_within
from cropins_gui.reporting.model import (
    FINE_SHARE,
    SHARE,
    WHOLE,
    Alert,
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


@dataclass(frozen=True)
class RegionEstimate:
    """One region's loss in the storm, and by level its chance of a claim under the contract."""

    loss: StormEstimate
    claim_chances: Mapping[float, float]
    """Empty for a region that the study's contract is not priced in."""


def region_estimates(results: Results) -> dict[str, RegionEstimate]:
    """Estimate the storm that the terms give, in each region whose gust and rain are known."""
    result, study, history = wording.storms_of(results), results.study, results.history
    terms, priced = result.terms, results.methods.get("recommended")
    readings = dict.fromkeys(result.rates, (terms.what_if_wind, terms.what_if_rain))
    if terms.what_if_storm:
        readings = what_if_readings(history, terms)
    if priced is None and history.priceable and result.charged:
        priced = recommended.price(history, study.contract, study.settings, Job())
    estimates = {}
    for name, rate in result.rates.items():
        if result.function and name in readings:
            loss, chances = estimate_storm(result.function, rate, *readings[name]), {}
            if priced and (rates := priced.by_region.get(name)):
                forecast, baseline = priced.details.forecasts[name], rates[0].baseline
                chances = loss.claim_chances(forecast, study.contract, baseline)
            estimates[name] = RegionEstimate(loss, chances)
    return estimates


def estimate_section(results: Results, region: str, level: float) -> Section:
    """Show what the storm is likely to cost each region, marked as an estimate."""
    # It loads the premium's pages, and the JSON rows that use this module need none of them.
    from cropins_gui.reporting.study.headline import level_phrase

    result, title = wording.storms_of(results), tr("After a storm")
    if not result.charged:
        return Section(title, [wording.not_charged(result)])
    terms, estimates = result.terms, region_estimates(results)
    at = recorded_storms(result.history).get(terms.what_if_storm, {})
    storm = tr(
        "A storm with a gust of {wind:g} m/s and {rain:g} mm of rain.",
        wind=terms.what_if_wind,
        rain=terms.what_if_rain,
    )
    if terms.what_if_storm:
        name = wording.storm_title(next(iter(at.values()))) if at else terms.what_if_storm
        storm = tr("A storm like {storm}, as each region's own station read it.", storm=name)
    cover = level_phrase(results.study.contract, level)
    answer, claim = tr("estimated losses in this storm"), ""
    if own := estimates.get(region):
        answer = tr(
            "an estimated loss of {mean:.0%} of the crop (likely {low:.0%} to {high:.0%})",
            mean=own.loss.mean,
            low=own.loss.low,
            high=own.loss.high,
        )
        if level in own.claim_chances:
            chance = _chance(own.claim_chances[level])
            claim = tr("The chance of a claim at {cover} is {chance}.", cover=cover, chance=chance)
    elif region:
        claim = tr(
            "{region} has no estimate: it lacks a loss function or a reading.", region=region
        )
    blocks: list[Block] = [
        sentences(storm, claim),
        Alert(tr("An estimate only. Claims are settled on the announced results, never on this.")),
    ]
    if any(not is_within(own.date.month, terms.storm_months) for own in at.values()):
        blocks.append(
            Alert(tr("This storm came outside the months in which storms harm the crop."))
        )
    blocks.append(_table(results, estimates, at, region, level, cover))
    if estimates:
        blocks.append(_chart(estimates))
    return Section(title, blocks, wording.heading(results, region if own else "", answer))


def _chance(chance: float) -> str:
    """Write a chance. The model cannot tell one near 0 or 1 from certainty."""
    if chance > 0.99:
        return tr("over 99%")
    return tr("under 1%") if chance < 0.01 else SHARE.show(chance)


def _table(
    results: Results,
    estimates: Mapping[str, RegionEstimate],
    at: Mapping[str, StationStorm],
    region: str,
    level: float,
    cover: str,
) -> Table:
    result = wording.storms_of(results)
    rows: list[list[Value]] = []
    for name, rate in result.charged.items():
        if name not in estimates:
            rows.append([name, *[None] * 8, tr("No reading")])
            continue
        loss, claim = estimates[name].loss, estimates[name].claim_chances.get(level)
        storm = at.get(result.history.station_of.get(name, ""))
        note = tr("Beyond the record") if loss.beyond_record else ""
        paid = rate.terms.indemnity(loss.mean * rate.full_yield, rate.full_yield)
        shown = claim if claim is None or 0.01 <= claim <= 0.99 else _chance(claim)
        rows.append(
            [
                *(name, loss.gust, loss.rain, loss.mean, loss.low, loss.high, shown),
                *(loss.threshold_chance, paid),
                tr("Readings incomplete") if storm and storm.incomplete else note,
            ]
        )
    range_tip = tr("Nine in ten storms of this gust and rain fall between the two.")
    claim_tip = tr("The study's own contract, at {cover}.", cover=cover)
    threshold_tip = tr(
        "That of typhoon cover: {share:.0%} of the crop.", share=result.terms.deductible
    )
    paid_tip = tr("What typhoon cover pays on the estimated loss. None under the threshold.")
    columns = [
        *(Column(tr("Region")), wording.gust_column(), wording.rain_column()),
        Column(tr("Estimated loss"), FINE_SHARE),
        Column(tr("Low end"), FINE_SHARE, tip=range_tip),
        Column(tr("High end"), FINE_SHARE, tip=range_tip),
        Column(tr("Chance of a claim"), SHARE, tip=claim_tip),
        Column(tr("Chance of reaching the threshold"), SHARE, tip=threshold_tip),
        Column(tr("Paid on that loss"), WHOLE, tr("NT$/ha"), paid_tip),
        Column(tr("Note"), tip=tr("A storm beyond any in the region's record is a rough guess.")),
    ]
    claims = any(own.claim_chances for own in estimates.values())
    note = tr("Losses are shares of the crop. The threshold is that of typhoon cover.")
    if claims:
        contract = tr(
            "The chance of a claim is for the study's contract at {cover}, in the policy year. It "
            "assumes no other disaster, and that the storm does not raise the price.",
            cover=cover,
        )
        note = sentences(note, contract)
    table = Table(tr("After a storm"), columns, rows, note, wording.marked_rows(rows, region))
    useful = {1: at, 2: at, 6: claims, 8: not wording.has_sum_of_rice(result)}
    useful[9] = any(row[-1] for row in rows)
    return table.without(*(position for position, wanted in useful.items() if not wanted))


def _chart(estimates: Mapping[str, RegionEstimate]) -> Chart:
    means, lows, highs = zip(
        *((own.loss.mean, own.loss.low, own.loss.high) for own in estimates.values()), strict=True
    )
    return Chart(
        tr("Estimated loss, with 90% range"),
        Axis(tr("Region"), categories=list(estimates)),
        Axis(tr("Share of the crop lost"), SHARE),
        [Curve(tr("Estimated loss"), range(len(means)), means, "bars", lows, highs)],
    )
