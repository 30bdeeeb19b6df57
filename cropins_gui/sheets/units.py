"""Units as headers write them, and their factors to kg, hectares and dollars."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple, get_args

from cropins_gui.i18n import Text
from cropins_gui.sheets.names import phrase
from cropins_gui.sheets.roles import PriceUnit, Role

_PING = 400 / 121 / 10_000
_JIA = 2934 * _PING
_MU = 1 / 15
_CATTY = 0.6
# Each name's dimension and size. A longer name stands before any that it starts with.
_NAMES: tuple[tuple[str, str, float], ...] = (
    ("m/sec|m/s|公尺/秒|米/秒|每秒公尺", "speed", 1),
    ("km/hr?|kph|公里/小?時", "speed", 1 / 3.6),
    ("knots?|kts?|節", "speed", 1852 / 3600),
    ("mm|毫米|公釐|公厘", "depth", 1),
    ("cm|公分|厘米", "depth", 10),
    ("英?吋|英寸|inch(?:es)?", "depth", 25.4),
    ("公斤|千克|kilograms?|kgs?", "mass", 1),
    ("公噸|噸|metric ?tons?|m\\.t\\.?|tonnes?|tons?|mt", "mass", 1000),
    ("台斤|catty|catties", "mass", _CATTY),
    ("市斤", "mass", 0.5),
    ("斤", "catty", _CATTY),
    ("公擔", "mass", 100),
    ("pounds?|lbs?|磅", "mass", 0.45359237),
    ("公頃|hectares?|ha", "area", 1),
    ("台?甲地?|jia", "area", _JIA),
    ("台?分地?|fen", "area", _JIA / 10),
    ("[厘釐]", "area", _JIA / 100),
    ("公畝|(?<=10)a|(?<=10 )a", "area", 0.01),
    ("英畝|acres?", "area", 0.40468564224),
    ("畝|mu", "area", _MU),
    ("坪|ping", "area", _PING),
    ("平方公尺|平方米|m2", "area", 0.0001),
    ("nt\\$|nt ?dollars?|ntd?|twd|us\\$|usd|rmb|yuan|dollars?|元|\\$", "money", 1),
    ("公克|克|g", "mass", 0.001),
    ("t", "mass", 1000),
    ("株|棵|%", "other", 1),
)
_MULTIPLES = {"百萬": 1e6, "十": 10, "百": 100, "千": 1e3, "仟": 1e3, "萬": 1e4, "thousand": 1e3}
_TOKEN = re.compile(
    rf"(?:[ /,.·]|每一?|(?<=/)一|per |新台幣|人民幣)*"
    rf"(?:({'|'.join(_MULTIPLES)}|[1-9][\d,]*(?![\d%])|0\.1) ?)??"
    rf"(?:{'|'.join(f'({names})' for names, _, _ in _NAMES)})(?![a-z])\.?"
)
# What a yield, a price or a premium can be given for: the 分地 of 每分地.
BASE = r"(?:10 ?a(?![a-z])|(?:0\.1|[十百]|\d*)(?:公頃|公畝|甲地?|分地?|畝|坪|公斤|台斤|公?噸|斤))"
PER = re.compile(f"每({BASE})")


class Measure(NamedTuple):
    """The size of each dimension that a text names; 0 for one that it does not."""

    mass: float = 0
    area: float = 0
    money: float = 0
    speed: float = 0
    depth: float = 0
    other: float = 0


@dataclass(frozen=True)
class Unit:
    """`unknown` is a unit that was stated but cannot be converted: values stay as they are."""

    label: str
    factor: float
    source: Literal["stated", "assumed", "chosen", "unknown"]


@lru_cache(maxsize=4096)
def read_measure(written: str) -> Measure | None:
    """Read a text that is wholly units, such as 公斤/公頃 or "kg per ha". Else return None."""
    text = re.sub(r"^(單位|units?) ?:? ?", "", phrase(written).strip("()[] "))
    sizes: dict[str, float] = {}
    at = 0
    while at < len(text):
        match = _TOKEN.match(text, at)
        if not match or not match.lastindex:
            return None
        _, dimension, size = _NAMES[match.lastindex - 2]
        multiple = _MULTIPLES.get(match[1]) or float((match[1] or "1").replace(",", ""))
        # A unit may come twice, in two languages: 公斤 kg.
        if sizes.setdefault(dimension, size * multiple) != size * multiple:
            if dimension != "money":
                return None
            sizes[dimension] *= size * multiple
        at = match.end()
    if catty := sizes.pop("catty", 0):
        # A 斤 is 600 g in Taiwan, and 500 g where land is counted in 畝.
        sizes["mass"] = catty * (0.5 / _CATTY if sizes.get("area") == _MU else 1)
    return Measure(**sizes) if sizes else None


def _sizes(standard: str, given: Measure | None) -> list[float]:
    """The sizes above and below the line; none if `given` has a dimension that is not wanted."""
    wanted = joined_measure(standard)
    if given is None or any(size and not to for size, to in zip(given, wanted, strict=True)):
        return []
    dimensions = ("money", "mass", "area", "speed", "depth")
    return [getattr(given, each) or 1 for each in dimensions if getattr(wanted, each)]


def factor(standard: str, measure: Measure | None) -> float | None:
    """Return what turns a figure into a standard unit such as kg/ha, if its measure suits that."""
    top, *bottom = _sizes(standard, measure) or [0]
    return (top / bottom[0] if bottom else top) or None


def joined_measure(*units: str) -> Measure:
    """Take each dimension from the first unit that names it: 千元 with 元/分 is 千元/分."""
    measures = [Measure(), *filter(None, map(read_measure, units))]
    return Measure(*(next(filter(None, sizes), 0) for sizes in zip(*measures, strict=True)))


def unapplied_unit(mentions: Iterable[str], used: Iterable[str]) -> list[str]:
    """List the units spoken of whose weight or area is that of none of the units in use."""
    sizes = {pair for unit in used for pair in enumerate(joined_measure(unit)[:2])}
    return [
        unit
        for unit in mentions
        if any(pair[1] and pair not in sizes for pair in enumerate(joined_measure(unit)[:2]))
    ]


def disagree(unit: str, other: str) -> bool:
    """Tell whether two units give different sizes to a dimension that both name."""
    return joined_measure(unit, other) != joined_measure(other, unit)


@lru_cache(maxsize=1024)
def exact_factor(unit: str, standard: str, *others: str) -> Decimal | None:
    """Return `factor` as a decimal, for money. `others` fill in what `unit` leaves unsaid."""
    sizes = _sizes(standard, joined_measure(unit, *others))
    if not sizes or not all(map(read_measure, (unit, *others))):
        return None
    top, *bottom = (Decimal(f"{size:.15g}") for size in sizes)
    return top / bottom[0] if bottom else top


def split_figure(text: str) -> tuple[str, str]:
    """Split "30元/台斤" or "50萬" into number and unit. A text with no unit comes back whole."""
    found = re.fullmatch(r"([\d,.]*\d\.?) ?([^\d,. ].*)", text)
    unit = re.sub("^[萬万]$", "萬元", found[2]) if found else ""
    return (found[1], unit) if found and read_measure(unit) else (text, "")


_TITLES = {
    "NT$": Text("NT$"),
    "thousand NT$": Text("NT$ thousand"),
    "kg": Text("kg"),
    "t": Text("tonne"),
    "catty": Text("catty"),
    "ha": Text("ha"),
    "jia": Text("jia"),
    "fen": Text("fen"),
    "mu": Text("mu"),
    "ping": Text("ping"),
    "m2": Text("m²"),
    "m/s": Text("m/s"),
    "km/h": Text("km/h"),
    "knots": Text("knots"),
    "mm": Text("mm"),
    "cm": Text("cm"),
    "fraction": Text("fraction, as in 0.025"),
}


def unit_title(role: Role, label: str) -> Text | str:
    """Return a unit on offer in the user's language, and any other as the table wrote it."""
    if role == "price" and label in get_args(PriceUnit):
        label = f"NT$/{label}"
    amount, _, base = label.partition("/")
    if amount in _TITLES and base in _TITLES:
        return Text("{amount}/{base}", amount=_TITLES[amount], base=_TITLES[base])
    return _TITLES.get(label, label)
