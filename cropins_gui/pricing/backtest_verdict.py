"""Which method a back-test favours, and whether that could be luck."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from cropins_gui.pricing.backtest import Backtest
from cropins_gui.stats.arrays import Floats

Strength = Literal["strong", "moderate", "weak"]

# The largest two-sided p-value and the fewest independent years that earn each word.
_GRADES: tuple[tuple[Strength, float, int], ...] = (("strong", 0.05, 10), ("moderate", 0.20, 5))
# Premiums matched claims if neither was more than this many times the other.
MATCHED = 1.5


@dataclass(frozen=True)
class Verdict:
    """The method that did best in a back-test, and how strong the evidence is."""

    best: str
    matched: bool
    """False if no method's premiums matched claims, so that the best is only the nearest."""
    independent_years: int
    p_value: float
    """Against the rival that is hardest to tell from the best."""
    strength: Strength


def imbalance(backtest: Backtest, method: str) -> float:
    """Return how many times claims were premiums, or premiums were claims, whichever is more."""
    ratio = backtest.loss_ratio(method)
    return max(ratio, 1 / ratio) if ratio else np.inf


def ranking(backtest: Backtest) -> list[str]:
    """Rank the methods whose premiums matched claims by error, then the rest, nearest first.

    Claims are rare, so a rate that is far too low still has a small error.
    """
    return sorted(
        backtest.predicted,
        key=lambda method: (max(imbalance(backtest, method), MATCHED), backtest.error(method)),
    )


def verdict(backtest: Backtest) -> Verdict | None:
    """Name the best method, or return None if there is one method, a tie or no claim at all."""
    best, *competitors = ranking(backtest)
    if not competitors or not backtest.realised.any():
        return None
    if np.allclose(backtest.predicted[best], backtest.predicted[competitors[0]], rtol=1e-9, atol=0):
        return None
    p_value, years = max(
        _t_test(_evidence(backtest, best, competitor)) for competitor in competitors
    )
    matched = imbalance(backtest, best) <= MATCHED
    earned = [word for word, most, fewest in _GRADES if p_value <= most and years >= fewest]
    return Verdict(best, matched, years, p_value, earned[0] if earned and matched else "weak")


def _evidence(backtest: Backtest, best: str, competitor: str) -> Floats:
    """By year, what put a rival behind: its larger error, or else its gap to the claims.

    Regions share a price and the weather, so a year is one observation, however many regions it
    has.
    """
    if backtest.error(competitor) >= backtest.error(best):
        lead = _lead(backtest, best, competitor)
    else:
        lead = backtest.realised - backtest.predicted[competitor]
    _, regions = np.unique([year for year, _ in backtest.cases], return_counts=True)
    return np.asarray(backtest.by_year(lead).mean(axis=1) * regions / regions.mean())


def _lead(backtest: Backtest, best: str, competitor: str) -> Floats:
    """Each case's part in the gap between two RMSEs, whose sum turns squares into roots."""
    squares = {m: (backtest.predicted[m] - backtest.realised) ** 2 for m in (best, competitor)}
    scale = backtest.rmse(best) + backtest.rmse(competitor)
    return np.asarray((squares[competitor] - squares[best]) / np.where(scale > 0, scale, 1.0))


def _t_test(lead: Floats) -> tuple[float, int]:
    """Diebold and Mariano's test: the p-value, and the independent years that it rests on."""
    from scipy.special import stdtr

    count, centred = len(lead), lead - lead.mean()
    if count < 3 or not centred.any():
        return 1.0, count
    # Neighbouring years share most of a baseline, so a run of like years counts for less.
    persistence = max(float(centred[1:] @ centred[:-1] / (centred @ centred)), 0.0)
    years = max(count * (1 - persistence) / (1 + persistence), 2.0)
    t = lead.mean() / lead.std(ddof=1) * np.sqrt(years)
    return float(2 * stdtr(years - 1, -abs(t))), round(years)
