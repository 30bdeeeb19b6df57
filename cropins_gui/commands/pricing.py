"""`inspect`, `price` and `backtest`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from cropins_gui.commands.common import (
    Outcome,
    Subcommands,
    check_target,
    given_settings,
    load_study,
)
from cropins_gui.files import saved_message, write_atomically
from cropins_gui.i18n import tr
from cropins_gui.importing.study.missing_data import unused_corrections
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error
from cropins_gui.pricing.methods import BACKTEST_NAMES, NAMES, titles
from cropins_gui.pricing.typhoon.cover import STORM_METHODS
from cropins_gui.reporting.model import Section
from cropins_gui.reporting.study import json_records
from cropins_gui.storage.study.opening import earlier_study, open_to_inspect
from cropins_gui.storage.study.workbook_format import saved_bytes
from cropins_gui.study import Results, Study, compute, read, with_backtest


def add_commands(subcommands: Subcommands, common: ArgumentParser) -> None:
    """Add the commands that read or price a study."""
    parser = subcommands.add_parser("inspect", parents=[common], help=tr("show what was read"))
    parser.set_defaults(run=_inspect)
    parser = subcommands.add_parser("price", parents=[common], help=tr("compute premium tables"))
    parser.add_argument("--method", action="append", choices=[*NAMES, *STORM_METHODS])
    parser.add_argument("--out", type=Path, metavar="X.xlsx", help=tr("write the workbook"))
    parser.add_argument(
        "--earlier",
        type=Path,
        metavar="FILE",
        help=tr("compare with an earlier study or an announced table"),
    )
    parser.set_defaults(run=_price)
    parser = subcommands.add_parser(
        "backtest", parents=[common], help=tr("test the methods on years that they did not see")
    )
    parser.add_argument("--method", action="append", choices=NAMES)
    parser.set_defaults(run=_backtest)


def _load(arguments: Namespace) -> tuple[Study, tuple[Message, ...]]:
    study, messages = load_study(arguments)
    _require_input(study)
    return study, messages


def _require_input(study: Study) -> None:
    if not study.grids and not study.settings.overrides:
        raise Refusal(error("no-input", "Name at least one file of yields and prices."))


def _inspect(arguments: Namespace) -> Outcome:
    from cropins_gui.reporting.study import data  # `price` starts sooner without it.

    job = Job()
    opened, of_season = open_to_inspect(arguments.files, given_settings(arguments), job)
    if not of_season:
        _require_input(opened.study)
    results = read(opened.study, job)
    imported = results.imported
    tables = [*(each.table for each in imported.tables), *of_season]
    has_season = any(table.grid not in opened.study.grids for table in of_season)
    return Outcome(
        (
            *opened.messages,
            *results.messages,
            *unused_corrections(imported.reading.corrections, tables),
        ),
        lambda: data.inspect_records(imported, of_season),
        lambda: data.inspect_sections(imported, of_season),
        refused=not (has_season or any(table.count for table in imported.tables)),
    )


def _price(arguments: Namespace) -> Outcome:
    study, messages = _load(arguments)
    if arguments.method:
        study = replace(study, methods=tuple(dict.fromkeys(arguments.method)))
    if arguments.out:
        check_target(arguments.out, [*arguments.files, *filter(None, [arguments.earlier])])
    job = Job()
    if arguments.earlier:
        from cropins_gui.storage.study.earlier_premiums import (
            read_earlier,  # It loads the counter's readers.
        )

        study = replace(study, earlier=read_earlier(arguments.earlier, job, study.programme))
    results = compute(study, job)
    tables = [each.table for each in results.imported.tables]
    messages += (*results.messages, *unused_corrections(study.reading.corrections, tables))
    if not (results.methods or (results.typhoon and results.typhoon.has_figures)):
        # Weather alone has pages in the window, but here it is why there is no rate.
        messages = tuple(
            replace(own, level="error") if own.code == "weather-alone" else own for own in messages
        )
        return Outcome(messages, refused=True)
    if arguments.out:
        try:
            write_atomically(arguments.out, saved_bytes(results, job, earlier_study(arguments.out)))
        except Refusal as refusal:
            return Outcome((*messages, *refusal.messages), refused=True)
        messages += (saved_message(arguments.out),)
    return Outcome(messages, lambda: json_records.price(results), lambda: _brief(results))


def _brief(results: Results) -> Sequence[Section]:
    # It loads every section, and JSON needs none.
    from cropins_gui.reporting.study import workbook_contents

    return workbook_contents.brief(results)


def _backtest(arguments: Namespace) -> Outcome:
    from cropins_gui.reporting.study import backtest  # `price` starts sooner without it.

    study, messages = _load(arguments)
    job = Job()
    results = read(replace(study, backtest=True), job)
    # A saved study's methods are those that it prices with, and are no choice for the back-test.
    named = any("methods" in given for given in given_settings(arguments))
    names = arguments.method or (study.methods if named else BACKTEST_NAMES)
    results = with_backtest(results, job, tuple(names))
    messages += results.messages
    tested = results.backtest
    if tested is None:
        return Outcome(messages, refused=True)
    return Outcome(
        messages,
        lambda: backtest.answer(tested, names),
        lambda: [backtest.section(tested, titles())],
    )
