"""A saved study is read by the layouts that it was saved with, whatever the detector now says."""

from dataclasses import astuple, replace

import pytest

from cropins_gui.importing.study import detect_tables
from cropins_gui.importing.study.interpret import interpret
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.sheets import detect
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.headers import Label
from cropins_gui.storage.study.opening import open_files
from cropins_gui.storage.study.workbook_format import packed_rows, study_from_rows, study_rows
from cropins_gui.study import Study

FILES = {
    "a.csv": "單位：台斤/分|年度,鄉鎮,單位產量|106,甲鄉,900|,乙鄉,800|107,甲鄉,910|,乙鄉,810",
    "b.csv": "項目,106年,107年|價格(元/台斤),30,36|交易量,5,6",
}


def history(study):
    return astuple(interpret(study.grids, study.reading, Job()).entered)


def reopened(study):
    return study_from_rows(study_rows(study, Job()), "study.xlsx", Job())


@pytest.fixture
def study(write):
    return open_files(write(FILES), Study(), Job()).study


@pytest.mark.parametrize(
    ("module", "name", "other"),
    [
        (detect, "find_blocks", lambda *_: []),
        (detect, "with_unit", lambda column, *_: column),
        (detect, "read_labels", lambda _, block, *__: dict.fromkeys(block.columns, Label("cpi"))),
        (detect_tables, "read_label", lambda _: Label()),
        (detect_tables, "written_once", lambda _: set()),
    ],
)
def test_a_later_detector_changes_no_figure(study, monkeypatch, module, name, other):
    before, saved = history(study), reopened(study)
    monkeypatch.setattr(module, name, other)
    assert history(study) != before
    assert history(saved) == history(reopened(saved)) == before


def test_a_reopened_study_can_still_be_corrected(study):
    saved = reopened(study)
    reading = replace(saved.reading, corrections=(Correction("a.csv||A2", 2, unit="kg/ha"),))
    imported = interpret(reopened(replace(saved, reading=reading)).grids, reading, Job())
    assert imported.history.yields["乙鄉"].by_year() == {2017: 800, 2018: 810}


def test_layouts_that_do_not_fit_their_sheet_are_damage(study):
    first, _ = reopened(study).grids
    rows = packed_rows(Study((replace(first, rows=first.rows[:2]),)), Job())
    with pytest.raises(Refusal, match="damaged"):
        study_from_rows(rows, "study.xlsx", Job())
