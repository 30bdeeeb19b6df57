"""Two columns of one table that claim to give the same thing."""

import re
from math import isclose

from cropins_gui.messages import Refusal, error
from cropins_gui.sheets.cells import (
    column_letters,
    read_number,
    sheet_place,
)
from cropins_gui.sheets.layout import cell_at
from cropins_gui.sheets.names import fold
from cropins_gui.sheets.table import Table
from cropins_gui.sheets.units import exact_factor, joined_measure


def refuse_duplicate_columns(table: Table, *roles: str) -> None:
    """Two columns of one name, as under two years or as 甲 and 分, leave no way to choose."""
    taken = {*table.columns.values(), *table.grid.marks.hidden_columns}
    for role in filter(table.columns.__contains__, roles):
        column = table.columns[role]
        for at in table.headings.keys() - taken:
            if _is_twin(table, role, at) and _differs(table, role, at):
                raise Refusal(
                    error(
                        "column-twice",
                        "{place}: columns {columns} have the same header and different "
                        "contents. Delete or rename the one that is not meant. Put lists that "
                        "stand side by side one below the other.",
                        place=sheet_place(table.grid),
                        columns=[column_letters(column), column_letters(at)],
                    )
                )


def _is_twin(table: Table, role: str, other: int) -> bool:
    """Whether another column claims to give the same thing."""
    column = table.columns[role]
    own, rival = table.headings[column], table.headings[other]
    if len({tuple(map(bool, joined_measure(each.unit))) for each in (own, rival)}) > 1:
        return False
    if not rival.names:
        return other == column + 1 and bool(rival.unit)
    # 實際 over 產量 is a name of its own, and no twin of 基準 over 產量.
    if (
        len(own.names) > 1
        and own.names != rival.names
        and table.vocabulary.whole("".join(own.names))
    ):
        return False
    return len({re.sub(r"\d$", "", each.names[-1]) for each in (own, rival)}) == 1


def _differs(table: Table, role: str, other: int) -> bool:
    columns, standard = (table.columns[role], other), table.vocabulary.words[role].unit
    pairs = ([cell_at(row, at) for at in columns] for _, row in table.shown_rows())
    if not standard:
        return any(fold(second) not in ("", fold(first)) for first, second in pairs)
    sizes = [float(exact_factor(table.headings[at].unit, standard) or 1) for at in columns]
    # The same area in two units is rounded in each, and 1 甲 may be taken for 1 ha.
    tolerance = 0.0 if sizes[0] == sizes[1] else 0.1
    return any(
        second and not isclose((first or 0) * sizes[0], second * sizes[1], rel_tol=tolerance)
        for first, second in (map(read_number, pair) for pair in pairs)
    )
