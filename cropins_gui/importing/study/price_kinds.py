"""Whether a price was taken at a wholesale market or at the farm gate."""

from collections.abc import Collection
from typing import Literal

from cropins_gui.importing.study.found_table import FoundTable
from cropins_gui.sheets.layout import Column
from cropins_gui.sheets.names import phrase
from cropins_gui.sheets.word_lists import HISTORY_WORDS

PriceKind = Literal["wholesale", "farm-gate", "unknown"]

# These name a series, so they are data: a saved study refers to them in either language.
KIND_NAMES: dict[PriceKind, str] = {"wholesale": "批發價", "farm-gate": "產地價"}
_WORDS: dict[PriceKind, str] = {
    "wholesale": "wholesale",
    "farm-gate": "farm_gate",
    "unknown": "other_price",
}


def price_kind(table: FoundTable, column: Column, item: str, market: str) -> PriceKind:
    """Tell where a price was taken, from the nearest words that say or from its table's shape."""
    for text in (*map(phrase, (column.header, item, market)), *table.context.texts):
        if kinds := [kind for kind, key in _WORDS.items() if HISTORY_WORDS[key].search(text)]:
            return kinds[0] if len(kinds) == 1 else "unknown"
    headers = [phrase(other.header) for other in table.layout.columns]
    traded = any(map(HISTORY_WORDS["traded"].search, headers))
    if market.endswith("農會"):  # Associations report what their farmers were paid.
        return "farm-gate"
    if market or traded:
        return "wholesale"
    # The ministry's monthly farm-gate prices, whose table does not say what they are.
    by_month = {"作物", "年份", *(f"{month}月價格" for month in range(1, 13))}
    return "farm-gate" if by_month <= set(headers) else "unknown"


def sole_kind(kinds: Collection[PriceKind]) -> PriceKind:
    """Return a series' kind of price. Prices that do not say are like those beside them."""
    known = [kind for kind in KIND_NAMES if kind in kinds]
    return known[0] if len(known) == 1 else "unknown"
