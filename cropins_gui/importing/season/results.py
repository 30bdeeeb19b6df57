"""A season's results: each township's yield and price."""

from collections.abc import Sequence
from dataclasses import replace

from cropins_gui.i18n import Year
from cropins_gui.importing.season.common import (
    Line,
    doubts_in,
    figure_in,
    file_names,
    items_of_one_season,
    refuse_catty_doubt,
    refuse_competing_columns,
    rows_with_townships,
    stated_subjects,
    subject_of,
    tables_to_read,
    title_of,
    townships_in,
)
from cropins_gui.importing.season.vocabularies import RESULTS, check_named_tables, find_lists
from cropins_gui.messages import Message, Refusal, error, warning
from cropins_gui.policies.money import plain
from cropins_gui.policies.season import Source
from cropins_gui.policies.season_rows import Outcome
from cropins_gui.sheets.cells import is_missing, read_number, sheet_place
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.crops import crop_named, same_crop
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.layout import Row
from cropins_gui.sheets.names import fold
from cropins_gui.sheets.table import Table
from cropins_gui.sheets.units import joined_measure
from cropins_gui.sheets.word_lists import SEASON_WORDS

# Where no unit is stated, a table of yields that all stay under this may be in tonnes.
_SMALLEST_TOP_YIELD = 100


def results_in(
    grids: Sequence[Grid], wanted: Source, corrections: Sequence[Correction] = ()
) -> tuple[tuple[Outcome, ...], Source, list[Message]]:
    """Read each township's yield and price, with what the file says that they are for."""
    found = [table for grid in grids for table in find_lists(grid, RESULTS, corrections)]
    check_named_tables(grids, found, "results", corrections)
    tables, doubts = tables_to_read([table for table in found if "yield" in table.columns])
    lines: list[Line[Outcome]] = []
    for table in tables:
        if baselines := baseline_message(table):
            doubts.append(baselines)
        else:
            lines += result_lines(table)
            doubts += doubts_in(table)
    if not lines:
        raise Refusal(
            error(
                "no-outcome-table",
                "{place}: no season's results were found. They need the columns township, yield "
                "and price.",
                place=file_names(grids),
            ).about("corrections"),
            *doubts,
        )
    # A season of 釋迦 may insure both varieties, and pays each plot on its own variety's row.
    varieties = {crop_named(x.item.variety) for x in lines if isinstance(x.item, Outcome)} - {""}
    if len(varieties) > 1 and all(same_crop(wanted.crop, name) for name in varieties):
        lines = [
            line._replace(subject=replace(line.subject, crop=wanted.crop))
            if line.subject.crop in varieties
            else line
            for line in lines
        ]
    outcomes, source = items_of_one_season(lines, wanted, file_names(grids))
    return tuple(outcomes), source, doubts


def result_lines(table: Table) -> list[Line[Outcome]]:
    """Read one table of results, a line for each township."""
    _check_columns(table)
    subjects, lines = stated_subjects(table), list[Line[Outcome]]()
    is_trial = SEASON_WORDS["trial_results"].search(title_of(table))
    for at, row, township in rows_with_townships(table):
        crop_yield, price = (_converted(table, row, role) for role in ("yield", "price"))
        if township and (crop_yield or price):
            subject = subject_of(table, at, subjects[at])
            # 鳳梨釋迦 and 大目釋迦 have results of their own, which must not be mixed.
            if variety := crop_named(typed := table.text(row, "variety")):
                subject = replace(subject, crop=variety)
            if is_trial and not subject.unofficial:
                subject = replace(subject, kind="trial")
            names = townships_in(table, at, township)
            lines += (Line(at, Outcome(name, crop_yield, price, typed), subject) for name in names)
    return lines


def require_year(source: Source, year: int | None) -> None:
    """Refuse results that say that they are for another year."""
    if year and source.year not in (None, year):
        raise Refusal(
            error(
                "choose-season",
                "{place} holds the results of {other}, not of {year}.",
                place=source.file,
                other=Year(source.year or 0),
                year=Year(year),
            )
        )


def baseline_message(table: Table) -> Message | None:
    """Say so if a table is titled as baselines. Settled on those, a season would pay nothing."""
    title, headers = title_of(table), fold(table.header_text)
    is_named = SEASON_WORDS["baselines"].search(title) and "基準" not in headers
    if not is_named or "實際" in title + headers or table.layout.use:
        return None
    return warning(
        "baseline-not-results",
        "{place}: the title calls these figures baselines, so they were not read as "
        "the season's results.",
        place=sheet_place(table.grid),
    )


def _check_columns(table: Table) -> None:
    refuse_competing_columns(table)
    for role in ("yield", "price"):
        table.factor(role)
    refuse_catty_doubt(table, "yield", "price")
    stated, column = joined_measure(*table.units("yield")), table.columns["yield"]
    rows = (row for _, row in table.shown_rows() if not table.row_unit(row, "yield", column))
    top = max((read_number(table.cell(row, "yield")) or 0 for row in rows), default=0)
    if 0 < top < _SMALLEST_TOP_YIELD and not (stated.mass or stated.area):
        raise Refusal(
            error(
                "unknown-unit",
                "{place}: yields this small may be in tonnes. Put their unit in the header.",
                place=table.place(table.block.header.start, "yield"),
            )
        )
    # Beside an area, or in tonnes, a bare 產量 is the whole harvest.
    is_bare = "".join(table.headings[column].header_names) in ("產量", "收量", "收穫量")
    if is_bare and not stated.area and ("area" in table.columns or stated.mass > 1):
        raise Refusal(
            error(
                "unknown-unit",
                "{place}: this column may be the whole harvest. Give the yield of one hectare, "
                "with kg/ha in its header.",
                place=table.place(table.block.header.start, "yield"),
            )
        )


def _converted(table: Table, row: Row, role: str) -> str:
    """Text that is no number is kept, for the settlement to point out."""
    if is_missing(table.cell(row, role)):
        return ""
    try:
        return plain(round(figure_in(table, row, role), 6))
    except Refusal as refusal:
        if refusal.messages[0].code != "bad-number":
            raise
        text = table.text(row, role)
        return text if read_number(text) is None else f"{text}?"
