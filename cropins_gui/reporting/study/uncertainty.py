"""How sure a rate is: its interval, the regions like it, and how far other models move it."""

from collections.abc import Sequence

import numpy as np

from cropins_gui.i18n import Text, sentences, tr
from cropins_gui.pricing.copula.sensitivity import Sensitivity
from cropins_gui.pricing.intervals import overlapping_rates
from cropins_gui.pricing.result import MethodResult, Rate
from cropins_gui.reporting.insurance_columns import pure_rate_column
from cropins_gui.reporting.model import (
    RATE,
    SHARE,
    WHOLE,
    Axis,
    Block,
    Chart,
    Column,
    Curve,
    Format,
    Section,
    Table,
    Value,
)

_ASPECTS = {
    "yield": Text("Yield model"),
    "price": Text("Price model"),
    "copula": Text("Copula"),
    "trend": Text("Trend"),
}
_NAMED = 5
_POINTS = Format("number", 2)


def region_section(
    result: MethodResult[object], region: str, level: float, sensitivity: Sensitivity | None
) -> Section:
    """Give one rate's interval and, with a `sensitivity`, how far other models move it."""
    title, rate = tr("How sure is it?"), result.rate(region, level)
    if rate is None:
        return Section(title, [tr("{region} has no rate by this method.", region=region)])
    blocks: list[Block] = [_interval_sentence(rate)]
    if sensitivity and sensitivity.region == region and sensitivity.variants:
        blocks += _sensitivity_blocks(sensitivity, rate)
    if rate.low is not None:
        blocks.append(_levels_chart(result.by_region[region]))
    return Section(title, blocks)


def ranges_section(result: MethodResult[object], region: str, level: float) -> Section:
    """Set one region's interval beside the others', and say which cannot be told from it."""
    title, rate = tr("Against other regions"), result.rate(region, level)
    if rate is None:
        return Section(title, [tr("{region} has no rate by this method.", region=region)])
    blocks: list[Block] = [_interval_sentence(rate)]
    if rate.low is not None:
        ranged = [own for own in _at_level(result, level) if own.low is not None]
        blocks += [_neighbours_sentence(rate, ranged), _regions_table(rate, ranged)]
        if len(ranged) > 1:
            blocks.append(_regions_chart(ranged, rate))
    return Section(title, blocks)


def workbook_sections(
    result: MethodResult[object], method: str, level: float, sensitivities: Sequence[Sensitivity]
) -> list[Section]:
    """Make one sheet, or none if there is nothing to show. `method` is the method's title."""
    blocks: list[Block] = []
    if rates := [rate for rate in _at_level(result, level) if rate.low is not None]:
        title = tr("{method}, at {level}", method=method, level=_level_text(rates[0]))
        count = Column(tr("Regions it cannot be told from"), WHOLE)
        rows = [(*_figures(rate), len(overlapping_rates(rate, rates))) for rate in rates]
        blocks += [_meaning(), Table(title, [*_columns(), count], rows)]
    if ranges := [_range_row(own, level) for own in sensitivities if own.variants]:
        titles = (tr("Pure rate"), tr("Lowest"), tr("Highest"))
        columns = [Column(tr("Region")), *(Column(title, RATE) for title in titles)]
        blocks.append(Table(tr("Other models"), columns, ranges, _sensitivity_note()))
    return [Section(tr("Uncertainty"), blocks)] if blocks else []


def _at_level(result: MethodResult[object], level: float) -> list[Rate]:
    return sorted((rate for rate in result.rates if rate.level == level), key=lambda r: r.pure_rate)


def _is_fixed(rate: Rate) -> bool:
    return rate.level == rate.guarantee


def _level_text(rate: Rate) -> str:
    if _is_fixed(rate):
        return tr("a guarantee of {amount:,.0f}", amount=rate.level)
    return tr("{level:g}% coverage", level=100 * rate.level)


def _meaning() -> str:
    return tr(
        "A short record leaves the true rate in doubt. Intervals made in this way hold it about "
        "nine times in ten; where two overlap, the record cannot say which region is riskier."
    )


def _interval_sentence(rate: Rate) -> str:
    if rate.low is None:
        return tr(
            "{region} has no interval. It is worked out after the rates, for the copula and "
            "historical methods, where there is a record that varies.",
            region=rate.region,
        )
    return tr(
        "{region}, at {level}: the pure rate is {rate:.2%}, but with so few years the true one "
        "could be anywhere from {low:.2%} to {high:.2%} (90% interval).",
        region=rate.region,
        level=_level_text(rate),
        rate=rate.pure_rate,
        low=rate.low,
        high=rate.high,
    )


def _neighbours_sentence(rate: Rate, rates: Sequence[Rate]) -> str:
    others = len(rates) - 1
    close = sorted(
        overlapping_rates(rate, rates), key=lambda own: abs(own.pure_rate - rate.pure_rate)
    )
    names = [own.region for own in close[:_NAMED]]
    if not others:
        return ""
    if not close:
        return tr("Its rate clearly differs from that of every other region.")
    if len(close) <= _NAMED:
        return tr(
            "It cannot be told apart from {regions}: the gap between their rates may be chance.",
            regions=names,
        )
    return tr(
        "It cannot be told apart from {count} of the other {others} regions, such as {regions}: "
        "the gaps between their rates may be chance.",
        count=len(close),
        others=others,
        regions=names[:3],
    )


def _columns() -> list[Column]:
    return [
        Column(tr("Region")),
        pure_rate_column(),
        Column(tr("Low end"), RATE, tip=_meaning()),
        Column(tr("High end"), RATE, tip=_meaning()),
    ]


def _figures(rate: Rate) -> tuple[Value, ...]:
    return rate.region, rate.pure_rate, rate.low, rate.high


def _regions_table(rate: Rate, rates: Sequence[Rate]) -> Table:
    close = {own.region for own in overlapping_rates(rate, rates)}

    def verdict(own: Rate) -> str:
        if own is rate:
            return ""
        if own.region in close:
            return tr("Cannot be told apart")
        return tr("Clearly higher") if own.pure_rate > rate.pure_rate else tr("Clearly lower")

    note = tr("Where two intervals overlap, the record cannot say which region is riskier.")
    if rate.simulation_error is not None:
        noise = tr(
            "Simulation error, apart from this: {points:.4f} points.",
            points=100 * rate.simulation_error,
        )
        note = sentences(note, noise)
    return Table(
        tr("90% intervals"),
        [*_columns(), Column(tr("Against {region}", region=rate.region))],
        [(*_figures(own), verdict(own)) for own in rates],
        note,
        [rates.index(rate)],
    )


def _curve(name: str, x: Sequence[float], rates: Sequence[Rate], joined: bool = False) -> Curve:
    pure, low, high = np.array([_figures(rate)[1:] for rate in rates], dtype=float).T
    return Curve(name, x, pure, "line-points" if joined else "points", low, high)


def _regions_chart(rates: Sequence[Rate], chosen: Rate) -> Chart:
    return Chart(
        tr("All regions"),
        Axis(tr("Region"), categories=[rate.region for rate in rates]),
        Axis(tr("Pure rate"), RATE),
        [
            _curve(tr("Pure rate and 90% interval"), range(len(rates)), rates),
            _curve(chosen.region, [rates.index(chosen)], [chosen]),
        ],
    )


def _levels_chart(rates: Sequence[Rate]) -> Chart:
    fixed = _is_fixed(rates[0])
    x = Axis(tr("Guarantee"), WHOLE, tr("NT$/ha")) if fixed else Axis(tr("Coverage"), SHARE)
    curve = _curve(tr("Pure rate and 90% interval"), [own.level for own in rates], rates, True)
    return Chart(tr("Each level"), x, Axis(tr("Pure rate"), RATE), [curve])


def _pure_rate(rates: Sequence[Rate], level: float) -> float:
    return next(rate.pure_rate for rate in rates if rate.level == level)


def _range_row(own: Sensitivity, level: float) -> tuple[str, float, float, float]:
    rate = _pure_rate(own.rates, level)
    every = [rate, *(_pure_rate(variant.rates, level) for variant in own.variants)]
    return own.region, rate, min(every), max(every)


def _sensitivity_note() -> str:
    return tr(
        "One choice is changed at a time: to each distribution and copula that fits nearly as "
        "well, and to other trends."
    )


def _sensitivity_blocks(sensitivity: Sensitivity, rate: Rate) -> list[Block]:
    _, own, lowest, highest = _range_row(sensitivity, rate.level)
    moved = [(each, _pure_rate(each.rates, rate.level)) for each in sensitivity.variants]
    farthest = max(moved, key=lambda pair: abs(pair[1] - own))[0]
    aspects = [key for key in _ASPECTS if any(each.aspect == key for each, _ in moved)]
    places = [aspects.index(each.aspect) for each, _ in moved]
    sentence = tr(
        "Other reasonable models give {lowest:.2%} to {highest:.2%}. The choice that matters "
        "most: {aspect}.",
        lowest=lowest,
        highest=highest,
        aspect=_ASPECTS[farthest.aspect],
    )
    table = Table(
        tr("Other models"),
        [
            Column(tr("What is changed")),
            Column(tr("Changed to")),
            Column(tr("Pure rate"), RATE),
            Column(tr("Change"), _POINTS, tr("points")),
        ],
        [
            (tr("Nothing"), "", own, None),
            *((str(_ASPECTS[v.aspect]), str(v.choice), new, 100 * (new - own)) for v, new in moved),
        ],
        _sensitivity_note(),
        [0],
    )
    chart = Chart(
        tr("Other models"),
        Axis(tr("What is changed"), categories=[str(_ASPECTS[key]) for key in aspects]),
        Axis(tr("Pure rate"), RATE),
        [
            Curve(tr("Other models"), places, [new for _, new in moved], "points"),
            Curve(tr("In use"), [-0.45, len(aspects) - 0.55], [own, own], "dashed"),
        ],
    )
    return [sentence, table, chart]
