"""Which price series there are, and which one each region follows."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from math import isclose
from typing import TypeVar

from cropins_gui.importing.study.choices import Choices, find_name
from cropins_gui.importing.study.figures import Figures, Subject
from cropins_gui.importing.study.options import Reading
from cropins_gui.importing.study.price_kinds import KIND_NAMES, PriceKind
from cropins_gui.importing.study.prices import Markets
from cropins_gui.importing.study.yields import Gathered, Yearly, spellings
from cropins_gui.messages import Message, error, warning
from cropins_gui.pricing.history import SHARED_PRICE
from cropins_gui.sheets.names import COUNTY, fold, region_name

Value = TypeVar("Value")


def split_series(
    figures: Figures, choices: Choices, reading: Reading, regions: Mapping[str, str]
) -> tuple[dict[str, Markets], dict[str, set[PriceKind]]]:
    """Sort the prices into series, each with its kinds. A market that is followed is one too."""
    sold = {subject: found for subject, found in figures.items() if subject.role == "price"}
    known = {fold(region_name(written)): region for written, region in regions.items()}
    names = spellings(subject.name for subject in sold)
    own = {find_name(name, choices.markets) for _, name in reading.price_series}
    chosen = choices.chosen_markets
    members: dict[str, list[Subject]] = defaultdict(list)
    for subject in sold:
        name = known.get(fold(names[subject.name]), names[subject.name])
        if chosen is not None and (not chosen or subject.market in chosen):
            members[name or "+".join(chosen) or SHARED_PRICE].append(subject)
        if subject.market in own and not name and (subject.market,) != chosen:
            members[subject.market].append(subject)
    series: dict[str, Markets] = defaultdict(lambda: defaultdict(list))
    kinds: dict[str, set[PriceKind]] = defaultdict(set)
    for name, subjects in members.items():
        # The mean of a wholesale and a farm-gate price is neither, so the user has to choose.
        mixed = {subject.kind for subject in subjects} >= KIND_NAMES.keys()
        stem = "" if name == SHARED_PRICE else name
        for subject in subjects:
            part = stem + KIND_NAMES[subject.kind] if mixed and subject.kind != "unknown" else name
            series[part][subject.market] += sold[subject]
            kinds[part].add(subject.kind)
    return series, kinds


def share_price(prices: Gathered, yields: Yearly) -> Gathered:
    """Keep a price that a long table repeats for every region once, as the shared series.

    A region that lacks a year's price keeps its own series, so that it gains none from others.
    """
    regional = {name: values for name, values in prices.values.items() if name in yields}
    if not regional or SHARED_PRICE in prices.values:
        return prices
    shared: dict[int, float] = {}
    for values in regional.values():
        for year, value in values.items():
            if not isclose(shared.setdefault(year, value), value, rel_tol=1e-12):
                return prices
    joined = [
        name
        for name, values in regional.items()
        if yields[name].keys() & shared.keys() <= values.keys()
    ]
    kept = {name: values for name, values in prices.values.items() if name not in joined}
    places = dict(prices.places)
    for (name, year), figure in prices.places.items():
        if name in regional:
            places.setdefault((SHARED_PRICE, year), figure)
    return replace(
        prices, values={SHARED_PRICE: dict(sorted(shared.items())), **kept}, places=places
    )


def assign_price_series(
    regions: Collection[str],
    series: Collection[str],
    zones: Iterable[tuple[str, str]],
    reading: Reading,
    choices: Choices,
    kept: Collection[str],
) -> tuple[dict[str, str], list[Message]]:
    """Give each region its series: the user's, else its zone's, its own or the shared one."""
    if not series:
        return {}, []
    listed: dict[str, set[str]] = defaultdict(set)
    for region, zone in zones:
        listed[fold(region_name(region))].add(region_name(zone))
    chosen = {fold(region_name(region)): name for region, name in reading.price_series}
    by_name = {fold(name): name for name in series}
    markets = "+".join(choices.chosen_markets or ())
    default = next((name for name in (SHARED_PRICE, markets) if name in series), None)
    if len(series) == 1 and not set(series) & set(regions):
        default = default or next(iter(series))
    price_of = {}
    for region in regions:
        own_zones = _for_region(region, listed)
        if wanted := _for_region(region, chosen):
            name = by_name.get(fold(wanted)) or find_name(wanted, series)
        elif own_zones:
            name = by_name.get(fold(min(own_zones))) if len(own_zones) == 1 else None
        else:
            name = _for_region(region, by_name) or default
        if name:
            price_of[region] = name
    messages = []
    if lacking := [region for region in regions if region in kept and region not in price_of]:
        messages.append(
            error(
                "no-price-series",
                "{regions}: no price series is assigned, so they cannot be priced. Assign one of "
                "{series} on the Data tab.",
                regions=lacking,
                series=sorted(series),
            ).about("price_series")
        )
    keys = {key for region in regions for key in _keys(region)}
    if unknown := [
        region for region, _ in reading.price_series if fold(region_name(region)) not in keys
    ]:
        messages.append(unknown_regions("price_series", unknown))
    return price_of, messages


def unknown_regions(key: str, names: list[str]) -> Message:
    """Warn that a setting names regions that the data does not have."""
    return warning(
        "unknown-region",
        "A choice names regions that are not in the data: {regions}. Check the spelling.",
        regions=names,
    ).about(key)


def named_regions(names: Iterable[str], regions: Collection[str]) -> tuple[set[str], list[str]]:
    """Return the regions that these names stand for, and the names that stand for none.

    A county stands for its townships, and a township needs no county.
    """
    index: dict[str, set[str]] = defaultdict(set)
    for region in regions:
        for key in _keys(region):
            index[key].add(region)
    exact = {fold(region): {region} for region in regions}
    found = {
        name: exact.get(fold(region_name(name))) or index.get(fold(region_name(name)), set())
        for name in names
    }
    return set().union(*found.values()), [name for name, own in found.items() if not own]


def _keys(region: str) -> list[str]:
    """The region's own key, then those of its township and its county."""
    key = fold(region)
    return [key, key[3:], key[:3]] if COUNTY.match(key) and key[3:] else [key]


def _for_region(region: str, values: Mapping[str, Value]) -> Value | None:
    return next((values[key] for key in _keys(region) if key in values), None)
