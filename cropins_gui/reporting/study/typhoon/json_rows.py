"""Typhoon and index rates as rows of `cropins price --json`."""

from cropins_gui.pricing.typhoon.method import TYPHOON
from cropins_gui.reporting.study.typhoon import premium
from cropins_gui.study import Results


def price_rows(results: Results) -> list[dict[str, object]]:
    """Return the rows of the storm methods that were asked for."""
    wanted = TYPHOON in results.study.methods or not results.methods
    return premium.records(results.typhoon) if results.typhoon and wanted else []
