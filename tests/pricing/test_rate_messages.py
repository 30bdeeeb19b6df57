"""Each warning that guards a rate appears for its cause, and only then."""

import numpy as np
import pytest

from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.pricing.backtest import BacktestOptions, backtest
from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.result import MethodResult
from cropins_gui.pricing.settings import Settings
from cropins_gui.setting_keys import with_settings
from cropins_gui.sheets.grid import Grid
from cropins_gui.study import Study, compute

RANDOM = np.random.default_rng(7)
YIELDS, PRICES = list(10_000 * RANDOM.lognormal(0, 0.1, 16)), 20 * RANDOM.lognormal(0, 0.1, 16)
COLLAPSING = [20_000 * 0.6**n for n in range(16)]
TESTED = {"backtest": True, "methods": ["historical"]}


def codes(yields, **keys):
    rows = [("year", "region", "yield (kg/ha)", "price (NT$/kg)")]
    for name, own in yields.items():
        rows += [(2000.0 + n, name, y, PRICES[n]) for n, y in enumerate(own) if y is not None]
    study = with_settings(Study((Grid("d.csv", "", tuple(rows)),)), {"coverage": [0.9], **keys})
    return {message.code for message in compute(study).messages}


@pytest.fixture(scope="module")
def usual():
    return codes({"a": YIELDS})


@pytest.mark.parametrize(
    ("code", "yields", "keys"),
    [
        ("zero-baseline", {"a": YIELDS, "b": [*YIELDS[:12], 0.0, 0.0, 0.0, 0.0]}, {}),
        ("baseline-gap", {"a": [*YIELDS[:13], None, *YIELDS[14:]]}, {}),
        ("record-ends-early", {"a": YIELDS, "b": YIELDS[:14]}, {}),
        ("override-unused", {"a": YIELDS}, {"overrides": [{"region": "z", "copula": "frank"}]}),
        ("bad-parameters", {"a": YIELDS}, {"overrides": [{"region": "a", "baseline": -1}]}),
        ("trend-near-zero", {"a": COLLAPSING}, {"detrend": "linear"}),
        ("doubtful-fit", {"a": [*YIELDS[:8], 100.0, *YIELDS[9:]]}, {"yield_family": "lognormal"}),
        ("t-df-on-bound", {"a": YIELDS[1:]}, {"copula": "t"}),
        ("nothing-priced", {"a": YIELDS}, {"insured": "yield", "methods": ["pooled"]}),
        ("backtest-too-short", {"a": YIELDS[:10]}, TESTED),
        ("backtest-regions-left-out", {"a": YIELDS[:11], "b": YIELDS[:9]}, TESTED),
        ("backtest-fixed-guarantee", {"a": YIELDS[:11]}, {**TESTED, "guarantees": [150_000]}),
    ],
)
def test_a_message_appears_for_its_cause(usual, code, yields, keys):
    assert code in codes(yields, **keys) - usual


def test_a_back_test_in_which_no_method_prices_a_year_is_refused(history_of):
    methods = {"idle": lambda *_: MethodResult((), None)}
    history = history_of({"a": YIELDS}, PRICES)
    with pytest.raises(Refusal) as refusal:
        backtest(history, Contract(), Settings(), BacktestOptions(), methods, Job())
    assert refusal.value.messages[0].code == "backtest-no-common-years"
