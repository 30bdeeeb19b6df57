"""The return periods that the regions' stations suggest, and those in use that are far from them.

One period holds for a year in every region that it struck, though each station has its own.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from cropins_gui.i18n import Year
from cropins_gui.messages import warning
from cropins_gui.pricing.cautions import Caution
from cropins_gui.pricing.result import MethodResult
from cropins_gui.pricing.typhoon.method import TyphoonResult

# A suggestion rests on a handful of disasters, so a smaller factor is within its own error.
_FAR_TIMES = 2


def suggested_periods(
    storms: TyphoonResult, recommended: MethodResult[Any] | None
) -> dict[str, dict[int, int]]:
    """Return, by region and year, the periods that would move the region's recommended rate.

    A year of severe storms is passed over where the region's own record shows no disaster in it,
    since its period would then reprice the other regions alone.
    """
    forecasts = recommended.details.forecasts if recommended else {}
    return {
        region: {
            year: record.return_period
            for year in record.disaster_years
            if forecasts[region].record.struck_in(year)
        }
        for region, record in storms.long_records.items()
        if region in storms.charged and region in forecasts and record.return_period
    }


def far_from(suggested: Mapping[int, int], periods: Mapping[int, float]) -> list[int]:
    """Return the years whose period is at least twice, or at most half, the suggested one."""
    return [
        year
        for year, own in suggested.items()
        if year in periods and max(own / periods[year], periods[year] / own) >= _FAR_TIMES
    ]


def period_cautions(storms: TyphoonResult, recommended: MethodResult[Any]) -> Iterator[Caution]:
    """Yield a caution for each rate that rests on a period far from its own station's."""
    in_use = dict(recommended.details.return_periods)
    for region, suggested in suggested_periods(storms, recommended).items():
        for year in far_from(suggested, in_use)[:1]:
            told = warning(
                "return-period-far",
                "The disaster of {year} is priced as once in {period:g} years, but this region's "
                "own station suggests {suggested}. Set that period before charging this rate.",
                year=Year(year),
                period=in_use[year],
                suggested=suggested[year],
            ).about("return_periods")
            for rate in recommended.by_region[region]:
                yield Caution(told, region, rate.level, "recommended", rate.pure_rate)
