"""From the start page to a premium on paper, in the real window."""

import re
import threading

import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtWidgets import QLabel, QTabBar

from cropins_gui import api, result_stages
from cropins_gui.i18n import display
from cropins_gui.policies.programme import presets
from cropins_gui.reporting.study import json_records
from cropins_gui.reporting.study.data import tables_table
from cropins_gui.reporting.study.workbook_contents import banner
from cropins_gui.setting_keys import KEYS
from cropins_gui.ui import dialogs
from cropins_gui.ui.app import open_window
from cropins_gui.ui.printing import Preview
from cropins_gui.ui.widgets.find import FindBox
from cropins_gui.ui.widgets.forms import Number
from cropins_gui.ui.widgets.table import TableView
from tests.ui.test_window import drop


@pytest.fixture
def file(data_file):
    path = data_file(["甲鄉", "台東市"], years=12)
    path.write_text("釋迦\n" + path.read_text("utf-8"), encoding="utf-8")
    return path


@pytest.fixture
def premium(window, settle, file):
    window.session.edit(intervals=False)
    window.open_paths([file])
    settle()
    return window.workspace.view.tab


def press(qtbot, window, key):
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    qtbot.keyClick(window.focusWidget() or window, key, Qt.KeyboardModifier.ControlModifier)


def printed(window):
    pages = window.findChild(Preview).proof.pages
    return [text for page in pages for strip in page.strips for text in strip.texts]


def test_files_reach_a_printed_premium_table_in_three_actions(
    window, settle, file, qtbot, monkeypatch, tmp_path
):
    def to_file(question):
        question.printer().setOutputFileName(str(tmp_path / "printed.pdf"))
        return True

    monkeypatch.setattr(QPrintDialog, "exec", to_file)
    drop(window, file)  # 1
    settle()
    qtbot.mouseClick(window.workspace.view.tab.print_button, Qt.MouseButton.LeftButton)  # 2
    settle()
    texts = printed(window)
    qtbot.mouseClick(window.findChild(Preview).print_button, Qt.MouseButton.LeftButton)  # 3
    settle()
    assert (tmp_path / "printed.pdf").read_bytes().startswith(b"%PDF")
    rows = api.price(file, methods=["recommended"])["rows"]
    assert {f"{row['premium']:,.0f}" for row in rows} <= set(texts)
    assert any(text.startswith("釋迦 · 台東市 · policy year 2013 · 90% coverage") for text in texts)


def test_the_first_job_asks_for_files_and_cancelling_stays_at_the_start(
    window, settle, file, monkeypatch
):
    window.session.edit(intervals=False)
    window.perform("start")
    for chosen, tab in (([], "start"), ([file], "premium")):
        monkeypatch.setattr(dialogs, "choose_files", lambda *_, chosen=chosen: chosen)
        window.frame.start_page.jobs["price"].click()
        settle()
        assert window.workspace.tab_name == tab


def test_cancelling_an_import_returns_to_the_start_page(window, settle, file, qtbot, monkeypatch):
    real, started = result_stages.compute_rates, threading.Event()

    def endless(study, job):
        while study.grids:
            started.set()
            job.stop.wait(0.01)
            job.step(0)
        return real(study, job)

    monkeypatch.setattr(result_stages, "compute_rates", endless)
    drop(window, file)
    qtbot.waitUntil(started.is_set, timeout=60_000)
    window.frame.cancel.click()
    settle()
    assert window.frame.start_page.isVisible()
    assert not window.session.study.grids
    assert file.name in [
        own.text() for own in window.frame.start_page.findChildren(type(window.frame.cancel))
    ]


def test_ctrl_p_prints_the_explanation_and_never_a_stale_one(
    window, premium, settle, qtbot, monkeypatch
):
    premium.turn_to("why")
    settle()
    lines = premium.view.prose.text().split("\n\n")
    assert len(lines) >= 5
    with monkeypatch.context() as held:  # Or a quick worker could be done before the next line.
        held.setattr(result_stages, "compute_rates", lambda _, job: job.stop.wait() and job.step(0))
        window.session.edit(safety=0.1001)
        assert not window.frame.named_actions["print"].isEnabled()
        window.frame.cancel.click()
        settle()
    assert not premium.view.isEnabled()
    window.session.undo_stack.undo()
    settle()
    assert premium.view.isEnabled()
    press(qtbot, window, Qt.Key.Key_P)
    settle()
    paper = "".join("".join(printed(window)).split())
    assert [line for line in lines if "".join(line.split()) not in paper] == []


def test_no_screen_has_over_two_tiers_of_tabs_or_one_table_and_chart(window, premium, settle):
    study = window.workspace.study
    assert study.offered == ["data", "fit", "copula", "premium", "comparison"]
    window.frame.named_actions["book"].trigger()
    assert study.offered[-1] == study.tab_name == "book"
    for name in study.offered:
        pages = window.show_tab(name).pages
        for page in range(pages.count() if name != "comparison" else 3):
            pages.setCurrentIndex(page)
            settle()
            assert sum(bar.isVisible() for bar in window.findChildren(QTabBar)) <= 2
            if name != "data":
                assert sum(view.isVisible() for view in window.findChildren(TableView)) <= 1


def test_a_caution_stands_beside_its_figure(window, premium, settle):
    window.session.edit(guarantees=[400_000, 2_000_000])
    settle()
    assert "guarantee is above" not in premium.view.alerts.text()
    premium.level.choose(2_000_000)
    assert "guarantee is above" in premium.view.alerts.text()
    cell = premium.view.table_view.rows.index(0, 2)
    assert "guarantee is above" in cell.data(Qt.ItemDataRole.ToolTipRole)


def test_the_workbook_is_short_and_keeps_the_chosen_method(window, premium, settle, tmp_path):
    def sheets(name):
        window.workspace.document.save_to(tmp_path / name)
        settle()
        book = openpyxl.load_workbook(tmp_path / name)
        assert book.active.title == "Summary"
        assert book.active.page_setup.fitToHeight in (1, None)  # None is Excel's default, 1.
        assert premium.view.heading.text() in [row[0] for row in book.active.values]
        return [sheet.title for sheet in book if sheet.sheet_state == "visible"]

    assert len(sheets("short.xlsx")) == 6
    window.session.choose(method="historical", level=1.0)
    settle()
    window.frame.named_actions["appendix"].trigger()
    assert len(sheets("long.xlsx")) > 12
    before = json_records.price(window.session.current)["rows"]
    for name, method in (("short.xlsx", "recommended"), ("long.xlsx", "historical")):
        window.open_paths([tmp_path / name])
        settle()
        assert window.session.method == method
        assert json_records.price(window.session.current)["rows"] == before
        assert premium.methods.buttons[method].isChecked()


def test_premiums_are_compared_with_an_earlier_study(
    window, premium, settle, tmp_path, monkeypatch
):
    window.workspace.document.save_to(tmp_path / "last.xlsx")
    settle()
    window.session.edit(safety=0.65)
    tab = window.show_tab("comparison")
    tab.turn_to("earlier")
    monkeypatch.setattr(dialogs, "choose_file", lambda *_: tmp_path / "last.xlsx")
    tab.choose_earlier.click()
    settle()
    assert pytest.approx(0.5, abs=0.001) in tab.view.tables[0].rows[0]
    tab.clear_earlier.click()
    settle()
    assert not tab.view.tables


def test_yields_alone_are_priced_as_area_yield_cover(window, settle, file):
    rows = (line.rsplit(",", 1)[0] for line in file.read_text("utf-8").splitlines()[1:])
    file.write_text("\n".join(rows), encoding="utf-8")
    window.session.edit(intervals=False)
    drop(window, file)
    settle()
    choices = window.workspace.view.tab.choices
    assert "area-yield cover" in choices.needed.text()
    choices.cover.choose("yield")
    settle()
    premium = window.workspace.view.tab
    assert "a gross rate of about" in premium.view.heading.text()
    for name, page in (("fit", 1), ("copula", 0)):
        tab = window.show_tab(name)
        tab.pages.setCurrentIndex(page)
        assert "has no price" in tab.view.section.blocks[0]
    for name in ("premium", "comparison"):
        tab = window.show_tab(name)
        for page in range(3):
            tab.pages.setCurrentIndex(page)
            settle()
            assert not [w for w in tab.findChildren(QLabel) if re.search(r"\bnan\b", w.text())]
    assert not tab.ticks["pooled"].isEnabled()
    window.show_tab("premium").terms_button.click()
    premium.terms.cover.choose(presets()["rice-basic"])
    settle()
    assert premium.terms.cover.currentText() == "Rice insurance, basic"
    assert re.search(r"80% coverage: about NT\$[\d,]+ a hectare", premium.view.heading.text())
    premium.terms.cover.choose(presets()["rice-enhanced"])
    settle()
    assert premium.terms.bound["contract_price"].value() == 25.87


def test_the_rice_example_names_its_publisher_and_asks_for_no_price(window, settle, tmp_path):
    window.open_example("rice-counties")
    settle()
    study, results = window.workspace.study, window.session.current
    assert "農業部" in study.source.text()
    assert study.source.text() in banner(results)
    chart = study.tab.view.charts[0]
    assert sorted(chart.x.categories) == list(results.methods["recommended"].by_region)
    assert chart.x.categories[chart.curves[1].x[0]] == window.session.region
    assert window.frame.message_bar.messages[0].code != "baseline-out-of-date"
    assert "does not reach" in study.tab.view.alerts.text()
    window.perform("print")
    settle()
    assert "ignore cash relief" in " ".join(" ".join(printed(window)).split())
    window.findChild(Preview).reject()
    data = window.show_tab("data")
    assert "Price" not in [column.title for column in data.years.view.table.columns]
    data.pages.setCurrentWidget(data.regions)
    assert {row[1] for row in data.regions.view.table.rows} == {"In use"}


def test_ctrl_f_moves_to_the_cell(window, premium, qtbot):
    view = premium.view.table_view
    press(qtbot, window, Qt.Key.Key_F)
    box = window.focusWidget()
    assert isinstance(box, FindBox)
    qtbot.keyClicks(box, view.rows.shown(1, 3).replace(",", ""))
    assert (view.currentIndex().row(), view.currentIndex().column()) == (1, 3)
    assert (window.session.region, window.session.level) == ("甲鄉", 0.8)
    qtbot.keyClick(box, Qt.Key.Key_Escape)
    assert view.hasFocus()


@pytest.mark.parametrize("maximised", [False, True])
def test_the_windows_size_and_state_are_remembered(qapp, maximised):
    first = open_window("en")
    first.resize(770, 500)
    if maximised:
        first.showMaximized()
    first.shut_down()
    second = open_window("en")
    assert second.isMaximized() == maximised
    assert maximised or second.size().toTuple() == (770, 500)
    for window in (first, second):
        window.shut_down()
        window.deleteLater()


def test_no_amount_that_a_control_allows_is_refused_by_its_key(window, premium, monkeypatch):
    session, told = window.session, []
    for name in window.workspace.study.tabs:
        window.show_tab(name)
    monkeypatch.setattr(session, "change", lambda study: None)
    monkeypatch.setattr(session, "notify", lambda *messages: told.extend(messages))
    window.show_tab("start")
    controls = window.findChildren(Number)
    assert len(controls) > 25
    for control in controls:
        least = control.minimum()
        for amount in (least + 10 ** -control.decimals(), control.maximum(), least):
            control.setValue(amount)
    assert told
    for display.language in ("en", "zh-TW"):
        texts = {str(message.text) for message in told}
        assert not [text for text in texts if re.search(r"[a-z]_[a-z]|The setting", text)]
    assert not [text for text in texts if set(re.findall("[a-z]+", text)) & set(KEYS)]


def test_a_study_opens_on_the_region_that_grows_most(window, settle):
    window.session.edit(intervals=False)
    window.session.region = "南投縣"  # As an earlier study showed it, with no choice made.
    window.open_example("sugar-apple-counties")
    settle()
    assert window.session.region == "台東縣"
    holds = [row[2] for row in tables_table(window.session.results.imported.tables).rows]
    assert holds == ["Yields and prices", "Areas"]


def test_a_page_on_show_never_blinks_when_its_figures_change(premium, qtbot):
    qtbot.waitUntil(premium.updatesEnabled)
    before = premium.view.section
    premium.session.choose(premium.session.results.regions[-1], level=0.7)
    assert premium.view.section is not before
    assert premium.updatesEnabled()
