"""Storm losses that give only a name or a date take their gust and rain from a station."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from cropins_gui.i18n import Text
from cropins_gui.importing.study.found_table import FoundTable, missing_column
from cropins_gui.importing.study.weather_rows import UnfilledLoss
from cropins_gui.messages import Message, info, warning
from cropins_gui.pricing.history import Storm
from cropins_gui.pricing.weather import Station, StationStorm
from cropins_gui.sheets.cell_messages import fault_message
from cropins_gui.sheets.cells import address, sheet_place, western_year
from cropins_gui.sheets.names import fold

Loss = tuple[FoundTable, Storm | UnfilledLoss, str]
"""A row of a table of losses, with its table and its place."""

_NO_STATION = Text("the region has no station")
_NOT_FOUND = Text("the station has no such storm")
_SEVERAL = Text("several storms fit; give both its name and its year")
_NO_READING = Text("the station has no reading of it")


def fill_storms(
    losses: Sequence[Loss], weather: Mapping[str, Station], station_of: Mapping[str, str]
) -> tuple[list[tuple[Storm, str]], list[Message]]:
    """Return every loss that has or finds its weather, with its place, and say which do not."""
    storms = [(row, place) for _, row, place in losses if isinstance(row, Storm)]
    waiting = [(table, row, place) for table, row, place in losses if not isinstance(row, Storm)]
    if not weather:
        return storms, list(_without_weather(waiting))
    failed: dict[Text, list[str]] = defaultdict(list)
    filled: dict[str, set[StationStorm]] = defaultdict(set)
    for _, row, place in waiting:
        region = row.storm.region
        found = _matching(row, weather[station_of[region]]) if region in station_of else _NO_STATION
        if isinstance(found, Text):
            failed[found].append(place)
            continue
        filled[region].add(found)
        wind = found.gust if "wind" in row.lacks else row.storm.wind
        rain = found.rain if "rain" in row.lacks else row.storm.rain
        if wind is None or rain is None:
            failed[_NO_READING].append(place)
        else:
            known = replace(row.storm, date=found.date, name=found.name, wind=wind, rain=rain)
            storms.append((known, place))
    messages = [
        warning(
            "storm-not-matched",
            "{places}: the loss was left out, because {cause}. The rate may be too low without it. "
            "Correct the row, or type its date, gust and rain.",
            places=places,
            cause=cause,
        )
        for cause, places in failed.items()
    ]
    if filled:
        messages.append(_filled_message(filled, storms, weather, station_of))
    return storms, messages


def _matching(row: UnfilledLoss, station: Station) -> StationStorm | Text:
    """Find the storm by its name and year, or else by its day or month."""
    name, when = fold(row.storm.name), row.when
    written = re.match(r"\d{2,4}(?=\D)", name)
    year = when.year or (western_year(int(written[0])) if written else None)
    found = [storm for storm in station.storms if storm.date.year == (year or storm.date.year)]
    # A name may be written as 尼伯特颱風, or as 105年尼伯特.
    bare = re.sub(r"^\d+年?|^[輕中強][度烈]?颱風?|颱風$|\(.*\)", "", name)
    named = [storm for storm in found if storm.name and fold(storm.name) in (name, bare)]
    if when.day and not named:
        named = [storm for storm in found if storm.date == row.storm.date]
        named = named or [storm for storm in found if storm.holds(row.storm.date)]
    elif when.month and not (named or name):
        named = [storm for storm in found if storm.date.month == when.month]
    return named[0] if len(named) == 1 else _SEVERAL if named else _NOT_FOUND


def _filled_message(
    filled: Mapping[str, set[StationStorm]],
    storms: Sequence[tuple[Storm, str]],
    weather: Mapping[str, Station],
    station_of: Mapping[str, str],
) -> Message:
    """Say that readings were filled in, and warn if the table leaves out most of the storms."""
    listed = [storm for storm, _ in storms if storm.region in filled]
    years = [storm.date.year for own in filled.values() for storm in own]
    came = sum(len(weather[station_of[r]].between(min(years), max(years)).storms) for r in filled)
    if 2 * len(listed) >= came:
        return info("storm-filled", "Gusts and rain were filled in from each region's station.")
    return warning(
        "storm-filled",
        "Gusts and rain were filled in from each region's station. The table has {listed} of the "
        "{came} storms of its years. Add those that did no harm, with a loss of 0, or the "
        "estimate for a mild storm will be too high.",
        listed=len(listed),
        came=came,
    )


def _without_weather(waiting: Sequence[tuple[FoundTable, UnfilledLoss, str]]) -> Iterator[Message]:
    rows: dict[FoundTable, list[UnfilledLoss]] = defaultdict(list)
    for table, row, _ in waiting:
        rows[table].append(row)
    for table, own in rows.items():
        absent = [role for role in ("wind", "rain") if role not in table.roles]
        if len(absent) == 2:
            yield warning(
                "storm-needs-weather",
                "{place}: these storm losses have no gust or rain, so they are not used. Add a "
                "station's weather, or those two columns.",
                place=table.place_of_table,
            )
        elif absent or not (timed := table.having("date", "month")):
            yield missing_column(table, *absent or ["date"])
        else:
            index = {column.role: column.index for column in table.layout.columns}
            blank = [address(row.row, index[role]) for row in own for role in row.lacks]
            undated = [address(row.row, timed[0].index) for row in own if not row.when.month]
            if blank:
                yield fault_message("blank", sheet_place(table.grid), blank)
            if undated:
                yield fault_message("date", sheet_place(table.grid), undated)
