"""The whole book's claims in words, tables and charts."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cropins_gui.i18n import Text, Year, tr
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.policies.name_matching import matches
from cropins_gui.pricing.book.holdings import USUAL_STOP_LOSS, Insured, Source, insured_areas
from cropins_gui.pricing.book.risk import SIMULATING, BookRisk, Scenario, assess
from cropins_gui.pricing.methods import METHODS
from cropins_gui.reporting.model import (
    FINE_SHARE,
    PRICE,
    SHARE,
    WHOLE,
    YEAR,
    Axis,
    Block,
    Chart,
    Column,
    Curve,
    Marker,
    Section,
    Table,
    Value,
)
from cropins_gui.reporting.study.headline import rough_money
from cropins_gui.study import Results, Study

SOURCES: dict[Source, Text] = {
    "roster": Text("The roster's areas"),
    "typed": Text("Typed areas"),
    "planted": Text("All of the latest planted area"),
    "equal": Text("1 ha a region, as an illustration"),
}
RETURN_PERIODS = (10, 20, 100)
_MOST_NAMED = 2


def stop_loss_of(study: Study) -> float:
    """Give the loss ratio above which the fund pays: as set, as the programme has it, or 90%."""
    if study.book.book_stop_loss is not None:
        return study.book.book_stop_loss
    if study.programme and study.programme.stop_loss is not None:
        return float(study.programme.stop_loss)
    return USUAL_STOP_LOSS


def areas_of(results: Results, study: Study, roster: Insured) -> tuple[Source, Insured]:
    """Give the areas that `study` asks for, with a roster's townships as the data name them."""
    regions = sorted({name for result in results.methods.values() for name in result.by_region})
    named: dict[tuple[str, float], float] = defaultdict(float)
    for (name, level), area in roster.items():
        found = matches(name, regions)
        named[found[0] if len(found) == 1 else name, level] += area
    return insured_areas(study.book, results.history, study.contract, named, regions)


def risk_of(results: Results, roster: Insured, job: Job) -> BookRisk:
    """Assess the book by the first of the study's methods that can simulate years."""
    study = results.study
    source, areas = areas_of(results, study, roster)
    terms = (study.contract, study.settings, study.loadings, study.book)
    method = next((name for name in study.chosen if name in SIMULATING), "copula")
    return assess(results.history, *terms, stop_loss_of(study), source, areas, job, method)


def workbook_sections(results: Results, job: Job) -> list[Section]:
    """Give the book's two sheets, or none if there are no areas. A roster never enters them."""
    source, areas = areas_of(results, results.study, {})
    illustration = source == "equal" and results.study.book.book_source == "auto"
    if illustration or not areas or not results.methods:
        return []
    try:
        return _sheets(risk_of(results, {}, job))
    except Refusal as refusal:
        return [Section(tr("Whole-book risk"), [str(refusal)])]


def _sheets(risk: BookRisk) -> list[Section]:
    told = [str(message.text) for message in risk.messages]
    stress = stress_section(risk)
    hit = [name for scenario in risk.scenarios for name in scenario.regions]
    named = [tr("The yield falls in: {regions}.", regions=", ".join(hit))]
    return [
        Section(tr("Whole-book risk"), [*told, *claims_section(risk).blocks]),
        Section(stress.title, [*(named if len(hit) > _MOST_NAMED else []), *stress.blocks]),
    ]


def claims_section(risk: BookRisk) -> Section:
    """Show what ordinary and bad years cost the book."""
    sentence = tr(
        "{source}: {area:,.1f} ha bring premiums of about {premium} and claims of about "
        "{expected} a year on average. The chance that a year's claims pass its premiums "
        "is {chance:.1%}; a year as bad as 1 in 20 costs about {bad} or more.",
        source=SOURCES[risk.source],
        area=sum(holding.area for holding in risk.holdings),
        premium=rough_money(risk.premium),
        expected=rough_money(risk.expected),
        chance=risk.chance_above(risk.premium),
        bad=rough_money(risk.one_in(20)),
    )
    blocks: list[Block] = [sentence, _years(risk), *_distribution(risk), _holdings(risk)]
    return Section(tr("Claims in a year"), blocks)


def stress_section(risk: BookRisk) -> Section:
    """Show what each stress scenario costs the book."""
    worst = max(risk.scenarios, key=lambda scenario: scenario.claims)
    with_noise = Column(
        tr("With the usual swings"),
        WHOLE,
        tr("NT$"),
        tip=tr("Mean claims when yield and price swing as usual around the same fallen level."),
    )
    table = Table(
        tr("Stress scenarios"),
        [Column(tr("Scenario")), *_split_columns(), with_noise],
        [(_title(own), *_split(risk, own.claims), own.mean_claims) for own in risk.scenarios],
        note=tr(
            "A fall is measured from the baseline, with all else at the baseline. A past year "
            "repeats that year's revenue as a share of its own baseline, on today's guarantees."
        ),
    )
    sentence = tr(
        "The costliest of these is “{scenario}”: claims of NT${claims:,.0f}, of which the "
        "association bears NT${kept:,.0f}.",
        scenario=_title(worst),
        claims=worst.claims,
        kept=min(worst.claims, risk.retention),
    )
    if not worst.claims:
        sentence = tr("With all else at the baseline, none of these scenarios brings a claim.")
    return Section(tr("Stress scenarios"), [sentence, table, *([_past(risk)] if risk.past else [])])


def _claims_axis(largest: float) -> tuple[Axis, float]:
    """With what to divide the amounts by, since nine digits a tick are hard to read."""
    if largest < 1e7:
        return Axis(tr("Total claims"), WHOLE, tr("NT$")), 1.0
    return Axis(tr("Total claims"), WHOLE, tr("NT$ million")), 1e6


def _past(risk: BookRisk) -> Chart:
    years, claims = list(risk.past), np.array(list(risk.past.values()))
    axis, unit = _claims_axis(max(claims.max(), risk.premium))
    span = [years[0] - 0.5, years[-1] + 0.5]
    return Chart(
        tr("If a past year came again"),
        Axis(tr("Year"), YEAR),
        axis,
        [
            Curve(tr("Total claims"), years, claims / unit, "bars"),
            Curve(tr("Total premiums"), span, [risk.premium / unit] * 2, "dashed"),
        ],
    )


def _title(scenario: Scenario) -> str:
    if scenario.year is not None:
        return tr("{year} again", year=Year(scenario.year))
    if scenario.kind == "both":
        return tr("Both falls together")
    if scenario.kind == "price":
        return tr("Price down {fall:.0%}", fall=scenario.fall)
    if not scenario.regions:
        return tr("Yield down {fall:.0%} everywhere", fall=scenario.fall)
    if (count := len(scenario.regions)) > _MOST_NAMED:
        return tr("Yield down {fall:.0%} in {count} regions", fall=scenario.fall, count=count)
    return tr("Yield down {fall:.0%} in {regions}", fall=scenario.fall, regions=scenario.regions)


def _split_columns() -> list[Column]:
    money = tr("NT$")
    return [
        Column(tr("Total claims"), WHOLE, money),
        Column(tr("Loss ratio"), SHARE, tip=tr("The year's claims ÷ its gross premiums.")),
        Column(tr("Association pays"), WHOLE, money, tr("Claims up to the stop loss.")),
        Column(tr("Fund pays"), WHOLE, money, tr("Claims above the stop loss.")),
    ]


def _split(risk: BookRisk, claims: float, kept: float | None = None) -> list[Value]:
    """The association's part of a mean is the mean of its parts, which the caller gives."""
    whole, part = round(claims), round(min(claims, risk.retention if kept is None else kept))
    return [whole, claims / risk.premium if risk.premium else None, part, whole - part]


def _years(risk: BookRisk) -> Table:
    rows = [(tr("Mean of all years"), *_split(risk, risk.expected, risk.expected_kept))]
    for years in RETURN_PERIODS:
        tail = risk.worst(years)
        kept = float(np.minimum(tail, risk.retention).mean())
        rows += [
            (tr("1-in-{years} year", years=years), *_split(risk, risk.one_in(years))),
            (
                tr("Mean beyond 1 in {years}", years=years),
                *_split(risk, float(tail.mean()), kept),
            ),
        ]
    return Table(
        tr("Ordinary and bad years"),
        [Column(tr("Kind of year")), *_split_columns()],
        rows,
        note=tr(
            "Premiums and claims are trial figures ({method}). The "
            "fund pays above a loss ratio of {stop_loss:.0%} (NT${retention:,.0f}), with a chance "
            "of {chance:.1%} a year. The 1-in-100 year lies far beyond the record and is rough.",
            method=METHODS[risk.method].title,
            stop_loss=risk.stop_loss,
            retention=risk.retention,
            chance=risk.chance_above(risk.retention),
        ),
        marked=[1 + 2 * RETURN_PERIODS.index(20)],
    )


def _holdings(risk: BookRisk) -> Table:
    money = tr("NT$")
    fixed = all(own.fixed for own in risk.holdings)
    level = Column(tr("Guarantee"), WHOLE, tr("NT$/ha")) if fixed else Column(tr("Coverage"), SHARE)
    figures = [(own.area, own.premium, own.expected, own.in_bad_years) for own in risk.holdings]
    rows: list[Sequence[Value]] = [
        (own.region, own.level / own.baseline if own.fixed and not fixed else own.level, *row)
        for own, row in zip(risk.holdings, figures, strict=True)
    ]
    note = tr(
        "Regions move together through the price and, beyond it, through their yields (mean "
        "correlation {correlation:.2f}).",
        correlation=risk.yield_correlation,
    )
    return Table(
        tr("The book by region"),
        [
            Column(tr("Region")),
            level,
            Column(tr("Area"), PRICE, tr("ha")),
            Column(tr("Premium"), WHOLE, money),
            Column(tr("Mean claims"), WHOLE, money),
            Column(
                tr("Claims in bad years"),
                WHOLE,
                money,
                tip=tr("The region's mean claims in the book's worst 1 year in 20."),
            ),
        ],
        [*rows, (tr("Total"), None, *np.sum(figures, axis=0).tolist())],
        note=note if len({own.region for own in risk.holdings}) > 1 else "",
        marked=[len(rows)],
    )


def _distribution(risk: BookRisk) -> list[Chart]:
    reach = max(risk.one_in(200), 1.2 * risk.premium, 1.0)
    axis, unit = _claims_axis(reach)
    chance = Axis(tr("Chance in a year"), FINE_SHARE)
    markers = [
        Marker(tr("Total premiums"), risk.premium / unit),
        Marker(tr("1-in-{years} year", years=20), risk.one_in(20) / unit),
    ]
    amounts = np.linspace(0, reach, 80)
    above = Curve("", amounts / unit, [risk.chance_above(amount) for amount in amounts])
    counts, edges = np.histogram(risk.claims / unit, bins=30, range=(0, reach / unit))
    bars = Curve("", (edges[1:] + edges[:-1]) / 2, counts / risk.claims.size, "bars")
    return [
        Chart(tr("Chance of claims above an amount"), axis, chance, [above], markers),
        Chart(tr("Distribution of claims"), axis, chance, [bars], markers),
    ]
