"""The paper of each posting, and the lists that follow from the books, headed and signed."""

import datetime
from collections.abc import Collection, Sequence
from dataclasses import replace

from cropins_gui.i18n import tr
from cropins_gui.messages import Refusal, info
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.postings import PolicyLines, Posting
from cropins_gui.policies.season import Season
from cropins_gui.reporting.model import Section
from cropins_gui.reporting.season import (
    book_papers,
    farmer_papers,
    filings,
    payment_papers,
    receipts,
)
from cropins_gui.reporting.season.headings import headed, office_heading, outside_heading
from cropins_gui.reporting.season.paper_parts import PaperOptions


def _issued(
    sections: Sequence[Section], posting: Posting, reprint: bool, void: bool
) -> list[Section]:
    """Nothing here depends on the day of printing, so a reprint is the same but for its mark."""
    mark = tr("Voided") if void else tr("Reprint") if reprint else ""
    heading = outside_heading(posting.season, None, posting.kind == "payment")
    return headed(sections, heading, mark if posting.number else tr("Draft"))


def _paper_title(posting: Posting) -> str:
    titles = {
        "receipt": tr("List of premiums received") if posting.manner else tr("Premium receipt"),
        "refund": tr("Refund slip"),
        "filing": tr("Subsidy list"),
        "payment": tr("Transfer list"),
        "return": tr("Receipt for a claim paid back")
        if posting.manner == "paid-back"
        else tr("Record of a bounced transfer"),
        "void": tr("Record of a void"),
    }
    return titles[posting.kind]


def posting_title(posting: Posting) -> str:
    """Name a posting's paper, for a preview or a file: 保險費收據 12."""
    return f"{_paper_title(posting)} {posting.number or tr('Draft')}"


def carries_ids(posting: Posting) -> bool:
    """Tell whether a posting's paper may carry ID numbers in full, if the clerk asks for that."""
    return posting.kind in ("filing", "payment")


def posting_sections(
    posting: Posting, reprint: bool = False, full_ids: bool = False, void: bool = False
) -> list[Section]:
    """Make the paper of a posting, from nothing but the posting. One with no number is a draft."""
    options, kind = PaperOptions(full_ids), (posting.kind, posting.manner)
    if not posting.lines:
        sections = [Section(_paper_title(posting), [tr("There is nothing on this list.")])]
    elif kind == ("receipt", ""):
        sections = [receipts.receipt(posting, policy, options) for policy in posting.policies]
    elif posting.kind == "refund":
        sections = [receipts.refund_slip(posting, policy) for policy in posting.policies]
    elif kind == ("return", "paid-back"):
        sections = [receipts.repayment_receipt(posting, policy) for policy in posting.policies]
    elif posting.kind == "filing":
        sections = filings.subsidy_lists(posting, options)
    elif posting.kind == "payment":
        makers = payment_papers.transfer_list, payment_papers.payment_detail
        sections = [make(posting, options) for make in makers]
    else:
        sections = [receipts.posting_list(posting, _paper_title(posting))]
    return _issued(sections, posting, reprint, void)


def notice_sections(
    posting: Posting,
    reprint: bool = False,
    void: bool = False,
    policies: Collection[int] | None = None,
) -> list[Section]:
    """Make a claim notice for each farmer of a payment, or for those of some policies' keys."""

    def wanted(policy: PolicyLines) -> bool:
        return policies is None or policy.lines[0].entry.policy in policies

    return _issued(payment_papers.notices(posting, wanted, PaperOptions()), posting, reprint, void)


def cash_sections(book: Book, day: datetime.date, today: datetime.date) -> list[Section]:
    """Make the cash list of one day."""
    signatures = tr("Clerk"), tr("Cashier"), tr("Section head")
    section = replace(book_papers.cash_list(book, day), signatures=signatures)
    return headed([section], outside_heading(_without_questions(book.season), today, False))


def recovery_sections(book: Book, today: datetime.date) -> list[Section]:
    """Make the list of claims that were overpaid."""
    return headed([book_papers.recovery_list(book)], office_heading(book.season, today, True))


def close_sections(book: Book, today: datetime.date) -> list[Section]:
    """Make the season's close, which goes to the fund. It is a draft while anything is open."""
    return headed([book_papers.close_statement(book)], outside_heading(book.season, today, True))


def statement_sections(book: Book, policy: int, today: datetime.date) -> list[Section]:
    """Make the statement of one policy's plots in force, for the farmer to sign."""
    plots = [book.plot(key) for key in book.policies[policy] if not book.entry(key).state]
    if waits := book.balance(policy).waits:
        raise Refusal(waits)
    if not (priced := [plot.policy for plot in plots if plot.policy]):
        raise Refusal(info("nothing-to-print", "This policy has no plot in force."))
    section = farmer_papers.statement(book.season, priced, PaperOptions())
    return headed([section], outside_heading(book.season, today, False))


def _without_questions(season: Season) -> Season:
    """Cash that has moved does not hang on any provisional value."""
    return replace(season, programme=replace(season.programme, provisional=()))
