"""Each figure goes to its own crop, season, region and year, or to none."""

import pytest

from cropins_gui.importing.study.options import Edit

RICE = (
    "縣市名稱,初步種植面積,實際種植面積,無收穫面積,收穫面積,糙米單位產量,稻穀單位產量"
    "|雲林縣,90,80,5,75,4000,{}"
)


def test_seasons_named_in_english_are_offered_and_never_blended(read):
    files = {
        "Rice_107_first_season.csv": RICE.format(7000),
        "Rice_107_second_saeson.csv": RICE.format(5000),
        "Rice_108_first_season.csv": RICE.format(7100),
    }
    asked = read(files)
    assert not asked.yields
    assert "一期作, 二期作" in asked.said("choice-needed")
    chosen = read(files, season="第2期")
    assert chosen.yields == {"雲林縣": {2018: 5000}}
    assert chosen.history.areas["雲林縣"].values == (80,)
    assert not chosen.problems


def test_two_names_of_a_crop_are_one_history(read):
    text = "年度,鄉鎮,作物,單位產量|106,甲鄉,高麗菜,50000|107,甲鄉,甘藍,52000|107,甲鄉,球莖甘藍,9"
    assert read(text).imported.choices.crop.offered == ("球莖甘藍", "甘藍")
    for name in ("甘藍", "高麗菜", "cabbage"):
        assert read(text, crop=name).yields == {"甲鄉": {2017: 50_000, 2018: 52_000}}


@pytest.mark.parametrize(("wanted", "there"), [("鳳梨", "鳳梨釋迦"), ("荔枝", "番荔枝")])
def test_a_crop_is_not_found_inside_another(read, wanted, there):
    found = read(f"年度,鄉鎮,作物,單位產量|106,甲鄉,{there},9|106,甲鄉,香蕉,8", crop=wanted)
    assert "choice-not-found" in found.codes
    assert not found.yields


@pytest.mark.parametrize(
    ("scope", "applies"),
    [
        ("一期作", True),
        ("水稻 一期作", True),
        ("稻米 一期作", True),
        ("水稻", False),
        ("二期作", False),
        ("水稻 二期作", False),
        ("高粱 一期作", False),
    ],
)
def test_an_edit_need_not_name_the_only_crop(read, scope, applies):
    files = {f"rice 107 {which} season.csv": RICE.format(7000) for which in ("first", "second")}
    found = read(files, season="1", edits=(Edit("yield", "雲林縣", 2018, 6000, scope),))
    assert found.yields["雲林縣"][2018] == (6000 if applies else 7000)


MONTHS = ",".join(f"{month}月價格" for month in range(1, 13))


@pytest.mark.parametrize(
    ("files", "kind"),
    [
        ("年度,價格|106,50", "unknown"),
        ("年度,產地價格|106,50", "farm-gate"),
        ("年度,產地,價格|106,甲鄉,50", "unknown"),
        ("批發市場行情|年度,產地價格|106,50", "farm-gate"),
        ("年度,零售價格,交易量|106,50,9", "unknown"),
        ({"farm gate.csv": "年度,鄉鎮,單位產量,價格|106,甲鄉,9000,50"}, "farm-gate"),
        (f"作物,年份,{MONTHS}|鳳梨,2019" + ",20" * 12, "farm-gate"),
        ("年度,市場,價格|106,台北一,50", "wholesale"),
        ("年度,平均價,交易量|106,50,900", "wholesale"),
    ],
)
def test_the_kind_of_a_price(read, files, kind):
    found = read(files)
    assert [found.imported.price_kinds[name] for name in found.prices] == [kind]


def test_wholesale_and_farm_gate_prices_are_never_pooled(read):
    files = {
        "y.csv": "年度,鄉鎮,單位產量|106,甲鄉,9000",
        "a.csv": "年度,市場,價格|106,台北一,50",
        "b.csv": "年度,產地價格|106,30",
    }
    assert "批發價, 產地價" in read(files).said("no-price-series")
    chosen = read(files, price_series=(("甲鄉", "產地價"),))
    assert chosen.history.regions["甲鄉"].prices == (30,)


def test_crops_side_by_side_never_fill_each_others_gaps(read):
    text = (
        "鄉鎮,年度,薏苡_產量(公噸),薏苡_面積(公頃),高粱產量(公噸),高粱面積(公頃)"
        "|甲鄉,106,20,10,-,-|甲鄉,107,-,-,90,30"
    )
    assert read(text).imported.choices.crop.offered == ("薏苡", "高粱")
    assert read(text, crop="高粱").yields == {"甲鄉": {2018: 3000}}
    assert read(text.replace("高粱", "蕎麥"), crop="薏苡").yields == {"甲鄉": {2017: 2000}}


@pytest.mark.parametrize("other", ["蔬菜", "特用作物", "蕎麥"])
def test_a_group_of_crops_is_no_region(read, other):
    text = f"年別,{other}單位產量,稻作單位產量|106,20000,6000|107,21000,6100"
    assert list(read(text, crop="水稻").yields.values()) == [{2017: 6000, 2018: 6100}]


def test_a_county_called_rice_is_a_county(read):
    assert set(read("yield|year,Reno,Rice,Rush|2019,3000,3100,3200").yields) == {
        "Reno",
        "Rice",
        "Rush",
    }


def test_the_crop_inside_an_item(read):
    text = "項目,地區,106年,107年|高粱單位產量,甲鄉,3000,3100|油菜籽單位產量,甲鄉,1500,1600"
    assert "choice-needed" in read(text).codes
    assert read(text, crop="高粱").yields == {"甲鄉": {2017: 3000, 2018: 3100}}
    assert read(text, crop="油菜籽").yields == {"甲鄉": {2017: 1500, 2018: 1600}}


ONCE = {
    "year": "年度,鄉鎮,單位產量|106,甲鄉,1|,乙鄉,2|,小計,9|107,甲鄉,3|,乙鄉,4",
    "region": "鄉鎮,年度,單位產量|甲鄉,106,1|,107,3|乙鄉,106,2|,107,4",
    "ditto": "年度,鄉鎮,單位產量|106,甲鄉,1|107,〃,3|106,乙鄉,2|107,同上,4",
    "own line": "年度,鄉鎮,單位產量|106,,|,甲鄉,1|,乙鄉,2|107,,|,甲鄉,3|,乙鄉,4",
    "year and crop": "作物,年度,鄉鎮,單位產量|香蕉,106,甲鄉,1|,,乙鄉,2|,107,甲鄉,3|,,乙鄉,4",
    "yearbook": "年及縣市別,單位產量|105,7|106,8|甲鄉 Jia,1|乙鄉 Yi,2|107年,9|甲鄉,3|乙鄉,4",
    "years as headings": "鄉鎮,單位產量|106年,|甲鄉,1|乙鄉,2|107年,|甲鄉,3|乙鄉,4",
}


@pytest.mark.parametrize("name", ONCE)
def test_what_is_written_once_holds_for_its_block(read, name):
    found = read(ONCE[name])
    assert found.yields == {"甲鄉": {2017: 1, 2018: 3}, "乙鄉": {2017: 2, 2018: 4}}
    assert not found.problems


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("年度,鄉鎮,單位產量|106,甲鄉,1|106,乙鄉,2|,丙鄉,3|107,甲鄉,1|,丙鄉,3", "A4, A6"),
        ("年度,鄉鎮,單位產量|104,甲鄉,1|,甲鄉,2|106,甲鄉,3|,甲鄉,4", "A3, A5"),
        ("年度,鄉鎮,單位產量|,甲鄉,1|106,乙鄉,2|,丙鄉,3|,丁鄉,4", "A2, A4, A5"),
        ("年度,縣市,鄉鎮,單位產量|106,台東縣,甲鄉,1|106,花蓮縣,,2|106,宜蘭縣,,3", "C3, C4"),
    ],
    ids=["repeated elsewhere", "same keys twice", "centred", "county totals"],
)
def test_a_forgotten_cell_is_not_filled_in(read, text, cells):
    assert cells in read(text).said("blank-cell")


def test_a_yearbook_that_counts_down_is_not_guessed_at(read):
    found = read("年次及地區別,單位產量|107,9|106,8|新北市,1")
    assert "新北市" not in found.yields
    assert "A4" in found.said("bad-date")


def test_weeks_fall_into_their_months(read):
    weeks = "|".join(f"2021,{week},{10 if week <= 26 else 40},{week}" for week in range(1, 53))
    text = f"年度,週次,平均價,交易量|{weeks}"
    assert read(text).prices["all"][2021] == pytest.approx((351 * 10 + 1027 * 40) / 1378)
    assert read(text, price_months=(8, 10)).prices == {"all": {2021: 40}}
    assert not read("年度,週次,平均價,交易量|2021,1,20,5|2021,2,22,5").prices


def test_thirds_of_a_month(read):
    rows = "|".join(f"110,{m},上旬,10|110,{m},中旬,10|110,{m},下旬,40" for m in range(1, 13))
    found = read(f"YEAR,MONTH,PERIOD,AVGPRICE|{rows}")
    assert (found.prices, found.problems) == ({"all": {2021: 20}}, set())


def test_rows_of_one_year_are_pooled_by_volume_or_give_no_price(read):
    rows = [("台北一", "特", 30, 100), ("台北一", "優", 20, 300), ("台中市", "優", 80, 100)]
    lines = [f"106,{market},{grade},{price},{volume}" for market, grade, price, volume in rows]
    pooled = read("年度,市場,等級,平均價,交易量|" + "|".join(lines))
    assert (pooled.prices, pooled.problems) == ({"all": {2017: 34}}, {"several-prices-a-day"})
    unweighed = read("年度,市場,等級,平均價,件數|" + "|".join(lines))
    assert (unweighed.prices, unweighed.problems) == ({}, {"conflicting-values"})


@pytest.mark.parametrize(
    "text",
    [
        "年度,香蕉價格指數|106,102|107,115",
        "年度,價格(2016=100)|106,102|107,115",
        "year,producer price index|2017,102|2018,115",
        "year,corn price index|2017,102|2018,115",
        "農產品價格指數|年度,香蕉,鳳梨|106,102,99|107,115,98",
        "產地價格指數(105年=100)|年度,價格|106,102|107,115",
        "躉售物價指數|年度,總指數|106,102|107,115",
        "年度,消費者物價指數(上年=100)|106,102|107,101",
        "項目,106年,107年|價格指數,102,115",
    ],
)
def test_an_index_is_neither_a_price_nor_the_cpi(read, text):
    found = read(text)
    assert (found.prices, found.yields, found.imported.has_cpi) == ({}, {}, False)
    assert "no-table" in found.codes


def test_a_price_beside_its_index_is_read(read):
    found = read("價格及價格指數|年度,價格指數(105年=100),價格|106,102,51")
    assert (found.prices, found.problems) == ({"all": {2017: 51}}, set())


@pytest.mark.parametrize(
    "header",
    ["年度,CPI (2021=100)", "年度,總指數（民國110年＝100）", "基期:110年=100|年度,物價指數"],
)
def test_a_base_year_is_not_the_year_of_the_index(read, header):
    found = read(
        {"i.csv": f"{header}|108,80|109,100", "p.csv": "年度,價格|108,40|109,40"}, cpi=True
    )
    assert found.prices == {"all": {2019: 50, 2020: 40}}


def test_indices_on_two_bases_are_not_joined(read):
    files = {
        "old.csv": "年度,物價指數(100年=100)|107,110",
        "new.csv": "年度,物價指數(110年=100)|108,80|109,100",
        "p.csv": "年度,價格|107,40|108,40|109,40",
    }
    found = read(files, cpi=True)
    assert found.prices == {"all": {2019: 50, 2020: 40}}
    assert "2018" in found.said("cpi-missing")


@pytest.mark.parametrize(
    ("crop", "first"), [("芒果", {}), ("梨", {}), ("鳳梨釋迦", {}), ("甘藍", {2016: 0})]
)
def test_trees_that_have_never_borne_are_no_total_loss(read, crop, first):
    found = read(
        f"{crop}|年度,鄉鎮,種植面積,收穫面積,單位產量|107,甲鄉,5,0,0|106,甲鄉,5,5,900|105,甲鄉,5,0,0"
    )
    assert found.yields == {"甲鄉": {**first, 2017: 900, 2018: 0}}
    assert ("E5" in found.said("not-yet-bearing")) == (not first)


def test_an_orchard_that_was_cleared_starts_young_again(read):
    rows = "104,甲鄉,5,5,900|105,甲鄉,-,-,-|106,甲鄉,2,0,0|107,甲鄉,2,2,500"
    found = read(f"年度,鄉鎮,種植面積,結實面積,單位產量|{rows}")
    assert found.yields == {"甲鄉": {2015: 900, 2018: 500}}


@pytest.mark.parametrize(
    "report",
    [
        "年度,縣市,種植面積,被害面積,損失金額|106,台東縣,300,200,9000",
        "年度,災害名稱,縣市,單位產量,損失數量(公噸)|106,豪雨,台東縣,12000,50",
        "農業天然災害報告|年度,縣市,收穫面積,單位產量,受害程度|106,台東縣,7,12000,60",
    ],
)
def test_a_disaster_report_leaves_the_yields_alone(read, report):
    found = read({"a.csv": "年度,縣市,種植面積,單位產量|106,台東縣,5000,4400", "b.csv": report})
    assert found.yields == {"台東縣": {2017: 4400}}
    assert "b.csv" in found.said("no-table")


STORM = "地區,日期,{},損失量(公斤/公頃)|雲林縣,2015/8/8,{},1000"


@pytest.mark.parametrize(
    ("headers", "values"),
    [
        ("最大平均風速,瞬間最大風速,最大時雨量,總雨量", "12,35,40,300"),
        ("mean wind,max hourly rain,rain,gust", "12,40,300,35"),
        ("最大風速,最大陣風,累積雨量", "12,35,300"),
        ("平均風速,最大風速,雨量", "12,35,300"),
    ],
)
def test_the_gust_and_the_whole_rainfall_are_the_storms(read, headers, values):
    found = read(STORM.format(headers, values))
    assert [(storm.wind, storm.rain) for storm in found.history.storms] == [(35, 300)]
    assert not found.problems


def test_a_mean_wind_alone_is_pointed_out(read):
    assert "平均風速" in read(STORM.format("平均風速,雨量", "12,300")).said("role-guessed")


@pytest.mark.parametrize("middle", ["中價", "中位價", "Middle_Price", "MidPrice", "median price"])
def test_the_middle_price_is_not_the_price(read, middle):
    assert read(f"年度,{middle},Avg_Price|106,19,20").prices == {"all": {2017: 20}}


def test_a_township_without_its_last_letter_is_not_its_county(read):
    rows = "106,東部,台東縣,卑南,9000|106,東部,台東縣,東河鄉,8000|106,東部,花蓮縣,全縣,7000"
    assert set(read(f"年度,地區,縣市,鄉鎮,單位產量|{rows}").yields) == {
        "台東縣卑南",
        "台東縣東河鄉",
        "花蓮縣",
    }


def test_a_trade_with_no_price_is_pointed_out(read):
    found = read("日期,平均價,交易量|106/1/2,20,900|106/1/3,,800|106/1/4,-,0")
    assert "B3:" in found.said("blank-cell")


@pytest.mark.parametrize(
    ("first", "second", "choice"),
    [
        ("一期作/106.csv", "二期作/107.csv", {"season": "2"}),
        ("香蕉/106.csv", "鳳梨/107.csv", {"crop": "鳳梨"}),
        ("rice_106_first.csv", "rice_107_second.csv", {"season": "2"}),
    ],
)
def test_a_folder_or_a_bare_ordinal_keeps_files_apart(read, first, second, choice):
    files = {first: "鄉鎮,單位產量|甲鄉,7000", second: "鄉鎮,單位產量|甲鄉,5000"}
    assert "choice-needed" in read(files).codes
    assert read(files, **choice).yields == {"甲鄉": {2018: 5000}}


@pytest.mark.parametrize("total", ["", "合計"])
def test_the_figures_of_all_crops_are_not_those_of_one(read, total):
    header = f"年度,鄉鎮,{total}面積(公頃),{total}產量(公噸),香蕉面積(公頃),香蕉產量(公噸)"
    found = read(f"{header}|106,甲鄉,15,450,10,200|107,甲鄉,5,250,-,-")
    assert found.yields == {"甲鄉": {2017: 20_000}}


def test_one_area_is_not_that_of_each_of_two_crops(read):
    found = read("年度,鄉鎮,面積,香蕉產量(公噸),鳳梨產量(公噸)|106,甲鄉,10,200,250", crop="鳳梨")
    assert (found.yields, found.problems) == ({}, {"no-area"})


def test_a_column_of_groups_gives_way_to_that_of_the_crops(read):
    text = "年度,作物類別,作物,鄉鎮,單位產量|106,果品類,香蕉,甲鄉,2|107,果品類,鳳梨,甲鄉,5"
    assert read(text, crop="香蕉").yields == {"甲鄉": {2017: 2}}


def test_an_unlisted_crop_does_not_join_a_listed_one_in_silence(read):
    header = "年度,鄉鎮,單位產量"
    headed = read(f"{header}|香蕉,,|106,甲鄉,20000|薏苡,,|107,甲鄉,2000", crop="香蕉")
    assert headed.yields == {"甲鄉": {2017: 20_000}}
    titled = read(f"香蕉|{header}|106,甲鄉,20000||薏苡|{header}|107,甲鄉,2000")
    assert "unlabelled-yields" in titled.problems


def test_an_unlisted_crop_in_a_files_name_is_pointed_out(read):
    table = "年度,鄉鎮,單位產量|{},甲鄉,9000"
    for other, problems in (("薏苡歷年產量", {"unlabelled-yields"}), ("107年產量", set())):
        found = read({"香蕉產量.csv": table.format(106), f"{other}.csv": table.format(107)})
        assert found.problems == problems


def test_varieties_of_mango_are_not_regions(read):
    found = read("甲鄉|年度,愛文芒果單位產量,金煌單位產量|106,9000,12000", crop="金煌")
    assert found.yields == {"甲鄉": {2017: 12_000}}


def test_a_variety_finds_its_own_price_in_the_markets_list(read):
    files = {
        "鳳梨釋迦.csv": "年度,鄉鎮,單位產量|106,甲鄉,9000",
        "p.csv": "年度,作物名稱,平均價|106,釋迦,50|106,釋迦-鳳梨釋迦,70",
    }
    assert read(files).prices == {"all": {2017: 70}}


def test_a_township_typed_in_several_ways(read):
    names = ["太麻里鄉", "太麻里", "太麻里鄉", "太麻裡鄉", "太麻里鄉"]
    found = read("年度,鄉鎮,單位產量|" + "|".join(f"{y},{n},9" for y, n in enumerate(names, 104)))
    assert list(found.yields["太麻里鄉"]) == [2015, 2016, 2017, 2019]
    assert "太麻裡鄉 / 太麻里鄉" in found.said("similar-regions")


@pytest.mark.parametrize("written", ["苗栗縣苗栗巿", "苗栗縣苗栗"])
def test_an_edit_follows_its_region_to_todays_spelling(read, written):
    text = f"年度,鄉鎮,單位產量|106,{written},9000|107,苗栗縣苗栗市,9100"
    found = read(text, edits=(Edit("yield", written, 2017, 8000),))
    assert (found.yields, found.problems) == ({"苗栗縣苗栗市": {2017: 8000, 2018: 9100}}, set())
