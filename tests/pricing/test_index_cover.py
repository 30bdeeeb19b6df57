"""Wind and rain index cover. scripts/typhoon_study.py runs the same study at length."""

import datetime
from dataclasses import replace

import numpy as np
import pytest

from cropins_gui.messages import Refusal
from cropins_gui.pricing.history import History, Series
from cropins_gui.pricing.typhoon.cover import TyphoonTerms
from cropins_gui.pricing.typhoon.index_cover import price_index
from cropins_gui.pricing.weather import Station, StationStorm
from cropins_gui.reporting.study.typhoon.json_rows import price_rows
from cropins_gui.reporting.study.typhoon.pages import page_section
from cropins_gui.setting_keys import plain_settings, with_settings
from cropins_gui.study import Study
from scripts import typhoon_study as study
from tests.fixtures.storms import codes, storm_results

INDEX = ("weather-index",)


def storm(year, month, gust, rain=0.0):
    return StationStorm("", datetime.date(year, month, 1), gust, rain)


def tiers(**keys):
    return with_settings(Study(), keys).typhoon.tiers()


def simulated(years=40):
    return study.station("lognormal", np.random.default_rng(2), years)


def test_a_storm_pays_its_highest_tier_and_the_larger_of_wind_and_rain():
    cover = tiers(wind_payouts="24.5:0.1,32.7:0.3,24.5:0.2:8:9", rain_payouts="300:0.25")
    readings = [
        (7, 24.4, 299),
        (7, 24.5, 0),
        (8, 24.5, 0),
        (8, 40, 400),
        (7, 25, 300),
        (7, None, 300),
    ]
    assert [cover.pays(storm(2000, *own)) for own in readings] == [0, 0.1, 0.2, 0.3, 0.25, 0.25]


def test_beaufort_forces_begin_at_their_speeds_and_tiers_are_saved_as_typed():
    assert tiers(wind_payouts="10:0.1,12:0.3", wind_scale="beaufort") == tiers(
        wind_payouts="24.5:0.1,32.7:0.3"
    )
    typed = with_settings(Study(), {"wind_payouts": "10:0.1,12:0.3:11:2", "wind_scale": "beaufort"})
    assert with_settings(Study(), plain_settings(typed)) == typed


@pytest.mark.parametrize(
    "keys",
    [
        {"wind_payouts": "24.5:10"},
        {"wind_payouts": "24.5:0.3,32.7:0.1"},
        {"wind_payouts": "24.5:0.1,24.5:0.2"},
        {"wind_payouts": "24.5:0.1:0:13"},
        {"wind_payouts": "24.5:0.1", "wind_scale": "beaufort"},
        {"rain_payouts": "-1:0.1"},
        {"rain_payouts": "300"},
        {"storm_months": "5,13"},
    ],
)
def test_tiers_that_no_policy_has_are_refused(keys):
    with pytest.raises(Refusal) as refused:
        tiers(**keys)
    assert codes(refused.value) == {"bad-setting"}


def test_the_record_counts_calm_years_caps_a_year_and_pays_nothing_on_an_unknown():
    storms = (storm(2000, 7, 50), storm(2000, 8, 50), storm(2001, 12, 50), storm(2003, 7, None))
    station, cover = Station("S", (2000, 2001, 2002, 2003), storms), tiers(wind_payouts="40:0.6")
    rate = price_index(station, cover, (1, 12))
    assert rate.paid == {2000: 1.0, 2001: 0.6, 2002: 0, 2003: 0}
    assert (rate.record_rate, rate.unknown, rate.fitted) == (0.4, storms[-1:], None)
    assert price_index(station, cover, (8, 11)).record_rate == 0.15
    assert price_index(station, cover, (11, 7)).paid == {2001: 0, 2002: 0.6, 2003: 0}


def test_the_interval_holds_the_truth_about_nine_times_in_ten():
    cases = zip(study.WEATHER_TRUTHS, [*study.COVERS.values()] * 2, strict=False)
    held = [
        study.index_runs(truth, cover, 25, 40, seed)[0] for seed, (truth, cover) in enumerate(cases)
    ]
    assert 0.8 <= np.mean(held) <= 0.98


@pytest.mark.parametrize("cover", study.COVERS.values())
def test_a_long_record_gives_the_true_rate(cover):
    rate = price_index(simulated(1_000), TyphoonTerms(**cover).tiers(), (1, 12))
    assert rate.fitted.pure_rate == pytest.approx(
        study.true_index_rate("lognormal", cover), rel=0.2
    )
    assert rate.fitted.frequency == pytest.approx(
        np.mean([n > 0 for n in rate.paid.values()]), abs=0.05
    )


def test_a_tier_or_a_month_that_was_never_reached_is_not_free():
    station = simulated()
    top = max(own.gust for own in station.storms)
    covers = [f"{top + 1}:1", f"{top + 15}:1", "24.5:1:1:3"]
    near, far, winter = (price_index(station, tiers(wind_payouts=own), (1, 12)) for own in covers)
    assert near.record_rate == winter.record_rate == 0
    assert 0 < far.fitted.pure_rate < near.fitted.pure_rate < 0.06
    assert 0 < winter.fitted.pure_rate < 0.01


def test_what_index_cover_lacks_is_named():
    history, wind = History(weather={"S": simulated(10)}), {"wind_payouts": ((10.0, 0.1),)}
    for own, terms, code in ((history, {}, "no-tiers"), (History(), wind, "no-weather")):
        with pytest.raises(Refusal) as refused:
            storm_results(own, INDEX, **terms)
        assert code in codes(refused.value)
    assert codes(storm_results(history, ("copula",))) == {"weather-alone"}
    brief = Station("T", (2000,), (storm(2000, 7, None),))
    results = storm_results(
        replace(history, weather={**history.weather, "T": brief}), INDEX, **wind
    )
    assert codes(results) == {
        *("tier-below-gale", "storm-short-record", "index-too-few-storms", "index-unknown-readings")
    }
    assert [row["pure_rate"] is None for row in price_rows(results)] == [False, True]


def test_the_basis_risk_names_years_missed_and_years_paid_for_nothing():
    years = tuple(range(2000, 2010))
    yields = Series.of(dict.fromkeys(years, 100.0) | {2002: 50.0, 2005: 70.0})
    station = Station("S", years, (storm(2002, 7, 45), storm(2005, 7, 20), storm(2008, 7, 45)))
    history = History(yields={"A": yields}, weather={"S": station}, station_of={"A": "S"})
    page = page_section(
        "basis", storm_results(history, ("copula",), wind_payouts=((40.0, 1.0),)), "A", 0.9
    )
    assert {row[0]: row[3] for row in page.blocks[1].rows if row[3]} == {
        2002: "Lost, and paid",
        2005: "Lost, not paid",
        2008: "Paid, with little loss",
    }
    assert "missed 1 and paid 1" in page.heading
