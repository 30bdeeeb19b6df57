"""Premiums as plain figures that outlast a calculation, and how today's differ from saved ones."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from math import isfinite
from typing import TYPE_CHECKING

from cropins_gui.messages import Message, warning
from cropins_gui.pricing.cautions import Caution
from cropins_gui.pricing.loadings import Loadings
from cropins_gui.pricing.methods import TYPHOON
from cropins_gui.pricing.result import MethodResult

if TYPE_CHECKING:
    from cropins_gui.pricing.typhoon.method import TyphoonResult

# Half of the last digit that a rate is shown with.
_SAME_RATE = 5e-5


@dataclass(frozen=True)
class Figure:
    """One region at one level, per hectare. What is not known is None.

    An announced figure has no method. The level of a typhoon figure is its sum insured.
    """

    method: str
    region: str
    level: float
    guarantee: float | None = None
    pure_rate: float | None = None
    gross_rate: float | None = None
    premium: float | None = None


@dataclass(frozen=True)
class Saved:
    """The figures that a study was saved with. They hold only while its `inputs` do."""

    inputs: object
    figures: tuple[Figure, ...]


@dataclass(frozen=True)
class Difference:
    """A saved figure, and today's if there is one."""

    saved: Figure
    now: Figure | None


def figures_of(
    methods: Mapping[str, MethodResult[object]],
    loadings: Loadings,
    typhoon: "TyphoonResult | None" = None,
) -> Iterator[Figure]:
    """Yield every premium of these results."""
    for method, result in methods.items():
        for rate in result.rates:
            gross = loadings.gross_rate(rate.pure_rate)
            known = rate.guarantee if isfinite(rate.guarantee) else None
            premium = known and known * gross
            yield Figure(method, rate.region, rate.level, known, rate.pure_rate, gross, premium)
    for own in typhoon.charged.values() if typhoon else ():
        yield typhoon_figure(own.region, own.terms.sum_insured, own.rate)


def typhoon_figure(region: str, insured: float, rate: float) -> Figure:
    """Return a typhoon rate as a figure. It bears no loading."""
    return Figure(TYPHOON, region, insured, insured, rate, rate, insured * rate)


def differences(saved: Iterable[Figure], now: Iterable[Figure]) -> tuple[Difference, ...]:
    """Return the saved figures that are a dollar or more from today's, or that today lacks.

    A method that was not run today is passed over.
    """
    # A level read from a sheet has lost its last digit.
    today = {(own.method, own.region, round(own.level, 9)): own for own in now}
    run = {method for method, _, _ in today}
    pairs = (
        Difference(own, today.get((own.method, own.region, round(own.level, 9))))
        for own in saved
        if own.method in run
    )
    return tuple(pair for pair in pairs if not (pair.now and _same(pair.saved, pair.now)))


def _same(one: Figure, other: Figure) -> bool:
    def near(first: float | None, second: float | None, gap: float) -> bool:
        return first is None or second is None or abs(first - second) < gap

    return (
        near(one.premium, other.premium, 1)
        and near(one.guarantee, other.guarantee, 1)
        and near(one.gross_rate, other.gross_rate, _SAME_RATE)
    )


def difference_cautions(found: Iterable[Difference]) -> Iterator[Caution]:
    """Yield a caution for each figure that is not as it was saved."""
    for pair in found:
        saved = pair.saved
        size = abs(_charge(saved) - (_charge(pair.now) if pair.now else 0))
        yield Caution(_told(saved, pair.now), saved.region, saved.level, saved.method, size)


def _charge(figure: Figure) -> float:
    return figure.premium or figure.gross_rate or 0.0


def _told(saved: Figure, now: Figure | None) -> Message:
    if now is None:
        return warning(
            "figures-differ",
            "The study was saved with a gross rate of {saved:.2%} here, but today it is not "
            "priced. The other messages say why.",
            saved=saved.gross_rate,
        )
    if saved.premium is None or now.premium is None:
        return warning(
            "figures-differ",
            "The study was saved with a gross rate of {saved:.2%}; the same data and settings "
            "give {now:.2%} today.",
            saved=saved.gross_rate,
            now=now.gross_rate,
        )
    return warning(
        "figures-differ",
        "The study was saved with a premium of NT${saved:,.0f} a hectare; the same data and "
        "settings give NT${now:,.0f} today.",
        saved=saved.premium,
        now=now.premium,
    )
