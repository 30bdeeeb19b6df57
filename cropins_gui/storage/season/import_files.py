"""Files or a pasted range for a season: each goes to the table that its contents imply."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from cropins_gui.files import is_among
from cropins_gui.i18n import Text, tr
from cropins_gui.importing.season.common import read_grids
from cropins_gui.importing.season.rates import rates_for
from cropins_gui.importing.season.relief import relief_in
from cropins_gui.importing.season.results import results_in
from cropins_gui.importing.season.roster import roster_in
from cropins_gui.importing.season.roster_columns import ROSTER, is_roster
from cropins_gui.importing.study.options import Correction
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, info, warning
from cropins_gui.policies.editing import pasted_block
from cropins_gui.policies.programme import Programme, presets
from cropins_gui.policies.questions import other_roster_year, other_season
from cropins_gui.policies.relief import Relief
from cropins_gui.policies.season import Season, Source, edited_source, with_entries
from cropins_gui.policies.season_rows import Entry, Outcome, RateRow
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.reader import read_pasted
from cropins_gui.sheets.table import find_tables
from cropins_gui.storage.season.sources import Changed, import_rates, import_relief, import_results
from cropins_gui.storage.season.workbook_format import is_roster_file, read_season

Kind = Literal["roster", "rates", "results", "relief"]
# Under it, a table of rates need not give a level, or may give any preset's name for one.
_NAMES = tuple(name for preset in presets().values() for name in preset.variety_names)
_ONE_LEVEL = Season(programme=Programme(coverage=(0.8,), varieties=_NAMES))


@dataclass(frozen=True)
class Intake:
    saved: Season | None = None
    """A saved season, which takes the place of the open one."""
    roster: Season | None = None
    """Rows, with what their title says that they are for."""
    grids: Mapping[Kind, Sequence[Grid]] = field(default_factory=dict)
    """Rates, results and relief, whose reading depends on the season that takes them."""
    messages: Sequence[Message] = ()
    corrections: tuple[Correction, ...] = ()

    def clash(self, season: Season) -> Text | None:
        """What the season already has of the tables that can be added to or replaced."""
        if self.roster and season.entries:
            return Text("The roster already has {count:,} rows.", count=len(season.entries))
        if "rates" in self.grids and season.rates:
            return Text("There are already {count:,} rates.", count=len(season.rates))
        if "results" in self.grids and season.outcomes:
            return Text(
                "There are already results for {count:,} places.", count=len(season.outcomes)
            )
        return None

    def waiting(self, season: Season) -> "Intake | None":
        """The tables that `season` has not taken, and may once it has a programme."""
        kinds: list[Kind] = ["relief"] if season.rates else ["rates", "relief"]
        grids = {
            kind: self.grids[kind]
            for kind in kinds
            if kind in map(table_in, self.grids.get(kind, ())) and not season.programme.name
        }
        return Intake(grids=grids) if grids else None


@dataclass(frozen=True)
class Proposal:
    """What some files would bring into a season. A table that was not read is not in `sources`."""

    entries: tuple[Entry, ...] = ()
    own_columns: tuple[str, ...] = ()
    rates: tuple[RateRow, ...] = ()
    outcomes: tuple[Outcome, ...] = ()
    relief: tuple[Relief, ...] = ()
    sources: Mapping[Kind, Source] = field(default_factory=dict)
    messages: tuple[Message, ...] = ()
    refused: Mapping[Kind, tuple[Message, ...]] = field(default_factory=dict)

    @property
    def incoming(self) -> Season:
        """A season of only these tables, for the crop, year and crop season of the roster."""
        roster = self.sources.get("roster", Source())
        return Season(
            crop=roster.crop,
            year=roster.year,
            crop_season=roster.crop_season,
            rates=self.rates,
            rates_source=self.sources.get("rates", Source()),
            entries=self.entries,
            own_columns=self.own_columns,
            outcomes=self.outcomes,
            results_source=self.sources.get("results", Source()),
            synthetic_roster=roster.kind == "synthetic",
        )

    def require_all(self) -> None:
        """Refuse if any of the tables could not be read."""
        if self.refused:
            raise Refusal(*(message for own in self.refused.values() for message in own))


def named_files(
    files: Mapping[Kind, Path | None], corrections: Sequence[Correction], job: Job
) -> Intake:
    """Read files whose kinds are known, as a command's flags give them."""
    grids = {kind: read_grids([path], job) for kind, path in files.items() if path}
    return Intake(grids=grids, corrections=tuple(corrections))


def propose(intake: Intake, season: Season, today: datetime.date, job: Job) -> Proposal:
    """Read the tables as this season would take them. One that is refused keeps no other out."""
    found: dict[str, Any] = {}
    sources: dict[Kind, Source] = {}
    refused: dict[Kind, tuple[Message, ...]] = {}
    messages = list(intake.messages)
    order: tuple[Kind, ...] = ("rates", "roster", "results", "relief")
    for kind in (kind for kind in order if kind in intake.grids):
        grids = intake.grids[kind]
        try:
            if kind == "rates":
                read, told = import_rates(season, grids, today)
                found["rates"], source = read.rates, read.rates_source
            elif kind == "results":
                read, told = import_results(season, grids, today)
                found["outcomes"], source = read.outcomes, read.results_source
            elif kind == "roster":
                read, told = roster_in(grids, job)
                if other := other_season(season, kind, read.subject):
                    raise Refusal(other)
                found |= {"entries": read.entries, "own_columns": read.own_columns}
                files = ", ".join(dict.fromkeys(grid.file for grid in grids))
                source = replace(read.subject, file=files)
                source = replace(source, kind="synthetic" if read.synthetic_roster else "announced")
            else:
                if not season.programme.deducts_relief:
                    raise Refusal(error("relief-unused", "This programme deducts no cash relief."))
                (lines, source), told = relief_in(grids, season.subject), []
                if other := other_season(season, kind, source):
                    raise Refusal(other)
                found["relief"] = tuple(lines)
        except Refusal as refusal:
            refused[kind] = refusal.messages
            continue
        sources[kind] = replace(source, date=today)
        messages += told
    return Proposal(**found, sources=sources, messages=tuple(messages), refused=refused)


def _programme_first() -> Message:
    return warning(
        "programme-first",
        "Choose the programme at the top right. The rates or the cash relief are read then.",
    )


def _reads(reader: Callable[[], object], *absent: str) -> bool:
    """A table with a bad cell is still that kind of table; importing it will name the cell."""
    try:
        reader()
    except Refusal as refusal:
        return refusal.messages[0].code not in absent
    return True


def table_in(grid: Grid) -> Kind | None:
    tables = find_tables(grid, ROSTER)
    columns = {role for table in tables for role in table.columns}
    # A relief list names farmers and plots too, and may give areas, but knows of no policy.
    headers = " ".join(str(cell) for row in grid.rows[:10] for cell in row).casefold()
    relief = "救助" in headers or "relief" in headers
    insured = any(word in headers for word in ("保單", "投保", "policy", "insured"))
    if "lot" in columns and relief and not insured:
        return "relief" if _reads(lambda: relief_in([grid], Source()), "no-relief-table") else None
    if any(map(is_roster, tables)):
        return "roster"
    if _reads(lambda: rates_for(_ONE_LEVEL, [grid]), "no-premium-table"):
        return "rates"
    return "results" if _reads(lambda: results_in([grid], Source()), "no-outcome-table") else None


def sort_grids(grids: Sequence[Grid], usual: Kind, job: Job) -> Intake:
    """A sheet that is none of the tables goes with its file, or to `usual`, which will say so."""
    kinds = {grid: table_in(grid) for grid in grids}
    by_file = {grid.file: kind for grid, kind in reversed(kinds.items()) if kind}
    found: dict[Kind, list[Grid]] = defaultdict(list)
    for grid, kind in kinds.items():
        found[kind or by_file.get(grid.file, usual)].append(grid)
    roster, messages = roster_in(found["roster"], job) if "roster" in found else (None, [])
    return Intake(None, roster, dict(found), messages)


def pasted_table(text: str, usual: Kind, job: Job) -> Intake | list[list[str]]:
    """A range with its header row is read as a file is. Any other is a block of texts."""
    grid = read_pasted(text, tr("Pasted rows"))
    headed = len(grid.rows) > 1 and table_in(grid) is not None
    return sort_grids([grid], usual, job) if headed else pasted_block(text)


def read_intake(
    paths: Sequence[Path], usual: Kind, job: Job, corrections: Sequence[Correction] = ()
) -> Intake:
    files = [path for path in paths if is_roster_file(path)]
    read = [read_season(path, job.part(0, 0.5)) for path in files]
    others = [path for path in paths if path not in files]
    grids = read_grids(others, job.part(0, 0.4)) if others else ()
    intake = replace(sort_grids(grids, usual, job.part(0.4, 1)), corrections=tuple(corrections))
    if not read:
        return intake
    messages = [*(message for _, own in read for message in own), *intake.messages]
    return replace(intake, saved=_joined([season for season, _ in read], files), messages=messages)


def _joined(seasons: Sequence[Season], files: Sequence[Path]) -> Season:
    """Two desks' files of one season become one. On other terms, rows would change their price."""
    joined = seasons[0]
    for other in seasons[1:]:
        same = (
            (joined.subject, joined.programme) == (other.subject, other.programme)
            and (set(joined.rates), joined.rates_source.kind)
            == (set(other.rates), other.rates_source.kind)
            and (not joined.outcomes or not other.outcomes or joined.outcomes == other.outcomes)
        )
        if not same:
            raise Refusal(
                error(
                    "several-seasons",
                    "{files} differ in crop, year, programme, rates or results, so they cannot be "
                    "joined. Nothing was changed. Open one at a time.",
                    files=[file.name for file in files],
                )
            )
        columns = tuple(dict.fromkeys(joined.own_columns + other.own_columns))
        base = joined if joined.outcomes else other
        joined = replace(
            base,
            entries=joined.entries + other.entries,
            own_columns=columns,
            synthetic_roster=joined.synthetic_roster or other.synthetic_roster,
        )
    return joined


def apply_import(season: Season, intake: Intake, adding: bool, today: datetime.date) -> Changed:
    """A table that is refused is told of, and does not keep the others out."""

    def roster(season: Season) -> Changed:
        new = intake.roster or Season()
        if other := other_season(season, "roster", new.subject):
            raise Refusal(other)
        columns = (*(season.own_columns if adding else ()), *new.own_columns)
        season = replace(
            season,
            crop=season.crop or new.crop,
            crop_season=season.crop_season or new.crop_season,
            own_columns=tuple(dict.fromkeys(columns)),
            synthetic_roster=new.synthetic_roster or (adding and season.synthetic_roster),
        )
        read = info("roster-read", "{count:,} roster rows were read.", count=len(new.entries))
        return with_entries(season, (*(season.entries if adding else ()), *new.entries)), [read]

    def rates(season: Season) -> Changed:
        new, messages = import_rates(season, intake.grids["rates"], today)
        if adding and season.rates:
            source = _both(season, "rates", season.rates_source, new.rates_source, today)
            rows = tuple(dict.fromkeys(season.rates + new.rates))
            new = replace(new, rates=rows, rates_source=source)
        return new, messages

    def results(season: Season) -> Changed:
        new, messages = import_results(season, intake.grids["results"], today)
        if adding and season.outcomes:
            source = _both(new, "results", season.results_source, new.results_source, today)
            filled = [row for row in season.outcomes if row.crop_yield or row.price]
            rows = tuple(dict.fromkeys([*filled, *new.outcomes]))
            new = replace(new, outcomes=rows, results_source=source)
        return new, messages

    steps: dict[Kind, Callable[[Season], Changed]] = {
        "rates": rates,
        "roster": roster,
        "results": results,
        "relief": lambda season: import_relief(season, intake.grids["relief"]),
    }
    told, chosen = list(intake.messages), season.year
    for kind, step in steps.items():
        if kind in intake.grids or (kind == "roster" and intake.roster):
            try:
                season, messages = step(season)
                told += messages
            except Refusal as refusal:
                waits = (left := intake.waiting(season)) and kind in left.grids
                told += [_programme_first()] if waits else refusal.messages
    if intake.roster and (titled := intake.roster.year):
        # Earlier results that come with a roster do not make it their year's.
        season = replace(season, year=chosen or (season.year and max(season.year, titled)))
        told += other_roster_year(season, titled)
    return season, sorted(told, key=lambda message: message.rank)


def target_is_season(target: Path, own: Path | None) -> Message | None:
    """A list or a renewal is never written over a saved season."""
    if not (is_among(target, [own] if own else []) or is_roster_file(target)):
        return None
    return error(
        "target-is-season",
        "{file} is a saved season, and is not replaced. Choose another name.",
        file=target.name,
    )


def tab_after(season: Season, intake: Intake, usual: Kind) -> str:
    """Where the work goes on, once `season` has taken these tables."""
    if "results" in intake.grids or "relief" in intake.grids or usual == "results":
        return "claims"
    if intake.roster or (intake.saved and season.entries):
        return "roster"
    ready = season.programme.name and bool(season.rates) == bool(intake.saved)
    return "quote" if ready else "terms"


def _both(season: Season, table: str, old: Source, new: Source, today: datetime.date) -> Source:
    """One table from two sources states only what both do, and is as unofficial as either."""
    for source in (old, new):
        if other := other_season(season, table, source):
            raise Refusal(other)
    worst = max(old, new, key=lambda source: (source.kind == "synthetic", source.unofficial))
    same = {key: getattr(old, key) == getattr(new, key) for key in ("crop", "year", "crop_season")}
    both = replace(
        worst,
        file=", ".join(dict.fromkeys(filter(None, (old.file, new.file)))),
        date=today,
        crop=old.crop if same["crop"] else "",
        year=old.year if same["year"] else None,
        crop_season=old.crop_season if same["crop_season"] else "",
    )
    return both if old.kind == new.kind else edited_source(both, today)
