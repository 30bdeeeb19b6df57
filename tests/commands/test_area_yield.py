"""Cover that pays on yield alone, priced from a file that has no prices."""

import json
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.stats import norm

from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.pricing.payouts import PAYOUTS, LumpSum
from cropins_gui.reporting.study.book import risk_of
from cropins_gui.setting_keys import with_settings
from cropins_gui.storage.study.opening import open_files
from cropins_gui.study import Study, compute

# Against an Olympic average of 6,000, 2008 is exactly 20% down and 2014 is 30% down.
STEADY = [6000] * 7 + [4800] + [6000] * 5 + [4200] + [6000] * 6
VARIED = np.random.default_rng(3).normal(5000, 800, 20).round()
SHORTFALL = {"insured": "yield", "contract_price": 25, "coverage": 0.9}
LUMP = {"insured": "yield", "lump_sum": 20_000, "coverage": 0.8}


@pytest.fixture
def yields(tmp_path):
    lines = [
        f"{year},{name},{value}"
        for name, values in (("甲鄉", STEADY), ("乙鄉", VARIED))
        for year, value in enumerate(values, 2001)
    ]
    path = tmp_path / "yields.csv"
    path.write_text("\n".join(["年度,地區,單位產量(公斤/公頃)", *lines]), encoding="utf-8")
    return path


@pytest.fixture
def answer(run, yields):
    def ask(command, *words, **settings):
        pairs = (word for key, value in settings.items() for word in ("--set", f"{key}={value}"))
        status, found = run(command, yields, *words, *pairs)
        assert status == 0, found
        found["codes"] = {message["code"] for message in found["messages"]}
        return found

    return ask


def row_of(found, region):
    (row,) = (row for row in found["rows"] if row["region"] == region)
    return row


def test_the_replay_of_each_payout(answer):
    lump = row_of(answer("price", "--method", "historical", **LUMP), "甲鄉")
    assert (lump["guarantee"], lump["coverage"]) == (20_000, 0.8)
    assert lump["pure_rate"] == lump["frequency"] == pytest.approx(2 / 15)
    short = row_of(answer("price", "--method", "historical", **SHORTFALL), "甲鄉")
    assert short["guarantee"] == pytest.approx(25 * 5400)
    assert short["pure_rate"] == pytest.approx((600 + 1200) / 5400 / 15)


def test_the_copula_method_is_the_yields_marginal_alone(answer):
    plain = {"yield_family": "normal", "detrend": "none"}
    variation = VARIED.std() / VARIED.mean()
    lump = answer("price", "--method", "copula", **LUMP, **plain)
    assert row_of(lump, "乙鄉")["pure_rate"] == pytest.approx(norm.cdf(-0.2 / variation), abs=3e-4)
    assert (lump["copulas"], {fit["variable"] for fit in lump["fits"]}) == ([], {"yield"})
    assert not lump["codes"] & {"no-prices", "constant-series"}
    short = answer("price", "--method", "copula", **SHORTFALL, **plain)
    lacking = norm(1, variation).expect(lambda ratio: 1 - ratio / 0.9, ub=0.9)
    assert row_of(short, "乙鄉")["pure_rate"] == pytest.approx(lacking, abs=5e-5)


@pytest.mark.parametrize("mean", ["share", "money"])
def test_without_a_contract_price_there_are_rates_and_no_money(answer, tmp_path, mean):
    bare = {"insured": "yield", "coverage": 0.9, "intervals": "true", "historical_mean": mean}
    found = answer("price", "--out", tmp_path / "out.xlsx", **bare)
    priced = answer("price", **SHORTFALL, intervals="true")
    assert "no-contract-price" in found["codes"] - priced["codes"]
    for row, same in zip(found["rows"], priced["rows"], strict=True):
        assert (row["guarantee"], row["premium"]) == (None, None)
        for key in ("pure_rate", "rate_low", "rate_high"):
            assert row[key] == pytest.approx(same[key], rel=1e-4)


def test_methods_that_model_prices_say_why_they_do_not_apply(answer):
    found = answer("price", methods="historical,pooled,nhpp-gbm", **LUMP)
    assert {row["method"] for row in found["rows"]} == {"historical"}
    assert "needs-price" in found["codes"]


def test_the_back_test_counts_the_triggers(answer):
    rows = answer("backtest", "--method", "historical", regions="甲鄉", **LUMP)["rows"]
    assert (rows[0]["realised"], rows[0]["count"]) == (pytest.approx(1 / 10), 10)


@pytest.mark.parametrize("terms", [LUMP, SHORTFALL])
def test_the_books_mean_is_the_sum_of_its_pure_premiums(yields, terms):
    study = with_settings(open_files([yields], Study(), Job()).study, terms)
    risk = risk_of(compute(study), {}, Job())
    assert risk.claims.mean() == pytest.approx(risk.expected, rel=0.05)
    assert {scenario.kind for scenario in risk.scenarios} == {"yield", "year"}
    assert not risk.messages


def test_a_typed_baseline_revenue_is_never_taken_for_a_yield():
    with pytest.raises(Refusal, match="甲鄉"):
        with_settings(Study(), {**LUMP, "overrides": [{"region": "甲鄉", "baseline": 500_000}]})


@pytest.mark.parametrize(
    ("settings", "amount"),
    [
        ({}, 20_000),
        ({"policy_year": 2021}, 18_000),
        ({"policy_year": 2025}, 20_000),
        ({"policy_year": 2021, "lump_sum": 25_000}, 25_000),
    ],
)
def test_the_basic_sum_follows_the_policy_year(answer, settings, amount):
    found = answer("price", "--method", "recommended", programme="rice-basic", **settings)
    assert {row["guarantee"] for row in found["rows"]} == {amount}
    assert {"relief-ignored", "trial-baseline"} <= found["codes"]


def test_a_later_change_of_year_moves_only_the_programmes_own_amounts():
    study = with_settings(Study(policy_year=2024), {"programme": "rice-enhanced"})
    assert study.contract.payout_at(0.9).price == 26.86
    assert with_settings(study, {"policy_year": ""}).contract.payout_at(0.9).price == 25.87
    typed = with_settings(with_settings(study, {"contract_price": 23}), {"policy_year": 2026})
    assert typed.contract.payout_at(0.9).price == 23


@dataclass(frozen=True, kw_only=True)
class TwoSteps(LumpSum):
    """Half the sum at the trigger, and all of it a tenth further down."""

    def pays(self, trigger, measure):
        return (super().pays(trigger, measure) + super().pays(trigger * 9 / 10, measure)) / 2


def test_a_further_payout_is_one_class_and_a_programme(answer, run, tmp_path, monkeypatch):
    monkeypatch.setitem(PAYOUTS, "two-steps", TwoSteps)
    terms = {"insured": "two-steps", "lump_sum": 20_000, "coverage": [0.8]}
    programme = json.dumps({"name": "兩段式", **terms})
    methods = "recommended,copula,historical"
    stepped = answer("price", methods=methods, programme=programme, intervals="true")["rows"]
    whole = answer("price", methods=methods, **LUMP)["rows"]
    rates = {(row["method"], row["region"]): row["pure_rate"] for row in stepped}
    assert rates["historical", "甲鄉"] == pytest.approx((0.5 + 1) / 15)
    for row in whole:
        assert row["pure_rate"] / 2 <= rates[row["method"], row["region"]] < row["pure_rate"]

    table = tmp_path / "rates.csv"
    table.write_text("鄉鎮,保費(元/公頃),基準產量(公斤/公頃)\n甲鄉,900,6000", encoding="utf-8")
    plot = ("--region", "甲鄉", "--area", "0.5", "--set", f"programme={programme}")
    for crop_yield, paid in ((4801, 0), (4800, 5000), (4320, 10_000)):
        _, quote = run("quote", "--rates", table, *plot, "--yield", crop_yield)
        assert quote["rows"][0]["what_if"] == paid
