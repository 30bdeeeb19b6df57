"""From grids and the user's choices to a history."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace

from cropins_gui.i18n import Year
from cropins_gui.importing.study import checks, missing_data, price_zones
from cropins_gui.importing.study.choices import Choices, choose
from cropins_gui.importing.study.figures import Contents, Figure, Figures, Subject
from cropins_gui.importing.study.options import Edit, Reading, StormEdit
from cropins_gui.importing.study.price_kinds import PriceKind, sole_kind
from cropins_gui.importing.study.prices import gather_prices, price_index
from cropins_gui.importing.study.read_tables import read_tables
from cropins_gui.importing.study.stations import assign_stations, station_messages
from cropins_gui.importing.study.storm_filling import fill_storms
from cropins_gui.importing.study.storms import edited_storms, merge_storms, repeated_storms_message
from cropins_gui.importing.study.weather import gather_weather
from cropins_gui.importing.study.yields import Gathered, Yearly, finding_messages, gather_yields
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, error, info, warning
from cropins_gui.pricing.history import History, Series, Storm, series_title
from cropins_gui.pricing.weather import Station
from cropins_gui.sheets import limits
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.names import season_name, written_region


@dataclass(frozen=True)
class Change:
    """An edit that was applied, with the value that had been read, if any."""

    edit: Edit
    original: float | None


@dataclass(frozen=True, eq=False)
class Imported:
    """All that was read from a study's grids, and what was said of it."""

    history: History
    """What is priced: edited, deflated, and without the years and regions left out."""
    messages: tuple[Message, ...]
    tables: tuple[Contents, ...]
    choices: Choices
    reading: Reading
    entered: History
    """As read and edited, before anything is left out or deflated."""
    changes: tuple[Change, ...] = ()
    places: Mapping[str, checks.Places] = field(default_factory=dict)
    """For "yield" and for "price", the cell behind a name and a year."""
    conflicts: frozenset[tuple[str, str, int]] = frozenset()
    """The variable, name and year of each value that was given twice differently."""
    price_kinds: Mapping[str, PriceKind] = field(default_factory=dict)
    """Where the prices of each series were taken."""
    storm_changes: tuple[StormEdit, ...] = ()

    @property
    def publishers(self) -> list[str]:
        """The offices that the tables name as their source."""
        return sorted({each.table.publisher for each in self.tables if each.count} - {""})

    @property
    def has_cpi(self) -> bool:
        """Whether any table holds a consumer price index."""
        return any(subject.role == "cpi" for table in self.tables for subject in table.figures)

    @property
    def has_dated_prices(self) -> bool:
        """Whether any prices are by month or day, so that their months can be chosen."""
        return any(
            subject.role == "price" and (found[0].when.month or found[-1].when.month)
            for table in self.tables
            for subject, found in table.figures.items()
        )


@dataclass(frozen=True, eq=False)
class _Read:
    """The slow part of the work, which no edit changes."""

    figures: Figures
    choices: Choices
    yields: Gathered
    prices: Gathered
    price_kinds: Mapping[str, PriceKind]
    storms: tuple[Storm, ...]
    storm_regions: frozenset[str]
    """With those whose every loss still waits for a station."""
    weather: Mapping[str, Station]
    messages: tuple[Message, ...]


def interpret(grids: Sequence[Grid], reading: Reading, job: Job) -> Imported:
    """Read grids into a history. Bad data never raises: it gives messages, and what is sound."""
    tables = read_tables(grids, reading, job.part(0, 0.7))
    unedited = replace(
        reading,
        edits=(),
        storm_edits=(),
        left_out_years=(),
        left_out_regions=(),
        regions=(),
        cpi=False,
    )
    read = job.cache.one(
        "import-yearly", (tables, unedited), lambda: _gather(tables, unedited, job.part(0.7, 1)), 2
    )
    messages = [*missing_data.unused_messages(grids, tables), *read.messages]
    edits = [_renamed(edit, read) for edit in reading.edits if read.choices.covers(edit)]
    if others := sorted({edit.scope for edit in reading.edits if not read.choices.covers(edit)}):
        messages.append(
            info(
                "edit-set-aside",
                "Edits made for {names} do not apply to this choice.",
                names=others,
            )
        )
    yields, prices, changes = _edited(read, edits, messages)
    storms, storm_changes = edited_storms(read.storms, reading.storm_edits, messages)
    regions = {*yields, *read.storm_regions}
    kept = _kept_regions(regions, reading, messages)
    messages += station_messages(regions, kept, read.weather, reading.stations)
    pairs = [pair for table in tables for pair in table.zones]
    price_of, notes = price_zones.assign_price_series(
        list(yields), prices, pairs, reading, read.choices, kept
    )
    messages += notes
    entered = History(
        yields=_series(yields),
        prices=_series(prices),
        price_of=price_of,
        areas=_series(read.yields.areas),
        storms=storms,
        synthetic=any(table.table.context.synthetic for table in tables if table.count),
        weather=read.weather,
        station_of=assign_stations(regions, read.weather, reading.stations)[0],
    )
    if reading.cpi and prices:
        prices = _deflated(prices, read.figures, reading, messages)
    history = _narrowed(replace(entered, prices=_series(prices)), kept, set(reading.left_out_years))

    places, conflicts = {}, set[tuple[str, str, int]]()
    for variable, gathered in (("yield", read.yields), ("price", read.prices)):
        settled = {(edit.name, edit.year) for edit in edits if edit.variable == variable}
        places[variable] = {at: cell for at, cell in gathered.places.items() if at not in settled}
        conflicts |= {(variable, f.name, f.year) for f in gathered.findings if f.code == "conflict"}
        messages += finding_messages(
            finding
            for finding in gathered.findings
            if (finding.name, finding.year) not in settled
            and finding.year not in reading.left_out_years
            and (finding.name in kept or finding.name not in yields)
            and (finding.code != "total-loss" or finding.name in yields)
        )
    messages += checks.history_messages(
        history, places["yield"], places["price"], reading.left_out_years
    )
    messages += checks.revenue_messages(history)
    if grids and not any(message.level == "error" for message in messages):
        messages += missing_data.missing_messages(entered, tables)
    ordered = tuple(sorted(dict.fromkeys(messages), key=lambda message: message.rank))
    return Imported(
        history,
        ordered,
        tables,
        read.choices,
        reading,
        entered,
        changes,
        places,
        frozenset(conflicts),
        read.price_kinds,
        storm_changes,
    )


def _gather(tables: Sequence[Contents], reading: Reading, job: Job) -> _Read:
    choices, messages = choose(tables, reading)
    messages += [message for table in tables for message in table.messages]
    messages += checks.table_messages(tables)
    figures: dict[Subject, list[Figure]] = {}
    for table in tables:
        for subject, found in table.figures.items():
            if choices.admits(subject):
                figures.setdefault(subject, []).extend(found)
    yields = gather_yields(figures, job.part(0, 0.4))
    if len(yields.values) > limits.REGIONS:
        messages.append(
            error(
                "too-large",
                "There are {count:,} regions; the limit is {limit:,}. Check which column is the "
                "region, or split the data.",
                count=len(yields.values),
                limit=limits.REGIONS,
            )
        )
        yields = Gathered()
    series, kinds = price_zones.split_series(figures, choices, reading, yields.names)
    prices = price_zones.share_price(
        gather_prices(series, reading, job.part(0.4, 1)), yields.values
    )
    weather, notes = job.cache.one(
        "import-weather", tables, lambda: gather_weather(r for own in tables for r in own.weather)
    )
    messages += notes
    storms, storm_regions, notes = _gather_storms(tables, choices, reading, weather)
    messages += [*notes, *yields.messages, *prices.messages]
    if repeats := yields.repeats + prices.repeats:
        messages.append(repeated_storms_message(repeats))
    # A shared series that was made of the regions' own is of their kind.
    price_kinds = {
        name: sole_kind(kinds.get(name) or set().union(*kinds.values()))
        for name in (*series, *prices.values)
    }
    storm_parts = (storms, storm_regions, weather)
    return _Read(figures, choices, yields, prices, price_kinds, *storm_parts, tuple(messages))


def _gather_storms(
    tables: Sequence[Contents], choices: Choices, reading: Reading, weather: Mapping[str, Station]
) -> tuple[tuple[Storm, ...], frozenset[str], list[Message]]:
    """Return the chosen crop's storm losses with their weather filled in, and all their regions."""
    season, losses, regions = season_name(reading.season), [], set()
    for each in tables:
        for row, crop, place in each.storms:
            storm = row if isinstance(row, Storm) else row.storm
            if choices.crop.admits(crop) and (not season or storm.season in ("", season)):
                losses.append((each.table, row, place))
                regions.add(storm.region)
    station_of = assign_stations(regions, weather, reading.stations)[0]
    filled, messages = fill_storms(losses, weather, station_of)
    storms, notes = merge_storms(filled)
    return storms, frozenset(regions), [*messages, *notes]


def _renamed(edit: Edit, read: _Read) -> Edit:
    """An edit follows its region when that is joined to another spelling of its name."""
    if edit.variable != "yield" or edit.name in read.yields.values:
        return edit
    return replace(edit, name=read.yields.names.get(written_region(edit.name), edit.name))


def _edited(
    read: _Read, edits: Sequence[Edit], messages: list[Message]
) -> tuple[Yearly, Yearly, tuple[Change, ...]]:
    sources = {"yield": read.yields, "price": read.prices}
    values = {
        variable: {name: dict(own) for name, own in gathered.values.items()}
        for variable, gathered in sources.items()
    }
    changes, unmatched_one = [], []
    for edit in edits:
        source = sources[edit.variable]
        if edit.name not in source.values and all(f.name != edit.name for f in source.findings):
            unmatched_one.append(series_title(edit.name))
            continue
        own = values[edit.variable].setdefault(edit.name, {})
        changes.append(Change(edit, source.values.get(edit.name, {}).get(edit.year)))
        if edit.value is None:
            own.pop(edit.year, None)
        else:
            own[edit.year] = edit.value
    if unmatched_one:
        messages.append(
            warning(
                "edit-unused",
                "Edits to {names} were not applied, because the data now read has no such region "
                "or price series.",
                names=list(dict.fromkeys(unmatched_one)),
            )
        )
    yields, prices = ({name: own for name, own in values[v].items() if own} for v in sources)
    return yields, prices, tuple(changes)


def _kept_regions(regions: set[str], reading: Reading, messages: list[Message]) -> set[str]:
    chosen, unknown = price_zones.named_regions(reading.regions, regions)
    left_out, not_there = price_zones.named_regions(reading.left_out_regions, regions)
    for key, unmatched in (("regions", unknown), ("left_out_regions", not_there)):
        if unmatched and regions:
            messages.append(price_zones.unknown_regions(key, unmatched))
    return (chosen if reading.regions else regions) - left_out


def _series(values: Yearly) -> dict[str, Series]:
    return {name: Series.of(own) for name, own in sorted(values.items()) if own}


def _narrowed(history: History, regions: set[str], left_out: set[int]) -> History:
    def cut(series: Mapping[str, Series], names: Container[str]) -> dict[str, Series]:
        return _series(
            {
                name: {year: value for year, value in own.by_year().items() if year not in left_out}
                for name, own in series.items()
                if name in names
            }
        )

    yields, prices = cut(history.yields, regions), cut(history.prices, history.prices)
    return replace(
        history,
        yields=yields,
        prices=prices,
        price_of={
            r: name for r, name in history.price_of.items() if r in yields and name in prices
        },
        areas=cut(history.areas, yields),
        storms=tuple(
            s for s in history.storms if s.region in regions and s.date.year not in left_out
        ),
        station_of={name: own for name, own in history.station_of.items() if name in regions},
    )


def _deflated(
    prices: Yearly, figures: Figures, reading: Reading, messages: list[Message]
) -> Yearly:
    """Prices in the money of the latest year that has an index."""
    years = sorted({year for own in prices.values() for year in own} - set(reading.left_out_years))
    index = price_index(figures, years, reading)
    if not index:
        messages.append(
            error(
                "no-cpi",
                "Prices cannot be adjusted for inflation without a consumer price index for their "
                "years. Add the index table, or turn the adjustment off.",
            )
        )
        return {}
    base = max(index)
    messages.append(
        info(
            "deflated", "Prices are adjusted for inflation to the money of {year}.", year=Year(base)
        )
    )
    if lacking := [Year(year) for year in years if year not in index]:
        messages.append(
            warning(
                "cpi-missing",
                "The consumer price index is incomplete, or given twice differently, for {years}, "
                "so those prices were left out. Use one up-to-date index table.",
                years=lacking,
            )
        )
    return {
        name: {
            year: value * index[base] / index[year] for year, value in own.items() if year in index
        }
        for name, own in prices.items()
    }
