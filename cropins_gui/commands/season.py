"""`cropins season …`: keeping a season's books from a script."""

import datetime
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from cropins_gui.commands.common import Outcome, Subcommands, check_target, given_settings
from cropins_gui.files import write_atomically
from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, info, warning
from cropins_gui.policies.accounts import season_messages
from cropins_gui.policies.ledger import drafts, facts
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.links import lots_of
from cropins_gui.policies.ledger.postings import Posting, Stamp
from cropins_gui.policies.ledger.reports import to_recover
from cropins_gui.policies.payments import UNPAID, payment_messages
from cropins_gui.policies.season_rows import Ending
from cropins_gui.policies.typed_values import read_amount
from cropins_gui.reporting.season import book_records
from cropins_gui.sheets.cells import read_when
from cropins_gui.storage import backups
from cropins_gui.storage.locks import Held
from cropins_gui.storage.season import restoring
from cropins_gui.storage.season.season_file import SeasonFile, held_message

DATE_KEYS = ("cover_start", "cover_end", "enrolment_end")
ACTIONS = ("receive", "refund", "end", "file", "pay", "return", "void", "log", "restore")


def add_actions(subcommands: Subcommands, display: ArgumentParser) -> Callable[..., ArgumentParser]:
    """Add `season` with the actions that post. Return the function that adds one more."""
    season = subcommands.add_parser("season", help=tr("Keep a season's books"))
    actions = season.add_subparsers(dest="action", required=True)

    def action(name: str, run: Callable[[Namespace], Outcome], summary: str) -> ArgumentParser:
        parser = actions.add_parser(name, parents=[display], help=summary, description=summary)
        parser.add_argument("file", type=Path, metavar="FILE", help=tr("The season's file"))
        parser.add_argument("--json", action="store_true", help=tr("print one JSON object"))
        parser.add_argument("--date", metavar="YYYY-MM-DD", help=tr("The day; by default, today"))
        parser.add_argument("--clerk", metavar="NAME", help=tr("Clerk"))
        parser.add_argument("--note", default="", metavar="TEXT", help=tr("Reason"))
        parser.add_argument(
            "--take-over", action="store_true", help=tr("Take a lock that another computer left")
        )
        parser.set_defaults(run=run)
        return parser

    def posting(name: str, run: Callable[[Namespace], Outcome], summary: str) -> ArgumentParser:
        parser = action(name, run, summary)
        parser.add_argument("--out", type=Path, metavar="X.xlsx", help=tr("Write a workbook"))
        parser.add_argument("--full-ids", action="store_true", help=tr("Show ID numbers in full"))
        return parser

    parser = posting("receive", _receive, tr("Receive a premium"))
    parser.add_argument("policy", nargs="?", metavar="POLICY")
    parser.add_argument("--amount", metavar="N")
    parser.add_argument("--all", action="store_true", help=tr("Every premium that is owed"))
    posting("refund", _refund, tr("Refund what a policy overpaid")).add_argument(
        "policy", metavar="POLICY"
    )
    parser = action("end", _end, tr("End a policy, or one of its plots"))
    parser.add_argument("policy", metavar="POLICY")
    parser.add_argument("--lot", metavar="L", help=tr("Lot number"))
    parser.add_argument("--reason", required=True, choices=get_args(Ending))
    parser.add_argument("--set", action="append", default=[], metavar="KEY=DATE")
    parser.set_defaults(settings=None)
    posting("file", _file, tr("File the subsidies that are new or changed"))
    posting("pay", _pay, tr("Pay the claims not yet paid"))
    parser = posting("return", _return, tr("Record a bounced transfer, or a claim paid back"))
    parser.add_argument("policy", metavar="POLICY")
    parser.add_argument("--amount", metavar="N")
    posting("void", _void, tr("Void a document")).add_argument("document", metavar="DOCUMENT")
    action("log", _log, tr("List the changes and postings"))
    parser = action("restore", _restore, tr("List the backups, or go back to one"))
    parser.add_argument("backup", nargs="?", type=Path, metavar="BACKUP")
    return action


def read_day(text: str, option: str) -> datetime.date:
    """Read a whole date in either calendar, or refuse."""
    if not ((when := read_when(text)) and when.day):
        raise Refusal(error("bad-date", "{option} takes a date such as 2025-03-04.", option=option))
    return datetime.date(*when)


def take_dates(arguments: Namespace, *others: str) -> dict[str, Any]:
    """Take the season's dates out of `--set`. Only `others` may remain, if any are named."""
    pairs = given_settings(arguments)[1]
    dates = {key: read_day(pairs.pop(key), key) for key in DATE_KEYS if key in pairs}
    if others and (extra := sorted(pairs.keys() - set(others))):
        raise Refusal(
            error(
                "season-setting",
                "{keys} cannot be set on a season that exists. It takes: {known}.",
                keys=extra,
                known=list(dict.fromkeys((*DATE_KEYS, *others))),
            )
        )
    arguments.set = [f"{key}={value}" for key, value in pairs.items()]
    return dates


def stamp_in(arguments: Namespace) -> Stamp:
    """Read `--clerk`, `--date` and `--note`."""
    usual = Stamp.now()
    day = read_day(arguments.date, "--date") if arguments.date else usual.date
    return Stamp(arguments.clerk or usual.clerk, day, arguments.note)


@contextmanager
def writing(arguments: Namespace, told: list[Message]) -> Iterator[SeasonFile]:
    """Open the command's season under the lock. What opening and closing say goes into `told`."""
    try:
        file = SeasonFile.open(arguments.file, take_over=arguments.take_over, quick=True)
    except Held as held:
        raise Refusal(held_message(arguments.file, held)) from None
    told += file.messages
    try:
        yield file
    finally:
        told += [message for message in file.close(checked=True) if message not in told]


def document_in(text: str) -> int:
    """Read a document's number, or refuse."""
    if not (text.isdecimal() and len(text) < 13):
        raise Refusal(
            error("unknown-document", "This season has no document {number}.", number=text)
        )
    return int(text)


def _amount(arguments: Namespace) -> int | None:
    if arguments.amount is None:
        return None
    if (amount := read_amount(arguments.amount)) % 1:
        raise Refusal(error("bad-posting-amount", "--amount takes whole dollars."))
    return int(amount)


def _post(
    arguments: Namespace,
    draft: Callable[[SeasonFile], Posting],
    left_out: Callable[[Book], list[Message]] = lambda book: [],
) -> Outcome:
    told: list[Message] = []
    stamp = stamp_in(arguments)
    if arguments.out:
        check_target(arguments.out, [arguments.file])
    with writing(arguments, told) as file:
        drafted = draft(file)
        posting = file.post(drafted, stamp) or drafted
    book, paying = file.book, drafted.kind == "payment"
    recover = to_recover(book) if paying else []
    told += [*left_out(book), *season_messages(book.season, claims=paying)]
    if not posting.number:
        told.append(info("nothing-to-post", "There was nothing to post."))
    elif arguments.out:
        told += _write_paper(arguments, posting)

    def data() -> dict[str, Any]:
        record = book_records.posting_record(posting)
        return record | {"recover": book_records.recover_records(recover)} if paying else record

    return Outcome(told, data, lambda: book_records.posting_sections(posting, recover))


def _write_paper(arguments: Namespace, posting: Posting) -> list[Message]:
    """Write a new posting's paper. Failing is no refusal, since the posting stands."""
    from cropins_gui.reporting.season import papers
    from cropins_gui.reporting.writers.workbook import workbook_bytes

    sections = papers.posting_sections(posting, full_ids=arguments.full_ids)
    try:
        write_atomically(arguments.out, workbook_bytes(sections, papers.personal_banner()))
    except Refusal as refusal:
        told = warning(
            "paper-not-written",
            "Document {number} is posted, but its paper was not written. Print it with: cropins "
            "settle --document {number}. {cause}",
            number=posting.number,
            cause=refusal,
        )
        return [told]
    return []


def _waiting(book: Book, reason_of: Callable[..., Message | None]) -> list[Message]:
    """Name the policies that a batch left out, under each kind of reason."""
    found: dict[str, tuple[Message, list[str]]] = {}
    for balance in book.balances():
        if reason := reason_of(balance):
            found.setdefault(reason.code, (reason, []))[1].append(balance.number)
    return [
        warning(code, "Policies {numbers} wait. {reason}", numbers=numbers, reason=reason.text)
        for code, (reason, numbers) in found.items()
    ]


def _receive(arguments: Namespace) -> Outcome:
    if arguments.all == bool(arguments.policy) or (arguments.all and arguments.amount):
        raise Refusal(error("bad-usage", "Give a policy, with or without --amount, or else --all."))
    if arguments.all:
        return _post(
            arguments,
            lambda file: drafts.receipt_for_all(file.book),
            lambda book: _waiting(book, lambda balance: balance.waits),
        )
    amount, number = _amount(arguments), arguments.policy
    return _post(
        arguments, lambda f: drafts.receipt(f.book, f.book.policy_numbered(number), amount)
    )


def _refund(arguments: Namespace) -> Outcome:
    number = arguments.policy
    return _post(arguments, lambda f: drafts.refund(f.book, f.book.policy_numbered(number)))


def _file(arguments: Namespace) -> Outcome:
    owing = error("subsidy-unpaid", "A subsidy is filed once the farmer's share has been paid.")
    return _post(
        arguments,
        lambda file: drafts.filing(file.book),
        lambda book: _waiting(book, lambda b: b.waits or (owing if b.owes_premium else None)),
    )


def _pay(arguments: Namespace) -> Outcome:
    def cautions(book: Book) -> list[Message]:
        accounts = payment_messages(book.accounts(Job()).settlement)
        waiting = _waiting(book, lambda balance: balance.claim_waits)
        return [*waiting, *(message for message in accounts if message.code != UNPAID)]

    return _post(arguments, lambda file: drafts.payment(file.book), cautions)


def _return(arguments: Namespace) -> Outcome:
    amount, number = _amount(arguments), arguments.policy
    return _post(
        arguments, lambda f: drafts.claim_return(f.book, f.book.policy_numbered(number), amount)
    )


def _void(arguments: Namespace) -> Outcome:
    number = document_in(arguments.document)
    return _post(arguments, lambda file: drafts.void(file.book, file.posting(number)))


def _plots_named(book: Book, number: str, lot: str | None) -> list[int]:
    plots = book.policies[book.policy_numbered(number)]
    named = [
        key for key in plots if lot is None or {*lots_of(lot)} == {*lots_of(book.entry(key).lot)}
    ]
    in_force = [key for key in named if not book.entry(key).state] or named
    if lot is not None and len(in_force) != 1:
        raise Refusal(
            error(
                "unknown-plot",
                "--lot must fit exactly one plot of policy {number}. It has {plots}.",
                number=number,
                plots=[f"{e.section} {e.lot}" for e in map(book.entry, plots)],
            )
        )
    return in_force


def _end(arguments: Namespace) -> Outcome:
    told: list[Message] = []
    stamp, dates = stamp_in(arguments), take_dates(arguments, *DATE_KEYS)
    with writing(arguments, told) as file:
        book = file.book.with_facts(replace(file.book.season, **dates))[0] if dates else file.book
        plots = _plots_named(book, arguments.policy, arguments.lot)
        book = file.change(facts.with_ending(book, plots, arguments.reason, stamp.date), stamp)
    balances = [book.balance(book.entry(plots[0]).policy)]
    return Outcome(
        told,
        lambda: {"balances": book_records.balance_records(balances)},
        lambda: [book_records.balances_section(balances)],
    )


def _log(arguments: Namespace) -> Outcome:
    file = SeasonFile.open(arguments.file, write=False, quick=True)
    rows = file.log()
    return Outcome(
        file.messages,
        lambda: {"rows": book_records.log_records(rows)},
        lambda: [book_records.log_section(rows)],
    )


def _restore(arguments: Namespace) -> Outcome:
    path, found = arguments.file, backups.backups_of(arguments.file)
    if arguments.backup is None:
        told, rows = [] if found else [backups.no_backups_message()], []
        for backup in found:
            try:
                lost = [str(head.number) for head in restoring.lost_postings(path, backup.path)]
                rows.append((str(backup.path), lost))
            except Refusal as refusal:
                told += [replace(message, level="warning") for message in refusal.messages]
        data = {"rows": [{"backup": name, "lost": lost} for name, lost in rows]}
        return Outcome(told, lambda: data, lambda: [book_records.backups_section(rows)])
    named = (each.path for each in found if each.path.name == arguments.backup.name)
    backup_path = arguments.backup if arguments.backup.exists() else next(named, arguments.backup)
    try:
        heads = restoring.restore(path, backup_path, stamp_in(arguments), arguments.take_over)
    except Held as held:
        raise Refusal(held_message(path, held)) from None
    told = [info("season-restored", "{file} was restored from its backup.", file=path.name)]
    told += [restoring.lost_message(heads)] * bool(heads)
    return Outcome(told, lambda: {"lost": [str(head.number) for head in heads]})
