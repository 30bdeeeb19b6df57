from dataclasses import replace

import openpyxl
import pytest
from PySide6.QtCore import Qt

from cropins_gui.i18n import display
from cropins_gui.jobs import Job
from cropins_gui.pricing.figures import Saved
from cropins_gui.reporting.study.handout import workbook_sections
from cropins_gui.study import rate_inputs
from cropins_gui.ui import dialogs
from cropins_gui.ui.printing import Preview


@pytest.fixture
def tab(window, settle):
    window.open_example("typhoon-synthetic")
    settle()
    return window.show_tab("typhoon")


def type_in(qtbot, control, text):
    control.selectAll()
    qtbot.keyClicks(control, text)
    qtbot.keyClick(control, Qt.Key.Key_Return)


def cells(tab, title):
    return next(own for column, own in tab.view.tables[0].by_column() if column.title == title)


def test_the_example_is_priced_and_labelled_synthetic(tab):
    assert len(tab.view.tables[0].rows) == 16
    assert "synthetic" in tab.view.sentence.text()
    # The example's 宜蘭 is made more sensitive to rain than the other counties.
    assert [own.code for own in tab.session.messages if own.level != "info"] == ["storm-model-far"]
    tab.turn_to("statistics")
    assert "116 storms" in tab.view.heading.text()
    assert [row[1] for row in tab.view.tables[1].rows] == [22, 48, 46, 116]


def test_storms_alone_offer_no_empty_tabs_and_can_be_printed(window, tab, settle):
    assert window.workspace.study.offered == ["data", "typhoon"]
    tab.session.choose(region="雲林縣")
    table = tab.view.tables[0]
    assert table.rows[table.marked[0]][0] == "雲林縣"
    tab.outputs[1].click()
    settle()
    preview = window.findChild(Preview)
    assert preview.isVisible()
    assert not preview.back.isEnabled()


def test_a_typed_price_changes_the_rate_and_can_be_undone(tab, qtbot, settle):
    before = tab.view.tables[0].rows[0][1]
    tab.terms_button.click()
    type_in(qtbot, tab.bound["typhoon_price"], "57.8")
    settle()
    # Short of twice, since the sum insured is reached at a smaller loss.
    assert 1.5 * before < tab.view.tables[0].rows[0][1] < 2 * before
    tab.session.undo_stack.undo()
    settle()
    assert (tab.bound["typhoon_price"].amount, tab.view.tables[0].rows[0][1]) == (28.9, before)


def test_a_fiercer_what_if_storm_is_paid(tab, qtbot, settle):
    assert not tab.readings.isVisible()
    tab.turn_to("what-if")
    assert not any(cells(tab, "Paid on that loss"))
    type_in(qtbot, tab.bound["what_if_wind"], "140")
    type_in(qtbot, tab.bound["what_if_rain"], "4000")
    settle()
    paid = cells(tab, "Paid on that loss")
    assert [own > 0 for own in paid] == [share >= 0.2 for share in cells(tab, "Estimated loss")]
    assert set(cells(tab, "Note")) == {"Beyond the record"}
    assert any(paid)


def test_the_loss_functions_follow_the_chosen_region(tab):
    tab.turn_to("functions")
    tab.session.choose(region="雲林縣")
    assert tab.view.sentence.text().startswith("雲林縣: 116 storms in 40 years")
    assert [len(chart.curves) for chart in tab.view.charts] == [5]


@pytest.mark.parametrize("language", ["en", "zh-TW"])
def test_the_template_filled_in_is_read_back(window, tab, settle, tmp_path, monkeypatch, language):
    storms = tab.session.results.typhoon.regions["雲林縣"].storms
    path = tmp_path / "storms.xlsx"
    monkeypatch.setattr(display, "language", language)
    monkeypatch.setattr(dialogs, "choose_target", lambda *_: path)
    monkeypatch.setattr(dialogs, "ask", lambda *_: 0)
    window.perform("storms")
    settle()
    workbook = openpyxl.load_workbook(path)
    for s in storms:
        measured = [s.wind, s.rain, s.loss, s.full_yield, s.area]
        workbook.active.append([s.region, s.date, *measured, s.name, s.central_wind, s.season])
    workbook.save(path)
    window.open_paths([path])
    settle()
    assert window.session.results.typhoon.regions["雲林縣"].storms == storms
    assert len(window.session.results.history.storms) == len(storms)


def test_the_tab_is_offered_only_while_storms_are_loaded(window, tab, settle):
    assert "typhoon" in window.workspace.study.offered
    window.open_example("sugar-apple-paper")
    settle()
    assert "typhoon" not in window.workspace.study.offered


def test_figures_that_differ_from_the_saved_are_shown_and_exported(window, tab, settle):
    session = window.session
    figure = replace(session.results.figures[0], premium=9_999)
    session.load(replace(session.study, saved=Saved(rate_inputs(session.study), (figure,))))
    settle()
    assert "comparison" in window.workspace.study.offered
    comparison = window.show_tab("comparison")
    comparison.turn_to("saved")
    (table,) = comparison.view.tables
    assert 9_999 in table.rows[0]
    sections = workbook_sections("", 0.9, False, session.current, Job())
    assert any(table in section.blocks for section in sections)
