"""The announced premium table."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from cropins_gui.importing.season.common import (
    LEVEL,
    PLACE,
    SUBJECT,
    UNIT,
    doubts_in,
    figure_in,
    file_names,
    level_in,
    message_at,
    refuse_catty_doubt,
    refuse_withdrawn,
    rows_of_one_season,
    shown_sheets,
    stated_subjects,
    subject_of,
    title_of,
    township_in,
    townships_in,
)
from cropins_gui.importing.season.roster_columns import holds_roster
from cropins_gui.messages import Message, Refusal, error, info, warning
from cropins_gui.policies.announced import AnnouncedRate
from cropins_gui.policies.money import dollars, exact, plain
from cropins_gui.policies.name_matching import variety_named
from cropins_gui.policies.offers import Offer, Terms, announced_terms, with_guarantees
from cropins_gui.policies.programme import Programme, presets
from cropins_gui.policies.season import Season, Source
from cropins_gui.policies.typed_values import read_amount, read_level, split_level
from cropins_gui.pricing.contract import is_sum
from cropins_gui.sheets.cells import cell_place, is_missing, sheet_place
from cropins_gui.sheets.duplicate_columns import refuse_duplicate_columns
from cropins_gui.sheets.formats.as_displayed import STUDY_SHEET
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.layout import Row, cell_at, is_note
from cropins_gui.sheets.names import fold, is_total, region_name
from cropins_gui.sheets.table import Table, find_tables
from cropins_gui.sheets.units import joined_measure
from cropins_gui.sheets.vocabulary import Vocabulary, Word

_RATES = Vocabulary(
    {
        **PLACE,
        **UNIT,
        "level": Word(LEVEL),
        "variety": Word(
            "品種|保單類型|投保類型|類型|型別|品種別|類型或品種|type or variety|variety|type"
        ),
        "premium": Word(
            "公告保費|總保費|總保險費|保費|保險費|announced premium|premium", "元/公頃"
        ),
        "guarantee": Word("保障收入|保障金額|保險金額|guarantee", "元/公頃"),
        "baseline": Word("基準收入|baseline revenue|baseline", "元/公頃"),
        "rate": Word("公告費率|保險費率|毛費率|費率|gross rate|rate"),
        "baseline_yield": Word("基準產量|基準單位產量|基準收量|baseline yield", "公斤/公頃"),
        "target_price": Word(
            "目標價格|契約價格|保險契約價格|契作價格|保險價格|約定價格|target price|contract price",
            "元/公斤",
        ),
        **SUBJECT,
    },
    telling=tuple(PLACE),
)
# No table of premiums per hectare stays under this; a table of rates in percent does.
_SMALLEST_TOP_PREMIUM = 100
_PARTS = "自付|自繳|補助[款金額]|farmer'?s?share"
_YIELD_TERMS = ("baseline_yield", "target_price")

Found = tuple[Source, AnnouncedRate] | Message


def rates_for(
    season: Season, grids: Sequence[Grid]
) -> tuple[tuple[AnnouncedRate, ...], Source, list[Message]]:
    """A row for each township and level, or a column for each level. One bad cell refuses all."""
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
    stated: dict[Source, list[AnnouncedRate]] = {}
    problems: list[Message] = []
    unread, trial = [], []
    shown, doubts = shown_sheets(grids)
    for grid in shown:
        tables = [] if holds_roster(grid) else find_tables(grid, _RATES)
        if others := [t for t in tables if _is_for_other_cover(title_of(t), season.programme)]:
            tables = [table for table in tables if table not in others]
            doubts.append(
                warning(
                    "sheet-not-rates",
                    "{place}: rates titled for another cover than {programme} were not read.",
                    place=sheet_place(grid),
                    programme=season.programme.title,
                )
            )
        found = [item for table in tables for item in _rates_of(table, season)]
        doubts += (doubt for t in tables if found or t.struck_rows for doubt in doubts_in(t))
        for item in found:
            if isinstance(item, Message):
                problems.append(item)
            else:
                stated.setdefault(item[0], []).append(item[1])
        if not (found or others):
            unread.append(sheet_place(grid))
        elif found and any(re.search("試算|trial", title_of(table)) for table in tables):
            trial.append(sheet_place(grid))
    if problems:
        raise Refusal(*problems[:20])
    rates, source = rows_of_one_season(stated, season.subject, file_names(grids))
    if not rates or max(rate.premium for rate in rates) < _SMALLEST_TOP_PREMIUM:
        raise Refusal(
            error(
                "no-premium-table",
                "{place}: no premium table was found. It needs the columns township, level and "
                "premium in NT$/ha; or a township in each row and a level in each column.",
                place=file_names(grids),
            ),
            *doubts,
        )
    announced_terms(Programme(), None, rates)  # It refuses two rates for one level.
    messages = [info("rates-read", "{count:,} announced rates were read.", count=len(set(rates)))]
    messages += doubts
    if trial:
        source = source if source.unofficial else replace(source, kind="trial")
        messages.append(
            warning(
                "trial-as-announced",
                "{place}: the title calls these rates a trial calculation, not announced rates. "
                "Check that this is the right table.",
                place=trial,
            )
        )
    if unread:
        messages.append(
            warning("sheet-not-rates", "{place}: no premium table, so not read.", place=unread)
        )
    return tuple(dict.fromkeys(rates)), source, messages


def _priced(table: Table, column: int) -> Iterator[tuple[int, Row, str]]:
    """The rows with a figure in the column. A township may be written once for all its levels."""
    shown, township = dict(table.shown_rows()), ""
    for at, row in table.rows.items():
        township = township_in(table, row) or (township if table.text(row, "level") else "")
        if at in shown and not (is_missing(cell_at(row, column)) or is_total(township)):
            yield from ((at, row, region_name(name)) for name in townships_in(table, at, township))


def _yield_term(table: Table, row: Row, role: str) -> Decimal | None:
    if is_missing(table.cell(row, role)):
        return None
    return Decimal(plain(round(figure_in(table, row, role), 6)))


def _is_for_other_cover(title: str, programme: Programme) -> bool:
    """Covers of one crop differ by a word in brackets, as 基本型 and 加強型 do."""
    names = (programme.name, *(preset.name for preset in presets().values()))
    own, *known = (re.findall(r"（(.+)）", name) for name in names)
    return (
        own in known
        and bool(own)
        and own[0] not in title
        and any(w in title for ws in known for w in ws)
    )


def _rates_of(table: Table, season: Season) -> list[Found]:
    roles = table.columns.keys()
    # A table of what farmers pay has the same shape, and is about half the premium.
    headers = fold(" ".join(heading.text for heading in table.headings.values()))
    titles = (title for title in table.block.titles if not is_note([title]))
    title = fold(" ".join((table.grid.sheet, *titles)))
    if re.search(_PARTS, title) and not re.search(f"{_PARTS}|總保", headers):
        return []
    levels = _levels_across(table, season.programme)
    if levels and all(table.columns[role] in levels for role in roles & {"level", "premium"}):
        return list(_wide_rates(table, levels, season))
    implied = "level" not in roles and (
        season.programme.only_level or season.programme.season_levels
    )
    if roles.isdisjoint(("premium", "rate")) or not (implied or roles & {"level", "guarantee"}):
        return []
    money = sorted(roles & {"premium", "guarantee", "baseline"})
    price_role = "premium" if "premium" in roles else "rate"
    level_role = "level" if "level" in roles else "guarantee"
    refuse_duplicate_columns(table, "township", level_role, *money, price_role, *_YIELD_TERMS)
    refuse_catty_doubt(table, *_YIELD_TERMS)
    for role in money:
        table.factor(role)  # A unit that cannot be used is refused once, and not at each row.
    found: list[Found] = []
    subjects = stated_subjects(table)
    for at, row, township in _priced(table, table.columns[price_role]):
        role = level_role
        try:
            refuse_withdrawn(row)
            amounts = {}
            for role in money:
                if not is_missing(table.cell(row, role)):
                    amounts[role] = dollars(figure_in(table, row, role))
            terms = []
            for role in _YIELD_TERMS:
                terms.append(_yield_term(table, row, role))
            role = level_role
            subject = subject_of(table, at, subjects[at])
            text, named = split_level(table.text(row, role), season.programme)
            variety = table.text(row, "variety") or named
            if implied or (named and not text):
                level = _implied_level(season, subject)
            else:
                level = level_in(table, text, "guarantee", table.columns[role])
            guarantee = amounts.get("guarantee")
            if guarantee is None and is_sum(level):
                guarantee = dollars(level)
            elif guarantee is None and "baseline" in amounts:
                guarantee = dollars(amounts["baseline"] * exact(level))
            role = price_role
            if "premium" not in amounts:
                programme = season.programme.in_year(season.year or subject.year)
                share = _rate(table, table.text(row, "rate"))
                offer = Offer(
                    township,
                    level,
                    share,
                    None,
                    baseline_yield=terms[0],
                    target_price=terms[1],
                    variety=named
                    or variety_named(variety, programme.variety_names, programme.insured_crop),
                )
                insured = (
                    guarantee or with_guarantees(Terms(programme, (offer,))).offers[0].guarantee
                )
                amounts["premium"] = dollars((insured or 0) * share)
            rate = AnnouncedRate(
                township, level, amounts["premium"], guarantee, *terms, variety=variety
            )
            found.append((subject, rate))
        except Refusal as refusal:
            found.append(message_at(table.place(at, role), refusal))
    return found


def _implied_level(season: Season, subject: Source) -> float:
    """The level of a row that gives none: the programme's only one, or its crop season's."""
    programme = season.programme.in_season(None, subject.crop_season or season.crop_season)
    if level := programme.only_level:
        return level
    raise Refusal(
        programme.missing_crop_season()
        if programme.season_levels
        else error("unknown-level", "The row gives a type or variety, but no level.")
    )


def _rate(table: Table, text: str) -> Decimal:
    unit = table.headings[table.columns["rate"]].unit or "%" * ("%" in table.context.units)
    number = read_amount(text.removesuffix("%"))
    if text.endswith("%") or (unit == "%" and number >= 1):
        return number / 100
    if unit or number >= 1:
        # Under a % header, 0.5 may be 0.5%, or a cell that Excel shows as 50%.
        raise Refusal(
            error(
                "bad-announced-rate",
                "The rate “{text}” may or may not be a percentage. Give the premium in NT$/ha.",
                text=text,
            )
        )
    return number


def _levels_across(table: Table, programme: Programme) -> dict[int, str]:
    """The level that heads each column, as it is written."""
    levels = {}
    for column, heading in table.headings.items():
        roles = ("level", "premium", "guarantee")
        parts = [part for part in heading.names if _RATES.role(part) not in roles]
        # A bracket after a level's name holds its figure, and is no unit.
        whole = re.sub("保險?費", "", heading.text)
        figure, variety = split_level(whole, programme)
        if variety:
            parts = [variety, figure]
        elif figure != whole:
            parts = [figure]
        name = re.sub("保障(程度|額度|水準)?|保險?費|premium|coverage", "", "".join(parts))
        # Over 50 and 40, 保障額度(萬元) is the unit of the levels and not of the premiums.
        unit = joined_measure(heading.unit)
        is_own = unit.other or (unit.money >= 10_000 and not re.search("保險?費", heading.text))
        name += heading.unit if is_own and name[-1:].isdigit() else ""
        if split_level(name, programme)[1]:
            levels[column] = name
            continue
        name = split_level(name, programme)[0]
        with suppress(Refusal):
            # A number such as 113 or 2024 heads a year, and no guarantee is that small.
            if not 1 < read_level(name) < 10_000:
                levels[column] = name
    return levels


def _is_sum(heading: str, programme: Programme) -> bool:
    figure = split_level(heading, programme)[0]
    return bool(figure) and is_sum(read_level(figure))


def _without_level_units(table: Table, levels: Mapping[int, str]) -> Table:
    own = [at for at, level in levels.items() if level.endswith(table.headings[at].unit)]
    return table.without_header_units(own)


def _wide_rates(table: Table, levels: Mapping[int, str], season: Season) -> Iterator[Found]:
    title = title_of(table)
    # Tables of guarantees and of subsidies have the same shape.
    if re.search("保障收入|補助|guarantee|subsidy", title) and not re.search(
        "保險?費|premium", title
    ):
        return
    refuse_duplicate_columns(table, "township", *_YIELD_TERMS)
    refuse_catty_doubt(table, *_YIELD_TERMS)
    table, guarantees, premiums = _without_level_units(table, levels), {}, {}
    for column, name in levels.items():
        heading = table.headings[column]
        if "guarantee" in map(_RATES.role, heading.names) and not _is_sum(name, season.programme):
            guarantees[name] = column
        else:
            premiums[column] = name
    subjects = stated_subjects(table)
    for column, heading_text in premiums.items():
        name, variety = split_level(heading_text, season.programme)
        table.factor("premium", column)
        for at, row, township in _priced(table, column):
            place = column
            try:
                refuse_withdrawn(row)
                # Only a bare number could be a coverage or a sum in the title's unit.
                is_bare = name.isdigit() and not table.headings[column].unit and int(name) <= 100
                subject = subject_of(table, at, subjects[at])
                if is_bare:
                    level = level_in(table, name, "guarantee", column)
                else:
                    level = read_level(name) if name else _implied_level(season, subject)
                premium, guarantee = dollars(figure_in(table, row, "premium", column)), None
                place = guarantees.get(name, column)
                if place != column and not is_missing(cell_at(row, place)):
                    guarantee = dollars(figure_in(table, row, "guarantee", place))
                terms = (_yield_term(table, row, role) for role in _YIELD_TERMS)
                own = variety or table.text(row, "variety")
                yield (
                    subject,
                    AnnouncedRate(township, level, premium, guarantee, *terms, variety=own),
                )
            except Refusal as refusal:
                yield message_at(cell_place(table.grid, at, place), refusal)
