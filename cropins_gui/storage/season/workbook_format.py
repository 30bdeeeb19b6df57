"""A season's own workbook: its roster on a sheet that may be edited, the rest on a hidden one."""

import json
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import Any

from cropins_gui.codec import from_plain, to_plain
from cropins_gui.i18n import sentences, tr
from cropins_gui.importing.season.common import read_grids
from cropins_gui.importing.season.roster import import_roster, roster_in
from cropins_gui.importing.season.roster_columns import holds_roster
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, warning
from cropins_gui.policies.offers import Terms
from cropins_gui.policies.programme import with_preset_defaults
from cropins_gui.policies.rate_rows import rate_rows
from cropins_gui.policies.season import Season, Source
from cropins_gui.policies.season_rows import ENTRY_TITLES, Entry, Outcome, cell
from cropins_gui.reporting.model import Section, Table
from cropins_gui.reporting.season.papers import headline, personal_banner, trial_marks
from cropins_gui.reporting.season.table_columns import roster_fields
from cropins_gui.sheets.cells import sheet_place
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.reader import read_files, sheet_names
from cropins_gui.storage.cell_ownership import ROSTER_SHEET

VERSION = 2
SHEET = ROSTER_SHEET
_CHUNK = 30_000  # An Excel cell holds 32,767 characters.
# What Excel and LibreOffice may save a season as, besides xlsx.
_RESAVED = (".ods", ".xls")


def season_bytes(season: Season, job: Job, earlier: bytes | None = None) -> bytes:
    """`earlier` is the file that it follows, whose notes go on into it."""
    from cropins_gui.reporting.writers.workbook import build_workbook, finish_workbook
    from cropins_gui.storage.user_additions import keep_notes

    fields = roster_fields(season)
    rows = [[cell(entry, key) for key in fields] for entry in season.entries]
    # Blank text cells follow, so that Excel keeps the zeros of a number typed below.
    rows += [[""] * len(fields)] * 200
    table = Table(tr("Roster"), list(fields.values()), rows)
    heading = sentences(f"{season.association}　{headline(season)}　", *trial_marks(season)).strip()
    rest = {"sheet": table.title, **to_plain(replace(season, entries=(), own_columns=()))}
    section = Section(table.title, [table], heading)
    draft = build_workbook([section], personal_banner(), job.part(0, 0.4))
    sheet = draft.sheets[0]
    keep_notes(draft, earlier, {sheet.name: max(sheet.rows) - len(rows)})
    return finish_workbook(draft, {SHEET: _hidden(rest, VERSION)}, job.part(0.4, 1))


def _hidden(plain: object, version: int) -> list[Sequence[str | float]]:
    text = json.dumps(plain, separators=(",", ":"))
    # The bars keep a spreadsheet from trimming a piece or reading it as a number.
    pieces = [[f"|{text[start : start + _CHUNK]}|"] for start in range(0, len(text), _CHUNK)]
    return [["version", version], *pieces]


def is_roster_file(path: Path) -> bool:
    if path.suffix.lower() in _RESAVED and not sheet_names(path):
        return any(grid.sheet == SHEET for grid in read_files([path], Job())[0])
    return SHEET in sheet_names(path)


def read_season(
    path: Path, job: Job, corrections: Sequence[Correction] = ()
) -> tuple[Season, list[Message]]:
    """A saved season of any format, or any spreadsheet of policies."""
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


def season_snapshot(season: Season, job: Job) -> bytes:
    """For crash recovery, where a workbook would take too long after every edit."""
    # Row by row, since encoding a long roster in one call would hold up the window.
    cells = attrgetter(*ENTRY_TITLES, "own")
    rows = ",".join(json.dumps(cells(entry)) for entry in job.through(season.entries))
    keys, rest = map(json.dumps, (list(ENTRY_TITLES), to_plain(replace(season, entries=()))))
    return f'{{"keys": {keys}, "rest": {rest}, "rows": [{rows}]}}'.encode()


def read_season_snapshot(data: bytes) -> Season:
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
