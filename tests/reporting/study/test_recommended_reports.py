"""What the clerk is told about the recommended rate."""

import re

import numpy as np
import pytest
from scipy.stats import norm

from cropins_gui import i18n
from cropins_gui.jobs import Job
from cropins_gui.pricing.recommended.bridge import bridge
from cropins_gui.reporting.model import Chart
from cropins_gui.reporting.study import handout, json_records
from cropins_gui.reporting.study.methods.bridge import bridge_section, bridges_table
from cropins_gui.reporting.study.methods.recommended import why_section, workbook_section
from cropins_gui.reporting.study.workbook_contents import report
from cropins_gui.setting_keys import with_settings
from cropins_gui.sheets.grid import Grid
from cropins_gui.study import Study, compute

# The baseline is 10,000 kg at NT$20. At 90%, 2006 pays a third of its guarantee.
YIELDS = {
    "a": [100, 104, 96, 102, 98, 101, 60, 99, 103, 97, 105, 100, 95, 102, 98, 100],
    "b": [80, 90, 85, 78, 88, 92, 70, 84, 95, 83, 79, 91, 86, 90, 82, 89],
}
LUMP = {"insured": "yield", "lump_sum": 20_000}


def computed(regions="ab", **keys):
    rows = [(2000.0 + n, r, 100.0 * y, 20.0) for r in regions for n, y in enumerate(YIELDS[r])]
    grid = Grid("d.csv", "", (("year", "region", "yield (kg/ha)", "price (NT$/kg)"), *rows))
    given = {"coverage": [0.5, 0.9], "methods": ["recommended"], **keys}
    return compute(with_settings(Study((grid,)), given))


def rate_of(results, level=0.9):
    return results.methods["recommended"].rate("a", level)


def codes(results):
    return {message.code for message in results.messages}


def test_five_lines_and_a_chart_give_the_figures_behind_the_premium():
    results = computed(coverage=[0.9])
    cover, outlook, past, risk, loadings, chart = why_section(results, "a", 0.9).blocks
    rate, (row, _) = rate_of(results), json_records.price(results)["rows"]
    assert "NT$178,800 a hectare is 90% of the baseline, NT$198,667" in cover
    expected = results.methods["recommended"].details.forecasts["a"].expected
    assert f"NT${round(expected, -3):,.0f} a hectare in 2016" in outlook
    assert f"{(1 - 60 / (0.9 * 301 / 3)) / 11:.2%}" in past
    assert f"{rate.pure_rate:.2%}" in risk
    assert f"{rate.low:.2%} to {rate.high:.2%}" in risk
    assert f"{row['gross_rate']:.2%}" in loadings
    assert f"the premium is NT${row['premium']:,.0f}" in loadings
    _, guarantee, paid, coming = chart.curves
    assert (guarantee.x[-1], guarantee.y[-1]) == (2016, pytest.approx(178_800))
    assert (list(paid.x), list(paid.y)) == ([2006], [120_000])
    assert coming.y[0] < coming.y[1] == expected < coming.y[2]


@pytest.mark.parametrize("language", ["en", "zh-TW"])
@pytest.mark.parametrize(
    "keys", [LUMP, {"insured": "yield"}, {"guarantees": [190_000], "cap": 60_000}]
)
def test_every_kind_of_cover_is_explained_in_five_lines(monkeypatch, language, keys):
    monkeypatch.setattr(i18n.display, "language", language)
    results = computed(**keys)
    *lines, chart = why_section(results, "a", results.study.contract.levels[-1]).blocks
    assert (len(lines), type(chart)) == (5, Chart)
    assert not any("nan" in line or "{" in line for line in lines)
    (table,) = workbook_section(results.methods["recommended"]).blocks
    assert [len(row) for row in table.rows] == [len(table.columns)] * 2


def test_three_plain_sentences_come_before_the_working():
    results = computed(programme="sugar-apple", coverage=[0.9])
    when, often, cost, *working = handout.why_section(results, "recommended", "a", 0.9).blocks
    row = json_records.price(results)["rows"][0]
    assert "revenue in a falls below NT$178,800 a hectare" in when
    assert "paid in 1 of the 11 past years that can be checked (2006)" in often
    assert cost == (
        f"It costs NT${row['premium']:,.0f} a hectare, and after a subsidy of "
        f"NT${row['central'] + row['county']:,} the farmer pays NT${row['farmer']:,}."
    )
    assert any("pure rate" in line for line in working if isinstance(line, str))


@pytest.mark.parametrize("method", ["recommended", "copula", "historical"])
@pytest.mark.parametrize("keys", [{}, LUMP, {"insured": "yield"}, {"programme": "banana"}])
def test_the_opening_sentences_use_no_term_of_art(monkeypatch, method, keys):
    monkeypatch.setattr(i18n.display, "language", "zh-TW")
    results = computed("a", methods=[method], **keys)
    for level in results.study.contract.levels:
        for sentence in handout.why_section(results, method, "a", level).blocks[:3]:
            assert sentence.count("。") == 1
            assert not re.search("純費率|安全係數|區間|nan|[{]", sentence)


def test_the_printed_explanation_names_a_year_only_if_it_doubles_or_halves_the_rate():
    results = computed(coverage=[0.8, 1.1])
    for level, named in ((0.8, True), (1.1, False)):
        blocks = handout.full_explanation(results, "recommended", "a", level, Job()).blocks
        assert any("Without 2006" in own for own in blocks if isinstance(own, str)) == named


def test_the_full_workbook_has_influence_and_yield_only_cover_when_this_rate_leads():
    results = computed(methods=["recommended", "copula"], influence=True, return_periods="2006:40")
    sections = {own.title: own for own in report(results, Job())}
    assert len(sections["What moves it most"].blocks[0].rows) == len(results.influence)
    assert "Yield-only cover" in sections
    assert "set by hand" in sections["Premium (Recommended rate)"].heading
    assert not sections["Premium (Copula simulation)"].heading


def test_too_small_a_risk_is_said_and_a_minimum_rate_is_charged():
    plain, floored = computed(), computed(minimum_rate=0.01)
    assert "credibility-beyond-record" in codes(plain)
    assert "too small for the record to measure" in why_section(plain, "a", 0.5).blocks[5]
    low, high, *_ = json_records.price(floored)["rows"]
    assert (low["gross_rate"], low["pure_rate"]) == (0.01, rate_of(plain, 0.5).pure_rate)
    assert low["premium"] == pytest.approx(0.01 * low["guarantee"], abs=0.5)
    assert high == json_records.price(plain)["rows"][1]
    assert "so 1.00% is charged" in why_section(floored, "a", 0.5).blocks[5]


def test_a_typed_baseline_moves_the_rate():
    results = computed(overrides=[{"region": "a", "baseline": 240_000}])
    assert rate_of(results).guarantee == pytest.approx(216_000)
    assert rate_of(results).pure_rate > 3 * rate_of(computed()).pure_rate
    assert "The baseline was typed in." in why_section(results, "a", 0.9).blocks[0]
    assert "moves-paper-rate-only" not in codes(results)


@pytest.mark.parametrize(
    "keys",
    [
        {"detrend": "none"},
        {"trend_window": 7},
        {"yield_family": "gamma"},
        {"copula": "frank"},
        {"futures_price": 30},
        {"overrides": [{"region": "a", "yield_family": "weibull"}]},
    ],
)
def test_a_choice_that_does_not_move_the_rate_says_so(keys):
    results = computed(**keys)
    assert rate_of(results) == rate_of(computed())
    assert "moves-paper-rate-only" in codes(results)
    assert "moves only the papers' rates" in why_section(results, "a", 0.9).blocks[5]


def test_each_step_of_the_bridge_is_what_its_name_says():
    plain = {"methods": ["recommended", "copula"], "yield_family": "normal", "detrend": "none"}
    results, alone = computed(**plain), computed("a")
    methods, contract = results.methods, results.study.contract
    found = bridge(methods["copula"], methods["recommended"], contract, "a", 0.9)
    revenues = 2000 * np.array(YIELDS["a"])

    def rate(guarantee, scale=1.0):
        spread = norm(scale * revenues.mean(), scale * revenues.std())
        return spread.expect(lambda revenue: 1 - revenue / guarantee, lb=0, ub=guarantee)

    scale = alone.methods["recommended"].details.forecasts["a"].expected / revenues.mean()
    steps = [found.paper, found.against_guarantee, found.with_outlook]
    by_hand = [rate(0.9 * revenues.mean()), rate(178_800), rate(178_800, scale)]
    assert steps == pytest.approx(by_hand, rel=0.005)
    assert (found.alone, found.recommended) == (
        rate_of(alone).pure_rate,
        rate_of(results).pure_rate,
    )


@pytest.mark.parametrize("keys", [{}, LUMP, {"guarantees": [190_000], "cap": 30_000}])
def test_the_bridge_adds_up_and_each_bar_starts_where_the_last_ended(keys):
    results = computed(**keys)
    level = results.study.contract.levels[-1]
    _, table, chart = bridge_section(results, "a", level, Job()).blocks
    start = computed(**keys, methods=["copula"]).methods["copula"].rate("a", level).pure_rate
    end = rate_of(results, level).pure_rate
    assert (table.rows[0][2], table.rows[-1][2]) == (start, end)
    assert start + sum(row[1] for row in table.rows[1:-1]) == pytest.approx(end)
    _, bases, tops = np.transpose(
        sorted(bar for own in chart.curves for bar in zip(own.x, own.base, own.y, strict=True))
    )
    assert (bases[0], bases[-1], tops[0], tops[-2], tops[-1]) == (0, 0, start, end, end)
    assert bases[1:-1] == pytest.approx(tops[:-2])
    for _, *steps, total in bridges_table(results, level, Job()).rows:
        assert sum(steps) == pytest.approx(total)


def test_the_full_workbook_bridges_every_region_when_both_methods_were_asked_for():
    results = computed(methods=["recommended", "copula"])
    table = bridges_table(results, 0.9, Job())
    (section,) = (own for own in report(results, Job()) if own.title == table.title)
    assert [row[0] for row in section.blocks[0].rows] == ["a", "b"]
    assert section.blocks[0].rows[0][-1] == rate_of(results).pure_rate
