from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from cropins_gui.jobs import Job
from cropins_gui.pricing import nhpp_gbm
from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.history import History, Series
from cropins_gui.pricing.settings import Settings
from cropins_gui.reporting.model import Chart, Table
from cropins_gui.reporting.study.methods import nhpp_gbm as report
from cropins_gui.stats.brownian import Motion, fit_motion, normal_shocks
from cropins_gui.stats.intensity import fit_intensities

TIMES = tuple(range(1, 16))
MARKS = (0, 0, 1, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 1)
MOTION = Motion((0.02, 0.05), (0.15, 0.30), -0.4)


def history(seed=0, years=range(2000, 2020), regions="A", **yields):
    rng = np.random.default_rng(seed)
    prices = rng.lognormal(3, 0.3, len(years))
    values = {name: rng.lognormal(10, 0.2, len(years)) for name in regions} | yields
    return History(
        {name: Series(tuple(years), tuple(own)) for name, own in values.items()},
        {"zone": Series(tuple(years), tuple(prices))},
        dict.fromkeys(values, "zone"),
    )


def priced(data, contract=None, **settings):
    return nhpp_gbm.price(data, contract or Contract(), Settings(**settings), Job())


def codes(result):
    return {message.code for message in result.messages}


@pytest.mark.parametrize(
    ("losses", "printed"),
    [
        (5, [3.33, 0.44, 0.47, 0.52, 0, 0]),
        (4, [2.93, 0.39, 0.44, 0.56, 0, 0]),
        (3, [2.40, 0.32, 0.40, 0.62, 0, 0]),
    ],
)
def test_the_constant_intensity_gives_the_papers_tables_1_and_2(losses, printed):
    fits = fit_intensities(TIMES, (1,) * losses + (0,) * (15 - losses))
    constant = next(fit for fit in fits if fit.form == "λ₂")
    assert astuple(constant.measures) == pytest.approx(printed, abs=0.005)


@pytest.mark.parametrize(
    ("form", "curve", "bounds"),
    [
        (
            "λ₃",
            lambda t, a, b, c, d: a + b * np.sin(2 * np.pi * c * (t - d)),
            [(-2, 2), (-2, 2), (0, 3), (0, 15)],
        ),
        (
            "λ₁",
            lambda t, a, b, c, d, w: a + b * np.sin(t + c) ** 2 + d * np.exp(2 * np.pi * t / w),
            [(-2, 2), (-2, 2), (0, 3.2), (-1, 1), (2, 100)],
        ),
    ],
)
def test_no_local_search_beats_the_fit_and_its_parameters_are_the_papers(form, curve, bounds):
    t = np.array(TIMES)
    fit = next(fit for fit in fit_intensities(TIMES, MARKS) if fit.form == form)
    assert np.sum((curve(t, *fit.parameters.values()) - MARKS) ** 2) == pytest.approx(
        fit.measures.sse
    )
    low, high = np.array(bounds).T
    for start in np.random.default_rng(0).uniform(low, high, (15, len(low))):
        found = optimize.least_squares(
            lambda p: curve(t, *p) - MARKS, start, bounds=(low, high), max_nfev=60
        )
        assert fit.measures.sse <= 2 * found.cost + 1e-4


@given(st.lists(st.integers(0, 1), min_size=1, max_size=15))
def test_every_fitted_intensity_has_the_mean_of_the_marks(marks):
    times = TIMES[: len(marks)]
    fits = fit_intensities(times, tuple(marks))
    assert fits[0].measures.sse <= np.var(marks) * len(marks) + 1e-9
    for fit in fits:
        assert fit.at(times).mean() == pytest.approx(np.mean(marks), abs=1e-6)


@pytest.mark.parametrize("gaps", [False, True])
def test_paths_recover_their_drift_volatility_and_correlation(gaps):
    paths = MOTION.paths(normal_shocks(1, 1, 8_000))[:, 0]
    times = np.flatnonzero(np.arange(8_000) % 5 > 1) if gaps else np.arange(8_000)
    found = fit_motion(times, *paths[:, times])
    assert found.drifts == pytest.approx(MOTION.drifts, abs=0.008)
    assert found.volatilities == pytest.approx(MOTION.volatilities, rel=0.03)
    assert found.correlation == pytest.approx(MOTION.correlation, abs=0.03)


def test_a_one_year_loss_is_the_closed_form_put():
    losses = np.maximum(0.95 - MOTION.paths(normal_shocks(2, 400_000, 1)).prod(axis=0), 0)
    covariance = -0.4 * 0.15 * 0.30
    forward, spread = np.exp(0.07 + covariance), np.sqrt(0.15**2 + 0.30**2 + 2 * covariance)
    upper = np.log(forward / 0.95) / spread + spread / 2
    put = 0.95 * stats.norm.cdf(spread - upper) - forward * stats.norm.cdf(-upper)
    assert losses.mean() == pytest.approx(put, abs=3 * losses.std() / 400_000**0.5)


def test_the_rate_is_the_share_of_loss_years_times_a_plainly_replayed_severity():
    model = priced(history(), Contract(coverage=(0.9,))).details.regions["A"]
    losses = []
    for yields, prices in zip(*nhpp_gbm.simulate(model.motion, 2021).tolist(), strict=True):
        for year in range(5, 20):
            middle = [sum(sorted(x[year - 5 : year])[1:4]) / 3 for x in (yields, prices)]
            losses.append(1 - yields[year] * prices[year] / (0.9 * middle[0] * middle[1]))
    (level,) = model.levels
    severity = np.mean([loss for loss in losses if loss > 0])
    assert level.rate.pure_rate == pytest.approx(sum(level.marks) / 15 * severity)
    assert level.rate.mean_payment == pytest.approx(severity * level.rate.guarantee)


def test_the_simulation_error_matches_the_scatter_over_seeds():
    rates = [priced(history(), Contract(coverage=(0.9,)), seed=n).rates[0] for n in range(60)]
    scatter = np.std([rate.pure_rate for rate in rates])
    assert rates[0].simulation_error == pytest.approx(scatter, rel=0.3)


@given(st.integers(0, 10_000), st.integers(8, 25), st.sampled_from(["mean", "policy-year"]))
def test_rates_are_finite_and_never_fall(seed, years, frequency):
    result = priced(history(seed, range(2000, 2000 + years)), nhpp_frequency=frequency)
    rates = [rate.pure_rate for rate in result.rates]
    assert len(rates) == 7
    assert rates == sorted(rates)
    assert 0 <= rates[0] <= rates[-1] < 1


def test_an_intensity_cut_to_its_range_or_raised_to_the_level_below_is_told():
    records = [history(seed) for seed in range(6)]
    wild = [priced(data, nhpp_frequency="policy-year") for data in records]
    cut = [result for result in wild if "nhpp-extrapolated" in codes(result)]
    assert cut
    assert all(0 <= rate.frequency <= 1 for result in cut for rate in result.rates)
    assert not any("nhpp-extrapolated" in codes(priced(data)) for data in records)
    raised = [any(v.raised for v in result.details.regions["A"].levels) for result in wild]
    assert any(raised)
    assert raised == ["nhpp-raised" in codes(result) for result in wild]


def test_no_loss_on_record_takes_the_frequency_from_the_paths():
    result = priced(history(), Contract(coverage=(0.3,)))
    (level,) = result.details.regions["A"].levels
    assert not any(level.marks)
    assert level.rate.frequency == min(level.path_frequency, 1 / 15) > 0
    assert "nhpp-no-loss" in codes(result)


def test_a_total_loss_counts_as_a_loss_year_and_is_announced():
    result = priced(
        history(B=[0.0 if n == 12 else 2e4 + 100 * n for n in range(20)], C=[0.0] * 16 + [2e4] * 4)
    )
    assert {"nhpp-zero-year", "nhpp-not-priced"} <= codes(result)
    assert result.details.regions["B"].levels[0].marks[7] == 1
    assert list(result.by_region) == ["A", "B"]
    assert "could not price" in report.region_section(result, "C").blocks[0]


def test_a_record_with_no_run_of_six_years_is_priced_from_the_paths():
    result = priced(history(years=range(2000, 2020, 2)))
    assert "nhpp-few-marks" in codes(result)
    assert result.rates[-1].frequency == result.details.regions["A"].levels[-1].path_frequency
    assert report.region_section(result, "A").blocks


def test_fixed_guarantees_and_the_cap_are_honoured():
    rates = priced(history(), Contract(guarantees=(4e5, 5e5, 9e5), cap=3e4)).rates
    assert [rate.guarantee for rate in rates] == [4e5, 5e5, 9e5]
    assert all(2e4 < rate.mean_payment <= 3e4 for rate in rates)


def test_other_regions_change_nothing():
    assert priced(history()).rates == tuple(priced(history(regions="AB")).by_region["A"])


def test_the_working_is_laid_out():
    result = priced(history(regions="AB"))
    section = report.region_section(result, "B", 0.9)
    assert f"{result.by_region['B'][4].pure_rate:.2%}" in section.blocks[0]
    assert sum(isinstance(block, Chart) for block in section.blocks) == 3
    for block in [*section.blocks, *report.workbook_section(result).blocks]:
        if isinstance(block, Table):
            assert {len(row) for row in block.rows} == {len(block.columns)}
