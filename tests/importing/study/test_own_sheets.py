"""The sheets that the program writes are sheets that it reads."""

import io

import pytest
from openpyxl import load_workbook

from cropins_gui import i18n
from cropins_gui.importing.study.options import Edit
from cropins_gui.paths import resource
from cropins_gui.reporting.study.data import data_sections, inspect_records
from cropins_gui.reporting.templates import template_sections
from cropins_gui.reporting.writers.workbook import workbook_bytes
from cropins_gui.sheets.corrections import Correction


@pytest.fixture(params=[("en", "western"), ("zh-TW", "roc")], ids=["en", "zh-TW"])
def language(request, isolated):
    i18n.display.language, i18n.display.calendar = request.param


def filled(storms, rows_by_sheet):
    workbook = load_workbook(io.BytesIO(workbook_bytes(template_sections(storms))))
    for sheet, rows in zip(workbook, rows_by_sheet, strict=True):
        header = next(row[0].row for row in sheet.iter_rows() if row[1].value)
        for down, values in enumerate(rows, start=header + 1):
            for across, value in enumerate(values, start=1):
                sheet.cell(down, across, value)
    buffer = io.BytesIO()
    workbook.save(buffer)
    return {"template.xlsx": buffer.getvalue()}


def test_the_template(read, language):
    assert "no-table" in read(filled(False, [[], []])).codes
    days = [[f"107/{month}/1", None, 50] for month in range(1, 13)]
    for sheets in ([[[107, "甲鄉", 9000, 50]], []], [[[107, "甲鄉", 9000]], days]):
        found = read(filled(False, sheets))
        assert (found.yields, found.prices) == ({"甲鄉": {2018: 9000}}, {"all": {2018: 50}})
        assert found.codes <= {"plain-mean"}


def test_a_total_loss_typed_into_the_template_needs_no_area(read, language):
    found = read(filled(False, [[[106, "甲鄉", 9000, 50], [107, "甲鄉", 0, 60]], []]))
    assert found.yields == {"甲鄉": {2017: 9000, 2018: 0}}


def test_the_storm_template(read, language):
    found = read(filled(True, [[["雲林縣", "105/9/27", 40, 300, 1200, 6000]]]))
    (storm,) = found.history.storms
    assert (storm.wind, storm.rain, storm.loss, storm.full_yield) == (40, 300, 1200, 6000)
    assert not found.codes


@pytest.mark.parametrize("example", ["banana-synthetic.csv", "typhoon-synthetic.csv"])
def test_the_exported_data_reads_back(read, read_paths, language, example):
    path = resource("examples", example)
    first = read_paths([path], left_out_years=tuple(range(1962, 2008)))
    again = read({"a.xlsx": workbook_bytes(data_sections(first.imported)[:1])})
    assert first.history.regions or first.history.storms
    for part in ("regions", "price_of", "areas", "storms"):
        assert getattr(again.history, part) == getattr(first.history, part)


def test_every_change_is_listed(read):
    found = read(
        "年度,地區,成績,價格|105,甲鄉,8,40|106,甲鄉,9,50|106,乙鄉,7,50",
        corrections=(Correction("a.csv||A1", 2, "yield", "t/ha"),),
        edits=(Edit("yield", "甲鄉", 2017, 9500),),
        left_out_years=(2016,),
        left_out_regions=("乙鄉",),
    )
    data, sources, edits = (section.blocks[0] for section in data_sections(found.imported))
    assert data.rows == [[2017, "甲鄉", 9500, 50]]
    assert sources.rows[0][-1] == "A Year; B Region; C Yield (tonne/ha); D Price (NT$/kg, assumed)"
    assert edits.rows == [
        ("Yield (kg/ha)", "甲鄉", 2017, 9000, 9500),
        ("Year left out", "Every region", 2016, "", ""),
        ("Region left out", "乙鄉", "", "", ""),
        ("Column's role", "a.csv, C", "", "", "Yield"),
        ("Unit", "a.csv, C", "", "", "tonne/ha"),
    ]
    records = inspect_records(found.imported)
    assert records["yields"] == [{"region": "甲鄉", "year": 2017, "value": 9500}]
    assert records["prices"] == [{"series": "all", "year": 2017, "value": 50}]
