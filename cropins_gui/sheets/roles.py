"""What a column of a study's table can hold, and the units that a table may be assumed to use."""

from typing import Literal

from cropins_gui.i18n import Text

Role = str
YieldUnit = Literal[
    "kg/ha", "t/ha", "catty/ha", "kg/jia", "catty/jia", "kg/fen", "catty/fen", "kg/mu"
]
PriceUnit = Literal["kg", "catty", "t"]

TIME_ROLES = ("year", "date", "month", "week", "day")
NAME_ROLES = ("region", "crop", "season", "market", "zone", "item", "unit")
YIELD_ROLES = ("yield", "production", "planted", "harvested")
HISTORY_ROLES = (*YIELD_ROLES, "price", "cpi")
STORM_ROLES = ("wind", "central-wind", "rain", "loss")
DAMAGE_ROLES = ("damaged-area", "loss-value")
VALUE_ROLES = (*YIELD_ROLES, "price", "volume", "cpi", *STORM_ROLES, *DAMAGE_ROLES)

ROLE_NAMES: dict[Role, Text] = {
    "ignored": Text("Not used"),
    "year": Text("Year"),
    "date": Text("Date"),
    "month": Text("Month"),
    "week": Text("Week"),
    "day": Text("Day of the month"),
    "region": Text("Region"),
    "crop": Text("Crop"),
    "season": Text("Crop season"),
    "market": Text("Market"),
    "zone": Text("Price zone"),
    "item": Text("Item"),
    "unit": Text("Unit"),
    "yield": Text("Yield"),
    "production": Text("Total production"),
    "planted": Text("Planted area"),
    "harvested": Text("Harvested area"),
    "price": Text("Price"),
    "volume": Text("Volume traded"),
    "cpi": Text("Consumer price index"),
    "storm": Text("Storm name"),
    "wind": Text("Peak wind speed"),
    "central-wind": Text("Central wind speed"),
    "rain": Text("Total rainfall"),
    "loss": Text("Crop lost"),
    "damaged-area": Text("Damaged area"),
    "loss-value": Text("Value lost"),
}
