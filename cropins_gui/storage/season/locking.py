"""The right to write to a season, which one clerk or command has at a time."""

from pathlib import Path

from cropins_gui.messages import Message, Refusal, error
from cropins_gui.storage.locks import Held, Lock
from cropins_gui.storage.season.database import unreachable


def locked(path: Path, take_over: bool, new: bool = False) -> Lock:
    """Take a season's lock, or raise `Held`. For a `new` season, the name must be free too."""
    lock = Lock(path)
    try:
        if not (new and path.exists()):
            lock.take(take_over)
        if new and path.exists():
            lock.release()
            raise Refusal(
                error(
                    "season-exists",
                    "{file} exists already, and is not replaced. Choose another name.",
                    file=path.name,
                )
            )
    except OSError as problem:
        lock.release()
        raise Refusal(unreachable(path, problem)) from problem
    return lock


def held_message(path: Path, held: Held) -> Message:
    """Say who is writing to a season."""
    return error(
        "season-in-use",
        "{file} is open for writing by {user} on {computer}, since {since}. Nothing was changed. "
        "Close it there first.",
        file=path.name,
        user=held.holder.user,
        computer=held.holder.computer,
        since=held.holder.since,
    )


def keep_hold(path: Path, lock: Lock | None) -> None:
    """Refuse unless the lock is still ours, or can be taken again after a share has dropped."""
    if lock is None:
        raise Refusal(error("season-read-only", "{file} is open only for reading.", file=path.name))
    try:
        lock.take()
    except OSError as problem:
        raise Refusal(unreachable(path, problem)) from problem
    except Held as held:
        raise Refusal(held_message(path, held)) from held
