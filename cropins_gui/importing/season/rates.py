"""The announced premium table: finding it, and telling it from tables of the same shape."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from cropins_gui.importing.season.common import (
    Line,
    doubts_in,
    file_names,
    items_of_one_season,
    tables_to_read,
    title_of,
)
from cropins_gui.importing.season.rate_lines import rate_lines
from cropins_gui.importing.season.roster_columns import holds_roster
from cropins_gui.importing.season.vocabularies import RATES, check_named_tables, find_lists
from cropins_gui.messages import Message, Refusal, error, info, warning
from cropins_gui.policies.announced import AnnouncedRate
from cropins_gui.policies.offers import announced_terms
from cropins_gui.policies.programme import Programme, presets
from cropins_gui.policies.season import Season, Source
from cropins_gui.policies.typed_values import read_level, split_level
from cropins_gui.pricing.contract import is_sum
from cropins_gui.sheets.cells import sheet_place
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.detect import Draft, Labels
from cropins_gui.sheets.formats.as_displayed import STUDY_SHEET
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.headers import Label, header_name
from cropins_gui.sheets.layout import is_note
from cropins_gui.sheets.names import fold
from cropins_gui.sheets.table import Table
from cropins_gui.sheets.units import joined_measure
from cropins_gui.sheets.word_lists import SEASON_WORDS

# No table of premiums per hectare stays under this; a table of rates in percent does.
_SMALLEST_TOP_PREMIUM = 100
_LEVEL_ROLES = ("level", "premium", "guarantee")


def rate_tables(
    grid: Grid, programme: Programme, corrections: Sequence[Correction] = ()
) -> list[Table]:
    """Find the tables in a sheet that may hold premiums."""
    return find_lists(grid, RATES, corrections, partial(_with_levels_across, programme))


def rates_for(
    season: Season, grids: Sequence[Grid], corrections: Sequence[Correction] = ()
) -> tuple[tuple[AnnouncedRate, ...], Source, list[Message]]:
    """Read a row for each township and level, or a column for each level.

    One bad cell refuses them all.
    """
    # A study's workbook holds premium tables too, but they are trial calculations.
    if studies := [grid.file for grid in grids if grid.sheet == STUDY_SHEET]:
        raise Refusal(
            error(
                "no-premium-table",
                "{files}: this is a saved study, not an announced premium table. Open it as a "
                "study to use the rates in it.",
                files=studies,
            )
        )
    sheets = (grid for grid in grids if not holds_roster(grid))
    found = [table for grid in sheets for table in rate_tables(grid, season.programme, corrections)]
    check_named_tables(grids, found, "rates", corrections)
    tables, doubts = tables_to_read(found)
    others = {table: said for table in tables if (said := other_cover(table, season.programme))}
    doubts += dict.fromkeys(others.values())
    read = {t: rate_lines(t, season) for t in tables if t not in others and holds_premiums(t)}
    lines: list[Line[AnnouncedRate]] = [line for own in read.values() for line in own]
    doubts += (said for t, own in read.items() if own or t.struck_rows for said in doubts_in(t))
    rates, source = items_of_one_season(lines, season.subject, file_names(grids))
    if not rates or max(rate.premium for rate in rates) < _SMALLEST_TOP_PREMIUM:
        raise Refusal(
            error(
                "no-premium-table",
                "{place}: no premium table was found. It needs the columns township, level and "
                "premium in NT$/ha; or a township in each row and a level in each column.",
                place=file_names(grids),
            ).about("corrections"),
            *doubts,
        )
    announced_terms(Programme(), None, rates)  # It refuses two rates for one level.
    messages = [info("rates-read", "{count:,} announced rates were read.", count=len(set(rates)))]
    messages += doubts
    used = [table for table, own in read.items() if own]
    if trial := [t.grid for t in used if SEASON_WORDS["trial_rates"].search(title_of(t))]:
        source = source if source.unofficial else replace(source, kind="trial")
        messages.append(
            warning(
                "trial-as-announced",
                "{place}: the title calls these rates a trial calculation, not announced rates. "
                "Check that this is the right table.",
                place=list(dict.fromkeys(map(sheet_place, trial))),
            )
        )
    told = {t.grid for t in found if t in used or t in others or t not in tables}
    if unread := [sheet_place(grid) for grid in grids if grid not in told]:
        messages.append(
            warning("sheet-not-rates", "{place}: no premium table, so not read.", place=unread)
        )
    return tuple(dict.fromkeys(rates)), source, messages


def other_cover(table: Table, programme: Programme) -> Message | None:
    """Say so if a table is titled for another cover of the crop, as 加強型 is beside 基本型."""
    names = (programme.name, *(preset.name for preset in presets().values()))
    own, *known = (re.findall(r"（(.+)）", name) for name in names)
    title = "" if table.layout.use else title_of(table)
    is_known = own and own in known and own[0] not in title
    if not (is_known and any(word in title for words in known for word in words)):
        return None
    return warning(
        "sheet-not-rates",
        "{place}: rates titled for another cover than {programme} were not read.",
        place=sheet_place(table.grid),
        programme=programme.title,
    )


def holds_premiums(table: Table) -> bool:
    """Tell a premium table from one of farmers' shares, guarantees or subsidies, by its title."""
    headers = fold(table.header_text)
    titles = (title for title in table.block.titles if not is_note([title]))
    is_parts = SEASON_WORDS["parts"].search(fold(" ".join((table.grid.sheet, *titles))))
    is_other = SEASON_WORDS["not_premium"].search(title := title_of(table))
    return bool(table.layout.use) or not (
        (is_parts and not (SEASON_WORDS["parts"].search(headers) or "總保" in headers))
        or (table.layout.across and is_other and not SEASON_WORDS["premium"].search(title))
    )


def _with_levels_across(programme: Programme, labels: Labels, draft: Draft) -> Labels:
    """Where levels head the columns, each column is the premium or the guarantee at its level."""
    usable = (at for at in labels if labels[at].role in (None, *_LEVEL_ROLES))
    found = {at: _level_heading(draft.parts[at], labels[at], programme) for at in usable}
    levels = {at: name for at, name in found.items() if name}
    if any(own.role in ("level", "premium") and at not in levels for at, own in labels.items()):
        return labels
    across = {}
    for at, name in levels.items():
        figure, label = split_level(name, programme)[0], labels[at]
        is_guarantee = "guarantee" in (RATES.role(header_name(part)) for part in draft.parts[at])
        is_guarantee &= not (figure and is_sum(read_level(figure)))
        # A unit that went into the level's name is not that of the figures.
        unit = "" if name.endswith(label.full_unit) or "%" in label.unit else label.full_unit
        across[at] = Label("guarantee" if is_guarantee else "premium", unit, name=name)
    return labels | across


def _level_heading(parts: Sequence[str], label: Label, programme: Programme) -> str:
    """The level or the type that heads a column, as it is written, or ""."""
    text = " ".join(parts)
    names = [name for name in map(header_name, parts) if RATES.role(name) not in _LEVEL_ROLES]
    # A bracket after a level's name holds its figure, and is no unit.
    whole = re.sub("保險?費", "", text)
    figure, variety = split_level(whole, programme)
    if variety or figure != whole:
        names = [variety, figure]
    name = re.sub("保障(程度|額度|水準)?|保險?費|premium|coverage", "", "".join(names))
    # Over 50 and 40, 保障額度(萬元) is the unit of the levels and not of the premiums.
    unit = joined_measure(label.full_unit)
    is_own = unit.other or (unit.money >= 10_000 and not re.search("保險?費", text))
    name += label.full_unit if is_own and name[-1:].isdigit() else ""
    figure, variety = split_level(name, programme)
    if variety:
        return name
    with suppress(Refusal):
        # A number such as 113 or 2024 heads a year, and no guarantee is that small.
        if not 1 < read_level(figure) < 10_000:
            return figure
    return ""
