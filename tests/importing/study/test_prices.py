"""Yearly prices from daily and monthly ones, and which series each region follows."""

import pytest

from cropins_gui.importing.study.options import Edit

MONTHS = range(1, 13)
DAILY = "日期,市場,平均價(元/公斤),交易量(公斤)"
TOWNSHIPS = "年度,地區,單位產量|107,高雄市旗山區,20000|107,南投縣集集鎮,15000"


def lines(header, *forms, years=(107,), months=MONTHS):
    """A row for each form and month. The price `p` is 10 more than the month."""
    rows = [form.format(y=y, m=m, p=10 + m) for form in forms for y in years for m in months]
    return "|".join([header, *rows])


TWO_MARKETS = lines(DAILY, "{y}/{m}/1,109 台北一,{p},100", "{y}/{m}/1,104 台北二,30,300")


@pytest.mark.parametrize(
    "text",
    [
        lines("年月,平均價", "{y}年{m}月,{p}"),
        lines("年月,平均價", "{y}{m:02},{p}"),
        lines("年,月,產地價格", "{y},{m},{p}"),
        lines("價格|月份,107年,108年", "{m}月,{p},"),
        lines("TransDate,CropName,Upper_Price,Avg_Price", "{y}.{m:02}.01,釋迦,99,{p}")
        + "|107.05.02,休市,0,0",
        "|".join(["價格", f"年度,{','.join(f'{m}月' for m in MONTHS)},平均", "107,"])
        + ",".join(str(10 + m) for m in [*MONTHS, 80]),
        f"年度,{','.join(f'{m}月價格' for m in MONTHS)}|107,"
        + ",".join(str(10 + m) for m in MONTHS),
    ],
)
def test_monthly_layouts(read, text):
    found = read(text)
    assert found.prices == {"all": {2018: 16.5}}
    assert not found.problems


def test_markets_are_pooled_by_volume_or_chosen(read):
    assert read(TWO_MARKETS).prices == {"all": {2018: (16.5 + 3 * 30) / 4}}
    assert read(TWO_MARKETS, market="臺北一").prices == {"台北一": {2018: 16.5}}
    absent = read(TWO_MARKETS, market="高雄")
    assert not absent.prices
    assert "台北二" in absent.said("choice-not-found")


def test_markets_may_be_columns_or_files(read):
    across = lines("日期,台北一,台北二", "{y}/{m}/1,{p},30")
    files = {
        "台北一.csv": lines("日期,價格", "{y}/{m}/1,{p}"),
        "台北二.csv": lines("日期,價格", "{y}/{m}/1,30"),
    }
    for contents in (across, files):
        assert read(contents, market="台北二").prices == {"台北二": {2018: 30}}


def test_a_farm_gate_price_is_not_pooled_with_a_market(read):
    found = read("年度,台北一價格,產地價格|107,50,30")
    assert found.prices == {"台北一": {2018: 50}, "產地": {2018: 30}}


def test_a_window_may_cross_new_year(read):
    text = lines("年,月,價格", "{y},{m},{y}", years=(106, 107))
    assert read(text, price_months=(12, 2)).prices["all"] == {2018: pytest.approx(320 / 3)}
    assert list(read(text, price_months=(12, 2), price_year="start").prices["all"]) == [2017]
    assert read(text, price_months=(10, 10)).prices["all"] == {2017: 106, 2018: 107}


def test_a_part_year_and_a_year_with_a_hole_are_left_out(read):
    text = lines("年,月,價格", "{y},{m},{p}", years=range(104, 108))
    found = read(text.replace("|105,6,16|105,7,17", "") + "|108,1,50")
    assert list(found.prices["all"]) == [2015, 2017, 2018]
    assert "2016" in found.said("months-missing")
    assert "2019" in found.said("part-year")


def test_a_crop_with_a_closed_season_has_whole_years(read):
    text = lines("年,月,價格", "{y},{m},{p}", years=(105, 106, 107), months=(1, 2, 11, 12))
    assert read(text).prices["all"] == dict.fromkeys((2016, 2017, 2018), 16.5)


def test_overlapping_downloads_count_once_and_must_agree(read):
    whole = lines(DAILY, "{y}/{m}/1,台北一,{p},100")
    again = read({"a.csv": whole, "b.csv": DAILY + "|107/12/1,台北一,22,100"})
    assert again.prices["all"] == {2018: 16.5}
    other = read({"a.csv": whole, "b.csv": DAILY + "|107/12/1,台北一,99,100"})
    assert "b.csv, C2" in other.said("conflicting-prices")


def test_prices_are_brought_to_the_latest_money(read):
    files = {"p.csv": "年度,價格|105,40|106,50|107,60", "c.csv": "年度,物價指數|105,80|106,100"}
    found = read(files, cpi=True)
    assert found.prices["all"] == {2016: 50, 2017: 50}
    assert "2018" in found.said("cpi-missing")
    assert "no-cpi" in read(files["p.csv"], cpi=True).codes


def test_regions_follow_zones_or_the_users_word(read):
    files = {"y.csv": TOWNSHIPS, "p.csv": "年度,高屏價格,其他價格|107,30,25"}
    assert "no-price-series" in read(files).codes
    expected = {"高雄市旗山區": "高屏", "南投縣集集鎮": "其他"}
    zoned = read(files | {"z.csv": "鄉鎮,價格區|旗山區,高屏|集集鎮,其他"})
    told = read(files, price_series=(("高雄市", "高屏"), ("集集鎮", "其他")))
    assert zoned.history.price_of == told.history.price_of == expected


def test_a_region_may_follow_its_own_market(read):
    found = read({"y.csv": TOWNSHIPS, "p.csv": TWO_MARKETS}, price_series=(("旗山區", "台北二"),))
    assert [region.prices for region in found.history.regions.values()] == [(26.625,), (30,)]


def test_an_edit_settles_a_conflict_and_stays_with_its_crop(read):
    text = "年度,地區,作物,單位產量|106,甲鄉,香蕉,100|106,甲鄉,香蕉,200|106,甲鄉,釋迦,900"
    edits = (Edit("yield", "甲鄉", 2017, 150, "香蕉"),)
    settled = read(text, crop="香蕉", edits=edits)
    assert (settled.yields, settled.problems) == ({"甲鄉": {2017: 150}}, set())
    other = read(text, crop="釋迦", edits=edits)
    assert other.yields == {"甲鄉": {2017: 900}}
    assert "edit-set-aside" in other.codes
