"""Whether a season's figures belong to it, and what the clerk confirms before a list leaves."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal
from zlib import crc32

from cropins_gui.i18n import Text, Year
from cropins_gui.messages import Message, error, warning
from cropins_gui.policies.money import percent, plain
from cropins_gui.policies.season import Season, Source
from cropins_gui.sheets.crops import same_crop
from cropins_gui.sheets.names import WHOLE_YEAR, season_name

Place = Literal["programme", "year", "crop_season", "association", "rates", "rules", "results"]
_TABLES = {
    "roster": Text("The roster's rows"),
    "rates": Text("The rates"),
    "results": Text("The results"),
    "relief": Text("The sums of cash relief"),
}


@dataclass(frozen=True)
class Question:
    """Something that the clerk confirms once before a list leaves."""

    key: str
    """It holds what was asked about, so a changed value is asked about again."""
    message: Message
    place: Place = "results"
    """Where the clerk can correct it."""


def questions(season: Season, claims: bool) -> list[Question]:
    """List the questions not yet answered. `claims` adds those that bear only on claims."""
    asked = [*_provisional(season, claims), *_rates_year(season)]
    if claims:
        asked += [*_unstated_results(season), *_one_result(season), *_relief(season)]
    return [question for question in asked if question.key not in season.confirmed]


def confirm(season: Season, *keys: str) -> Season:
    """Record that the questions with these keys have been answered."""
    return replace(season, confirmed=tuple(dict.fromkeys([*season.confirmed, *keys])))


def season_mismatch(season: Season) -> Message | None:
    """Say why nothing can be paid, if the results or the rates are another season's."""
    found = (other_season(season, table, source) for table, source in season.sources.items())
    return next(filter(None, found), None)


def other_season(season: Season, table: str, source: Source) -> Message | None:
    """Say so if a table is for another crop, year or crop season than this season."""
    what = _TABLES[table]
    if crop := _other_crop(season, source):
        return error(
            "wrong-crop",
            "{what} are for {other}, but this season insures {crop}.",
            what=what,
            other=source.crop,
            crop=crop,
        )
    if (
        table not in ("rates", "roster")
        and season.year
        and source.year
        and source.year != season.year
    ):
        return error(
            "wrong-year",
            "{what} are for {other}, but this season's year is {year}.",
            what=what,
            other=Year(source.year),
            year=Year(season.year),
        )
    if not _same_crop_season(season, source):
        return error(
            "wrong-season",
            "{what} are for {other}, but this season is {own}.",
            what=what,
            other=source.crop_season,
            own=season.crop_season or season.rates_source.crop_season,
        )
    return None


def other_roster_year(season: Season, stated: int | None) -> list[Message]:
    """Warn of a roster titled with another year. Last year's is the usual start of this one."""
    year = season.year or season.rates_source.year
    if not (stated and year) or stated == year:
        return []
    return [
        warning(
            "roster-other-year",
            "The roster's title or file name says {other}, but this season is {year}. Check its "
            "farmers, paid marks and cash relief.",
            other=Year(stated),
            year=Year(year),
        )
    ]


def _other_crop(season: Season, source: Source) -> str:
    """The crop insured, if the source's is another. The rates may be for one variety of it."""
    sold = season.rates_source.crop if season.rates else ""
    insured = [season.crop, sold if same_crop(season.crop, sold) else ""]
    return next((c for c in insured if c and source.crop and not same_crop(c, source.crop)), "")


def _same_crop_season(season: Season, source: Source) -> bool:
    own = season_name(season.crop_season or season.rates_source.crop_season)
    other = season_name(source.crop_season)
    if other == WHOLE_YEAR:  # Two harvests averaged say little about either.
        return own == WHOLE_YEAR or not season.programme.has_seasons
    return not (own and other) or own == other


def _provisional(season: Season, claims: bool) -> Iterator[Question]:
    programme, offers = season.terms.programme, season.terms.offers
    values: dict[str, tuple[Text, str]] = {}
    share = percent(programme.county_share)
    values["county_share"] = Text("County subsidy"), share
    # The months decide money only where the season's price was worked out from dated prices.
    if claims and season.outcomes and season.results_source.kind == "trial":
        values["price_months"] = (
            Text("Months of the price"),
            "{}–{}".format(*programme.price_months),
        )
    levels = {offer.level for offer in offers if offer.target_price is None}
    if prices := [plain(price) for level, price in programme.level_prices if level in levels]:
        values["level_prices"] = Text("Contract price"), " / ".join(prices)
    if any(map(season.terms.variety_price, offers)):
        prices = [plain(price) for _, price in programme.variety_prices]
        values["variety_prices"] = Text("Contract price"), " / ".join(prices)
    for key in programme.provisional:
        if key in values:
            title, value = values[key]
            message = warning(
                "provisional-value",
                "{title}: {value} is provisional. Check it against this year's announcement.",
                title=title,
                value=value,
            )
            yield Question(f"{key}={value}", message, "rules")


def _rates_year(season: Season) -> Iterator[Question]:
    """Rates may stand for several years, so another year's are a question and no fault."""
    other = season.rates_source.year
    if season.rates and season.year and other and other != season.year:
        message = warning(
            "rates-other-year",
            "The rates say that they are for {other}, but this season is {year}. Check that they "
            "still hold.",
            other=Year(other),
            year=Year(season.year),
        )
        yield Question(f"rates={other} for {season.year}", message, "rates")


def _one_result(season: Season) -> Iterator[Question]:
    """Varieties that have their own guarantees mostly have their own yields and prices too."""
    terms = season.terms
    filled = (row for row in season.outcomes if row.crop_yield or row.price)
    general = (row.township for row in filled if not terms.variety_named(row.variety))
    differ = terms.programme.needs_price and terms.rated_varieties and len(terms.varieties) > 1
    if differ and (places := sorted(set(general))):
        message = warning(
            "result-for-all-varieties",
            "{places}: one yield and price is used for all of {varieties}, though their rates "
            "differ. If each was announced, give each a row of the results.",
            places=places,
            varieties=list(terms.varieties),
        )
        yield Question(f"all-varieties={' '.join(places)}", message)


def _relief(season: Season) -> Iterator[Question]:
    deducts = season.outcomes and season.programme.deducts_relief
    if deducts and not any(entry.relief for entry in season.entries):
        message = warning(
            "relief-not-entered",
            "No plot has any cash relief, so none is deducted. If some was paid for this season, "
            "import its list before paying claims.",
        )
        yield Question("no-relief", message)
    if count := season.unmatched_relief:
        message = warning(
            "relief-left-over",
            "Lines of cash relief that fit no plot, and are not deducted: {count:,}. Check that "
            "none is an insured plot, written in another way.",
            count=count,
        )
        yield Question(f"relief-left-over={count}", message)


def _unstated_results(season: Season) -> Iterator[Question]:
    source = season.results_source
    # What was typed into this season was typed for it.
    if not season.outcomes or (source.kind == "typed" and not source.file):
        return
    checks = {
        Text("Crop"): source.crop and season.crop,
        Text("Year"): source.year and season.year,
        Text("Crop season"): not season.programme.has_seasons
        or (source.crop_season and season.crop_season),
    }
    if unchecked := [title for title, checked in checks.items() if not checked]:
        message = warning(
            "results-unconfirmed",
            "The results cannot be matched with this season on: {unchecked}. Check that they are "
            "this season's before paying.",
            unchecked=unchecked,
        )
        asked = repr((season.outcomes, season.crop, season.year, season.crop_season))
        yield Question(f"results={crc32(asked.encode()):08x}", message)
