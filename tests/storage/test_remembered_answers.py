"""What the window keeps of the clerk's answers, and when it uses them again."""

import pytest

from cropins_gui.importing.season.roster import roster_in
from cropins_gui.importing.season.roster_columns import roster_tables
from cropins_gui.jobs import Job
from cropins_gui.sheets.corrections import Correction
from cropins_gui.storage.remembered_answers import answers_path, forget, recall, remember

HEADER = "姓名,鄉鎮,地段,地號,核算數,狀態"
ROW = "農戶001,旗山區,甲段,1,5"
KEY = "a.csv||A1"
AREA = Correction(KEY, 4, "area"), Correction(KEY, 4, unit="fen")


@pytest.fixture
def answer(grids):
    def give(text, *corrections):
        (grid,) = grids(text)
        (table,) = roster_tables(grid, corrections)
        return remember([(grid, table.layout)], corrections), grid, table.layout

    return give


@pytest.fixture
def entries(grids):
    def read(text):
        sheets = grids({"next.csv": text})
        return roster_in(sheets, Job(), corrections=recall(sheets, True)[0])[0].entries

    return read


def test_an_answer_follows_its_headers_to_another_row_of_another_file(answer, entries, grids):
    _, grid, layout = answer(f"{HEADER}|{ROW},承保", *AREA)
    assert entries(f"名冊||{HEADER.replace('核算', '核 算')}|{ROW},")[0].area == "5 分"
    assert entries(f"{HEADER},電話|{ROW},")[0].area == ""
    assert recall(grids(f"{HEADER}|{ROW}"), of_season=False) == ([], [])
    assert forget(grid, layout) == []
    assert entries(f"{HEADER}|{ROW},")[0].area == ""


@pytest.mark.parametrize("text", [f"單位：甲|{HEADER}|{ROW},", f"{HEADER}|{ROW},|註：面積以甲計"])
def test_a_unit_that_the_new_file_states_goes_before_the_remembered_one(answer, entries, text):
    answer(f"{HEADER}|{ROW},承保", *AREA)
    assert entries(text)[0].area == "5 甲"


def test_words_add_up_over_files_and_single_rows_are_not_kept(answer, entries):
    def means(word):
        return Correction(KEY, 5, word=word, meaning="counts")

    answer(f"{HEADER}|{ROW},已建檔", *AREA, means("已建檔"), Correction(KEY, row=2, use=False))
    answer(f"{HEADER}|{ROW},已上傳", *AREA, means("已上傳"))
    read = entries("|".join([HEADER, *(f"{ROW},{word}" for word in ("已建檔", "已上傳", "新的"))]))
    assert [bool(entry.doubt) for entry in read] == [False, False, True]


def test_a_file_that_was_passed_over_does_not_take_every_file_like_it_along(answer):
    answer(f"{HEADER}|{ROW},承保", *AREA, Correction(KEY, use=False))
    assert not answers_path().exists()


@pytest.mark.parametrize("damage", [b"", b"[]", b'{"version": 1, "answers": [7]}', b"\xff"])
def test_a_damaged_file_costs_only_its_answers(answer, entries, damage):
    answers_path().write_bytes(damage)
    assert entries(f"{HEADER}|{ROW},")[0].area == ""
    answer(f"{HEADER}|{ROW},承保", *AREA)
    assert entries(f"{HEADER}|{ROW},")[0].area == "5 分"


def test_an_answer_that_cannot_be_kept_says_so(answer):
    answers_path().mkdir()
    (message,), *_ = answer(f"{HEADER}|{ROW},承保", *AREA)
    assert message.code == "answer-not-kept"
