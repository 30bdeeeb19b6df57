"""The terms that a study offers, and its programme and announced rates as tables."""

from collections.abc import Sequence
from decimal import Decimal

from cropins_gui.i18n import tr
from cropins_gui.policies.announced import AnnouncedRate
from cropins_gui.policies.money import grouped, percent, plain
from cropins_gui.policies.offers import (
    Offer,
    Terms,
    computed_terms,
    level_name,
)
from cropins_gui.policies.programme import Programme
from cropins_gui.pricing.methods import method_named
from cropins_gui.reporting.model import RATE, SHARE, WHOLE, Column, Section, Table, Value
from cropins_gui.reporting.season.claim_working import payment_rule_sentence
from cropins_gui.reporting.season.quote import level_column
from cropins_gui.study import Results


def computed_in(results: Results | None, method: str) -> Terms | None:
    """Turn one method's rates in a study into offers, if it has any in dollars."""
    if (
        results is None
        or method_named(method) not in results.methods
        or not results.study.contract.in_money
    ):
        return None
    study = results.study
    return computed_terms(
        (study.programme or Programme()).with_contract(study.contract),
        study.contract.cap,
        method,
        results.methods[method_named(method)],
        study.loadings,
        results.history,
    )


def trial_columns() -> list[Column]:
    """Give the columns that `trial_cells` fills."""
    return [
        Column(tr("Trial premium"), WHOLE, tr("NT$/ha")),
        Column(tr("Trial guarantee"), WHOLE, tr("NT$/ha")),
        Column(tr("Trial rate"), RATE),
        Column(tr("Announced ÷ trial"), SHARE, tip=tr("The ratio of the two premiums.")),
    ]


def trial_cells(offer: Offer | None, trial: Terms | None) -> list[Value]:
    """Give the trial figures for the place and level of an announced rate."""
    own = trial.offer_like(offer) if trial and offer else None
    if not (own and offer):
        return [None] * 4
    ratio = float(offer.premium / own.premium) if own.premium else None
    return [own.premium, own.guarantee, own.rate, ratio]


def announced_table(rates: Sequence[AnnouncedRate], computed: Terms | None) -> Table:
    """List announced rates in their order, beside the trial calculation if there is one."""
    money = tr("NT$/ha")
    columns = [
        Column(tr("Township")),
        level_column(),
        Column(tr("Announced premium"), WHOLE, money),
        Column(tr("Guarantee"), WHOLE, money, tr("Needed to settle claims, but not to quote.")),
        Column(tr("Announced rate"), RATE),
        *(trial_columns() if computed else ()),
    ]
    rows = []
    for rate in rates:
        offer = Offer(rate.region, rate.level, rate.premium, rate.insured, variety=rate.variety)
        row: list[Value] = [rate.region, offer.label, rate.premium, rate.insured]
        rows.append([*row, offer.rate, *(trial_cells(offer, computed) if computed else ())])
    return Table(tr("Announced rates"), columns, rows)


def rules_table(programme: Programme) -> Table:
    """List the rules that raise the central subsidy."""
    columns = [
        Column(tr("Subsidy conditions"), tip=tr("A word in the roster, such as organic.")),
        Column(tr("Only at level")),
        Column(tr("From a total area of"), unit=tr("ha")),
        Column(tr("Central share")),
        Column(tr("Subsidy cap applies")),
        Column(tr("Caution"), tip=tr("Shown whenever the rule is applied.")),
    ]
    rows = [
        [
            rule.condition,
            "" if rule.level is None else level_name(rule.level),
            "" if rule.least_area is None else plain(rule.least_area),
            _percent(rule.share),
            tr("Yes") if rule.capped else tr("No"),
            rule.caution,
        ]
        for rule in programme.rules
    ]
    return Table(tr("Higher central subsidies"), columns, rows)


def _percent(share: Decimal | None) -> str:
    return tr("Not set") if share is None else percent(share)


def _amount(amount: float | Decimal | None) -> str:
    return tr("Not set") if amount is None else grouped(amount)


def county_shares_text(programme: Programme) -> str:
    """Write the counties that have a subsidy of their own."""
    return "; ".join(f"{place} {_percent(share)}" for place, share in programme.county_shares)


def season_levels_text(programme: Programme) -> str:
    """Write the level of each crop season."""
    return "; ".join(f"{name} {level_name(level)}" for name, level in programme.season_levels)


def variety_prices_text(programme: Programme) -> str:
    """Write the contract price of each type."""
    return "; ".join(f"{name} {plain(price)}" for name, price in programme.variety_prices)


def _programme_table(programme: Programme) -> Table:
    first, last = programme.price_months
    rows = [
        [tr("Programme name"), programme.title],
        [tr("Rules dated"), programme.dated],
        [tr("Source of the rules"), programme.source],
        [tr("Note"), programme.note],
        [tr("Level of cover"), "; ".join(map(level_name, programme.contract.levels))],
        [tr("Level of each crop season"), season_levels_text(programme)],
        [tr("Contract price of each type"), variety_prices_text(programme)],
        [tr("What is paid"), payment_rule_sentence(Terms(programme, cap=programme.cap))],
        [tr("Indemnity cap (NT$/ha)"), _amount(programme.cap)],
        [tr("Months of the price"), f"{first}–{last}" if programme.needs_price else ""],
        [tr("Central subsidy"), _percent(programme.central_share)],
        [tr("Subsidy cap (NT$/ha)"), _amount(programme.central_cap)],
        [tr("County subsidy"), _percent(programme.county_share)],
        [tr("Other counties"), county_shares_text(programme)],
        [tr("Smallest area (ha)"), _amount(programme.smallest_area)],
        [tr("Rate ceiling"), _percent(programme.rate_ceiling)],
        [tr("Administration fee"), _percent(programme.administration_fee)],
        [tr("Fund pays above a loss ratio of"), _percent(programme.stop_loss)],
    ]
    columns = [Column(tr("Item")), Column(tr("Value"))]
    return Table(tr("Programme"), columns, [row for row in rows if row[1]])


def sections(results: Results, method: str) -> list[Section]:
    """Make a study's sheets of its programme, and of its announced rates beside `method`'s."""
    study, found = results.study, []
    if programme := study.programme:
        rules = [rules_table(programme)] if programme.rules else []
        found.append(
            Section(
                tr("Programme"), [_programme_table(programme.in_year(study.policy_year)), *rules]
            )
        )
    if study.announced:
        table = announced_table(study.announced, computed_in(results, method))
        found.append(Section(table.title, [table]))
    return found
