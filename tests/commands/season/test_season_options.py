"""`settle` and `quote` on a season's own terms, and on area-yield cover."""

from dataclasses import replace

import pytest
from openpyxl import load_workbook

from cropins_gui.cli import main
from cropins_gui.jobs import Job
from cropins_gui.policies.examples import example_season
from tests.storage.season.format_2 import season_bytes

PLOT = "保單號碼,姓名,鄉鎮,地段,地號,面積(公頃)"
BANANA = ("--set", "programme=banana")
BASIC = ("--set", "programme=rice-basic")


@pytest.fixture
def saved(tmp_path):
    def save(season):
        (tmp_path / "season.xlsx").write_bytes(season_bytes(season, Job()))
        return tmp_path / "season.xlsx"

    return save


@pytest.fixture
def market(csv):
    """In 2024 旗山區 yields 10,000 kg/ha. A kg fetches 30 from February to September, else 45."""
    days = (
        f"{y}-{m:02}-15,香蕉,{30 if 2 <= m <= 9 else 45},100"
        for y in (2023, 2024, 2025)
        for m in range(1, 13)
    )
    return (
        csv("年度,鄉鎮,作物,單位產量(公斤/公頃)", "2024,旗山區,香蕉,10000", name="yields.csv"),
        csv("日期,作物,平均價(元/公斤),交易量(公斤)", *days, name="prices.csv"),
        csv("年度,消費者物價指數", "2023,80", "2024,100", "2025,150", name="cpi.csv"),
    )


@pytest.fixture
def rice(csv):
    rates = (
        "年度,期作,鄉鎮,費率,基準產量(公斤/0.1公頃)",
        *(f"113,{n},後壁區,{n}%,{baseline}" for n, baseline in ((1, 700), (2, 500))),
    )
    return (
        csv(PLOT, "1,農戶001,後壁區,甲段,1,1", "2,農戶002,後壁區,甲段,2-1,1", name="roster.csv"),
        *("--rates", csv(*rates, name="rates.csv"), *BASIC),
    )


def test_claims_use_the_seasons_months_and_money(answered, saved, settled_season, market):
    programme = replace(settled_season.programme, first_month=2, last_month=9)
    season = saved(replace(settled_season, programme=programme, outcomes=()))
    answer = answered("settle", season, *market, "--set", "cpi=true", "--set", "price_months=1,12")
    assert (answer["rows"][0]["revenue_per_ha"], answer["rows"][0]["indemnity"]) == (
        300_000,
        200_000,
    )
    assert (answer["trial"], answer["sources"]["results"]["file"][:10]) == (True, "yields.csv")
    assert {"season-terms", "trial-results", "provisional-value"} <= set(answer["codes"])


def test_months_that_the_command_sets_amend_a_plain_roster(
    answered, roster_file, rates_file, market
):
    usual = ("settle", roster_file, *market, "--rates", rates_file, *BANANA, "--year", "113")
    assert answered(*usual)["rows"][0]["revenue_per_ha"] == 350_000
    assert answered(*usual, "--set", "price_months=2,9")["rows"][0]["revenue_per_ha"] == 300_000


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        (["113年鳳梨區域產量", "鄉鎮,單位產量,價格", "旗山區,1000,10"], "wrong-crop"),
        (["作物,鄉鎮,單位產量,價格", "甘藍,旗山區,1000,10"], "wrong-crop"),
        (["112年香蕉", "鄉鎮,單位產量,價格", "旗山區,1000,10"], "wrong-year"),
        (["年度,鄉鎮,單位產量,價格", "2025,旗山區,1000,10"], "wrong-year"),
    ],
)
def test_other_results_pay_nothing(answered, saved, settled_season, csv, lines, code):
    answer = answered("settle", saved(settled_season), "--outcome", csv(*lines))
    assert (answer["totals"]["indemnity"], answer["year"]) == (None, 2024)
    assert {row["unsettled"] for row in answer["rows"]} == {code}


def test_the_seasons_own_rows_are_picked_from_a_file_of_many(answered, saved, settled_season, csv):
    rows = ("113,鳳梨,旗山區,1000,1", "112,香蕉,旗山區,2000,10", "113,香蕉,旗山區,45000,10")
    results = csv("年度,作物,鄉鎮,單位產量,價格", *rows)
    answer = answered("settle", saved(settled_season), "--outcome", results)
    assert answer["rows"][0]["indemnity"] == 50_000
    assert "results-unconfirmed" not in answer["codes"]


def test_another_crops_history_pays_nothing(answered, saved, settled_season, csv):
    history = csv("年度,鄉鎮,作物,單位產量,價格", "2024,旗山區,鳳梨,1000,10")
    answer = answered("settle", saved(replace(settled_season, outcomes=())), history)
    assert {row["unsettled"] for row in answer["rows"]} == {"wrong-crop"}


def test_results_that_state_nothing_pay_with_a_flag(answered, roster_file, rates_file, csv):
    results = csv("鄉鎮,單位產量,價格", "旗山區,35000,10")
    answer = answered("settle", roster_file, "--rates", rates_file, *BANANA, "--outcome", results)
    assert (answer["totals"]["indemnity"], answer["trial"], answer["synthetic"]) == (
        150_000,
        False,
        False,
    )
    assert {"results-unconfirmed", "provisional-value"} <= set(answer["codes"])


def test_synthetic_figures_mark_every_sheet_and_answer(
    answered, roster_file, rates_file, csv, tmp_path
):
    results = csv("合成資料", "鄉鎮,單位產量,價格", "旗山區,35000,10")
    out = tmp_path / "lists.xlsx"
    answer = answered(
        "settle", roster_file, "--rates", rates_file, "--outcome", results, "--out", out
    )
    assert answer["synthetic"]
    marked = {s.title for s in load_workbook(out) if "SYNTHETIC" in str(list(s.values))}
    lists = {"Claims list", "Not settled", "Transfer list"}
    assert marked == {"Settlement totals", "Basis of the claims", *lists}


def test_a_saved_season_is_quoted_on_its_own_rates(answered, saved):
    quote = ("quote", saved(example_season("rice-season")), "--region", "甲鄉", "--area", "0.5")
    answer = answered(*quote, "--yield", "4000")
    assert (answer["rows"][0]["what_if"], answer["synthetic"], answer["year"]) == (
        10_000,
        True,
        2025,
    )
    assert answered(*quote, *BANANA, status=2)["codes"] == ["saved-rates"]


def test_rice_takes_its_crop_season_its_years_amount_and_its_relief(answered, rice, csv, tmp_path):
    assert answered("settle", *rice, status=2)["codes"][-1] == "choose-season"
    lines = ("甲段,0002-0001,農戶002,5", "乙段,7,農戶009,1", "合計,,,6")
    relief = csv("地段,地號,姓名,救助金額(千元)", *lines, name="relief.csv")
    usual = ("settle", *rice, "--set", "season=二期作", "--yield", "4000", "--relief", relief)
    answer = answered(*usual, "--list", "notices", "--out", tmp_path / "notices.xlsx")
    assert [(row["premium"], row["indemnity"]) for row in answer["rows"]] == [
        (360, 18_000),
        (360, 13_000),
    ]
    (unmatched,) = (m["text"] for m in answer["messages"] if m["code"] == "relief-unmatched")
    assert unmatched.startswith("relief.csv, 3: no plot 乙段 7")
    assert load_workbook(tmp_path / "notices.xlsx").sheetnames == ["Claim notice"]


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        (["地段,地號,現金救助", "甲段,1,九千"], "bad-number"),
        (["113年一期作", "地段,地號,現金救助", "甲段,1,9000"], "wrong-season"),
        (["姓名,現金救助", "農戶001,9000"], "no-relief-table"),
    ],
)
def test_a_doubtful_relief_list_is_refused(answered, rice, csv, lines, code):
    words = ("settle", *rice, "--set", "season=2", "--relief", csv(*lines))
    assert answered(*words, status=2)["codes"][-1] == code


def test_trial_rice_is_quoted_and_settled_without_prices(answered, csv):
    rows = (f"{y},後壁區,{4800 if y in (2010, 2020) else 6000}" for y in range(2000, 2021))
    usual = (csv("年度,鄉鎮,單位產量(公斤/公頃)", *rows), *BASIC, "--method", "historical")
    quoted = answered("quote", *usual, "--region", "後壁區", "--area", "1", "--year", "2021")
    paid = {year["year"]: year["indemnity"] for year in quoted["past"] if year["indemnity"]}
    assert (paid, quoted["rows"][0]["guarantee"]) == ({2010: 18_000, 2020: 18_000}, 18_000)
    assert {"relief-ignored", "trial-baseline"} <= set(quoted["codes"])
    roster = csv(PLOT, "1,農戶001,後壁區,甲段,1,0.5", name="roster.csv")
    assert answered("settle", roster, *usual, "--year", "2020")["totals"]["indemnity"] == 9000


def test_a_contract_price_may_be_given_as_a_setting(answered, csv):
    rates = csv("縣市,保障程度,保費,基準產量", "金門縣,80%,1000,2500")
    roster = csv(PLOT + ",級別", "1,農戶001,金門縣金沙鎮,甲段,1,1,80%", name="roster.csv")
    usual = ("settle", roster, "--rates", rates, "--set", "programme=sorghum", "--yield", "1500")
    assert answered(*usual)["rows"][0]["unsettled"] == "no-contract-price"
    assert answered(*usual, "--set", "contract_price=22.5")["totals"]["indemnity"] == 11_250


@pytest.mark.parametrize("other", ["0", "0.0", "0分"])
def test_no_other_land_is_accepted(answered, rates_file, other):
    quote = ("quote", "--rates", rates_file, *BANANA, "--region", "旗山區", "--area", "1")
    assert answered(*quote, "--other-area", other)["rows"] == answered(*quote)["rows"]


def test_a_workbook_is_not_written_as_a_pdf(answered, rates_file, tmp_path):
    plot = ("--region", "旗山區", "--area", "1")
    answered("quote", "--rates", rates_file, *plot, "--out", tmp_path / "q.pdf", status=2)
    assert not (tmp_path / "q.pdf").exists()


def test_a_roster_of_another_crop_takes_no_programme(answered, rates_file, csv):
    roster = csv("高麗菜投保清冊", PLOT + ",級別", "1,農戶001,旗山區,甲段,1,1,50萬")
    words = ("settle", roster, "--rates", rates_file, *BANANA, "--yield", "1", "--price", "9")
    assert answered(*words, status=2)["codes"] == ["wrong-crop"]


@pytest.mark.parametrize(
    ("title", "reason"),
    [("113年鳳梨釋迦", "wrong-year"), ("114年大目釋迦", "wrong-crop"), ("115年釋迦", None)],
)
def test_results_are_held_against_what_the_rates_say(answered, csv, title, reason):
    rates = csv("114年鳳梨釋迦", "鄉鎮,級別,保費,保障收入", "卑南鄉,70%,1682,400000", name="r.csv")
    roster = csv(PLOT + ",級別", "1,農戶001,卑南鄉,甲段,1,1,70%", name="roster.csv")
    results = csv(title, "鄉鎮,單位產量,價格", "卑南鄉,9000,40")
    words = ("settle", roster, "--rates", rates, "--outcome", results)
    answer = answered(*words, "--set", "programme=sugar-apple")
    assert answer["rows"][0]["unsettled"] == reason
    assert "subsidy-unclaimed" in answer["codes"]


def test_enhanced_rates_do_not_pay_the_basic_sum(answered, csv):
    rates = csv("鄉鎮,級別,保費,基準產量", "後壁區,90%,4000,6000")
    roster = csv(PLOT + ",級別", "1,農戶001,後壁區,甲段,1,1,90%", name="roster.csv")
    answer = answered("settle", roster, "--rates", rates, *BASIC, "--yield", "5400", status=2)
    assert answer["totals"]["indemnity"] is None
    assert "not at 90%" in str(answer["messages"])


def test_a_trial_quote_of_yield_cover_is_the_recommended_premium(answered, csv):
    rows = (f"{2000 + n},金門縣,{2500 + n * 370 % 900}" for n in range(15))
    usual = (csv("年度,縣市,單位產量(公斤/公頃)", *rows), "--set", "programme=sorghum")
    plot = ("--region", "金門縣金沙鎮", "--area", "1")
    assert answered("quote", *usual, *plot, status=2)["codes"][-1] == "no-contract-price"
    usual += ("--set", "contract_price=22")
    quoted = answered("quote", *usual, *plot)
    priced = answered("price", *usual, "--method", "recommended")["rows"]
    assert (quoted["rates"], quoted["trial"]) == ("recommended", True)
    assert [row["premium"] for row in quoted["rows"]] == [round(row["premium"]) for row in priced]


@pytest.mark.parametrize(
    ("programme", "table", "last"),
    [
        ("rice-basic", "rates", "基準產量"),
        ("rice-enhanced", "rates", "契約價格"),
        ("sorghum", "results", "單位產量"),
        ("banana", "results", "價格"),
    ],
)
def test_a_template_has_its_programmes_columns(tmp_path, programme, table, last):
    out = tmp_path / "blank.xlsx"
    words = ["template", "--table", table, "--set", f"programme={programme}", "--out", str(out)]
    assert (main(words), main(words)) == (0, 2)
    assert load_workbook(out).active[2][-1].value.startswith(last)


def test_no_command_writes_over_a_saved_season(
    answered, saved, settled_season, roster_file, rates_file
):
    path = saved(settled_season)
    before = path.read_bytes()
    words = ("settle", roster_file, "--rates", rates_file, "--out", path)
    assert answered(*words, status=2)["codes"] == ["target-is-season"]
    assert path.read_bytes() == before


def test_a_rosters_own_year_counts_where_no_other_is_given(answered, csv):
    rates = csv("鄉鎮,保費,基準產量", "後壁區,900,6000")
    roster = csv("113年投保清冊", PLOT, "1,農戶001,後壁區,甲段,1,1", name="roster.csv")
    usual = ("settle", roster, "--rates", rates, *BASIC, "--yield", "4000")
    for words, paid in (((), 18_000), (("--year", "114"), 20_000)):
        answer = answered(*usual, *words)
        assert answer["totals"]["indemnity"] == paid
        assert ("roster-other-year" in answer["codes"]) == bool(words)
