"""What the season's tabs say beside their tables, and what they may borrow from an open study."""

from cropins_gui.i18n import Text, Year, sentences, tr
from cropins_gui.messages import Message, info
from cropins_gui.policies.accounts import Accounts
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.offers import Terms
from cropins_gui.policies.open_questions import missing_dates, no_programme
from cropins_gui.policies.programme import Programme, presets
from cropins_gui.policies.season import Season
from cropins_gui.reporting.model import Section
from cropins_gui.reporting.season.claims import settlement_sentences
from cropins_gui.reporting.season.listing import rates_listing
from cropins_gui.reporting.season.papers import PAPERS, headline, source_text, trial_marks
from cropins_gui.reporting.season.rates import computed_in
from cropins_gui.sheets.crops import same_crop
from cropins_gui.sheets.names import season_name
from cropins_gui.study import Results

_PAST_YEARS = 25


def _headed(season: Season, *parts: str) -> str:
    text, head = sentences(*parts), headline(season)
    return tr("{headline}: {text}", headline=head, text=text) if head else text


def rates_sentence(season: Season) -> str:
    """Count the rates and name their source, or say how to enter them."""
    if not season.rates:
        return tr("Import the announced premium table, or paste or type it below.")
    counted = tr(
        "{count:,} rates for {places:,} places. Source: {source}.",
        count=len(season.terms.offers),
        places=len(season.terms.by_region),
        source=source_text(season.rates_source),
    )
    return _headed(season, counted)


def _lacking(season: Season) -> str:
    if not season.entries:
        return tr("The roster is empty. Import one from Excel, or type in its last row.")
    if not (season.rates or season.programme.name):
        return tr("The amounts follow once the programme and its rates are there.")
    return "" if season.rates else tr("Enter the rates first, in Programme and rates.")


def roster_sentence(season: Season, book: Book | None) -> tuple[str, bool]:
    """Sum up the roster, and tell whether any of its rows wait."""
    if lacking := _lacking(season):
        return lacking, False
    if book is None:
        return tr("Checking the roster…"), False
    total = book.summary
    counted = tr(
        "{policies:,} policies, {plots:,} plots, {hectares:,.4f} ha. Premiums come to "
        "NT${premium:,}, of which the farmers pay NT${farmers:,}.",
        policies=total.policies,
        plots=total.plots,
        hectares=total.hectares,
        premium=total.premium,
        farmers=total.premium_due,
    )
    faulty = tr("{count:,} roster rows need correcting and are not counted.", count=total.problems)
    lapsed = tr("{count:,} plots are not yet renewed.", count=total.not_renewed)
    waiting = [faulty * bool(total.problems), lapsed * bool(total.not_renewed)]
    return _headed(season, counted, *waiting), any(waiting)


def results_sentence(season: Season) -> str:
    """Name the results' source, or say how to enter them."""
    if not season.outcomes:
        return tr("Type, paste or import the announced figures.")
    return tr("Results: {source}.", source=source_text(season.results_source))


def claims_sentence(season: Season, accounts: Accounts | None) -> str:
    """Sum up the claims that are due, or say what is still lacking."""
    waiting = "" if season.outcomes else tr("Enter the season's results, on the left.")
    if lacking := _lacking(season) or waiting:
        return lacking
    if accounts is None:
        return tr("Checking the roster…")
    return _headed(season, *settlement_sentences(accounts.settlement))


def banner(season: Season) -> str:
    """Write the line over every tab: unofficial figures, and what is still to be chosen."""
    facts = [*[Text("Programme")] * (not season.programme.name), *missing_dates(season)]
    choose = tr("Still to choose, at the top right: {facts}.", facts=facts) if facts else ""
    return sentences(*trial_marks(season), choose)


def programme_choices(*own: Programme | None) -> dict[Programme, str]:
    """Return the presets and these programmes, each with its title in the list."""
    titles = {Programme(): tr("Choose a programme")}
    titles |= {preset: preset.title for preset in presets().values()}
    for edited in filter(None, own):
        titles.setdefault(edited, tr("{name} (edited)", name=edited.title))
    return titles


def year_choices(season: Season, today: int) -> dict[int | None, str]:
    """Return the policy years to choose from, the latest first."""
    years = sorted({*range(today - _PAST_YEARS, today + 3), season.year or today}, reverse=True)
    return {None: tr("Policy year"), **{y: tr("Year {year}", year=Year(y)) for y in years}}


def crop_season_choices(season: Season) -> dict[str, str]:
    """Return the crop seasons to choose from. A crop with one harvest a year has none."""
    if not (season.programme.has_seasons or season.crop_season):
        return {}
    names = filter(None, ("一期作", "二期作", season.crop_season))
    unset = {} if season.crop_season else {"": tr("Crop season")}
    return {**unset, **{name: name for name in names}}


def paper_choices(claims: bool) -> dict[tuple[str, bool], str]:
    """Return each list's title, by its name and whether it is for the chosen rows alone."""
    titles = {}
    for name, paper in PAPERS.items():
        if paper.claims == claims:
            titles[name, False] = str(paper.title)
            if paper.each_farmer:
                titles[name, True] = tr("{title}, chosen rows", title=paper.title)
    return {**titles, ("", False): tr("All these lists")}


def can_hand_out(accounts: Accounts | None, claims: bool) -> bool:
    """Tell whether the claims lists, or the enrolment lists, would hold any row."""
    return bool(
        accounts and (accounts.settlement.claims if claims else accounts.enrolment.policies)
    )


def rates_page(season: Season) -> Section:
    """Lay out the rates for the wall behind the counter."""
    listing = rates_listing(season, None)
    table = listing.table(range(listing.count))
    return Section(table.title, [rates_sentence(season), table], heading=season.association)


def book_needs_study() -> Message:
    """Say what the risk of the whole book needs."""
    return info(
        "book-needs-study",
        "The risk of the whole book needs a roster with rates, and an open study of the same "
        "crop's past years. Open one from the start page.",
    )


def standing_messages(accounts: Accounts, tab: str) -> list[Message]:
    """Return a tab's standing messages, the gravest first, less those that the banner has."""
    season = accounts.season
    settling = tab == "claims" and season.outcomes
    found = [*(accounts.messages if settling else accounts.enrolment_messages)]
    if not season.programme.name and season.rates:
        found.insert(0, no_programme())
    hidden = ("synthetic",) if season.rates else ("synthetic", "bad-rows", "provisional-value")
    return sorted((m for m in found if m.code not in hidden), key=lambda message: message.rank)


def other_crop(season: Season, results: Results) -> bool:
    """Tell whether the study is of another crop, or another crop season, than the season."""
    choices = results.imported.choices
    crops = season.crop and choices.crop_name and not same_crop(season.crop, choices.crop_name)
    seasons = {season_name(name) for name in (season.crop_season, choices.season.chosen) if name}
    return bool(crops) or len(seasons) > 1


def matching_study_results(season: Season, results: Results | None) -> Results | None:
    """Return the study's results if they are surely of this crop and this kind of cover."""
    if results is None or other_crop(season, results):
        return None
    if results.study.contract.needs_price != season.programme.needs_price:
        return None
    if results.history.synthetic and season.rates_source.kind != "synthetic":
        return None
    files = {own.table.grid.file for own in results.imported.tables if own.is_used}
    own = season.terms.method and files == set(season.rates_source.file.split(", "))
    return results if own or (season.crop and results.imported.choices.crop_name) else None


def trial_beside(season: Season, results: Results | None, method: str) -> Terms | None:
    """Return the study's trial calculation, to stand beside announced rates."""
    return (
        None
        if season.terms.method
        else computed_in(matching_study_results(season, results), method)
    )
