from dataclasses import replace

import numpy as np
import pytest

from cropins_gui.jobs import Cancelled, Job
from cropins_gui.messages import Refusal
from cropins_gui.pricing.backtest import Backtest, BacktestOptions, backtest
from cropins_gui.pricing.backtest_verdict import ranking, verdict
from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.history import History, Series
from cropins_gui.pricing.methods import METHODS
from cropins_gui.pricing.result import MethodResult, Rate
from cropins_gui.pricing.settings import Override, Settings
from cropins_gui.reporting.study.backtest import answer, records, section

FULL = Contract((1.0,))


def history_of(yields, prices):
    return History(
        {name: Series.of(dict(enumerate(own, 2000))) for name, own in yields.items()},
        {"all": Series.of(dict(enumerate(prices, 2000)))},
        dict.fromkeys(yields, "all"),
    )


STEADY = history_of({"A": [100] * 10 + [60, 100], "B": [100] * 12}, [1] * 12)


def flat(rate, seen=None, without=()):
    def price(history, contract, settings, job):
        if seen is not None:
            seen.append((history, settings))
        rates = [
            Rate(region.name, level, 1, 1, rate, 0.5)
            for region in history.priceable
            for level in contract.levels
            if region.name not in without
        ]
        return MethodResult(tuple(rates), None)

    return price


def run(methods, history=STEADY, contract=FULL, settings=None, job=None, **options):
    settings, options = settings or Settings(), BacktestOptions(**options)
    return backtest(history, contract, settings, options, methods, job or Job())


def codes(tested):
    return [message.code for message in tested.messages]


def test_figures_worked_by_hand():
    # Four region-years, of which one pays 40% of its guarantee.
    tested = run({"m": flat(0.05)})
    assert records(tested) == [
        {
            "method": "m",
            "coverage": 1.0,
            "predicted": pytest.approx(0.05),
            "realised": pytest.approx(0.1),
            "loss_ratio": pytest.approx(2.0),
            "rmse": pytest.approx(np.sqrt((0.35**2 + 3 * 0.05**2) / 4)),
            "count": 4,
        }
    ]
    assert tested.running_surplus("m")[:, 0] == pytest.approx([-0.15, -0.10])


@pytest.mark.parametrize("name", METHODS)
def test_changing_a_later_year_changes_no_earlier_price(name):
    random = np.random.default_rng(4)
    yields, prices = random.lognormal(9, 0.2, (3, 15)), random.lognormal(3, 0.2, 15)

    def rates():
        history = history_of(dict(zip("ABC", yields, strict=True)), prices)
        tested = run({name: METHODS[name].price}, history, min_years=12)
        assert tested.years == [2012, 2013, 2014]
        return tested.predicted[name].reshape(3, 3)

    before = rates()
    yields[:, 13] *= 0.4
    prices[13] *= 0.7
    after = rates()
    assert np.array_equal(before[:2], after[:2])  # The changed year's own price included.
    assert not np.allclose(before[2], after[2])


def test_a_method_sees_its_window_and_no_typed_figure():
    seen = []
    typed = Override("A", "normal", (("mean", 1.0), ("sd", 1.0)), baseline=5.0)
    tested = run({"m": flat(0.1, seen)}, settings=Settings(overrides=(typed,)), window=8)
    assert [history.prices["all"].years for history, _ in seen] == [
        tuple(range(2002, 2010)),
        tuple(range(2003, 2011)),
    ]
    assert {settings.overrides for _, settings in seen} == {(Override("A", "normal"),)}
    assert codes(tested) == ["backtest-typed-figures"]


def test_methods_are_judged_on_the_same_cases():
    tested = run({"all": flat(0.1), "some": flat(0.1, without="A"), "none": flat(0, without="AB")})
    assert tested.cases == ((2010, "B"), (2011, "B"))
    assert list(tested.predicted) == ["all", "some"]
    assert codes(tested) == ["backtest-method-left-out", "backtest-years-left-out"]


def test_adding_a_method_does_not_run_the_others_again():
    seen, job = [], Job()
    first = flat(0.1, seen)
    run({"a": first}, job=job)
    run({"a": first, "b": flat(0.2)}, replace(STEADY), job=job)
    assert len(seen) == 2
    run({"a": first}, contract=Contract((0.9,)), job=job)
    assert len(seen) == 4


def test_too_short_a_record_is_refused_and_a_run_can_be_cancelled():
    with pytest.raises(Refusal, match="needs 12 years"):
        run({"m": flat(0.1)}, min_years=12)
    job = Job()
    job.stop.set()
    with pytest.raises(Cancelled):
        run({"m": flat(0.1)}, job=job)


def test_no_claim_gives_no_winner_and_no_premium_no_loss_ratio():
    tested = run({"low": flat(0.0), "high": flat(0.1)}, contract=Contract((0.5,)))
    assert verdict(tested) is None
    assert records(tested)[0]["loss_ratio"] is None
    assert "No claim" in section(tested, {"low": "L", "high": "H"}).blocks[0]


def test_a_fixed_guarantee_is_not_passed_off_as_a_coverage():
    row = records(run({"m": flat(0.1)}, contract=Contract(guarantees=(80.0,))))[0]
    assert (row["coverage"], row["guarantee"], row["realised"]) == (None, 80.0, 0.25 / 4)


def contest(years, noises, seed, regions=1):
    random = np.random.default_rng(seed)
    realised = random.uniform(0, 0.2, (years, 1))
    predicted = {
        name: np.repeat(realised + random.normal(0, noise, realised.shape), regions, axis=0)
        for name, noise in zip("ab", noises, strict=True)
    }
    cases = tuple((year, str(region)) for year in range(years) for region in range(regions))
    return Backtest(FULL, BacktestOptions(), cases, np.repeat(realised, regions, axis=0), predicted)


def test_a_clear_lead_needs_enough_years_to_be_strong():
    tested = contest(40, (0.01, 0.1), 1)
    assert (verdict(tested).best, verdict(tested).strength) == ("a", "strong")
    assert section(tested, {"a": "Ours", "b": "Theirs"}).blocks[0].startswith("“Ours” did best")
    assert verdict(contest(4, (0.01, 0.1), 1)).strength == "weak"


def test_copies_of_a_region_add_no_evidence():
    one, many = (verdict(contest(12, (0.04, 0.05), 2, regions)) for regions in (1, 50))
    assert many.p_value == pytest.approx(one.p_value)
    assert many.independent_years == one.independent_years <= 12


def test_equal_methods_are_seldom_told_apart():
    found = [verdict(contest(20, (0.05, 0.05), seed)).strength for seed in range(300)]
    assert 0 < found.count("strong") / 300 < 0.07


def rare_claims(years=40, **rates):
    """One year in four pays 40%, so a fair rate is 10%. Each method has a rate for each kind."""
    paying = np.random.default_rng(1).permutation(years)[:, None] % 4 == 0
    predicted = {name: np.where(paying, *own) for name, own in rates.items()}
    cases = tuple((year, "A") for year in range(years))
    return Backtest(FULL, BacktestOptions(), cases, 0.4 * paying, predicted)


def test_a_small_error_does_not_win_for_a_rate_that_cannot_pay_the_claims():
    tested = rare_claims(cheap=(0.12, 0.0), fair=(0.1, 0.1), dear=(0.3, 0.3))
    assert tested.error("cheap") < tested.error("fair")
    assert ranking(tested) == ["fair", "dear", "cheap"]
    assert (verdict(tested).best, verdict(tested).matched) == ("fair", True)
    told = section(tested, {"cheap": "C", "fair": "F", "dear": "D"}).blocks[0]
    assert told.startswith("“F” did best here: claims were 100% of")
    assert "“C” had a smaller error" in told


def test_where_no_rate_matched_claims_the_verdict_says_so():
    tested = rare_claims(half=(0.2, 0.0), tenth=(0.01, 0.01))
    found = verdict(tested)
    assert (found.best, found.matched, found.strength) == ("half", False, "weak")
    assert section(tested, {"half": "H", "tenth": "T"}).blocks[0].startswith("No method's")


def test_charging_nothing_is_shown_but_is_no_row_of_the_json():
    tested = rare_claims(fair=(0.1, 0.1))
    printed = answer(tested)
    assert [row["method"] for row in printed["rows"]] == ["fair"]
    (nothing,) = printed["benchmark"]
    assert (nothing["predicted"], nothing["rmse"]) == (0, pytest.approx(0.2))
    text, table, *_ = section(tested, {"fair": "F"}).blocks
    assert "Charging nothing would have had an error of 20.00%, against 17.32%" in text
    assert [row[0] for row in table.rows] == ["F", "Charging nothing (benchmark)"]
