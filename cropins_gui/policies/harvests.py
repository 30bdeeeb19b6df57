"""Finding the yield and price that a plot is paid on, among a season's results."""

from collections.abc import Sequence

from cropins_gui.messages import Message, Refusal, error
from cropins_gui.policies.cover import Harvest
from cropins_gui.policies.name_matching import county_of, is_county, matches, place_key
from cropins_gui.policies.offers import Terms
from cropins_gui.policies.policy import Policy
from cropins_gui.policies.season_rows import Outcome
from cropins_gui.policies.typed_values import read_amount


class Harvests:
    """A season's results, matched with the places of its rates."""

    def __init__(self, outcomes: Sequence[Outcome], terms: Terms) -> None:
        self.outcomes, self.terms = outcomes, terms
        self.by_region: dict[str, list[Outcome]] = {}
        # A file may hold the whole country. Places that have no rates are of no concern here.
        for outcome in outcomes:
            if len(found := matches(outcome.township, terms.by_region)) == 1:
                self.by_region.setdefault(found[0], []).append(outcome)

    def of(self, policy: Policy) -> Harvest | Message:
        """Return the harvest that a plot is paid on, or why it is not known."""
        region, typed = policy.offer.region, policy.entry.township
        if self.terms.programme.yield_of == "county":
            return _county_harvest(region, typed, self.outcomes, self.terms)
        if is_county(region) and not is_county(policy.township):
            filled = [outcome for outcome in self.outcomes if outcome.crop_yield or outcome.price]
            names = matches(policy.township, [outcome.township for outcome in filled])
            # Area-yield cover is paid on the township's yield alone, by its regulation.
            if names or not self.terms.programme.needs_price:
                return _harvest([own for own in filled if own.township in names], self.terms)
        # Several counties have a 東區, and the rates may not say whose theirs is.
        county, given = county_of(typed), self.by_region.get(region, [])
        same = [own for own in given if not county or county_of(own.township) in ("", county)]
        return _harvest(same, self.terms)


def _county_harvest(
    region: str, township: str, outcomes: Sequence[Outcome], terms: Terms
) -> Harvest | Message:
    """A township's own yield never stands in for its county's."""
    if not (county := county_of(region) or county_of(township)):
        return error(
            "county-unknown",
            "This cover pays on the county's yield, and no county is named. Put it before the "
            "township, in the rates or in the roster.",
        )
    own = [outcome for outcome in outcomes if place_key(outcome.township) == county]
    if outcomes and not own:
        return error(
            "no-outcome",
            "This cover pays on the county's yield, and the results have no row for {county}.",
            county=county,
        )
    return _harvest(own, terms)


def _harvest(outcomes: list[Outcome], terms: Terms) -> Harvest | Message:
    priced = terms.programme.needs_price
    if not outcomes or not all(o.crop_yield and (o.price or not priced) for o in outcomes):
        if priced:
            return error("no-outcome", "The season's yield or price has not been entered.")
        return error("no-outcome", "The season's yield has not been entered.")
    try:
        harvests = {
            Harvest(read_amount(o.crop_yield), read_amount(o.price) if priced else None)
            for o in outcomes
        }
    except Refusal as refusal:
        return refusal.messages[0]
    if len(harvests) > 1:
        return error("bad-outcome", "The township has two different yields or prices. Keep one.")
    harvest = harvests.pop()
    if harvest.crop_yield and harvest.price == 0:
        return error("bad-outcome", "The price is zero, though there was a harvest.")
    return harvest
