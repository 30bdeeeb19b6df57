"""What a clerk who lives in Excel tries without being shown, and the questions before a list."""

from dataclasses import replace

import pytest
from PySide6.QtGui import QInputMethodEvent
from PySide6.QtWidgets import QApplication

from cropins_gui.policies.programme import presets
from cropins_gui.policies.season_rows import Outcome, RateRow
from cropins_gui.storage.season.season_file import read_facts


@pytest.fixture
def rice(banana_season, entry):
    return replace(
        banana_season,
        crop="水稻",
        crop_season="二期作",
        programme=presets()["rice-basic"],
        rates=(RateRow("旗山區", premium="900", baseline_yield="6000"),),
        entries=(entry(1, level=""), entry(2, level="", area="x"), entry(3, level="", area="2")),
    )


def test_claims_are_searched_sorted_and_explained(clerk, rice, entry, csv):
    tab = clerk.begin(rice, "claims")
    clerk.point(tab.table, 0, "crop_yield")
    clerk.type("4800\n")
    clerk.keys("Ctrl+P", "Correct it")
    assert "No plot has any cash relief" in clerk.answers.asked[0]
    relief = csv("姓名,鄉鎮,地段,地號,救助金額", f"農戶003,旗山區,{entry(3).section},3,9000")
    clerk.click("Import cash relief", [relief])
    clerk.sort(tab.people, "=indemnity")
    clerk.sort(tab.people, "=indemnity")
    assert [tab.people.rows.shown(row, 7) for row in range(3)] == ["31,000", "10,000", "–"]
    assert tab.people.listing.marked == {1}
    assert tab.people.rows.order == [0, 1, 2], "the model does not sort them a second time"
    clerk.point(tab.people, 0, "=name")
    clerk.keys("Ctrl+C")
    assert QApplication.clipboard().text() == "農戶003\n"
    assert tab.hint.text().startswith("Row 3, 農戶003")
    clerk.keys("Ctrl+F")
    clerk.type("戶003")
    clerk.type("\n")
    assert all(text in tab.hint.text() for text in ("農戶003", "40,000", "9,000"))
    clerk.choose(tab.paper, ("notices", True))
    clerk.keys("Ctrl+P")
    (notice,) = clerk.previewed()
    assert ("31,000" in notice, "農戶001" in notice) == (True, False)
    assert clerk.begin(rice, "claims").people.places == [0, 1, 2], (
        "the search ended with its season"
    )


def test_sorghum_is_settled_on_the_countys_yield(clerk, rice, entry):
    rates = (RateRow("金門縣金沙鎮", "80%", "3000", baseline_yield="2000", target_price="40"),)
    entries = (entry(1, township="金沙鎮", level="80%", paid="是"),)
    season = replace(
        rice, crop="高粱", programme=presets()["sorghum"], rates=rates, entries=entries
    )
    table = clerk.begin(season, "claims").table
    assert table.rows.shown(0, 0) == "金門縣"
    clerk.point(table, 0, "crop_yield")
    clerk.type("1500\n")
    assert clerk.document.current.settlement.indemnity == (1600 - 1500) * 40 / 2


def test_a_missing_year_is_pointed_out_since_it_decides_the_sum(clerk, rice):
    entries = (replace(rice.entries[0], relief="0"),)
    rice = replace(rice, year=None, association="", entries=entries)
    clerk.begin(replace(rice, outcomes=(Outcome("旗山區", "4800"),)), "claims")
    assert "Policy year" in clerk.view.marks.text()
    clerk.keys("Ctrl+P", "Correct it")
    assert "latest amounts" in clerk.answers.asked[0]
    clerk.type("甲農會")
    clerk.keys("Ctrl+5")  # With the name still being typed.
    clerk.keys("Ctrl+P", "Correct it")
    assert clerk.view.year.hasFocus()
    clerk.choose(clerk.view.year, 2024)
    clerk.keys("Ctrl+P")
    page = clerk.previewed()[0]
    assert all(text in page for text in ("甲農會", "9,000"))
    assert not clerk.view.marks.isVisible()


def test_a_selection_is_filled_and_cleared_and_no_paste_slips_a_column(clerk, banana_season):
    table = clerk.begin(banana_season, "roster").table
    clerk.point(table, 0, "level")
    clerk.keys("Shift+Down")
    clerk.paste("300000\n")
    assert [row.level for row in clerk.season.entries] == ["300000"] * 2
    assert table.rows.shown(0, table.listing.keys.index("level")) == "300,000"
    clerk.keys("Del")
    assert [row.level for row in clerk.season.entries] == [""] * 2
    clerk.point(table, 0, "level")
    clerk.paste("50萬\t有機\t47,732\n")  # A premium must not land in the column for paid.
    assert (clerk.told[0], clerk.season.entries[0].paid) == ("paste-too-wide", "")


def test_chinese_is_typed_straight_into_a_cell(clerk, banana_season):
    clerk.fill(clerk.begin(banana_season, "roster").search, "001")
    clerk.keys("Ctrl+N")
    clerk.type("\t")
    for composing, done in (("ㄋㄨㄥˊ", ""), ("", "農戶009")):
        event = QInputMethodEvent(composing, [])
        event.setCommitString(done)
        QApplication.sendEvent(QApplication.focusWidget(), event)
    clerk.type("\n")
    assert clerk.season.entries[2].name == "農戶009"


def test_a_payment_is_for_the_whole_policy_as_its_receipt_is(clerk, banana_season, entry):
    rows = entry(1), entry(2), entry(1, lot="0009-0000")
    tab = clerk.begin(replace(banana_season, entries=rows), "roster")
    clerk.point(tab.table, 0, "name")
    assert "Ctrl+K" in tab.hint.text()
    clerk.keys("Ctrl+K")
    assert [each.owes_premium for each in clerk.on_disk().balances()] == [False, True]
    assert "0009-0000" in clerk.previewed()[0]


def test_deleting_one_bad_row_does_not_hide_the_others(clerk, banana_season, entry):
    rows = entry(1, area="x"), entry(2), entry(3, area="y"), entry(4, area="z")
    table = clerk.begin(replace(banana_season, entries=rows), "roster").table
    clerk.click("To correct")
    clerk.point(table, 0, "name")
    clerk.keys("Ctrl+Del")
    assert table.places == [1, 2]


def test_closing_keeps_a_cell_that_is_still_being_typed(clerk, banana_season):
    clerk.point(clerk.begin(banana_season, "roster").table, 0, "number")
    clerk.type("77")
    path = clerk.document.path
    assert clerk.window.close()
    assert read_facts(path).entries[0].number == "77"


def test_the_rates_are_printed_with_their_mark(clerk):
    clerk.click("A rice season")
    clerk.keys("Ctrl+1")
    clerk.keys("Ctrl+P")
    (page,) = clerk.previewed()
    assert all(text in page for text in ("SYNTHETIC", "甲鄉", "5,000"))


def test_a_near_total_loss_is_asked_about_once_and_then_leaves_unmarked(clerk, rice):
    rice = replace(rice, entries=(replace(rice.entries[0], relief="0"),))
    tab = clerk.begin(rice, "claims")
    clerk.point(tab.table, 0, "crop_yield")
    clerk.type("5.9\n")
    clerk.keys("Ctrl+P", "Correct it")
    assert "旗山區 (5.9 kg/ha)" in clerk.answers.asked[0]
    assert clerk.tab is tab
    clerk.point(tab.table, 0, "crop_yield")
    clerk.type("300\n")
    clerk.keys("Ctrl+P", "I have checked; go on")
    assert "CHECK THE UNITS" not in "".join(clerk.previewed())
    clerk.keys("Ctrl+P")
    assert clerk.previewed()
    assert len(clerk.answers.asked) == 2


def test_an_odd_contract_price_leads_to_the_rates(clerk, rice, entry):
    programme = replace(presets()["rice-enhanced"], provisional=())
    rate = RateRow("旗山區", "90%", "4000", baseline_yield="6000", target_price="2587")
    season = replace(
        rice, programme=programme, rates=(rate,), entries=(entry(1, level="90%", paid="是"),)
    )
    clerk.begin(replace(season, outcomes=(Outcome("旗山區", "5000"),)), "claims")
    clerk.keys("Ctrl+P", "Correct it")
    assert "NT$2,587/kg" in clerk.answers.asked[0]
    assert clerk.tab.table.listing.title == "Rates"
    assert clerk.tab.table.hasFocus()


def test_the_first_quote_does_not_call_provisional_what_was_just_confirmed(clerk, banana_season):
    clerk.begin(replace(banana_season, programme=presets()["banana"], confirmed=()), "counter")
    for key, text in (("township", "旗山區"), ("area", "1")):
        clerk.fill(clerk.tab.form.lines.boxes[0][key], text)
    clerk.keys("Ctrl+P", "I have checked; go on")
    assert "is provisional" in clerk.answers.asked[0]
    (page,) = clerk.previewed()
    assert "provisional" not in page
