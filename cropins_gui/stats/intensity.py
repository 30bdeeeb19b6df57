"""Three intensities of a non-homogeneous Poisson process, fitted to yearly counts.

λ₁ = a + b·sin²(t + c) + d·exp(2πt/ω);  λ₂ = a + 2πb·sin(2π(t − c));  λ₃ = a + b·sin(2πc(t − d)).

Given ω, λ₁ is linear in its other terms, and so is λ₃ given c. A fine grid over that one parameter
therefore finds the global least-squares fit, with no starting value and no random search.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from math import atan2, exp, hypot, nan, pi
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from cropins_gui.stats.arrays import Floats

Form = Literal["λ₁", "λ₂", "λ₃"]

# λ₁ has five parameters. On fewer counts the curves would pass through any record.
FEWEST_FOR_A_CURVE = 6


@dataclass(frozen=True)
class Measures:
    """The last three are NaN where the counts never vary and so leave nothing to explain."""

    sse: float
    mae: float
    rmse: float
    theil_u: float
    efficiency: float
    agreement: float


@dataclass(frozen=True, eq=False)
class Intensity:
    """One fitted form of the intensity, and how well it fits."""

    form: Form
    parameters: Mapping[str, float]
    measures: Measures

    def at(self, times: ArrayLike) -> Floats:
        return _value(self.form, self.parameters, np.asarray(times, dtype=float))


def measures(observed: Floats, predicted: Floats) -> Measures:
    """Compute the banana paper's measures of fit."""
    errors = observed - predicted
    sse = float(errors @ errors)
    rmse = (sse / len(errors)) ** 0.5
    centred = observed - observed.mean()
    size = float(np.linalg.norm(observed) + np.linalg.norm(predicted))
    varies = bool(centred.any())
    reach = np.abs(predicted - observed.mean()) + np.abs(centred)
    return Measures(
        sse,
        float(np.abs(errors).mean()),
        rmse,
        sse**0.5 / size if varies else nan,
        1 - sse / float(centred @ centred) if varies else nan,
        1 - sse / float(reach @ reach) if varies else nan,
    )


def fit_intensities(times: tuple[int, ...], counts: tuple[int, ...]) -> tuple[Intensity, ...]:
    """Fit the forms that the counts can support, lowest RMSE first. Times ascend from 1."""
    t, observed = np.array(times, dtype=float), np.array(counts, dtype=float)
    # On whole years the sine in λ₂ is constant, so b and c cannot be told from a.
    found: dict[Form, dict[str, float]] = {"λ₂": {"a": float(observed.mean()), "b": 0.0, "c": 0.0}}
    if len(times) >= FEWEST_FOR_A_CURVE and len(set(counts)) > 1:
        frequency, (level, sine, cosine) = _search("λ₃", times, observed)
        shift = atan2(-cosine, sine) % (2 * pi) / (2 * pi * frequency)
        found["λ₃"] = {"a": level, "b": hypot(sine, cosine), "c": frequency, "d": shift}
        growth, (level, sine, cosine, scale) = _search("λ₁", times, observed)
        found["λ₁"] = {
            "a": level - hypot(sine, cosine),
            "b": 2 * hypot(sine, cosine),
            "c": atan2(sine, -cosine) / 2,
            "d": scale * exp(-growth * (t[-1] if growth > 0 else t[0])),
            "ω": 2 * pi / growth,
        }
    fits = [
        Intensity(form, values, measures(observed, _value(form, values, t)))
        for form, values in found.items()
    ]
    return tuple(sorted(fits, key=lambda fit: round(fit.measures.rmse, 9)))


def _value(form: Form, p: Mapping[str, float], t: Floats) -> Floats:
    if form == "λ₁":
        wave = p["b"] * np.sin(t + p["c"]) ** 2 + p["d"] * np.exp(2 * pi * t / p["ω"])
    elif form == "λ₂":
        wave = 2 * pi * p["b"] * np.sin(2 * pi * (t - p["c"]))
    else:
        wave = p["b"] * np.sin(2 * pi * p["c"] * (t - p["d"]))
    return np.asarray(p["a"] + wave)


def _search(form: Form, times: tuple[int, ...], observed: Floats) -> tuple[float, list[float]]:
    grid, designs, bases = _grid(form, times)
    explained = np.square(bases @ observed).reshape(len(grid), -1).sum(axis=1)
    # Rounding settles ties alike on every machine.
    best = int(np.argmax(explained.round(10)))
    return float(grid[best]), np.linalg.lstsq(designs[best], observed, rcond=1e-9)[0].tolist()


@lru_cache(maxsize=16)
def _grid(form: Form, times: tuple[int, ...]) -> tuple[Floats, Floats, Floats]:
    """The searched values, each one's design matrix, and all their orthonormal bases as rows."""
    t = np.array(times, dtype=float)
    if form == "λ₃":
        # Whole years cannot tell a cycle shorter than two years from a longer one.
        grid = np.linspace(1 / (8 * t[-1]), 0.5, 120 * int(t[-1]))
        angles = 2 * pi * grid[:, None] * t
        columns = [np.sin(angles), np.cos(angles)]
    else:
        growths = np.geomspace(2 * pi / 1_000, min(2 * pi, 600 / (t[-1] + 1)), 250)
        grid = np.concatenate([-growths, growths])
        exponents = grid[:, None] * t
        trend = np.exp(exponents - exponents.max(axis=1, keepdims=True))
        columns = [np.sin(2 * t), np.cos(2 * t), trend]
    designs = np.stack(np.broadcast_arrays(np.ones_like(t), *columns), axis=-1)
    vectors, sizes, _ = np.linalg.svd(designs, full_matrices=False)
    bases = vectors * (sizes > 1e-9 * sizes[:, :1])[:, None, :]
    return grid, designs, bases.transpose(0, 2, 1).reshape(-1, len(t))
