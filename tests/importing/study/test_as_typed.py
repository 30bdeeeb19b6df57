"""The counter's tables as clerks type them. One 甲 is 2,934 坪 of 400/121 m², or 0.969917 ha."""

from decimal import Decimal

import pytest

from cropins_gui.importing.season.rates import rates_for
from cropins_gui.importing.season.relief import relief_in
from cropins_gui.importing.season.results import results_in
from cropins_gui.importing.season.roster import roster_in
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.policies.season import Season, Source
from cropins_gui.policies.season_rows import Outcome
from cropins_gui.policies.typed_values import read_amount, read_area, read_level, read_share
from cropins_gui.storage.season.workbook_format import read_season
from tests.storage.season.format_2 import season_bytes

PLOT = "保單號碼,姓名,鄉鎮,地段,地號"
ROSTER = f"{PLOT},面積,級別"
FIRST = "P1,農戶001,旗山區,甲段,7,4,50萬"
SECOND = "P2,農戶002,旗山區,甲段,8,2,50萬"
RATES = "鄉鎮,級別,保費"
RESULTS = "鄉鎮,單位產量,價格"
RELIEF = "姓名,鄉鎮,地段,地號,救助金額"


@pytest.fixture
def entries(grids):
    return lambda contents: roster_in(grids(contents), Job())[0].entries


@pytest.fixture
def refusal(grids):
    """The first code with which a kind of table is refused."""
    readers = {
        "roster": lambda read: roster_in(read, Job()),
        "rates": lambda read: rates_for(Season(), read),
        "results": lambda read: results_in(read, Source()),
        "relief": lambda read: relief_in(read, Source()),
    }

    def code(kind, text):
        with pytest.raises(Refusal) as refused:
            readers[kind](grids(text))
        return refused.value.messages[0].code

    return code


@pytest.mark.parametrize("mark", ["〃", "同上", '""""', "″"])
def test_a_ditto_mark_repeats_the_cell_above(grids, entries, mark):
    *_, last = entries(
        f"{ROSTER}|{FIRST}|P2,〃,〃,〃,8,2,〃|P3,{mark},{mark},{mark},9,{mark},{mark}"
    )
    assert (last.name, last.section, last.area, last.doubt) == ("農戶001", "甲段", "2", "")
    rates, *_ = rates_for(Season(), grids(f"{RATES}|東河鄉,90%,970|{mark},80%,800"))
    assert (rates[1].region, rates[1].premium) == ("東河鄉", 800)
    outcomes, *_ = results_in(grids(f"{RESULTS}|旗山區,900,15|美濃區,800,{mark}"), Source())
    assert outcomes[1] == Outcome("美濃區", "800", "15")
    lines, _ = relief_in(grids(f"{RELIEF}|農戶001,池上鄉,甲段,7,90|,,{mark},8,{mark}"), Source())
    assert (lines[1].section, lines[1].amount) == ("甲段", 90)


@pytest.mark.parametrize(
    "contents",
    [
        f"{ROSTER},戶名|{FIRST},農戶001|{SECOND},同上",
        f"{ROSTER}|{FIRST}|小計,,,,,4,|P2,農戶002,旗山區,甲段,8,〃,50萬",
        f"{ROSTER},備註|{FIRST},未退保|{SECOND},3/5已退保",
        f"{ROSTER}|{FIRST}|{SECOND},作廢",
        f"{ROSTER},是否退保|{FIRST},否|{SECOND},V",
        f"{ROSTER},退保日期|{FIRST},|{SECOND},114/3/5",
        f"投保名冊(不含退保)|{ROSTER}|{FIRST}|退保名單|{ROSTER}|{SECOND}",
        {"投保.csv": f"{ROSTER}|{FIRST}", "已註銷.csv": f"{ROSTER}|{SECOND}"},
        f"面積未達者不予承保|{ROSTER}|{FIRST}|{SECOND},不予承保",
        f"{PLOT},面積(㎡)|P1,農戶001,旗山區,甲段,7,970|P2,農戶002,旗山區,甲段,8,4,850",
        f"{ROSTER}|{FIRST}|退保名單|{ROSTER}||第2頁|{ROSTER}|{SECOND}",
        f"{ROSTER},持分|{FIRST},1/1|{SECOND},1/3",
    ],
)
def test_only_the_second_policy_is_in_doubt(entries, contents):
    assert [bool(entry.doubt) for entry in entries(contents)] == [False, True]


@pytest.mark.parametrize(
    "between",
    [
        "小計,,,,2筆,6,",
        "合　計,2人,,,2,6,1000000",
        "以下空白",
        "-,-,-,-,-,-,-",
        f"香蕉投保清冊|{ROSTER}",
    ],
)
def test_a_total_or_a_page_title_is_no_policy(entries, between):
    read = entries(f"{ROSTER}|{FIRST}|{between}|{SECOND.replace('農戶002', '農戶平均')}")
    assert [entry.number for entry in read] == ["P1", "P2"]


@pytest.mark.parametrize(
    ("above", "header", "cells", "below"),
    [
        ("單位：分,,,,,第1頁", "面積", "5", ""),
        ("投保清冊　單位：分　　製表日期：114/3/5", "面積", "5", ""),
        ("面積：分", "面積", "5", ""),
        ("", "面積", "５", "註：面積請填分，勿填公頃"),
        ("", "面積(台分)", "5", ""),
        ("", "投保面積(以甲計)", "0.5", ""),
        ("單位：厘", "面積(必填)", "50", ""),
        ("", "面積,,備註", "5,分,", ""),
        ("", "面積(分),|,,,,,登記,投保", "8,5", ""),
    ],
)
def test_half_a_jia(entries, above, header, cells, below):
    (entry,) = entries(f"{above}|{PLOT},{header}|P1,農戶001,旗山區,甲段,7,{cells}|{below}")
    assert read_area(entry.area) == Decimal("0.4850")


@pytest.mark.parametrize(
    "first_page",
    [
        f"面積以分計|{ROSTER}",
        f"清冊(分)|{ROSTER},備註",
        f"{ROSTER}|,,,,,分,",
        f"{PLOT},面積(分),級別",
    ],
)
def test_a_later_page_keeps_the_unit_of_the_first(entries, first_page):
    read = entries(f"{first_page}|{FIRST}|第2頁|{ROSTER}|{SECOND}")
    assert [entry.area for entry in read] == ["4 分", "2 分"]


def test_a_later_page_keeps_the_year_and_unit_of_its_rates(grids):
    pages = f"|{RATES}|東河鄉,90%,970|第2頁|{RATES}|卑南鄉,90%,970"
    text = f"113年每公頃保費{pages}|114年每分地保費{pages}"
    for year, premium in ((2024, 970), (2025, 10_001)):
        rates, *_ = rates_for(Season(year=year), grids({"114.csv": text}))
        assert [rate.premium for rate in rates] == [premium, premium]


@pytest.mark.parametrize(
    "remark",
    [
        "最小面積：0.1公頃",
        "總面積：10公頃",
        "註：共1筆(10公頃)",
        "註：最小投保面積為1分",
        "投保單位：0.1公頃",
        "註：面積以0.1公頃為單位",
        "註：不足1分以1分計",
        "註：最低保費為100元",
        "註：保費以100元為單位",
        "註：手續費(100元)",
        "註：補助以分計",
        "保額：50萬元",
        "註：農民自付額以千元計",
        "補助上限每分地3000元",
        "註：1公頃以10分計",
        "註：去年價格為15元/公斤",
        "註：基準收入為25000元，產量為25000公斤",
        "註：每箱以10公斤計",
    ],
)
def test_an_amount_in_a_remark_is_no_unit_and_no_year(grids, entries, remark):
    entry = entries(f"{remark}|{ROSTER}|{FIRST}")[0]
    assert (entry.area, entry.level) == ("4", "50萬")
    (rate,), source, _ = rates_for(Season(), grids(f"{remark}|{RATES}|東河鄉,90%,970"))
    assert (rate.premium, source.year) == (970, None)
    outcomes, *_ = results_in(grids(f"{remark}|{RESULTS}|旗山區,900,15"), Source())
    assert outcomes == (Outcome("旗山區", "900", "15"),)


def test_hectares_are_a_guess_beside_a_sheet_in_fen(grids):
    files = {"a.csv": f"單位：分|{ROSTER}|{FIRST}", "b.csv": f"{ROSTER}|{SECOND}"}
    (message,) = roster_in(grids(files), Job())[1]
    assert (message.level, message.code) == ("warning", "area-unit-assumed")


def test_a_rosters_sums_and_shares_take_their_headers_units(entries):
    (entry,) = entries(
        f"{PLOT},級別(萬元),現金救助(千元),投保成數|P1,農戶001,旗山區,甲段,7,50,4.5,6"
    )
    assert (read_level(entry.level), read_amount(entry.relief)) == (500_000, 4500)
    assert read_share(entry.share) == Decimal("0.6")
    (entry,) = entries(f"單位：公頃、萬元|{ROSTER}|P1,農戶001,旗山區,甲段,7,4,70")
    with pytest.raises(Refusal):
        read_level(entry.level)


def test_a_saved_roster_takes_no_unit_from_its_name(entries, tmp_path):
    saved = entries(f"{ROSTER}|{FIRST}")
    (path := tmp_path / "名冊(甲).xlsx").write_bytes(season_bytes(Season(entries=saved), Job()))
    assert read_season(path, Job())[0].entries == saved


@pytest.mark.parametrize(
    ("text", "level", "premium", "guarantee"),
    [
        ("鄉鎮,保障額度(萬元),|,50,40|東河鄉,95000,42000", 500_000, 95_000, None),
        ("鄉鎮,50(萬元)|東河鄉,95000", 500_000, 95_000, None),
        ("鄉鎮,保費(萬元),|,90%,80%|東河鄉,9.5,4.2", 0.9, 95_000, None),
        ("單位：萬元|鄉鎮,保障額度,保費|東河鄉,50,9.5463", 500_000, 95_463, 500_000),
        ("單位：萬元|鄉鎮,保障程度,保費|東河鄉,90,9.5463", 0.9, 95_463, None),
        ("鄉鎮,一般(90%),優質(95%)|池上鄉,4800,6100", 0.9, 4800, None),
        (f"{RATES}|池上鄉,優質(95%),6100", 0.95, 6100, None),
        (f"{RATES}|東河鄉,90%,970|註：保費以0.1公頃計", 0.9, 9700, None),
        (f"{RATES},備註|東河鄉,90%,970,每分地", 0.9, 10_001, None),
        ("鄉鎮,50(萬元)|甲鄉,-|鄉鎮,50(萬元)|東河鄉,95000", 500_000, 95_000, None),
        ("鄉鎮,90(%)|東河鄉,9500", 0.9, 9500, None),
        (
            "鄉鎮,90%,,80%,|,保障收入,保費,保障收入,保費|東河鄉,180000,950,160000,420",
            0.9,
            950,
            180_000,
        ),
        ("鄉鎮,級別,總保費(A),50%|東河鄉,90%,9500,4750", 0.9, 9500, None),
        (f"{RATES}|東河鄉,90%,970|註：以上為每分地之保費", 0.9, 10_001, None),
        (f"{RATES}|東河鄉,90%,970|註：保費以分地計算", 0.9, 10_001, None),
        (f"{RATES}|東河鄉,90%,970|註：每分地補助上限3000元", 0.9, 970, None),
    ],
)
def test_the_first_rate(grids, text, level, premium, guarantee):
    rate = rates_for(Season(), grids(text))[0][0]
    assert (rate.level, rate.premium, rate.guarantee) == (level, premium, guarantee)


def test_one_row_serves_several_townships(grids):
    rates, *_ = rates_for(Season(), grids(f"縣市,{RATES}|台東縣,東河鄉、卑南鄉,90%,970"))
    assert [rate.region for rate in rates] == ["台東縣東河鄉", "台東縣卑南鄉"]


@pytest.mark.parametrize(
    ("header", "one", "other"),
    [("期作", "一期", "二期"), ("年度", "113年", "114年"), ("作物", "高粱", "水稻")],
)
@pytest.mark.parametrize("end", [",", ",,,|,"])
def test_a_subject_is_written_once_for_its_block(grids, header, one, other, end):
    """In its first row, or in a line of its own."""
    text = f"{header},{RESULTS}|{one}{end}甲鄉,100,1|,乙鄉,200,2|{other}{end}丙鄉,300,3|,丁鄉,400,4"
    outcomes, *_ = results_in(grids(text), Source(crop="水稻", year=2025, crop_season="二期作"))
    assert [outcome.township for outcome in outcomes] == ["丙鄉", "丁鄉"]


@pytest.mark.parametrize(
    "text",
    [
        f"{RESULTS}|,公斤/公頃,元/台斤|旗山區,21000,9",
        f"{RESULTS}|旗山區,21000,9|註：價格以台斤計",
        f"{RESULTS}|旗山區,21000,9|註：價格為每台斤",
        "鄉鎮,單位產量,單位,價格,單位|旗山區,21,公噸/公頃,9,元/台斤",
        "鄉鎮,產量,,價格|,基準,實際,|旗山區,25000,21000,15",
        "鄉鎮,基準,,實際,|,產量,價格,產量,價格|旗山區,25000,18,21000,15",
        "鄉鎮,單位產量,價格,實際價格|旗山區,21000,18,15",
        "鄉鎮,單位產量(公斤/10a),價格|旗山區,2100,15",
        {"a.csv": f"基準產量表|{RESULTS}|旗山區,25000,18", "b.csv": f"{RESULTS}|旗山區,21000,15"},
    ],
)
def test_the_seasons_own_figures_are_read(grids, text):
    assert results_in(grids(text), Source())[0] == (Outcome("旗山區", "21000", "15"),)


@pytest.mark.parametrize("remark", ["(較112年減產)", "卑南鄉110年起停辦", "依110年公告辦理"])
def test_a_remark_between_rows_heads_no_block(grids, remark):
    text = f"113年|{RESULTS}|旗山區,900,15|{remark}|美濃區,800,15"
    assert len(results_in(grids(text), Source(year=2024))[0]) == 2


def test_a_year_over_the_columns_is_the_results_year(grids):
    assert results_in(grids("鄉鎮,112年,|,產量,價格|旗山區,900,15"), Source())[1].year == 2023


def test_a_yield_split_at_its_comma_is_no_price_of_zero(grids):
    outcomes, _, messages = results_in(grids(f"{RESULTS}|美濃區,900,15|旗山區,21,000"), Source())
    assert (len(outcomes), [message.code for message in messages]) == (1, ["extra-cell"])


def test_a_point_that_may_be_a_comma_is_no_yield(grids):
    (outcome, _), *_ = results_in(grids(f"{RESULTS}|旗山區,4.800,15|美濃區,5000,14.025"), Source())
    with pytest.raises(Refusal):
        read_amount(outcome.crop_yield)


@pytest.mark.parametrize(
    "text",
    [
        f"{RELIEF},備註|農戶001,池上鄉,甲段,7,4500,二筆合計|合計,,,1筆,4500",
        f"{RELIEF},核定金額|農戶001,池上鄉,甲段,7,9000,4500",
        "姓名,地段,地號,金額(千元),|,,,申請,核定|農戶001,甲段,7,9,4.5",
    ],
)
def test_the_relief_that_was_granted_is_read(grids, text):
    assert [line.amount for line in relief_in(grids(text), Source())[0]] == [4500]


@pytest.mark.parametrize(
    ("kind", "text", "code"),
    [
        ("roster", f"{ROSTER},地號2,面積2|{FIRST},9,4", "column-twice"),
        ("roster", f"鄉鎮,{ROSTER}|美濃區,{FIRST}", "column-twice"),
        ("rates", f"{RATES},,{RATES}|東河鄉,90%,970,,卑南鄉,90%,970", "column-twice"),
        ("rates", f"單位：萬元|{RATES}|東河鄉,70,9.5", "unknown-level"),
        ("rates", "單位：萬元|鄉鎮,70,50|東河鄉,9.5,4.2", "unknown-level"),
        ("rates", f"農民自付保費一覽表|{RATES}|東河鄉,90%,970", "no-premium-table"),
        ("rates", f"{RATES}|東河鄉,90%,970|卑南鄉,90%,9.700", "bad-number"),
        ("rates", f"{RATES},備註|東河鄉,90%,970,作廢", "row-in-doubt"),
        ("rates", f"{RATES}|〃,90%,970", "row-in-doubt"),
        ("rates", "鄉鎮,級別,費率(‰),保障收入|東河鄉,90%,0.5,200000", "bad-announced-rate"),
        ("rates", "單位：%|鄉鎮,級別,費率,保障收入|東河鄉,90%,0.5,200000", "bad-announced-rate"),
        ("rates", f"{RATES},基準產量(台斤/分),目標價格|池上鄉,90%,480,970,15.6", "unknown-unit"),
        ("results", f"{RESULTS},,{RESULTS}|旗山區,900,15,,美濃區,900,15", "column-twice"),
        ("results", f"單位：割/分|{RESULTS}|旗山區,120,9", "unknown-unit"),
        ("results", f"{RESULTS},單位|旗山區,21000,15,元/箱", "unknown-unit"),
        ("results", f"{RESULTS}|旗山區,21,15|美濃區,0,15", "unknown-unit"),
        ("results", "鄉鎮,單位產量(台斤),價格(元/台斤)|旗山區,3500,9", "unknown-unit"),
        ("relief", f"{RELIEF}|農戶001,池上鄉,甲段,7,9,000", "extra-cell"),
        ("relief", f"{RELIEF}|農戶001,池上鄉,甲段,7,9.000", "bad-number"),
        ("relief", f"{RELIEF}|農戶001,池上鄉,甲段,12月3日,9000", "row-in-doubt"),
        ("relief", f"{RELIEF}|農戶001,池上鄉,甲段,7,9000|,,,8,4500", "row-in-doubt"),
        ("relief", f"{RELIEF},審核|農戶001,池上鄉,甲段,7,9000,不合格", "row-in-doubt"),
    ],
)
def test_what_could_be_two_things_is_refused(refusal, kind, text, code):
    assert refusal(kind, text) == code


def test_the_township_is_the_lands_and_not_the_farmers(entries):
    (entry,) = entries("姓名,住址,,土地,,|,鄉鎮,村里,鄉鎮,地號,面積|農戶001,甲鄉,甲村,乙鄉,7,1")
    assert entry.township == "乙鄉"
