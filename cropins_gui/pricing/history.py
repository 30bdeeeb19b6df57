"""Yearly yields and prices, in kg/ha and dollars per kg, with western years."""

from __future__ import annotations

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from cropins_gui.i18n import Text
from cropins_gui.messages import Message, warning
from cropins_gui.pricing.weather import Station
from cropins_gui.stats.arrays import Floats

FEWEST_YEARS = 8
ADVISED_YEARS = 15
# The name of the price series that serves every region with none of its own.
SHARED_PRICE = "all"


def series_title(name: str) -> Text | str:
    """Return the name of a price series as it is shown."""
    return Text("Shared price") if name == SHARED_PRICE else name


@dataclass(frozen=True)
class Series:
    """Values by ascending year. A missing year is absent, never filled in."""

    years: tuple[int, ...] = ()
    values: tuple[float, ...] = ()

    @classmethod
    def of(cls, by_year: Mapping[int, float]) -> Series:
        """Make a series of values given by year, in any order."""
        years = sorted(by_year)
        return cls(tuple(map(int, years)), tuple(float(by_year[year]) for year in years))

    def by_year(self) -> dict[int, float]:
        return dict(zip(self.years, self.values, strict=True))

    def between(self, first: int, last: int) -> Series:
        return Series.of({y: value for y, value in self.by_year().items() if first <= y <= last})


@dataclass(frozen=True)
class Region:
    """One region over the years that have both its yield and its price."""

    name: str
    years: tuple[int, ...]
    yields: tuple[float, ...]
    prices: tuple[float, ...]

    @property
    def revenues(self) -> Floats:
        return np.asarray(np.multiply(self.yields, self.prices))

    def by_year(self) -> dict[int, tuple[float, float]]:
        """Return each year's yield and price."""
        return dict(zip(self.years, zip(self.yields, self.prices, strict=True), strict=True))


@dataclass(frozen=True)
class Storm:
    """One storm in one region. Wind is in m/s, rain in mm, loss and yield in kg/ha, area in ha."""

    region: str
    date: datetime.date
    wind: float
    rain: float
    loss: float
    full_yield: float | None = None
    area: float | None = None
    name: str = ""
    central_wind: float | None = None
    season: str = ""
    damaged_area: float | None = None
    loss_value: float | None = None
    """Dollars, over the whole region."""


@dataclass(frozen=True, eq=False)
class History:
    """All that was read. `price_of` names the price series that each region follows."""

    yields: Mapping[str, Series] = field(default_factory=dict)
    prices: Mapping[str, Series] = field(default_factory=dict)
    price_of: Mapping[str, str] = field(default_factory=dict)
    areas: Mapping[str, Series] = field(default_factory=dict)
    storms: tuple[Storm, ...] = ()
    synthetic: bool = False
    yield_only: bool = False
    """Every price is held at 1, so that a revenue is a yield. Such prices are never shown."""
    weather: Mapping[str, Station] = field(default_factory=dict)
    station_of: Mapping[str, str] = field(default_factory=dict)
    """The station in `weather` that stands for each region, if one does."""

    def without_prices(self) -> History:
        """Return the history with every price held at 1, for cover that pays on yield."""
        ones = Series.of({year: 1 for series in self.yields.values() for year in series.years})
        shared = dict.fromkeys(self.yields, SHARED_PRICE)
        return replace(self, prices={SHARED_PRICE: ones}, price_of=shared, yield_only=True)

    @cached_property
    def regions(self) -> Mapping[str, Region]:
        """Every region that has yields, in order of name, however few its years."""
        prices = {name: series.by_year() for name, series in self.prices.items()}
        regions = {}
        for name in sorted(self.yields):
            yields = self.yields[name].by_year()
            price = prices.get(self.price_of.get(name, ""), {})
            years = tuple(year for year in yields if year in price)
            regions[name] = Region(
                name, years, tuple(yields[y] for y in years), tuple(price[y] for y in years)
            )
        return regions

    @property
    def priceable(self) -> list[Region]:
        """The regions with enough years. `record_messages` says why the others are left out."""
        return [region for region in self.regions.values() if len(region.years) >= FEWEST_YEARS]

    def between(self, first: int, last: int) -> History:
        """Return the part of the history from the first of these years to the last."""

        def cut(series: Mapping[str, Series]) -> dict[str, Series]:
            return {name: values.between(first, last) for name, values in series.items()}

        return replace(
            self,
            yields=cut(self.yields),
            prices=cut(self.prices),
            areas=cut(self.areas),
            storms=tuple(storm for storm in self.storms if first <= storm.date.year <= last),
            weather={name: own.between(first, last) for name, own in self.weather.items()},
        )


def record_messages(history: History) -> list[Message]:
    """Say which regions have too short a record, in one message for each length."""
    by_length: dict[int, list[str]] = {}
    for region in history.regions.values():
        by_length.setdefault(len(region.years), []).append(region.name)
    messages = []
    for count, names in sorted(by_length.items()):
        if count < FEWEST_YEARS:
            messages.append(
                warning(
                    "too-few-years",
                    "{regions}: not priced. Years with all the figures that the cover needs: "
                    "{count}; at least {needed} are needed. Add more years.",
                    regions=names,
                    count=count,
                    needed=FEWEST_YEARS,
                )
            )
        elif count < ADVISED_YEARS:
            messages.append(
                warning(
                    "short-record",
                    "{regions}: only {count} years of data, so the rates are rough. "
                    "{advised} years or more are advised.",
                    regions=names,
                    count=count,
                    advised=ADVISED_YEARS,
                )
            )
    return messages
