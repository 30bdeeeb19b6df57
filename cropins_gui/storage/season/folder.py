"""The seasons in one folder, which together are the association's books. They are only read."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from cropins_gui.files import is_among
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, warning
from cropins_gui.policies.ledger.overview import Overview
from cropins_gui.policies.neighbours import Neighbour
from cropins_gui.policies.season import Season
from cropins_gui.sheets.crops import same_crop
from cropins_gui.storage.season.neighbours import read_overview
from cropins_gui.storage.season.season_file import SUFFIX, read_facts

_YEARS_BACK = 2
_MOST_NEIGHBOURS = 12
_MOST_PLOTS = 150_000
"""The neighbours stay in memory, so no more are read once they hold so many plots."""


@dataclass(frozen=True)
class Folder:
    """A folder's seasons, the latest first, and the files in it that could not be read."""

    seasons: dict[Path, Overview]
    unread: list[Path]

    @property
    def messages(self) -> list[Message]:
        """Name the files that are left out."""
        if not self.unread:
            return []
        return [
            warning(
                "season-unread",
                "{files} in the folder of seasons could not be read, and are left out. Open one "
                "to see why.",
                files=[path.name for path in self.unread],
            )
        ]


def read_folder(folder: Path, job: Job) -> Folder:
    """Read the totals of every season in a folder. A folder that is not there has none."""
    paths: list[Path] = []
    with suppress(OSError):
        paths = sorted(folder.glob(f"*{SUFFIX}"))
    found, unread = {}, []
    for number, path in enumerate(paths):
        job.step(number / len(paths))
        try:
            found[path] = read_overview(path)
        except Refusal:
            unread.append(path)
    latest = sorted(found, key=lambda p: (found[p].year or 0, found[p].crop_season), reverse=True)
    return Folder({path: found[path] for path in latest}, unread)


def find_season(folder: Path, season: Season, job: Job) -> Path | None:
    """Find the file in a folder that has this season's crop, year, crop season and programme."""
    wanted = season.crop, season.year, season.crop_season, season.programme.name
    for path, own in read_folder(folder, job).seasons.items():
        if (own.crop, own.year, own.crop_season, own.programme) == wanted:
            return path
    return None


def read_neighbours(path: Path, season: Season, job: Job) -> tuple[list[Neighbour], list[Message]]:
    """Read the recent seasons beside this one, the nearest of its crop first.

    A file is read again only once it has changed. Practice and real seasons never meet.
    """
    folder = read_folder(path.parent, job.part(0, 0.1))
    near = [
        other
        for other, overview in folder.seasons.items()
        if overview.synthetic == season.synthetic_roster
        and (overview.year or 0) >= (season.year or 0) - _YEARS_BACK
        and not is_among(other, [path])
    ]

    def distance(other: Path) -> tuple[bool, int]:
        overview = folder.seasons[other]
        years = abs((overview.year or 0) - (season.year or 0))
        return not same_crop(overview.crop, season.crop), years

    near.sort(key=distance)
    found: list[Neighbour] = []
    unread = list(folder.unread)
    for other in near[:_MOST_NEIGHBOURS]:
        if sum(len(neighbour.season.entries) for neighbour in found) >= _MOST_PLOTS:
            break
        try:
            state = other.stat()
            key, read = (other, state.st_mtime_ns, state.st_size), partial(_read, other, job)
            found.append(job.cache.one("neighbour", key, read, keep=_MOST_NEIGHBOURS))
        except (OSError, Refusal):
            unread.append(other)
    return found, Folder({}, [other for other in unread if other != path]).messages


def _read(path: Path, job: Job) -> Neighbour:
    return Neighbour(read_facts(path), job.part(0.1, 1))
