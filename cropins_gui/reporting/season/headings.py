"""What stands at the top and the foot of a season's papers.

A paper that stays in the office names its files and every open question. One that leaves the
office states only facts that its reader can use.
"""

import datetime
from collections.abc import Sequence
from dataclasses import replace

from cropins_gui.i18n import Year, listed, sentences, shown_day, tr
from cropins_gui.policies.questions import questions, season_mismatch
from cropins_gui.policies.season import Season, Source
from cropins_gui.reporting.model import Section
from cropins_gui.reporting.season.quote import programme_sentence


def personal_banner() -> str:
    """Give the line that marks every page with farmers' data."""
    return tr("Holds personal data. Keep it safe.")


def headline(season: Season) -> str:
    """Name a season by its crop, year and crop season."""
    year = tr("Year {year}", year=Year(season.year)) if season.year else ""
    return "・".join(filter(None, (season.crop, year, season.crop_season)))


def trial_marks(season: Season, claims: bool = True) -> list[str]:
    """List what must stand on every page whose figures are not the announced ones."""
    shown = season if claims else replace(season, outcomes=())
    found = []
    # A posting keeps its season without the tables.
    if shown.synthetic or (season.synthetic_roster and not season.entries and not season.rates):
        found.append(tr("SYNTHETIC figures, for practice only."))
    if season.rates and season.terms.method:
        found.append(tr("TRIAL rates, not the announced ones."))
    if shown.outcomes and season.results_source.kind == "trial":
        found.append(tr("TRIAL results, not the announced ones."))
    return found


def source_text(source: Source) -> str:
    """Say where a table came from and when."""
    kinds = {
        "announced": tr("announced"),
        "typed": tr("typed or edited by hand"),
        "trial": tr("trial"),
        "synthetic": tr("synthetic"),
    }
    count = len(source.file.split(", "))
    files = tr("{count:,} files", count=count) if count > 2 else source.file
    details = [kinds[source.kind], files, shown_day(source.date) if source.date else ""]
    return listed(list(filter(None, details)))


def _first_line(season: Season, subject: str, today: datetime.date | None) -> str:
    """What the season does not say is left as a line to fill in by hand."""
    parts = [
        season.association or tr("Association: ________"),
        subject or tr("Crop: ______"),
        tr("Year {year}", year=Year(season.year)) if season.year else tr("Year: ____"),
        season.crop_season,
        tr("Made on {date}", date=shown_day(today)) if today else "",
    ]
    return "　".join(filter(None, parts))


def office_heading(season: Season, today: datetime.date, claims: bool) -> str:
    """Head a list that stays in the office. `claims` says that it rests on the results too."""
    # A page may be filed alone, so each says what has not been confirmed.
    doubts = [question.message for question in questions(season, claims)]
    doubts += filter(None, [season_mismatch(season if claims else replace(season, outcomes=()))])
    cautions = sentences(*trial_marks(season, claims), *(str(doubt.text) for doubt in doubts))
    terms = [
        programme_sentence(season.programme),
        tr("Rates: {source}.", source=source_text(season.rates_source)),
    ]
    if claims and season.outcomes:
        terms.append(tr("Results: {source}.", source=source_text(season.results_source)))
    lines = _first_line(season, season.crop, today), cautions, sentences(*terms)
    return "\n".join(filter(None, lines))


def outside_heading(season: Season, today: datetime.date | None, claims: bool) -> str:
    """Head a paper that leaves the office.

    A posted paper has no `today`: it carries its own date, and its values were confirmed.
    """
    programme = season.programme
    # The programme's name holds the crop's, but not that of a variety.
    is_named = programme.name and season.crop in ("", programme.insured_crop)
    subject = programme.title if is_named else f"{programme.title}　{season.crop}".strip()
    facts = trial_marks(season, claims)
    if today:
        facts += _provisional_values(season, claims)
    return "\n".join(filter(None, (_first_line(season, subject, today), sentences(*facts))))


def _provisional_values(season: Season, claims: bool) -> list[str]:
    asked = (question.message for question in questions(season, claims))
    return [
        tr("{title}: {value} is provisional, and the announcement decides.", **message.text.values)
        for message in asked
        if message.code == "provisional-value"
    ]


def headed(sections: Sequence[Section], heading: str, mark: str = "") -> list[Section]:
    """Give sections their heading, mark and signatures. In a workbook, slips share a sheet."""
    roles = tr("Clerk"), tr("Section head"), tr("General manager")
    return [
        replace(
            section,
            heading=heading,
            mark=mark or section.mark,
            signatures=section.signatures or roles,
            same_sheet=section.one_page and at > 0 and section.title == sections[at - 1].title,
        )
        for at, section in enumerate(sections)
    ]
