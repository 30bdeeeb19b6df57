"""What looks wrong in the tables or in the yearly data. Nothing here changes a value."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from operator import ne
from statistics import median

from cropins_gui.i18n import Text, Year
from cropins_gui.importing.study.figures import Contents, Figure
from cropins_gui.messages import Message, info, warning
from cropins_gui.pricing.history import History, Series, series_title
from cropins_gui.sheets.cell_messages import unit_not_applied
from cropins_gui.sheets.cells import cell_text, sheet_place
from cropins_gui.sheets.formats.open_data import LONGEST_REPLY, cut_off
from cropins_gui.sheets.roles import ROLE_NAMES, Role
from cropins_gui.sheets.units import joined_measure, read_measure, unapplied_unit, unit_title

# A slipped decimal point is a factor of 10; real swings stay well under 6.
_FAR_OFF = 6
_OTHER_UNIT = 100
_NEIGHBOURS = 3
# NT$ a hectare: rice earns about 150,000, and strawberries up to about 4,000,000.
PLAUSIBLE_REVENUE = (5_000, 6_000_000)
# kg a hectare: sesame yields about 700, and sugar cane about 100,000.
_PLAUSIBLE_YIELD = (100, 300_000)

Places = Mapping[tuple[str, int], Figure]


def table_messages(contents: Sequence[Contents]) -> Iterator[Message]:
    """Report what was assumed about the columns, once however many files share it."""
    units: dict[tuple[str, Role, str], list[str]] = defaultdict(list)
    guesses: dict[tuple[Role, bool], list[str]] = defaultdict(list)
    spares: dict[str, list[str]] = defaultdict(list)
    for content in contents:
        table = content.table
        file = table.grid.file
        if content.count and len(table.block.body) == LONGEST_REPLY:
            yield cut_off(file)
        stated = [(subject.role, subject.unit) for subject in content.figures]
        stated += [(column.role, column.unit) for column in table.layout.columns if content.storms]
        # Production and area matter only where they make the yield.
        idle = ("production", "planted", "harvested") if "yield" in table.roles else ()
        for role, unit in stated:
            if unit and unit.source in ("assumed", "unknown") and role not in idle:
                units[unit.source, role, unit.label].append(file)
        if unread := _unheeded(content, idle):
            yield unit_not_applied(sheet_place(table.grid), unread)
        for column in table.layout.columns if content.count else ():
            if column.guessed:
                guesses[column.role, not column.doubtful].append(column.header)
            if column.spare:
                spares[column.header].append(file)
    for (source, role, label), files in units.items():
        values = {"role": ROLE_NAMES[role], "files": list(dict.fromkeys(files))}
        if source == "assumed":
            yield info(
                "unit-assumed",
                "{role}: no full unit is stated in {files}, so {unit} is assumed. It can be "
                "changed on the Data tab.",
                unit=unit_title(role, label),
                **values,
            )
        else:
            yield warning(
                "unit-unknown",
                "{role}: the unit {unit} in {files} cannot be converted, so the figures are used "
                "as they are. Choose the unit on the Data tab.",
                unit=label,
                **values,
            )
    for (role, is_region), headers in guesses.items():
        values = {"headers": list(dict.fromkeys(headers)), "role": ROLE_NAMES[role]}
        if is_region:
            yield info("read-as-yields", "These columns were read as {role}: {headers}.", **values)
        else:
            yield warning(
                "role-guessed",
                "It is not clear what {headers} holds; it was read as {role}. If that is wrong, "
                "set its role on the Data tab.",
                **values,
            )
    if spares:
        yield warning(
            "spare-column",
            "Not used, because another column has the same role: {headers}. To use one of these, "
            "set its role on the Data tab.",
            headers=list(spares),
        )


def _unheeded(content: Contents, idle: Collection[str]) -> list[str]:
    """Units that the table speaks of, and that figures with no full unit could be in."""
    table = content.table
    units = {(each.role, each.unit) for each in content.figures if each.unit}
    areas = {unit for role, unit in units if role in ("planted", "harvested")}
    others = [column.unit for column in table.having("volume") if column.unit]
    used = [unit.label for unit in (*(unit for _, unit in units if unit not in areas), *others)]
    found: list[str] = []
    if content.storms and any(c.unit and c.unit.source == "assumed" for c in table.layout.columns):
        # A storm has several figures, so a column of units is taken for none of them.
        listed = (cell_text(cell) for c in table.having("unit") for cell in table.cells_of(c.index))
        found += filter(read_measure, listed)
    for role, unit in units:
        if unit.source != "assumed" or role in idle:
            continue
        # Those who measure land in 分 mostly give the yield of one 分.
        land = [each.label for each in areas if each.factor < 1]
        spoken = (*table.context.mentions, *land) if role == "yield" else table.context.mentions
        own = joined_measure(unit.label)[:2]
        found += (
            each
            for each in unapplied_unit(spoken, used if role == "yield" else (*used, *land))
            if any(map(min, own, joined_measure(each)))
        )
        # Other rows of the same figure state a unit that is not the assumed one.
        found += (u.label for r, u in units if r == role and u.factor != unit.factor)
        if table.context.units == ("%",) and "ignored" not in table.roles:
            found.append("%")
    return sorted(set(found))


def history_messages(
    history: History, yield_places: Places, price_places: Places, left_out: Sequence[int]
) -> Iterator[Message]:
    """Warn of gaps, odd values, repeated years and misspelt regions in the yearly data."""
    followed = {name: history.prices[name] for name in sorted(set(history.price_of.values()))}
    prices = followed or history.prices
    for role, series, places in (
        (Text("Yield"), history.yields, yield_places),
        (Text("Price"), prices, price_places),
    ):
        if gaps := [text for name, own in series.items() if (text := _gaps(name, own, left_out))]:
            yield warning(
                "gap",
                "{role}: years are missing, and are not filled in: {gaps}. Add them if you can.",
                role=role,
                gaps=gaps,
            )
        if odd := [_odd_text(name, year, series, places) for name, year in odd_values(series)]:
            yield warning(
                "odd-value",
                "{role}: about 10 or 1,000 times off the other years or regions: {values}. They "
                "were used. Unless they are real, correct them on the Data tab.",
                role=role,
                values=odd,
            )
    if equal := _equal_years(history.yields):
        yield warning(
            "same-figures",
            "These years have the same yield in every region: {years}. Check that one table was "
            "not saved under two years.",
            years=equal,
        )
    if pairs := _split_regions(history.yields):
        yield warning(
            "similar-regions",
            "These look like one region spelt in two ways, and count as two: {pairs}. If they are "
            "one, correct the name in the file.",
            pairs=pairs,
        )
    apart = [
        name
        for name, region in history.regions.items()
        if name in history.price_of and not region.years
    ]
    if apart:
        years = [year for name in apart for year in history.yields[name].years]
        priced = [year for name in apart for year in history.prices[history.price_of[name]].years]
        yield warning(
            "no-common-years",
            "{regions}: no year has both a yield ({first} to {last}) and a price ({start} to "
            "{end}). Add data for the same years.",
            regions=apart,
            first=Year(min(years)),
            last=Year(max(years)),
            start=Year(min(priced)),
            end=Year(max(priced)),
        )


def _split_regions(yields: Mapping[str, Series]) -> list[str]:
    """A year or two under a name that is nearly that of a longer record, which lacks them."""
    unmatched = [name for name, own in yields.items() if len(own.years) <= 2 and len(name) > 2]
    records = {name: own.years for name, own in yields.items() if len(own.years) > 2}
    return [
        f"{name} / {other}"
        for name in unmatched
        for other, years in records.items()
        if not any(year in years for year in yields[name].years) and _nearly(name, other)
    ]


def _nearly(name: str, other: str) -> bool:
    """One letter apart, or the same but for what is around it."""
    return other in name or (len(name) == len(other) and sum(map(ne, name, other)) == 1)


def _equal_years(yields: Mapping[str, Series]) -> list[Year]:
    figures = defaultdict(list)
    for name, own in yields.items():
        for year, value in own.by_year().items():
            figures[year].append((name, value))
    years = defaultdict(list)
    for year, own_figures in sorted(figures.items()):
        if len({value for _, value in own_figures}) >= 3:
            years[tuple(own_figures)].append(Year(year))
    return [year for alike in years.values() if len(alike) > 1 for year in alike]


def revenue_messages(history: History) -> Iterator[Message]:
    """Warn if yield × price is implausible, which points to a wrong unit."""
    revenues = [
        median(region.revenues.tolist()) for region in history.regions.values() if region.years
    ]
    lowest, highest = PLAUSIBLE_REVENUE
    if revenues and not lowest <= median(revenues) <= highest:
        yield warning(
            "implausible-revenue",
            "Yield × price comes to about {revenue:,.0f} a hectare, which is implausible in NT$. "
            "Check the units on the Data tab: a wrong unit makes every sum of money wrong.",
            revenue=median(revenues),
        )


def yield_messages(history: History) -> Iterator[Message]:
    """Warn of implausible yields, for cover in which no revenue can show a wrong unit."""
    usual = [median(own.values) for own in history.yields.values()]
    lowest, highest = _PLAUSIBLE_YIELD
    if usual and not lowest <= median(usual) <= highest:
        yield warning(
            "implausible-yield",
            "Yields come to about {value:,.1f} kg a hectare, which is implausible. Check the units "
            "on the Data tab: a wrong unit makes every sum of money wrong.",
            value=median(usual),
        )


def odd_values(series: Mapping[str, Series]) -> Iterator[tuple[str, int]]:
    """Find the values that are far from their neighbouring years, or from every other region."""
    levels = {
        name: median(positive)
        for name, own in series.items()
        if (positive := [value for value in own.values if value > 0])
    }
    overall = median(levels.values()) if levels else 0
    for name, level in levels.items():
        points = [point for point in series[name].by_year().items() if point[1] > 0]
        values = [value for _, value in points]
        usual = overall if len(levels) >= 3 else level
        if max(values) < _FAR_OFF * min(values) and 1 / 10 < level / usual < 10:
            continue
        for at, (year, value) in enumerate(points):
            near = values[max(0, at - _NEIGHBOURS) : at] + values[at + 1 : at + 1 + _NEIGHBOURS]
            far = len(near) >= 2 and not 1 / _FAR_OFF < value / median(near) < _FAR_OFF
            if far or not 1 / _OTHER_UNIT < value / usual < _OTHER_UNIT:
                yield name, year


def _odd_text(name: str, year: int, series: Mapping[str, Series], places: Places) -> Text:
    value = f"{series[name].by_year()[year]:,.7g}"
    figure = places.get((name, year))
    detail = f"{figure.place} = {value}" if figure else value
    return Text("{name} {year} ({detail})", name=series_title(name), year=Year(year), detail=detail)


def _gaps(name: str, series: Series, left_out: Sequence[int]) -> Text | None:
    span = range(series.years[0], series.years[-1] + 1)
    missing = sorted(set(span) - set(series.years) - set(left_out))
    if not missing:
        return None
    return Text("{name} ({years})", name=series_title(name), years=[Year(y) for y in missing])
