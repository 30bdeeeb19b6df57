"""A copula with its parameters and rotation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cropins_gui.stats.arrays import Floats
from cropins_gui.stats.copula_families import COPULA_FAMILIES, Parameter, gauss_legendre
from cropins_gui.stats.tabulate import clipped_probability

ROTATIONS = (0, 90, 180, 270)
ROTATING = ("clayton", "gumbel")
COPULA_PARAMETERS: dict[str, tuple[str, ...]] = {
    "independence": (),
    "gaussian": ("theta",),
    "t": ("theta", "df"),
    "frank": ("theta",),
    "clayton": ("theta", "rotation"),
    "gumbel": ("theta", "rotation"),
}


@dataclass(frozen=True)
class Copula:
    """Rotation by 90° mirrors u, by 270° mirrors v, and by 180° both, as in vinecopulib.

    `theta` is the correlation of a Gaussian or t copula. `theta` and `df` may be columns, with one
    value for each row of the arguments.
    """

    family: str = "independence"
    theta: Parameter = 0.0
    df: Parameter = 0.0
    rotation: int = 0

    @classmethod
    def with_tau(cls, family: str, tau: float) -> Copula:
        """The member with this Kendall's τ, or the nearest. A t has 4 degrees of freedom."""
        rotation = 90 if tau < 0 and family in ROTATING else 0
        forms = COPULA_FAMILIES[family]
        low, high = forms.theta_range
        for _ in range(50):
            middle = (low + high) / 2
            too_weak = forms.tau(middle) < (-tau if rotation else tau)
            low, high = (middle, high) if too_weak else (low, middle)
        return cls(family, (low + high) / 2, 4.0 if family == "t" else 0.0, rotation)

    @property
    def named(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in COPULA_PARAMETERS[self.family]}

    @property
    def mirrors(self) -> tuple[bool, bool]:
        return self.rotation in (90, 180), self.rotation in (180, 270)

    def unrotated(self, u: ArrayLike, v: ArrayLike) -> tuple[Floats, Floats]:
        first, second = (
            clipped_probability(np.asarray(u, dtype=float)),
            clipped_probability(np.asarray(v, dtype=float)),
        )
        mirror_u, mirror_v = self.mirrors
        return 1 - first if mirror_u else first, 1 - second if mirror_v else second

    def log_density(self, u: ArrayLike, v: ArrayLike) -> Floats:
        form = COPULA_FAMILIES[self.family].log_density
        return np.asarray(form(*self.unrotated(u, v), self.theta, self.df))

    def density(self, u: ArrayLike, v: ArrayLike) -> Floats:
        return np.exp(self.log_density(u, v))

    def cdf(self, u: ArrayLike, v: ArrayLike) -> Floats:
        first, second = self.unrotated(u, v)
        mass = COPULA_FAMILIES[self.family].cdf(first, second, self.theta, self.df)
        mirror_u, mirror_v = self.mirrors
        if mirror_u:
            mass, first = second - mass, 1 - first
        return np.asarray(first - mass if mirror_v else mass)

    def conditional(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """The h-function, P(U ≤ u | V = v)."""
        form = COPULA_FAMILIES[self.family].conditional
        chance = form(*self.unrotated(u, v), self.theta, self.df)
        return clipped_probability(1 - chance if self.mirrors[0] else chance)

    def inverse(self, w: ArrayLike, v: ArrayLike) -> Floats:
        """The u whose `conditional` is w. With w and v independent uniforms, (u, v) is a draw."""
        u = COPULA_FAMILIES[self.family].inverse(*self.unrotated(w, v), self.theta, self.df)
        return clipped_probability(1 - u if self.mirrors[0] else u)

    @property
    def tau(self) -> float:
        tau = COPULA_FAMILIES[self.family].tau(self.theta)
        return -tau if self.rotation in (90, 270) else tau

    @property
    def rho(self) -> float:
        """Spearman's ρ, as 12·Cov(U, V) by quadrature."""
        nodes, weights = gauss_legendre(96)
        mean_u = (self.inverse(nodes, nodes[:, None]) * weights).sum(axis=1)
        return float(12 * np.sum(weights * (nodes - 0.5) * (mean_u - 0.5)))
