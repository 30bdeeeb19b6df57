"""What becomes of each row of a season's tables: it counts, waits or is passed over."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

from cropins_gui.i18n import Text
from cropins_gui.importing.season import rates, relief, results, roster
from cropins_gui.importing.season.common import (
    Line,
    doubts_in,
    lines_of_one_season,
    refuse_competing_columns,
)
from cropins_gui.importing.season.rate_lines import rate_lines
from cropins_gui.importing.season.roster_rows import plot_rows, roster_rows
from cropins_gui.importing.season.vocabularies import Kind
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal
from cropins_gui.policies.enrolment import enrol, problem_text
from cropins_gui.policies.other_season_rows import other_season_rows
from cropins_gui.policies.relief import Relief
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import Entry
from cropins_gui.policies.typed_values import read_area
from cropins_gui.reporting.review.model import (
    RowFate,
)
from cropins_gui.sheets.table import Table


def is_complete(table: Table) -> bool:
    """Tell whether a table has every column that its kind needs."""
    return all(doubt.kind != "missing" for doubt in table.layout.doubts)


def roster_messages(tables: Sequence[Table]) -> dict[Table, list[Message]]:
    """Say what is amiss with each table of a roster. An error keeps it from being read."""
    messages, units = {}, roster.area_units(tables)
    for table in tables:
        try:
            refuse_competing_columns(table)
            for role in ("plot_area", "relief"):
                table.units(role)  # It refuses units that disagree.
            messages[table] = list(roster.table_messages(table, units))
        except Refusal as refusal:
            messages[table] = list(refusal.messages)
    return messages


def roster_fates(
    messages: Mapping[Table, list[Message]], names: Mapping[str, str], season: Season, job: Job
) -> dict[Table, dict[int, RowFate]]:
    """Judge the plots of a roster's tables, which are given with their messages."""
    fates: dict[Table, dict[int, RowFate]] = {table: {} for table in messages}
    read = {}
    for table, own_messages in messages.items():
        if errors := [message for message in own_messages if message.level == "error"]:
            fates[table] = dict.fromkeys(plot_rows(table), _waiting(errors[0]))
        else:
            read[table] = roster_rows(table, job.part(0, 0.5), names.get(table.key, ""))
    entries = roster.with_subjects(read)
    listed = tuple(entry for own in entries.values() for entry in own.values())
    problems = iter(_problems(listed, season, job.part(0.5, 1)))
    for table, own in entries.items():
        for (at, entry), problem in zip(own.items(), problems, strict=False):
            reason = entry.doubt or problem
            fates[table][at] = RowFate("waits" if reason else "counts", reason, _area(entry.area))
        for at, first in read[table].joined.items():
            fates[table][at] = fates[table][first]._replace(amount=None)
        fates[table] |= {at: RowFate("passed", why) for at, why in read[table].passed.items()}
    return fates


def _problems(entries: tuple[Entry, ...], season: Season, job: Job) -> Iterator[str]:
    """Why each row would not count, or "". Without rates, any place and any level may do."""
    subject = season.crop, season.year, season.crop_season, season.programme.name
    found = enrol(entries, season.terms, job, other_season_rows(entries, *subject)).problems
    unjudged = () if season.terms.offers else ("township", "level", "variety", "conditions")
    for row in range(1, len(entries) + 1):
        own = found.get(row, ())
        yield problem_text(
            [p for p in own if p.field not in unjudged or p.message.code == "blank-field"]
        )


def _area(text: str) -> Decimal | None:
    with suppress(Refusal):
        return read_area(text)
    return None


def _waiting(message: Message) -> RowFate:
    return RowFate("waits", message.text)


def line_fates(
    tables: Sequence[Table],
    kind: Kind,
    names: Mapping[str, str],
    season: Season,
    messages: Mapping[Table, list[Message]],
) -> dict[Table, dict[int, RowFate]]:
    """Judge rows of rates, results or relief, and add to `messages` what is said of each table."""
    fates: dict[Table, dict[int, RowFate]] = {table: {} for table in tables}
    read: dict[Table, Sequence[Line[Any]]] = {}
    for table in tables:
        try:
            read[table] = _lines(table, kind, names.get(table.key, ""), season, messages[table])
        except Refusal as refusal:
            messages[table] += refusal.messages
        if table not in read or not is_complete(table):
            why = messages[table][0].text if messages[table] else Text("The table is not read.")
            fates[table] = {at: RowFate("waits", why) for at, _ in table.shown_rows()}
    lines = [line for own in read.values() for line in own]
    wanted = {line.subject for line in lines}
    with suppress(Refusal):  # With no season chosen, the import says that one is needed.
        wanted = {line.subject for line in lines_of_one_season(lines, season.subject, [])[0]}
    for table, own in read.items():
        unseen = RowFate("passed", Text("Hidden, struck through, or split at a comma."))
        fates[table] |= dict.fromkeys(
            table.hidden_rows | table.struck_rows | table.split_rows, unseen
        )
        for line in sorted(own, key=lambda line: isinstance(line.item, Message)):
            fates[table][line.at] = _fate(line, line.subject in wanted)
        faults = (line.item for line in own if isinstance(line.item, Message))
        messages[table] += list(dict.fromkeys(faults))[:3]
    return fates


def _lines(
    table: Table, kind: Kind, name: str, season: Season, messages: list[Message]
) -> Sequence[Line[Any]]:
    """The table's lines. What is to be said of it as a whole is added to `messages`."""
    if not is_complete(table):
        return []
    if kind == "relief":
        return relief.relief_lines(table, name)
    messages += doubts_in(table)
    if kind == "results":
        other = results.baseline_message(table)
    else:
        other = rates.other_cover(table, season.programme)
    if other or (kind == "rates" and not rates.holds_premiums(table)):
        messages += filter(None, [other])
        return []
    return results.result_lines(table) if kind == "results" else rate_lines(table, season)


def _fate(line: Line[Any], is_wanted: bool) -> RowFate:
    if isinstance(line.item, Message):
        return _waiting(line.item)
    amount = line.item.amount if isinstance(line.item, Relief) else None
    if not is_wanted:
        return RowFate("passed", Text("It is for another crop, year or crop season."), amount)
    is_waiting = isinstance(line.item, Relief) and line.item.waits
    return RowFate("waits" if is_waiting else "counts", "", amount)
