"""The fit and copula tabs, in the real window."""

import pytest
from PySide6.QtCore import Qt

from cropins_gui.jobs import Job
from cropins_gui.pricing.settings import Override
from cropins_gui.storage.study.opening import open_example
from cropins_gui.study import Study

REGION = "鹿野鄉"


@pytest.fixture
def show(window, settle):
    """Loads an example, without the intervals that these tabs do not need, and turns to a tab."""

    def turn_to(tab, example="sugar-apple-synthetic"):
        window.session.load(open_example(example, Study(), Job()).study)
        settle()
        window.session.choose(REGION)
        shown = window.show_tab(tab)
        settle()
        return shown

    return turn_to


def rates(window):
    return dict(window.session.current.methods["copula"].by_region)


def in_use(tab):
    table = tab.view.tables[0]
    return table.rows[table.marked[0]]


def click_row(qtbot, tab, row):
    view = tab.view.table_view
    centre = view.visualRect(view.model().index(row, 0)).center()
    qtbot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=centre)


@pytest.mark.parametrize(("name", "rows", "charts"), [("fit", 9, 4), ("copula", 12, 2)])
def test_the_ranking_shows_and_every_chart_is_drawn(show, qtbot, name, rows, charts):
    tab = show(name)
    assert (len(tab.view.tables[0].rows), len(tab.view.charts)) == (rows, charts)
    assert REGION in tab.view.sentence.text()
    for place in range(charts):
        tab.view.chart_titles.setCurrentIndex(place)
        qtbot.wait(5)
        assert tab.view.chart_view.shows_data()
    click_row(qtbot, tab, 2)
    drawn = [curve.name for chart in tab.view.charts for curve in chart.curves]
    assert tab.view.tables[0].rows[2][0] in drawn


def test_a_family_is_chosen_for_one_region_and_taken_back(window, show, settle):
    tab, before = show("fit"), rates(window)
    tab.turn_to("price")
    tab.family.choose("weibull")
    settle()
    assert window.session.study.settings.overrides == (Override(REGION, price_family="weibull"),)
    assert in_use(tab)[0] == "Weibull"
    assert [name for name, own in rates(window).items() if own != before[name]] == [REGION]
    window.session.choose("東河鄉")
    assert tab.family.value == "auto"
    tab.clear_button.click()
    settle()
    assert rates(window) == before


def test_typed_parameters_are_used_and_bad_ones_change_nothing(window, show, settle):
    tab, session = show("fit"), window.session
    tab.editor_button.click()
    tab.editor.family.choose("normal")
    tab.editor.boxes["mean"].setText("８,０００")
    for text in ("-5", "1,5", ""):
        tab.editor.boxes["sd"].setText(text)
        tab.editor.use_button.click()
        assert "standard deviation must be" in str(session.messages[0].text)
        assert not session.study.settings.overrides
    tab.editor.boxes["sd"].setText("1500.5")
    tab.editor.use_button.click()
    settle()
    assert tab.model.yields.marginal.named == {"mean": 8000, "sd": 1500.5}
    assert tab.family.value == "typed"
    tab.family.choose("auto")
    assert not session.study.settings.overrides


def test_a_typed_positive_link_costs_more_than_a_negative_one(window, show, settle):
    tab, found = show("copula"), []
    tab.editor_button.click()
    for theta in ("-0.7", "0.7"):
        tab.editor.family.choose("gaussian")
        tab.editor.boxes["theta"].setText(theta)
        tab.editor.use_button.click()
        settle()
        assert in_use(tab)[:2] == ("Gaussian", float(theta))
        found.append(rates(window)[REGION][-1].pure_rate)
    assert found[0] < found[1]


def test_p_values_come_on_request_and_never_stay_for_another_series(show, settle):
    tab = show("fit")
    plain = len(tab.view.tables[0].columns)
    tab.test_button.click()
    settle()
    assert len(tab.view.tables[0].columns) == plain + 3
    tab.turn_to("price")
    tab.test_button.click()
    tab.session.choose("東河鄉")
    settle()
    assert len(tab.view.tables[0].columns) == plain


def test_the_folded_settings_reach_the_study(window, show, settle):
    tab = show("copula")
    assert not tab.bound["trend_window"].isVisible()
    tab.advanced_button.click()
    tab.bound["trend_window"].setValue(7)
    tab.bound["seed"].setValue(5)
    tab.bound["sampling"].choose("plain")
    tab.general.choose("frank")
    tab.bound["detrend"].choose("none")
    settle()
    own = window.session.current.study.settings
    assert (own.trend_window, own.seed, own.sampling, own.detrend) == (7, 5, "plain", "none")
    assert in_use(tab)[0] == "Frank"


@pytest.mark.parametrize("name", ["fit", "copula"])
def test_a_region_with_no_record_cannot_lose_its_parameters(show, name):
    tab = show(name, "sugar-apple-paper")
    assert tab.view.charts
    assert tab.family.value == "typed"
    assert not tab.family.isEnabled()
    assert not tab.clear_button.isEnabled()
    assert all(box.text() for box in tab.editor.boxes.values())
