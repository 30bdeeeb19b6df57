import openpyxl
import pytest
from PySide6.QtCore import Qt

from cropins_gui.cli import main
from cropins_gui.pricing.contract import baseline

NAMES = ["台東縣卑南鄉", "台東縣東河鄉", "台東縣鹿野鄉"]


@pytest.fixture
def data(tmp_path):
    lines = ["year,region,yield,price,area"]
    for year in range(2005, 2021):
        for place, name in enumerate(NAMES):
            harvest = 9_000 + 400 * ((year * (place + 3)) % 11)
            lines.append(f"{year},{name},{harvest},{40 + 4 * (year * 5 % 7)},{10 * (place + 1)}")
    path = tmp_path / "crop.csv"
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


@pytest.fixture
def tab(window, settle, data):
    window.session.edit(intervals=False)
    window.open_paths([data])
    settle()
    shown = window.show_tab("book")
    settle()
    return shown


@pytest.fixture
def insure(tab, monkeypatch):
    """Stands in for an open season, which is what tells the session of a roster's areas."""
    tell = tab.session.set_insured
    monkeypatch.setattr(tab.session, "set_insured", lambda _: None)
    return tell


def areas(tab):
    return {own.region: own.area for own in tab.risk.holdings}


def type_area(tab, row, text):
    model = tab.areas.model()
    model.setData(model.index(row, 1), text)


def test_planted_areas_give_a_book_whose_premium_is_the_tables(tab, settle):
    assert areas(tab) == dict(zip(NAMES, (10, 20, 30), strict=True))
    rates = [tab.session.results.methods["recommended"].rate(name, 0.9) for name in NAMES]
    expected = sum(areas(tab)[own.region] * own.guarantee * own.pure_rate for own in rates)
    sentence = tab.claims.sentence.text()
    assert sentence.startswith("All of the latest planted area: 60.0 ha")
    assert tab.risk.premium == pytest.approx(expected * 1.1 / 0.9, abs=0.5)
    assert f"premiums of about NT${round(expected * 1.1 / 0.9, -5):,.0f}" in sentence
    assert tab.risk.claims.mean() == pytest.approx(expected, rel=0.02)
    tab.session.choose(method="copula")
    settle()
    assert tab.risk.method == "copula"


def test_an_area_is_typed_refused_and_undone(tab, settle):
    type_area(tab, 0, "12.5")
    assert not tab.claims.isEnabled()  # The old figures are greyed until the new ones come.
    settle()
    assert (tab.risk.source, list(areas(tab).values())) == ("typed", [12.5, 20, 30])
    for text in ("many", "-3"):
        type_area(tab, 1, text)
        assert tab.session.messages[0].code == "book-bad-area"
    tab.session.undo_stack.undo()
    settle()
    assert (tab.risk.source, areas(tab)[NAMES[0]]) == ("planted", 10)


def test_a_roster_takes_over_and_an_unknown_township_is_named(tab, insure, settle):
    insure({("卑南鄉", 0.8): 2.0, ("卑南鄉", 0.9): 1.0, ("池上鄉", 0.9): 4.0})
    settle()
    held = [(own.region, own.level, own.area) for own in tab.risk.holdings]
    assert held == [(NAMES[0], 0.8, 2.0), (NAMES[0], 0.9, 1.0)]
    assert "池上鄉: no rate under this name" in tab.warnings.text()
    assert not tab.level.isEnabled()
    insure({})
    tab.bound["book_source"].choose("roster")
    settle()
    assert (tab.risk, tab.claims.tables) == (None, [])


def test_the_stress_controls_and_the_stop_loss(tab, settle):
    tab.pages.setCurrentIndex(1)
    tab.hit.item(1).setCheckState(Qt.CheckState.Checked)
    tab.bound["stress_yield"].setValue(50)
    tab.stop_loss.setValue(120)
    tab.year.choose(2015)
    settle()
    _, by_yield, _, again = tab.stress.tables[0].rows
    claims = 20 * 0.4 * baseline(tab.session.results.history.regions[NAMES[1]])
    assert by_yield[:2] == (f"Yield down 50% in {NAMES[1]}", round(claims))
    assert by_yield[3] == round(min(claims, 1.2 * tab.risk.premium))
    assert again[0] == "2015 again"


def test_a_cancelled_simulation_can_be_run_again(window, tab, insure, settle):
    insure({(NAMES[0], 0.9): 1.0})
    window.workers.cancel()
    settle()
    assert (tab.risk, tab.claims.tables, tab.again.isVisible()) == (None, [], True)
    tab.again.click()
    settle()
    assert areas(tab) == {NAMES[0]: 1.0}


def test_the_workbook_holds_the_windows_figures(tab, data, tmp_path):
    out = tmp_path / "out.xlsx"
    assert (
        main(["price", str(data), "--method", "recommended", "--lang", "en", "--out", str(out)])
        == 0
    )
    workbook = openpyxl.load_workbook(out)
    rows = [*workbook["Whole-book risk"].values, *workbook["Stress scenarios"].values]
    written = {row[0]: row[1] for row in rows}
    shown = [*tab.claims.tables[0].rows, *tab.stress.tables[0].rows]
    assert [written[row[0]] for row in shown] == [row[1] for row in shown]
