"""The real window: from a dropped file to a premium table, and the workers behind it."""

import threading

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QLabel

from cropins_gui import api, result_stages
from cropins_gui.messages import info
from cropins_gui.policies.programme import presets
from cropins_gui.pricing.methods import METHODS
from cropins_gui.reporting.model import WHOLE, Axis, Chart, Curve
from cropins_gui.ui import manual, theme
from cropins_gui.ui.app import open_window
from cropins_gui.ui.manual import Manual
from cropins_gui.ui.self_test import run_self_test
from cropins_gui.ui.widgets.chart import ChartView


def drop(window, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path) for path in paths])
    action, button = Qt.DropAction.CopyAction, Qt.MouseButton.LeftButton
    window.dropEvent(QDropEvent(QPointF(9, 9), action, data, button, Qt.KeyboardModifier(0)))


def codes(window):
    return [message.code for message in window.frame.message_bar.messages]


@pytest.fixture
def premium(window, settle, data_file):
    drop(window, data_file())
    settle()
    return window.workspace.view.tab


@pytest.fixture
def held(monkeypatch):
    """While this event is clear, a calculation waits, though it can be cancelled."""
    release, real = threading.Event(), result_stages.compute_rates

    def slow(study, job):
        while not release.wait(0.005):
            job.step(0.5)
        return real(study, job)

    monkeypatch.setattr(result_stages, "compute_rates", slow)
    yield release
    release.set()


def test_a_dropped_file_leads_to_the_premium_table(window, premium, data_file):
    assert window.workspace.tab_name == "premium"
    rows = api.price(data_file(), methods=["recommended"])["rows"]
    shown = [value for row in premium.view.table_view.table.rows for value in row[1:]]
    assert shown == [row["premium"] for row in rows]
    assert "could well be" in premium.view.sentence.text()
    assert premium.view.chart_view.shows_data()


@pytest.mark.parametrize(
    ("files", "regions"),
    [
        (["shandong/soybean.csv"], 17),
        (["us-corn/county-panel.csv"], 147),
        (["taiwan/cabbage-yields", "taiwan/cabbage-daily-prices.csv"], 15),
    ],
)
def test_real_files_price_by_drag_and_drop(window, settle, shared, files, regions):
    window.session.edit(intervals=False)
    drop(window, *(shared / "data" / file for file in files))
    settle()
    assert window.workspace.tab_name == "premium"
    assert len(window.show_tab("premium").view.table_view.table.rows) >= regions


def test_prices_dropped_later_join_the_yields(window, settle, data_file, tmp_path):
    rows = [line.split(",") for line in data_file(["甲鄉"]).read_text("utf-8").splitlines()]
    for name, columns in (("yields.csv", (0, 1, 2)), ("prices.csv", (0, 3))):
        assert window.workspace.tab_name == ("data" if 3 in columns else "start")
        lines = (",".join(row[column] for column in columns) for row in rows)
        (tmp_path / name).write_text("\n".join(lines), encoding="utf-8")
        drop(window, tmp_path / name)
        settle()
    assert window.workspace.tab_name == "premium"


def test_an_empty_chart_is_told_from_a_drawn_one(qtbot):
    view = ChartView()
    qtbot.addWidget(view)
    view.show()
    axis = Axis("x", WHOLE)
    view.set_chart(Chart("", axis, axis, []))
    assert not view.shows_data()
    view.set_chart(Chart("", axis, axis, [Curve("a", [1, 2, 3], [5, 9, 6])]))
    qtbot.wait(10)
    assert view.shows_data()
    assert "x 9" in view.text_at(view.plot.getViewBox().mapViewToScene(QPointF(2, 9)))


def test_a_click_chooses_region_and_level_for_every_tab(window, premium, qtbot):
    table = premium.view.table_view
    place = table.visualRect(table.rows.index(2, 1)).center()
    qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert (window.workspace.view.regions.currentText(), window.session.level) == ("甲鄉", 0.7)
    assert window.show_tab("comparison").view.sentence.text().startswith("甲鄉 at 70%")


def test_a_table_sorts_by_value_and_copies_for_excel(premium):
    table = premium.view.table_view
    table.sortByColumn(7, Qt.SortOrder.DescendingOrder)
    table.copy()
    header, *lines = [line.split("\t") for line in QApplication.clipboard().text().splitlines()]
    amounts = [int(line[7].replace(",", "")) for line in lines]
    assert (header[7], amounts) == ("100%", sorted(amounts, reverse=True))
    QApplication.clipboard().clear()


def test_a_loading_changes_the_table_and_undo_takes_it_back(window, premium, settle):
    def first():
        settle()
        return premium.view.table_view.table.rows[0][7]

    before = first()
    premium.terms_button.click()
    premium.terms.bound["safety"].setValue(65)
    assert first() == pytest.approx(before * 1.5)
    window.frame.named_actions["undo"].trigger()
    assert (first(), premium.terms.bound["safety"].value()) == (before, 10)


@pytest.mark.parametrize(
    ("typed", "levels"),
    [
        ("80%, 92.5", (0.8, 0.925)),
        ("３００００0 350000", (300_000, 350_000)),
        ("300,000", (300_000,)),
        ("90,100", (0.9, 1)),
        ("90 50萬", None),
    ],
)
def test_levels_are_typed_as_percentages_or_amounts(window, premium, settle, qtbot, typed, levels):
    premium.terms_button.click()
    before, field = window.session.study.contract.levels, premium.terms.levels
    field.selectAll()
    field.insert(typed)
    qtbot.keyClick(field, Qt.Key.Key_Return)
    settle()
    assert window.session.study.contract.levels == (levels or before)
    assert ("bad-levels" in codes(window)) == (levels is None)


def test_a_programme_shows_who_pays(premium, settle):
    premium.terms_button.click()
    premium.terms.cover.choose(presets()["sugar-apple"])
    settle()
    premium.turn_to("region")
    table = premium.view.table_view.table
    row = dict(zip((column.title for column in table.columns), table.rows[-1], strict=True))
    shares = [row[title] for title in ("Central subsidy", "County subsidy", "Farmer's share")]
    assert sum(shares) == round(row["Premium"])
    assert shares[0] > 0


@pytest.mark.parametrize("method", METHODS)
def test_every_page_shows_every_method(window, premium, settle, method):
    premium.methods.buttons[method].click()
    window.session.edit(premium_ceiling=30_000)
    for page in ("table", "region", "why"):
        premium.turn_to(page)
        settle()
        assert premium.view.tables or premium.view.charts
        assert window.session.method == method
    comparison = window.show_tab("comparison")
    titles = [column.title for column in comparison.view.table_view.table.columns]
    assert str(METHODS[method].title) in titles
    for page in ("years", "single", "ceiling"):
        comparison.turn_to(page)
        assert comparison.view.table_view.table.rows


def test_turning_to_the_back_test_runs_it(window, premium, settle):
    comparison = window.show_tab("comparison")
    comparison.bound["min_years"].setValue(17)
    comparison.turn_to("backtest")
    settle()
    assert {score.method for score in window.session.results.backtest.scores()} == set(METHODS)
    assert comparison.view.chart_view.shows_data()


def test_a_stale_result_never_arrives_and_cannot_be_exported(window, premium, settle, held):
    seen = []
    window.session.changed.connect(lambda: seen.append(window.session.results.study.settings.seed))
    window.session.edit(seed=1)
    window.session.edit(seed=2)
    assert window.workspace.study.stale.isVisible()
    assert not window.frame.named_actions["export"].isEnabled()
    held.set()
    settle()
    assert set(seen) == {2021, 2}
    assert window.frame.named_actions["export"].isEnabled()
    assert not window.workspace.study.stale.isVisible()


def test_cancel_stops_the_work_and_f5_resumes(window, premium, settle, held):
    window.session.edit(seed=1)
    window.frame.cancel.click()
    settle()
    assert window.workspace.study.stale.isVisible()
    held.set()
    window.workspace.study.recompute.click()
    settle()
    assert window.session.current.study.settings.seed == 1


def test_closing_in_mid_run_stops_the_thread(window, premium, held):
    window.session.recompute()
    threads = list(window.workers._threads)
    assert window.close()
    assert [thread.isFinished() for thread in threads] == [True]


def test_an_unexpected_error_is_told_and_the_work_stays(window, premium):
    before = window.session.study
    window.report(ZeroDivisionError())
    assert codes(window)[0] == "unexpected"
    assert window.session.study is before


def test_a_bad_file_leaves_the_open_study_alone(window, premium, settle, tmp_path):
    (tmp_path / "scan.xlsx").write_bytes(b"%PDF-1.4")
    drop(window, tmp_path / "scan.xlsx")
    settle()
    assert "scan.xlsx" in str(window.frame.message_bar.messages[0].text)
    assert window.session.current.priced


def test_markup_in_a_name_stays_text(window, settle, data_file):
    drop(window, data_file(["<b>"], years=12))
    settle()
    labels = []
    for name in window.workspace.study.tabs:
        window.show_tab(name)
        settle()
        labels += [
            label.textFormat() for label in window.findChildren(QLabel) if "<b>" in label.text()
        ]
    assert set(labels) == {Qt.TextFormat.PlainText}


def test_switching_language_keeps_the_work(window, premium, settle):
    results = window.session.results
    window.frame.named_actions["zh-TW"].trigger()
    settle()
    assert window.frame.named_actions["4"].text() == "保費表"
    assert "試算保費" in window.show_tab("premium").view.sentence.text()
    assert window.session.results is results


def test_with_no_chinese_font_it_starts_in_english_and_says_why(qapp, monkeypatch):
    monkeypatch.setattr(theme, "chinese_fonts", list)
    window = open_window("zh-TW")
    assert (window.windowTitle(), codes(window)) == ("Crop Insurance Pricing", ["no-chinese-font"])
    window.close()
    window.deleteLater()


def test_f1_opens_the_current_tabs_page(window, premium):
    window.frame.named_actions["manual"].trigger()
    assert window.findChild(Manual).browser.toPlainText().startswith("保費表")


def test_a_new_page_of_the_manual_is_listed_where_the_contents_put_it(monkeypatch, tmp_path):
    monkeypatch.setattr(manual, "manual_folder", lambda: tmp_path)
    for page in "abcd":
        (tmp_path / f"{page}.md").write_text(f"# {page}")
    (tmp_path / "index.md").write_text("[b](b.md)\n[c](c.md) [gone](e.md) [b](b.md) [a](a.md#x)")
    assert manual.list_pages() == ("index", "c", "b", "a", "d")


def test_the_self_test_fails_when_a_method_is_broken(qapp, monkeypatch, tmp_path):
    def broken(study, job):
        raise ArithmeticError("broken on purpose")

    monkeypatch.setattr(result_stages, "compute_rates", broken)
    assert run_self_test(tmp_path / "report.txt", None, "en") == 1
    assert "broken on purpose" in (tmp_path / "report.txt").read_text(encoding="utf-8")


def test_the_tab_key_goes_from_a_title_to_the_region_and_into_the_tab(window, settle, qtbot):
    window.open_example("sugar-apple-synthetic")
    settle()
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    window.perform("premium")
    qtbot.keyClick(window.focusWidget(), Qt.Key.Key_Tab)
    assert window.focusWidget() is window.workspace.study.regions
    qtbot.keyClick(window.focusWidget(), Qt.Key.Key_Tab)
    assert window.workspace.view.tab.isAncestorOf(window.focusWidget())


def test_a_notice_does_not_hide_a_new_warning(window, settle):
    window.open_example("sugar-apple-synthetic")
    settle()
    window.session.edit(intervals=False, programme="banana")
    window.session.notify(info("saved", "Saved: {path}", path="x"))
    settle()
    assert [message.code for message in window.session.messages[:2]] == ["programme-crop", "saved"]


def test_a_flat_curve_stands_on_an_axis_from_zero(qapp, qtbot):
    view, axis = ChartView(), Axis("x", WHOLE)
    qtbot.addWidget(view)
    view.show()
    view.set_chart(Chart("", axis, axis, [Curve("", [1, 2, 3], [0.002] * 3)]))
    qtbot.wait(10)
    assert view.plot.viewRange()[1] == pytest.approx([0, 0.004], abs=0.0005)


def test_a_worker_pauses_for_the_window_but_never_for_good(window, settle):
    settle()
    workers, stepped, got = window.workers, threading.Event(), []
    workers.start("task", "", lambda job: (job.step(0.5), stepped.set()), got.append)
    assert stepped.wait(60)  # The event loop has not turned.
    workers.give_way()
    assert not workers.free.is_set()
    settle()
    assert workers.free.is_set()
    assert got
