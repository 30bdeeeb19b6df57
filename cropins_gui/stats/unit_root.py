"""The augmented Dickey-Fuller test, with a constant and one lag."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from cropins_gui.stats.arrays import Floats


@dataclass(frozen=True)
class UnitRoot:
    """The result of an augmented Dickey-Fuller test."""

    statistic: float
    p_value: float

    @property
    def stationary(self) -> bool:
        return self.p_value < 0.05


def adf(years: tuple[int, ...], values: Floats, differenced: bool = False) -> UnitRoot | None:
    """Test a series for a unit root. No difference spans a gap.

    It gives None where the series is too short or too regular to test.
    """
    if not years:
        return None
    series = np.full(years[-1] - years[0] + 1, np.nan)
    series[np.array(years) - years[0]] = values / (np.abs(values).max() or 1)
    if differenced:
        series = np.diff(series)
    change = np.diff(series)
    table = np.column_stack([change[1:], series[1:-1], change[:-1], np.ones_like(change[1:])])
    table = table[np.isfinite(table).all(axis=1)]
    if len(table) < 5 or np.linalg.matrix_rank(table, tol=1e-6) < 4:
        return None
    target, design = table[:, 0], table[:, 1:]
    coefficients, residual, *_ = np.linalg.lstsq(design, target)
    variance = residual[0] / (len(table) - 3) * np.linalg.inv(design.T @ design)[0, 0]
    statistic = float(coefficients[0] / np.sqrt(variance))
    return UnitRoot(statistic, mackinnon_p_value(statistic))


def mackinnon_p_value(statistic: float) -> float:
    """Approximate the p-value for one series with a constant.

    The normal score of p is a polynomial in the statistic, from MacKinnon (1994), Journal of
    Business & Economic Statistics 12(2).
    """
    # Beyond these, the polynomials turn back.
    if not -18.83 <= statistic <= 2.74:
        return float(statistic > 0)
    small_p = statistic <= -1.61
    coefficients = (2.1659, 1.4412, 0.038269) if small_p else (1.7339, 0.93202, -0.12745, -0.010368)
    return NormalDist().cdf(sum(c * statistic**power for power, c in enumerate(coefficients)))
