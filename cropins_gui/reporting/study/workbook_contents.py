"""Which sections make up the pricing workbook, the terminal's output and the templates."""

from cropins_gui.i18n import sentences, tr
from cropins_gui.jobs import Job
from cropins_gui.pricing.copula.sensitivity import sensitivity
from cropins_gui.pricing.methods import METHODS, titles
from cropins_gui.reporting import templates
from cropins_gui.reporting.model import Section
from cropins_gui.reporting.season import rates
from cropins_gui.reporting.study import (
    backtest,
    book,
    comparison,
    data,
    earlier_premiums,
    influence,
    levels_to_offer,
    premium,
    series,
    summary,
    uncertainty,
)
from cropins_gui.reporting.study.methods import bridge, diagnostics
from cropins_gui.reporting.study.typhoon import pages as typhoon
from cropins_gui.study import Results

# Trying other models takes a moment for each region, so a larger study does it only on screen.
_MOST_VARIED = 40


def banner(results: Results) -> str:
    """Return the line over every page, which says that the figures are a trial."""
    text = tr("Trial figures. The ministry sets the rates that are charged.")
    if results.history.synthetic:
        return sentences(text, tr("These data are synthetic, for practice only."))
    return sentences(text, source_line(results))


def source_line(results: Results) -> str:
    """Name the publishers of the data, if the tables name any."""
    publishers = () if results.history.synthetic else results.imported.publishers
    return tr("Data from {publishers}.", publishers=publishers) if publishers else ""


def report(results: Results, job: Job) -> list[Section]:
    """Make every sheet of the full workbook: answers first, then reasons, then what went in."""
    study, methods = results.study, results.methods
    sections = [summary.summary_section(results)]
    if methods:
        sections += [_premium_sheet(results, method) for method in methods]
        sections += [premium.details_section(results), *_comparisons(results, job)]
        sections += [*_uncertainty(results, job), *influence.workbook_sections(results)]
    sections += earlier_premiums.sections(results, next(iter(methods), ""))
    if results.backtest:
        sections.append(backtest.section(results.backtest, titles()))
    sections += typhoon.workbook_sections(results)
    sections += book.workbook_sections(results, job)
    sections += rates.sections(results, next(iter(methods), ""))
    sections += diagnostics.workbook_sections(results)
    if results.history.priceable:
        sections.append(series.workbook_section(results.history, study.settings))
    sections += data.data_sections(results.imported)
    return [
        *sections,
        summary.settings_section(study),
        summary.messages_section(sorted(results.messages, key=lambda m: m.rank)),
    ]


def brief(results: Results) -> list[Section]:
    """Make the sections that `cropins price` prints."""
    sections = [Section(tr("Summary"), [banner(results)])]
    sections += [_premium_sheet(results, method) for method in results.methods]
    if results.study.intervals and results.methods:
        sections.append(premium.details_section(results))
    sections += influence.workbook_sections(results)
    sections += typhoon.brief_sections(results)
    return sections + earlier_premiums.sections(results, next(iter(results.methods), ""))


def template_bytes(storms: bool) -> bytes:
    """Make the template workbook for yields and prices, or for storms."""
    from cropins_gui.reporting.writers.workbook import workbook_bytes

    return workbook_bytes(templates.template_sections(storms))


def _premium_sheet(results: Results, method: str) -> Section:
    """The premium, the farmer's share and the pure rate. The sheet of all rates has the rest."""
    tables = premium.main_tables(results, method)
    by_hand = summary.set_by_hand(results) if method == "recommended" else []
    return Section(tables[0].title, tables, sentences(*by_hand))


def _uncertainty(results: Results, job: Job) -> list[Section]:
    study, (method, result) = results.study, next(iter(results.methods.items()))
    regions = list(result.by_region)
    varied = study.intervals and method == "copula" and len(regions) <= _MOST_VARIED
    found = [
        sensitivity(results.history, region, study.contract, study.settings, job.part(0, 0))
        for region in (regions if varied else ())
    ]
    title = str(METHODS[method].title)
    return uncertainty.workbook_sections(result, title, results.usual_level, found)


def _comparisons(results: Results, job: Job) -> list[Section]:
    study, (method, result) = results.study, next(iter(results.methods.items()))
    level, sections = results.usual_level, []
    if len(results.methods) > 1:
        chart = comparison.regions_chart(results, level)
        usual = comparison.methods_table(results, chart.title, lambda rate: rate.level == level)
        every = comparison.methods_table(results, tr("Premiums side by side"), lambda rate: True)
        sections.append(Section(tr("Methods side by side"), [chart, usual]))
        sections.append(Section(every.title, [every]))
    if {"recommended", "copula"} <= results.methods.keys():
        steps = bridge.bridges_table(results, level, job.part(0, 0))
        sections.append(Section(steps.title, [steps]))
    if len(result.by_region) > 1:
        sections.append(levels_to_offer.single_rate_section(results, method))
    sections.append(levels_to_offer.ceiling_section(results, method, study.premium_ceiling))
    if (paper := results.methods.get("copula")) and study.contract.needs_price:
        sections.append(premium.yield_only_section(results, list(paper.by_region)))
    return sections
