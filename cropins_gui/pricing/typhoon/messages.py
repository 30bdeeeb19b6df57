"""What is doubtful in a storm record, and why a model gave no figure."""

from collections.abc import Callable, Mapping, Sequence

from cropins_gui.i18n import Text
from cropins_gui.messages import Message, info, warning
from cropins_gui.pricing.cautions import FAR_POINTS, FAR_TIMES
from cropins_gui.pricing.history import Storm
from cropins_gui.pricing.typhoon.charged import RegionRate
from cropins_gui.pricing.typhoon.cover import TyphoonTerms
from cropins_gui.pricing.typhoon.loss_functions import FEWEST_LOSSES, FEWEST_STORMS, Failure, Model
from cropins_gui.pricing.typhoon.pooled import CLEARLY_NEGATIVE
from cropins_gui.pricing.typhoon.region import RegionLosses, above_yield, given_yield, is_partial
from cropins_gui.pricing.typhoon.shared import SharedFunction

MODEL_NAMES: Mapping[Model, Text] = {
    "ols": Text("Least squares (OLS)"),
    "tobit": Text("Tobit"),
    "truncated": Text("Truncated"),
}
ADVISED_STORM_YEARS = 15
NO_FIGURE_CODES = (
    *("storm-too-few-losses", "storm-no-variation", "storm-no-convergence"),
    "storm-too-few-years",
)
_READINGS = (Text("the gust"), Text("the rain"))


def record_messages(
    by_region: Mapping[str, Sequence[Storm]], span: int, terms: TyphoonTerms
) -> list[Message]:
    """Say what is doubtful in a table of losses, before anything is fitted to it."""

    def where(test: Callable[[Sequence[Storm]], bool]) -> list[str]:
        return [name for name, storms in by_region.items() if test(storms)]

    messages = []
    if span < ADVISED_STORM_YEARS:
        messages.append(
            warning(
                "storm-short-record",
                "The storm records span only {span} years and may miss the rare severe storm, so "
                "the typhoon rates are rough. {advised} years or more are advised.",
                span=span,
                advised=ADVISED_STORM_YEARS,
            )
        )
    if names := where(lambda storms: is_partial(storms, span)):
        messages.append(
            warning(
                "storm-partial-record",
                "{regions}: the storms cover only part of the file's years, so storms a year are "
                "counted over the region's own years. Add the missing storms if there are any.",
                regions=names,
            )
        )
    if names := where(lambda storms: not any(map(given_yield, storms))):
        messages.append(
            warning(
                "storm-yield-assumed",
                "{regions}: the storm table gives no full yield, so {value:,.0f} kg/ha is assumed. "
                "Add a yield column, or change the full yield in the typhoon terms.",
                regions=names,
                value=terms.full_yield,
            )
        )
    if above := [s for storms in by_region.values() for s in above_yield(storms, terms)]:
        messages.append(
            warning(
                "storm-loss-above-yield",
                "{storms}: the loss is above the full yield and was counted as a total loss. "
                "Check the loss, the full yield and their units.",
                storms=[f"{storm.region} {storm.date}" for storm in above],
            )
        )
    if calm := [s for storms in by_region.values() for s in storms if s.wind <= 0]:
        messages.append(
            warning(
                "storm-no-wind",
                "{storms}: the gust is zero, so the storm is counted but left out of the loss "
                "functions. Fill in the gust.",
                storms=[f"{storm.region} {storm.date}" for storm in calm],
            )
        )
    return messages


def fit_messages(regions: Mapping[str, RegionLosses]) -> list[Message]:
    """Say why the paper's models gave no figure, and where theirs falls as the wind rises."""
    failed: dict[tuple[Failure, tuple[Model, ...]], list[str]] = {}
    for name, region in regions.items():
        for failure in dict.fromkeys(region.failures.values()):
            models = tuple(model for model, why in region.failures.items() if why == failure)
            failed.setdefault((failure, models), []).append(name)
    messages = [_failure_message(*key, names) for key, names in failed.items()]
    if names := [
        name
        for name, own in regions.items()
        if len(regions) > 1 and own.best and own.best.fit.t_values[1] < CLEARLY_NEGATIVE
    ]:
        messages.append(
            warning(
                "slope-wrong-sign",
                "{regions}: the recorded losses fall as the gust rises. Check that each loss is "
                "on its own storm's row, and that the station is near.",
                regions=names,
            )
        )
    return messages


def function_messages(
    function: SharedFunction, rates: Mapping[str, RegionRate], regions: Mapping[str, RegionLosses]
) -> list[Message]:
    """Say whether the shared loss function may be charged by, and where its rate is doubtful."""
    messages = [
        warning(
            "slope-wrong-sign",
            "The losses fall as {reading} rises, so the loss function gives it no effect. Check "
            "that each loss belongs to its storm or year, and that the stations are near.",
            reading=reading,
        )
        for reading, wrong in zip(_READINGS, function.wrong_signs, strict=True)
        if wrong
    ]
    if not function.predicts:
        little = warning(
            "storms-explain-little",
            "The storms explain little of this crop's losses: on years left out of the fit, the "
            "error is {ratio:.0%} of that without them. No typhoon rate or estimate is given. "
            "Check the stations and the crop's months.",
            ratio=function.error_ratio,
        )
        return [*messages, little]
    recorded = {name: regions[name] for name in rates if function.model == "pooled"}
    if far := [
        name for name, own in recorded.items() if own.far_from_record(rates[name].annual_loss)
    ]:
        messages.append(
            warning(
                "storm-model-far",
                "{regions}: the expected annual loss is far from the recorded one. Do not charge "
                "this rate before checking the losses.",
                regions=far,
            )
        )
    if low := [name for name, own in recorded.items() if _paid_far_more(own, rates[name])]:
        messages.append(
            warning(
                "storm-model-far",
                "{regions}: the typhoon rate is under a third of what the cover would have paid "
                "in the record. That may be one storm's bad luck, or a frailer crop than the "
                "shared loss function allows. Compare the two before charging it.",
                regions=low,
            )
        )
    if unpaid := [name for name, own in recorded.items() if not own.observed_paid_loss]:
        messages.append(
            info(
                "storm-none-paid",
                "{regions}: no storm on record reached the {deductible:.0%} threshold, so the rate "
                "rests on the model's guess at worse storms. The single rate is steadier.",
                regions=unpaid,
                deductible=rates[unpaid[0]].terms.deductible,
            )
        )
    if whole := [name for name, own in rates.items() if own.terms.rate(own.annual_loss) >= 1]:
        messages.append(
            warning(
                "storm-rate-implausible",
                "{regions}: the expected annual loss is worth more than the production cost. "
                "Check the price, the cost and the unit of the losses.",
                regions=whole,
            )
        )
    if len(rates) > 1 and not all(own.area for own in rates.values()):
        messages.append(
            info(
                "storm-no-area",
                "Not every region has a planted area, so the single typhoon rate is a plain mean. "
                "Add an area column to weight it.",
            )
        )
    return messages


def _paid_far_more(region: RegionLosses, rate: RegionRate) -> bool:
    paid = rate.terms.rate(region.observed_paid_loss)
    return paid > max(FAR_TIMES * rate.rate, rate.rate + FAR_POINTS)


def _failure_message(failure: Failure, models: Sequence[Model], regions: list[str]) -> Message:
    names = [MODEL_NAMES[model] for model in models]
    if failure == "too-few":
        return warning(
            "storm-too-few-losses",
            "{regions}: no figure from {models}. At least {storms} storms are needed, {losses} of "
            "them with a loss. Add more years of storms.",
            regions=regions,
            models=names,
            storms=max(FEWEST_STORMS, FEWEST_LOSSES[models[0]]),
            losses=FEWEST_LOSSES[models[0]],
        )
    if failure == "no-variation":
        return warning(
            "storm-no-variation",
            "{regions}: no figure from {models}, because gust, rain or loss does not vary on its "
            "own from storm to storm. Check those columns.",
            regions=regions,
            models=names,
        )
    return warning(
        "storm-no-convergence",
        "{regions}: no figure from {models}, because the estimate did not converge. More storms "
        "with a loss may help.",
        regions=regions,
        models=names,
    )
