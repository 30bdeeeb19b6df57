"""What is typed into a saved workbook in Excel is told from an edit, and outlives the next save."""

import io
import re
from datetime import datetime
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.comments import Comment
from openpyxl.styles import Font

from cropins_gui.jobs import Job
from cropins_gui.reporting.model import PRICE, Column, Section, Table
from cropins_gui.reporting.writers.workbook import build_workbook, finish_workbook
from cropins_gui.storage.cell_ownership import read_saved
from cropins_gui.storage.study.opening import open_files
from cropins_gui.storage.user_additions import keep_notes
from cropins_gui.study import Study

ROWS = [["甲鄉", 1.5, 2], ["乙鄉", 3, None], ["丙鄉", 5, 6]]


def save(rows, earlier=None, title="Rates"):
    """The title is row 1 and the header row 2."""
    table = Table(title, [Column("Region"), Column("a", PRICE), Column("b", PRICE)], rows)
    draft = build_workbook([Section(title, [table])], "", Job())
    keep_notes(draft, earlier)
    return finish_workbook(draft, {})


def load(data, **options):
    return openpyxl.load_workbook(io.BytesIO(data), **options)


def in_excel(data, change=None, **cells):
    book, buffer = load(data), io.BytesIO()
    for address, value in cells.items():
        book.worksheets[0][address] = value
    if change:
        change(book)
    book.save(buffer)
    return buffer.getvalue()


def values(data, sheet="Rates"):
    return [[cell for cell in row if cell is not None] for row in load(data)[sheet].values]


@pytest.mark.parametrize(
    ("cells", "edited"),
    [
        ({}, False),
        ({"E4": "a note", "C4": "in a blank", "A9": "below"}, False),
        ({"B3": 2, "C3": 1.5}, True),
        ({"A3": "乙鄉", "A4": "甲鄉"}, True),
        ({"B4": None, "C4": 3}, True),
        ({"B3": 1.50001}, True),
    ],
)
def test_cells_that_only_moved_are_an_edit_and_notes_are_none(cells, edited):
    assert read_saved(in_excel(save(ROWS), **cells)).edited is edited


@settings(max_examples=20)
@given(st.lists(st.tuples(st.text(), st.floats(), st.none() | st.floats(-1e9, 1e9)), max_size=3))
def test_no_untouched_workbook_looks_edited(rows):
    saved = read_saved(save(rows))
    assert saved.marks
    assert not saved.edited


def test_a_note_follows_its_row_through_two_saves():
    noted = in_excel(save(ROWS), E4="問縣府", D5="=B5*2", A9="below")
    moved = [["丁鄉", 0, 0], ["丙鄉", 7, 8], ["甲鄉", 1, 2], ["乙鄉", 4, 4]]
    again = save(moved, save(moved, noted))
    assert values(again)[3:6] == [["丙鄉", 7, 8, "=B4*2"], ["甲鄉", 1, 2], ["乙鄉", 4, 4, "問縣府"]]
    assert load(again)["Rates"]["A9"].value == "below"
    assert not read_saved(again).edited


def test_a_note_whose_row_is_gone_is_listed_with_what_it_stood_beside():
    again = save(ROWS[::2], in_excel(save(ROWS), E4="問縣府"))
    assert values(save(ROWS, again), "Your notes")[1:] == [["Rates", "E4", "乙鄉", "問縣府"]]


def test_a_note_gives_way_to_a_figure_and_a_comment_becomes_a_cell():
    def comment(book):
        book["Rates"]["B3"].comment = Comment("查證中", "")

    again = save([*ROWS[:1], ["乙鄉", 3, 9]], in_excel(save(ROWS[:2]), comment, C4="note"))
    assert values(again)[2:] == [["甲鄉", 1.5, 2, "查證中"], ["乙鄉", 3, 9, "note"]]


def test_an_inserted_row_makes_no_notes_of_the_rows_below_it():
    def insert(book):
        book["Rates"].insert_rows(4)
        book["Rates"]["A4"] = "typed between"

    again = save(ROWS, in_excel(save(ROWS), insert))
    assert values(again) == values(save(ROWS))
    assert [row[-1] for row in values(again, "Your notes")[1:]] == ["typed between"]


def test_a_sheet_of_ones_own_keeps_its_values_formulas_and_looks():
    def add(book):
        sheet = book.create_sheet("我的 & 表")
        sheet["B2"], sheet["C2"], sheet["D2"] = "0012", 4, "=C2*2"
        sheet["E2"], sheet["F2"] = datetime(2026, 3, 2), "=1+1"
        sheet["F2"].data_type = "s"
        sheet["B2"].font = Font(bold=True)
        sheet.merge_cells("B4:C5")
        sheet.column_dimensions["B"].width = 33

    sheet = load(save(ROWS, save(ROWS, in_excel(save(ROWS), add))))["我的 & 表"]
    assert [cell.value for cell in sheet[2][1:]] == [
        "0012",
        4,
        "=C2*2",
        datetime(2026, 3, 2),
        "=1+1",
    ]
    assert (sheet["D2"].data_type, sheet["F2"].data_type, sheet["B2"].font.b) == ("f", "s", True)
    assert (str(sheet.merged_cells), sheet.column_dimensions["B"].width) == ("B4:C5", 33)


def with_result(data, result):
    """As Excel leaves it: openpyxl writes a formula with no result."""
    filled = io.BytesIO()
    with ZipFile(io.BytesIO(data)) as old, ZipFile(filled, "w") as new:
        for name in old.namelist():
            new.writestr(
                name, re.sub(rb"</f><v\s*(/>|></v>)", b"</f><v>%d</v>" % result, old.read(name))
            )
    return filled.getvalue()


@pytest.mark.parametrize(
    ("formula", "kept"),
    [
        ("=SUM($A$1:A2)+COUNT(C:C)", True),
        ("='我的 表'!A1*2", True),
        ('=LEN("Table1[x]")', True),
        ("=SUM(Table1[面積])", False),
        ("=A1*費率", False),
        ("=[1]Sheet1!A1", False),
        ("=Gone!A1", False),
    ],
)
def test_a_formula_that_needs_what_is_not_kept_becomes_its_value_and_is_noted(formula, kept):
    def add(book):
        book.create_sheet("我的 表")["B1"] = formula

    again = save(ROWS, with_result(in_excel(save(ROWS), add), 42))
    book = load(again)
    assert book["我的 表"]["B1"].value == (formula if kept else 42)
    assert ("Your notes" in book.sheetnames) != kept
    if not kept:
        sheet, cell, *_, note = values(again, "Your notes")[1]
        assert (sheet, cell, note.endswith(formula)) == ("我的 表", "B1", True)


def test_a_study_of_the_first_release_passes_as_unedited():
    opened = open_files([Path(__file__).parent / "fixtures" / "study-v1.xlsx"], Study(), Job())
    assert "workbook-edited" not in {message.code for message in opened.messages}


def test_the_command_line_keeps_the_notes_of_the_study_it_replaces(run, data_file, tmp_path):
    words, path = ["price", data_file(), "--method=historical"], tmp_path / "study.xlsx"
    run(*words, "--out", path)
    path.write_bytes(in_excel(path.read_bytes(), lambda book: book["All rates"].cell(6, 30, "問")))
    assert "workbook-edited" not in {m["code"] for m in run("price", path)[1]["messages"]}
    run(*words, "--set=safety=0.2", "--out", path)
    assert openpyxl.load_workbook(path)["All rates"].cell(6, 30).value == "問"
