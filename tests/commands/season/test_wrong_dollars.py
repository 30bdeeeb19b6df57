"""Tables that look right and would pay the wrong sum. Basic rice pays 20,000 a hectare here."""

from dataclasses import replace
from datetime import date

import pytest

from cropins_gui.importing.season.common import read_grids
from cropins_gui.importing.season.kinds import sorted_sheets
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.policies.accounts import compute_accounts
from cropins_gui.policies.ledger.merging import plan_import
from cropins_gui.policies.programme import presets
from cropins_gui.policies.questions import confirm
from cropins_gui.policies.season import Season, with_programme
from cropins_gui.reporting.model import Table
from cropins_gui.reporting.season.papers import PAPERS, all_lists, paper_sections, trial_marks
from cropins_gui.reporting.writers.terminal import as_text
from cropins_gui.storage.season.import_files import Intake, propose, table_in
from cropins_gui.storage.season.workbook_format import read_season
from tests.storage.season.format_2 import season_bytes

PLOT = "保單號碼,姓名,鄉鎮,地段,地號,投保面積(公頃)"
A, B = "P1,農戶001,後壁區,甲段,1,1", "P2,農戶002,後壁區,甲段,2,1"
RATES = "鄉鎮,保費,基準產量|後壁區,900,6000"
RESULTS = "鄉鎮,單位產量|後壁區,4000"


@pytest.fixture
def settle(csv, answered):
    def run(roster, *more, rates=RATES, results=RESULTS, programme="rice-basic", status=0):
        tables = {"roster": roster, "rates": rates, "outcome": results}
        files = (
            f"--{key}={csv(*text.split('|'), name=f'{key}.csv')}" for key, text in tables.items()
        )
        return answered("settle", *files, f"--set=programme={programme}", *more, status=status)

    return run


def imported(season, paths):
    intake = Intake(sorted_sheets(read_grids(paths, Job()), "roster", ()))
    proposal = propose(intake, season, date(2026, 1, 5), Job())
    return plan_import(season, proposal.incoming, proposal.relief).merged(None)


def paid(answer):
    return {row["row"]: row["indemnity"] for row in answer["rows"]}


@pytest.mark.parametrize(
    "roster",
    [
        f"{PLOT},投保年度|{A},113|{A},2025",
        f"{PLOT},期別|{A},第1期|{A},2",
        f"{PLOT},年期|{A},114-1|{A},114-2",
        f"{PLOT},期作|{A},113年2期|{A},114年第2期作",
        f"{PLOT},作物|{A},高粱|{A},稉稻",
        f"{PLOT}|一期作|{A}|二期作|{A}",
        f"113年投保清冊|{PLOT}|{A}||114年投保清冊|{PLOT}|{A}",
    ],
)
def test_another_seasons_row_pays_nothing_and_holds_back_no_other(settle, roster):
    answer = settle(roster, "--year=114", "--set=season=二期作")
    assert (paid(answer), answer["totals"]["central"]) == ({2: 20_000}, 900)
    assert [(each["row"], each["code"]) for each in answer["problems"]] == [(1, "roster-mixed")]


@pytest.mark.parametrize("mark", ["", "〃"])
def test_a_year_written_once_holds_for_its_block(settle, mark):
    roster = f"{PLOT},年度|{A},113|{B},{mark}|{A},114|{B},{mark}"
    assert paid(settle(roster, "--year=114")) == {3: 20_000, 4: 20_000}


def test_rows_that_disagree_wait_until_the_season_says_which_it_is(settle):
    answer = settle(f"{PLOT},年度|{A},113|{B},114", status=2)
    assert [each["code"] for each in answer["problems"]] == ["roster-mixed"] * 2
    assert paid(settle(f"{PLOT},作物,年|{A},台南11號,50|{B},台稉9號,61")) == {1: 20_000, 2: 20_000}


def test_a_roster_of_one_year_and_season_is_settled_as_theirs(settle):
    assert paid(settle(f"{PLOT},年度|{A},113")) == {1: 18_000}
    assert paid(settle(f"{PLOT},期作|{A},一期", results=f"二期作產量|{RESULTS}")) == {1: None}
    assert paid(settle(f"114年投保清冊|{PLOT}|{A}", results=f"113年產量|{RESULTS}")) == {1: None}
    refused = settle(f"一期作投保清冊|{PLOT}|{A}", "--set=season=二期作", status=2)
    assert "wrong-season" in refused["codes"]


def test_another_years_row_stays_out_when_saved(yield_season, accounts_of, tmp_path):
    plots = ({"own": (("年度", year),)} for year in ("113", "114"))
    season = replace(yield_season("rice-basic", "4000", *plots, year=2025), own_columns=("年度",))
    (path := tmp_path / "season.xlsx").write_bytes(season_bytes(season, Job()))
    assert accounts_of(read_season(path, Job())[0]).settlement.indemnity == 20_000


@pytest.mark.parametrize(
    "rates",
    [
        "鄉鎮,級別,保費,基準產量|後壁區,一般加強型,4000,6000|後壁區,優質,5000,6000",
        "鄉鎮,一般型,優質加強型,基準產量|後壁區,4000,5000,6000",
        "鄉鎮,一般型保費(元/公頃),優質型保費(元/公頃),基準產量|後壁區,4000,5000,6000",
        "鄉鎮,95%,優質加強型(95%),基準產量|後壁區,4000,5000,6000",
    ],
)
def test_enhanced_rice_types_go_by_their_names(settle, csv, rates):
    roster = f"{PLOT},投保級別,有機|{A},一般,|{B},優質加強型,V|P3,農戶003,後壁區,甲段,3,1,非優質,"
    answer = settle(roster, "--set=season=一期作", rates=rates, programme="rice-enhanced")
    assert [row["premium"] for row in answer["rows"]] == [4000, 5000]
    assert paid(answer) == {1: 43_979, 2: 47_362}  # 1,700 kg at 25.87, and at 27.86.
    assert answer["problems"][0]["code"] == "unknown-level"
    assert table_in(*read_grids([csv(*rates.split("|"))], Job())) == "rates"


def test_another_programme_knows_no_such_name(settle):
    rates = "鄉鎮,級別,保費|後壁區,90%,4000"
    answer = settle(f"{PLOT},級別|{A},一般", rates=rates, programme="sugar-apple", status=2)
    assert answer["problems"][0]["code"] == "unknown-level"


@pytest.mark.parametrize(
    ("crop_yield", "price"), [("5.9", ""), ("640", ""), ("0", ""), ("4000", "2686")]
)
def test_a_claim_on_odd_figures_is_paid_and_marked(yield_season, accounts_of, crop_yield, price):
    season = yield_season("rice-enhanced", crop_yield, level="90%", target_price=price)
    sound = yield_season("rice-enhanced", "4000", level="90%", target_price="23")
    assert accounts_of(season).settlement.indemnity > 100_000
    for name in ("claims", "transfer", "notices"):
        for each, marked in ((season, True), (sound, False)):
            *_, page = paper_sections(name, accounts_of(each), date(2025, 3, 1))
            (table,) = (block for block in page.blocks if isinstance(block, Table))
            assert ("CHECK THE UNITS" in table.rows[0][-1]) == marked
            advised = any("Check that" in b for b in page.blocks if isinstance(b, str))
            assert advised == (marked and name == "claims")


def test_a_tick_is_no_sum_of_relief(settle):
    answer = settle(f"{PLOT},現金救助|{A},1|{B},9000")
    assert paid(answer) == {1: None, 2: 11_000}


def test_a_township_is_not_settled_on_its_namesake_in_another_county(settle):
    roster = f"{PLOT}|P1,農戶001,嘉義市東區,甲段,1,1|P2,農戶002,臺南市東區,乙段,1,1"
    rates, results = (text.replace("後壁區", "東區") for text in (RATES, RESULTS))
    answer = settle(roster, rates=rates, results=results.replace("東區", "台南市東區"))
    assert paid(answer) == {1: None, 2: 20_000}


@pytest.mark.parametrize("name", ["enrolment", "claims", "subsidy", "transfer"])
def test_only_the_lists_that_stay_in_the_office_carry_the_warnings(settle, csv, tmp_path, name):
    relief = csv("地段,地號,救助金額", "丙段,9,7000", name="relief.csv")
    roster, out = f"{PLOT},農戶代號|{A},F1|{B},F1", tmp_path / "out.xlsx"
    settle(roster, "--relief", relief, "--list", name, "--out", out)
    text = repr([grid.rows for grid in read_grids([out], Job())])
    said = {"NT$7,000 is deducted from no claim" in text, "more than one name" in text}
    assert said == {name in ("enrolment", "claims")}


def test_lists_spell_places_as_the_roster_does(yield_season, accounts_of):
    plots = {"township": "臺南市後壁區"}, {}
    accounts = accounts_of(yield_season("rice-basic", "4000", *plots, township="台南市後壁區"))
    text = as_text(all_lists(accounts, date(2025, 3, 1), list(PAPERS)))
    assert "臺南市後壁區" in text
    assert "台南" not in text


BANANA = {
    "programme": "banana",
    "rates": "鄉鎮,級別,保費|後壁區,50萬,40000",
    "results": "鄉鎮,單位產量,價格|後壁區,20000,20",
}


@pytest.mark.parametrize(("farmer_id", "central"), [("無", 40_000), ("-", 40_000), ("F1", 48_000)])
def test_a_mark_for_no_id_adds_up_no_strangers_land(settle, farmer_id, central):
    rows = (f"{plot[:-1]}2,50萬,{farmer_id}" for plot in (A, B))
    answer = settle("|".join([f"{PLOT},級別,農戶代號", *rows]), **BANANA)
    assert [row["central"] for row in answer["rows"]] == [central] * 2


def test_a_column_that_bears_on_money_is_read_or_pointed_out(settle):
    assert "column-unread" in settle(f"{PLOT},天災救助|{A},9000")["codes"]
    assert (
        "column-unread" not in settle(f"{PLOT},救助日期,現金救助|{A},114/8/1,9000|{B},-,")["codes"]
    )
    assert "column-unread" in settle(f"{PLOT},級別,驗證|{A},50萬,有機", **BANANA)["codes"]
    assert settle(f"{PLOT},級別,是否有機|{A},50萬,是", **BANANA)["totals"]["central"] == 24_000


def test_more_than_the_registered_area_is_pointed_out(settle):
    assert "plot-overinsured" in settle(f"{PLOT},登記面積|{A},0.3")["codes"]
    assert "plot-overinsured" not in settle(f"{PLOT},登記面積|{A},1")["codes"]


def test_relief_listed_by_county_is_deducted(settle, csv):
    relief = csv("縣市,地段,地號,救助金額", "臺南市,甲段,1,7000", name="relief.csv")
    assert paid(settle(f"{PLOT}|{A}", "--relief", relief)) == {1: 13_000}


@pytest.mark.parametrize(
    ("title", "trial"), [("產量試算", True), ("預估產量", True), ("產量", False)]
)
def test_results_titled_as_a_trial_are_marked(settle, title, trial):
    assert settle(f"{PLOT}|{A}", results=f"114年{title}|{RESULTS}")["trial"] is trial


def test_basic_cover_is_not_charged_at_the_enhanced_rates(settle):
    enhanced = f"水稻收入保險加強型費率|{RATES.replace('900', '4000')}"
    assert "sheet-not-rates" in settle(f"{PLOT}|{A}", rates=enhanced, status=2)["codes"]
    both = settle(f"{PLOT}|{A}", rates=f"{enhanced}||水稻收入保險基本型費率|{RATES}")
    assert both["totals"]["premium"] == 900


def test_a_roster_dropped_with_last_years_results_is_refused(csv, yield_season):
    files = [
        csv("114年投保清冊", PLOT, A, name="roster.csv"),
        csv("113年產量", *RESULTS.split("|"), name="results.csv"),
    ]
    empty = replace(yield_season("rice-basic", ""), entries=(), outcomes=())
    with pytest.raises(Refusal) as refused:
        imported(empty, files)
    assert refused.value.messages[0].code == "wrong-year"


def test_a_synthetic_roster_and_unmatched_relief_stay_on_a_saved_seasons_lists(csv, tmp_path):
    tables = {
        "roster": f"投保清冊（合成資料）|{PLOT}|{A}",
        "rates": RATES,
        "results": RESULTS,
        "relief": "地段,地號,現金救助(元)|甲段,1,3000|乙段,9,3000",
    }
    paths = [csv(*text.split("|"), name=f"{name}.csv") for name, text in tables.items()]
    season = with_programme(Season(), presets()["rice-basic"])
    season = imported(season, paths)
    saved = tmp_path / "season.xlsx"
    saved.write_bytes(season_bytes(season, Job()))
    season, _ = read_season(saved, Job())
    codes = {message.code for message in compute_accounts(season, Job()).messages}
    assert {"synthetic", "relief-left-over"} <= codes
    assert trial_marks(season) != []


def test_odd_figures_stay_confirmed_only_while_they_stay_the_same(
    yield_season, accounts_of, tmp_path
):
    season = yield_season("rice-enhanced", "300", level="90%", target_price="23")
    (question,) = accounts_of(season).settlement.questions
    (path := tmp_path / "season.xlsx").write_bytes(
        season_bytes(confirm(season, question.key), Job())
    )
    season, _ = read_season(path, Job())
    settlement = accounts_of(season).settlement
    assert (settlement.indemnity, settlement.messages) == (5100 * 23, ())
    assert settlement.claims[0].doubt is None
    (rate,) = season.rates
    for change in (
        {"outcomes": (replace(season.outcomes[0], crop_yield="3"),)},
        {"rates": (replace(rate, baseline_yield="60000"),)},
        {"rates": (replace(rate, target_price="2300"),)},
    ):
        assert accounts_of(season, **change).settlement.claims[0].doubt


def test_a_true_loss_does_not_vouch_for_a_price_by_the_catty(yield_season, accounts_of):
    season = yield_season("rice-enhanced", "300", level="90%", target_price="15.5")
    of_yield, of_price = accounts_of(season).settlement.questions
    assert (of_yield.place, of_price.place) == ("results", "rates")
    (claim,) = accounts_of(confirm(season, of_yield.key)).settlement.claims
    assert "contract price" in str(claim.doubt.text)
