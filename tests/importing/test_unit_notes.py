"""A unit that is stated in a sentence is applied, or else pointed out. One 分 is 0.0969917 ha."""

import io
from decimal import Decimal

import pytest
from openpyxl import Workbook
from openpyxl.styles import Font

from cropins_gui.importing.season.rates import rates_for
from cropins_gui.importing.season.results import results_in
from cropins_gui.importing.season.roster import roster_in
from cropins_gui.jobs import Job
from cropins_gui.policies.season import Season, Source
from cropins_gui.policies.typed_values import read_area

YIELDS = "年度,鄉鎮,單位產量|101,甲鄉,970"
PRICES = "年度,價格|101,30"
ROSTER = "保單號碼,姓名,鄉鎮,地段,地號,面積,級別|P1,農戶001,旗山區,甲段,7,5,90%"
RATES = "鄉鎮,級別,保費|東河鄉,90%,970"
RESULTS = "鄉鎮,單位產量,價格|旗山區,970,30"


def codes(messages):
    return {message.code for message in messages if message.level != "info"}


@pytest.mark.parametrize(
    ("text", "kg"),
    [
        (f"水稻每分地產量（台斤）|{YIELDS}", 6000.5),
        (
            f"每分地平均產量|{YIELDS.replace('單位產量', '面積,產量').replace(',970', ',4,970')}",
            10_001,
        ),
        (f"一分地收幾台斤|{YIELDS}", 6000.5),
        (f"<單位:台斤∕分>|{YIELDS}", 6000.5),
        (f"{YIELDS}||說明：|2.產量係以每分地之台斤數表示", 6000.5),
        (f"{YIELDS}||註：產量以一分地計", 10_001),
        (YIELDS.replace("單位產量", "每0.1公頃產量(公斤)"), 9700),
        (f"單位：公斤/0.1公頃|{YIELDS.replace('單位產量', '每十公畝產量')}", 9700),
    ],
)
def test_a_yield_for_less_than_a_hectare(read, text, kg):
    found = read(text)
    assert (found.yields["甲鄉"][2012], found.problems) == (pytest.approx(kg, abs=0.3), set())


@pytest.mark.parametrize(
    ("text", "price"),
    [
        (f"每台斤價格|{PRICES}", 50),
        (f"每百台斤產地價格|{PRICES}", 0.5),
        (f"{PRICES}||註：價格為一台斤之售價", 50),
        (f"{PRICES}||註：價格以台斤計價", 50),
        (PRICES.replace("價格", "每百公斤價格(元)"), 0.3),
    ],
)
def test_a_price_for_another_weight(read, text, price):
    found = read(text)
    assert (found.prices["all"][2012], found.problems) == (pytest.approx(price), set())


def test_a_titles_base_against_a_headers_unit(read):
    found = read(f"每分地產量|{YIELDS.replace('產量', '產量(公斤/公頃)')}")
    assert (found.yields, found.problems) == ({"甲鄉": {2012: 970}}, {"unit-conflict"})


@pytest.mark.parametrize(
    "files",
    [
        f"計量單位：台斤、分|{YIELDS}",
        f"{YIELDS}||註：農民習慣報台斤",
        "年度,鄉鎮,面積(分),單位產量(台斤)|101,甲鄉,40,970",
        f"單位：%|{PRICES}",
        {"產量_台斤_分.csv": YIELDS},
        {"yield_t_ha.csv": YIELDS},
    ],
)
def test_a_unit_that_no_column_took_is_pointed_out(read, files):
    found = read(files)
    assert found.problems == {"unit-not-applied"}
    assert "unit-not-applied" in {message.code for message in found.reopened.messages}


@pytest.mark.parametrize(
    "text",
    [
        f"部分地區產量分析|{YIELDS}",
        f"全台分區統計：甲仙區、六甲區|{YIELDS}",
        f"{YIELDS}||註：1台斤=0.6公斤，已換算",
        f"{YIELDS}||註：全縣總產量3,200公噸",
        "價格單位：元/台斤|年度,鄉鎮,單位產量,價格|101,甲鄉,9700,30",
        "產量以公噸呈現|年度,鄉鎮,單位產量,總產量(公噸)|101,甲鄉,970,30",
        f"原始紀錄為台斤|{YIELDS.replace('產量', '產量(公斤/公頃)')}",
    ],
)
def test_other_talk_of_units_is_no_alarm(read, text):
    assert not read(text).problems


@pytest.mark.parametrize(
    "above",
    ["單位 分", "單位,分", "【單位：分】", "[面積:分]", "面積以「分」計", "面積一律以分為單位"],
)
def test_a_roster_in_fen(grids, above):
    season, messages = roster_in(grids(f"{above}|{ROSTER}"), Job())
    (entry,) = season.entries
    assert (read_area(entry.area), codes(messages)) == (Decimal("0.4850"), set())


@pytest.mark.parametrize(
    ("text", "premium"),
    [
        (f"一分地保費|{RATES}", 10_001),
        (f"保費按分計收|{RATES}", 10_001),
        (f"以下為1分地之保費|{RATES}", 10_001),
        (f"保費係以0.1公頃計算|{RATES}", 9700),
        (f"{RATES}|註：本表為每0.1公頃之保險費", 9700),
        (f"{RATES}|備註：保費以一分地為計算單位", 10_001),
        ("保費按分計收|鄉鎮,90%|東河鄉,970", 10_001),
        (f"{RATES}|註：未滿一分地以一分地計", 970),
    ],
)
def test_premiums_for_less_than_a_hectare(grids, text, premium):
    (rate,), _, messages = rates_for(Season(), grids(text))
    assert (rate.premium, codes(messages)) == (premium, set())


def test_results_by_the_fen_and_the_catty(grids):
    text = f"{RESULTS}|註：產量為一分地之公斤數；價格是一台斤的價錢"
    (outcome,), _, messages = results_in(grids(text), Source())
    assert (round(float(outcome.crop_yield)), outcome.price, messages) == (10_001, "50", [])


def test_the_counter_points_out_a_unit_that_no_column_took(grids):
    told = (
        roster_in(grids({"名冊_分地.csv": ROSTER}), Job())[-1],
        rates_for(Season(), grids("鄉鎮,90%|東河鄉,970|註：這是照分地算的"))[-1],
        results_in(grids(f"{RESULTS}|註：產地都報台斤"), Source())[-1],
    )
    assert list(map(codes, told)) == [{"unit-not-applied"}] * 3
    whole = f"{RATES.replace('保費', '保費(元/公頃)')}|註：農民習慣照分地算"
    assert not codes(rates_for(Season(), grids(whole))[-1])


def struck(text, cell):
    book, data = Workbook(), io.BytesIO()
    for line in text.split("|"):
        book.active.append(line.split(","))
    book.active[cell].font = Font(strike=True)
    book.save(data)
    return {"a.xlsx": data.getvalue()}


def test_a_struck_header_or_title_is_pointed_out(read, grids):
    assert "C1" in read(struck("鄉鎮,101年,102年|甲鄉,6000,6100", "C1")).said("struck-heading")
    assert "A1" in read(struck(f"單位：台斤/分|{YIELDS}", "A1")).said("struck-heading")
    rates = grids(struck("鄉鎮,90%,80%|東河鄉,970,400", "C1"))
    assert codes(rates_for(Season(), rates)[-1]) == {"struck-heading"}


def test_a_noted_unit_that_cannot_be_converted_is_called_so(read):
    assert "割/分" in read(f"單位：割/分|{YIELDS}").said("unit-unknown")
