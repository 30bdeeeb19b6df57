"""What the window shows of an import before it counts."""

from cropins_gui.i18n import sentences, tr
from cropins_gui.policies.identity import masked
from cropins_gui.policies.ledger.changes import field_title
from cropins_gui.policies.ledger.merging import Difference, ImportPlan, OnConflict
from cropins_gui.policies.rate_rows import RATE_TITLES
from cropins_gui.policies.season import Season
from cropins_gui.reporting.model import Column
from cropins_gui.reporting.season.listing import Listing


def _offers_adding(plan: ImportPlan) -> bool:
    return plan.can_add and plan.relief_added != plan.replaced


def import_sentence(plan: ImportPlan) -> str:
    """Count what an import brings, and put the question if it holds a second sum of relief."""
    counts = tr(
        "Rows that are new: {added:,}. Already there: {same:,}. Cells that differ: {differ:,}.",
        added=plan.added,
        same=plan.same,
        differ=len(plan.differences),
    )
    question = tr(
        "Some of these plots already have cash relief. Is this list a further payment, to be "
        "added, or a corrected list, whose sums replace theirs?"
    )
    again = tr(
        "Their sums are all the same as before, so this list may have been imported already."
    )
    asked = sentences(question, again * (not plan.differences)) * _offers_adding(plan)
    counted = [str(message.text) for message in plan.messages if message.code == "relief-counted"]
    return "\n".join(filter(None, (sentences(counts, tr("Nothing is removed.")), asked, *counted)))


def import_answers(plan: ImportPlan) -> dict[str, OnConflict]:
    """Return the ways to carry out an import, by the text of each one's button."""
    if _offers_adding(plan):
        return {tr("Add to the earlier relief"): "add", tr("Replace the earlier relief"): "replace"}
    if plan.differences:
        return {tr("Import, with the file's values"): "replace"}
    return {tr("Import the new rows"): None}


def differences_listing(season: Season, plan: ImportPlan) -> Listing:
    """List each cell that an import would change, and then each row that it would add."""
    titles = {**RATE_TITLES, "crop_yield": tr("Yield"), "price": tr("Price")}

    def title(difference: Difference) -> str:
        own = titles.get(difference.field) if difference.table in ("rates", "results") else None
        return str(own or field_title(difference.field))

    new, added = plan.replaced, tr("New row")
    rows = [(d.number, d.name, d.place, title(d), *d.shown) for d in plan.differences]
    # Relief that is new, and relief of the very sum that a plot has, which adding would double.
    for old, entry, summed in zip(
        season.entries, new.entries, plan.relief_added.entries, strict=False
    ):
        if summed.relief != old.relief and old.relief in ("", "0", entry.relief):
            place, item = f"{entry.section} {entry.lot}", field_title("relief")
            rows.append((old.number, old.name, place, item, old.relief, entry.relief))
    rows = list(dict.fromkeys(rows))
    rows += (
        (entry.number, entry.name, f"{entry.section} {entry.lot}", added, "", entry.area)
        for entry in new.entries[len(season.entries) :]
    )
    priced = {(rate.township, rate.level, rate.variety) for rate in season.rates}
    rows += (
        ("", "", f"{rate.township} {rate.level} {rate.variety}", added, "", rate.premium)
        for rate in new.rates
        if season.rates_source.unofficial or (rate.township, rate.level, rate.variety) not in priced
    )
    changed = {difference.place for difference in plan.differences}
    rows += (
        ("", "", outcome.township, added, "", f"{outcome.crop_yield}  {outcome.price}")
        for outcome in new.outcomes
        if outcome not in season.outcomes and outcome.township not in changed
    )
    headings = (
        *(tr("Policy number"), tr("Farmer's name"), tr("Plot or township")),
        *(tr("Item"), tr("In the season"), tr("In the file")),
    )
    return Listing(
        tr("Differences"),
        {f"={at}": Column(heading) for at, heading in enumerate(headings)},
        len(rows),
        lambda position, key: masked(rows[position][int(key[1:])]),
        range(len(plan.differences)),
        grows=False,
    )
