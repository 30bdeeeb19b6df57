"""One region's storms, its loss functions and the paper's three models of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cropins_gui.jobs import Job
from cropins_gui.pricing.history import Storm
from cropins_gui.pricing.typhoon.cover import TyphoonTerms
from cropins_gui.pricing.typhoon.loss_functions import (
    MODELS,
    SMALLEST_LOSS,
    Failure,
    LossFunction,
    Model,
    fit_loss_function,
)


@dataclass(frozen=True)
class WhatIf:
    """One model's mean loss in one storm, in kg/ha, and its chance of reaching a share."""

    loss: float
    full_yield: float
    chance: float


@dataclass(frozen=True, eq=False)
class RegionLosses:
    """One region's storms, by date and each with a full yield, and what was fitted to them."""

    name: str
    storms: tuple[Storm, ...]
    years: int
    area: float | None
    terms: TyphoonTerms
    functions: Mapping[Model, LossFunction]
    failures: Mapping[Model, Failure]

    @property
    def full_yields(self) -> list[float]:
        return [storm.full_yield or 0.0 for storm in self.storms]

    @property
    def storms_a_year(self) -> float:
        return len(self.storms) / self.years

    @property
    def observed_annual_loss(self) -> float:
        return sum(storm.loss for storm in self.storms) / self.years

    def far_from_record(self, annual_loss: float) -> bool:
        """Tell whether it is over three standard errors from the record, a compound Poisson sum.

        The gap is taken in logs: a record that missed the rare severe storm is low, and its plain
        standard error is low too.
        """
        losses = [storm.loss for storm in self.storms]
        if not any(losses):
            return False
        gap = abs(np.log(annual_loss / self.observed_annual_loss))
        return bool(gap > 3 * np.linalg.norm(losses) / sum(losses))

    def annual_loss(self, function: LossFunction) -> float:
        """Return a model's mean loss a year, in kg/ha."""
        return function.mean_loss() * self.storms_a_year

    def paid_loss(self, function: LossFunction) -> float:
        """Return the part of the annual loss that the cover pays for."""
        mean = function.mean_loss(self.terms.deductible, self.terms.largest_paid_loss)
        return mean * self.storms_a_year

    @property
    def observed_paid_loss(self) -> float:
        losses = (storm.loss for storm in self.storms)
        return sum(map(self.terms.paid_loss, losses, self.full_yields)) / self.years

    @cached_property
    def best(self) -> LossFunction | None:
        """The model that fits best. Each is unbiased only where its own law of errors holds."""
        if "tobit" in self.functions and "truncated" in self.functions:
            # OLS is no rival: it is the Tobit when every storm does damage, and biased otherwise.
            return min(self.functions["tobit"], self.functions["truncated"], key=lambda f: f.bic)
        # With too few losses to tell the laws apart, keep nearest the record.
        return min(
            self.functions.values(),
            key=lambda function: abs(self.annual_loss(function) - self.observed_annual_loss),
            default=None,
        )

    @property
    def own_paid_loss(self) -> float | None:
        """The annual paid loss by the best model, which knows of no other region."""
        return self.paid_loss(self.best) if self.best else None

    def what_if(self, function: LossFunction, wind: float, rain: float, share: float) -> WhatIf:
        """Return what such a storm takes, and its chance of taking `share` of the full yield."""
        full_yield = self.full_yields[-1]
        damaging = 1.0
        if function.model == "truncated":
            # This model sees only storms that do damage; the Tobit knows how likely that is.
            damaging = function.count / len(self.storms)
            if damaging < 1 and (tobit := self.functions.get("tobit")):
                damaging = tobit.chance_of(SMALLEST_LOSS, wind, rain, full_yield)
        return WhatIf(
            damaging * float(function.expected_loss(wind, rain, full_yield)[0]),
            full_yield,
            damaging * function.chance_of(share * full_yield, wind, rain, full_yield),
        )

    @property
    def paper_range(self) -> tuple[float, float] | None:
        """The lowest and highest of the models' losses for one storm."""
        losses = [function.paper_loss for function in self.functions.values()]
        return (min(losses), max(losses)) if losses else None


def years_spanned(storms: Sequence[Storm]) -> int:
    """Count the years from the first storm to the last."""
    return storms[-1].date.year - storms[0].date.year + 1


def is_partial(storms: Sequence[Storm], span: int) -> bool:
    """Tell whether the storms crowd into part of the file's years far more than chance allows."""
    share, count = years_spanned(storms) / span, len(storms)
    return count * share ** (count - 1) - (count - 1) * share**count < 1e-4


def given_yield(storm: Storm) -> float | None:
    """Return the full yield in the storm's own row, if it has a usable one."""
    return storm.full_yield if (storm.full_yield or 0) > SMALLEST_LOSS else None


def _full_yields(storms: Sequence[Storm], terms: TyphoonTerms) -> list[float]:
    """Each storm's own full yield, else the region's latest, else that of the terms."""
    given = [given_yield(storm) for storm in storms]
    latest = next(filter(None, reversed(given)), terms.full_yield)
    return [value or latest for value in given]


def above_yield(storms: Sequence[Storm], terms: TyphoonTerms) -> list[Storm]:
    """Return the storms whose loss is larger than the whole crop."""
    limits = _full_yields(storms, terms)
    return [storm for storm, limit in zip(storms, limits, strict=True) if storm.loss > limit]


def fit_region(
    storms: Sequence[Storm], years: int, area: float | None, terms: TyphoonTerms, job: Job
) -> RegionLosses:
    """Fit the paper's three models to one region's storms, which are in order of date."""
    capped = tuple(
        replace(storm, loss=min(storm.loss, limit), full_yield=limit)
        for storm, limit in zip(storms, _full_yields(storms, terms), strict=True)
    )
    # A gust of zero has no logarithm. Such a storm still counts towards storms a year.
    rows = tuple((s.wind, s.rain, s.loss, s.full_yield or 0.0) for s in capped if s.wind > 0)
    winds, rains, losses, limits = ([row[column] for row in rows] for column in range(4))
    fits = job.cache.one(
        "loss-functions",
        rows,
        lambda: {m: fit_loss_function(m, winds, rains, losses, limits) for m in MODELS},
        keep=2_000,
    )
    functions = {model: fit for model, fit in fits.items() if isinstance(fit, LossFunction)}
    failures = {model: fit for model, fit in fits.items() if not isinstance(fit, LossFunction)}
    return RegionLosses(storms[0].region, capped, years, area, terms, functions, failures)
