"""The closed forms of each copula, unrotated. Arguments broadcast, so that batches cost one call.

Every function takes (u, v, theta, df), with u and v strictly inside (0, 1); only t reads df.
`conditional` is P(U ≤ u | V = v), the h-function, and `inverse` undoes it in its first argument.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.special import gammaln, ndtr, ndtri, stdtr, stdtrit

from cropins_gui.stats.arrays import Floats
from cropins_gui.stats.tabulate import NODES, SCORES, is_worth_tabulating, look_up, tabulated

# A number, or an array of one for each row.
Parameter = Any
Form = Callable[[Floats, Floats, Parameter, Parameter], Any]


@dataclass(frozen=True)
class CopulaFamily:
    """The formulas of one family of copulas."""

    log_density: Form
    cdf: Form
    conditional: Form
    inverse: Form
    tau: Callable[[float], float]
    theta_range: tuple[float, float]
    """Where the forms are accurate; fits and typed values stay inside it."""


@cache
def gauss_legendre(count: int) -> tuple[Floats, Floats]:
    """Give the nodes and weights of Gauss-Legendre quadrature on (0, 1)."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def _off_zero(theta: Parameter) -> Parameter:
    # Frank and Clayton are 0 ÷ 0 at independence; this close to it, they differ by 1e-8.
    return np.where(np.abs(theta) < 1e-7, 1e-7, theta)


def _elliptical_cdf(
    u: Floats, v: Floats, x: Floats, y: Floats, rho: Parameter, tail: Callable[[Floats], Floats]
) -> Any:
    """Integrate ∂C/∂ρ in from the nearer Fréchet bound (Genz 2004)."""
    sign = np.where(rho < 0, -1.0, 1.0)
    span = np.arccos(np.abs(rho))
    gap, product = (x - sign * y) ** 2, 2 * sign * x * y
    total = np.zeros(np.broadcast(gap, span).shape)
    for node, weight in zip(*gauss_legendre(40), strict=True):
        angle = span * node**3  # Crowds the nodes where the integrand turns sharply.
        distance = gap / np.sin(angle) ** 2 + product / (1 + np.cos(angle))
        total += 3 * node**2 * weight * tail(distance)
    bound = np.where(rho < 0, np.maximum(u + v - 1, 0), np.minimum(u, v))
    return bound - sign * span * total / (2 * np.pi)


def gaussian_log_density(x: Floats, y: Floats, rho: Parameter) -> Any:
    """Compute the Gaussian copula's log density at normal scores."""
    rest = 1 - rho**2
    return (2 * rho * x * y - rho**2 * (x * x + y * y)) / (2 * rest) - np.log(rest) / 2


def t_scores(u: Floats, df: Parameter) -> Floats:
    """Convert probabilities to quantiles of Student's t."""
    return np.sinh(tabulated(lambda p: np.arcsinh(stdtrit(df, p)), u))


def _t_chances(df: Parameter, x: Floats) -> Any:
    """The t distribution function. A long row reads its normal scores from a table over asinh x."""
    if not is_worth_tabulating(x):
        return stdtr(df, x)
    stretch = np.arcsinh(stdtrit(df, NODES[-1])) / SCORES[-1]
    table = -np.sign(SCORES) * ndtri(stdtr(df, -np.sinh(np.abs(SCORES) * stretch)))
    return ndtr(look_up(table, np.clip(np.arcsinh(x) / stretch, SCORES[0], SCORES[-1])))


def t_joint_term(squares: Floats, product: Floats, rho: Parameter, df: Parameter) -> Any:
    """Compute the part of the t copula's log density that depends on ρ, from x² + y² and xy."""
    rest = 1 - rho**2
    return -np.log(rest) / 2 - (df + 2) / 2 * np.log1p((squares - 2 * rho * product) / (df * rest))


def t_margin_term(x: Floats, y: Floats, df: Parameter) -> Any:
    """Compute the part of the t copula's log density that does not depend on ρ."""
    constant = gammaln(df / 2 + 1) + gammaln(df / 2) - 2 * gammaln((df + 1) / 2)
    return constant + (df + 1) / 2 * (np.log1p(x * x / df) + np.log1p(y * y / df))


def _t_log_density(u: Floats, v: Floats, rho: Parameter, df: Parameter) -> Any:
    x, y = t_scores(u, df), t_scores(v, df)
    return t_joint_term(x * x + y * y, x * y, rho, df) + t_margin_term(x, y, df)


def _t_cdf(u: Floats, v: Floats, rho: Parameter, df: Parameter) -> Any:
    x, y = t_scores(u, df), t_scores(v, df)
    return _elliptical_cdf(u, v, x, y, rho, lambda far: np.exp(-df / 2 * np.log1p(far / df)))


def _t_spread(y: Floats, rho: Parameter, df: Parameter) -> Any:
    return np.sqrt((df + y * y) * (1 - rho**2) / (df + 1))


def _t_conditional(u: Floats, v: Floats, rho: Parameter, df: Parameter) -> Any:
    y = t_scores(v, df)
    return stdtr(df + 1, (t_scores(u, df) - rho * y) / _t_spread(y, rho, df))


def _t_inverse(w: Floats, v: Floats, rho: Parameter, df: Parameter) -> Any:
    y = t_scores(v, df)
    return _t_chances(df, rho * y + t_scores(w, df + 1) * _t_spread(y, rho, df))


def _frank_core(u: Floats, v: Floats, theta: Parameter) -> Any:
    # The textbook's difference, rearranged into two terms of one sign so that nothing cancels.
    first = np.exp(-theta * u) * np.expm1(-theta * v)
    return first + np.exp(-theta * v) * np.expm1(-theta * (1 - v))


def _frank_log_density(u: Floats, v: Floats, theta: Parameter, _: Parameter) -> Any:
    theta = _off_zero(theta)
    return np.log(-theta * np.expm1(-theta) / _frank_core(u, v, theta) ** 2) - theta * (u + v)


def _frank_cdf(u: Floats, v: Floats, theta: Parameter, _: Parameter) -> Any:
    theta = _off_zero(theta)
    return -np.log(_frank_core(u, v, theta) / np.expm1(-theta)) / theta


def _frank_conditional(u: Floats, v: Floats, theta: Parameter, _: Parameter) -> Any:
    theta = _off_zero(theta)
    return np.exp(-theta * v) * np.expm1(-theta * u) / _frank_core(u, v, theta)


def _frank_inverse(w: Floats, v: Floats, theta: Parameter, _: Parameter) -> Any:
    theta = _off_zero(theta)
    rest = (1 - w) * np.exp(-theta * v)
    return np.log((w + rest) / (w * np.exp(-theta) + rest)) / theta


def _frank_tau(theta: float) -> float:
    if abs(theta) < 1e-3:
        return theta / 9
    nodes, weights = gauss_legendre(64)
    half = theta * nodes / 2
    return float(4 / theta * np.sum(weights * (half / np.tanh(half) - 1)))


def clayton_log_sum(a: Floats, b: Floats, theta: Parameter) -> Any:
    """Compute log(u^−θ + v^−θ − 1) from a = −log u and b = −log v.

    It is NaN outside a negative θ's support.
    """
    excess = np.expm1(theta * a) + np.expm1(theta * b)
    return np.log1p(np.where(excess > -1, excess, np.nan))


def clayton_log_density(a: Floats, b: Floats, theta: Parameter) -> Any:
    """Compute Clayton's log density from a = −log u and b = −log v."""
    theta = _off_zero(theta)
    joint = (2 + 1 / theta) * clayton_log_sum(a, b, theta)
    return np.fmax(np.log1p(theta) + (1 + theta) * (a + b) - joint, -np.inf)


def _clayton_cdf(u: Floats, v: Floats, theta: Parameter, _: Parameter) -> Any:
    theta = _off_zero(theta)
    return np.fmax(np.exp(-clayton_log_sum(-np.log(u), -np.log(v), theta) / theta), 0)


def _clayton_conditional(u: Floats, v: Floats, theta: Parameter, _: Parameter) -> Any:
    theta, b = _off_zero(theta), -np.log(v)
    joint = (1 + 1 / theta) * clayton_log_sum(-np.log(u), b, theta)
    return np.fmax(np.exp((1 + theta) * b - joint), 0)


def _clayton_inverse(w: Floats, v: Floats, theta: Parameter, _: Parameter) -> Any:
    theta = _off_zero(theta)
    excess = np.exp(-theta * np.log(v)) * np.expm1(-theta / (1 + theta) * np.log(w))
    return np.exp(-np.log1p(excess) / theta)


def _gumbel_log_norm(log_a: Floats, log_b: Floats, theta: Parameter) -> Any:
    return np.maximum(log_a, log_b) + np.log1p(np.exp(-theta * np.abs(log_a - log_b))) / theta


def gumbel_log_density(a: Floats, b: Floats, theta: Parameter) -> Any:
    """Compute Gumbel's log density from a = −log u and b = −log v."""
    log_a, log_b = np.log(a), np.log(b)
    log_norm = _gumbel_log_norm(log_a, log_b, theta)
    norm = np.exp(log_norm)
    powers = (theta - 1) * (log_a + log_b) + (1 - 2 * theta) * log_norm
    return a + b - norm + powers + np.log(norm + (theta - 1))


def _gumbel_cdf(u: Floats, v: Floats, theta: Parameter, _: Parameter) -> Any:
    return np.exp(-np.exp(_gumbel_log_norm(np.log(-np.log(u)), np.log(-np.log(v)), theta)))


def _gumbel_conditional(u: Floats, v: Floats, theta: Parameter, _: Parameter) -> Any:
    b = -np.log(v)
    log_norm = _gumbel_log_norm(np.log(-np.log(u)), np.log(b), theta)
    return np.exp(b - np.exp(log_norm) + (theta - 1) * (np.log(b) - log_norm))


def _gumbel_inverse(w: Floats, v: Floats, theta: Parameter, _: Parameter) -> Any:
    # Solve b·(eˢ − 1) + (θ − 1)·s = −log w. It is convex, so Newton from above cannot overshoot.
    b, target, excess = -np.log(v), -np.log(w), np.maximum(theta - 1, 1e-12)
    s = np.minimum(np.log1p(target / b), target / excess)
    for _step in range(6):
        grown = b * np.expm1(s)
        s = s - (grown + excess * s - target) / (grown + b + excess)
    return np.exp(-b * np.exp(np.log(np.expm1(theta * s)) / theta))


def _elliptical_tau(rho: float) -> float:
    return float(2 / np.pi * np.arcsin(rho))


COPULA_FAMILIES = {
    "independence": CopulaFamily(
        log_density=lambda u, v, theta, _: 0 * u * v,
        cdf=lambda u, v, theta, _: u * v,
        conditional=lambda u, v, theta, _: u + 0 * v,
        inverse=lambda w, v, theta, _: w + 0 * v,
        tau=lambda theta: 0.0,
        theta_range=(0.0, 0.0),
    ),
    "gaussian": CopulaFamily(
        log_density=lambda u, v, rho, _: gaussian_log_density(ndtri(u), ndtri(v), rho),
        cdf=lambda u, v, rho, _: _elliptical_cdf(
            u, v, ndtri(u), ndtri(v), rho, lambda far: np.exp(-far / 2)
        ),
        conditional=lambda u, v, rho, _: ndtr((ndtri(u) - rho * ndtri(v)) / np.sqrt(1 - rho**2)),
        inverse=lambda w, v, rho, _: ndtr(rho * ndtri(v) + np.sqrt(1 - rho**2) * ndtri(w)),
        tau=_elliptical_tau,
        theta_range=(-0.999, 0.999),
    ),
    "t": CopulaFamily(
        _t_log_density, _t_cdf, _t_conditional, _t_inverse, _elliptical_tau, (-0.999, 0.999)
    ),
    "frank": CopulaFamily(
        _frank_log_density, _frank_cdf, _frank_conditional, _frank_inverse, _frank_tau, (-100, 100)
    ),
    "clayton": CopulaFamily(
        log_density=lambda u, v, theta, _: clayton_log_density(-np.log(u), -np.log(v), theta),
        cdf=_clayton_cdf,
        conditional=_clayton_conditional,
        inverse=_clayton_inverse,
        tau=lambda theta: theta / (theta + 2),
        theta_range=(-0.95, 28),
    ),
    "gumbel": CopulaFamily(
        log_density=lambda u, v, theta, _: gumbel_log_density(-np.log(u), -np.log(v), theta),
        cdf=_gumbel_cdf,
        conditional=_gumbel_conditional,
        inverse=_gumbel_inverse,
        tau=lambda theta: 1 - 1 / theta,
        theta_range=(1, 50),
    ),
}
