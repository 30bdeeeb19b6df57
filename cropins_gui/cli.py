"""The `cropins` command. It imports Qt only to open the window."""

import atexit
import gc
import json
import os
import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import NoReturn, get_args

from cropins_gui import __version__
from cropins_gui.commands.common import Outcome
from cropins_gui.console import prepare_streams
from cropins_gui.i18n import Calendar, Language, display, tr
from cropins_gui.log import log_exception
from cropins_gui.messages import LEVEL_TITLES, Refusal, error, unexpected

COMMANDS = ("inspect", "price", "backtest", "quote", "settle", "season", "template", "self-test")


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise Refusal(
            error(
                "bad-usage",
                "The command was not understood ({cause}). See: {command} --help",
                cause=message,
                command=self.prog,
            )
        )


def main(argv: list[str] | None = None) -> int:
    """Run a command or the window. Return 0, 2 for a refusal, or 1 for an unexpected error."""
    # The arrays are small: more threads only spin, and their pool slows the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    words = sys.argv[1:] if argv is None else argv
    as_json = "--json" in words
    prepare_streams(as_json)
    try:
        early, rest = _display_options().parse_known_args(words)
        display.language, display.calendar = early.lang or "zh-TW", early.calendar
        if not any(word in COMMANDS or word.startswith("-") for word in rest):
            from cropins_gui.ui.app import run_window

            return run_window([Path(word) for word in rest], early.lang)
        if argv is None and "self-test" not in rest:
            _seldom_collect()
        arguments = _parser(rest).parse_args(rest)
        if arguments.command == "self-test":
            from cropins_gui.ui.self_test import run_self_test

            return run_self_test(arguments.report, arguments.screenshots, early.lang)
        return _print(arguments.run(arguments), as_json)
    except Refusal as refusal:
        return _print(Outcome(refusal.messages, refused=True), as_json)
    except BrokenPipeError:  # The reader, such as `more`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
    except Exception as problem:
        log_exception(problem)
        _print(Outcome([unexpected(problem)], refused=True), as_json)
        return 1


def _seldom_collect() -> None:
    """A command keeps what it makes. Looking through it for garbage would take a fifth longer."""
    gc.set_threshold(2_000_000)
    atexit.register(gc.freeze)


def _display_options() -> ArgumentParser:
    parser = _Parser(prog="cropins", add_help=False, allow_abbrev=False)
    parser.add_argument("--lang", choices=get_args(Language))
    parser.add_argument("--calendar", choices=get_args(Calendar), default="western")
    return parser


def _parser(words: list[str]) -> ArgumentParser:
    common = _Parser(add_help=False, parents=[_display_options()])
    common.add_argument("files", nargs="*", type=Path, metavar="FILE", help=tr("a file or folder"))
    common.add_argument("--json", action="store_true", help=tr("print one JSON object"))
    common.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help=tr("change one setting")
    )
    common.add_argument("--settings", type=Path, metavar="FILE.toml", help=tr("a settings file"))
    parser = _Parser(
        prog="cropins",
        parents=[_display_options()],
        description=tr("Crop insurance pricing. With no command, the window opens."),
    )
    parser.add_argument("--version", action="version", version=f"cropins {__version__}")
    subcommands = parser.add_subparsers(dest="command", required=True)
    # A command starts sooner without the modules of the others.
    if words[0] not in ("season", "quote", "settle"):
        from cropins_gui.commands import pricing

        pricing.add_commands(subcommands, common)
    if words[0] not in ("inspect", "price", "backtest", "season"):
        from cropins_gui.commands import quote_and_settle, template

        quote_and_settle.add_commands(subcommands, common)
        template.add_commands(subcommands)
    if words[0] == "season" or words[0] not in COMMANDS:
        from cropins_gui.commands import season

        action = season.add_actions(subcommands, _display_options())
        if not set(words[1:2]) & set(season.ACTIONS):
            from cropins_gui.commands import season_facts

            season_facts.add_actions(action)
    test = subcommands.add_parser("self-test", help=tr("check this installation"))
    test.add_argument("--report", type=Path, metavar="FILE")
    test.add_argument("--screenshots", type=Path, metavar="FOLDER")
    return parser


def _option(setting: str) -> str:
    return "--note …" if setting == "note" else f"--set {setting}=…"


def _print(outcome: Outcome, as_json: bool) -> int:
    if as_json:
        messages = [message.record() for message in outcome.messages]
        print(
            json.dumps(
                {**outcome.data(), "messages": messages}, ensure_ascii=False, allow_nan=False
            )
        )
    else:
        from cropins_gui.reporting.writers.terminal import as_text

        print(as_text(outcome.sections()), end="", flush=True)
        for message in outcome.messages:
            hint = f" ({_option(message.setting)})" if message.setting else ""
            title = LEVEL_TITLES[message.level]
            print(f"{title} [{message.code}] {message.text}{hint}", file=sys.stderr)
    return 2 if outcome.refused else 0
