"""USDA Quick Stats and FAOSTAT downloads, reworded cell for cell as plain tables.

Both put the crop, the measure and its unit into codes of their own, and mix in rows that are not a
year's result. Every figure keeps its address; a row that is no result is emptied.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from cropins_gui.sheets.cells import cell_text, read_month
from cropins_gui.sheets.grid import Cell, Grid

Record = Mapping[str, str]
# A download's own column, and the plain header and cells that take its place.
Reworded = dict[str, Cell]

# The web site's headers, by the names that the same fields have in the API.
_QUICK_STATS_API = {
    "source_desc": "program",
    "reference_period_desc": "period",
    "state_name": "state",
    "asd_desc": "ag district",
    "county_name": "county",
    "commodity_desc": "commodity",
    "short_desc": "data item",
    "domain_desc": "domain",
}
_POUNDS_A_BUSHEL = {
    **dict.fromkeys(("CORN", "SORGHUM", "RYE", "FLAXSEED"), 56),
    **dict.fromkeys(("WHEAT", "SOYBEANS"), 60),
    "BARLEY": 48,
    "OATS": 32,
}
_DATA_ITEM = re.compile(
    r"(.+) - (?:(YIELD|PRODUCTION|PRICE RECEIVED), MEASURED IN ((?:\$ / )?\w+)( / ACRE)?"
    r"|ACRES (PLANTED|HARVESTED))"
)
_FAO_PRICE = re.compile(r"Producer Price \((LCU|USD)/tonne\)", re.I)


def as_plain_table(grid: Grid) -> Grid:
    """Reword one of these downloads as a plain table. Any other grid stays as it is."""
    top = next((at for at, row in enumerate(grid.rows[:10]) if len(list(filter(None, row))) > 4), 0)
    names = [cell_text(cell).lower() for cell in grid.rows[top]] if grid.rows else []
    names = [_QUICK_STATS_API.get(name, name) for name in names]
    reword: Callable[[list[Record]], tuple[Reworded, list[Reworded]]]
    if {"year", "commodity", "data item", "value"} <= set(names):
        reword = _quick_stats
    elif {"area", "element", "item", "unit"} <= set(names):
        reword = _faostat
    else:
        return grid
    header, body = reword(
        [dict(zip(names, map(cell_text, row), strict=False)) for row in grid.rows[top + 1 :]]
    )
    rows = (tuple(own.get(name) or None for name in names) for own in (header, *body))
    return replace(grid, rows=(*grid.rows[:top], *rows))


def _quick_stats(records: list[Record]) -> tuple[Reworded, list[Reworded]]:
    # The census asks again in some years, and answers a little differently.
    programme = "SURVEY" if any(own.get("program") == "SURVEY" for own in records) else "CENSUS"
    body = [
        _quick_stats_row(own) if own.get("program", programme) == programme else {}
        for own in records
    ]
    header: Reworded = {"year": "Year", "commodity": "Crop", "data item": "Item", "value": "Value"}
    header["state"] = "Region"
    if any(
        own and own["state"] == own["county"] and "price" in str(own["data item"]) for own in body
    ):
        header["county"] = "Price zone"  # Each county follows its state's price.
    return header, [{name: own.get(name) for name in header} for own in body]


def _quick_stats_row(record: Record) -> Reworded:
    item = _DATA_ITEM.fullmatch(record.get("data item", ""))
    period, county = record.get("period", "YEAR"), record.get("county", "")
    month = read_month(period) if item and item[2] == "PRICE RECEIVED" else None
    is_result = period in ("YEAR", "MARKETING YEAR") or month
    is_whole = record.get("domain", "TOTAL") == "TOTAL" and not county.startswith("OTHER")
    if not (item and is_result and is_whole) or item[3] == "$":
        return {}
    crop, measure, amount, per_acre, acres = item.groups("")
    pounds = {"LB": 1, "CWT": 100, "TON": 2000, "TONS": 2000}
    pounds["BU"] = _POUNDS_A_BUSHEL.get(record.get("commodity", ""), 0)
    size = pounds.get(amount.removeprefix("$ / "))
    # A measure of unknown weight, such as a box, is passed on for the importer to point out.
    unit = f"{size} lb" if size else amount.removeprefix("$ / ").lower()
    unit = f"usd/{unit}" if "$" in amount else f"{unit}/acre" if per_acre else unit
    state, value = record.get("state", ""), record.get("value", "")
    place = county or record.get("ag district")
    return {
        "year": f"{record.get('year')}-{month}" if month else record.get("year"),
        "state": f"{place}, {state}" if place else state,
        "county": state,
        "commodity": crop,
        "data item": f"{acres.lower()} area (acres)" if acres else f"{measure.lower()} ({unit})",
        # (D) is withheld, (NA) not available, and so on.
        "value": None if re.fullmatch(r"\([A-Z]+\)", value) else value,
    }


def _faostat(records: list[Record]) -> tuple[Reworded, list[Reworded]]:
    header: Reworded = {"area": "Region", "item": "Crop", "element": "Item"}
    years = [name for name in (records[0] if records else ()) if re.fullmatch(r"y\d{4}", name)]
    figures = {name: name[1:] for name in years} or {"year": "Year", "value": "Value"}
    prices = (_FAO_PRICE.fullmatch(own.get("element", "")) for own in records)
    currency = min((price[1].upper() for price in prices if price), default="")  # Local, if given.
    body: list[Reworded] = []
    for own in records:
        element, unit = own.get("element", ""), own.get("unit", "").replace("hg/", "100 g/")
        if (price := _FAO_PRICE.fullmatch(element)) and price[1].upper() == currency:
            element, unit = "Producer price", "dollars/tonne"
        elif element.lower() not in ("yield", "area harvested", "production"):
            element = ""
        kept = element and own.get("months", "Annual value") == "Annual value"
        kept = kept and own.get("flag") != "M"  # Missing, though written as 0.
        cells = {name: own.get(name) for name in (*header, *figures)}
        body.append({**cells, "element": f"{element} ({unit})"} if kept else {})
    return {**header, **figures}, body
