"""One group's density as a shared density times a simple tilt, held on a grid."""

from dataclasses import dataclass

import numpy as np

from cropins_gui.stats.arrays import Floats

_POINTS = 801
_REACH = 8.0


@dataclass(frozen=True, eq=False)
class GridDensity:
    """A density that is known at the points of a grid."""

    x: Floats
    log_density: Floats
    """Up to a constant."""

    @property
    def density(self) -> Floats:
        heights = np.exp(self.log_density - self.log_density.max())
        return np.asarray(heights / np.trapezoid(heights, self.x))

    @property
    def mean(self) -> float:
        return float(np.trapezoid(self.x * self.density, self.x))

    @property
    def sd(self) -> float:
        return float(np.trapezoid((self.x - self.mean) ** 2 * self.density, self.x) ** 0.5)

    def quantile(self, probability: Floats) -> Floats:
        density = self.density
        cdf = np.append(0, np.cumsum((density[1:] + density[:-1]) / 2 * np.diff(self.x)))
        return np.asarray(np.interp(probability, cdf, self.x))


def normal_product(shared: GridDensity, sd: float) -> GridDensity:
    """Multiply the shared density by a normal one with mean 0. The result is narrower."""
    x = np.linspace(max(-_REACH * sd, shared.x[0]), min(_REACH * sd, shared.x[-1]), _POINTS)
    return GridDensity(x, np.interp(x, shared.x, shared.log_density) - (x / sd) ** 2 / 2)


def matched_tilt(shared: GridDensity, sd: float, seen: tuple[float, float]) -> GridDensity:
    """Tilt the shared density by exp(ax + bx²), so that it has mean 0 and this spread.

    A group wider than the shared density needs b > 0, which would outgrow any tail. So the tilt
    stays level outside `seen`, the range of the pooled data.
    """
    x = np.union1d(shared.x, normal_product(shared, sd).x)
    base = np.interp(x, shared.x, shared.log_density)
    log_widths = np.log(np.gradient(x))
    z, held = x / sd, np.clip(x, *seen) / sd
    tilts, moments = np.array([held, held**2]), np.array([z, z**2 - 1])

    def masses(weights: Floats) -> Floats:
        logs = base + log_widths + weights @ tilts
        heights = np.exp(logs - logs.max())
        return np.asarray(heights / heights.sum())

    weights = np.array([0.0, min((sd / shared.sd) ** 2 - 1, 0) / 2])
    for _ in range(100):
        mass = masses(weights)
        miss = moments @ mass
        if miss @ miss < 1e-16:
            break
        slopes = (moments * mass) @ (tilts.T - tilts @ mass)
        move = np.linalg.lstsq(slopes, -miss)[0]
        while np.linalg.norm(moments @ masses(weights + move)) > np.linalg.norm(miss):
            move /= 2
        weights = weights + move
    return GridDensity(x, base + weights @ tilts)
