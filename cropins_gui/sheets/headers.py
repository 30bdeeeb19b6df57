"""What a header says: the column's role, its unit, and any region, year or season in it."""

import re
from functools import lru_cache
from itertools import filterfalse
from typing import NamedTuple

from cropins_gui.sheets.cells import cell_text, read_month, read_when
from cropins_gui.sheets.crops import CROP, crop_named, crops_in
from cropins_gui.sheets.grid import Cell
from cropins_gui.sheets.names import HAN, SEASON, is_place, is_total, phrase, season_in
from cropins_gui.sheets.roles import ROLE_NAMES
from cropins_gui.sheets.units import BASE, PER, read_measure
from cropins_gui.sheets.vocabulary import IGNORED, Vocabulary, load_vocabulary

HISTORY = load_vocabulary("history", ROLE_NAMES)
QUARTER = re.compile("^(季度?|quarter)$")
BASE_YEAR = re.compile(r"\(?(?:指數)?(?:基期)?:? ?(?:民國)? ?(\d{2,4}) ?年? ?= ?100(?:\.0+)?\)?")
ASIDE = re.compile(r"[(\[【〔]([^)\]】〕]*)[)\]】〕]")
# Forms number their columns. Any other aside may change what a figure means.
_NO_UNIT = re.compile(r"[必選]填|註\d?|\d\d?|[A-Z]([-=+*/×÷][A-Z])*")
_AROUND_UNIT = re.compile(r"^(單位|units?) ?: ?|^以|計算?$|為單位$")
# 公頃產量 leaves out the 每. In 甲仙區產量, the same letters start a name.
_BARE_BASE = re.compile(rf"^(?={BASE}(?![{HAN}]{{1,2}}[鄉鎮市區村里]))")
# Units that cannot be converted. Any other aside on a statistic is part of its name.
_FOREIGN_UNIT = re.compile(
    r"/|^([箱件籃簍包袋把顆粒級石斗俵反]|bu|q|cwt|(bushel|quintal|bag|crate|carton)s?|box(es)?)$"
)
_FOREIGN_BASE = re.compile(r"\bper (\w+)|(?<![\w.])(\d+ ?[a-z]{1,4})(?![a-z])(?<!st|nd)")
_PARTIAL_RANK = 10_000


class Label(NamedTuple):
    """What is known of a column while its table is being detected."""

    role: str | None = None
    unit: str = ""
    """As written, whether or not it is a unit that we know."""
    per: str = ""
    """What the name itself gives, as 每甲 does in 每甲產量."""
    name: str = ""
    """The rest of the header: 台東市 in 台東市產量, or all of one that has no role."""
    year: int = 0
    month: int = 0
    season: str = ""
    crop: str = ""
    vague: str = ""
    """The other role that the header may mean: people write 產量 for the yield too."""
    rank: int = 0
    """Of several columns with one role, the lowest is used."""
    guessed: bool = False
    doubtful: bool = False
    spare: bool = False
    with_regions: bool = False

    @property
    def full_unit(self) -> str:
        """The unit with what the name adds: 每公頃保費(元) is in 元/公頃."""
        return f"{self.unit}/{self.per}" if self.per and "/" not in self.unit else self.unit


def header_name(written: str) -> str:
    """Return a header as vocabularies list it: folded, and without its unit or any aside."""
    name = phrase(ASIDE.sub("", split_unit(written)[0])).replace(" ", "").strip("*:")
    return name[per.end() :] if (per := PER.match(name)) else name


@lru_cache(maxsize=65_536)
def read_label(cell: Cell, vocabulary: Vocabulary = HISTORY) -> Label:
    """Read one header cell: first as a whole, then by the words in it, then without its asides."""
    written = cell_text(cell)
    if not written or len(written) > 60:
        return Label()
    if vocabulary.wide and (across := _time_or_unit(written)):
        return across
    stem, unit = split_unit(written)
    words = phrase(stem)
    found = _whole(words.replace(" ", "").strip("*"), vocabulary)
    if not found and vocabulary.wide and unit == "%":
        return Label(IGNORED)
    if not found and (inside := vocabulary.inside(words)):
        found = inside, _PARTIAL_RANK
    role, rank = found or _whole(header_name(written), vocabulary) or (None, 0)
    if role and vocabulary.words[role].unused:
        return Label(IGNORED)
    if vocabulary.wide and role and rank == _PARTIAL_RANK:
        return _figure_label(role, stem, unit, vocabulary)
    if vocabulary.wide and not role:
        return _name_label(written, stem, unit)
    aside = next(filterfalse(_NO_UNIT.fullmatch, ASIDE.findall(stem)), "")
    per = PER.match(words.replace(" ", ""))
    return Label(role, unit or _AROUND_UNIT.sub("", aside), per[1] if per else "", rank=rank)


def role_of(cell: Cell, vocabulary: Vocabulary) -> str:
    """Return the role that a header cell names, or "" if it names none."""
    role = read_label(cell, vocabulary).role
    return role if role and role != IGNORED else ""


def _whole(name: str, vocabulary: Vocabulary) -> tuple[str, int] | None:
    # A header in two languages, or with a number before it, is known by its Chinese.
    chinese = "" if re.search(rf"[{HAN}].*\d|\d\d[^.)]", name) else re.sub(f"[^{HAN}]", "", name)
    return vocabulary.whole(name) or vocabulary.whole(chinese)


def _time_or_unit(written: str) -> Label | None:
    if when := read_when(written):
        return Label(year=when.year, month=when.month)
    if not written.isdigit() and (month := read_month(written) or _quarter(written)):
        return Label(month=month)
    return Label(unit=written.strip("()[] ")) if read_measure(written) else None


def _name_label(written: str, stem: str, unit: str) -> Label:
    """A header that names no role may name the season, crop or region of its figures."""
    words = phrase(stem)
    if is_total(stem) or words in ("全年", "annual"):
        return Label(IGNORED)
    unit, name = (unit, stem) if read_measure(unit) else ("", written)
    if SEASON.fullmatch(words):
        return Label(unit=unit, season=season_in(words))
    crop = crop_named(name)
    per = _FOREIGN_BASE.search(words)
    return Label(None, unit, (per[2] or "") if per else "", "" if crop else name, crop=crop)


def _quarter(header: str) -> int:
    return quarter_month(header) if re.search("[季Qq]", header) else 0


def quarter_month(cell: Cell) -> int:
    """Return the middle month of a quarter such as 第二季, Q2 or 2, and else 0."""
    match = re.fullmatch(r"[第q]? ?([1-4一二三四]) ?季?度?", phrase(cell))
    return 3 * ("1234一二三四".index(match[1]) % 4) + 2 if match else 0


def may_be_crop(text: str) -> bool:
    """Tell whether a title comes down to one short unknown word, as an unlisted crop's name is."""
    words = re.sub(r"歷年|(單位|總)?產量|面積|統計|調查|資料|表$|[\d\W]+(年度?)?", "", phrase(text))
    known = is_place(words) or is_total(words) or season_in(words) or read_label(words).role
    return bool(re.fullmatch(rf"[{HAN}]{{2,4}}", words)) and not known


@lru_cache(maxsize=4096)
def split_unit(written: str) -> tuple[str, str]:
    """Return a header without its unit, and the unit."""
    for aside in ASIDE.finditer(written):
        rest = (written[: aside.start()] + " " + written[aside.end() :]).strip()
        is_time = re.fullmatch(r"民國年?|西元年?|roc|ad|[ymd/\-]+", phrase(aside[1]))
        unknown = _FOREIGN_UNIT.search(phrase(aside[1]))
        if read_measure(unit := _AROUND_UNIT.sub("", aside[1].strip())) or is_time or unknown:
            return rest, unit
    for at in range(1, len(written)):
        inside_word = written[at - 1 : at + 1].isascii() and written[at - 1].isalnum()
        stem = written[:at].rstrip(" _-/,:")
        if not inside_word and read_measure(written[at:]) and HISTORY.inside(phrase(stem)):
            return stem, written[at:].strip(" _/,")
    return written, ""


def _figure_label(role: str, stem: str, unit: str, vocabulary: Vocabulary) -> Label:
    """Around its role's words, a header may name a year, a month, a crop, a season and a region."""
    words = phrase(stem)
    match = vocabulary.words[role].part.search(words)
    assert match is not None
    after = words[match.end() :]
    if role == "cpi":  # The year of 110年=100 is not that of the figures.
        after = BASE_YEAR.sub("", after)
    own, rest = (_BARE_BASE.sub("每", t) for t in (match[0], f"{words[: match.start()]} {after}"))
    per = PER.search(own) or PER.search(rest) or _FOREIGN_BASE.search(rest)
    rest = _FOREIGN_BASE.sub("", PER.sub("", rest)).replace("每", "")
    monthly = re.search(r"(?<!\d)(\d\d?)月份?", rest)
    rest = rest.replace(monthly[0], "") if monthly else rest
    dated = re.search(r"(\d{2,4})年?度?", rest)
    when = read_when(dated[1]) if dated else None
    if dated and when:
        rest = rest.replace(dated[0], "")
    crops = crops_in(rest, groups=True)
    crop = crops.pop() if len(crops) == 1 else ""
    rest = re.sub(r"實際|\bactual\b", "", CROP.sub("", rest) if crop else rest)
    if season := season_in(rest):
        rest = SEASON.sub("", rest)
    rest = rest.strip(" -/:,()")
    # Give the name back its capitals.
    at = stem.replace("_", " ").casefold().find(rest)
    if role == "cpi" and crop:
        return Label(IGNORED)
    label = Label(
        role,
        unit,
        per[per.lastindex or 0] if per else "",
        stem[at : at + len(rest)] if at >= 0 else rest,
        when.year if when else 0,
        (read_month(monthly[1]) or 0) if monthly else 0,
        season,
        crop,
        vocabulary.words[role].vague.get(match[0], ""),
    )
    return per_area(label)


def per_area(label: Label) -> Label:
    """Make a yield of a production whose unit is per area."""
    measure = read_measure(label.unit)
    is_yield = label.role == "production" and measure and measure.area
    return label._replace(role="yield", vague="") if is_yield else label
