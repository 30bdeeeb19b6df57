"""Bringing tables into a season: new rows are added, the same are skipped, and none is removed."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from operator import attrgetter
from typing import Literal, TypeVar

from cropins_gui.i18n import tr
from cropins_gui.messages import Message, Refusal, error, info, warning
from cropins_gui.policies.identity import masked
from cropins_gui.policies.ledger.changes import field_title
from cropins_gui.policies.ledger.keys import is_given_number
from cropins_gui.policies.ledger.links import lots_of
from cropins_gui.policies.money import plain
from cropins_gui.policies.name_matching import matches, person_key, place_key
from cropins_gui.policies.plots import section_key
from cropins_gui.policies.questions import other_roster_year, other_season
from cropins_gui.policies.relief import Relief, match_relief
from cropins_gui.policies.season import (
    Season,
    Source,
    edited_source,
    with_entries,
    with_rates,
    with_results,
)
from cropins_gui.policies.season_rows import (
    ENTRY_TITLES,
    OWN,
    Entry,
    Outcome,
    RateRow,
    cell,
    is_paid,
    with_cell,
)
from cropins_gui.policies.typed_values import read_amount, read_area, read_level, read_share
from cropins_gui.sheets.cells import read_when
from cropins_gui.sheets.names import fold

OnConflict = Literal["replace", "add"] | None
Table = Literal["roster", "rates", "results", "relief"]
Row = TypeVar("Row", RateRow, Outcome)

KEY_COLUMN = "cropins-key"
"""The title, in any language, of the column by which an exported roster's rows are known again."""
_QUIET = ("number", "phone", "address", "enrolled", "account", "payee", "bank", "note", "paid")
"""Filling one of these where it was blank changes no sum due, and so is no difference."""
_RATE_FIGURES = ("premium", "guarantee", "baseline_yield", "target_price")
# Two spellings of one value, such as 0.50 and 0.5, are no difference.
_READERS: dict[str, Callable[[str], object]] = {
    **dict.fromkeys((*_RATE_FIGURES, "crop_yield", "price", "relief"), read_amount),
    "area": read_area,
    "plot_area": read_area,
    "level": read_level,
    "share": read_share,
    "number": fold,
    "name": person_key,
    "section": section_key,
    "lot": lambda text: frozenset(lots_of(text)),
    "enrolled": lambda text: read_when(text) or text,
}


@dataclass(frozen=True)
class Difference:
    """A cell that the season and the file fill differently."""

    table: Table
    number: str
    name: str
    place: str
    field: str
    before: str
    after: str

    def __str__(self) -> str:
        before, after = (text or tr("(blank)") for text in (self.before, self.after))
        return masked(
            f"{self.number} {self.place} {field_title(self.field)} {before} → {after}"
        ).strip()


@dataclass(frozen=True)
class ImportPlan:
    """What an import would do, to be shown before it counts."""

    replaced: Season
    """The season in which every difference has the file's value."""
    relief_added: Season
    """The same, but with a plot's cash relief added to what it had."""
    added: int
    same: int
    differences: tuple[Difference, ...]
    messages: tuple[Message, ...]

    @property
    def can_add(self) -> bool:
        """Whether all the differences are of cash relief, which may be a second payment."""
        return all(difference.table == "relief" for difference in self.differences)

    def merged(self, on_conflict: OnConflict = None) -> Season:
        """Return the season with the import in it, or refuse while a difference is undecided."""
        if self.differences and on_conflict != "replace" and not (on_conflict and self.can_add):
            raise Refusal(
                error(
                    "import-conflict",
                    "The file differs from the season: {differences}. Nothing was imported. Say "
                    "whether its values replace these; cash relief may also be added.",
                    differences=list(self.differences),
                )
            )
        return self.relief_added if on_conflict == "add" else self.replaced


class _Tally:
    """What the tables of one import have come to so far."""

    def __init__(self) -> None:
        self.added = self.same = 0
        self.differences: list[Difference] = []
        self.messages: list[Message] = []


def plan_import(season: Season, incoming: Season, relief: Sequence[Relief] = ()) -> ImportPlan:
    """Compare a season with the tables that `incoming` holds, and with a list of cash relief."""
    tally = _Tally()
    if other := other_season(season, "roster", incoming.subject):
        raise Refusal(other)
    names = season.programme.name, incoming.programme.name
    if all(names) and names[0] != names[1]:
        raise Refusal(
            error(
                "several-seasons",
                "That file is a season of {other}, but this one is of {programme}.",
                other=incoming.programme.title,
                programme=season.programme.title,
            )
        )
    if incoming.programme.name and (other := other_season(season, "results", incoming.subject)):
        raise Refusal(other)
    season = _with_subject(season, incoming)
    if incoming.rates:
        season = _merge_rates(season, incoming, tally)
    if incoming.entries:
        season = _merge_roster(season, incoming, tally)
        tally.messages += other_roster_year(season, incoming.year)
    if incoming.outcomes:
        season = _merge_results(season, incoming, tally)
    replaced, summed = _merge_relief(season, relief, tally) if relief else (season, season)
    told = info(
        "import-counts",
        "Rows that are new: {added:,}. Already there: {same:,}. Cells that differ: {differ:,}.",
        added=tally.added,
        same=tally.same,
        differ=len(tally.differences),
    )
    differences, messages = tuple(tally.differences), (*tally.messages, told)
    return ImportPlan(replaced, summed, tally.added, tally.same, differences, messages)


def _with_subject(season: Season, incoming: Season) -> Season:
    """Let the tables say what the season has left unsaid. Rates may be an earlier year's."""
    rates, results = incoming.rates_source, incoming.results_source
    stated = max(incoming.year or 0, results.year or 0)
    year = stated and max(stated, rates.year or 0, season.rates_source.year or 0)
    return replace(
        season,
        crop=season.crop or rates.crop or incoming.crop,
        crop_season=season.crop_season or rates.crop_season or incoming.crop_season,
        year=season.year or year or None,
    )


def _value(field: str, text: str) -> object:
    with suppress(Refusal):
        return _READERS.get(field, str)(text)
    return text


def _differs(field: str, old: str, new: str) -> bool:
    """A blank cell in the file says nothing, so that a list with fewer columns erases none."""
    if not new or old == new:
        return False
    if field == "township":
        return not matches(new, [old])
    return not old or _value(field, old) != _value(field, new)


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
        return not (old.township and _differs("township", old.township, new.township))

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


def _merge_roster(season: Season, incoming: Season, tally: _Tally) -> Season:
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
    if practice and season.entries and season.synthetic_roster != incoming.synthetic_roster:
        tally.messages.append(
            warning("synthetic-mixed", "This season now mixes synthetic rows with others.")
        )
    titles = tuple(dict.fromkeys(season.own_columns + incoming.own_columns))
    season = replace(season, own_columns=titles, synthetic_roster=practice)
    return with_entries(season, [*entries, *_renumbered(season, new, tally)])


def _merged_plot(
    season: Season, old: Entry, new: Entry, columns: Sequence[str], tally: _Tally
) -> Entry:
    merged = old
    for field in columns:
        before, after = cell(old, field), cell(new, field)
        emptied = (
            new.key == old.key != 0 and before and not after and field not in ("number", "paid")
        )
        if field == "origin" or not (emptied or _differs(field, before, after)):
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
    if old.state == "not-renewed" and merged.number:
        merged = replace(merged, state="")
    elif new.ended and not old.state:
        merged = replace(merged, state=new.state, ended=new.ended)
        place = f"{old.section} {old.lot}"
        tally.differences.append(
            Difference("roster", old.number, old.name, place, "state", "", new.state)
        )
    return merged


def _renumbered(season: Season, new: list[Entry], tally: _Tally) -> Iterator[Entry]:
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


def _merge_rows(
    table: Table, held: Sequence[Row], incoming: Sequence[Row], tally: _Tally
) -> tuple[list[Row], bool]:
    """Merge rates or results by what each row is for. Also say whether any old row is left."""

    def subject(row: Row) -> Hashable:
        return (_value("level", row.level), row.variety) if isinstance(row, RateRow) else ()

    rows, seen = list(held), set()
    index = {(place_key(row.township), subject(row)): at for at, row in enumerate(held)}
    townships = list(dict.fromkeys(row.township for row in held))
    for new in incoming:
        near = matches(new.township, townships)
        at = index.get((place_key(near[0]), subject(new))) if len(near) == 1 else None
        if at is None or at in seen:
            rows.append(new)
            tally.added += 1
            continue
        seen.add(at)
        old = held[at]
        for field in _RATE_FIGURES if isinstance(new, RateRow) else ("crop_yield", "price"):
            before, after = cell(old, field), cell(new, field)
            if _differs(field, before, after):
                rows[at] = with_cell(rows[at], field, after)
                if before:
                    place = f"{old.township} {getattr(old, 'level', '')}".strip()
                    tally.differences.append(Difference(table, "", "", place, field, before, after))
        tally.same += rows[at] is old
    return rows, len(seen) < len(held)


def _superseded(held: Source, incoming: Source) -> bool:
    """Trial figures give way whole to others, since no announced table may keep a trial row."""
    return held.unofficial and not incoming.unofficial


def _merge_rates(season: Season, incoming: Season, tally: _Tally) -> Season:
    old, new = season.rates_source, incoming.rates_source
    held = () if _superseded(old, new) else season.rates
    rows, mixed = _merge_rows("rates", held, incoming.rates, tally)
    if tuple(rows) == held:
        return season
    return with_rates(season, rows, _both(season, "rates", old, new) if mixed else new)


def _merge_results(season: Season, incoming: Season, tally: _Tally) -> Season:
    old, new = season.results_source, incoming.results_source
    if other := other_season(season, "results", new):
        raise Refusal(other)
    filled = tuple(row for row in season.outcomes if row.crop_yield or row.price)
    held = () if _superseded(old, new) or other_season(season, "results", old) else filled
    rows, mixed = _merge_rows("results", held, incoming.outcomes, tally)
    if tuple(rows) == held:
        return season
    return with_results(season, rows, _both(season, "results", old, new) if mixed else new)


def _both(season: Season, table: str, old: Source, new: Source) -> Source:
    """One table from two sources states only what both do, and is as unofficial as either."""
    for source in (old, new):
        if other := other_season(season, table, source):
            raise Refusal(other)
    worst = max(old, new, key=lambda source: (source.kind == "synthetic", source.unofficial))
    today = new.date or datetime.date.today()
    both = replace(
        worst,
        file=", ".join(dict.fromkeys(filter(None, (*old.file.split(", "), new.file)))),
        date=today,
        crop=old.crop if old.crop == new.crop else "",
        year=old.year if old.year == new.year else None,
        crop_season=old.crop_season if old.crop_season == new.crop_season else "",
    )
    return both if old.kind == new.kind else edited_source(both, today)


def _merge_relief(season: Season, lines: Sequence[Relief], tally: _Tally) -> tuple[Season, Season]:
    """Return the season with the list's sums in place of earlier ones, and with them added."""
    insured = [at for at, entry in enumerate(season.entries) if not entry.state]
    # Rows keep their places, which the messages name.
    matched = match_relief([Entry() if e.state else e for e in season.entries], lines)
    tally.messages += matched.messages
    replaced, summed = list(season.entries), list(season.entries)
    for at in sorted(matched.cells.keys() & insured):
        entry, text = season.entries[at], matched.cells[at]
        had, given = _value("relief", entry.relief), _value("relief", text)
        replaced[at] = summed[at] = replace(entry, relief=text)
        if not entry.relief or had == 0:
            tally.added += 1
            continue
        # A second payment may be of the same sum, so adding counts even a line that is the same.
        known = isinstance(had, Decimal) and isinstance(given, Decimal)
        summed[at] = replace(
            entry, relief=plain(Decimal(str(had)) + Decimal(str(given))) if known else "?"
        )
        if had == given:
            replaced[at] = entry
            tally.same += 1
        else:
            place = f"{entry.section} {entry.lot}"
            tally.differences.append(
                Difference("relief", entry.number, entry.name, place, "relief", entry.relief, text)
            )
    season = replace(season, unmatched_relief=len(matched.unmatched))
    return replace(season, entries=tuple(replaced)), replace(season, entries=tuple(summed))
