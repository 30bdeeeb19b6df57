"""The counter's jobs in the real window, by mouse and keyboard."""

from dataclasses import replace
from decimal import Decimal as D

from openpyxl import load_workbook

from cropins_gui.policies.programme import presets
from cropins_gui.policies.season_rows import Entry, Outcome, RateRow
from cropins_gui.ui.season.self_test import check_counter

CHECKED = "I have checked; go on"


def shown(table, key):
    column = table.listing.keys.index(key)
    return [table.rows.shown(row, column) for row in range(table.rows.rowCount())]


def test_a_quote_from_announced_rates_takes_five_actions(clerk, rates_file):
    clerk.click("Take applications")
    clerk.choose(clerk.view.programme, presets()["banana"])
    clerk.click("Import the premium table", [rates_file])
    form = clerk.tab.form
    clerk.choose(form.lines.boxes[0]["township"], "屏東縣高樹鄉")
    clerk.type("0.5")
    assert clerk.actions == 5
    # Of 47,732, the central subsidy stops at 15,000 and the county pays 5%.
    assert form.quote.tables[0].rows == [["500,000", 250_000, 47_732, 15_000, 2387, 30_345]]
    assert form.strip.amount.text() == "NT$30,345"

    assert "provisional-value" in clerk.told
    clerk.keys("Ctrl+P", CHECKED)
    assert "County subsidy: 5% is provisional" in clerk.answers.asked[0]
    (page,) = clerk.previewed()
    assert all(text in page for text in ("30,345", "not your own harvest", "not a policy"))
    clerk.fill(form.lines.boxes[0]["area"], "x")
    assert not form.print_button.isEnabled()


def test_three_files_become_a_claims_list_in_six_actions(
    clerk, rates_file, roster_file, csv, tmp_path
):
    results = csv("鄉鎮,單位產量(公斤/公頃),價格(元/公斤)", "旗山區,35000,10", "高樹鄉,9000,10")
    clerk.click("Settle claims", [results, roster_file, rates_file])
    clerk.choose(clerk.view.programme, presets()["banana"])
    clerk.click("To Excel", "I have checked; all paid elsewhere", tmp_path / "claims.xlsx")
    # Choosing the files, confirming and naming the list are actions too.
    assert clerk.actions + 3 == 6
    assert "cannot be matched with this season" in clerk.answers.asked[0]
    (total,) = (
        r for r in load_workbook(tmp_path / "claims.xlsx")["Claims list"].values if r[0] == "Total"
    )
    assert 350_000 in total
    assert [head.manner for head in clerk.on_disk().postings.values()] == ["elsewhere"]
    clerk.click("Print")
    assert "Incomplete: 1 roster rows" in clerk.previewed()[0]
    assert len(clerk.answers.asked) == 1, "what was confirmed is not asked again"


def test_no_list_leaves_unconfirmed_and_cancelling_stays_on_the_start_page(
    clerk, banana_season, csv
):
    clerk.click("Settle claims", [])
    clerk.click("Settle claims", [csv("沒有,表格")])
    clerk.click("Cancel")  # On the review screen, which asks what the columns hold.
    assert (clerk.window.workspace.tab_name, clerk.told) == ("start", [])
    clerk.begin(replace(banana_season, programme=presets()["banana"]), "roster")
    clerk.click("To Excel", "Correct it")
    assert (clerk.view.tab_name, clerk.season.confirmed) == ("terms", ())
    assert clerk.tab.items.listing.marked >= {0}
    clerk.type("10\n")
    clerk.turn_to("roster")
    clerk.click("Print")
    assert clerk.season.programme.county_share == D("0.1")
    assert "4,773" in clerk.previewed()[0]


def test_a_season_by_keyboard_alone(clerk):
    clerk.window.frame.start_page.jobs["enrol"].setFocus()
    clerk.keys("Space")

    def tab_to(widget):
        for _ in range(20):
            if widget.hasFocus():
                return
            clerk.type("\t")
        raise AssertionError("Tab does not lead there")

    tab_to(clerk.tab.table)
    clerk.type("東河鄉\t90\t1682\t180000\t東河鄉\t80%\t一千\n")
    assert clerk.season.rates[0] == RateRow("東河鄉", "90", "1682", "180000")
    assert clerk.tab.table.listing.marked == {1}
    clerk.keys("Up")  # Enter went down a row, as in Excel.
    clerk.keys("Ctrl+Del")
    assert len(clerk.season.rates) == 1

    clerk.keys("Ctrl+3")
    tab_to(clerk.tab.table)
    clerk.type("0007\t農戶001\t東河鄉\t測試段\t0012\t5分\t90%\t0008\t農戶002\n")
    first = Entry("0007", "農戶001", "東河鄉", "測試段", "0012", "5分", "90%")
    assert clerk.rows == (first, Entry("0008", "農戶002"))
    clerk.keys("Up")
    for keys, name in (("Ctrl+Z", ""), ("Ctrl+Y", "農戶002"), ("Del", "")):
        clerk.keys(keys)
        assert clerk.season.entries[1].name == name
    clerk.keys("Ctrl+Del")
    assert clerk.rows == (first,)

    clerk.keys("Ctrl+5")
    tab_to(clerk.tab.table)
    clerk.keys("Right")
    clerk.type("8000\t20")
    clerk.keys("Ctrl+S")  # From habit, with the price still being typed.
    assert clerk.on_disk().season.outcomes == (Outcome("東河鄉", "8000", "20"),)
    clerk.keys("Ctrl+P", "I have checked; all paid elsewhere")
    assert "No programme is chosen" in clerk.answers.asked[0]
    assert "9,700" in clerk.previewed()[-1]


def test_a_check_that_ends_does_not_wipe_what_is_being_typed(clerk, banana_season, entry):
    clerk.point(clerk.begin(banana_season, "roster").table, 0, "number")
    clerk.document.state(entries=clerk.season.entries[:1])
    clerk.type("00")
    clerk.type("9\n")
    assert clerk.rows == (entry(1, number="009"),)


def test_areas_sort_by_size_and_edits_reach_the_right_row(clerk, banana_season, entry):
    rows = entry(1, area="2.49"), entry(2, area="x"), entry(3, area="3分")
    roster = clerk.begin(replace(banana_season, entries=rows), "roster")
    table = roster.table
    clerk.sort(table, "area")
    assert table.selected_places == []
    assert shown(table, "area") == ["3分", "2.49", "x", ""]
    clerk.point(table, 0, "area")
    clerk.type("9\t30萬\n")
    moved = entry(3, area="9", level="30萬")
    clerk.click("To correct")
    clerk.point(table, 0, "area")
    assert "Row 2, 農戶002" in roster.hint.text()
    clerk.type("2\n")
    assert clerk.rows == (rows[0], entry(2, area="2"), moved)
    clerk.keys("Ctrl+F")
    clerk.type("戶003")
    clerk.point(table, 0, "name")
    clerk.keys("Ctrl+Del")
    assert clerk.rows == (rows[0], entry(2, area="2"))
    assert table.places == []


def test_own_columns_are_shown_searched_edited_and_on_the_unpaid_list(clerk, banana_season, csv):
    roster = clerk.begin(replace(banana_season, entries=()), "roster")
    header = "保單號碼,姓名,鄉鎮,地段,地號,面積(公頃),投保級別,里別"
    clerk.drop(csv(header, *(f"{n},農戶00{n},旗山區,段,{n},1,50萬,090{n}" for n in (1, 2))))
    clerk.pick(roster.more, "Add a column", "班別")
    clerk.fill(roster.search, "0902")
    assert shown(roster.table, "own:里別") == ["0902"]
    clerk.point(roster.table, 0, "own:班別")
    clerk.type("三班\n")
    assert dict(clerk.season.entries[1].own) == {"里別": "0902", "班別": "三班"}
    clerk.keys("Ctrl+K")
    (receipt,) = clerk.previewed()
    assert ("農戶002" in receipt, "農戶001" in receipt) == (True, False)
    clerk.choose(roster.paper, ("unpaid", False))
    clerk.click("Print")
    (unpaid,) = clerk.previewed()
    assert ("0901" in unpaid, "農戶002" in unpaid) == (True, False)


def test_a_repeated_plot_is_confirmed_as_co_owned(clerk, banana_season, entry):
    rows = entry(1), entry(2), entry(3, lot="0001-0000")
    roster = clerk.begin(replace(banana_season, entries=rows), "roster")
    clerk.point(roster.table, 1, "lot")
    assert not roster.co_owned.isVisible()
    clerk.point(roster.table, 2, "lot")
    clerk.click("They are co-owners")
    assert [bool(row.co_owned) for row in clerk.season.entries] == [True, False, True]
    assert len(clerk.document.current.enrolment.policies) == 3


def test_pasted_ranges_go_in_at_the_cursor_or_by_their_header(clerk, banana_season):
    table = clerk.begin(banana_season, "terms").table
    clerk.point(table, 1, "premium")
    clerk.paste("40,000\n50,000\n")
    assert [rate.premium for rate in clerk.season.terms.offers] == [1682, 40_000, 50_000]
    assert clerk.season.rates_source.kind == "typed"
    clerk.paste("1\t2\t3\n")
    assert clerk.told[0] == "paste-too-wide"
    clerk.paste("鄉鎮\t級別\t保費(元/公頃)\n東河鄉\t30萬\t1682\n")
    clerk.click("Import the new rows")
    assert len(clerk.season.rates) == 4
    clerk.point(clerk.turn_to("claims").table, 0, "crop_yield")
    clerk.paste("30000\t10\n20000\t\n")
    clerk.pick(clerk.tab.more, "Use this price")
    assert (
        sum(clerk.document.book.plot(key).due.claim for key in clerk.document.book.entries)
        == 250_000
    )
    assert clerk.session.study.grids == ()


def test_results_of_another_crop_pay_nothing_and_no_list_can_leave(clerk, banana_season, csv):
    clerk.begin(banana_season, "roster")
    clerk.drop(csv("作物,年度,鄉鎮,單位產量(公斤/公頃),價格(元/公斤)", "甘藍,2025,旗山區,1,1"))
    assert (clerk.told[0], clerk.season.outcomes) == ("wrong-crop", ())
    assert not clerk.turn_to("claims").print_button.isEnabled()
    assert not clerk.window.frame.named_actions["print"].isEnabled()


def test_a_study_gives_figures_only_on_request_and_they_are_marked(clerk, banana_season, csv):
    rows = (f"{y},旗山區,{10_000 - 3000 * (y % 4 == 0)},20" for y in range(2000, 2020))
    clerk.session.edit(methods=["historical"], intervals=False)
    clerk.drop(csv("年度,鄉鎮,單位產量(公斤/公頃),價格(元/公斤)", *rows))
    season = replace(banana_season, year=2016, entries=banana_season.entries[:1])
    claims = clerk.begin(season, "claims")
    assert (clerk.season.outcomes, clerk.season.rates) == ((), season.rates)
    assert not clerk.view.marks.isVisible()
    clerk.pick(claims.more, "Take trial results")
    assert clerk.season.outcomes == (Outcome("旗山區", "7000", "20"),)
    clerk.pick(clerk.turn_to("terms").from_study, "Trial: Historical")
    assert [source.kind for source in clerk.season.sources.values()] == ["trial", "trial"]
    clerk.turn_to("claims")
    clerk.keys("Ctrl+P", CHECKED)
    assert all("TRIAL rates" in page and "TRIAL results" in page for page in clerk.previewed())

    clerk.pick(clerk.turn_to("roster").more, "Work out the risk")
    assert clerk.window.workspace.tab_name == "book"
    assert clerk.session.insured == {("旗山區", 500_000): 0.5}
    owed = clerk.document.current.settlement.indemnity
    clerk.keys("Ctrl+W", "Don't save")
    assert clerk.document.current.settlement.indemnity == owed == 180_000


def test_the_example_is_marked_on_every_page_of_every_list(clerk):
    clerk.click("A rice season")
    assert "SYNTHETIC" in clerk.view.marks.text()
    assert {"relief", "phone"} <= {*clerk.tab.table.listing.keys} - {"level"}
    clerk.choose(clerk.turn_to("claims").paper, ("", False))
    clerk.click("Print")
    pages = clerk.previewed()
    assert all("SYNTHETIC" in page for page in pages)
    assert "Transfer list" in pages[-1]
    clerk.keys("Ctrl+W")
    assert clerk.window.workspace.tab_name == "start"


def test_an_enhanced_rice_quote_asks_for_a_share_and_no_price(clerk, banana_season):
    rates = (RateRow("甲鄉", "90%", "4800", baseline_yield="6000", target_price="23"),)
    rice = replace(banana_season, crop="水稻", programme=presets()["rice-enhanced"], rates=rates)
    form = clerk.begin(replace(rice, year=2024), "counter").form
    assert list(form.what_if) == ["yield"]
    boxes = form.lines.boxes[0]
    for key, text in (("township", "甲鄉"), ("area", "1"), ("share", "60%")):
        clerk.fill(boxes[key], text)
    clerk.click("What if")
    clerk.fill(form.what_if["yield"], "5202")
    line = form.preview.quotes[0].lines[0]
    assert (line.shares.premium, line.shares.farmer, line.what_if) == (2880, 480, 2732)
    clerk.fill(boxes["conditions"], "公糧")
    assert (form.preview.quotes, form.strip.amount.text()) == ({}, "–")


def test_the_self_test_takes_a_season_to_a_second_payment(clerk, tmp_path):
    seen = []
    check_counter(clerk.view, tmp_path, clerk.settle, seen.append)
    assert seen == ["terms", "counter", "roster", "subsidy", "claims", "ledger"]


def test_the_blank_roster_is_filled_in_and_imported(clerk, banana_season, tmp_path):
    roster = clerk.begin(replace(banana_season, entries=()), "roster")
    clerk.pick(roster.more, "Blank roster", tmp_path / "blank.xlsx")
    workbook = load_workbook(tmp_path / "blank.xlsx")
    texts = "00007", "農戶007", "旗山區", "測試段", "0007", "1", "50萬"
    for cell, text in zip(workbook.active[6], texts, strict=False):
        assert cell.number_format == "@"  # Excel then keeps the zeros as they are typed.
        cell.value = text
    workbook.save(tmp_path / "filled.xlsx")
    clerk.drop(tmp_path / "filled.xlsx")
    assert [p.entry.number for p in clerk.document.current.enrolment.policies] == ["00007"]


def test_an_import_with_a_row_that_waits_is_not_told_as_a_success(
    clerk, banana_season, roster_file
):
    tab = clerk.begin(replace(banana_season, entries=()), "roster")
    clerk.drop(roster_file)
    assert clerk.window.frame.message_bar.property("level") != "info"
    assert tab.summary.property("waiting")


def test_every_tab_is_in_sight_on_a_small_screen(clerk):
    clerk.click("A rice season")
    clerk.window.perform("zh-TW")
    clerk.window.resize(910, 470)
    clerk.settle()
    assert clerk.view.titles.width() >= clerk.view.titles.sizeHint().width()


def test_the_rosters_total_says_that_it_leaves_a_row_out(clerk, banana_season):
    first, *rest = banana_season.entries
    tab = clerk.begin(replace(banana_season, entries=(replace(first, area="?"), *rest)), "roster")
    assert "1 roster rows need correcting and are not counted" in tab.summary.text()
