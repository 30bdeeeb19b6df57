"""The marginal distributions: closed forms that broadcast over their parameters."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from cropins_gui.stats.arrays import Floats
from cropins_gui.stats.tabulate import clipped_probability, tabulated

# Takes a value or a probability, then the parameters in the family's order.
Form = Callable[..., Any]


@dataclass(frozen=True)
class Family:
    """The parameters and formulas of one family of distributions."""

    parameters: tuple[str, ...]
    positive: tuple[str, ...]
    """The parameters that must be above zero."""
    log_density: Form
    cdf: Form
    quantile: Form
    moments: Form
    """Mean and standard deviation, from the parameters alone."""


def softplus(z: Floats) -> Any:
    """Compute log(1 + e^z) without overflow."""
    return np.maximum(z, 0) + np.log1p(np.exp(-np.abs(z)))


def _log(x: Floats) -> Any:
    return np.log(np.maximum(x, 0))


def _from_log_moments(scale: Floats, first: Floats, second: Floats) -> tuple[Any, Any]:
    mean = scale * np.exp(first)
    return mean, mean * np.sqrt(np.expm1(second - 2 * first))


def _normal_log_density(x: Floats, mean: Floats, sd: Floats) -> Any:
    return -(((x - mean) / sd) ** 2) / 2 - np.log(sd * np.sqrt(2 * np.pi))


def _logistic_log_density(x: Floats, location: Floats, scale: Floats) -> Any:
    z = (x - location) / scale
    return z - 2 * softplus(z) - np.log(scale)


def _weibull_log_density(x: Floats, shape: Floats, scale: Floats) -> Any:
    z = shape * np.log(x / scale)
    return z - np.exp(z) + np.log(shape / x)


def _beta_log_density(x: Floats, alpha: Floats, beta: Floats, lower: Floats, upper: Floats) -> Any:
    share = (x - lower) / (upper - lower)
    powers = (alpha - 1) * np.log(share) + (beta - 1) * np.log1p(-share)
    return powers - special.betaln(alpha, beta) - np.log(upper - lower)


def _beta_moments(alpha: Floats, beta: Floats, lower: Floats, upper: Floats) -> tuple[Any, Any]:
    share, width = alpha / (alpha + beta), upper - lower
    return lower + width * share, width * np.sqrt(share * (1 - share) / (alpha + beta + 1))


def _burr_log_density(x: Floats, c: Floats, k: Floats, scale: Floats) -> Any:
    z = c * np.log(x / scale)
    return np.log(c * k / x) + z - (k + 1) * softplus(z)


def _burr_quantile(p: Floats, c: Floats, k: Floats, scale: Floats) -> Any:
    power = -np.log1p(-p) / k
    return scale * np.exp((power + np.log(-np.expm1(-power))) / c)


def _burr_moments(c: Floats, k: Floats, scale: Floats) -> tuple[Any, Any]:
    first, second = (
        np.where(c * k > order, np.log(k) + special.betaln(k - order / c, 1 + order / c), np.inf)
        for order in (1, 2)
    )
    return _from_log_moments(scale, first, second)


def _with_threshold(base: Family) -> Family:
    def moments(first: Floats, second: Floats, threshold: Floats) -> tuple[Any, Any]:
        mean, sd = base.moments(first, second)
        return mean + threshold, sd

    return Family(
        (*base.parameters, "threshold"),
        base.positive,
        lambda x, first, second, threshold: base.log_density(x - threshold, first, second),
        lambda x, first, second, threshold: base.cdf(x - threshold, first, second),
        lambda p, first, second, threshold: base.quantile(p, first, second) + threshold,
        moments,
    )


_LOGNORMAL = Family(
    ("mu", "sigma"),
    ("sigma",),
    lambda x, mu, sigma: _normal_log_density(np.log(x), mu, sigma) - np.log(x),
    lambda x, mu, sigma: special.ndtr((_log(x) - mu) / sigma),
    lambda p, mu, sigma: np.exp(mu + sigma * special.ndtri(p)),
    lambda mu, sigma: _from_log_moments(np.exp(mu), sigma**2 / 2, 2 * sigma**2),
)
_WEIBULL = Family(
    ("shape", "scale"),
    ("shape", "scale"),
    _weibull_log_density,
    lambda x, shape, scale: -np.expm1(-np.exp(shape * _log(x / scale))),
    lambda p, shape, scale: scale * np.exp(np.log(-np.log1p(-p)) / shape),
    lambda shape, scale: _from_log_moments(
        scale, special.gammaln(1 + 1 / shape), special.gammaln(1 + 2 / shape)
    ),
)

# Simpler families come first, because the earlier one wins a tie.
FAMILIES = {
    "normal": Family(
        ("mean", "sd"),
        ("sd",),
        _normal_log_density,
        lambda x, mean, sd: special.ndtr((x - mean) / sd),
        lambda p, mean, sd: mean + sd * special.ndtri(p),
        lambda mean, sd: (mean, sd),
    ),
    "logistic": Family(
        ("location", "scale"),
        ("scale",),
        _logistic_log_density,
        lambda x, location, scale: special.expit((x - location) / scale),
        lambda p, location, scale: location + scale * np.log(p / (1 - p)),
        lambda location, scale: (location, scale * np.pi / np.sqrt(3)),
    ),
    "lognormal": _LOGNORMAL,
    "gamma": Family(
        ("shape", "scale"),
        ("shape", "scale"),
        lambda x, shape, scale: (
            shape * np.log(x / scale) - x / scale - np.log(x) - special.gammaln(shape)
        ),
        lambda x, shape, scale: special.gammainc(shape, np.maximum(x, 0) / scale),
        lambda p, shape, scale: scale * tabulated(lambda q: special.gammaincinv(shape, q), p),
        lambda shape, scale: (shape * scale, np.sqrt(shape) * scale),
    ),
    "weibull": _WEIBULL,
    "lognormal3": _with_threshold(_LOGNORMAL),
    "weibull3": _with_threshold(_WEIBULL),
    "beta": Family(
        ("alpha", "beta", "lower", "upper"),
        ("alpha", "beta"),
        _beta_log_density,
        lambda x, alpha, beta, lower, upper: special.betainc(
            alpha, beta, np.clip((x - lower) / (upper - lower), 0, 1)
        ),
        lambda p, alpha, beta, lower, upper: (
            lower + (upper - lower) * tabulated(lambda q: special.betaincinv(alpha, beta, q), p)
        ),
        _beta_moments,
    ),
    "burr": Family(
        ("c", "k", "scale"),
        ("c", "k", "scale"),
        _burr_log_density,
        lambda x, c, k, scale: -np.expm1(-k * softplus(c * _log(x / scale))),
        _burr_quantile,
        _burr_moments,
    ),
}

# What stands in for a fit when a series never varies.
CONSTANT = "constant"
_ALL = FAMILIES | {
    CONSTANT: Family(
        ("value",),
        (),
        lambda x, value: np.nan * x * value,
        lambda x, value: 0.5 + np.sign(x - value) * ~np.isclose(x, value, atol=0) / 2,
        lambda p, value: value + 0 * p,
        lambda value: (value, 0 * value),
    )
}


@dataclass(frozen=True)
class Marginal:
    """A family with its parameters: numbers, or columns with one value for each row."""

    family: str
    parameters: tuple[Any, ...]

    @property
    def named(self) -> dict[str, float]:
        return dict(zip(_ALL[self.family].parameters, self.parameters, strict=True))

    def _apply(self, form: Form, *first: Floats) -> Any:
        # Outside the support the forms meet log 0 and the like, which the callers give a meaning.
        with np.errstate(all="ignore"):
            return form(*first, *map(np.asarray, self.parameters))

    def log_density(self, x: ArrayLike) -> Floats:
        values = self._apply(_ALL[self.family].log_density, np.asarray(x, dtype=float))
        return np.asarray(np.fmax(values, -np.inf))

    def density(self, x: ArrayLike) -> Floats:
        return np.exp(self.log_density(x))

    def cdf(self, x: ArrayLike) -> Floats:
        return np.asarray(self._apply(_ALL[self.family].cdf, np.asarray(x, dtype=float)))

    def quantile(self, probability: ArrayLike) -> Floats:
        chance = clipped_probability(np.asarray(probability, dtype=float))
        return np.asarray(self._apply(_ALL[self.family].quantile, chance))

    def moments(self) -> tuple[Floats, Floats]:
        """Mean and standard deviation; not finite where they do not exist."""
        mean, sd = self._apply(_ALL[self.family].moments)
        return np.asarray(mean), np.asarray(sd)
