"""A season's dated backups, and going back to one without using a document's number twice."""

import datetime
import json
import secrets
from contextlib import closing, suppress
from dataclasses import astuple, replace
from pathlib import Path

from cropins_gui.codec import from_plain, to_plain
from cropins_gui.files import resolved, write_atomically
from cropins_gui.messages import Message, Refusal, warning
from cropins_gui.policies.ledger.changes import Change
from cropins_gui.policies.ledger.keys import Counters
from cropins_gui.policies.ledger.postings import KIND_TITLES, PostingHead, Stamp, Sums
from cropins_gui.storage import backups
from cropins_gui.storage.locks import Lock
from cropins_gui.storage.season import records
from cropins_gui.storage.season.database import (
    check_whole,
    copy_in_memory,
    journal_path,
    transaction,
    unreachable,
)


def back_up(path: Path, checked: bool = False) -> list[Message]:
    """Keep a dated copy, unless the newest backup is of this very state. Failing is a warning.

    `checked` says that the file was found whole a moment ago.
    """
    newest = ""
    for backup in backups.backups_of(path)[:1]:
        with suppress(Refusal), transaction(backup.path) as database:
            newest = records.read_token(database)
    try:
        with transaction(path) as database:
            if records.read_token(database) == newest:
                return []
            with closing(copy_in_memory(database)) as copy:
                if not checked:  # A damaged copy would push a sound one out of the folder.
                    check_whole(copy)
                data = copy.serialize()
        backups.prune_backups(path, backups.back_up(path, data))
    except (Refusal, OSError) as problem:
        told = warning(
            "season-not-backed-up",
            "No backup of {file} could be made. {cause}",
            file=path.name,
            cause=problem,
        )
        return [told]
    return []


def _register(path: Path, identity: str) -> Path:
    return resolved(path).parent / backups.FOLDER / f"{identity}.postings"


def register_posting(path: Path, identity: str, head: PostingHead, counters: Counters) -> None:
    """Note a posting beside the backups, so that it can be named even if the file is destroyed."""
    # The posting is safe in the file already, so this second record must not fail the action.
    with suppress(OSError), _register(path, identity).open("a", encoding="utf-8") as file:
        file.write(f"\n{json.dumps([to_plain(head), to_plain(counters)])}")


def _registered(path: Path, identity: str) -> list[tuple[PostingHead, Counters]]:
    found = []
    with suppress(OSError):
        for line in _register(path, identity).read_bytes().splitlines():
            with suppress(ValueError, LookupError, TypeError):  # A kill may have cut it short.
                plain, counters = json.loads(line)
                plain |= {"date": datetime.date.fromisoformat(plain["date"])}
                head = PostingHead(**plain | {"total": Sums(*plain["total"])})
                found.append((head, from_plain(Counters, counters)))
    return found


def _since(path: Path, backup: Path) -> tuple[list[PostingHead], Counters]:
    """Find the postings that a backup lacks, and the last numbers that were ever given out."""
    with transaction(backup) as database:
        check_whole(database)
        state, kept = records.read_state(database), set(records.read_heads(database))
    registered = _registered(path, state.id)
    heads, counters = [head for head, _ in registered], [state.counters]
    counters += [own for _, own in registered]
    with suppress(Refusal), transaction(path) as database:
        counters.append(records.read_state(database).counters)
        check_whole(database)
        heads = records.read_heads(database)
    for other in backups.backups_of(path):
        with suppress(Refusal), transaction(other.path) as database:
            if (own := records.read_state(database)).id == state.id:
                counters.append(own.counters)
    highest = Counters(*map(max, zip(*map(astuple, counters), strict=True)))
    return [head for head in heads if head not in kept], highest


def lost_postings(path: Path, backup: Path) -> list[PostingHead]:
    """List the postings that going back to a backup would lose."""
    return _since(path, backup)[0]


def lost_message(lost: list[PostingHead]) -> Message:
    """Name the postings that a backup lacks."""
    return warning(
        "postings-lost",
        "The backup lacks these documents: {documents}. Their money has moved, so post each "
        "again from its paper. Their numbers are not used again.",
        documents=[
            " ".join(filter(None, (str(h.number), str(KIND_TITLES[h.kind]), h.name, _amount(h))))
            for h in lost
        ],
    )


def _amount(head: PostingHead) -> str:
    return f"{abs(sum(head.total)):,}"


def restore(path: Path, backup: Path, stamp: Stamp, take_over: bool = False) -> list[PostingHead]:
    """Put a backup in the season's place, and return the postings lost. Raises `Held`.

    What it replaces is kept among the backups, even if it is damaged.
    """
    lock = Lock(path)
    try:
        lock.take(take_over)
        lost, counters = _since(path, backup)
        with transaction(backup) as source, closing(copy_in_memory(source)) as copy:
            revision = records.read_state(copy).revision + 1
            changes = [Change("change", "backup", "", backup.name)]
            changes += [
                Change(
                    "change", "document", f"{h.number} {h.kind} {h.policy_number} {_amount(h)}", ""
                )
                for h in lost
            ]
            records.write_action(copy, revision, stamp)
            records.write_log(copy, revision, changes, "restore")
            records.write_state(copy, revision, counters, secrets.token_hex(8))
            data = copy.serialize()
        _keep_replaced(path)
        journal_path(path).unlink(missing_ok=True)
        write_atomically(path, data)
    except OSError as problem:
        raise Refusal(unreachable(path, problem)) from problem
    finally:
        lock.release()
    return lost


def _keep_replaced(path: Path) -> None:
    try:
        with transaction(path) as database:
            check_whole(database)
    except Refusal:
        if path.exists():
            # Under this suffix it is not offered as a backup, and is never pruned.
            name = backups.free_name(path, datetime.datetime.now()).with_suffix(".damaged")
            write_atomically(name, path.read_bytes())
    else:
        if failed := back_up(path):
            raise Refusal(*(replace(message, level="error") for message in failed))
