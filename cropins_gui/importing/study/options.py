"""The user's choices on how the tables are read. Each field of `Reading` is a `--set` key."""

from dataclasses import dataclass
from typing import Literal

from cropins_gui.messages import Refusal, error
from cropins_gui.pricing.history import Storm
from cropins_gui.sheets.corrections import Correction, check_corrections
from cropins_gui.sheets.limits import LARGEST, SMALLEST
from cropins_gui.sheets.roles import PriceUnit, YieldUnit
from cropins_gui.sheets.vocabulary import every_vocabulary

Variable = Literal["yield", "price"]


@dataclass(frozen=True)
class Edit:
    """A yearly value typed over what was read, in kg/ha or dollars per kg. None removes it."""

    variable: Variable
    name: str
    """The region of a yield, or the series of a price."""
    year: int
    value: float | None = None
    scope: str = ""
    """`Choices.scope` when it was typed, so that it is never applied to another crop or season."""

    def __post_init__(self) -> None:
        value = 1.0 if self.value is None else self.value
        if not (SMALLEST <= value <= LARGEST or (value == 0 and self.variable == "yield")):
            raise Refusal(
                error(
                    "bad-setting", "Type a real figure: a yield of 0 or more, or a price above 0."
                )
            )


@dataclass(frozen=True)
class StormEdit:
    """What takes the place of a storm that was read with just these figures. None removes it."""

    read: Storm
    now: Storm | None = None

    def __post_init__(self) -> None:
        if self.now is None or self.now == self.read:
            return
        own = self.now
        sizes = [
            own.wind,
            *(n for n in (own.full_yield, own.area, own.central_wind) if n is not None),
        ]
        if (
            min(sizes) < SMALLEST
            or min(own.rain, own.loss) < 0
            or max(*sizes, own.rain, own.loss) > LARGEST
        ):
            raise Refusal(
                error(
                    "bad-setting",
                    "Type a real figure: a storm's rain and loss are 0 or more, the rest above 0.",
                )
            )


@dataclass(frozen=True)
class Reading:
    """The user's choices on how a study's tables are read."""

    crop: str = ""
    price_crop: str = ""
    """The crop's name in the price tables, where that differs from its name in the yields."""
    market: str = ""
    """One market, or several between commas. By default all are pooled."""
    season: str = ""
    regions: tuple[str, ...] = ()
    price_months: tuple[int, int] = (1, 12)
    """The first and last month of the yearly price. (11, 4) crosses New Year."""
    price_year: Literal["end", "start"] = "end"
    """Whether a window that crosses New Year counts for the year in which it ends or starts."""
    cpi: bool = False
    yield_unit: YieldUnit = "kg/ha"
    """With `price_unit`, what is assumed where a table states no unit."""
    price_unit: PriceUnit = "kg"
    price_series: tuple[tuple[str, str], ...] = ()
    """For a region or its county, the price series or the market that it follows."""
    stations: tuple[tuple[str, str], ...] = ()
    """For a region or its county, the weather station that stands for it."""
    corrections: tuple[Correction, ...] = ()
    table_years: tuple[tuple[str, int], ...] = ()
    """The year of a table that has no year column, by `Table.key`."""
    edits: tuple[Edit, ...] = ()
    storm_edits: tuple[StormEdit, ...] = ()
    left_out_years: tuple[int, ...] = ()
    left_out_regions: tuple[str, ...] = ()

    @property
    def assumed_units(self) -> dict[str, str]:
        """The unit of each role where a table states none."""
        return {"yield": self.yield_unit, "price": self.price_unit}

    def __post_init__(self) -> None:
        # A season's command passes its corrections here too, and checks their units itself.
        if roles := [Correction(fix.table, 0, fix.role) for fix in self.corrections if fix.role]:
            check_corrections(roles, *every_vocabulary())
        if len(self.price_months) != 2 or not all(1 <= month <= 12 for month in self.price_months):
            raise Refusal(
                error(
                    "bad-setting",
                    "price_months is the first and last month, each from 1 to 12, such as 11,4.",
                )
            )
