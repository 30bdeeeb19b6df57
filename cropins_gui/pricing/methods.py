"""The revenue methods, by their command-line names. A new method is one more entry here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from cropins_gui.i18n import Text
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, info
from cropins_gui.pricing import historical, nhpp_gbm, pooled
from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.copula import method as copula
from cropins_gui.pricing.history import History
from cropins_gui.pricing.recommended import method as recommended
from cropins_gui.pricing.result import MethodResult
from cropins_gui.pricing.settings import Settings
from cropins_gui.pricing.typhoon.cover import TYPHOON as TYPHOON


@dataclass(frozen=True)
class Method:
    """A way to price the contract, with its title and a sentence on what it is for."""

    price: Callable[[History, Contract, Settings, Job], MethodResult[Any]]
    title: Text
    suits: Text
    has_intervals: bool = False
    needs_price: bool = False


METHODS: Mapping[str, Method] = {
    "recommended": Method(
        recommended.price,
        Text("Recommended rate"),
        Text("The rate to charge: it prices next year's policy against its real guarantee."),
        has_intervals=True,
    ),
    "copula": Method(
        copula.price,
        Text("Copula simulation"),
        Text("Suits a study of the risk itself: the paper's simulation of yield and price."),
        has_intervals=True,
    ),
    "historical": Method(
        historical.price,
        Text("Historical method"),
        Text("Suits a check that anyone can follow: what the cover would have paid in past years."),
        has_intervals=True,
    ),
    "nhpp-gbm": Method(
        nhpp_gbm.price,
        Text("Frequency × severity"),
        Text(
            "The banana paper's method: how often past years paid, times the size of simulated "
            "losses. It uses the mean frequency, unless set to follow the fitted cycle."
        ),
        needs_price=True,
    ),
    "pooled": Method(
        pooled.price,
        Text("Pooled regions"),
        Text("Suits many similar regions with few years each, which lend each other their data."),
        needs_price=True,
    ),
}

_SECOND_NAMES = {"credibility": "recommended"}
NAMES = (*METHODS, *_SECOND_NAMES)
"""Every name by which a revenue method can be asked for."""
BACKTEST_NAMES = tuple(name for name in NAMES if name not in _SECOND_NAMES.values())
"""Each method once, by the name that scripts know its back-test rows by."""


def method_named(name: str) -> str:
    """Return a method's key in `METHODS` and in results. Only JSON carries a second name."""
    return _SECOND_NAMES.get(name, name)


def titles() -> dict[str, str]:
    """Return every method's title by its name, in the language of the window."""
    return {name: str(method.title) for name, method in METHODS.items()}


def method_title(name: str) -> Text | str:
    """Return a method's title, or the bare name of one that only a later release knows."""
    if name == TYPHOON:
        return Text("Typhoon premium")
    return METHODS[name].title if name in METHODS else name


def applies(method: str, contract: Contract) -> bool:
    """Say whether a method can price this contract: some cannot price area-yield cover."""
    return contract.needs_price or not METHODS[method].needs_price


def yield_cover_messages(contract: Contract, methods: list[str]) -> list[Message]:
    """Say which methods area-yield cover rules out, and if it has no contract price."""
    messages = []
    if titles := [METHODS[name].title for name in methods if not applies(name, contract)]:
        messages.append(
            info(
                "needs-price",
                "{methods}: not used. It models prices, and area-yield cover pays on yield alone.",
                methods=titles,
            )
        )
    if not contract.in_money:
        messages.append(
            info(
                "no-contract-price",
                "There is no contract price, so rates are given but no sums of money. Enter the "
                "price at which a lacking kilogram is paid.",
            )
        )
    return messages
