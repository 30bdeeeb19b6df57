"""What files would bring into a season. Merging that with its books is another module's job."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from cropins_gui.importing.season.common import file_names, read_grids
from cropins_gui.importing.season.kinds import table_in
from cropins_gui.importing.season.roster import roster_in
from cropins_gui.importing.season.vocabularies import KIND_TITLES, Kind
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, info
from cropins_gui.policies.questions import other_season
from cropins_gui.policies.relief import Relief
from cropins_gui.policies.season import Season, Source, SourceKind
from cropins_gui.policies.season_rows import Entry, Outcome, RateRow
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.grid import Grid
from cropins_gui.storage.season.sources import (
    import_rates,
    import_results,
    read_relief,
)

__all__ = ["Kind", "table_in"]


@dataclass(frozen=True)
class Intake:
    """Sheets sorted by the table that each holds, with the clerk's corrections to their reading."""

    grids: Mapping[Kind, Sequence[Grid]] = field(default_factory=dict)
    corrections: tuple[Correction, ...] = ()
    messages: Sequence[Message] = ()


@dataclass(frozen=True)
class Proposal:
    """What some files would bring into a season. A table that was not read is not in `sources`."""

    entries: tuple[Entry, ...] = ()
    own_columns: tuple[str, ...] = ()
    rates: tuple[RateRow, ...] = ()
    outcomes: tuple[Outcome, ...] = ()
    relief: tuple[Relief, ...] = ()
    sources: Mapping[Kind, Source] = field(default_factory=dict)
    messages: tuple[Message, ...] = ()
    refused: Mapping[Kind, tuple[Message, ...]] = field(default_factory=dict)

    @property
    def incoming(self) -> Season:
        """A season of only these tables, for the crop, year and crop season of the roster."""
        roster = self.sources.get("roster", Source())
        return Season(
            crop=roster.crop,
            year=roster.year,
            crop_season=roster.crop_season,
            rates=self.rates,
            rates_source=self.sources.get("rates", Source()),
            entries=self.entries,
            own_columns=self.own_columns,
            outcomes=self.outcomes,
            results_source=self.sources.get("results", Source()),
            synthetic_roster=roster.kind == "synthetic",
        )

    def require_all(self) -> None:
        """Refuse if any of the tables could not be read."""
        if self.refused:
            raise Refusal(*(message for own in self.refused.values() for message in own))


def named_files(
    files: Mapping[Kind, Path | None], corrections: Sequence[Correction], job: Job
) -> Intake:
    """Read files whose kinds are known, as a command's flags give them."""
    grids = {kind: read_grids([path], job) for kind, path in files.items() if path}
    return Intake(grids=grids, corrections=tuple(corrections))


def propose(intake: Intake, season: Season, today: datetime.date, job: Job) -> Proposal:
    """Read the tables as this season would take them. One that is refused keeps no other out."""
    proposal = Proposal(messages=tuple(intake.messages))
    for kind in (kind for kind in KIND_TITLES if kind in intake.grids):
        try:
            read, source = _proposed(kind, intake, season, today, job)
        except Refusal as refusal:
            proposal = replace(proposal, refused={**proposal.refused, kind: refusal.messages})
            continue
        sources = {**proposal.sources, kind: replace(source, date=today)}
        messages = (*proposal.messages, *read.pop("messages", ()))
        proposal = replace(proposal, **read, sources=sources, messages=messages)
        if kind in ("roster", "rates"):  # They may say what the season has left unsaid.
            crop, crop_season = season.crop or source.crop, season.crop_season or source.crop_season
            season = replace(season, crop=crop, crop_season=crop_season)
    return proposal


def _proposed(
    kind: Kind, intake: Intake, season: Season, today: datetime.date, job: Job
) -> tuple[dict[str, Any], Source]:
    """The fields of a proposal that one kind of table fills, and that table's source."""
    grids, corrections = intake.grids[kind], intake.corrections
    if kind == "rates":
        read, told = import_rates(season, grids, today, corrections)
        return {"rates": read.rates, "messages": told}, read.rates_source
    if kind == "results":
        read, told = import_results(season, grids, today, corrections)
        return {"outcomes": read.outcomes, "messages": told}, read.results_source
    if kind == "relief":
        lines, source = read_relief(season, grids, corrections)
        return {"relief": tuple(lines)}, source
    read, told = roster_in(grids, job, corrections=corrections)
    if other := other_season(season, kind, read.subject):
        raise Refusal(other)
    told.append(info("roster-read", "{count:,} roster rows were read.", count=len(read.entries)))
    made: SourceKind = "synthetic" if read.synthetic_roster else "announced"
    source = replace(read.subject, kind=made, file=", ".join(file_names(grids)))
    return {"entries": read.entries, "own_columns": read.own_columns, "messages": told}, source
