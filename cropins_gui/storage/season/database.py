"""Format 3 of a season: its SQLite tables, and how the file is opened, checked and copied."""

import errno
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from cropins_gui.files import not_saved, resolved
from cropins_gui.messages import Message, Refusal, error
from cropins_gui.storage import backups

SUFFIX = ".cropins"
VERSION = 3
_APPLICATION = int.from_bytes(b"CrIn")
_HEADER = b"SQLite format 3\0"
_PATIENCE = 10.0  # Seconds. A reader and the writer wait for each other only during a commit.
_LASTING = ("action", "log", "heading", "posting", "line")

_TABLES = """
CREATE TABLE season (
    id TEXT NOT NULL,  -- Random, and the same in all of the season's backups.
    token TEXT NOT NULL,  -- Random, and new with each action.
    revision INTEGER NOT NULL,
    facts TEXT NOT NULL,  -- JSON: all but the roster.
    counters TEXT NOT NULL,
    summary TEXT NOT NULL,
    release TEXT NOT NULL  -- The one that computed the summary.
);
CREATE TABLE plot (key INTEGER PRIMARY KEY, policy INTEGER NOT NULL, cells TEXT NOT NULL);
CREATE TABLE action (
    revision INTEGER PRIMARY KEY, date TEXT NOT NULL, time TEXT NOT NULL,
    clerk TEXT NOT NULL, note TEXT NOT NULL
);
CREATE TABLE log (
    id INTEGER PRIMARY KEY, revision INTEGER NOT NULL REFERENCES action, kind TEXT NOT NULL,
    plot INTEGER NOT NULL, policy INTEGER NOT NULL, number TEXT NOT NULL, name TEXT NOT NULL,
    field TEXT NOT NULL, before TEXT NOT NULL, after TEXT NOT NULL
);
CREATE TABLE heading (id INTEGER PRIMARY KEY, facts TEXT NOT NULL UNIQUE);
CREATE TABLE posting (
    number INTEGER PRIMARY KEY, revision INTEGER NOT NULL REFERENCES action,
    kind TEXT NOT NULL, manner TEXT NOT NULL, voids INTEGER REFERENCES posting,
    premium INTEGER NOT NULL, central INTEGER NOT NULL, county INTEGER NOT NULL,
    claim INTEGER NOT NULL, lines INTEGER NOT NULL, policies INTEGER NOT NULL,
    name TEXT NOT NULL, policy_number TEXT NOT NULL,
    heading INTEGER NOT NULL REFERENCES heading, losses TEXT NOT NULL
);
CREATE TABLE line (
    id INTEGER PRIMARY KEY, posting INTEGER NOT NULL REFERENCES posting,
    plot INTEGER NOT NULL REFERENCES plot, policy INTEGER NOT NULL,
    number TEXT NOT NULL, name TEXT NOT NULL,
    premium INTEGER NOT NULL, central INTEGER NOT NULL, county INTEGER NOT NULL,
    claim INTEGER NOT NULL, cells TEXT NOT NULL, working TEXT NOT NULL
);
CREATE INDEX line_of_posting ON line (posting);
CREATE INDEX line_of_plot ON line (plot);
"""
# SQLite's own check does not look inside a long text.
_UNREADABLE = """
SELECT 1 FROM season WHERE NOT json_valid(facts)
UNION ALL SELECT 1 FROM plot WHERE NOT json_valid(cells)
UNION ALL SELECT 1 FROM heading WHERE NOT json_valid(facts)
UNION ALL SELECT 1 FROM posting WHERE NOT json_valid(losses)
UNION ALL SELECT 1 FROM line WHERE NOT (json_valid(cells) AND json_valid(working))
"""
_TRIGGERS = {
    f"{table}_no_{verb}": f"BEFORE {verb} ON {table}"
    for table in _LASTING
    for verb in ("update", "delete")
}


class Damaged(Exception):
    """The file is a database, but does not hold a season's books whole."""


def is_season_file(path: Path) -> bool:
    """Say whether a file is of format 3, or is named as one and so must be refused as damaged."""
    with suppress(OSError), path.open("rb") as file:
        header = file.read(72)
        if header.startswith(_HEADER) and int.from_bytes(header[68:]) == _APPLICATION:
            return True
    return path.suffix.lower() == SUFFIX


def empty_database() -> sqlite3.Connection:
    """Make a season's tables in memory, so that a new file can appear whole."""
    database = sqlite3.connect(":memory:", isolation_level=None)
    database.executescript(_TABLES)
    for name, event in _TRIGGERS.items():
        refusal = "SELECT RAISE(ABORT, 'Postings and the log are never changed')"
        database.execute(f"CREATE TRIGGER {name} {event} BEGIN {refusal}; END")
    database.execute(f"PRAGMA application_id = {_APPLICATION}")
    database.execute(f"PRAGMA user_version = {VERSION}")
    return database


def journal_path(path: Path) -> Path:
    """Give the name of the file from which SQLite rolls back an action that was cut short."""
    return resolved(path).with_name(f"{resolved(path).name}-journal")


def _connect(path: Path) -> sqlite3.Connection:
    address = resolved(path).as_uri()
    if not address.startswith("file:///"):  # SQLite takes a share's server only within the path.
        address = f"file:////{address.removeprefix('file://')}"
    # A reader too must be able to roll back what a killed writer left. Neither creates a file.
    return sqlite3.connect(f"{address}?mode=rw", _PATIENCE, isolation_level=None, uri=True)


@contextmanager
def transaction(path: Path, write: bool = False) -> Iterator[sqlite3.Connection]:
    """Open the file for one transaction, and turn any failure into a `Refusal`.

    No connection is kept between actions, so a share that has dropped works again once it is back.
    """
    try:
        with closing(_connect(path)) as database:
            # EXTRA also syncs the folder, without which a power cut can bring the journal back.
            database.execute("PRAGMA synchronous = EXTRA" if write else "PRAGMA query_only = ON")
            database.execute("PRAGMA foreign_keys = ON")
            database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            _check_format(database, path)
            yield database
            database.execute("COMMIT")
    except Damaged as problem:
        raise Refusal(damaged(path)) from problem
    except sqlite3.DatabaseError as problem:
        raise Refusal(_failure(path, problem, write)) from problem


def _check_format(database: sqlite3.Connection, path: Path) -> None:
    (application,) = database.execute("PRAGMA application_id").fetchone()
    (version,) = database.execute("PRAGMA user_version").fetchone()
    if application != _APPLICATION or version < VERSION:
        raise Damaged
    if version > VERSION:
        raise Refusal(
            error(
                "season-newer",
                "{file} was last used by a newer version of this program, and is unchanged. "
                "Update the program to open it. {backups}",
                file=path.name,
                backups=_way_to_backups(path).text,
            )
        )


def check_whole(database: sqlite3.Connection) -> None:
    """Raise `Damaged` unless the pages are sound and each paper's lines add up to its total."""
    triggers = database.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
    lines = database.execute(
        "SELECT posting, count(*), sum(premium), sum(central), sum(county), sum(claim) FROM line "
        "GROUP BY posting ORDER BY posting"
    )
    totals = "SELECT number, lines, premium, central, county, claim FROM posting ORDER BY number"
    if (
        {name for (name,) in triggers} != _TRIGGERS.keys()
        or lines.fetchall() != database.execute(totals).fetchall()
        or database.execute("PRAGMA quick_check(1)").fetchone() != ("ok",)
        or database.execute(_UNREADABLE).fetchone()
        or database.execute("PRAGMA foreign_key_check").fetchall()
    ):
        raise Damaged


def copy_in_memory(database: sqlite3.Connection) -> sqlite3.Connection:
    """Copy a database through SQLite's backup call, which never sees half an action."""
    copy = sqlite3.connect(":memory:", isolation_level=None)
    database.backup(copy)
    return copy


def _way_to_backups(path: Path) -> Message:
    if not (found := backups.backups_of(path)):
        return error(
            "season-damaged", "No backup of it was found in {folder}.", folder=backups.FOLDER
        )
    return error(
        "season-damaged",
        "Its backups are in {folder}; the newest is of {time}. Restore one in the window, or with: "
        "cropins season restore",
        folder=found[0].path.parent,
        time=found[0].title,
    )


def damaged(path: Path) -> Message:
    """Say that a file cannot be trusted, and where its backups are."""
    return error(
        "season-damaged",
        "{file} is damaged, or is not a season. It was not opened, and is unchanged. {backups}",
        file=path.name,
        backups=_way_to_backups(path).text,
    )


def _failure(path: Path, problem: sqlite3.DatabaseError, write: bool) -> Message:
    name = getattr(problem, "sqlite_errorname", "")
    if name.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
        return error(
            "season-busy",
            "Another program is using {file}. Nothing was changed. Try again in a moment.",
            file=path.name,
        )
    if name == "SQLITE_FULL":
        return not_saved(path, OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)))
    if name.startswith(("SQLITE_CANTOPEN", "SQLITE_IOERR", "SQLITE_READONLY", "SQLITE_PERM")):
        return unreachable(path, problem) if write else _unreadable(path, problem)
    return damaged(path)


def unreachable(path: Path, problem: Exception) -> Message:
    """Say that an action could not be written."""
    return error(
        "season-unreachable",
        "{file} cannot be written ({cause}), so this was not recorded. Check that the folder "
        "{folder} is connected, may be written to and has free space. Then do it again.",
        file=path.name,
        cause=getattr(problem, "strerror", None) or problem,
        folder=path.parent,
    )


def _unreadable(path: Path, problem: Exception) -> Message:
    return error(
        "season-unreachable",
        "{file} cannot be read ({cause}). Check its name, and that the folder {folder} is "
        "connected.",
        file=path.name,
        cause=problem,
        folder=path.parent,
    )
