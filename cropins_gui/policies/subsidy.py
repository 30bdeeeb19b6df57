"""Who pays which part of a premium."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from cropins_gui.messages import Message, info, warning
from cropins_gui.policies.money import dollars, plain
from cropins_gui.policies.name_matching import place_key
from cropins_gui.policies.offers import level_name
from cropins_gui.policies.programme import Programme, SubsidyRule
from cropins_gui.sheets.names import COUNTY


@dataclass(frozen=True, slots=True)
class Shares:
    """Who pays what, in whole dollars. The three shares add up to the premium."""

    premium: Decimal
    central: Decimal
    county: Decimal
    farmer: Decimal
    central_share: Decimal
    county_share: Decimal
    capped: bool
    """Whether the cap cut the central subsidy."""
    rule: SubsidyRule | None
    """The rule that raised the central share, if one did."""

    def earned(self, part: Fraction) -> "Shares":
        """Return the shares of a cover that ended early. The farmer's is the remainder."""
        premium, central, county = (
            dollars(amount * part.numerator / part.denominator)
            for amount in (self.premium, self.central, self.county)
        )
        county = min(county, premium - central)  # Both subsidies may have been rounded up.
        farmer = premium - central - county
        return replace(self, premium=premium, central=central, county=county, farmer=farmer)


def split_premium(
    programme: Programme,
    premium_per_hectare: float | Decimal,
    level: float,
    region: str = "",
    area: Decimal = Decimal(1),
    conditions: Collection[str] = (),
    applicant_area: Decimal | None = None,
    share: Decimal = Decimal(1),
    other_subsidy: Decimal = Decimal(0),
) -> Shares:
    """Split the premium of `area` hectares. `applicant_area` covers all the applicant's plots.

    Whoever buys only a `share` of the cover keeps the subsidies of the full premium.
    `other_subsidy`, in dollars a hectare, is what another cover of the plot has used of the cap.
    """
    # The premium table shows whole dollars, and a clerk multiplies what the table shows.
    full = dollars(dollars(premium_per_hectare) * area)
    premium = full if share == 1 else dollars(full * share)
    total_area = area if applicant_area is None else applicant_area

    def central_under(rule: SubsidyRule | None) -> Decimal:
        subsidy = full * (rule.share if rule else programme.central_share)
        if programme.central_cap is not None and (rule is None or rule.capped):
            subsidy = min(subsidy, max(programme.central_cap - other_subsidy, Decimal(0)) * area)
        return min(dollars(subsidy), premium)

    met = [
        rule
        for rule in programme.rules
        if (not rule.condition or rule.condition in conditions)
        and (rule.level is None or rule.level == level)
        and (rule.least_area is None or total_area >= rule.least_area)
    ]
    # The best for the farmer; on a tie the ordinary share, which needs no proof.
    best = max([None, *met], key=central_under) if met else None
    central_share = best.share if best else programme.central_share
    central = central_under(best)
    own_share = _own_county_share(programme, region)
    county_share = programme.county_share if own_share is None else own_share
    # Shares that add up to 100% can both round up, which would leave the farmer at -1.
    county = min(dollars(full * county_share), premium - central)
    capped = central < min(dollars(full * central_share), premium)
    farmer = premium - central - county
    return Shares(premium, central, county, farmer, central_share, county_share, capped, best)


@dataclass(frozen=True)
class Fees:
    """What is set aside from a total premium. The two parts add up to the administration fee."""

    administration: Decimal
    insurer: Decimal | None
    fund: Decimal | None
    system: Decimal


def fees_on(premium: Decimal, programme: Programme) -> Fees:
    """Work out the fees that are set aside from a total premium."""
    fee, share = dollars(premium * programme.administration_fee), programme.insurer_fee_share
    insurer = None if share is None else dollars(fee * share)
    fund = None if insurer is None else fee - insurer
    return Fees(fee, insurer, fund, dollars(premium * programme.system_fee))


def _own_county_share(programme: Programme, region: str) -> Decimal | None:
    own = [
        (len(place), share)
        for place, share in programme.county_shares
        if place_key(region).startswith(place_key(place))
    ]
    return max(own)[1] if own else None


def county_messages(programme: Programme, regions: Iterable[str]) -> list[Message]:
    """Warn of townships named without a county, where the county's share depends on it."""
    if not any(COUNTY.match(place_key(place)) for place, _ in programme.county_shares):
        return []
    unplaced = [
        region
        for region in dict.fromkeys(regions)
        if not COUNTY.match(place_key(region)) and _own_county_share(programme, region) is None
    ]
    if not unplaced:
        return []
    return [
        warning(
            "county-unknown",
            "{regions}: the name has no county, so the general county subsidy is used. Put the "
            "county before the name in the rates, or list the township in the programme's rules.",
            regions=unplaced,
        )
    ]


def ceiling_messages(
    programme: Programme, gross_rates: Iterable[tuple[str, float]], levels: Collection[float] = ()
) -> list[Message]:
    """Warn of the regions whose gross rate passes the ceiling.

    `levels` are those on offer, if they are not the programme's own.
    """
    if programme.rate_ceiling is None:
        return []
    ceiling = float(programme.rate_ceiling)
    over = list(dict.fromkeys(region for region, rate in gross_rates if rate > ceiling + 1e-12))
    if not over:
        return []
    if programme.season_levels or len(set(levels or programme.contract.levels)) == 1:
        return [
            warning(
                "rate-ceiling",
                "{regions}: the rate is above the programme's ceiling of {ceiling:.0%}. It is "
                "shown uncut, and may not be charged as it stands.",
                regions=over,
                ceiling=ceiling,
            )
        ]
    return [
        warning(
            "rate-ceiling",
            "{regions}: at one level or more the rate is above the programme's ceiling of "
            "{ceiling:.0%}. The rate is shown uncut; offer a lower level.",
            regions=over,
            ceiling=ceiling,
        )
    ]


def unclaimed_messages(
    programme: Programme, priced: Iterable[tuple[float, Shares]]
) -> list[Message]:
    """Say where a level has a higher subsidy whose condition was not given."""
    ordinary = {level for level, shares in priced if shares.rule is None and not shares.capped}
    return [
        info(
            "subsidy-unclaimed",
            "At {level}, cover marked {condition} has a central subsidy of {share}%. Without that "
            "subsidy condition it is given {usual}%.",
            level=level_name(rule.level),
            condition=rule.condition,
            share=plain(rule.share * 100),
            usual=plain(programme.central_share * 100),
        )
        for rule in programme.rules
        if rule.condition and rule.level is not None and rule.level in ordinary
    ]


def caution_messages(all_shares: Iterable[Shares]) -> list[Message]:
    """Pass on what the programme says to check about the higher subsidies that were applied."""
    cautions = dict.fromkeys(shares.rule.caution for shares in all_shares if shares.rule)
    return [
        warning("subsidy-caution", "Check the higher subsidy: {caution}", caution=caution)
        for caution in cautions
        if caution
    ]
