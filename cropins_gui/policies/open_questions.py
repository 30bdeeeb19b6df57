"""What the window has the clerk confirm before money is posted or a page leaves."""

from cropins_gui.i18n import Text
from cropins_gui.messages import Message, warning
from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.questions import Place, Question, questions
from cropins_gui.policies.season import Season
from cropins_gui.policies.settlement import Settlement


def no_programme() -> Message:
    """Warn that the season has no programme."""
    return warning(
        "no-programme",
        "No programme is chosen, so there is no subsidy and no cap on claims. Choose one at the "
        "top right.",
    )


def missing_dates(season: Season) -> list[Text]:
    """Name the year and the crop season, if the season needs them and lacks them."""
    lacking = {
        Text("Policy year"): not season.year,
        Text("Crop season"): season.programme.has_seasons and not season.crop_season,
    }
    return [title for title, lacks in lacking.items() if lacks]


def open_questions(season: Season, settlement: Settlement | None) -> list[Question]:
    """List the unanswered questions. With a settlement, those about claims are among them."""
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
    doubts = settlement.questions if settlement else []
    return [*doubts, *asked, *questions(season, claims=settlement is not None)]


def nothing_collected(book: Book) -> Message | None:
    """Say so if the results are in, and every claim waits because no premium was ever received.

    That is how a season looks whose premiums were collected before it came into these books. A
    roster that has a paid mark says who has paid, so that nobody is taken to have.
    """
    total = book.summary
    if book.postings or not (book.season.outcomes and total.unpaid) or book.claims_wait:
        return None
    if any(entry.paid for entry in book.season.entries):
        return None
    return warning(
        "nothing-collected",
        "No premium has been received in this season, and a policy that has not paid gets no "
        "claim. If all {count:,} policies paid elsewhere, their NT${sum:,} can be posted as "
        "received now.",
        count=total.unpaid,
        sum=total.to_collect,
    )
