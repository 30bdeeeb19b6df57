"""A season's file from the window: nothing that a clerk, or the next one, has done is lost."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from openpyxl import Workbook, load_workbook
from openpyxl.styles import Font

from cropins_gui.jobs import Job
from cropins_gui.policies.ledger import drafts
from cropins_gui.policies.ledger.postings import Stamp
from cropins_gui.policies.programme import presets
from cropins_gui.storage.locks import Lock, lock_path
from cropins_gui.storage.season.season_file import SeasonFile
from cropins_gui.storage.season.workbook_format import read_season, read_season_snapshot
from cropins_gui.ui.preferences import seasons_folder

FIXTURES = Path(__file__).parents[2] / "storage" / "fixtures"
OLD_RICE = Path(__file__).with_name("recovery-copy-1.1.0.json")
HEADER = "保單號碼,姓名,鄉鎮,地段,地號,面積(公頃),投保級別"


@pytest.fixture
def saved(tmp_path, banana_season):
    def write(name="114.cropins", **changes):
        path = tmp_path / "share" / name
        path.parent.mkdir(exist_ok=True)
        SeasonFile.create(path, replace(banana_season, **changes), Stamp.now()).close()
        return path

    return write


def seasons():
    return sorted(path.stem for path in seasons_folder().glob("*.cropins"))


def type_area(clerk, text):
    clerk.point(clerk.turn_to("roster").table, 0, "area")
    clerk.type(f"{text}\n")


def test_a_new_season_is_a_file_named_for_what_it_is(clerk):
    clerk.click("Take applications")
    assert seasons() == ["新投保期"]
    clerk.keys("Ctrl+W")
    assert seasons() == [], "a season in which nothing was done is not kept"
    for name in ("rice-basic", "rice-enhanced"):
        clerk.click("Take applications")
        clerk.choose(clerk.view.programme, presets()[name])
        clerk.choose(clerk.view.year, 2025)
        clerk.choose(clerk.view.crop_season, "一期作")
        assert clerk.on_disk().season == clerk.season
        clerk.keys("Ctrl+W")
    names = (presets()[name].name for name in ("rice-basic", "rice-enhanced"))
    assert seasons() == sorted(f"114年一期作 {name}" for name in names)


def test_practice_is_kept_apart_from_the_associations_books(clerk):
    clerk.click("A rice season")
    type_area(clerk, "2")
    practice = clerk.document.path
    clerk.keys("Ctrl+0")
    clerk.click("Take applications")
    assert (clerk.season.entries, practice.exists(), seasons()) == ((), True, ["新投保期"])


def test_the_second_clerk_reads_follows_and_changes_nothing(clerk, saved):
    path = saved()
    with SeasonFile.open(path) as first:
        clerk.window.open_paths([path])
        clerk.settle()
        assert "has had 114.cropins open since" in clerk.view.marks.text()
        assert "read-only" in clerk.window.windowTitle()
        type_area(clerk, "2")
        assert (clerk.told[0], clerk.on_disk().season.entries[0].area) == (
            "season-read-only",
            "0.5",
        )
        clerk.keys("Ctrl+K")
        assert clerk.on_disk().postings == {}
        first.post(drafts.receipt_for_all(first.book), Stamp.now())
        clerk.document.follow_writer()
        page = clerk.turn_to("ledger").premiums
        assert clerk.column(page.table, "=status") == ["Paid in full"] * 2
        assert not page.postings.void.isEnabled()
    clerk.drop(path)
    assert clerk.document.writable


def test_a_season_in_a_folder_that_cannot_be_written_to_is_read(clerk, saved, monkeypatch):
    def refuse(*_):
        raise PermissionError

    path = saved()
    monkeypatch.setattr(Lock, "take", refuse)
    clerk.drop(path)
    assert (len(clerk.rows), clerk.document.writable) == (2, False)
    assert "cannot be written to" in clerk.view.marks.text()


def test_a_stale_lock_is_taken_over_and_closing_lets_go(clerk, saved):
    path = saved()
    lock_path(path).write_text(json.dumps({"user": "a", "computer": "ELSEWHERE", "since": "x"}))
    clerk.drop(path, answers=["Take it over"])
    clerk.drop(path)  # Its own lock is no obstacle to opening it again.
    assert not clerk.document.held
    clerk.keys("Ctrl+W")
    assert not lock_path(path).exists()


def test_with_the_share_away_no_receipt_prints_and_work_goes_on_when_it_is_back(clerk, saved):
    path = saved()
    clerk.drop(path)
    away = path.parent.with_name("away")
    try:
        path.parent.rename(away)
    except PermissionError:
        pytest.skip("this system moves no folder that holds an open file")
    type_area(clerk, "2")
    assert (clerk.told[0], clerk.season.entries[0].area) == ("season-unreachable", "0.5")
    clerk.keys("Ctrl+K")
    assert (clerk.told[0], clerk.document.book.postings) == ("season-unreachable", {})
    away.rename(path.parent)
    type_area(clerk, "2")
    assert clerk.on_disk().season.entries[0].area == "2"


def test_restoring_names_the_postings_lost_and_uses_no_number_twice(clerk, saved):
    clerk.drop(saved())
    clerk.point(clerk.turn_to("roster").table, 0, "name")
    clerk.keys("Ctrl+K")
    clerk.previewed()
    for answer, postings in (("Keep the season as it is", 1), ("Restore the backup", 0)):
        clerk.answers += [0, answer]
        clerk.window.frame.named_actions["backups"].trigger()
        clerk.settle()
        assert len(clerk.document.book.postings) == postings
    assert all(text in clerk.answers.asked[0] for text in ("No. 1", "農戶001", "will be lost"))
    assert clerk.told[:2] == ["postings-lost", "season-restored"]
    clerk.click("Receive all", "Post and print")
    assert list(clerk.on_disk().postings) == [2]


def test_a_damaged_season_leads_to_its_backups(clerk, saved):
    path = saved()
    path.write_bytes(path.read_bytes()[:5000])
    clerk.drop(path, answers=["Restore a backup…", 0, "Restore the backup"])
    assert [entry.name for entry in clerk.season.entries] == ["農戶001", "農戶002"]


@pytest.mark.parametrize("version", [1, 2])
def test_an_earlier_releases_workbook_goes_on_in_a_new_file_beside_it(clerk, tmp_path, version):
    old = Path(shutil.copy(FIXTURES / f"roster-version-{version}.xlsx", tmp_path))
    before, season = old.read_bytes(), read_season(old, Job())[0]
    clerk.drop(old)
    # The bar shows one line. Format 1 has no paid marks, so its claims now wait.
    shown = clerk.window.frame.message_bar.messages[0]
    assert shown.code == ("earlier-totals" if version == 1 else "nothing-posted-yet")
    assert (clerk.document.path, "season-migrated" in clerk.told) == (
        old.with_suffix(".cropins"),
        True,
    )
    assert [entry.lot for entry in clerk.season.entries] == [entry.lot for entry in season.entries]
    clerk.keys("Ctrl+W")
    clerk.drop(old)
    assert (clerk.told[0], len(list(tmp_path.glob("*.cropins")))) == ("season-moved-on", 1)
    clerk.pick(clerk.turn_to("roster").more, "Export to edit", old)
    assert (clerk.told[0], old.read_bytes()) == ("target-is-season", before)


def test_the_old_rule_for_enhanced_rice_is_pointed_out_and_corrected(clerk):
    clerk.begin(read_season_snapshot(OLD_RICE.read_bytes()), "claims")
    assert "NT$0 as saved, and to NT$5,174 once corrected" in clerk.view.marks.text()
    clerk.click("Correct the rule")
    assert (clerk.on_disk().summary.claim_due, clerk.view.marks.isVisible()) == (5174, False)


def test_an_earlier_releases_recovery_copy_becomes_a_season(clerk):
    left = clerk.window.workspace.recovery.folder.with_name("crashed")
    left.mkdir(parents=True)
    shutil.copy(OLD_RICE, left / "roster")
    clerk.answers.append("Recover")
    clerk.window.offer_recovery()
    clerk.settle()
    assert (clerk.told[0], left.exists(), len(seasons())) == ("season-started", False, 1)
    assert clerk.on_disk().season.entries[0].name == "農戶001"


def test_another_desks_season_comes_in_as_an_import(clerk, saved, entry):
    first, second = saved(), saved("b.cropins", entries=(entry(2, township="高樹鄉"), entry(3)))
    clerk.drop(first, second)
    assert (clerk.told[0], clerk.document.is_open) == ("several-seasons", False)
    clerk.drop(first)
    clerk.keys("Ctrl+I", [saved("c.cropins", year=2024)])
    assert (clerk.told[0], clerk.form) == ("several-seasons", None)
    clerk.keys("Ctrl+I", [second])
    assert "new: 1." in clerk.form.sentence.text()
    clerk.click("Import the new rows")
    assert [entry.name for entry in clerk.on_disk().season.entries] == [
        "農戶001",
        "農戶002",
        "農戶003",
    ]


def test_the_roster_is_exported_edited_and_its_differences_shown_first(clerk, saved, tmp_path):
    from cropins_gui.ui.season.table import ListingTable

    clerk.drop(saved())
    path = tmp_path / "edit.xlsx"
    clerk.pick(clerk.turn_to("roster").more, "Export to edit", path)
    workbook = load_workbook(path)
    (row,) = (row for row in workbook.active if "農戶002" in [cell.value for cell in row])
    next(cell for cell in row if cell.value == "0.5").value = "0.8"
    workbook.save(path)
    for answer, area in (("Cancel", "0.5"), ("Import, with", "0.8")):
        clerk.click("Import…", [path])
        table = clerk.form.findChild(ListingTable)
        assert [clerk.column(table, f"={n}") for n in (1, 4, 5)] == [["農戶002"], ["0.5"], ["0.8"]]
        clerk.click(answer)
        assert [entry.area for entry in clerk.on_disk().season.entries] == ["0.5", area]


def test_another_roster_can_start_a_season_of_its_own(clerk, saved, csv):
    path = saved()
    clerk.drop(path)
    clerk.drop(csv(HEADER, "9,農戶009,旗山區,段,9,1,50萬"))
    clerk.click("Start a new season")
    assert [entry.name for entry in clerk.season.entries] == ["農戶009"]
    assert len(SeasonFile.open(path, write=False).book.entries) == 2
    clerk.drop(path)
    rice = csv("114年水稻投保清冊", HEADER, "8,農戶008,旗山區,段,8,1,")
    clerk.drop(rice, answers=["Start a new season"])
    assert (clerk.season.crop, [entry.name for entry in clerk.rows]) == ("水稻", ["農戶008"])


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
    workbook.active.append(
        ["保單號碼", "姓名", "鄉鎮", "地段", "地號", "投保面積", "投保級別", "繳費"]
    )
    for n in (1, 2):
        workbook.active.append(
            [f"A{n}", f"農戶00{n}", "旗山區", "甲段", f"{n}", n / 2, 500_000, "是"]
        )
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
