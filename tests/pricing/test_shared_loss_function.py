"""The loss function for all regions. scripts/typhoon_study.py runs the same studies at length."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.history import Series
from cropins_gui.pricing.recommended import method as recommended
from cropins_gui.pricing.settings import Settings
from cropins_gui.pricing.typhoon.estimate import estimate_storm
from cropins_gui.pricing.typhoon.long_record import LongRecord, shortfalls
from cropins_gui.pricing.typhoon.shared import storm_regressors
from cropins_gui.pricing.typhoon.yearly import fit_yearly, years_with_weather
from cropins_gui.reporting.model import Table
from cropins_gui.reporting.study.typhoon.json_rows import price_rows
from cropins_gui.reporting.study.typhoon.pages import offered_pages, page_section
from scripts import typhoon_study as study
from tests.fixtures.storms import codes, storm_results

ALL_YEAR = (1, 12)


def losses(truth="two-part", levels=(0.0,) * 4):
    return study.loss_table(truth, np.random.default_rng(5), levels)


def world(regions=6, years=20):
    return study.yield_world(np.random.default_rng(3), regions, years)


@pytest.mark.parametrize("truth", study.LOSS_TRUTHS)
def test_regions_of_one_truth_get_like_rates_near_that_truth(truth):
    shared, own, charged = study.pooled_runs(truth, [0.0] * 12, runs=2, seed=7)
    assert shared.std(axis=1).mean() <= 0.6 * own.std(axis=1).mean()
    assert shared.mean() == pytest.approx(1, abs=0.25)
    assert charged.all()


def test_a_region_that_is_really_frailer_or_stormier_pays_more():
    history = losses("lognormal", [0.0, 0.0, 0.0, 1.0])
    wind, rain, loss = study.storm_losses(
        "lognormal", np.random.default_rng(9), 116, 2 * np.log(1.5)
    )
    rows = zip(history.storms, 1.5 * wind, rain, loss, strict=False)
    stormy = [replace(s, region="Stormy", wind=w, rain=r, loss=n) for s, w, r, n in rows]
    rates = storm_results(replace(history, storms=(*history.storms, *stormy))).typhoon.rates
    for name, level in (("R00", 0.0), ("R03", 1.0), ("Stormy", 2 * np.log(1.5))):
        true = study.true_paid_loss("lognormal", level)
        assert rates[name].paid_loss == pytest.approx(true, rel=0.4)


def test_losses_that_fall_as_the_wind_rises_are_named_and_not_charged():
    history = losses("lognormal", [0.0])
    turned = tuple(replace(s, wind=600 / s.wind, rain=100.0 + s.date.month) for s in history.storms)
    results = storm_results(replace(history, storms=turned))
    assert {"slope-wrong-sign", "storms-explain-little"} <= codes(results)
    assert results.typhoon.function.coefficients[1] == 0
    assert not any(row["charged"] for row in price_rows(results))
    assert not results.figures


def test_losses_shifted_to_other_storms_are_not_charged():
    history = losses()
    later = np.roll([storm.loss for storm in history.storms], 9)
    moved = tuple(replace(s, loss=loss) for s, loss in zip(history.storms, later, strict=True))
    assert storm_results(history).typhoon.charged
    assert not storm_results(replace(history, storms=moved)).typhoon.charged


@pytest.mark.parametrize("history", [losses("censored"), losses("two-part"), world()])
def test_means_and_ranges_agree_with_draws_from_the_same_law(history):
    function, storm = storm_results(history).typhoon.function, storm_regressors(48, 400)
    region = function.regions[0]
    drawn = function.share_quantiles(region, storm, (np.arange(200_000) + 0.5) / 200_000)
    assert function.mean_shares(region, storm) == pytest.approx([drawn.mean()], rel=5e-3)
    paid = np.mean(np.minimum(drawn, 0.6) * (drawn >= 0.2))
    assert function.mean_shares(region, storm, 0.2, 0.6) == pytest.approx([paid], rel=5e-3)
    typical = stats.gmean(np.maximum(5_500 * drawn, 1))
    assert function.typical_loss(region, storm, 5_500) == pytest.approx(typical, rel=0.02)


def test_the_yearly_fit_is_the_optimum_that_a_general_optimiser_finds():
    history = world(3, 12)
    history = replace(history, areas={f"R{n}": Series((2020,), (10.0**n,)) for n in range(3)})
    weights = np.sqrt([1, 10, 100]) / np.sqrt([1, 10, 100]).mean()

    def cost(point):
        squares = 0.0
        for n, (region, own) in enumerate(history.yields.items()):
            by_year = history.weather[history.station_of[region]].storms_by_year(ALL_YEAR)
            for year, value in own.by_year().items():
                terms = (
                    (s.gust / 30) ** point[1] * (max(s.rain, 1) / 200) ** point[2]
                    for s in by_year[year]
                )
                fitted = (
                    point[4 + n] + point[3] * (year - 2020) / 100 - np.exp(point[0]) * sum(terms)
                )
                squares += weights[n] * (np.log(value) - fitted) ** 2
        priors = (point[:3] - [np.log(0.05), 3, 0.5]) / [np.log(7), 1.5, 0.5]
        return 32 * np.log(squares + 32 * 0.005**2) + priors @ priors

    bounds = [(None, None), (0, 8), (0, 3), *[(None, None)] * 4]
    best = optimize.minimize(cost, [-3, 3, 0.5, 1, 9, 9, 9], bounds=bounds, tol=1e-12)
    assert fit_yearly(history, ALL_YEAR, Job()).coefficients == pytest.approx(best.x[:3], abs=2e-3)


def test_yearly_yields_find_true_storms_and_reject_shifted_ones():
    true, shifted, range_held = study.yearly_runs(6, 12, runs=20, seed=7)
    assert true >= 0.85
    assert shifted <= 0.1
    assert 0.8 <= range_held <= 0.99


def test_a_year_left_out_has_no_part_in_its_own_prediction():
    history = world()
    halved = {
        n: Series(own.years, (*own.values[:-1], own.values[-1] / 2))
        for n, own in history.yields.items()
    }
    before, after = (
        fit_yearly(own, ALL_YEAR, Job()).held_out[-1]
        for own in (history, replace(history, yields=halved))
    )
    assert after.predicted == pytest.approx(before.predicted)
    assert 1 - after.actual == pytest.approx((1 - before.actual) / 2)


def test_a_total_loss_and_unchanging_yields_are_fitted():
    history = world(2, 10)
    years = history.yields["R0"].years
    ruined = {**history.yields, "R0": Series(years, (0.0, *history.yields["R0"].values[1:]))}
    assert np.isfinite(fit_yearly(replace(history, yields=ruined), ALL_YEAR, Job()).error_ratio)
    flat = dict.fromkeys(history.yields, Series(years, (5_000.0,) * 10))
    assert not fit_yearly(replace(history, yields=flat), ALL_YEAR, Job()).predicts


def test_a_year_with_a_storm_of_which_nothing_is_known_is_not_fitted():
    history = world(1, 8)
    *rest, last = (station := history.weather["A"]).storms
    blind = replace(station, storms=(*rest, replace(last, gust=None, rain=None)))
    history = replace(history, weather={"A": blind})
    assert years_with_weather(history, "R0", ALL_YEAR) == list(range(2017, 2024))
    with pytest.raises(Refusal) as refused:
        storm_results(history)
    assert codes(refused.value) == {"storm-too-few-years"}


def test_the_yearly_rate_is_near_the_truth_and_owes_nothing_to_the_price_of_rice():
    history = world(9, 30)
    storms = history.weather["A"].storms
    readings = np.repeat([(storm.gust, storm.rain) for storm in storms], 200, axis=0).T
    shares = 1 - np.exp(-study.harm_of(*readings, np.random.default_rng(0)))
    rate = storm_results(history).typhoon.charged["R0"].rate
    assert rate == pytest.approx(np.sum(shares * (shares >= 0.2)) / 200 / 60, rel=0.25)
    assert storm_results(history, typhoon_price=500).typhoon.rates["R0"].rate == rate


def test_the_return_period_charges_for_the_long_records_other_disasters():
    shares = dict.fromkeys(range(1961, 2021), 0.05) | {1961: 0.6, 1980: 0.4, 2016: 0.6}
    record = LongRecord(shares, tuple(range(2011, 2020)))
    # Beyond 20%, 2016 took 0.4 and the 60 years 1.0 in all.
    assert (record.disaster_years, record.return_period) == ([2016], 24)
    assert replace(record, recent=tuple(range(2001, 2010))).return_period is None
    assert replace(record, recent=tuple(range(1975, 2020))).return_period is None


def test_a_shortfall_is_measured_from_a_trend_that_disasters_do_not_move():
    yields = {year: 1_000 * 1.03 ** (year - 2000) for year in range(2000, 2012)}
    found = shortfalls(Series.of(yields | {2003: 0.0, 2011: yields[2011] / 2}))
    assert found == pytest.approx(dict.fromkeys(yields, 0) | {2003: 1, 2011: 0.5}, abs=1e-9)


def test_the_chance_of_a_claim_agrees_with_simulation_and_grows_with_the_storm():
    history, contract = world().without_prices(), Contract(insured="yield", coverage=(0.7, 0.9))
    result, priced = (
        storm_results(history).typhoon,
        recommended.price(history, contract, Settings(), Job()),
    )
    forecast, baseline = priced.details.forecasts["R0"], priced.by_region["R0"][0].baseline
    mild, severe = (estimate_storm(result.function, result.rates["R0"], g, 300) for g in (25, 48))
    chances = [own.claim_chances(forecast, contract, baseline) for own in (mild, severe)]
    assert chances[0][0.7] < chances[1][0.7] < chances[1][0.9]
    assert severe.low < severe.mean < severe.high
    random, disaster = np.random.default_rng(0), forecast.disasters.chance
    yields = forecast.draw(random.random(100_000), random.uniform(disaster, 1, 100_000))
    left = yields * (1 - random.choice(severe.shares, 100_000))
    assert chances[1][0.7] == pytest.approx(np.mean(left < 0.7 * baseline), abs=0.01)


def test_a_storm_on_record_gives_each_region_its_own_stations_readings():
    history = world(3, 20)
    named = {
        name: replace(own, storms=(*own.storms[:-1], replace(own.storms[-1], name="Z", gust=gust)))
        for (name, own), gust in zip(history.weather.items(), (50.0, 20.0, None), strict=True)
    }
    results = storm_results(replace(history, weather=named), what_if_storm="2024 Z")
    first, second, third = (row["what_if_loss"] for row in price_rows(results))
    assert first > 5 * second
    assert third is None
    assert "storm-not-on-record" in codes(storm_results(history, what_if_storm="2024 Z"))


@pytest.mark.parametrize("history", [world(), study.shifted(world(), 20), losses()])
def test_every_page_and_row_is_whole_whether_or_not_a_rate_is_charged(history):
    history = replace(history, yields={**history.yields, "Far": Series((2020,), (1.0,))})
    results = storm_results(history, wind_payouts=((30.0, 0.5),))
    json.dumps(price_rows(results), allow_nan=False)
    for page in offered_pages(results.typhoon):
        for region in ("", "Far", results.typhoon.function.regions[0]):
            blocks = page_section(page, results, region, 0.9).blocks
            assert any(blocks)
            for table in (block for block in blocks if isinstance(block, Table)):
                assert {len(row) for row in table.rows} <= {len(table.columns)}
