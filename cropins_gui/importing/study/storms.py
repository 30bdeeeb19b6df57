"""Storm tables: one row for each region and storm."""

import datetime
from collections.abc import Sequence
from math import isnan

from cropins_gui.importing.study.figures import Contents, span_of
from cropins_gui.importing.study.found_table import FoundTable, missing_column
from cropins_gui.importing.study.options import StormEdit
from cropins_gui.importing.study.rows import RowReader
from cropins_gui.importing.study.weather_rows import UnfilledLoss
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, info, warning
from cropins_gui.pricing.history import Storm
from cropins_gui.pricing.typhoon.tiers import HEAVIEST_RAIN, STRONGEST_GUST
from cropins_gui.sheets.cells import cell_place, cell_text, is_missing
from cropins_gui.sheets.names import is_whole, region_name
from cropins_gui.sheets.roles import VALUE_ROLES, Role
from cropins_gui.sheets.units import read_measure

# Beyond any storm on record, in m/s and mm: a mark for "not measured", or another unit.
_RECORDS: dict[Role, float] = {
    "wind": STRONGEST_GUST,
    "central-wind": STRONGEST_GUST,
    "rain": HEAVIEST_RAIN,
}


def read_storms(table: FoundTable, job: Job) -> Contents:
    """Read a table of storm losses. A row that lacks its weather or date waits for a station."""
    columns = {column.role: column for column in table.having(*VALUE_ROLES, "storm")}
    area_role: Role = (
        "harvested" if "planted" not in columns and "harvested" in columns else "planted"
    )
    needed = ["loss"]
    unit = columns["loss"].unit if "loss" in columns else None
    measure = read_measure(unit.label) if unit else None
    is_tonnage = bool(measure and not measure.area)
    if is_tonnage:
        needed.append(area_role)
    missing = [role for role in needed if role not in columns]
    timed = table.having("date", "month")
    if "storm" not in columns and (not timed or (table.needs_year and not table.context.year)):
        missing.insert(0, "date")
    if missing:
        return Contents(table, {}, messages=(missing_column(table, *missing),))
    reader = RowReader(table)
    storms: list[tuple[Storm | UnfilledLoss, str, str]] = []
    counted, years = set(), set()
    for at, row, keys, when in reader.rows(job):
        values: dict[Role, float] = {}
        for role, column in columns.items():
            value = reader.number(at, row, column.index, role, column.unit) if column.unit else None
            if value is not None and column.unit and not isnan(value):
                values[role] = value
            elif role in needed and is_missing(row[column.index]):
                reader.note("blank", at, column.index)
        for role, most in _RECORDS.items():
            if values.get(role, 0) > most:
                del values[role]
                reader.note("range", at, columns[role].index)
        name = cell_text(row[columns["storm"].index]) if "storm" in columns else ""
        lacks = tuple(role for role in ("wind", "rain") if role not in values)
        if not (when.month or name):
            reader.note("date", at, (timed[0] if timed else columns["storm"]).index)
        elif any(role in columns and not is_missing(row[columns[role].index]) for role in lacks):
            continue  # A wrong reading has been reported, and is not replaced.
        elif is_tonnage and values.get(area_role) == 0:
            reader.note("blank", at, columns[area_role].index)
        elif all(role in values for role in needed) and not is_whole(keys.region):
            storm = Storm(
                region=region_name(keys.region or table.context.region),
                date=datetime.date(when.year or 1, when.month or 1, when.day or 1),
                wind=values.get("wind", 0.0),
                rain=values.get("rain", 0.0),
                loss=values["loss"] / (values[area_role] if is_tonnage else 1),
                full_yield=values.get("yield") or None,
                area=values.get(area_role) or None,
                name=name,
                central_wind=values.get("central-wind"),
                season=keys.season,
                damaged_area=values.get("damaged-area"),
                loss_value=values.get("loss-value"),
            )
            own = (
                storm
                if when.month and when.year and not lacks
                else UnfilledLoss(storm, when, lacks, at)
            )
            storms.append((own, keys.crop, cell_place(table.grid, at, columns["loss"].index)))
            counted.add(at)
            years.add(when.year)
    return Contents(
        table,
        {},
        tuple(storms),
        messages=tuple(reader.messages()),
        span=span_of(years - {0}),
        counted_rows=frozenset(counted),
        faulty_rows=frozenset(reader.faulty),
    )


def merge_storms(found: Sequence[tuple[Storm, str]]) -> tuple[tuple[Storm, ...], list[Message]]:
    """Order storms by region and date. Repeats count once; if they differ, not at all."""
    groups: dict[tuple[str, datetime.date, str, str], dict[Storm, str]] = {}
    for storm, place in found:
        key = (storm.region, storm.date, storm.name, storm.season)
        groups.setdefault(key, {}).setdefault(storm, place)
    # Two storms without names may well share a region and a day, or a month that stands for one.
    doubled = {key: group for key, group in sorted(groups.items()) if len(group) > 1}
    storms = sorted(
        (
            storm
            for key, group in groups.items()
            if not (key[2] and key in doubled)
            for storm in group
        ),
        key=lambda storm: (storm.region, storm.date, storm.name, storm.season, repr(storm)),
    )
    messages = []
    if named := [" ≠ ".join(group.values()) for key, group in doubled.items() if key[2]]:
        messages.append(
            warning(
                "conflicting-storms",
                "One storm is listed twice for a region with different figures, so both rows were "
                "left out: {places}. Keep one row.",
                places=named,
            )
        )
    if unnamed := [" ≠ ".join(group.values()) for key, group in doubled.items() if not key[2]]:
        messages.append(
            warning(
                "storms-on-one-day",
                "These rows share a region and a date, and count as separate storms: {places}. If "
                "they are one storm, keep one row.",
                places=unnamed,
            )
        )
    if repeats := len(found) - sum(map(len, groups.values())):
        messages.append(repeated_storms_message(repeats))
    return tuple(storms), messages


def edited_storms(
    storms: Sequence[Storm], edits: Sequence[StormEdit], messages: list[Message]
) -> tuple[tuple[Storm, ...], tuple[StormEdit, ...]]:
    """Return the storms as corrected, and the edits that found their storm."""
    read = set(storms)
    applied = {edit.read: edit for edit in edits if edit.read in read}
    if unmatched_one := [f"{e.read.region} {e.read.date}" for e in edits if e.read not in read]:
        messages.append(
            warning(
                "edit-unused",
                "Edits to {names} were not applied, because no such storm is in the data now read.",
                names=unmatched_one,
            )
        )
    kept = filter(None, (applied[own].now if own in applied else own for own in storms))
    return tuple(sorted(kept, key=lambda own: (own.region, own.date))), tuple(applied.values())


def repeated_storms_message(count: int) -> Message:
    """Say how many figures were given twice alike."""
    return info("repeats", "{count:,} figures were given twice alike and count once.", count=count)
