"""The storm record by month, strength, season and region."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import partial
from math import isnan, nan
from statistics import fmean
from typing import TypeVar

from cropins_gui.i18n import tr
from cropins_gui.pricing.history import Storm
from cropins_gui.pricing.typhoon.loss_functions import SMALLEST_LOSS
from cropins_gui.pricing.typhoon.method import TyphoonResult
from cropins_gui.reporting.model import (
    FINE_SHARE,
    SHARE,
    TENTHS,
    WHOLE,
    Axis,
    Block,
    Chart,
    Column,
    Curve,
    Section,
    Table,
    Value,
)
from cropins_gui.reporting.study.typhoon import wording
from cropins_gui.study import Results

Key = TypeVar("Key", bound=Hashable)

# The Central Weather Administration's classes of typhoon, by wind near the centre in m/s.
STRENGTH_FROM = (17.2, 32.7, 51.0)


def statistics_section(results: Results, region: str = "") -> Section:
    """Show the table of losses as the paper's Tables 2 to 6 do."""
    result = wording.storms_of(results)
    storms = [storm for own in result.regions.values() for storm in own.storms]
    months = _grouped(storms, lambda storm: storm.date.month)
    month_names = {month: tr("Month {month}", month=month) for month in sorted(months)}
    worst = max(months, key=lambda month: sum(storm.loss for storm in months[month]))
    by_month = {name: months[month] for month, name in month_names.items()}
    table = partial(_table, price=result.terms.typhoon_price)
    answer = tr(
        "{count} storms are on record, and the losses are heaviest in month {month}",
        count=_count(storms),
        month=worst,
    )
    blocks: list[Block] = [
        table(tr("By month"), tr("Month struck"), by_month),
        _bars(tr("Storms and losses by month"), tr("Month struck"), by_month),
    ]
    if any(storm.central_wind for storm in storms):
        classes = _grouped(storms, _strength)
        names = _strength_names()
        by_strength = {names[place]: classes[place] for place in sorted(classes)}
        blocks += [
            table(tr("By strength"), tr("Storm strength"), by_strength),
            _bars(tr("Storms and losses by strength"), tr("Storm strength"), by_strength),
            _strength_by_month(by_strength, month_names),
            _region_by_strength(result, by_strength),
        ]
    if any(storm.season for storm in storms):
        seasons = _grouped(storms, lambda storm: storm.season or tr("Not given"))
        blocks.append(table(tr("By season"), tr("Crop season"), dict(sorted(seasons.items()))))
    by_region = {name: own.storms for name, own in result.regions.items()}
    blocks.append(table(tr("Storms by region"), tr("Region"), by_region))
    if all(storm.area for storm in storms):
        blocks.append(_damage_table(result))
    return Section(tr("Storm statistics"), blocks, wording.heading(results, "", answer))


def _strength_by_month(classes: Mapping[str, Sequence[Storm]], months: Mapping[int, str]) -> Table:
    """Count the storms of each strength in each month, as the paper's Table 2 does."""
    every = [storm for storms in classes.values() for storm in storms]
    rows: list[list[Value]] = [
        [name, *(_count(s for s in storms if s.date.month == m) for m in months), _count(storms)]
        for name, storms in [*classes.items(), (tr("Total"), every)]
    ]
    counts = [Column(title, WHOLE) for title in (*months.values(), tr("Total"))]
    columns = [Column(tr("Storm strength")), *counts]
    return Table(tr("Storms by strength and month"), columns, rows, marked=[len(rows) - 1])


def _region_by_strength(result: TyphoonResult, classes: Mapping[str, Sequence[Storm]]) -> Table:
    """Give each region's mean loss in a storm of each strength, as the paper's Table 5 does."""
    price = result.terms.typhoon_price
    in_money = not any(isnan(_value(storm, price)) for own in classes.values() for storm in own)

    def mean(storms: Sequence[Storm]) -> float | None:
        losses = [_value(storm, price) / 1000 if in_money else storm.loss for storm in storms]
        return fmean(losses) if losses else None

    by_region = [_grouped(storms, lambda storm: storm.region) for storms in classes.values()]
    rows = [[name, *(mean(own.get(name, [])) for own in by_region)] for name in result.regions]
    unit, tip = (tr("NT$ thousand"), _value_tip(price)) if in_money else (tr("kg/ha"), "")
    columns = [Column(tr("Region")), *(Column(name, TENTHS, unit, tip) for name in classes)]
    return Table(tr("Mean loss a storm, by region and strength"), columns, rows)


def _strength(storm: Storm) -> int:
    if not storm.central_wind:
        return len(STRENGTH_FROM) + 1
    return sum(storm.central_wind >= least for least in STRENGTH_FROM)


def _strength_names() -> list[str]:
    return [
        tr("Tropical depression"),
        tr("Mild typhoon"),
        tr("Moderate typhoon"),
        tr("Severe typhoon"),
        tr("Not given"),
    ]


def _grouped(storms: Iterable[Storm], key: Callable[[Storm], Key]) -> dict[Key, list[Storm]]:
    groups: dict[Key, list[Storm]] = {}
    for storm in storms:
        groups.setdefault(key(storm), []).append(storm)
    return groups


def _count(storms: Iterable[Storm]) -> int:
    """One storm has a row in each region that it struck."""
    return len({(storm.date.year, storm.name) if storm.name else storm.date for storm in storms})


def _loss_shares(groups: Mapping[str, Sequence[Storm]]) -> list[float]:
    by_area = all(storm.area for storms in groups.values() for storm in storms)
    losses = [
        sum(storm.loss * (storm.area if by_area and storm.area else 1.0) for storm in storms)
        for storms in groups.values()
    ]
    total = sum(losses) or 1.0
    return [loss / total for loss in losses]


def _value(storm: Storm, price: float) -> float:
    """As recorded, or else the lost crop at `price`. NaN if that needs an area that is missing."""
    if storm.loss_value is not None:
        return storm.loss_value
    return storm.loss * (storm.area or nan) * price if storm.loss else 0.0


def _value_tip(price: float) -> str:
    return tr(
        "As recorded. Where a row gives no amount, its lost crop at NT${price:,.2f}/kg.",
        price=price,
    )


def _table(title: str, heading: str, groups: Mapping[str, Sequence[Storm]], price: float) -> Table:
    def row(name: str, storms: Sequence[Storm], share: float) -> list[Value]:
        losses = [storm.loss for storm in storms]
        damaging = fmean(loss > SMALLEST_LOSS for loss in losses)
        value, count = sum(_value(storm, price) for storm in storms) / 1000, _count(storms)
        return [name, count, damaging, fmean(losses), max(losses), share, value, value / count]

    rows = [
        row(name, storms, share)
        for (name, storms), share in zip(groups.items(), _loss_shares(groups), strict=True)
    ]
    rows.append(row(tr("Total"), [storm for storms in groups.values() for storm in storms], 1.0))
    columns = [
        Column(heading),
        Column(tr("Storms"), WHOLE, tip=tr("A storm that struck several regions counts once.")),
        Column(
            tr("Did damage"),
            SHARE,
            tip=tr("The share of the rows, one for each region and storm, that record a loss."),
        ),
        Column(tr("Mean storm loss"), TENTHS, tr("kg/ha")),
        Column(tr("Worst storm loss"), WHOLE, tr("kg/ha")),
        Column(
            tr("Share of storm losses"),
            FINE_SHARE,
            tip=tr("Weighted by planted area if every row gives one."),
        ),
    ]
    if not any(isnan(_value(storm, price)) for own in groups.values() for storm in own):
        thousands = tr("NT$ thousand")
        columns.append(Column(tr("Value lost"), WHOLE, thousands, _value_tip(price)))
        columns.append(Column(tr("Value lost a storm"), WHOLE, thousands, _value_tip(price)))
    return Table(title, columns, [own[: len(columns)] for own in rows], marked=[len(rows) - 1])


def _damage_table(result: TyphoonResult) -> Table:
    """Give each region and season's mean year, as the paper's Table 6 does. It needs areas."""
    price, rows = result.terms.typhoon_price, []
    every = [storm for region in result.regions.values() for storm in region.storms]
    recorded = all(storm.damaged_area or not storm.loss for storm in every)
    for name, region in result.regions.items():
        for season, storms in sorted(_grouped(region.storms, lambda own: own.season).items()):
            years = _grouped(storms, lambda storm: storm.date.year).values()
            planted = fmean(fmean(storm.area or 0 for storm in own) for own in years)
            lost = [storm.loss * (storm.area or 0) for storm in storms]
            if recorded:
                area = sum(storm.damaged_area or 0 for storm in storms)
            else:
                area = sum(n / (own.full_yield or nan) for n, own in zip(lost, storms, strict=True))
            value = sum(_value(storm, price) for storm in storms) / 1000
            damaged, crop, value = (total / region.years for total in (area, sum(lost), value))
            on_damaged = [total / damaged if damaged else None for total in (crop, value)]
            rows.append([name, season, planted, damaged, crop, crop / planted, *on_damaged, value])
    equivalent = tr("The area whose whole crop equals the loss. Add a column for the damaged area.")
    columns = [
        Column(tr("Region")),
        Column(tr("Crop season")),
        Column(tr("Planted area"), WHOLE, tr("ha")),
        Column(tr("Damaged area"), WHOLE, tr("ha"))
        if recorded
        else Column(tr("Area of total loss"), WHOLE, tr("ha"), equivalent),
        Column(tr("Crop lost"), WHOLE, tr("kg")),
        Column(tr("Loss on the planted area"), TENTHS, tr("kg/ha")),
        Column(tr("Loss on the damaged area"), WHOLE, tr("kg/ha")),
        Column(tr("Value lost on the damaged area"), TENTHS, tr("NT$ thousand/ha")),
        Column(tr("Value lost"), WHOLE, tr("NT$ thousand"), _value_tip(price)),
    ]
    note = tr("Means a year, those with no storm included.")
    return Table(tr("Damaged area and value lost"), columns, rows, note)


def _bars(title: str, heading: str, groups: Mapping[str, Sequence[Storm]]) -> Chart:
    counts = [_count(storms) for storms in groups.values()]
    places = range(len(groups))
    return Chart(
        title,
        Axis(heading, categories=list(groups)),
        Axis(tr("Share of the record"), SHARE),
        [
            Curve(tr("Storms"), places, [count / sum(counts) for count in counts], "bars"),
            Curve(tr("Storm loss"), places, _loss_shares(groups), "bars"),
        ],
    )
