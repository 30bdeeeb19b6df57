"""`cropins template`: a blank table that imports as it is."""

from argparse import Namespace
from pathlib import Path

from cropins_gui.commands.common import Outcome, Subcommands, check_target, load_study
from cropins_gui.files import saved_message, write_atomically
from cropins_gui.i18n import tr
from cropins_gui.messages import Refusal, error
from cropins_gui.policies.season import Season, with_programme
from cropins_gui.reporting.season.table_columns import TEMPLATES, template
from cropins_gui.storage.season.sources import programme_of


def add_commands(subcommands: Subcommands) -> None:
    """Add `cropins template` to the command line."""
    parser = subcommands.add_parser("template", help=tr("write a blank template"))
    parser.add_argument("--out", type=Path, required=True, metavar="X.xlsx")
    kinds = parser.add_mutually_exclusive_group()
    kinds.add_argument("--storms", action="store_true", help=tr("for typhoon losses"))
    kinds.add_argument(
        "--table", choices=TEMPLATES, help=tr("a table of a season, with its programme's columns")
    )
    parser.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help=tr("change one setting")
    )
    parser.add_argument("--settings", type=Path, metavar="FILE.toml", help=tr("a settings file"))
    parser.set_defaults(run=_run, files=[])


def _run(arguments: Namespace) -> Outcome:
    check_target(arguments.out, [])
    if arguments.out.exists():
        raise Refusal(
            error(
                "target-exists",
                "{file} already exists and may hold your data. Give --out another name.",
                file=arguments.out.name,
            )
        )
    write_atomically(arguments.out, _blank(arguments))
    return Outcome([saved_message(arguments.out)])


def _blank(arguments: Namespace) -> bytes:
    from cropins_gui.reporting.study.workbook_contents import template_bytes
    from cropins_gui.reporting.writers.workbook import workbook_bytes

    study, _ = load_study(arguments)
    if not arguments.table:
        return template_bytes(arguments.storms)
    season = with_programme(Season(), programme_of(study, trial=False))
    return workbook_bytes([template(arguments.table, season)])
