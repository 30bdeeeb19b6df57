"""The subsidies: filed in batches, each with only what is new or has changed."""

from functools import partial

from cropins_gui.i18n import tr
from cropins_gui.policies.ledger import drafts
from cropins_gui.reporting.season.account_screens import SUBSIDIES
from cropins_gui.ui.documents.study_state import Session
from cropins_gui.ui.season.account_page import AccountPage
from cropins_gui.ui.widgets.forms import button


class SubsidyTab(AccountPage):
    """Shows each policy's central and county subsidy, and makes the next filing."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, SUBSIDIES)
        document = self.document
        file = button(tr("File the subsidies…"), partial(self.post, drafts.filing), primary=True)
        draft = button(tr("See a draft…"), partial(self.preview, drafts.filing))
        self.enable_when(file, lambda book, _: document.writable and book.summary.unfiled)
        self.enable_when(draft, lambda book, _: book.summary.unfiled)
        self.arrange([file, draft, self.full_ids], tr("Filings"))
