"""What the clerk types for a quote, and the quote that it gives."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from cropins_gui.i18n import sentences, tr
from cropins_gui.policies.money import AreaUnit
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.questions import questions
from cropins_gui.policies.quote import Quote, Request, make_quote
from cropins_gui.policies.season import Season
from cropins_gui.policies.typed_values import read_amount, read_area, read_share
from cropins_gui.reporting.season.screens import matching_study_results, trial_beside
from cropins_gui.reporting.season.table_columns import entry_column
from cropins_gui.study import Results


def fields() -> dict[str, tuple[str, str]]:
    """Each field's title and tip."""
    other = tr("The same farmer's other insured land, in the same unit. It can raise the subsidy.")
    what_if = tr("Fill in to see what would be paid.")
    return {
        "area": (tr("Insured area"), entry_column("area").tip),
        "share": (tr("Insured share"), entry_column("share").tip),
        "other": (tr("Other insured land"), other),
        "yield": (tr("What if the area's yield (kg/ha) is"), what_if),
        "price": (tr("and the price (NT$/kg)"), what_if),
        "relief": (tr("and cash relief (NT$)"), what_if),
    }


def fields_for(programme: Programme) -> list[str]:
    """The fields that bear on this kind of cover."""
    wanted = {
        "other": any(rule.least_area for rule in programme.rules),
        "share": programme.least_share is not None,
        "price": programme.needs_price,
        "relief": programme.deducts_relief,
    }
    return [key for key in fields() if wanted.get(key, True)]


def missing_input(season: Season, texts: Mapping[str, str]) -> str:
    if not season.terms.offers:
        return tr("Enter the rates first, in Programme and rates.")
    return "" if texts["area"].strip() else tr("Type the area to insure.")


def read_request(
    programme: Programme,
    region: str,
    unit: AreaUnit,
    typed: Mapping[str, str],
    conditions: Sequence[str],
) -> Request:
    texts = dict.fromkeys(fields(), "") | {key: typed[key].strip() for key in fields_for(programme)}
    other, crop_yield, price = texts["other"], texts["yield"], texts["price"]
    outcome = None
    if crop_yield and (price or not programme.needs_price):
        outcome = read_amount(crop_yield), read_amount(price) if price else None
    return Request(
        region,
        read_area(texts["area"], unit),
        conditions,
        read_area(other, unit) if other.strip("0.") else Decimal(0),
        outcome,
        read_share(texts["share"] or "100%"),
        read_amount(texts["relief"] or "0"),
    )


def quote_for(season: Season, request: Request, study: Results | None, method: str) -> Quote:
    """With the odds and past years of an open study, if it is of this crop."""
    results = matching_study_results(season, study)
    trial = trial_beside(season, results, method)
    return make_quote(season.terms, request, trial, results.history if results else None)


def cautions(quote: Quote, season: Season) -> str:
    """A price may be read out to a farmer and never printed, so it says what is provisional."""
    open_ones = (question.message for question in questions(season, claims=False))
    return sentences(*(str(message.text) for message in (*quote.messages, *open_ones)))
