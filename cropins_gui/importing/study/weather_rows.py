"""What one row of a table of weather, or of storm losses, says before the tables are joined."""

import datetime
from typing import NamedTuple

from cropins_gui.pricing.history import Storm
from cropins_gui.pricing.weather import StationStorm
from cropins_gui.sheets.cells import When


class DayRow(NamedTuple):
    """One day at a station. A reading that failed is None."""

    station: str
    date: datetime.date
    gust: float | None
    rain: float | None


class WarningRow(NamedTuple):
    """One sea warning. A storm that came back has several."""

    name: str
    start: datetime.date
    end: datetime.date


class StormRow(NamedTuple):
    """One storm at a station."""

    station: str
    storm: StationStorm


WeatherRow = DayRow | WarningRow | StormRow


class UnfilledLoss(NamedTuple):
    """A storm's loss that waits for its station to give the gust, the rain or the date."""

    storm: Storm
    """Its date and the readings in `lacks` only hold their places."""
    when: When
    """As much of the date as the row gave."""
    lacks: tuple[str, ...]
    row: int
