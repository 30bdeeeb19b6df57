"""Each thing that is said about a study's data, from a file that calls for it."""

from dataclasses import replace

import pytest

from cropins_gui.importing.study.interpret import interpret
from cropins_gui.importing.study.options import Reading
from cropins_gui.jobs import Job
from cropins_gui.sheets.grid import Marks

YIELDS = "年度,鄉鎮,單位產量|106,甲鄉,900|107,甲鄉,910"
MONTHLY = "日期,價格,交易量|" + "|".join(f"107/{month}/15,20,5" for month in range(1, 13))
DAYS = "|".join(f"107/1/{day},20,5" for day in range(1, 6))
YEARLY = "年度,價格|107,30"


@pytest.mark.parametrize(
    ("code", "files", "choices", "named"),
    [
        ("read-as-yields", "年度,甲鄉,乙鄉|107,900,800", {}, "乙鄉"),
        ("spare-column", "年度,價格,價格帶|107,30,2", {}, "價格帶"),
        ("columns-not-used", "年度,單位產量,行情代碼|107,900,2", {}, "行情代碼"),
        ("table-not-used", f"{YIELDS}|||年度,產值|107,5", {}, "A6"),
        ("written-once", "年度,鄉鎮,單產|106,甲鄉,9|,乙鄉,8|107,甲鄉,9|,乙鄉,8", {}, "年度"),
        ("yield-derived", "年度,面積,總產量|107,2,1800", {}, "production"),
        ("regions-renamed", "年度,縣市,單產|98,台南縣,900|107,台南市,910", {}, "台南"),
        ("no-common-years", {"a.csv": YIELDS, "b.csv": "年度,價格|101,30"}, {}, "甲鄉"),
        ("unknown-region", YIELDS, {"regions": ("丙鄉",)}, "丙鄉"),
        ("choice-unused", YIELDS, {"season": "二期作"}, "二期作"),
        ("markets-pooled", "年度,市場,價格|107,台北一,30|107,台北二,32", {}, "台北二"),
        ("volumes-missing", f"{MONTHLY}|107/12/16,20,", {}, "2018"),
        ("odd-daily-price", f"{MONTHLY}|{DAYS}|107/1/9,200,5", {}, "B19"),
        ("two-kinds-of-price", {"a.csv": MONTHLY, "b.csv": YEARLY}, {}, "2018"),
        ("months-not-applied", YEARLY, {"price_months": (3, 5)}, "3 to 5"),
        ("no-prices-in-months", f"日期,價格,交易量|{DAYS}", {"price_months": (3, 5)}, "3 to 5"),
    ],
)
def test_a_message_names_its_cause(read, code, files, choices, named):
    assert named in read(files, **choices).said(code)


def test_a_hidden_sheet_is_read_and_pointed_out(grids):
    shown = grids(YIELDS)[0]
    imported = interpret([replace(shown, marks=Marks(hidden=True))], Reading(), Job())
    assert "hidden-sheet" in [message.code for message in imported.messages]
    assert imported.history.yields["甲鄉"].by_year() == {2017: 900, 2018: 910}


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("年度,價格(元/公斤),單位|107,30,元/台斤|108,50,元/公斤", {"unit-conflict"}),
        ("年度,價格(元/公斤),單位|107,30,台斤", {"unit-conflict"}),
        ("年度,價格(元/公斤),單位|107,300,元/箱", {"unit-conflict"}),
        ("年度,單位產量(公斤/公頃),單位|107,1500,台斤/分", {"unit-conflict"}),
        ("年度,單位產量,價格,單位|107,9000,30,元/箱", {"unit-unknown"}),
        ("年度,價格,單位|107,30,元/台斤|108,31,", {"unit-not-applied"}),
        ("日期,最大陣風,雨量,損失,單位|2016/7/8,40,300,5,公噸/公頃", {"unit-not-applied"}),
        ("年度,價格,單位|107,30,元/公斤|108,31,", set()),
        ("年度,價格(元/公斤),單位|107,30,公斤", set()),
        ("年度,價格(元/公斤),交易量,單位|107,30,5,公噸", set()),
        ("年度,單位產量(公斤/公頃),價格,單位|107,9000,30,元/台斤", set()),
    ],
)
def test_a_column_of_units_is_not_passed_over_in_silence(read, text, codes):
    assert read(text).problems == codes


def test_each_column_with_two_units_is_named(read):
    found = read("單位:台斤/分、元/台斤|年度,單位產量(公斤/公頃),價格(元/公斤)|107,9000,30")
    assert all(cell in found.said("unit-conflict") for cell in ("B2", "C2"))


def test_volumes_are_weighed_in_their_rows_units(read):
    rows = (f"2020/{n}/5,10,1,公噸|2020/{n}/25,20,1000,公斤" for n in range(1, 13))
    assert read("|".join(("日期,價格(元/公斤),交易量,單位", *rows))).prices == {"all": {2020: 15}}
