"""Writes a season as release 1.1.0 did, for the tests of reading such files."""

import json
from dataclasses import replace

from cropins_gui.codec import to_plain
from cropins_gui.i18n import tr
from cropins_gui.policies.season_rows import cell
from cropins_gui.reporting.model import Section, Table
from cropins_gui.reporting.season.papers import headline, personal_banner
from cropins_gui.reporting.season.table_columns import roster_fields
from cropins_gui.reporting.writers.workbook import build_workbook, finish_workbook
from cropins_gui.storage.season.workbook_format import SHEET

LATER = ("variety", "phone", "address", "enrolled")
PIECE = 30_000


def season_bytes(season, job):
    fields = {key: column for key, column in roster_fields(season).items() if key not in LATER}
    rows = [[cell(entry, key) for key in fields] for entry in season.entries]
    table = Table(tr("Roster"), list(fields.values()), rows + [[""] * len(fields)] * 5)
    section = Section(table.title, [table], f"{season.association}　{headline(season)}".strip())
    rest = to_plain(replace(season, entries=(), own_columns=()))
    text = json.dumps({"sheet": table.title, **rest}, separators=(",", ":"))
    pieces = [[f"|{text[start : start + PIECE]}|"] for start in range(0, len(text), PIECE)]
    draft = build_workbook([section], personal_banner(), job)
    return finish_workbook(draft, {SHEET: [["version", 2], *pieces]}, job)
