"""A season's roster as a workbook that can be edited in Excel and imported again."""

from cropins_gui.i18n import sentences, tr
from cropins_gui.jobs import Job
from cropins_gui.policies.ledger.roster_merging import KEY_COLUMN, exported_key
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import cell
from cropins_gui.reporting.model import Column, Section, Table
from cropins_gui.reporting.season.papers import headline, personal_banner
from cropins_gui.reporting.season.table_columns import roster_fields

_BLANK_ROWS = 200


def roster_workbook(season: Season, job: Job) -> bytes:
    """Write every plot that has not been ended, each with the key by which an import knows it."""
    from cropins_gui.reporting.writers.workbook import workbook_bytes

    # What was received is in the books; a paid mark typed here would be a second record of it.
    fields = {k: c for k, c in roster_fields(season).items() if k not in ("paid", "origin")}
    rows = [
        [*(cell(entry, key) for key in fields), exported_key(entry)]
        for entry in job.through(season.entries)
        if not entry.ended
    ]
    # Blank text cells follow, so that Excel keeps the zeros of a number typed below.
    rows += [[""] * (len(fields) + 1)] * _BLANK_ROWS
    table = Table(tr("Roster"), [*fields.values(), Column(KEY_COLUMN)], rows)
    practice = tr("SYNTHETIC figures, for practice only.") * season.synthetic_roster
    heading = sentences(f"{season.association}　{headline(season)}　", practice).strip()
    return workbook_bytes([Section(table.title, [table], heading)], personal_banner())
