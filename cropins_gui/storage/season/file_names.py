"""Where a new season's file goes and what it is called, so that the clerk need not be asked."""

import re
from datetime import datetime
from itertools import count
from pathlib import Path

from cropins_gui.files import is_among, not_saved
from cropins_gui.messages import Message, Refusal, error
from cropins_gui.paths import user_folder
from cropins_gui.policies.renewal import file_name
from cropins_gui.policies.season import Season
from cropins_gui.storage.season.season_file import SUFFIX
from cropins_gui.storage.season.workbook_format import is_roster_file


def practice_folder() -> Path:
    """Return a new folder for one practice season, apart from the association's books."""
    return user_folder() / "practice" / f"{datetime.now():%Y-%m-%d %H.%M.%S.%f}"


def is_practice(path: Path) -> bool:
    """Tell whether a season's file is in one of the folders for practice."""
    return path.is_relative_to(user_folder() / "practice")


def free_path(folder: Path, season: Season) -> Path:
    """Return a path that names the season and that no file has. The folder is made if need be."""
    stem = file_name(season)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        names = (stem if number == 1 else f"{stem} ({number})" for number in count(1))
        return next(path for name in names if not (path := folder / (name + SUFFIX)).exists())
    except OSError as problem:
        raise Refusal(not_saved(folder / (stem + SUFFIX), problem)) from problem


def better_path(path: Path, before: Season, after: Season) -> Path | None:
    """Return the file's new path, if it was named after facts that have now changed."""
    old = file_name(before)
    if old != file_name(after) and re.fullmatch(rf"{re.escape(old)}( \(\d+\))?", path.stem):
        return free_path(path.parent, after)
    return None


def target_is_season(target: Path, own: Path | None) -> Message | None:
    """Refuse to write a list over a season, which an earlier release kept as a workbook."""
    if not (is_among(target, [own] if own else []) or is_roster_file(target)):
        return None
    return error(
        "target-is-season",
        "{file} is a saved season, and is not replaced. Choose another name.",
        file=target.name,
    )
