import numpy as np
import pytest
import statsmodels.api as sm

from cropins_gui.stats import regression
from cropins_gui.stats.grouped_regression import Sample, fit_grouped


def sample(slopes, levels=(0.0,), count=3_000):
    random = np.random.default_rng(1)
    regressors, groups = random.normal(size=(count, 2)), np.arange(count) % len(levels)
    hidden = 0.5 + regressors @ slopes + np.array(levels)[groups] + random.normal(0, 2, count)
    sides = np.where(hidden <= 0, -1.0, hidden >= 4)
    return Sample(regressors, groups, len(levels), np.clip(hidden, 0, 4), sides)


def test_with_one_group_it_is_the_tobit():
    own = sample([1.5, 0.5])
    fit, tobit = (
        fit_grouped(own),
        regression.tobit(sm.add_constant(own.regressors), own.response, 4),
    )
    assert fit.coefficients == pytest.approx(tobit.coefficients, abs=2e-3)
    assert fit.log_likelihoods(own).sum() == pytest.approx(tobit.loglik, abs=1e-3)


def test_with_every_response_censored_it_is_the_probit():
    own = sample([1.5, 0.5])
    happened = own.response > 0
    fit = fit_grouped(Sample(own.regressors, own.groups, 1, 0 * own.response, 2.0 * happened - 1))
    probit = sm.Probit(happened, sm.add_constant(own.regressors)).fit(disp=False)
    assert fit.coefficients == pytest.approx(probit.params, abs=1e-3)
    assert fit.t_values[1:] == pytest.approx(probit.tvalues[1:], rel=1e-3)


def test_levels_are_shrunk_only_as_far_as_they_are_alike():
    levels = np.linspace(-2, 2, 10)
    apart, alike = fit_grouped(sample([1, 1], levels)), fit_grouped(sample([1, 1], 0 * levels))
    assert apart.point[4:] / apart.precision == pytest.approx(levels, abs=0.35)
    assert abs(alike.point[4:] / alike.precision).max() < 0.12


def test_a_negative_slope_is_held_at_zero():
    own = sample([1.5, -0.5])
    held = fit_grouped(own).nonnegative(own)
    alone = regression.tobit(sm.add_constant(own.regressors[:, 0]), own.response, 4)
    assert held.coefficients == pytest.approx([*alone.coefficients, 0], abs=2e-3)
