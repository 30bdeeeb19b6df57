"""Everything that is priced from storms: typhoon cover (朱蘭芬、陳吉仲、陳星瑞) and index cover.

The paper fits three models to each region, and its figure is a geometric mean for one storm. The
rate to charge is annual, net of the losses that are not paid, and from one shared function.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error
from cropins_gui.pricing.history import History, Series, Storm
from cropins_gui.pricing.typhoon import messages as loss_messages
from cropins_gui.pricing.typhoon import weather_messages
from cropins_gui.pricing.typhoon.charged import RegionRate, mean_by_area, pooled_rates, yearly_rate
from cropins_gui.pricing.typhoon.cover import TYPHOON, WEATHER_INDEX, TyphoonTerms
from cropins_gui.pricing.typhoon.index_cover import IndexRate, price_index
from cropins_gui.pricing.typhoon.long_record import LongRecord, long_record
from cropins_gui.pricing.typhoon.pooled import PooledFunction, fit_pooled
from cropins_gui.pricing.typhoon.region import RegionLosses, fit_region, is_partial, years_spanned
from cropins_gui.pricing.typhoon.shared import SharedFunction
from cropins_gui.pricing.typhoon.yearly import YearlyFunction, fit_yearly
from cropins_gui.sheets.townships import parts_by_region


@dataclass(frozen=True, eq=False)
class TyphoonResult:
    """What the storms gave. A part whose data or terms are lacking is empty."""

    terms: TyphoonTerms
    history: History
    regions: Mapping[str, RegionLosses]
    """The table of losses, with the paper's models."""
    function: PooledFunction | YearlyFunction | None
    """From the table of losses if that can be fitted, and otherwise from yearly yields."""
    rates: Mapping[str, RegionRate]
    """What the function gives, whether or not it may be charged."""
    long_records: Mapping[str, LongRecord]
    index: Mapping[str, IndexRate]
    """By station."""
    messages: tuple[Message, ...] = ()

    @property
    def has_figures(self) -> bool:
        """Whether any model gave a figure, as weather alone does not."""
        fitted = any(region.functions for region in self.regions.values())
        return bool(fitted or self.function or self.index)

    @property
    def charged(self) -> Mapping[str, RegionRate]:
        """The rates to charge: none, unless the function predicts years that it has not seen."""
        return self.rates if self.function and self.function.predicts else {}

    @property
    def single_rate(self) -> float | None:
        """The one rate for all regions that the paper recommends.

        A county beside its own townships is left out, since it would count their hectares twice.
        """
        counties = parts_by_region(self.charged)
        rates = [rate for name, rate in self.charged.items() if name not in counties]
        return mean_by_area([r.rate for r in rates], [r.area for r in rates]) if rates else None


def price_storms(
    history: History, terms: TyphoonTerms, job: Job, asked: Collection[str] = ()
) -> TyphoonResult:
    """Price all that the data and terms allow. Refuse if an `asked` method gives nothing."""
    regions, told = _fit_regions(history, terms, job.part(0, 0.4))
    function = _shared_function(history, regions, terms, job.part(0.4, 0.8))
    records = _long_records(history, function, terms, job.part(0.8, 0.8)) if function else {}
    rates: dict[str, RegionRate] = {}
    if isinstance(function, PooledFunction):
        rates = pooled_rates(function, [regions[name] for name in function.regions])
    elif function:
        for name, record in records.items():
            station, area = history.weather[history.station_of[name]], _area(name, (), history)
            rates[name] = yearly_rate(function, name, station, record, area, terms)
    index = _index_rates(history, terms, job.part(0.8, 1))
    told += loss_messages.fit_messages(regions)
    if function:
        told += loss_messages.function_messages(function, rates, regions)
    if not isinstance(function, PooledFunction):
        told += weather_messages.yearly_messages(history, function, terms)
    told += weather_messages.index_messages(index, terms) + weather_messages.storm_messages(
        history, terms
    )
    has_figures = function or any(region.functions for region in regions.values())
    if not has_figures and (TYPHOON in asked or not (history.weather or asked)):
        raise Refusal(*_as_errors(told, weather_messages.no_storms(history)))
    if WEATHER_INDEX in asked and not any(rate.fitted for rate in index.values()):
        raise Refusal(weather_messages.no_index(history, terms))
    if not (has_figures or index or history.yields or history.storms):
        told.append(weather_messages.weather_alone())
    return TyphoonResult(terms, history, regions, function, rates, records, index, tuple(told))


def _as_errors(told: Sequence[Message], otherwise: Message) -> list[Message]:
    """What only warns while something else is priced is the error when nothing is."""
    causes = [own for own in told if own.code in loss_messages.NO_FIGURE_CODES]
    return [replace(own, level="error") for own in causes] or [otherwise]


def _fit_regions(
    history: History, terms: TyphoonTerms, job: Job
) -> tuple[dict[str, RegionLosses], list[Message]]:
    if not history.storms:
        return {}, []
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
        regions[name] = fit_region(storms, length, _area(name, storms, history), terms, job)
    return regions, loss_messages.record_messages(by_region, span, terms)


def _shared_function(
    history: History, regions: Mapping[str, RegionLosses], terms: TyphoonTerms, job: Job
) -> PooledFunction | YearlyFunction | None:
    storms, months = tuple(s for own in regions.values() for s in own.storms), terms.storm_months
    return job.cache.one("pooled", storms, lambda: fit_pooled(storms, job)) or job.cache.one(
        "yearly", (history, months), lambda: fit_yearly(history, months, job)
    )


def _long_records(
    history: History, function: SharedFunction, terms: TyphoonTerms, job: Job
) -> dict[str, LongRecord]:
    records = {}
    for name in job.through(function.regions):
        station = history.weather.get(history.station_of.get(name, ""))
        if station and station.storms_by_year(terms.storm_months):
            yields = history.yields.get(name, Series())
            records[name] = long_record(function, name, station, terms.storm_months, yields)
    return records


def _index_rates(history: History, terms: TyphoonTerms, job: Job) -> dict[str, IndexRate]:
    tiers, months, rates = terms.tiers(), terms.storm_months, {}
    for done, (name, station) in enumerate(history.weather.items() if tiers else ()):
        job.step(done / len(history.weather))
        price = partial(price_index, station, tiers, months)
        if rate := job.cache.one("index", (station, tiers, months), price, keep=200):
            rates[name] = rate
    return rates


def _area(region: str, storms: Sequence[Storm], history: History) -> float | None:
    areas = [storm.area for storm in storms if storm.area]
    if not areas and region in history.areas:
        areas = list(history.areas[region].values)
    return areas[-1] if areas and areas[-1] > 0 else None
