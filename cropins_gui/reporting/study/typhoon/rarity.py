"""How rare a year's storms were: the years with yields against the station's long record."""

from collections.abc import Sequence

from cropins_gui.i18n import Year, sentences, tr
from cropins_gui.pricing.history import Series
from cropins_gui.pricing.typhoon.long_record import DISASTER_SHARE, LongRecord, shortfalls
from cropins_gui.pricing.typhoon.return_periods import far_from, suggested_periods
from cropins_gui.pricing.weather import Station, StationStorm
from cropins_gui.reporting.model import (
    FINE_SHARE,
    SHARE,
    WHOLE,
    YEAR,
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

_WORST_YEARS = 8


def offered_periods(results: Results, region: str) -> dict[int, int]:
    """Return the return period to offer for each of the region's disaster years, if any."""
    return _suggestions(results).get(region, {})


def _suggestions(results: Results) -> dict[str, dict[int, int]]:
    return suggested_periods(wording.storms_of(results), results.methods.get("recommended"))


def rarity_section(results: Results, region: str) -> Section:
    """Rank the station's years by their storms, and say what return period follows."""
    result, title = wording.storms_of(results), tr("How rare")
    history, months = result.history, result.terms.storm_months
    station = history.weather.get(history.station_of.get(region, ""))
    by_year = station.storms_by_year(months) if station else {}
    strongest = {year: max(own, key=_gust) for year, own in by_year.items() if any(map(_gust, own))}
    short = shortfalls(history.yields.get(region, Series()))
    recent = [year for year in short if year in strongest]
    if not (station and recent):
        return Section(title, [wording.not_fitted(region)])
    record = result.long_records.get(region) if region in result.charged else None
    gusts = {year: _gust(storm) for year, storm in strongest.items()}
    sizes = record.shares if record else gusts
    ranked = sorted(sizes, key=lambda year: -sizes[year])
    worst = max(recent, key=lambda year: sizes[year])
    shown = [year for year in ranked if year in short or year in ranked[:_WORST_YEARS]]
    rows: list[list[Value]] = [
        [
            *(ranked.index(year) + 1, year),
            *(wording.storm_cells(strongest[year])[1:] if year in strongest else [None] * 3),
            *(sizes[year], short.get(year)),
        ]
        for year in shown
    ]
    lost = Column(tr("Storm loss by the function"), FINE_SHARE, tip=tr("All of the year's storms."))
    columns = [
        Column(tr("Rank"), WHOLE),
        Column(tr("Year"), YEAR),
        Column(tr("Strongest storm")),
        *(wording.gust_column(), wording.rain_column(), lost, shortfall_column()),
    ]
    note = sentences(
        tr("The {count} worst years, and every year with a yield.", count=_WORST_YEARS),
        wording.months_sentence(months),
    )
    table = Table(title, columns, rows, note, [shown.index(worst)])
    years = list(sizes)
    curves = [Curve((lost if record else columns[3]).title, years, [*sizes.values()], "bars")]
    seen = short if record else gusts
    name = shortfall_column().title if record else tr("Years with yields")
    curves.append(Curve(name, recent, [seen[year] for year in recent], "points"))
    chart = Chart(
        tr("Every year at {station}", station=wording.station_title(station.name)),
        columns[1].axis,
        Axis(tr("Share of the crop lost"), SHARE) if record else columns[3].axis,
        curves,
    )
    answer = tr(
        "the storms of {year} rank {rank} in {count} years",
        year=Year(worst),
        rank=ranked.index(worst) + 1,
        count=len(by_year),
    )
    told = [_gust_sentence(station, worst, gusts, len(short))]
    if record:
        told += _period_sentences(results, region, record)
        answer = _period_answer(record) or answer
    else:
        told.append(wording.not_charged(result))
    blocks: list[Block] = [*told, *_other_stations(results, region), *wording.gap_alerts(station)]
    blocks += [table if record else table.without(5), chart]
    return Section(title, blocks, wording.heading(results, region, answer))


def shortfall_column() -> Column:
    """Return the column of how far a year's yield fell short."""
    tip = tr("How far the yield was under a usual year's. A good year is below 0.")
    return Column(tr("Yield shortfall"), FINE_SHARE, tip=tip)


def _gust(storm: StationStorm) -> float:
    return storm.gust or 0.0


def _years(years: Sequence[int]) -> list[Year]:
    return [Year(year) for year in years]


def _gust_sentence(station: Station, year: int, gusts: dict[int, float], with_yields: int) -> str:
    return tr(
        "{year} is one of {few} years with yields. Its gust of {gust:.1f} m/s ranks {rank} among "
        "the {count} years at {station} ({period}).",
        year=Year(year),
        few=with_yields,
        gust=gusts[year],
        rank=1 + sum(gust > gusts[year] for gust in gusts.values()),
        count=len(station.years),
        station=wording.station_title(station.name),
        period=wording.period(station.years),
    )


def _other_stations(results: Results, region: str) -> list[Alert]:
    """Name the regions that this one's period would reprice against their own stations."""
    suggestions = _suggestions(results)
    others = [
        tr("{region}, once in {period} years", region=name, period=own[far[0]])
        for name, own in suggestions.items()
        if (far := far_from(own, suggestions.get(region, {})))
    ]
    text = tr(
        "A return period holds in every region that the year struck, and other stations suggest "
        "very different ones: {others}. With this one, do not charge those regions' rates.",
        others=others,
    )
    return [Alert(text)] if others else []


def _period_answer(record: LongRecord) -> str:
    if record.return_period is None:
        return ""
    return tr(
        "a year like {years} comes about once in {period} years",
        years=_years(record.disaster_years),
        period=record.return_period,
    )


def _period_sentences(results: Results, region: str, record: LongRecord) -> list[str]:
    compared = tr(
        "Storms take {recent:.1%} of the crop a year in the years with yields, and {long:.1%} in "
        "the whole record.",
        recent=record.recent_share,
        long=record.annual_share,
    )
    if not record.is_longer:
        return [compared, tr("The weather record is too short to suggest a return period.")]
    if record.return_period is None:
        calm = tr(
            "No year with a yield lost over {share:.0%} to storms, so there is no return period "
            "to suggest.",
            share=DISASTER_SHARE,
        )
        return [compared, calm]
    why = tr("The return period also counts the record's other disasters, so that none is free.")
    in_use, periods = dict(results.study.settings.return_periods), offered_periods(results, region)
    state = tr("It is a suggestion: no premium has been changed.")
    if not periods and region in _suggestions(results):
        state = tr("This region's yields show no disaster then, so it cannot be applied.")
    elif periods and periods.items() <= in_use.items():
        state = tr("It has been applied to the recommended rate, in every region that was struck.")
    elif periods.keys() & in_use.keys():
        state = tr("The recommended rate uses another period, which was set by hand.")
    return [compared, sentences(why, state)]
