"""Typhoon cover priced from loss functions (朱蘭芬、陳吉仲、陳星瑞).

The paper's figure is a geometric mean for one storm. The one to charge is annual, and net of
the losses that the cover does not pay.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, info
from cropins_gui.pricing.history import History, Storm
from cropins_gui.pricing.typhoon.cover import TyphoonTerms
from cropins_gui.pricing.typhoon.messages import fit_messages, record_messages
from cropins_gui.pricing.typhoon.region import RegionLosses, fit_region, is_partial, years_spanned

TYPHOON, WEATHER_INDEX = STORM_METHODS = ("typhoon", "weather-index")
"""Priced from storms and not from revenue, so they share a result of their own."""


@dataclass(frozen=True)
class SingleRate:
    """Losses in kg/ha over all priced regions, for the one rate that the paper recommends."""

    by_area: bool
    expected_loss: float
    observed_annual_loss: float
    charged_loss: float
    observed_paid_loss: float
    paper_range: tuple[float, float]


@dataclass(frozen=True, eq=False)
class TyphoonResult:
    terms: TyphoonTerms
    regions: Mapping[str, RegionLosses]
    first_year: int
    last_year: int
    single: SingleRate
    synthetic: bool
    messages: tuple[Message, ...]


def price_storms(
    history: History, terms: TyphoonTerms, job: Job, asked: Collection[str] = ()
) -> TyphoonResult:
    if not history.storms:
        raise Refusal(
            error(
                "no-storms",
                "No storm records were read. Typhoon pricing needs a table with region, date, "
                "wind, rain and loss; the typhoon template shows the layout.",
            )
        )
    by_region: dict[str, list[Storm]] = {}
    for storm in sorted(history.storms, key=lambda s: (s.region, s.date, s.wind, s.rain, s.loss)):
        by_region.setdefault(storm.region, []).append(storm)
    years = [storm.date.year for storm in history.storms]
    span = max(years) - min(years) + 1
    if terms.storm_years is not None and terms.storm_years < span:
        raise Refusal(
            error(
                "bad-setting",
                "The storms on record span {span} years, so the record cannot be shorter.",
                span=span,
            )
        )
    regions = {}
    for done, (name, storms) in enumerate(by_region.items()):
        job.step(done / len(by_region))
        length = years_spanned(storms) if is_partial(storms, span) else terms.storm_years or span
        regions[name] = fit_region(storms, length, _area(storms, history), terms, job)
    problems = fit_messages(regions, terms)
    priced = [region for region in regions.values() if region.functions]
    if not priced:
        raise Refusal(*(replace(message, level="error") for message in problems))
    single = _single_rate(priced)
    messages = record_messages(by_region, span, terms) + problems
    if not single.by_area and len(regions) > 1:
        messages.append(
            info(
                "storm-no-area",
                "Not every region has a planted area, so the single typhoon rate is a plain mean. "
                "Add an area column to weight it.",
            )
        )
    return TyphoonResult(
        terms, regions, min(years), max(years), single, history.synthetic, tuple(messages)
    )


def _area(storms: Sequence[Storm], history: History) -> float | None:
    areas = [storm.area for storm in storms if storm.area]
    if not areas and storms[0].region in history.areas:
        areas = list(history.areas[storms[0].region].values)
    return areas[-1] if areas and areas[-1] > 0 else None


def _single_rate(priced: Sequence[RegionLosses]) -> SingleRate:
    by_area = all(region.area for region in priced)
    annual, observed, paid, observed_paid, low, high = np.average(
        [
            (
                *(region.expected_loss or 0.0, region.observed_annual_loss),
                *(region.charged_loss or 0.0, region.observed_paid_loss),
                *(region.paper_range or ()),
            )
            for region in priced
        ],
        axis=0,
        weights=[region.area or 0.0 for region in priced] if by_area else None,
    ).tolist()
    return SingleRate(by_area, annual, observed, paid, observed_paid, (low, high))
