"""One insured plot, priced."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from cropins_gui.policies.offers import Offer
from cropins_gui.policies.season_rows import Entry
from cropins_gui.policies.subsidy import Shares


@dataclass(frozen=True, slots=True)
class Policy:
    """A roster row that counts, with its offer and who pays what."""

    row: int
    """Its place in the roster, from 1."""
    entry: Entry
    offer: Offer
    area: Decimal
    shares: Shares
    """What is due. For a plot that has ended, that is the earned part of `full_shares`."""
    township: str
    """As the rates name it, unless they are by county."""
    share: Decimal
    """The part of the cover that was bought."""
    farmer_id: str
    region: str
    """The place whose results it is paid on, spelt as the roster spells."""
    variety: str
    """The type or variety that its row names. Its offer has the one that it is priced as."""
    qualified: bool
    """False if its type needs a condition, such as 有機, that its row does not give."""
    full_shares: Shares
    earned: Fraction | None = None
    """The part of the cover that ran before it was ended. None while it is in force."""
