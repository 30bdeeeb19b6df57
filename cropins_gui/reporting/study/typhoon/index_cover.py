"""Wind and rain index cover: its rate, the storms that would have paid, and the years it misses."""

from collections.abc import Sequence

from cropins_gui.i18n import Year, sentences, tr
from cropins_gui.pricing.history import Series
from cropins_gui.pricing.typhoon.cover import TyphoonTerms
from cropins_gui.pricing.typhoon.index_cover import IndexRate
from cropins_gui.pricing.typhoon.long_record import shortfalls
from cropins_gui.pricing.typhoon.tiers import ALL_YEAR, TypedTier
from cropins_gui.reporting.model import (
    RATE,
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
from cropins_gui.reporting.study.typhoon.rarity import shortfall_column
from cropins_gui.reporting.study.typhoon.stations import station_for
from cropins_gui.study import Results


def index_section(results: Results, region: str) -> Section:
    """Show the rate at the region's station, and the past storms that would have paid."""
    result, title = wording.storms_of(results), tr("Index cover")
    if not result.terms.tiers():
        invitation = tr(
            "Index cover pays by a station's gust or rain, with no survey of the loss. Type the "
            "policy's tiers to see its rate, and which past storms would have paid."
        )
        return Section(title, [invitation])
    if (rate := result.index.get(station_for(result.history, region))) is None:
        return stations_section(results)
    paid = Column(tr("Share paid"), SHARE, tip=tr("Of the sum insured."))
    rows: list[list[Value]] = [[*wording.storm_cells(s), share] for s, share in rate.paying[::-1]]
    table = Table(
        tr("Storms that would have paid"),
        [*wording.storm_columns(), paid],
        rows,
        _tiers_sentence(result.terms),
    )
    chart = Chart(
        tr("Paid in each year"),
        Axis(tr("Year"), YEAR),
        paid.axis,
        [Curve(paid.title, list(rate.paid), list(rate.paid.values()), "bars")],
    )
    answer, fitted = tr("too few storms for a rate of index cover"), ""
    if rate.fitted:
        answer = tr(
            "index cover costs about {rate:.1%} a year (90% interval {low:.1%} to {high:.1%})",
            rate=rate.fitted.pure_rate,
            low=rate.fitted.low,
            high=rate.fitted.high,
        )
        fitted = tr(
            "A trial pure rate on the sum insured, with no loading. The chance of a payment in a "
            "year is {chance:.0%}.",
            chance=rate.fitted.frequency,
        )
    heading = wording.heading(results, wording.station_title(rate.station), answer)
    gaps = wording.gap_alerts(result.history.weather[rate.station])
    return Section(title, [fitted, _record_sentence(rate), *gaps, table, chart], heading)


def _record_sentence(rate: IndexRate) -> str:
    record = tr(
        "In {period} it would have paid in {paying} of {count} years, a mean of {rate:.1%} a year.",
        period=wording.period(list(rate.paid)),
        paying=sum(map(bool, rate.paid.values())),
        count=len(rate.paid),
        rate=rate.record_rate,
    )
    unknown = tr("{count} storms lack a reading, which pays nothing.", count=len(rate.unknown))
    return sentences(record, unknown if rate.unknown else "")


def _tiers_sentence(terms: TyphoonTerms) -> str:
    def phrases(tiers: Sequence[TypedTier], unit: str) -> str:
        return tr("; ").join(phrase(tier, unit) for tier in sorted(tiers))

    def phrase(tier: TypedTier, unit: str) -> str:
        reading = f"{tier[0]:g} {unit}" if unit else tr("force {force:g}", force=tier[0])
        words = tr("{reading} pays {percent:g}%", reading=reading, percent=round(100 * tier[1], 4))
        if len(tier) == 2 or tier[2:] == ALL_YEAR:
            return words
        return tr("{tier} in months {first} to {last}", tier=words, first=tier[2], last=tier[3])

    wind = phrases(terms.wind_payouts, "" if terms.wind_scale == "beaufort" else tr("m/s"))
    rain = phrases(terms.rain_payouts, tr("mm"))
    return sentences(
        wind and tr("Gust: {tiers}.", tiers=wind),
        rain and tr("A storm's total rain: {tiers}.", tiers=rain),
        tr("A storm pays its highest tier, and a year at most the sum insured."),
        wording.months_sentence(terms.storm_months),
    )


def stations_section(results: Results) -> Section:
    """Show the rate of index cover at every station."""
    result, title = wording.storms_of(results), tr("Index cover by station")
    rows: list[list[Value]] = []
    for name, rate in result.index.items():
        own = rate.fitted
        fitted = [own.pure_rate, own.low, own.high, own.frequency] if own else [None] * 4
        rows.append([name, len(rate.paid), rate.record_rate, *fitted, len(rate.unknown)])
    interval = tr("An end of the 90% interval of the pure rate.")
    columns = [
        Column(tr("Station")),
        Column(tr("Years of weather"), WHOLE),
        Column(tr("Paid in the record"), RATE),
        Column(tr("Pure rate"), RATE),
        Column(tr("Low end"), RATE, tip=interval),
        Column(tr("High end"), RATE, tip=interval),
        Column(tr("Chance of a payment in a year"), SHARE),
        Column(tr("Storms that lack a reading"), WHOLE),
    ]
    sentence = tr("Trial pure rates on the sum insured, with no loading.")
    gaps = wording.gap_alerts(*(result.history.weather[name] for name in result.index))
    table = Table(title, columns, rows, _tiers_sentence(result.terms))
    return Section(title, [sentence, *gaps, table])


def basis_section(results: Results, region: str) -> Section:
    """Show the basis risk: years that lost crop and would not have been paid, and the reverse."""
    result, title = wording.storms_of(results), tr("Years missed")
    history, threshold = result.history, result.terms.deductible
    rate = result.index.get(history.station_of.get(region, ""))
    short = shortfalls(history.yields.get(region, Series()))
    years = [year for year in short if rate and year in rate.paid]
    if not (rate and years):
        return Section(title, [wording.not_fitted(region)])
    lost = [year for year in years if short[year] >= threshold]
    missed = [year for year in lost if not rate.paid[year]]
    needless = [year for year in years if rate.paid[year] and year not in lost]
    verdicts = {
        **dict.fromkeys(lost, tr("Lost, and paid")),
        **dict.fromkeys(missed, tr("Lost, not paid")),
        **dict.fromkeys(needless, tr("Paid, with little loss")),
    }
    columns = [
        *(Column(tr("Year"), YEAR), shortfall_column()),
        *(Column(tr("Share paid"), SHARE), Column(tr("Note"))),
    ]
    rows: list[list[Value]] = [[y, short[y], rate.paid[y], verdicts.get(y, "")] for y in years]
    marked = [years.index(year) for year in missed]
    chart = Chart(
        tr("The yield against the payment"),
        columns[0].axis,
        Axis(tr("Share"), SHARE),
        [
            Curve(columns[1].title, years, [short[year] for year in years], "bars"),
            Curve(columns[2].title, years, [rate.paid[year] for year in years], "bars"),
        ],
    )
    answer = tr(
        "in {count} years, index cover missed {missed} and paid {needless} with little loss",
        count=len(years),
        missed=len(missed),
        needless=len(needless),
    )
    blocks: list[Block] = [
        tr(
            "A year counts as lost if its yield was {threshold:.0%} or more under a usual year's, "
            "from any cause. Payments go by {station}.",
            threshold=threshold,
            station=wording.station_title(rate.station),
        ),
        Table(title, columns, rows, _tiers_sentence(result.terms), marked),
        chart,
    ]
    if missed:
        blocks.append(Alert(tr("Lost, but not paid: {years}.", years=[Year(y) for y in missed])))
    return Section(title, blocks, wording.heading(results, region, answer))
