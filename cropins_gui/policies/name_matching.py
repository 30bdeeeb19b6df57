"""Matching the township that a clerk typed with the ones that have rates."""

from collections.abc import Iterable
from functools import lru_cache

from cropins_gui.sheets.names import COUNTY, fold, region_name


def person_key(name: str) -> str:
    """Two forms of one letter may be two people, so a name loses only its spaces and case."""
    return "".join(name.split()).lower()


@lru_cache(maxsize=8192)
def place_key(name: str) -> str:
    return fold(region_name(name))


def matches(name: str, known: Iterable[str]) -> list[str]:
    """The known places that a name can mean: itself, or itself with or without its county."""
    wanted = place_key(name)
    places = {place: place_key(place) for place in known}
    if same := [place for place, key in places.items() if key == wanted]:
        return same
    short = _without_county(wanted)
    return [
        place for place, key in places.items() if key == short or _without_county(key) == wanted
    ]


def _without_county(place: str) -> str:
    county = COUNTY.match(place)
    return (place[county.end() :].lstrip("/-") if county else "") or place


def county_of(name: str) -> str:
    """The county that a name begins with, if it does."""
    county = COUNTY.match(place_key(name))
    return county[0] if county else ""
