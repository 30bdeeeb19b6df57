"""However a table is laid out, it gives the same figures or a message that says why not."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cropins_gui.importing.study.interpret import interpret
from cropins_gui.importing.study.options import Reading
from cropins_gui.importing.study.saved_grids import grids_to_save
from cropins_gui.jobs import Job
from cropins_gui.reporting.study.data import inspect_sections
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.grid import Grid

YIELDS = {"台東市": {2017: 9000, 2018: 9100}, "卑南鄉": {2017: 8000, 2018: 8100}}
LAYOUTS = {
    "years across": "單位產量|單位：公斤/公頃|鄉鎮,106年,107年,平均|台東市,9000,9100,9050"
    "|卑南鄉,8000,8100,8050|合計,1,2,3|資料來源：農糧署",
    "groups of years": "鄉鎮,106年,,107年,|,收穫面積(公頃),產量(公噸),收穫面積(公頃),產量(公噸)"
    "|台東市,10,90,10,91|卑南鄉,20,160,20,162",
    "groups of regions": "年度,台東市,,卑南鄉,|,產量(公斤/公頃),價格(元/公斤),產量(公斤/公頃),"
    "價格(元/公斤)|106,9000,50,8000,51|107,9100,60,8100,61",
    "region in the header": "年度,台東市產量,卑南鄉產量,價格|106,9000,8000,50|107,9100,8100,60",
    "a table a year": "106年|鄉鎮,每公頃收量|台東市,9000|卑南鄉,8000"
    "||107年|鄉鎮,每公頃收量|台東市,9100|卑南鄉,8100",
    "a table a region": "台東市|年度,單位產量|106,9000|107,9100"
    "||卑南鄉|年度,單位產量|106,8000|107,8100",
    "headings in the body": "年度,單位產量|台東市,|106,9000|107,9100|卑南鄉,|106,8000|107,8100",
    "items down": "地區,項目,106年,107年|台東市,單位產量,9000,9100|台東市,價格,50,60"
    "|卑南鄉,單位產量,8000,8100|卑南鄉,價格,50,60",
    "side by side": "年度,台東市產量,,年度,卑南鄉產量|106,9000,,107,8100|107,9100,,106,8000",
    "shifted units": "年度,鄉鎮,單位產量|,公噸/公頃,|106,台東市,9|107,台東市,9.1"
    "|106,卑南鄉,8|107,卑南鄉,8.1",
    "with weather": "年度,鄉鎮,單位產量,年雨量,最大風速|106,台東市,9000,2000,30"
    "|107,台東市,9100,1800,20|106,卑南鄉,8000,2000,30|107,卑南鄉,8100,1800,20",
    "a file a region": {
        "台東市.csv": "年度,單位產量|106,9000|107,9100",
        "卑南鄉.csv": "年度,單位產量|106,8000|107,8100",
    },
    "a folder a year": {
        "106/a.csv": "鄉鎮,單位產量|台東市,9000|卑南鄉,8000",
        "107/b.csv": "鄉鎮,單位產量|臺東市,9100|卑南鄉,8100",
    },
}
LONG = "年度,鄉鎮,單位產量|"
PROBLEMS = [
    (LONG + "106,台東市,約9000", "not-a-number", "C2"),
    (LONG + "106,台東市,#DIV/0!", "cell-error", "C2"),
    (LONG + "106,台東市,-9000", "impossible-value", "C2"),
    (LONG + "106,台東市,1e308", "impossible-value", "C2"),
    (LONG + "106,台東市,9000|,卑南鄉,8000", "blank-cell", "A3"),
    (LONG + "106,台東市,9000|107,同上,8000", "blank-cell", "B3"),
    (LONG + "1O6,台東市,9000", "bad-date", "A2"),
    (LONG + "106,台東市,9,100", "extra-cell", "D2"),
    (LONG + "106,台東市,9000|106,台東市,9500", "conflicting-values", "C3"),
    (LONG + "105,台東市,9000|107,台東市,9500", "gap", "2017"),
    (LONG + "105,台東市,9000|106,台東市,91000|107,台東市,9500", "odd-value", "C3"),
    (LONG + "105,台東市,9000|106,台東市,9.1|107,台東市,9500", "odd-value", "C3"),
    (LONG + "105/106,台東市,9000", "crop-year", "105/106"),
    ("年度,鄉鎮,面積,單位產量|106,台東市,5,900|107,台東市,,0", "zero-without-area", "D3"),
    ("年度,甲鄉,乙鄉,丙鄉|106,900,800,700|107,900,800,700", "same-figures", "2017, 2018"),
    ("日期,價格|01/02/2024,50", "ambiguous-date", "A2"),
    ("鄉鎮,單位產量|台東市,9000", "no-year", "A1:B2"),
    ("年度,鄉鎮,產量(公噸)|106,台東市,90", "no-area", "C2"),
    ("年度,鄉鎮,成績|106,台東市,9000", "missing-column", "成績"),
    ("年度,價格(元/箱)|106,300", "unit-unknown", "元/箱"),
    ("年度,鄉鎮,單位產量,價格|106,台東市,9000,50000", "implausible-revenue", "450,000,000"),
    ("年度,鄉鎮,面積(公頃),產量(公斤),單位產量|106,台東市,10,90000,900", "yield-at-odds", "E2"),
]
MIXED = {
    "crop column": "年度,鄉鎮,作物,單位產量|106,台東市,香蕉,19000|107,台東市,釋迦,9000",
    "crop titles": f"香蕉|{LONG}106,台東市,19000||釋迦|{LONG}107,台東市,9000",
    "crop headings": f"{LONG}香蕉,,|106,台東市,19000|釋迦,,|107,台東市,9000",
    "crop headers": "年度,鄉鎮,香蕉單位產量,釋迦單位產量|106,台東市,19000,|107,台東市,,9000",
    "crop files": {"香蕉.csv": LONG + "106,台東市,19000", "番荔枝.csv": LONG + "107,台東市,9000"},
    "season headers": "單位產量|年度,鄉鎮,一期作,二期作|106,台東市,19000,|107,台東市,,9000",
    "season years": "年期,鄉鎮,單位產量|106年1期,台東市,19000|107年2期,台東市,9000",
    "season files": {
        "106一期.csv": "鄉鎮,單位產量|台東市,19000",
        "107二期.csv": "鄉鎮,單位產量|台東市,9000",
    },
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(read, name):
    found = read(LAYOUTS[name])
    assert found.yields == {region: pytest.approx(own) for region, own in YIELDS.items()}
    assert not found.problems


@pytest.mark.parametrize(("text", "code", "place"), PROBLEMS, ids=[case[1] for case in PROBLEMS])
def test_a_problem_is_named_with_its_place(read, text, code, place):
    found = read(text)
    assert place in found.said(code)
    if code != "missing-column":  # A table that was not understood is not kept with a study.
        again = [str(message.text) for message in found.reopened.messages if message.code == code]
        assert again == [found.said(code)]


@pytest.mark.parametrize("name", MIXED)
def test_crops_and_seasons_are_never_mixed(read, name):
    mixed = read(MIXED[name])
    assert "choice-needed" in mixed.codes
    assert not mixed.yields
    choice = {"crop": "釋迦"} if name.startswith("crop") else {"season": "二期"}
    assert read(MIXED[name], **choice).yields == {"台東市": {2018: 9000}}


def test_yields_with_no_season_join_one_only_with_a_warning(read):
    table = "鄉鎮,單位產量|池上鄉,7000"
    assert read({"106一期.csv": table, "107.csv": table}).problems == {"unlabelled-yields"}


def test_prices_of_another_crop_are_pointed_out(read):
    def against(crop):
        return read({"釋迦.csv": LONG + "106,台東市,9000", f"{crop}.csv": "年度,價格|106,50"})

    assert against("香蕉").problems == {"crops-differ"}
    assert not against("番荔枝").problems


@pytest.mark.parametrize(
    "text",
    [
        "年度,鄉鎮,每分地產量(台斤),價格(元/台斤)|106,台東市,1500,30",
        "年度,鄉鎮,面積(甲),總產量(台斤),每公噸價格|106,台東市,2,30000,50000",
        "年度,鄉鎮,單位產量,價格|106,台東市,1500,30|註：產量單位為台斤/分，價格為元/台斤",
    ],
)
def test_units_come_from_headers_and_notes(read, text):
    found = read(text)
    assert found.yields["台東市"][2017] == pytest.approx(1500 * 0.6 / 0.0969917)
    assert found.prices["all"][2017] == pytest.approx(50)


def test_an_assumed_unit_is_told_and_yields_to_a_stated_one(read):
    found = read(
        "年度,鄉鎮,單位產量,價格(元/公斤)|106,台東市,9,50", yield_unit="t/ha", price_unit="t"
    )
    assert (found.yields["台東市"][2017], found.prices["all"][2017]) == (9000, 50)
    assert "tonne/ha" in found.said("unit-assumed")


def test_zero_is_a_total_loss_only_where_the_crop_was_planted(read):
    found = read("年度,鄉鎮,種植面積,單位產量|105,甲鄉,0,0|106,甲鄉,5,0|107,甲鄉,5,900")
    assert found.yields == {"甲鄉": {2017: 0, 2018: 900}}
    assert "D3" in found.said("total-loss")


def test_a_renamed_township_keeps_its_history_and_its_prices(read):
    found = read("年度,鄉鎮,單位產量,價格|99,旗山鎮,20000,20|100,旗山區,21000,25")
    assert found.history.regions["旗山區"].prices == (20, 25)


def test_townships_that_share_a_year_stay_apart(read):
    found = read(LONG + "99,東勢鄉,20000|99,東勢鎮,21000")
    assert set(found.yields) == {"東勢鄉", "東勢鎮"}


def test_a_county_and_the_city_it_joined_are_weighted_by_area(read):
    found = read("年度,縣市,收穫面積,單位產量|98,台中縣,30,1000|98,台中市,10,2000")
    assert found.yields == {"台中市": {2009: 1250}}


def test_the_observed_yield_wins_over_a_baseline(read):
    found = read("年度,鄉鎮,基準單位產量,實際單位產量|106,台東市,9500,9000")
    assert found.yields == {"台東市": {2017: 9000}}


def test_a_role_a_unit_and_a_year_can_be_set(read):
    found = read(
        "鄉鎮,成績|台東市,9",
        corrections=(Correction("a.csv||A1", 1, "yield", "t/ha"),),
        table_years=(("a.csv||A1", 2017),),
    )
    assert found.yields == {"台東市": {2017: 9000}}


def test_a_list_of_people_is_neither_used_nor_kept(read):
    found = read("年度,姓名,鄉鎮,單位產量|106,農戶001,台東市,9000")
    assert not found.yields
    assert not grids_to_save(found.grids, Reading(), Job())


def interpreted(*tables):
    grids = [Grid(name, "", tuple(map(tuple, rows))) for name, rows in tables]
    return interpret(grids, Reading(), Job())


@st.composite
def panels(draw):
    names = ["台東市", "卑南鄉", "太麻里鄉", "雲林縣", "North", "=1+1", "<b>"]
    regions = draw(st.lists(st.sampled_from(names), min_size=2, max_size=4, unique=True))
    first = draw(st.integers(1990, 2020))
    years = range(first, first + draw(st.integers(3, 6)))
    # Values that could be years are the hard case for a header finder.
    values = st.one_of(st.integers(35, 189), st.integers(1900, 2100), st.integers(200, 90_000))
    return {region: {year: float(draw(values)) for year in years} for region in regions}


@given(
    panels(),
    st.sampled_from(["long", "wide", "across", "files"]),
    st.sampled_from(["{w}", "{r}", "{r}年"]),
    st.lists(st.sampled_from([[], ["歷年單位產量"], ["單位：公斤/公頃"]]), max_size=3),
    st.integers(0, 2),
    st.booleans(),
)
@settings(max_examples=120)
def test_any_panel_survives_any_layout(panel, layout, form, titles, indent, total):
    years = {year: form.format(w=year, r=year - 1911) for year in next(iter(panel.values()))}
    tables = {
        "long": {
            "a.csv": [["地區", "年度", "單位產量"]]
            + [[name, years[y], v] for name, own in panel.items() for y, v in own.items()]
        },
        "wide": {
            "a.csv": [["年度", *panel]]
            + [[text, *(own[y] for own in panel.values())] for y, text in years.items()]
        },
        "across": {
            "a.csv": [["地區", *years.values()]]
            + [[name, *own.values()] for name, own in panel.items()]
        },
        "files": {
            f"{text}.csv": [["地區", "單位產量"]] + [[name, own[y]] for name, own in panel.items()]
            for y, text in years.items()
        },
    }[layout]

    def dressed(rows):
        totals = [["合　　計", *[123_456.0] * (len(rows[0]) - 1)]] * total
        body = [[None] * indent + row for row in (*rows, *totals)]
        return [*titles, *body, [], ["註：初步統計"]]

    history = interpreted(*((name, dressed(rows)) for name, rows in tables.items())).history
    assert {name: own.by_year() for name, own in history.yields.items()} == panel


WORDS = (
    "年度 日期 月份 日 地區 作物 期作 市場 項目 單位 單位產量 產量 價格 交易量 面積 價格區 "
    "最大風速 累積雨量 損失量 物價指數 公斤 元/公斤 台東市 香蕉 台北一 合計 106 107年 106/107 "
    "106年1期 1月 107/01/05 - #N/A"
)
CELLS = st.sampled_from([None, 0.0, 1.0, 50.5, -3.0, 2018.0, 1e300, *WORDS.split()])


@given(st.lists(st.lists(CELLS, max_size=6), min_size=1, max_size=7))
@settings(max_examples=300)
def test_any_grid_gives_figures_or_a_message(rows):
    imported = interpreted(("108.csv", rows))
    history = imported.history
    assert history.yields or history.prices or history.storms or imported.messages
    assert all(str(message.text) for message in imported.messages)
    assert all(section.blocks for section in inspect_sections(imported))
