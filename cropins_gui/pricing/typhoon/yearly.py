"""One loss function for all regions, from yearly yields and their stations' storms.

    log yield = the region's level + a common trend - Σ exp(c + β₁ log gust + β₂ log rain)

The sum runs over the year's storms in the crop's months. Each term is a storm's *harm*, and the
storm takes the share 1 - exp(-harm) of the crop.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from cropins_gui.jobs import Job
from cropins_gui.pricing.history import FEWEST_YEARS, History, Series
from cropins_gui.pricing.typhoon.shared import HeldOutYear, SharedFunction, station_regressors
from cropins_gui.pricing.weather import Months
from cropins_gui.stats.arrays import Floats

# Weak priors of c, β₁ and β₂: the usual storm takes 5%, within a factor of 7.
PRIOR_MEAN = np.array([np.log(0.05), 3.0, 0.5])
_PRIOR_SD = np.array([np.log(7.0), 1.5, 0.5])
STORM_SCATTER = 0.5
"""The standard deviation of the log harm among storms of the same gust and rain. It is assumed,
since a year's yield cannot tell its storms apart."""
# A total loss has no logarithm. It counts as leaving this share of the region's median yield.
_LEAST_LEFT = 0.05
# The least standard deviation of a log yield about the fit, so that an exact fit stays finite.
_LEAST_NOISE = 0.005


@dataclass(frozen=True, eq=False)
class YearlyFunction(SharedFunction):
    """The elasticities are those of a storm's harm, and so nearly those of a small loss."""

    model = "yearly"
    covariance: Floats
    """Of `coefficients`."""
    years: Mapping[str, tuple[int, ...]]
    """Each region's years that have both a yield and weather."""
    full_yields: Mapping[str, float]
    """What each region would yield in its last year without any storm, in kg/ha."""

    def chances_above(self, region: str, regressors: Floats, shares: Floats) -> Floats:
        """Return, as storms × shares, the chance that a storm takes at least that share."""
        design = np.column_stack([np.ones(len(regressors)), regressors])
        variance = np.sum(design @ self.covariance * design, axis=1) + STORM_SCATTER**2
        # The fit gives the mean harm, which lies above the median of a lognormal.
        centre = design @ self.coefficients - variance / 2
        harms = -np.log1p(-np.minimum(shares, 1 - 1e-12))
        return np.asarray(ndtr((centre[:, None] - np.log(harms)) / np.sqrt(variance)[:, None]))


@dataclass(frozen=True, eq=False)
class _Panel:
    """One row for each region and year, and one row of `storms` for each storm in such a year."""

    groups: NDArray[np.intp]
    years: Floats
    logs: Floats
    weights: Floats
    storms: Floats
    """A constant and the two regressors."""
    row_of_storm: NDArray[np.intp]
    cells: NDArray[np.intp]
    """Numbers each row's station and year. Rows with one number had the very same weather."""
    stations: int

    def harms(self, coefficients: Floats) -> Floats:
        """Return, as rows × 3, each row's total harm and its slopes in β₁ and β₂."""
        each = np.exp(np.minimum(self.storms @ coefficients, 5.0))
        sums = [np.bincount(self.row_of_storm, each * own, len(self.logs)) for own in self.storms.T]
        return np.column_stack(sums).astype(float)

    def residuals(self, values: Floats) -> Floats:
        """Take from each column its regions' levels and common trend, by weighted least squares.

        A row of weight 0 has no part in them, so its residual is the error of a prediction.
        """
        columns = np.column_stack([self.years, values])
        totals = np.bincount(self.groups, self.weights)
        means = [np.bincount(self.groups, self.weights * own) / totals for own in columns.T]
        time, *_ = centred = (columns - np.column_stack(means)[self.groups]).T
        trends = centred[1:] @ (self.weights * time) / (self.weights @ time**2)
        return np.asarray(centred[1:].T - np.outer(time, trends))

    def by_station(self, values: Floats) -> Floats:
        """Average each column over the regions of each station and year, by weight."""
        totals = np.bincount(self.cells, self.weights)
        sums = [np.bincount(self.cells, self.weights * own) for own in np.atleast_2d(values.T)]
        return np.asarray(np.column_stack(sums) / np.where(totals > 0, totals, 1)[:, None])

    def errors(self, coefficients: Floats | None) -> Floats:
        """Return each row's log yield less the fitted one. With None, storms do no harm."""
        harm = 0.0 if coefficients is None else self.harms(coefficients)[:, 0]
        return self.residuals(self.logs + harm)[:, 0]


def years_with_weather(history: History, region: str, months: Months) -> list[int]:
    """Return the region's years with a yield in which every storm left some reading."""
    if region not in history.station_of or region not in history.yields:
        return []
    by_year = history.weather[history.station_of[region]].storms_by_year(months)
    return [
        year
        for year in history.yields[region].years
        if year in by_year and all((own.gust, own.rain) != (None, None) for own in by_year[year])
    ]


def fit_yearly(history: History, months: Months, job: Job) -> YearlyFunction | None:
    """Fit the regions that have a station and enough years with weather. None if none has."""
    years = {
        region: tuple(own)
        for region in sorted(history.yields)
        if len(own := years_with_weather(history, region, months)) >= FEWEST_YEARS
        and np.median(history.yields[region].values) > 0
    }
    if not years:
        return None
    panel = _panel(history, years, months)
    coefficients, covariance = _fitted(panel)
    errors, held_out = np.zeros((2, len(panel.logs))), []
    distinct = np.unique(panel.years)
    for done, year in enumerate(distinct):
        job.step(done / len(distinct))
        left = panel.years == year
        rest = replace(panel, weights=panel.weights * ~left)
        blind = _fitted(rest)[0]
        errors[:, left] = [rest.errors(blind)[left], rest.errors(None)[left]]
        harm = rest.harms(blind)[left, 0]
        lost = -np.expm1([errors[0, left] - harm, -harm])
        means = np.average(lost, axis=1, weights=panel.weights[left])
        with_storms, without = errors[:, left] ** 2 @ panel.weights[left]
        actual, predicted = means.tolist()
        held_out.append(HeldOutYear(int(year), actual, predicted, float(without - with_storms)))
    with_storms, without = errors**2 @ panel.weights
    calm = np.exp(panel.logs + panel.harms(coefficients)[:, 0] - panel.errors(coefficients))
    names = tuple(years)
    return YearlyFunction(
        names,
        coefficients,
        coefficients / np.sqrt(np.diag(covariance)),
        (bool(coefficients[1] <= 0), False),
        float(np.sqrt(with_storms / without)) if without > 1e-12 else 1.0,
        tuple(held_out),
        covariance,
        years,
        {names[group]: float(value) for group, value in zip(panel.groups, calm, strict=True)},
    )


def _panel(history: History, years: Mapping[str, tuple[int, ...]], months: Months) -> _Panel:
    # A large region's yield is a mean over more fields, and so tells more.
    areas = [np.mean(history.areas.get(region, Series()).values or [0.0]) for region in years]
    weights = np.sqrt(areas) if all(areas) else np.ones(len(areas))
    rows: list[tuple[int, int, float]] = []
    storms, row_of_storm, cells = [], [], []
    numbers: dict[tuple[str, int], int] = {}
    for group, (region, own) in enumerate(years.items()):
        station, yields = history.weather[history.station_of[region]], history.yields[region]
        by_year, least = station.storms_by_year(months), _LEAST_LEFT * np.median(yields.values)
        storms.append(station_regressors(station, [s for year in own for s in by_year[year]]))
        for year in own:
            row_of_storm += [len(rows)] * len(by_year[year])
            cells.append(numbers.setdefault((station.name, year), len(numbers)))
            rows.append((group, year, np.log(max(yields.by_year()[year], least))))
    groups, row_years, logs = np.array(rows).T
    regressors, index = np.concatenate(storms), groups.astype(np.intp)
    design = np.column_stack([np.ones(len(regressors)), regressors])
    places = np.array(row_of_storm, np.intp), np.array(cells, np.intp)
    stations = len({name for name, _ in numbers})
    return _Panel(index, row_years, logs, weights[index], design, *places, stations)


def _fitted(panel: _Panel) -> tuple[Floats, Floats]:
    """Return the posterior mode, with slopes of 0 or more, and its covariance, by Gauss-Newton.

    Regions of one station share each year's luck too, so their mean is one observation. Taken as
    many, ten townships would overrule the priors on the strength of the same nine years.
    """
    weights = np.bincount(panel.cells, panel.weights).astype(float)
    weights /= weights[weights > 0].mean()
    # The levels and the trend take their share of the observations.
    count = np.count_nonzero(weights) - panel.stations - 1

    def squares(errors: Floats) -> float:
        return float(weights @ errors**2 + count * _LEAST_NOISE**2)

    def cost(point: Floats) -> float:
        doubt = np.sum(((point - PRIOR_MEAN) / _PRIOR_SD) ** 2)
        return float(count * np.log(squares(panel.by_station(panel.errors(point))[:, 0])) + doubt)

    point, least = PRIOR_MEAN, np.array([-np.inf, 0, 0])
    reached = cost(point)
    for _ in range(200):
        harms = panel.harms(point)
        residuals = panel.residuals(np.column_stack([panel.logs + harms[:, 0], harms]))
        means = panel.by_station(residuals)
        errors, slopes = means[:, 0], means[:, 1:]
        scaled = slopes.T * weights * count / squares(errors)
        information = scaled @ slopes + np.diag(_PRIOR_SD**-2.0)
        descent = -scaled @ errors - (point - PRIOR_MEAN) / _PRIOR_SD**2
        free = (point > least) | (descent > 0)
        step = np.zeros(3)
        step[free] = np.linalg.solve(information[np.ix_(free, free)], descent[free])
        if descent @ step < 1e-8:
            break
        while (trial := cost(np.maximum(point + step, least))) > reached + 1e-10:
            step /= 2
        point, reached = np.maximum(point + step, least), trial
    return point, np.asarray(np.linalg.inv(information), dtype=float)
