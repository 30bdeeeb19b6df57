"""The bridge from the paper's copula rate to the recommended one, as a table and a waterfall."""

from dataclasses import astuple

import numpy as np

from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.pricing.copula import method as copula
from cropins_gui.pricing.recommended.bridge import Bridge, bridge
from cropins_gui.reporting import insurance_columns
from cropins_gui.reporting.model import RATE, Axis, Chart, Column, Curve, Section, Table
from cropins_gui.study import Results


def bridge_section(results: Results, region: str, level: float, job: Job) -> Section:
    """Show one region's steps, running the copula method if the study has not asked for it."""
    title = tr("From the paper's rate to the recommended one")
    found = _bridges(results, [region], level, job).get(region)
    if found is None:
        needs = tr("{region} needs both a copula rate and a recommended rate.", region=region)
        return Section(title, [needs])
    steps, changes = _steps(), _changes(found)
    place = tr(
        "{region} at {level}",
        region=region,
        level=insurance_columns.level_title(results.study.contract, level),
    )
    rates = [*astuple(found), found.recommended]
    moved = [None, *changes[1:-1], None]
    largest = 1 + int(np.argmax(np.abs(changes[1:-1])))
    sentence = tr(
        "{place}: the paper's pure rate is {paper:.2%} and the recommended one {rate:.2%}. The "
        "largest step between them is “{step}”.",
        place=place,
        paper=found.paper,
        rate=found.recommended,
        step=steps[largest].title,
    )
    table = Table(
        place,
        [
            Column(tr("Step")),
            Column(tr("Change in the rate"), RATE),
            insurance_columns.pure_rate_column(),
            Column(tr("Note")),
        ],
        [(own.title, *figures, own.tip) for own, *figures in zip(steps, moved, rates, strict=True)],
        marked=[len(steps) - 1],
    )
    return Section(title, [sentence, table, _waterfall(title, found)])


def bridges_table(results: Results, level: float, job: Job) -> Table:
    """Tabulate every region's steps, a row each."""
    found = _bridges(results, results.regions, level, job)
    return Table(
        tr(
            "{title} ({unit})",
            title=tr("From the paper's rate to the recommended one"),
            unit=insurance_columns.level_title(results.study.contract, level),
        ),
        [insurance_columns.region_column(), *_steps()],
        [(region, *_changes(own)) for region, own in found.items()],
        tr("Pure rates. In each row, the last figure is the sum of the others."),
    )


def _bridges(results: Results, regions: list[str], level: float, job: Job) -> dict[str, Bridge]:
    study, own = results.study, results.methods.get("recommended")
    if own is None:
        return {}
    paper = results.methods.get("copula") or copula.price(
        results.history, study.contract, study.settings, job.part(0, 0.5)
    )
    found = {}
    for done, region in enumerate(regions):
        job.step(0.5 + 0.5 * done / len(regions))
        if steps := bridge(paper, own, study.contract, region, level):
            found[region] = steps
    return found


def _changes(found: Bridge) -> list[float]:
    """The paper's rate, the four steps, and their sum."""
    return [*np.diff([0, *astuple(found)]).tolist(), found.recommended]


def _steps() -> list[Column]:
    return [
        Column(title, RATE, tip=tip)
        for title, tip in (
            (tr("The paper's rate"), tr("Copula simulation: losses below the simulated average")),
            (tr("The real guarantee"), tr("The policy pays below a guarantee set by past years")),
            (tr("Next year's outlook"), tr("The trend, and how much of recent years will last")),
            (tr("Doubt and disasters"), tr("The record is short, and disasters can come again")),
            (tr("Other regions"), tr("What their records add to this region's own")),
            (tr("Recommended rate"), tr("The paper's rate plus the four steps")),
        )
    ]


def _waterfall(title: str, found: Bridge) -> Chart:
    rates = np.array(astuple(found))
    places, rising = np.arange(1.0, len(rates)), np.diff(rates) >= 0
    curves = [Curve(tr("Pure rate"), [0, len(rates)], rates[[0, -1]], "bars", base=[0, 0])]
    for name, own, colour in ((tr("Raises it"), rising, 1), (tr("Lowers it"), ~rising, 2)):
        if own.any():
            tops, bases = rates[1:][own], rates[:-1][own]
            curves.append(Curve(name, places[own], tops, "bars", colour=colour, base=bases))
    steps = Axis(tr("Step"), categories=[step.title for step in _steps()])
    return Chart(title, steps, Axis(tr("Pure rate"), RATE), curves)
