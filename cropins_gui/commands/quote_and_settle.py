"""`cropins quote` and `cropins settle`."""

import datetime
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache
from pathlib import Path

from cropins_gui.commands.common import Outcome, Subcommands, check_target
from cropins_gui.commands.season import document_in
from cropins_gui.commands.season_options import (
    corrections_in,
    is_trial,
    on_given_terms,
    study_in,
    typed_outcome,
    with_command_options,
    year_in,
)
from cropins_gui.files import write_atomically
from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, warning
from cropins_gui.policies.accounts import Accounts, compute_accounts, season_messages
from cropins_gui.policies.cover import WHOLE_COVER
from cropins_gui.policies.earlier_totals import earlier_totals
from cropins_gui.policies.enrolment import missing_rates
from cropins_gui.policies.offers import Terms
from cropins_gui.policies.questions import other_roster_year
from cropins_gui.policies.quote import Request, make_quote
from cropins_gui.policies.rice_correction import rice_correction
from cropins_gui.policies.season import Season
from cropins_gui.policies.typed_values import read_area, read_conditions, read_share
from cropins_gui.pricing.history import History
from cropins_gui.pricing.methods import NAMES
from cropins_gui.reporting.model import Section
from cropins_gui.reporting.season import book_records, json_records, papers
from cropins_gui.reporting.season import quote as quote_report
from cropins_gui.reporting.season.rates import computed_in
from cropins_gui.storage.season import sources
from cropins_gui.storage.season.migration import migrated_copy, superseded_message
from cropins_gui.storage.season.season_file import SeasonFile, is_season_file, read_facts
from cropins_gui.storage.season.workbook_format import is_roster_file, read_season
from cropins_gui.study import compute_rates

_OTHER_FACTS = (
    *("files", "rates", "method", "outcome", "relief", "crop_yield", "price", "year"),
    *("association", "set", "settings", "current_rates"),
)


def add_commands(subcommands: Subcommands, common: ArgumentParser) -> None:
    """Add `quote` and `settle`."""
    parser = subcommands.add_parser("quote", parents=[common], help=tr("Quote one farmer"))
    parser.add_argument("--region", "--township", required=True, help=tr("Township"))
    parser.add_argument(
        "--area", required=True, help=tr("Hectares, or write the unit: 3 fen, 1.2 jia.")
    )
    parser.add_argument("--condition", action="append", default=[], help=tr("Subsidy conditions"))
    parser.add_argument("--other-area", metavar="AREA", help=tr("Other insured land"))
    parser.add_argument("--share", help=tr("Insured share"))
    parser.add_argument("--variety", default="", help=tr("Type or variety"))
    parser.add_argument("--farmer", default="", metavar="NAME", help=tr("Farmer's name"))
    _add_shared(parser)
    parser.set_defaults(run=run_quote)

    parser = subcommands.add_parser(
        "settle", parents=[common], help=tr("Check a roster, list its subsidies and settle it")
    )
    parser.add_argument("--roster", type=Path, metavar="FILE", help=tr("Roster"))
    parser.add_argument(
        "--outcome", type=Path, metavar="FILE", help=tr("Each township's yield and price")
    )
    parser.add_argument(
        "--current-rates",
        action="store_true",
        help=tr("Use the rates given here, not those saved with the roster"),
    )
    parser.add_argument("--relief", type=Path, metavar="FILE", help=tr("Cash relief"))
    parser.add_argument(
        "--list",
        action="append",
        choices=list(papers.PAPERS),
        default=[],
        help=tr("Make only this list; may be repeated"),
    )
    parser.add_argument("--document", help=tr("Give a season's document again, as it was issued"))
    parser.add_argument("--full-ids", action="store_true", help=tr("Show ID numbers in full"))
    _add_shared(parser)
    parser.set_defaults(run=run_settle)


def _add_shared(parser: ArgumentParser) -> None:
    parser.add_argument("--rates", type=Path, metavar="FILE", help=tr("Announced rates"))
    parser.add_argument("--method", choices=NAMES, help=tr("Use this method's trial rates instead"))
    parser.add_argument("--yield", dest="crop_yield", metavar="KG/HA", help=tr("Area yield"))
    parser.add_argument("--price", metavar="NT$/KG", help=tr("Price"))
    parser.add_argument("--year", help=tr("Policy year"))
    parser.add_argument("--association", help=tr("Association"))
    parser.add_argument("--out", type=Path, metavar="X.xlsx", help=tr("Write a workbook"))


def _other_area(text: str | None) -> Decimal:
    """Unlike the area that is quoted, it may be nothing, in any unit."""
    digits = [character for character in text or "0" if character.isdigit()]
    return read_area(text or "") if not digits or any(map(int, digits)) else Decimal(0)


def _write(arguments: Namespace, sections: Sequence[Section], banner: str, *read: Path) -> None:
    from cropins_gui.reporting.writers.workbook import workbook_bytes

    inputs = [*arguments.files, arguments.rates, arguments.settings, *read]
    check_target(arguments.out, [path for path in inputs if path])
    write_atomically(arguments.out, workbook_bytes(sections, banner))


def _offered(
    arguments: Namespace, today: datetime.date
) -> tuple[Season, Terms | None, History | None, list[Message]]:
    """The season to quote from, with the trial rates and the history that lend it odds."""
    files = arguments.files
    books = any(map(is_season_file, files))
    alone = len(files) == 1 and not (arguments.rates or arguments.method)
    if books and not alone:
        raise Refusal(
            error("saved-rates", "A saved season is quoted on its own programme and year.")
        )
    if books or (alone and is_roster_file(files[0])):
        season = read_facts(files[0]) if books else read_season(files[0], Job())[0]
        if not season.terms.offers:
            raise Refusal(missing_rates())
        if arguments.set or arguments.settings or year_in(arguments) not in (None, season.year):
            raise Refusal(
                error("saved-rates", "A saved season is quoted on its own programme and year.")
            )
        association = arguments.association or season.association
        return replace(season, association=association, outcomes=()), None, None, []
    study, messages = study_in(arguments)
    season = Season(arguments.association or "", year=year_in(arguments) or study.policy_year)
    season, notes = on_given_terms(season, arguments, study, today)
    method = arguments.method or sources.trial_method(study)
    if not season.programme.needs_price:
        study = replace(study, contract=season.terms.programme.contract)
    results = compute_rates(replace(study, methods=(method,), policy_year=season.year), Job())
    computed = computed_in(results, method)
    if is_trial(arguments, study):
        region = computed.region_named(arguments.region) if computed else ""
        season, notes = sources.with_trial_rates(season, results, method, today, region)
    else:
        notes += sources.study_messages(results)
    return season, computed, results.history, [*messages, *notes]


def run_quote(arguments: Namespace) -> Outcome:
    """Quote one farmer at every level."""
    today = datetime.date.today()
    season, computed, history, messages = _offered(arguments, today)
    request = Request(
        arguments.region,
        read_area(arguments.area),
        read_conditions(",".join(arguments.condition), season.programme),
        _other_area(arguments.other_area),
        typed_outcome(arguments, season.programme),
        read_share(arguments.share) if arguments.share else WHOLE_COVER,
        variety=arguments.variety,
    )
    quote = make_quote(season.terms, request, computed, history)
    told = [*quote.messages, *season_messages(season, claims=False)]
    sections = [papers.quote_page(quote, season, today, arguments.farmer)]
    if arguments.out:
        _write(arguments, sections, "")
    return Outcome(
        _once([*messages, *told]),
        lambda: {**json_records.season_record(season), **quote_report.records(quote)},
        lambda: sections,
    )


def run_settle(arguments: Namespace) -> Outcome:
    """Price and settle a roster or a season. It never writes to a season."""
    today, path, year = datetime.date.today(), _take_roster(arguments), year_in(arguments)
    if is_season_file(path):
        return _settle_books(arguments, path, today)
    if arguments.document:
        raise Refusal(error("bad-usage", "--document takes a season's .cropins file."))
    season, messages = read_season(path, Job(), corrections_in(arguments))
    if is_roster_file(path):
        messages += [superseded_message(path, made) for made in filter(None, [migrated_copy(path)])]
    titled = None if is_roster_file(path) else season.year
    season = replace(season, year=None) if titled else season
    study, opening = study_in(arguments)
    messages += opening
    try:
        season = with_command_options(season, arguments, study, year, today, messages)
    except Refusal as refusal:
        raise Refusal(*(m for m in messages if m.level != "info"), *refusal.messages) from None
    # Last year's roster may start this year's, but no season ends before its roster is made.
    known = season.year or season.rates_source.year or 0
    if titled and not (year or study.policy_year) and titled > known:
        season = replace(season, year=titled)
    messages += [*other_roster_year(season, titled), *_old_rule(season)]
    accounts = compute_accounts(season, Job())
    if is_roster_file(path):
        messages += earlier_totals(accounts, Job())
    # What was amiss in the files bears on the lists too, and a list may be read without the screen.
    read_with = tuple(message for message in _once(messages) if message.level != "info")
    messages += [*accounts.messages, *_row_messages(accounts)]
    enrolment = replace(accounts.enrolment, messages=(*read_with, *accounts.enrolment.messages))
    accounts = replace(accounts, enrolment=enrolment, messages=(*read_with, *accounts.messages))

    @cache
    def sections() -> list[Section]:
        return papers.all_lists(accounts, today, arguments.list, full_ids=arguments.full_ids)

    if not accounts.enrolment.policies:
        messages.append(error("no-policies", "The roster has no row that can be counted."))
    elif arguments.out:
        read = path, arguments.outcome, arguments.relief
        _write(arguments, sections(), papers.personal_banner(), *read)
    return Outcome(
        _once(messages),
        lambda: json_records.records(accounts),
        sections,
        refused=not accounts.enrolment.policies,
    )


def _old_rule(season: Season) -> list[Message]:
    correction = rice_correction(season, Job())
    return [correction.message] if correction else []


def _settle_books(arguments: Namespace, path: Path, today: datetime.date) -> Outcome:
    """Report what a season's file holds. Figures from elsewhere would not be its books."""
    if any(getattr(arguments, name) for name in _OTHER_FACTS):
        raise Refusal(
            error(
                "season-not-amended",
                "A season's file is settled on its own facts. Bring in others with: cropins "
                "season import",
            )
        )
    file = SeasonFile.open(path, write=False, quick=bool(arguments.document))
    if arguments.document:
        return _reprint(arguments, file)
    book = file.book
    accounts = book.accounts(Job())

    @cache
    def lists() -> list[Section]:
        own = papers.all_lists(accounts, today, arguments.list, book, arguments.full_ids)
        return own if arguments.list else [*own, book_records.balances_section(book.balances())]

    if arguments.out:
        _write(arguments, lists(), papers.personal_banner(), path)
    told = [*file.messages, *_old_rule(book.season), *accounts.messages, *_row_messages(accounts)]
    return Outcome(_once(told), lambda: json_records.book_record(book, accounts), lists)


def _reprint(arguments: Namespace, file: SeasonFile) -> Outcome:
    number = document_in(arguments.document)
    posting, void = file.posting(number), file.book.is_void(number)

    @cache
    def sections() -> list[Section]:
        if posting.kind == "payment" and "notices" in arguments.list:
            return papers.notice_sections(posting, reprint=True, void=void)
        return papers.posting_sections(posting, True, arguments.full_ids, void)

    if arguments.out:
        _write(arguments, sections(), papers.personal_banner(), file.path)
    return Outcome(
        file.messages, lambda: book_records.posting_record(posting) | {"void": void}, sections
    )


def _once(messages: Sequence[Message]) -> list[Message]:
    return list(dict.fromkeys(messages))


def _take_roster(arguments: Namespace) -> Path:
    """`--roster`, or else a saved roster among the files, or else the first file."""
    if arguments.roster:
        return Path(arguments.roster)
    if not arguments.files:
        raise Refusal(error("no-roster", "Name the roster file: cropins settle ROSTER."))
    saved = (file for file in arguments.files if is_season_file(file) or is_roster_file(file))
    path: Path = next(saved, arguments.files[0])
    arguments.roster, arguments.files = path, [file for file in arguments.files if file != path]
    return path


def _row_messages(accounts: Accounts) -> list[Message]:
    enrolment = accounts.enrolment
    return [
        warning(
            problem.message.code,
            "Roster row {row} ({origin}): {problem}",
            row=row,
            origin=enrolment.entries[row - 1].origin or enrolment.entries[row - 1].number,
            problem=problem.message.text,
        )
        for row, problems in enrolment.problems.items()
        for problem in problems
    ]
