"""Cautions in a few words, for the row of the figure that they concern. Paper has no tooltips."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from cropins_gui.i18n import Text, listed, sentences, tr
from cropins_gui.pricing.cautions import CODES
from cropins_gui.reporting.insurance_columns import level_title
from cropins_gui.reporting.model import Column, Table
from cropins_gui.study import Results

LABELS = {
    "premium-above-cap": Text("Costs more than it can pay"),
    "figures-differ": Text("Not as saved"),
    "wholesale-prices": Text("Wholesale prices"),
    "return-period-far": Text("Return period differs from its station"),
    "guarantee-above-record": Text("Pays nearly every year"),
    "rate-far-from-record": Text("Far from the record"),
    "baseline-out-of-date": Text("Old data"),
    "guarantee-below-record": Text("Pays only in a disaster"),
}
Place = tuple[str, str, Sequence[float]]
"""The method, region and levels of a row's figures."""


def with_cautions(results: Results, table: Table, places: Iterable[Place]) -> Table:
    """Add cautions to a table: in its note if they hold throughout, or else in a last column."""
    found = [_labels(results, *place) for place in places]
    everywhere = [own for own in LABELS.values() if found and all(own in row for row in found)]
    cells = [listed([own for own in row if own not in everywhere]) for row in found]
    if everywhere:
        note = tr("Caution, for every figure here: {cautions}.", cautions=everywhere)
        table = replace(table, note=sentences(note, table.note))
    if not any(cells):
        return table
    column = Column(tr("Caution"), tip=tr("The messages give each caution in full."))
    return table.with_column(column, cells)


def _labels(results: Results, method: str, region: str, levels: Sequence[float]) -> list[Text]:
    """A caution that holds at only some of the row's levels names them."""
    held: dict[str, list[float]] = {code: [] for code in CODES}
    for level in levels:
        for message in results.cautions.at(method, region, level):
            held[message.code].append(level)
    return [
        LABELS[code]
        if len(own) == len(levels)
        else Text("{title} ({unit})", title=LABELS[code], unit=_spans(results, own))
        for code, own in held.items()
        if own
    ]


def _spans(results: Results, levels: Sequence[float]) -> list[str]:
    """Neighbouring levels as a range."""
    contract = results.study.contract
    runs: list[list[float]] = []
    for position, level in enumerate(contract.levels):
        if level in levels:
            if not runs or runs[-1][-1] != contract.levels[position - 1]:
                runs.append([])
            runs[-1].append(level)
    ends = (dict.fromkeys([run[0], run[-1]]) for run in runs)
    return ["–".join(level_title(contract, level) for level in own) for own in ends]
