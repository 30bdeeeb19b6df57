"""A season as its folder lists it."""

from dataclasses import dataclass

from cropins_gui.policies.ledger.summary import Summary


@dataclass(frozen=True)
class Overview:
    """What a season is for, and its totals as its last action left them."""

    association: str
    crop: str
    year: int | None
    crop_season: str
    programme: str
    programme_english: str
    synthetic: bool
    summary: Summary
