"""What a clerk hands on: the window's workbook, and the premium table on paper."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from cropins_gui.i18n import sentences, tr
from cropins_gui.jobs import Job
from cropins_gui.pricing.methods import titles
from cropins_gui.reporting.model import Chart, Section, Table
from cropins_gui.reporting.study import (
    backtest,
    comparison,
    data,
    earlier_premiums,
    headline,
    past_years,
    premium,
    summary,
)
from cropins_gui.reporting.study.message_order import study_messages
from cropins_gui.reporting.study.methods import bridge, diagnostics
from cropins_gui.reporting.study.typhoon import pages as typhoon
from cropins_gui.reporting.study.workbook_contents import report
from cropins_gui.result_stages import chosen_method, region_to_show
from cropins_gui.study import Results

_SIMPLIFIED = ("trial-baseline", "relief-ignored")


def workbook_sections(
    region: str, level: float, appendix: bool, results: Results, job: Job
) -> list[Section]:
    """At most six sheets about one region and level; the `appendix` adds the command line's."""
    method, region = chosen_method(results), region_to_show(results, region)
    level = results.study.contract.nearest_level(level)
    if not results.methods:
        sections = [summary.summary_section(results), *earlier_premiums.sections(results, "")]
        sections += typhoon.brief_sections(results, region, level)
    else:
        sections = [
            _summary(results, method, region, level),
            _premiums(results, method, region),
            why_section(results, method, region, level),
            *_pages(
                tr("Comparison"), _comparisons(results, method, region, level, job.part(0, 0.3))
            ),
        ]
    sections = [replace(section, whole=True) for section in sections]
    if appendix:
        # The full report details the method that comes first.
        methods = dict(sorted(results.methods.items(), key=lambda pair: pair[0] != method))
        rest = report(replace(results, methods=methods), job.part(0.3, 1))[1:]
        taken = {section.title for section in sections if not section.same_sheet}
        return sections + [section for section in rest if section.title not in taken]
    figures = data.data_sections(results.imported)
    told = summary.messages_section(study_messages(results, method, region))
    settings = summary.settings_section(results.study).blocks[:1]
    sources = [own.blocks[0] for own in figures[1:] if own.title != tr("Storm records")]
    notes = Section(tr("Messages and settings"), [*told.blocks, *settings, *sources], whole=True)
    return [*sections, *figures[:1], notes]


def printed_table(results: Results, method: str, region: str, level: float) -> Section:
    """The headline, every region's premium and the farmer's share, and what they rest on."""
    tables = _premiums(results, method, region).blocks[:-1]
    top = headline.headline(results, method, region, level)
    blocks = [*top.blocks, *tables, *_basis(results)]
    return replace(top, title=tr("Premium table"), blocks=blocks)


def why_section(results: Results, method: str, region: str, level: float) -> Section:
    rate = results.methods[method].rate(region, level)
    blocks = diagnostics.region_section(results, method, rate).blocks if rate else []
    page = Section(tr("Why this premium"), blocks)
    return headline.under_headline(results, method, region, level, page)


def _summary(results: Results, method: str, region: str, level: float) -> Section:
    """One page however many regions there are, since it shows one."""
    top = headline.headline(results, method, region, level)
    blocks = list(top.blocks)
    if region in results.methods[method].by_region:
        table = premium.region_table(results, method, region, brief=True)
        blocks.append(replace(table, marked=[results.study.contract.levels.index(level)]))
        chart = headline.charge_chart(results, method, region, level)
        blocks.append(replace(chart, curves=chart.curves[:1]))  # Excel would draw a second bar.
    blocks += [*_basis(results), summary.reopening(results.study)]
    return replace(top, title=tr("Summary"), blocks=blocks, one_page=True)


def _premiums(results: Results, method: str, region: str) -> Section:
    """The pure rates come last."""
    tables = headline.with_region_marked(
        results, method, region, premium.main_tables(results, method)
    )
    return Section(tr("Premium table"), tables, sentences(*summary.basis(results)))


def _basis(results: Results) -> list[str]:
    """With what a trial leaves out of the programme's rules."""
    left_out = [str(own.text) for own in results.messages if own.code in _SIMPLIFIED]
    return [sentences(*summary.basis(results), *left_out)]


def _comparisons(
    results: Results, method: str, region: str, level: float, job: Job
) -> Iterator[Section]:
    yield from earlier_premiums.sections(results, method)
    if len(results.methods) > 1:
        yield comparison.methods_section(results, region, level)
    if "recommended" in results.methods:
        yield bridge.bridge_section(results, region, level, job)
    yield past_years.years_section(results, region, level)
    if results.backtest:
        yield backtest.section(results.backtest, titles(), level)
    yield from typhoon.brief_sections(results, region, level)


def _pages(title: str, sections: Iterable[Section]) -> Iterator[Section]:
    """One sheet, a page for each. Its one chart leads, since a page break would cut it in two."""
    for position, section in enumerate(sections):
        words, charts, tables = (
            [block for block in section.blocks if isinstance(block, kind)]
            for kind in (str, Chart, Table)
        )
        blocks = [*words, *charts[:1], *tables]
        yield Section(section.title if position else title, blocks, same_sheet=position > 0)
