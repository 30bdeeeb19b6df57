"""Every paper of a season, as the window and the commands ask for it."""

from cropins_gui.reporting.season.due_papers import (
    PAPERS,
    all_lists,
    chosen_sections,
    paper_sections,
    usual_lists,
)
from cropins_gui.reporting.season.farmer_papers import quote_page
from cropins_gui.reporting.season.headings import (
    headline,
    personal_banner,
    source_text,
    trial_marks,
)
from cropins_gui.reporting.season.posted_papers import (
    carries_ids,
    cash_sections,
    close_sections,
    notice_sections,
    posting_sections,
    posting_title,
    recovery_sections,
    statement_sections,
)

__all__ = [
    "PAPERS",
    "all_lists",
    "carries_ids",
    "cash_sections",
    "chosen_sections",
    "close_sections",
    "headline",
    "notice_sections",
    "paper_sections",
    "personal_banner",
    "posting_sections",
    "posting_title",
    "quote_page",
    "recovery_sections",
    "source_text",
    "statement_sections",
    "trial_marks",
    "usual_lists",
]
