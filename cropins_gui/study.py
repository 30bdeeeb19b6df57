"""`compute` turns a study, which is data and settings, into results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from cropins_gui.importing.study.checks import yield_messages
from cropins_gui.importing.study.interpret import Imported, interpret
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, info, warning
from cropins_gui.policies.premium_change import Basis, earlier_messages
from cropins_gui.policies.subsidy import ceiling_messages
from cropins_gui.pricing.backtest import Backtest, backtest
from cropins_gui.pricing.cautions import Cautions, age_cautions, coming_policy_year, rate_cautions
from cropins_gui.pricing.farm_gate import (
    at_farm_gate,
    conversion_message,
    unasked_message,
    wholesale_cautions,
)
from cropins_gui.pricing.figures import (
    Difference,
    Figure,
    difference_cautions,
    differences,
    figures_of,
)
from cropins_gui.pricing.history import History, record_messages
from cropins_gui.pricing.intervals import add_intervals
from cropins_gui.pricing.level_breaks import (
    break_messages,
    start_messages,
    starting_late,
)
from cropins_gui.pricing.methods import (
    METHODS,
    applies,
    method_named,
    yield_cover_messages,
)
from cropins_gui.pricing.result import MethodResult
from cropins_gui.pricing.typhoon.cover import STORM_METHODS
from cropins_gui.study_inputs import Study as Study
from cropins_gui.study_inputs import rate_inputs as rate_inputs
from cropins_gui.study_inputs import with_programme as with_programme

if TYPE_CHECKING:
    from cropins_gui.pricing.recommended.influence import Move
    from cropins_gui.pricing.typhoon.method import TyphoonResult


@dataclass(frozen=True, eq=False)
class Results:
    """All that was computed from a study.

    `history` is what was priced: the imported one, cut before a named policy year.
    """

    study: Study
    imported: Imported
    history: History
    methods: Mapping[str, MethodResult[Any]] = field(default_factory=dict)
    typhoon: TyphoonResult | None = None
    backtest: Backtest | None = None
    messages: tuple[Message, ...] = ()
    cautions: Cautions = field(default_factory=Cautions)
    influence: tuple[Move, ...] = ()
    """For every region, where the study asks for it. `influence_on` gives one region's."""

    @property
    def priced(self) -> bool:
        return bool(self.methods) or self.typhoon is not None

    @cached_property
    def figures(self) -> tuple[Figure, ...]:
        return tuple(figures_of(self.methods, self.study.loadings, self.typhoon))

    @cached_property
    def differences(self) -> tuple[Difference, ...]:
        """From the figures that the study was saved with, until its data or terms are changed."""
        saved = self.study.saved
        if saved is None or saved.inputs != rate_inputs(self.study):
            return ()
        return differences(saved.figures, self.figures)

    @property
    def crop(self) -> str:
        """As the data name it, or else the programme."""
        programme = self.study.programme
        return self.imported.choices.crop_name or (programme.insured_crop if programme else "")

    @property
    def crop_season(self) -> str:
        return self.imported.choices.season.chosen or ""

    @property
    def usual_level(self) -> float:
        """The level to show first: the one sold in this crop season, if the programme has one."""
        contract, programme = self.study.contract, self.study.programme
        sold = programme.in_season(None, self.crop_season).only_level if programme else None
        return sold if sold and sold in contract.levels else contract.usual_level

    @cached_property
    def earlier_messages(self) -> list[Message]:
        if (earlier := self.study.earlier) is None:
            return []
        return earlier_messages(earlier, self.figures, self.crop, self.crop_season, self.basis)

    @property
    def basis(self) -> Basis:
        contract, reading = self.study.contract, self.study.reading
        if not contract.needs_price:
            return Basis(contract.insured, contract.cap)
        months = reading.price_months if self.imported.has_dated_prices else (1, 12)
        markets = tuple(sorted(self.imported.choices.chosen_markets or ()))
        ratio = self.study.farm_gate_ratio
        return Basis(contract.insured, contract.cap, ratio, months, markets, reading.cpi)

    @property
    def regions(self) -> list[str]:
        """Every region that the study knows, priced or not."""
        names = {*self.imported.history.yields, *(storm.region for storm in self.history.storms)}
        names.update(rate.region for rate in self.study.announced)
        names.update(*(result.by_region for result in self.methods.values()))
        # Index cover needs no yields: its regions are then the weather stations.
        return sorted(names or self.history.weather)


def compute(study: Study, job: Job | None = None, today: date | None = None) -> Results:
    """Compute all that the study asks for. Bad data gives error messages, not an exception."""
    job = job or Job()
    quick = job.part(0, 0.2 if study.intervals or study.backtest or study.influence else 1)
    results = compute_rates(study, quick, today)
    results = with_backtest(with_intervals(results, job.part(0.2, 0.5)), job.part(0.5, 0.8))
    return with_influence(results, job.part(0.8, 1))


def read(study: Study, job: Job) -> Results:
    """Read the study's data as they would be priced, and price nothing."""
    imported = job.cache.one(
        "imported", (study.grids, study.reading), lambda: interpret(study.grids, study.reading, job)
    )
    history, messages, year = imported.history, list(imported.messages), study.policy_year
    if not study.contract.needs_price:
        history = job.cache.one("yields", history, history.without_prices)
        spared = ("no-prices", "columns-not-used" if history.yields else "")
        messages = [message for message in messages if message.code not in spared]
        messages += yield_messages(history)
    elif ratio := study.farm_gate_ratio:
        given = (history, imported.price_kinds, ratio)
        messages.append(conversion_message(*given))
        if study.programme and study.programme.price_kind != "farm-gate":
            messages.append(unasked_message(study.programme.title, ratio))
        history = job.cache.one("farm-gate", (history, ratio), lambda: at_farm_gate(*given))
    if starts := study.start_years:
        messages += start_messages(history, starts)
        history = job.cache.one("starts", (history, starts), lambda: starting_late(history, starts))
    if year is not None:
        history = job.cache.one("before", (history, year), lambda: history.between(0, year - 1))
    return Results(study, imported, history, messages=tuple(messages))


def compute_rates(study: Study, job: Job, today: date | None = None) -> Results:
    """Compute the quick part: the rates, without intervals, back-test or influence."""
    results = read(study, job.part(0, 0.2))
    history, messages = results.history, list(results.messages)
    names = [name for name in METHODS if name in study.chosen]
    if names and history.prices:
        messages += record_messages(history)
    messages += yield_cover_messages(study.contract, names)
    names = [name for name in names if applies(name, study.contract)]
    methods = {}
    for position, name in enumerate(names):
        part = job.part(0.2, 1).part(position / len(names), (position + 1) / len(names))
        result = _price(name, history, study, part)
        messages += result.messages
        if result.rates:
            methods[name] = result
    if methods:
        messages += break_messages(history)
    if study.programme:
        rates = (rate for result in methods.values() for rate in result.rates)
        gross = [(rate.region, study.loadings.gross_rate(rate.pure_rate)) for rate in rates]
        messages += ceiling_messages(study.programme, gross, study.contract.levels)
        messages += study.programme.trial_messages() if methods else []
        # Regions outside the programme's area may be in a study just to lend their records.
        outside = study.programme.area_messages(region for region, _ in gross)
        messages += [replace(message, level="info") for message in outside]
        messages[:0] = study.programme.other_crop_messages(results.imported.choices.crop_name)
    typhoon = None
    asked = tuple(name for name in STORM_METHODS if name in study.methods)
    if history.storms or history.weather or asked:
        # Most studies have no storms, and start sooner without these models.
        from cropins_gui.pricing.typhoon.method import price_storms

        try:
            typhoon = job.cache.one(
                "storms",
                (history, study.typhoon, asked),
                lambda: price_storms(history, study.typhoon, job, asked),
            )
            messages += typhoon.messages
        except Refusal as refusal:
            messages += refusal.messages
    if not methods and not typhoon and study.grids:
        messages = _with_cause_as_error(messages)
    if history.synthetic:
        messages.append(info("synthetic", "These data are synthetic, for practice only."))
    priced = replace(results, methods=methods, typhoon=typhoon, messages=())
    cautions = _cautions(priced, today or date.today())
    messages += cautions.messages() + priced.earlier_messages
    return _told(replace(priced, cautions=cautions), messages)


def with_intervals(results: Results, job: Job) -> Results:
    """Add the 90% intervals of every method that has them, if the study asks for them."""
    study, methods = results.study, dict(results.methods)
    names = [name for name in methods if METHODS[name].has_intervals and study.intervals]
    for position, name in enumerate(names):
        part = job.part(position / len(names), (position + 1) / len(names))
        methods[name] = add_intervals(
            name, methods[name], results.history, study.contract, study.settings, part
        )
    messages = [message for name in names for message in methods[name].messages]
    return _told(replace(results, methods=methods), messages)


def with_backtest(results: Results, job: Job, names: tuple[str, ...] = tuple(METHODS)) -> Results:
    """Add the back-test of the methods `names`, if the study asks for it."""
    study = results.study
    if not study.backtest:
        return results
    asked = set(map(method_named, names))
    methods = {n: METHODS[n].price for n in METHODS if n in asked and applies(n, study.contract)}
    try:
        tested = backtest(
            results.history, study.contract, study.settings, study.backtesting, methods, job
        )
    except Refusal as refusal:
        return _told(results, list(refusal.messages))
    return _told(replace(results, backtest=tested), list(tested.messages))


def with_influence(results: Results, job: Job) -> Results:
    """Add what moves every region's recommended rate most, if the study asks for it."""
    if not (results.study.influence and results.methods):
        return results
    if "recommended" not in results.methods:
        text = warning(
            "influence-needs-recommended",
            "Influence is worked out for the recommended rate only. Add that method.",
        )
        return _told(results, [text.about("methods")])
    return replace(results, influence=influence_on(results, results.regions, job))


def influence_on(results: Results, regions: Sequence[str], job: Job) -> tuple[Move, ...]:
    """Find what moves these regions' recommended rates most. One that has none is skipped."""
    study, result = results.study, results.methods.get("recommended")
    names = tuple(name for name in regions if result and name in result.by_region)
    if result is None or not names:
        return ()

    def find() -> tuple[Move, ...]:
        from cropins_gui.pricing.recommended.influence import Change, largest_moves

        first, last = study.reading.price_months
        pairing = {}
        if first > last and study.contract.needs_price and results.imported.has_dated_prices:
            other: Literal["start", "end"] = "start" if study.reading.price_year == "end" else "end"
            paired = replace(study, reading=replace(study.reading, price_year=other))
            pairing[Change("price-year", other)] = read(paired, job.part(0, 0.1)).history
        return tuple(largest_moves(result, results.history, pairing, names, job.part(0.1, 1)))

    inputs = (results.history, study.contract, study.settings, names)
    return job.cache.one("influence", inputs, find, keep=16)


def _price(name: str, history: History, study: Study, job: Job) -> MethodResult[Any]:
    """Loadings and subsidies are no part of the key, so changing them computes nothing again."""
    if not history.priceable and not study.settings.overrides:
        return MethodResult((), None)
    inputs = (history, study.contract, study.settings)
    try:
        return job.cache.one(f"method {name}", inputs, lambda: METHODS[name].price(*inputs, job))
    except Refusal as refusal:
        return MethodResult((), None, refusal.messages)


def _told(results: Results, messages: list[Message]) -> Results:
    return replace(results, messages=tuple(dict.fromkeys([*results.messages, *messages])))


def _cautions(results: Results, today: date) -> Cautions:
    study, history = results.study, results.history
    years = study.settings.historical_years
    found = list(rate_cautions(results.methods, history, study.contract, study.loadings, years))
    # Practice data belong to no real year, so they do not grow old.
    if results.methods and (study.policy_year or not history.synthetic):
        found += age_cautions(history.priceable, study.policy_year or coming_policy_year(today))
    programme = study.programme
    if programme and programme.price_kind == "farm-gate" and not study.farm_gate_ratio:
        found += wholesale_cautions(history, results.imported.price_kinds)
    if results.typhoon and (recommended := results.methods.get("recommended")):
        from cropins_gui.pricing.typhoon.return_periods import period_cautions

        found += period_cautions(results.typhoon, recommended)
    return Cautions((*found, *difference_cautions(results.differences)))


def _with_cause_as_error(messages: list[Message]) -> list[Message]:
    """What only warns while other regions are priced is the error when none is."""
    causes = ("no-yields", "no-prices", "too-few-years", "zero-baseline")
    told = [replace(m, level="error") if m.code in causes else m for m in messages]
    if not any(message.level == "error" for message in told):
        told.append(
            error("nothing-priced", "No region could be priced. The other messages say why.")
        )
    return told
