"""One farmer at a time in the real window, by keyboard alone."""

from dataclasses import replace
from datetime import date

import pytest
from PySide6.QtWidgets import QDialog, QFileDialog, QInputDialog, QLabel

from cropins_gui.examples import EXAMPLE_SEASONS
from cropins_gui.policies.ledger import drafts
from cropins_gui.policies.programme import presets
from cropins_gui.policies.season_rows import Entry, Odds, Outcome, RateRow
from cropins_gui.reporting.season.counter_screens import plot_title
from cropins_gui.storage.season.file_names import practice_folder
from cropins_gui.ui.preferences import seasons_folder

ID = "A123456789"


@pytest.fixture
def season(banana_season, entry):
    """旗山區 at 500,000 costs 95,463 a hectare. The central subsidy stops at 30,000."""
    rates = (
        RateRow("高雄市旗山區", "300000", "10000"),
        RateRow("高雄市旗山區", "500000", "95463"),
    )
    first = entry(1, applicant=ID, phone="0900-000-001", account="0001", lot="0123-0004")
    entries = first, entry(2, level="300000", area="1")
    return replace(banana_season, rates=rates, entries=entries)


@pytest.fixture
def counter(clerk, season):
    return clerk.begin(season, "counter")


def look_up(clerk, text):
    clerk.keys("Ctrl+F")
    clerk.type(text)
    clerk.keys("Return")


def figure(tab):
    strip = tab.page.strip
    return strip.caption.text(), strip.amount.text()


def pay(clerk, text="農戶001"):
    look_up(clerk, text)
    clerk.keys("Ctrl+K")
    return clerk.previewed()


def dialog(clerk):
    (shown,) = (each for each in clerk.window.findChildren(QDialog) if each.isVisible())
    shown.activateWindow()
    clerk.settle()
    return shown


def come_back(clerk):
    clerk.window.activateWindow()
    clerk.settle()


def test_a_known_farmer_is_receipted_in_four_actions(clerk, counter):
    (receipt,) = pay(clerk)
    assert clerk.actions == 4
    # Of 47,732, the central subsidy is 15,000 and the county's 2,387.
    assert all(text in receipt for text in ("農戶001", "30,345"))
    assert clerk.on_disk().summary.premium_received == 30_345
    assert figure(counter) == ("Farmer's share, paid in full", "NT$30,345")
    clerk.keys("Ctrl+K")
    assert len(clerk.on_disk().postings) == 1


def test_last_seasons_farmer_is_renewed_and_receipted_within_six_actions(clerk, counter, season):
    clerk.window.perform("renew")
    dialog(clerk)
    clerk.keys("Return")
    come_back(clerk)
    assert (clerk.season.year, clerk.season.rates) == (2026, ())
    programme = replace(clerk.season.programme, provisional=())
    clerk.document.state(rates=season.rates, rates_source=season.rates_source, programme=programme)
    clerk.settle()
    clerk.actions = 0
    clerk.keys("Ctrl+2")
    (receipt,) = pay(clerk, ID)
    assert clerk.actions == 5
    assert all(text in receipt for text in ("115-0001", "30,345"))
    renewed, waiting = clerk.on_disk().season.entries
    assert (renewed.state, renewed.enrolled) == ("", date.today().isoformat())
    assert (waiting.state, waiting.number) == ("not-renewed", "")


def test_a_new_farmer_is_typed_once_on_one_form(clerk, counter):
    look_up(clerk, "農戶009")
    clerk.type("B120000001\t0900111222\t測試路1號\t0009\t\t\t\t大同段\t77\t3分\t30萬")
    clerk.keys("Ctrl+N")
    clerk.type("78\t1")
    assert figure(counter) == ("Farmer's share", "NT$5,809")  # 45% of 2,910 and of 10,000.
    clerk.keys("Ctrl+K")
    (receipt,) = clerk.previewed()
    assert "5,809" in receipt
    person = Entry(
        "BA114-0001", "農戶009", "旗山區", "大同段", applicant="B120000001", level="30萬"
    )
    person = replace(person, phone="0900111222", address="測試路1號", account="0009")
    person = replace(person, enrolled=date.today().isoformat())
    assert clerk.rows[2:] == (
        replace(person, lot="77", area="3分"),
        replace(person, lot="78", area="1"),
    )


@pytest.mark.parametrize("text", ["戶001", "a123456789", "0900000001", "123-4", "測試段 01230004"])
def test_a_farmer_is_found_by_whatever_they_can_give(clerk, counter, text):
    look_up(clerk, text)
    assert counter.farmer.strip.title.text() == "農戶001　A12****789　0900-000-001"


def test_namesakes_are_told_apart_and_never_collected_together(clerk, season, entry):
    twins = entry(1), entry(2, name="農戶001", level="300000")
    counter = clerk.begin(replace(season, entries=twins), "counter")
    look_up(clerk, "農戶001")
    assert counter.matches.hasFocus()
    clerk.keys("Down")
    clerk.keys("Return")
    assert figure(counter)[1] == "NT$2,250"


def test_the_farmers_share_is_the_largest_figure_under_no_band_of_its_own(clerk, counter):
    look_up(clerk, "農戶001")
    labels = [each for each in clerk.window.findChildren(QLabel) if each.isVisible()]
    assert max(labels, key=lambda each: each.font().pointSize()).text() == "NT$30,345"
    assert not [each for each in labels if each.property("role") == "badge"]


def test_a_quote_gives_the_span_until_a_cover_is_chosen_from_it(clerk, counter):
    form = counter.form
    clerk.fill(form.lines.boxes[0]["area"], "0.5")
    assert figure(counter)[1] == "2,250–NT$30,345"
    table = form.quote.table_view
    table.setFocus()
    clerk.keys("Down")
    assert (form.lines.boxes[0]["level"].text(), figure(counter)[1]) == ("500,000", "NT$30,345")
    clerk.fill(form.person.boxes["name"], "農戶009")
    clerk.keys("Ctrl+P")
    (page,) = clerk.previewed()
    assert all(text in page for text in ("農戶009", "30,345"))
    clerk.keys("Ctrl+K")
    assert (clerk.told[0], len(clerk.season.entries)) == ("blank-field", 2)


def test_trial_rates_of_another_year_say_so_and_take_no_money(clerk, season):
    rates = tuple(replace(row, odds=Odds(2021)) for row in season.rates)
    source = replace(season.rates_source, kind="trial", method="historical")
    counter = clerk.begin(replace(season, rates=rates, rates_source=source), "counter")
    clerk.fill(counter.form.lines.boxes[0]["area"], "1")
    assert "trial-other-year" in clerk.told
    look_up(clerk, "農戶001")
    clerk.keys("Ctrl+K")
    assert (clerk.told[0], clerk.on_disk().postings) == ("trial-posting", {})


def test_a_correction_after_the_receipt_leaves_the_difference_either_way(clerk, counter):
    pay(clerk, "農戶002")
    for area, left, key in (("1.2", "NT$900", "Ctrl+K"), ("0.2", "NT$4,500", "Ctrl+Shift+K")):
        clerk.keys("F2")
        clerk.fill(counter.form.lines.boxes[0]["area"], area)
        assert figure(counter)[1] == left
        clerk.keys("Ctrl+Return")
        clerk.type("地籍更正\n")
        assert (counter.page, figure(counter)[1]) == (counter.farmer, left)
        clerk.keys(key)
        assert left[3:] in clerk.previewed()[0]
    assert clerk.column(counter.farmer.papers.table, "=amount") == ["4,500", "900", "4,500"]
    counter.farmer.papers.table.setFocus()
    clerk.keys("Down")
    clerk.keys("Ctrl+P")
    assert "REPRINT" in clerk.previewed()[0].upper()


def test_part_of_the_premium_is_collected(clerk, counter, monkeypatch):
    monkeypatch.setattr(QInputDialog, "getInt", lambda *_: (1000, True))
    look_up(clerk, "農戶002")
    clerk.pick(counter.farmer.more, "Collect part")
    assert "1,000" in clerk.previewed()[0]
    assert figure(counter) == ("Farmer's share, still to pay", "NT$3,500")


def test_ending_shows_the_refund_first_and_asks_for_the_dates_of_cover(clerk, season, entry):
    rates = (RateRow("高雄市旗山區", "500000", "45120"),)
    counter = clerk.begin(replace(season, rates=rates, entries=(entry(1, area="1"),)), "counter")
    pay(clerk)
    clerk.document.post(drafts.filing)
    clerk.settle()
    clerk.keys("Ctrl+Del")
    ending = dialog(clerk)
    clerk.keys("Return")
    assert "First day of cover: enter a date" in ending.outcome.text()
    for box, day in zip(ending.days.values(), ("114/4/11", "114/1/1", "2025-12-31"), strict=True):
        clerk.fill(box, day)
    # 100 of 365 days are earned: 12,362 = 6,181 + 618 + 5,563.
    assert all(text in ending.outcome.text() for text in ("14,741", "18,017"))
    clerk.keys("Return")
    come_back(clerk)
    assert figure(counter) == ("Farmer's share, to refund", "NT$14,741")
    clerk.pick(counter.farmer.more, "Put 測試段")
    clerk.type("誤登\n")
    assert figure(counter) == ("Farmer's share, paid in full", "NT$20,304")


def test_a_plot_moves_to_a_known_holder_with_what_was_paid(clerk, counter):
    pay(clerk, "農戶002")
    clerk.keys("Ctrl+T")
    transfer = dialog(clerk)
    clerk.type(f"\n{ID}\n")
    assert transfer.holder.person.account == "0001"
    clerk.click("Transfer the plots")
    come_back(clerk)
    book = clerk.on_disk()
    moved = book.season.entries[1]
    assert (moved.name, moved.number) == ("農戶001", "BA114-0001")
    assert book.balance(moved.policy).premium == (4500, 4500)
    assert figure(counter) == ("Farmer's share, still to pay", "NT$30,345")


def test_a_claim_shows_beside_the_premium_with_its_working(clerk, season):
    counter = clerk.begin(replace(season, outcomes=(Outcome("旗山區", "20000", "10"),)), "counter")
    pay(clerk, "農戶002")
    assert "Claims to pay: NT$100,000" in counter.farmer.strip.detail.text()
    assert "200,000" in counter.farmer.hint.text()


def test_land_that_is_insured_already_is_refused_until_it_is_co_owned(clerk, counter):
    look_up(clerk, "農戶009")
    clerk.type("\t\t\t\t\t\t\t測試段\t123-4\t0.2\t30萬")
    clerk.keys("Ctrl+Return")
    assert (clerk.told[0], len(clerk.season.entries)) == ("plot-twice", 2)
    clerk.click("They are co-owners")
    clerk.keys("Ctrl+Return")
    assert [bool(row.co_owned) for row in clerk.season.entries] == [True, False, True]


def test_a_typed_form_outlives_a_change_of_language_and_is_not_dropped_unasked(clerk, counter):
    look_up(clerk, "農戶009")
    clerk.type("A123456788")
    assert "id-mistyped" in clerk.told
    clerk.window.perform("en")
    clerk.settle()
    assert clerk.tab is not counter
    assert clerk.tab.form.person.person == Entry(name="農戶009", applicant="A123456788")
    clerk.answers.append("Go back to it")
    assert not clerk.window.close()
    assert clerk.tab.form.person.person.name == "農戶009"
    clerk.keys("Esc", "Drop it")
    assert clerk.tab.form.person.person == Entry()


@pytest.fixture
def rice(season):
    rates = (RateRow("旗山區", premium="900", baseline_yield="6000"),)
    first, second = (replace(row, level="") for row in season.entries)
    entries = first, replace(second, conditions="公糧")
    basic = replace(presets()["rice-basic"], provisional=())
    facts = {"crop": "水稻", "year": 2024, "crop_season": "一期作", "programme": basic}
    return replace(season, rates=rates, entries=entries, **facts)


def enhanced(rice, entries=()):
    programme = replace(presets()["rice-enhanced"], provisional=(), county_share=0)
    rates = (RateRow("旗山區", premium="4800", baseline_yield="6000"),)
    return replace(rice, programme=programme, rates=rates, entries=entries)


def test_a_farmer_of_the_other_rice_file_comes_with_their_plots(clerk, rice):
    clerk.begin(rice, "counter")
    basic = clerk.document.path
    counter = clerk.begin(enhanced(rice), "counter")
    untouched = basic.read_bytes()
    assert "1,200" in pay(clerk)[0]
    (row,) = clerk.rows
    assert (row.number, row.applicant, row.account, row.lot) == (
        "RE1131-0001",
        ID,
        "0001",
        "0123-0004",
    )
    assert row.variety == "一般"
    look_up(clerk, "農戶002")
    clerk.fill(counter.form.lines.boxes[0]["conditions"], " ")
    clerk.keys("Ctrl+K")
    assert (clerk.told[0], len(clerk.rows)) == ("excluded-plot", 1)
    assert basic.read_bytes() == untouched


def test_an_id_typed_on_a_blank_form_fills_in_the_rest(clerk, rice):
    clerk.begin(rice, "counter")
    form = clerk.begin(enhanced(rice), "counter").form
    clerk.fill(form.person.boxes["name"], f"農戶007\t{ID}\t")
    assert clerk.told[0] == "id-known"
    clerk.keys("Esc", "Drop it")
    clerk.fill(form.person.boxes["applicant"], f"{ID}\t")
    assert (form.person.person.name, form.lines.boxes[0]["lot"].text()) == ("農戶001", "0123-0004")


def test_an_imported_plot_with_another_cover_is_pointed_out_until_it_is_noted(clerk, rice):
    clerk.begin(rice, "counter")
    clerk.begin(enhanced(rice, (replace(rice.entries[1], conditions=""),)), "roster")
    assert clerk.told.count("other-cover-unnoted") == 1
    clerk.turn_to("counter")
    clerk.click("Note the other cover")
    assert "other-cover-unnoted" not in clerk.told
    book = clerk.on_disk()
    assert [p.message.code for p in book.plot(1).problems] == ["excluded-plot"]


def test_basic_rice_owes_nothing_so_the_statement_is_printed(clerk, rice):
    clerk.begin(rice, "counter")
    look_up(clerk, "農戶009")
    clerk.type("\t\t\t\t\t\t\t大同段\t9\t1")
    clerk.keys("Ctrl+K")
    assert "Statement of plots and cover" in clerk.previewed()[0]
    assert not clerk.on_disk().postings


def test_enhanced_starts_from_basic_for_the_same_period_and_only_once(clerk, rice):
    clerk.begin(rice, "counter")
    basic = clerk.document.path
    for told in ("season-started", "season-already-started"):
        clerk.window.open_paths([basic])
        clerk.settle()
        clerk.window.perform("renew")
        form = dialog(clerk)
        assert (form.year.value, form.crop_season.value) == (2024, "二期作")
        form.programme.choose(presets()["rice-enhanced"])
        clerk.click("Start it")
        assert clerk.told[0] == told
        assert clerk.document.path.stem == "113年一期作 水稻收入保險（加強型）"
    assert len(list(basic.parent.glob("*.cropins"))) == 2


def test_the_start_page_lists_the_folder_and_prints_it_on_one_page(
    clerk, counter, rice, monkeypatch, tmp_path
):
    pay(clerk)
    clerk.begin(rice, "counter")
    (seasons_folder() / "broken.cropins").write_text("not a season")
    clerk.keys("Ctrl+0")
    panel = clerk.window.frame.start_page.seasons
    banana, basic, total = panel.table.table.rows
    assert banana[1:] == [2, 1.5, 30_345, 0, 0, "NT$4,500 to collect, 1 subsidies to file"]
    assert (basic[1:4], total[:4]) == ([2, 1.5, 0], ["Total", 4, 3, 30_345])
    assert [message.code for message in panel.folder.messages] == ["season-unread"]
    clerk.click("Print this overview")
    (page,) = clerk.previewed()
    assert all(text in page for text in ("甲農會", "30,345", "General manager", "left out"))
    panel.table.setFocus()
    clerk.keys("Return")
    assert clerk.season.crop == "香蕉"
    clerk.keys("Ctrl+0")
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    clerk.click("Folder:")
    assert seasons_folder() == tmp_path
    assert not clerk.window.frame.start_page.seasons.table.isVisible()


@pytest.mark.parametrize("leave", ["window", "close", "example", "file", "claims"])
def test_a_typed_form_is_asked_about_from_any_tab(clerk, season, csv, leave):
    clerk.begin(replace(season, year=2024), "counter")
    other = clerk.document.path
    if leave == "claims":  # Only a practice season gives way to the files that are chosen.
        clerk.document.start_new(season, "counter", practice_folder())
        clerk.settle()
        clerk.answers.append([csv("鄉鎮,單位產量,價格", "旗山區,19000,15.5")])
    else:
        clerk.begin(season, "counter")
    path = clerk.document.path
    clerk.fill(clerk.tab.form.person.boxes["applicant"], "B120000001")
    clerk.turn_to("ledger")
    clerk.answers.append("Go back to it")
    ways = {
        "window": clerk.window.close,
        "example": lambda: clerk.window.perform(next(iter(EXAMPLE_SEASONS))),
        "file": lambda: clerk.drop(other),
    }
    ways.get(leave, lambda: clerk.window.perform(leave))()
    clerk.settle()
    assert "B12****001" in clerk.answers.asked[-1]
    assert (clerk.document.path, clerk.season.outcomes) == (path, ())
    assert clerk.tab.form.person.person.applicant == "B120000001"
    clerk.drop(other, answers=["Drop it"])
    assert clerk.document.path == other


def test_a_second_press_enrols_nothing_more_while_a_worker_writes(clerk, counter, monkeypatch):
    monkeypatch.setattr("cropins_gui.ui.documents.season.FEW_PLOTS", 0)
    look_up(clerk, "農戶009")
    clerk.type("\t\t\t\t\t\t\t測試段\t77\t0.2\t30萬")
    counter.form.enter_button.click()
    assert len(clerk.rows) == 2
    counter.form.enter_button.click()
    clerk.settle()
    assert (len(clerk.on_disk().entries), "plot-twice" in clerk.told) == (3, False)


def test_a_plots_area_is_never_read_as_part_of_its_lot():
    titles = [plot_title(Entry(lot="3", area=area)) for area in ("1", "3分", "")]
    assert titles == ["3　1 ha", "3　3分", "3"]
