"""What a clerk hands on: the window's workbook, and the premium table on paper."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from cropins_gui.i18n import sentences, tr
from cropins_gui.jobs import Job
from cropins_gui.pricing.methods import titles
from cropins_gui.pricing.recommended.influence import Move
from cropins_gui.reporting.model import Chart, Section, Table
from cropins_gui.reporting.study import (
    backtest,
    comparison,
    data,
    earlier_premiums,
    headline,
    influence,
    past_years,
    plain_words,
    premium,
    summary,
)
from cropins_gui.reporting.study.message_order import study_messages
from cropins_gui.reporting.study.methods import bridge, diagnostics
from cropins_gui.reporting.study.typhoon import pages as typhoon
from cropins_gui.reporting.study.workbook_contents import report
from cropins_gui.result_stages import chosen_method, region_to_show
from cropins_gui.study import Results, influence_on

_SIMPLIFIED = ("trial-baseline", "relief-ignored")


def workbook_sections(
    region: str, level: float, appendix: bool, results: Results, job: Job
) -> list[Section]:
    """Make the few sheets about one region and level, and with `appendix` the full report."""
    method, region = chosen_method(results), region_to_show(results, region)
    level = results.study.contract.nearest_level(level)
    if not results.methods:
        sections = [summary.summary_section(results), *earlier_premiums.sections(results, "")]
        sections += typhoon.brief_sections(results, region, level)
    else:
        sections = [
            _summary(results, method, region, level),
            _premiums(results, method, region),
            full_explanation(results, method, region, level, job.part(0, 0.1)),
            *_pages(
                tr("Comparison"), _comparisons(results, method, region, level, job.part(0.1, 0.3))
            ),
            *_pages(tr("Typhoon losses"), typhoon.brief_sections(results, region, level)),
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
    """Set out the headline, every region's premium and farmer's share, and what they rest on."""
    tables = _premiums(results, method, region).blocks[:-1]
    top = headline.headline(results, method, region, level)
    blocks = [*top.blocks, *tables, *_basis(results)]
    return replace(top, title=tr("Premium table"), blocks=blocks)


def why_section(
    results: Results, method: str, region: str, level: float, moves: Sequence[Move] = ()
) -> Section:
    """Explain one premium: three plain sentences, then any caution, then the working."""
    title, rate = tr("Why this premium"), results.methods[method].rate(region, level)
    if rate is None:
        return headline.under_headline(results, method, region, level, Section(title, []))
    hangs_on = influence.decisive_sentence(results, influence.moves_at(moves, region, level))
    working = diagnostics.region_section(results, method, rate).blocks
    page = Section(title, [*filter(None, [hangs_on]), *working])
    page = headline.under_headline(results, method, region, level, page)
    return replace(page, blocks=[*plain_words.opening(results, method, rate), *page.blocks])


def full_explanation(results: Results, method: str, region: str, level: float, job: Job) -> Section:
    """Explain one premium for paper, having first found what a recommended rate hangs on."""
    moves = influence_on(results, [region], job) if method == "recommended" else ()
    return why_section(results, method, region, level, moves)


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
    paper = results.methods.get("copula")
    if (
        method != "copula"
        and paper
        and region in paper.by_region
        and paper.details.contract.needs_price
    ):
        yield premium.yield_only_section(results, [region])  # Else it is part of the explanation.
    yield past_years.years_section(results, region, level)
    if results.backtest:
        yield backtest.section(results.backtest, titles(), level)


def _pages(title: str, sections: Iterable[Section]) -> Iterator[Section]:
    """One sheet, a page for each. Its one chart leads, since a page break would cut it in two."""
    for position, section in enumerate(sections):
        words, charts, tables = (
            [block for block in section.blocks if isinstance(block, kind)]
            for kind in (str, Chart, Table)
        )
        blocks = [*words, *charts[:1], *tables]
        yield Section(
            section.title if position else title, blocks, section.heading, same_sheet=position > 0
        )
