"""A glance at another season in the folder. It takes no lock, and computes nothing."""

import json
from pathlib import Path

from cropins_gui.codec import from_plain
from cropins_gui.messages import Refusal
from cropins_gui.policies.ledger.overview import Overview
from cropins_gui.policies.ledger.summary import Summary
from cropins_gui.storage.season.database import damaged, transaction


def read_overview(path: Path) -> Overview:
    """Read one row of a season's file, or refuse."""
    with transaction(path) as database:
        row = database.execute("SELECT facts, summary FROM season").fetchone()
    try:
        facts, summary = map(json.loads, row)
        return Overview(
            facts["association"],
            facts["crop"],
            facts["year"],
            facts["crop_season"],
            facts["programme"]["name"],
            facts["programme"]["english"],
            facts["synthetic_roster"],
            from_plain(Summary, summary),
        )
    except (ValueError, LookupError, TypeError, Refusal):
        raise Refusal(damaged(path)) from None
