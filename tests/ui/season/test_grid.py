"""The grid under real keys and input methods: no value moves to another farmer, none is lost."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QInputMethodEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from cropins_gui.policies.editing import Cells, with_cells, without_rows
from cropins_gui.ui.theme import colours


@pytest.fixture
def season(banana_season, entry):
    areas = "3", "1", "4", "2"
    rows = [entry(n, area=area, account=f"00{n}") for n, area in enumerate(areas, start=1)]
    return replace(banana_season, entries=tuple(replace(e, key=n) for n, e in enumerate(rows, 1)))


@pytest.fixture
def roster(clerk, season):
    return clerk.begin(season, "roster")


def column(clerk, field):
    return [getattr(entry, field) for entry in clerk.season.entries]


def shown(table, key):
    return [
        table.rows.shown(row, table.listing.keys.index(key)) for row in range(len(table.places))
    ]


def compose(composing="", done=""):
    event = QInputMethodEvent(composing, [])
    event.setCommitString(done)
    QApplication.sendEvent(QApplication.focusWidget(), event)


def test_a_cell_copied_from_a_searchs_only_row_lands_where_it_is_pasted(clerk, roster):
    clerk.fill(roster.search, "農戶002")
    clerk.point(roster.table, 0, "account")
    clerk.keys("Ctrl+Shift+C")
    assert QApplication.clipboard().text() == "Account number\n002\n"
    clerk.keys("Ctrl+C")
    roster.search.clear()
    clerk.settle()
    clerk.point(roster.table, 2, "account")
    clerk.keys("Ctrl+V")
    assert column(clerk, "account") == ["001", "002", "002", "004"]


@pytest.mark.parametrize(
    ("first", "replies", "accounts"),
    [
        ("Account number", [], ["11", "22", "003", "004"]),
        ("114年轉帳用", ["A heading: leave it out"], ["11", "22", "003", "004"]),
        ("無", ["Data: paste it"], ["無", "11", "22", "004"]),
        ("帳號", ["Cancel"], ["001", "002", "003", "004"]),
        ("0-9", [], ["0-9", "11", "22", "004"]),
    ],
)
def test_a_column_pasted_with_its_heading_moves_no_value(clerk, roster, first, replies, accounts):
    clerk.point(roster.table, 0, "account")
    clerk.paste(f"{first}\r\n11\r\n22\r\n", *replies)
    assert column(clerk, "account") == accounts


def test_a_paste_does_not_run_past_the_rows_of_a_search(clerk, roster, season):
    clerk.fill(roster.search, "農戶002")
    clerk.point(roster.table, 0, "account")
    clerk.paste("11\n22\n")
    assert clerk.told[0] == "paste-too-long"
    assert column(clerk, "account") == ["001", "002", "003", "004"]


def test_deleting_twice_in_a_search_deletes_nobody_outside_it(clerk, roster):
    clerk.fill(roster.search, "農戶002")
    clerk.point(roster.table, 0, "name")
    for _ in range(2):  # With no time between them for a worker to answer.
        QTest.keyClick(roster.table, Qt.Key.Key_Delete, Qt.KeyboardModifier.ControlModifier)
    clerk.settle()
    assert column(clerk, "name") == ["農戶001", "農戶003", "農戶004"]


def test_a_rate_is_followed_through_the_changes_since_it_was_shown(season):
    _, second, third = season.rates
    fewer = without_rows(season, "rates", [0])
    assert without_rows(fewer, "rates", [0], season) is fewer
    edited = with_cells(fewer, "rates", Cells([2], ["premium"], [["7"]]), season)
    edited = with_cells(edited, "rates", Cells([2], ["level"], [["9"]]), season)
    assert edited.rates == (second, replace(third, premium="7", level="9"))


def test_an_action_finds_its_rows_after_others_have_gone(season):
    fewer = without_rows(season, "roster", [1, 3])
    edited = with_cells(fewer, "roster", Cells([3, 4], ["note"], [["gone"], ["kept"]]))
    assert [(entry.name, entry.note) for entry in edited.entries] == [
        ("農戶002", ""),
        ("農戶004", "kept"),
    ]
    assert without_rows(edited, "roster", [1]) is edited


@pytest.mark.parametrize(
    ("opening", "leaving", "composing", "name"),
    [
        ("", "Tab", "ㄋㄨㄥˊ", "農戶001"),
        ("", "click", "ㄋㄨㄥˊ", "農戶001"),
        ("", "Ctrl+F", "ㄋㄨㄥˊ", "農戶001"),
        ("", "search box", "農戶甲ㄧ", "農戶甲"),
        ("F2", "Tab", "農戶甲ㄧ", "農戶甲"),
        ("F2", "click", "ㄋㄨㄥˊ", "農戶001"),
    ],
)
def test_an_unfinished_composition_blanks_no_cell(clerk, roster, opening, leaving, composing, name):
    clerk.point(roster.table, 0, "name")
    if opening:
        clerk.keys(opening)
    compose(composing)
    if leaving == "click":
        clerk.point(roster.table, 2, "name")
    elif leaving == "search box":
        roster.search.setFocus()
        clerk.settle()
    else:
        clerk.keys(leaving)
    assert column(clerk, "name") == [name, "農戶002", "農戶003", "農戶004"]
    roster.table.finish_typing()
    clerk.point(roster.table, 3, "account")
    clerk.type("77\n")
    assert column(clerk, "account") == ["001", "002", "003", "77"]


def test_an_abandoned_composition_gives_the_text_back(clerk, roster):
    clerk.point(roster.table, 0, "name")
    clerk.keys("F2")
    compose("ㄋ")
    compose()
    clerk.type("\n")
    assert column(clerk, "name")[0] == "農戶001"


def test_a_first_letter_with_no_composition_is_kept(clerk, roster):
    clerk.point(roster.table, 0, "name")
    for letter in "農戶乙":
        compose(done=letter)
    clerk.type("\n")
    assert column(clerk, "name")[0] == "農戶乙"


def test_a_change_of_language_keeps_the_cell_being_typed(clerk, roster):
    clerk.point(roster.table, 0, "account")
    clerk.type("987")
    clerk.window.perform("zh-TW")
    clerk.settle()
    assert clerk.tab is not roster
    assert column(clerk, "account")[0] == "987"


def test_the_sort_holds_through_an_undo(clerk, roster):
    clerk.sort(roster.table, "area")
    for row in (0, 1, 3):
        clerk.point(roster.table, row, "name")
        clerk.keys("Ctrl+Del")
        assert len(shown(roster.table, "area")) == 4
        clerk.keys("Ctrl+Z")
        assert shown(roster.table, "area") == ["1", "2", "3", "4", ""]


def test_the_name_stays_in_sight_and_covers_no_current_cell(clerk, roster):
    table = roster.table
    clerk.window.resize(800, 600)
    clerk.point(table, 1, "name")
    assert not table.frozen.isVisible()
    clerk.keys("End")
    assert table.frozen.isVisible()
    assert table.listing.keys[table.frozen.column] == "name"
    for _ in range(table.currentIndex().column() - table.frozen.column):
        left = table.visualRect(table.currentIndex()).left()
        assert not table.frozen.isVisible() or left >= table.frozen.width()
        QTest.keyClick(table, Qt.Key.Key_Left)
    assert not table.frozen.isVisible()


def test_a_row_that_waits_never_has_the_colour_of_success(clerk, season):
    first, *rest = season.entries
    table = clerk.begin(replace(season, entries=(replace(first, area="?"), *rest)), "roster").table
    clerk.point(table, 0, "name")
    picture = table.viewport().grab().toImage()
    boxes = (table.visualRect(table.rows.index(0, at)) for at in (1, 2))
    painted = {picture.pixelColor(box.left() + 3, box.top() + 3).name() for box in boxes}
    assert painted == {QColor(c).name() for c in (colours().warning, colours().strong_warning)}
