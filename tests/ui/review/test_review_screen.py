"""The review screen in the real window: when it appears, what it shows, and what is remembered."""

from dataclasses import replace

import pytest
from openpyxl import Workbook, load_workbook
from PySide6.QtWidgets import QLabel, QPushButton

from cropins_gui.storage.remembered_answers import answers_path
from cropins_gui.ui.review.screen import ReviewScreen

KNOWN = "保單號碼,農民姓名,鄉鎮,地段,地號,投保面積(公頃),投保級別"
UNKNOWN = "收件碼,耕種者,所在,段落,地籍碼,核算數,方案別,辦到哪"
RESULTS = "作物,年度,鄉鎮,單位產量(公斤/公頃),價格(元/公斤)", "香蕉,2025,旗山區,35000,10"


def plot(number, area="1", *more):
    return ",".join((f"A{number},農戶00{number},旗山區,甲段,{number},{area},500000", *more))


def screen_of(window):
    return next((each for each in window.findChildren(ReviewScreen) if each.isVisible()), None)


def totals(screen):
    return [button.text() for button in screen.totals.values()]


def asked(screen):
    return " ".join(label.text() for label in screen.questions.widget().findChildren(QLabel))


def answer(clerk, choice, title):
    """Choose the item of a list whose title starts so."""
    (at,) = (at for at in range(choice.count()) if choice.itemText(at).startswith(title))
    choice.setCurrentIndex(at)
    choice.activated.emit(at)
    clerk.settle()


@pytest.fixture
def empty(clerk, banana_season):
    """An open season of bananas, with rates and no roster."""
    clerk.begin(replace(banana_season, entries=()), "roster")
    return clerk


def test_unknown_headers_become_a_claims_list_and_the_next_file_asks_nothing(empty, csv, tmp_path):
    clerk = empty
    rows = plot(1, "5", "承保"), plot(2, "10", "承保"), plot(3, "5", "撤件"), "合計,,,,,20"
    clerk.drop(csv("收件紀錄", UNKNOWN, *rows, name="first.csv"))
    screen = screen_of(clerk.window)
    assert (screen.finish.isEnabled(), totals(screen)[1]) == (False, "Waits: 4 rows")
    for letter in "BCDEFG":  # The farmer, the township, the section, the lot, the area, the level.
        if buttons := screen.questions.widget().findChildren(QPushButton):
            next(each for each in buttons if each.text().startswith(f"Column {letter}")).click()
            clerk.settle()
        else:
            answer(clerk, screen.questions.lists[0], f"Column {letter}")
    answer(clerk, screen.columns.roles[0], "Policy number")
    assert "Which unit is “Insured area” in?" in asked(screen)
    assert not screen.finish.isEnabled(), "five hectares is no safe guess"
    answer(clerk, screen.columns.units[5], "fen")
    # Nobody named the last column, but most of its words are statuses.
    assert totals(screen)[:2] == ["Counts: 2 rows, 1.4549 ha", "Waits: 1 rows, 0.4850 ha"]
    answer(clerk, screen.questions.meanings["撤件"], "Passed over")
    assert (totals(screen)[2], screen.table.open_questions) == ("Passed over: 2 rows", 0)
    clerk.click("Import")
    clerk.drop(csv(*RESULTS, name="results.csv"))
    clerk.click("To Excel", "I have checked; all paid elsewhere", tmp_path / "claims.xlsx")
    claims = load_workbook(tmp_path / "claims.xlsx")["Claims list"].values
    # 150,000 a hectare, on 0.4850 and 0.9699 ha.
    assert 72_750 + 145_485 in next(row for row in claims if row[0] == "Total")

    kept = answers_path().read_text("utf-8")
    assert [word for word in ("農戶", "甲段", "撤件", "耕種者", ".csv") if word in kept] == []
    clerk.drop(csv(UNKNOWN, plot(4, "2", "承保"), plot(5, "5", "撤件"), name="second.csv"))
    assert screen_of(clerk.window) is None
    clerk.click("Import the new rows")
    assert [(entry.number, entry.area) for entry in clerk.season.entries][2:] == [("A4", "2 分")]
    assert "answer-remembered" in clerk.told


def test_an_answer_can_be_forgotten_and_cancelling_imports_and_keeps_nothing(empty, csv):
    clerk, path = empty, csv(f"{KNOWN},狀態", plot(1, "1", "已建檔"))
    clerk.drop(path)
    answer(clerk, screen_of(clerk.window).questions.meanings["已建檔"], "Counts")
    clerk.click("Cancel")
    assert (clerk.season.entries, answers_path().exists()) == ((), False)
    clerk.drop(path)
    answer(clerk, screen_of(clerk.window).questions.meanings["已建檔"], "Counts")
    clerk.click("Import")
    assert [entry.doubt for entry in clerk.season.entries] == [""]
    clerk.view.importing.import_paths([path], "roster", review=True)
    clerk.settle()
    screen = screen_of(clerk.window)
    assert screen.table.open_questions == 0
    clerk.click("Forget")
    assert (screen.table.open_questions, screen.forget.isVisible()) == (1, False)
    clerk.click("Cancel")
    clerk.drop(path)
    assert screen_of(clerk.window).table.open_questions == 1


def test_a_clear_file_goes_straight_through(empty, csv):
    empty.drop(csv(f"{KNOWN},狀態,備註", plot(1, "1", "承保", "去年退保今年續保")))
    assert (screen_of(empty.window), len(empty.season.entries)) == (None, 1)
    assert not answers_path().exists()


def test_a_second_area_and_a_sheet_of_examples_are_asked_about(empty, tmp_path):
    clerk, book = empty, Workbook()
    for sheet, number in ((book.active, 1), (book.create_sheet("範例"), 2)):
        sheet.append(f"{KNOWN},核定面積(公頃)".split(","))
        sheet.append(plot(number, "0.5", "0.3").split(","))
    book.save(tmp_path / "roster.xlsx")
    clerk.drop(tmp_path / "roster.xlsx")
    screen = screen_of(clerk.window)
    assert not screen.finish.isEnabled()
    clerk.click("Column H")
    assert totals(screen)[0] == "Counts: 1 rows, 0.3000 ha"
    clerk.click("Next table")
    assert "This table is called “範例”" in asked(screen)
    clerk.click("Pass this table over")
    clerk.click("Import")
    assert [(entry.number, entry.area) for entry in clerk.season.entries] == [("A1", "0.3")]
    clerk.drop(tmp_path / "roster.xlsx")
    assert (screen_of(clerk.window), len(clerk.season.entries)) == (None, 1)


def test_rows_are_counted_passed_over_filtered_and_undone(empty, csv):
    clerk = empty
    path = csv(f"{KNOWN},備註", plot(1, "1", ""), plot(2, "0.5", "作廢"), plot(3, "x", ""))
    clerk.view.importing.import_paths([path], "roster", review=True)
    clerk.settle()
    screen = screen_of(clerk.window)
    assert screen.reason.text() == "Row 3: The file says “作廢”."
    clerk.click("Waits")
    assert screen.sheet.sheet.shown == [0, 2, 3]
    screen.sheet.selectRow(2)
    assert "is not an area" in screen.reason.text()
    clerk.click("Pass them over")
    screen.sheet.selectRow(1)
    clerk.click("Count the selected")
    assert totals(screen) == ["Counts: 2 rows, 1.5000 ha", "Waits: 0 rows", "Passed over: 1 rows"]
    clerk.click("Undo")
    assert totals(screen)[1] == "Waits: 1 rows, 0.5000 ha"
    clerk.click("Import")
    assert [bool(entry.doubt) for entry in clerk.season.entries] == [False, True]


def test_a_header_is_moved_and_a_table_read_as_another_kind(empty, csv):
    clerk = empty
    lines = "製表,某單位,核章,某主管", "地方,成績,成交", "旗山區,35,10", "美濃區,30,10"
    clerk.drop(csv(*lines))
    screen = screen_of(clerk.window)
    screen.facts.header_row.setValue(2)
    clerk.settle()
    answer(clerk, screen.kind, "The season's results")
    for at, title in enumerate(("Township", "Yield", "Price")):
        answer(clerk, screen.columns.roles[at], title)
    assert "Which unit is “Yield” in?" in asked(screen)
    answer(clerk, screen.columns.units[1], "tonne/ha")
    screen.facts.last_row.setValue(3)
    clerk.settle()
    answer(clerk, screen.facts.year, "2025")
    clerk.click("Import")
    (outcome,), source = clerk.season.outcomes, clerk.season.results_source
    assert (outcome.crop_yield, outcome.price, source.year) == ("35000", "10", 2025)


def test_a_studys_unknown_tables_are_corrected_together_and_then_remembered(clerk, write):
    session = clerk.session
    session.edit(methods=["historical"], intervals=False)
    clerk.drop(*write({f"{name}.csv": "地區,成績|甲鄉,9|乙鄉,8" for name in ("106", "107", "new")}))
    screen = screen_of(clerk.window)
    answer(clerk, screen.columns.roles[1], "Yield")
    answer(clerk, screen.columns.units[1], "tonne/ha")
    clerk.click("Next table")
    answer(clerk, screen.questions.lists[0], "2019")
    screen.sheet.selectRow(2)
    clerk.click("Pass them over")
    clerk.click("Apply")
    yields = session.current.history.yields
    assert yields["甲鄉"].by_year() == dict.fromkeys((2017, 2018, 2019), 9000)
    assert yields["乙鄉"].years == (2017, 2018)
    clerk.drop(*write({"109.csv": "地區,成績|甲鄉,7"}))
    assert (screen_of(clerk.window), "answer-remembered" in clerk.told) == (None, True)
    assert session.current.history.yields["甲鄉"].by_year()[2020] == 7000

    tab = clerk.window.show_tab("data")
    tab.pages.setCurrentWidget(tab.tables)
    clerk.settle()
    tab.tables.tables.selectRow(2)
    clerk.click("Check and correct")
    assert screen_of(clerk.window).table.grid.file == "new.csv"
    clerk.click("Cancel")
    clerk.click("Remove this sheet")
    assert session.current.history.yields["甲鄉"].years == (2017, 2018, 2020)


def test_a_saved_study_keeps_its_corrections_and_takes_more(clerk, csv, tmp_path):
    session, document = clerk.session, clerk.window.workspace.document
    session.edit(methods=["historical"], intervals=False)
    clerk.drop(csv("製表,某單位,某主管", "何時,何地,成績", "106,甲鄉,9", "107,甲鄉,8"))
    screen = screen_of(clerk.window)
    screen.facts.header_row.setValue(3)  # The next click comes before this one is read.
    screen.facts.header_row.setValue(2)
    clerk.settle()
    for at, title in enumerate(("Year", "Region", "Yield")):
        answer(clerk, screen.columns.roles[at], title)
    screen.remember.setChecked(False)
    clerk.click("Apply")
    assert not answers_path().exists()
    assert session.current.history.yields["甲鄉"].values == (9, 8)
    document.save_to(tmp_path / "study.xlsx")
    clerk.settle()
    document.close()
    clerk.drop(tmp_path / "study.xlsx")
    assert (screen_of(clerk.window), session.current.history.yields["甲鄉"].values) == (
        None,
        (9, 8),
    )
    document.reviewer.open(session.current.imported.tables[-1].table.key)
    clerk.settle()
    answer(clerk, screen_of(clerk.window).columns.units[2], "tonne/ha")
    clerk.click("Apply")
    assert session.current.history.yields["甲鄉"].values == (9000, 8000)


def test_a_seasons_table_that_was_opened_as_a_study_is_handed_over(clerk, csv):
    clerk.drop(csv("甲欄,乙欄,丙欄", "農戶001,1,0.5", "農戶002,2,0.5"))
    answer(clerk, screen_of(clerk.window).kind, "Roster")
    assert (clerk.session.study.grids, clerk.session.undo_stack.count()) == ((), 0)
    assert screen_of(clerk.window).table.kind == "roster"


def test_the_cabbage_files_are_printed_in_three_actions_with_no_question(clerk, shared):
    folder = shared / "data" / "taiwan"
    clerk.session.edit(methods=["historical"], intervals=False)
    clerk.drop(folder / "cabbage-yields", folder / "cabbage-daily-prices.csv")
    assert (screen_of(clerk.window), clerk.window.workspace.tab_name) == (None, "premium")
    clerk.keys("Ctrl+P")
    # The preview's own Print button is the third action.
    assert (clerk.actions, "甘藍" in clerk.previewed()[0]) == (2, True)
