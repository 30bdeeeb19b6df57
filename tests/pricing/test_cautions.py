from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cropins_gui.pricing.cautions import Cautions, rate_cautions
from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.loadings import Loadings
from cropins_gui.pricing.methods import METHODS
from cropins_gui.pricing.premium_cap import above_cap
from cropins_gui.pricing.result import MethodResult, Rate
from cropins_gui.reporting.study import json_records
from cropins_gui.setting_keys import with_settings
from cropins_gui.sheets.grid import Grid
from cropins_gui.study import Study, compute

SOON = date(2015, 3, 1)
# At 90%, one of ten replayed years pays a half of the guarantee: a record of 5%.
ONE_LOSS = [100.0] * 9 + [45.0] + [100.0] * 5
WAVY = [10_000 + 400 * (n % 3) for n in range(15)]


def computed(yields, today=SOON, price="price (NT$/kg)", **keys):
    """A study of yields from 2000 on, at prices near 20."""
    rows = [("year", "region", "yield (kg/ha)", price)]
    for name, own in yields.items():
        rows += [(2000.0 + n, name, float(value), 20.0 + n % 2) for n, value in enumerate(own)]
    study = Study((Grid("data.csv", "", tuple(rows)),))
    return compute(with_settings(study, {"methods": ["historical"], **keys}), today=today)


def codes(messages):
    return [message.code for message in messages]


def judged(history, rates, contract, method="copula"):
    """`rates` are pure rates by region, at the contract's one level and a baseline of 1,000."""
    (level,), (guarantee,) = contract.levels, contract.guarantees_for(1000).tolist()
    rows = tuple(Rate(name, level, 1000, guarantee, rate, 0.1) for name, rate in rates.items())
    results = {method: MethodResult(rows, None)}
    return Cautions(tuple(rate_cautions(results, history, contract, Loadings(), 15)))


@pytest.mark.parametrize(
    ("yields", "rate", "far"),
    [
        (ONE_LOSS, 0.0166, True),
        (ONE_LOSS, 0.0167, False),
        (ONE_LOSS, 0.149, False),
        (ONE_LOSS, 0.151, True),
        ([100.0] * 15, 0.0099, False),
        ([100.0] * 15, 0.0101, True),
        ([100.0] * 14 + [81.9], 0.0, False),
        ([100.0] * 14 + [80.1], 0.0, True),
    ],
)
def test_far_is_three_times_and_a_point(history_of, yields, rate, far):
    cautions = judged(history_of({"a": yields}, [10] * 15), {"a": rate}, Contract((0.9,)))
    assert codes(cautions.at("copula", "a", 0.9)) == ["rate-far-from-record"] * far
    assert not cautions.at("historical", "a", 0.9)


@pytest.mark.parametrize(("rate", "far"), [(0.0166, True), (0.151, False)])
def test_a_recommended_rate_is_far_only_when_it_is_low(history_of, rate, far):
    history = history_of({"a": ONE_LOSS}, [10] * 15)
    cautions = judged(history, {"a": rate}, Contract((0.9,)), "recommended")
    assert codes(cautions.messages()) == ["rate-far-from-record"] * far


def test_many_regions_make_one_message_that_quotes_the_worst(history_of):
    history = history_of(dict.fromkeys("abc", ONE_LOSS), [10] * 15)
    cautions = judged(history, {"a": 0.01, "b": 0.05, "c": 0.30}, Contract((0.9,)))
    (message,) = cautions.messages()
    assert str(message.text).startswith("c (Copula simulation) at 90%: The pure rate, 30.00%, is")
    assert str(message.text).endswith("warning: 1, in a, c (Copula simulation).")
    assert not cautions.messages(region="b") + cautions.messages(method="historical")
    assert "1.00%, is under a third of the 5.00%" in str(cautions.messages("copula", "a")[0].text)


def test_yield_cover_with_no_price_is_cautioned_without_money(history_of):
    history = history_of({"a": ONE_LOSS}, [1] * 15)
    found = judged(history, {"a": 0.9}, Contract((0.9,), insured="yield")).at("copula", "a", 0.9)
    assert codes(found) == ["premium-above-cap", "rate-far-from-record"]
    assert not any(word in str(own.text) for own in found for word in ("nan", "NT$", "revenue"))


@settings(max_examples=25)
@given(
    method=st.sampled_from(list(METHODS)),
    seed=st.integers(0, 3),
    amounts=st.lists(st.integers(50_000, 2_000_000), min_size=1, max_size=3),
    cap=st.none() | st.integers(1_000, 500_000),
    safety=st.floats(0, 1),
)
def test_a_premium_never_exceeds_the_most_that_is_paid_unwarned(method, seed, amounts, cap, safety):
    yields = {"a": np.random.default_rng(seed).normal(10_000, 1_500, 12)}
    results = computed(yields, methods=[method], guarantees=amounts, cap=cap, safety=safety)
    rows, above = json_records.price(results)["rows"], []
    assert rows
    for row in rows:
        above.append(row["premium"] > min(row["guarantee"], cap or np.inf))
        beside = results.cautions.at(method, "a", row["guarantee"])
        assert ("premium-above-cap" in codes(beside)) == above[-1]
    assert codes(results.messages).count("premium-above-cap") == any(above)


def test_an_announced_premium_is_checked_against_what_is_known():
    assert above_cap(401, None, 400)
    assert above_cap(301, 300, 400)
    assert not above_cap(400, 500, 400)
    assert not above_cap(10**9, None, None)


def test_a_fixed_guarantee_is_set_against_past_revenue():
    # Revenue is 200,000 to 227,000 but for one bumper year and one disaster.
    yields = {"a": [30_000, 1_000, *WAVY[2:]]}
    results = computed(yields, guarantees=[99_000, 101_000, 215_000, 230_000])
    found = [
        codes(results.cautions.at("historical", "a", n)) for n in results.study.contract.levels
    ]
    assert found == [["guarantee-below-record"], [], [], ["guarantee-above-record"]]


@pytest.mark.parametrize(
    ("today", "keys", "old"),
    [
        (date(2015, 9, 30), {}, False),
        (date(2015, 10, 1), {}, True),
        (date(2016, 1, 1), {}, True),
        (date(2030, 1, 1), {"policy_year": 2015}, False),
        (date(2030, 1, 1), {"policy_year": 2012}, False),
        (date(2015, 1, 1), {"policy_year": 2016}, True),
    ],
)
def test_data_must_reach_the_year_before_the_coming_policy_year(today, keys, old):
    results = computed({"a": WAVY, "b": WAVY}, today, **keys)
    assert codes(results.messages).count("baseline-out-of-date") == old
    assert codes(results.cautions.at("historical", "b", 0.7)) == ["baseline-out-of-date"] * old


@pytest.mark.parametrize(
    ("price", "programme", "warned"),
    [
        ("wholesale price (NT$/kg)", "banana", True),
        ("farm-gate price (NT$/kg)", "banana", False),
        ("price (NT$/kg)", "banana", False),
        ("wholesale price (NT$/kg)", "sugar-apple", False),
    ],
)
def test_wholesale_prices_under_a_farm_gate_programme(price, programme, warned):
    results = computed({"a": WAVY, "b": WAVY}, price=price, programme=programme)
    assert codes(results.messages).count("wholesale-prices") == warned
    level = results.study.contract.levels[0]
    assert ("wholesale-prices" in codes(results.cautions.at("historical", "b", level))) == warned


@pytest.mark.parametrize(("kind", "kept"), [("wholesale", 0.6), ("", 0.6), ("farm-gate", 1)])
def test_a_ratio_converts_the_prices_that_are_not_farm_gate_ones(kind, kept):
    price = f"{kind} price (NT$/kg)"
    results = computed({"a": WAVY}, price=price, programme="banana", farm_gate_ratio=0.6)
    revenues = kept * np.multiply(WAVY, [20 + n % 2 for n in range(15)])
    rate = results.methods["historical"].rate("a", 300_000)
    assert rate.pure_rate == pytest.approx(1 - revenues.mean() / 300_000)
    assert "wholesale-prices" not in codes(results.messages)
    assert "farm-gate-ratio" in codes(results.messages)
    assert results.imported.history.regions["a"].prices[0] == 20


@pytest.mark.parametrize(("programme", "warned"), [("banana", False), ("sugar-apple", True)])
def test_a_ratio_left_over_from_another_programme_is_pointed_out(programme, warned):
    results = computed({"a": WAVY}, programme=programme, farm_gate_ratio=0.6)
    told = [m for m in results.messages if m.code == "farm-gate-ratio" and m.level == "warning"]
    assert [message.setting for message in told] == ["farm_gate_ratio"] * warned


def test_the_json_says_which_figure_each_caution_is_about():
    results = computed({"a": WAVY}, date(2020, 1, 1), guarantees=[50_000, 210_000, 400_000])
    found = json_records.price(results)["cautions"]
    assert [(own["region"], own["method"], own["level"], own["code"]) for own in found] == [
        ("a", None, 50_000, "guarantee-below-record"),
        ("a", None, 400_000, "guarantee-above-record"),
        ("a", None, None, "baseline-out-of-date"),
    ]
    assert "above the revenue of 15 of the last 15 years" in found[1]["text"]


def test_one_regions_message_names_its_other_levels():
    results = computed({"a": WAVY}, guarantees=[400_000, 500_000, 600_000])
    (text,) = (str(m.text) for m in results.messages if m.code == "guarantee-above-record")
    assert text.startswith("a at 600,000: ")
    assert text.endswith("The same holds at 400,000, 500,000.")
