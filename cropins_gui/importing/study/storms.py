"""Storm tables: one row for each region and storm."""

import datetime
from collections.abc import Sequence
from math import isnan

from cropins_gui.importing.study.figures import Contents, span_of
from cropins_gui.importing.study.found_table import FoundTable, missing_column
from cropins_gui.importing.study.options import StormEdit
from cropins_gui.importing.study.rows import RowReader
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, info, warning
from cropins_gui.pricing.history import Storm
from cropins_gui.sheets.cells import cell_place, cell_text, is_missing
from cropins_gui.sheets.headers import VALUE_ROLES
from cropins_gui.sheets.names import is_whole, region_name
from cropins_gui.sheets.roles import Role
from cropins_gui.sheets.units import read_measure

_NEEDED: tuple[Role, ...] = ("wind", "rain", "loss")
# Beyond any storm on record, in m/s and mm: a mark for "not measured", or another unit.
_RECORDS: dict[Role, float] = {"wind": 115, "central-wind": 115, "rain": 6_500}


def read_storms(table: FoundTable, job: Job) -> Contents:
    columns = {column.role: column for column in table.having(*VALUE_ROLES, "storm")}
    area_role: Role = (
        "harvested" if "planted" not in columns and "harvested" in columns else "planted"
    )
    needed = list(_NEEDED)
    unit = columns["loss"].unit if "loss" in columns else None
    measure = read_measure(unit.label) if unit else None
    is_tonnage = bool(measure and not measure.area)
    if is_tonnage:
        needed.append(area_role)
    missing = [role for role in needed if role not in columns]
    if (table.needs_year and not table.context.year) or not table.roles & {"date", "month"}:
        missing.insert(0, "date")
    if missing:
        return Contents(table, {}, messages=(missing_column(table, *missing),))
    reader = RowReader(table)
    storms = []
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
        if not when.month:
            reader.note("date", at, table.having("date", "month")[0].index)
        elif is_tonnage and values.get(area_role) == 0:
            reader.note("blank", at, columns[area_role].index)
        elif all(role in values for role in needed) and not is_whole(keys.region):
            storm = Storm(
                region=region_name(keys.region or table.context.region),
                date=datetime.date(when.year, when.month, when.day or 1),
                wind=values["wind"],
                rain=values["rain"],
                loss=values["loss"] / (values[area_role] if is_tonnage else 1),
                full_yield=values.get("yield") or None,
                area=values.get(area_role) or None,
                name=cell_text(row[columns["storm"].index]) if "storm" in columns else "",
                central_wind=values.get("central-wind"),
                season=keys.season,
                damaged_area=values.get("damaged-area"),
                loss_value=values.get("loss-value"),
            )
            storms.append((storm, keys.crop, cell_place(table.grid, at, columns["loss"].index)))
    span = span_of({storm.date.year for storm, _, _ in storms})
    return Contents(table, {}, tuple(storms), messages=tuple(reader.messages()), span=span)


def merge_storms(found: Sequence[tuple[Storm, str]]) -> tuple[tuple[Storm, ...], list[Message]]:
    """Storms in order of region and date. Repeats count once; if they differ, not at all."""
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
    """The storms as corrected, and the edits that found their storm."""
    read = set(storms)
    applied = {edit.read: edit for edit in edits if edit.read in read}
    if stray := [f"{e.read.region} {e.read.date}" for e in edits if e.read not in read]:
        messages.append(
            warning(
                "edit-unused",
                "Edits to {names} were not applied, because no such storm is in the data now read.",
                names=stray,
            )
        )
    kept = filter(None, (applied[own].now if own in applied else own for own in storms))
    return tuple(sorted(kept, key=lambda own: (own.region, own.date))), tuple(applied.values())


def repeated_storms_message(count: int) -> Message:
    return info("repeats", "{count:,} figures were given twice alike and count once.", count=count)
