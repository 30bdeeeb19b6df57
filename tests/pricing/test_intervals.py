from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from cropins_gui.jobs import Cancelled, Job
from cropins_gui.pricing import historical
from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.copula import method as copula
from cropins_gui.pricing.copula.sensitivity import sensitivity
from cropins_gui.pricing.intervals import add_intervals, overlapping_rates
from cropins_gui.pricing.settings import Override, Settings

METHODS = {"copula": copula.price, "historical": historical.price}
CONTRACT = Contract((0.7, 0.9, 1.0))


def ranged(method, history, contract=CONTRACT, job=None, **settings):
    inputs = (history, contract, Settings(**settings), job or Job())
    return add_intervals(method, METHODS[method](*inputs), *inputs)


def ends(rates):
    return np.array([(rate.low, rate.pure_rate, rate.high) for rate in rates])


@pytest.mark.parametrize("method", METHODS)
def test_an_interval_holds_its_rate_and_owes_nothing_to_other_regions(history_of, record, method):
    yields, prices = record
    result = ranged(method, history_of(yields, prices))
    low, rate, high = ends(result.rates).T
    assert ((low >= 0) & (low <= rate) & (rate <= high)).all()
    assert ((low < rate) & (rate < high))[rate > 0.02].all()
    alone = ranged(method, history_of({"wild": yields["wild"]}, prices))
    assert alone.by_region["wild"] == result.by_region["wild"]
    calm, middling, wild = (rates[-1] for rates in result.by_region.values())
    assert overlapping_rates(calm, [calm, wild]) == []
    assert overlapping_rates(middling, [replace(calm, high=middling.low)]) != []


def test_a_lognormal_yields_interval_is_the_exact_chi_square_one(history_of):
    """With a steady price, the rate at 100% is a function of σ alone, whose interval is known."""
    logs = np.random.default_rng(2).normal(9, 0.2, 40)
    history = history_of({"a": np.exp(logs)}, [50] * 40)
    rate = ranged("copula", history, detrend="none", yield_family="lognormal").rates[-1]
    sigmas = np.sqrt(40 * logs.var() / stats.chi2.ppf([0.95, 0.05], 39))
    assert (rate.low, rate.high) == pytest.approx(2 * stats.norm.cdf(sigmas / 2) - 1, rel=0.06)


def test_a_records_disasters_lift_the_upper_end_above_their_own_cost(history_of):
    yields = np.random.default_rng(3).normal(10_000, 400, 20)
    yields[[4, 13]] = 4_500
    history = history_of({"a": yields}, [50] * 20)
    rate = ranged("copula", history, detrend="none", yield_family="logistic").rates[0]
    on_record = np.maximum(1 - yields / (0.7 * yields.mean()), 0).mean()
    assert rate.pure_rate < on_record / 4
    assert rate.high > 1.5 * on_record


def test_a_historical_rate_that_rests_on_two_disasters_may_be_far_lower(history_of):
    yields = np.random.default_rng(3).normal(10_000, 400, 20)
    yields[[7, 14]] = 4_500
    history = history_of({"a": yields}, [50] * 20)
    rate = ranged("historical", history, detrend="none").rates[1]
    # The weight of two years in fifteen is Beta(2, 13).
    share = stats.beta(2, 13).ppf([0.05, 0.95]) / (2 / 15)
    assert rate.low < 1.15 * share[0] * rate.pure_rate
    assert rate.high > 0.9 * share[1] * rate.pure_rate


def test_no_loss_on_record_still_has_an_upper_end(history_of, record):
    history = history_of({"a": record[0]["calm"]}, record[1])
    (rate,) = ranged("historical", history, Contract((0.8,))).rates
    assert rate.low == rate.pure_rate == 0 < rate.high


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "contract", [Contract(guarantees=(450_000, 900_000)), Contract((0.9,), cap=30_000)], ids=repr
)
def test_intervals_follow_fixed_guarantees_and_caps(history_of, record, method, contract):
    for rate in ranged(method, history_of({"a": record[0]["middling"]}, record[1]), contract).rates:
        assert 0 <= rate.low < rate.pure_rate < rate.high
        assert rate.high * rate.guarantee <= (contract.cap or rate.guarantee)


@pytest.mark.parametrize("method", METHODS)
def test_awkward_records_get_an_interval_unless_nothing_varies(history_of, record, method):
    usual = record[0]["middling"]
    yields = {"zero": [*usual[:9], 0, *usual[10:]], "short": usual[:8], "flat": [9000] * 20}
    result = ranged(method, history_of(yields, [50] * 20))
    assert result.by_region["flat"][0].low is None
    for name in ("zero", "short"):
        assert (np.diff(ends(result.by_region[name])) >= 0).all()
        assert 0 < result.by_region[name][-1].high < 1


def test_the_bootstrap_stops_when_cancelled(history_of, record):
    inputs = (history_of(*record), CONTRACT, Settings())
    job = Job(report=lambda fraction: job.stop.set())
    with pytest.raises(Cancelled):
        add_intervals("copula", copula.price(*inputs, Job()), *inputs, job)


def test_each_variant_is_the_rate_that_the_same_choice_gives(history_of, record):
    history, job = history_of(*record), Job()
    found = sensitivity(history, "middling", CONTRACT, Settings(), job)
    variants = {(own.aspect, str(own.choice)): own.rates for own in found.variants}
    for choice, settings in {
        ("yield", "Gamma"): Settings(yield_family="gamma"),
        ("copula", "Gaussian"): Settings(copula="gaussian"),
        ("trend", "Moving line of 7 years"): Settings(trend_window=7),
        ("trend", "One straight line"): Settings(detrend="linear"),
    }.items():
        chosen = copula.price(history, CONTRACT, settings, job).by_region["middling"]
        assert list(variants[choice]) == chosen != list(found.rates)


def test_what_is_typed_is_not_varied(history_of, record):
    own = Override("wild", "normal", (("mean", 10_000), ("sd", 4000)))
    found = sensitivity(history_of(*record), "wild", CONTRACT, Settings(overrides=(own,)), Job())
    assert {variant.aspect for variant in found.variants} == {"price", "copula", "trend"}
