"""Seeded points in the unit square. Written here because `scipy.stats.qmc` is slow to load."""

from functools import lru_cache
from typing import Literal

import numpy as np

from cropins_gui.stats.arrays import Floats

Sampling = Literal["sobol", "plain"]

BATCHES = 8
SOBOL_BITS = 12
PLAIN_DRAWS = 10_000


def sobol(bits: int, random: np.random.Generator) -> Floats:
    """Draw 2 × 2**bits points: the first two Sobol coordinates, with Owen's scrambling."""
    count = 1 << bits
    index = np.arange(count)
    cells = np.zeros((2, count), dtype=np.int64)
    direction = count >> 1
    for bit in range(bits):
        cells ^= np.outer([count >> (bit + 1), direction], (index >> bit) & 1)
        direction ^= direction >> 1
    scrambled = cells.copy()
    for depth in range(bits):
        # Each digit flips by a coin that belongs to the digits before it.
        coins = (random.random((2, 1 << depth)) < 0.5).astype(np.int64)
        flips = np.take_along_axis(coins, cells >> (bits - depth), axis=1)
        scrambled ^= flips << (bits - depth - 1)
    return np.asarray((scrambled + random.random((2, count))) / count)


@lru_cache(maxsize=4)
def unit_points(sampling: Sampling, seed: int) -> Floats:
    """Draw points in the unit square: 2 × batches × draws.

    The batches are independent, so their spread is the simulation error.
    """
    random = np.random.default_rng(seed)
    if sampling == "plain":
        points = random.random((2, BATCHES, PLAIN_DRAWS // BATCHES))
    else:
        points = np.stack([sobol(SOBOL_BITS, random) for _ in range(BATCHES)], axis=1)
    points.flags.writeable = False
    return points
