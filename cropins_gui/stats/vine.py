"""A shrunk Gaussian copula in factor form, for the upper tree of a vine."""

from dataclasses import dataclass

import numpy as np

from cropins_gui.stats.arrays import Floats

ASSUMED_CORRELATION = 0.5
"""Halfway between independence and lockstep, for series that share no years."""
_FEWEST_SHARED = 3


@dataclass(frozen=True, eq=False)
class Dependence:
    """A series' normal score is its `loadings` times common factors, plus noise of its own."""

    loadings: Floats
    mean_correlation: float
    shrinkage: float
    """How far each pair's correlation was drawn towards the mean, from 0 to 1."""
    estimated: bool = True

    def scores(self, series: int, factors: Floats, noise: Floats) -> Floats:
        """Standard normal draws of one series. `factors` is draws × factors."""
        own = self.loadings[series]
        return np.asarray(factors @ own + np.sqrt(max(1 - own @ own, 0.0)) * noise)


def fit_dependence(scores: Floats, weights: Floats | None = None) -> Dependence:
    """Estimate the copula from normal scores, series × years, with NaN where a year is missing.

    A pair counts towards the mean and the shrinkage by the product of its two `weights`.

    With more series than years the sample correlations are mostly noise. They are shrunk towards
    their own mean and not towards zero, which would thin the tail of a sum. The intensity is the
    share of their spread that sampling error explains (Ledoit and Wolf; Schäfer and Strimmer).
    """
    if len(scores) == 1:
        return Dependence(np.ones((1, 1)), 1.0, 0.0)
    seen = ~np.isnan(scores)
    filled = np.where(seen, scores, 0.0)
    centred = seen * (filled - (filled.sum(axis=1) / np.maximum(seen.sum(axis=1), 1))[:, None])
    norms = np.linalg.norm(centred, axis=1)
    known = norms > 1e-9
    units, present = centred[known] / norms[known, None], seen[known].astype(float)
    shared = present @ present.T
    pairs = np.triu(shared >= _FEWEST_SHARED, 1)
    if not pairs.any():
        common = np.full((len(scores), 1), np.sqrt(ASSUMED_CORRELATION))
        return Dependence(common, ASSUMED_CORRELATION, 1.0, estimated=False)

    # Missing years count as zeros, which keeps the matrix valid but weakens a pair by its overlap.
    counts = present.sum(axis=1)
    overlap = (shared / np.sqrt(np.outer(counts, counts)))[pairs]
    sample = (units @ units.T)[pairs]
    # A weight of zero still counts where there is nothing else.
    sizes = np.ones(len(units)) if weights is None else np.maximum(weights[known], 1e-9)
    weight = np.outer(sizes, sizes)[pairs]
    mean = float(np.clip(weight @ sample / (weight @ overlap), -1.0, 1.0))
    target = max(mean, 0.0)
    noise = weight @ ((1 - np.minimum((sample / overlap) ** 2, 1.0)) ** 2 / (shared[pairs] - 1))
    spread = weight @ (sample / overlap - target) ** 2
    shrinkage = float(noise / spread) if spread > noise else 1.0
    # The common factor also gives back what the gaps took, as far as there is room.
    lost = mean - float(np.average(sample, weights=weight))
    common_share = min(shrinkage * target + (1 - shrinkage) * lost, shrinkage)
    fitted = np.column_stack(
        [np.full(len(units), np.sqrt(max(common_share, 0.0))), np.sqrt(1 - shrinkage) * units]
    )
    # A series with no record goes with the others as an average one does.
    loadings = np.tile(np.average(fitted, axis=0, weights=sizes), (len(scores), 1))
    loadings[known] = fitted
    # Principal axes first, where quasi-random points are most even.
    axes = np.linalg.svd(loadings, full_matrices=False)[2]
    axes *= np.where(axes[:, :1] < 0, -1.0, 1.0)
    return Dependence(loadings @ axes.T, mean, shrinkage)
