"""The role and the unit of each column of a table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from cropins_gui.importing.study import competing_columns
from cropins_gui.importing.study.options import Correction
from cropins_gui.importing.study.substitute_columns import substitute_column_messages
from cropins_gui.sheets.cells import (
    cell_text,
    is_missing,
    read_month,
    read_number,
    read_when,
    read_year,
)
from cropins_gui.sheets.crops import crop_named, is_group
from cropins_gui.sheets.grid import Cell, Grid
from cropins_gui.sheets.header_rows import read_headers
from cropins_gui.sheets.headers import (
    QUARTER,
    STORM_ROLES,
    VALUE_ROLES,
    Label,
    damage_label,
    quarter_month,
    read_label,
)
from cropins_gui.sheets.layout import Block, Row, cell_at
from cropins_gui.sheets.names import MARKET, is_place, is_total, listed_name, phrase
from cropins_gui.sheets.privacy import is_harmless, may_list_people
from cropins_gui.sheets.roles import Role
from cropins_gui.sheets.titles import Context, noted_base, noted_unit, quantities_in, quantity_in
from cropins_gui.sheets.units import CHOICES, Measure, Unit, factor, read_measure, split_figure

_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Column:
    """A column of figures may stand for one region, series, year, month, season or crop."""

    index: int
    header: str
    role: Role
    unit: Unit | None = None
    name: str = ""
    year: int = 0
    month: int = 0
    season: str = ""
    crop: str = ""
    guessed: bool = False
    """No header or title says what these figures are."""
    doubtful: bool = False
    """Its header or title suggests that they are something else."""
    spare: bool = False
    """Ignored because another column has the same role."""
    with_regions: bool = False
    """A year column that lists regions under its years, as a yearbook's does."""
    usable: bool = True
    """It has a role or could be given one. Any other column is not kept with a study."""
    category: bool = False
    """It has no role, but its words could be regions, crops or markets."""

    @property
    def stands_for(self) -> tuple[str, int, int, str]:
        """What a price shares with its volume."""
        return self.name, self.year, self.month, self.crop


def read_columns(
    grid: Grid,
    block: Block,
    context: Context,
    corrections: Mapping[int, Correction],
    assumed: Mapping[Role, str],
) -> tuple[Column, ...]:
    headers, labels = read_headers(grid, block)
    body = grid.rows[block.body.start : block.body.stop][:_SAMPLE_ROWS]
    samples = {
        at: [
            cell for row in body if not is_missing(cell := cell_at(row, at)) and not is_total(cell)
        ]
        for at in labels
    }
    chosen = {at: fix.role for at, fix in corrections.items() if fix.role and at in labels}
    for at, cells in samples.items():
        # A unit that every cell shows, as a number format does, is the column's.
        figures = [split_figure(cell_text(cell)) for cell in cells]
        if len(units := {unit for _, unit in figures} - {""}) == 1 and all(u for _, u in figures):
            samples[at] = [number for number, _ in figures]
            if not labels[at].unit and read_measure(shown := units.pop()) != Measure(money=1):
                labels[at] = labels[at]._replace(unit=shown)
    if any(label.role == "wind" for label in labels.values()):
        labels |= {at: own for at in labels if (own := damage_label(headers[at]))}
    if not any(label.role in ("date", "month") for label in labels.values()):
        labels |= {at: Label("month") for at in labels if _is_quarterly(headers[at], samples[at])}
    mixed = _years_and_regions(labels, body)
    labels = _keys_by_content(labels | {at: Label("year") for at in mixed}, samples)
    labels |= {at: labels[at]._replace(role=role, vague=False) for at, role in chosen.items()}
    stated = labels
    labels, guessed = _figures_by_context(labels, samples, context)
    labels, doubtful = _settle_vague(competing_columns.with_crops(labels, headers), context)
    lesser = competing_columns.superseded_columns(
        labels, headers
    ) | competing_columns.index_columns(labels, stated, context)
    labels |= {at: Label("ignored") for at in lesser - chosen.keys()}
    names, spare = competing_columns.tell_apart(labels, headers, set(chosen))
    if any("ignored" in quantities_in(text) for text in context.texts):
        doubtful |= guessed
    used = {at: label for at, label in labels.items() if at not in spare}
    doubtful |= substitute_column_messages(used, headers, names, samples, context) - chosen.keys()
    columns = []
    for at, label in labels.items():
        role = "ignored" if at in spare else label.role or "ignored"
        column = Column(at, headers[at], role, spare=at in spare)
        if role == "year":
            column = replace(column, with_regions=at in mixed)
        elif role == "ignored":
            column = _idle(column, labels, samples)
        elif role in VALUE_ROLES:
            fix = corrections.get(at)
            column = replace(
                column,
                unit=settle_unit(role, label, context, assumed, fix.unit if fix else ""),
                name=names.get(at, ""),
                year=label.year,
                month=label.month,
                season=label.season,
                crop=label.crop,
                guessed=at in guessed or at in doubtful,
                doubtful=at in doubtful,
            )
        columns.append(column)
    return tuple(columns)


def _idle(column: Column, labels: Mapping[int, Label], samples: Mapping[int, list[Cell]]) -> Column:
    """Whether a column that has no role could be given one."""
    cells = samples[column.index]
    if not cells or may_list_people(column.header, cells):
        return replace(column, usable=column.spare)
    if _mostly(cells, sum(map(is_harmless, cells))):
        return column
    # A key is filled in on every row, and repeats unless it is what the rows are.
    leads = column.index == next(at for at in samples if samples[at])
    has_region = any(label.role == "region" for label in labels.values())
    repeats = 2 < 2 * len(set(cells)) <= len(cells) or (leads and not has_region)
    filled = bool(column.header) and len(cells) >= 0.8 * max(map(len, samples.values()))
    return replace(column, usable=column.spare or (filled and repeats), category=filled and repeats)


def settle_unit(
    role: Role, label: Label, context: Context, assumed: Mapping[Role, str], chosen: str = ""
) -> Unit | None:
    """The user's choice, else the header's unit, else a note's, else the assumption."""
    if role not in CHOICES:
        return None
    if size := factor(role, read_measure(chosen)):
        return Unit(chosen, size, "chosen")
    written = label.unit or noted_unit(context, role)
    label = label._replace(per=label.per or read_measure(noted_base(context, role)))
    measure, per = read_measure(written), label.per or Measure()
    default = assumed.get(role, CHOICES[role][0])
    usual = read_measure(default) or Measure()
    if written and measure is None:
        return Unit(written, 1, "unknown")
    measure = measure or Measure()
    measure = measure._replace(mass=measure.mass or per.mass, area=measure.area or per.area)
    if size := factor(role, measure):
        if role == "yield" and not measure.area:
            return Unit(_choice(role, size / usual.area) or written, size / usual.area, "assumed")
        return Unit(_with_area(written, label, measure) or default, size, "stated")
    if role == "yield" and measure.area and not written:
        return Unit(_with_area("kg", label, measure), usual.mass / measure.area, "assumed")
    if written and not (role == "price" and measure == Measure(money=measure.money)):
        return Unit(written, 1, "unknown")
    return Unit(default, (factor(role, usual) or 1) * (measure.money or 1), "assumed")


def _with_area(written: str, label: Label, measure: Measure) -> str:
    """The unit in full, where part of it came from the name: 每甲產量(台斤) is in catty/jia."""
    if not label.per:
        return written
    role: Role = "yield" if measure.area else "price"
    if listed := _choice(role, factor(role, measure._replace(mass=measure.mass or 1))):
        return listed
    own = read_measure(written) or Measure()
    if role == "yield":
        return written if own.area else f"{written or 'kg'}/{measure.area:g} ha"
    return written if own.mass else f"{written or 'NT$'}/{measure.mass:g} kg"


def _choice(role: Role, size: float | None) -> str:
    return next((unit for unit in CHOICES[role] if factor(role, read_measure(unit)) == size), "")


def _mostly(cells: Sequence[Cell], hits: int) -> bool:
    return hits > 0 and hits >= 0.6 * len(cells)


def _is_numeric(cells: Sequence[Cell]) -> bool:
    return _mostly(cells, sum(read_number(cell) is not None for cell in cells))


def _is_quarterly(header: str, cells: Sequence[Cell]) -> bool:
    return bool(QUARTER.match(phrase(header)) and cells and all(map(quarter_month, cells)))


def _is_third(cell: Cell) -> bool:
    return cell_text(cell) in ("上旬", "中旬", "下旬")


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
        if role in (None, "date") and _mostly(cells, sum(map(_is_third, cells))):
            role = "day"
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


def _settle_vague(labels: dict[int, Label], context: Context) -> tuple[dict[int, Label], set[int]]:
    """產量 is production beside a yield or an area, or in tonnes; on its own it is the yield."""
    roles = {label.role for label in labels.values()}
    labels, doubtful = dict(labels), set()
    for at, label in labels.items():
        if not label.vague or "yield" in roles:
            continue
        measure = read_measure(label.unit or noted_unit(context, "yield")) or Measure()
        if base := read_measure(noted_base(context, "yield")):
            measure = measure if measure.mass >= 1000 else measure._replace(area=base.area)
        has_area = bool(roles & {"planted", "harvested"}) and not roles & set(STORM_ROLES)
        if measure.area or (not has_area and measure.mass < 1000):
            labels[at] = label._replace(role="yield")
        if bool(measure.mass) != has_area and not measure.area and measure.mass < 1000:
            doubtful.add(at)
    return labels, doubtful
