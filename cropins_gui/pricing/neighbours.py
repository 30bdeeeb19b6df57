"""How much each region's record counts as evidence about the other regions."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, median

import numpy as np

from cropins_gui.pricing.history import History, Series
from cropins_gui.sheets.townships import parts_by_region
from cropins_gui.stats.arrays import Floats


@dataclass(frozen=True)
class Neighbours:
    """The regions that are priced together. Tuples and arrays are in the order of `names`."""

    names: tuple[str, ...]
    areas: tuple[float | None, ...]
    """The mean planted hectares over each region's record, where known."""

    @classmethod
    def of(
        cls, history: History, names: Sequence[str], left_out: Container[int] = ()
    ) -> "Neighbours":
        """Take the planted areas of these regions from a history, but for the years `left_out`."""

        def mean_area(name: str) -> float | None:
            by_year = history.areas.get(name, Series()).by_year()
            areas = [area for year, area in by_year.items() if area and year not in left_out]
            return fmean(areas) if areas else None

        return cls(tuple(names), tuple(map(mean_area, names)))

    @cached_property
    def parts(self) -> Mapping[str, list[str]]:
        """For each county that is listed beside townships of its own, those townships."""
        return parts_by_region(self.names)

    @cached_property
    def _hectares(self) -> Floats:
        """A region of unknown area counts as a middling one."""
        pairs = list(zip(self.names, self.areas, strict=True))
        usual = median([area for name, area in pairs if area and name not in self.parts] or [1.0])
        return np.array([area or usual for _, area in pairs])

    @cached_property
    def _lending_hectares(self) -> Floats:
        """A county beside its own townships repeats their figures, so it lends nothing."""
        return np.where([name in self.parts for name in self.names], 0.0, self._hectares)

    @cached_property
    def weights(self) -> Floats:
        """Each region's planted area as a share of the largest, or 0 if it lends nothing."""
        return np.asarray(self._lending_hectares / self._lending_hectares.max())

    def lent_to(self, position: int) -> Floats:
        """Return what each region's record is worth to this one, from 0 to 1. Its own is 0."""
        hectares = self._lending_hectares.copy()
        hectares[position] = 0
        for part in self.parts.get(self.names[position], ()):
            hectares[self.names.index(part)] = 0
        return np.asarray(hectares / max(hectares.max(), self._hectares[position]))
