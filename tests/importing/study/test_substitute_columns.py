"""What only looks like a yield, a price or the weather is passed over or pointed out."""

import pytest

from cropins_gui import study
from cropins_gui.jobs import Job
from cropins_gui.setting_keys import with_settings


@pytest.mark.parametrize(
    "other",
    ["上年單位產量", "去年同期產量", "五年平均單位產量", "每棵產量", "產量差異", "last year yield"],
)
def test_a_column_of_other_yields_is_passed_over(read, other):
    found = read(f"甲鄉|年度,{other},單位產量|106,5000,6000")
    assert (found.yields, found.problems) == ({"甲鄉": {2017: 6000}}, set())


@pytest.mark.parametrize("other", ["價差", "總價(元)", "總價值(千元)", "前一年價格"])
def test_a_column_of_other_sums_is_no_price(read, other):
    assert read(f"年度,{other},平均價|106,5,50").prices == {"all": {2017: 50}}


@pytest.mark.parametrize(
    ("area", "yield_"), [("未結實面積", 9000), ("未採收面積", 9000), ("結果面積", 90_000)]
)
def test_production_is_divided_by_the_area_that_bore_it(read, area, yield_):
    found = read(f"年度,鄉鎮,種植面積,{area},產量(公噸)|106,甲鄉,100,10,900")
    assert (found.yields, found.problems) == ({"甲鄉": {2017: yield_}}, set())


def test_dry_paddy_wins_over_wet(read):
    found = read("年度,鄉鎮,濕穀單位產量,乾穀單位產量|106,甲鄉,9000,7200")
    assert (found.yields, found.problems) == ({"甲鄉": {2017: 7200}}, set())


def test_a_yield_by_the_ping(read):
    assert read("年度,鄉鎮,每坪產量(公斤)|106,甲鄉,3").yields["甲鄉"][2017] == pytest.approx(9075)


@pytest.mark.parametrize(
    "header", ["基準單位產量", "糙米單位產量", "每箱價格", "包裝材料價格", "retail price"]
)
def test_a_word_that_may_change_the_meaning_is_pointed_out(read, header):
    assert header in read(f"年度,鄉鎮,{header}|106,甲鄉,50").said("role-guessed")


@pytest.mark.parametrize(
    "headers",
    [
        "本年稻穀平均單位產量,加權平均批發價格",
        "薏苡單位產量,薏苡價格",
        "一分地產量(台斤),台北一平均價",
        "county yield,harvest price",
        "鄉鎮平均產量(註1),銷售價格",
    ],
)
def test_a_word_that_changes_nothing_is_not(read, headers):
    found = read(f"年度,鄉鎮,{headers}|106,甲鄉,9000,50")
    assert (len(found.yields), len(found.prices), found.problems) == (1, 1, set())


WIDE = "年度,甲鄉,乙鄉|106,500,600"


@pytest.mark.parametrize(
    "title", ["每公頃收入", "理賠金額", "農戶數", "受害面積", "產量損失(公斤/公頃)", "產量年增率"]
)
def test_a_title_may_say_that_the_figures_are_no_history(read, title):
    found = read({"a.csv": f"各鄉鎮{title}|{WIDE}", "b.csv": "年度,鄉鎮,總產量|106,甲鄉,9"})
    assert not found.yields
    assert "a.csv" in found.said("no-table")


@pytest.mark.parametrize(
    ("files", "doubted"),
    [
        (f"各鄉鎮基準產量|{WIDE}", True),
        (f"產量與成本|{WIDE}", True),
        ({"釋迦收入.csv": WIDE}, True),
        ("Revenue data|年度,甲鄉,價格|106,500,50", True),
        (f"釋迦收入保險歷年產量|{WIDE}", False),
    ],
)
def test_a_title_may_leave_them_in_doubt(read, files, doubted):
    found = read(files)
    assert found.yields["甲鄉"] == {2017: 500}
    assert found.problems == ({"role-guessed"} if doubted else set())


@pytest.mark.parametrize("statistic", ["最高", "最小值", "標準差", "變異係數", "Median"])
def test_a_statistic_is_no_region(read, statistic):
    assert set(read(f"年度,甲鄉,乙鄉,{statistic}|106,5,6,7").yields) == {"甲鄉", "乙鄉"}
    assert set(read(f"鄉鎮,106年,107年|甲鄉,5,6|{statistic},5,6").yields) == {"甲鄉"}


@pytest.mark.parametrize(
    ("files", "season"),
    [
        ("年度,鄉鎮,春作單位產量,秋作單位產量|106,甲鄉,3,|107,甲鄉,,2", "秋作"),
        ({"106春作.csv": "鄉鎮,單位產量|甲鄉,3", "107秋期作.csv": "鄉鎮,單位產量|甲鄉,2"}, "秋作"),
        ("年期,鄉鎮,單位產量|106-1,甲鄉,3|107-2,甲鄉,2", "二期"),
    ],
)
def test_more_ways_to_name_a_season(read, files, season):
    assert "choice-needed" in read(files).codes
    assert read(files, season=season).yields == {"甲鄉": {2018: 2}}


@pytest.mark.parametrize(
    "other", ["最大陣風風向", "陣風級數", "降雨時數", "損失程度", "估計損失(千元)", "換算面積"]
)
def test_a_storms_other_figures_are_passed_over(read, other):
    header = f"地區,日期,{other},最大瞬間風,雨量(吋),損失量(公噸),種植面積"
    found = read(f"{header}|雲林縣,104/8/8,12,35,10,200,100")
    assert [(own.wind, own.rain, own.loss) for own in found.history.storms] == [(35, 254, 2000)]
    assert not found.problems


@pytest.mark.parametrize(
    ("loss", "gust", "doubted"), [("損失量", 12, "陣風"), ("總損失量", 35, "總損失量")]
)
def test_beaufort_forces_and_a_total_loss_are_pointed_out(read, loss, gust, doubted):
    found = read(f"地區,日期,陣風,雨量,{loss}|雲林縣,104/8/8,{gust},300,2000")
    assert f"what {doubted} holds" in found.said("role-guessed")


@pytest.mark.parametrize("other", ["基準產量", "糙米單位產量"])
def test_an_item_that_is_not_the_harvest_does_not_fill_its_gap(read, other):
    found = read(f"鄉鎮,項目,106年,107年|甲鄉,稻穀單位產量,7000,|甲鄉,{other},5600,5700")
    assert (found.yields, found.problems) == ({"甲鄉": {2017: 7000}}, set())


def test_a_row_marked_as_a_forecast_is_pointed_out(read):
    found = read("年度,鄉鎮,單位產量,備註|106,甲鄉,9000,低於預估|107,甲鄉,9100,預估值")
    assert "a.csv, D3:" in found.said("marked-as-forecast")


@pytest.mark.parametrize(("header", "end"), [("價格別", ""), ("類別", "價")])
def test_kinds_of_price_down_a_column_stay_apart(read, header, end):
    found = read(f"年度,{header},價格|106,產地{end},30|106,零售{end},90")
    assert found.prices == {"產地": {2017: 30}, "零售": {2017: 90}}


@pytest.mark.parametrize(
    "rest", ["107,甲鄉,15|註:107年起單位改為台斤/甲", ",,(台斤/甲)|107,甲鄉,15"]
)
def test_a_unit_that_changes_down_the_table_is_pointed_out(read, rest):
    assert "unit-changes" in read(f"年度,鄉鎮,單位產量(公斤/公頃)|106,甲鄉,9|{rest}").problems


@pytest.mark.parametrize(("day", "doubted"), [("3/5", True), ("1/1", False), ("12/31", False)])
def test_one_days_price_is_not_the_years_in_silence(read, day, doubted):
    found = read(f"日期,平均價|105/{day},20|106/{day},25|107/{day},30")
    assert found.prices["all"][2017] == 25
    assert ("one-date-a-year" in found.problems) == doubted


@pytest.mark.parametrize(
    "text",
    [
        "年度,季,平均價|106,1,10|106,2,20|106,Q3,30|106,第四季,40|107,1,90",
        "價格|年度,第一季,第二季,Q3,Q4|106,10,20,30,40|107,90,,,",
    ],
)
def test_a_quarter_is_not_its_year(read, text):
    assert read(text).prices == {"all": {2017: 25}}
    assert read(text, price_months=(7, 12)).prices == {"all": {2017: 35}}


def test_tables_side_by_side_under_their_seasons_keep_their_own_years(read):
    text = "一期作,,,二期作,,|年度,鄉鎮,單位產量,年度,鄉鎮,單位產量|106,甲鄉,9000,107,乙鄉,8000"
    found = read(text, season="2")
    assert (found.yields, found.problems) == ({"乙鄉": {2018: 8000}}, set())


def test_a_storms_units_may_stand_in_its_title(read):
    title = "單位:風速km/h、雨量cm、損失公噸/公頃"
    found = read(f"{title}|地區,日期,陣風,雨量,損失量|雲林縣,104/8/8,126,30,1")
    assert [(own.wind, own.rain, own.loss) for own in found.history.storms] == [(35, 300, 1000)]


def test_a_mark_for_not_measured_is_no_storm(read):
    rows = "雲林縣,104/8/8,999.9,300,10|雲林縣,105/8/8,35,9999,10"
    found = read(f"地區,日期,陣風,雨量,損失量|{rows}")
    assert not found.history.storms
    assert "C2 (999.9), D3 (9999)" in found.said("impossible-value")


@pytest.mark.parametrize(("header", "doubted"), [("總產量", True), ("總產量(公噸)", False)])
def test_tonnes_taken_for_kg_are_pointed_out_with_no_price_to_show_it(read, header, doubted):
    grids = tuple(read(f"年度,鄉鎮,面積,{header}|106,甲鄉,5000,32000").grids)
    results = study.read(with_settings(study.Study(grids), {"insured": "yield"}), Job())
    assert ("implausible-yield" in {message.code for message in results.messages}) == doubted
