"""Paying claims: payment runs, bounced transfers, and money to recover."""

from datetime import date
from functools import partial

from cropins_gui.i18n import tr
from cropins_gui.policies.ledger import drafts
from cropins_gui.reporting.season import papers
from cropins_gui.reporting.season.account_screens import CLAIMS
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.season.account_page import AccountPage
from cropins_gui.ui.season.papers import hand_out
from cropins_gui.ui.season.posting import ask_bounced, ask_paid_back
from cropins_gui.ui.widgets.forms import button


class PaymentsPage(AccountPage):
    """Shows each policy's claim against what it was paid, and pays the difference."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, CLAIMS)
        document, when = self.document, self.enable_when
        actions = [
            when(
                button(tr("Pay the claims…"), partial(self.post, drafts.payment, True), True),
                lambda book, _: document.writable and book.summary.to_pay,
            ),
            when(
                button(tr("See a draft…"), partial(self.preview, drafts.payment, True)),
                lambda book, _: book.summary.to_pay,
            ),
            when(
                button(tr("Pay the chosen only…"), self._pay_chosen),
                lambda _, chosen: document.writable and any(b.claim.left > 0 for b in chosen),
            ),
            when(
                button(tr("Bounced transfer…"), lambda: ask_bounced(document, self.chosen[0].key)),
                lambda _, chosen: document.writable and len(chosen) == 1 and chosen[0].claim.posted,
            ),
            when(
                button(tr("Money paid back…"), lambda: ask_paid_back(document, self.chosen[0])),
                lambda _, own: document.writable and len(own) == 1 and own[0].claim.left < 0,
            ),
            when(
                button(tr("List to recover…"), self._list_to_recover),
                lambda book, _: book.summary.to_recover,
            ),
        ]
        self.arrange([*actions, self.full_ids], tr("Payments"))

    def _pay_chosen(self) -> None:
        self.post(partial(drafts.payment, policies=[each.key for each in self.chosen]), True)

    def _list_to_recover(self) -> None:
        sections = partial(papers.recovery_sections, self.document.book, date.today())
        hand_out(self.document, tr("List to recover"), sections, printed=True)
