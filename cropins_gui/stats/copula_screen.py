"""Choose a copula for each of many samples, from tables. For the bootstrap.

It is the choice that `copula_fit` makes, to a small part of the sampling error of τ, and far
sooner. Log densities and distribution functions are tabulated once over each
family's parameter, so a sample's whole likelihood curve is a sum of rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from cropins_gui.stats.arrays import Floats
from cropins_gui.stats.copula_families import COPULA_FAMILIES
from cropins_gui.stats.copula_fit import DF_RANGE, Empirical
from cropins_gui.stats.copulas import ROTATING, ROTATIONS, Copula
from cropins_gui.stats.interpolation import interpolation_matrix, stencil
from cropins_gui.stats.tabulate import clipped_probability

Rows = NDArray[np.intp]

_SCORES = np.linspace(-4.5, 4.5, 151)
_COARSE_SCORES = np.linspace(-3, 3, 31)
_DFS = 1 / np.linspace(1 / DF_RANGE[1], 1 / DF_RANGE[0], 5)


@dataclass(frozen=True, eq=False)
class _Scale:
    """Even steps of a strength, on which a family's log-likelihood is smooth."""

    family: str
    nodes: Floats

    def theta(self, strength: Floats) -> Floats:
        stretched = np.sinh(strength)
        link = {"frank": np.sinh, "clayton": np.expm1, "gumbel": np.exp}.get(self.family, np.tanh)
        low, high = COPULA_FAMILIES[self.family].theta_range
        return np.asarray(np.clip(link(stretched), low, high))

    @property
    def dfs(self) -> Floats:
        return _DFS if self.family == "t" else np.zeros(1)

    def members(self) -> Copula:
        """Along two last axes: df and strength."""
        return Copula(self.family, self.theta(self.nodes), self.dfs[:, None])

    @cached_property
    def finely(self) -> tuple[Floats, Floats, Rows, Floats]:
        """The strengths that can be chosen, the matrix to them from the nodes, and its stencil."""
        strengths = np.linspace(self.nodes[0], self.nodes[-1], 12 * (len(self.nodes) - 1) + 1)
        return (
            strengths,
            interpolation_matrix(self.nodes, strengths).T,
            *stencil(self.nodes, strengths, 4),
        )


_SCALES = {
    "gaussian": _Scale("gaussian", np.linspace(-2.05, 2.05, 21)),
    "t": _Scale("t", np.linspace(-2.05, 2.05, 21)),
    "frank": _Scale("frank", np.linspace(-2.37, 2.37, 25)),
    "clayton": _Scale("clayton", np.linspace(0, 1.93, 13)),
    "gumbel": _Scale("gumbel", np.linspace(0, 2.07, 16)),
}


@cache
def _log_densities(family: str) -> NDArray[np.float32]:
    """Pair of scores × df × strength."""
    u = ndtr(_SCORES)[:, None, None]
    with np.errstate(all="ignore"):
        table = _SCALES[family].members().log_density(u[:, None], u)
    return np.fmax(table, -1e4).astype(np.float32).reshape(-1, *table.shape[2:])


@cache
def _distributions(family: str) -> Floats:
    """df × strength × score × score."""
    u = ndtr(_COARSE_SCORES)[:, None, None]
    return np.moveaxis(_SCALES[family].members().cdf(u[:, None], u), (0, 1), (2, 3))


@lru_cache(maxsize=25)
def _distributions_at_ranks(family: str, count: int) -> NDArray[np.float32]:
    matrix = interpolation_matrix(_COARSE_SCORES, ndtri((np.arange(count) + 0.5) / count))
    return np.ascontiguousarray(matrix @ _distributions(family) @ matrix.T, dtype=np.float32)


def choose_copulas(
    u: Floats, v: Floats, empirical: Empirical, families: Sequence[str]
) -> list[tuple[Rows, Copula]]:
    """Choose a copula for each row of a bootstrap.

    Each candidate comes with the rows that chose it, and its parameters as a column for them.

    `empirical` is the centred empirical copula.
    """
    count = u.shape[1]
    step = _SCORES[1] - _SCORES[0]
    cells = _nearest(
        (ndtri(clipped_probability(np.array([u, v]))) - _SCORES[0]) / step, len(_SCORES)
    )
    ranks = _nearest(np.array([empirical.u, empirical.v]) * count - 0.5, count)
    candidates, distances = [], []
    for family in families:
        if family == "independence":
            candidates.append(Copula(family, np.zeros(len(u)), np.zeros(len(u))))
            distances.append(empirical.distance(Copula()))
            continue
        for rotation in ROTATIONS if family in ROTATING else (0,):
            fitted, distance = _fit(family, rotation, cells, ranks, empirical)
            candidates.append(fitted)
            distances.append(distance)
    choices = np.argmin(distances, axis=0)
    return [
        (rows, Copula(own.family, own.theta[rows, None], own.df[rows, None], own.rotation))
        for position, own in enumerate(candidates)
        if len(rows := np.flatnonzero(choices == position))
    ]


def _nearest(places: Floats, count: int) -> Rows:
    return np.asarray(np.clip(np.rint(places), 0, count - 1), dtype=np.intp)


def _fit(
    family: str, rotation: int, cells: Rows, ranks: Rows, empirical: Empirical
) -> tuple[Copula, Floats]:
    """Each row's likeliest member, and its distance from the empirical copula."""
    scale, count = _SCALES[family], ranks.shape[2]
    mirror_u, mirror_v = Copula(rotation=rotation).mirrors

    def unrotated(places: Rows, size: int) -> Rows:
        first = size - 1 - places[0] if mirror_u else places[0]
        return np.asarray(first * size + (size - 1 - places[1] if mirror_v else places[1]))

    logliks = _log_densities(family).take(unrotated(cells, len(_SCORES)).T, axis=0).sum(axis=0)
    strengths, between, around, weights = scale.finely
    heights = logliks.reshape(-1, len(scale.nodes)) @ between
    df, best = np.divmod(heights.reshape(len(logliks), -1).argmax(axis=1), len(strengths))

    tables = (df[:, None] * len(scale.nodes) + around[best]) * count**2
    near = _distributions_at_ranks(family, count).take(
        tables[:, :, None] + unrotated(ranks, count)[:, None]
    )
    mass = np.einsum("rn,rny->ry", weights[best], near)
    first, second = (ranks + 0.5) / count
    if mirror_u:
        mass = (1 - second if mirror_v else second) - mass
    if mirror_v:
        mass = first - mass
    distance = ((mass - empirical.heights) ** 2).sum(axis=1)
    collapsed = (best == 0) & (family in ROTATING)
    fitted = Copula(family, scale.theta(strengths[best]), scale.dfs[df], rotation)
    return fitted, distance + 1e6 * collapsed
