"""The pages of the study's tabs that are put together from several reports."""

from collections.abc import Sequence
from dataclasses import replace

from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.pricing.copula.sensitivity import Sensitivity
from cropins_gui.pricing.history import History
from cropins_gui.pricing.methods import METHODS, titles
from cropins_gui.pricing.recommended.influence import Move
from cropins_gui.pricing.settings import Settings
from cropins_gui.reporting.model import Block, Section, Table
from cropins_gui.reporting.study import (
    backtest,
    comparison,
    earlier_premiums,
    headline,
    influence,
    levels_to_offer,
    past_years,
    series,
    uncertainty,
)
from cropins_gui.reporting.study.methods.bridge import bridge_section
from cropins_gui.study import Results


def certainty_section(
    results: Results,
    method: str,
    region: str,
    level: float,
    varied: Sensitivity | None,
    moves: Sequence[Move] | None = None,
) -> Section:
    """Make the page "How sure is it?". `varied` and `moves` are None until they are known."""
    page = _no_interval()
    if METHODS[method].has_intervals:
        page = uncertainty.region_section(results.methods[method], region, level, varied)
    if moves is not None:
        own = influence.moves_at(moves, region, level)
        charts = [influence.chart(results, own)] if own else []
        page = replace(
            page, blocks=[influence.largest_sentence(results, own), *charts, *page.blocks]
        )
    return headline.under_headline(results, method, region, level, page)


def ranges_section(results: Results, method: str, region: str, level: float) -> Section:
    """Make the page that sets one region's interval beside the other regions'."""
    page = _no_interval()
    if METHODS[method].has_intervals:
        page = uncertainty.ranges_section(results.methods[method], region, level)
    return headline.under_headline(results, method, region, level, page)


def _no_interval() -> Section:
    return Section("", [tr("This method gives no interval. The recommended rate does.")])


def comparison_section(
    page: str, results: Results, method: str, region: str, level: float
) -> Section:
    """Make a page of the comparison tab, by its name."""
    return _marking(region, _comparison(page, results, method, region, level))


def _comparison(page: str, results: Results, method: str, region: str, level: float) -> Section:
    if page == "methods":
        return comparison.methods_section(results, region, level)
    if page == "bridge" and "copula" not in results.methods:
        needs = tr("{region} needs both a copula rate and a recommended rate.", region=region)
        return Section("", [needs])
    if page == "bridge":
        return bridge_section(results, region, level, Job())
    if page == "years":
        return past_years.years_section(results, region, level)
    if page == "backtest" and results.backtest:
        return backtest.section(results.backtest, titles(), level)
    if page == "earlier":
        return earlier_premiums.change_section(results, method, region, level)
    if page == "saved":
        return earlier_premiums.differences_section(results) or Section("", [])
    if page == "single":
        section = levels_to_offer.single_rate_section(results, method)
        text, single, gaps = section.blocks
        chart = levels_to_offer.single_rate_chart(results, method, level)
        return Section(section.title, [text, gaps, single, chart])
    return levels_to_offer.ceiling_section(results, method, results.study.premium_ceiling)


def statistics_section(history: History, region: str, settings: Settings) -> Section:
    """Describe one region's yields and prices, or say that it has none."""
    if region not in history.regions or not history.regions[region].years:
        return Section("", [tr("This region has no year with both a yield and a price.")])
    return series.region_section(history, region, settings)


def _marking(region: str, section: Section) -> Section:
    """The region stands out in each table of several regions, as a total does."""

    def marked(block: Block) -> Block:
        if not isinstance(block, Table):
            return block
        own = [position for position, row in enumerate(block.rows) if row[0] == region]
        return replace(block, marked=[*own, *block.marked]) if len(own) < len(block.rows) else block

    return replace(section, blocks=list(map(marked, section.blocks)))
