"""A claim and a payout rule, written out as a clerk would."""

from collections.abc import Iterable
from functools import lru_cache

from cropins_gui.i18n import display, tr
from cropins_gui.policies.cover import Loss
from cropins_gui.policies.money import grouped, percent, plain
from cropins_gui.policies.offers import Terms
from cropins_gui.policies.settlement import Claim
from cropins_gui.pricing.payouts import LumpSum, YieldShortfall

_TIMES = "{times}"


def working(claim: Claim) -> str:
    """Every figure that is needed to repeat the sum on a calculator."""
    policy = claim.policy
    times = plain(policy.area)
    if policy.share != 1:
        times += f" × {percent(policy.share)}"
    written = _sum(claim.loss, display.language).replace(_TIMES, times)
    if claim.relief and claim.gross:
        written = tr(
            "{working} = {gross:,}, less cash relief {relief:,}",
            working=written,
            gross=claim.gross,
            relief=claim.relief,
        )
    return f"{doubt_mark()} {written}" if claim.doubt else written


def doubt_mark() -> str:
    return tr("[CHECK THE UNITS]")


def doubt_sentences(claims: Iterable[Claim]) -> list[str]:
    """What the mark on any of these claims means."""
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
