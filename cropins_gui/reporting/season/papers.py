"""Every list and slip of a season, each headed with what it is for and where its figures stand."""

import datetime
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from cropins_gui.i18n import Text, Year, listed, sentences, shown_day, tr
from cropins_gui.messages import Refusal, info
from cropins_gui.policies.accounts import Accounts
from cropins_gui.policies.questions import questions, season_mismatch
from cropins_gui.policies.quote import Quote
from cropins_gui.policies.season import Season, Source
from cropins_gui.reporting.model import Section
from cropins_gui.reporting.season import claims, farmer_papers, lists
from cropins_gui.reporting.season import quote as quote_report

Rows = Collection[int] | None
_PRINTED_YEARS = 15


@dataclass(frozen=True)
class Paper:
    title: Text
    sections: Callable[[Accounts, Rows], list[Section]]
    claims: bool = False
    """Whether it depends on the season's results."""
    each_farmer: bool = False


def _enrolment(accounts: Accounts, _: Rows) -> list[Section]:
    enrolment = accounts.enrolment
    totals = lists.totals_section(enrolment, _standing(accounts, claims=False))
    return [totals, lists.enrolment_list(enrolment), *lists.rows_to_correct(enrolment)]


def _claims(accounts: Accounts, _: Rows) -> list[Section]:
    return claims.settlement_sections(accounts.settlement, _standing(accounts, claims=True))


PAPERS: Mapping[str, Paper] = {
    "enrolment": Paper(Text("Enrolment list"), _enrolment),
    "subsidy": Paper(
        Text("Subsidy list"),
        lambda a, _: [lists.subsidy_list(a.enrolment, _standing(a, claims=False))],
    ),
    "unpaid": Paper(
        Text("Unpaid premiums"),
        lambda a, _: [lists.unpaid_list(a.enrolment, a.season.own_columns)],
    ),
    "receipts": Paper(
        Text("Premium receipt"),
        lambda a, rows: farmer_papers.receipts(a.enrolment, rows),
        each_farmer=True,
    ),
    "claims": Paper(Text("Claims list"), _claims, claims=True),
    "transfer": Paper(
        Text("Transfer list"),
        lambda a, _: [claims.transfer_list(a.settlement, _standing(a, claims=True))],
        claims=True,
    ),
    "notices": Paper(
        Text("Claim notice"),
        lambda a, rows: farmer_papers.notices(a.settlement, rows),
        claims=True,
        each_farmer=True,
    ),
}


def paper_sections(
    name: str, accounts: Accounts, today: datetime.date, rows: Rows = None
) -> list[Section]:
    """`rows`, of the roster and from 1, choose whose receipts or notices are made."""
    paper = PAPERS[name]
    season = accounts.season
    sources = "" if paper.each_farmer else _sources(season, paper.claims)
    terms = sentences(quote_report.programme_sentence(season.programme), sources)
    heading = _heading(season, today, paper.claims, terms)
    signatures = tr("Clerk"), tr("Section head"), tr("General manager")
    nobody = Section(str(paper.title), [tr("There is no farmer to make this for.")])
    return [
        replace(
            section, heading=heading, signatures=signatures, same_sheet=paper.each_farmer and n > 0
        )
        for n, section in enumerate(paper.sections(accounts, rows) or [nobody])
    ]


def usual_lists(accounts: Accounts) -> list[str]:
    """The lists that have something to say. Slips are made only when they are asked for."""
    season = accounts.season
    wanted = {
        "unpaid": any(entry.paid for entry in season.entries),
        "claims": bool(season.outcomes),
        "transfer": bool(accounts.settlement.indemnity),
    }
    return [n for n, paper in PAPERS.items() if not paper.each_farmer and wanted.get(n, True)]


def all_lists(accounts: Accounts, today: datetime.date, names: Sequence[str] = ()) -> list[Section]:
    names = names or usual_lists(accounts)
    return [section for name in names for section in paper_sections(name, accounts, today)]


def chosen_sections(
    name: str, accounts: Accounts, today: datetime.date, claims: bool, rows: Rows
) -> list[Section]:
    """One paper, or with no name the usual lists of the enrolment or of the claims."""
    names = [name] if name else [n for n in usual_lists(accounts) if PAPERS[n].claims == claims]
    if sections := [each for n in names for each in paper_sections(n, accounts, today, rows)]:
        return sections
    raise Refusal(
        info(
            "nothing-to-print", "There is nothing on this list. For chosen rows, choose some first."
        )
    )


def quote_page(quote: Quote, season: Season, today: datetime.date) -> Section:
    """For the farmer to take home: the latest years only, and with every caution."""
    page = quote_section(replace(quote, past=quote.past[-_PRINTED_YEARS:]), season, today)
    cautions = [str(message.text) for message in quote.messages if message.level != "info"]
    last = tr(
        "This page is not a policy; the policy's terms decide. How often and how much it pays are "
        "estimates from past years."
    )
    return replace(page, blocks=[*cautions, *page.blocks, last])


def quote_section(quote: Quote, season: Season, today: datetime.date) -> Section:
    heading = _heading(season, today, False, _sources(season, claims=False))
    return replace(quote_report.section(quote), heading=heading)


def personal_banner() -> str:
    return tr("Holds personal data. Keep it safe.")


def headline(season: Season) -> str:
    year = tr("Year {year}", year=Year(season.year)) if season.year else ""
    return "・".join(filter(None, (season.crop, year, season.crop_season)))


def trial_marks(season: Season, claims: bool = True) -> list[str]:
    """What must stand on every page whose figures are not the announced ones."""
    shown = season if claims else replace(season, outcomes=())
    found = []
    if shown.synthetic:
        found.append(tr("SYNTHETIC figures, for practice only."))
    if season.rates and season.terms.method:
        found.append(tr("TRIAL rates, not the announced ones."))
    if shown.outcomes and season.results_source.kind == "trial":
        found.append(tr("TRIAL results, not the announced ones."))
    return found


def source_text(source: Source) -> str:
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


def _sources(season: Season, claims: bool) -> str:
    said = [tr("Rates: {source}.", source=source_text(season.rates_source))]
    if claims and season.outcomes:
        said.append(tr("Results: {source}.", source=source_text(season.results_source)))
    return sentences(*said)


def _heading(season: Season, today: datetime.date, claims: bool, terms: str) -> str:
    """What the season does not say is left as a line to fill in by hand."""
    parts = [
        season.association or tr("Association: ________"),
        season.crop or tr("Crop: ______"),
        tr("Year {year}", year=Year(season.year)) if season.year else tr("Year: ____"),
        season.crop_season,
        tr("Made on {date}", date=shown_day(today)),
    ]
    # A page may be filed alone, so each says what has not been confirmed.
    doubts = [question.message for question in questions(season, claims)]
    doubts += filter(None, [season_mismatch(season if claims else replace(season, outcomes=()))])
    cautions = sentences(*trial_marks(season, claims), *(str(doubt.text) for doubt in doubts))
    return "\n".join(filter(None, ("　".join(filter(None, parts)), cautions, terms)))


def _standing(accounts: Accounts, claims: bool) -> list[str]:
    """For a list's first page: what is still to be checked, that it does not say elsewhere."""
    asked = questions(accounts.season, claims)
    said = {"synthetic", "bad-rows", *(question.message.code for question in asked)}
    messages = accounts.messages if claims else accounts.enrolment_messages
    return [str(message.text) for message in messages if message.code not in said]
