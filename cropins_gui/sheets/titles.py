"""What a table's title, sheet name and file name say that its columns do not."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from cropins_gui.sheets.cells import cell_text, western_year
from cropins_gui.sheets.crops import crops_in
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.headers import read_label
from cropins_gui.sheets.names import (
    COUNTIES,
    COUNTY,
    HAN,
    MARKET,
    is_whole,
    listed_name,
    phrase,
    season_in,
)
from cropins_gui.sheets.roles import Role
from cropins_gui.sheets.unit_notes import unit_mentions, unit_notes
from cropins_gui.sheets.units import factor, read_measure
from cropins_gui.sheets.word_lists import HISTORY_WORDS, word_patterns

# The survey site runs these together: 年度：108期作： 全年作作物：茶縣市/鄉鎮：全部鄉鎮
_FIELD = re.compile(
    r"(年度|年份|期作別?|作物(?:名稱|別)?|產品(?:名稱)?|品名|品項|市場(?:名稱)?|縣市/鄉鎮|縣市別?|鄉鎮別?"
    r"|地區別?|排序|單位|(?:交易|查詢|列印|製表)?(?:日期|時間)|資料來源|來源"
    r"|\b(?:year|season|crop|product|market|region|units?|source)) ?:"
)
_STAMP = re.compile(
    r"(列印|製表|查詢|下載|更新|發布|基期|printed|updated)[^\d]{0,5}\d[\d年月日/.\-: ]*"
    r"|\d{2,4} ?年 ?\d\d? ?月( ?\d\d? ?日)?|\d{2,4}([-/._])\d\d?\3\d\d?(?!\d)|\(\d\d?\)"
    r"|(sheet|table|page|book|工作表|活頁簿|表|第) ?\d+(?![\d年])"
)
# With the word before it, which then names no quantity of its own: 產量年增率, 每公頃收入.
_OTHER_QUANTITY = re.compile(
    r"(?:(?:單位)?(?:產量|面積)|價格|每(?:公頃|甲|分)|yield |price )?"
    r"(?:年增率|增減率|漲跌|成長率|雨量|氣溫|產值|成本|保費|費率|交易量|收入(?!保|試算)|理賠|金額|[戶株件]數"
    r"|(?:損失|[受被][害災]|休耕|[投承]保(?=面積))(?:面積|產量)?"
    r"|growth|\brain|premium|volume|revenue(?! ?(?:insur|protect))|indemnit|\bloss)"
)
_QUANTITIES = word_patterns("history", "quantities")
_TOWNSHIP = rf"(?:(?![各縣鄉地產年度])[{HAN}]){{1,3}}?[鄉鎮市區](?![場別])"
_PLACE = re.compile(
    rf"((?:{COUNTY.pattern})(?:{_TOWNSHIP})?)|^(?:[\d\-~]+年度? ?)?(?!全)({_TOWNSHIP})"
)
# A footnote also cites laws and sources, whose years are not the table's.
_NOTED_YEAR = re.compile(
    r"(?:(?:本表|資料|數據)[為係是]|(?:年度|年份|年別|資料期間|資料時間) ?[:為]|\byear ?:)"
    r" ?(?:民國)?\d{2,4}"
    r"(?![\d.]|年? ?[-~至])"
)
_GENERIC_SHEET = re.compile(r"(sheet|工作表|data|資料|yields?|產量|單位產量)? ?\d*")


@dataclass(frozen=True)
class Context:
    """What a table's titles and footnotes, its sheet's name and its file's say about it."""

    year: int = 0
    crop: str = ""
    season: str = ""
    market: str = ""
    region: str = ""
    """The name for a table that has no region column."""
    units: tuple[str, ...] = ()
    """The parts of a note such as 單位：公頃、公噸, some after their owner: 價格:元/台斤."""
    mentions: tuple[str, ...] = ()
    """Units other than kg and hectares that are spoken of, whether or not `units` has them."""
    years: tuple[int, ...] = ()
    """Every year that the titles, the footnotes, the sheet's name and the file's state."""
    texts: tuple[str, ...] = ()
    """The title lines from the nearest up, then the sheet's name and the file's."""
    month: int = 0
    """That of a table whose rows are days."""

    @property
    def synthetic(self) -> bool:
        """Whether a title or a name says that the figures were made up."""
        return any(re.search("合成資料|synthetic", text) for text in self.texts)


def read_context(grid: Grid, titles: Sequence[str], notes: Sequence[str]) -> Context:
    """Read what the text around a table says. The nearest title that speaks wins."""
    stem = re.sub(r"\.\w{3,4}( \(\d+\))?$", "", grid.file)
    texts = tuple(phrase(text) for text in (*reversed(titles), grid.sheet, stem))
    fields: dict[Role | None, str] = {}
    for title in titles:
        parts = _FIELD.split(phrase(title))
        for name, value in zip(parts[1::2], parts[2::2], strict=True):
            if not is_whole(value):
                fields[read_label(name).role] = _as_written(value.strip(" ,;"), title)
    places = list(filter(None, map(place_in, texts)))
    # A county in the title says less than a township in the sheet's name.
    named = next((place for place in places if place not in COUNTIES), places[0] if places else "")
    sheet = "" if _GENERIC_SHEET.fullmatch(phrase(grid.sheet)) else _without_years(grid.sheet)
    if re.fullmatch(rf"[{HAN}]{{1,7}}[縣鄉鎮市區]", sheet):
        named = sheet
    crops = next(filter(None, map(crops_in, texts)), set())
    markets = (name for text in texts if MARKET.fullmatch(name := listed_name(text)))
    noted = (found[0] for note in notes if (found := _NOTED_YEAR.search(phrase(note))))
    stating = (fields.get("year", ""), *texts[:-2], *noted, *texts[-2:])
    years = tuple(dict.fromkeys(filter(None, map(year_in, stating))))
    lines = (*titles, *notes, grid.sheet, stem)
    return Context(
        year=years[0] if years else 0,
        years=years,
        crop=_single(fields.get("crop", "")) or (crops.pop() if len(crops) == 1 else ""),
        season=next(filter(None, map(season_in, (fields.get("season", ""), *texts))), ""),
        market=_single(fields.get("market", "")) or next(markets, ""),
        region=fields.get("region") or named or sheet or _without_years(stem) or stem,
        units=unit_notes(lines),
        mentions=unit_mentions(lines),
        texts=texts,
    )


def place_in(text: str) -> str:
    """Return the county or the township that a title names, if any."""
    match = _PLACE.search(phrase(text))
    return (match[1] or match[2]) if match else ""


def _without_years(name: str) -> str:
    """So that 產量100-105 and 產量106-110 are one region's history."""
    rest = re.sub(
        r"(?<![\dA-Za-z])(\d{2,4})(?!\d)(年度?)?",
        lambda match: "" if western_year(int(match[1])) else match[0],
        cell_text(name),
    )
    return rest.strip(" -_~至")


def _as_written(value: str, title: str) -> str:
    match = re.search(re.escape(value), title, re.I)
    return match[0] if match else value


def _single(value: str) -> str:
    return "" if re.search("[,、]", value) else listed_name(value)


def year_in(text: str) -> int:
    """Return the one year that a text names, leaving aside dates of printing; else 0."""
    text = _STAMP.sub(" ", phrase(text))
    if re.search(r"\d{2,4} ?年?度? ?([-~–至到]|to) ?(民國)?\d{2,4}(?!\d)", text):
        return 0
    for pattern in (
        r"(?<![\d.])(\d{2,4}) ?年",
        r"(?<![\d.,])(?!0\d{3})(\d{2,4})(?![\d%]|[.,]\d| ?[公萬千元甲分戶筆人號頁班])",
    ):
        if years := {western_year(int(digits)) for digits in re.findall(pattern, text)} - {None}:
            return (years.pop() or 0) if len(years) == 1 else 0
    return 0


def quantities_in(text: str, in_tonnes: bool = False) -> list[Role]:
    """List what a title speaks of. Whatever is not history comes first, as "ignored"."""
    text, others = _OTHER_QUANTITY.subn(" ", text)
    found: list[Role] = ["ignored"] if others else []
    found += [role for role, pattern in _QUANTITIES.items() if pattern.search(text)]
    if "產量" in text and not {"yield", "production"} & set(found):
        found.append("production" if in_tonnes else "yield")
    return found


def quantity_in(context: Context, with_price_column: bool) -> Role | None:
    """Tell what the figures are, in a table headed only by regions, years or months."""
    tonnes = any(factor("kg", read_measure(unit)) == 1000 for unit in context.units)
    for text in context.texts:
        found = quantities_in(text, tonnes)
        if text is context.texts[-1] and not quantities_in(HISTORY_WORDS["topic"].sub("", text)):
            continue
        if with_price_column and "price" in found:
            found.remove("price")
        if len(found) == 1 or found[:2] == ["ignored", "cpi"]:
            return found[0]
    measures = list(filter(None, map(read_measure, context.units)))
    if any(measure.mass and measure.area for measure in measures):
        return "yield"
    return "price" if any(m.money and m.mass for m in measures) and not with_price_column else None
