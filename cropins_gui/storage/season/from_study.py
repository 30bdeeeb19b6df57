"""What a season may take from the open study, when the clerk asks for it."""

import datetime
from collections.abc import Callable
from functools import partial

from cropins_gui.i18n import tr
from cropins_gui.jobs import Job
from cropins_gui.policies.season import Season
from cropins_gui.pricing.methods import titles
from cropins_gui.storage.season import sources
from cropins_gui.study import Study

Amendment = Callable[[Season, Job], sources.Changed]


def rates_on_offer(study: Study, today: datetime.date) -> dict[str, Amendment]:
    """Return each way to take rates from the study, under its title in the menu."""

    def trial(method: str, season: Season, job: Job) -> sources.Changed:
        return sources.rates_from_study(season, study, method, today, job)

    def announced(season: Season, _: Job) -> sources.Changed:
        return sources.announced_from_study(season, study, today), []

    offers: dict[str, Amendment] = {
        tr("Trial: {method}", method=title): partial(trial, method)
        for method, title in titles().items()
    }
    return offers | ({tr("The announced rates saved in it"): announced} if study.announced else {})


def results_on_offer(study: Study, today: datetime.date) -> dict[str, Amendment]:
    """Return the way to take trial results from the study, if it has data, under its title."""

    def trial(season: Season, job: Job) -> sources.Changed:
        return sources.results_from_study(season, study, today, job)

    return {tr("Take trial results from the open study"): trial} if study.grids else {}
