"""Tables from other publishers, whose columns are not what they first seem."""

import json

import pytest

from cropins_gui.importing.study import rows

MONTHS = range(1, 13)


def lines(header, pattern):
    return "|".join([header, *(pattern.format(m=month) for month in MONTHS)])


@pytest.mark.parametrize("other", ["價格區間", "價格帶", "價格波動", "price range"])
def test_a_figure_about_the_price_is_no_second_price(read, other):
    text = lines(f"日期,價格,交易量,{other}", "110/{m}/15,10,3000,6") + "|110/12/16,36,3000,6"
    assert read(text).prices == {"all": {2021: 12}}


@pytest.mark.parametrize("exact", ["UnitYield", "unit_yield", "Yield per ha", "單位產量"])
def test_beside_a_unit_yield_a_bare_yield_is_the_harvest(read, exact):
    found = read(f"Year,HarvestArea,Yield,{exact}|2021,20,120000,6000")
    assert (found.yields, found.problems) == ({"a": {2021: 6000}}, set())


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("year,avgPrice", "2021{m:02}01,{m}"),
        ("年度,價格", "110/{m}/1,{m}"),
        ("平均價,DateTime", "{m},2021-{m}-15"),
        ("平均價,成交時點", "{m},110{m:02}15"),
        ("AVGPRICE,YEAR,MONTH,PERIOD", "{m},2021,{m},15"),
        ("價格,年,月,日期", "{m},110,{m},中旬"),
    ],
)
def test_dates_are_known_by_their_cells(read, header, pattern):
    assert read(lines(header, pattern)).prices == {"all": {2021: 6.5}}


def test_the_days_mean_is_not_averaged_with_its_own_parts(read):
    pattern = "2021,{m},旗山區農會,20|2021,{m},美濃區農會,20|2021,{m},當日平均價,99"
    found = read(lines("YEAR,MONTH,ORGNAME,AVGPRICE", pattern))
    assert (found.prices, found.imported.price_kinds) == ({"all": {2021: 20}}, {"all": "farm-gate"})


@pytest.mark.parametrize("other", ["有效灌溉面积", "机耕面积", "irrigated area"])
def test_another_area_is_not_the_crops(read, other):
    found = read(f"年份,{other}(千公顷),播种面积(千公顷),产量(万吨)|2018,2000,5000,3000")
    assert found.yields == {"a": {2018: 6000}}


def test_records_may_stand_under_any_key_of_a_json_file(read):
    lists = {
        "行情": {"years": [{"year": 2021, "price": 20}]},
        "收成": [{"year": 2021, "yield": 900}],
    }
    found = read({"a.json": json.dumps({"name": "番茄", **lists})})
    assert (found.prices, found.yields) == ({"all": {2021: 20}}, {"收成": {2021: 900}})


@pytest.mark.parametrize(
    "cell",
    [
        '<span style="display: none">00</span>900',
        "9<i class='x sort'><b>7</b>7</i>00",
        "<span hidden>1<br>2</span>900",
        '900<span id="key">5',
        '900<small style="visibility:hidden">.5</small>',
    ],
)
def test_text_that_a_web_page_hides_is_no_part_of_a_figure(read, cell):
    style = "<style>td .sort, #key {display:none} @media print {.x {display:none}}</style>"
    body = f"<tr><td>年度<td>單位產量<tr><td>107<td>{cell}<tr><td>108<td><b class=x>950</b>"
    found = read({"a.html": f"<html>{style}<table>{body}</table>"})
    assert found.yields == {"a": {2018: 900, 2019: 950}}


def test_a_footnotes_number_is_no_digit(read):
    page = "<table><tr><td>年度<td>單位產量<tr><td>107<td>900<sup>1</sup></table>"
    assert read({"a.html": page}).problems == {"not-a-number"}


@pytest.mark.parametrize("header", ["10a当たり収量(kg)", "yield per 10a", "10a당 생산량"])
def test_a_yield_for_ten_ares_is_converted(read, header):
    assert list(read(f"year,{header}|2020,500").yields.values()) == [{2020: 5000}]


@pytest.mark.parametrize("header", ["yield per rai", "Yield (cwt)", "單位產量(石)", "yield 5ac"])
def test_a_unit_that_is_not_known_is_called_so(read, header):
    assert read(f"year,{header}|2020,500").problems == {"unit-unknown"}


def test_a_unit_in_a_foreign_title_is_pointed_out(read):
    assert "10a" in read("단위:kg/10a|year,region,yield|2020,x,500").said("unit-not-applied")


def test_a_units_row_completes_a_headers_unit(read):
    assert read("Year,Yield per ha|,公噸|2020,5").yields == {"a": {2020: 5000}}


def test_a_township_named_after_a_unit_of_area_is_no_unit(read):
    assert read("年度,甲仙區產量|107,900").yields == {"甲仙區": {2018: 900}}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("연도,지역,생산량\n2020,서울,500\n", "cp949"),
        ("年度,都道府県,収量\n2020,青森,500\n", "cp932"),
        ("год,область,урожайность,цена,площадь\n2020,Москва,500,1,2\n", "cp1251"),
    ],
)
def test_a_file_that_cannot_be_decoded_is_called_so(read, text, encoding):
    assert "cannot be decoded" in read(text.encode(encoding)).said("bad-encoding")


def test_the_size_of_a_batch_changes_nothing(read, monkeypatch):
    body = "2020/{m}/1,甲,{m},100|2020/{m}/2,乙,30,-|2020/{m}/3,甲,休市,|x,甲,5,5|小計,,9,9"
    text = lines("日期,市場,價格,交易量", body)
    whole = read(text)
    monkeypatch.setattr(rows, "_BATCH", 1)
    single = read(text)
    assert whole.prices == {"all": {2020: 6.5}}
    assert (single.prices, single.said("bad-date")) == (whole.prices, whole.said("bad-date"))
