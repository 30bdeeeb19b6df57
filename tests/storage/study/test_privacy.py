"""A saved study holds its tables, and nobody who was typed around them."""

import json
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cropins_gui.importing.study.interpret import interpret
from cropins_gui.importing.study.options import Reading
from cropins_gui.importing.study.saved_grids import grids_to_save
from cropins_gui.jobs import Job
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.grid import Grid
from cropins_gui.storage.study.opening import open_files
from cropins_gui.storage.study.workbook_format import study_from_rows, study_rows
from cropins_gui.study import Study

PRIVATE = ("農戶", "某", "Farmer", "X000000000", "0900", "900000000", "example.org")
HEADER, FIRST, SECOND = "年度,鄉鎮,單位產量", "106,甲鄉,9000", "107,甲鄉,9100"
TABLE = f"{HEADER}|{FIRST}|{SECOND}"
AROUND = {
    "a list under": f"{TABLE}||姓名,鄉鎮,身分證字號|農戶001,甲鄉,X000000000",
    "a list above": f"姓名,鄉鎮,面積|農戶001,甲鄉,0.5||{TABLE}",
    "a list with no key": f"{TABLE}|姓名,電話|農戶001,0900-000-000|Farmer Two,0900000000",
    "no header": f"{TABLE}|農戶001,X000000000,0900000000|1,農戶002,0.5|,農戶003,0.7",
    "a lone name": f"{HEADER}|{FIRST}|農戶001|{SECOND}|Farmer Two",
    "a name as a figure": f"{TABLE}|108,甲鄉,農戶001|109,X000000000,5|110,甲鄉,0900000000",
    "a list beside": f"{HEADER},,姓名,電話|{FIRST},,農戶001,0900000000|{SECOND},,農戶002,900000000",
    "loose beside": f"{HEADER}|{FIRST},0900000000,農戶001|{SECOND},X000000000",
    "beside the header": f"{HEADER},農戶001|{FIRST},X000000000|{SECOND},a@example.org",
    "remarks": f"{HEADER},備註|{FIRST},農戶001|{SECOND},農戶001",
    "a surveyor": f"調查員,{HEADER}|Farmer One,{FIRST}|Farmer One,{SECOND}",
    "a title": f"香蕉產量 製表:農戶001(X000000000)|{TABLE}",
    "inside a title": f"台東縣陳某某香蕉產量|{TABLE}",
    "farmers for regions": f"{TABLE}||農民,108年,109年|農戶001,9000,9100|農戶002,8000,8100",
    "long names": f"{HEADER},組|{FIRST},高某某某|{SECOND},潘某某某|{FIRST},高某某某"
    f"|{SECOND},潘某某某",
    "a year and no figure": f"{TABLE}|108,農戶001,",
    "one word throughout": f"{HEADER},其他|{FIRST},農戶001|{SECOND},農戶001",
    "a footnote": f"{TABLE}|單位:公斤/公頃 承辦人:農戶001 電話:0900-000-000",
    "between tables": f"{HEADER}|{FIRST}||農戶001 X000000000||{HEADER}|{SECOND}",
    "a table a year": "106年|鄉鎮,單位產量|甲鄉,9000|農戶001,0900000000"
    "||107年|鄉鎮,單位產量|甲鄉,9100|農戶002,X000000000",
}


def reopened(grids, reading):
    rows = json.loads(json.dumps(study_rows(Study(tuple(grids), reading), Job())))
    return study_from_rows(rows, "recovered", Job()).grids


def figures(grids, **choices):
    history = interpret(grids, Reading(**choices), Job()).history
    return history.yields, history.prices, history.areas, history.storms, history.synthetic


@pytest.mark.parametrize("name", AROUND)
def test_nobody_travels_with_a_study(read, name):
    found = read(AROUND[name])
    assert found.yields == {"甲鄉": {2017: 9000, 2018: 9100}}
    kept = reopened(found.grids, Reading())
    stored = repr([grid.rows for grid in kept]) + " ".join(str(m.text) for m in found.messages)
    assert [text for text in PRIVATE if text in stored] == []
    assert figures(kept) == figures(found.grids)


def test_nor_with_its_workbook(run, data_file, tmp_path):
    path, out = data_file(), tmp_path / "out.xlsx"
    with path.open("a", encoding="utf-8") as file:
        file.write("\n農戶001,X000000000,0900000000\n\n姓名,鄉鎮\n農戶002,甲鄉\n")
    _, before = run("price", path, "--out", out)
    cells = [list(sheet.values) for sheet in openpyxl.load_workbook(out)]
    cells += [grid.rows for grid in open_files([out], Study(), Job()).study.grids]
    assert [text for text in ("農戶0", "X000000000", "0900000000") if text in repr(cells)] == []
    assert run("price", out)[1]["rows"] == before["rows"]


def test_a_kept_table_can_still_be_read_in_other_ways(read):
    found = read(
        {
            "a.csv": "產量調查 製表:農戶001|單位:公噸/公頃"
            "|年度,鄉鎮,作物,期作,單位產量,複查值,組別"
            "|106,甲鄉,水稻,一期,7,7.5,North|106,甲鄉,水稻,二期,5,5.5,North"
            "|106,甲鄉,高粱,一期,3,3.5,South|106,甲鄉,高粱,二期,2,2.5,South",
            "b.csv": "日期,市場,價格|"
            + "|".join(f"106/{m},台北一,{m}|106/{m},台中市,{2 * m}" for m in range(1, 13)),
        },
        crop="水稻",
        season="一期",
        market="台北一",
    )
    kept = reopened(found.grids, found.imported.reading)
    roles = (Correction("a.csv||A3", 5, "yield"), Correction("a.csv||A3", 6, "region"))
    roles += (Correction("a.csv||A3", 1, "ignored"),)
    yields, prices, *_ = figures(
        kept, crop="高粱", season="二期", market="台中市", price_months=(3, 5), corrections=roles
    )
    assert (yields["South"].values, prices["台中市"].values) == ((2500,), (8,))


STRAYS = st.sampled_from(["農戶001", "Farmer Two", "X000000000", "0900-000-000"])


@given(st.lists(st.tuples(st.integers(0, 11), st.integers(0, 6), STRAYS), max_size=8))
def test_strays_anywhere_outside_the_table_are_dropped(strays):
    rows = [[None] * 7 for _ in range(12)]
    rows[2][:3] = HEADER.split(",")
    for at in range(3, 8):
        rows[at][:3] = [2010.0 + at, "甲鄉", 9000.0 + at]
    for row, column, text in strays:
        rows[row][column] = rows[row][column] or text
    grids = [Grid("a.xlsx", "", tuple(map(tuple, rows)))]
    kept = grids_to_save(grids, Reading(), Job())
    assert [text for text in PRIVATE if text in repr([grid.rows for grid in kept])] == []
    assert figures(kept) == figures(grids)


def test_no_message_names_a_sheet_that_is_called_after_somebody(read):
    (table,) = read(TABLE).grids
    notes = [replace(table, sheet=name, rows=(("note",),)) for name in ("陳某某", "高雄市")]
    said = [str(m.text) for m in interpret([table, *notes], Reading(), Job()).messages]
    assert any(text.endswith("a.csv, ?, a.csv, 高雄市.") for text in said)
