"""Matching the people, places and varieties that a clerk typed with the ones that are known."""

import re
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache

from cropins_gui.sheets.crops import crop_key
from cropins_gui.sheets.names import COUNTY, fold, region_name
from cropins_gui.sheets.townships import TOWNSHIPS

_AROUND_A_VARIETY = re.compile(r"水稻|收入保險|保險|保單|加強|品種|[型種()\[\]\-_/]")


def person_key(name: str) -> str:
    """Return a name without spaces or case. Two forms of one letter may be two people."""
    return "".join(name.split()).lower()


@lru_cache(maxsize=8192)
def place_key(name: str) -> str:
    """Return a key that is equal for all spellings of one place."""
    return fold(region_name(name))


def matches(name: str, known: Iterable[str]) -> list[str]:
    """List the known places that a name can mean: itself, or itself with or without its county."""
    wanted = place_key(name)
    places = {place: place_key(place) for place in known}
    if same := [place for place, key in places.items() if key == wanted]:
        return same
    short = without_county(wanted)
    return [place for place, key in places.items() if key == short or without_county(key) == wanted]


def without_county(name: str) -> str:
    """Return the key of a township without its county. A county's own key comes back whole."""
    place = place_key(name)
    county = COUNTY.match(place)
    return (place[county.end() :].lstrip("/-") if county else "") or place


def county_of(name: str) -> str:
    """Return the county that a name begins with, or nothing."""
    county = COUNTY.match(place_key(name))
    return county[0] if county else ""


def is_county(name: str) -> bool:
    """Tell whether a name is that of a county alone."""
    return bool(name) and place_key(name) == county_of(name)


@cache
def _counties_by_township() -> Mapping[str, list[str]]:
    counties: dict[str, list[str]] = {}
    for county, townships in TOWNSHIPS.items():
        for township in townships:
            counties.setdefault(place_key(township), []).append(county)
    return counties


def townships_of(county: str) -> list[str]:
    """List the townships of one of Taiwan's counties, without the county's name."""
    return [name for name, own in _counties_by_township().items() if place_key(county) in own]


def counties_with(township: str) -> list[str]:
    """List the counties of Taiwan that have a township of this name. Four have a 東區."""
    return _counties_by_township().get(without_county(township), [])


@lru_cache(maxsize=1024)
def home_county(name: str) -> str:
    """Return a place's county: the one written before it, or the only one that has such a place."""
    counties = counties_with(name)
    return county_of(name) or (counties[0] if len(counties) == 1 else "")


@lru_cache(maxsize=1024)
def variety_key(name: str) -> str:
    """Return a key that is equal for 優質 and 加強型（優質）, or for 鳳梨釋迦 and atemoya."""
    return crop_key(_AROUND_A_VARIETY.sub("", fold(name)) or name)


def variety_named(text: str, known: Iterable[str], crop: str) -> str:
    """Return the known type or variety that a text names, or nothing. 大目 is 大目釋迦."""
    key = variety_key(text)
    spellings = (key, key + crop, key.removesuffix(crop)) if key else ()
    return next((name for name in known if variety_key(name) in spellings), "")
