"""From the options of `quote` and `settle` to the season that they work on."""

import datetime
from argparse import Namespace
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from cropins_gui.commands.common import given_settings, load_study
from cropins_gui.files import with_contents
from cropins_gui.importing.season.common import read_grids
from cropins_gui.importing.season.results import require_year
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, refuse_errors, warning
from cropins_gui.policies import season_rows
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.questions import other_season
from cropins_gui.policies.season import Season, Source, with_programme, with_results
from cropins_gui.policies.settlement import result_areas
from cropins_gui.policies.typed_values import read_amount
from cropins_gui.setting_keys import with_settings
from cropins_gui.sheets.cells import read_year
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.crops import same_crop
from cropins_gui.sheets.names import season_name
from cropins_gui.sheets.reader import sheet_names
from cropins_gui.storage.season import sources
from cropins_gui.study import Study

_AMOUNTS = ("contract_price", "level_prices", "lump_sum")


def study_in(arguments: Namespace) -> tuple[Study, list[Message]]:
    """Open the study that the command's files and settings make."""
    study, messages = load_study(arguments, methods=("recommended", "copula"))
    refuse_errors(messages)
    if not study.reading.corrections:
        return study, list(messages)
    flags = (getattr(arguments, flag, None) for flag in ("roster", "rates", "outcome", "relief"))
    paths = with_contents([Path(path) for path in flags if path])
    files = [f"{p.name}|{s}|" if s else f"{p.name}|" for p in paths for s in sheet_names(p) or [""]]
    # The corrections to the season's own sheets are none of the study's.
    rest = tuple(fix for fix in study.reading.corrections if not fix.table.startswith((*files,)))
    unused = warning(
        "correction-unused",
        "A correction to {tables} was not applied, since the files are {files}.",
        tables=list(dict.fromkeys(fix.table for fix in rest)),
        files=[name.rstrip("|") for name in files],
    )
    study = replace(study, reading=replace(study.reading, corrections=rest))
    return study, [*messages, unused] if rest and not study.grids else list(messages)


def corrections_in(arguments: Namespace) -> tuple[Correction, ...]:
    """Return the corrections that `--settings` or `--set` give for the command's tables."""
    study = Study()
    for given in given_settings(arguments):
        study = with_settings(study, {key: given[key] for key in given.keys() & {"corrections"}})
    return study.reading.corrections


def year_in(arguments: Namespace) -> int | None:
    """Return the western year that `--year` gives, if any."""
    year = read_year(arguments.year) if arguments.year else None
    if arguments.year and not year:
        raise Refusal(error("choose-season", "--year takes a year such as 2024 or 113."))
    return year


def is_trial(arguments: Namespace, study: Study) -> bool:
    """Tell whether the command asks for computed rates rather than announced ones."""
    return bool(arguments.method or not (arguments.rates or study.announced))


def on_given_terms(
    season: Season, arguments: Namespace, study: Study, today: datetime.date
) -> sources.Changed:
    """Give a season the programme and the announced rates that the command names."""
    trial = is_trial(arguments, study)
    programme = _amended(sources.programme_of(study, trial), arguments, study, season.year)
    if study.programme or season.programme == Programme():
        _require_crop(season, programme)
        season = with_programme(season, programme)
    season = replace(
        season,
        crop=season.crop or study.reading.crop,
        crop_season=season.crop_season or season_name(study.reading.season),
        rates=(),
    )
    if trial:
        return season, []
    if arguments.rates:
        grids = read_grids([arguments.rates], Job())
        return sources.import_rates(season, grids, today, corrections_in(arguments))
    return sources.announced_from_study(season, study, today), []


def _require_crop(season: Season, programme: Programme) -> None:
    crop = programme.insured_crop
    if season.crop and crop and not same_crop(season.crop, crop):
        raise Refusal(
            error(
                "wrong-crop",
                "The roster is for {other}, but {programme} insures {crop}.",
                other=season.crop,
                programme=programme.title,
                crop=crop,
            )
        )


def _amended(
    programme: Programme, arguments: Namespace, study: Study, year: int | None
) -> Programme:
    """With the terms that this very command sets. A saved study's may be an experiment."""
    keys = {key for given in given_settings(arguments) for key in given}
    if "price_months" in keys:
        first, last = study.reading.price_months
        programme = replace(programme, first_month=first, last_month=last)
    if amounts := {key: getattr(study.contract, key) for key in _AMOUNTS if key in keys}:
        if "contract_price" in amounts:
            amounts.setdefault("level_prices", ())
        programme = replace(programme.in_year(year), earlier=(), **amounts)
    return programme


def typed_outcome(
    arguments: Namespace, programme: Programme
) -> tuple[Decimal, Decimal | None] | None:
    """Return the yield and the price that `--yield` and `--price` give, if any."""
    if arguments.crop_yield is None and arguments.price is None:
        return None
    if programme.needs_price and None in (arguments.crop_yield, arguments.price):
        raise Refusal(error("bad-outcome", "Give both --yield and --price."))
    if not programme.needs_price and arguments.price is not None:
        raise Refusal(error("bad-outcome", "This cover pays on yield alone. Give only --yield."))
    price = read_amount(arguments.price) if programme.needs_price else None
    return read_amount(arguments.crop_yield), price


def with_command_options(
    season: Season,
    arguments: Namespace,
    study: Study,
    year: int | None,
    today: datetime.date,
    messages: list[Message],
) -> Season:
    """Add to a season what the command gives. A saved one keeps its rates and its year."""

    def noted(changed: sources.Changed) -> Season:
        messages.extend(changed[1])
        return changed[0]

    kept = bool(season.rates) and not arguments.current_rates
    if year and year != season.year:
        if kept and season.year:
            return _for_another_year(season, year)
        season = replace(season, year=year, outcomes=() if season.year else season.outcomes)
    from_data = bool(season.year)
    season = replace(
        season,
        association=arguments.association or season.association,
        year=season.year or (None if kept else study.policy_year),
    )
    if kept:
        messages += _kept_messages(season, arguments, study, today)
    else:
        if other := other_season(
            Season(crop_season=study.reading.season), "roster", season.subject
        ):
            raise Refusal(other)
        season = noted(on_given_terms(season, arguments, study, today))
    if arguments.outcome:
        grids = read_grids([arguments.outcome], Job())
        season = noted(sources.import_results(season, grids, today, corrections_in(arguments)))
        require_year(season.results_source, year)
    if not season.rates:
        method = arguments.method or sources.trial_method(study)
        season = noted(sources.rates_from_study(season, study, method, today, Job()))
    if typed := typed_outcome(arguments, season.programme):
        places = result_areas(season.terms, {entry.township for entry in season.entries})
        figures = ["" if figure is None else str(figure) for figure in typed]
        outcomes = (season_rows.Outcome(place, *figures) for place in places)
        season = with_results(season, outcomes, Source("typed", date=today))
    elif from_data and study.grids and not season.outcomes:
        season = noted(sources.results_from_study(season, study, today, Job()))
    if arguments.relief:
        grids = read_grids([arguments.relief], Job())
        season = noted(sources.import_relief(season, grids, corrections_in(arguments)))
    return season


def _for_another_year(season: Season, year: int) -> Season:
    """Whatever is given for that year is another season's, so the settlement pays nothing."""
    return with_results(season, [season_rows.Outcome()], Source("typed", year=year))


def _kept_messages(
    season: Season, arguments: Namespace, study: Study, today: datetime.date
) -> list[Message]:
    if not (arguments.rates or study.announced or arguments.method or study.programme):
        return []
    given, _ = on_given_terms(replace(season, crop=""), arguments, study, today)
    same_rates = given.terms.offers == season.terms.offers or not (given.rates or arguments.method)
    if same_rates and given.programme == season.programme:
        return []
    return [
        warning(
            "saved-rates",
            "The roster keeps the programme and rates that it was saved with, and they "
            "differ from those given. Add --current-rates to use the ones given.",
        )
    ]
