"""What a storm that has just passed will cost each region: an estimate, which settles nothing."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.history import History
from cropins_gui.pricing.recommended.forecast import Forecast
from cropins_gui.pricing.typhoon.charged import RegionRate
from cropins_gui.pricing.typhoon.cover import TyphoonTerms
from cropins_gui.pricing.typhoon.shared import SharedFunction, storm_regressors
from cropins_gui.pricing.weather import StationStorm
from cropins_gui.stats.arrays import Floats

# A lattice of even points in three dimensions: the price, the rest of the year, and this storm.
_POINTS = (np.outer([1, 1210, 1542], np.arange(4093)) % 4093 + 0.5) / 4093


@dataclass(frozen=True, eq=False)
class StormEstimate:
    """One storm in one region. Losses are shares of the crop; the range holds 90% of them."""

    gust: float
    rain: float
    mean: float
    low: float
    high: float
    threshold_chance: float
    """The chance that the loss reaches the payment threshold of typhoon cover."""
    beyond_record: bool
    """Whether the gust or the rain is greater than any in the region's record."""
    shares: Floats
    """Equally likely losses."""

    def claim_chances(
        self, forecast: Forecast, contract: Contract, baseline: float
    ) -> dict[float, float]:
        """Return the chance that each level pays, if the year is otherwise an ordinary one."""
        disaster = forecast.disasters.chance
        ordinary = forecast.draw(_POINTS[0], disaster + (1 - disaster) * _POINTS[1])
        paying = contract.loss_costs(baseline, ordinary * (1 - self.shares)) > 0
        return dict(zip(contract.levels, paying.mean(axis=0).tolist(), strict=True))


def estimate_storm(
    function: SharedFunction, rate: RegionRate, gust: float, rain: float
) -> StormEstimate:
    """Estimate a region's loss in a storm of this gust and rain."""
    region, storm = rate.region, storm_regressors(gust, rain)
    shares = function.share_quantiles(region, storm, _POINTS[2])
    low, high = function.share_quantiles(region, storm, [0.05, 0.95]).tolist()
    threshold = np.array([max(rate.terms.deductible, 1e-9)])
    return StormEstimate(
        gust,
        rain,
        float(function.mean_shares(region, storm)[0]),
        low,
        high,
        float(function.chances_above(region, storm, threshold)[0, 0]),
        bool((storm > rate.regressors.max(axis=0, initial=-np.inf)).any()),
        shares,
    )


def recorded_storms(history: History) -> Mapping[str, Mapping[str, StationStorm]]:
    """Return each storm at each station that stands for a region, the latest storm first."""
    found: dict[str, dict[str, StationStorm]] = {}
    stations = sorted(set(history.station_of.values()))
    pairs = [(storm, name) for name in stations for storm in history.weather[name].storms]
    for storm, name in sorted(pairs, key=lambda pair: pair[0].date, reverse=True):
        found.setdefault(storm.key, {}).setdefault(name, storm)
    return found


def what_if_readings(history: History, terms: TyphoonTerms) -> dict[str, tuple[float, float]]:
    """Return each region's gust and rain in the storm on record that the terms name.

    A region whose station did not read both is absent.
    """
    at = recorded_storms(history).get(terms.what_if_storm, {})
    return {
        region: (storm.gust, storm.rain)
        for region, station in history.station_of.items()
        if (storm := at.get(station)) and storm.gust is not None and storm.rain is not None
    }
