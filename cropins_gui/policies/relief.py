"""A list of cash relief, matched with the roster by plot."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from cropins_gui.messages import Message, Refusal, info, warning
from cropins_gui.policies.money import plain
from cropins_gui.policies.name_matching import county_of, matches, person_key, place_key
from cropins_gui.policies.plots import section_key
from cropins_gui.policies.season_rows import Entry
from cropins_gui.policies.typed_values import read_lots

# In a relief cell it is no sum, so the claim waits for the clerk.
_UNSURE = "?"


@dataclass(frozen=True)
class Relief:
    """One line of the list. Its township and name may be blank."""

    place: str
    township: str
    section: str
    lot: str
    name: str
    amount: Decimal
    waits: bool = False
    """It is not yet known whether the sum will be received."""


@dataclass(frozen=True)
class Matched:
    """What a list of cash relief comes to for the rows of a roster."""

    cells: Mapping[int, str]
    """Each row's sum, by its index. It is `?` where a line waits, or fits several rows."""
    unmatched: Sequence[Relief]
    messages: Sequence[Message]


def with_relief(
    entries: Sequence[Entry], lines: Sequence[Relief]
) -> tuple[tuple[Entry, ...], list[Message]]:
    """Put the list's sums in place of those entered, so that reading it twice deducts it once."""
    matched = match_relief(entries, lines)
    cells, messages = matched.cells, list(matched.messages)
    if rows := sorted(i + 1 for i, text in cells.items() if entries[i].relief not in ("", text)):
        replaced = warning(
            "relief-replaced",
            "Roster rows {rows} had another cash relief, which this list replaces. If both were "
            "received, enter their sum.",
            rows=rows,
        )
        messages.insert(-1, replaced)
    changed = tuple(
        replace(entry, relief=cells[index]) if index in cells else entry
        for index, entry in enumerate(entries)
    )
    return changed, messages


def match_relief(entries: Sequence[Entry], lines: Sequence[Relief]) -> Matched:
    """Find each line's plot by its section and lot, and then by its township and name."""
    land: dict[tuple[str, str], list[int]] = defaultdict(list)
    for index, entry in enumerate(entries):
        for plot in _plots(entry.section, entry.lot):
            land[plot].append(index)
    given: dict[int, list[Relief]] = defaultdict(list)
    unsure: set[int] = set()
    unmatched = []
    for line in lines:
        found = _rows_for(line, entries, land)
        if len(found) == 1 and not line.waits:
            given[found[0]].append(line)
        elif found:
            unsure.update(found)
        else:
            unmatched.append(line)
    sums = {i: plain(sum((line.amount for line in own), Decimal(0))) for i, own in given.items()}
    cells = sums | dict.fromkeys(unsure, _UNSURE)
    return Matched(cells, unmatched, list(_messages(entries, given, cells, unmatched)))


def _plots(section: str, lots: str) -> list[tuple[str, str]]:
    try:
        return [(section_key(section), lot) for lot in read_lots(lots)]
    except Refusal:
        return []


def _rows_for(
    line: Relief, entries: Sequence[Entry], land: dict[tuple[str, str], list[int]]
) -> list[int]:
    found = sorted({i for plot in _plots(line.section, line.lot) for i in land.get(plot, ())})
    if place_key(line.township) == (county := county_of(line.township)):  # Or it names no place.
        found = [i for i in found if not county or county_of(entries[i].township) in ("", county)]
    else:
        found = [i for i in found if matches(line.township, [entries[i].township])]
    if len(found) > 1:  # Co-owners, or one section's name in two townships.
        found = [i for i in found if person_key(entries[i].name) == person_key(line.name)] or found
    return found


def _messages(
    entries: Sequence[Entry],
    given: dict[int, list[Relief]],
    cells: dict[int, str],
    unmatched: list[Relief],
) -> Iterator[Message]:
    for line in unmatched:
        yield warning(
            "relief-unmatched",
            "{place}: no plot {plot} is in the roster, so its cash relief of NT${amount:,} is "
            "deducted from no claim.",
            place=line.place,
            plot=" ".join(filter(None, (line.township, line.section, line.lot))),
            amount=line.amount,
        )
    if rows := sorted(index + 1 for index, text in cells.items() if text == _UNSURE):
        yield warning(
            "relief-unsure",
            "The cash relief of roster rows {rows} is not settled, or fits more than one row. "
            "Their claims wait until you enter each row's own relief.",
            rows=rows,
        )
    named = [
        index + 1
        for index, own in given.items()
        if any(
            line.name and person_key(line.name) != person_key(entries[index].name) for line in own
        )
    ]
    if named:
        yield warning(
            "relief-other-name",
            "The cash relief of roster rows {rows} is listed under another name. It is deducted, "
            "since the plot is the same; check it.",
            rows=sorted(named),
        )
    if rows := sorted(index + 1 for index, own in given.items() if len(own) > 1):
        yield warning(
            "relief-added",
            "Roster rows {rows} have several lines of cash relief, which are added up. Check that "
            "none is a repeat.",
            rows=rows,
        )
    yield info("relief-read", "Cash relief was entered for {count:,} plots.", count=len(given))
