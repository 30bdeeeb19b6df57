"""Fit copulas by maximum likelihood and choose among them, for many samples (rows) at once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray
from scipy.special import ndtri, stdtrit

from cropins_gui.stats import copula_families as forms
from cropins_gui.stats.arrays import Floats
from cropins_gui.stats.copulas import ROTATING, ROTATIONS, Copula
from cropins_gui.stats.optimise import maximise
from cropins_gui.stats.tabulate import NODES, look_up

DF_RANGE = (2.0, 50.0)
_WEAKEST = 2e-4
_CORRELATIONS = np.sinh(np.linspace(-1, 1, 14) * np.arcsinh(np.arctanh(0.999)))
_FREE_PARAMETERS = {"independence": 0, "t": 2}


@dataclass(frozen=True)
class CopulaFit:
    """A fitted copula, and how well it fits."""

    copula: Copula
    loglik: float
    distance: float
    """The sum of squared differences from the empirical copula (Cramér-von Mises)."""
    collapsed: bool = False
    """The data lean the other way, so this rotation has shrunk to independence."""

    @property
    def aic(self) -> float:
        return 2 * _FREE_PARAMETERS.get(self.copula.family, 1) - 2 * self.loglik

    @property
    def df_on_bound(self) -> bool:
        low, high = DF_RANGE
        return self.copula.family == "t" and not low + 1e-6 < self.copula.df < high - 1e-6


@dataclass(frozen=True, eq=False)
class CopulaBatch:
    """One family and rotation, fitted to each row."""

    family: str
    rotation: int
    theta: Floats
    df: Floats
    loglik: Floats
    distance: Floats
    collapsed: NDArray[np.bool_]

    def __getitem__(self, row: int) -> CopulaFit:
        copula = Copula(self.family, float(self.theta[row]), float(self.df[row]), self.rotation)
        loglik, distance = float(self.loglik[row]), float(self.distance[row])
        return CopulaFit(copula, loglik, distance, bool(self.collapsed[row]))

    def of_rows(self, rows: NDArray[np.intp]) -> Copula:
        return Copula(self.family, self.theta[rows, None], self.df[rows, None], self.rotation)


@dataclass(frozen=True, eq=False)
class Empirical:
    """The empirical copula at the sample's own ranks."""

    u: Floats
    v: Floats
    heights: Floats

    def distance(self, copula: Copula) -> Floats:
        return np.asarray(((copula.cdf(self.u, self.v) - self.heights) ** 2).sum(axis=-1))


def _signs(values: Floats) -> NDArray[np.int8]:
    """sign(valueᵢ − valueⱼ), where values that differ only by rounding are ties."""
    gaps = values[..., :, None] - values[..., None, :]
    noise = 1e-12 * np.abs(values).max(axis=-1)[..., None, None]
    return np.asarray(np.subtract(gaps > noise, gaps < -noise, dtype=np.int8))


def pseudo_observations(values: Floats) -> Floats:
    """Convert values to rank ÷ (n + 1), with average ranks for ties."""
    return np.asarray(0.5 + _signs(values).sum(axis=-1) / (2 * (values.shape[-1] + 1)))


def kendall_tau(x: Floats, y: Floats) -> Floats:
    """Compute Kendall's τ-b, which allows for ties. It is 0 where a series is constant."""
    first, second = _signs(x), _signs(y)
    pairs = np.abs(first).sum(axis=(-1, -2)) * np.abs(second).sum(axis=(-1, -2))
    return np.asarray((first * second).sum(axis=(-1, -2)) / np.sqrt(np.maximum(pairs, 1)))


def empirical_copula(x: Floats, y: Floats) -> Empirical:
    """Compute the empirical copula at the sample's own points."""
    u, v = pseudo_observations(x), pseudo_observations(y)
    below = (u[..., None, :] <= u[..., :, None]) & (v[..., None, :] <= v[..., :, None])
    return Empirical(u, v, below.mean(axis=-1))


def centred_empirical_copula(x: Floats, y: Floats) -> Empirical:
    """Compute the empirical copula with a continuity correction.

    A point, and any tie, counts half below itself on each axis.

    The plain empirical copula counts each point as wholly below itself. On 20 points that lifts it
    as much as a τ of 0.2 does, so that independence wins where dependence is really negative.
    """
    first, second = 1 + _signs(x), 1 + _signs(y)
    both = first * second
    return Empirical(first.mean(axis=-1) / 2, second.mean(axis=-1) / 2, both.mean(axis=-1) / 4)


def _likeliest(
    log_density: Callable[[Floats], Any],
    link: Callable[[Floats], Any],
    grid: Floats,
    count: int,
) -> Floats:
    """The θ of each row, searched on a scale that `link` takes to θ."""
    best = maximise(lambda at: log_density(link(at)[:, None]).sum(axis=-1), grid, count)
    return np.asarray(link(best))


@cache
def _t_table(df: float) -> Floats:
    return np.asarray(np.arcsinh(stdtrit(df, NODES)))


def _t_profile(x: Floats, y: Floats, df: forms.Parameter) -> tuple[Floats, Floats]:
    """The best correlation at these t scores, and its log-likelihood."""
    squares, product = x * x + y * y, x * y
    rho = _likeliest(
        lambda rho: forms.t_joint_term(squares, product, rho, df), np.tanh, _CORRELATIONS, len(x)
    )
    terms = forms.t_joint_term(squares, product, rho[:, None], df) + forms.t_margin_term(x, y, df)
    return rho, terms.sum(axis=-1)


def _fit_t(u: Floats, v: Floats) -> tuple[Floats, Floats]:
    """t quantiles are slow, and the profile likelihood is smooth in 1 ÷ df. So it is computed at a
    few fixed df, whose quantiles are tabulated, and a polynomial through those is maximised."""

    def df_at(place: Floats) -> Floats:
        low, high = DF_RANGE
        return np.asarray(2 / ((1 - place) / low + (1 + place) / high))

    places = chebyshev.chebpts2(7)
    scores = ndtri(np.array([u, v]))
    to_coefficients = np.linalg.inv(chebyshev.chebvander(places, len(places) - 1))
    coefficients = np.zeros((len(places), len(u)))
    for df, column in zip(df_at(places), to_coefficients.T, strict=True):
        x, y = np.sinh(look_up(_t_table(df), scores))
        coefficients += column[:, None] * _t_profile(x, y, df)[1]
    best = maximise(
        lambda place: np.asarray(chebyshev.chebval(place, coefficients, tensor=False), dtype=float),
        np.linspace(-1, 1, 9),
        len(u),
    )
    df = df_at(best)[:, None]
    return _t_profile(forms.t_scores(u, df), forms.t_scores(v, df), df)[0], df[:, 0]


def _fit_theta(family: str, u: Floats, v: Floats, signed: bool) -> Floats:
    count = len(u)
    low, high = forms.COPULA_FAMILIES[family].theta_range
    if family == "gaussian":
        x, y = ndtri(u), ndtri(v)
        return _likeliest(
            lambda rho: forms.gaussian_log_density(x, y, rho), np.tanh, _CORRELATIONS, count
        )
    if family == "frank":
        grid = np.linspace(np.arcsinh(low), np.arcsinh(high), 12)
        density = forms.COPULA_FAMILIES[family].log_density
        return _likeliest(lambda theta: density(u, v, theta, 0), np.sinh, grid, count)
    a, b = -np.log(u), -np.log(v)
    spacing = np.linspace(0, 1, 9) ** 2
    if family == "gumbel":
        grid = _WEAKEST + spacing * (np.log(high) - _WEAKEST)
        return _likeliest(lambda theta: forms.gumbel_log_density(a, b, theta), np.exp, grid, count)
    grid = _WEAKEST + spacing * (np.log1p(high) - _WEAKEST)
    if signed:
        grid = np.concatenate([np.log1p(np.linspace(low, 0, 38, endpoint=False)), grid])
    return _likeliest(lambda theta: forms.clayton_log_density(a, b, theta), np.expm1, grid, count)


def fit_copula(
    family: str,
    u: Floats,
    v: Floats,
    empirical: Empirical,
    rotation: int = 0,
    signed: bool = False,
) -> CopulaBatch:
    """Fit one family to each row of uniforms. `signed` lets Clayton's θ be negative."""
    theta = df = np.zeros(len(u))
    first, second = Copula(rotation=rotation).unrotated(u, v)
    if family == "t":
        theta, df = _fit_t(first, second)
    elif family != "independence":
        theta = _fit_theta(family, first, second, signed)
    fitted = Copula(family, theta[:, None], df[:, None], rotation)
    strength = theta - 1 if family == "gumbel" else theta
    collapsed = (strength < 2 * _WEAKEST) & (family in ROTATING and not signed)
    loglik = fitted.log_density(u, v).sum(axis=-1)
    return CopulaBatch(family, rotation, theta, df, loglik, empirical.distance(fitted), collapsed)


def fit_copulas(
    u: Floats,
    v: Floats,
    empirical: Empirical,
    families: Sequence[str] = tuple(forms.COPULA_FAMILIES),
) -> list[CopulaBatch]:
    """Fit each of `families` in each of its rotations."""
    return [
        fit_copula(family, u, v, empirical, rotation)
        for family in families
        for rotation in (ROTATIONS if family in ROTATING else (0,))
    ]


def rank_copulas(batches: Sequence[CopulaBatch]) -> NDArray[np.intp]:
    """Order the `batches` for each row: nearest first, collapsed ones last.

    The earlier of a tie comes first.
    """
    keys = [np.round(batch.distance, 9) + 1e6 * batch.collapsed for batch in batches]
    return np.argsort(np.transpose(keys), axis=1, kind="stable")
