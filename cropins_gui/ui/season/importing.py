"""Bringing files into the open season. What would change is shown before it counts."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, warning
from cropins_gui.policies.editing import choose_programme
from cropins_gui.policies.ledger.merging import ImportPlan, OnConflict, plan_import
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.questions import other_season
from cropins_gui.policies.season import Season, Source
from cropins_gui.reporting.season.import_screens import (
    differences_listing,
    import_answers,
    import_sentence,
)
from cropins_gui.sheets.grid import Grid
from cropins_gui.storage.season.import_files import Intake, Kind, Proposal, propose, table_in
from cropins_gui.storage.season.season_file import SUFFIX, read_for_import
from cropins_gui.storage.season.sources import Changed
from cropins_gui.storage.season.workbook_format import read_season
from cropins_gui.ui import dialogs
from cropins_gui.ui.documents.season import SeasonDocument
from cropins_gui.ui.documents.season_state import Opened, new_season
from cropins_gui.ui.preferences import seasons_folder
from cropins_gui.ui.review.importer import SeasonImporter
from cropins_gui.ui.season.form import Form
from cropins_gui.ui.season.opening import is_saved_season, open_season
from cropins_gui.ui.season.table import ListingTable

Plan = Callable[[Season], ImportPlan]
_OTHER_SEASON = ("wrong-crop", "wrong-season")


class Importing(QObject):
    """Takes files and pasted ranges into the season, and starts one if none is open."""

    def __init__(self, document: SeasonDocument) -> None:
        super().__init__(document)
        self.document = document
        self._reader = SeasonImporter(document.window, document.workers)
        self._unread: tuple[Opened | None, Intake] | None = None
        """Tables that cannot be read until their season has a programme."""

    @staticmethod
    def of(document: SeasonDocument) -> "Importing":
        """Return the document's own, which outlives a change of language."""
        return document.findChild(Importing) or Importing(document)

    def open_paths(self, paths: Sequence[Path], usual: Kind = "roster") -> None:
        """Open the saved season among these files, if there is one, and import the rest."""

        def go_on(saved: list[Path]) -> None:
            rest = partial(self._read, [path for path in paths if path not in saved], usual, False)
            if saved:
                open_season(self.document, saved[0], "claims" * (usual == "results"), rest)
            else:
                rest()

        self._find_saved(paths, go_on)

    def import_paths(self, paths: Sequence[Path], usual: Kind, review: bool = False) -> None:
        """Import these files. A saved season among them is another desk's, and is imported too."""

        def go_on(saved: list[Path]) -> None:
            if not saved:
                self._read(paths, usual, review)
            elif len(paths) > 1:
                self.document.notify(_one_at_a_time(paths))
            else:
                self.document.queue.add(tr("Reading the files…"), read, show)

        def read(job: Job) -> Season:
            own = paths[0].suffix.lower() == SUFFIX
            return read_for_import(paths[0]) if own else read_season(paths[0], job)[0]

        def show(incoming: Season) -> None:
            self._plan(partial(_plan_other_desk, incoming), (), "roster", lambda: None, None)

        self._find_saved(paths, go_on)

    def _find_saved(self, paths: Sequence[Path], then: Callable[[list[Path]], None]) -> None:
        def find(job: Job) -> list[Path]:
            if len(saved := [path for path in paths if is_saved_season(path)]) > 1:
                raise Refusal(_one_at_a_time(saved))
            return saved

        if paths:
            self.document.queue.add(tr("Reading the files…"), find, then)

    def _read(self, paths: Sequence[Path], usual: Kind, review: bool) -> None:
        if paths:
            take = partial(self.take, usual=usual, paths=paths)
            self._reader.read_files(paths, usual, self.document.season, take, review)

    def paste(self, text: str, usual: Kind, block: Callable[[list[list[str]]], object]) -> None:
        """Import a copied range that has its header row. Any other goes to `block`."""
        take = partial(self.take, usual=usual)
        self._reader.read_pasted(text, usual, self.document.season, take, block)

    def choose_programme(self, programme: Programme) -> None:
        """Give the season its programme, and read the tables that were waiting for one."""
        document, (opened, unread) = self.document, self._unread or (None, None)

        def go_on() -> None:
            if unread and opened is document.opened:
                self._unread = None
                self.take(unread, "results" if document.season.outcomes else "rates")

        document.amend(lambda season, _: choose_programme(season, programme), go_on)

    def take(
        self, intake: Intake, usual: Kind, paths: Sequence[Path] = (), afresh: bool = False
    ) -> None:
        """Bring tables that have been read into the open season, or with `afresh` a new one."""
        document = self.document
        afresh = afresh or not document.is_open
        season = new_season() if afresh else document.season

        def read(job: Job) -> tuple[Proposal, Intake | None]:
            proposal = _without_other_results(propose(intake, season, date.today(), job), season)
            return proposal, _waiting(intake, proposal, season)

        def done(answer: tuple[Proposal, Intake | None]) -> None:
            proposal, unread = answer
            refused = [
                message
                for kind, messages in proposal.refused.items()
                for message in (
                    [_programme_first()] if unread and kind in unread.grids else messages
                )
            ]
            alien = [m for m in proposal.refused.get("roster", ()) if m.code in _OTHER_SEASON]
            if alien and not afresh:
                document.notify(*refused)
                if dialogs.ask(document.window, str(alien[0].text), tr("Start a new season")) == 0:
                    self.take(intake, usual, paths, afresh=True)
            elif not (proposal.sources or unread):
                document.notify(*refused, *proposal.messages)
            elif afresh:
                go_on = partial(bring_in, proposal, unread, refused)
                document.start_new(season, "terms", seasons_folder(), True, go_on)
            else:
                bring_in(proposal, unread, refused)

        def bring_in(proposal: Proposal, unread: Intake | None, refused: list[Message]) -> None:
            def keep() -> None:
                document.sources += paths
                self._unread = (document.opened, unread) if unread else self._unread

            self._plan(
                lambda held: plan_import(held, proposal.incoming, proposal.relief),
                [*refused, *proposal.messages],
                _tab_after(intake, usual, season),
                keep,
                partial(self.take, intake, usual, paths, True) if proposal.entries else None,
                proposal,
            )

        document.queue.add(tr("Reading the files…"), read, done)

    def _plan(
        self,
        plan: Plan,
        told: Sequence[Message],
        tab: str,
        then: Callable[[], object],
        start_afresh: Callable[[], object] | None,
        proposal: Proposal | None = None,
    ) -> None:
        """Compare the tables with the season, and ask first unless they only fill empty ones."""
        document = self.document

        def apply(held: Season, planned: ImportPlan, answer: OnConflict) -> None:
            def change(season: Season, job: Job) -> Changed:
                fresh = planned if season is held else plan(season)
                # What differs only by now has not been shown, so the answer does not cover it.
                seen = answer if fresh.differences == planned.differences else None
                return fresh.merged(seen), sorted([*told, *fresh.messages], key=lambda m: m.rank)

            def finish() -> None:
                then()
                if document.book.summary.problems:
                    document.put_notices_away()
                document.session.turn_to(tab)

            document.amend(change, finish)

        def show(answer: tuple[Season, ImportPlan]) -> None:
            held, planned = answer
            if planned.relief_added == held == planned.replaced or (
                proposal and not planned.differences and _fills_empty_tables(held, proposal)
            ):
                apply(held, planned, None)
                return
            table = ListingTable(document.workers)
            table.show_listing(differences_listing(held, planned))
            answers: dict[str, Callable[[], object]] = {
                title: partial(apply, held, planned, choice)
                for title, choice in import_answers(planned).items()
            }
            if start_afresh:
                answers[tr("Start a new season")] = start_afresh
            form = Form(document.window, tr("Before it is imported"), import_sentence(planned))
            form.resize(document.window.size() * 0.8)
            form.ask([table], answers, default=False)

        def compare(job: Job) -> tuple[Season, ImportPlan]:
            held = document.season
            return held, plan(held)

        document.queue.add(tr("Working…"), compare, show)


def _plan_other_desk(incoming: Season, season: Season) -> ImportPlan:
    """Plan the import of a whole season, which unlike a list must be this very one."""
    if any(
        ours and theirs and ours != theirs
        for ours, theirs in (
            (season.year, incoming.year),
            (season.programme.name, incoming.programme.name),
        )
    ):
        raise Refusal(
            error(
                "several-seasons",
                "That season has another year or programme, so it was not imported. To carry its "
                "farmers over, open it and start a new season from it.",
            )
        )
    return plan_import(season, incoming)


def _without_other_results(proposal: Proposal, season: Season) -> Proposal:
    """Refuse results of another season by themselves, so that they keep no other table out."""
    source = proposal.sources.get("results")
    if not (other := source and other_season(season, "results", source)):
        return proposal
    sources: dict[Kind, Source] = {k: v for k, v in proposal.sources.items() if k != "results"}
    refused: dict[Kind, tuple[Message, ...]] = {**proposal.refused, "results": (other,)}
    return replace(proposal, outcomes=(), sources=sources, refused=refused)


def _fills_empty_tables(season: Season, proposal: Proposal) -> bool:
    filled = {
        "roster": season.entries,
        "rates": season.rates,
        "results": any(row.crop_yield or row.price for row in season.outcomes),
        "relief": any(entry.relief for entry in season.entries),
    }
    return not any(filled[kind] for kind in proposal.sources)


def _waiting(intake: Intake, proposal: Proposal, season: Season) -> Intake | None:
    """Return the rates or relief that were refused, if a programme may make them readable."""
    grids: dict[Kind, Sequence[Grid]] = {
        kind: intake.grids[kind]
        for kind in proposal.refused
        if kind in ("rates", "relief") and kind in map(table_in, intake.grids[kind])
    }
    return replace(intake, grids=grids) if grids and not season.programme.name else None


def _tab_after(intake: Intake, usual: Kind, season: Season) -> str:
    """Name the tab where the work goes on, once `season` has taken these tables."""
    if "results" in intake.grids or "relief" in intake.grids or usual == "results":
        return "claims"
    if "roster" in intake.grids:
        return "roster"
    return "counter" if season.programme.name and not season.rates else "terms"


def _programme_first() -> Message:
    return warning(
        "programme-first",
        "Choose the programme at the top right. The rates or the cash relief are read then.",
    )


def _one_at_a_time(paths: Sequence[Path]) -> Message:
    return error(
        "several-seasons",
        "Nothing was done with {files}. Open one season, and bring in another desk's by itself "
        "with File, Add files.",
        files=[path.name for path in paths],
    )
