"""Yearly prices from yearly, monthly or daily ones."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from math import fsum
from operator import attrgetter, mul
from statistics import median

from cropins_gui.i18n import Year
from cropins_gui.importing.study.figures import Figure, Figures
from cropins_gui.importing.study.options import Reading
from cropins_gui.importing.study.yields import Finding, Gathered, disagreement
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, info, warning
from cropins_gui.sheets.cells import When
from cropins_gui.sheets.limits import collection_paused

# A year is still whole if the months that it lacks usually carry no more of the trade than this.
_NEGLIGIBLE_SHARE = 0.05
# Daily records that start or stop further than this into a month do not cover it.
_EDGE_DAYS = 10
_FAR_OFF = 8
# Yearly figures are often dated by their first or last day.
_STAND_FOR_A_YEAR = {(1, 1), (12, 31)}

_WHEN, _VALUE, _VOLUME = map(attrgetter, ("when", "value", "volume"))

Months = dict[tuple[int, int], list[Figure]]
# The figures of one series, by market.
Markets = dict[str, list[Figure]]


def window_months(first: int, last: int) -> list[int]:
    """List the months from the first to the last, across New Year if need be."""
    return [(first + step - 1) % 12 + 1 for step in range((last - first) % 12 + 1)]


def window(year: int, reading: Reading) -> list[tuple[int, int]]:
    """List the calendar years and months whose prices make up this year's."""
    first, last = reading.price_months
    start = year - (first > last and reading.price_year == "end")
    return [(start + (month < first), month) for month in window_months(first, last)]


@collection_paused()
def gather_prices(series: Mapping[str, Markets], reading: Reading, job: Job) -> Gathered:
    """Reduce each series' yearly, monthly or daily prices to one price a year."""
    result = Gathered()
    remarks: dict[str, list[object]] = defaultdict(list)
    for number, (name, markets) in enumerate(sorted(series.items())):
        part = job.part(number / len(series), (number + 1) / len(series))
        known = len(result.findings)
        months: Months = defaultdict(list)
        yearly: dict[int, list[Figure]] = defaultdict(list)
        for count, figures in enumerate(markets.values()):
            part.step(count / len(markets))
            _sort_out(name, figures, months, yearly, result, remarks)
        # The other markets' mean would pass for that of all.
        for finding in result.findings[known:]:
            yearly.pop(finding.year, None)
        values = _from_months(months, reading, remarks, part) if months else {}
        for year, figures in yearly.items():
            stated = _mean(figures, year, remarks)
            if abs(values.get(year, stated) / stated - 1) > 0.005:
                remarks["both"].append(year)
            values[year] = stated
            result.places[name, year] = figures[0]
        if yearly and reading.price_months != (1, 12):
            remarks["yearly"].append(name)
        if values:
            result.values[name] = dict(sorted(values.items()))
    result.messages += _messages(remarks, reading)
    return result


def _sort_out(
    name: str,
    figures: Sequence[Figure],
    months: Months,
    yearly: dict[int, list[Figure]],
    result: Gathered,
    remarks: dict[str, list[object]],
) -> None:
    """File one market's figures by month or year, each date once."""
    figures = [figure for figure in figures if figure.volume != 0]
    counts = Counter(map(_WHEN, figures))
    dates: dict[When, list[Figure]] = defaultdict(list)
    own: Months = defaultdict(list)
    for figure in figures:
        year, month, day = when = figure.when
        # Nearly every figure is the only one of its day.
        (own[year, month] if day and counts[when] == 1 else dates[when]).append(figure)
    daily = {*own, *(when[:2] for when in dates if when.day)}
    for when, found in dates.items():
        if not when.month:
            conflict = disagreement(found)
            if conflict and len({f.table for f in found}) == 1 and all(f.volume for f in found):
                remarks["several"].append(found[1].place)
                yearly[when.year] += found
            elif conflict:
                result.findings.append(Finding("conflict", name, when.year, conflict))
            else:
                yearly[when.year].append(min(found, key=lambda figure: figure.value))
        elif when.day or when[:2] not in daily:  # A month's own mean would count its days twice.
            own[when[:2]] += found if len(found) == 1 else _once(found, result, remarks)
    for key, found in own.items():
        values = sorted(map(_VALUE, found))
        if len(found) >= 5 and values[-1] >= values[0] * _FAR_OFF:
            usual = median(values)
            remarks["far"] += [
                f"{figure.place} ({figure.value:,.6g})"
                for figure in found
                if not usual / _FAR_OFF < figure.value < usual * _FAR_OFF
            ]
        if found:
            months[key] += found


def _once(found: list[Figure], result: Gathered, remarks: dict[str, list[object]]) -> list[Figure]:
    """Downloads overlap, so one date may come in several tables; they must then agree."""
    tables: dict[object, dict[tuple[float, float | None], Figure]] = defaultdict(dict)
    for figure in found:
        tables[figure.table][figure.value, figure.volume] = figure
    fullest = max(tables.values(), key=lambda own: (len(own), all(key[1] for key in own)))
    kept = list(fullest.values())
    prices = {round(figure.value, 6) for figure in kept}
    if other := next((figure for figure in found if round(figure.value, 6) not in prices), None):
        remarks["conflict"].append(f"{kept[0].place} ≠ {other.place}")
        return []
    if len(kept) > 1:
        remarks["several"].append(kept[1].place)
    result.repeats += len(found) - len(kept)
    return kept


def _mean(figures: Sequence[Figure], year: int, remarks: dict[str, list[object]]) -> float:
    if len(figures) == 1:
        return figures[0].value
    values, volumes = list(map(_VALUE, figures)), list(map(_VOLUME, figures))
    if not all(volumes):
        remarks["some-volumes" if any(volumes) else "no-volumes"].append(year)
        return fsum(values) / len(values)
    return fsum(map(mul, values, volumes)) / fsum(volumes)


def _from_months(
    months: Months, reading: Reading, remarks: dict[str, list[object]], job: Job
) -> dict[int, float]:
    start, end = min(months), max(months)
    shares = _usual_shares(months, window_months(*reading.price_months))
    present = set(months)
    if any(len({figure.when.day for figure in found}) >= _EDGE_DAYS for found in months.values()):
        if min(figure.when.day or 1 for figure in months[start]) > _EDGE_DAYS:
            present.discard(start)
        if max(figure.when.day or 31 for figure in months[end]) < 31 - _EDGE_DAYS:
            present.discard(end)
    values = {}
    for year in range(start[0] - 1, end[0] + 2):
        job.step(1)
        wanted = window(year, reading)
        figures = list(chain(*(months.get(month, ()) for month in wanted)))
        if not figures:
            continue
        lacking = [month for month in wanted if month not in present and month[1] in shares]
        cut_short = any(not start < month < end for month in lacking)
        if cut_short or sum(shares[month] for _, month in lacking) > _NEGLIGIBLE_SHARE:
            remarks["edge" if cut_short else "holes"].append(year)
        else:
            values[year] = _mean(figures, year, remarks)
            first = figures[0].when
            is_one_date = len(wanted) > 1 and all(figure.when == first for figure in figures)
            if is_one_date and first[1:] not in _STAND_FOR_A_YEAR:
                remarks["one-date"].append(year)
    if not any(month in shares and shares[month] for _, month in months):
        remarks["outside"].append(0)
    return values


def _usual_shares(months: Months, wanted: Sequence[int]) -> dict[int, float]:
    """Each month's usual share of the trade. A month that is usually out of season is absent."""
    start, end = min(months), max(months)
    weighed = all(map(_VOLUME, chain(*months.values())))
    sizes = {}
    for month in wanted:
        years = [year for year in range(start[0], end[0] + 1) if start <= (year, month) <= end]
        traded = [months[year, month] for year in years if (year, month) in months]
        if not years:
            sizes[month] = 0.0
        elif 2 * len(traded) >= len(years):
            sizes[month] = median(
                fsum(map(_VOLUME, found)) if weighed else len(found) for found in traded
            )
    total = sum(sizes.values()) or 1
    return {month: size / total for month, size in sizes.items()}


def price_index(figures: Figures, years: Sequence[int], reading: Reading) -> dict[int, float]:
    """Average the consumer price index over each year's price months, where all are known.

    Tables on different base years cannot be mixed, so the base that covers the most is taken.
    """
    tables = {subject: found for subject, found in figures.items() if subject.role == "cpi"}
    bases = sorted({subject.name for subject in tables} - {""}, reverse=True) or [""]
    on_each = (
        [figure for key, found in tables.items() if key.name in (base, "") for figure in found]
        for base in bases
    )
    return max((_index(own, years, reading) for own in on_each), key=len)


def _index(figures: Sequence[Figure], years: Iterable[int], reading: Reading) -> dict[int, float]:
    dates: dict[tuple[int, int], list[Figure]] = defaultdict(list)
    for figure in figures:
        dates[figure.when[:2]].append(figure)
    known = {date: found[0].value for date, found in dates.items() if not disagreement(found)}
    index = {}
    for year in years:
        levels = [known.get(month, known.get((month[0], 0), 0)) for month in window(year, reading)]
        if all(levels):
            index[year] = fsum(levels) / len(levels)
    return index


def _messages(remarks: Mapping[str, list[object]], reading: Reading) -> list[Message]:
    def years(kind: str) -> list[Year]:
        return [
            Year(year) for year in sorted({y for y in remarks.get(kind, []) if isinstance(y, int)})
        ]

    first, last = reading.price_months
    messages = {
        "edge": info(
            "part-year",
            "The prices cover only part of {years}, so no yearly price was taken from them.",
            years=years("edge"),
        ),
        "holes": warning(
            "months-missing",
            "Whole months of prices are missing in {years}, so no yearly price was taken from "
            "them. Add those months, or choose other price months.",
            years=years("holes"),
        ),
        "one-date": warning(
            "one-date-a-year",
            "The price of {years} is that of a single day or month. If the year's mean is meant, "
            "add the rest of the year.",
            years=years("one-date"),
        ),
        "outside": warning(
            "no-prices-in-months",
            "There are no prices in months {first} to {last}. Choose other price months.",
            first=first,
            last=last,
        ),
        "no-volumes": info(
            "plain-mean", "No volumes are given, so the yearly price is a plain mean."
        ),
        "some-volumes": warning(
            "volumes-missing",
            "Some prices of {years} have no volume, so those years use a plain mean and not a "
            "weighted one. Fill in the volumes.",
            years=years("some-volumes"),
        ),
        "both": warning(
            "two-kinds-of-price",
            "{years}: the yearly price given differs from the mean of the daily or monthly prices. "
            "The yearly one was used; remove it to use the others.",
            years=years("both"),
        ),
        "yearly": warning(
            "months-not-applied",
            "Months {first} to {last} cannot be picked out of prices that are already yearly, so "
            "those are used as they are. Check that they cover these months.",
            first=first,
            last=last,
        ),
        "conflict": warning(
            "conflicting-prices",
            "Two tables give different prices for one date, so those dates were left out: "
            "{places}. If they are of different crops or markets, remove one or add a column that "
            "says which.",
            places=remarks.get("conflict"),
        ),
        "several": warning(
            "several-prices-a-day",
            "One date has several prices, which were averaged: {places}. If they are of different "
            "crops, add a column that says which.",
            places=remarks.get("several"),
        ),
        "far": warning(
            "odd-daily-price",
            "These prices are about 10 times or more off the rest of their month, and were used: "
            "{places}. Check the decimal point.",
            places=remarks.get("far"),
        ),
    }
    return [message for kind, message in messages.items() if remarks.get(kind)]
