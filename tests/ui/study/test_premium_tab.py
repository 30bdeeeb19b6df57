"""The method switch, and the actions beside what a rate hangs on, in the real window."""

import numpy as np
import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QPushButton

from cropins_gui import api
from cropins_gui.ui import dialogs
from cropins_gui.ui.printing import Preview
from tests.pricing.test_influence import study_of
from tests.ui.study.test_pricing_job import printed
from tests.ui.test_window import drop

YEARS = range(2008, 2024)


@pytest.fixture
def file(tmp_path):
    """甲鄉 lost 60% in 2013. 乙鄉's yield doubled in 2011."""
    random = np.random.default_rng(3)
    prices = 50 * random.lognormal(0, 0.05, len(YEARS))
    lines = ["year,region,yield (kg/ha),price (NT$/kg)"]
    for year, price in zip(YEARS, prices, strict=True):
        for region, share in (("甲鄉", 1 - 0.6 * (year == 2013)), ("乙鄉", 1 - (year < 2011) / 2)):
            lines.append(
                f"{year},{region},{1e4 * share * random.lognormal(0, 0.04):.0f},{price:.2f}"
            )
    path = tmp_path / "record.csv"
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


@pytest.fixture
def tab(window, settle, file):
    window.session.edit(intervals=False, coverage=[0.7, 0.9])
    drop(window, file)
    settle()
    window.session.choose("甲鄉", level=0.7)
    return window.workspace.view.tab


@pytest.fixture
def click(qtbot, settle):
    def press(button):
        assert button.isVisible()
        assert button.isEnabled()
        qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
        settle()

    return press


def buttons(widget, text):
    return [
        own for own in widget.findChildren(QPushButton) if own.isVisible() and own.text() == text
    ]


def premiums(file, method, **settings):
    rows = api.price(file, methods=[method], coverage=[0.7, 0.9], **settings)["rows"]
    return {(row["region"], row["coverage"]): row["premium"] for row in rows}


def table_of(tab):
    rows = tab.view.tables[0].rows
    return {
        (row[0], level): n for row in rows for level, n in zip((0.7, 0.9), row[1:], strict=True)
    }


@pytest.fixture
def export(window, tab, click, tmp_path, monkeypatch):
    def sheets():
        path = tmp_path / "premiums.xlsx"
        monkeypatch.setattr(dialogs, "choose_target", lambda *_, **__: path)
        click(tab.export_button)
        book = openpyxl.load_workbook(path)
        return {sheet.title: [cell for row in sheet.values for cell in row] for sheet in book}

    return sheets


def test_a_chosen_family_and_copula_reach_excel(window, tab, file, settle, click, export):
    recommended = tab.view.heading.text()
    tab.turn_to("why")
    fit = window.show_tab("fit")
    before = fit.premium.text()
    fit.family.choose("normal")
    settle()
    assert before != fit.premium.text()
    assert "now uses another (Recommended rate)" in fit.premium.text()
    copula = window.show_tab("copula")
    copula.family.choose("frank")
    settle()
    own = [{"region": "甲鄉", "yield_family": "normal", "copula": "frank"}]
    wanted = premiums(file, "copula", overrides=own)
    assert wanted["甲鄉", 0.7] != premiums(file, "copula")["甲鄉", 0.7]
    assert f"NT${wanted['甲鄉', 0.7]:,.0f} a hectare" in copula.premium.text()

    click(copula.table_button)
    assert (window.workspace.view.tab, tab.page) == (tab, "table")
    assert tab.methods.buttons["copula"].isChecked()
    assert table_of(tab) == pytest.approx(wanted)
    sheets = export()
    assert "Premium (Copula simulation)" in sheets["Premium table"]
    assert all(pytest.approx(n, abs=0.5) in sheets["Premium table"] for n in wanted.values())
    assert tab.view.heading.text() in sheets["Summary"]

    click(tab.methods.buttons["recommended"])
    assert tab.view.heading.text() == recommended


def test_the_headline_explanation_and_print_follow_the_switch(window, tab, file, settle, click):
    def offered():
        return [name for name, own in tab.methods.buttons.items() if own.isVisible()]

    assert offered() == ["recommended", "copula", "historical"]
    click(tab.methods.buttons["historical"])
    wanted = premiums(file, "historical")["甲鄉", 0.7]
    assert tab.view.heading.text().endswith("(Historical method)")
    click(tab.print_button)
    assert f"{wanted:,.0f}" in printed(window)
    window.findChild(Preview).reject()
    tab.turn_to("why")
    assert f"It costs NT${wanted:,.0f} a hectare" in tab.view.sentence.text()
    window.show_tab("comparison").ticks["pooled"].click()
    settle()
    window.show_tab("premium")
    assert offered()[-1] == "pooled"


def test_a_method_that_prices_nothing_cannot_be_chosen(window, settle):
    window.open_example("sugar-apple-paper")
    settle()
    window.session.edit(methods=["recommended", "copula"], intervals=False)
    settle()
    own = window.show_tab("premium").methods.buttons
    assert own["copula"].isChecked()
    assert not own["recommended"].isEnabled()


def test_the_year_that_a_rate_hangs_on_is_named_printed_and_left_out(window, tab, settle, click):
    tab.turn_to("why")
    click(tab.print_button)  # Before the screen has the answer.
    assert "Without 2013" in " ".join(" ".join(printed(window)).split())
    window.findChild(Preview).reject()
    tab.turn_to("sure")
    settle()
    assert "the same: Without 2013" in tab.view.prose.text()
    assert tab.view.chart_view.shows_data()
    promised = tab.view.charts[0].curves[0].y[1]
    click(buttons(tab.influence, "Leave the year out")[0])
    assert window.session.study.reading.left_out_years == (2013,)
    tab.turn_to("table")
    assert table_of(tab)["甲鄉", 0.7] == pytest.approx(promised)
    tab.turn_to("sure")
    settle()
    click(buttons(tab.influence, "Leave the region out")[0])
    assert window.session.results.regions == ["甲鄉"]


def test_a_return_period_is_typed_shown_as_set_by_hand_and_taken_back(
    window, tab, settle, qtbot, click, export
):
    def type_period(text):
        settle()
        (field,) = (own for own in tab.influence.findChildren(QLineEdit) if own.isVisible())
        field.selectAll()
        qtbot.keyClick(field, Qt.Key.Key_Delete)
        qtbot.keyClicks(field, text)
        qtbot.keyClick(field, Qt.Key.Key_Return)
        settle()
        return window.session.study.settings.return_periods

    tab.turn_to("sure")
    plain = tab.view.heading.text()
    for bad in ("1", "often"):
        assert type_period(bad) == ()
        assert window.session.messages[0].code == "bad-setting"
    assert type_period("40") == ((2013, 40),)
    said = "set by hand: the disaster of 2013 comes once in 40 years"
    assert said in tab.view.heading.text()
    sheets = export()
    for name in ("Summary", "Premium table", "Why this premium"):
        assert any("set by hand" in str(cell) for cell in sheets[name])
    assert "Yield-only cover" in sheets["Comparison"]
    tab.turn_to("table")
    click(tab.print_button)
    assert said in " ".join(" ".join(printed(window)).split())
    window.findChild(Preview).reject()
    tab.turn_to("sure")
    assert type_period("") == ()
    assert tab.view.heading.text() == plain


def test_a_record_is_started_after_its_break_and_made_whole_again(window, tab, click):
    assert not tab.record_start.isVisible()
    window.session.choose("乙鄉")
    before = table_of(tab)["乙鄉", 0.7]
    click(buttons(tab.record_start, "Start in 2011")[0])
    assert table_of(tab)["乙鄉", 0.7] < before
    assert "level-break" not in [own.code for own in window.session.messages]
    assert window.session.results.history.regions["甲鄉"].years[0] == 2008
    click(buttons(tab.record_start, "Use all its years")[0])
    assert table_of(tab)["乙鄉", 0.7] == before


def test_the_pairing_of_prices_is_switched_beside_its_figure(window, settle, click):
    window.session.load(study_of(1))
    settle()
    tab = window.show_tab("premium")
    tab.turn_to("sure")
    settle()
    (chart, _) = tab.view.charts
    promised = chart.curves[0].y[chart.x.categories.index("Pairing")]
    click(*buttons(tab.influence, "Switch the pairing"))
    assert window.session.study.reading.price_year == "start"
    assert tab.view.charts[0].curves[0].y[0] == pytest.approx(promised)
