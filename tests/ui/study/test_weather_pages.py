"""台東's sugar apple with 臺東's storms, in the real window."""

import shutil
import subprocess

import openpyxl
import pytest
from PySide6.QtCore import Qt

from cropins_gui.paths import resource
from cropins_gui.ui import dialogs
from cropins_gui.ui.printing import Preview
from cropins_gui.ui.study.tiers_dialog import TiersDialog

FILES = [
    resource("examples", "sugar-apple-typhoons", name) for name in ("yields.csv", "storms.csv")
]


@pytest.fixture
def opened(window, settle):
    def open_files(paths):
        window.open_paths(paths)
        settle()
        return window.show_tab("typhoon")

    return open_files


def words(tab):
    return " ".join(own.text() for own in (tab.view.heading, tab.view.sentence, tab.view.alerts))


def pages_on_offer(tab):
    return [tab.pages.tabText(n) for n in range(tab.pages.count()) if tab.pages.isTabVisible(n)]


def type_tiers(qtbot, table, *rows):
    for at, texts in enumerate(rows):
        for position, text in enumerate(texts):
            table.setCurrentCell(at, position)
            qtbot.keyClicks(table, text[0])
            qtbot.keyClicks(table.indexWidget(table.currentIndex()), text[1:])


def test_from_the_files_to_a_printed_page(window, opened, qtbot, settle, tmp_path, monkeypatch):
    tab, session = opened(FILES), window.session

    def rate():
        return session.current.methods["recommended"].rate("台東縣", 0.7).pure_rate

    assert (tab.station.value, tab.page) == ("臺東", "premium")
    tab.first_month.choose(5)
    tab.last_month.choose(11)
    settle()
    assert "of the sum insured a year" in words(tab)
    assert "months 5 to 11" in tab.view.tables[0].note

    tab.turn_to("rarity")
    before = rate()
    assert "57.2 m/s ranks 1 among the 67 years" in words(tab)
    assert not session.study.settings.return_periods
    tab.apply_period.click()
    settle()
    ((year, period),) = session.study.settings.return_periods
    assert (year, 9 < period < 67) == (2016, True)
    assert rate() < before
    assert "has been applied" in words(tab)

    tab.turn_to("what-if")
    tab.storm.choose("2016 尼伯特")
    settle()
    _, gust, rain, _, low, high, *_ = tab.view.tables[0].rows[0]
    assert (gust, rain) == (57.2, 252.5)
    assert low < 1 - 4_443 / 10_200 < high
    assert "An estimate only" in words(tab)
    assert "chance of a claim" in words(tab)

    tab.turn_to("index")
    tab.tiers.click()
    dialog = window.findChild(TiersDialog)
    dialog.scale.choose("beaufort")
    type_tiers(qtbot, dialog.wind, ("12", "30"), ("14", "100"))
    dialog.done_button.click()
    settle()
    assert tab.view.tables[0].rows[0][1:] == ["尼伯特", 57.2, 252.5, 1.0]
    for page in ("premium", "rarity", "what-if", "index", "basis", "weather", "functions", "check"):
        tab.turn_to(page)
        assert tab.view.heading.text()
        assert (len(tab.view.tables), len(tab.view.charts)) == (1, 1)

    workbook, figures = tmp_path / "study.xlsx", session.current.figures
    monkeypatch.setattr(dialogs, "choose_target", lambda *_: workbook)
    window.perform("save-as")
    settle()
    cells = {c for sheet in openpyxl.load_workbook(workbook) for row in sheet.values for c in row}
    assert {"Annual typhoon rates", "Storms that would have paid", "After a storm"} <= cells
    weather = session.current.history.weather
    window.perform("close")
    tab = opened([workbook])
    assert (session.current.history.weather, session.current.figures) == (weather, figures)

    tab.turn_to("rarity")
    tab.outputs[1].click()
    settle()
    window.findChild(Preview).save_pdf(tmp_path / "rare.pdf")
    settle()
    assert (tmp_path / "rare.pdf").read_bytes().startswith(b"%PDF")
    if shutil.which("pdftotext"):
        text = subprocess.check_output(["pdftotext", tmp_path / "rare.pdf", "-"], encoding="utf-8")
        assert f"once in {period:.0f} years" in " ".join(text.split())


def test_a_return_period_can_be_taken_back_and_a_station_changed(window, opened, settle):
    tab, session = opened(FILES), window.session
    tab.turn_to("rarity")
    for count in (1, 0):
        tab.apply_period.click()
        settle()
        assert len(session.study.settings.return_periods) == count
    tab.station.choose("none")
    settle()
    assert not session.current.typhoon.rates
    assert "Typhoon premium" not in pages_on_offer(tab)
    tab.station.choose("臺東")
    settle()
    assert list(session.current.typhoon.charged) == ["台東縣"]


def test_weather_alone_prices_index_cover_and_a_wrong_tier_keeps_the_form_open(
    window, opened, qtbot, settle
):
    tab = opened(FILES[1:])
    assert window.workspace.study.offered == ["data", "typhoon"]
    assert pages_on_offer(tab) == ["Index cover", "Station weather"]
    assert not [message for message in window.session.messages if message.level != "info"]
    tab.tiers.click()
    dialog = window.findChild(TiersDialog)
    type_tiers(qtbot, dialog.rain, ("300", "20", "7"))
    dialog.done_button.click()
    assert dialog.isVisible()
    assert "row 1" in dialog.problem.text()
    dialog.rain.setCurrentCell(0, 1)
    dialog.rain.setCurrentCell(0, 2)
    qtbot.keyClick(dialog.rain, Qt.Key.Key_Delete)
    dialog.done_button.click()
    settle()
    assert window.session.study.typhoon.rain_payouts == ((300, 0.2),)
    assert "臺東 station: index cover costs about" in words(tab)
    assert all(row[3] >= 300 for row in tab.view.tables[0].rows)
