"""One spelling for a header, a region, a crop, a market or a season."""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from functools import lru_cache
from itertools import pairwise

from cropins_gui.sheets.cells import cell_text
from cropins_gui.sheets.grid import Cell
from cropins_gui.sheets.word_lists import NAME_WORDS, word_file

_WORDS = word_file("name")
# Letters that look like those of a place name, and that the ministry's own tables hold.
_LOOK_ALIKES = str.maketrans("臺巿鄕郷鎭県", "台市鄉鄉鎮縣")
_TRADITIONAL = {ord(pair[0]): pair[1] for pair in _WORDS["simplified"]} | _LOOK_ALIKES

COUNTIES = tuple[str, ...](_WORDS["counties"])
COUNTY = re.compile("|".join(COUNTIES))
_FORMER_COUNTIES: dict[str, str] = _WORDS["former_counties"]
_FORMER_TOWNSHIPS: dict[str, str] = _WORDS["former_townships"]
HAN = "\u3400-\u9fff"
_CODE = re.compile(rf"^(?:[A-Z]{{0,2}}\d+|[A-Z]{{2}}\d*)[ .\-_]+(?=[{HAN}]{{2}})")
_CROP_CODE = re.compile(rf"^[A-Z0-9]{{1,4}} (?=[{HAN}](?: |$))")
_TRANSLATED = re.compile(rf"([{HAN} ]+[縣市鄉鎮區省]) ?[A-Z][A-Za-z .'-]+")
_FOOTNOTE_MARK = re.compile(r"\s*(?:[*※†]+|\(註\d*\))$")
_WIDER = re.compile(f"{NAME_WORDS['wider'].pattern}|{NAME_WORDS['whole'].pattern}")
SEASON = re.compile(
    r"第? ?([一二12]) ?期作?|([裡裏春夏秋冬])期?作(?![物業])|(全年作?|whole[ _-]?year)"
)
YEAR_AND_SEASON = re.compile(r"(\d{2,4})[-_/]([12])")
_BOTH_SEASONS = re.compile(
    r"[一1] ?[、,及與和至+&/~-]? ?第?[二2] ?期|(first|1st) (and|&) (sec|2nd)"
)
_ORDINALS = {
    **dict.fromkeys(("1", "一", "i", "1st", "first"), "一期作"),
    **dict.fromkeys(("2", "二", "ii", "2nd", "sec", "second"), "二期作"),
}
NATION = "全國"
WHOLE_YEAR = "全年"
MARKET = re.compile(r"台北[一二](?:市場)?|\w{2,8}(?<!批發)(?<!果菜)(?<!全部)(?:果菜)?(?:批發)?市場")


@lru_cache(maxsize=4096)
def fold(cell: Cell) -> str:
    """Return a key for comparing: no spaces, lower case, Traditional characters, 台 for 臺."""
    return cell_text(cell).replace(" ", "").casefold().translate(_TRADITIONAL)


def phrase(cell: Cell) -> str:
    """Fold a cell, but keep the spaces between English words."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|_", " ", cell_text(cell))
    return re.sub(rf"(?<=[{HAN}]) +(?=[{HAN}])", "", text).casefold().translate(_TRADITIONAL)


def written_region(cell: Cell) -> str:
    """Return the region under the name that it had then, without codes, marks or stray spaces."""
    name = _FOOTNOTE_MARK.sub("", _CODE.sub("", cell_text(cell))).translate(_LOOK_ALIKES)
    name = both[1] if (both := _TRANSLATED.fullmatch(name)) else name
    name = re.sub(rf"(?<=[{HAN}]) (?=[{HAN}])", "", name)
    traditional = name.translate(_TRADITIONAL)
    if not COUNTY.match(traditional):
        return name
    # Mend only a name that is in Simplified script: 南庄鄉 is spelt so in Traditional too.
    simplified = re.search("[县乡镇区东园义]", name)
    return traditional.replace("南莊", "南庄") if simplified else name


def region_name(cell: Cell) -> str:
    """Return a region's present name: 臺中縣 和平鄉 is 台中市和平區."""
    name = written_region(cell)
    if name in _FORMER_TOWNSHIPS:
        return _FORMER_TOWNSHIPS[name]
    if city := _FORMER_COUNTIES.get(name[:3]):
        return city + re.sub("[鄉鎮市]$", "區", name[3:])
    return name


def is_place(cell: Cell) -> bool:
    """Tell whether a cell is the name of a county or a township, going by its last letter."""
    return bool(re.fullmatch(rf"[{HAN}]{{1,9}}[縣市鄉鎮區省]", fold(written_region(cell))))


def township_stem(name: str) -> str:
    """Return what stays when a township becomes a district: 高雄縣旗山鎮 is 旗山."""
    township = name[3:] if name.startswith(COUNTIES) else name
    return township[:-1] if re.fullmatch(rf"[{HAN}]{{2,3}}[鄉鎮市區]", township) else ""


def joined_region(parts: Sequence[str]) -> str:
    """Join the columns of a county and a township into one name, whichever comes first."""
    county = max((part for part in parts if COUNTY.match(part)), key=len, default="")
    if county:
        rest = [part for part in parts if part not in county and not _WIDER.fullmatch(part)]
        townships = [part for part in rest if part.endswith(tuple("鄉鎮市區村里乡镇区"))]
        # A township without its last letter, such as 卑南, must not turn into its county.
        return county + "".join(townships or rest)
    return re.sub(rf"(?<=[{HAN}]) (?=[{HAN}])", "", " ".join(dict.fromkeys(parts)))


def listed_name(cell: Cell) -> str:
    """Return a crop or a market without its code: "104 台北二  " is 台北二."""
    return _CROP_CODE.sub("", _CODE.sub("", cell_text(cell))).translate(_LOOK_ALIKES)


def season_name(cell: Cell) -> str:
    """Return the usual name of a season in a column or a setting, and other text as it is."""
    text = cell_text(cell)
    if term := YEAR_AND_SEASON.fullmatch(text):
        return _ORDINALS[term[2]]
    return _ORDINALS.get(fold(text).removeprefix("第").lstrip("0")) or season_in(text) or text


def season_in(text: str) -> str:
    """Return the crop season that a title or a name mentions, if it mentions exactly one."""
    words = re.sub(r"\d\d+", "", phrase(text))
    if _BOTH_SEASONS.search(words):
        return ""
    found = {
        WHOLE_YEAR if whole else f"{part}作".replace("裏", "裡") if part else _ORDINALS[number]
        for number, part, whole in SEASON.findall(words)
    }
    found.update(_english_seasons(words))
    return found.pop() if len(found) == 1 else ""


def _english_seasons(text: str) -> Iterator[str]:
    """Of "second season", "2nd crop", "season 2" or "rice first". A slip of the hand is allowed."""

    def mended(word: str) -> str:
        return next(iter(get_close_matches(word, ("first", "second", "season"), 1, 0.8)), word)

    words = re.findall(r"1st|2nd|\d|[a-z]+", re.sub("season", " season ", text))
    for one, other in pairwise([*map(mended, words), ""]):
        counts = other in ("season", "crop", "rice") or (not other.isalpha() and "rice" in words)
        if counts and one in _ORDINALS and len(one) > 2:
            yield _ORDINALS[one]
        elif one == "season" and other in _ORDINALS:
            yield _ORDINALS[other]


def is_total(cell: Cell) -> bool:
    """Tell whether a cell labels a total or a statistic, as 合計 and 平均 do."""
    return bool(NAME_WORDS["total"].fullmatch(fold(cell).rstrip(":")))


def is_whole(cell: Cell) -> bool:
    """Tell whether a name stands for all the others together, as 台灣省 or 全部市場 does."""
    return bool(NAME_WORDS["whole"].fullmatch(fold(cell)))
