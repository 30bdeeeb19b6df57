"""The workbook writer. tests/fixtures/workbooks.py also checks each workbook here for damage."""

import io
import math
from decimal import Decimal
from zipfile import ZipFile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook
from python_calamine import CalamineWorkbook

from cropins_gui.jobs import Job
from cropins_gui.reporting.model import PRICE, Axis, Chart, Column, Curve, Fields, Section, Table
from cropins_gui.reporting.writers.workbook import build_workbook, finish_workbook, workbook_bytes

COLUMNS = [Column("Account"), Column("Paid", PRICE)]
LIST = Table("List", COLUMNS, [["0012", Decimal("1.5")], ["=1+1", 2]])


def written(*sections, banner=""):
    return load_workbook(io.BytesIO(workbook_bytes(sections, banner)))


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(
            st.text("a <>&\"'\n\r\t=_x0農\U00020000\ue000", min_size=1),
            st.floats(-1e300, 1e300),
        ),
        min_size=1,
    )
)
def test_another_library_reads_back_every_letter_and_digit(rows):
    data = workbook_bytes([Section("List", [Table("List", COLUMNS, rows)])])
    read = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0).to_python()
    assert [tuple(row) for row in read[2:]] == rows


def test_sheet_names_follow_excels_rules():
    titles = ["a/b:c*[d]?", "x" * 40, "X" * 40, "History", "'quoted'", ""]
    names = written(*(Section(title, [LIST]) for title in titles)).sheetnames
    assert names == ["a b c d", "x" * 31, "X" * 26 + " 2", "History 2", "quoted", "Sheet"]


def test_what_excel_cannot_hold_is_made_safe():
    rows = [["a\x00\x1b", math.nan], ["\U00020000" * 20_000, -math.inf], ["_x000D_", None]]
    titles = ["a b", "\U00020000" * 30, "\U00020000" * 31, "it's", "\x01", ""]
    workbook = written(*(Section(title, [Table(title, COLUMNS, rows)]) for title in titles))
    assert list(workbook["a b"].values)[2:4] == [
        ("a\ufffd\ufffd", None),
        ("\U00020000" * 16_383, None),
    ]


@pytest.mark.parametrize(("sentences", "frozen"), [(0, "B3"), (9, "B12"), (10, None)])
def test_a_header_far_down_is_not_frozen(sentences, frozen):
    assert written(Section("List", [*["Said."] * sentences, LIST])).active.freeze_panes == frozen


def test_a_list_repeats_its_heading_and_ends_with_lines_to_sign():
    section = Section("List", ["Trial.", LIST], "甲農會 114", ("承辦人", "主任"))
    sheet = written(section, banner="Personal").active
    assert [row[0] for row in sheet.values][:6] == [
        *("List", "Personal", "甲農會 114", "Trial.", "Account", "0012")
    ]
    assert (sheet.print_title_rows, sheet["A6"].number_format) == ("$1:$5", "@")
    assert sheet.oddFooter.center.text.endswith("Page &P of &N")
    assert sheet.cell(sheet.max_row, 1).value.replace("＿", "").split() == ["承辦人", "主任"]


def test_receipts_share_a_sheet_until_excel_allows_no_more_page_breaks():
    receipts = [Section("Receipt", [f"No. {n}"], same_sheet=n > 0) for n in range(1030)]
    first, second = written(*receipts)
    assert (first.max_row, second.max_row, second["A2"].value) == (2052, 8, "No. 1026")
    assert [page.id for page in second.row_breaks.brk] == [2, 4, 6]
    assert first.print_title_rows is None


def test_a_cell_put_beside_a_table_is_written_and_listed():
    draft = build_workbook([Section("List", [LIST])], "", Job())
    draft.sheets[0].put(3, 5, "note")
    draft.sheets[0].put(9, 1, 7.0)
    sheet = load_workbook(io.BytesIO(finish_workbook(draft, {})))["List"]
    stored = [(c.row, c.column, c.value) for row in sheet for c in row if c.value is not None]
    assert stored == [
        (row, column, value)
        for row, values in enumerate(draft.sheets[0].values(), start=1)
        for column, value in enumerate(values, start=1)
        if value is not None
    ]
    assert (sheet["E3"].value, sheet["A9"].value, sheet["B3"].value) == ("note", 7, 1.5)


def test_a_waterfall_stands_its_steps_on_unseen_bars():
    curves = [
        Curve("Total", [0, 3], [5, -1], "bars"),
        Curve("Step", [1, 2], [7, -1], "bars", base=[5, 7]),
    ]
    chart = Chart("Bridge", Axis("", categories="abcd"), Axis("Rate"), curves)
    workbook = written(Section("Bridge", [chart]))
    drawn = workbook["Bridge"]._charts[0]
    heights = [
        [cell.value for (cell,) in workbook["cropins-charts"][series.val.numRef.f.split("!")[1]]]
        for series in drawn.series
    ]
    assert heights == [[0, 5, 0, 0], [5, 0, 0, 0], [0, 0, 0, -1], [0, 2, 7, 0], [0, 0, -1, 0]]
    assert (drawn.grouping, drawn.series[0].graphicalProperties.noFill) == ("stacked", True)
    assert [entry.idx for entry in drawn.legend.legendEntry] == [0, 2, 4]


SHEET, BOOK = "xl/worksheets/sheet1.xml", "xl/workbook.xml"


@pytest.mark.parametrize(
    ("part", "sound", "damaged", "fault"),
    [
        (SHEET, "<pane ", "<other ", "do not match the panes"),
        (SHEET, "<mergeCells>", '<mergeCells><mergeCell ref="B1:B2"/>', "overlaps"),
        (SHEET, "<v>1.5", "<v>nan", "not finite"),
        (SHEET, "0012", "\x01", "not XML"),
        (SHEET, "0012", "0" * 32_768, "too long"),
        (SHEET, 'r="B3"', 'r="A3"', "out of order"),
        (BOOK, 'name="List"', 'name="a:b"', "sheet name"),
        (BOOK, "'List'!", "'Gone'!", "defined name"),
    ],
    ids=lambda value: value[:20],
)
def test_the_check_finds_damage(faults_of, part, sound, damaged, fault):
    changed = io.BytesIO()
    data = workbook_bytes([Section("List", [LIST])])
    with ZipFile(io.BytesIO(data)) as source, ZipFile(changed, "w") as target:
        for name in source.namelist():
            text = source.read(name).decode()
            target.writestr(name, text.replace(sound, damaged) if name == part else text)
    assert fault in " ".join(faults_of(changed.getvalue()))


def test_receipts_on_one_sheet_print_at_a_fixed_scale_since_fitting_ignores_page_breaks():
    form = Fields([[("Number", "=A1"), ("Name", "農戶001")]])
    receipt = Section("Receipt", [form, LIST], same_sheet=True, copies=("收執聯", "存根聯"))
    (sheet,) = written(receipt, receipt, receipt).worksheets
    assert len(sheet.row_breaks.brk) == 2
    assert not sheet.sheet_properties.pageSetUpPr.fitToPage
    assert 60 <= sheet.page_setup.scale <= 100
    texts = [cell.value for cell in sheet["A"]]
    assert texts.count("Receipt  存根聯") == 3
    assert texts.count("Number: =A1    Name: 農戶001") == 6
