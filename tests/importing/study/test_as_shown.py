"""Units, years and marks, wherever a person puts them, in every sort of table."""

import datetime
import io

import pytest
from openpyxl import Workbook
from openpyxl.styles import Font

from cropins_gui.importing.season.rates import rates_for
from cropins_gui.importing.season.relief import relief_in
from cropins_gui.importing.season.results import results_in
from cropins_gui.importing.season.roster import roster_in
from cropins_gui.importing.study.interpret import interpret
from cropins_gui.importing.study.saved_grids import grids_to_save
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.policies.season import Season, Source
from cropins_gui.policies.season_rows import Outcome
from cropins_gui.storage.season.workbook_format import read_season
from cropins_gui.storage.study.workbook_format import study_from_rows, study_rows
from cropins_gui.study import Study
from tests.storage.season.format_2 import season_bytes

ROSTER = "保單號碼,姓名,鄉鎮,地段,地號,面積,級別"
POLICY = "P1,農戶001,旗山區,甲段,7,4,500000"


def book(text, formats=(), hidden=(), struck=(), merged=(), title="Sheet"):
    """A workbook of the text's rows. `hidden` holds row numbers and column letters."""
    workbook, buffer = Workbook(), io.BytesIO()
    sheet = workbook.active
    sheet.title = title
    for line in text.split("|"):
        sheet.append([typed(cell) for cell in line.split(",")])
    for cells, picture in dict(formats).items():
        for (cell,) in sheet[cells]:
            cell.number_format = picture
    for at in hidden:
        (sheet.row_dimensions if isinstance(at, int) else sheet.column_dimensions)[at].hidden = True
    for cell in struck:
        sheet[cell].font = Font(strike=True)
    for cells in merged:
        sheet.merge_cells(cells)
    workbook.save(buffer)
    return {"a.xlsx": buffer.getvalue()}


def typed(text):
    for kind in (float, datetime.date.fromisoformat):
        try:
            return kind(text)
        except ValueError:
            continue
    return text or None


def codes(messages):
    return {message.code for message in messages if message.level != "info"}


@pytest.fixture
def roster(grids):
    def read(contents):
        season, messages = roster_in(grids(contents), Job())
        return season.entries, messages

    return read


@pytest.mark.parametrize(
    "contents",
    [
        f"單位：甲|{ROSTER}|{POLICY}",
        f"投保名冊（面積單位：甲）|{ROSTER}|{POLICY}",
        f"{ROSTER}|,,,,,(甲),|{POLICY}",
        f"{ROSTER}|{POLICY}|備註：面積以甲計，最小投保面積(0.1公頃)",
        f"{ROSTER}|{POLICY}||面積單位為甲|製表：,,,主任：",
        f"單位：甲|{ROSTER}||第2頁|{ROSTER}|{POLICY}",
        f"{ROSTER}|{POLICY}|{ROSTER}|註：單位：甲",
        f"{ROSTER},,單位：甲|{POLICY}",
        {"名冊(甲).csv": f"{ROSTER}|{POLICY}"},
        book(f"{ROSTER}|{POLICY}", title="名冊(甲)"),
        book(f"{ROSTER}|{POLICY}", {"F2:F2": '0.00" 甲"'}),
    ],
)
def test_an_areas_unit_is_found(roster, contents):
    (entry,), messages = roster(contents)
    assert (entry.area.replace(" ", ""), codes(messages)) == ("4甲", set())


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (f"單位：分|{ROSTER.replace('面積', '面積(公頃)')}|{POLICY}", "unit-conflict"),
        (f"單位：分|{ROSTER}|{POLICY}|註：面積單位為甲", "unit-conflict"),
        ("姓名,地號,面積,|,,甲,分|農戶001,7,1,2", "column-twice"),
        ("姓名,地號,面積,面積|農戶001,7,1,2", "column-twice"),
    ],
)
def test_an_area_that_could_be_two_things_is_refused(roster, text, code):
    with pytest.raises(Refusal) as refusal:
        roster(text)
    assert codes(refusal.value.messages) == {code}


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        (f"{ROSTER},有機|{POLICY},有機|{POLICY},有機", ["P1", "P1"]),
        (f"{ROSTER}|,,旗山區,甲段,,4,500000,x|{POLICY}", ["", "P1"]),
        (f"{ROSTER}|policy,name,township,section,lot,area,level|{POLICY}", ["P1"]),
        (f"鄉鎮,旗山區,姓名,承辦001,編號,3|{ROSTER}|{POLICY}", ["P1"]),
        (f"保單號碼,姓名,土地坐落,,,投保,|,,鄉鎮,地段,地號,面積,級別|{POLICY}", ["P1"]),
    ],
)
def test_a_header_takes_its_own_rows_and_no_policy(roster, text, numbers):
    entries, messages = roster(text)
    assert ([entry.number for entry in entries], codes(messages)) == (numbers, set())


def test_one_area_in_two_units_is_no_conflict(roster):
    assert roster("姓名,地號,面積(公頃),面積(分)|農戶001,7,0.49,5")[0][0].area == "0.49"


@pytest.mark.parametrize(
    "lot", ["3月14日", "14-Mar", "Feb-88", "2026/3/14", "1988年2月", "#VALUE!", "1.2E+11"]
)
def test_a_cell_that_excel_spoilt_holds_its_row_back(roster, lot):
    (entry,), _ = roster(f"{ROSTER}|{POLICY.replace(',7,', f',{lot},')}")
    assert f"“{lot}” in E2" in entry.doubt


def test_a_row_in_doubt_is_held_back_after_saving_and_its_correction_counts(
    roster, enrolled, entry, tmp_path
):
    sound = entry(1)
    line = ",".join(
        (sound.number, sound.name, sound.township, sound.section, "7", "1", sound.level)
    )
    entries, _ = roster(book(f"{ROSTER}|{line}|{line}|{line}", hidden=[3], struck=["F2"]))
    (tmp_path / "s.xlsx").write_bytes(season_bytes(Season(entries=entries), Job()))
    enrolment = enrolled(*read_season(tmp_path / "s.xlsx", Job())[0].entries)
    assert [policy.row for policy in enrolment.policies] == [3]
    assert {row: own[0].message.code for row, own in enrolment.problems.items()} == {
        1: "row-in-doubt",
        2: "row-in-doubt",
    }


def test_a_merged_area_counts_once_or_not_at_all(roster):
    lines = [f"{ROSTER},項次", f"{POLICY},1", f"{POLICY.replace(',7,', ',8,')},2"]
    lines += ["P2,農戶002,旗山區,甲段,9,3,500000", "P3,農戶003,旗山區,甲段,10,,500000"]
    (joined, *apart), _ = roster(book("|".join(lines), merged=["F2:F3", "F4:F5"]))
    assert (joined.lot, joined.area, joined.doubt) == ("7、8", "4", "")
    assert joined.own == (("項次", "1、2"),)
    assert ["Rows 4 to 5" in entry.doubt for entry in apart] == [True, True]


def test_a_shown_column_goes_before_a_hidden_one(roster):
    (entry,), messages = roster(book("姓名,地號,面積,面積|農戶001,7,1,2", hidden="BC"))
    assert (entry.area, "hidden-columns" in codes(messages)) == ("2", True)


def test_a_name_keeps_its_letters_and_two_forms_are_two_people(roster, enrolled, entry):
    names = ["農戶\ufa1b", "農戶\u798f", "農戶　Ａ\U000e0101"]
    entries, _ = roster("|".join([ROSTER, *(POLICY.replace("農戶001", name) for name in names)]))
    assert [each.name for each in entries] == names
    problems = enrolled(entry(1, name=names[0]), entry(2, name=names[1], number=entry(1).number))
    assert problems.problems[1][0].message.code == "number-twice"


@pytest.mark.parametrize(
    "contents",
    [
        "鄉鎮,級別,保費|東河鄉,90%,970|說明：本表保費以每分地計算",
        "鄉鎮,級別,保費,單位|東河鄉,90%,970,元/分",
        "鄉鎮,級別,保費|東河鄉,90%,970元/分",
        "保費單位：千元/甲；保障收入單位：萬元/公頃|鄉鎮,級別,保費,保障收入|東河鄉,90%,9.7,18",
        "單位：元/分|鄉鎮,級別,保費,保障收入(萬元/公頃)|東河鄉,90%,970,18",
        "鄉鎮,保費,,保障收入,|,90%,80%,90%,80%|東河鄉,970,,18000,16000|單位：元/分",
        "鄉鎮,級別,保費,,|,,中央補助,農民自付,合計|東河鄉,90%,5000,5001,10001",
        "鄉鎮,級別,保費|東河鄉,90%,10001|註：約970元/分",
        "鄉鎮,級別,保費|-,-,元/分|東河鄉,90%,970",
        {"費率(元每分).csv": "鄉鎮,90%|東河鄉,970"},
        book("鄉鎮,0.9|東河鄉,970", {"B1:B1": "0%", "B2:B2": '#,##0"元/分"'}),
        book("鄉鎮,級別,費率(%),保障收入|東河鄉,90,0.005,2000170", {"C2:C2": "0.0%"}),
    ],
)
def test_a_premiums_unit_is_found(grids, contents):
    (rate,), _, messages = rates_for(Season(), grids(contents))
    assert (rate.level, rate.premium, codes(messages)) == (0.9, 10_001, set())


def test_a_township_is_written_once_for_its_levels(grids):
    rates, *_ = rates_for(
        Season(), grids("鄉鎮,級別,保費|東河鄉,90%,1 970|,80%,960|卑南鄉,90%,800")
    )
    assert [(rate.region, rate.premium) for rate in rates] == [
        ("東河鄉", 1970),
        ("東河鄉", 960),
        ("卑南鄉", 800),
    ]
    with pytest.raises(Refusal, match="two different"):
        rates_for(Season(), grids("鄉鎮,級別,保費|東河鄉,90%,970|,90%,800"))


def test_a_number_split_at_its_comma_is_not_read(grids):
    (rate,), _, messages = rates_for(
        Season(), grids("鄉鎮,級別,保費|東河鄉,90%,1,970|東河鄉,80%,960")
    )
    assert (rate.premium, codes(messages)) == (960, {"extra-cell"})


def test_a_footnote_belongs_to_the_table_above_it(grids):
    text = "鄉鎮,90%|東河鄉,970|註：單位為元/分|地區,90%|卑南鄉,970"
    assert [rate.premium for rate in rates_for(Season(), grids(text))[0]] == [10_001, 970]


def test_struck_and_hidden_rates_and_results_are_named_and_not_read(grids):
    text = "鄉鎮,級別,保費,單位產量|東河鄉,90%,800,1000|東河鄉,90%,900,2000|東河鄉,90%,700,3000"
    read = grids(book(text, hidden=[4], struck=["C2"]))
    (rate,), _, messages = rates_for(Season(), read)
    assert (rate.premium, codes(messages)) == (900, {"rows-left-out"})
    (outcome,), _, (message,) = results_in(read, Source())
    assert (outcome.crop_yield, "rows 2, 4 " in str(message.text)) == ("2000", True)


@pytest.mark.parametrize("marks", [{"hidden": [3]}, {"struck": ["B2"]}, {"merged": ["C2:C3"]}])
def test_cash_relief_in_doubt_is_refused(grids, marks):
    with pytest.raises(Refusal, match="hidden or struck through"):
        relief_in(grids(book("地段,地號,救助金額|甲段,1,500|甲段,2,600", **marks)), Source())


@pytest.mark.parametrize(
    "contents",
    [
        "產量單位：公噸/公頃 價格單位：元/台斤|鄉鎮,單位產量,價格|旗山區,21,9",
        "鄉鎮,單位產量,價格|旗山區,21,9|註：單位為公噸/公頃、元/台斤",
        "單位：公噸、公斤/公頃、元/台斤|鄉鎮,產量,單位產量,價格|旗山區,210,21000,9",
        "每台斤價格|鄉鎮,單位產量(公噸),價格|旗山區,21,9",
        "鄉鎮,單位產量,價格|旗山區,21公噸/公頃,9元/台斤",
        book("鄉鎮,單位產量,價格|旗山區,21,9", {"B2:B2": '0"t/ha"', "C2:C2": '0"元/台斤"'}),
    ],
)
def test_the_units_of_results_are_found(grids, contents):
    assert results_in(grids(contents), Source())[0] == (Outcome("旗山區", "21000", "15"),)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("單位：元/台斤|鄉鎮,單位產量,價格(元/公斤)|旗山區,21000,9", "unit-conflict"),
        ("鄉鎮,單位產量,價格(元/公斤)|旗山區,21000,9元/台斤", "unit-conflict"),
        ("鄉鎮,單位產量,價格|旗山區,21000,9|註：價格單位為元/箱", "unknown-unit"),
        ("鄉鎮,產量(公噸),價格|旗山區,210,9", "unknown-unit"),
        ("單位：台斤、元|鄉鎮,單位產量,價格|旗山區,21000,9", "unknown-unit"),
        ("鄉鎮,112年,113年|,單位產量,單位產量|旗山區,21000,19000", "column-twice"),
    ],
)
def test_results_that_could_be_two_things_are_refused(grids, text, code):
    with pytest.raises(Refusal) as refusal:
        results_in(grids(text), Source())
    assert codes(refusal.value.messages) == {code}


@pytest.mark.parametrize(
    ("contents", "conflict"),
    [
        ({"112年.csv": "鄉鎮,單位產量|旗山區,9000"}, False),
        ("鄉鎮,單位產量|旗山區,9000|註：本表為112年資料，依110年公告辦理", False),
        (book("鄉鎮,單位產量|旗山區,9000", title="2023"), False),
        (book("112年產量|鄉鎮,單位產量|旗山區,9000", title="113"), True),
        ({"113年.csv": "年度,鄉鎮,單位產量|112,旗山區,9000"}, True),
    ],
)
def test_the_year_of_results_is_found(grids, contents, conflict):
    _, source, messages = results_in(grids(contents), Source())
    assert (source.year, "year-conflict" in codes(messages)) == (2023, conflict)


YIELDS = "年度,鄉鎮,單位產量|106,台東市,9|107,台東市,8"
MONTHS = "|".join(f"{98 + month / 100},{month}" for month in range(1, 13))
DAYS = "|".join(f"1999-{month:02}-15,{month}" for month in range(1, 13))
IN_TONNES = {"台東市": {2017: 9000, 2018: 8000}}


@pytest.mark.parametrize(
    ("contents", "figures", "told"),
    [
        (book(YIELDS, {"C2:C3": '0.0"公噸/公頃"'}), IN_TONNES, set()),
        ({"產量(公噸每公頃).csv": YIELDS}, IN_TONNES, set()),
        (YIELDS.replace("|", "|-,-,公噸/公頃|", 1), IN_TONNES, set()),
        (
            "年,月,價格|" + "|".join(f"98,{n}.0,{n}" for n in range(1, 13)),
            {"all": {2009: 6.5}},
            set(),
        ),
        (f"{YIELDS}|註：產量以公噸/公頃計", IN_TONNES, set()),
        ("年度,鄉鎮,單位產量|106,台東市,9公噸/公頃|107,台東市,8000", IN_TONNES, set()),
        (
            {"106年.csv": "鄉鎮,單位產量|台東市,9公噸/公頃", "107年.csv": "鄉鎮,單產|台東市,8000"},
            IN_TONNES,
            set(),
        ),
        (
            f"單位：公斤/公頃|{YIELDS.replace('產量', '產量(公噸/公頃)')}",
            IN_TONNES,
            {"unit-conflict"},
        ),
        (
            book(YIELDS.replace("產量", "產量(kg/ha)"), {"C2:C3": '0"t/ha"'}),
            IN_TONNES,
            {"unit-conflict"},
        ),
        (book(YIELDS, struck=["C3"]), {"台東市": {2017: 9}}, {"struck-cell"}),
        (book(YIELDS, struck=["A2"]), {"台東市": {2018: 8}}, {"struck-cell"}),
        (
            book(YIELDS, hidden=[2, "C"]),
            {"台東市": {2017: 9, 2018: 8}},
            {"hidden-rows", "hidden-columns"},
        ),
        (book("106年|鄉鎮,單產|台東市,9", title="107"), {"台東市": {2017: 9}}, {"year-conflict"}),
        (book(f"年月,價格|{MONTHS}"), {"all": {2009: 6.5}}, set()),
        (f"年月,價格|{MONTHS}", {"all": {2009: 6.5}}, set()),
        (book(f"日期,價格|{DAYS}", title="99年"), {"all": {2010: 6.5}}, {"two-digit-year"}),
        (book(f"日期,價格|{DAYS}"), {"all": {1999: 6.5}}, set()),
    ],
)
def test_history_is_read_as_shown_before_and_after_saving(read, contents, figures, told):
    found = read(contents)
    assert (found.yields or found.prices, found.problems) == (figures, told)
    kept = Study(grids_to_save(found.grids, Study().reading, Job()))
    reopened = study_from_rows(study_rows(kept, Job()), "s.xlsx", Job())
    again = interpret(reopened.grids, reopened.reading, Job())
    series = again.history.yields or again.history.prices
    assert {name: own.by_year() for name, own in series.items()} == figures
    assert codes(again.messages) >= told


def test_an_area_merged_over_two_townships_makes_no_yield(read):
    text = "年度,鄉鎮,總產量,收穫面積|106,台東市,900,2|106,卑南鄉,800,|106,東河鄉,700,1"
    found = read(book(text, merged=["D2:D3"]))
    assert found.yields == {"東河鄉": {2017: 700}}
    assert "D2" in found.said("merged-figure")
