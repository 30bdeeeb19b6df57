"""Rates by variety, a township on its county's rate, and a programme's area."""

from dataclasses import replace
from decimal import Decimal as D
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cropins_gui.jobs import Job
from cropins_gui.policies.enrolment import enrol
from cropins_gui.policies.name_matching import counties_with, home_county
from cropins_gui.policies.programme import presets
from cropins_gui.policies.quote import Request, make_quote
from cropins_gui.policies.season import Season, with_programme
from cropins_gui.policies.season_rows import Outcome, RateRow
from cropins_gui.policies.settlement import result_areas, settle, unpaid_premium
from cropins_gui.policies.subsidy import ceiling_messages, split_premium

RATES = (
    RateRow("臺東縣", "70%", "24000", "500000", variety="鳳梨釋迦"),
    RateRow("臺東縣", "70%", "10000", "450000", variety="大目"),
    RateRow("臺東縣太麻里鄉", "70%", "12000", "400000", variety="大目釋迦"),
)


@pytest.fixture
def apples(entry):
    def make(*plots, rates=RATES, outcomes=()):
        usual = {"township": "卑南鄉", "area": "1", "level": "70%"}
        entries = tuple(entry(n, **usual | plot) for n, plot in enumerate(plots, start=1))
        season = Season(rates=rates, entries=entries, outcomes=outcomes)
        return with_programme(season, presets()["sugar-apple"])

    return make


def outcome_of(accounts):
    """The first row's premium and central subsidy, or the code that holds it."""
    for problems in accounts.enrolment.problems.values():
        return problems[0].message.code
    shares = accounts.enrolment.policies[0].shares
    return shares.premium, shares.central


@pytest.mark.parametrize(
    ("plot", "outcome"),
    [
        ({"variety": "鳳梨釋迦"}, (24_000, 16_800)),
        ({"variety": "Atemoya", "township": "臺東縣卑南鄉"}, (24_000, 16_800)),
        ({"conditions": "鳳梨釋迦"}, (24_000, 16_800)),
        ({"level": "鳳梨釋迦70%"}, (24_000, 16_800)),
        ({"variety": "大目"}, (10_000, 5000)),
        ({"variety": "大目", "township": "太麻里鄉"}, (12_000, 6000)),
        ({"variety": "鳳梨釋迦", "township": "太麻里鄉"}, (24_000, 16_800)),
        ({"variety": "大目", "township": "台東縣甲鄉"}, (10_000, 5000)),
        ({}, "unknown-variety"),
        ({"variety": "鳳梨釋加"}, "unknown-variety"),
        ({"variety": "大目", "conditions": "鳳梨釋迦"}, "unknown-variety"),
        ({"variety": "大目", "township": "台東縣太麻理鄉"}, "unknown-township"),
        ({"variety": "大目", "township": "玉里鎮"}, "unknown-township"),
    ],
)
def test_a_plot_takes_the_rate_of_its_variety_and_place(apples, accounts_of, plot, outcome):
    assert outcome_of(accounts_of(apples(plot))) == outcome


def test_a_general_rate_serves_the_varieties_that_have_none(apples, accounts_of):
    rates = RATES[0], RateRow("臺東縣", "70%", "9000", "400000", variety="不分")
    found = [outcome_of(accounts_of(apples({"variety": v}, rates=rates))) for v in ("大目", "")]
    assert found == [(9000, 4500)] * 2


def test_the_only_variety_on_sale_earns_no_higher_subsidy_unless_it_is_named(apples, accounts_of):
    accounts = accounts_of(apples({}, rates=RATES[:1]))
    assert outcome_of(accounts) == (24_000, 12_000)
    assert {"variety-assumed", "subsidy-unclaimed"} <= {m.code for m in accounts.messages}


def test_two_rates_for_one_variety_are_both_left_out(apples):
    season = apples(rates=(*RATES[:2], replace(RATES[1], variety="大目釋迦", premium="1")))
    assert (list(season.rate_problems), len(season.terms.offers)) == ([2, 3], 1)


def test_a_quote_names_the_township_and_each_variety(apples):
    quote = make_quote(apples().terms, Request("卑南鄉", D(1)))
    assert [(line.offer.label, line.shares.central) for line in quote.lines] == [
        ("鳳梨釋迦 70%", 16_800),
        ("大目釋迦 70%", 5000),
    ]
    assert (
        quote.region.replace("臺", "台"),
        "county-rate" in {m.code for m in quote.messages},
    ) == (
        "台東縣卑南鄉",
        True,
    )


def test_revenue_is_the_townships_if_given_and_else_the_countys(apples, accounts_of):
    plots = ({"variety": "大目", "township": name} for name in ("卑南鄉", "東河鄉"))
    outcomes = Outcome("臺東縣", "10000", "40"), Outcome("東河鄉", "10000", "30")
    claims = accounts_of(apples(*plots, outcomes=outcomes)).settlement.claims
    assert [claim.indemnity for claim in claims] == [50_000, 150_000]


def test_rice_on_a_countys_rate_is_still_paid_on_its_townships_yield(yield_season, accounts_of):
    season = yield_season("rice-basic", "4800", {}, {"township": "白河區"}, township="台南市")
    accounts = accounts_of(season, outcomes=(*season.outcomes, Outcome("台南市", "4000")))
    settlement = accounts.settlement
    assert [claim.policy.region for claim in settlement.claims] == ["台南市後壁區"]
    assert [item.reason.code for item in settlement.unsettled] == ["no-outcome"]
    assert ("warning", "county-rate") in {(m.level, m.code) for m in accounts.messages}
    assert "白河區" in result_areas(season.terms, ["白河區"])


def test_one_plot_is_found_twice_with_and_without_its_county(apples, accounts_of):
    plots = ({"variety": "大目", "township": t, "lot": "1"} for t in ("卑南鄉", "臺東縣卑南鄉"))
    assert outcome_of(accounts_of(apples(*plots))) == "plot-twice"


@pytest.mark.parametrize(
    ("name", "place", "outside"),
    [
        ("sugar-apple", "花蓮縣玉里鎮", True),
        ("sugar-apple", "歸仁區", True),
        ("sugar-apple", "台東市", False),
        ("sugar-apple", "甲鄉", False),
        ("banana", "苗栗縣卓蘭鎮", True),
        ("banana", "高雄縣旗山鎮", False),
        ("sorghum", "澎湖縣", True),
        ("sorghum", "金沙鎮", False),
        ("rice-basic", "澎湖縣", False),
    ],
)
def test_a_place_outside_the_programmes_area_is_pointed_out(
    apples, accounts_of, name, place, outside
):
    rates = (RateRow(place, "80%", "900", "400000", "6000", "20"),)
    season = with_programme(
        apples({"township": place, "level": "80%"}, rates=rates), presets()[name]
    )
    quote = make_quote(season.terms, Request(place, D(1)))
    for messages in (accounts_of(season).messages, quote.messages):
        assert ("outside-area" in {message.code for message in messages}) == outside


def test_a_township_is_given_a_county_only_if_no_other_has_one_of_that_name():
    assert [home_county(name) for name in ("霧臺鄉", "員林鎮", "東區", "嘉義市東區", "甲鄉")] == [
        *("屏東縣", "彰化縣", "", "嘉義市", ""),
    ]
    assert len(counties_with("東區")) == 4


def test_a_lower_level_is_advised_only_where_there_is_one():
    def advises(name, *levels):
        (message,) = ceiling_messages(presets()[name], [("甲鄉", 0.3)], levels)
        assert message.code == "rate-ceiling"
        return "lower level" in str(message.text)

    assert advises("sugar-apple")
    assert not any([advises("sugar-apple", 0.7), advises("rice-basic"), advises("rice-enhanced")])


def test_a_second_policy_on_a_plot_shares_the_subsidys_cap(enrolled, entry):
    def central(other):
        return enrolled(entry(1, township="高樹鄉", other_subsidy=other)).policies[0].shares.central

    assert [central(other) for other in ("", "12000", "31000")] == [15_000, 9000, 0]
    messages = enrolled(entry(1, other_subsidy="12000")).messages
    assert [message.code for message in messages] == ["shared-cap"]


def test_the_worked_ending_by_transfer():
    shares = split_premium(presets()["banana"], 45_120, 400_000).earned(Fraction(100, 365))
    assert (shares.premium, shares.central, shares.county, shares.farmer) == (
        12_362,
        6181,
        618,
        5563,
    )


@given(st.integers(1, 99_999), st.integers(0, 100), st.fractions(0, 1, max_denominator=366))
def test_earned_shares_add_up_and_none_is_negative(premium, central, part):
    programme = replace(
        presets()["rice-basic"], central_share=D(central) / 100, county_share=1 - D(central) / 100
    )
    shares = split_premium(programme, premium, 0.8).earned(part)
    assert shares.central + shares.county + shares.farmer == shares.premium
    assert min(shares.central, shares.county, shares.farmer) >= 0


def test_an_ended_plot_frees_its_land_and_an_unpaid_one_waits(settled_season, entry):
    entries = entry(1), entry(2, lot="0001-0000"), entry(3), entry(4)
    terms = settled_season.terms
    enrolment = enrol(entries, terms, Job(), only=[0, 1, 2], earned={1: Fraction(1, 2)})
    settlement = settle(
        enrolment, settled_season.outcomes, 2024, Job(), barred={3: unpaid_premium()}
    )
    claims = [(c.policy.row, c.policy.shares.premium, c.indemnity) for c in settlement.claims]
    assert claims == [(1, 12_136, 0), (2, 24_272, 75_000)]
    assert [(x.policy.row, x.reason.code) for x in settlement.unsettled] == [(3, "claim-unpaid")]


def test_a_roster_says_which_rows_it_left_out_and_which_subsidy_to_check(apples, accounts_of):
    messages = accounts_of(apples({"variety": "鳳梨釋迦"}, {})).messages
    said = {message.code: str(message.text) for message in messages}
    assert ("rows 2 " in said["bad-rows"], "3 萬元" in said["subsidy-caution"]) == (True, True)


def test_each_variety_is_paid_on_its_own_results(apples, accounts_of):
    def settled(*outcomes):
        accounts = accounts_of(
            apples({"variety": "鳳梨釋迦"}, {"variety": "大目"}, outcomes=outcomes)
        )
        asked = "result-for-all-varieties" in {message.code for message in accounts.messages}
        waiting = [item.reason.code for item in accounts.settlement.unsettled]
        return [*(claim.indemnity for claim in accounts.settlement.claims), *waiting], asked

    atemoya, common = (
        Outcome("卑南鄉", "9000", "35", "鳳梨釋迦"),
        Outcome("卑南鄉", "7000", "55", "大目"),
    )
    assert settled(atemoya, common) == ([185_000, 65_000], False)
    assert settled(atemoya) == ([185_000, "no-outcome"], False)
    assert settled(replace(atemoya, variety="")) == ([185_000, 135_000], True)
    assert settled(atemoya, replace(common, variety="")) == ([185_000, 65_000], True)
