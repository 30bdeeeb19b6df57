"""The data tab, in the real window."""

import json
from dataclasses import replace
from datetime import date

import pytest
from PySide6.QtCore import QMimeData, QPoint, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QLineEdit

from cropins_gui.reporting.study.data import data_sections
from cropins_gui.setting_keys import plain_settings, with_settings
from cropins_gui.study import Study

YEARS = range(100, 110)


def panel(header="年度,地區,單位產量,價格", extra=""):
    rows = [
        f"{year},{region},{base + year * 37 % 11 * 200},{40 + year * 13 % 7}{extra}"
        for region, base in (("乙鄉", 9000), ("甲鄉", 7000))
        for year in YEARS
    ]
    return "|".join([header, *rows])


def without_intervals(window, settle, qtbot):
    """The quickest study, from the moment that the files are in."""
    qtbot.waitUntil(lambda: bool(window.session.study.grids), timeout=60_000)
    window.session.edit(methods=["historical"], intervals=False)
    settle()


@pytest.fixture
def opened(window, settle, write, qtbot):
    def open_tab(contents):
        window.open_paths(write(contents))
        without_intervals(window, settle, qtbot)
        tab = window.show_tab("data")
        settle()
        return tab

    return open_tab


def history(tab):
    return tab.session.current.history


def type_into(qtbot, view, row, column, text):
    view.setCurrentIndex(view.model().index(row, column))
    view.edit(view.currentIndex())
    editor = next(each for each in view.findChildren(QLineEdit) if each.isVisible())
    editor.setText(text)
    qtbot.keyClick(editor, Qt.Key.Key_Return)
    qtbot.wait(1)


def test_a_value_is_edited_refused_restored_and_undone(opened, settle, qtbot):
    tab = opened(panel())
    page, before = tab.years, history(tab).yields["乙鄉"]
    type_into(qtbot, page.view, 0, 1, "９,999")
    settle()
    assert history(tab).yields["乙鄉"].values[0] == 9999
    assert f"it was {before.values[0]:,.0f}" in page.view.table.rows[0][4]
    for text, code in (("many", "bad-edit"), ("-5", "bad-setting")):
        type_into(qtbot, page.view, 0, 1, text)
        assert tab.session.messages[0].code == code
    page.restore.click()
    settle()
    assert history(tab).yields["乙鄉"] == before
    tab.session.undo_stack.undo()
    settle()
    assert page.view.table.rows[0][1] == 9999


def test_a_year_is_added_and_another_left_out(opened, settle, qtbot):
    tab = opened(panel())
    for column, text in ((1, "9500"), (2, "45")):
        type_into(qtbot, tab.years.view, len(YEARS), column, text)
        settle()
    tab.years.view.selectRow(0)
    tab.years.leave_out.click()
    settle()
    assert history(tab).regions["乙鄉"].years == tuple(range(2012, 2022))
    tab.years.leave_out.click()
    settle()
    assert history(tab).regions["乙鄉"].years[0] == 2011


def test_a_conflict_in_the_first_year_has_a_row_to_settle_it(opened):
    tab = opened(panel() + "|100,乙鄉,5000,45")
    year, own, _, _, note, _ = tab.years.view.table.rows[0]
    assert (year, own) == (2011, None)
    assert "Yield given twice" in note


def test_a_needed_choice_is_asked_for(window, opened, settle):
    header = "年度,地區,單位產量,價格,作物"
    tab = opened({"a.csv": panel(header, ",香蕉"), "b.csv": panel(header, ",釋迦")})
    assert tab.choices.needed.isVisible()
    assert not tab.session.current.priced
    tab.choices.lists["crop"].choose("釋迦")
    settle()
    assert window.workspace.tab_name == "premium"
    window.show_tab("data")
    assert not tab.choices.needed.isVisible()
    assert tab.bound["price_unit"].isVisible()
    assert not tab.choices.lists["market"].isVisible()
    tab.bound["price_unit"].choose("catty")
    settle()
    assert history(tab).regions["甲鄉"].prices[0] == pytest.approx(45 / 0.6)


def test_market_months_and_a_regions_own_series(opened, settle):
    days = [
        f"{year}/{month}/1,{market},{base + month}"
        for market, base in (("台北一", 40), ("台北二", 60))
        for year in YEARS
        for month in range(1, 13)
    ]
    tab = opened(
        {"y.csv": panel("年度,地區,單位產量,備註"), "p.csv": "|".join(["日期,市場,價格", *days])}
    )
    tab.choices.lists["market"].choose("台北一")
    tab.choices.first.choose(12)
    tab.pages.setCurrentWidget(tab.regions)
    settle()
    tab.regions.view.selectRow(1)
    tab.regions.series.choose("台北二")
    settle()
    assert [region.prices[0] for region in history(tab).regions.values()] == [52, 72]
    tab.regions.leave_out.click()
    settle()
    assert list(history(tab).regions) == ["乙鄉"]
    assert tab.regions.view.table.rows[1][1] == "Left out"
    tab.regions.leave_out.click()
    settle()
    assert len(history(tab).regions) == 2


def test_statistics_follow_the_region(opened, settle):
    tab = opened(panel())
    tab.pages.setCurrentWidget(tab.statistics)
    tab.session.choose(region="甲鄉")
    settle()
    view = tab.statistics.currentWidget().view
    assert max(history(tab).regions["甲鄉"].yields) in view.tables[0].rows[0]
    assert view.charts


def test_storms_are_listed_and_a_year_left_out(opened, settle):
    tab = opened("region,date,wind,rain,loss|A,2016-09-27,40,300,1200|A,2015-08-08,30,200,0")
    assert tab.pages.currentWidget() is tab.storms
    tab.storms.view.selectRow(0)
    tab.storms.leave_out.click()
    settle()
    assert [storm.date.year for storm in history(tab).storms] == [2016]
    assert [row[-1] for row in tab.storms.view.table.rows] == ["Left out", ""]


def test_a_storm_is_corrected_refused_deleted_restored_and_saved(opened, settle, qtbot):
    tab = opened("region,date,wind,rain,loss|A,2016-09-27,40,300,1200|A,2015-08-08,30,200,0")
    page, before = tab.storms, history(tab).storms
    for column, text in ((4, "1,500"), (1, "106/7/29")):
        type_into(qtbot, page.view, 0, column, text)
    for column, text, code in (
        (2, "gale", "bad-edit"),
        (2, "", "bad-edit"),
        (3, "-1", "bad-setting"),
    ):
        type_into(qtbot, page.view, 0, column, text)
        assert tab.session.messages[0].code == code
    settle()
    assert history(tab).storms == (before[1], replace(before[0], loss=1500, date=date(2017, 7, 29)))
    page.view.selectRow(1)
    page.delete.click()
    settle()
    assert [row[-1] for row in page.view.table.rows] == ["Changed", "Deleted"]
    edits = data_sections(tab.session.current.imported)[-1].blocks[0]
    assert [row[-1] for row in edits.rows] == ["2017-07-29", 1500, "Deleted"]
    study = tab.session.study
    assert (
        with_settings(Study(), json.loads(json.dumps(plain_settings(study)))).reading
        == study.reading
    )
    page.view.selectAll()
    page.restore.click()
    settle()
    assert history(tab).storms == before


def test_real_files_dropped_on_the_window_are_priced(window, settle, shared, qtbot):
    folder, files = shared / "data" / "taiwan", QMimeData()
    names = ("banana-county-yields.csv", "banana-daily-prices.csv")
    files.setUrls([QUrl.fromLocalFile(folder / name) for name in names])
    plain = (Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    for kind in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(
            window, kind(QPoint(99, 99), Qt.DropAction.CopyAction, files, *plain)
        )
    without_intervals(window, settle, qtbot)
    assert window.workspace.tab_name == "premium"
    assert len(window.show_tab("premium").view.table_view.table.rows) >= 15
    tab = window.show_tab("data")
    tab.choices.lists["market"].choose("台北一")
    settle()
    assert history(tab).prices["台北一"].by_year()[2016] == pytest.approx(43.280, abs=5e-4)
    assert "屏東縣" in tab.session.current.methods["historical"].by_region
