"""The weather that was read: a station's storms, and which station stands for each region."""

from cropins_gui.i18n import listed, sentences, tr
from cropins_gui.pricing.history import History
from cropins_gui.pricing.weather import Station, StationStorm
from cropins_gui.reporting.model import (
    WHOLE,
    YEAR,
    Axis,
    Chart,
    Column,
    Curve,
    Section,
    Table,
    Value,
)
from cropins_gui.reporting.study.typhoon import wording
from cropins_gui.study import Results


def station_for(history: History, region: str) -> str:
    """Return the region's station, or "". A study of weather alone has its stations as regions."""
    return history.station_of.get(region, region if region in history.weather else "")


def station_section(results: Results, region: str) -> Section:
    """Show the storms at the region's station, the latest first."""
    history, title = results.history, tr("Station weather")
    station = history.weather.get(station_for(history, region))
    if station is None or not station.years:
        ask = tr("{region} has no station. Choose the nearest one above.", region=region)
        return Section(title, [ask, _stations_table(history)])
    answer = tr(
        "{count} storms in {years} years ({period})",
        count=len(station.storms),
        years=len(station.years),
        period=wording.period(station.years),
    )
    read = [storm for storm in station.storms if storm.gust is not None]
    strongest, blocks = "", [_storms_table(station)]
    if read:
        top = max(read, key=lambda storm: storm.gust or 0)
        strongest = tr(
            "The strongest gust was {gust:.1f} m/s, in {storm}.",
            gust=top.gust,
            storm=wording.storm_title(top),
        )
    stands = tr("It stands for {region}.", region=region) if region in history.station_of else ""
    column = wording.gust_column() if read else wording.rain_column()
    seen = [(s.date.year, s.gust if read else s.rain) for s in station.storms]
    points = [(year, value) for year, value in seen if value is not None]
    curve = Curve(column.title, [year for year, _ in points], [v for _, v in points], "points")
    charts = [Chart(tr("Each storm"), Axis(tr("Year"), YEAR), column.axis, [curve])] * bool(points)
    heading = tr("{subject}: {answer}", subject=wording.station_title(station.name), answer=answer)
    return Section(title, [sentences(strongest, stands), *blocks, *charts], heading)


def weather_sections(results: Results) -> list[Section]:
    """Return the workbook's sheet of every station, with its regions and its storms."""
    tables = [_stations_table(results.history), weather_table(results.history)]
    return [Section(tr("Station weather"), tables)]


def weather_table(history: History) -> Table:
    """Return every storm at every station."""
    rows = [
        [own.name, *_storm_row(storm)] for own in history.weather.values() for storm in own.storms
    ]
    columns = [Column(tr("Station")), *wording.storm_columns(), Column(tr("Note"))]
    return Table(tr("Storms at the stations"), columns, rows)


def weather_records(history: History) -> list[dict[str, object]]:
    """Return the same for `cropins inspect --json`."""
    return [
        {
            "station": station.name,
            "storm": storm.name or None,
            "date": storm.date.isoformat(),
            "gust": storm.gust,
            "rain": storm.rain,
            "incomplete": storm.incomplete,
        }
        for station in history.weather.values()
        for storm in station.storms
    ]


def _storm_row(storm: StationStorm) -> list[Value]:
    return [*wording.storm_cells(storm), tr("Readings incomplete") if storm.incomplete else ""]


def _storms_table(station: Station) -> Table:
    columns = [*wording.storm_columns(), Column(tr("Note"))]
    note = tr("A dash is a reading that is not known. It is never taken for 0.")
    rows = [_storm_row(storm) for storm in reversed(station.storms)]
    return Table(tr("Storms at the station"), columns, rows, note)


def _stations_table(history: History) -> Table:
    rows: list[list[Value]] = [
        [
            *(
                name,
                wording.period(own.years) if own.years else "",
                len(own.years),
                len(own.storms),
            ),
            listed([region for region, at in history.station_of.items() if at == name], 999),
        ]
        for name, own in history.weather.items()
    ]
    columns = [
        *(Column(tr("Station")), Column(tr("Period")), Column(tr("Years of weather"), WHOLE)),
        *(Column(tr("Storms"), WHOLE), Column(tr("Stands for"))),
    ]
    return Table(tr("Stations"), columns, rows)
