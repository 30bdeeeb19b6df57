"""A claim and a payout rule, written out as a clerk would."""

from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache

from cropins_gui.i18n import display, tr
from cropins_gui.policies.cover import Loss
from cropins_gui.policies.money import grouped, percent, plain
from cropins_gui.policies.offers import Terms
from cropins_gui.policies.settlement import Claim
from cropins_gui.pricing.payouts import LumpSum, YieldShortfall

_TIMES = "{times}"


def working(claim: Claim) -> str:
    """Write out a claim that is due, with a mark if its figures are in doubt."""
    policy = claim.policy
    if policy.earned is not None:
        return tr("Ended by transfer")
    written = written_sum(claim.loss, policy.area, policy.share, claim.gross, claim.relief)
    return f"{doubt_mark()} {written}" if claim.doubt else written


def written_sum(
    loss: Loss, area: Decimal, share: Decimal, gross: Decimal | int, relief: Decimal | int
) -> str:
    """Write every figure that is needed to repeat a plot's claim on a calculator."""
    times = plain(area) if share == 1 else f"{plain(area)} × {percent(share)}"
    written = _sum(loss, display.language).replace(_TIMES, times)
    if not (relief and gross):
        return written
    return tr(
        "{working} = {gross:,}, less cash relief {relief:,}",
        working=written,
        gross=gross,
        relief=relief,
    )


def doubt_mark() -> str:
    """Give the mark of a claim whose figures may be in a wrong unit."""
    return tr("[CHECK THE UNITS]")


def doubt_sentences(claims: Iterable[Claim]) -> list[str]:
    """Say what the mark on any of these claims means."""
    doubts = {id(claim.doubt): claim.doubt for claim in claims if claim.doubt}.values()
    return list(dict.fromkeys(f"{doubt_mark()} {doubt.text}" for doubt in doubts))


@lru_cache(maxsize=1024)
def _sum(loss: Loss, language: str) -> str:
    """With `_TIMES` for the plot's area, since many plots share one loss."""
    payout, harvest, times = loss.cover.payout, loss.harvest, _TIMES
    trigger, measure = grouped(loss.cover.trigger), grouped(loss.measure)
    if payout.needs_price:
        revenue = f"{grouped(harvest.crop_yield)} × {grouped(harvest.price or 0)} = {measure}"
        season = tr("Revenue {revenue}", revenue=revenue)
    else:
        season = tr("Yield {crop_yield}", crop_yield=measure)
    if not loss.per_hectare:
        if payout.needs_price:
            return tr(
                "{season}, not below the guarantee of {trigger}", season=season, trigger=trigger
            )
        return tr(
            "{season}; nothing is due at a trigger of {trigger}", season=season, trigger=trigger
        )
    each = grouped(loss.per_hectare)
    if isinstance(payout, LumpSum):
        return tr(
            "{season}, at or under {trigger}; {each} × {times}",
            season=season,
            trigger=trigger,
            each=each,
            times=times,
        )
    shortfall = payout.insured(loss.cover.trigger - loss.measure)
    if loss.per_hectare < shortfall:
        return tr(
            "{season}; short by {shortfall}, capped at {each} × {times}",
            season=season,
            shortfall=grouped(shortfall),
            each=each,
            times=times,
        )
    price = f" × {grouped(payout.price)}" if isinstance(payout, YieldShortfall) else ""
    return tr("{season}; {sum}", season=season, sum=f"({trigger} − {measure}){price} × {times}")


def area_basis_sentence(terms: Terms | None = None) -> str:
    """Tell a farmer that the area's harvest decides, and not their own."""
    if terms is None or terms.programme.needs_price:
        return tr(
            "Payment follows the revenue of the whole area, not your own harvest. You may have a "
            "loss and be paid nothing, or have no loss and be paid."
        )
    return tr(
        "Payment follows the yield of the whole {area}, not your own harvest. You may have a loss "
        "and be paid nothing, or have no loss and be paid.",
        area=tr("county") if terms.programme.yield_of == "county" else tr("township"),
    )


def payment_rule_sentence(terms: Terms) -> str:
    """Tell a farmer when the cover pays, and how much."""
    programme = terms.programme
    if programme.needs_price:
        rule = tr(
            "When the area's yield times its price falls below the guarantee, you are paid the "
            "difference for each insured hectare."
        )
    elif programme.lump_sum:
        rule = tr(
            "When the area's yield is at or under the level × the baseline yield, you are paid "
            "NT${amount} for each insured hectare.",
            amount=grouped(programme.lump_sum),
        )
    else:
        rule = tr(
            "When the area's yield falls below the level × the baseline yield, you are paid the "
            "difference at the contract price for each insured hectare."
        )
    if terms.cap is not None:
        rule = tr("{rule} The most paid is NT${cap} a hectare.", rule=rule, cap=grouped(terms.cap))
    if programme.deducts_relief:
        rule = tr("{rule} The plot's cash relief for the season is deducted.", rule=rule)
    return rule
