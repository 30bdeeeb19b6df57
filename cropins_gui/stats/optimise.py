"""Maximisers that solve one small problem for each row of a batch.

No row's steps depend on another row, and each ends on a root of the slope, not on a comparison of
nearly equal heights. So an answer is the same in any batch, and agrees closely between platforms.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from cropins_gui.stats.arrays import Floats

Rows = NDArray[np.intp]
# Height, the two slopes, and the curvatures 11, 12 and 22.
Surface = tuple[Floats, Floats, Floats, Floats, Floats, Floats]

_NUDGE = 1e-4


def maximise(objective: Callable[[Floats], Floats], grid: Floats, count: int) -> Floats:
    """Find the highest point between the ends of `grid`, by Newton steps from its best node.

    `objective` is also asked for points just beyond the ends. NaN counts as lowest.
    """

    def at(point: Floats) -> Floats:
        return np.asarray(np.fmax(objective(point), -1e100))

    with np.errstate(all="ignore"):
        best = np.argmax([at(np.full(count, node)) for node in grid], axis=0)
        low, high = grid[np.maximum(best - 1, 0)], grid[np.minimum(best + 1, len(grid) - 1)]
        point = kept = grid[best]
        settled = np.zeros(count, dtype=bool)
        for _ in range(8):
            left, middle, right = at(point - _NUDGE), at(point), at(point + _NUDGE)
            feasible = middle > -1e100
            rising = np.where(feasible, right > left, point < kept)
            low, high = np.where(rising, point, low), np.where(rising, high, point)
            hessian = left - 2 * middle + right
            newton = point - _NUDGE * (right - left) / (2 * hessian)
            trusted = (hessian < 0) & (newton >= low - 1e-9) & (newton <= high + 1e-9)
            following = np.where(trusted, np.clip(newton, low, high), (low + high) / 2)
            # A step this short lands between two heights just seen, and needs no look of its own.
            arrived = (np.abs(following - point) < _NUDGE) & (np.minimum(left, right) > -1e100)
            kept = np.where(settled | ~feasible, kept, np.where(arrived, following, point))
            settled |= arrived & feasible
            if settled.all():
                break
            point = following
    return np.asarray(kept)


def newton_maximum(
    surface: Callable[[Rows, Floats, Floats], Surface], start: Floats, tolerance: float
) -> Floats:
    """Find the top of a concave surface in two variables (2 × rows), by halved Newton steps.

    A step that promises to gain under `tolerance` is the last.
    """
    tops, rows = start.copy(), np.arange(start.shape[1])
    point, step, reached = start, np.zeros_like(start), np.full(len(rows), -np.inf)
    for _ in range(80):
        trial = point + step
        objective, slope1, slope2, bend11, bend12, bend22 = surface(rows, trial[0], trial[1])
        newton = np.array([bend12 * slope2 - bend22 * slope1, bend12 * slope1 - bend11 * slope2])
        newton /= bend11 * bend22 - bend12**2
        promise = newton[0] * slope1 + newton[1] * slope2
        better = (objective >= reached - 1e-9) & np.isfinite(promise)
        done = better & (np.abs(promise) < tolerance)
        if better.all():
            point, step, reached = trial, newton, objective
        else:
            point, step = np.where(better, trial, point), np.where(better, newton, step / 4)
            reached = np.where(better, objective, reached)
        tops[:, rows] = point + done * step
        if done.all():
            break
        if done.any():
            left = np.flatnonzero(~done)
            rows, point, step, reached = rows[left], point[:, left], step[:, left], reached[left]
    return tops


def profile_peak(
    profile: Callable[[Rows, Floats, Floats], tuple[Floats, Floats, Floats]],
    grid: Floats,
    start: Floats,
    otherwise: float,
    rough: bool,
) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """Find the best local peak of a profile likelihood along a descending `grid`.

    If `rough`, the first peak is taken.

    `profile(rows, point, inner)` gives the height, its slope and the other parameters, starting
    from `inner`. The top of the grid counts as a peak if the profile still rises there. The bottom
    never does, since that is where such likelihoods grow without bound. Returns the point, the
    other parameters and whether there was a peak; with none, the point is `otherwise`.
    """
    count = start.shape[1]
    every = rows = np.arange(count)
    objectives, slopes = np.full((2, len(grid), count), np.nan)
    inners = np.zeros((len(grid), 2, count))
    for position, node in enumerate(grid):
        objective, slope, start = profile(rows, np.full(len(rows), node), start)
        objectives[position, rows], slopes[position, rows], inners[position][:, rows] = (
            objective,
            slope,
            start,
        )
        if (
            0 < position < len(grid) - 1
        ):  # Carry the last move on, but never as far as a sign change.
            pace = min((grid[position + 1] - node) / (node - grid[position - 1]), 1)
            reach = np.abs(start) / 2
            start = start + np.clip(pace * (start - inners[position - 1][:, rows]), -reach, reach)
        if rough:
            rows, start = rows[slope <= 0], start[:, slope <= 0]
            if not len(rows):
                break
    above = np.maximum(np.arange(len(grid)) - 1, 0)
    turns = slopes > 0
    turns[1:] &= slopes[:-1] <= 0
    best = np.argmax(np.where(turns, np.maximum(objectives, objectives[above]), -np.inf), axis=0)
    found = np.asarray(turns.any(axis=0))
    best = np.where(found, best, np.argmin(np.abs(grid - otherwise)))
    peaks, inner = grid[best], inners[best, :, every].T

    rows = np.flatnonzero(found & (best > 0))
    point, slope = peaks[rows], slopes[best[rows], rows]
    other, other_slope = grid[best[rows] - 1], slopes[best[rows] - 1, rows]
    for _ in range(2 if rough else 7):  # False position, with the Illinois halving.
        share = np.clip(np.nan_to_num(slope / (slope - other_slope)), 0, 1)
        trial = point + share * (other - point)
        _, trial_slope, inner[:, rows] = profile(rows, trial, inner[:, rows])
        crossed = trial_slope * slope < 0
        other = np.where(crossed, point, other)
        other_slope = np.where(crossed, slope, other_slope / 2)
        point, slope = trial, trial_slope
    peaks[rows] = point
    return peaks, inner, found
