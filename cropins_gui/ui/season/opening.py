"""Opening a season: its own file, an earlier release's workbook, a backup or its other harvest."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QInputDialog

from cropins_gui.files import is_among
from cropins_gui.i18n import sentences, shown_day, tr
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, info
from cropins_gui.policies.ledger.postings import PostingHead
from cropins_gui.policies.season import Season
from cropins_gui.reporting.season.posting_screens import amount_of, kind_title
from cropins_gui.storage import backups
from cropins_gui.storage.locks import Held, Holder
from cropins_gui.storage.open_file import holder_text
from cropins_gui.storage.season import restoring
from cropins_gui.storage.season.migration import migrate
from cropins_gui.storage.season.season_file import SUFFIX, SeasonFile, held_message
from cropins_gui.storage.season.workbook_format import is_roster_file
from cropins_gui.ui import dialogs
from cropins_gui.ui.documents.season import SeasonDocument, Then
from cropins_gui.ui.documents.season_state import Opened

_LOST_NAMED = 12


def is_saved_season(path: Path) -> bool:
    """Tell whether a file is a season, of this release or an earlier one."""
    return path.suffix.lower() == SUFFIX or is_roster_file(path)


def first_tab(season: Season) -> str:
    """Name the tab at which work on a season most likely goes on."""
    if season.outcomes:
        return "claims"
    return "counter" if season.rates and season.programme.name else "terms"


def _open(path: Path, tab: str, told: Sequence[Message], take_over: bool, job: Job) -> Opened:
    holder: Holder | None = None
    try:
        file = SeasonFile.open(path, job, take_over=take_over)
    except Held as held:
        file, holder = SeasonFile.open(path, job, write=False), held.holder
    except Refusal as refusal:
        if refusal.messages[0].code != "season-unreachable":
            raise
        # A folder that takes no lock, such as an archive, can still be read.
        file = SeasonFile.open(path, job, write=False)
    return Opened(file, tab or first_tab(file.book.season), [*told, *file.messages], holder)


def open_season(
    document: SeasonDocument, path: Path, tab: str = "", then: Then = None, take_over: bool = False
) -> None:
    """Open a season's file, or make one beside a workbook that an earlier release saved.

    If another clerk has it open, it is opened for reading only.
    """
    stamp, own = document.stamp(), [document.path] if document.path and document.writable else []

    def task(job: Job) -> Opened | Refusal | list[Message]:
        try:
            target, told = (
                (path, []) if path.suffix.lower() == SUFFIX else migrate(path, stamp, job)
            )
            return told if is_among(target, own) else _open(target, tab, told, take_over, job)
        except Refusal as refusal:
            return refusal

    def done(answer: Opened | Refusal | list[Message]) -> None:
        if isinstance(answer, Refusal):
            _refuse(document, path, answer)
            return
        if isinstance(answer, Opened):
            document.take_up(answer)
            if (holder := answer.holder) and not holder.alive and _takes_over(document, holder):
                open_season(document, answer.file.path, tab, then, take_over=True)
                return
        else:  # It is the season that is open already.
            document.session.turn_to(tab or first_tab(document.season))
            document.notify(*answer)
        if then:
            then()

    start = partial(document.queue.add, tr("Reading the files…"), task, done)
    document.before_dropping(document.window, start)


def _refuse(document: SeasonDocument, path: Path, refusal: Refusal) -> None:
    """Say why a file cannot be opened. A damaged one can be restored, though it is not open."""
    document.notify(*refusal.messages)
    restorable = refusal.messages[0].code == "season-damaged" and backups.backups_of(path)
    if restorable and dialogs.ask(document.window, str(refusal), tr("Restore a backup…")) == 0:
        choose_backup(document, path)


def _takes_over(document: SeasonDocument, holder: Holder) -> bool:
    assert document.path
    doubt = tr("That program seems to have stopped. Take over only if you are sure.")
    question = sentences(str(holder_text(document.path, holder)), doubt)
    return dialogs.ask(document.window, question, tr("Open read-only"), tr("Take it over")) == 1


def choose_backup(document: SeasonDocument, path: Path) -> None:
    """Ask which backup to go back to, name the postings that it would lose, and restore it."""
    if not (found := backups.backups_of(path)):
        document.notify(
            info(
                "no-backups-yet",
                "This season has no backup yet. One is made whenever it is opened or closed.",
            )
        )
        return
    titles, question = [backup.title for backup in found], tr("Go back to the season as it was at:")
    title, agreed = QInputDialog.getItem(
        document.window, tr("Backups"), question, titles, editable=False
    )
    if not agreed:
        return
    backup, stamp = found[titles.index(title)], document.stamp()

    def ask(lost: list[PostingHead]) -> None:
        answers = tr("Keep the season as it is"), tr("Restore the backup")
        if dialogs.ask(document.window, _loss_question(title, lost), *answers) == 1:
            document.take_up(None)
            document.queue.add(tr("Working…"), restore, document.take_up)

    def restore(job: Job) -> Opened:
        told = [info("season-restored", "The season is back as it was at {time}.", time=title)]
        try:
            if lost := restoring.restore(path, backup.path, stamp):
                told.insert(0, restoring.lost_message(lost))
        except Held as held:
            told = [held_message(path, held)]
        except Refusal as refusal:
            told = list(refusal.messages)
        return _open(path, "ledger", told, False, job)

    def compare() -> None:
        document.queue.add(
            tr("Working…"), lambda _: restoring.lost_postings(path, backup.path), ask
        )

    document.before_dropping(document.window, compare)


def _loss_question(time: str, lost: Sequence[PostingHead]) -> str:
    changes = tr("Every change made after {time} will be gone.", time=time)
    if not lost:
        return sentences(changes, tr("No posting will be lost."))
    count = tr(
        "These {count:,} postings will be lost, though their money has moved. Post them again "
        "afterwards; their numbers are not used again.",
        count=len(lost),
    )
    lines = [
        tr(
            "No. {number}  {day}  {kind}  {name}  NT${amount:,}",
            number=head.number,
            day=shown_day(head.date),
            kind=kind_title(head.kind, head.manner),
            name=head.name,
            amount=amount_of(head.kind, head.total),
        )
        for head in lost[:_LOST_NAMED]
    ]
    if rest := lost[_LOST_NAMED:]:
        lines.append(tr("… and nos. {first} to {last}", first=rest[0].number, last=rest[-1].number))
    return "\n".join([sentences(changes, count), "", *lines])
