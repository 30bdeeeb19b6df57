"""What the two shared loss functions have in common.

Each gives the chance that a storm takes more than a share of a region's crop. Means, paid losses
and ranges all follow from that one curve.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from cropins_gui.pricing.weather import Station, StationStorm
from cropins_gui.stats.arrays import Floats

# The storm against which others are measured, in m/s and mm.
USUAL_GUST, USUAL_RAIN = 30.0, 200.0
LARGEST_ERROR_RATIO = 0.95
"""Above this, the weather predicts unseen years too little better than nothing does."""

_LEAST_SHARE = 1e-5
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(48)
_SHARES = np.append(0, np.geomspace(_LEAST_SHARE, 1, 600))


@dataclass(frozen=True)
class HeldOutYear:
    """One year's share of the crop lost, and what a fit to the other years predicts for it."""

    year: int
    actual: float
    predicted: float
    gain: float
    """How far the weather lowers the year's squared errors, on the scale of the error ratio."""


@dataclass(frozen=True, eq=False)
class SharedFunction(ABC):
    """One loss function for all regions, with the proof of how well it predicts."""

    model: ClassVar[str]
    regions: tuple[str, ...]
    coefficients: Floats
    """The intercept, and the elasticities of gust and of rain."""
    t_values: Floats
    wrong_signs: tuple[bool, bool]
    """Whether the losses fall as gust rises, and as rain does. That slope is then held at 0."""
    error_ratio: float
    """The RMSE on years left out in turn, over that of the same model without the weather."""
    held_out: tuple[HeldOutYear, ...]

    @property
    def predicts(self) -> bool:
        """Whether it does well enough on unseen years for anything to be charged by it."""
        return self.error_ratio <= LARGEST_ERROR_RATIO

    @property
    def deciding_year(self) -> int | None:
        """The year that gives most of what the weather gains, if it predicts and one year does."""
        best = max(self.held_out, key=lambda own: own.gain)
        decides = self.predicts and 2 * best.gain > sum(own.gain for own in self.held_out)
        return best.year if decides else None

    @abstractmethod
    def chances_above(self, region: str, regressors: Floats, shares: Floats) -> Floats:
        """Return, as storms × shares, the chance that a storm takes at least that share."""

    def mean_shares(
        self, region: str, regressors: Floats, threshold: float = 0.0, most: float = 1.0
    ) -> Floats:
        """Return each storm's mean share lost, counted from `threshold` and only up to `most`."""
        low = min(max(threshold, _LEAST_SHARE), most)
        # The mean of a positive amount is the area under its chance of being exceeded.
        half = np.log(most / low) / 2
        shares = low * np.exp(half * (_NODES + 1))
        chances = self.chances_above(region, regressors, np.append(max(threshold, low), shares))
        return np.asarray(low * chances[:, 0] + chances[:, 1:] @ (half * shares * _NODE_WEIGHTS))

    def typical_loss(self, region: str, regressors: Floats, full_yield: float) -> float:
        """Return the paper's figure in kg/ha: the exponential of the storms' mean log loss."""
        half = np.log(full_yield) / 2
        chances = self.chances_above(region, regressors, np.exp(half * (_NODES - 1)))
        return float(np.exp(half * np.sum(chances @ _NODE_WEIGHTS) / max(len(chances), 1)))

    def share_quantiles(self, region: str, regressors: Floats, chances: ArrayLike) -> Floats:
        """Return the shares that one storm's loss stays under with these chances."""
        below = 1 - self.chances_above(region, regressors, _SHARES[1:])[0]
        return np.asarray(np.interp(np.asarray(chances, dtype=float), below, _SHARES[1:], left=0))


def storm_regressors(gusts: ArrayLike, rains: ArrayLike) -> Floats:
    """Return, as storms × 2, the logs of gust and rain against the usual storm's."""
    readings = np.column_stack(np.broadcast_arrays(gusts, rains))
    return np.asarray(np.log(np.maximum(readings, 1.0) / [USUAL_GUST, USUAL_RAIN]))


def station_regressors(station: Station, storms: Sequence[StationStorm]) -> Floats:
    """Return the regressors of a station's storms. An unknown reading takes its median."""
    gust = _median([storm.gust for storm in station.storms], USUAL_GUST)
    rain = _median([storm.rain for storm in station.storms], USUAL_RAIN)
    return storm_regressors(
        [gust if storm.gust is None else storm.gust for storm in storms],
        [rain if storm.rain is None else storm.rain for storm in storms],
    )


def _median(readings: Sequence[float | None], otherwise: float) -> float:
    return float(np.median([own for own in readings if own is not None] or [otherwise]))
