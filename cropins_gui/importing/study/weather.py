"""From the rows of all the tables of weather to each station's storms."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from cropins_gui.i18n import Text, Year
from cropins_gui.importing.study.weather_rows import DayRow, StormRow, WarningRow, WeatherRow
from cropins_gui.messages import Message, info, warning
from cropins_gui.pricing.weather import Station, StationStorm, gap_messages
from cropins_gui.sheets.names import fold

Days = Mapping[datetime.date, DayRow]
# A storm may turn back and be warned of again. Its name returns only in a later year.
_SAME_STORM = datetime.timedelta(30)


def gather_weather(rows: Iterable[WeatherRow]) -> tuple[dict[str, Station], list[Message]]:
    """Return each station's record, and what is missing from it."""
    days: dict[str, list[DayRow]] = defaultdict(list)
    listed: dict[str, list[StationStorm]] = defaultdict(list)
    warnings = []
    for row in dict.fromkeys(rows):
        if isinstance(row, DayRow):
            days[row.station].append(row)
        elif isinstance(row, StormRow):
            listed[row.station].append(row.storm)
        else:
            warnings.append(row)
    warned, messages = _warned_storms(warnings), list(_lacking(bool(days), bool(warnings)))
    stations = {}
    for name in sorted({*days, *listed}):
        station = _from_list(name, listed[name], messages)
        if warned and days[name]:
            station = _joined(_from_days(name, days[name], warned, station, messages), station)
        if station.years:
            stations[name] = station
            messages += [*gap_messages(station), *_failed_gauges(station, days[name])]
    return stations, [*messages, *_blank_readings(stations.values())]


def _lacking(has_days: bool, has_warnings: bool) -> Iterator[Message]:
    if has_days and not has_warnings:
        yield warning(
            "no-warning-list",
            "Daily weather is not used without the list of typhoon warnings, which says on which "
            "days each storm came. Add the list.",
        )
    if has_warnings and not has_days:
        yield warning(
            "no-daily-weather",
            "The list of typhoon warnings is not used without a station's daily records. Add its "
            "monthly reports.",
        )


def _warned_storms(warnings: Sequence[WarningRow]) -> list[tuple[str, list[datetime.date]]]:
    """Return each storm's name, and the calendar days that its warnings touch."""
    storms: list[tuple[str, set[datetime.date]]] = []
    for name, start, end in sorted(warnings):
        if not (storms and storms[-1][0] == name and start - max(storms[-1][1]) <= _SAME_STORM):
            storms.append((name, set()))
        storms[-1][1].update(start + datetime.timedelta(n) for n in range((end - start).days + 1))
    return sorted(((name, sorted(days)) for name, days in storms), key=lambda own: own[1])


def _from_list(name: str, storms: Sequence[StationStorm], messages: list[Message]) -> Station:
    """Make a record of a table of storms. It runs from its first year to its last."""
    groups: dict[tuple[datetime.date, str], list[StationStorm]] = defaultdict(list)
    for storm in storms:
        groups[storm.date, storm.name].append(storm)
    doubled = [key for key, own in sorted(groups.items()) if len(own) > 1]
    messages += _conflicts(name, [date for date, _ in doubled])
    groups |= {key: [StationStorm(key[1], key[0], None, None, True)] for key in doubled}
    years = sorted({storm.date.year for storm in storms})
    span = tuple(range(years[0], years[-1] + 1)) if years else ()
    return Station(name, span, tuple(groups[key][0] for key in sorted(groups)))


def _from_days(
    name: str,
    rows: Sequence[DayRow],
    warned: Sequence[tuple[str, Sequence[datetime.date]]],
    listed: Station,
    messages: list[Message],
) -> Station:
    """Make a record of daily readings. A year of which nothing is known is no calm year."""
    days = {row.date: row for row in rows}
    doubled = sorted({row.date for row in rows if days[row.date] != row})
    messages += _conflicts(name, doubled)
    days |= {date: DayRow(name, date, None, None) for date in doubled}
    span = range(min(days).year, max(days).year + 1)
    of_warnings = range(warned[0][1][0].year, warned[-1][1][0].year + 1)
    if beyond := [Year(year) for year in span if year not in (*of_warnings, *listed.years)]:
        messages.append(
            warning(
                "warnings-too-short",
                "{station}: the list of warnings does not reach {years}, so those years are left "
                "out. Add a longer list.",
                station=name,
                years=beyond,
            )
        )
    storms = [(storm, dates) for storm, dates in warned if dates[0].year in span]
    months = {(date.year, date.month) for date in days}
    unlisted = (d for _, dates in storms for d in dates if d.year not in listed.years)
    if missing := sorted({(date.year, date.month) for date in unlisted} - months):
        messages.append(
            warning(
                "weather-months-missing",
                "{station}: these months had a typhoon, and have no daily records: {months}. Such "
                "a storm is unknown, so the rates may be too low. Add those months.",
                station=name,
                months=[Text("{year}/{month}", year=Year(y), month=m) for y, m in missing],
            )
        )
    seen = {dates[0].year for _, dates in storms if any(date in days for date in dates)}
    unseen = {dates[0].year for _, dates in storms} - seen
    years = tuple(year for year in span if year in of_warnings and year not in unseen)
    read = (_storm(storm, dates, days) for storm, dates in storms if dates[0].year in years)
    return Station(name, years, tuple(read))


def _storm(name: str, dates: Sequence[datetime.date], days: Days) -> StationStorm:
    gusts = [gust for date in dates if date in days and (gust := days[date].gust) is not None]
    rains = [rain for date in dates if date in days and (rain := days[date].rain) is not None]
    # A station that never reads one of the two has no such gauge to fail.
    failed = any(
        len(read) < len(dates) and any(getattr(day, field) is not None for day in days.values())
        for field, read in (("gust", gusts), ("rain", rains))
    )
    rain = round(sum(rains), 6) if rains else None
    return StationStorm(name, dates[0], max(gusts, default=0) or None, rain, failed, dates[-1])


def _joined(daily: Station, listed: Station) -> Station:
    """Join two records of one station. Of a storm that both have, the fuller account is kept."""

    def fullness(storm: StationStorm) -> tuple[int, bool]:
        return (storm.gust is not None) + (storm.rain is not None), not storm.incomplete

    storms = list(daily.storms)
    for other in listed.storms:
        named = (
            at
            for at, own in enumerate(daily.storms)
            if fold(own.name) == fold(other.name) and abs(own.date - other.date) <= _SAME_STORM
        )
        dated = (at for at, own in enumerate(daily.storms) if own.holds(other.date))
        if (at := next(named, next(dated, None))) is None:
            storms.append(other)
        else:
            storms[at] = max(storms[at], other, key=fullness)
    years = tuple(sorted({*daily.years, *listed.years}))
    return Station(daily.name, years, tuple(sorted(storms, key=lambda own: (own.date, own.name))))


def _conflicts(station: str, dates: Sequence[datetime.date]) -> Iterator[Message]:
    if dates:
        yield warning(
            "conflicting-weather",
            "{station}: these dates are given twice with different readings, so they count as "
            "unknown: {dates}. Keep one row or one file for each.",
            station=station,
            dates=[date.isoformat() for date in dates],
        )


def _failed_gauges(station: Station, days: Sequence[DayRow]) -> Iterator[Message]:
    """Name the storms that lack a reading, other than those of the months that are missing."""
    months = {day.date.replace(day=1) for day in days}
    failed = [
        storm
        for storm in station.storms
        if storm.incomplete and (not days or storm.date.replace(day=1) in months)
    ]
    # Gauges fail in the worst storms, so those are named first.
    if failed := sorted(failed, key=lambda storm: -(storm.gust or 0)):
        yield warning(
            "weather-gauge-failed",
            "{station}: a gauge failed, or a day is missing, during {storms}. What was read is "
            "used, and the true gust or rain may be higher.",
            station=station.name,
            storms=[Text("{year} {name}", year=Year(s.date.year), name=s.name) for s in failed],
        )


def _blank_readings(stations: Iterable[Station]) -> Iterator[Message]:
    blank = {
        own.name: sum(None in (s.gust, s.rain) and not s.incomplete for s in own.storms)
        for own in stations
    }
    if counts := [f"{name} {count}" for name, count in blank.items() if count]:
        yield info(
            "weather-blank-readings",
            "Storms with a blank gust or rain: {counts}. A loss function takes the station's "
            "median in its place.",
            counts=counts,
        )
