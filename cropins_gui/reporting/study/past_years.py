"""What the cover would have paid, year by year."""

from cropins_gui.i18n import sentences, tr
from cropins_gui.pricing.contract import replay
from cropins_gui.reporting import insurance_columns
from cropins_gui.reporting.model import (
    GREY,
    PRICE,
    RATE,
    WHOLE,
    YEAR,
    Axis,
    Chart,
    Column,
    Curve,
    Section,
    Table,
)
from cropins_gui.study import Results


def years_section(results: Results, region: str, level: float) -> Section:
    """Show what the cover would have paid in the years that the historical method uses."""
    study, title = results.study, tr("Year by year")
    record = results.history.regions.get(region)
    past = record and replay(record, study.contract, study.settings.historical_years)
    if not (record and past and past.years):
        text = tr("{region} has no year with five years on record before it.", region=region)
        return Section(title, [text])
    position = study.contract.levels.index(level)
    guarantees, paid = study.contract.trigger(level, past.baselines), past.indemnities[:, position]
    indemnity = insurance_columns.money_column(tr("Indemnity"))
    if not study.contract.in_money:
        paid, indemnity = past.loss_costs[:, position], Column(tr("Share of the sum insured"), RATE)
    seen = record.by_year()
    parts = 2 * study.contract.needs_price
    measure, trigger = (
        insurance_columns.measure_column(study.contract),
        insurance_columns.trigger_column(study.contract),
    )
    rows = [
        [year, *seen[year][:parts], revenue, guarantee, amount]
        for year, revenue, guarantee, amount in zip(
            past.years, past.revenues.tolist(), guarantees.tolist(), paid.tolist(), strict=True
        )
    ]
    columns = [
        Column(tr("Year"), YEAR),
        *[Column(tr("Yield"), WHOLE, tr("kg/ha")), Column(tr("Price"), PRICE, tr("NT$/kg"))][
            :parts
        ],
        measure,
        trigger,
        indemnity,
    ]
    paying = past.loss_costs[:, position].nonzero()[0].tolist()
    text = tr(
        "{region} at {level}: the cover would have paid in {paying} of these {count} years.",
        region=region,
        level=insurance_columns.level_title(study.contract, level),
        paying=len(paying),
        count=len(rows),
    )
    if study.contract.in_money and paying:
        text = sentences(text, tr("That is NT${total:,.0f} a hectare in all.", total=paid.sum()))
    curves = [
        Curve(measure.title, past.years, past.revenues, "line-points"),
        Curve(trigger.title, past.years, guarantees, "dashed", colour=GREY),
    ]
    if study.contract.needs_price:  # Only then is the axis one of money.
        curves.append(Curve(tr("Indemnity"), past.years, paid, "bars", colour=1))
    chart = Chart(
        tr("{measure} and {trigger}", measure=measure.title, trigger=trigger.title.lower()),
        Axis(tr("Year"), YEAR),
        measure.axis,
        curves,
    )
    return Section(title, [text, Table(title, columns, rows, marked=paying), chart])
