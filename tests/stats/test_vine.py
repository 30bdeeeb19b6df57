import numpy as np
import pytest

from cropins_gui.stats.vine import ASSUMED_CORRELATION, fit_dependence


def draw(truth, years, seed=1):
    return np.linalg.cholesky(truth) @ np.random.default_rng(seed).normal(size=(len(truth), years))


def even(size, correlation):
    return np.full((size, size), correlation) + (1 - correlation) * np.eye(size)


def implied(dependence):
    matrix = dependence.loadings @ dependence.loadings.T
    assert matrix.diagonal().max() <= 1 + 1e-9
    np.fill_diagonal(matrix, 1.0)
    return matrix


def test_two_clusters_are_recovered_and_drawn():
    truth = even(6, 0.1)
    truth[:3, :3] = truth[3:, 3:] = even(3, 0.8)
    fitted = fit_dependence(draw(truth, 2000))
    assert implied(fitted) == pytest.approx(truth, abs=0.06)
    random = np.random.default_rng(2)
    factors = random.normal(size=(40_000, fitted.loadings.shape[1]))
    draws = [fitted.scores(row, factors, random.normal(size=40_000)) for row in range(6)]
    assert np.cov(draws) == pytest.approx(implied(fitted), abs=0.03)


def test_shrinking_beats_the_sample_and_keeps_the_mean():
    truth = even(40, 0.4)
    scores = draw(truth, 15)
    fitted, sample = implied(fit_dependence(scores)), np.corrcoef(scores)
    assert np.linalg.norm(fitted - truth) < 0.7 * np.linalg.norm(sample - truth)
    assert fitted.mean() == pytest.approx(sample.mean())


def test_gaps_do_not_weaken_the_dependence():
    scores = draw(even(10, 0.6), 400)
    scores[np.random.default_rng(3).random(scores.shape) < 0.4] = np.nan
    scores[0] = np.nan
    assert implied(fit_dependence(scores)) == pytest.approx(even(10, 0.6), abs=0.07)


def test_with_no_shared_years_the_correlation_is_assumed_and_says_so():
    fitted = fit_dependence(np.empty((3, 0)))
    assert not fitted.estimated
    assert implied(fitted) == pytest.approx(even(3, ASSUMED_CORRELATION))


def test_tiny_series_do_not_loosen_large_ones_that_move_together():
    random = np.random.default_rng(5)
    large = 0.9 * random.normal(size=12) + np.sqrt(0.19) * random.normal(size=(3, 12))
    scores = np.vstack([large, random.normal(size=(12, 12))])
    weights = np.array([1.0] * 3 + [1e-4] * 12)

    def among_the_large(dependence):
        return dependence.loadings[0] @ dependence.loadings[1]

    alone = among_the_large(fit_dependence(large))
    assert among_the_large(fit_dependence(scores, weights)) == pytest.approx(alone, abs=0.02)
    assert among_the_large(fit_dependence(scores)) < alone - 0.2
