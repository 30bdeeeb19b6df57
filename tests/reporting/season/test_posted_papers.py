"""The papers of postings, through a banana season whose figures are worked by hand."""

import re
from dataclasses import replace
from datetime import date
from decimal import Decimal
from unicodedata import east_asian_width

import pytest

from cropins_gui.i18n import display
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.policies.ledger import drafts, facts
from cropins_gui.policies.ledger.postings import Stamp
from cropins_gui.policies.programme import presets
from cropins_gui.policies.quote import Request, make_quote
from cropins_gui.policies.season import Season, Source, with_results
from cropins_gui.policies.season_rows import Odds, Outcome, RateRow
from cropins_gui.reporting.model import Fields, Table
from cropins_gui.reporting.season import papers
from cropins_gui.reporting.writers.pages import Printout, lay_out
from cropins_gui.reporting.writers.terminal import as_text
from cropins_gui.storage.season.season_file import SeasonFile

DAY = date(2025, 3, 4)
STAMP = Stamp("承辦甲", DAY, "更正")


class Desk:
    """An open season, with a short word for each thing that a clerk does."""

    def __init__(self, file):
        self.file = file

    @property
    def book(self):
        return self.file.book

    def key(self, n):
        return self.book.policy_numbered(f"{n:05}")

    def post(self, draft, *arguments):
        return self.file.post(draft(self.book, *arguments), STAMP)

    def edit(self, n, **cells):
        self.file.change(
            facts.with_cells(self.book, {self.book.policies[self.key(n)][0]: cells}), STAMP
        )

    def end(self, n, reason):
        plots = self.book.policies[self.key(n)]
        self.file.change(facts.with_ending(self.book, plots, reason, date(2025, 4, 11)), STAMP)

    def harvest(self, crop_yield):
        outcomes = [Outcome("旗山區", crop_yield, "10")]
        self.file.change(with_results(self.book.season, outcomes, Source()), STAMP)

    def due(self, name):
        return papers.paper_sections(name, self.book.accounts(Job()), DAY, book=self.book)


@pytest.fixture
def opened(tmp_path, entry):
    """A function that opens a season of two policies, of 1 and 0.5 ha, with any changes."""
    files = []
    season = Season(
        "測試農會",
        "香蕉",
        2025,
        programme=replace(presets()["banana"], provisional=()),
        rates=(RateRow("旗山區", "400000", "45120"),),
        rates_source=Source("announced", "rates.csv"),
        entries=(
            entry(1, level="40萬", area="1", applicant="A100000001", account="00123-45-0000001"),
            entry(2, level="40萬", origin="roster.csv, 3"),
        ),
        cover_start=date(2025, 1, 1),
        cover_end=date(2025, 12, 31),
    )

    def make(**changes):
        path = tmp_path / f"{len(files)}.cropins"
        files.append(SeasonFile.create(path, replace(season, **changes), STAMP))
        return Desk(files[-1])

    yield make
    for file in files:
        file.close()


def boxes(section):
    forms = (block for block in section.blocks if isinstance(block, Fields))
    return {label: text for form in forms for row in form.rows for label, text in row}


def rows(section):
    return next(block for block in section.blocks if isinstance(block, Table)).rows


def pages(sections):
    """Laid out in a font as wide as the widest that a clerk is likely to have."""

    def measure(letter, bold):
        return 1.0 if east_asian_width(letter) in "WF" else 0.62 + 0.06 * bold

    return lay_out(Printout("", sections, papers.personal_banner(), True), measure, Job())


def test_a_receipt_stays_as_it_was_issued(opened):
    desk = opened()
    (draft,) = papers.posting_sections(drafts.receipt(desk.book, desk.key(1)))
    assert (draft.mark, boxes(draft)["Document number"], boxes(draft)["Date"]) == ("Draft", "", "")
    (issued,) = papers.posting_sections(desk.post(drafts.receipt, desk.key(1)))
    assert (issued.mark, issued.copies) == ("", ("Farmer's copy", "Office copy"))
    assert boxes(issued) == {
        **{"Document number": "1", "Date": "2025/03/04", "Clerk": "承辦甲"},
        **{"Policyholder": "農戶001", "Policy number": "00001", "ID number": "A10****001"},
        "Amount received": "NT$20,304",
    }
    desk.edit(1, area="1.5", name="農戶009")
    (again,) = papers.posting_sections(desk.file.posting(1), reprint=True, full_ids=True)
    assert again == replace(issued, mark="Reprint")
    (more,) = papers.posting_sections(desk.post(drafts.receipt, desk.key(1), 10_000))
    sums = [boxes(more)[label] for label in ("Farmer's share", "Received before", "Still owed")]
    assert sums == ["NT$30,456", "NT$20,304", "NT$152"]


def test_the_worked_refund_and_the_filing_after_it(opened):
    desk = opened()
    desk.post(drafts.receipt_for_all)
    (first,) = papers.posting_sections(desk.post(drafts.filing))
    assert rows(first)[-1][-6:-1] == [Decimal("1.5"), 67_680, 33_840, 3384, 30_456]
    desk.end(1, "transferred")
    (slip,) = papers.posting_sections(desk.post(drafts.refund, desk.key(1)))
    assert (boxes(slip)["Amount refunded"], rows(slip)[0][-4:]) == (
        "NT$14,741",
        [12_362, 6181, 618, 5563],
    )
    assert all(part in as_text([slip]) for part in ("100 of 365 days", "this program's rule"))
    filing = desk.post(drafts.filing)
    (second,) = papers.posting_sections(filing)
    assert [row[-3:-1] for row in rows(second)] == [[-16_379, -1638]] * 2
    assert "22,560 → 6,181" in rows(second)[0][-1]
    (in_full,) = papers.posting_sections(filing, full_ids=True)
    assert (rows(second)[0][2], rows(in_full)[0][2]) == ("A10****001", "A100000001")


def test_sorghum_is_filed_county_by_county(opened, entry):
    places = "金沙鎮", "臺南市學甲區", "金門縣金城鎮"
    desk = opened(
        crop="高粱",
        programme=presets()["sorghum"],
        rates=(RateRow("金門縣", "80%", "1000"), RateRow("臺南市", "80%", "3000")),
        entries=tuple(entry(n, township=p, level="80%") for n, p in enumerate(places, start=1)),
    )
    desk.post(drafts.receipt_for_all)
    sections = papers.posting_sections(desk.post(drafts.filing))
    assert [(section.title, boxes(section)["Central subsidy"]) for section in sections] == [
        ("Subsidy list (臺南市)", "NT$750"),
        ("Subsidy list (金門縣)", "NT$500"),
    ]


def test_a_second_payment_and_its_notice_hold_only_the_difference(opened):
    desk = opened()
    desk.post(drafts.receipt_for_all)
    desk.harvest("30000")
    transfers, detail = papers.posting_sections(desk.post(drafts.payment))
    assert [row[-2:] for row in rows(transfers)] == [
        [100_000, ""],
        [50_000, "No usable account number"],
        [150_000, ""],
    ]
    assert (boxes(transfers)["By transfer"], rows(detail)[-1][-2]) == ("NT$100,000", 150_000)
    assert rows(desk.due("transfer")[0])[-1][-2] == 0
    desk.harvest("29000")
    assert rows(desk.due("transfer")[0])[-1][-2] == 15_000
    payment = desk.post(drafts.payment)
    (notice,) = papers.notice_sections(payment, policies={desk.key(1)})
    sums = [boxes(notice)[label] for label in ("Paid now", "Claim in all", "Paid before")]
    assert sums == ["NT$10,000", "NT$110,000", "NT$100,000"]
    assert rows(notice)[0][-1].endswith("(400,000 − 290,000) × 1")
    assert boxes(notice)["Paid into"].endswith("ending in 00001")
    assert len(papers.notice_sections(payment)) == 2


def test_lists_of_what_is_due_take_off_what_was_posted(opened):
    desk = opened()
    desk.post(drafts.receipt, desk.key(1))
    desk.post(drafts.receipt, desk.key(2), 152)
    desk.post(drafts.filing)
    assert [row[:6] for row in rows(desk.due("unpaid")[0])[:-1]] == [
        ["00002", "農戶002", 1, 10_152, 152, 10_000]
    ]
    assert [boxes(each)["Amount to collect"] for each in desk.due("receipts")] == ["NT$10,000"]
    assert [row[-3:] for row in rows(desk.due("subsidy")[0])[:-1]] == [
        [0, 0, "Filed before"],
        [0, 0, "Premium not yet paid"],
    ]
    desk.harvest("30000")
    assert [boxes(each)["Policyholder"] for each in desk.due("notices")] == ["農戶001"]


def test_the_days_cash_and_the_list_to_recover(opened):
    desk = opened()
    mistake = desk.post(drafts.receipt, desk.key(1))
    (record,) = papers.posting_sections(desk.post(drafts.void, mistake))
    assert (boxes(record)["Item"], rows(record)[-1][-1]) == ("Voids document 1", -20_304)
    assert papers.posting_sections(mistake, reprint=True, void=True)[0].mark == "Voided"
    desk.post(drafts.receipt, desk.key(1))
    desk.harvest("30000")
    desk.post(drafts.payment)
    desk.harvest("33000")
    (back,) = papers.posting_sections(desk.post(drafts.claim_return, desk.key(1), 12_000))
    assert boxes(back)["Still to repay"] == "NT$18,000"
    (recover,) = papers.recovery_sections(desk.book, DAY)
    assert rows(recover)[0][-4:] == [88_000, 70_000, 18_000, "4"]
    (cash,) = papers.cash_sections(desk.book, DAY, DAY)
    assert [(row[0], row[4], row[5]) for row in rows(cash)] == [
        *(("1", 20_304, ""), ("2", "", 20_304), ("3", 20_304, ""), ("5", 12_000, "")),
        ("Total", 52_608, 20_304),
    ]
    assert (boxes(cash)["Net cash"], rows(cash)[0][-1]) == ("NT$32,304", "Voided")


def test_the_close_is_a_draft_until_everything_is_posted(opened):
    desk = opened()
    desk.harvest("39000")
    (early,) = papers.close_sections(desk.book, DAY)
    assert (early.mark, "NT$30,456 of premium to collect" in early.blocks[0]) == ("Draft", True)
    for draft in (drafts.receipt_for_all, drafts.filing, drafts.payment):
        desk.post(draft)
    (close,) = papers.close_sections(desk.book, DAY)
    # 67,680 − 6,768 of fees − 15,000 of claims, none of them above the stop loss.
    assert [row[1] for row in rows(close)] == [67_680, 6768, 5753, 1015, 15_000, 0, 15_000, 45_912]
    assert close.mark == ""


def test_the_statement_is_for_signing_and_is_no_application_form(opened):
    desk = opened()
    (page,) = papers.statement_sections(desk.book, desk.key(2), DAY)
    assert rows(page)[0][2:] == [Decimal("0.5"), 200_000, 22_560, 11_280, 1128, 10_152]
    assert boxes(page)["Period of cover"] == "2025/01/01 – 2025/12/31"
    assert page.signatures[0] == "Policyholder"
    assert "not the official application form" in as_text([page])
    desk.end(2, "rescinded")
    with pytest.raises(Refusal):
        papers.statement_sections(desk.book, desk.key(2), DAY)


@pytest.mark.parametrize("language", ["zh-TW", "en"])
@pytest.mark.parametrize("plots", [1, 4, 30])
@pytest.mark.parametrize("section", ["甲段", "下茄苳段上茄苳小段"])
def test_both_copies_fit_one_sheet_however_many_plots(opened, entry, language, plots, section):
    display.language = language
    plot = {"township": "臺南市後壁區", "section": section, "level": "優質", "share": "60%"}
    desk = opened(
        crop="水稻",
        crop_season="一期作",
        programme=presets()["rice-enhanced"],
        rates=(RateRow("臺南市後壁區", "", "40000", baseline_yield="6000"),),
        entries=tuple(
            entry(1, lot=f"{n:04}-0000", applicant="A100000001", **plot) for n in range(plots)
        ),
    )
    slips = [
        *desk.due("receipts"),
        *papers.posting_sections(desk.post(drafts.receipt, desk.key(1), 1999)),
    ]
    desk.end(1, "transferred")
    slips += papers.posting_sections(
        desk.post(drafts.receipt, desk.key(1)) or desk.post(drafts.refund, desk.key(1))
    )
    assert [len(pages([slip])) for slip in slips] == [1, 1, 1]
    assert rows(slips[0])[-1][-1] == 2000 * plots


def test_no_posted_paper_names_a_file_or_speaks_english(opened):
    display.language = "zh-TW"
    desk = opened()
    postings = [desk.post(drafts.receipt, desk.key(1)), desk.post(drafts.receipt_for_all)]
    desk.harvest("30000")
    postings += [desk.post(drafts.filing), desk.post(drafts.payment)]
    postings.append(desk.post(drafts.claim_return, desk.key(2)))
    sections = [each for posting in postings for each in papers.posting_sections(posting)]
    sections += [*papers.notice_sections(postings[3]), *papers.close_sections(desk.book, DAY)]
    assert re.findall("[a-z]{2,}|A100000001", as_text(sections)) == []
    assert [papers.posting_title(posting) for posting in postings] == [
        *("保險費收據 1", "保費入帳清冊 2", "補助清冊 3", "轉帳清冊 4", "退匯紀錄 5"),
    ]


@pytest.mark.parametrize("language", ["zh-TW", "en"])
def test_the_quote_names_the_farmer_and_its_year_on_one_page(language, history_of):
    display.language, display.calendar = language, "roc"
    levels = presets()["banana"].guarantees
    season = Season(
        "測試農會",
        "香蕉",
        2026,
        programme=presets()["banana"],
        rates=tuple(RateRow("甲鄉", f"{n:.0f}", "9000", odds=Odds(2024, 0.1, 5e4)) for n in levels),
        rates_source=Source("trial", "yields.csv", method="recommended"),
    )
    request = Request("甲鄉", Decimal("0.05"), outcome=(Decimal(20_000), Decimal(15)))
    quote = make_quote(
        season.terms, request, history=history_of({"甲鄉": [30_000] * 24}, [15] * 24)
    )
    page = papers.quote_page(quote, season, DAY, "農戶001")
    text, said = as_text([page]), "113 年度的試算" if language == "zh-TW" else "calculation for 113"
    assert (len(quote.past) > 20, len(pages([page]))) == (True, 1)
    assert ("農戶001" in text, said in text, "yields.csv" in text) == (True, True, False)
    assert said not in as_text([papers.quote_page(quote, replace(season, year=2024), DAY)])
