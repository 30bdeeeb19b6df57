"""A premium that is more than its cover can pay. A season asks too, so this loads no method."""

import math
from decimal import Decimal

from cropins_gui.messages import Message, warning


def above_cap(
    premium: float | Decimal, guarantee: float | Decimal | None, cap: float | Decimal | None
) -> Message | None:
    """Warn if a premium is more than can ever be paid.

    All are per hectare. The most that is paid is the guarantee, or the cap if that is less.
    """
    most = min((float(limit) for limit in (guarantee, cap) if limit is not None), default=math.inf)
    if not float(premium) > most:
        return None
    return warning(
        "premium-above-cap",
        "The premium, NT${premium:,.0f} a hectare, is more than the most that can be paid, "
        "NT${most:,.0f}. Offer a lower level.",
        premium=premium,
        most=most,
    )
