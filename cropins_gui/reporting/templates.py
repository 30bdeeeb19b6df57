"""Blank workbooks for the user to fill in, with headers that the importer knows."""

from collections.abc import Sequence

from cropins_gui.i18n import tr
from cropins_gui.reporting.model import PRICE, WHOLE, Column, Section, Table
from cropins_gui.reporting.study.data import storm_columns, yearly_columns

_BLANK_ROWS = 30


def template_sections(storms: bool) -> list[Section]:
    """Lay out the blank workbook that a clerk fills in with yields and prices."""
    if storms:
        how = tr(
            "Fill in one row for each region and storm. List the storms that did no damage too, "
            "with a loss of 0. The last four columns may stay empty."
        )
        return [_blank(tr("Storm records"), storm_columns(), how)]
    yearly = tr(
        "Fill in one row for each region and year, in either calendar. Eight years are the least, "
        "and fifteen or more are advised. The area may stay empty, and so may the price if it is "
        "on the next sheet or in another file."
    )
    daily = tr(
        "Use this sheet only if the first has no prices. Fill in one row for each day or month, "
        "with the year first in the date. The market and the volume may stay empty."
    )
    columns = [
        Column(tr("Date")),
        Column(tr("Market")),
        Column(tr("Price"), PRICE, tr("NT$/kg")),
        Column(tr("Volume traded"), WHOLE, tr("kg")),
    ]
    return [
        _blank(tr("Yields and prices"), yearly_columns(), yearly),
        _blank(tr("Market prices"), columns, daily),
    ]


def _blank(title: str, columns: Sequence[Column], note: str) -> Section:
    return Section(title, [Table(title, columns, [[None] * len(columns)] * _BLANK_ROWS, note)])
