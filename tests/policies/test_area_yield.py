"""Rice and sorghum at the counter. The worked figures are from the ministry's and press notices."""

from dataclasses import replace
from decimal import Decimal as D
from fractions import Fraction
from math import floor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cropins_gui.messages import Refusal
from cropins_gui.policies.programme import presets
from cropins_gui.policies.quote import Request, make_quote
from cropins_gui.policies.relief import Relief, with_relief
from cropins_gui.policies.season import Source
from cropins_gui.policies.season_rows import Entry, Outcome, RateRow
from cropins_gui.reporting.season.claim_working import working


def paid(accounts):
    return [claim.indemnity for claim in accounts.settlement.claims]


def held(accounts):
    problems = [p.message.code for found in accounts.enrolment.problems.values() for p in found]
    return problems + [item.reason.code for item in accounts.settlement.unsettled]


def codes(messages):
    return [message.code for message in messages]


@pytest.mark.parametrize(
    ("plot", "indemnity", "written"),
    [
        ({"area": "0.6128"}, 2791, "(5,400 − 5,202) × 23 × 0.6128"),
        ({"area": "4.5965", "share": "60%"}, 12_559, "(5,400 − 5,202) × 23 × 4.5965 × 60%"),
    ],
)
def test_the_worked_enhanced_claims(yield_season, accounts_of, plot, indemnity, written):
    season = yield_season("rice-enhanced", "5202", plot, level="90%", target_price="23")
    (claim,) = accounts_of(season).settlement.claims
    assert (claim.indemnity, working(claim)) == (indemnity, f"Yield 5,202; {written}")


def test_the_worked_basic_claim(yield_season, accounts_of):
    season = yield_season("rice-basic", "4800", {"area": "0.5", "relief": "9,000"}, year=2025)
    (claim,) = accounts_of(season).settlement.claims
    assert (claim.indemnity, claim.policy.shares.farmer) == (1000, 0)
    assert working(claim).endswith("20,000 × 0.5 = 10,000, less cash relief 9,000")


@pytest.mark.parametrize("share", ["60%", "60", "0.6", "6成", "６０％"])
def test_the_worked_enhanced_premium(yield_season, accounts_of, share):
    season = yield_season("rice-enhanced", "6000", {"area": "1.2", "share": share}, level="90%")
    shares = accounts_of(season).enrolment.policies[0].shares
    assert (shares.premium, shares.central, shares.county, shares.farmer) == (2880, 2400, 0, 480)


@given(st.integers(100_000, 900_000))
def test_exactly_a_fifth_down_pays_and_a_gram_more_does_not(yield_season, accounts_of, hundredths):
    baseline = D(hundredths) / 100
    for extra, due in ((0, 20_000), (D("0.001"), 0)):
        crop_yield = str(baseline * 4 / 5 + extra)
        season = yield_season("rice-basic", crop_yield, baseline_yield=str(baseline))
        assert paid(accounts_of(season)) == [due]


@given(st.integers(0, 7000), st.integers(1, 50_000), st.integers(60, 100), st.integers(1000, 4000))
def test_enhanced_claims_agree_with_fractions_and_with_the_quote(
    yield_season, accounts_of, crop_yield, metres, percent, cents
):
    area, share = D(metres) / 10_000, D(percent) / 100
    plot = {"area": str(area), "share": f"{percent}%"}
    season = yield_season(
        "rice-enhanced", str(crop_yield), plot, level="95%", target_price=str(cents / 100)
    )
    exact = max(5700 - crop_yield, 0) * Fraction(cents * metres * percent, 10**8)
    (claim,) = accounts_of(season).settlement.claims
    assert claim.indemnity == floor(exact + Fraction(1, 2))
    request = Request("後壁區", area, outcome=(D(crop_yield), None), share=share)
    (line,) = make_quote(season.terms, request).lines
    assert (line.what_if, line.shares) == (claim.indemnity, claim.policy.shares)
    assert line.shares.farmer >= 0


@pytest.mark.parametrize(
    ("year", "lump_sum", "price"),
    [
        (2022, 18_000, "26.86"),
        (2024, 18_000, "26.86"),
        (2025, 20_000, "25.87"),
        (None, 20_000, "25.87"),
    ],
)
def test_amounts_follow_the_policy_year(yield_season, accounts_of, year, lump_sum, price):
    assert paid(accounts_of(yield_season("rice-basic", "1000", year=year))) == [lump_sum]
    enhanced = accounts_of(yield_season("rice-enhanced", "5300", year=year, level="90%"))
    assert paid(enhanced) == [D(price) * 100]
    assert any(f"price: {price} /" in str(m.text) for m in enhanced.messages)


@pytest.mark.parametrize(
    ("plot", "rate", "code"),
    [
        ({"share": "59%"}, {}, "bad-share"),
        ({"share": "0"}, {}, "bad-share"),
        ({"share": "120%"}, {}, "bad-share"),
        ({"share": "六"}, {}, "bad-share"),
        ({"conditions": "有機、繳公糧"}, {}, "excluded-plot"),
        ({"note": "已申報公糧"}, {}, "excluded-plot"),
        ({}, {"baseline_yield": ""}, "no-baseline"),
        ({"note": "不繳公糧", "share": "100%"}, {}, None),
    ],
)
def test_the_named_problems_of_enhanced_cover(yield_season, accounts_of, plot, rate, code):
    accounts = accounts_of(
        yield_season("rice-enhanced", "4800", plot, year=2024, level="90%", **rate)
    )
    assert (held(accounts), len(paid(accounts))) == ([code], 0) if code else not held(accounts)


def test_one_roster_serves_both_rice_covers(yield_season, accounts_of):
    plot = {"conditions": "公糧", "share": "60%", "relief": "500"}
    basic = accounts_of(yield_season("rice-basic", "4800", plot))
    assert (paid(basic), "share-unused" in codes(basic.messages)) == ([19_500], True)
    season = yield_season("rice-enhanced", "5300", {"relief": "500"}, level="90", target_price="10")
    assert paid(accounts_of(season)) == [1000]


def test_unreadable_relief_holds_the_claim_but_not_the_policy(yield_season, accounts_of):
    accounts = accounts_of(yield_season("rice-basic", "4800", {"relief": "有"}, {"relief": "3萬"}))
    assert (held(accounts), paid(accounts)) == (["bad-relief"], [0])
    assert len(accounts.enrolment.policies) == 2


def test_rice_fees_and_stop_loss(yield_season, accounts_of):
    settlement = accounts_of(yield_season("rice-basic", "4800", premium="905")).settlement
    fees = settlement.fees
    assert (fees.administration, fees.insurer, fees.fund, fees.system) == (91, 77, 14, 91)
    assert settlement.fund == 20_000 - 724


@pytest.mark.parametrize(
    ("rated", "rostered", "resulted", "outcome"),
    [
        ("臺南市後壁區", "後壁區", "台南市", 4000),
        ("後壁區", "台南市後壁區", "臺南市", 4000),
        ("台南市", "台南市後壁區", "台南市", 4000),
        ("台南市後壁區", "後壁區", "金門縣", "no-outcome"),
        ("後壁區", "後壁區", "台南市", "county-unknown"),
    ],
)
def test_sorghum_settles_on_the_county(
    yield_season, accounts_of, rated, rostered, resulted, outcome
):
    terms = {"level": "80%", "baseline_yield": "2500", "target_price": "20"}
    season = yield_season("sorghum", "", {"township": rostered}, township=rated, **terms)
    # The township's own yield is there too, and is not what is paid on.
    accounts = accounts_of(
        season, outcomes=(Outcome("台南市後壁區", "100"), Outcome(resulted, "1800"))
    )
    assert paid(accounts) + held(accounts) == [outcome]


def test_sorghum_needs_its_price_and_a_tenth_of_a_hectare(yield_season, accounts_of):
    plots = {}, {"area": "0.09"}
    season = yield_season("sorghum", "", *plots, level="80%", township="台南市後壁區")
    accounts = accounts_of(season, outcomes=(Outcome("台南市", "1800"),))
    assert held(accounts) == ["small-area", "no-contract-price"]


def test_rates_by_county_keep_two_townships_plots_apart(yield_season, accounts_of):
    plots = [{"township": f"金門縣{name}", "lot": "1"} for name in ("金沙鎮", "金城鎮")]
    accounts = accounts_of(yield_season("sorghum", "", *plots, level="80%", township="金門縣"))
    assert [p.township for p in accounts.enrolment.policies] == ["金門縣金沙鎮", "金門縣金城鎮"]


def test_a_yield_in_tonnes_is_pointed_out(yield_season, accounts_of):
    assert "odd-outcome" in codes(accounts_of(yield_season("rice-basic", "5.9")).messages)


def test_a_quote_is_refused_what_a_roster_would_be(yield_season):
    terms = yield_season("rice-enhanced", "", year=2024, level="90%").terms
    for asked in ({"share": D("0.5")}, {"conditions": ("公糧",)}):
        with pytest.raises(Refusal):
            make_quote(terms, Request("後壁區", D(1), **asked))


def test_trial_rates_say_what_they_leave_out(yield_season, accounts_of):
    season = yield_season("rice-basic", "4800")
    trial = accounts_of(season, rates_source=Source("trial", method="historical"))
    assert {"relief-ignored", "trial-baseline"} <= set(codes(trial.messages))
    assert not {"relief-ignored", "trial-baseline"} & set(codes(accounts_of(season).messages))


def test_a_sum_is_no_level_of_area_yield_cover(yield_season):
    season = replace(yield_season("sorghum", ""), rates=(RateRow("台南市", "50萬", "900"),))
    assert (season.terms.offers, season.rate_problems[1][0].field) == ((), "level")


def test_every_preset_says_what_it_is():
    assert set(presets()) == {"banana", "sugar-apple", "rice-basic", "rice-enhanced", "sorghum"}
    for programme in presets().values():
        assert programme.crop in programme.name
        assert programme.title.isascii()
        assert programme.insurer_fee_share == D("0.85")
    assert "60%" not in presets()["sugar-apple"].rules[0].caution


PLOTS = (
    Entry("1", "農戶001", "台南市後壁區", "甲段", "0012-0003"),
    Entry("2", "農戶002", "後壁區", "甲段", "7、8", relief="50"),
    Entry("3", "農戶003", "後壁區", "甲段", "9"),
    Entry("4", "農戶004", "後壁區", "甲段", "9"),
    Entry("5", "農戶005", "白河區", "甲段", "12-3"),
)


@pytest.mark.parametrize(
    ("lines", "cells", "told"),
    [
        ([("後壁區", "12之3", "")], {0: "100"}, []),
        ([("", "12-3", "農戶005")], {4: "100"}, []),
        ([("", "12-3", "")], {0: "?", 4: "?"}, ["relief-unsure"]),
        ([("後壁區", "9", "農戶004")], {3: "100"}, []),
        ([("後壁區", "9", "")], {2: "?", 3: "?"}, ["relief-unsure"]),
        ([("", "7", ""), ("", "8", "")], {1: "200"}, ["relief-added", "relief-replaced"]),
        ([("白河區", "12-3", "農戶009")], {4: "100"}, ["relief-other-name"]),
        ([("東山區", "9", ""), ("", "99", "")], {}, ["relief-unmatched"] * 2),
    ],
)
def test_relief_is_matched_by_plot(lines, cells, told):
    lines = [Relief("list, 2", township, "甲", lot, name, D(100)) for township, lot, name in lines]
    entries, messages = with_relief(PLOTS, lines)
    assert [e.relief for e in entries] == [cells.get(n, e.relief) for n, e in enumerate(PLOTS)]
    assert codes(messages) == [*told, "relief-read"]
    assert with_relief(entries, lines)[0] == entries
