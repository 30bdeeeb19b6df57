"""An earlier study or an announced premium table, to compare today's premiums with."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from cropins_gui.importing.season.common import read_grids
from cropins_gui.importing.season.rates import rates_for
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal, error
from cropins_gui.policies.name_matching import variety_named
from cropins_gui.policies.offers import announced_terms, with_guarantees
from cropins_gui.policies.premium_change import Earlier
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.season import Season
from cropins_gui.pricing.figures import Figure
from cropins_gui.pricing.methods import TYPHOON
from cropins_gui.sheets.grid import Grid
from cropins_gui.storage.study.workbook_format import is_saved_study, reopen
from cropins_gui.study import Study, compute_rates, read


def read_earlier(path: Path, job: Job, programme: Programme | None = None) -> Earlier:
    """Read the premiums that a study was saved with, or an announced table's.

    `programme` is needed for a table of area-yield cover, which may state no level or guarantee.
    """
    grids = read_grids([path], job.part(0, 0.4))
    if path.is_file() and any(map(is_saved_study, grids)):
        study, _ = reopen(grids, path.read_bytes(), job.part(0.4, 0.5))
        return _from_study(path.name, study, job.part(0.5, 1))
    return _from_table(path.name, grids, programme or Programme())


def _from_study(file: str, study: Study, job: Job) -> Earlier:
    saved = study.saved.figures if study.saved else ()
    results = read(study, job) if saved else compute_rates(replace(study, earlier=None), job)
    figures = tuple(figure for figure in saved or results.figures if figure.method != TYPHOON)
    if not figures:
        raise Refusal(error("no-premium-table", "{file} holds no premiums to compare.", file=file))
    history = results.history
    after = max((region.years[-1] + 1 for region in history.priceable), default=None)
    return Earlier(
        file,
        figures,
        results.crop,
        results.crop_season,
        study.policy_year or after,
        history.synthetic,
        study.loadings,
        results.basis,
        recomputed=not saved,
    )


def _from_table(file: str, grids: Sequence[Grid], programme: Programme) -> Earlier:
    rates, source, _ = rates_for(Season(programme=programme), grids)
    # A study is priced for the usual type. Other varieties that differ are refused as two rates.
    others = [name for name in dict(programme.variety_prices) if name != programme.usual_variety]
    usual = (rate for rate in rates if not variety_named(rate.variety, others, programme.crop))
    rates = tuple(replace(rate, variety="") for rate in usual)
    terms = with_guarantees(announced_terms(programme.in_year(source.year), None, rates))
    figures = tuple(
        Figure(
            *("", offer.region, offer.level, float(offer.guarantee) if offer.guarantee else None),
            gross_rate=offer.rate,
            premium=float(offer.premium),
        )
        for offer in terms.offers
    )
    synthetic = source.kind == "synthetic"
    return Earlier(file, figures, source.crop, source.crop_season, source.year, synthetic)
