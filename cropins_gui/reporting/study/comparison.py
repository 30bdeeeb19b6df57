"""The methods side by side, and the safety loading that would reconcile two of them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from math import nan

from cropins_gui.i18n import half_up, listed, sentences, tr
from cropins_gui.pricing.comparison import (
    charge,
    compare,
    reconciling,
)
from cropins_gui.pricing.loadings import MOST_SAFETY
from cropins_gui.pricing.methods import METHODS
from cropins_gui.pricing.result import Rate
from cropins_gui.reporting import insurance_columns
from cropins_gui.reporting.model import (
    SHARE,
    Axis,
    Chart,
    Column,
    Curve,
    Section,
    Table,
    Value,
)
from cropins_gui.study import Results

_MOST_BARS = 40


def modelled_method(results: Results) -> str | None:
    """Name the method that the historical one is measured against: the copula, if it was run."""
    others = [name for name in results.methods if name != "historical"]
    if "historical" not in results.methods or not others:
        return None
    return "copula" if "copula" in others else others[0]


def methods_table(results: Results, title: str, wanted: Callable[[Rate], bool]) -> Table:
    """Tabulate each method's premium, with a row for each wanted region and level."""
    study, loadings = results.study, results.study.loadings
    charged = insurance_columns.charge_column(study.contract.in_money)
    columns = [insurance_columns.region_column(), insurance_columns.coverage_column(study.contract)]
    cells: dict[tuple[str, float], dict[str, Value]] = {}
    for name, result in results.methods.items():
        columns.append(
            replace(charged, title=str(METHODS[name].title), tip=str(METHODS[name].suits))
        )
        for rate in filter(wanted, result.rates):
            shown = insurance_columns.unless_lossless(name, rate, charge(rate, study.loadings))
            cells.setdefault((rate.region, rate.level), {})[name] = shown
    names = list(results.methods)
    note = tr("{what}, with the same loadings for every method.", what=charged.title)
    if modelled := modelled_method(results):
        method = METHODS[modelled].title
        gap = tr("Gap: {method} less the historical method.", method=method)
        safety = tr(
            "Suggested safety loading: the one at which the historical premium would equal that "
            "of {method}. Below zero, the historical premium is the higher even with none. Past "
            "{most:.0%}, no loading reconciles the two.",
            method=method,
            most=MOST_SAFETY,
        )
        columns.append(replace(charged, title=tr("Gap"), tip=gap))
        columns.append(Column(tr("Suggested\nsafety loading"), SHARE, tip=safety))
        names += ["gap", "safety"]
        note = sentences(note, gap, safety)
        for pair in compare(results.methods[modelled], results.methods["historical"], loadings):
            own = cells.get((pair.region, pair.level), {})
            ours, past, loading = own.get(modelled), own.get("historical"), pair.suggested_safety
            if isinstance(ours, float) and isinstance(past, float):
                # The gap is that between the two figures as they are shown.
                digits = charged.format.decimals + 2 * (charged.format.kind == "percent")
                ours, past = (float(half_up(each, f".{digits}f")) for each in (ours, past))
                own["gap"] = ours - past
                own["safety"] = tr("None would do") if loading is None else loading
    if len(results.methods) > 1 and (far := _far_methods(results, cells)):
        columns.append(Column(tr("Far from the record"), tip=_far_tip()))
        names.append("far")
        for key, titles in far.items():
            cells[key]["far"] = titles
    rows = [[*key, *map(cells[key].get, names)] for key in sorted(cells)]
    return Table(title, columns, rows, note)


def _far_methods(
    results: Results, places: Iterable[tuple[str, float]]
) -> dict[tuple[str, float], str]:
    far = {}
    for place in places:
        if titles := [
            METHODS[name].title
            for name in results.methods
            if any(own.code == "rate-far-from-record" for own in results.cautions.at(name, *place))
        ]:
            far[place] = listed(titles)
    return far


def _far_tip() -> str:
    return tr(
        "These methods' rates are under a third of what the cover would have paid in past years, "
        "or over three times as much."
    )


def methods_section(results: Results, region: str, level: float) -> Section:
    """Set the methods' premiums side by side, for one region and for all."""
    contract = results.study.contract
    levels = {
        insurance_columns.level_title(contract, each): (region, each) for each in contract.levels
    }
    title = tr("{region}: premium by method", region=region)
    return Section(
        tr("Methods side by side"),
        [
            sentences(*_methods_sentences(results, region, level)),
            methods_table(results, region, lambda rate: rate.region == region),
            methods_table(results, tr("All regions"), lambda rate: rate.level == level),
            _premium_bars(
                results, title, insurance_columns.coverage_column(contract).title, levels
            ),
        ],
    )


def regions_chart(results: Results, level: float) -> Chart:
    """Chart every region's premium by each method.

    Too many regions for one chart are thinned evenly, in order of their premium.
    """
    rates = [rate for rate in next(iter(results.methods.values())).rates if rate.level == level]
    shown = insurance_columns.level_title(results.study.contract, level)
    title = tr("Premium at {level}, by region and method", level=shown)
    if len(rates) > _MOST_BARS:
        rates.sort(key=lambda rate: charge(rate, results.study.loadings))
        rates = [rates[round(n * (len(rates) - 1) / (_MOST_BARS - 1))] for n in range(_MOST_BARS)]
        title = tr("{title} ({count} regions, lowest to highest)", title=title, count=_MOST_BARS)
    places = {rate.region: (rate.region, level) for rate in rates}
    return _premium_bars(results, title, tr("Region"), places)


def _premium_bars(
    results: Results, title: str, across: str, places: dict[str, tuple[str, float]]
) -> Chart:
    curves = []
    for name, result in results.methods.items():
        rates = [result.rate(*place) for place in places.values()]
        premiums = [charge(rate, results.study.loadings) if rate else nan for rate in rates]
        colour = list(METHODS).index(name)
        curves.append(
            Curve(str(METHODS[name].title), range(len(places)), premiums, "bars", colour=colour)
        )
    x, y = (
        Axis(across, categories=list(places)),
        insurance_columns.charge_column(results.study.contract.in_money),
    )
    return Chart(title, x, y.axis, curves)


def _methods_sentences(results: Results, region: str, level: float) -> Iterator[str]:
    study, modelled = results.study, modelled_method(results)
    rates = {
        name: rate for name, own in results.methods.items() if (rate := own.rate(region, level))
    }
    if len(results.methods) < 2:
        yield tr("Tick the historical method and at least one other to compare them.")
        return
    if len(rates) < 2:
        yield tr("{region} was not priced by two methods. The messages say why.", region=region)
        return
    charges = [
        tr(
            "{method} {charge}",
            method=METHODS[name].title,
            charge=insurance_columns.unless_lossless(
                name,
                rate,
                insurance_columns.charge_text(
                    study.contract.in_money, charge(rate, study.loadings)
                ),
            ),
        )
        for name, rate in rates.items()
    ]
    shown = insurance_columns.level_title(study.contract, level)
    yield tr("{region} at {level}: {charges}.", region=region, level=shown, charges=charges)
    past = rates.get("historical")
    if past and not past.frequency:
        yield tr("No past year would have paid, but the other methods allow for worse years.")
    elif past and modelled in rates and reconciling(rates[modelled], past, study.loadings) is None:
        yield tr(
            "No safety loading reconciles the historical method with {method}: the past years "
            "paid too little to build a premium on.",
            method=METHODS[modelled].title,
        )
    else:
        yield tr("A wide gap is a reason to look at the back-test.")
