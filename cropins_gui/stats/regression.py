"""Linear regression by least squares, with censoring, and with truncation.

Each takes a design matrix whose first column is the intercept.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import erfcx, log_ndtr

from cropins_gui.stats.arrays import Floats

LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)

# The truncated likelihood has no maximum if one observation's spread may fall to zero, so the
# spread stays above this share of the least-squares one.
SMALLEST_SPREAD = 0.2


class NoVariation(Exception):
    """The regressors are collinear, or they explain the response exactly."""


class NoConvergence(Exception):
    """No maximum of the likelihood was found."""


@dataclass(frozen=True, eq=False)
class Regression:
    """A fitted line, and the spread of the errors about it."""

    coefficients: Floats
    standard_errors: Floats
    spread: Floats
    """The error's standard deviation is `design @ spread`, and at least `least_spread`."""
    least_spread: float
    loglik: float
    residuals: Floats

    @property
    def t_values(self) -> Floats:
        return self.coefficients / self.standard_errors

    def mean_at(self, design: Floats) -> Floats:
        """Return the mean of the response before any censoring or truncation."""
        return design @ self.coefficients

    def spread_at(self, design: Floats) -> Floats:
        """Return the standard deviation of the error in each row."""
        return np.maximum(design @ self.spread, self.least_spread)


def ols(design: Floats, response: Floats) -> Regression:
    """Fit by ordinary least squares."""
    count, width = design.shape
    solution, _, rank, _ = np.linalg.lstsq(design, response, rcond=1e-9)
    coefficients = np.asarray(solution, dtype=float)
    residuals = response - design @ coefficients
    squares = float(residuals @ residuals)
    if rank < width or count <= width or squares <= 1e-16 * (1 + response @ response):
        raise NoVariation
    spread = (squares / (count - width)) ** 0.5
    errors = spread * np.linalg.norm(np.linalg.pinv(design), axis=1)
    loglik = -count * (LOG_ROOT_TWO_PI + 0.5 * np.log(squares / count) + 0.5)
    return Regression(coefficients, errors, spread * np.eye(width)[0], spread, loglik, residuals)


def tobit(design: Floats, response: Floats, limits: Floats | float = np.inf) -> Regression:
    """Fit by maximum likelihood, where zero stands for all lower and a limit for all higher."""
    start = ols(design, response)
    seen = (response > 0) & (response < limits)
    # In Olsen's parameters, β ÷ σ and 1 ÷ σ, the log-likelihood is concave.
    rows = np.column_stack([design, -response]) * np.where(response < limits, 1, -1)[:, None]

    def loglik(point: Floats) -> float:
        if point[-1] <= 0:
            return -np.inf
        z = rows @ point
        density = np.log(point[-1]) - LOG_ROOT_TWO_PI - z[seen] ** 2 / 2
        return float(density.sum() + log_ndtr(-z[~seen]).sum())

    point = np.append(start.coefficients, 1.0) / start.least_spread
    for _ in range(60):
        z = rows @ point
        mills = mills_ratio(-z)
        gradient = -np.where(seen, z, mills) @ rows
        gradient[-1] += seen.sum() / point[-1]
        information = (rows.T * np.where(seen, 1.0, mills * (mills - z))) @ rows
        information[-1, -1] += seen.sum() / point[-1] ** 2
        covariance = _inverse(information)
        step = covariance @ gradient
        if np.abs(step).max() < 1e-8:
            break
        lowest = loglik(point) - 1e-9
        while loglik(point + step) < lowest:
            step /= 2
        point = point + step
    else:
        raise NoConvergence
    spread = 1 / point[-1]
    coefficients = point[:-1] * spread
    identity = np.eye(len(coefficients))
    jacobian = spread * np.column_stack([identity, -coefficients])
    errors = np.sqrt(np.diag(jacobian @ covariance @ jacobian.T))
    residuals = response - design @ coefficients
    return Regression(coefficients, errors, spread * identity[0], spread, loglik(point), residuals)


def truncated(design: Floats, response: Floats, limits: Floats) -> Regression:
    """Fit responses that cannot pass `limits` by maximum likelihood, with a linear spread."""
    from scipy.linalg import null_space
    from scipy.optimize import minimize

    start = ols(design, response)
    count, width = design.shape
    least = SMALLEST_SPREAD * start.least_spread
    # Orthogonal columns make the search well conditioned.
    basis, triangle = np.linalg.qr(design)
    basis, triangle = basis * count**0.5, triangle / count**0.5

    def cost(point: Floats) -> tuple[float, Floats]:
        mean = basis @ point[:width]
        spread = np.maximum(basis @ point[width:], least / 2)
        z, top = (response - mean) / spread, (limits - mean) / spread
        mills = mills_ratio(top)
        value = np.log(spread) + LOG_ROOT_TWO_PI + z**2 / 2 + log_ndtr(top)
        slopes = np.array([-z - mills, 1 - z**2 - top * mills]) / spread
        return float(value.mean()), (slopes @ basis).ravel() / count

    spreads = np.column_stack([np.zeros_like(basis), basis])
    found = minimize(
        cost,
        np.append(triangle @ start.coefficients, triangle @ start.spread),
        jac=True,
        method="SLSQP",
        constraints={
            "type": "ineq",
            "fun": lambda p: spreads @ p - least,
            "jac": lambda _: spreads,
        },
        options={"maxiter": 200, "ftol": 1e-13},
    )
    # Where the spread rests on its floor, only the directions along the floor are free.
    resting = spreads[spreads @ found.x < least * (1 + 1e-6)]
    free = null_space(resting) if len(resting) else np.eye(2 * width)
    curvature = _jacobian(lambda point: cost(point)[1], found.x)
    covariance = free @ _inverse(count * free.T @ curvature @ free) @ free.T
    gradient = count * cost(found.x)[1]
    # A ridge that runs off to infinity is flat enough to pass for a maximum.
    runaway = np.median(basis @ found.x[:width] - limits) > 10 * start.least_spread
    if runaway or not gradient @ covariance @ gradient < 1e-6:
        raise NoConvergence
    back = np.linalg.inv(triangle)
    coefficients, spread = back @ found.x[:width], back @ found.x[width:]
    errors = np.sqrt(np.diag(back @ covariance[:width, :width] @ back.T))
    residuals = response - design @ coefficients
    return Regression(coefficients, errors, spread, least, -count * found.fun, residuals)


def mills_ratio(z: Floats) -> Floats:
    """Return φ(z) ÷ Φ(z), safely far into the lower tail."""
    return np.asarray(np.sqrt(2 / np.pi) / erfcx(-z / np.sqrt(2)))


def _jacobian(gradient: Callable[[Floats], Floats], point: Floats) -> Floats:
    steps = 1e-5 * np.eye(len(point))
    slopes = np.array([gradient(point + step) - gradient(point - step) for step in steps]) / 2e-5
    return np.asarray((slopes + slopes.T) / 2)


def _inverse(information: Floats) -> Floats:
    """The covariance at a strict maximum."""
    if not np.isfinite(information).all():
        raise NoConvergence
    values = np.linalg.eigvalsh(information)
    if values[0] <= 1e-11 * values[-1]:
        raise NoConvergence
    return np.asarray(np.linalg.inv(information), dtype=float)
