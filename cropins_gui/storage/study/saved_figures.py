"""The premiums that a study showed when it was saved.

They are one row of its hidden sheet. A version 1 study has them only in its visible sheets.
"""

import base64
import json
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import astuple
from math import isclose

from cropins_gui.pricing.figures import Figure, typhoon_figure
from cropins_gui.sheets import limits
from cropins_gui.study import Study

Sheet = Sequence[Sequence[object]]

# Version 1's own words, which must not follow later changes to the catalogue.
_RATE_SHEETS = ("All rates", "費率明細")
_TYPHOON_SHEETS = ("Typhoon premium", "颱風保費")
_HEADINGS = {
    "region": ("Region", "地區"),
    "method": ("Method", "方法"),
    "level": ("Coverage", "保障程度", "Fixed guarantee", "定額保障"),
    "guarantee": ("Guarantee", "保障收入", "Fixed guarantee", "定額保障"),
    "pure_rate": ("Pure rate", "純費率", "Annual rate", "年費率"),
    "premium": ("Premium", "保費", "Annual pure premium", "年純保費"),
}
_METHODS = {
    title: method
    for method, titles in {
        "copula": ("Copula simulation", "Copula 模擬法"),
        "historical": ("Historical method", "歷史模擬法"),
        "nhpp-gbm": ("Frequency × severity", "頻率×幅度法"),
        "pooled": ("Pooled regions", "區域合併法"),
        "recommended": ("Credibility forecast", "信度法"),
    }.items()
    for title in titles
}
_NO_LOSS = ("No loss yet", "無損失紀錄")
_ALL_REGIONS = ("All, by area", "All, plain mean", "全部（面積加權）", "全部（簡單平均）")


def packed(figures: Iterable[Figure]) -> str:
    """Compress the figures into text for one cell."""
    text = json.dumps([astuple(figure) for figure in figures], separators=(",", ":"))
    return base64.b64encode(zlib.compress(text.encode())).decode()


def unpacked(text: str) -> tuple[Figure, ...]:
    """Read packed figures. Damaged ones give none, as the study does not depend on them."""
    try:
        data = zlib.decompressobj().decompress(base64.b64decode(text), limits.UNPACKED_BYTES)
        return tuple(
            Figure(
                *(str(method), str(region), float(level)),
                *(None if guarantee is None else float(guarantee), float(pure), float(gross)),
                None if premium is None else float(premium),
            )
            for method, region, level, guarantee, pure, gross, premium in json.loads(data)
        )
    except (ValueError, TypeError, zlib.error):
        return ()


def shown_figures(sheets: Mapping[str, Sheet], study: Study) -> Iterator[Figure]:
    """Read the premiums from a version 1 study's sheets.

    A row that does not multiply out was edited, and is left out.
    """
    for row in _rows(sheets, _RATE_SHEETS):
        method = _METHODS.get(str(row.get("method")))
        numbers = [_number(row.get(key)) for key in ("level", "guarantee", "pure_rate", "premium")]
        level, guarantee, pure, premium = numbers
        if method and level and guarantee and pure is not None and premium is not None:
            gross = study.loadings.gross_rate(pure)
            known = [own for own in study.contract.levels if isclose(own, level)]
            if known and isclose(guarantee * gross, premium, rel_tol=1e-9):
                yield Figure(method, str(row["region"]), known[0], guarantee, pure, gross, premium)
    insured = study.typhoon.sum_insured
    for row in _rows(sheets, _TYPHOON_SHEETS):
        rate, premium = _number(row.get("pure_rate")), _number(row.get("premium"))
        whole = row["region"] in _ALL_REGIONS
        if rate and premium and isclose(insured * rate, premium, rel_tol=1e-9) and not whole:
            yield typhoon_figure(str(row["region"]), insured, rate)


def _rows(sheets: Mapping[str, Sheet], names: Sequence[str]) -> Iterator[dict[str, object]]:
    """Of the first table on the sheet of one of these names."""
    columns: dict[str, int] = {}
    for row in (row for name in names for row in sheets.get(name, ())):
        if columns and not (row and row[0]):
            return
        if columns:
            yield {key: row[position] for key, position in columns.items()}
        elif row and row[0] in _HEADINGS["region"]:
            titles = [str(cell).partition("\n")[0].strip() for cell in row]
            columns = {
                key: position
                for key, words in _HEADINGS.items()
                for position, title in enumerate(titles)
                if title in words
            }


def _number(cell: object) -> float | None:
    return 0.0 if cell in _NO_LOSS else float(cell) if isinstance(cell, int | float) else None
