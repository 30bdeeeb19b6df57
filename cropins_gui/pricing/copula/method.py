"""The copula method (楊明憲、晁娜娜、楊汭華 2021): simulate revenue from fitted yield and price."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, warning
from cropins_gui.pricing.contract import Contract, baseline, baseline_messages
from cropins_gui.pricing.copula.checks import VARIABLES, model_messages
from cropins_gui.pricing.copula.model import RegionModel, Request, Variable, build_models
from cropins_gui.pricing.copula.typed_parameters import typed
from cropins_gui.pricing.history import History
from cropins_gui.pricing.result import MethodResult, Rate
from cropins_gui.pricing.settings import Override, Settings
from cropins_gui.pricing.simulation import (
    even_values,
    mean_revenue,
    rates_from_ordered,
    seeded_draw,
)
from cropins_gui.stats.arrays import Floats

# A quarter of a megabyte each, and fresh memory is slow to get. With more regions than this, a new
# contract simulates again, though it still refits nothing.
_SIMULATIONS_KEPT = 40


@dataclass(frozen=True, eq=False)
class CopulaDetails:
    """The models behind the copula method's rates, by region."""

    models: Mapping[str, RegionModel]
    contract: Contract
    settings: Settings

    @property
    def variables(self) -> tuple[Variable, ...]:
        """What is modelled. Area-yield cover has the yield's marginal alone, and no copula."""
        return VARIABLES if self.contract.needs_price else ("yield",)

    def yield_only(self, region: str) -> list[Rate]:
        """Price the same cover with the price held at its mean."""
        model = self.models[region]
        steady = even_values(model.yields.marginal) * even_values(model.prices.marginal).mean()
        return rates_from_ordered(region, model.baseline, steady, self.contract)


def price(
    history: History, contract: Contract, settings: Settings, job: Job
) -> MethodResult[CopulaDetails]:
    """Fit each region's distributions and copula, simulate its revenue, and price the contract."""
    requests, messages = _requests(history, settings)
    models = build_models(requests, settings, job.part(0, 0.3))
    rates: list[Rate] = []
    for done, model in enumerate(models):
        job.step(0.3 + 0.7 * done / len(models))
        rates += job.cache.one(
            "copula-rates",
            (model, contract, settings.sampling, settings.seed),
            partial(model_rates, model, contract, settings, job),
            keep=5000,
        )
    details = CopulaDetails({model.name: model for model in models}, contract, settings)
    messages += model_messages(models, settings, details.variables)
    return MethodResult(tuple(rates), details, tuple(messages))


def simulate(model: RegionModel, settings: Settings) -> tuple[Floats, Floats]:
    """Draw the yields and prices behind a region's rates, batches × draws."""
    return seeded_draw(*model.parts, settings.sampling, settings.seed)


def model_rates(model: RegionModel, contract: Contract, settings: Settings, job: Job) -> list[Rate]:
    """Price every level of the contract on one region's simulated revenues."""

    def ordered() -> tuple[Floats, float | None]:
        revenues = np.multiply(*simulate(model, settings))
        revenues.sort()
        # Plain draws stand on their own mean, as in the paper.
        return revenues, mean_revenue(*model.parts) if settings.sampling == "sobol" else None

    key = (model.parts, settings.sampling, settings.seed)
    revenues, expected = job.cache.one("copula-revenues", key, ordered, _SIMULATIONS_KEPT)
    return rates_from_ordered(model.name, model.baseline, revenues, contract, expected)


def _requests(history: History, settings: Settings) -> tuple[list[Request], list[Message]]:
    """The regions that can be modelled, in order of name, and why the others cannot."""
    records = {region.name: region for region in history.priceable}
    overrides = {own.region: own for own in settings.overrides}
    requests, incomplete = [], []
    messages: list[Message] = []
    for name in sorted(records.keys() | overrides.keys()):
        record, override = records.get(name), overrides.get(name, Override(name))
        try:
            given = typed(override)
        except Refusal as refusal:
            messages += refusal.messages
            continue
        if given.needs_no_data or (record and (given.baseline or baseline(record) > 0)):
            requests.append(Request(record, override, given))
        elif name not in history.yields:
            incomplete.append(name)
    if incomplete:
        messages.append(
            warning(
                "override-unused",
                "{regions}: there is an override but no data of that name. Check the name, or type "
                "the yield, price and copula parameters and the baseline revenue.",
                regions=incomplete,
            )
        )
    own_baseline = {own.region for own in settings.overrides if own.baseline}
    from_record = [record for name, record in records.items() if name not in own_baseline]
    return requests, messages + baseline_messages(from_record)
