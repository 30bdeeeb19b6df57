"""The historical method: what the contract would have paid in past years."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cropins_gui.jobs import Job
from cropins_gui.messages import info, warning
from cropins_gui.pricing.contract import Contract, Replay, baseline, baseline_messages, replay
from cropins_gui.pricing.history import History
from cropins_gui.pricing.result import MethodResult, Rate
from cropins_gui.pricing.settings import Settings
from cropins_gui.stats.arrays import Floats


@dataclass(frozen=True, eq=False)
class HistoricalDetails:
    """The replayed years behind each region's historical rates."""

    replays: Mapping[str, Replay]


def yearly_costs(past: Replay, guarantees: Floats, settings: Settings) -> Floats:
    """Return the loss costs whose mean is the rate, years × levels.

    `guarantees` are the policy year's.
    """
    in_money = settings.historical_mean == "money" and np.isfinite(guarantees).all()
    return past.indemnities / guarantees if in_money else past.loss_costs


def price(
    history: History, contract: Contract, settings: Settings, job: Job
) -> MethodResult[HistoricalDetails]:
    """Price the contract by what it would have paid in each region's latest years."""
    regions = history.priceable
    replays, rates, unreplayed = {}, [], []
    for done, region in enumerate(regions):
        job.step(done / len(regions))
        base = baseline(region)
        if not base > 0:
            continue
        past = replay(region, contract, settings.historical_years)
        if not past.years:
            unreplayed.append(region.name)
            continue
        replays[region.name] = past
        guarantees = contract.guarantees_for(base)
        costs = yearly_costs(past, guarantees, settings)
        rates += [
            Rate(region.name, level, base, guarantee, rate, frequency)
            for level, guarantee, rate, frequency in zip(
                contract.levels,
                guarantees.tolist(),
                costs.mean(axis=0).tolist(),
                (costs > 0).mean(axis=0).tolist(),
                strict=True,
            )
        ]

    messages = baseline_messages(regions)
    if unreplayed:
        messages.append(
            warning(
                "no-replay-years",
                "{regions}: no historical rate, because no year has all five years before it on "
                "record. Fill in the missing years.",
                regions=unreplayed,
            )
        )
    if lossless := list(dict.fromkeys(rate.region for rate in rates if not rate.frequency)):
        messages.append(
            info(
                "no-loss-on-record",
                "{regions}: at some levels no past year would have paid. A historical rate of zero "
                "there means no loss on record, not no risk.",
                regions=lossless,
            )
        )
    return MethodResult(tuple(rates), HistoricalDetails(replays), tuple(messages))
