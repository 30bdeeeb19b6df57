"""What lies behind each method's rates: a page for one region, and sheets for the workbook."""

from collections.abc import Callable, Mapping
from typing import Any

from cropins_gui.i18n import tr
from cropins_gui.pricing.result import MethodResult, Rate
from cropins_gui.reporting.model import Section
from cropins_gui.reporting.study import past_years, premium
from cropins_gui.reporting.study.methods import dependence, fits, nhpp_gbm, pooled, recommended
from cropins_gui.reporting.study.methods.revenue import revenue_chart
from cropins_gui.study import Results

_SHEETS: Mapping[str, tuple[Callable[[MethodResult[Any]], Section], ...]] = {
    "copula": (fits.workbook_section, dependence.workbook_section),
    "nhpp-gbm": (nhpp_gbm.workbook_section,),
    "pooled": (pooled.workbook_section,),
    "recommended": (recommended.workbook_section,),
}


def workbook_sections(results: Results) -> list[Section]:
    """Make the sheets that show what lies behind each method's rates."""
    methods = results.methods.items()
    return [
        section(result)
        for name, result in methods
        for section in _SHEETS.get(name, ())
        if results.study.contract.needs_price or section is not dependence.workbook_section
    ]


def region_section(results: Results, method: str, rate: Rate) -> Section:
    """Show the working behind one rate. A method with no page of its own shows the past years."""
    result, region, level = results.methods[method], rate.region, rate.level
    if method == "copula":
        section = premium.yield_only_section(results, [region])
        hedge = section.blocks if results.study.contract.needs_price else []
        hint = tr("The fits behind this rate are in the Distributions and Copula choice tabs.")
        chart = revenue_chart(result, region, level, results.study.settings)
        return Section(section.title, [hint, *hedge, chart])
    if method == "nhpp-gbm":
        return nhpp_gbm.region_section(result, region, level)
    if method == "pooled":
        return pooled.region_section(result, region)
    if method == "recommended":
        return recommended.why_section(results, region, level)
    return past_years.years_section(results, region, level)
