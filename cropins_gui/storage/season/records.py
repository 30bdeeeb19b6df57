"""A season's values as rows of its database, and back. Everything is read by key."""

import datetime
import json
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from functools import lru_cache
from operator import attrgetter
from sqlite3 import Connection
from typing import Any

from cropins_gui import __version__
from cropins_gui.codec import from_plain, to_plain
from cropins_gui.messages import Refusal
from cropins_gui.policies.cover import Cover, Harvest, Loss
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.changes import Change
from cropins_gui.policies.ledger.journal import Journal
from cropins_gui.policies.ledger.keys import Counters
from cropins_gui.policies.ledger.postings import Line, Posting, PostingHead, Stamp, Sums, head_of
from cropins_gui.policies.ledger.summary import Summary
from cropins_gui.policies.programme import SubsidyRule
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import Entry
from cropins_gui.pricing.payouts import PAYOUTS, LumpSum, Payout
from cropins_gui.storage.season.database import Damaged

_CELLS = [field.name for field in fields(Entry) if field.name not in ("key", "policy")]
_CELLS_OF = attrgetter(*_CELLS)
_WORKING = [name for name in Line._fields if name not in ("entry", "moved", "loss")]
_WORKING_OF = attrgetter(*_WORKING)
_BLANK_WORKING = _WORKING_OF(Line(Entry(), Sums()))
_PAYOUTS: dict[str, type[Payout]] = {**PAYOUTS, "lump-sum": LumpSum}
_json = json.JSONEncoder(
    separators=(",", ":"), default=str, ensure_ascii=False, allow_nan=False
).encode


@dataclass(frozen=True)
class State:
    """The one row that every action rewrites."""

    id: str
    token: str
    revision: int
    counters: Counters
    summary: Summary
    release: str


@contextmanager
def _decoding() -> Iterator[None]:
    try:
        yield
    except (ValueError, LookupError, TypeError, ArithmeticError, Refusal) as problem:
        raise Damaged from problem


def _cells(entry: Entry) -> str:
    return _json({name: text for name, text in zip(_CELLS, _CELLS_OF(entry), strict=True) if text})


def _entry(key: int, policy: int, text: str) -> Entry:
    cells = json.loads(text)
    if "own" in cells:
        cells["own"] = tuple(map(tuple, cells["own"]))
    if "ended" in cells:
        cells["ended"] = datetime.date.fromisoformat(cells["ended"])
    return Entry(key=key, policy=policy, **cells)


def _facts(season: Season) -> str:
    return _json(to_plain(replace(season, entries=())))


def read_token(database: Connection) -> str:
    """Read what tells this state of the file from every other."""
    with _decoding():
        return str(database.execute("SELECT token FROM season").fetchone()[0])


def read_state(database: Connection) -> State:
    """Read the season's counters and totals."""
    query = "SELECT id, token, revision, counters, summary, release FROM season"
    with _decoding():
        identity, token, revision, counters, summary, release = database.execute(query).fetchone()
        counters = from_plain(Counters, json.loads(counters))
        summary = from_plain(Summary, json.loads(summary))
        return State(identity, token, revision, counters, summary, release)


def read_season(database: Connection) -> Season:
    """Read the facts, the roster included."""
    with _decoding():
        (facts,) = database.execute("SELECT facts FROM season").fetchone()
        plots = database.execute("SELECT key, policy, cells FROM plot ORDER BY key")
        entries = tuple(_entry(*plot) for plot in plots)
        return replace(from_plain(Season, json.loads(facts)), entries=entries)


def read_heads(database: Connection) -> list[PostingHead]:
    """Read every posting without its lines."""
    rows = database.execute(
        "SELECT number, kind, manner, date, clerk, note, policies, name, policy_number, voids, "
        "premium, central, county, claim FROM posting JOIN action USING (revision) ORDER BY number"
    )
    day = datetime.date.fromisoformat
    with _decoding():
        return [
            PostingHead(r[0], r[1], r[2], day(r[3]), r[4], r[5], Sums(*r[10:]), *r[6:10])
            for r in rows
        ]


def read_journal(database: Connection) -> Journal:
    """Read the amounts of every posting."""
    heads = read_heads(database)
    query = "SELECT posting, plot, premium, central, county, claim FROM line ORDER BY id"
    with _decoding():
        return Journal().extended(heads, database.execute(query))


def read_posting(database: Connection, head: PostingHead) -> Posting:
    """Read a posting whole, as it was issued."""
    with _decoding():
        facts, losses = database.execute(
            "SELECT facts, losses FROM posting JOIN heading ON heading = id WHERE number = ?",
            [head.number],
        ).fetchone()
        known = [_loss(plain) for plain in json.loads(losses)]
        rows = database.execute(
            "SELECT plot, policy, cells, working, premium, central, county, claim FROM line "
            "WHERE posting = ? ORDER BY id",
            [head.number],
        )
        lines = tuple(_line(_entry(*row[:3]), Sums(*row[4:]), row[3], known) for row in rows)
        season, stamp = (
            from_plain(Season, json.loads(facts)),
            Stamp(head.clerk, head.date, head.note),
        )
    return Posting(head.kind, lines, season, head.manner, head.voids, head.number, stamp)


def _line(entry: Entry, moved: Sums, text: str, losses: Sequence[Loss]) -> Line:
    working = json.loads(text)
    for name in working.keys() & {"area", "share", "central_share", "baseline_yield"}:
        working[name] = Decimal(working[name])
    for name in working.keys() & {"due", "before"}:
        working[name] = Sums(*working[name])
    if "earned" in working:
        working["earned"] = tuple(working["earned"])
    if "rule" in working:
        working["rule"] = _rule(working["rule"])
    if "loss" in working:
        working["loss"] = losses[working["loss"]]
    return Line(entry, moved, **working)


@lru_cache(maxsize=64)
def _rule_text(rule: SubsidyRule) -> str:
    return _json(to_plain(rule))


@lru_cache(maxsize=64)
def _rule(text: str) -> SubsidyRule:
    return from_plain(SubsidyRule, json.loads(text))


def _plain_loss(loss: Loss) -> dict[str, Any]:
    payout = loss.cover.payout
    names = {kind: name for name, kind in _PAYOUTS.items()}
    return {
        "payout": names[type(payout)],
        "terms": to_plain(payout),
        "trigger": loss.cover.trigger,
        "harvest": to_plain(loss.harvest),
        "measure": loss.measure,
        "per_hectare": loss.per_hectare,
    }


def _loss(plain: dict[str, Any]) -> Loss:
    terms = {key: Decimal(value) for key, value in plain["terms"].items() if value is not None}
    payout = _PAYOUTS[plain["payout"]](**terms)
    return Loss(
        Cover(payout, Decimal(plain["trigger"])),
        from_plain(Harvest, plain["harvest"]),
        Decimal(plain["measure"]),
        Decimal(plain["per_hectare"]),
    )


def start_season(database: Connection) -> None:
    """Give an empty database its one row of state, for the first action to fill."""
    blanks = ("", 0, "", "", "", "")
    database.execute("INSERT INTO season VALUES (?,?,?,?,?,?,?)", (secrets.token_hex(8), *blanks))


def write_state(database: Connection, revision: int, counters: Counters, token: str) -> None:
    """Mark the file as being in a new state."""
    values = token, revision, _json(to_plain(counters))
    database.execute("UPDATE season SET token = ?, revision = ?, counters = ?", values)


def write_summary(database: Connection, book: Book) -> None:
    """Keep the totals, for the start page and for a later release to compare its own with."""
    values = _json(to_plain(book.summary)), __version__
    database.execute("UPDATE season SET summary = ?, release = ?", values)


def write_action(database: Connection, revision: int, stamp: Stamp) -> None:
    """Record who acted and why. `time` is the computer's, whatever day the stamp names."""
    now = datetime.datetime.now().isoformat(" ", "seconds")
    values = revision, stamp.date.isoformat(), now, stamp.clerk, stamp.note
    database.execute("INSERT INTO action VALUES (?,?,?,?,?)", values)


def write_facts(database: Connection, season: Season) -> None:
    """Write all the facts but the roster."""
    database.execute("UPDATE season SET facts = ?", [_facts(season)])


def write_plots(database: Connection, gone: Iterable[Entry], come: Sequence[Entry]) -> None:
    """Write the rows of the roster that differ."""
    removed = {entry.key for entry in gone} - {entry.key for entry in come}
    database.executemany("DELETE FROM plot WHERE key = ?", [(key,) for key in removed])
    database.executemany(
        "INSERT INTO plot VALUES (?,?,?) "
        "ON CONFLICT (key) DO UPDATE SET policy = excluded.policy, cells = excluded.cells",
        ((entry.key, entry.policy, _cells(entry)) for entry in come),
    )


def write_log(
    database: Connection, revision: int, changes: Iterable[Change], kind: str = ""
) -> None:
    """Log changes of facts. `kind`, such as undo, stands in place of their own actions."""
    nobody = Entry()

    def row(change: Change) -> tuple[object, ...]:
        entry = change.entry or nobody
        about = entry.key, entry.policy, entry.number, entry.name
        return revision, kind or change.action, *about, change.field, change.before, change.after

    database.executemany("INSERT INTO log VALUES (NULL,?,?,?,?,?,?,?,?,?)", map(row, changes))


def write_posting(database: Connection, revision: int, posting: Posting) -> None:
    """Write a numbered posting with all that its paper shows."""
    head, facts = head_of(posting), _facts(posting.season)
    database.execute("INSERT OR IGNORE INTO heading (facts) VALUES (?)", [facts])
    (heading,) = database.execute("SELECT id FROM heading WHERE facts = ?", [facts]).fetchone()
    losses = {id(line.loss): line.loss for line in posting.lines if line.loss}
    places = {key: place for place, key in enumerate(losses)}
    database.execute(
        "INSERT INTO posting VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)",
        (
            *(head.number, revision, head.kind, head.manner, head.voids, *head.total),
            *(len(posting.lines), head.policies, head.name, head.policy_number, heading),
            _json([_plain_loss(loss) for loss in losses.values()]),
        ),
    )

    def row(line: Line) -> tuple[object, ...]:
        entry, figures = line.entry, zip(_WORKING, _WORKING_OF(line), _BLANK_WORKING, strict=True)
        working = {name: value for name, value, blank in figures if value != blank}
        if line.rule:
            working["rule"] = _rule_text(line.rule)
        if line.loss:
            working["loss"] = places[id(line.loss)]
        about = entry.key, entry.policy, entry.number, entry.name
        return head.number, *about, *line.moved, _cells(entry), _json(working)

    query = "INSERT INTO line VALUES (NULL,?,?,?,?,?,?,?,?,?,?,?)"
    database.executemany(query, map(row, posting.lines))
