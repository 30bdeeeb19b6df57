"""What each kind of posting holds, and what the books refuse."""

from dataclasses import replace
from datetime import date

import pytest

from cropins_gui.jobs import Job
from cropins_gui.policies.ledger import drafts, facts, reports
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.postings import Sums, transfers
from cropins_gui.policies.programme import Programme, presets
from cropins_gui.policies.questions import confirm
from cropins_gui.policies.season import Source
from cropins_gui.policies.season_rows import Entry, Outcome
from tests.fixtures import edits

APRIL_11 = date(2025, 4, 11)


@pytest.fixture
def paid_up(new_books, stamp):
    """A function that gives a season whose premiums are received and whose subsidies are filed."""

    def make(**changes):
        file = new_books(**changes)
        file.post(drafts.receipt_for_all(file.book), stamp)
        file.post(drafts.filing(file.book), stamp)
        return file

    return make


def moved(posting):
    return {policy.number: policy.moved for policy in posting.policies}


def test_a_policy_ended_on_11_april_has_earned_100_of_365_days(paid_up, stamp):
    file = paid_up()
    book = file.change(facts.with_ending(file.book, [1], "transferred", APRIL_11), stamp)
    assert book.plot(1).due == Sums(5_563, 6_181, 618, 0)
    refund = drafts.refund(book, 1)
    assert (refund.policies[0].amount, refund.lines[0].earned) == (14_741, (100, 365))
    assert moved(drafts.filing(book)) == {"A1": Sums(0, -16_379, -1_638)}
    assert moved(drafts.payment(book)) == {"A2": Sums(claim=52_750)}


def test_an_ending_is_refused_where_it_makes_no_sense(paid_up, stamp, refusal_code):
    file = paid_up(cover_start=None)
    book = file.book
    ended = facts.with_ending(book, [1], "transferred", APRIL_11)
    assert refusal_code(file.change, ended, stamp) == "cover-dates-needed"
    backwards = replace(ended, cover_start=date(2026, 1, 1))
    assert refusal_code(file.change, backwards, stamp) == "bad-cover-dates"
    late = date(2026, 1, 1)
    assert refusal_code(facts.with_ending, book, [1], "transferred", late) == "ended-after-cover"
    assert refusal_code(facts.with_ending, book, [1], "unpaid", APRIL_11) == "not-unpaid"
    assert refusal_code(facts.with_holder, book, [1], Entry()) == "no-holder"
    book = file.change(facts.with_ending(book, [1], "rescinded", APRIL_11), stamp)
    assert refusal_code(facts.with_ending, book, [1], "rescinded", APRIL_11) == "not-in-force"


def test_the_land_of_an_ended_plot_can_be_insured_again(paid_up, stamp, plot):
    file = paid_up()
    file.change(facts.with_ending(file.book, [1], "transferred", APRIL_11), stamp)
    book = file.change(edits.with_new_plots(file.book, [plot(3, lot="1")], APRIL_11), stamp)
    assert (book.summary.problems, book.balance(3).premium.left) == (0, 20_304)


def test_a_consented_transfer_moves_a_plot_with_what_was_posted(paid_up, stamp, plot):
    file = paid_up(entries=(plot(1, account="001"), plot(1, lot="9", area="0.5")))
    receipt = file.posting(1)
    book = file.change(
        facts.with_holder(file.book, [2], Entry(name="農戶009", account="009")), stamp
    )
    assert [(b.number, b.name, b.premium, b.unfiled) for b in book.balances()] == [
        ("A1", "農戶001", (20_304, 20_304), ()),
        ("BA114-0001", "農戶009", (10_152, 10_152), ()),
    ]
    sent = [(t.payee, t.account, t.amount) for t in transfers(drafts.payment(book))]
    assert sent == [("農戶001", "001", 105_500), ("農戶009", "009", 52_750)]
    assert file.posting(1) == receipt


def test_one_policys_overpayment_is_not_set_against_anothers_claim(paid_up, stamp, plot):
    same = {"name": "農戶001", "applicant": "F1", "account": "001"}
    file = paid_up(entries=(plot(1, **same), plot(2, **same)))
    file.post(drafts.payment(file.book), stamp)
    file.change(facts.with_cells(file.book, {1: {"area": "0.5"}, 2: {"area": "1.5"}}), stamp)
    file.post(drafts.receipt(file.book, 2), stamp)
    assert [transfer.amount for transfer in transfers(drafts.payment(file.book))] == [52_750]
    assert [(b.number, b.claim.left) for b in reports.to_recover(file.book)] == [("A1", -52_750)]
    assert drafts.claim_return(file.book, 1, 52_750).manner == "paid-back"


def test_a_bounced_transfer_goes_again_alone_to_the_corrected_account(
    paid_up, stamp, plot, refusal_code
):
    same = {"name": "農戶001", "applicant": "F1"}
    file = paid_up(entries=(plot(1, account="001", **same), plot(2, **same), plot(3)))
    first = file.post(drafts.payment(file.book), stamp)
    bounced = transfers(first)[0]
    file.post(drafts.bounce(file.book, bounced), stamp)
    assert refusal_code(drafts.bounce, file.book, bounced) == "taken-back-already"
    book = file.change(facts.with_cells(file.book, {1: {"account": "002"}}), stamp)
    assert [(t.account, t.amount) for t in transfers(drafts.payment(book))] == [("002", 211_000)]
    assert transfers(drafts.payment(book, [2]))[0].account == "002"
    assert transfers(file.posting(first.number))[0].account == "001"


def test_one_policy_of_a_batch_can_be_voided(new_books, stamp, refusal_code):
    file = new_books()
    batch = file.post(drafts.receipt_for_all(file.book), stamp)
    draft = drafts.void(file.book, batch, [2])
    assert refusal_code(file.post, draft, replace(stamp, note="")) == "reason-needed"
    file.post(draft, stamp)
    assert [file.book.is_void(1, policy) for policy in (None, 1, 2)] == [False, False, True]
    assert moved(file.post(drafts.void(file.book, batch), stamp)) == {"A1": Sums(-20_304)}
    assert file.book.is_void(1)


@pytest.mark.parametrize(
    ("source", "practice", "posts"),
    [
        (Source("trial"), False, False),
        (Source("trial"), True, False),
        (Source("typed", method="copula"), False, False),
        (Source("synthetic"), False, False),
        (Source("synthetic"), True, True),
    ],
)
def test_nothing_is_posted_on_trial_rates(two_policies, refusal_code, source, practice, posts):
    book = Book(replace(two_policies, rates_source=source, synthetic_roster=practice))
    if posts:
        assert drafts.receipt(book, 1).synthetic
        return
    for draft in (drafts.receipt_for_all, drafts.filing, drafts.payment):
        assert refusal_code(draft, book) == "trial-posting"
    assert {refusal_code(d, book, 1) for d in (drafts.receipt, drafts.refund)} == {"trial-posting"}


def test_no_claim_is_paid_or_recovered_on_trial_or_doubtful_results(paid_up, stamp, refusal_code):
    file = paid_up()
    file.post(drafts.payment(file.book), stamp)
    good = (Outcome("旗山區", "40000", "15"),)
    book = file.change(
        replace(file.book.season, outcomes=good, results_source=Source("trial")), stamp
    )
    assert (refusal_code(drafts.payment, book), reports.to_recover(book)) == ("trial-posting", [])
    by_the_fen = (Outcome("旗山區", "1900", "15.5"),)
    book = file.change(replace(book.season, outcomes=by_the_fen, results_source=Source()), stamp)
    assert (drafts.payment(book).lines, book.balance(1).claim_waits.code) == ((), "odd-outcome")
    (question,) = book.accounts(Job()).settlement.questions
    book = file.change(confirm(book.season, question.key), stamp)
    assert drafts.payment(book).policies[0].amount == 400_000 - 1_900 * 15.5 - 105_500


def test_basic_rice_owes_nothing_and_so_never_waits(yield_season):
    book = Book(yield_season("rice-basic", "4000", year=2025))
    assert drafts.receipt_for_all(book).lines == ()
    assert (drafts.filing(book).total.central, drafts.payment(book).total.claim) == (4_000, 20_000)


def test_paid_marks_become_one_opening_receipt_once_the_sum_is_known(
    new_books, stamp, plot, two_policies
):
    marks = "是", "未繳", "5,000", "99999", "114/03/01"
    entries = tuple(plot(n, paid=mark) for n, mark in enumerate(marks, start=1))
    file = new_books(entries=entries, programme=Programme())
    assert not file.book.postings
    book = file.change(replace(file.book.season, programme=two_policies.programme), stamp)
    assert [message.code for message in file.messages] == [
        "paid-marks-received",
        "paid-marks-unused",
    ]
    assert (book.postings[1].manner, file.can_undo) == ("brought-in", False)
    assert [b.premium.posted for b in book.balances()] == [20_304, 0, 5_000, 0, 20_304]
    book = file.change(facts.with_cells(book, {1: {"area": "2"}}), stamp)
    assert (book.balance(1).premium.left, len(book.postings)) == (20_304, 1)
    file.post(drafts.void(book, file.posting(1), [5]), stamp)
    book = file.change(facts.with_cells(file.book, {5: {"note": "誤記"}}), stamp)
    assert book.balance(5).premium.posted == 0


def test_the_days_cash_is_what_crossed_the_counter(new_books, stamp):
    file, next_day = new_books(), replace(stamp, date=date(2025, 3, 5))
    first = file.post(drafts.receipt(file.book, 1), stamp)
    file.post(drafts.receipt_for_all(file.book), stamp)
    file.post(drafts.payment(file.book), stamp)
    file.change(facts.with_cells(file.book, {2: {"area": "0.25"}}), stamp)
    file.post(drafts.refund(file.book, 2), stamp)
    file.post(drafts.claim_return(file.book, 2, 1_000), stamp)
    file.post(drafts.claim_return(file.book, 1), stamp)
    file.post(drafts.void(file.book, first), next_day)
    cash = reports.day_cash(file.book, stamp.date)
    assert [head.number for head in cash.postings] == [1, 4, 5]
    assert (cash.received, cash.paid_out, cash.net) == (21_304, 5_076, 16_228)
    assert reports.day_cash(file.book, next_day.date).net == -20_304


def test_the_deadline_follows_from_the_dates_of_enrolment(new_books, stamp, plot, yield_season):
    file = new_books(entries=(plot(1, enrolled="114/02/03"), plot(2, enrolled="2025-02-20")))
    assert reports.filing_deadline(file.book) == date(2025, 3, 7)
    file.change(replace(file.book.season, enrolment_end=date(2025, 2, 28)), stamp)
    assert reports.filing_deadline(file.book) == date(2025, 3, 15)
    file.post(drafts.receipt_for_all(file.book), stamp)
    file.post(drafts.filing(file.book), stamp)
    assert reports.filing_deadline(file.book) is None
    rice = yield_season("rice-basic", "", {"enrolled": "2025-01-05"}, {"enrolled": "2024-12-31"})
    assert reports.filing_deadline(Book(rice)) == date(2025, 1, 15)


@pytest.mark.parametrize(
    ("crop_yield", "claims", "fund", "surplus"),
    [("30000", 0, 0, 60_912), ("25000", 18_750, 0, 42_162), ("19000", 158_250, 97_338, 0)],
)
def test_the_close(paid_up, stamp, crop_yield, claims, fund, surplus):
    # Premiums are 67,680, the fee is a tenth, and the fund bears claims above nine tenths.
    file = paid_up(outcomes=(Outcome("旗山區", crop_yield, "15.5"),))
    assert reports.close(file.book).complete == (not claims)
    file.post(drafts.payment(file.book), stamp)
    close = reports.close(file.book)
    assert (close.premium, close.fees.administration, close.complete) == (67_680, 6_768, True)
    assert (close.claims, close.fund, close.surplus) == (claims, fund, surplus)


def test_what_a_season_is_for_is_fixed_by_its_first_posting(paid_up, stamp, refusal_code):
    file = paid_up()
    season = file.book.season
    for fixed in ({"year": 2026}, {"crop": "釋迦"}, {"programme": presets()["sugar-apple"]}):
        assert refusal_code(file.change, replace(season, **fixed), stamp) == "season-fixed"
    corrected = replace(season, programme=replace(season.programme, county_share=0))
    assert refusal_code(file.change, corrected, replace(stamp, note="")) == "reason-needed"
    assert file.change(corrected, stamp).balance(1).county.left == -2_256


def test_the_close_keeps_a_claim_that_was_paid_before_its_policy_came_to_owe(new_books, stamp):
    file = new_books()
    for draft in (drafts.receipt_for_all, drafts.payment):
        file.post(draft(file.book), stamp)
    book = file.change(facts.with_cells(file.book, {2: {"area": "1"}}), stamp)
    close = reports.close(book)
    assert (book.summary.claim_due, close.complete) == (105_500, False)
    assert (close.claims, close.fund) == (105_500 + 52_750, 158_250 - 90_240 * 9 // 10)
