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
        variety = policy.offer.variety
        if self.terms.programme.yield_of == "county":
            return self._county_harvest(county_of(region) or county_of(typed), variety)
        if is_county(region) and not is_county(policy.township):
            filled = [outcome for outcome in self.outcomes if outcome.crop_yield or outcome.price]
            names = matches(policy.township, [outcome.township for outcome in filled])
            # Area-yield cover is paid on the township's yield alone, by its regulation.
            if names or not self.terms.programme.needs_price:
                return self._harvest([own for own in filled if own.township in names], variety)
        # Several counties have a 東區, and the rates may not say whose theirs is.
        county, given = county_of(typed), self.by_region.get(region, [])
        same = [own for own in given if not county or county_of(own.township) in ("", county)]
        return self._harvest(same, variety)

    def _county_harvest(self, county: str, variety: str) -> Harvest | Message:
        """A township's own yield never stands in for its county's."""
        if not county:
            return error(
                "county-unknown",
                "This cover pays on the county's yield, and no county is named. Put it before the "
                "township, in the rates or in the roster.",
            )
        own = [outcome for outcome in self.outcomes if place_key(outcome.township) == county]
        if self.outcomes and not own:
            return error(
                "no-outcome",
                "This cover pays on the county's yield, and the results have no row for {county}.",
                county=county,
            )
        return self._harvest(own, variety)

    def _harvest(self, outcomes: list[Outcome], variety: str) -> Harvest | Message:
        """From one place's rows: those of the variety, or else those that name none."""
        named = [(self.terms.variety_named(outcome.variety), outcome) for outcome in outcomes]
        for wanted in (variety, "") if variety else ():
            if own := [outcome for name, outcome in named if name == wanted]:
                return _one_harvest(own, self.terms.programme.needs_price)
        if variety and outcomes:
            return error("no-outcome", "The results have no row for {variety}.", variety=variety)
        general = [outcome for name, outcome in named if not name]
        return _one_harvest(general or outcomes, self.terms.programme.needs_price)


def _one_harvest(outcomes: list[Outcome], priced: bool) -> Harvest | Message:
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
