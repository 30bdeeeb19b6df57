"""Telling which rows of an imported roster are new, and which are plots that the season has."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from operator import attrgetter

from cropins_gui.messages import Message, Refusal, error, warning
from cropins_gui.policies.ledger.differences import Difference, Tally, differs
from cropins_gui.policies.ledger.keys import is_given_number
from cropins_gui.policies.ledger.links import lots_of
from cropins_gui.policies.name_matching import person_key
from cropins_gui.policies.plots import section_key
from cropins_gui.policies.season import (
    Season,
    with_entries,
)
from cropins_gui.policies.season_rows import (
    ENTRY_TITLES,
    OWN,
    Entry,
    cell,
    is_paid,
    with_cell,
)
from cropins_gui.sheets.names import fold

KEY_COLUMN = "cropins-key"
"""The title, in any language, of the column by which an exported roster's rows are known again."""
_QUIET = ("number", "phone", "address", "enrolled", "account", "payee", "bank", "note", "paid")
"""Filling one of these where it was blank changes no sum due, and so is no difference."""


def _land(entry: Entry) -> Hashable:
    return section_key(entry.section), frozenset(lots_of(entry.lot))


def _pairs(held: Sequence[Entry], incoming: Sequence[Entry]) -> dict[int, int]:
    """Pair each incoming row with the row that it is, by their indexes, surest signs first."""
    pairs: dict[int, int] = {}
    taken: set[int] = set()

    def pair_by(sign: Callable[[Entry], Hashable], fits: Callable[[Entry, Entry], object]) -> None:
        left = [at for at in range(len(incoming)) if at not in pairs]
        free: dict[Hashable, list[int]] = defaultdict(list)
        for at, entry in enumerate(held if left else ()):
            if at not in taken:
                free[sign(entry)].append(at)
        for at in left if free else ():
            new = incoming[at]
            own = free.get(sign(new), [])
            if fitting := [index for index in own if fits(held[index], new)]:
                # A plot that was ended and entered again is the one in force.
                pairs[at] = min(fitting, key=lambda index: held[index].state != new.state)
                own.remove(pairs[at])
                taken.add(pairs[at])

    def same_township(old: Entry, new: Entry) -> bool:
        return not (old.township and differs("township", old.township, new.township))

    def same_farmer(old: Entry, new: Entry) -> bool:
        return person_key(old.name) == person_key(new.name)

    # Only a roster that this season exported has keys. A row that shares nothing else with its
    # key's plot has been typed over, or is another season's.
    pair_by(
        lambda entry: entry.key,
        lambda old, new: new.key and (same_farmer(old, new) or _land(old) == _land(new)),
    )
    pair_by(lambda e: (fold(e.number), _land(e)), lambda _, new: new.number)
    pair_by(lambda e: (person_key(e.name), _land(e)), same_township)
    return pairs


def exported_key(entry: Entry) -> str:
    """Write a plot's key as text that Excel leaves alone."""
    return f"K{entry.key}"


def _with_exported_key(entry: Entry) -> Entry:
    key = cell(entry, OWN + KEY_COLUMN).removeprefix("K")
    entry = with_cell(entry, OWN + KEY_COLUMN, "")
    return replace(entry, key=int(key)) if key.isdecimal() and len(key) < 13 else entry


def merge_roster(season: Season, incoming: Season, tally: Tally) -> Season:
    """Add the rows that are new, and give the others the file's values."""
    if season.entries and incoming.synthetic_roster and not season.synthetic_roster:
        raise Refusal(
            error(
                "synthetic-mixed",
                "These rows are synthetic, and this season's are not. Practise in a new season.",
            )
        )
    if KEY_COLUMN in incoming.own_columns:
        titles = tuple(title for title in incoming.own_columns if title != KEY_COLUMN)
        rows = tuple(map(_with_exported_key, incoming.entries))
        incoming = replace(incoming, entries=rows, own_columns=titles)
    # In our own export a cell may be emptied, if its column is still there.
    filled = [field for field in ENTRY_TITLES if any(map(attrgetter(field), incoming.entries))]
    columns = (*filled, *(OWN + title for title in incoming.own_columns))
    entries, pairs = list(season.entries), _pairs(season.entries, incoming.entries)
    new = [replace(e, key=0, policy=0) for at, e in enumerate(incoming.entries) if at not in pairs]
    for at, index in pairs.items():
        entries[index] = _merged_plot(season, entries[index], incoming.entries[at], columns, tally)
        tally.same += entries[index] is season.entries[index]
    tally.added += len(new)
    practice = season.synthetic_roster or incoming.synthetic_roster
    tally.messages += _extra_plots(season, new, set(pairs.values()))
    titles = tuple(dict.fromkeys(season.own_columns + incoming.own_columns))
    season = replace(season, own_columns=titles, synthetic_roster=practice)
    return with_entries(season, [*entries, *_renumbered(season, new, tally)])


def _merged_plot(
    season: Season, old: Entry, new: Entry, columns: Sequence[str], tally: Tally
) -> Entry:
    merged = old
    for field in columns:
        before, after = cell(old, field), cell(new, field)
        emptied = (
            new.key == old.key != 0 and before and not after and field not in ("number", "paid")
        )
        if field == "origin" or not (emptied or differs(field, before, after)):
            continue
        if field == "paid" and is_paid(old):
            continue
        if field == "number" and before and not new.key and is_given_number(season, after):
            continue  # Two desks each gave the plot a number of their own.
        merged = with_cell(merged, field, after)
        if not before and (field in _QUIET or field.startswith(OWN)):
            continue
        place = f"{old.section} {old.lot}"
        difference = Difference("roster", old.number, old.name, place, field, before, after)
        tally.differences.append(difference)
    # To be on this year's roster is to be renewed. Our own export also lists those who are not.
    if old.state == "not-renewed" and not new.state and (merged.number or not new.key):
        merged = replace(merged, state="")
    elif new.ended and not old.state:
        merged = replace(merged, state=new.state, ended=new.ended)
        place = f"{old.section} {old.lot}"
        tally.differences.append(
            Difference("roster", old.number, old.name, place, "state", "", new.state)
        )
    return merged


def _extra_plots(season: Season, new: Sequence[Entry], paired: set[int]) -> Iterator[Message]:
    """Point out a policy that gains a plot while the file lacks another: it may be the same one."""
    absent = {
        fold(entry.number): entry.name
        for at, entry in enumerate(season.entries if new else ())
        if at not in paired and not entry.state
    }
    if numbers := [entry.number for entry in new if absent.get(fold(entry.number)) == entry.name]:
        yield warning(
            "import-extra-plot",
            "Policies {numbers} gain a plot, and keep one that the file does not list. If a lot "
            "number was corrected, delete or end the old plot.",
            numbers=list(dict.fromkeys(numbers)),
        )


def _renumbered(season: Season, new: list[Entry], tally: Tally) -> Iterator[Entry]:
    """Renumber the policies to which another desk gave a number that this one has given too."""
    holders = {fold(entry.number): person_key(entry.name) for entry in season.entries}
    clashing = dict.fromkeys(
        entry.number
        for entry in new
        if is_given_number(season, entry.number)
        and holders.get(fold(entry.number), person_key(entry.name)) != person_key(entry.name)
    )
    taken = holders.keys() | {fold(entry.number) for entry in new}
    others = {}
    for number in clashing:
        others[number] = next(n for i in range(2, 99) if fold(n := f"{number}-{i}") not in taken)
    if others:
        tally.messages.append(
            warning(
                "numbers-clash",
                "These policy numbers were already given to other farmers here, and are changed: "
                "{numbers}.",
                numbers=[f"{old} → {other}" for old, other in others.items()],
            )
        )
    return (replace(e, number=others[e.number]) if e.number in others else e for e in new)
