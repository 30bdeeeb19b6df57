"""Years, dates, numbers and units, as people type them."""

import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cropins_gui.sheets.cells import When, read_crop_year, read_number, read_when, read_year
from cropins_gui.sheets.headers import HISTORY, read_label
from cropins_gui.sheets.names import listed_name, region_name
from cropins_gui.sheets.units import factor, read_measure

FULL_WIDTH = str.maketrans("0123456789,./-", "０１２３４５６７８９，．／－")
YEAR_FORMS = ["{w}", "{r}", "{r}年", "民國 {r} 年", "{r}年度", "{w}年", "{r}({w})", "{r} {w}"]
DATE_FORMS = [
    "{w}-{m:02}-{d:02}",
    "{w}/{m}/{d} 00:00:00",
    "{r}/{m:02}/{d:02}",
    "{r}.{m:02}.{d:02}",
    "{r}年{m}月{d}日",
    "{r:03}{m:02}{d:02}",
    "{w}{m:02}{d:02}",
]


def widened(text, wide):
    return text.translate(FULL_WIDTH) if wide else text


@given(st.integers(1950, 2060), st.sampled_from([*YEAR_FORMS, "{r}(p)"]), st.booleans())
def test_a_year_reads_in_any_form(year, form, wide):
    assert read_year(widened(form.format(w=year, r=year - 1911), wide)) == year
    assert read_year(float(year)) == read_year(float(year - 1911)) == year


@pytest.mark.parametrize("text", ["12", "500", "107.5", "107(2019)", "107年(1-6月)", "105-107"])
def test_what_is_not_one_year(text):
    assert read_year(text) is None


@given(st.integers(1950, 2060))
def test_a_crop_year_is_two_years_in_a_row(year):
    assert read_crop_year(f"{year - 1}/{year % 100:02}") == year
    assert read_crop_year(f"{year - 1912}/{year - 1911}") == year
    assert read_crop_year(f"{year - 2}/{year}") is None


@given(
    st.dates(datetime.date(1956, 1, 1), datetime.date(2060, 12, 31)),
    st.sampled_from(DATE_FORMS),
    st.booleans(),
)
def test_a_date_reads_in_any_form(date, form, wide):
    expected = When(date.year, date.month, date.day)
    text = form.format(w=date.year, r=date.year - 1911, m=date.month, d=date.day)
    assert read_when(widened(text, wide)) == expected
    assert read_when(float((date - datetime.date(1899, 12, 30)).days)) == expected


def test_leap_days_follow_the_western_year():
    assert read_when("109/02/29") == When(2020, 2, 29)
    assert read_when("108/02/29") is None


def test_the_order_of_day_and_month_is_never_guessed():
    assert read_when("01/02/2024") is None
    assert read_when("28/02/2024") == read_when("02/28/2024") == When(2024, 2, 28)


@given(
    st.integers(-(10**10), 10**10),
    st.sampled_from(["{:.2f}", "{:,.2f}", " {:,.2f} ", "NT${:,.2f}", "{:.2f}元", "{:.11e}"]),
    st.booleans(),
)
def test_a_number_reads_in_any_form(cents, form, wide):
    assert read_number(widened(form.format(cents / 100), wide)) == cents / 100


@pytest.mark.parametrize("text", ["1,5", "12,34", "1.2.3", "約900", "5%", "inf", "1e999", "1_0"])
def test_what_is_not_a_number(text):
    assert read_number(text) is None


@given(st.text("0123456789０²٣/-.,: 年月日()eE$元公斤頃每價產量", max_size=12))
def test_any_text_is_read_or_declined(text):
    when = read_when(text)
    assert when is None or 1900 <= when.year <= 2100
    assert read_number(text) is None or abs(read_number(text)) < float("inf")
    assert 0 <= read_label(text).month <= 12


@pytest.mark.parametrize(
    ("role", "unit", "expected"),
    [
        ("yield", "公噸/公頃", 1000),
        ("yield", "台斤/分", 0.6 / 0.0969917),
        ("yield", "公斤/10公畝", 10),
        ("yield", "斤/亩", 7.5),
        ("price", "元/台斤", 1 / 0.6),
        ("price", "千元/公噸", 1),
        ("price", "元/百公斤", 0.01),
        ("production", "公噸 m.t.", 1000),
        ("planted", "甲", 0.969917),
        ("price", "元/箱", None),
        ("yield", "公斤/株", None),
    ],
)
def test_units(role, unit, expected):
    assert factor(HISTORY.words[role].unit, read_measure(unit)) == pytest.approx(expected)


def test_names():
    assert region_name("臺中縣　和平鄉") == "台中市和平區"
    assert region_name("台东县卑南乡") == "台東縣卑南鄉"
    assert [listed_name(name) for name in ("104 台北二  ", "O4 梨 新興梨")] == [
        "台北二",
        "梨 新興梨",
    ]
