"""The statistical choices behind a rate. Each field is a `--set` key."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal

from cropins_gui.messages import Refusal, error
from cropins_gui.stats.sampling import Sampling
from cropins_gui.stats.trend import Detrend as Detrend

FamilyChoice = Literal[
    "auto",
    "normal",
    "logistic",
    "lognormal",
    "lognormal3",
    "gamma",
    "weibull",
    "weibull3",
    "beta",
    "burr",
]
CopulaChoice = Literal["auto", "independence", "gaussian", "t", "frank", "clayton", "gumbel"]

# Named values, such as (("mean", 10.0), ("sd", 2.0)); a table in TOML and JSON.
Parameters = tuple[tuple[str, float], ...]
# Pairs of a year and a number of years: (2016, 30) says that 2016's disaster comes once in 30.
ReturnPeriods = tuple[tuple[int, float], ...]
SHORTEST_RETURN_PERIOD, LONGEST_RETURN_PERIOD = 2, 1000


@dataclass(frozen=True)
class Override:
    """One region's own choices. Parameters that are given are used as typed, not fitted."""

    region: str
    yield_family: FamilyChoice = "auto"
    yield_parameters: Parameters = ()
    price_family: FamilyChoice = "auto"
    price_parameters: Parameters = ()
    copula: CopulaChoice = "auto"
    copula_parameters: Parameters = ()
    baseline: float | None = None
    """With all three sets of parameters, this prices a region that has no data."""
    observed_yield_mean: float | None = None
    """With the spread, what a region that has no data checks its typed yield against."""
    observed_yield_sd: float | None = None

    def __post_init__(self) -> None:
        # The importer writes both forms of this letter as 台.
        object.__setattr__(self, "region", self.region.replace("臺", "台"))


@dataclass(frozen=True)
class Settings:
    """The choices that the pricing methods read."""

    detrend: Detrend = "moving-line"
    trend_window: int = 11
    yield_family: FamilyChoice = "auto"
    price_family: FamilyChoice = "auto"
    copula: CopulaChoice = "auto"
    overrides: tuple[Override, ...] = ()
    sampling: Sampling = "sobol"
    seed: int = 2021
    historical_years: int = 15
    historical_mean: Literal["share", "money"] = "share"
    nhpp_frequency: Literal["mean", "policy-year"] = "mean"
    pooled_variance: Literal["product", "matched"] = "product"
    futures_price: float | None = None
    return_periods: ReturnPeriods = ()
    """Set by an expert for the recommended rate. Each holds wherever its year struck."""

    def __post_init__(self) -> None:
        _check_return_periods(self.return_periods)
        require_at_least("trend_window", self.trend_window, 3)
        require_at_least("historical_years", self.historical_years, 1)
        require_at_least("seed", self.seed, 0)
        if self.futures_price is not None and not self.futures_price > 0:
            raise Refusal(error("bad-setting", "The futures price must be above zero."))
        counts = Counter(own.region for own in self.overrides)
        if repeated := [region for region, count in counts.items() if count > 1]:
            raise Refusal(
                error(
                    "bad-setting",
                    "{regions}: there is more than one override. Merge them into one.",
                    regions=repeated,
                )
            )

    def override_for(self, region: str) -> Override:
        """Return a region's own choices, which are empty if it has none."""
        return next((own for own in self.overrides if own.region == region), Override(region))


def _check_return_periods(periods: ReturnPeriods) -> None:
    by_year = dict(periods)
    if (
        len(by_year) < len(periods)
        or not all(SHORTEST_RETURN_PERIOD <= n <= LONGEST_RETURN_PERIOD for n in by_year.values())
        or sum(1 / n for n in by_year.values()) > 1 / SHORTEST_RETURN_PERIOD
    ):
        raise Refusal(
            error(
                "bad-setting",
                "Give each disaster year one return period, from {least} to {most:,} years. "
                "Together they may strike at most every other year.",
                least=SHORTEST_RETURN_PERIOD,
                most=LONGEST_RETURN_PERIOD,
            )
        )


def require_at_least(key: str, value: float, least: float) -> None:
    """Refuse a setting whose value is under `least`."""
    if not value >= least:
        raise Refusal(
            error(
                "bad-setting", "The setting {key} must be at least {least}.", key=key, least=least
            )
        )
