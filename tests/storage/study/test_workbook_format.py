"""The workbook: what it shows, that it reopens, and that a failed save loses nothing."""

import errno
import json
import os
import zipfile
from dataclasses import astuple
from itertools import product
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cropins_gui.files import write_atomically
from cropins_gui.importing.study.interpret import interpret
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.setting_keys import KEYS, plain_settings, with_settings
from cropins_gui.sheets.formats.as_displayed import STUDY_SHEET
from cropins_gui.sheets.grid import Grid
from cropins_gui.storage.study import workbook_format as saved
from cropins_gui.storage.study.opening import open_files
from cropins_gui.study import Study, compute

FIXTURES = Path(__file__).parents[1] / "fixtures"
WORK = [
    "--set=seed=7",
    "--set=cap=90000",
    '--set=overrides=[{"region": "甲鄉", "yield_family": "normal", "copula": "frank"}]',
    '--set=edits=[{"variable": "yield", "name": "乙鄉", "year": 2010, "value": 4321}]',
    "--set=left_out_years=2002",
]


@pytest.fixture
def study_file(run, data_file, tmp_path):
    path = tmp_path / "study.xlsx"
    status, answer = run("price", data_file(), *WORK, "--out", path)
    assert status == 0
    return path, answer


def codes(answer):
    return {message["code"] for message in answer["messages"]}


def texts(sheet):
    return [cell for row in sheet.values for cell in row if isinstance(cell, str)]


def test_reopening_gives_the_same_figures_without_the_source(run, study_file):
    path, before = study_file
    path.with_name("data.csv").unlink()
    _, after = run("price", path)
    assert (after["rows"], after["fits"]) == (before["rows"], before["fits"])
    assert "workbook-edited" not in codes(after)


def as_far_as(restored, saved):
    """`restored` without the keys, at any depth, that were added after `saved` was written."""
    if isinstance(saved, dict):
        return {key: as_far_as(restored[key], value) for key, value in saved.items()}
    if isinstance(saved, list):
        return [as_far_as(*pair) for pair in zip(restored, saved, strict=True)]
    return restored


def test_format_version_1_opens_whole(run):
    expected = json.loads((FIXTURES / "study-v1.json").read_text(encoding="utf-8"))
    study = open_files([FIXTURES / "study-v1.xlsx"], Study(), Job()).study
    restored = json.loads(json.dumps(plain_settings(study)))
    assert as_far_as(restored, expected["settings"]) == expected["settings"]
    _, answer = run("price", FIXTURES / "study-v1.xlsx")
    # The historical rates of its fixed sums were saved without the first five years.
    for row, rate in zip(answer["rows"], expected["pure_rates"], strict=True):
        assert row["method"] == "historical" or row["pure_rate"] == pytest.approx(rate, abs=5e-5)


def test_a_released_credibility_study_keeps_its_method_and_gives_both_figures(run):
    _, answer = run("price", FIXTURES / "study-v1-credibility.xlsx")
    assert {own["method"] for own in answer["rows"] + answer["differences"]} == {"credibility"}
    assert [round(own["saved_premium"]) for own in answer["differences"]] == [19471, 19053]
    for row, pair in zip(answer["rows"], answer["differences"], strict=True):
        assert pair["premium"] == pytest.approx(row["premium"])
    told = [
        (own["method"], own["region"])
        for own in answer["cautions"]
        if own["code"] == "figures-differ"
    ]
    assert told == [(row["method"], row["region"]) for row in answer["rows"]]


def test_format_version_2_opens_whole():
    expected = json.loads((FIXTURES / "study-v2.json").read_text(encoding="utf-8"))
    opened = open_files([FIXTURES / "study-v2.xlsx"], Study(), Job())
    study, results = opened.study, compute(opened.study)
    restored = json.loads(json.dumps(plain_settings(study)))
    assert as_far_as(restored, expected["settings"]) == expected["settings"]
    assert "workbook-edited" not in [message.code for message in opened.messages]
    # A struck row stays out, and a storm that was corrected stays so.
    history = results.imported.history
    assert {name: list(own.values) for name, own in history.yields.items()} == expected["yields"]
    assert [storm.loss for storm in history.storms] == expected["storm_losses"]
    assert [list(astuple(own)) for own in study.saved.figures] == expected["figures"]
    assert {own.method for own in results.figures} == {"recommended", "historical", "typhoon"}
    # The recommended rate may improve from one release to the next, and then says so.
    assert {pair.saved.method for pair in results.differences} <= {"recommended", "typhoon"}


def test_format_version_3_opens_whole_with_no_detector(monkeypatch):
    expected = json.loads((FIXTURES / "study-v3.json").read_text(encoding="utf-8"))
    study = open_files([FIXTURES / "study-v3.xlsx"], Study(), Job()).study
    restored = json.loads(json.dumps(plain_settings(study)))
    assert as_far_as(restored, expected["settings"]) == expected["settings"]
    monkeypatch.delattr("cropins_gui.sheets.detect.find_blocks")
    history = interpret(study.grids, study.reading, Job()).history
    for region, typed in expected["catties_a_fen"].items():
        yields = [value * 0.6 / 0.0969917 for value in typed]
        assert list(history.yields[region].values) == pytest.approx(yields)
    prices = [value / 0.6 for value in expected["dollars_a_catty"]]
    assert list(history.prices["all"].values) == pytest.approx(prices)
    (station,) = history.weather.values()
    assert [storm.gust for storm in station.storms] == expected["gusts"]


def test_the_summary_names_the_crop_market_and_months(run, write, tmp_path):
    years = range(2011, 2021)
    yields = "".join(f"|{year},甲鄉,香蕉,{20_000 + year % 7 * 900}" for year in years)
    prices = "".join(
        f"|{year}/{month}/15,{market},{20 + year % 5 + month}"
        for year, month, market in product(years, range(1, 13), ("台北一", "台北二"))
    )
    files = write({"a.csv": f"年度,地區,作物,單位產量{yields}", "b.csv": f"日期,市場,價格{prices}"})
    out = tmp_path / "out.xlsx"
    run("price", *files, "--set=market=台北一", "--set=price_months=2,9", "--out", out)
    told = " ".join(texts(openpyxl.load_workbook(out)["Summary"]))
    assert "Crop: 香蕉. Markets: 台北一. Prices are the mean of months 2 to 9." in told


def rewrite(path, sheet, cell, value):
    workbook = openpyxl.load_workbook(path)
    workbook[sheet][cell] = value
    workbook.save(path)


@pytest.mark.parametrize(
    ("cell", "value", "code"), [("B1", 99, "newer-format"), ("B4", "AAAA", "study-damaged")]
)
def test_a_newer_or_damaged_study_is_refused(run, study_file, cell, value, code):
    rewrite(study_file[0], STUDY_SHEET, cell, value)
    status, answer = run("price", study_file[0])
    assert (status, codes(answer)) == (2, {code})


def test_an_edit_in_excel_is_not_passed_over_in_silence(run, study_file):
    path, before = study_file
    rewrite(path, "All rates", "C6", 1234)
    _, after = run("price", path)
    assert "workbook-edited" in codes(after)
    assert after["rows"] == before["rows"]


def test_an_export_in_a_folder_of_data_does_not_replace_the_data(run, study_file):
    _, answer = run("price", study_file[0].parent)
    assert "study-skipped" in codes(answer)
    assert answer["seed"] == 2021


def test_the_workbook_is_ready_to_print_and_holds_the_figures(study_file):
    path, answer = study_file
    workbook = openpyxl.load_workbook(path)
    shown = [sheet for sheet in workbook if sheet.sheet_state == "visible"]
    assert {"Summary", "All rates", "Settings", "Messages"} <= {sheet.title for sheet in shown}
    for sheet in shown:
        assert (int(sheet.page_setup.paperSize), sheet.page_setup.fitToHeight) == (9, 0)
        assert "Trial figures" in sheet["A2"].value
    rates = workbook["All rates"]
    header = [cell.value for cell in rates[4]]
    assert (rates.freeze_panes, rates.print_title_rows) == ("B5", "$4:$4")
    cell = rates.cell(11, header.index("Pure rate") + 1)
    assert cell.value == pytest.approx(answer["rows"][6]["pure_rate"])
    assert cell.number_format == "0.00%"
    assert workbook["Methods side by side"]._charts
    assert "random seed 7" in " ".join(texts(workbook["Summary"]))
    assert any(4321 in row for sheet in shown for row in sheet.values)


def test_no_loss_on_record_is_never_shown_as_a_price_of_zero(run, data_file, tmp_path):
    run("price", data_file(), "--set=coverage=0.1", "--out", tmp_path / "x.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "x.xlsx")["Premium (Historical method)"]
    assert texts(sheet).count("No loss yet") == 6
    assert 0 not in [cell for row in sheet.values for cell in row]


def test_users_text_stays_text(run, data_file, tmp_path):
    names, path = ["=1+1", "<b>", "@SUM(A1)"], tmp_path / "x.xlsx"
    run("price", data_file(names), "--out", path)
    with zipfile.ZipFile(path) as archive:
        sheets = [archive.read(name) for name in archive.namelist() if "worksheets/sh" in name]
    assert not any(b"<f>" in sheet for sheet in sheets)
    assert set(names) <= set(texts(openpyxl.load_workbook(path)["All rates"]))
    assert {row["region"] for row in run("price", path)[1]["rows"]} == set(names)


def test_a_roster_never_enters_the_workbook(run, data_file, tmp_path):
    roster = tmp_path / "roster.csv"
    roster.write_text(
        "保單號碼,姓名,鄉鎮,地段,地號,面積,保障程度\n1,農戶001,甲鄉,東段,0012,0.5,90%",
        encoding="utf-8",
    )
    _, answer = run("price", data_file(), roster, "--out", tmp_path / "x.xlsx")
    assert "roster-not-data" in codes(answer)
    study = open_files([tmp_path / "x.xlsx"], Study(), Job()).study
    assert [grid.file for grid in study.grids] == ["data.csv"]


CELLS = st.none() | st.text() | st.floats(allow_nan=False, allow_infinity=False)


@given(st.lists(st.lists(CELLS, max_size=4).map(tuple), max_size=4).map(tuple), st.text())
def test_any_cells_and_text_survive_the_hidden_sheet(rows, crop):
    study = with_settings(Study((Grid("a.csv", "表", rows),)), {"crop": crop})
    back = saved.study_from_rows(saved.packed_rows(study, Job()), "x", Job())
    assert (back.grids[0].rows, back.reading.crop) == (rows, crop)


def test_no_two_settings_share_a_key():
    assert len(KEYS) == len(set(KEYS))


@pytest.mark.parametrize(
    ("step", "number", "code"),
    [
        ("fsync", errno.ENOSPC, "disk-full"),
        ("replace", errno.EACCES, "file-locked"),
        ("replace", errno.EROFS, "file-locked"),
        ("replace", errno.EINVAL, "not-saved"),
    ],
)
def test_a_failed_save_leaves_the_old_file_whole(tmp_path, monkeypatch, step, number, code):
    path = tmp_path / "old.xlsx"
    path.write_bytes(b"old")

    def fail(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(*((os, "fsync") if step == "fsync" else (Path, "replace")), fail)
    with pytest.raises(Refusal) as refusal:
        write_atomically(path, b"new")
    assert refusal.value.messages[0].code == code
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (b"old", [path])


def test_a_read_only_file_is_not_replaced(tmp_path):
    path = tmp_path / "old.xlsx"
    path.write_bytes(b"old")
    path.chmod(0o444)
    with pytest.raises(Refusal, match="read-only"):
        write_atomically(path, b"new")
    assert path.read_bytes() == b"old"


def test_a_lock_that_lasts_a_moment_does_not_stop_a_save(tmp_path, monkeypatch):
    refusals, swap = [PermissionError(errno.EACCES, "in use")] * 2, Path.replace

    def scanned(self, target):
        if refusals:
            raise refusals.pop()
        return swap(self, target)

    monkeypatch.setattr(Path, "replace", scanned)
    write_atomically(tmp_path / "out.xlsx", b"new")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("out.xlsx", b"new")]
