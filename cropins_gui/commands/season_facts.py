"""`cropins season new`, `import`, `correct` and `export`: the actions on a season's facts."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from cropins_gui.commands.common import Outcome, check_target
from cropins_gui.commands.season import DATE_KEYS, stamp_in, take_dates, writing
from cropins_gui.commands.season_options import corrections_in, on_given_terms, study_in, year_in
from cropins_gui.files import saved_message, write_atomically
from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, info, warning
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.merging import ImportPlan, plan_import
from cropins_gui.policies.ledger.postings import Stamp
from cropins_gui.policies.questions import confirm, questions
from cropins_gui.policies.rice_correction import rice_correction
from cropins_gui.policies.season import Season
from cropins_gui.reporting.season import book_records
from cropins_gui.storage.locks import Held
from cropins_gui.storage.season import migration
from cropins_gui.storage.season.import_files import Kind, named_files, propose
from cropins_gui.storage.season.roster_export import roster_workbook
from cropins_gui.storage.season.season_file import (
    SUFFIX,
    SeasonFile,
    held_message,
    is_season_file,
    read_facts,
    read_for_import,
)
from cropins_gui.storage.season.workbook_format import is_roster_file, read_season


def add_actions(action: Callable[..., ArgumentParser]) -> None:
    """Add these actions to `cropins season`."""
    new = action("new", _new, tr("Start a season's file"))
    new.add_argument("--year", help=tr("Policy year"))
    bring = action("import", _import, tr("Bring in a roster, rates, results or cash relief"))
    bring.add_argument(
        "--outcome", type=Path, metavar="O", help=tr("Each township's yield and price")
    )
    bring.add_argument("--relief", type=Path, metavar="L", help=tr("Cash relief"))
    bring.add_argument(
        "--on-conflict", choices=("replace", "add"), help=tr("What to do where a figure differs")
    )
    correct = action("correct", _correct, tr("Correct the season's dates or rule, or confirm it"))
    correct.add_argument("--rice-rule", action="store_true", help=tr("Correct the old rice rule"))
    correct.add_argument("--confirm", action="store_true", help=tr("Confirm the open questions"))
    for parser in (new, bring):
        parser.add_argument("roster", nargs="?", type=Path, metavar="ROSTER", help=tr("Roster"))
        parser.add_argument("--rates", type=Path, metavar="R", help=tr("Announced rates"))
    for parser in (new, correct):
        parser.add_argument("--association", help=tr("Association"))
    for parser in (new, bring, correct):
        parser.add_argument(
            "--set", action="append", default=[], metavar="KEY=VALUE", help=tr("change one setting")
        )
        parser.set_defaults(settings=None, files=[], method=None)
    export = action("export", _export, tr("Write the roster, to be edited and imported again"))
    export.add_argument("--out", type=Path, required=True, metavar="X.xlsx")


def _plan(
    season: Season, files: dict[Kind, Path | None], arguments: Namespace, told: list[Message]
) -> list[Callable[[Season], ImportPlan]]:
    """Read the files. A saved season among them is imported first, and apart from the tables."""
    plans: list[Callable[[Season], ImportPlan]] = []
    roster, job = files.get("roster"), Job()
    if roster and (is_season_file(roster) or is_roster_file(roster)):
        other, said = (
            (read_for_import(roster), []) if is_season_file(roster) else read_season(roster, job)
        )
        told += said
        plans.append(lambda season: plan_import(season, other))
        files = {**files, "roster": None}
    if any(files.values()):
        intake = named_files(files, corrections_in(arguments), job)
        proposal = propose(intake, season, stamp_in(arguments).date, job)
        proposal.require_all()
        told += proposal.messages
        plans.append(lambda season: plan_import(season, proposal.incoming, proposal.relief))
    return plans


def _standing(book: Book, told: list[Message], **counts: object) -> Outcome:
    """Report what the season now is, with all that is amiss in it."""
    accounts = book.accounts(Job())
    claims = bool(book.season.outcomes)
    told += accounts.messages if claims else accounts.enrolment_messages
    told += [
        warning(
            problem.message.code,
            "Policy {number}: {problem}",
            number=book.season.entries[row - 1].number,
            problem=problem.message.text,
        )
        for row, problems in accounts.enrolment.problems.items()
        for problem in problems
    ]
    # The action succeeded, so that nothing which is still to do is its error.
    said = (replace(m, level="warning") if m.level == "error" else m for m in told)
    return Outcome(
        list(dict.fromkeys(said)),
        lambda: {**counts, "summary": book_records.summary_record(book.summary)},
        lambda: [book_records.summary_section(book.summary)],
    )


def _new(arguments: Namespace) -> Outcome:
    path, roster, stamp = arguments.file, arguments.roster, stamp_in(arguments)
    if path.suffix.lower() != SUFFIX:
        raise Refusal(
            error("bad-usage", "A season's name must end in .cropins: {file}", file=path.name)
        )
    dates = take_dates(arguments)
    if is_older := roster and is_roster_file(roster):
        season, told = _older_season(arguments)
        stamp = migration.migration_stamp(stamp, roster)
    else:
        season, told = _from_tables(arguments, stamp)
    season = replace(season, association=arguments.association or season.association, **dates)
    try:
        with SeasonFile.create(path, season, stamp) as file:
            if is_older:
                told += migration.migration_messages(roster, file, Job())
            return _standing(file.book, [*told, *file.messages])
    except Held as held:
        raise Refusal(held_message(path, held)) from None


def _older_season(arguments: Namespace) -> tuple[Season, list[Message]]:
    season, told = read_season(arguments.roster, Job())
    year = year_in(arguments)
    if arguments.rates or arguments.set or (year and season.year not in (None, year)):
        raise Refusal(
            error(
                "saved-rates",
                "A saved season brings its own programme, year and rates. Import others later.",
            )
        )
    return replace(season, year=season.year or year), told


def _from_tables(arguments: Namespace, stamp: Stamp) -> tuple[Season, list[Message]]:
    study, told = study_in(arguments)
    season = Season(year=year_in(arguments) or study.policy_year)
    season, said = on_given_terms(season, arguments, study, stamp.date)
    told += said
    for plan_for in _plan(season, {"roster": arguments.roster}, arguments, told):
        plan = plan_for(season)
        season = plan.merged()
        told += [message for message in plan.messages if message.code != "import-counts"]
    return season, told


def _import(arguments: Namespace) -> Outcome:
    stamp, dates = stamp_in(arguments), take_dates(arguments, "corrections")
    files: dict[Kind, Path | None] = {
        "roster": arguments.roster,
        "rates": arguments.rates,
        "results": arguments.outcome,
        "relief": arguments.relief,
    }
    if not any(files.values()):
        raise Refusal(error("bad-usage", "Name a roster, or give --rates, --outcome or --relief."))
    told: list[Message] = []
    plans: list[ImportPlan] = []
    with writing(arguments, told) as file:
        season = replace(file.book.season, **dates)
        for plan_for in _plan(season, files, arguments, told):
            plans.append(plan := plan_for(season))
            told += plan.messages
            try:
                season = plan.merged(arguments.on_conflict)
            except Refusal as refusal:
                return _conflict(plan, [*told, *refusal.messages])
        # A second list of relief overwrites a sum, but `add` is its own reason.
        note = stamp.note or (f"+ {arguments.relief.name}" if _adds_relief(arguments) else "")
        file.change(season, replace(stamp, note=note))
        told += file.messages
    differences = [each for plan in plans for each in plan.differences]
    return _standing(
        file.book,
        told,
        added=sum(plan.added for plan in plans),
        same=sum(plan.same for plan in plans),
        differences=book_records.difference_records(differences),
    )


def _adds_relief(arguments: Namespace) -> bool:
    return bool(arguments.on_conflict == "add" and arguments.relief)


def _conflict(plan: ImportPlan, told: list[Message]) -> Outcome:
    hint = info("import-conflict", "Add --on-conflict replace, or --on-conflict add for relief.")
    return Outcome(
        [*told, hint],
        lambda: {"differences": book_records.difference_records(plan.differences)},
        lambda: [book_records.differences_section(plan.differences)],
        refused=True,
    )


def _correct(arguments: Namespace) -> Outcome:
    stamp, dates = stamp_in(arguments), take_dates(arguments, *DATE_KEYS)
    told: list[Message] = []
    with writing(arguments, told) as file:
        season = file.book.season
        season = replace(season, association=arguments.association or season.association, **dates)
        if arguments.rice_rule and (correction := rice_correction(season, Job())):
            season = correction.season
            told.append(replace(correction.message, level="info"))
        if arguments.confirm:
            asked = file.book.with_facts(season)[0].accounts(Job()).settlement.questions
            asked += tuple(questions(season, claims=bool(season.outcomes)))
            season = confirm(season, *(question.key for question in asked))
            told += [
                info("confirmed", "Confirmed: {question}", question=question.message.text)
                for question in asked
            ]
        file.change(season, stamp)
        told += file.messages
    return _standing(file.book, told)


def _export(arguments: Namespace) -> Outcome:
    check_target(arguments.out, [arguments.file])
    write_atomically(arguments.out, roster_workbook(read_facts(arguments.file), Job()))
    return Outcome([saved_message(arguments.out)])
