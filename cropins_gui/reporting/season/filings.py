"""The subsidy list that is filed: only what is new or has changed since the last one."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from cropins_gui.i18n import listed, tr
from cropins_gui.policies.ledger.postings import Line, Posting, total
from cropins_gui.policies.money import percent, plain
from cropins_gui.policies.season_rows import ENTRY_TITLES, is_co_owned
from cropins_gui.reporting.model import Column, Fields, Section, Value
from cropins_gui.reporting.season.lists import area_column, with_total
from cropins_gui.reporting.season.paper_parts import (
    PaperOptions,
    cover_text,
    earned_rule,
    ending_text,
    farmer_id,
    id_title,
    money,
    number_and_date,
)
from cropins_gui.reporting.season.quote import dollars_column, level_column


def subsidy_lists(
    posting: Posting, options: PaperOptions, every_plot: bool = False
) -> list[Section]:
    """Make a filing's list. Cover that pays on a county's yield is filed county by county.

    With `every_plot`, a plot is listed even if this filing holds nothing for it.
    """
    by_county = posting.season.programme.yield_of == "county"
    counties: dict[str, list[tuple[Line, str]]] = defaultdict(list)
    for policy in posting.policies:
        own_id = farmer_id([line.entry for line in policy.lines], options.full_ids)
        for line in policy.lines:
            if every_plot or any(line.moved):
                counties[line.county if by_county else ""].append((line, own_id))
    title = tr("Subsidy list")
    if not by_county:
        return [_subsidy_list(posting, title, own, options) for own in counties.values()]
    formal = any("臺" in line.township for line in posting.lines)
    names = {c: c.replace("台", "臺") if formal else c or tr("County not stated") for c in counties}
    return [
        _subsidy_list(
            posting, tr("{title} ({unit})", title=title, unit=names[county]), own, options
        )
        for county, own in sorted(counties.items())
    ]


def _subsidy_list(
    posting: Posting, title: str, plots: Sequence[tuple[Line, str]], options: PaperOptions
) -> Section:
    lines = [line for line, _ in plots]
    has_ids = any(own_id for _, own_id in plots)
    # Whole premiums beside mere differences would add up to nothing that anyone can check.
    all_new = all(line.moved[1:3] == line.due[1:3] for line in lines)
    subsidies = tr("Central subsidy"), tr("County subsidy")
    if not all_new:
        subsidies = tr("Central, this filing"), tr("County, this filing")
    columns = [
        *(Column(str(ENTRY_TITLES[field])) for field in ("number", "name")),
        *[Column(id_title(own_id for _, own_id in plots))] * has_ids,
        *(Column(str(ENTRY_TITLES[field])) for field in ("township", "section", "lot")),
        level_column(),
        area_column(),
        *map(dollars_column, (tr("Premium"), *subsidies, *[tr("Farmer's share")] * all_new)),
        Column(tr("Note")),
    ]
    rows = [_row(line, [own_id] * has_ids, all_new) for line, own_id in plots]
    table = with_total(title, columns, rows, *(range(-6, -1) if all_new else (-3, -2)))
    moved = total(line.moved for line in lines)
    policies = len({line.entry.policy for line in lines})
    count = tr("{policies:,} policies, {plots:,} plots", policies=policies, plots=len(lines))
    boxes = [
        [*number_and_date(posting), (tr("In this list"), count)],
        [(subsidies[0], money(moved.central)), (subsidies[1], money(moved.county))],
    ]
    notes = [*options.incomplete(), *earned_rule(lines)]
    if any(min(line.moved) < 0 for line in lines):
        notes.append(tr("A negative sum takes back subsidy that was filed before."))
    return Section(title, [Fields(boxes, marked=[1]), *notes, table])


def _row(line: Line, ids: Sequence[str], with_farmer: bool) -> list[Value]:
    entry, due = line.entry, line.due
    premium = due.premium + due.central + due.county
    sums = premium, line.moved.central, line.moved.county, *[due.premium] * with_farmer
    notes = _changes(line) + _grounds(line)
    return [
        *(entry.number, entry.name, *ids, line.township, entry.section, entry.lot),
        cover_text(line.variety, line.level, line.share),
        line.area or None,
        *map(Decimal, sums),
        tr("; ").join(notes) if notes else "",
    ]


def _changes(line: Line) -> list[str]:
    """What has happened to a plot since it was last filed, or why nothing is filed for it."""
    due, before = line.due, line.before
    said = [ending] if (ending := ending_text(line)) else []
    if before.central and before.central != due.central:
        said.append(f"{tr('Central subsidy')} {before.central:,} → {due.central:,}")
    if before.county and before.county != due.county:
        said.append(f"{tr('County subsidy')} {before.county:,} → {due.county:,}")
    if not (said or any(line.moved)) and (due.central or due.county):
        said.append(tr("Filed before") if before[1:3] == due[1:3] else tr("Premium not yet paid"))
    return said


def _grounds(line: Line) -> list[str]:
    """Why a plot's subsidy is not the usual share of what it pays."""
    rule = line.rule
    reasons = [rule.condition] if rule and rule.condition else []
    if rule and rule.least_area:
        reasons.append(tr("{area} ha or more", area=plain(rule.least_area)))
    if rule:
        reasons = [f"{listed(reasons)} {percent(line.central_share)}".strip()]
    if line.capped:
        reasons.append(tr("At the subsidy cap"))
    if line.share != 1:
        reasons.append(tr("Subsidised on the full premium"))
    if is_co_owned(line.entry):
        reasons.append(tr("Co-owned"))
    return reasons
