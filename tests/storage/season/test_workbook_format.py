import json
from dataclasses import replace
from datetime import date
from decimal import Decimal as D
from pathlib import Path

import pytest
from openpyxl import load_workbook

from cropins_gui.codec import to_plain
from cropins_gui.i18n import display
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.policies.programme import Programme, presets
from cropins_gui.policies.questions import questions
from cropins_gui.policies.season import Season, Source, with_entries
from cropins_gui.policies.season_rows import Entry, Odds, Outcome, RateRow
from cropins_gui.storage.season.workbook_format import (
    SHEET,
    is_roster_file,
    read_season,
    read_season_snapshot,
)
from tests.storage.season.format_2 import season_bytes

FIXTURES = Path(__file__).parents[1] / "fixtures"
VERSION_1 = FIXTURES / "roster-version-1.xlsx"


@pytest.fixture
def reopened(tmp_path):
    """A function that saves a season, or takes a file, lets Excel edit it, and opens it."""

    def reopen(season, edit=None):
        path = tmp_path / "season.xlsx"
        saved = season.read_bytes() if isinstance(season, Path) else season_bytes(season, Job())
        path.write_bytes(saved)
        if edit:
            workbook = load_workbook(path)
            edit(workbook)
            workbook.save(path)
        return read_season(path, Job())

    return reopen


def rewritten(change):
    """An edit of the terms in a file of version 1."""

    def edit(workbook):
        cell = workbook[SHEET]["A2"]
        plain = json.loads(cell.value[1:-1])
        change(plain)
        cell.value = f"|{json.dumps(plain)}|"

    return edit


@pytest.mark.parametrize("language", ["en", "zh-TW"])
def test_a_season_comes_back_whole(reopened, settled_season, entry, language):
    display.language = language
    own = (("序號", "01"), ("電話(手機)", "0900-000-001"))
    entries = (
        entry(1, area="3分", conditions="有機、產銷履歷", applicant="007", origin="a.csv, 2"),
        entry(2, name="=1+1", note="<b>_x0041_", level="90%", area="0.50", own=own),
        entry(3, share="60%", relief="900", paid="是", account="0012", payee="戶", bank="700"),
        entry(4, co_owned="是", plot_area="2分"),
        Entry(name="合計", area="錯"),
        Entry(note="-"),
    )
    # More rates than one Excel cell holds.
    rates = [
        RateRow(f"鄉{n}", "90%", str(n), "9000", odds=Odds(2024, 0.1, 5.5)) for n in range(300)
    ]
    season = replace(
        settled_season,
        programme=presets()["rice-enhanced"],
        rates=(*rates, RateRow("錯", "高")),
        rates_source=Source("trial", "a.csv", date(2024, 1, 2), "copula", "水稻", 2024, "二期作"),
        own_columns=("電話(手機)", "空的", "序號"),
        confirmed=("county_share=0%",),
    )
    season = with_entries(season, entries)
    assert reopened(season) == (season, [])


def test_an_empty_season_comes_back(reopened):
    assert reopened(Season()) == (Season(), [])


@pytest.mark.parametrize("name", ["", "-libreoffice.ods", "-libreoffice.xls", "-libreoffice.xlsx"])
def test_version_1_opens_whole_and_pays_as_it_did(accounts_of, reopened, name):
    path = FIXTURES / f"roster-version-1{name or '.xlsx'}"
    season, messages = read_season(path, Job())
    assert (is_roster_file(path), messages) == (True, [])
    assert [(e.number, e.lot) for e in season.entries] == [
        (f"0000{n}", f"000{n}-0000") for n in (1, 2, 3)
    ]
    assert (season.crop, season.year, season.programme) == ("香蕉", 2024, presets()["banana"])
    assert season.outcomes == (Outcome("旗山區", "35000", "10"), Outcome("高樹鄉", "9000", "10"))
    settlement = accounts_of(season).settlement
    assert (settlement.premium, settlement.indemnity) == (96_275, 350_000)
    # It did not record which crop its results were for.
    assert "results-unconfirmed" in [q.message.code for q in questions(season, claims=True)]
    assert reopened(season) == (season, [])


def test_version_2_opens_whole_and_pays_as_it_did(accounts_of, reopened):
    season, messages = read_season(FIXTURES / "roster-version-2.xlsx", Job())
    assert (messages, questions(season, claims=True)) == ([], [])
    assert (season.association, season.subject) == (
        "測試農會",
        Source(crop="水稻", year=2024, crop_season="二期作"),
    )
    assert season.rates_source == Source("announced", "rates.csv", date(2024, 7, 1), year=2024)
    assert (season.results_source.kind, season.programme.county_share) == ("typed", D("0.1"))
    first, second = season.entries
    assert (first.account, first.paid, first.own) == ("0012-01", "是", (("電話", "0900"),))
    assert (second.share, second.co_owned, second.plot_area) == ("60%", "是", "2.4")
    # 26.86 × 600 kg × 1.2 ha, whole and at 60%: the price of 2024, which the file itself holds.
    claims = accounts_of(season).settlement.claims
    assert [(c.policy.shares.farmer, c.indemnity) for c in claims] == [(1920, 19_339), (0, 11_604)]
    assert reopened(season) == (season, [])


def test_version_1_keeps_a_trial_its_cap_and_edited_rules(reopened, accounts_of):
    def change(plain):
        plain["terms"].update(method="copula", synthetic=True, cap=100_000.0)
        plain["terms"]["programme"]["county_share"] = "0.3"

    season, _ = reopened(VERSION_1, rewritten(change))
    assert (season.rates_source.kind, season.terms.method) == ("synthetic", "copula")
    assert (season.programme.county_share, accounts_of(season).settlement.indemnity) == (
        D("0.3"),
        150_000,
    )
    assert "county_share" not in season.programme.provisional


@pytest.mark.parametrize(("name", "crop"), [("高麗菜保險 115", "甘藍"), ("本會方案", "")])
def test_the_crop_of_version_1_follows_from_its_programme_where_it_can(reopened, name, crop):
    edit = rewritten(lambda plain: plain["terms"]["programme"].update(name=name))
    assert reopened(VERSION_1, edit)[0].crop == crop


def test_version_1_loses_the_caution_about_a_repealed_limit(reopened):
    saved = to_plain(replace(presets()["sugar-apple"], crop=""))
    saved["rules"][0]["caution"] = "農業保險法第 10 條自 2026 年起將中央補助限於 60%，…"
    edit = rewritten(lambda plain: plain["terms"].update(programme=saved, cap=None))
    assert reopened(VERSION_1, edit)[0].programme == presets()["sugar-apple"]


def test_version_1_without_terms_and_its_recovery_copy(reopened):
    season, _ = reopened(VERSION_1, rewritten(lambda plain: plain.update(terms=None)))
    assert (len(season.entries), season.rates, season.programme) == (3, (), Programme())
    rest = {"entries": [], "outcomes": [], "year": None, "terms": None}
    copy = json.dumps({"rows": [["1", "農戶001", *[""] * 9]], "rest": rest}).encode()
    assert read_season_snapshot(copy).entries == (Entry("1", "農戶001"),)


def test_columns_typed_beside_the_roster_follow_their_rows(reopened, settled_season):
    def edit(workbook):
        sheet = workbook.worksheets[0]
        header = next(row[0].row for row in sheet.iter_rows() if row[0].value == "Policy number")
        sheet.cell(header, 20, "電話")
        sheet.cell(header + 1, 20, "0900")
        sheet.cell(header + 2, 22, "下週再來")

    season, _ = reopened(settled_season, edit)
    assert [dict(e.own) for e in season.entries] == [{"電話": "0900"}, {"column V": "下週再來"}, {}]
    assert reopened(season) == (season, [])


def test_a_copy_of_the_roster_sheet_pays_nobody_twice(reopened, settled_season):
    def edit(workbook):
        workbook.move_sheet(workbook.copy_worksheet(workbook.worksheets[0]), -5)
        workbook.create_sheet("記事").append(["三月結帳"])

    season, messages = reopened(settled_season, edit)
    assert (season, [m.code for m in messages]) == (settled_season, ["sheet-not-counted"])


@pytest.mark.parametrize("text", ["|[]|", "|{}|", '|{"sheet": "a", "year": "x"}|'])
def test_a_damaged_season_is_refused(reopened, settled_season, text):
    with pytest.raises(Refusal, match="is damaged"):
        reopened(settled_season, lambda workbook: workbook[SHEET].__setitem__("A2", text))
