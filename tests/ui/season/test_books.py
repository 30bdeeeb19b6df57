"""The books in the real window: what was received, filed and paid stays as it was."""

from dataclasses import replace
from datetime import date, timedelta

import pytest
from openpyxl import load_workbook

from cropins_gui.i18n import shown_day
from cropins_gui.policies.ledger import facts
from cropins_gui.policies.open_questions import nothing_collected
from cropins_gui.policies.programme import presets
from cropins_gui.policies.season import Source
from cropins_gui.policies.season_rows import Outcome, RateRow

ID = "A123456789"


@pytest.fixture
def banana(banana_season, entry):
    """Each half hectare costs 20,000: 10,000 central, 1,000 county and 9,000 from the farmer."""
    rates = tuple(RateRow(place, "500000", "40000") for place in ("旗山區", "高樹鄉"))
    entries = (
        entry(1, account="00011", applicant=ID),
        entry(2, account="00022", township="高樹鄉"),
        entry(3, account="00033", township="高樹鄉"),
    )
    return replace(banana_season, rates=rates, entries=entries)


@pytest.fixture
def harvested(banana):
    """Paid up, with claims of 75,000, 25,000 and 25,000."""
    outcomes = Outcome("旗山區", "35000", "10"), Outcome("高樹鄉", "45000", "10")
    entries = tuple(replace(entry, paid="是") for entry in banana.entries)
    return replace(banana, entries=entries, outcomes=outcomes)


@pytest.fixture
def rice(banana_season, entry):
    rates = (RateRow("旗山區", premium="900", baseline_yield="6000"),)
    entries = entry(1, level="", area="1"), entry(2, level="", area="1")
    season = replace(banana_season, crop="水稻", crop_season="一期作", rates=rates, entries=entries)
    return replace(season, programme=presets()["rice-basic"], outcomes=(Outcome("旗山區", "4000"),))


def correct(clerk, table, row, key, text, reason="誤植"):
    clerk.point(table, row, key)
    clerk.type(f"{text}\n")
    assert clerk.view.reason.reason.hasFocus()
    clerk.type(f"{reason}\n")


def pay(clerk, button="Pay the claims"):
    clerk.click(button, "Post and print")
    return " ".join(clerk.previewed())


def payments(clerk):
    clerk.turn_to("claims")
    return clerk.page("Payments")


def test_a_corrected_yield_pays_only_the_difference(clerk, harvested):
    tab = clerk.begin(harvested, "claims")
    page = clerk.page("Payments")
    assert "125,000" in pay(clerk)
    assert "Pay NT$125,000 of claims on 3 policies" in clerk.answers.asked[0]
    assert not page.summary.property("waiting")
    clerk.page("Results and claims")
    correct(clerk, tab.table, 0, "crop_yield", "30000")
    clerk.page("Payments")
    assert clerk.column(page.table, "=2") == ["25,000", "0", "0"]
    assert page.summary.property("waiting")
    second = pay(clerk)
    assert ("25,000" in second, "農戶001" in second, "農戶002" in second) == (True, True, False)
    assert clerk.on_disk().summary.claim_paid == 150_000


def test_a_receipt_keeps_its_sum_after_the_area_is_corrected(clerk, banana):
    table = clerk.begin(banana, "roster").table
    clerk.point(table, 0, "name")
    clerk.keys("Ctrl+K")
    assert clerk.on_disk().postings[1].total.premium == 9000
    (issued,) = clerk.previewed()
    correct(clerk, table, 0, "area", "0.75")
    clerk.turn_to("ledger")
    page = clerk.page("Premiums")
    assert [clerk.column(page.table, f"={n}")[0] for n in range(3)] == ["13,500", "9,000", "4,500"]
    clerk.click("Reprint")
    (again,) = clerk.previewed()
    assert ("9,000" in issued, "13,500" in again) == (True, False)
    assert again.replace("【Reprint】", "").split() == issued.split()
    clerk.point(page.table, 0, "=name")
    clerk.click("Receive and print")
    assert "4,500" in clerk.previewed()[0]


def test_unpaid_and_ended_policies_get_no_claim_and_an_ended_one_is_refunded(clerk, harvested):
    first, second, third = harvested.entries
    clerk.begin(replace(harvested, entries=(first, replace(second, paid=""), third)), "claims")
    last = clerk.season.entries[2].key
    clerk.document.correct(lambda book: facts.with_ending(book, [last], "rescinded", date.today()))
    page = clerk.page("Payments")
    assert page.table.listing.marked == {1}
    paper = pay(clerk)
    assert ("農戶001" in paper, "農戶002" in paper, "農戶003" in paper) == (True, False, False)
    assert page.summary.property("waiting"), "a policy still waits for its premium"
    premiums = clerk.turn_to("ledger").premiums
    clerk.point(premiums.table, 2, "=name")
    clerk.click("Refund and print")
    assert "9,000" in clerk.previewed()[0]
    assert clerk.on_disk().summary.premium_received == 9000


def test_a_change_of_language_and_a_reopening_change_no_claim_and_no_column(clerk, harvested):
    own = (("單位", "分"), ("面積", "2"))
    entries = tuple(replace(entry, own=own) for entry in harvested.entries)
    clerk.begin(replace(harvested, entries=entries, own_columns=("單位", "面積")), "roster")
    path, season = clerk.document.path, clerk.season
    clerk.window.perform("zh-TW")
    clerk.settle()
    clerk.keys("Ctrl+W")
    clerk.drop(path)
    assert (clerk.season, clerk.document.ready.summary.claim_due) == (season, 125_000)
    assert clerk.column(clerk.turn_to("roster").table, "own:單位")[:3] == ["分"] * 3


@pytest.mark.parametrize(("answer", "relief"), [("Add to", "8000"), ("Replace the", "5000")])
def test_a_second_list_of_relief_asks_add_or_replace(clerk, rice, csv, answer, relief):
    header, section = "姓名,鄉鎮,地段,地號,救助金額", rice.entries[0].section
    clerk.begin(rice, "claims")
    first = csv(header, f"農戶001,旗山區,{section},1,3000", f"農戶002,旗山區,{section},2,1000")
    clerk.click("Import cash relief", [first])
    clerk.click("Import cash relief", [csv(header, f"農戶001,旗山區,{section},1,5000")])
    assert "a further payment" in clerk.form.sentence.text()
    assert [entry.relief for entry in clerk.season.entries] == ["3000", "1000"]
    clerk.click(answer)
    assert [entry.relief for entry in clerk.season.entries] == [relief, "1000"]


def test_the_other_crop_season_is_another_file_with_no_relief(clerk, rice):
    clerk.begin(replace(rice, entries=(replace(rice.entries[0], relief="3000"),)), "claims")
    first, season = clerk.document.path, clerk.season
    clerk.choose(clerk.view.crop_season, "二期作")
    clerk.click("Start it")
    second = clerk.document.path
    assert (second.parent, "二期作" in second.name) == (first.parent, True)
    assert ([entry.relief for entry in clerk.season.entries], clerk.season.outcomes) == ([""], ())
    clerk.choose(clerk.view.crop_season, "一期作")
    assert (clerk.document.path, clerk.season) == (first, season)
    clerk.choose(clerk.view.crop_season, "二期作")
    assert (clerk.document.path, len(list(first.parent.glob("*.cropins")))) == (second, 2)


def test_many_farmers_are_renewed_at_once_each_under_a_policy_of_their_own(clerk, rice, entry):
    rows = (
        entry(n, lot=str(lot), number="", level="", applicant=f"F{n}", state="not-renewed")
        for lot, n in enumerate((1, 1, 2, 3), 1)
    )
    roster = clerk.begin(replace(rice, entries=tuple(rows)), "roster")
    clerk.point(roster.table, 0, "name")
    for _ in range(2):
        clerk.keys("Shift+Down")
    clerk.pick(roster.more, "Renew the selected rows")
    total = clerk.on_disk().summary
    assert (total.policies, total.plots, total.not_renewed) == (2, 3, 1)


def test_a_correction_waits_for_its_reason_and_nothing_is_posted_meanwhile(clerk, harvested):
    table = clerk.begin(harvested, "roster").table
    strip = clerk.view.reason
    clerk.point(table, 0, "area")
    clerk.type("0.25\n")
    assert "0.5 → 0.25" in strip.question.text()
    clerk.type("\n")
    payments(clerk)
    clerk.click("Pay the claims")
    assert (clerk.told[0], clerk.on_disk().season.entries[0].area) == ("correction-waits", "0.5")
    clerk.answers.append("Give the reason")
    assert not clerk.window.close()
    clerk.settle()
    clerk.keys("Esc")
    assert (strip.isVisible(), clerk.season.entries[0].area) == (False, "0.5")

    clerk.turn_to("roster")
    clerk.point(table, 0, "area")
    clerk.type("0.25\n")
    clerk.type("地籍重測")
    clerk.click("Keep it for the next")
    clerk.click("Make the correction")
    assert table.hasFocus()
    clerk.type("0.3\n")
    assert [entry.area for entry in clerk.on_disk().season.entries] == ["0.25", "0.3", "0.5"]
    clerk.click("Keep it for the next")
    assert not strip.isVisible()


def test_the_log_is_searched_by_farmer_and_date_and_names_the_clerk(clerk, harvested):
    table = clerk.begin(harvested, "roster").table
    clerk.fill(clerk.view.clerk, "承辦甲\n")
    correct(clerk, table, 1, "area", "0.6", "地籍重測")
    clerk.turn_to("ledger")
    log = clerk.page("Log")
    clerk.fill(log.search, "農戶002")
    newest = [clerk.column(log.table, f"={key}")[0] for key in ("clerk", "before", "after", "note")]
    assert newest == ["承辦甲", "0.5", "0.6", "地籍重測"]
    assert set(clerk.column(log.table, "=name")) == {"農戶002"}
    clerk.point(log.table, clerk.column(log.table, "=document").index("1"), "=name")
    clerk.click("Reprint")
    assert "27,000" in " ".join(clerk.previewed())
    clerk.fill(log.first, "下週\n")
    assert (clerk.told[0], log.first.day) == ("bad-day", None)
    clerk.fill(log.first, f"{date.today() + timedelta(1)}\n")
    assert log.table.places == []


def test_undo_takes_back_a_fact_and_never_a_posting(clerk, banana):
    table = clerk.begin(banana, "roster").table
    clerk.point(table, 0, "area")
    clerk.type("1\n")
    clerk.keys("Ctrl+Z")
    assert clerk.on_disk().season.entries[0].area == "0.5"
    clerk.keys("Ctrl+K")
    clerk.previewed()
    clerk.keys("Ctrl+Z")
    assert (clerk.told[0], len(clerk.on_disk().postings)) == ("nothing-to-undo", 1)
    assert [clerk.view.year.isEnabled(), clerk.view.programme.isEnabled()] == [False, False]
    clerk.keys("Ctrl+A")
    clerk.keys("Ctrl+K")
    assert (clerk.told[0], len(clerk.on_disk().postings)) == ("choose-one-policy", 1)


def test_filings_hold_only_what_is_new_and_show_ids_only_when_ticked(clerk, banana):
    first, *rest = banana.entries
    terms = clerk.begin(replace(banana, entries=(replace(first, paid="是"), *rest)), "terms")
    clerk.fill(terms.bound["enrolment_end"], f"{date.today()}\n")
    tab = clerk.turn_to("subsidy")
    assert f"File by {shown_day(date.today() + timedelta(15))}" in tab.summary.text()
    assert clerk.column(tab.table, "=status") == ["Not yet filed", *["Waits for the premium"] * 2]
    clerk.click("See a draft")
    assert ("【Draft】" in clerk.previewed()[0], len(clerk.document.book.postings)) == (True, 1)
    masked = pay(clerk, "File the subsidies")
    assert ("農戶001" in masked, "農戶002" in masked, ID in masked) == (True, False, False)
    clerk.click("Full ID numbers")
    clerk.click("Reprint")
    assert ID in " ".join(clerk.previewed())

    clerk.turn_to("ledger")
    clerk.click("Receive all", "Cancel")
    assert clerk.on_disk().summary.premium_received == 9000
    assert "18,000" in pay(clerk, "Receive all")
    clerk.turn_to("subsidy")
    second = pay(clerk, "File the subsidies")
    assert ("農戶001" in second, "20,000" in second) == (False, True)
    assert clerk.column(tab.table, "=status") == ["Filed"] * 3


def test_a_bounced_transfer_is_sent_again_alone_and_cannot_bounce_twice(clerk, harvested):
    clerk.begin(harvested, "claims")
    page = clerk.page("Payments")
    pay(clerk)
    clerk.point(page.table, 1, "=name")
    clerk.click("Bounced transfer")
    clerk.click("Post it")
    assert clerk.column(page.table, "=status") == ["Paid out", "Bounced; to send again", "Paid out"]
    clerk.click("Pay the claims", "Cancel")
    assert "same account that bounced before: 農戶002" in clerk.answers.asked[-1]
    correct(clerk, clerk.turn_to("roster").table, 1, "account", "00099")
    assert clerk.view.reason.reason.text() == "", "a reason is not offered for the next correction"
    clerk.turn_to("claims")
    again = pay(clerk, "Pay the chosen only")
    assert ("00099" in again, "25,000" in again, "農戶003" in again) == (True, True, False)
    assert "bounced" not in clerk.answers.asked[-1]
    clerk.click("Bounced transfer")
    (which,) = clerk.form.findChildren(type(page.group))
    assert [which.itemText(at) for at in range(which.count())] == [
        "No. 4: NT$25,000 to 農戶002 00099"
    ]
    clerk.click("Cancel")
    clerk.point(page.postings.table, 2, "=kind")
    clerk.click("Reprint")
    assert "00022" in " ".join(clerk.previewed()), "the first list keeps the account that it had"


def test_an_overpaid_claim_is_listed_and_paid_back_into_the_days_cash(clerk, harvested):
    tab = clerk.begin(harvested, "claims")
    page = clerk.page("Payments")
    pay(clerk)
    clerk.page("Results and claims")
    correct(clerk, tab.table, 0, "crop_yield", "40000")
    clerk.page("Payments")
    clerk.click("List to recover")
    (listed,) = clerk.previewed()
    assert ("25,000" in listed, "農戶001" in listed, "農戶002" in listed) == (True, True, False)
    clerk.point(page.table, 0, "=name")
    clerk.click("Money paid back")
    clerk.type("10000\n")
    clerk.previewed()
    assert "To recover: NT$15,000" in page.summary.text()
    clerk.turn_to("ledger")
    clerk.page("Day's cash")
    clerk.click("Print")
    (cash,) = clerk.previewed()
    assert ("10,000" in cash, "125,000" in cash) == (True, False)


def test_a_void_takes_a_reason_and_can_be_one_policys_part_of_a_batch(clerk, harvested):
    page = clerk.begin(harvested, "ledger").premiums
    clerk.point(page.table, 1, "=name")
    clerk.click("Void")
    assert not clerk.form.answers[0].isEnabled()
    clerk.type("其實未繳")
    clerk.click("Void it")
    assert clerk.column(page.table, "=2") == ["0", "9,000", "0"]
    papers = clerk.page("Papers issued").postings.table
    assert clerk.column(papers, "=kind")[0] == "Voids no. 1"
    assert clerk.column(papers, "=note")[0] == "其實未繳"


def test_the_close_gives_the_funds_share_and_the_surplus(clerk, harvested, tmp_path):
    outcomes = Outcome("旗山區", "48000", "10"), Outcome("高樹鄉", "50000", "10")
    clerk.begin(replace(harvested, outcomes=outcomes), "ledger")
    clerk.page("The close")
    clerk.click("To Excel", tmp_path / "close.xlsx")
    figures = {cell for row in load_workbook(tmp_path / "close.xlsx").active.values for cell in row}
    # Premiums of 60,000, less a fee of 6,000 and one claim of 10,000.
    assert figures >= {60_000, 10_000, 44_000}


def test_a_payment_goes_straight_to_excel_and_names_who_has_no_account(clerk, harvested, tmp_path):
    first, *rest = harvested.entries
    clerk.begin(replace(harvested, entries=(replace(first, account=""), *rest)), "claims")
    clerk.page("Payments")
    clerk.click("Pay the claims", "Post and export to Excel", tmp_path / "bank.xlsx")
    assert "paid by hand: 農戶001" in clerk.answers.asked[0]
    cells = [cell for row in load_workbook(tmp_path / "bank.xlsx").active.values for cell in row]
    assert ("00022" in cells, "Reprint" in str(cells)) == (True, False)


def test_a_second_click_does_not_receive_the_next_farmers_premium(clerk, banana):
    page = clerk.begin(banana, "ledger").premiums
    clerk.choose(page.group, next(iter(page.account.groups)))
    clerk.point(page.table, 0, "=name")
    clerk.click("Receive and print")
    clerk.previewed()
    assert (clerk.column(page.table, "=name"), page.chosen) == (["農戶002", "農戶003"], [])


def test_the_same_list_of_relief_again_is_shown_as_such(clerk, rice, csv):
    relief = csv("姓名,鄉鎮,地段,地號,救助金額", f"農戶001,旗山區,{rice.entries[0].section},1,3000")
    clerk.begin(rice, "claims")
    for _ in range(2):
        clerk.click("Import cash relief", [relief])
    assert "imported already" in clerk.form.sentence.text()
    assert clerk.column(clerk.form.findChild(type(clerk.tab.table)), "=5") == ["3000"]
    clerk.click("Cancel")


def test_claims_wait_for_premiums_unless_the_clerk_says_that_all_paid(clerk, banana, harvested):
    clerk.begin(replace(banana, outcomes=harvested.outcomes), "claims")
    assert nothing_collected(clerk.document.book).code == "nothing-collected"
    clerk.click("Print", "Correct it")
    assert (clerk.view.tab_name, clerk.on_disk().postings) == ("ledger", {})
    assert "NT$27,000" in clerk.answers.asked[0]


def test_nothing_is_posted_on_trial_rates(clerk, banana):
    clerk.point(
        clerk.begin(replace(banana, rates_source=Source("trial")), "roster").table, 0, "name"
    )
    clerk.keys("Ctrl+K")
    assert (clerk.told[0], clerk.on_disk().postings) == ("trial-posting", {})


def test_nobody_is_offered_as_paid_elsewhere_if_the_roster_says_who_has_not(new_books, plot):
    assert nothing_collected(new_books("blank").book).code == "nothing-collected"
    assert nothing_collected(new_books(entries=(plot(1), plot(2, paid="未繳"))).book) is None
