"""Smooth functions of normal scores, computed at a few even nodes and read off between them."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from cropins_gui.stats.arrays import Floats


def stencil(nodes: Floats, points: Floats, order: int) -> tuple[NDArray[np.intp], Floats]:
    """Find the `order` evenly spaced nodes around each point, and their Lagrange weights.

    Both lie along a new last axis.
    """
    place = (points - nodes[0]) / (nodes[1] - nodes[0])
    first = np.clip(np.floor(place + 1 - order / 2), 0, len(nodes) - order).astype(np.intp)
    weights = np.ones((order, *place.shape))
    for own, other in permutations(range(order), 2):
        weights[own] *= (place - first - other) / (own - other)
    return first[..., None] + np.arange(order), np.moveaxis(weights, 0, -1)


def interpolation_matrix(nodes: Floats, points: Floats, order: int = 6) -> Floats:
    """Make the matrix, points × nodes, that takes values at the nodes to the points."""
    matrix = np.zeros((len(points), len(nodes)))
    np.put_along_axis(matrix, *stencil(nodes, points, order), axis=1)
    return matrix


def read_rows(nodes: Floats, tables: Floats, points: Floats) -> Floats:
    """Interpolate each row of `tables` linearly at its own points; level beyond the ends."""
    place = np.clip((points - nodes[0]) / (nodes[1] - nodes[0]), 0, len(nodes) - 1 - 1e-9)
    cells = place.astype(np.intp)
    place -= cells
    cells += np.arange(len(tables))[:, None] * len(nodes)
    place *= np.diff(tables.ravel()).take(cells)
    return np.asarray(place + tables.take(cells))


@dataclass(frozen=True, eq=False)
class Places:
    """Where some points lie in a square table, so that many tables can be read there."""

    cells: NDArray[np.intp]
    down: Floats
    across: Floats

    @classmethod
    def among(cls, nodes: Floats, rows: Floats, columns: Floats) -> "Places":
        (row, down), (column, across) = (stencil(nodes, own, 2) for own in (rows, columns))
        return cls(row[..., 0] * len(nodes) + column[..., 0], down[..., 1], across[..., 1])

    def read(self, table: Floats) -> Floats:
        """By straight lines between the four nearest nodes."""
        flat = table.ravel()

        def along_row(start: int) -> Floats:
            left, right = flat[start:].take(self.cells), flat[start + 1 :].take(self.cells)
            right -= left
            right *= self.across
            right += left
            return right

        upper, lower = along_row(0), along_row(len(table))
        lower -= upper
        lower *= self.down
        lower += upper
        return lower
