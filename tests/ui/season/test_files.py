"""A season's file from the window: nothing that a clerk, or the next one, has done is lost."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from openpyxl import Workbook, load_workbook
from openpyxl.styles import Font

from cropins_gui.jobs import Job
from cropins_gui.policies.programme import presets
from cropins_gui.policies.season_rows import Outcome, RateRow
from cropins_gui.storage.locks import lock_path
from cropins_gui.storage.open_file import KeptFile
from cropins_gui.storage.season.workbook_format import read_season, season_bytes

VERSION_1 = Path(__file__).parents[2] / "storage" / "fixtures" / "roster-version-1.xlsx"


def read(path):
    return read_season(path, Job())[0]


@pytest.fixture
def saved(tmp_path, banana_season):
    def write(name="114.xlsx", **changes):
        path = tmp_path / "share" / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(season_bytes(replace(banana_season, **changes), Job()))
        return path

    return write


def add_row(clerk, row):
    clerk.document.change(replace(clerk.season, entries=(*clerk.season.entries, row)))


def test_the_second_clerk_reads_or_works_on_a_copy(clerk, saved, entry):
    path = saved()
    before, first = path.read_bytes(), KeptFile(path)
    first.claim()
    clerk.drop(path, answers=["Open read-only"])
    assert "has had 114.xlsx open since" in clerk.answers.asked[0]
    assert "read-only" in clerk.window.windowTitle()
    assert "only under another name" in clerk.view.marks.text()
    add_row(clerk, entry(3))
    clerk.keys("Ctrl+S", path)
    assert (clerk.told[0], clerk.document.unsaved) == ("file-in-use", True)
    clerk.drop(path, answers=["Don't save", "Work on a copy", path.with_name("copy.xlsx")])
    assert (clerk.document.path.name, clerk.document.held) == ("copy.xlsx", "")
    assert (path.read_bytes(), read(clerk.document.path)) == (before, read(path))
    first.release()


def test_opening_the_same_file_again_shows_what_was_just_saved(clerk, saved, entry):
    path = saved()
    clerk.drop(path)
    add_row(clerk, entry(3))
    clerk.drop(path, answers=["Save"])
    add_row(clerk, entry(4))
    clerk.keys("Ctrl+S")
    assert len(read(path).entries) == 4


def test_a_stale_lock_is_taken_over_and_closing_lets_go(clerk, saved):
    path = saved()
    lock_path(path).write_text(json.dumps({"user": "a", "computer": "ELSEWHERE", "since": "x"}))
    clerk.drop(path, answers=["Take it over"])
    clerk.drop(path)  # Its own lock is no obstacle to opening it again.
    assert not clerk.document.held
    clerk.keys("Ctrl+W")
    assert list(path.parent.iterdir()) == [path]


def test_work_outlives_an_unseen_change_and_a_vanished_share(clerk, saved, entry, tmp_path):
    path = saved()
    clerk.drop(path)
    add_row(clerk, entry(3))
    theirs = saved(entries=(entry(9),)).read_bytes()
    clerk.keys("Ctrl+S")
    assert (clerk.told[0], path.read_bytes()) == ("file-changed", theirs)
    shutil.rmtree(path.parent, ignore_errors=True)
    clerk.keys("Ctrl+S")
    assert clerk.document.unsaved
    clerk.keys("Ctrl+Shift+S", tmp_path / "own.xlsx")
    assert len(read(tmp_path / "own.xlsx").entries) == 3


def test_a_second_save_waits_for_the_first_and_a_backup_comes_back(clerk, saved, entry):
    path, finished = saved(), []
    clerk.drop(path)
    for number, target in ((3, path), (4, path.with_name("b.xlsx")), (5, path.with_name("b.xlsx"))):
        add_row(clerk, entry(number))
        clerk.document.save_to(target, lambda number=number: finished.append(number))
    clerk.settle()
    assert (finished, clerk.document.unsaved) == ([3, 4, 5], False)
    assert [len(read(each).entries) for each in (path, clerk.document.path)] == [3, 5]
    clerk.answers.append(0)
    clerk.window.frame.named_actions["backups"].trigger()
    clerk.settle()
    assert (len(clerk.season.entries), clerk.document.unsaved) == (4, True)


def test_renewing_makes_a_new_file_and_never_replaces_a_season(clerk, saved, entry):
    path = saved(entries=(entry(1, paid="是"),), outcomes=(Outcome("旗山區", "1", "1"),))
    before = path.read_bytes()
    clerk.drop(path)
    clerk.pick(clerk.turn_to("roster").more, "Renew", path)
    assert (clerk.told[0], clerk.season.year) == ("target-is-season", 2025)
    clerk.click("To Excel", path)
    clerk.pick(clerk.tab.more, "Renew", path.with_name("115.xlsx"))
    new = read(path.with_name("115.xlsx"))
    assert (new.year, new.entries, new.rates, new.outcomes) == (2026, (entry(1),), (), ())
    assert (path.read_bytes(), lock_path(path).exists()) == (before, False)


def test_two_seasons_are_joined_on_the_same_terms_and_refused_on_others(clerk, saved, entry):
    first, second = saved(), saved("b.xlsx", entries=(entry(3),))
    clerk.drop(first, saved("c.xlsx", rates=(RateRow("旗山區", "50萬", "1"),)))
    assert (clerk.told[0], clerk.document.is_open) == ("several-seasons", False)
    clerk.drop(first, second)
    assert len(clerk.document.current.enrolment.policies) == 3
    assert (clerk.season.rates, clerk.document.path) == (read(first).rates, None)
    assert clerk.document.unsaved


@pytest.mark.parametrize("version", [1, 2])
def test_what_was_typed_in_excel_survives_the_next_save(clerk, saved, entry, version):
    path = saved()
    workbook = load_workbook(VERSION_1 if version == 1 else path)
    (first,) = (row[0].row for row in workbook.active if row[1].value == "農戶001")
    workbook.active.cell(first, 25, "週三再來")
    workbook.create_sheet("筆記").append(["自己的筆記"])
    workbook.save(path)
    clerk.drop(path)
    clerk.document.change(replace(clerk.season, entries=(entry(9), *clerk.season.entries)))
    clerk.keys("Ctrl+S")
    workbook = load_workbook(path)
    assert workbook["筆記"]["A1"].value == "自己的筆記"
    assert [row[1] for row in workbook.active.values if "週三再來" in row] == ["農戶001"]


def test_a_roster_with_no_crop_is_asked_for_it_once(clerk, saved):
    path = saved(crop="", programme=replace(presets()["banana"], name="自訂", crop=""))
    clerk.drop(path, answers=["甘藍"])
    clerk.keys("Ctrl+S")
    clerk.drop(path)
    assert clerk.season.crop == "甘藍"


def test_a_season_outlives_a_crash_and_a_change_of_language(clerk, banana_season):
    clerk.begin(banana_season, "quote")
    clerk.document.restore(clerk.document.snapshot()(Job()))
    clerk.window.perform("zh-TW")
    clerk.settle()
    assert (clerk.season, clerk.document.unsaved) == (banana_season, True)
    assert clerk.tab.table.listing.count == 2


def as_it_is(sheet):
    pass


def area_in_fen(sheet):
    for cell in sheet["F"][1:]:
        cell.value, cell.number_format = cell.value * 10, '0.0"分"'


def hidden_row(sheet):
    sheet.row_dimensions[3].hidden = True


def struck_row(sheet):
    for cell in sheet[3]:
        cell.font = Font(strike=True)


def error_cell(sheet):
    sheet["E3"] = "#REF!"


def hidden_copy(sheet):
    sheet.parent.copy_worksheet(sheet).sheet_state = "hidden"


# 0.5 ha and 1 ha, each NT$205,500/ha short. 5 and 10 fen are 0.4850 and 0.9699 ha.
@pytest.mark.parametrize(
    ("spoil", "title", "price", "paid", "complete"),
    [
        (as_it_is, "價格單位：元/台斤", 9.3, 308_250, True),
        (as_it_is, "113年香蕉區域產量與價格", 15.5, 0, False),
        (area_in_fen, "", 15.5, 99_668 + 199_314, True),
        (hidden_copy, "", 15.5, 308_250, True),
        (hidden_row, "", 15.5, 102_750, False),
        (struck_row, "", 15.5, 102_750, False),
        (error_cell, "", 15.5, 102_750, False),
    ],
)
def test_awkward_files_pay_what_the_command_line_pays(
    clerk, banana_season, run, csv, rates_file, tmp_path, spoil, title, price, paid, complete
):
    workbook, roster = Workbook(), tmp_path / "roster.xlsx"
    workbook.active.append(["保單號碼", "姓名", "鄉鎮", "地段", "地號", "投保面積", "投保級別"])
    for n in (1, 2):
        workbook.active.append([f"A{n}", f"農戶00{n}", "旗山區", "甲段", f"{n}", n / 2, 500_000])
    spoil(workbook.active)
    workbook.save(roster)
    results = csv(title, "鄉鎮,單位產量,價格", f"旗山區,19000,{price}")
    clerk.begin(replace(banana_season, rates=(), entries=()), "terms")
    clerk.drop(roster, rates_file, results)
    settlement = clerk.document.current.settlement
    assert (settlement.indemnity, settlement.complete) == (paid, complete)
    words = "--rates", rates_file, "--outcome", results, "--year=2025", "--set=programme=banana"
    rows = run("settle", roster, *words)[1].get("rows") or []
    assert [(c.policy.shares.premium, c.indemnity) for c in settlement.claims] == [
        (row["premium"], row["indemnity"]) for row in rows if row["indemnity"] is not None
    ]
