"""Crops that are known by name, so that a title or a header can keep two of them apart."""

import re
from functools import lru_cache

from cropins_gui.sheets.names import fold, listed_name, phrase

# The usual name, then the others. Some crops are here only so that they are not taken for the
# crop inside their name.
_CROPS = (
    "釋迦/番荔枝/sugar_apple/custard_apple/sweetsop 鳳梨釋迦/atemoya 大目釋迦 香蕉/banana "
    "鳳梨/菠蘿/pineapple 芒果/檬果/mango "
    "愛文芒果/愛文 金煌芒果/金煌 土芒果 白柚 柚子 水梨/梨子 梅子/青梅 桃子 柿子 棗子 "
    "蓮霧/wax_apple 木瓜/番木瓜/papaya 荔枝/lychee/litchi "
    "龍眼/longan 番石榴/芭樂/guava 文旦/文旦柚/麻豆文旦 柳橙/柳丁 椪柑 桶柑 茂谷柑 檸檬/lemon "
    "葡萄/grape 葡萄柚/grapefruit 蜜棗 甜柿 高接梨 水蜜桃 紅龍果/火龍果/pitaya/dragon_fruit "
    "百香果/passion_fruit 酪梨/avocado 楊桃 枇杷/loquat 草莓/strawberry/strawberries "
    "西瓜/watermelon 洋香瓜 甘藍/高麗菜/cabbage 球莖甘藍 抱子甘藍 "
    "結球白菜/包心白菜/chinese_cabbage 花椰菜/cauliflower 青花菜/broccoli 洋蔥/onion "
    "青蔥/green_onion 大蒜/蒜頭/garlic 蘿蔔/radish 胡蘿蔔/紅蘿蔔/carrot 番茄/tomato 竹筍 毛豆 "
    "馬鈴薯/potato 甘藷/地瓜/番薯/sweet_potato 甘藷葉/地瓜葉 芋頭/taro 水稻/稻米/稻作/rice "
    "稉稻/粳稻/蓬萊稻 秈稻/在來稻 硬秈稻 軟秈稻 糯稻 稉糯稻 秈糯稻 陸稻 高粱/高梁/sorghum "
    "玉米/corn/maize 硬質玉米/飼料玉米 食用玉米 青割玉米 玉米筍 大豆/黃豆/soybean/soya_bean 紅豆 "
    "落花生/花生/peanut/groundnut 小麥/wheat 甘蔗/sugarcane/sugar_cane 茶葉/tea 咖啡/coffee "
    # Yearbooks put these groups where a crop would stand.
    "雜糧/雜糧作物 果品/果樹/水果 蔬菜 特用作物/特作 花卉 牧草 菇類"
)
# These count only as a whole name, since they occur in place names.
_LETTERS = {
    **{"茶": "茶葉", "稻": "水稻", "芋": "芋頭", "蔥": "青蔥", "蒜": "大蒜", "梨": "水梨"},
    **{letter: f"{letter}子" for letter in "柚梅桃柿棗"},
}
_GROUPS = frozenset(("雜糧", "果品", "蔬菜", "特用作物", "花卉", "牧草", "菇類"))
_TREES = (
    "釋迦 芒果 蓮霧 荔枝 龍眼 番石榴 文旦 柳橙 椪柑 桶柑 茂谷柑 檸檬 葡萄 葡萄柚 蜜棗 甜柿 高接梨 "
    "水蜜桃 紅龍果 酪梨 楊桃 枇杷 咖啡 白柚 柚子 水梨 梅子 桃子 柿子 棗子"
)
_VARIETIES = {
    "釋迦": "鳳梨釋迦 大目釋迦",
    "水稻": "稉稻 秈稻 硬秈稻 軟秈稻 糯稻 稉糯稻 秈糯稻",
    "玉米": "硬質玉米 食用玉米",
    "芒果": "愛文芒果 金煌芒果 土芒果",
    "柚子": "文旦 白柚",
    "水梨": "高接梨",
    "桃子": "水蜜桃",
    "柿子": "甜柿",
    "棗子": "蜜棗",
}
_PARENT = {variety: crop for crop, names in _VARIETIES.items() for variety in names.split()}
_USUAL = {
    name.replace("_", ""): names.split("/")[0]
    for names in _CROPS.split()
    for name in names.split("/")
}
_SPELLINGS = sorted(re.split("[ /]", _CROPS), key=len, reverse=True)
_ENGLISH = "|".join(name.replace("_", "[ -]?") for name in _SPELLINGS if name.isascii())
_CHINESE = "|".join(name for name in _SPELLINGS if not name.isascii())
# For text that has been through `phrase`.
CROP = re.compile(rf"{_CHINESE}|(?<![a-z])(?:{_ENGLISH})(?:e?s)?(?![a-z])")


def _usual(name: str) -> str:
    key = re.sub("[ -]", "", name)
    return _USUAL.get(key) or _USUAL.get(key.removesuffix("s")) or _USUAL[key[:-2]]


def crops_in(text: str, groups: bool = False) -> set[str]:
    """Return the usual name of each crop that the text mentions; a variety hides its crop.

    A group such as 果品 counts only if asked for, since a title that names one may be over any of
    its crops.
    """
    words = phrase(text)
    found = {_LETTERS[words]} if words in _LETTERS else set(map(_usual, CROP.findall(words)))
    found -= {_PARENT.get(name) for name in found}
    return (found - _GROUPS) or (found if groups else set())


@lru_cache(maxsize=4096)
def crop_named(text: str) -> str:
    """Return the usual name, if the whole text is the name of a crop or of a group of crops."""
    return _usual(words) if CROP.fullmatch(words := phrase(text)) else _LETTERS.get(words, "")


@lru_cache(maxsize=4096)
def crop_key(name: str) -> str:
    """Return a key that is equal for two spellings of a crop, but not for its variety."""
    return crop_named(name) or fold(name)


def is_group(name: str) -> bool:
    """Tell whether a name is that of a group of crops, as 果品 or 蔬菜類 is."""
    return crop_named(name.removesuffix("類")) in _GROUPS


def is_tree(name: str) -> bool:
    """Tell whether a crop stands for years before it first bears."""
    return any(_PARENT.get(crop, crop) in _TREES.split() for crop in crops_in(name))


def same_crop(one: str, other: str) -> bool:
    """Tell whether two names, or titles that hold them, can mean the same crop.

    番荔枝 is 釋迦, and so is its variety 鳳梨釋迦; but 鳳梨釋迦 is neither 大目釋迦 nor 鳳梨. A
    crop that is not listed here matches its own name, with or without a variety after it. An
    empty name matches nothing.
    """
    first, second = (crops_in(crop_named(name) or name) for name in (one, other))
    if first and second:
        return any(a in (b, _PARENT.get(b)) or b == _PARENT.get(a) for a in first for b in second)
    short, long = sorted((re.split(r"[ \-(),]+", _words(name)) for name in (one, other)), key=len)
    return any(short) and (short == long[: len(short)] or fold(one) == fold(other))


def _words(name: str) -> str:
    return " ".join(map(fold, listed_name(name).rstrip(")").split()))
