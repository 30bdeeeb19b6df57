"""What the subcommands share. The window starts through here too, so numpy is imported late."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from cropins_gui.files import is_among, with_contents
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error

if TYPE_CHECKING:
    from cropins_gui.reporting.model import Section
    from cropins_gui.study import Study

_OTHER_FORMATS = (
    ".pdf",
    ".csv",
    ".txt",
    ".json",
    ".xml",
    ".html",
    ".xls",
    ".xlsm",
    ".ods",
    ".docx",
    ".cropins",
)


class Subcommands(Protocol):
    """What `add_subparsers` returns, whose own class is private."""

    def add_parser(self, name: str, **options: Any) -> ArgumentParser: ...


@dataclass(frozen=True)
class Outcome:
    """What a command found: `data` is printed with `--json`, and `sections` without."""

    messages: Sequence[Message]
    data: Callable[[], Mapping[str, object]] = dict
    sections: Callable[[], Sequence[Section]] = list
    refused: bool = False


def load_study(arguments: Namespace, **defaults: Any) -> tuple[Study, tuple[Message, ...]]:
    """Load the study in `FILE...`, amended by `--settings` and then by `--set`.

    `defaults` are the command's own, where no saved study is given.
    """
    from cropins_gui.setting_keys import with_settings
    from cropins_gui.storage.study.opening import open_files
    from cropins_gui.study import Study

    settings, pairs = given_settings(arguments)
    opened = open_files(arguments.files, Study(**defaults), Job())
    return with_settings(with_settings(opened.study, settings), pairs), opened.messages


def given_settings(arguments: Namespace) -> tuple[dict[str, Any], dict[str, str]]:
    """Read the settings of `--settings`, and those of `--set`."""
    from cropins_gui.setting_keys import read_settings

    settings = read_settings(arguments.settings) if arguments.settings else {}
    pairs = {}
    for pair in arguments.set:
        key, equals, value = pair.partition("=")
        if not equals:
            raise Refusal(
                error("bad-setting", "--set takes KEY=VALUE, but got “{pair}”.", pair=pair)
            )
        pairs[key.strip()] = value
    return settings, pairs


def check_target(path: Path, sources: Sequence[Path]) -> None:
    """Refuse an `--out` that is no workbook, or is a file that the command reads, or a season."""
    if is_among(path, with_contents(sources)):
        raise Refusal(
            error(
                "target-is-source",
                "{file} is one of the input files and is not replaced. Give --out another name.",
                file=path.name,
            )
        )
    if path.is_file():
        from cropins_gui.storage.season.file_names import target_is_season

        if season := target_is_season(path, None):
            raise Refusal(season)
    if path.suffix.lower() in _OTHER_FORMATS:
        raise Refusal(
            error("bad-usage", "The workbook's name must end in .xlsx: {file}", file=path.name)
        )
