"""Opening a season of format 1 or 2 into a file of format 3 beside it."""

from contextlib import suppress
from itertools import count
from pathlib import Path

from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, info, warning
from cropins_gui.policies.earlier_totals import earlier_totals
from cropins_gui.policies.ledger.postings import Stamp
from cropins_gui.policies.rice_correction import rice_correction
from cropins_gui.storage.season.database import SUFFIX, transaction
from cropins_gui.storage.season.season_file import SeasonFile
from cropins_gui.storage.season.workbook_format import read_season


def _origin_note(workbook: Path) -> str:
    return f"← {workbook.name}"


def migration_stamp(stamp: Stamp, workbook: Path) -> Stamp:
    """Note the workbook in a season's first action, by which the workbook finds it again."""
    return Stamp(stamp.clerk, stamp.date, f"{stamp.note} {_origin_note(workbook)}".strip())


def _made_from(path: Path, workbook: Path) -> bool:
    with suppress(Refusal), transaction(path) as database:
        first = database.execute("SELECT note FROM action ORDER BY revision LIMIT 1").fetchone()
        return bool(first) and first[0].endswith(_origin_note(workbook))
    return False


def migrated_copy(workbook: Path) -> Path | None:
    """Find the season beside a workbook that was made from it, under whatever name it now has."""
    beside = sorted(workbook.parent.glob(f"*{SUFFIX}"))
    return next((path for path in beside if _made_from(path, workbook)), None)


def superseded_message(workbook: Path, season: Path) -> Message:
    """Say that a workbook's books are kept elsewhere now."""
    return warning(
        "season-moved-on",
        "The books of {workbook} are now kept in {file}. Changes to the workbook no longer count; "
        "import them into that season.",
        workbook=workbook.name,
        file=season.name,
    )


def migration_messages(workbook: Path, file: SeasonFile, job: Job) -> list[Message]:
    """Say what a workbook's season became. Changed totals come first, as the window shows one."""
    season = file.book.season
    told = [*earlier_totals(file.book.accounts(job.part(0, 0.4)), job.part(0.4, 0.7))]
    if correction := rice_correction(season, job.part(0.7, 1)):
        told.append(correction.message)
    if season.entries and season.rates:
        told.append(
            warning(
                "nothing-posted-yet",
                "The earlier version kept no record of filings or of claims paid. If any were "
                "made, post them now, before correcting anything, and do not send them again.",
            )
        )
    migrated = info(
        "season-migrated",
        "{workbook} was saved by an earlier version, and is left as it is. Its books go on in "
        "{file}.",
        workbook=workbook.name,
        file=file.path.name,
    )
    return [*told, migrated]


def migrate(
    workbook: Path, stamp: Stamp, job: Job, target: Path | None = None
) -> tuple[Path, list[Message]]:
    """Make a workbook's season into a file, by default beside it. It is never done twice."""
    if target is None and (made := migrated_copy(workbook)):
        return made, [superseded_message(workbook, made)]
    season, messages = read_season(workbook, job.part(0, 0.5))
    names = (f"{workbook.stem} ({n})" if n > 1 else workbook.stem for n in count(1))
    paths = (workbook.with_name(name + SUFFIX) for name in names)
    target = target or next(path for path in paths if not path.exists())
    noted = migration_stamp(stamp, workbook)
    with SeasonFile.create(target, season, noted, job.part(0.5, 0.8)) as file:
        messages += [*file.messages, *migration_messages(workbook, file, job.part(0.8, 1))]
    return target, sorted(messages, key=lambda message: message.rank)
