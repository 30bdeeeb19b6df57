"""What is read from tables for speed, against the exact calculation."""

import numpy as np
import pytest
from scipy.special import ndtr

from cropins_gui.pricing.simulation import draw, seeded_draw
from cropins_gui.stats.copula_fit import centred_empirical_copula, fit_copulas, rank_copulas
from cropins_gui.stats.copula_screen import choose_copulas
from cropins_gui.stats.copulas import COPULA_PARAMETERS, Copula
from cropins_gui.stats.families import FAMILIES, Marginal
from cropins_gui.stats.interpolation import Places, interpolation_matrix, read_rows
from cropins_gui.stats.likelihood import EXACT, ROUGH
from cropins_gui.stats.marginal_fit import fit_family, rank_families
from cropins_gui.stats.sampling import unit_points

NODES = np.linspace(-2, 3, 11)
POINTS = np.random.default_rng(1).uniform(-2, 3, (2, 50))
PRICE = Marginal("lognormal", (3.0, 0.2))


def test_six_nodes_give_a_polynomial_of_degree_five_exactly():
    curve = np.polynomial.Polynomial([1, -2, 3, 0.5, -1, 0.2])
    assert interpolation_matrix(NODES, POINTS[0]) @ curve(NODES) == pytest.approx(curve(POINTS[0]))


def test_tables_are_read_along_straight_lines():
    tables, points = np.array([np.sin(NODES), np.exp(NODES)]), 1.5 * POINTS
    expected = [np.interp(own, NODES, table) for own, table in zip(points, tables, strict=True)]
    assert read_rows(NODES, tables, points) == pytest.approx(np.array(expected))
    assert Places.among(NODES, *POINTS).read(np.outer(*tables)) == pytest.approx(
        np.interp(POINTS[0], NODES, tables[0]) * np.interp(POINTS[1], NODES, tables[1])
    )


@pytest.mark.parametrize(
    "yields",
    [
        Marginal("normal", (100.0, 60.0)),
        Marginal("lognormal", (4.0, 1.0)),
        Marginal("beta", (0.8, 0.7, 0.0, 150.0)),
        Marginal("burr", (40.0, 0.15, 90.0)),
    ],
    ids=lambda own: own.family,
)
@pytest.mark.parametrize(
    "copula",
    [
        Copula("t", -0.9, 2.0),
        Copula("frank", 40.0),
        Copula("clayton", -0.9),
        Copula("clayton", 20.0, rotation=90),
        Copula("gumbel", 1.5, rotation=180),
    ],
    ids=lambda own: f"{own.family}{own.theta}",
)
def test_tabulated_draws_give_the_shortfall_of_exact_ones(yields, copula):
    exact = np.multiply(*draw(yields, PRICE, copula, unit_points("sobol", 1)))
    quick = np.multiply(*seeded_draw(yields, PRICE, copula, "sobol", 1))
    wanted, got = (np.maximum(1 - own / exact.mean(), 0).mean(axis=1) for own in (exact, quick))
    assert got.mean() == pytest.approx(wanted.mean(), abs=wanted.std() / np.sqrt(len(wanted)))


def test_a_t_copula_with_two_degrees_of_freedom_is_tabulated_finely_enough():
    yields, prices = Marginal("burr", (21.1, 5.27, 232.3)), Marginal("burr", (17.0, 0.262, 3.74))
    copula = Copula("t", -0.55, 2.0)
    exact = np.multiply(*draw(yields, prices, copula, unit_points("sobol", 1)))
    quick = np.multiply(*seeded_draw(yields, prices, copula, "sobol", 1))
    assert quick.mean() == pytest.approx(exact.mean(), rel=2e-6)


def test_a_constant_yield_is_drawn_exactly():
    drawn, _ = seeded_draw(Marginal("constant", (1234.56,)), PRICE, Copula(), "sobol", 1)
    assert (drawn == 1234.56).all()


@pytest.mark.parametrize(
    ("family", "tau", "years"),
    [("gaussian", -0.3, 20), ("clayton", -0.5, 9), ("gumbel", 0.7, 20), ("t", 0.1, 35)],
)
def test_the_copula_chosen_from_tables_is_the_one_that_is_fitted(family, tau, years):
    rest, v = np.random.default_rng(2).random((2, 100, years))
    u = Copula.with_tau(family, tau).inverse(rest, v)
    empirical = centred_empirical_copula(u, v)
    batches = fit_copulas(u, v, empirical)
    exact = [batches[at][row].copula for row, at in enumerate(rank_copulas(batches)[:, 0])]
    same, gaps = [], []
    for rows, own in choose_copulas(u, v, empirical, list(COPULA_PARAMETERS)):
        for row, theta in zip(rows, own.theta[:, 0], strict=True):
            same.append((own.family, own.rotation) == (exact[row].family, exact[row].rotation))
            gaps.append(Copula(own.family, theta, rotation=own.rotation).tau - exact[row].tau)
    scatter = np.std([copula.tau for copula in exact])
    assert len(same) == 100
    assert np.mean(same) > 0.85
    assert abs(np.mean(gaps)) < scatter / 30
    assert np.std(gaps) < scatter / 5


@pytest.mark.parametrize("skew", [-0.5, 0.5])
def test_rough_fits_choose_the_tail_that_exact_ones_do(skew):
    x = 100 + 15 * np.expm1(skew * np.random.default_rng(3).normal(size=(100, 20))) / skew
    tails = []
    for effort in (EXACT, ROUGH):
        batches = [fit_family(family, x, effort) for family in FAMILIES]
        best = (batches[at].of_rows([row]) for row, at in enumerate(rank_families(batches)[:, 0]))
        tails.append(np.ravel([marginal.quantile(ndtr(-2)) for marginal in best]))
    assert np.std(tails[1] - tails[0]) < np.std(tails[0]) / 5
