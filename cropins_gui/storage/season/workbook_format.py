"""Reading the seasons of earlier releases: workbooks of formats 1 and 2, and recovery copies.

Such a workbook has its roster on a sheet that the clerk could edit, and the rest on a hidden one.
"""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from cropins_gui.codec import from_plain
from cropins_gui.importing.season.common import read_grids
from cropins_gui.importing.season.roster import import_roster, roster_in
from cropins_gui.importing.season.roster_columns import holds_roster
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, warning
from cropins_gui.policies.offers import Terms
from cropins_gui.policies.rate_rows import rate_rows
from cropins_gui.policies.season import Season, Source
from cropins_gui.policies.season_rows import Entry, Outcome
from cropins_gui.sheets.cells import sheet_place
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.reader import read_files, sheet_names
from cropins_gui.storage.cell_ownership import ROSTER_SHEET
from cropins_gui.storage.saved_programmes import with_preset_defaults

VERSION = 2
SHEET = ROSTER_SHEET
# What Excel and LibreOffice may save a season as, besides xlsx.
_RESAVED = (".ods", ".xls")


def is_roster_file(path: Path) -> bool:
    """Say whether a workbook is a season of format 1 or 2."""
    if path.suffix.lower() in _RESAVED and not sheet_names(path):
        return any(grid.sheet == SHEET for grid in read_files([path], Job())[0])
    return SHEET in sheet_names(path)


def read_season(
    path: Path, job: Job, corrections: Sequence[Correction] = ()
) -> tuple[Season, list[Message]]:
    """Read a season of format 1 or 2, or else any spreadsheet of policies."""
    if not is_roster_file(path):
        return import_roster(path, job, corrections)
    grids = read_grids([path], job.part(0, 0.5))
    season, sheet = _hidden_part(next((g for g in grids if g.sheet == SHEET), None), path)
    visible = [grid for grid in grids if not grid.sheet.startswith("cropins")]
    rosters = [grid for grid in visible if holds_roster(grid)] or visible[:1]
    # Format 1 took rows from every sheet. In format 2, a copy kept beside them pays nobody twice.
    own = [grid for grid in rosters if grid.sheet == sheet] or (rosters[:1] if sheet else rosters)
    roster, messages = roster_in(own, job.part(0.5, 1), saved=True)
    if others := [sheet_place(grid) for grid in rosters if grid not in own]:
        messages.append(
            warning(
                "sheet-not-counted",
                "{place}: this sheet looks like a roster, but only the season's own is counted. "
                "Paste any new rows into that.",
                place=others,
            )
        )
    messages = [message for message in messages if message.code != "roster-columns-unused"]
    return replace(season, entries=roster.entries, own_columns=roster.own_columns), messages


def _hidden_part(grid: Grid | None, path: Path) -> tuple[Season, str]:
    """All but the roster, and the name of the sheet that has it."""
    damaged = Refusal(
        error(
            "roster-damaged",
            "The hidden sheet {sheet} of {file} is damaged. Delete that sheet in Excel, and import "
            "the file as an ordinary roster.",
            sheet=SHEET,
            file=path.name,
        )
    )
    version = grid.rows[0][1] if grid and grid.rows and len(grid.rows[0]) > 1 else None
    if grid is None or not isinstance(version, float):
        raise damaged
    if version > VERSION:
        raise Refusal(
            error(
                "roster-newer",
                "The roster {file} was saved by a newer version of this program. Please update "
                "the program to open it; the file is unchanged.",
                file=path.name,
            )
        )
    try:
        plain = json.loads("".join(str(row[0])[1:-1] for row in grid.rows[1:] if any(row)))
        if version == 1:
            return _from_version_1(plain, path.name), ""
        sheet = str(plain.pop("sheet"))
        season = from_plain(Season, plain)
        return replace(season, programme=with_preset_defaults(season.programme)), sheet
    except (ValueError, LookupError, TypeError, AttributeError, Refusal):
        raise damaged from None


def _from_version_1(plain: dict[str, Any], file: str) -> Season:
    """It held the results with their year, and the terms; not where either came from."""
    year = plain["year"] and from_plain(int, plain["year"])
    season = Season(
        year=year,
        outcomes=from_plain(tuple[Outcome, ...], plain["outcomes"]),
        results_source=Source("typed", file, year=year),
    )
    if plain["terms"] is None:
        return season
    terms = from_plain(Terms, plain["terms"])
    programme = replace(with_preset_defaults(terms.programme), cap=terms.cap)
    trial = Source("synthetic" if terms.synthetic else "trial", file, method=terms.method)
    return replace(
        season,
        crop=programme.insured_crop,
        programme=programme,
        rates=rate_rows(terms.offers),
        rates_source=trial if terms.method else Source("announced", file),
    )


def read_season_snapshot(data: bytes) -> Season:
    """Read the recovery copy that an earlier release left after a crash."""
    try:
        plain = json.loads(data)
        if "keys" not in plain:  # The first release left it.
            entries = tuple(Entry(*row) for row in plain["rows"])
            return replace(_from_version_1(plain["rest"], ""), entries=entries)
        entries = tuple(
            Entry(**dict(zip(plain["keys"], row, strict=True)), own=tuple(map(tuple, own)))
            for *row, own in plain["rows"]
        )
        season = from_plain(Season, plain["rest"])
        return replace(season, programme=with_preset_defaults(season.programme), entries=entries)
    except (ValueError, LookupError, TypeError):
        raise Refusal(
            error("roster-damaged", "The recovered roster is damaged. Open the last saved one.")
        ) from None
