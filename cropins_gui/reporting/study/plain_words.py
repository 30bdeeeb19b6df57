"""The three sentences that open the explanation of a premium, in words that a farmer uses."""

from cropins_gui.i18n import Year, tr
from cropins_gui.policies.subsidy import split_premium
from cropins_gui.pricing.comparison import premium
from cropins_gui.pricing.contract import Contract, replay
from cropins_gui.pricing.result import Rate
from cropins_gui.reporting import insurance_columns
from cropins_gui.study import Results, Study


def opening(results: Results, method: str, rate: Rate) -> list[str]:
    """Say when the cover pays, how often it would have, and what it costs after subsidy."""
    study = results.study
    return [_when(study.contract, rate), _how_often(results, rate), _cost(study, method, rate)]


def amount(contract: Contract, measure: float) -> str:
    """Write a revenue or, for area-yield cover, a yield, with its unit."""
    if contract.needs_price:
        return tr("NT${amount:,.0f} a hectare", amount=measure)
    return tr("{amount:,.0f} kg a hectare", amount=measure)


def _when(contract: Contract, rate: Rate) -> str:
    trigger = amount(contract, float(contract.trigger(rate.level, rate.baseline)))
    facts = {"region": rate.region, "trigger": trigger}
    if contract.lump_sum:
        return tr(
            "When the average yield in {region} is {trigger} or less, this cover pays "
            "NT${amount:,.0f} a hectare.",
            amount=contract.lump_sum,
            **facts,
        )
    limit = tr(", up to NT${cap:,.0f} a hectare", cap=contract.cap) if contract.cap else ""
    if contract.needs_price:
        return tr(
            "When the average revenue in {region} falls below {trigger}, this cover pays the "
            "difference{limit}.",
            limit=limit,
            **facts,
        )
    return tr(
        "When the average yield in {region} falls below {trigger}, this cover pays for what is "
        "lacking{limit}.",
        limit=limit,
        **facts,
    )


def _how_often(results: Results, rate: Rate) -> str:
    study, region = results.study, results.history.regions.get(rate.region)
    past = replay(region, study.contract, study.settings.historical_years) if region else None
    if not (past and past.years):
        return tr(
            "No past year can be checked, but by the calculation it pays: {often}.",
            often=insurance_columns.how_often(rate.frequency).lower(),
        )
    costs = past.loss_costs[:, study.contract.levels.index(rate.level)]
    paying = [Year(year) for year, cost in zip(past.years, costs, strict=True) if cost]
    if not paying:
        return tr(
            "It would have paid in none of the {count} past years that can be checked, but a "
            "worse year can still come.",
            count=len(costs),
        )
    return tr(
        "It would have paid in {paid} of the {count} past years that can be checked ({years}).",
        paid=len(paying),
        count=len(costs),
        years=paying,
    )


def _cost(study: Study, method: str, rate: Rate) -> str:
    if method == "historical" and not rate.frequency:
        return tr("With no past payment to go by, this method cannot say what it costs.")
    if not study.contract.in_money:
        return tr(
            "It costs {rate:.2%} of the sum insured before any subsidy; a contract price would "
            "turn that into money.",
            rate=study.loadings.gross_rate(rate.pure_rate),
        )
    charged = premium(rate, study.loadings)
    if study.programme is None:
        return tr(
            "It costs NT${premium:,.0f} a hectare, with no subsidy taken off, since no programme "
            "is chosen.",
            premium=charged,
        )
    shares = split_premium(study.programme, charged, rate.level, rate.region)
    return tr(
        "It costs NT${premium:,.0f} a hectare, and after a subsidy of NT${subsidy:,.0f} the farmer "
        "pays NT${farmer:,.0f}.",
        premium=charged,
        subsidy=shares.central + shares.county,
        farmer=shares.farmer,
    )
