"""The book of business: which hectares are insured, and what to try on them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from cropins_gui.messages import Refusal, error
from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.history import History
from cropins_gui.sheets.townships import parts_by_region

Source = Literal["roster", "typed", "planted", "equal"]
Insured = Mapping[tuple[str, float], float]
"""Hectares by region and level."""

USUAL_STOP_LOSS = 0.9
LARGEST_AREA = 1e8


@dataclass(frozen=True)
class Book:
    """The settings of the whole book. Each field is a `--set` key."""

    book_source: Literal["auto", "roster", "typed", "planted", "equal"] = "auto"
    """`auto` takes the first that has any area. `equal` is one hectare in every region."""
    book_areas: tuple[tuple[str, float], ...] = ()
    book_level: float | None = None
    """The level of every hectare that is not from a roster."""
    book_stop_loss: float | None = None
    """The loss ratio above which the fund pays; by default the programme's, or 90%."""
    stress_price: float = 0.3
    stress_yield: float = 0.3
    stress_regions: tuple[str, ...] = ()
    """Where the yield falls; with none named, everywhere."""
    stress_year: int | None = None
    """The past year to live through again; by default the one that would cost most."""

    def __post_init__(self) -> None:
        if not all(0 <= area <= LARGEST_AREA for _, area in self.book_areas):
            raise Refusal(
                error(
                    "bad-setting",
                    "An insured area (book_areas) is a number of hectares from 0 to {most:,.0f}.",
                    most=LARGEST_AREA,
                )
            )
        if len(dict(self.book_areas)) < len(self.book_areas):
            raise Refusal(error("bad-setting", "book_areas names a region twice. Give each once."))
        if not (0 <= self.stress_price <= 1 and 0 <= self.stress_yield <= 1):
            raise Refusal(
                error(
                    "bad-setting",
                    "stress_price and stress_yield are falls from 0 to 1, such as 0.3 for 30%.",
                )
            )
        if self.book_stop_loss is not None and not 0 <= self.book_stop_loss <= 10:
            raise Refusal(
                error(
                    "bad-setting",
                    "book_stop_loss is a loss ratio from 0 to 10, such as 0.9 for 90%.",
                )
            )

    def level(self, contract: Contract) -> float:
        """The contract's level that is nearest to the one asked for."""
        if self.book_level is None:
            return contract.usual_level
        return contract.nearest_level(self.book_level)


def insured_areas(
    book: Book, history: History, contract: Contract, roster: Insured, regions: list[str]
) -> tuple[Source, Insured]:
    """Choose the source of the areas, and give those above zero. `regions` have a rate."""
    level = book.level(contract)
    sources: dict[Source, Insured] = {
        "roster": roster,
        "typed": {(name, level): area for name, area in book.book_areas},
        "planted": {(name, level): area for name, area in _planted(history).items()},
        "equal": {(name, level): 1.0 for name in regions},
    }
    source = book.book_source
    if source == "auto":
        source = next((name for name, areas in sources.items() if any(areas.values())), "equal")
    return source, {key: area for key, area in sorted(sources[source].items()) if area > 0}


def _planted(history: History) -> dict[str, float]:
    """Give each region's latest area, in or before the last year that it is priced from.

    A county that is listed beside its own townships keeps only the hectares outside them.
    """
    areas = {}
    for name, series in history.areas.items():
        region = history.regions.get(name)
        known = series.between(0, region.years[-1]) if region and region.years else series
        if known.values:
            areas[name] = known.values[-1]
    for county, townships in parts_by_region(list(areas)).items():
        areas[county] -= sum(areas[township] for township in townships)
    return areas
