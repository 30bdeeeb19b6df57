"""The rows of one premium table, as announced rates."""

from collections.abc import Iterator
from decimal import Decimal

from cropins_gui.importing.season.common import (
    Line,
    figure_in,
    level_in,
    message_at,
    refuse_catty_doubt,
    refuse_competing_columns,
    rows_with_townships,
    stated_subjects,
    subject_of,
    townships_in,
)
from cropins_gui.messages import Refusal, error
from cropins_gui.policies.announced import AnnouncedRate
from cropins_gui.policies.money import dollars, exact, plain
from cropins_gui.policies.name_matching import variety_named
from cropins_gui.policies.offers import Offer, Terms, with_guarantees
from cropins_gui.policies.season import Season, Source
from cropins_gui.policies.status_words import says_ended
from cropins_gui.policies.typed_values import read_amount, read_level, split_level
from cropins_gui.pricing.contract import is_sum
from cropins_gui.sheets.cells import cell_place, is_missing, read_decimal
from cropins_gui.sheets.layout import Column, Row, cell_at, texts_of
from cropins_gui.sheets.names import region_name
from cropins_gui.sheets.table import Table

_YIELD_TERMS = ("baseline_yield", "target_price")
# Up to this, a table's highest bare rate is a fraction: no cover costs 0.3% at the most.
_LARGEST_FRACTION = Decimal("0.3")


def rate_lines(table: Table, season: Season) -> list[Line[AnnouncedRate]]:
    """Read each premium of a table. One that gives no level for its premiums has no lines."""
    programme, priced = season.programme, table.having("premium") or table.having("rate")
    has_levels = table.layout.across or table.having("level", "guarantee")
    if not (priced and (has_levels or programme.only_level or programme.season_levels)):
        return []
    refuse_competing_columns(table)
    refuse_catty_doubt(table, *_YIELD_TERMS)
    for column in table.having("premium", "guarantee", "baseline"):
        # A unit that cannot be used is refused once, and not at each row.
        table.factor(column.role, column.index)
    subjects, lines = stated_subjects(table), list[Line[AnnouncedRate]]()
    for column in priced:
        for at, township in _priced_rows(table, column.index):
            cell = _PricedCell(table, at, column, season)
            try:
                subject = subject_of(table, at, subjects[at])
                lines.append(Line(at, cell.rate(township, subject), subject))
            except Refusal as refusal:
                lines.append(Line(at, message_at(cell_place(table.grid, at, cell.place), refusal)))
    return lines


def _priced_rows(table: Table, column: int) -> Iterator[tuple[int, str]]:
    """The rows with a figure in the column, once for each township that they serve."""
    for at, row, township in rows_with_townships(table):
        if not is_missing(cell_at(row, column)):
            yield from ((at, region_name(name)) for name in townships_in(table, at, township))


class _PricedCell:
    """One premium or rate, with the cells of its row that go with it."""

    def __init__(self, table: Table, at: int, column: Column, season: Season) -> None:
        self.table, self.at, self.column, self.season = table, at, column, season
        self.row: Row = table.rows[at]
        self.place = column.index
        """The column that is being read, which a refusal names."""

    def rate(self, township: str, subject: Source) -> AnnouncedRate:
        table, column = self.table, self.column
        remark = next(filter(says_ended, texts_of(self.row)), "")
        if remark and self.at not in table.confirmed_rows:
            raise Refusal(
                error(
                    "row-in-doubt",
                    "The row says “{text}”. Delete the row if it does not count, or else those "
                    "words.",
                    text=remark,
                )
            )
        guarantee, baseline = self._figure("guarantee", column.name), self._figure("baseline")
        terms = [self._figure(role) for role in _YIELD_TERMS]
        baseline_yield, price = (own and Decimal(plain(round(own, 6))) for own in terms)
        level, variety = self._level(subject)
        if guarantee is None and is_sum(level):
            guarantee = None if column.name else Decimal(level)
        elif guarantee is None and baseline is not None:
            guarantee = dollars(baseline) * exact(level)
        guarantee = None if guarantee is None else dollars(guarantee)
        self.place = column.index
        if column.role == "premium":
            premium = figure_in(table, self.row, "premium", column.index)
        else:
            programme = self.season.programme.in_year(self.season.year or subject.year)
            share = _share(table, table.text(self.row, "rate"))
            usual = variety_named(variety, programme.variety_names, programme.insured_crop)
            offer = Offer(
                *(township, level, share, None),
                baseline_yield=baseline_yield,
                target_price=price,
                variety=usual,
            )
            insured = guarantee or with_guarantees(Terms(programme, (offer,))).offers[0].guarantee
            premium = (insured or 0) * share
        return AnnouncedRate(
            township, level, dollars(premium), guarantee, baseline_yield, price, variety=variety
        )

    def _figure(self, role: str, name: str = "") -> Decimal | None:
        found = next((own for own in self.table.having(role) if own.name == name), None)
        if found is None or is_missing(cell_at(self.row, found.index)):
            return None
        self.place = found.index
        return figure_in(self.table, self.row, role, found.index)

    def _level(self, subject: Source) -> tuple[float, str]:
        """The level and the variety, from the column's header or else from the row."""
        table, name, programme = self.table, self.column.name, self.season.programme
        is_implied = programme.only_level or programme.season_levels
        role = "level" if "level" in table.columns or is_implied else "guarantee"
        self.place = self.column.index if name else table.columns.get(role, self.column.index)
        text, named = split_level(name or table.text(self.row, role), programme)
        variety = (name and named) or table.text(self.row, "variety") or named
        if not text and (named or role not in table.columns):
            return _implied_level(self.season, subject), variety
        # In a header, only a bare number could be a coverage or a sum in the title's unit.
        if name and not (text.isdigit() and int(text) <= 100 and not self.column.header_unit):
            return read_level(text), variety
        return level_in(table, text, "guarantee", self.place), variety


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


def _share(table: Table, text: str) -> Decimal:
    """Read a rate. Under a % header, 0.5 may be 0.5%, or a cell that Excel shows as 50%."""
    (column,) = table.having("rate")
    chosen = column.unit.label if column.unit else ""
    unit = column.header_unit or "%" * ("%" in table.context.units)
    number = read_amount(text.removesuffix("%"))
    top = max(filter(None, map(read_decimal, table.cells_of(column.index))), default=0)
    if text.endswith("%") or chosen == "%" or (unit == "%" and top >= 1):
        return number / 100
    if chosen == "fraction" or (not unit and top <= _LARGEST_FRACTION):
        return number
    raise Refusal(
        error(
            "bad-announced-rate",
            "The rate “{text}” may or may not be a percentage. Give the premium in NT$/ha.",
            text=text,
        ).about("corrections")
    )
