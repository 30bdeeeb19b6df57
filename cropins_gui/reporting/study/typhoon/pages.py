"""Which typhoon pages a study has: for the tab, the workbook and the terminal."""

from cropins_gui.reporting.model import Section
from cropins_gui.reporting.study.typhoon import premium
from cropins_gui.study import Results


def workbook_sections(results: Results) -> list[Section]:
    """Return every typhoon sheet, for all regions."""
    return premium.sections(results.typhoon) if results.typhoon else []


def brief_sections(results: Results, region: str = "", level: float | None = None) -> list[Section]:
    """Return the pages that give an answer, without their working."""
    return workbook_sections(results)[:1]
