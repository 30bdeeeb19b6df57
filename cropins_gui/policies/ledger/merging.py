"""Bringing tables into a season: new rows are added, the same are skipped, and none is removed."""

import datetime
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal, TypeVar
from zlib import crc32

from cropins_gui.messages import Message, Refusal, error, info, warning
from cropins_gui.policies.ledger.differences import RATE_FIGURES, Table, Tally, differs, value_of
from cropins_gui.policies.ledger.differences import Difference as Difference
from cropins_gui.policies.ledger.roster_merging import merge_roster
from cropins_gui.policies.money import plain
from cropins_gui.policies.name_matching import matches, place_key, variety_key
from cropins_gui.policies.questions import other_roster_year, other_season
from cropins_gui.policies.relief import Relief, match_relief
from cropins_gui.policies.season import (
    Season,
    Source,
    edited_source,
    with_rates,
    with_results,
)
from cropins_gui.policies.season_rows import (
    Entry,
    Outcome,
    RateRow,
    cell,
    with_cell,
)

OnConflict = Literal["replace", "add"] | None
Row = TypeVar("Row", RateRow, Outcome)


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
        is_counted = any(message.code == "relief-counted" for message in self.messages)
        return not is_counted and all(each.table == "relief" for each in self.differences)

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


def plan_import(season: Season, incoming: Season, relief: Sequence[Relief] = ()) -> ImportPlan:
    """Compare a season with the tables that `incoming` holds, and with a list of cash relief."""
    tally = Tally()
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
        season = merge_roster(season, incoming, tally)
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


def _merge_rows(
    table: Table, held: Sequence[Row], incoming: Sequence[Row], tally: Tally
) -> tuple[list[Row], bool]:
    """Merge rates or results by what each row is for. Also say whether any old row is left."""

    def subject(row: Row) -> Hashable:
        level = value_of("level", row.level) if isinstance(row, RateRow) else None
        return level, variety_key(row.variety)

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
        for field in RATE_FIGURES if isinstance(new, RateRow) else ("crop_yield", "price"):
            before, after = cell(old, field), cell(new, field)
            if differs(field, before, after):
                rows[at] = with_cell(rows[at], field, after)
                # A blank in the rates left the figure to the programme; one in the results waited.
                if before or table == "rates":
                    place = f"{old.township} {getattr(old, 'level', '')}".strip()
                    tally.differences.append(Difference(table, "", "", place, field, before, after))
        tally.same += rows[at] is old
    return rows, len(seen) < len(held)


def _superseded(held: Source, incoming: Source) -> bool:
    """Trial figures give way whole to others, since no announced table may keep a trial row."""
    return held.unofficial and not incoming.unofficial


def _merge_rates(season: Season, incoming: Season, tally: Tally) -> Season:
    old, new = season.rates_source, incoming.rates_source
    held = () if _superseded(old, new) else season.rates
    rows, mixed = _merge_rows("rates", held, incoming.rates, tally)
    if tuple(rows) == held:
        return season
    return with_rates(season, rows, _both(season, "rates", old, new) if mixed else new)


def _merge_results(season: Season, incoming: Season, tally: Tally) -> Season:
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


def _fingerprint(lines: Sequence[Relief]) -> str:
    """Name a list by its total and its lines, whatever their order and their file's name."""
    own = sorted((line.section, line.lot, plain(line.amount), line.waits) for line in lines)
    total = sum((line.amount for line in lines), Decimal(0))
    return f"{plain(total)} #{crc32(repr(own).encode()):08x}"


def _merge_relief(season: Season, lines: Sequence[Relief], tally: Tally) -> tuple[Season, Season]:
    """Return the season with the list's sums in place of earlier ones, and with them added."""
    insured = [at for at, entry in enumerate(season.entries) if not entry.state]
    # Rows keep their places, which the messages name.
    matched = match_relief([Entry() if e.state else e for e in season.entries], lines)
    tally.messages += matched.messages
    replaced, summed, repeated = list(season.entries), list(season.entries), []
    for at in sorted(matched.cells.keys() & insured):
        entry, text = season.entries[at], matched.cells[at]
        had, given = value_of("relief", entry.relief), value_of("relief", text)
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
            repeated.append(at + 1)
            tally.same += 1
        else:
            place = f"{entry.section} {entry.lot}"
            tally.differences.append(
                Difference("relief", entry.number, entry.name, place, "relief", entry.relief, text)
            )
    if repeated:
        tally.messages.append(
            warning(
                "relief-same",
                "Roster rows {rows} already have this same cash relief. It is deducted once, "
                "unless the list is added as a second payment.",
                rows=repeated,
            )
        )
    this, differs_now = _fingerprint(lines), any(d.table == "relief" for d in tally.differences)
    if differs_now and this in season.relief_lists:
        tally.messages.append(
            warning(
                "relief-counted",
                "This list of cash relief is in the season already, so it cannot be added again. "
                "Its sums differ because another list was added, or a cell was corrected. "
                "Replacing them would undo that.",
            )
        )
    unmatched, earlier = len(matched.unmatched), season.unmatched_relief
    both = replace(season, relief_lists=tuple(dict.fromkeys((*season.relief_lists, this))))
    # A list whose sums were replaced is no longer in the roster, and may be added after all.
    alone = replace(season, relief_lists=(this,)) if differs_now else both
    return (
        replace(alone, entries=tuple(replaced), unmatched_relief=unmatched),
        replace(both, entries=tuple(summed), unmatched_relief=unmatched + earlier),
    )
