"""The data tab's tables: years, storms, regions and sheets, with what is odd or edited in them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from math import nan
from statistics import fmean
from typing import Any

from cropins_gui.i18n import Year, sentences, tr
from cropins_gui.importing.study.checks import odd_values
from cropins_gui.importing.study.found_table import FoundTable
from cropins_gui.importing.study.interpret import Imported
from cropins_gui.importing.study.options import StormEdit, Variable
from cropins_gui.messages import Refusal, error
from cropins_gui.pricing.history import FEWEST_YEARS, Series, Storm, series_title
from cropins_gui.reporting.model import (
    WHOLE,
    Chart,
    Column,
    Curve,
    Table,
    Value,
)
from cropins_gui.reporting.study.data import (
    storm_columns,
    storm_table,
    yearly_columns,
)
from cropins_gui.sheets.cells import read_number, read_when
from cropins_gui.sheets.roles import ROLE_NAMES

VARIABLES: Mapping[int, Variable] = {1: "yield", 2: "price"}
"""With `STORM_FIELDS`, the columns that can be typed in."""
STORM_FIELDS = dict(
    enumerate(("date", "wind", "rain", "loss", "full_yield", "area", "name", "central_wind"), 1)
)


@dataclass(frozen=True)
class Yearly:
    """One region's yields, and the prices that it follows."""

    imported: Imported
    region: str

    @property
    def names(self) -> dict[Variable, str]:
        """The name of each series that there is."""
        entered = self.imported.entered
        names: dict[Variable, str] = {"yield": self.region} if self.region in entered.yields else {}
        series = entered.price_of.get(self.region) if names else next(iter(entered.prices), None)
        return {**names, "price": series} if series else names

    @property
    def years(self) -> list[int]:
        """With one more, in which next year's figures can be typed."""
        years = [y for own in self.names for y in (*self._series(own).years, *self._disputed(own))]
        return list(range(min(years), max(years) + 2)) if years else []

    def table(self) -> Table:
        """Lay out each year's yield, price and revenue, with what is odd or edited in it."""
        yields, prices = (self._series(variable).by_year() for variable in VARIABLES.values())
        remarks, years = self._remarks(), self.years
        rows: list[Sequence[Value]] = []
        for year in years:
            own, price = yields.get(year), prices.get(year)
            revenue = None if own is None or price is None else own * price
            source = self.imported.places["yield"].get((self.region, year))
            remark = "; ".join(remarks.get(year, ()))
            rows.append((year, own, price, revenue, remark, source.place if source else ""))
        year_column, _, *figures, _ = yearly_columns()
        titles = [
            *(year_column, *figures, Column(tr("Revenue"), WHOLE, tr("NT$/ha"))),
            *(Column(tr("Note")), Column(tr("Source of the yield"))),
        ]
        marked = [at for at, year in enumerate(years) if year in remarks]
        table = Table(tr("Yearly figures"), titles, rows, marked=marked)
        return table if "price" in self.names else table.without(2, 3)

    def chart(self, variable: Variable) -> Chart:
        """Plot the yields or the prices by year."""
        year, _, own, price, _ = yearly_columns()
        shown, values = own if variable == "yield" else price, self._series(variable).by_year()
        curve = Curve("", self.years, [values.get(y, nan) for y in self.years], "line-points")
        title = tr("{title} ({unit})", title=shown.title, unit=series_title(self.names[variable]))
        return Chart(title, year.axis, shown.axis, [curve])

    def _series(self, variable: Variable) -> Series:
        entered = self.imported.entered
        found = entered.yields if variable == "yield" else entered.prices
        return found.get(self.names.get(variable, ""), Series())

    def _disputed(self, variable: Variable) -> set[int]:
        subject = [variable, self.names[variable]]
        years = {year for *own, year in self.imported.conflicts if own == subject}
        return years - set(self._series(variable).years)

    def _remarks(self) -> dict[int, list[str]]:
        remarks = {year: [tr("Left out")] for year in self.imported.reading.left_out_years}
        for change in self.imported.changes:
            edit = change.edit
            if self.names.get(edit.variable) == edit.name:
                remarks.setdefault(edit.year, []).append(
                    tr(
                        "{role} edited; it was {value}",
                        role=ROLE_NAMES[edit.variable],
                        value="–" if change.original is None else f"{change.original:,.7g}",
                    )
                )
        for variable in self.names:
            own, role, disputed = (
                self._series(variable),
                ROLE_NAMES[variable],
                self._disputed(variable),
            )
            for _, year in odd_values({"": own}):
                remarks.setdefault(year, []).append(tr("{role} looks far off", role=role))
            for year in disputed:
                remarks.setdefault(year, []).append(tr("{role} given twice differently", role=role))
            for year in set(range(own.years[0], own.years[-1])) - set(own.years) - disputed:
                remarks.setdefault(year, []).append(tr("{role} missing", role=role))
        return remarks


def storm_rows(imported: Imported, region: str) -> list[StormEdit]:
    """List each storm as read and as it stands. A deleted one stays, so that it can return."""
    edits = [edit for edit in imported.storm_changes if edit.read.region == region]
    edited = {edit.now for edit in edits}
    storms = (own for own in imported.entered.storms if own.region == region and own not in edited)
    rows = [*edits, *(StormEdit(storm, storm) for storm in storms)]
    return sorted(rows, key=lambda row: (row.read.date, repr(row.read)))


def storm_page(rows: Sequence[StormEdit], imported: Imported) -> Table:
    """Lay out the storms, with a note on each that was changed or left out."""

    def note(row: StormEdit) -> str:
        if row.now is None:
            return tr("Deleted")
        if row.now.date.year in imported.reading.left_out_years:
            return tr("Left out")
        return "" if row.now == row.read else tr("Changed")

    table = storm_table([row.now or row.read for row in rows])
    notes = [note(row) for row in rows]
    marked = [at for at, text in enumerate(notes) if text]
    return replace(table, marked=marked).with_column(Column(tr("Note")), notes)


def storm_with_cell(storm: Storm, column: int, text: str) -> Storm:
    """Return a storm with the text that was typed in one of its columns."""
    field, text = STORM_FIELDS[column], text.strip()
    value: Any = text if field == "name" else read_number(text)
    if field == "date":
        when = read_when(text)
        value = date(when.year, when.month, when.day or 1) if when and when.month else None
    if value is None and (text or field in ("date", "wind", "rain", "loss")):
        raise Refusal(
            error(
                "bad-edit",
                "{column}: “{text}” was not understood, so nothing was changed.",
                column=storm_columns()[column].title,
                text=text,
            )
        )
    return replace(storm, **{field: value})


def region_names(imported: Imported) -> list[str]:
    """List the regions that have yields or storms."""
    entered = imported.entered
    return sorted({*entered.yields, *(storm.region for storm in entered.storms)})


def regions_table(imported: Imported, priced: bool) -> Table:
    """Lay out each region's years. Unless the cover is `priced`, a year needs only its yield."""
    entered = imported.entered
    history = imported.history if priced else imported.history.without_prices()
    stormy = {storm.region for storm in history.storms}
    rows: list[Sequence[Value]] = []
    for name in region_names(imported):
        own, series = entered.yields.get(name), entered.price_of.get(name)
        count = len(history.regions[name].years) if name in history.regions else None
        if count is None:
            status = tr("Storm records") if name in stormy else tr("Left out")
        elif priced and series is None:
            status = tr("Needs a price series")
        else:
            status = tr("In use") if count >= FEWEST_YEARS else tr("Too few years")
        rows.append(
            (
                *(name, status, str(series_title(series or ""))),
                f"{Year(own.years[0])}–{Year(own.years[-1])}" if own else "",
                *(count, fmean(own.values) if own else None),
            )
        )
    both = tr("The years with both a yield and a price.") if priced else ""
    titles = [
        Column(tr("Region")),
        Column(tr("Status")),
        Column(tr("Price series")),
        Column(tr("Years covered")),
        Column(tr("Usable years"), WHOLE, tip=both),
        Column(tr("Mean yield"), WHOLE, tr("kg/ha")),
    ]
    table = Table(tr("Regions and their prices"), titles, rows)
    return table if priced else table.without(2)


def about_table(table: FoundTable) -> str:
    """Say where a table lies, and what was taken from its title."""
    context = table.context
    year = Year(context.year) if context.year and table.needs_year else ""
    named = any(each.name for each in table.layout.columns) or "region" in table.roles
    region = "" if named or table.kind not in ("yields", "both", "storms") else context.region
    said = list(filter(None, (year, region, context.crop, context.season, context.market)))
    text = tr("Cells {cells}.", cells=table.layout.cells)
    if said:
        return sentences(text, tr("From the title, sheet or file name: {facts}.", facts=said))
    return text
