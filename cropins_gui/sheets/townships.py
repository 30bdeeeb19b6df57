"""Which townships and districts lie in which county, as 內政部 divides Taiwan."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Collection, Mapping
from functools import cache

from cropins_gui.paths import resource
from cropins_gui.sheets.names import is_place, township_stem

TOWNSHIPS: Mapping[str, list[str]] = {
    county: names.split()
    for county, names in tomllib.loads(resource("townships.toml").read_text("utf-8")).items()
}


def parts_by_region(names: Collection[str]) -> dict[str, list[str]]:
    """Find the names that lie inside another of them, as 卑南鄉 and 台東縣鹿野鄉 do in 台東縣."""
    known, parts = set(names), defaultdict(list)
    for name in names:
        prefixes = (name[:length] for length in range(2, len(name)))
        around = {own for own in prefixes if own in known and is_place(own)}
        for region in sorted(around | known.intersection(_counties_of(name))):
            parts[region].append(name)
    return dict(parts)


def _counties_of(name: str) -> Collection[str]:
    """Return the counties that have a township of this name, if it is written without one."""
    if name in TOWNSHIPS:
        return ()
    # 旗山鎮 is today's 旗山區, and 卑南 is 卑南鄉. But 東勢鄉 is not 台中市's 東勢區.
    counties = _counties_by_spelling()
    return counties.get(name) or counties.get(re.sub("[鄉鎮市]$", "", name), ())


@cache
def _counties_by_spelling() -> Mapping[str, set[str]]:
    counties = defaultdict(set)
    for county, townships in TOWNSHIPS.items():
        for name in townships:
            counties[name].add(county)
            counties[township_stem(name) or name].add(county)
    return dict(counties)
