"""Each figure of influence is the rate that its action gives; return periods and level breaks."""

from dataclasses import replace

import numpy as np
import pytest

from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.pricing.history import Region
from cropins_gui.pricing.level_breaks import level_break
from cropins_gui.pricing.recommended import influence
from cropins_gui.reporting.study import json_records
from cropins_gui.setting_keys import with_settings
from cropins_gui.sheets.grid import Grid
from cropins_gui.study import Study, compute, influence_on

YEARS = range(2008, 2020)
ACTIONS = {"year": "left_out_years", "region": "left_out_regions", "price-year": "price_year"}


def study_of(regions=3, **keys):
    """r0 lost 60% in 2013 and r1 70% in 2018. A fixed guarantee stays whatever is left out."""
    random = np.random.default_rng(regions)
    lost = {("r0", 2013): 0.4, ("r1", 2018): 0.3}
    yields = [("year", "region", "yield (kg/ha)", "planted area (ha)")]
    for name in (f"r{n}" for n in range(regions)):
        for year in YEARS:
            value = 1e4 * random.lognormal(0, 0.06) * lost.get((name, year), 1)
            yields.append((float(year), name, value, random.uniform(50, 150)))
    prices = [("date", "price (NT$/kg)")]
    for year in range(YEARS[0] - 1, YEARS[-1] + 2):
        level = 50 * random.lognormal(0, 0.1)
        prices += [(f"{year}-{month:02}", level + month) for month in range(1, 13)]
    grids = (Grid("y.csv", "", tuple(yields)), Grid("p.csv", "", tuple(prices)))
    usual = {"methods": ["recommended"], "guarantees": [400_000, 550_000], "price_months": "11,4"}
    return with_settings(Study(grids), usual | keys)


def codes(results):
    return [message.code for message in results.messages]


@pytest.mark.parametrize("keys", [{}, {"return_periods": "2013:30"}])
def test_every_figure_is_the_rate_that_its_action_gives(keys):
    study, job = study_of(influence=True, **keys), Job()
    rows = json_records.price(compute(study, job))["influence"]
    assert {row["kind"] for row in rows} == set(ACTIONS)
    for row in rows:
        action = {ACTIONS[row["kind"]]: row["name"], "influence": False}
        again = compute(with_settings(study, action), job).methods["recommended"]
        assert again.rate(row["region"], row["level"]).pure_rate == pytest.approx(row["pure_rate"])


def test_the_largest_moves_lead_and_no_change_left_unsaid_is_larger():
    study, job = study_of(price_months="1,12"), Job()
    results = compute(study, job)
    usual = results.methods["recommended"].rate("r0", 400_000).pure_rate
    sizes = {}
    for kind, name in [*(("year", year) for year in YEARS), ("region", "r1"), ("region", "r2")]:
        again = compute(with_settings(study, {ACTIONS[kind]: name}), job).methods["recommended"]
        sizes[name] = abs(again.rate("r0", 400_000).pure_rate - usual)
    moves = [own for own in influence_on(results, ["r0"], job) if own.level == 400_000]
    assert [own.change.name for own in moves] == sorted(sizes, key=sizes.get, reverse=True)[:4]
    assert (moves[0].change.name, moves[0].is_decisive, moves[3].is_decisive) == (2013, True, False)


def test_the_shortlist_of_a_large_study_finds_the_largest_move(monkeypatch):
    results = compute(study_of(12))

    def leading(region):
        moves = influence_on(results, [region], Job())
        return [[own.size for own in moves if own.level == n][:3] for n in (400_000, 550_000)]

    regions = ["r0", "r1", "r5"]
    tried_all = np.array(list(map(leading, regions)))
    monkeypatch.setattr(influence, "_MOST_FITS", 0)
    monkeypatch.setattr(influence, "_MOST_REGIONS", 0)
    shortlisted = np.array(list(map(leading, regions)))
    assert shortlisted[..., 0] == pytest.approx(tried_all[..., 0])
    assert np.all((shortlisted > 0) & (shortlisted <= tried_all + 1e-12))


def test_influence_is_worked_out_only_on_request_and_for_the_recommended_rate():
    assert compute(study_of()).influence == ()
    results = compute(study_of(influence=True, methods=["historical"]))
    assert "influence-needs-recommended" in codes(results)


def test_a_return_period_is_announced_and_one_that_moves_nothing_is_questioned():
    job = Job()
    plain, rare, idle = (
        compute(study_of(return_periods=own), job) for own in ("", "2013:50", "2010:50")
    )
    rates = [own.methods["recommended"].rates[0].pure_rate for own in (plain, rare, idle)]
    assert rates[1] < rates[0] == rates[2]
    told = [[code for code in codes(own) if "period" in code] for own in (plain, rare, idle)]
    assert told == [[], ["return-period-set"], ["return-period-unused"]]


@pytest.mark.parametrize("periods", ["2013:1", "2013:5000", "2013:9,2013:20", "2013:3,2018:3"])
def test_an_impossible_return_period_is_refused(periods):
    with pytest.raises(Refusal, match="one return period"):
        with_settings(Study(), {"return_periods": periods})


def test_the_back_test_knows_no_return_period():
    plain, told = (
        compute(study_of(1, backtest=True, return_periods=own)) for own in ("", "2013:50")
    )
    assert (plain.backtest.rates("recommended") == told.backtest.rates("recommended")).all()
    assert "backtest-typed-figures" in codes(told)


def region(shares, seed=0, swing=0.04):
    yields = 6000 * np.random.default_rng(seed).lognormal(0, swing, len(shares)) * shares
    return Region("a", tuple(range(2000, 2000 + len(shares))), tuple(yields), (1.0,) * len(shares))


@pytest.mark.parametrize(
    ("shares", "year"),
    [
        ([0.5] * 3 + [1] * 15, 2003),
        ([1] * 8 + [0.6] * 9, 2008),
        ([1] * 9 + [1.6] * 4, 2009),
        ([0.5] * 4 + [1] * 4 + [0, 1, 0.4] + [1] * 6, 2004),
        ([1] * 12 + [0.5] * 3, None),  # They may yet be disasters.
        ([1] * 6 + [0.5] * 3 + [1] * 7, None),
        ([1] * 5 + [1.8] * 5 + [1] * 6, None),
        ([1] * 8 + [1.15] * 8, None),
        (np.exp(0.12 * np.arange(16)), None),
    ],
)
def test_a_level_break_is_a_large_step_that_lasts(shares, year):
    found = level_break(region(shares))
    assert (found and found.year) == year


def test_noise_and_disasters_seldom_pass_for_a_break():
    random, found = np.random.default_rng(0), 0
    for seed in range(300):
        shares = np.where(random.random(random.integers(9, 27)) < 0.08, 0.45, 1)
        found += bool(level_break(region(shares, seed, random.uniform(0.05, 0.3))))
    assert found <= 6


@pytest.mark.parametrize(("after", "setting"), [(12, "start_years"), (5, "")])
def test_a_break_is_named_and_the_record_can_start_after_it(after, setting):
    own = region([0.5] * 3 + [1] * after)
    rows = [(float(y), "臺中市", n) for y, n in zip(own.years, own.yields, strict=True)]
    grid = Grid("y.csv", "", (("year", "region", "yield (kg/ha)"), *rows))
    study = with_settings(Study((grid,)), {"insured": "yield", "methods": ["recommended"]})
    (message,) = (own for own in compute(study).messages if own.code == "level-break")
    assert ("in 2003" in str(message.text), message.setting) == (True, setting)
    if setting:
        late = compute(with_settings(study, {setting: "臺中市:2003,nowhere:2003"}))
        cut = compute(replace(study, grids=(replace(grid, rows=grid.rows[:1] + grid.rows[4:]),)))
        assert late.figures == cut.figures
        assert {"starts-late", "start-year-unused"} <= set(codes(late))
        assert "level-break" not in codes(late)


def test_a_start_after_the_last_year_leaves_the_region_unpriced_with_a_reason():
    results = compute(study_of(start_years="r0:2030", influence=True))
    assert list(results.methods["recommended"].by_region) == ["r1", "r2"]
    assert "too-few-years" in codes(results)
