from datetime import date
from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.policies.accounts import Accounts
from cropins_gui.policies.announced import AnnouncedRate
from cropins_gui.policies.enrolment import enrol
from cropins_gui.policies.offers import Offer, Terms, announced_terms
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import Outcome
from cropins_gui.policies.settlement import settle
from cropins_gui.reporting.model import Table
from cropins_gui.reporting.season import claims, json_records, lists
from cropins_gui.reporting.season.claim_working import working as written
from cropins_gui.reporting.season.papers import all_lists


def problems(enrolment):
    return {row: [p.message.code for p in found] for row, found in enrolment.problems.items()}


def codes(result):
    return [message.code for message in result.messages]


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"area": "0.0999"}, "small-area"),
        ({"area": "1分"}, "small-area"),
        ({"area": "0,5"}, "bad-area"),
        ({"area": "0"}, "bad-area"),
        ({"township": "旗山鄉"}, "unknown-township"),
        ({"township": "台南市旗山區"}, "unknown-township"),
        ({"level": "90%"}, "unknown-level"),
        ({"level": "高"}, "unknown-level"),
        ({"conditions": "有幾"}, "unknown-condition"),
        ({"lot": "2024-12-03"}, "bad-lot"),
        ({"name": ""}, "blank-field"),
    ],
)
def test_a_bad_row_is_named_and_kept_out_of_the_totals(enrolled, entry, changes, code):
    enrolment = enrolled(entry(1, area="0.1"), entry(2, **changes))
    assert problems(enrolment) == {2: [code]}
    assert enrolment.problems[2][0].field == next(iter(changes))
    assert "rows 2 need correcting" in str(enrolment.messages[0].text)
    assert lists.totals_table(enrolment).rows[-1][1:4] == [1, D("0.1"), 4854]
    assert lists.rows_to_correct(enrolment)[0].blocks[0].rows[0][:2] == [2, "00002"]


def test_a_plot_is_found_twice_under_any_spelling(enrolled, entry):
    enrolment = enrolled(
        entry(1, lot="0012-0003"),
        entry(2, lot="7、12之3", township="高雄縣旗山鎮", section="測試"),
        entry(3, lot="12-3", section="另一段"),
        entry(4, lot="12-3", township="高樹鄉"),
    )
    assert problems(enrolment) == {1: ["plot-twice"], 2: ["plot-twice"]}


def test_a_plot_is_found_inside_a_run_of_lots(enrolled, entry):
    enrolment = enrolled(entry(1, lot="12-1~3"), entry(2, lot="12-2"), entry(3, lot="12-4"))
    assert problems(enrolment) == {1: ["plot-twice"], 2: ["plot-twice"]}


def test_a_policy_adds_up_its_plots_but_has_one_farmer(enrolled, entry):
    first = entry(1, area="0.05")
    assert not enrolled(first, entry(1, area="0.05", lot="9")).problems
    assert problems(enrolled(entry(1), entry(2, number="00001")))[2] == ["number-twice"]
    assert problems(enrolled(first, entry(1, lot="9", level="x")))[1] == ["small-area"]


@pytest.mark.parametrize(
    ("number", "ids", "share", "warned"),
    [
        ("00002", ("", ""), "0.6", True),
        ("00002", ("A", "A"), "0.6", False),
        ("00002", ("A", "B"), "0.5", False),
        ("00001", ("A", ""), "0.6", False),
    ],
)
def test_three_hectares_count_over_one_applicant(enrolled, entry, number, ids, share, warned):
    enrolment = enrolled(
        entry(1, area="2", applicant=ids[0]),
        entry(1, area="1", applicant=ids[1], number=number, lot="9"),
    )
    assert [policy.shares.central_share for policy in enrolment.policies] == [D(share)] * 2
    assert ("same-name" in codes(enrolment)) == warned


def test_square_metres_typed_as_hectares_are_pointed_out(enrolled, entry):
    assert codes(enrolled(entry(1, area="1500"))) == ["large-area"]


def test_a_name_that_two_counties_share_is_not_guessed():
    rates = [AnnouncedRate(name, 0.9, D(100)) for name in ("台中市東區", "台南市東區")]
    terms = announced_terms(Programme(), None, rates)
    assert terms.region_named("臺南市 東區") == "台南市東區"
    with pytest.raises(Refusal, match="Add its county"):
        terms.region_named("東區")


@pytest.mark.parametrize(
    ("crop_yield", "price", "paid", "working"),
    [
        ("35000", "10", 150_000, "35,000 × 10 = 350,000; (500,000 − 350,000) × 1"),
        ("9000", "10", 400_000, "9,000 × 10 = 90,000; short by 410,000, capped at 400,000 × 1"),
        ("30,000", "10", 200_000, "30,000 × 10 = 300,000; (500,000 − 300,000) × 1"),
        ("25000", "20", 0, "25,000 × 20 = 500,000, not below the guarantee of 500,000"),
        ("0", "0", 400_000, "0 × 0 = 0; short by 500,000, capped at 400,000 × 1"),
    ],
)
def test_the_worked_banana_claims(enrolled, entry, crop_yield, price, paid, working):
    outcomes = [Outcome("旗山區", crop_yield, price)]
    (claim,) = settle(enrolled(entry(1, area="1")), outcomes, None, Job()).claims
    mark = "[CHECK THE UNITS] " if crop_yield == "0" else ""
    assert (claim.indemnity, written(claim)) == (paid, f"{mark}Revenue {working}")


@pytest.mark.parametrize(("price", "fund"), [("10", 106_311), ("14", 0)])
def test_the_fund_bears_claims_above_the_stop_loss(enrolled, entry, price, fund):
    # 150,000 − 90% of 48,543 is 106,311.3.
    outcomes = [Outcome("旗山區", "35000", price)]
    settlement = settle(enrolled(entry(1, area="1")), outcomes, None, Job())
    assert (settlement.fund, settlement.fees.administration) == (fund, 4854)
    assert settlement.loss_ratio == pytest.approx((500_000 - 35_000 * int(price)) / 48_543)


@pytest.mark.parametrize(
    ("figures", "code"),
    [
        ([], "no-outcome"),
        ([("30000", "")], "no-outcome"),
        ([("30000", "十")], "bad-number"),
        ([("30000", "0")], "bad-outcome"),
        ([("30000", "10"), ("30000", "11")], "bad-outcome"),
    ],
)
def test_an_unknown_season_is_unsettled_and_never_zero(enrolled, entry, figures, code):
    outcomes = [Outcome("高樹鄉", "30000", "10"), *(Outcome("旗山區", *f) for f in figures)]
    settlement = settle(enrolled(entry(1), entry(2, township="高樹鄉")), outcomes, None, Job())
    record = json_records.records(Accounts(Season(), settlement.enrolment, settlement, ()))
    assert [(row["indemnity"], row["unsettled"]) for row in record["rows"]] == [
        (None, code),
        (100_000, None),
    ]
    assert (record["totals"]["settled_premium"], settlement.complete) == (47_732, False)
    assert "Incomplete" in claims.settlement_sentences(settlement)[-1]


def test_tonnes_typed_as_kilograms_are_pointed_out(enrolled, entry):
    settlement = settle(enrolled(entry(1)), [Outcome("旗山區", "30", "10")], None, Job())
    assert codes(settlement) == ["odd-outcome"]


@pytest.mark.parametrize(
    ("guarantee", "year", "code"),
    [(None, 2024, "no-guarantee"), (D(9000), 2023, "wrong-year"), (D(9000), 2024, None)],
)
def test_a_claim_needs_the_guarantee_of_its_own_year(entry, guarantee, year, code):
    terms = Terms(offers=(Offer("旗山區", 0.9, D(500), guarantee, 2024),), method="copula")
    enrolment = enrol((entry(1, level="90"),), terms, Job())
    settlement = settle(enrolment, [Outcome("旗山區", "800", "10")], year, Job())
    assert codes(settlement) == [code or "trial-settlement"]
    assert settlement.indemnity == (0 if code else 500)


ROW = st.fixed_dictionaries(
    {
        "township": st.sampled_from(["旗山區", "旗山區", "高樹鄉", "高樹鄉", "無此鄉"]),
        "area": st.integers(500, 40_000).map(lambda m2: str(m2 / 10_000)) | st.just("2.5分"),
        "level": st.sampled_from(["50萬", "500000", "300,000"]),
        "conditions": st.sampled_from(["", "有機", "履歷"]),
        "lot": st.integers(1, 80).map(str),
    }
)


@given(st.lists(ROW, min_size=1, max_size=25), st.integers(0, 60_000), st.integers(1, 3000))
def test_totals_are_their_rows_and_no_row_is_lost(enrolled, entry, rows, crop_yield, cents):
    enrolment = enrolled(*(entry(n, **changes) for n, changes in enumerate(rows)))
    places = [policy.row for policy in enrolment.policies] + list(enrolment.problems)
    assert sorted(places) == list(range(1, len(rows) + 1))
    outcomes = [Outcome(name, str(crop_yield), str(cents / 100)) for name in ("旗山區", "高樹鄉")]
    settlement = settle(enrolment, outcomes, None, Job())
    totals = {}
    accounts = Accounts(Season(outcomes=tuple(outcomes)), enrolment, settlement, ())
    for section in all_lists(accounts, date(2025, 1, 1)):
        for table in (b for b in section.blocks if isinstance(b, Table) and b.marked):
            for column, (*cells, total) in zip(
                table.columns, zip(*table.rows, strict=True), strict=True
            ):
                if isinstance(total, D):
                    assert total == sum(cells)
                    title = {"Amount": "Indemnity"}.get(column.title, column.title)
                    if title != "Plots" or table.title != "Transfer list":
                        assert total == totals.setdefault(title, total)  # In every list.
                    assert column.unit != "NT$" or all(cell % 1 == 0 for cell in cells)
    payers = ("Central subsidy", "County subsidy", "Farmer's share")
    assert totals["Premium"] == sum(totals[payer] for payer in payers)
    assert totals.get("Indemnity", 0) == settlement.fund + settlement.retained
