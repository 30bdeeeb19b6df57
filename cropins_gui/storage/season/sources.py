"""Bringing rates, results and cash relief into a season, with a record of where they came from."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

from cropins_gui.importing.season.rates import rates_for
from cropins_gui.importing.season.relief import relief_in
from cropins_gui.importing.season.results import results_in
from cropins_gui.importing.study.choices import Choices
from cropins_gui.importing.study.interpret import Imported
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, info, warning
from cropins_gui.policies.enrolment import missing_rates
from cropins_gui.policies.offers import announced_terms
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.questions import other_season
from cropins_gui.policies.rate_rows import rate_rows
from cropins_gui.policies.relief import Relief, with_relief
from cropins_gui.policies.season import Season, Source, with_programme, with_rates, with_results
from cropins_gui.policies.settlement import outcomes_in
from cropins_gui.pricing.cautions import CODES as CAUTIONS
from cropins_gui.pricing.methods import NAMES, method_named
from cropins_gui.reporting.season.rates import computed_in
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.crops import same_crop
from cropins_gui.sheets.grid import Grid
from cropins_gui.storage.saved_programmes import with_preset_defaults
from cropins_gui.study import Results, Study, compute_rates, read

Changed = tuple[Season, list[Message]]
Corrections = Sequence[Correction]
# A season checks these itself, on the rates that it really uses.
_CHECKED_AGAIN = (
    "rate-ceiling",
    "premium-above-cap",
    "trial-baseline",
    "relief-ignored",
    "no-contract-price",
)


def import_rates(
    season: Season, grids: Sequence[Grid], today: datetime.date, corrections: Corrections = ()
) -> Changed:
    """Put the announced rates in these sheets in place of the season's."""
    rates, source, messages = rates_for(season, grids, corrections)
    rows = rate_rows(announced_terms(Programme(), None, rates).offers)
    # Policies are sold on the rates, so they may say what the season has left unsaid.
    season = replace(
        season,
        crop=season.crop or source.crop,
        crop_season=season.crop_season or source.crop_season,
    )
    return with_rates(season, rows, replace(source, date=today)), messages


def import_results(
    season: Season, grids: Sequence[Grid], today: datetime.date, corrections: Corrections = ()
) -> Changed:
    """Put the results in these sheets in place of the season's."""
    outcomes, source, doubts = results_in(grids, season.subject, corrections)
    told = info("season-read", "Results were read for {count:,} places.", count=len(outcomes))
    # Rates may stand for later years, but no season ended before its rates were announced.
    stated = source.year and max(source.year, season.rates_source.year or 0)
    season = replace(season, year=season.year or stated)
    return with_results(season, outcomes, replace(source, date=today)), [told, *doubts]


def read_relief(
    season: Season, grids: Sequence[Grid], corrections: Corrections = ()
) -> tuple[list[Relief], Source]:
    """Read a list of cash relief, unless it is another season's or the programme deducts none."""
    if not season.programme.deducts_relief:
        raise Refusal(error("relief-unused", "This programme deducts no cash relief."))
    lines, source = relief_in(grids, season.subject, corrections)
    if other := other_season(season, "relief", source):
        raise Refusal(other)
    return lines, source


def import_relief(season: Season, grids: Sequence[Grid], corrections: Corrections = ()) -> Changed:
    """Enter the cash relief in these sheets on the plots that it was paid for."""
    lines, _ = read_relief(season, grids, corrections)
    entries, messages = with_relief(season.entries, lines)
    unmatched = sum(message.code == "relief-unmatched" for message in messages)
    return replace(season, entries=entries, unmatched_relief=unmatched), messages


def programme_of(study: Study, trial: bool) -> Programme:
    """Return the programme that a study stands for.

    A study's own levels and cap may be an experiment, and go only with its `trial` rates.
    """
    if study.programme is None:
        first, last = study.reading.price_months
        return Programme(first_month=first, last_month=last).with_contract(study.contract)
    programme = with_preset_defaults(study.programme)
    untouched = study.contract in (
        programme.contract,
        programme.in_year(study.policy_year).contract,
        programme.in_season(study.policy_year, study.reading.season).contract,
    )
    return programme.with_contract(study.contract) if trial and not untouched else programme


def trial_method(study: Study) -> str:
    """Return the study's first method. A model that is all typed has no record to forecast from."""
    names = [name for name in study.methods if name in NAMES]
    usable = (name for name in names if study.grids or method_named(name) != "recommended")
    return next(usable, "recommended")


def announced_from_study(season: Season, study: Study, today: datetime.date) -> Season:
    """Give a season the announced table that was typed into a study or a settings file."""
    rows = rate_rows(announced_terms(Programme(), None, study.announced).offers)
    return with_rates(season, rows, Source("announced", date=today))


def rates_from_study(
    season: Season, study: Study, method: str, today: datetime.date, job: Job
) -> Changed:
    """Price a study again on the season's terms, from the years before it and in its own money."""
    if season.programme == Programme():
        season = with_programme(season, programme_of(study, trial=True))
    own, notes = _on_own_terms(season, study, job.part(0, 0.2))
    own = replace(own, methods=(method,), policy_year=season.year or study.policy_year)
    season, messages = with_trial_rates(season, compute_rates(own, job.part(0.2, 1)), method, today)
    return season, [*notes, *messages]


def with_trial_rates(
    season: Season, results: Results, method: str, today: datetime.date, region: str = ""
) -> Changed:
    """Give a season a method's rates. `region` keeps the cautions to those about its own."""
    cautions = results.cautions.messages(method_named(method), region)
    messages = [*study_messages(results), *(m for m in cautions if m.code not in _CHECKED_AGAIN)]
    if (terms := computed_in(results, method)) is None:
        unpriced = results.methods and not results.study.contract.in_money
        raise Refusal(*messages, _missing_price() if unpriced else missing_rates())
    source = replace(_study_source(season, results.imported, today), method=method)
    return with_rates(season, rate_rows(terms.offers), source), messages


def _missing_price() -> Message:
    return error(
        "no-contract-price",
        "A trial premium needs the contract price. Enter it in the programme's rules, or use "
        "the announced rates.",
    ).about("contract_price")


def study_messages(results: Results) -> list[Message]:
    """Return what is amiss with a study's data, without what is said of each of its rates."""
    return [m for m in results.messages if m.code not in (*CAUTIONS, *_CHECKED_AGAIN)]


def results_from_study(season: Season, study: Study, today: datetime.date, job: Job) -> Changed:
    """Take the year's figures as they were, whatever the study deflates, averages or leaves out."""
    if season.year is None:
        raise Refusal(error("choose-season", "Enter the season's policy year first."))
    own, notes = _on_own_terms(season, study, job.part(0, 0.5))
    reading = replace(own.reading, regions=(), left_out_years=(), left_out_regions=())
    found = read(replace(own, reading=reading, policy_year=None), job.part(0.5, 1))
    imported, programme = found.imported, season.programme
    outcomes = outcomes_in(imported.entered, season.year)
    messages = [*notes, *found.messages]
    if not programme.needs_price:
        outcomes = tuple(replace(each, price="") for each in outcomes if each.crop_yield)
    elif programme.price_kind == "farm-gate" and "wholesale" in imported.price_kinds.values():
        messages.append(
            warning(
                "wholesale-prices",
                "The study has wholesale prices, but this programme pays on the farm-gate price, "
                "which is lower. Enter the announced price before paying.",
            )
        )
    if not outcomes:
        messages.append(warning("no-outcome", "The study has no figures for the season's year."))
        return season, messages
    source = replace(_study_source(season, imported, today), year=season.year)
    return with_results(season, outcomes, source), messages


def _on_own_terms(season: Season, study: Study, job: Job) -> tuple[Study, list[Message]]:
    programme, reading = season.programme.in_season(season.year, season.crop_season), study.reading
    messages = []
    months = programme.price_months if season.programme != Programme() else reading.price_months
    if programme.needs_price and (reading.cpi or reading.price_months != months):
        messages.append(
            info(
                "season-terms",
                "The study's prices were read again on this season's terms: months {first} to "
                "{last}, in the money of their own year.",
                first=months[0],
                last=months[1],
            )
        )
    if reading.price_months != months:  # A typed yearly price stood for the study's months.
        reading = replace(reading, edits=tuple(e for e in reading.edits if e.variable != "price"))
    reading = replace(reading, price_months=months, cpi=False)
    study = replace(study, programme=programme, contract=programme.contract, reading=reading)
    choices = read(study, job).imported.choices
    crops = [crop for crop in choices.crop.offered if same_crop(crop, season.crop)]
    if not reading.crop and len(crops) == 1:
        reading = replace(reading, crop=crops[0])
    if season.crop_season and not reading.season and len(choices.season.offered) > 1:
        reading = replace(reading, season=season.crop_season)
    return replace(study, reading=reading), messages


def _study_source(season: Season, imported: Imported, today: datetime.date) -> Source:
    return Source(
        "synthetic" if imported.history.synthetic else "trial",
        ", ".join(dict.fromkeys(own.table.grid.file for own in imported.tables if own.is_used)),
        today,
        crop=_crop_of(season, imported.choices, bool(imported.reading.price_crop)),
        crop_season=imported.choices.season.chosen or "",
    )


def _crop_of(season: Season, choices: Choices, price_crop_named: bool) -> str:
    """Another crop's prices make the figures another crop's, unless the user paired them."""
    sold = choices.price_crop.chosen
    if sold and season.programme.needs_price and not price_crop_named:
        return choices.crop_name if same_crop(sold, season.crop) or not season.crop else sold
    return choices.crop_name
