"""What the clerk should check about a roster's policies, although they are counted."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cache

from cropins_gui.messages import Message, info, warning
from cropins_gui.policies.eligibility import offer_messages, unqualified
from cropins_gui.policies.offers import Terms
from cropins_gui.policies.policy import Policy
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.season_rows import ENTRY_TITLES, Entry
from cropins_gui.policies.subsidy import caution_messages, county_messages, unclaimed_messages
from cropins_gui.policies.typed_values import NOTHING
from cropins_gui.sheets.cells import is_missing
from cropins_gui.sheets.names import fold

# Far above any one plot, and what 1,000 m² or 坪 typed as hectares comes to.
_LARGE_PLOT = 50


def roster_warnings(
    terms: Terms, policies: Sequence[Policy], bad_rows: list[int]
) -> Iterator[Message]:
    """Point out what may be wrong with the policies. `bad_rows` are the rows that were left out."""
    programme = terms.programme
    if bad_rows:
        yield warning(
            "bad-rows",
            "Roster rows {rows} need correcting. They are kept, but are in no total.",
            rows=bad_rows,
        )
    if large := [policy.row for policy in policies if policy.area > _LARGE_PLOT]:
        yield warning(
            "large-area",
            "Roster rows {rows} insure more than {area} ha on one plot. Check the unit.",
            rows=large,
            area=_LARGE_PLOT,
        )
    if by_name := _joined_by_name(policies):
        yield warning(
            "same-name",
            "Roster rows {rows} earn the higher subsidy by adding up policies under one name. "
            "Enter a farmer ID to confirm that they are one person's.",
            rows=by_name,
        )
    if programme.least_share is None and (
        parts := [p.row for p in policies if p.entry.share not in ("", "1", "100", "100%")]
    ):
        yield warning(
            "share-unused",
            "Roster rows {rows} give an insured share, but this programme's cover is bought "
            "whole. They are charged and paid in full.",
            rows=parts,
        )
    if unread := _unread_columns(programme, [policy.entry for policy in policies]):
        yield warning(
            "column-unread",
            "The roster's own columns {columns} seem to bear on the money, but enter no sum. If "
            "they should, move their contents to {known}.",
            columns=list(unread),
            known=[ENTRY_TITLES[key] for key in dict.fromkeys(unread.values())],
        )
    if shared := [p.row for p in policies if p.entry.other_subsidy and p.shares.capped]:
        yield info(
            "shared-cap",
            "Roster rows {rows} have another subsidised cover, which has used part of the cap on "
            "the central subsidy. They get only what is left of it.",
            rows=shared,
        )
    yield from _variety_messages(terms, policies)
    sold = {(id(p.offer), p.township): (p.township, p.offer) for p in policies}
    yield from offer_messages(terms, list(sold.values()))
    yield from county_messages(programme, (policy.township for policy in policies))
    yield from caution_messages(policy.shares for policy in policies)
    yield from unclaimed_messages(programme, ((p.offer.level, p.shares) for p in policies))


def _variety_messages(terms: Terms, policies: Sequence[Policy]) -> Iterator[Message]:
    programme = terms.programme
    for variety, needed in programme.qualifications:
        if rows := [p.row for p in policies if not p.qualified and p.offer.variety == variety]:
            yield warning(
                "unqualified",
                "Roster rows {rows}: {reason}",
                rows=rows,
                reason=unqualified(variety, needed).text,
            )
    assumed: dict[str, list[int]] = defaultdict(list)
    matters = cache(lambda offer: offer in terms.offers or bool(terms.variety_price(offer)))
    for policy in policies:
        if policy.offer.variety and not policy.variety and matters(policy.offer):
            assumed[policy.offer.variety].append(policy.row)
    for variety, rows in assumed.items():
        yield warning(
            "variety-assumed",
            "Roster rows {rows} name no type or variety, and are insured as {variety}. Enter it "
            "where it is another.",
            rows=rows,
            variety=variety,
        )


def _unread_columns(programme: Programme, entries: Sequence[Entry]) -> dict[str, str]:
    """The field that each such title seems to stand for, on a row that leaves the field blank."""
    words = {
        "relief": ("救助", "relief") * programme.deducts_relief,
        "share": ("保比", "保險比", "成數", "share") * (programme.least_share is not None),
        "conditions": (*programme.conditions, *programme.excluded),
    }

    @cache
    def meant(title: str, text: str) -> str:
        said = fold(text) not in NOTHING and not is_missing(text)
        found = (
            key for key in words for word in words[key] if word in title.lower() or word == text
        )
        return next(found, "") if said else ""

    return {
        title: key
        for entry in entries
        for title, text in entry.own
        if (key := meant(title, text)) and not getattr(entry, key)
    }


def _joined_by_name(policies: Sequence[Policy]) -> list[int]:
    """The rows whose higher subsidy rests on nothing but an equal name."""

    def key(policy: Policy) -> str | int:
        return fold(policy.entry.number) or policy.row

    without_id = [policy for policy in policies if policy.shares.rule and not policy.farmer_id]
    own_areas: dict[str | int, Decimal] = defaultdict(Decimal)
    for policy in policies if without_id else ():
        own_areas[key(policy)] += policy.area
    return [
        policy.row
        for policy in without_id
        if (rule := policy.shares.rule) and own_areas[key(policy)] < (rule.least_area or 0)
    ]
