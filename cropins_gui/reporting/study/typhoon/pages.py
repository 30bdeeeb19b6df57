"""Which typhoon pages a study has: for the tab, the workbook and the terminal."""

from dataclasses import replace

from cropins_gui.i18n import Text
from cropins_gui.pricing.typhoon.method import TyphoonResult
from cropins_gui.reporting.model import Chart, Section, Table
from cropins_gui.reporting.study.typhoon import index_cover, loss_functions, premium, stations
from cropins_gui.reporting.study.typhoon.estimate import estimate_section
from cropins_gui.reporting.study.typhoon.rarity import rarity_section
from cropins_gui.reporting.study.typhoon.storm_statistics import statistics_section
from cropins_gui.result_stages import region_to_show
from cropins_gui.study import Results

PAGE_TITLES = {
    "premium": Text("Typhoon premium"),
    "rarity": Text("How rare"),
    "what-if": Text("After a storm"),
    "index": Text("Index cover"),
    "basis": Text("Years missed"),
    "weather": Text("Station weather"),
    "functions": Text("Loss functions"),
    "check": Text("Prediction check"),
    "paper": Text("The paper's range"),
    "statistics": Text("Storm statistics"),
}


def offered_pages(result: TyphoonResult) -> list[str]:
    """Return the pages that these data have something for, answers before their working."""
    history, fitted = result.history, bool(result.function or result.regions)
    has = {
        "premium": fitted,
        "rarity": history.weather and history.yields,
        "what-if": result.function,
        "index": history.weather,
        "basis": result.index and history.yields,
        "weather": history.weather,
        "functions": fitted,
        "check": result.function,
        "paper": any(region.functions for region in result.regions.values()),
        "statistics": result.regions,
    }
    return [page for page in PAGE_TITLES if has[page]]


def page_section(page: str, results: Results, region: str, level: float) -> Section:
    """Build one of `offered_pages`. With no region, a page that can shows them all."""
    if page == "what-if":
        return estimate_section(results, region, level)
    build = {
        "premium": premium.premium_section,
        "rarity": rarity_section,
        "index": index_cover.index_section,
        "basis": index_cover.basis_section,
        "weather": stations.station_section,
        "functions": loss_functions.function_section,
        "check": loss_functions.check_section,
        "paper": premium.paper_section,
        "statistics": statistics_section,
    }[page]
    return build(results, region)


def workbook_sections(results: Results) -> list[Section]:
    """Return every typhoon sheet. One that is about a single region has a page for each."""
    if (result := results.typhoon) is None:
        return []
    history, level = result.history, results.study.contract.usual_level
    regions = [name for name in history.station_of if name in history.yields]
    each = {"rarity": regions, "basis": regions, "index": ["", *result.index] * bool(result.index)}
    sections = []
    for page in offered_pages(result):
        if page == "weather":
            sections += stations.weather_sections(results)
            continue
        own = _filled([page_section(page, results, name, level) for name in each.get(page, [""])])
        sections += [replace(section, same_sheet=n > 0) for n, section in enumerate(own)]
    return sections


def brief_sections(results: Results, region: str = "", level: float | None = None) -> list[Section]:
    """Return the pages that give an answer: for a region all of them, and otherwise the rates."""
    if (result := results.typhoon) is None:
        return []
    offered, level = offered_pages(result), level or results.study.contract.usual_level
    wanted = ["premium", "index"]
    if region:
        region = region_to_show(results, region)
        wanted = ["premium", "check", "rarity", "what-if", "index", "basis", "paper"]
    return _filled([page_section(p, results, region, level) for p in wanted if p in offered])


def _filled(sections: list[Section]) -> list[Section]:
    """Drop the pages that hold only a word on what to do in the window."""
    return [
        own
        for own in sections
        if own.heading or any(isinstance(block, Table | Chart) for block in own.blocks)
    ]
