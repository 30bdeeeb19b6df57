"""Changing a season's three tables by hand: a cell, a pasted block, or some rows."""

import csv
import datetime
import io
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any, Literal

from cropins_gui.i18n import Text, shown_day
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, info, warning
from cropins_gui.policies.accounts import Accounts
from cropins_gui.policies.enrolment import Enrolment
from cropins_gui.policies.name_matching import matches, person_key
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.questions import Place, Question, questions
from cropins_gui.policies.rate_rows import RATE_TITLES
from cropins_gui.policies.season import (
    Season,
    Source,
    edited_source,
    with_entries,
    with_programme,
    with_rates,
    with_results,
)
from cropins_gui.policies.season_rows import (
    ENTRY_TITLES,
    YES,
    Entry,
    Outcome,
    RateRow,
    is_paid,
    with_cell,
)
from cropins_gui.policies.settlement import result_areas
from cropins_gui.sheets.cells import cell_text, typed_text
from cropins_gui.sheets.crops import same_crop
from cropins_gui.sheets.names import fold

TableName = Literal["roster", "rates", "results"]
BLANKS: dict[TableName, Any] = {"roster": Entry(), "rates": RateRow(), "results": Outcome()}
# Full-width digits are plain ones here. In a person's name, no letter is changed.
_CODED = {*RATE_TITLES, *ENTRY_TITLES, "crop_yield", "price"} - {"name", "payee", "note"}


def rows_of(season: Season, table: TableName) -> Sequence[Any]:
    """The results end with a blank row for each insured place that has none."""
    if table != "results":
        return season.entries if table == "roster" else season.rates
    terms, townships = season.terms, {entry.township for entry in season.entries}
    insured = {region for name in townships if name for region in matches(name, terms.by_region)}
    offers = tuple(offer for offer in terms.offers if offer.region in insured)
    needed = result_areas(replace(terms, offers=offers), sorted(townships))
    given = {found for row in season.outcomes for found in matches(row.township, needed)}
    return (*season.outcomes, *(Outcome(place) for place in needed if place not in given))


def _with_rows(season: Season, table: TableName, rows: Sequence[Any]) -> Season:
    today = datetime.date.today()
    if table == "roster":
        return with_entries(season, rows)
    if table == "rates":
        return with_rates(
            season, rows, edited_source(season.rates_source, today) if rows else Source()
        )
    if not any(row.crop_yield or row.price for row in rows):
        # With no figure left, what is typed next owes nothing to the file that was there.
        kept = rows if rows_of(replace(season, outcomes=()), table) != tuple(rows) else ()
        return with_results(season, kept, Source(date=today))
    return with_results(season, rows, edited_source(season.results_source, today))


def with_block(
    season: Season,
    table: TableName,
    places: Sequence[int],
    keys: Sequence[str],
    block: Sequence[Sequence[str]],
) -> Season:
    """Put texts in the columns `keys` of the rows at `places`, and then in new rows."""
    if any(any(texts[len(keys) :]) for texts in block):
        raise Refusal(
            error(
                "paste-too-wide",
                "The copied range is wider than the columns that can be typed in from this cell "
                "on, so nothing was pasted. Start further left, or copy it with its header row.",
            )
        )
    rows, blank = list(rows_of(season, table)), BLANKS[table]
    for number, texts in enumerate(block):
        place = places[number] if number < len(places) else len(rows)
        row = rows[place] if place < len(rows) else blank
        for key, text in zip(keys, texts, strict=False):
            row = with_cell(row, key, cell_text(text) if key in _CODED else typed_text(text))
        if place < len(rows) or row != blank:
            rows[place : place + 1] = [row]
    emptied = {place for place in places[: len(block)] if rows[place : place + 1] == [blank]}
    return _with_rows(season, table, [row for at, row in enumerate(rows) if at not in emptied])


def pasted_block(text: str) -> list[list[str]]:
    """Only a tab parts cells, since a comma may stand in a sum."""
    return [cells or [""] for cells in csv.reader(io.StringIO(text), delimiter="\t")]


def with_text(
    season: Season, table: TableName, places: Collection[int], key: str, text: str
) -> Season:
    """One text in one column of several rows."""
    count = len(rows_of(season, table))
    there = [place for place in places if place < count]
    return with_block(season, table, there, [key], [[text]] * len(there))


def without_rows(season: Season, table: TableName, positions: Collection[int]) -> Season:
    doomed, rows = set(positions), rows_of(season, table)
    kept = [row for position, row in enumerate(rows) if position not in doomed]
    return _with_rows(season, table, kept) if len(kept) < len(rows) else season


def with_one_price(season: Season, positions: Collection[int]) -> Season:
    """The price of the rows at `places`, or the only one there is, for every place."""
    rows = rows_of(season, "results")
    chosen = {row.price for position, row in enumerate(rows) if row.price and position in positions}
    if len(prices := chosen or {row.price for row in rows if row.price}) != 1:
        raise Refusal(error("bad-outcome", "Type a price for one township, and choose its row."))
    return with_text(season, "results", range(len(rows)), "price", prices.pop())


def with_own_column(season: Season, title: str) -> Season:
    title = cell_text(title)
    if not title or title in (*season.own_columns, *map(str, ENTRY_TITLES.values())):
        raise Refusal(error("bad-column", "Give the new column a name that no other column has."))
    return replace(season, own_columns=(*season.own_columns, title))


def rows_sharing_plot(enrolment: Enrolment, position: int) -> list[int]:
    """The places of the rows that repeat this row's plot and wait to be confirmed, itself too."""
    twice = {
        problem.message
        for problem in enrolment.problems.get(position + 1, ())
        if problem.message.code == "plot-twice"
    }
    rows = (row for message in twice for row in message.text.values["rows"])  # type: ignore[attr-defined]
    return sorted({row - 1 for row in rows})


def with_co_owners(season: Season, places: Collection[int]) -> Season:
    return with_text(season, "roster", places, "co_owned", YES)


def with_paid(season: Season, positions: Collection[int], day: datetime.date, job: Job) -> Season:
    """With its policy's other plots, as its receipt has them. A paid row keeps its date."""

    def policy(position: int) -> object:
        entry = season.entries[position]
        return (fold(entry.number), person_key(entry.name)) if entry.number else position

    chosen = set(map(policy, job.part(0, 0.5).through(positions)))
    rows = enumerate(job.part(0.5, 1).through(season.entries))
    unpaid = [at for at, row in rows if policy(at) in chosen and not is_paid(row)]
    return with_text(season, "roster", unpaid, "paid", shown_day(day))


def same_terms(season: Season, other: Season) -> bool:
    return (season.programme, season.year, season.rates) == (
        other.programme,
        other.year,
        other.rates,
    )


def choose_programme(season: Season, programme: Programme) -> tuple[Season, list[Message]]:
    """A crop that the season already names is kept if it fits, and is never changed unsaid."""
    chosen, messages = with_programme(season, programme), []
    if same_crop(season.crop, chosen.crop):
        chosen = replace(chosen, crop=season.crop)
    elif season.crop:
        messages.append(
            warning(
                "programme-crop",
                "This programme insures {crop}, but the season was for {other}. Check both.",
                crop=chosen.crop,
                other=season.crop,
            )
        )
    if programme.note:  # It says which of a preset's figures are assumed.
        messages.append(info("programme-note", "Check the Rules page: {note}", note=programme.note))
    return chosen, messages


def no_programme() -> Message:
    return warning(
        "no-programme",
        "No programme is chosen, so there is no subsidy and no cap on claims. Choose one at the "
        "top right.",
    )


def missing_dates(season: Season) -> list[Text]:
    lacking = {
        Text("Policy year"): not season.year,
        Text("Crop season"): season.programme.has_seasons and not season.crop_season,
    }
    return [title for title, lacks in lacking.items() if lacks]


def open_questions(accounts: Accounts, claims: bool) -> list[Question]:
    """What the clerk confirms at the window before a page leaves."""
    season = accounts.season
    asked = [Question("no-programme", no_programme(), "programme")] * (not season.programme.name)
    if blank := [*[Text("Association")] * (not season.association), *missing_dates(season)]:
        message = warning(
            "season-unnamed", "Not filled in, and so blank on every page: {facts}.", facts=blank
        )
        unset: Place = "crop_season" if season.year else "year"
        asked.append(Question("unnamed", message, unset if season.association else "association"))
    if season.programme.earlier and not (season.year or season.rates_source.year):
        message = warning("latest-amounts", "With no year, the programme's latest amounts apply.")
        asked.append(Question("latest-amounts", message, "year"))
    asked = [each for each in asked if each.key not in season.confirmed]
    return [*accounts.settlement.questions * claims, *asked, *questions(season, claims)]
