"""The recommended rate of every region, and what the user must know about it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from cropins_gui.i18n import Text, Year
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, info, warning
from cropins_gui.pricing.contract import Contract, baseline, baseline_messages
from cropins_gui.pricing.copula.typed_parameters import typed
from cropins_gui.pricing.history import History
from cropins_gui.pricing.neighbours import Neighbours
from cropins_gui.pricing.recommended.fit import fit_pool, has_fixed_price
from cropins_gui.pricing.recommended.forecast import LEAST_RATE, Forecast
from cropins_gui.pricing.result import MethodResult, Rate
from cropins_gui.pricing.settings import Override, ReturnPeriods, Settings

# No record can tell one claim in 100 years from none.
_LEAST_FREQUENCY = 0.01
_FEWEST_ORDINARY_YEARS = 6
# A forecast that is further from the baseline than this factor earns a warning.
_UNUSUAL_OUTLOOK = 1.2


@dataclass(frozen=True, eq=False)
class RecommendedDetails:
    """What the recommended rates were made from."""

    forecasts: Mapping[str, Forecast]
    contract: Contract
    neighbours: Neighbours
    return_periods: ReturnPeriods
    """Those of the settings whose year is a disaster in some region, and so move a rate."""


def price(
    history: History, contract: Contract, settings: Settings, job: Job
) -> MethodResult[RecommendedDetails]:
    """Forecast next year in every region that has a record, and price the contract on it."""
    baselines, messages = _baselines(history, settings)
    regions = tuple(history.regions[name] for name in baselines)
    neighbours = Neighbours.of(history, list(baselines))

    def forecast_all() -> list[Forecast]:
        periods = settings.return_periods
        pool = fit_pool(regions, history.price_of, neighbours, periods, job.part(0, 0.4))
        return list(map(pool.forecast, job.part(0.4, 0.6).through(range(len(regions)))))

    inputs = (regions, tuple(history.price_of.items()), neighbours, settings.return_periods)
    found = job.cache.one("forecasts", inputs, forecast_all) if regions else []
    by_name = dict(zip(baselines, found, strict=True))
    rates: list[Rate] = []
    for done, (name, forecast) in enumerate(by_name.items()):
        job.step(0.6 + 0.4 * done / len(by_name))
        rates += forecast.rates(contract, baselines[name])
    messages += _record_messages(by_name, baselines, history, rates)
    if choices := paper_choices(settings, list(by_name)):
        messages.append(paper_only(choices))
    used = tuple(
        (year, period)
        for year, period in sorted(settings.return_periods)
        if any(own.record.struck_in(year) for own in found)
    )
    details = RecommendedDetails(by_name, contract, neighbours, used)
    messages += _pool_messages(details, settings)
    return MethodResult(tuple(rates), details, tuple(messages))


def periods_in_words(return_periods: ReturnPeriods) -> list[Text]:
    """Put each return period in a few words."""
    return [
        Text("the disaster of {year} comes once in {period:g} years", year=Year(year), period=n)
        for year, n in return_periods
    ]


def _pool_messages(details: RecommendedDetails, settings: Settings) -> Iterator[Message]:
    if used := details.return_periods:
        yield info(
            "return-period-set",
            "The recommended rate assumes that {periods}. This was set by hand, and is not "
            "measured from the record.",
            periods=periods_in_words(used),
        ).about("return_periods")
    if idle := [Year(year) for year, _ in settings.return_periods if year not in dict(used)]:
        yield warning(
            "return-period-unused",
            "{years}: the return period moves no rate, because no region's record has a disaster "
            "in that year. Check the year, or remove the return period.",
            years=idle,
        ).about("return_periods")
    if counties := list(details.neighbours.parts):
        yield info(
            "county-beside-townships",
            "{regions}: listed beside townships of its own, whose figures it repeats. It is "
            "priced, but lends nothing to the other regions' recommended rates.",
            regions=counties,
        )


def is_unmeasured(rate: Rate) -> bool:
    """Say whether the risk is too small for the record to measure."""
    return rate.pure_rate < LEAST_RATE or rate.frequency < _LEAST_FREQUENCY


def paper_choices(settings: Settings, regions: Sequence[str]) -> list[Text]:
    """List the expert's choices for these regions that have no part in the recommended rate."""
    usual, own, choices = Settings(), settings, []
    if (own.detrend, own.trend_window) != (usual.detrend, usual.trend_window):
        choices.append(Text("the trend"))
    if (own.yield_family, own.price_family) != (usual.yield_family, usual.price_family):
        choices.append(Text("the distributions"))
    if own.copula != usual.copula:
        choices.append(Text("the copula"))
    if own.futures_price:
        choices.append(Text("the futures price"))
    if names := [
        override.region
        for override in settings.overrides
        if override.region in regions
        and override != Override(override.region, baseline=override.baseline)
    ]:
        choices.append(Text("the model of {regions}", regions=names))
    return choices if regions else []


def paper_only(choices: Sequence[Text]) -> Message:
    """Say that these choices leave the recommended rate as it is."""
    return info(
        "moves-paper-rate-only",
        "Your choice of {choices} moves only the papers' rates, such as the copula one. The "
        "recommended rate makes its own forecast and stays as it is.",
        choices=list(choices),
    )


def _baselines(history: History, settings: Settings) -> tuple[dict[str, float], list[Message]]:
    """Return the baselines of the regions that can be priced, and why the others cannot."""
    baselines, from_record = {}, []
    messages: list[Message] = []
    for region in history.priceable:
        given = settings.override_for(region.name).baseline
        if given is None:
            from_record.append(region)
        try:
            own = given is not None and typed(Override(region.name, baseline=given)).baseline
        except Refusal as refusal:
            messages += refusal.messages
            continue
        if (base := own or baseline(region)) > 0 and region.revenues.any():
            baselines[region.name] = base
    wanted = {own.name for own in history.priceable} | {own.region for own in settings.overrides}
    if unpriced := sorted(wanted - baselines.keys()):
        messages.append(
            warning(
                "credibility-not-priced",
                "{regions}: no recommended rate. It needs the region's own record and a baseline "
                "above zero. Check the data, or use another method.",
                regions=unpriced,
            )
        )
    return baselines, messages + baseline_messages(from_record)


def _record_messages(
    found: Mapping[str, Forecast],
    baselines: Mapping[str, float],
    history: History,
    rates: Sequence[Rate],
) -> Iterator[Message]:
    if names := [
        n for n, own in found.items() if len(own.record.series[0]) < _FEWEST_ORDINARY_YEARS
    ]:
        yield warning(
            "credibility-borrowed",
            "{regions}: without disasters and yields that repeat the year before, few years are "
            "left, so the recommended rate rests largely on other regions and on general "
            "assumptions. Check whether those yields were really surveyed.",
            regions=names,
        )
    outlooks = {name: own.ordinary / baselines[name] for name, own in found.items()}
    if names := [n for n, ratio in outlooks.items() if max(ratio, 1 / ratio) > _UNUSUAL_OUTLOOK]:
        yield warning(
            "credibility-unusual-year",
            "{regions}: next year's forecast is far from the baseline, so the recommended rate is "
            "unusually low or high, and holds for that year only. Check the latest years' figures.",
            regions=names,
        )
    if not history.yield_only and (
        names := [name for name, own in found.items() if has_fixed_price(own.record.region)]
    ):
        yield info(
            "fixed-price",
            "{regions}: the price is the same in every year, so the recommended rate takes it as "
            "fixed and charges for yield risk alone.",
            regions=names,
        )
    if names := sorted({rate.region for rate in rates if is_unmeasured(rate)}):
        yield info(
            "credibility-beyond-record",
            "{regions}: at the lowest levels the risk is too small for the record to measure, "
            "which does not make it nil. Consider setting a minimum rate.",
            regions=names,
        )
