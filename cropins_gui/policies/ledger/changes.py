"""What a change of facts amounts to, for the log, and whether the books allow it."""

import datetime
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from operator import attrgetter
from typing import Literal

from cropins_gui.codec import to_plain
from cropins_gui.i18n import Text, tr
from cropins_gui.messages import Refusal, error
from cropins_gui.policies.identity import masked
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.keys import Keyed
from cropins_gui.policies.ledger.postings import KIND_TITLES
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.rate_rows import RATE_TITLES
from cropins_gui.policies.season import Season, Source
from cropins_gui.policies.season_rows import (
    ENTRY_TITLES,
    OWN,
    STATE_TITLES,
    Entry,
    Outcome,
    RateRow,
    cell,
)

Action = Literal["add", "change", "remove", "end", "renew", "confirm"]
ACTION_TITLES: Mapping[str, Text] = {
    "add": Text("Added"),
    "change": Text("Corrected"),
    "remove": Text("Removed"),
    "end": Text("Ended"),
    "renew": Text("Renewed"),
    "confirm": Text("Confirmed"),
    "undo": Text("Undone"),
    "redo": Text("Redone"),
    "restore": Text("Backup restored"),
    "recompute": Text("Sums due computed anew"),
}
FIELD_TITLES: Mapping[str, Text] = {
    "plot": Text("Plot"),
    "state": Text("State"),
    "ended": Text("Day of ending"),
    "other_cover": Text("Other cover"),
    "other_subsidy": Text("Subsidy under other cover"),
    "rates": Text("Rates"),
    "rates_source": Text("Source of the rates"),
    "outcomes": Text("Results"),
    "results_source": Text("Source of the results"),
    "association": Text("Association"),
    "crop": Text("Crop"),
    "year": Text("Policy year"),
    "crop_season": Text("Crop season"),
    "programme": Text("Programme"),
    "programme.name": Text("Programme"),
    "programme.central_share": Text("Central subsidy"),
    "programme.county_share": Text("County subsidy"),
    "programme.contract_price": Text("Contract price"),
    "programme.variety_prices": Text("Contract price"),
    "own_columns": Text("Own columns"),
    "confirmed": Text("Question"),
    "synthetic_roster": Text("Practice season"),
    "unmatched_relief": Text("Lines of cash relief that fit no plot"),
    "relief_lists": Text("Lists of cash relief"),
    "cover_start": Text("First day of cover"),
    "cover_end": Text("Last day of cover"),
    "enrolment_end": Text("Last day of enrolment"),
    "crop_yield": Text("Area yield"),
    "price": Text("Price"),
    "farmer": Text("Farmer's share"),
    "central": Text("Central subsidy"),
    "county": Text("County subsidy"),
    "claim": Text("Indemnity"),
    "backup": Text("Backup"),
    "document": Text("Document lost"),
    "sums": Text("Premiums, farmers' share, claims"),
}
_SOURCE_TITLES = {
    "announced": Text("announced"),
    "typed": Text("typed or edited by hand"),
    "trial": Text("trial"),
    "synthetic": Text("synthetic"),
}
_CELLS = [f.name for f in fields(Entry) if f.name not in ("key", "policy", "own")]
_DESCRIBED = attrgetter("township", "section", "lot", "area", "level", "variety")
_FIXED = ("crop", "year", "crop_season", "programme.name")
# They follow from another change, or only say where something came from.
_INCIDENTAL = (
    *("origin", "rates_source", "results_source", "own_columns"),
    *("unmatched_relief", "relief_lists"),
)


@dataclass(frozen=True, slots=True)
class Change:
    """One fact before and after, as text that reads the same in either language."""

    action: Action
    field: str
    before: str
    after: str
    entry: Entry | None = None

    @property
    def needs_reason(self) -> bool:
        """Whether it overwrites or removes something. What is only added explains itself."""
        explained = self.field in _INCIDENTAL or self.action in ("end", "renew", "confirm")
        unrenewed = self.entry is not None and self.entry.state == "not-renewed"
        return bool(self.before) and not explained and not unrenewed


@dataclass(frozen=True, slots=True)
class LogRow:
    """One fact that changed, or one account of one policy in a posting."""

    date: datetime.date
    time: str
    """When the computer recorded it, which may be after `date`."""
    clerk: str
    action: str
    number: str
    name: str
    field: str
    before: str
    after: str
    """For a posting, the dollars that it added to the account that `field` names."""
    note: str
    document: int | None

    @property
    def action_title(self) -> str:
        return str({**ACTION_TITLES, **KIND_TITLES}[self.action])

    @property
    def shown(self) -> tuple[str, str]:
        """`before` and `after` for a person: in the user's language, and with IDs masked."""
        return shown_value(self.field, self.before), shown_value(self.field, self.after)


def shown_value(field: str, text: str) -> str:
    """Write a logged value for a person: in the user's language, and with IDs masked."""
    if field == "state":
        return str(next(title for state, title in STATE_TITLES.items() if state == text))
    if field in ("rates_source", "results_source") and text:
        kind, comma, rest = text.partition(", ")
        return f"{_SOURCE_TITLES.get(kind, kind)}{comma}{rest}"
    if field in ("farmer", "central", "county", "claim") and text:
        return f"{int(text):,}"
    return masked(text)


def field_title(field: str) -> str:
    """Name a field of the log in the user's language."""
    if field.startswith(OWN):
        return field.removeprefix(OWN)
    table, _, key = (field, "", "") if field in FIELD_TITLES else field.partition(".")
    title = FIELD_TITLES.get(table) or ENTRY_TITLES.get(table) or RATE_TITLES.get(table) or table
    return f"{title} {key}".strip()


def changes_between(before: Season, after: Season, keyed: Keyed) -> list[Change]:
    """List every fact that differs. `keyed` has the rows that do."""
    gone, come = ({entry.key: entry for entry in rows} for rows in (keyed.gone, keyed.come))
    found = list(_season_changes(before, after))
    for key in sorted(gone.keys() | come.keys()):
        if key not in gone:
            found.append(Change("add", "plot", "", _joined(_DESCRIBED(come[key])), come[key]))
        elif key not in come:
            cells = [*(getattr(gone[key], name) for name in _CELLS), *dict(gone[key].own).values()]
            found.append(Change("remove", "plot", _joined(cells), "", gone[key]))
        else:
            found += _plot_changes(gone[key], come[key])
    return found


def _text(value: object) -> str:
    plain = to_plain(value)
    if isinstance(plain, dict | list):
        return _joined(plain.values() if isinstance(plain, dict) else plain)
    return "" if plain is None or plain is False else str(plain)


def _joined(values: Iterable[object]) -> str:
    return ", ".join(filter(None, (v if isinstance(v, str) else _text(v) for v in values)))


def _plot_changes(old: Entry, new: Entry) -> Iterator[Change]:
    renewed = old.state == "not-renewed" and not new.state
    own = (OWN + title for title in dict(old.own + new.own))
    for name in (*_CELLS, *own):
        before, after = (cell(e, name) if ":" in name else getattr(e, name) for e in (old, new))
        if before != after:
            ending = name in ("state", "ended") and new.ended and not old.ended
            action: Action = "renew" if renewed else "end" if ending else "change"
            yield Change(action, name, _text(before), _text(after), new)


def _season_changes(before: Season, after: Season) -> Iterator[Change]:
    for name in (field.name for field in fields(Season) if field.name != "entries"):
        old, new = getattr(before, name), getattr(after, name)
        if old is new or old == new:
            continue
        if name in ("rates", "outcomes"):
            yield from _table_changes(name, old, new)
        elif name == "programme":
            yield from _programme_changes(old, new)
        elif name == "confirmed":
            yield from (Change("confirm", name, "", key) for key in new if key not in old)
            yield from (Change("confirm", name, key, "") for key in old if key not in new)
        else:
            was = "" if old == Source() else _text(old)
            yield Change("change" if was else "add", name, was, _text(new))


def _programme_changes(old: Programme, new: Programme) -> Iterator[Change]:
    if old.name != new.name:
        yield Change("change" if old.name else "add", "programme.name", old.name, new.name)
        return
    for name in (field.name for field in fields(Programme)):
        if (before := getattr(old, name)) != (after := getattr(new, name)):
            # A rule that was unset still decided the money, so it is never merely filled in.
            yield Change("change", f"programme.{name}", _text(before) or "-", _text(after))


def row_text(row: RateRow | Outcome) -> str:
    """Write out the filled cells of a row of rates or of results."""
    return _joined(getattr(row, field.name) for field in fields(row) if field.name != "odds")


def _table_changes(
    name: str, old: Sequence[RateRow | Outcome], new: Sequence[RateRow | Outcome]
) -> Iterator[Change]:
    was, now = dict.fromkeys(old), dict.fromkeys(new)
    gone = [row for row in was if row not in now]
    for row in (row for row in now if row not in was):
        same = next((other for other in gone if _subject(other) == _subject(row)), None)
        same = same or next((other for other in gone if _fills(row, other)), None)
        if same is None:
            yield Change("add", name, "", row_text(row))
        else:
            gone.remove(same)
            before = "" if _fills(row, same) else row_text(same)
            yield Change("change" if before else "add", name, before, row_text(row))
    yield from (Change("remove", name, row_text(row), "") for row in gone)


def _subject(row: RateRow | Outcome) -> tuple[str, ...]:
    return row.township, row.level if isinstance(row, RateRow) else "", row.variety


def _fills(row: RateRow | Outcome, earlier: RateRow | Outcome) -> bool:
    """Say whether a row only fills cells that were blank."""
    names = (field.name for field in fields(row) if field.name != "odds")
    return all(cell(earlier, name) in ("", cell(row, name)) for name in names)


def check_changes(book: Book, season: Season, changes: Sequence[Change], reason: str) -> None:
    """Refuse what the books cannot take. `season` is what `book` is to become."""
    if any(change.field in ("plot", "state", "cover_start", "cover_end") for change in changes):
        _check_dates(season)
    if not book.postings:
        return
    for change in changes:
        if change.field in _FIXED and change.before:
            raise Refusal(
                error(
                    "season-fixed",
                    "{fact} cannot be changed once something has been posted. Start another "
                    "season from this one.",
                    fact=FIELD_TITLES[change.field],
                )
            )
        entry = change.entry
        leaves = change.action == "remove" or (entry and entry.state == "not-renewed")
        if entry and leaves and entry.key in book.journal.posted:
            raise Refusal(
                error(
                    "plot-posted",
                    "Plot {plot} of policy {number} stands in a posting, so it cannot be deleted. "
                    "End it instead.",
                    plot=f"{entry.section} {entry.lot}",
                    number=book.entry(entry.key).number,
                )
            )
    if not reason.strip() and (overwritten := [c for c in changes if c.needs_reason]):
        raise Refusal(
            error(
                "reason-needed",
                "Something has been posted in this season, so a correction takes a reason: "
                "{changes}.",
                changes=[_described(change) for change in overwritten],
            ).about("note")
        )


def _described(change: Change) -> str:
    who = change.entry.name if change.entry else ""
    before, after = (shown_value(change.field, text) for text in (change.before, change.after))
    return f"{who} {field_title(change.field)} {before} → {after or tr('(blank)')}".strip()


def _check_dates(season: Season) -> None:
    start, end = season.cover_start, season.cover_end
    if start and end and end < start:
        raise Refusal(error("bad-cover-dates", "The last day of cover is before the first."))
    if not (start and end) and any(entry.state == "transferred" for entry in season.entries):
        raise Refusal(
            error(
                "cover-dates-needed",
                "The earned part of a transferred plot is taken by the day. Enter the first and "
                "last day of cover.",
            ).about("cover_start")
        )
