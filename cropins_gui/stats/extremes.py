"""The upper tail of a sample, and the sum of a Poisson number of amounts."""

from dataclasses import dataclass

import numpy as np

from cropins_gui.stats.arrays import Floats

FEWEST_VALUES = 10
_TAIL_SHARE, _FEWEST_IN_TAIL = 0.25, 5
# Gusts and rainfalls have tails near the exponential, whose shape is 0. The grid steps over 0.
_SHAPES, _SHAPE_PRIOR_SD = np.linspace(-0.6, 0.6, 60), 0.15
_STEPS = 200


@dataclass(frozen=True, eq=False)
class Tail:
    """Generalised Pareto laws of the values above `threshold`, drawn from their posterior."""

    threshold: float
    scales: Floats
    shapes: Floats

    def chance_of_reaching(self, value: float) -> Floats:
        """Return, for each law, the chance that a value above the threshold reaches this one."""
        base = 1 + self.shapes * max(value - self.threshold, 0) / self.scales
        return np.where(base > 0, np.maximum(base, 1e-12) ** (-1 / self.shapes), 0.0)


def fit_tail(values: Floats, draws: int, random: np.random.Generator) -> Tail | None:
    """Fit the highest quarter of the values. None if they are too few, or nearly all alike."""
    if len(values) < FEWEST_VALUES:
        return None
    count = max(round(_TAIL_SHARE * len(values)), _FEWEST_IN_TAIL)
    threshold = float(np.sort(values)[-count - 1])
    excesses = values[values > threshold] - threshold
    if len(excesses) < _FEWEST_IN_TAIL - 2:
        return None
    # The prior of the scale is even in its log, and the grid reaches five standard errors.
    logs = np.linspace(-7, 7, 81) / np.sqrt(len(excesses))
    scales, shapes = (own.ravel() for own in np.meshgrid(excesses.mean() * np.exp(logs), _SHAPES))
    bases = 1 + np.outer(shapes / scales, excesses)
    posterior = -(1 + 1 / shapes) * np.log(np.maximum(bases, 1e-300)).sum(axis=1)
    posterior -= len(excesses) * np.log(scales) + (shapes / _SHAPE_PRIOR_SD) ** 2 / 2
    posterior[(bases <= 0).any(axis=1)] = -np.inf
    below = np.cumsum(np.exp(posterior - posterior.max()))
    chosen = np.searchsorted(below, below[-1] * (random.permutation(draws) + 0.5) / draws)
    return Tail(threshold, scales[chosen], shapes[chosen])


def capped_poisson_mean(amounts: Floats, rates: Floats) -> Floats:
    """Return, for each row of `rates`, the mean of a sum of amounts that is capped at 1.

    Each amount, from 0 to 1, comes a Poisson number of times at its rate. This is Panjer's
    recursion on a grid; an amount between two nodes is split between them, keeping its mean.
    """
    nodes = np.arange(1, _STEPS + 1)
    at_nodes = rates @ np.maximum(1 - np.abs(amounts[:, None] * _STEPS - nodes), 0)
    chances = np.zeros((len(rates), _STEPS))
    chances[:, 0] = np.exp(-at_nodes.sum(axis=1))
    used = np.flatnonzero(at_nodes.any(axis=0))
    for total in range(1, _STEPS):
        own = used[used < total]
        chances[:, total] = (at_nodes[:, own] * chances[:, total - 1 - own]) @ nodes[own] / total
    return np.asarray(np.maximum(1 - chances @ (1 - np.arange(_STEPS) / _STEPS), 0))
