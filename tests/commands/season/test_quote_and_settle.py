from pathlib import Path

import pytest
from openpyxl import load_workbook

from cropins_gui.cli import main

VERSION_1 = Path(__file__).parents[2] / "storage" / "fixtures" / "roster-version-1.xlsx"
BANANA = ("--set", "programme=banana")


@pytest.fixture
def history(csv):
    """A revenue of 200,000 a hectare in every year but 2016."""
    rows = (f"{y},旗山區,{5000 if y == 2016 else 10_000},20" for y in range(2000, 2020))
    return csv("年度,鄉鎮,單位產量(公斤/公頃),價格(元/公斤)", *rows, name="history.csv")


def test_a_quote_from_announced_rates_alone(answered, rates_file):
    answer = answered(
        *("quote", "--rates", rates_file, *BANANA, "--region", "高樹鄉", "--area", "0.5"),
        *("--yield", "30000", "--price", "10"),
    )
    assert (answer["region"], answer["rates"], answer["past"]) == ("屏東縣高樹鄉", "announced", [])
    assert answer["rows"] == [
        {
            "level": 500_000,
            "guarantee": 250_000,
            "premium": 47_732,
            "central": 15_000,
            "county": 2387,
            "farmer": 30_345,
            "frequency": None,
            "mean_payment": None,
            "what_if": 100_000,
        }
    ]


def test_a_trial_quote_is_the_priced_premium(answered, history):
    options = (history, "--method", "historical", "--set", "coverage=0.9")
    quoted = answered("quote", *options, "--region", "旗山區", "--area", "1")
    assert quoted["rows"][0]["premium"] == round(answered("price", *options)["rows"][0]["premium"])
    assert [(y["year"], y["indemnity"]) for y in quoted["past"] if y["indemnity"]] == [
        (2016, 80_000)
    ]


def test_a_quote_in_chinese(capsys, rates_file):
    words = ["quote", "--rates", str(rates_file), *BANANA, "--region", "旗山區", "--area", "3分"]
    assert main([*words, "--condition", "有機"]) == 0
    printed = capsys.readouterr().out
    assert all(text in printed for text in ("0.291 公頃", "不是您自己的收成", "60% 的中央補助"))


@pytest.mark.parametrize(
    ("words", "code"),
    [
        (["--region", "無此鄉"], "unknown-township"),
        (["--area", "0"], "bad-area"),
        (["--price", "10"], "bad-outcome"),
        (["--condition", "有幾"], "unknown-condition"),
        (["--method", "copula"], "no-rates"),
    ],
)
def test_a_quote_is_refused(answered, rates_file, words, code):
    usual = ("quote", "--rates", rates_file, "--region", "旗山區", "--area", "1")
    assert answered(*usual, *words, status=2)["codes"][-1] == code


def test_settling_a_roster(answered, csv, rates_file, roster_file, tmp_path):
    season = csv("年度,鄉鎮,單位產量,價格", "113,旗山區,35000,10", "113,高樹鄉,9000,10")
    answer = answered(
        *("settle", roster_file, "--rates", rates_file, *BANANA, "--outcome", season),
        *("--out", tmp_path / "lists.xlsx"),
    )
    assert [(r["number"], r["indemnity"]) for r in answer["rows"]] == [
        ("00001", 150_000),
        ("00002", 200_000),
    ]
    (problem,) = answer["problems"]
    assert (problem["row"], problem["origin"], problem["field"]) == (3, "roster.csv, 4", "area")
    totals = answer["totals"]
    assert (totals["premium"], totals["fund"], totals["complete"]) == (96_275, 263_353, False)
    assert answer["year"] == 2024
    sheets = load_workbook(tmp_path / "lists.xlsx").sheetnames
    assert {"Subsidy list", "Claims list", "Not settled"} <= set(sheets)


def test_without_a_season_nothing_is_owed_or_denied(answered, rates_file, roster_file):
    totals = answered("settle", roster_file, "--rates", rates_file, *BANANA)["totals"]
    assert (totals["premium"], totals["indemnity"], totals["loss_ratio"]) == (96_275, None, None)


def test_a_saved_roster_keeps_its_rates_and_its_season(answered, csv):
    assert answered("settle", VERSION_1)["totals"]["indemnity"] == 350_000
    assert answered("settle", VERSION_1, "--year", "114")["totals"]["indemnity"] is None
    newer = ("settle", VERSION_1, "--rates", csv("鄉鎮,級別,保費", "旗山區,500000,1000"))
    kept = answered(*newer)
    assert (kept["rows"][0]["premium"], "saved-rates" in kept["codes"]) == (48_543, True)
    assert answered(*newer, "--current-rates")["rows"][0]["premium"] == 1000


def test_a_past_season_is_settled_on_the_guarantee_known_before_it(answered, csv):
    rows = (
        f"{y},旗山區,{10_000 if y < 2016 and y != 2008 else 5000},20" for y in range(2000, 2020)
    )
    history = csv("年度,鄉鎮,單位產量(公斤/公頃),價格(元/公斤)", *rows, name="history.csv")
    roster = csv("保單號碼,姓名,鄉鎮,地段,地號,面積,級別", "1,農戶001,旗山區,測試段,1,1,90%")
    answer = answered("settle", roster, history, "--method", "historical", "--year", "105")
    assert (answer["rows"][0]["guarantee_per_ha"], answer["totals"]["indemnity"]) == (
        180_000,
        80_000,
    )
    assert "trial-settlement" in answer["codes"]


def test_settling_is_refused(answered, rates_file, roster_file, csv):
    before = roster_file.read_bytes()
    usual = ("settle", roster_file, "--rates", rates_file)
    assert answered(*usual, "--out", roster_file, status=2)["codes"] == ["target-is-source"]
    assert roster_file.read_bytes() == before
    assert answered(*usual, "--year", "去年", status=2)["codes"] == ["choose-season"]
    assert answered("settle", status=2)["codes"] == ["no-roster"]
    assert answered("settle", roster_file, status=2)["codes"] == ["no-rates"]
    elsewhere = csv("鄉鎮,級別,保費", "東河鄉,90%,1000")
    answer = answered("settle", roster_file, "--rates", elsewhere, status=2)
    assert [problem["row"] for problem in answer["problems"]] == [1, 2, 3]


@pytest.mark.parametrize("saved", [False, True])
def test_a_roster_among_the_data_stays_out_of_the_pricing_workbook(
    answered, history, roster_file, tmp_path, saved, all_text
):
    out = tmp_path / "priced.xlsx"
    answer = answered("price", history, VERSION_1 if saved else roster_file, "--out", out)
    text = all_text(out) + str(answer)
    assert "旗山區" in text
    assert not [word for word in ("農戶00", "測試段", "0001-0000") if word in text]


def test_an_unexpected_error_logs_no_farmer(answered, monkeypatch):
    from cropins_gui.log import log_path

    def fail(entries, *_):
        raise ValueError(entries)

    monkeypatch.setattr("cropins_gui.commands.quote_and_settle.compute_accounts", fail)
    assert answered("settle", VERSION_1, status=1)["codes"] == ["unexpected"]
    logged = log_path().read_text(encoding="utf-8")
    assert "ValueError" in logged
    assert not [word for word in ("農戶", "測試段", "0001-0000") if word in logged]


def test_a_pricing_workbook_is_no_announced_table(answered, history, tmp_path):
    answered("price", history, "--method", "historical", "--out", tmp_path / "study.xlsx")
    plot = ("--region", "旗山區", "--area", "1")
    refused = answered("quote", "--rates", tmp_path / "study.xlsx", *plot, status=2)
    assert refused["codes"] == ["no-premium-table"]
    assert answered("quote", tmp_path / "study.xlsx", *plot)["rates"] == "historical"


def test_a_phone_is_still_found_under_its_own_header(answered, csv, rates_file):
    roster = csv(
        "保單號碼,姓名,鄉鎮,地段,地號,面積(公頃),投保級別,聯絡電話",
        "1,農戶001,旗山區,甲段,1,1,500000,0900",
    )
    (row,) = answered("settle", roster, "--rates", rates_file)["rows"]
    assert (row["phone"], row["own"]) == ("0900", {"聯絡電話": "0900"})
