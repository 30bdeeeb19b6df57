"""The names of weather stations, and which station stands for each region."""

import re
from collections.abc import Collection, Sequence

from cropins_gui.importing.study.price_zones import named_regions, unknown_regions
from cropins_gui.messages import Message, info, warning
from cropins_gui.pricing.weather import NO_STATION
from cropins_gui.sheets.names import COUNTIES, fold, township_stem
from cropins_gui.sheets.townships import parts_by_region

# 中央氣象署's staffed stations on farmland or in towns, by county, the main one first. A city and
# the county around it share theirs.
_LOWLAND = {
    "基隆": "46694基隆",
    "台北": "46692臺北",
    "新北": "466881新北 466880板橋 46690淡水",
    "桃園": "46705新屋",
    "新竹": "46757新竹",
    "苗栗": "46728後龍",
    "台中": "46749臺中 46777梧棲",
    "彰化": "46727田中",
    "雲林": "46729古坑",
    "嘉義": "46748嘉義",
    "台南": "46741臺南 46742永康 46778七股",
    "高雄": "46744高雄",
    "屏東": "46759恆春",
    "宜蘭": "46708宜蘭 46706蘇澳",
    "花蓮": "46699花蓮",
    "台東": "46766臺東 46761成功 46754大武",
    "澎湖": "46735澎湖",
    "金門": "46711金門",
    "連江": "46799馬祖",
}
# Those on mountains and islets stand for no county.
_REMOTE = (
    "46691鞍部 46693竹子湖 46695彭佳嶼 46730東吉島 46753阿里山 46755玉山 46762蘭嶼 46765日月潭"
)
_ENTRY = re.compile(r"(\d+)(\S+)")
_NAME_OF_CODE: dict[str, str] = dict(_ENTRY.findall(" ".join([*_LOWLAND.values(), _REMOTE])))
_SPELLINGS = {fold(name): name for name in _NAME_OF_CODE.values()}
STATION_CODE = re.compile(r"(?<![\dA-Za-z])(46\d{3,4}|C[0-9A-Z][A-Z]\d\w{1,2})(?![\dA-Za-z])")


def station_name(written: str) -> str:
    """Return one spelling for a station: 467660, 台東氣象站 and 467660_臺東 are all 臺東."""
    if code := STATION_CODE.search(written):
        return _NAME_OF_CODE.get(code[1]) or _NAME_OF_CODE.get(code[1][:5]) or code[1]
    name = re.sub("(?<=..)(氣象|觀?測)?站$", "", written.strip())
    return _SPELLINGS.get(fold(name), name)


def station_in(text: str) -> str:
    """Return the station that a title or a file's name mentions by its code or a known name."""
    if code := STATION_CODE.search(text):
        return station_name(code[1])
    found = [name for key, name in _SPELLINGS.items() if key in fold(text)]
    # 台東縣成功站 names a county and then the station.
    marked = [name for name in found if re.search(f"{fold(name)}(氣象|測)?站", fold(text))]
    return own[0] if len(own := marked or found) == 1 else ""


def assign_stations(
    regions: Collection[str], stations: Collection[str], chosen: Sequence[tuple[str, str]]
) -> tuple[dict[str, str], set[str]]:
    """Return each region's station, and the regions of which the user has spoken."""
    if not stations:
        return {}, set()
    station_of, given = _proposed(regions, stations), set[str]()
    loaded = {fold(name): name for name in stations}
    # A county's choice is for those of its townships that have none of their own.
    pairs = [(named_regions([name], regions)[0], station) for name, station in chosen]
    for named, station in sorted(pairs, key=lambda pair: -len(pair[0])):
        given |= named
        station_of |= dict.fromkeys(named, loaded.get(fold(station_name(station)), ""))
    return {region: station_of[region] for region in sorted(regions) if station_of[region]}, given


def station_messages(
    regions: Collection[str],
    kept: Collection[str],
    stations: Collection[str],
    chosen: Sequence[tuple[str, str]],
) -> list[Message]:
    """Say which stations were proposed for the `kept` regions, and which regions have none."""
    if not (stations and regions):
        return []
    station_of, given = assign_stations(regions, stations, chosen)
    left = [region for region in sorted(kept) if region not in given]
    loaded, messages = {NO_STATION, *map(fold, stations)}, []
    if unmatched := named_regions([name for name, _ in chosen], regions)[1]:
        messages.append(unknown_regions("stations", unmatched))
    if absent := [name for _, name in chosen if fold(station_name(name)) not in loaded]:
        messages.append(
            warning(
                "unknown-station",
                "No weather was read for {names}, so their regions have no station. The stations "
                "are: {stations}.",
                names=list(dict.fromkeys(absent)),
                stations=list(stations),
            ).about("stations")
        )
    if pairs := [f"{region} → {station_of[region]}" for region in left if region in station_of]:
        messages.append(
            info(
                "station-proposed",
                "Each region takes a station in its county: {pairs}. It can be changed in the "
                "Typhoon losses tab.",
                pairs=pairs,
            ).about("stations")
        )
    if lacking := [region for region in left if region not in station_of]:
        messages.append(
            warning(
                "no-station",
                "{regions}: no station that was read is known to lie in the same county. Choose "
                "the nearest one in the Typhoon losses tab.",
                regions=lacking,
            ).about("stations")
        )
    return messages


def _proposed(regions: Collection[str], stations: Collection[str]) -> dict[str, str]:
    """Give each region the station of its own name, or else its county's main one, or else ""."""
    loaded = {fold(name): name for name in stations}
    parts = parts_by_region([*COUNTIES, *regions])
    county_of = {part: county for county in COUNTIES for part in (county, *parts.get(county, ()))}
    proposed = {}
    for region in regions:
        near = [name for _, name in _ENTRY.findall(_LOWLAND.get(county_of.get(region, "")[:2], ""))]
        names = map(fold, (region, township_stem(region), *near))
        proposed[region] = next((loaded[name] for name in names if name in loaded), "")
    return proposed
