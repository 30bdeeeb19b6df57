"""How far one region's copula rate moves under other choices that its data would also allow."""

from dataclasses import dataclass, replace
from typing import Literal

from cropins_gui.i18n import Text
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal, error
from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.copula import method as copula
from cropins_gui.pricing.copula.model import Margin, RegionModel, Request, build_models
from cropins_gui.pricing.copula.typed_parameters import typed
from cropins_gui.pricing.display_names import FAMILY_NAMES, TREND_NAMES, copula_name
from cropins_gui.pricing.history import History
from cropins_gui.pricing.result import Rate
from cropins_gui.pricing.settings import Override, Settings
from cropins_gui.stats.marginal_fit import Flaw

Aspect = Literal["yield", "price", "copula", "trend"]

# A model whose information criterion is within this of the best has real support in the data.
PLAUSIBLE_AIC = 4.0
TREND_WINDOWS = (7, 11, 15)


@dataclass(frozen=True)
class Variant:
    """A region's rates with one choice changed, and what depends on it fitted again."""

    aspect: Aspect
    choice: Text
    rates: tuple[Rate, ...]


@dataclass(frozen=True)
class Sensitivity:
    """One region's copula rates, beside those of other reasonable models."""

    region: str
    rates: tuple[Rate, ...]
    variants: tuple[Variant, ...]


def sensitivity(
    history: History, region: str, contract: Contract, settings: Settings, job: Job
) -> Sensitivity:
    """Price a region again under each other reasonable family, copula and trend.

    What is typed is not varied, so a region with no data has no variants.
    """
    override = settings.override_for(region)
    record = next((own for own in history.priceable if own.name == region), None)
    alone = replace(history, yields={region: history.yields[region]} if record else {})
    result = copula.price(alone, contract, replace(settings, overrides=(override,)), job.part(0, 0))
    if not result.rates:
        raise Refusal(error("not-priced", "{region} has no copula rate to vary.", region=region))
    model = result.details.models[region]

    def models(overrides: list[Override], own: Settings) -> list[RegionModel]:
        requests = [Request(record, each, typed(each)) for each in overrides]
        return build_models(requests, own, job.part(0, 0))

    changes: list[tuple[Aspect, Text, RegionModel]] = []
    # Each name comes from the fitted families, which are exactly those that an override can name.
    others = [replace(override, yield_family=name) for name in _alternatives(model.yields)]  # type: ignore[arg-type]
    changes += [("yield", FAMILY_NAMES[m.yields.asked], m) for m in models(others, settings)]
    others = [replace(override, price_family=name) for name in _alternatives(model.prices)]  # type: ignore[arg-type]
    changes += [("price", FAMILY_NAMES[m.prices.asked], m) for m in models(others, settings)]
    changes += _other_copulas(model)
    if record and not model.yields.asked == model.prices.asked == "typed":
        for name, other in _other_trends(settings, len(record.years)):
            changes.append(("trend", name, models([override], other)[0]))

    variants = []
    for done, (aspect, choice, changed) in enumerate(changes):
        job.step(done / len(changes))
        rates = copula.model_rates(changed, contract, settings, job)
        variants.append(Variant(aspect, choice, tuple(rates)))
    return Sensitivity(region, result.rates, tuple(variants))


def _alternatives(margin: Margin) -> list[str]:
    if not (margin.data and margin.fit):
        return []
    sane = [fit for fit in margin.data.fits if fit.flaw == Flaw.NONE]
    limit = min((fit.aicc for fit in sane), default=0) + PLAUSIBLE_AIC
    return [
        fit.marginal.family
        for fit in sane
        if fit is not margin.fit and (fit.aicc <= limit or fit is sane[0])
    ]


def _other_copulas(model: RegionModel) -> list[tuple[Aspect, Text, RegionModel]]:
    dependence = model.dependence
    if not dependence.data or dependence.asked == "typed":
        return []
    fits = [fit for fit in dependence.data.fits if not fit.collapsed]
    limit = min(fit.aic for fit in fits) + PLAUSIBLE_AIC
    return [
        (
            "copula",
            copula_name(fit.copula.family, fit.copula.rotation),
            replace(model, dependence=replace(dependence, copula=fit.copula)),
        )
        for fit in fits
        if fit is not dependence.fit and (fit.aic <= limit or fit is fits[0])
    ]


def _other_trends(settings: Settings, years: int) -> list[tuple[Text, Settings]]:
    trends = [
        (
            Text("Moving line of {count} years", count=window),
            replace(settings, detrend="moving-line", trend_window=window),
        )
        for window in TREND_WINDOWS
        if window < years
    ]
    # A moving line as long as the record is the straight line.
    if settings.detrend != "moving-line" or settings.trend_window < years:
        trends.append((TREND_NAMES["linear"], replace(settings, detrend="linear")))
    return [(name, other) for name, other in trends if other != settings]
