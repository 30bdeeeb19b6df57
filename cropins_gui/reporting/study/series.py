"""The record itself: descriptive statistics, each series with its trend, and the unit-root test."""

from dataclasses import dataclass

import numpy as np

from cropins_gui.i18n import Text, Year, sentences, tr
from cropins_gui.pricing.display_names import TREND_NAMES
from cropins_gui.pricing.history import History, Series
from cropins_gui.pricing.settings import Settings
from cropins_gui.reporting.model import (
    PRICE,
    SHARE,
    STATISTIC,
    WHOLE,
    YEAR,
    Axis,
    Chart,
    Column,
    Curve,
    Format,
    Section,
    Table,
    Value,
)
from cropins_gui.stats.describe import describe
from cropins_gui.stats.trend import at_latest_level, trend
from cropins_gui.stats.unit_root import adf


@dataclass(frozen=True)
class Quantity:
    """The name, unit and number format of a yield, a price or a revenue."""

    name: Text
    unit: Text
    format: Format

    def axis(self, title: str = "") -> Axis:
        return Axis(title or str(self.name), self.format, str(self.unit))

    def column(self) -> Column:
        return Column(str(self.name), self.format, str(self.unit))


QUANTITIES = {
    "yield": Quantity(Text("Yield"), Text("kg/ha"), WHOLE),
    "price": Quantity(Text("Price"), Text("NT$/kg"), PRICE),
    "revenue": Quantity(Text("Revenue"), Text("NT$/ha"), WHOLE),
}


def region_section(history: History, region: str, settings: Settings) -> Section:
    """Describe one region's series, and chart each with its trend."""
    title, series = tr("Descriptive statistics"), _series_of(history, region)
    if not series:
        return Section(title, [tr("{region} has no yields.", region=region)])
    first = series["yield"]
    yields = describe(first.values)
    sentence = tr(
        "{region}: {count} years, {first} to {last}. The yield averaged {mean:,.0f} kg/ha, and "
        "was lowest in {worst}, at {lowest:,.0f}.",
        region=region,
        count=len(first.years),
        first=Year(first.years[0]),
        last=Year(first.years[-1]),
        mean=yields.mean,
        worst=Year(first.years[int(np.argmin(first.values))]),
        lowest=yields.minimum,
    )
    described = [describe(own.values) for own in series.values()]
    summary = Table(
        title,
        [Column(tr("Item")), *(QUANTITIES[key].column() for key in series)],
        [
            (tr("Maximum"), *(own.maximum for own in described)),
            (tr("Minimum"), *(own.minimum for own in described)),
            (tr("Highest ÷ lowest"), *(PRICE.show(own.span) for own in described)),
            (tr("Mean"), *(own.mean for own in described)),
            (tr("Standard deviation"), *(own.sd for own in described)),
            (tr("Coefficient of variation"), *(SHARE.show(own.variation) for own in described)),
        ],
        note=_variation_note(),
    )
    charts = [trend_chart(key, own, settings) for key, own in series.items()]
    return Section(title, [sentence, summary, _unit_roots(series), *charts])


def workbook_section(history: History, settings: Settings) -> Section:
    """Describe every region's series for the workbook."""
    columns = [Column(tr("Region")), Column(tr("Years on record"), WHOLE)]
    tables = []
    every = {name: _series_of(history, name) for name in history.regions}
    for key, quantity in QUANTITIES.items():
        titles = (tr("Maximum"), tr("Minimum"), tr("Mean"), tr("Standard deviation"))
        figures = [Column(title, quantity.format, str(quantity.unit)) for title in titles]
        figures.insert(2, Column(tr("Highest ÷ lowest"), PRICE))
        shares = [Column(tr("Coefficient of variation"), SHARE), Column(tr("Around trend"), SHARE)]
        rows = [_row(name, own[key], settings) for name, own in every.items() if key in own]
        if rows:
            title = tr("{quantity} statistics", quantity=quantity.name)
            tables.append(Table(title, [*columns, *figures, *shares], rows))
    around = tr("“Around trend” is the same figure once the trend is removed.")
    return Section(tr("Descriptive statistics"), [sentences(_variation_note(), around), *tables])


def trend_name(settings: Settings) -> str:
    """Name the kind of trend that is removed."""
    if settings.detrend == "moving-line":
        return tr("Moving line of {count} years", count=settings.trend_window)
    return str(TREND_NAMES[settings.detrend])


def trend_chart(key: str, series: Series, settings: Settings) -> Chart:
    """Chart a series with its trend.

    Revenue has no trend of its own: only yield and price are detrended.
    """
    quantity = QUANTITIES[key]
    years = np.arange(series.years[0], series.years[-1] + 1, dtype=float)

    def by_year(values: object) -> list[float]:
        spread = np.full(len(years), np.nan)  # A missing year breaks the line.
        spread[np.array(series.years) - series.years[0]] = values
        return list(spread)

    curves = [Curve(tr("On record"), years, by_year(series.values), "line-points")]
    if key != "revenue" and settings.detrend != "none":
        line = trend(series.years, series.values, settings.detrend, settings.trend_window)
        adjusted = by_year(at_latest_level(series.values, line))
        curves += [
            Curve(tr("Trend: {method}", method=trend_name(settings)), series.years, line, "dashed"),
            Curve(tr("At the latest level"), years, adjusted, "points"),
        ]
    title = tr("{quantity} by year", quantity=quantity.name)
    return Chart(title, Axis(tr("Year"), YEAR), quantity.axis(), curves)


def _variation_note() -> str:
    return tr(
        "The coefficient of variation is the standard deviation ÷ the mean: the larger it is, the "
        "more the years differ."
    )


def _series_of(history: History, name: str) -> dict[str, Series]:
    """Over the years that are priced; the yields alone while they have no prices."""
    region = history.regions.get(name)
    if region is None or not history.yields[name].years:
        return {}
    if not region.years or history.yield_only:
        return {"yield": history.yields[name]}
    columns = (region.yields, region.prices, tuple(region.revenues.tolist()))
    return {key: Series(region.years, own) for key, own in zip(QUANTITIES, columns, strict=True)}


def _row(name: str, series: Series, settings: Settings) -> list[Value]:
    own = describe(series.values)
    line = trend(series.years, series.values, settings.detrend, settings.trend_window)
    around = describe(at_latest_level(series.values, line)).variation
    figures = [own.maximum, own.minimum, own.span, own.mean, own.sd, own.variation, around]
    return [name, len(series.years), *figures]


def _unit_roots(series: dict[str, Series]) -> Table:
    rows: list[tuple[Value, ...]] = []
    for key, own in series.items():
        for differenced, form in ((False, tr("As recorded")), (True, tr("Yearly change"))):
            name = str(QUANTITIES[key].name)
            test = adf(own.years, np.array(own.values), differenced)
            if test is None:
                rows.append((name, form, None, None, tr("Too short or too regular to test")))
            else:
                verdict = tr("Stationary") if test.stationary else tr("May drift")
                rows.append((name, form, test.statistic, test.p_value, verdict))
    return Table(
        tr("Unit-root test"),
        [
            Column(tr("Item")),
            Column(tr("Tested on")),
            Column(
                "ADF", STATISTIC, tip=tr("Augmented Dickey-Fuller, with a constant and one lag")
            ),
            Column(tr("p-value"), STATISTIC, tip=tr("Under 0.05 counts as stationary")),
            Column(tr("Finding")),
        ],
        rows,
        note=tr(
            "A stationary series keeps coming back to one level. The test is for information and "
            "changes no rate; where a series may drift, keep the trend removed."
        ),
    )
