"""Descriptive statistics of one series."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Description:
    """The descriptive statistics of one series."""

    maximum: float
    minimum: float
    mean: float
    sd: float
    """With n − 1, as in Excel's STDEV; NaN for a single value."""

    @property
    def span(self) -> float:
        """Highest ÷ lowest."""
        return self.maximum / self.minimum if self.minimum > 0 else np.nan

    @property
    def variation(self) -> float:
        return self.sd / self.mean if self.mean else np.nan


def describe(values: ArrayLike) -> Description:
    """Compute a series' maximum, minimum, mean and sample standard deviation."""
    x = np.asarray(values, dtype=float)
    sd = float(x.std(ddof=1)) if x.size > 1 else np.nan
    return Description(float(x.max()), float(x.min()), float(x.mean()), sd)
