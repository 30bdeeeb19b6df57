"""Wholesale prices under a programme that pays on the lower ones at the farm gate."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from cropins_gui.i18n import Text
from cropins_gui.messages import Message, info, warning
from cropins_gui.pricing.cautions import Caution
from cropins_gui.pricing.history import History, Series, series_title


def _convertible(history: History, kinds: Mapping[str, str]) -> list[str]:
    """Whoever gives a ratio means it for the prices that do not say what they are, too."""
    return [name for name in history.prices if kinds.get(name) != "farm-gate"]


def at_farm_gate(history: History, kinds: Mapping[str, str], ratio: float) -> History:
    """Convert wholesale prices to farm-gate ones.

    `kinds` says where each series was taken, and `ratio` is farm-gate ÷ wholesale.
    """
    prices = dict(history.prices)
    for name in _convertible(history, kinds):
        prices[name] = Series(prices[name].years, tuple(ratio * n for n in prices[name].values))
    return replace(history, prices=prices)


def conversion_message(history: History, kinds: Mapping[str, str], ratio: float) -> Message:
    """Say whether any prices were converted by the ratio."""
    if names := _convertible(history, kinds):
        return info(
            "farm-gate-ratio",
            "{series}: taken at {ratio:g}% as an estimate of the farm-gate price. Claims are "
            "never settled on this estimate.",
            series=[series_title(name) for name in names],
            ratio=100 * ratio,
        )
    return info("farm-gate-ratio", "There are no wholesale prices, so none was converted.")


def unasked_message(programme: Text | str, ratio: float) -> Message:
    """Warn that prices are converted for a programme that does not pay on farm-gate prices.

    A ratio outlasts a change of programme, and lowers every guarantee of the new one.
    """
    return warning(
        "farm-gate-ratio",
        "Prices are taken at {ratio:g}%, but {programme} is not known to pay on the farm-gate "
        "price. If it pays on wholesale prices, clear the ratio.",
        ratio=100 * ratio,
        programme=programme,
    ).about("farm_gate_ratio")


def wholesale_cautions(history: History, kinds: Mapping[str, str]) -> Iterator[Caution]:
    """Caution each region that is priced from wholesale prices."""
    message = warning(
        "wholesale-prices",
        "These are wholesale prices, but the programme pays on the farm-gate price, which is "
        "lower. The premium may be far out. Use farm-gate prices, or enter the farm-gate price "
        "as a share of the wholesale one.",
    ).about("farm_gate_ratio")
    for region in () if history.yield_only else history.priceable:
        if kinds.get(history.price_of[region.name]) == "wholesale":
            yield Caution(message, region.name)
