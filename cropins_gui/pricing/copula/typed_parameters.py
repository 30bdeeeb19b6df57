"""Distributions and copulas from parameters that the user typed, checked."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isfinite

from cropins_gui.i18n import Text
from cropins_gui.messages import Refusal, error
from cropins_gui.pricing.display_names import PARAMETER_NAMES, VARIABLE_NAMES
from cropins_gui.pricing.settings import Override, Parameters
from cropins_gui.stats.copula_families import COPULA_FAMILIES
from cropins_gui.stats.copulas import COPULA_PARAMETERS, ROTATIONS, Copula
from cropins_gui.stats.families import FAMILIES, Marginal

_DF_RANGE = (1, 1000)
# No yield in kg/ha or price in dollars comes near this, and the product of two stays finite.
_LARGEST = 1e12


@dataclass(frozen=True)
class Typed:
    """What an expert typed for one region. None stands for what is to be fitted."""

    yields: Marginal | None
    prices: Marginal | None
    copula: Copula | None
    baseline: float | None

    @property
    def needs_no_data(self) -> bool:
        return None not in (self.yields, self.prices, self.copula, self.baseline)


def typed(override: Override) -> Typed:
    """Check an override's parameters, or refuse with the region and the parameter at fault."""
    region = override.region
    for name in ("baseline", "observed_yield_mean", "observed_yield_sd"):
        value = getattr(override, name)
        if value is not None and not 0 < value < _LARGEST:
            raise _refusal(region, Text("Override"), Text("{name} must be above 0", name=name))
    return Typed(
        _marginal(region, "yield", override.yield_family, override.yield_parameters),
        _marginal(region, "price", override.price_family, override.price_parameters),
        _copula(region, override.copula, override.copula_parameters),
        override.baseline,
    )


def _refusal(region: str, part: Text, problem: Text) -> Refusal:
    return Refusal(
        error(
            "bad-parameters",
            "{region}, {part}: {problem}. Correct the typed parameters, or clear them.",
            region=region,
            part=part,
            problem=problem,
        )
    )


def _naming_problem(given: dict[str, float], needed: Sequence[str] | None) -> Text | None:
    if needed is None:
        return Text("typed parameters need a family, not auto")
    if set(given) != set(needed):
        return Text(
            "the parameters are [{needed}], but [{given}] were typed",
            needed=list(needed),
            given=list(given),
        )
    if names := [PARAMETER_NAMES[name] for name, value in given.items() if not isfinite(value)]:
        return Text("{name} must be a number", name=names)
    return None


def _marginal(region: str, variable: str, family: str, parameters: Parameters) -> Marginal | None:
    if not parameters:
        return None
    part, given = VARIABLE_NAMES[variable], dict(parameters)
    if problem := _naming_problem(given, None if family == "auto" else FAMILIES[family].parameters):
        raise _refusal(region, part, problem)
    if names := [PARAMETER_NAMES[key] for key in FAMILIES[family].positive if given[key] <= 0]:
        raise _refusal(region, part, Text("{name} must be above 0", name=names))
    if family == "beta" and given["lower"] >= given["upper"]:
        raise _refusal(region, part, Text("the lower bound must be under the upper one"))
    marginal = Marginal(family, tuple(float(given[name]) for name in FAMILIES[family].parameters))
    mean, sd = marginal.moments()
    if not (abs(mean) < _LARGEST and sd < _LARGEST):
        raise _refusal(region, part, Text("the mean or spread they give is infinite or absurd"))
    if not marginal.quantile(0.75) > 0 or mean <= 0:
        problem = Text("their mean is not above 0; add the level to parameters of deviations")
        raise _refusal(region, part, problem)
    return marginal


def _copula(region: str, family: str, parameters: Parameters) -> Copula | None:
    if not parameters:
        return Copula() if family == "independence" else None
    part, given = Text("Copula"), dict(parameters)
    if "rotation" in COPULA_PARAMETERS.get(family, ()):
        given.setdefault("rotation", 0)
    if problem := _naming_problem(given, COPULA_PARAMETERS.get(family)):
        raise _refusal(region, part, problem)
    for name, (low, high) in (("theta", COPULA_FAMILIES[family].theta_range), ("df", _DF_RANGE)):
        if not low <= given.get(name, low) <= high:
            problem = Text(
                "{name} must be from {low} to {high}",
                name=PARAMETER_NAMES[name],
                low=low,
                high=high,
            )
            raise _refusal(region, part, problem)
    rotation = given.get("rotation", 0)
    if rotation not in ROTATIONS:
        raise _refusal(region, part, Text("rotation must be 0, 90, 180 or 270"))
    return Copula(family, float(given["theta"]), float(given.get("df", 0)), int(rotation))
