"""A study: the data and settings that results depend on, and that are saved."""

from dataclasses import dataclass, field, replace

from cropins_gui.importing.study.options import Reading
from cropins_gui.messages import Refusal, error
from cropins_gui.policies.announced import AnnouncedRate
from cropins_gui.policies.premium_change import Earlier
from cropins_gui.policies.programme import Programme
from cropins_gui.pricing.backtest import BacktestOptions
from cropins_gui.pricing.book.holdings import Book
from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.figures import (
    Saved,
)
from cropins_gui.pricing.level_breaks import (
    StartYears,
)
from cropins_gui.pricing.loadings import Loadings
from cropins_gui.pricing.methods import (
    NAMES,
    method_named,
)
from cropins_gui.pricing.settings import Settings, require_at_least
from cropins_gui.pricing.typhoon.cover import STORM_METHODS, TyphoonTerms
from cropins_gui.sheets.grid import Grid


@dataclass(frozen=True)
class Study:
    """What a result depends on, and what is saved. `setting_keys.py` names each setting."""

    grids: tuple[Grid, ...] = ()
    reading: Reading = field(default_factory=Reading)
    contract: Contract = field(default_factory=Contract)
    loadings: Loadings = field(default_factory=Loadings)
    settings: Settings = field(default_factory=Settings)
    backtesting: BacktestOptions = field(default_factory=BacktestOptions)
    typhoon: TyphoonTerms = field(default_factory=TyphoonTerms)
    book: Book = field(default_factory=Book)
    methods: tuple[str, ...] = ("copula", "historical")
    policy_year: int | None = None
    premium_ceiling: float | None = None
    intervals: bool = False
    backtest: bool = False
    influence: bool = False
    start_years: StartYears = ()
    programme: Programme | None = None
    announced: tuple[AnnouncedRate, ...] = ()
    farm_gate_ratio: float | None = None
    earlier: Earlier | None = None
    saved: Saved | None = field(default=None, compare=False)
    """What a reopened study showed. It is no setting."""

    def __post_init__(self) -> None:
        known = [*NAMES, *STORM_METHODS]
        if not self.methods or not set(self.methods) <= set(known):
            raise Refusal(error("bad-setting", "Choose methods from: {known}.", known=known))
        if self.policy_year is not None:
            require_at_least("policy_year", self.policy_year, 1912)
        if self.premium_ceiling is not None:
            require_at_least("premium_ceiling", self.premium_ceiling, 1)
        if self.farm_gate_ratio is not None and not 0 < self.farm_gate_ratio <= 1:
            raise Refusal(
                error(
                    "bad-setting",
                    "The farm-gate price is a share of the wholesale one, above 0 and at most 1 "
                    "(0.6 is 60%).",
                )
            )
        # The importer writes both forms of this letter as 台. A region's last entry holds.
        starts = {region.replace("臺", "台"): year for region, year in self.start_years}
        object.__setattr__(self, "start_years", tuple(starts.items()))
        for year in starts.values():
            require_at_least("start_years", year, 1912)
        typed = [o.region for o in self.settings.overrides if o.price_parameters or o.baseline]
        if typed and not self.contract.needs_price:
            raise Refusal(
                error(
                    "bad-setting",
                    "{regions}: a typed price distribution or baseline revenue has no place in "
                    "area-yield cover. Remove it first.",
                    regions=typed,
                )
            )

    @property
    def chosen(self) -> tuple[str, ...]:
        """`methods` by the names that results use, whichever names they were asked for by."""
        return tuple(dict.fromkeys(map(method_named, self.methods)))


def with_programme(study: Study, programme: Programme | None) -> Study:
    """Take on a programme's guarantee, cap and price months; with None, go back to the defaults."""
    if programme is None:
        reading = replace(study.reading, price_months=Reading().price_months)
        return replace(study, programme=None, contract=Contract(), reading=reading)
    reading = replace(study.reading, price_months=programme.price_months)
    contract = programme.in_year(study.policy_year).contract
    return replace(study, programme=programme, contract=contract, reading=reading)


def rate_inputs(study: Study) -> Study:
    """Strip a study of what only chooses the results to show, and so can move no premium."""
    plain, shown = Study(), ("methods", "intervals", "backtest", "backtesting", "influence", "book")
    beside = ("premium_ceiling", "announced", "earlier", "saved")
    return replace(study, **{name: getattr(plain, name) for name in (*shown, *beside)})
