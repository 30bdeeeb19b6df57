"""What must hold of the recommended rate on any data."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cropins_gui.jobs import Job
from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.history import History, Series
from cropins_gui.pricing.recommended.method import price
from cropins_gui.pricing.settings import Settings
from cropins_gui.setting_keys import with_settings
from cropins_gui.sheets.grid import Grid
from cropins_gui.study import Study, compute

NINETY = Contract(coverage=(0.9,))
TRIGGER = Contract(coverage=(0.8,), insured="yield", lump_sum=20_000)
quickly = settings(max_examples=25)


def world(seed, years=16, regions=3, yield_swing=0.1, price_swing=0.15):
    random = np.random.default_rng(seed)
    yields = 20_000 * random.lognormal(0, yield_swing, (regions, years))
    return yields, 25 * random.lognormal(0, price_swing, years)


@st.composite
def worlds(draw):
    """Calm or wild, with trends, and with disasters down to total losses."""
    years, swings = draw(st.integers(8, 25)), st.sampled_from([0, 0.02, 0.1, 0.4])
    seed, regions = draw(st.integers(0, 999)), draw(st.integers(1, 3))
    yields, prices = world(seed, years, regions, draw(swings), draw(swings))
    for year, left in draw(st.dictionaries(st.integers(0, 7), st.floats(0, 1), max_size=3)).items():
        yields[0, -1 - year] *= round(left, 2)
    return yields, prices * np.exp(draw(st.floats(-0.08, 0.08)) * np.arange(years))


def priced(yields, prices, contract=NINETY):
    def series(values):
        return Series.of(dict(enumerate(values, 2000)))

    by_name = {f"r{place}": series(own) for place, own in enumerate(yields)}
    history = History(by_name, {"all": series(prices)}, dict.fromkeys(by_name, "all"))
    history = history if contract.needs_price else history.without_prices()
    return price(history, contract, Settings(), Job())


def rates(*given):
    return np.array([rate.pure_rate for rate in priced(*given).rates])


def computed(yields, prices, order=list, **keys):
    rows = [
        (2000.0 + year, f"r{place}", float(value), float(prices[year]))
        for (place, year), value in np.ndenumerate(yields)
    ]
    header = ("year", "region", "yield (kg/ha)", "price (NT$/kg)")
    study = Study((Grid("d.csv", "", (header, *order(rows))),), methods=("recommended",))
    return compute(with_settings(study, keys))


def codes(result):
    return {message.code for message in result.messages}


@quickly
@given(worlds())
def test_the_rate_rises_with_coverage_and_lies_in_its_interval(data):
    result = priced(*data, Contract())
    assert len(result.by_region) == len(data[0])
    for own in result.by_region.values():
        assert np.all(np.diff([0, *(rate.pure_rate for rate in own)]) > 0)
        for rate in own:
            assert 0 <= rate.low <= rate.pure_rate <= rate.high <= 1
            assert rate.pure_rate <= rate.frequency <= 1


@quickly
@given(worlds(), st.floats(1000, 100_000))
def test_the_rate_falls_with_a_cap(data, cap):
    tight, loose = (priced(*data, replace(NINETY, cap=own)).rates for own in (cap, 2 * cap))
    for least, more, most in zip(tight, loose, rates(*data), strict=True):
        assert least.pure_rate <= more.pure_rate <= most + 1e-12
        assert least.pure_rate < more.pure_rate or cap >= least.guarantee
        assert least.pure_rate * least.guarantee <= cap * (1 + 1e-9)


@quickly
@given(worlds(), st.sampled_from([0.001, 0.6, 1000]), st.sampled_from([0.03, 1, 1000]))
def test_units_change_nothing(data, weight, money):
    assert rates(data[0] * weight, data[1] * money) == pytest.approx(rates(*data), rel=1e-6)


def test_the_order_of_rows_and_the_names_of_regions_change_nothing():
    yields, prices = world(1)
    yields[0, 4] *= 0.4
    plain, backwards = (computed(yields, prices, own) for own in (list, reversed))
    assert plain.methods["recommended"].rates == backwards.methods["recommended"].rates
    assert rates(yields[::-1], prices)[::-1] == pytest.approx(rates(yields, prices), rel=1e-9)


@quickly
@given(worlds())
def test_a_level_and_the_same_sum_in_dollars_agree(data):
    share = priced(*data).rates[0]
    fixed = priced(*data, Contract(guarantees=(share.guarantee,))).rates[0]
    for figure in ("pure_rate", "frequency", "low", "high"):
        assert getattr(fixed, figure) == pytest.approx(getattr(share, figure))


def test_a_premium_never_exceeds_the_cap_unwarned():
    results = computed(*world(2), guarantees=list(range(200_000, 1_300_000, 100_000)), cap=50_000)
    above = []
    for rate in results.methods["recommended"].rates:
        above.append(rate.guarantee * results.study.loadings.gross_rate(rate.pure_rate) > 50_000)
        told = [own.code for own in results.cautions.at("recommended", rate.region, rate.level)]
        assert ("premium-above-cap" in told) == above[-1]
    assert set(above) == {True, False}


def test_one_more_ordinary_year_moves_the_rate_little():
    moves = []
    for seed in range(20):
        yields, prices = world(seed)
        before = priced(yields, prices)
        own = list(before.details.forecasts.values())
        more = np.c_[yields, [np.exp(each.yields.level.mean) for each in own]]
        # The guarantee is held, since a baseline that moves is another contract.
        same = Contract(guarantees=(before.rates[0].guarantee,))
        after = rates(more, [*prices, np.exp(own[0].prices.level.mean)], same)
        moves.append(abs(after[0] - before.rates[0].pure_rate))
    assert np.median(moves) < 0.005
    assert max(moves) < 0.02


@pytest.mark.parametrize("regions", [1, 4])
def test_a_typhoon_last_year_is_no_new_level_however_much_it_took(regions):
    yields, prices = world(0, regions=regions, yield_swing=0.05)
    found = []
    for left in np.linspace(1, 0, 51):
        yields[0, -1] = 20_000 * left
        found.append(rates(yields, prices, TRIGGER)[0])
    # One year in sixteen is 6%, and a recent one counts for somewhat more.
    assert 0.04 < min(found[15:]) <= max(found) < 0.10
    assert np.abs(np.diff(found)).max() < 0.02


def test_a_yield_that_has_stayed_down_is_a_new_level():
    yields, prices = world(0, regions=1, yield_swing=0.05)
    yields[0, -4:] *= 0.6
    own = priced(yields, prices).details.forecasts["r0"]
    assert np.exp(own.yields.level.mean) == pytest.approx(12_000, rel=0.1)


def test_a_price_that_has_stepped_down_is_charged_for():
    yields, prices = world(3, price_swing=0.05, yield_swing=0.05)
    prices[-2:] *= 0.6
    result = priced(yields, prices)
    for rate in result.rates:
        assert rate.pure_rate == pytest.approx(1 - 20_000 * 15 / rate.guarantee, abs=0.06)
    assert "credibility-unusual-year" in codes(result)


def test_a_constant_price_leaves_the_yield_risk():
    yields, _ = world(4)
    result = priced(yields, [25] * 16)
    alone = rates(yields, [1] * 16, replace(NINETY, insured="yield"))
    assert [rate.pure_rate for rate in result.rates] == pytest.approx(alone)
    assert alone.min() > 0.002
    assert "fixed-price" in codes(result)


def test_a_zero_yield_is_a_total_loss_that_can_come_again():
    yields, prices = world(5, regions=1)
    before = rates(yields, prices)
    yields[0, 9] = 0
    assert rates(yields, prices) - before == pytest.approx(1 / 16, rel=0.4)


def test_copied_figures_are_no_proof_of_calm():
    yields, _ = world(6, years=4, regions=1, yield_swing=0.12)
    result = priced(np.repeat(yields, 4, axis=1), [25] * 16)
    assert result.details.forecasts["r0"].yields.size > 0.04
    assert "credibility-borrowed" in codes(result)


def test_a_record_that_never_varies_is_not_free():
    (rate,) = priced([[6000] * 12], [25] * 12).rates
    assert rate.pure_rate > 0.002


def test_a_region_with_no_baseline_is_named_and_the_others_are_priced():
    yields, prices = world(7)
    yields[0, -5:] = 0
    result = priced(yields, prices)
    assert list(result.by_region) == ["r1", "r2"]
    assert "credibility-not-priced" in codes(result)


def test_many_alike_regions_are_not_independent_evidence_about_their_price():
    yields, prices = world(8, regions=1)
    one, many = (priced(np.repeat(yields, n, axis=0), prices) for n in (1, 30))
    first, second = one.details.forecasts["r0"], many.details.forecasts["r0"]
    assert second.prices.level.variance == pytest.approx(first.prices.level.variance)
    assert second.neighbours == pytest.approx(0.5)
    widths = [own.rates[0].high - own.rates[0].low for own in (one, many)]
    assert widths[1] > 0.7 * widths[0]
