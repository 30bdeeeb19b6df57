"""The roles in a table of statistics that its headers alone do not give."""

import re
from collections.abc import Mapping, Sequence

from cropins_gui.importing.study import competing_columns
from cropins_gui.importing.study.substitute_columns import says_more, substitute_columns
from cropins_gui.sheets.cells import (
    MONTH_THIRDS,
    When,
    cell_text,
    is_missing,
    read_month,
    read_number,
    read_when,
    read_year,
)
from cropins_gui.sheets.column_units import with_unit
from cropins_gui.sheets.crops import crop_named, is_group
from cropins_gui.sheets.detect import Draft, Labels
from cropins_gui.sheets.grid import Cell, Grid
from cropins_gui.sheets.headers import (
    HISTORY,
    QUARTER,
    Label,
    quarter_month,
    read_label,
    split_unit,
)
from cropins_gui.sheets.layout import Block, Column, Row, cell_at
from cropins_gui.sheets.names import MARKET, is_place, is_total, listed_name, phrase
from cropins_gui.sheets.roles import DAMAGE_ROLES, STORM_ROLES, VALUE_ROLES, Role
from cropins_gui.sheets.titles import Context, quantities_in, quantity_in
from cropins_gui.sheets.units import Measure, factor, joined_measure, read_measure, split_figure

_SAMPLE_ROWS = 200


def refine_labels(labels: Labels, draft: Draft) -> Labels:
    """Settle each column's role, and what it stands for, from its cells and the table's title."""
    headers, context, chosen = draft.headers, draft.context, draft.chosen.keys()
    samples = sample_cells(draft.grid, draft.block)
    for at, cells in samples.items():
        # A unit that every cell shows, as a number format does, is the column's.
        figures = [split_figure(cell_text(cell)) for cell in cells]
        if len(units := {unit for _, unit in figures} - {""}) == 1 and all(u for _, u in figures):
            samples[at] = [number for number, _ in figures]
            if not labels[at].unit and read_measure(shown := units.pop()) != Measure(money=1):
                labels[at] = labels[at]._replace(unit=shown)
    weather_or_loss = [at for at, label in labels.items() if label.role in ("wind", "loss")]
    if not all(_damage_label(headers[at]) for at in weather_or_loss):
        labels |= {at: own for at in labels if (own := _damage_label(headers[at]))}
    if not any(label.role in ("date", "month") for label in labels.values()):
        labels |= {at: Label("month") for at in labels if _is_quarterly(headers[at], samples[at])}
    mixed = _years_and_regions(labels, _first_rows(draft.grid, draft.block))
    labels |= {at: Label("year", with_regions=True) for at in mixed}
    stated = draft.corrected(_harvest_beside_yield(_keys_by_content(labels, samples)))
    labels, guessed = _figures_by_context(stated, samples, context)
    labels, doubtful = _settle_vague(competing_columns.with_crops(labels, headers), context)
    lesser = competing_columns.superseded_columns(labels, headers)
    lesser |= competing_columns.index_columns(labels, stated, context)
    labels |= {at: Label("ignored") for at in lesser - chosen}
    names, spare = competing_columns.tell_apart(labels, headers, set(chosen))
    if any("ignored" in quantities_in(text) for text in context.texts):
        doubtful |= guessed
    used = {at: label for at, label in labels.items() if at not in spare}
    doubtful |= substitute_columns(used, headers, names, samples, context)
    # Yields under the names of regions, or under years, are the usual table and need no question.
    usual = {
        at for at in guessed if labels[at].role == "yield" and (at in names or labels[at].year)
    }
    return {
        at: label._replace(
            name=names.get(at, ""),
            rank=bool(label.name) + says_more(label.name),
            guessed=at in guessed | doubtful,
            doubtful=at in doubtful | (guessed - usual),
            spare=at in spare,
        )
        if label.role in VALUE_ROLES
        else Label(label.role, with_regions=label.with_regions and label.role == "year")
        for at, label in labels.items()
    }


def sample_cells(grid: Grid, block: Block) -> dict[int, list[Cell]]:
    """Return the first cells of each column that are neither empty nor a total's label."""
    rows = _first_rows(grid, block)
    return {
        at: [c for row in rows if not is_missing(c := cell_at(row, at)) and not is_total(c)]
        for at in block.columns
    }


def _first_rows(grid: Grid, block: Block) -> list[Row]:
    return [grid.rows[at] for at in block.body[:_SAMPLE_ROWS]]


def _damage_label(header: str) -> Label | None:
    """A storm table's column of damaged area, or of value lost. A share of either is neither."""
    stem, unit = split_unit(header)
    if unit == "%" or re.search(r"率|比|每|單位面積|\b(share|per)\b", words := phrase(stem)):
        return None
    if read_label(header).role == "loss" and factor("NT$", read_measure(unit)):
        return Label("loss-value", unit)
    found = (role for role in DAMAGE_ROLES if HISTORY.words[role].part.search(words))
    return next((Label(role, unit) for role in found), None)


def _mostly(cells: Sequence[Cell], hits: int) -> bool:
    return hits > 0 and hits >= 0.6 * len(cells)


def _is_numeric(cells: Sequence[Cell]) -> bool:
    return _mostly(cells, sum(read_number(cell) is not None for cell in cells))


def _is_quarterly(header: str, cells: Sequence[Cell]) -> bool:
    return bool(QUARTER.match(phrase(header)) and cells and all(map(quarter_month, cells)))


def _is_third(cell: Cell) -> bool:
    return cell_text(cell) in MONTH_THIRDS


def _is_day(when: When) -> bool:
    """Excel turns a year into its first day, which then says no more than the year."""
    return bool(when.day) and when[1:] != (1, 1)


def _are_days(cells: Sequence[Cell]) -> bool:
    return _mostly(
        cells, sum(read_number(cell) in range(1, 32) or _is_third(cell) for cell in cells)
    )


def _are_dates(cells: Sequence[Cell]) -> bool:
    """Whether cells can only be dates. A number as short as 44210 could be a volume."""
    parsed = (read_when(cell) for cell in cells if len(cell_text(cell)) > 5 + _is_numeric([cell]))
    return _mostly(cells, sum(bool(when and when.month) for when in parsed))


def _years_and_regions(labels: Mapping[int, Label], body: Sequence[Row]) -> list[int]:
    """The first column, if it starts with a year and goes on to regions that have figures."""
    first = next((at for at in labels if any(cell_text(cell_at(row, at)) for row in body)), -1)
    others = [label for at, label in labels.items() if at > first]
    if first < 0 or any(label.role in ("year", "date", "region") or label.year for label in others):
        return []
    rows = [row for row in body if read_year(cell_at(row, first)) or is_place(cell_at(row, first))]
    has_figures = (
        any(read_number(cell) is not None for cell in row[first + 1 :])
        for row in rows
        if is_place(row[first])
    )
    return [first] if rows and read_year(rows[0][first]) and any(has_figures) else []


def _keys_by_content(
    labels: dict[int, Label], samples: Mapping[int, list[Cell]]
) -> dict[int, Label]:
    """Know a key column by its cells, where its header is missing, unknown or misleading."""
    labels = dict(labels)
    across = any(label.year for label in labels.values())
    first = next((at for at in labels if samples[at]), -1)
    roles = {label.role for label in labels.values()}
    crop_columns = sum(label.role == "crop" for label in labels.values())
    for at, label in labels.items():
        cells = samples[at]
        dates = [when for cell in cells if (when := read_when(cell))]
        words = bool(cells) and not _is_numeric(cells) and not _mostly(cells, len(dates))
        held = [read_label(cell).role for cell in cells] if words else []
        items = sum(role in VALUE_ROLES for role in held)
        items += held.count("ignored") if items or label.role == "item" else 0
        crops = sum(bool(crop_named(cell_text(cell))) for cell in cells) if words else 0
        role = label.role
        if (role in (None, "date") and _mostly(cells, sum(map(_is_third, cells)))) or (
            role == "date" and {"year", "month"} <= roles and _are_days(cells)
        ):
            role = "day"
        elif role == "year" and "date" not in roles and _mostly(cells, sum(map(_is_day, dates))):
            role = "date"
        elif (
            role == "crop" and crop_columns > 1 and all(is_group(cell_text(c)) for c in cells)
        ) or (role == "week" and "date" in roles):
            role = "ignored"
        elif role == "date" and "year" in roles and words and not re.search(r"\d", str(cells)):
            role = "month" if _mostly(cells, sum(map(bool, map(read_month, cells)))) else "ignored"
        elif role in (None, "item") and _mostly(cells, items):
            role = "item"
        elif role in (None, "item") and words and _mostly(cells, crops):
            role = "crop"
        elif role == "item":
            role = "region" if across and "region" not in roles else "crop" if words else None
        elif role == "planted" and words and not label.unit and "region" not in roles:
            role = "region"
        elif role is None and not (label.year or label.month or label.unit):
            timed = across or roles & {"year", "date"}
            if at == first and not timed and _mostly(cells, len(dates)):
                role = "year" if len(dates) > sum(bool(when.month) for when in dates) else None
                role = role or (None if _is_numeric(cells) else "date")
            elif not timed and _are_dates(cells):
                role = "date"
            elif words and "region" not in roles and _names_places(cells, across and at == first):
                role = "region"
        labels[at] = label._replace(role=role)
        roles.add(role)
    return labels


def _names_places(cells: Sequence[Cell], leading: bool) -> bool:
    texts = [cell_text(cell) for cell in cells]
    return leading or _mostly(
        cells, sum(text.endswith(tuple("縣市鄉鎮區县乡镇区")) for text in texts)
    )


def _figures_by_context(
    labels: dict[int, Label], samples: Mapping[int, list[Cell]], context: Context
) -> tuple[dict[int, Label], set[int]]:
    """Give a role to figures whose header is only a region, a year or a month."""
    roles = {label.role for label in labels.values()}
    free = [at for at, label in labels.items() if label.role is None]
    across = [at for at in free if labels[at].year or labels[at].month]
    parts = [at for at in free if labels[at].crop or labels[at].season]
    named = [at for at in free if (labels[at].name or at in parts) and _is_numeric(samples[at])]
    dated = bool(roles & {"date", "month"}) or any(labels[at].month for at in across)
    figures = roles & set(VALUE_ROLES)
    hinted = quantity_in(context, "price" in roles)
    if hinted == "ignored" and "price" in roles:
        hinted = None  # Over prices, a title about revenue says what the figures are for.
    if any(MARKET.fullmatch(listed_name(labels[at].name)) for at in named):
        hinted = hinted or "price"
    if across:
        targets = across
    elif "item" in roles or ("region" in roles and not figures and len(named) == 1 and hinted):
        targets = named
    elif "region" in roles and not figures:
        targets = [at for at in named if at in parts]
    elif roles & {"year", "date"} and "region" not in roles:
        beside_price = (
            figures - {"cpi", "volume", "wind", "rain"} == {"price"}
            and not dated
            and "market" not in roles
        )
        targets = named if beside_price or (not figures and (hinted or not dated)) else []
    else:
        targets = []
    labels, guessed = dict(labels), set()
    for at in targets:
        measure = read_measure(labels[at].unit) or Measure()
        own: Role | None = (
            "price" if measure.money else "yield" if measure.mass and measure.area else None
        )
        role = own or hinted or ("price" if dated else "yield")
        labels[at] = labels[at]._replace(role=role)
        if not (own or hinted or "item" in roles):
            guessed.add(at)
    return labels, guessed


def _harvest_beside_yield(labels: Labels) -> Labels:
    """Beside a yield that is plainly per area, a bare "Yield" is the whole harvest."""
    yields = {at: label for at, label in labels.items() if label.role == "yield"}
    bare = {
        at for at, own in yields.items() if own.vague and not joined_measure(own.full_unit).area
    }
    exact = {(own.name, own.crop, own.year) for at, own in yields.items() if at not in bare}
    beside = (at for at in bare if (labels[at].name, labels[at].crop, labels[at].year) in exact)
    return labels | {at: labels[at]._replace(role="production", vague="") for at in beside}


def _settle_vague(labels: dict[int, Label], context: Context) -> tuple[dict[int, Label], set[int]]:
    """產量 is production beside a yield or an area, or in tonnes; on its own it is the yield."""
    roles = {label.role for label in labels.values()}
    labels, doubtful = dict(labels), set()
    for at, label in labels.items():
        if label.vague != "yield" or "yield" in roles:
            continue
        as_yield = with_unit(Column(at, "", "yield", header_unit=label.full_unit), context, HISTORY)
        measure = joined_measure(*as_yield.stated_units)
        if measure.mass >= 1000 and not any("/" in unit for unit in as_yield.stated_units):
            measure = measure._replace(area=0)
        has_area = bool(roles & {"planted", "harvested"}) and not roles & set(STORM_ROLES)
        if measure.area or (not has_area and measure.mass < 1000):
            labels[at] = label._replace(role="yield")
        if bool(measure.mass) != has_area and not measure.area and measure.mass < 1000:
            doubtful.add(at)
    return labels, doubtful
