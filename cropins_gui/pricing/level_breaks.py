"""Find where a region's yields moved to a new level and stayed, and start its record after that.

A new variety, a new survey or a new border can double a yield overnight. The years before are then
no guide: they pass for disasters, or for a steep trend.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import MAXYEAR
from math import exp, log
from statistics import median

import numpy as np

from cropins_gui.i18n import Text, Year
from cropins_gui.messages import Message, info, warning
from cropins_gui.pricing.history import FEWEST_YEARS, History, Region

StartYears = tuple[tuple[str, int], ...]
"""Regions, each with the first year of its record that is to be used."""

# Fewer years than these make no level: three bad years at the end may yet be disasters.
_FEWEST_BEFORE, _FEWEST_AFTER = 3, 4
_LEAST_STEP = log(1.35)
# The step must be this many times the usual distance of a year from its level.
_LEAST_SWINGS = 7


@dataclass(frozen=True)
class LevelBreak:
    """A lasting step in one region's yields."""

    region: str
    year: int
    """The first year at the new level."""
    before: float
    after: float
    """With `before`, the median yield of the three years on each side, in kg/ha."""
    years_after: int

    @property
    def can_start_after(self) -> bool:
        """Whether enough years follow the break to price the region from them alone."""
        return self.years_after >= FEWEST_YEARS


def level_break(region: Region) -> LevelBreak | None:
    """Fit one line with one step to the log yields; return the step if it is large and lasts."""
    grown = [(year, log(own)) for year, own in zip(region.years, region.yields, strict=True) if own]
    if len(grown) < _FEWEST_BEFORE + _FEWEST_AFTER:
        return None
    years, logs = zip(*grown, strict=True)
    # A running median of three drops a lone disaster and keeps a step sharp.
    middle = [sorted(logs[at : at + 3])[1] for at in range(len(logs) - 2)]
    smooth = [middle[0], *middle, middle[-1]]
    starts = range(_FEWEST_BEFORE, len(logs) - _FEWEST_AFTER + 1)
    sharp = [
        at
        for at in starts
        if abs(jump := smooth[at] - smooth[at - 1]) > _LEAST_STEP * 2 / 3 and _lasts(logs, at, jump)
    ]
    if not sharp:
        return None

    # With the line taken out of both, each candidate step is a regression on one column.
    times = np.array(years) - sum(years) / len(years)
    columns = np.vstack([smooth, np.arange(len(logs)) >= np.array(sharp)[:, None]])
    columns -= columns.mean(axis=1, keepdims=True)
    columns -= np.outer(columns @ times / (times @ times), times)
    values, steps = columns[0], columns[1:]
    sizes = steps @ values / (steps**2).sum(axis=1)
    best = int(np.argmax(sizes * (steps @ values)))
    at, size = sharp[best], float(sizes[best])
    swing = median(np.abs(values - size * steps[best] + logs - smooth).tolist())
    if abs(size) < max(_LEAST_STEP, _LEAST_SWINGS * swing):
        return None
    before, after = median(logs[at - 3 : at]), median(logs[at : at + 3])
    remaining = sum(year >= years[at] for year in region.years)
    return LevelBreak(region.name, years[at], exp(before), exp(after), remaining)


def _lasts(logs: Sequence[float], at: int, jump: float) -> bool:
    """Say whether the years around `at` show a whole step, and the latest years still do."""
    near = median(logs[at : at + 3]) - median(logs[at - 3 : at])
    far = median(logs[-_FEWEST_AFTER:]) - median(logs[:at])
    return (min(near, far) if jump > 0 else -max(near, far)) >= _LEAST_STEP


def describe_break(found: LevelBreak) -> Text:
    """Say where, when and how far the yield moved."""
    return Text(
        "{region}: the yield moved from about {before:,.0f} to {after:,.0f} kg a hectare in "
        "{year}, and stayed there.",
        region=found.region,
        before=round(found.before, -2 if found.before >= 1000 else 0),
        after=round(found.after, -2 if found.after >= 1000 else 0),
        year=Year(found.year),
    )


def break_messages(history: History) -> Iterator[Message]:
    """Warn of each region whose yields have a level break."""
    for found in filter(None, map(level_break, history.priceable)):
        if found.can_start_after:
            yield warning(
                "level-break",
                "{found} The earlier years may distort its rate. If the change is real, start its "
                "record in {year}, on the Premium table tab.",
                found=describe_break(found),
                year=Year(found.year),
            ).about("start_years")
        else:
            yield warning(
                "level-break",
                "{found} Too few years follow to price from them alone, so treat its rate with "
                "care, and check those figures.",
                found=describe_break(found),
            )


def starting_late(history: History, start_years: StartYears) -> History:
    """Drop each named region's yields and areas from before its start year."""
    yields, areas = dict(history.yields), dict(history.areas)
    for region, year in start_years:
        for series in (yields, areas):
            if region in series:
                series[region] = series[region].between(year, MAXYEAR)
    return replace(history, yields=yields, areas=areas)


def start_messages(history: History, start_years: StartYears) -> Iterator[Message]:
    """Say which records start late, and which start years name no region of `history`."""
    for region, year in start_years:
        if region in history.yields:
            yield info(
                "starts-late",
                "{region}: the years before {year} are left out, as was set by hand.",
                region=region,
                year=Year(year),
            ).about("start_years")
    if unknown := [region for region, _ in start_years if region not in history.yields]:
        yield warning(
            "start-year-unused",
            "{names}: the start year is not used, because the data have no such region.",
            names=unknown,
        ).about("start_years")
