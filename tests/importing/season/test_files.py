import io
from dataclasses import replace
from pathlib import Path

import pytest
from openpyxl import Workbook, load_workbook

from cropins_gui.importing.season.common import read_grids
from cropins_gui.importing.season.rates import rates_for
from cropins_gui.importing.season.results import results_in
from cropins_gui.importing.season.roster import roster_in
from cropins_gui.importing.season.roster_columns import holds_roster
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.policies.season import Season, Source
from cropins_gui.policies.season_rows import Entry, Outcome
from cropins_gui.reporting.season import lists
from cropins_gui.reporting.writers.workbook import workbook_bytes
from cropins_gui.sheets.reader import read_pasted
from cropins_gui.storage.season import workbook_format
from cropins_gui.storage.season.workbook_format import is_roster_file, read_season

VERSION_1 = Path(__file__).parents[2] / "storage" / "fixtures" / "roster-version-1.xlsx"


def grids(*lines):
    return [read_pasted("\n".join(lines).replace("|", "\t"), "file")]


def codes(messages):
    return [message.code for message in messages]


def amended(tmp_path, change):
    workbook = load_workbook(VERSION_1)
    change(workbook)
    workbook.save(tmp_path / "amended.xlsx")
    return tmp_path / "amended.xlsx"


def test_a_clerks_own_layout_loses_no_row():
    header = "編號|被保險人|縣市|鄉鎮|段|小段|母號|子號|面積(分)|保障程度|有機|承辦"
    season, messages = roster_in(
        grids(
            "113年投保名冊",
            header,
            "001|農戶001|臺東縣|東河鄉|測試段|一小段|0012|0003|5|90%|V|",
            "",
            header,
            "002|農戶002|臺東縣|東河鄉|測試段||||0.3公頃|80%|申請中|合計",
            "|||||||||||待補",
            "合計||||||||5|||",
        ),
        Job(),
    )
    entries = season.entries
    assert entries[0] == Entry(
        *("001", "農戶001", "臺東縣東河鄉", "測試段一小段", "0012-0003", "5 分", "90%", "有機"),
        origin="file, 3",
    )
    assert (entries[1].area, entries[1].conditions) == ("0.3公頃", "有機:申請中")
    assert entries[2:] == (Entry(note="待補", origin="file, 7"),)
    assert sorted(codes(messages)) == ["roster-columns-unused", "roster-totals", "unit-conflict"]


def test_a_missing_column_and_an_assumed_unit_are_told():
    _, messages = roster_in(grids("姓名|地號|面積", "農戶001|1|1"), Job())
    assert codes(messages) == ["roster-column-missing", "area-unit-assumed"]


def test_only_farmers_and_plots_make_a_roster():
    yields = grids("年度|鄉鎮|面積|單位產量", "113|東河鄉|5|9000")
    assert not holds_roster(yields[0])
    assert holds_roster(grids("姓名|地號|面積", "農戶001|1|1")[0])
    with pytest.raises(Refusal, match="no roster was found"):
        roster_in(yields, Job())


def test_zeros_that_only_a_number_format_shows_survive(tmp_path):
    workbook = Workbook()
    workbook.active.append(["保單號碼", "姓名", "地號"])
    workbook.active.append([12, "農戶001", 120003])
    workbook.active["A2"].number_format = "00000"
    workbook.active["C2"].number_format = "0000\\-0000"
    workbook.save(tmp_path / "own.xlsx")
    (read,) = read_season(tmp_path / "own.xlsx", Job())[0].entries
    assert (read.number, read.lot) == ("00012", "0012-0003")
    assert not is_roster_file(tmp_path / "own.xlsx")


def test_zeros_and_formulas_stay_text_from_big5_to_the_lists(roster_file, enrolled):
    first, *rest = read_season(roster_file, Job())[0].entries
    enrolment = enrolled(replace(first, name="=1+1"), *rest)
    workbook = load_workbook(io.BytesIO(workbook_bytes([lists.enrolment_list(enrolment)])))
    (cells,) = (row for row in workbook["Enrolment list"].iter_rows() if row[0].value == "00001")
    assert (cells[1].value, cells[4].value) == ("=1+1", "0001-0000")
    assert {(cell.data_type, cell.number_format) for cell in cells[:5]} == {("s", "@")}


def test_a_row_added_in_excel_is_read(tmp_path):
    path = amended(tmp_path, lambda workbook: workbook.worksheets[0].append(["00009", "農戶009"]))
    assert read_season(path, Job())[0].entries[-1] == Entry("00009", "農戶009")


@pytest.mark.parametrize(
    ("cell", "value", "code"),
    [("B1", 3, "roster-newer"), ("B1", "x", "roster-damaged"), ("A2", "|{|", "roster-damaged")],
)
def test_a_newer_or_damaged_roster_is_refused(tmp_path, cell, value, code):
    path = amended(
        tmp_path, lambda workbook: workbook[workbook_format.SHEET].__setitem__(cell, value)
    )
    with pytest.raises(Refusal, match=r"amended\.xlsx") as refusal:
        read_season(path, Job())
    assert codes(refusal.value.messages) == [code]


@pytest.mark.parametrize(
    ("lines", "level", "premium", "guarantee"),
    [
        (
            ["鄉鎮|保障程度|保費|保障收入", "東河鄉|90%|1,682|180000", "合計||1682|"],
            0.9,
            1682,
            180_000,
        ),
        (["鄉鎮|保障程度(%)|費率(%)|基準收入", "東河鄉|90|2.5|200000"], 0.9, 4500, 180_000),
        (["鄉鎮|保障額度(萬元)|每公頃保費(元)", "東河鄉|50|9000"], 500_000, 9000, 500_000),
        (["鄉鎮|保障金額|費率", "東河鄉|500000|3%"], 500_000, 15_000, 500_000),
        (["鄉鎮|級別|保費(元/0.1公頃)", "東河鄉|90|168"], 0.9, 1680, None),
        (["單位：元/分", "鄉鎮|級別|保費", "東河鄉|90|1000"], 0.9, 10_310, None),
        (["單位：千元", "鄉鎮|級別|每公頃保費", "東河鄉|90%|1.5"], 0.9, 1500, None),
        (["保費表", "鄉鎮|90%|80%", "東河鄉|1682|-"], 0.9, 1682, None),
        (["鄉鎮|投保級別|", "|90%|80%", "東河鄉|1682|-"], 0.9, 1682, None),
        (["鄉鎮|級別|保費", "||元/分", "東河鄉|90|1000"], 0.9, 10_310, None),
        (["每分地保費表", "鄉鎮|90%", "東河鄉|1000"], 0.9, 10_310, None),
        (["保費 單位：元/甲", "鄉鎮|50萬", "東河鄉|9699"], 500_000, 10_000, 500_000),
    ],
)
def test_layouts_of_the_premium_table(lines, level, premium, guarantee):
    (rate,), *_ = rates_for(Season(), grids(*lines))
    assert (rate.region, rate.level) == ("東河鄉", level)
    assert (rate.premium, rate.insured) == (premium, guarantee)


@pytest.mark.parametrize(
    ("lines", "told"),
    [
        (["鄉鎮|級別|保費", "東河鄉|90%|1682", "東河鄉|80%|一千"], "C3"),
        (["鄉鎮|級別|保費", "東河鄉|90%|1682", "東河鄉|90%|1700"], "two different"),
        (["鄉鎮|級別|保費(公斤)", "東河鄉|90%|1682"], "does not suit"),
        (["鄉鎮|級別|保費|保障收入", "東河鄉|90%|1682|18"], "check their units"),
        (["鄉鎮|保障金額|費率", "東河鄉|500000|3"], "percentage"),
        (["鄉鎮|90%|80%", "東河鄉|3.2|1.5"], "no premium table"),
        (["農民自付額", "鄉鎮|90%|80%", "東河鄉|673|300"], "no premium table"),
        (["農民自付保費", "鄉鎮|90%|80%", "東河鄉|673|300"], "no premium table"),
        (["鄉鎮|2023|2024", "東河鄉|9000|9100"], "no premium table"),
        (["鄉鎮|112|113", "東河鄉|9000|9100"], "no premium table"),
        (["姓名|地號|鄉鎮|級別|保費", "農戶001|1|東河鄉|90%|841"], "no premium table"),
    ],
)
def test_a_doubtful_premium_table_is_refused(lines, told):
    with pytest.raises(Refusal, match=told):
        rates_for(Season(), grids(*lines))


def test_a_season_is_converted_and_chosen_by_year():
    table = grids(
        "年度|鄉鎮|產量(公噸/公頃)|價格(元/台斤)", "112|旗山區|25|9", "113|旗山區|30|6", "|合計|55|"
    )
    outcomes, source, _ = results_in(table, Source(year=2024))
    assert (outcomes, source.year) == ((Outcome("旗山區", "30000", "10"),), 2024)
    with pytest.raises(Refusal, match="2023, 2024"):
        results_in(table, Source())
    with pytest.raises(Refusal, match="A2"):
        results_in(grids("年度|鄉鎮|產量|價格", "去年|旗山區|9000|1"), Source(year=2024))


def test_the_whole_harvest_is_never_taken_for_the_yield():
    both = grids("鄉鎮|收穫面積|收量|每公頃收量", "旗山區|10|300000|30000")
    assert results_in(both, Source())[0] == (Outcome("旗山區", "30000"),)
    with pytest.raises(Refusal, match="whole harvest"):
        results_in(grids("鄉鎮|收穫面積|產量(公噸)", "旗山區|10|300"), Source())


def test_a_real_survey_file_gives_the_season(shared):
    (path,) = (shared / "data/taiwan/cabbage-yields").glob("*100*")
    outcomes, *_ = results_in(read_grids([path], Job()), Source(year=2011))
    assert Outcome("宜蘭縣", "64427") in outcomes


def test_a_trial_table_does_not_pass_for_announced_unsaid():
    assert "trial-as-announced" in codes(
        rates_for(Season(), grids("保費試算", "鄉鎮|90%", "東河鄉|900"))[2]
    )
