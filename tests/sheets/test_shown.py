"""What a spreadsheet shows against what it stores, in each kind of file.

shown.xls and shown.ods are the workbook of `marked`, as LibreOffice saves it.
"""

import io
import re
import tracemalloc
import zipfile
from pathlib import Path

import pytest
from openpyxl import Workbook
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from cropins_gui.jobs import Job
from cropins_gui.sheets.altered_dates import dotted_months, two_digit_years
from cropins_gui.sheets.formats.as_displayed import shown_number
from cropins_gui.sheets.formats.text import decode
from cropins_gui.sheets.grid import Marks
from cropins_gui.sheets.reader import read_files

HERE = Path(__file__).parent
TABLE = (("年度", "鄉鎮", "單位產量"), (106, "台東市", 9000), (107, "台東市", 9100))


def saved(workbook):
    buffer = io.BytesIO()
    workbook.save(buffer)
    return buffer.getvalue()


def marked():
    workbook = Workbook()
    sheet = workbook.active
    amended = CellRichText(TextBlock(InlineFont(strike=True), "old"), "new")
    sheet.append(list("abcde"))
    sheet.append([5, 0.9, 120003, 12, "x"])
    sheet.append([2.25, 0.025, 7, 8, "y"])
    sheet.append([1, 2, 3, 4, "z"])
    sheet.append([6, 7, "#N/A", 9, amended])
    sheet.append([None, 1, 1, 1, "w"])
    pictures = ('0.0"分"', '0.0"分"', "0%", "0.0%", "0000\\-0000", "0000", '#,##0"元"')
    for cell, picture in zip(("A2", "A3", "B2", "B3", "C2", "D2", "D3"), pictures, strict=True):
        sheet[cell].number_format = picture
    sheet["B4"].font = sheet["E4"].font = Font(strike=True)
    sheet.row_dimensions[3].hidden = sheet.column_dimensions["D"].hidden = True
    sheet.merge_cells("A5:A6")
    workbook.create_sheet("old").append(["k"])
    workbook["old"].sheet_state = "hidden"
    return saved(workbook)


def without_addresses(data):
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(copy, "w") as target:
        for part in source.namelist():
            target.writestr(part, re.sub(rb' r="(?:[A-Z]?[1-5]|6)"', b"", source.read(part)))
    return copy.getvalue()


@pytest.fixture
def grids(write):
    return lambda data: read_files(write({"a.xls": data}), Job())


@pytest.mark.parametrize("kind", ["xlsx", "no addresses", "xls", "ods"])
def test_every_workbook_shows_the_same(grids, kind):
    made = {"xlsx": marked, "no addresses": lambda: without_addresses(marked())}
    (shown, old), _ = grids(made.get(kind, (HERE / f"shown.{kind}").read_bytes)())
    assert shown.rows[1:3] == (
        ("5分", "90%", "0012-0003", "0012", "x"),
        ("2.25分", "2.5%", 7, 8, "y"),
    )
    assert (shown.rows[4][2], shown.rows[5][0]) == ("#N/A", 6)
    assert shown.marks == Marks(False, (2,), (3,), ((3, 1), (3, 4), (4, 4)), (((4, 0), (5, 0)),))
    assert old.marks.hidden


def test_a_web_page_hides_and_strikes(grids):
    (grid,), _ = grids(
        b"<html><style>.xl65 {text-decoration: line-through;}</style><table>"
        b"<tr><td>a</td><td style='display:none'>b</td></tr>"
        b"<tr style='DISPLAY: none'><td>1</td><td>2</td></tr>"
        b"<tr><td class=xl65>3</td><td>4</td></tr><tr><td>5</td><td><del>6</del>7</td></tr></table>"
    )
    assert grid.marks == Marks(False, (1,), (1,), ((2, 0), (3, 1)))


def test_excel_2003_xml_hides_and_strikes(grids):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    number = '<Cell{}><Data ss:Type="Number">{}</Data></Cell>'.format
    (grid,), _ = grids(
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}"><Styles>'
        '<Style ss:ID="x"><Font ss:StrikeThrough="1"/></Style>'
        '<Style ss:ID="u"><NumberFormat ss:Format="0&quot;甲&quot;"/></Style></Styles>'
        '<Worksheet><Table><Column ss:Index="2" ss:Hidden="1"/>'
        "<Row>{}{}</Row><Row ss:Index='3' ss:Hidden='1'>{}</Row></Table>".format(
            number(' ss:StyleID="u"', 1.5), number(' ss:StyleID="x"', 2), number("", 3)
        )
        + "<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions>"
        "</Worksheet></Workbook>"
    )
    assert grid.rows == (("1.5甲", 2), (), (3,))
    assert grid.marks == Marks(True, (2,), (1,), ((0, 1),))


@pytest.mark.parametrize(
    ("value", "picture", "shown"),
    [
        (1.256, '#,##0.0\\ "甲";[Red]\\-0.0', "1.256甲"),
        (30.0, "General\\元\\/\\台\\斤", "30元/台斤"),
        (7.0, '0_ "kg/ha"', "7kg/ha"),
        (50.0, '0"萬"', "50萬"),
        (500_000.0, '0"."0,"萬"', 500_000),
        (500_000.0, '0!.0,"萬元"', 500_000),
        (45_120.0, '#,##0,"千元"', "45.12千元"),
        (45_120.0, "#,##0,", pytest.approx(45.12)),
        (0.07, "0.00%", "7%"),
        (12.0, '"A"0000', "A0012"),
        (123456.0, "000", "123456"),
        (1080115.0, "000\\/00\\/00", "108/01/15"),
        (12.5, "0000", 12.5),
        (9000.0, '"NT$"#,##0.00', 9000),
        (9000.0, '_-* #,##0_-;\\-* #,##0_-;_-* "-"_-;_-@_-', 9000),
        (9000.0, "0.00E+00", 9000),
        (108.0, '0"年"', 108),
    ],
)
def test_a_number_format_adds_its_meaning_and_rounds_nothing(value, picture, shown):
    assert shown_number(value, picture) == shown


@pytest.mark.parametrize("cell", ["XFD1048576", "A900000", "ZZ1", "IV65536"])
def test_a_stray_cell_is_named_and_costs_nothing(grids, cell):
    workbook = Workbook()
    for row in TABLE:
        workbook.active.append(row)
    workbook.active[cell] = "#REF!" if cell == "A900000" else 1
    data = (HERE / "stray.xls").read_bytes() if cell == "IV65536" else saved(workbook)
    tracemalloc.start()
    (grid,), (message,) = grids(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert grid.rows == TABLE
    assert (message.code, cell in str(message.text), peak < 5e6) == ("stray-cells", True, True)


def test_an_xls_file_with_a_password_is_not_called_damaged(write):
    data = bytearray((HERE / "shown.xls").read_bytes())
    start = data.index(b"\x09\x08\x10\x00")  # The workbook's first record, of 20 bytes.
    data[start + 20 : start + 22] = b"\x2f\x00"
    _, messages = read_files(write({"a.xls": bytes(data)}), Job())
    assert [message.code for message in messages] == ["file-password"]


def test_a_table_far_below_its_title_is_no_stray(read):
    found = read("產量" + "|" * 3_000 + "年度,鄉鎮,單位產量|106,台東市,9000")
    assert (found.yields, found.problems) == ({"台東市": {2017: 9000}}, set())


@pytest.mark.parametrize(
    ("pair", "letter"),
    # The first and last of each range, from the Windows code page 950 table.
    {
        "FA40": 0xE000,
        "FEFE": 0xE310,
        "8E40": 0xE311,
        "A0FE": 0xEEB7,
        "8140": 0xEEB8,
        "8DFE": 0xF6B0,
        "C6A1": 0xF6B1,
        "C8FE": 0xF848,
    }.items(),
)
def test_user_defined_letters_read_as_on_windows(pair, letter):
    data = "鄉鎮,農戶".encode("cp950") + bytes.fromhex(pair) + ",旗山區".encode("cp950")
    assert decode(data, "a.csv") == f"鄉鎮,農戶{chr(letter)},旗山區"


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        ([99.1, 99.09], "99/10"),
        (["2019.1", "2019.01", "2019.11"], "2019/10"),
        (["108.1", "108.2", "108.10", "108.11"], "108/1"),
        (["108.1", "108.2", "108.11"], ""),
        ([108.1, 108.2, 108.11], ""),
        ([108.1, 108.01, 108.2], ""),
    ],
)
def test_the_column_tells_january_from_october(cells, first):
    assert dotted_months(cells)[cells[0]] == first


@pytest.mark.parametrize(
    ("others", "stated", "read"),
    [
        (["101/3/2"], 0, "98-03-02"),
        ([], 2009, "98-03-02"),
        ([], 1998, None),
        (["2000-03-02", "101/3/2"], 0, None),
    ],
)
def test_a_two_digit_year_is_taiwans_only_on_evidence(others, stated, read):
    assert two_digit_years(["1998-03-02", *others], stated).get("1998-03-02") == read
