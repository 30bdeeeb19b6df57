"""Refusing a programme whose rules cannot hold together."""

from dataclasses import replace
from typing import TYPE_CHECKING

from cropins_gui.messages import Refusal, error

if TYPE_CHECKING:
    from cropins_gui.policies.programme import Programme


def check_programme(programme: "Programme") -> None:
    """Refuse levels, prices, shares, limits or subsidy rules that make no sense."""
    contract = programme.contract  # It refuses bad levels and amounts.
    for _, price in programme.variety_prices:
        replace(contract, contract_price=price)
    for _, level in programme.season_levels:
        replace(contract, coverage=(level,))
    if not (1 <= programme.first_month <= 12 and 1 <= programme.last_month <= 12):
        raise Refusal(error("bad-programme", "A programme's price months run from 1 to 12."))
    central = [programme.central_share, *(rule.share for rule in programme.rules)]
    county = [programme.county_share, *(share for _, share in programme.county_shares)]
    if min(central + county) < 0 or max(central) + max(county) > 1:
        raise Refusal(
            error(
                "bad-programme",
                "Subsidy shares cannot be negative, and the central and county shares "
                "together cannot pass 100%.",
            )
        )
    limits = (programme.central_cap, programme.smallest_area, programme.stop_loss)
    fees = (programme.administration_fee, programme.insurer_fee_share, programme.system_fee)
    shares = (programme.rate_ceiling, programme.least_share, *fees)
    if any(limit and limit < 0 for limit in limits) or any(
        share and not 0 <= share <= 1 for share in shares
    ):
        raise Refusal(
            error(
                "bad-programme",
                "A programme's limits cannot be negative, and its rate ceiling, fees and "
                "least insured share cannot pass 100%.",
            )
        )
    if any(
        not rule.condition and rule.level is None and rule.least_area is None
        for rule in programme.rules
    ):
        raise Refusal(
            error("bad-programme", "A higher subsidy needs a condition, a level or an area.")
        )
