"""Unsaved work is asked about, source files are protected, and a crash loses nothing."""

import shutil

import openpyxl
import pytest

from cropins_gui import api
from cropins_gui.reporting.study import json_records


@pytest.fixture
def edited(window, settle, data_file):
    window.open_paths([data_file()])
    settle()
    window.session.edit(safety=0.3, overrides=[{"region": "甲鄉", "copula": "frank"}])
    settle()
    return window


def test_export_is_what_the_window_shows_and_counts_as_saved(edited, settle, answers, tmp_path):
    answers.append(tmp_path / "out")
    edited.frame.named_actions["export"].trigger()
    settle()
    read = api.price(tmp_path / "out.xlsx")["rows"]
    for row in read:
        if row["method"] != edited.session.method:  # The window finds no interval for these.
            row.update(rate_low=None, rate_high=None)
    assert read == json_records.price(edited.session.current)["rows"]
    assert edited.close()
    assert not answers.asked


def test_the_premiums_method_is_work_but_those_beside_it_are_not(window, settle, data_file):
    window.open_paths([data_file()])
    settle()
    window.session.edit(methods=("recommended", "historical"), intervals=False)
    assert not window.workspace.document.unsaved
    window.session.choose(method="historical")
    assert window.workspace.document.unsaved


def test_cancel_keeps_the_window_and_the_work(edited, settle, answers):
    answers.extend(["Cancel", "Cancel"])
    assert not edited.close()
    edited.open_example("sugar-apple-paper")
    settle()
    assert (len(answers.asked), edited.isVisible()) == (2, True)
    assert edited.session.study.loadings.safety == 0.3


def test_closing_saves_first_when_asked_to(edited, settle, answers, tmp_path, qtbot):
    answers.extend(["Save", tmp_path / "kept.xlsx"])
    edited.close()
    qtbot.waitUntil(edited.isHidden, timeout=60_000)
    row = api.price(tmp_path / "kept.xlsx")["rows"][0]
    assert row["gross_rate"] == pytest.approx(row["pure_rate"] * 1.3 / 0.9)


def test_a_failed_save_does_not_close_the_window(edited, settle, answers, tmp_path):
    answers.extend(["Save", tmp_path / "absent" / "kept.xlsx"])
    edited.close()
    settle()
    assert edited.isVisible()
    assert edited.frame.message_bar.messages[0].code == "not-saved"
    assert edited.workspace.document.unsaved


def test_a_source_file_is_not_replaced_unasked(window, settle, answers, data_file):
    source = data_file(name="source.xlsx")
    before = source.read_bytes()
    window.open_paths([source])
    settle()
    answers.extend([source, "Keep the file"])
    window.perform("save")
    settle()
    assert "source.xlsx is one of the files" in answers.asked[0]
    assert source.read_bytes() == before


def test_work_is_offered_back_after_a_crash(edited, settle, answers):
    before, recovery = json_records.price(edited.session.current), edited.workspace.recovery
    recovery.keep()
    settle()
    crashed = recovery.folder.with_name("crashed")
    shutil.copytree(recovery.folder, crashed, ignore=shutil.ignore_patterns("lock"))
    answers.extend(["Don't save", "Recover"])
    edited.perform("close")
    settle()
    assert not edited.session.current.priced
    edited.offer_recovery()
    settle()
    assert json_records.price(edited.session.current) == before
    assert edited.workspace.document.unsaved
    assert not crashed.exists()


@pytest.fixture
def recovered(edited, settle, answers, tmp_path):
    """A saved study with a sheet of the user's own, edited, lost in a crash and recovered."""
    path, recovery = tmp_path / "kept.xlsx", edited.workspace.recovery
    edited.workspace.document.save_to(path)
    settle()
    workbook = openpyxl.load_workbook(path)
    workbook.create_sheet("我的筆記")["A1"] = "自己的"
    workbook.save(path)
    edited.open_paths([path])
    settle()
    edited.session.edit(safety=0.25)
    settle()
    recovery.keep()
    settle()
    crashed = recovery.folder.with_name("crashed")
    shutil.copytree(recovery.folder, crashed, ignore=shutil.ignore_patterns("lock"))
    answers.extend(["Don't save", "Recover"])
    edited.perform("close")
    settle()

    def recover():
        edited.offer_recovery()
        settle()
        edited.workspace.document.save_to(path)
        settle()

    return path, recover


def test_recovered_work_keeps_the_users_own_sheets_in_its_file(recovered):
    path, recover = recovered
    recover()
    assert openpyxl.load_workbook(path)["我的筆記"]["A1"].value == "自己的"
    row = api.price(path)["rows"][0]
    assert row["gross_rate"] == pytest.approx(row["pure_rate"] * 1.25 / 0.9)


def test_recovered_work_is_not_saved_over_a_colleagues_later_changes(recovered, edited):
    path, recover = recovered
    api.price(path, safety=0.05, out=path.with_name("theirs.xlsx"))
    theirs = path.with_name("theirs.xlsx").replace(path).read_bytes()
    recover()
    assert edited.frame.message_bar.messages[0].code == "file-changed"
    assert path.read_bytes() == theirs
