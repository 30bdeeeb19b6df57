from dataclasses import replace
from datetime import date
from decimal import Decimal as D

import pytest

from cropins_gui.examples import EXAMPLE_SEASONS
from cropins_gui.policies.examples import example_season
from cropins_gui.policies.questions import confirm, questions
from cropins_gui.policies.season import (
    Source,
    edited_source,
    with_rates,
    with_results,
)
from cropins_gui.policies.season_rows import (
    OWN,
    YES,
    Odds,
    Outcome,
    RateRow,
    cell,
    is_paid,
    with_cell,
)

TODAY = date(2025, 3, 1)


def codes(messages):
    return [message.code for message in messages]


def problems(enrolment):
    return {row: [p.message.code for p in found] for row, found in enrolment.problems.items()}


@pytest.mark.parametrize(
    ("own", "stated", "code"),
    [
        ({}, {}, None),
        ({}, {"crop": "Bananas"}, None),
        ({}, {"crop_season": "全年"}, None),
        ({"crop": "釋迦"}, {"crop": "鳳梨釋迦"}, None),
        ({"crop": "鳳梨釋迦"}, {"crop": "鳳梨"}, "wrong-crop"),
        ({"crop": "甘藍"}, {}, "wrong-crop"),
        ({}, {"crop": "絲瓜"}, "wrong-crop"),
        ({}, {"year": 2023}, "wrong-year"),
        ({"crop_season": "一期作"}, {"crop_season": "第2期"}, "wrong-season"),
    ],
)
def test_another_seasons_results_pay_nothing(settled_season, accounts_of, own, stated, code):
    source = replace(settled_season.results_source, **stated)
    accounts = accounts_of(settled_season, results_source=source, **own)
    assert accounts.settlement.indemnity == (0 if code else 350_000)
    assert codes(accounts.messages) == ["provisional-value", *filter(None, [code])]


def test_a_whole_years_yield_is_not_a_rice_seasons(yield_season, accounts_of):
    source = Source("announced", crop_season="全年")
    settlement = accounts_of(yield_season("rice-basic", "4800"), results_source=source).settlement
    assert [item.reason.code for item in settlement.unsettled] == ["wrong-season"]


def test_another_crops_rates_pay_nothing_and_another_years_are_asked_about(
    settled_season, accounts_of
):
    other = accounts_of(settled_season, rates_source=Source("announced", crop="鳳梨"))
    assert (other.settlement.claims, "wrong-crop" in codes(other.enrolment_messages)) == ((), True)
    old = accounts_of(settled_season, rates_source=Source("announced", year=2023))
    assert (old.settlement.indemnity, "rates-other-year" in codes(old.messages)) == (350_000, True)


def test_a_question_is_asked_once_and_again_when_its_subject_changes(settled_season):
    season = replace(settled_season, results_source=Source("announced", "results.csv"))
    assert [q.message.code for q in questions(season, claims=False)] == ["provisional-value"]
    share, results = questions(season, claims=True)
    assert "5% is provisional" in str(share.message.text)
    season = confirm(season, share.key, results.key)
    assert questions(season, claims=True) == []
    for change in (
        {"year": 2025},
        {"outcomes": season.outcomes[:1]},
        {"programme": replace(season.programme, county_share=D("0.2"))},
    ):
        assert len(questions(replace(season, **change), claims=True)) == 1


def test_typed_results_need_no_confirming_but_stay_with_their_year(settled_season, accounts_of):
    season = with_results(settled_season, settled_season.outcomes, edited_source(Source(), TODAY))
    assert len(questions(season, claims=True)) == 1
    assert accounts_of(season, year=2025).settlement.claims == ()


def test_editing_does_not_make_figures_official(settled_season):
    kinds = ("announced", "trial", "synthetic")
    assert [edited_source(Source(kind), TODAY).kind for kind in kinds] == [
        "typed",
        "trial",
        "synthetic",
    ]
    assert with_rates(settled_season, [], Source("trial")).rates_source == Source()
    row = RateRow("旗山區", "90%", "900", odds=Odds(2024, 0.2, 5000.0))
    assert with_cell(row, "level", "80%").odds == Odds(2024)


def test_a_bad_rate_row_is_named_and_the_rest_are_used(settled_season, accounts_of):
    rows = [
        RateRow("高樹鄉", "50萬", "95,463"),
        RateRow(),
        RateRow("旗山區", "50萬"),
        RateRow("旗山區", "30萬", "1"),
        RateRow("旗山區", "300000", "2"),
        RateRow("美濃區", "高", "600,000"),
        RateRow("美濃區", "50萬", "600,000"),
    ]
    season = replace(settled_season, rates=tuple(rows))
    faults = {row: found[0].field for row, found in season.rate_problems.items()}
    assert faults == {3: "premium", 4: "level", 5: "level", 6: "level", 7: "premium"}
    accounts = accounts_of(season)
    assert (accounts.settlement.indemnity, codes(accounts.messages)[0]) == (
        200_000,
        "bad-rate-rows",
    )


def test_basic_rice_with_no_relief_at_all_is_asked_about(yield_season):
    asked = questions(yield_season("rice-basic", "4800"), claims=True)
    assert "relief-not-entered" in [question.message.code for question in asked]
    for relief, keys in (("", ["no-relief"]), ("0", [])):
        season = yield_season("rice-basic", "4800", {"relief": relief}, {})
        assert [question.key for question in questions(season, claims=True)] == keys


def test_own_cells_are_edited_like_the_rest(entry):
    plot = with_cell(entry(1), OWN + "電話", "0900")
    assert (cell(plot, OWN + "電話"), cell(plot, OWN + "其他")) == ("0900", "")
    assert with_cell(plot, OWN + "電話", "") == entry(1)


def test_only_a_plain_mark_is_a_payment(entry):
    for mark in ("是", "V", "已繳", "繳清", "113/3/5", "2024-03-05", "113年3月5日", "1130305"):
        assert is_paid(entry(1, paid=mark))
    for mark in ("", "否", "未繳", "已催繳", "3/5 催繳", "500", "1131305"):
        assert not is_paid(entry(1, paid=mark))


@pytest.mark.parametrize(
    ("first", "second", "code"),
    [
        ({}, {}, None),
        ({"plot_area": "1"}, {}, None),
        ({}, {"co_owned": "否"}, "plot-twice"),
        ({"plot_area": "0.5"}, {}, "plot-overinsured"),
        ({"plot_area": "半"}, {}, "bad-area"),
        ({}, {"name": "農戶001"}, "owner-twice"),
        ({"applicant": "A"}, {"applicant": "a"}, "owner-twice"),
        ({"applicant": "A"}, {"applicant": "B", "name": "農戶001"}, None),
    ],
)
def test_co_owners_each_insure_their_part(enrolled, entry, first, second, code):
    shared = {"township": "高樹鄉", "lot": "5", "co_owned": YES}
    enrolment = enrolled(entry(1, **shared | first), entry(2, **shared | second))
    assert problems(enrolment) == ({1: [code], 2: [code]} if code else {})
    # One hectare in all, and so one hectare's cap.
    assert sum(policy.shares.central for policy in enrolment.policies) == (0 if code else 30_000)
    assert ("co-owned" in codes(enrolment.messages)) == (not code and "plot_area" not in first)


@pytest.mark.parametrize(
    ("second", "told", "share"),
    [
        ({"applicant": "f001"}, ["id-two-names"], "0.6"),
        ({"name": "農戶001"}, ["name-without-id"], "0.5"),
        ({"name": "農戶001", "applicant": "F001"}, [], "0.6"),
    ],
)
def test_names_and_ids_that_disagree_are_pointed_out(enrolled, entry, second, told, share):
    enrolment = enrolled(entry(1, area="2", applicant="F001"), entry(2, area="1.5", **second))
    assert codes(enrolment.messages) == told
    assert {policy.shares.central_share for policy in enrolment.policies} == {D(share)}


def test_a_season_without_rates_says_so(settled_season, accounts_of):
    accounts = accounts_of(settled_season, rates=(), outcomes=(Outcome("旗山區", "1", "1"),))
    assert (codes(accounts.messages)[0], accounts.enrolment.policies) == ("no-rates", ())


@pytest.mark.parametrize("name", EXAMPLE_SEASONS)
def test_an_example_settles_whole_and_is_synthetic(accounts_of, name):
    accounts = accounts_of(example_season(name))
    assert not accounts.enrolment.problems
    assert all(item.reason.code == "claim-unpaid" for item in accounts.settlement.unsettled)
    assert {bool(claim.indemnity) for claim in accounts.settlement.claims} == {True, False}
    assert set(codes(accounts.messages)) - {"provisional-value", "claim-unpaid"} == {"synthetic"}
