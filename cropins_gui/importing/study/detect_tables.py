"""Detects a study's tables, and adds to each layout what only its body can show."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from cropins_gui.importing.study.columns import refine_labels
from cropins_gui.importing.study.fill_down import written_once
from cropins_gui.importing.study.found_table import PEOPLE, FoundTable
from cropins_gui.importing.study.options import Reading
from cropins_gui.jobs import Job
from cropins_gui.sheets.cells import cell_text, is_day_first
from cropins_gui.sheets.column_units import with_unit
from cropins_gui.sheets.corrections import Correction, combined
from cropins_gui.sheets.detect import detect
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.headers import HISTORY, read_label
from cropins_gui.sheets.layout import Block, Column, cell_at
from cropins_gui.sheets.names import is_place, written_region
from cropins_gui.sheets.privacy import is_personal
from cropins_gui.sheets.roles import HISTORY_ROLES, STORM_ROLES, YIELD_ROLES
from cropins_gui.sheets.word_lists import HISTORY_WORDS


def found_tables(
    grid: Grid, reading: Reading, job: Job, blocks: Sequence[Block] | None = None
) -> Iterator[FoundTable]:
    """Detect a grid's tables of statistics. `blocks` are their places, if those are known."""
    fixes, assumed = reading.corrections, reading.assumed_units
    for layout in detect(grid, HISTORY, fixes, job, refine_labels, assumed, blocks):
        table = FoundTable(grid, layout, HISTORY)
        if not layout.holds:  # A saved layout is already complete.
            table = replace(table, layout=replace(layout, holds=_holds(table)))
            if table.kind != "unknown":
                own = [fix for fix in fixes if fix.table == layout.key]
                columns, labels = _key_columns(table, own), _row_labels(table, own, assumed)
                whole = replace(table.layout, columns=(*columns,), row_labels=(*labels,))
                table = replace(table, layout=whole)
        yield table


def _holds(table: FoundTable) -> str:
    roles, block = table.roles, table.block
    headers = (cell_at(table.grid.rows[row], at) for row in block.header for at in block.columns)
    by_farmer = any(
        HISTORY_WORDS["farmers"].search(column.header) for column in table.having("region")
    )
    if by_farmer or any(map(is_personal, headers)):
        return PEOPLE
    has_yields = bool(roles & {"yield", "production"})
    # A table of yearly yields may have the year's weather beside them.
    by_storm = not has_yields or bool(roles & {"loss", "date", "storm"})
    if len(roles & set(STORM_ROLES)) >= 2 and by_storm:
        return "storms"
    if _lists_storm_losses(table):
        return "storms"
    if _reports_damage(table, has_yields):
        return "unknown"
    if "price" in roles:
        return "both" if has_yields else "prices"
    # Areas alone are kept only when dated; an undated list of plots is no history.
    if has_yields or (roles & set(YIELD_ROLES) and not table.needs_year):
        return "yields"
    if "cpi" in roles:
        return "cpi"
    return "zones" if {"region", "zone"} <= roles else "unknown"


def _lists_storm_losses(table: FoundTable) -> bool:
    """Whether it gives the crop lost in each storm, which a station's weather can complete."""
    named = any("災害" not in column.header for column in table.having("storm"))
    dated = "date" in table.roles and not table.roles & {"storm", "price"}
    lost = (c for c in table.having("loss") if not HISTORY_WORDS["not_crop_lost"].search(c.header))
    return (named or dated) and any(lost)


def _reports_damage(table: FoundTable, has_yields: bool) -> bool:
    """A disaster report's areas and yields are those of the fields hit, not of the year."""
    damage = "loss" in table.roles or HISTORY_WORDS["damage"].search(table.header_text)
    titled = any(map(HISTORY_WORDS["disaster"].search, table.context.texts[:-2]))
    has_figures = has_yields or "price" in table.roles
    return bool(damage) and (not has_figures or titled or "災害" in table.header_text)


def _key_columns(table: FoundTable, corrections: Sequence[Correction]) -> Iterator[Column]:
    """Each column, with whether it is filled down and which way round its dates are."""
    timed = table.having("date", "year", "month")
    orders = {is_day_first(cell) for own in timed for cell in table.cells_of(own.index)} - {None}
    order, once = orders.pop() if len(orders) == 1 else None, written_once(table)
    for column in table.layout.columns:
        found = Correction("", 0, fills_down=column.index in once, day_first=order)
        said = combined([found, *(fix for fix in corrections if fix.column == column.index)])
        day_first = said.day_first if column in timed else None
        yield replace(column, fills_down=bool(said.fills_down), day_first=day_first)


def _row_labels(
    table: FoundTable, corrections: Sequence[Correction], assumed: Mapping[str, str]
) -> Iterator[Column]:
    """What the words of an item column mean, or of the first column under years across."""
    items, units = table.having("item"), [own.index for own in table.having("unit")]
    body = table.grid.rows[table.block.body.start : table.block.body.stop]
    for column in items or (table.having("region") if table.layout.across == "years" else ()):
        spell = cell_text if items else written_region
        words = {spell(cell) for cell in table.cells_of(column.index)}
        rows = (row for row in body for at in units if "噸" in cell_text(cell_at(row, at)))
        in_tonnes = {spell(cell_at(row, column.index)) for row in rows}
        labels = {word: read_label(word) for word in sorted(words)}
        said = {fix.word: fix.meaning for fix in corrections if fix.column == column.index}
        # Among items that name their crops, any other name is a crop too.
        by_crop = bool(items) and any(label.crop for label in labels.values())
        has_paddy = bool(items) and any(map(HISTORY_WORDS["paddy"].search, words))
        for word, label in labels.items():
            is_yield = label.vague == "yield" and "噸" not in label.unit and word not in in_tonnes
            role = "yield" if is_yield else label.role
            is_milled = has_paddy and HISTORY_WORDS["milled"].search(label.name)
            if is_milled or HISTORY_WORDS["not_observed"].search(label.name):
                role = role and "ignored"
            role = said.get(word) or role
            if role == "ignored" and not is_place(word):
                yield Column(column.index, word, role)
            elif role and role in HISTORY_ROLES:
                name, crop = ("", label.crop or label.name) if by_crop else (label.name, label.crop)
                name, crop = (name, crop) if label.role else ("", "")  # The word is only the role.
                own = Column(column.index, word, role, None, name, season=label.season, crop=crop)
                own = replace(own, header_unit=label.full_unit)
                has_unit = HISTORY.words[role].unit
                default = assumed.get(role, "")
                yield with_unit(own, table.context, HISTORY, (), default) if has_unit else own
