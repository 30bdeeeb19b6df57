"""What the user must know before trusting a region's model."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from cropins_gui.messages import Message, info, warning
from cropins_gui.pricing.copula.model import Margin, RegionModel, Variable
from cropins_gui.pricing.display_names import VARIABLE_NAMES
from cropins_gui.pricing.settings import Settings
from cropins_gui.pricing.simulation import even_values
from cropins_gui.stats.families import CONSTANT, Marginal
from cropins_gui.stats.marginal_fit import Flaw

VARIABLES: tuple[Variable, ...] = ("yield", "price")

# A simulated mean is far from the data beyond one standard deviation or this share of their mean,
FAR_MEAN = 0.25
# and a simulated spread beyond this factor.
FAR_SPREAD = 2.0
# A threshold over this share of the mean leaves no room for a bad year.
HIGH_FLOOR = 0.75


def simulated_moments(margin: Margin) -> tuple[float, float]:
    """Return the mean and standard deviation of the values as simulated, floored at zero."""
    return _moments(margin.marginal)


@lru_cache(maxsize=8)  # Regions share a price.
def _moments(marginal: Marginal) -> tuple[float, float]:
    values = even_values(marginal)
    return float(values.mean()), float(values.std())


def is_far(margin: Margin, mean: float | None = None, sd: float | None = None) -> bool:
    """Say whether simulated values are unlike the data or, with none, unlike `mean` and `sd`."""
    if margin.data:
        mean, sd = float(margin.data.adjusted.mean()), float(margin.data.adjusted.std())
    own_mean, own_sd = simulated_moments(margin)
    if mean and abs(own_mean - mean) > max(min(sd or np.inf, FAR_MEAN * mean), 1e-6 * mean):
        return True
    rounding = 1e-6 * own_mean
    return sd is not None and not sd / FAR_SPREAD - rounding <= own_sd <= sd * FAR_SPREAD + rounding


def has_high_floor(margin: Margin) -> bool:
    """Say whether a three-parameter family's threshold rules out any deep fall."""
    threshold = margin.marginal.named.get("threshold", 0)
    return bool(threshold > HIGH_FLOOR * margin.marginal.moments()[0])


def model_messages(
    models: Sequence[RegionModel], settings: Settings, variables: Sequence[Variable]
) -> list[Message]:
    """List what is doubtful about these models, one message for each kind of doubt."""
    messages = [message for variable in variables for message in _of(variable, models, settings)]
    if names := [m.name for m in models if m.yields.data and m.yields.data.values.min() <= 0]:
        messages.append(
            warning(
                "total-loss-year",
                "{regions}: a year has zero yield, and counts as a total loss. A fitted curve "
                "understates such years, so compare the historical rate. If nothing was planted, "
                "leave that year out.",
                regions=names,
            )
        )
    if names := [model.name for model in models if has_high_floor(model.yields)]:
        messages.append(
            info(
                "yield-floor",
                "{regions}: the distribution in use never lets the yield fall {fall:.0%} under its "
                "mean, so the rates at low coverage may be too low. If such a disaster can happen "
                "there, try another family.",
                regions=names,
                fall=1 - HIGH_FLOOR,
            )
        )
    if names := [m.name for m in models if m.dependence.fit and m.dependence.fit.df_on_bound]:
        messages.append(
            info(
                "t-df-on-bound",
                "{regions}: the t copula's degrees of freedom ended on a limit (2 or 50), so the "
                "data say little about them.",
                regions=names,
            )
        )
    return messages


def _of(variable: Variable, models: Sequence[RegionModel], settings: Settings) -> list[Message]:
    label = VARIABLE_NAMES[variable]
    overrides = {own.region: own for own in settings.overrides if variable == "yield"}
    far, constant, untrended, unfitted, flawed = [], [], [], [], []
    for model in models:
        margin, name = model.margin(variable), model.name
        own = overrides.get(name)
        if is_far(margin, *((own.observed_yield_mean, own.observed_yield_sd) if own else ())):
            far.append(name)
        if not (margin.data and margin.fit):
            continue
        if not margin.data.trend_usable:
            untrended.append(name)
        if margin.marginal.family == CONSTANT:
            constant.append(name)
        elif margin.asked not in ("auto", margin.marginal.family):
            unfitted.append(name)
        elif margin.fit.flaw not in (Flaw.NONE, Flaw.LIMITING):
            flawed.append(name)
    found = [
        warning(
            "simulation-far-from-data",
            "{regions} ({variable}): the simulated mean or spread is far from that of the data, so "
            "the rate cannot be trusted. Check the typed parameters, or choose another family.",
            regions=far,
            variable=label,
        ),
        warning(
            "constant-series",
            "{regions} ({variable}): the values never vary, once the trend is removed, so the rate "
            "holds no risk from them. Check that the figures are real and not copied.",
            regions=constant,
            variable=label,
        ),
        warning(
            "trend-near-zero",
            "{regions} ({variable}): the trend comes close to zero, so it was not removed. Check "
            "the first and last years, or leave them out.",
            regions=untrended,
            variable=label,
        ),
        warning(
            "family-not-fitted",
            "{regions} ({variable}): the chosen family cannot be fitted, usually because a value "
            "is zero. The best other family was used.",
            regions=unfitted,
            variable=label,
        ),
        warning(
            "doubtful-fit",
            "{regions} ({variable}): the distribution in use failed a sanity check. The fit tab "
            "gives the reason; choose another family, or compare the historical rate.",
            regions=flawed,
            variable=label,
        ),
    ]
    return [message for message in found if message.text.values["regions"]]
