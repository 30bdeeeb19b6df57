"""From what the user opened to a study: data files, a saved study or a built-in example."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING

from cropins_gui.importing.season.roster_columns import holds_roster
from cropins_gui.importing.study.read_tables import read_tables
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, info, warning
from cropins_gui.paths import resource
from cropins_gui.setting_keys import read_settings, with_settings
from cropins_gui.sheets.formats.as_displayed import STUDY_SHEET
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.reader import read_files, sheet_names
from cropins_gui.sheets.table import Table
from cropins_gui.storage.cell_ownership import ROSTER_SHEET
from cropins_gui.storage.study.workbook_format import is_saved_study, reopen
from cropins_gui.study import Study

if TYPE_CHECKING:
    from cropins_gui.storage.file_purpose import Purpose


@dataclass(frozen=True)
class Opened:
    """A study, with what there is to say about the files that were opened for it."""

    study: Study
    messages: tuple[Message, ...] = ()
    saved: bool = False
    """Whether it came from a saved study, and so owes nothing to the study that was given."""


def open_files(paths: Sequence[Path], study: Study, job: Job) -> Opened:
    """Add data files to `study`, or open a saved study in its place. Refuses if none is read."""
    return _opened(paths, *_read(paths, study, job), study, job)


def open_or_sort(
    paths: Sequence[Path], study: Study, job: Job, expects_history: bool
) -> "Opened | Purpose":
    """Open files as `open_files` does, but name the job of files that belong to a season."""
    # They load all of the counter, which a command that prices has no use for.
    from cropins_gui.storage.file_purpose import purpose_of
    from cropins_gui.storage.season.workbook_format import is_roster_file

    if any(map(is_roster_file, paths)):
        return "enrol"
    grids, told = _read(paths, study, job)
    purpose = purpose_of(grids, job.part(0.9, 0.9), expects_history)
    return _opened(paths, grids, told, study, job) if purpose == "price" else purpose


def open_to_inspect(
    paths: Sequence[Path], settings: Sequence[Mapping[str, object]], job: Job
) -> tuple[Opened, list[Table]]:
    """Open files as a study, but set apart the tables that belong to a season."""
    from cropins_gui.importing.season.kinds import season_tables

    grids, told = _read(paths, Study(), job)
    reading = reduce(with_settings, settings, Study()).reading
    saved = {grid.file for grid in grids if is_saved_study(grid)}
    others = [grid for grid in grids if grid.file not in saved]
    used = {each.table.grid for each in read_tables(others, reading, job) if each.count}
    unused = [grid for grid in others if grid not in used or holds_roster(grid)]
    tables = season_tables(unused, reading.corrections)
    # One year's results may as well be yields that lack their year, which the study then says.
    apart = {table.grid for table in tables if table.vocabulary.name != "results"}
    rest = [grid for grid in grids if grid not in apart]
    opened = _opened(paths if rest or not apart else (), rest, told, Study(), job)
    return replace(opened, study=reduce(with_settings, settings, opened.study)), tables


def _read(
    paths: Sequence[Path], study: Study, job: Job
) -> tuple[Sequence[Grid], Sequence[Message]]:
    return read_files(paths, job.part(0, 0.9), {grid.file for grid in study.grids})


def _opened(
    paths: Sequence[Path], grids: Sequence[Grid], told: Sequence[Message], study: Study, job: Job
) -> Opened:
    messages = list(told)
    grids = _without_rosters(grids, messages)
    saved = [grid.file for grid in grids if is_saved_study(grid)]
    data = tuple(grid for grid in grids if grid.file not in saved)
    # An export that lies in a folder of data must not take the place of that data.
    if saved and data and not any(path.is_file() and path.name in saved[0] for path in paths):
        messages.append(
            info("study-skipped", "Saved studies in a folder are not read: {files}.", files=saved)
        )
    elif len(saved) > 1:
        raise Refusal(
            error("several-studies", "Open one saved study at a time: {files}.", files=saved)
        )
    elif saved:
        own = [grid for grid in grids if grid.file in saved]
        study, notes = reopen(own, _bytes_of(saved[0], paths), job.part(0.9, 1))
        return Opened(with_grids(study, data), (*messages, *notes), saved=True)
    if paths and not data:
        raise Refusal(*messages)
    return Opened(with_grids(study, data), tuple(messages))


def _bytes_of(name: str, paths: Sequence[Path]) -> bytes:
    """Of the saved study that was read under this name, which may lie in a folder."""
    files = (file for path in paths for file in (path.rglob("*") if path.is_dir() else [path]))
    found = (file for file in files if file.name in name and STUDY_SHEET in sheet_names(file))
    return next(map(Path.read_bytes, found), b"")


def earlier_study(path: Path) -> bytes | None:
    """Read the saved study at `path`, if there is one, so that a new one can keep its notes."""
    with suppress(OSError):
        if STUDY_SHEET in sheet_names(path) and read_files([path], Job())[0]:
            return path.read_bytes()
    return None


def _without_rosters(grids: Sequence[Grid], messages: list[Message]) -> tuple[Grid, ...]:
    saved = {grid.file for grid in grids if grid.sheet == ROSTER_SHEET}
    rosters = [grid for grid in grids if grid.file in saved or holds_roster(grid)]
    if rosters:
        messages.append(
            warning(
                "roster-not-data",
                "{files}: a roster holds personal data and is kept out of the study. Open it by "
                "itself to take applications.",
                files=list(dict.fromkeys(grid.file for grid in rosters)),
            )
        )
    return tuple(grid for grid in grids if grid not in rosters)


def with_grids(study: Study, grids: Sequence[Grid]) -> Study:
    """Add sheets to a study."""
    return replace(study, grids=(*study.grids, *grids))


def open_example(name: str, study: Study, job: Job) -> Opened:
    """Open `resources/examples/NAME.csv` or the folder `NAME`, with the settings in `NAME.toml`."""
    data, settings = (resource("examples", name + suffix) for suffix in (".csv", ".toml"))
    found = [path for path in (data, resource("examples", name)) if path.exists()]
    opened = open_files(found, study, job)
    keys: Mapping[str, object] = read_settings(settings) if settings.exists() else {}
    return replace(opened, study=with_settings(opened.study, keys))
