"""The columns and phrases that several typhoon pages share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cropins_gui.i18n import Year, display, shown_day, tr
from cropins_gui.pricing.typhoon.cover import TyphoonTerms
from cropins_gui.pricing.typhoon.tiers import ALL_YEAR
from cropins_gui.pricing.weather import Months, Station, StationStorm, gap_messages
from cropins_gui.reporting.model import TENTHS, Alert, Column, Value
from cropins_gui.study import Results

if TYPE_CHECKING:
    from cropins_gui.pricing.typhoon.method import TyphoonResult
    from cropins_gui.pricing.typhoon.shared import SharedFunction


def storms_of(results: Results) -> TyphoonResult:
    """Return the typhoon result, which every typhoon page has."""
    assert results.typhoon is not None
    return results.typhoon


def heading(results: Results, place: str, answer: str) -> str:
    """Put the crop and the region or station before an answer, so that it passes for no other."""
    parts = filter(None, [results.crop, results.crop_season, place])
    subject = ("・" if display.language == "zh-TW" else " · ").join(parts)
    return tr("{subject}: {answer}", subject=subject, answer=answer) if subject else answer


def station_title(name: str) -> str:
    """Name a station so that it is not taken for the region of that name."""
    return tr("{name} station", name=name)


def period(years: Sequence[int]) -> str:
    """Give the first and last of these years."""
    return tr("{first} to {last}", first=Year(min(years)), last=Year(max(years)))


def months_sentence(months: Months) -> str:
    """Say which storms count, unless all do."""
    if months == ALL_YEAR:
        return ""
    return tr("Only storms of months {first} to {last} count.", first=months[0], last=months[1])


def has_sum_of_rice(result: TyphoonResult) -> bool:
    """Tell whether any crop's yields are priced on the default sum insured, which is for rice."""
    yearly = result.function is not None and result.function.model == "yearly"
    return yearly and result.terms.production_cost == TyphoonTerms().production_cost


def not_charged(result: TyphoonResult) -> Alert:
    """Say why a page has no figure from the shared loss function."""
    if result.function is None:
        return Alert(tr("No loss function could be fitted. The messages say why."))
    return Alert(
        tr(
            "The storms explain little of this crop's losses, so nothing is charged or estimated "
            "by them. The prediction check shows why."
        )
    )


def gap_alerts(*stations: Station) -> list[Alert]:
    """Put the stations' gaps beside the figures that they lower, on screen and on paper."""
    return [Alert(str(own.text)) for station in stations for own in gap_messages(station)]


def proof_sentence(function: SharedFunction) -> str:
    """Say so if the prediction check is passed chiefly on one year; otherwise return nothing."""
    if (year := function.deciding_year) is None:
        return ""
    return tr("Most of that gain is from one year, {year}, so the proof is thin.", year=Year(year))


def not_fitted(region: str) -> str:
    """Say why the chosen region has no figure where others have one."""
    return tr("{region} has no figure: it lacks a station, or enough years.", region=region)


def marked_rows(rows: Sequence[Sequence[Value]], name: str) -> list[int]:
    """Return the rows of the chosen region or station, unless they are all its own."""
    own = [position for position, row in enumerate(rows) if row[0] == name]
    return own if len(own) < len(rows) else []


def gust_column() -> Column:
    """Return the column of a storm's highest gust."""
    return Column(tr("Peak gust"), TENTHS, tr("m/s"))


def rain_column() -> Column:
    """Return the column of a storm's total rain."""
    return Column(tr("Rainfall"), TENTHS, tr("mm"))


def storm_columns() -> list[Column]:
    """Return the columns that `storm_cells` fills."""
    return [Column(tr("Date")), Column(tr("Storm name")), gust_column(), rain_column()]


def storm_cells(storm: StationStorm) -> list[Value]:
    """Return a storm's date, name and readings."""
    return [shown_day(storm.date), storm.name, storm.gust, storm.rain]


def storm_title(storm: StationStorm) -> str:
    """Name a storm with its date."""
    return f"{shown_day(storm.date)} {storm.name}".strip()
