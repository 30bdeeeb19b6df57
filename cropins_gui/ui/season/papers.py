"""Handing out a season's papers: to the print preview, or to Excel."""

from collections.abc import Callable, Sequence
from functools import partial

from cropins_gui.i18n import tr
from cropins_gui.policies.ledger.postings import Posting
from cropins_gui.reporting.model import Section
from cropins_gui.reporting.season import papers
from cropins_gui.ui.documents.season import SeasonDocument
from cropins_gui.ui.printing import print_sections


def hand_out(
    document: SeasonDocument, what: str, sections: Callable[[], Sequence[Section]], printed: bool
) -> None:
    """Preview or export a paper. `what` follows the season's name in its title."""
    title = f"{papers.headline(document.season)} {what}".strip()
    if printed:
        print_sections(document.window, document.session, title, sections, separate=True)
    else:
        document.export(title, sections)


def show_posting(
    document: SeasonDocument,
    posting: Posting | int,
    reprint: bool = False,
    printed: bool = True,
    full_ids: bool = False,
    notices: bool = False,
) -> None:
    """Hand out the paper of a posting, a draft, or the posting of this number as it was issued.

    With `notices`, a payment gives each farmer's claim notice in place of the transfer list.
    """
    if isinstance(posting, int):
        number = posting
        document.read(
            lambda file: file.posting(number),
            lambda found: show_posting(document, found, reprint, printed, full_ids, notices),
        )
        return
    void = bool(posting.number and document.book.is_void(posting.number))
    if notices:
        what = f"{tr('Claim notice')} {posting.number}"
        sections = partial(papers.notice_sections, posting, reprint, void)
    else:
        what = papers.posting_title(posting)
        sections = partial(papers.posting_sections, posting, reprint, full_ids, void)
    hand_out(document, what, sections, printed)
