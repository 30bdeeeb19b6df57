"""The lists of what is due, by the names that `--list` takes."""

import datetime
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from cropins_gui.i18n import Text, tr
from cropins_gui.messages import Refusal, info
from cropins_gui.policies.accounts import Accounts
from cropins_gui.policies.ledger import drafts
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.postings import PolicyLines
from cropins_gui.policies.name_matching import person_key
from cropins_gui.policies.payments import marked_sum, unpaid
from cropins_gui.policies.questions import questions
from cropins_gui.policies.season_rows import Entry, is_paid
from cropins_gui.reporting.model import Section
from cropins_gui.reporting.season import (
    book_papers,
    claims,
    farmer_papers,
    filings,
    lists,
    payment_papers,
    receipts,
)
from cropins_gui.reporting.season.due_postings import Rows, due_posting, policies_in
from cropins_gui.reporting.season.headings import headed, office_heading, outside_heading
from cropins_gui.reporting.season.paper_parts import PaperOptions


@dataclass(frozen=True)
class _Asked:
    """What a list of what is due is made from."""

    accounts: Accounts
    book: Book | None
    rows: Rows
    full_ids: bool

    def options(self, claims: bool) -> PaperOptions:
        """Say what was left out of the premiums, or of the claims too."""
        enrolment, settlement = self.accounts.enrolment, self.accounts.settlement
        rows = [*enrolment.problems, *(own.policy.row for own in settlement.unsettled if claims)]
        names = Counter(person_key(enrolment.entries[row - 1].name) for row in rows)
        plots = (claim.policy for claim in settlement.claims if claim.doubt)
        doubted = {plot.entry.key if self.book else plot.row for plot in plots}
        return PaperOptions(self.full_ids, names, doubted)

    def chosen(self, policy: PolicyLines) -> bool:
        """Tell whether any of a policy's plots is among the rows that were asked for."""
        keys = (line.entry.key for line in policy.lines)
        rows = map(self.book.row, keys) if self.book else keys
        return self.rows is None or any(row in self.rows for row in rows)


@dataclass(frozen=True)
class Paper:
    """A list of what is due."""

    title: Text
    sections: Callable[[_Asked], list[Section]]
    claims: bool = False
    """Whether it depends on the season's results."""
    each_farmer: bool = False
    reader: Literal["office", "outside"] = "office"
    draft: bool = False
    """Whether it is the paper of a posting, before that is made."""


def _enrolment(asked: _Asked) -> list[Section]:
    enrolment = asked.accounts.enrolment
    totals = lists.totals_section(enrolment, _standing(asked.accounts, claims=False))
    return [totals, lists.enrolment_list(enrolment), *lists.rows_to_correct(enrolment)]


def _subsidy(asked: _Asked) -> list[Section]:
    posting = due_posting("filing", asked.accounts, asked.book)
    return filings.subsidy_lists(posting, asked.options(claims=False), every_plot=True)


def _owing(asked: _Asked) -> Iterator[tuple[Sequence[Entry], int, int]]:
    if book := asked.book:
        for balance in filter(lambda balance: balance.owes_premium, book.balances()):
            entries = [book.entry(key) for key in balance.plots]
            yield entries, balance.premium.due or 0, balance.premium.posted
        return
    rows = {plot.row for plot in unpaid(asked.accounts.enrolment.policies)}
    for plots in policies_in(asked.accounts):
        if any(plot.row in rows for plot in plots):
            received = sum(
                p.shares.farmer if is_paid(p.entry) else marked_sum(p.entry) for p in plots
            )
            due = sum(plot.shares.farmer for plot in plots)
            yield [plot.entry for plot in plots], int(due), int(received)


def _unpaid(asked: _Asked) -> list[Section]:
    section = book_papers.unpaid_list(_owing(asked), asked.accounts.season.own_columns)
    return [replace(section, blocks=[*lists.incomplete(asked.accounts.enrolment), *section.blocks])]


def _receipts(asked: _Asked) -> list[Section]:
    posting, options = due_posting("receipt", asked.accounts, asked.book), asked.options(False)
    return [
        receipts.receipt(posting, own, options) for own in posting.policies if asked.chosen(own)
    ]


def _statements(asked: _Asked) -> list[Section]:
    season, options = asked.accounts.season, asked.options(claims=False)
    in_force = ([p for p in own if not p.entry.state] for own in policies_in(asked.accounts))
    return [
        farmer_papers.statement(season, plots, options)
        for plots in in_force
        if any(asked.rows is None or plot.row in asked.rows for plot in plots)
    ]


def _claims(asked: _Asked) -> list[Section]:
    notes = _standing(asked.accounts, claims=True)
    return claims.settlement_sections(asked.accounts.settlement, notes)


def _transfer(asked: _Asked) -> list[Section]:
    book = asked.book
    if not asked.accounts.settlement.claims or (book and book.claims_wait):
        return [Section(tr("Transfer list"), [tr("Nothing can be settled yet.")])]
    posting = drafts.payment(book) if book else due_posting("payment", asked.accounts, None)
    return [payment_papers.transfer_list(posting, asked.options(claims=True))]


def _notices(asked: _Asked) -> list[Section]:
    """For every farmer whose area had a loss, or for the farmers of the chosen rows."""
    posting = due_posting("payment", asked.accounts, asked.book)

    def wanted(policy: PolicyLines) -> bool:
        return any(x.gross for x in policy.lines) if asked.rows is None else asked.chosen(policy)

    return payment_papers.notices(posting, wanted, asked.options(claims=True))


PAPERS: Mapping[str, Paper] = {
    "enrolment": Paper(Text("Enrolment list"), _enrolment),
    "subsidy": Paper(Text("Subsidy list"), _subsidy, reader="outside", draft=True),
    "unpaid": Paper(Text("Unpaid premiums"), _unpaid),
    "receipts": Paper(Text("Premium receipt"), _receipts, False, True, "outside", draft=True),
    "statements": Paper(Text("Statement of plots and cover"), _statements, False, True, "outside"),
    "claims": Paper(Text("Claims list"), _claims, claims=True),
    "transfer": Paper(Text("Transfer list"), _transfer, True, False, "outside", draft=True),
    "notices": Paper(Text("Claim notice"), _notices, True, True, "outside", draft=True),
}


def paper_sections(
    name: str,
    accounts: Accounts,
    today: datetime.date,
    rows: Rows = None,
    book: Book | None = None,
    full_ids: bool = False,
) -> list[Section]:
    """Make one list of what is due. With `book`, what has been posted is taken off.

    `rows`, of the roster and from 1, choose whose receipts, statements or notices are made.
    """
    paper = PAPERS[name]
    head = office_heading if paper.reader == "office" else outside_heading
    nobody = Section(str(paper.title), [tr("There is no farmer to make this for.")])
    sections = paper.sections(_Asked(accounts, book, rows, full_ids)) or [nobody]
    return headed(sections, head(accounts.season, today, paper.claims), tr("Draft") * paper.draft)


def usual_lists(accounts: Accounts, book: Book | None = None) -> list[str]:
    """Name the lists that have something to say. Slips are made only when they are asked for."""
    season = accounts.season
    wanted = {
        "unpaid": bool(book.summary.unpaid) if book else any(e.paid for e in season.entries),
        "claims": bool(season.outcomes),
        "transfer": bool(book.summary.to_pay if book else accounts.settlement.indemnity),
    }
    return [n for n, paper in PAPERS.items() if not paper.each_farmer and wanted.get(n, True)]


def all_lists(
    accounts: Accounts,
    today: datetime.date,
    names: Sequence[str] = (),
    book: Book | None = None,
    full_ids: bool = False,
) -> list[Section]:
    """Make the named lists, or else the usual ones."""
    return [
        section
        for name in names or usual_lists(accounts, book)
        for section in paper_sections(name, accounts, today, None, book, full_ids)
    ]


def chosen_sections(
    name: str,
    accounts: Accounts,
    today: datetime.date,
    claims: bool,
    rows: Rows,
    book: Book | None = None,
) -> list[Section]:
    """Make one list, or with no name the usual lists of the enrolment or of the claims."""
    usual = [] if name else [n for n in usual_lists(accounts, book) if PAPERS[n].claims == claims]
    names = [name] if name else usual
    if sections := [each for n in names for each in paper_sections(n, accounts, today, rows, book)]:
        return sections
    raise Refusal(
        info(
            "nothing-to-print", "There is nothing on this list. For chosen rows, choose some first."
        )
    )


def _standing(accounts: Accounts, claims: bool) -> list[str]:
    """For a list's first page: what is still to be checked, that it does not say elsewhere."""
    asked = questions(accounts.season, claims)
    said = {"synthetic", "bad-rows", *(question.message.code for question in asked)}
    messages = accounts.messages if claims else accounts.enrolment_messages
    return [str(message.text) for message in messages if message.code not in said]
