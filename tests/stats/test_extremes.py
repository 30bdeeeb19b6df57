import numpy as np
import pytest
from scipy import stats

from cropins_gui.stats.extremes import capped_poisson_mean, fit_tail


@pytest.mark.parametrize("shape", [-0.2, 0.0, 0.2])
def test_a_long_sample_gives_back_its_tail(shape):
    law = stats.genpareto(shape, 10, 5)
    tail = fit_tail(law.ppf((np.arange(4_000) + 0.5) / 4_000), 500, np.random.default_rng(0))
    assert law.sf(tail.threshold) == pytest.approx(0.25, abs=1e-3)
    assert 0.25 * tail.chance_of_reaching(law.isf(0.01)).mean() == pytest.approx(0.01, rel=0.05)


@pytest.mark.parametrize("values", [np.arange(9.0), np.full(50, 3.0)])
def test_too_few_or_equal_values_have_no_tail(values):
    assert fit_tail(values, 10, np.random.default_rng(0)) is None


def test_the_capped_sum_agrees_with_simulation_and_with_its_closed_form():
    amounts, rates = np.array([0.002, 0.125, 1 / 3, 1.0]), np.array([3.0, 1.5, 0.8, 0.1])
    drawn = np.random.default_rng(0).poisson(rates, (400_000, 4)) @ amounts
    mixed, whole = capped_poisson_mean(amounts, np.array([rates, [0, 0, 0, 0.7]]))
    assert mixed == pytest.approx(np.minimum(drawn, 1).mean(), abs=2e-3)
    assert whole == pytest.approx(1 - np.exp(-0.7))
