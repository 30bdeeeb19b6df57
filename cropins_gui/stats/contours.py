"""Contour lines of a surface on a square grid."""

import numpy as np

from cropins_gui.stats.arrays import Floats


def contour_segments(grid: Floats, heights: Floats, level: float) -> Floats:
    """Trace `level` as short segments: their x and y (2 × points), with a NaN after each.

    `heights[i, j]` stands at (grid[i], grid[j]). Each cell is cut into two triangles, so that a
    contour enters and leaves it just once.
    """
    nodes = np.array([*np.meshgrid(grid, grid, indexing="ij"), heights - level])
    first, last = nodes[:, :-1, :-1], nodes[:, 1:, 1:]
    halves = [np.stack([first, own, last], -1) for own in (nodes[:, 1:, :-1], nodes[:, :-1, 1:])]
    starts = np.stack(halves, axis=1).reshape(3, -1, 3)
    ends = np.roll(starts, 1, axis=-1)
    crossed = (starts[2] > 0) != (ends[2] > 0)
    start, end = starts[:, crossed], ends[:, crossed]
    points = (start + (end - start) * start[2] / (start[2] - end[2]))[:2].reshape(2, -1, 2)
    breaks = np.full((*points.shape[:2], 1), np.nan)
    return np.concatenate([points, breaks], axis=-1).reshape(2, -1)
