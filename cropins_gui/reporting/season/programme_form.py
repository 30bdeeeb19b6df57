"""A programme's rules as two tables of text, which the clerk brings up to date each year."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from cropins_gui.i18n import tr
from cropins_gui.messages import Refusal, error
from cropins_gui.policies.money import exact, grouped, percent, plain
from cropins_gui.policies.offers import level_name
from cropins_gui.policies.programme import Programme, SubsidyRule
from cropins_gui.policies.season import Season
from cropins_gui.policies.typed_values import (
    NOTHING,
    read_amount,
    read_area,
    read_level,
    read_levels,
    read_share,
)
from cropins_gui.reporting.model import Column, Value
from cropins_gui.reporting.season.listing import Listing
from cropins_gui.reporting.season.rates import (
    county_shares_text,
    rules_table,
    season_levels_text,
    variety_prices_text,
)
from cropins_gui.sheets.cells import cell_text
from cropins_gui.sheets.names import season_name

_RULE_KEYS = ("condition", "level", "least_area", "share", "capped", "caution")


@dataclass(frozen=True)
class _Item:
    key: str
    title: str
    text: str
    read: Callable[[str], dict[str, Any]]
    """The programme's fields that a typed text stands for."""
    hint: str = ""


def _pairs(text: str, example: str) -> list[tuple[str, str]]:
    parts = [re.fullmatch(r"(.+?)[\s:=]+([\d.]+%?)|(\D+)([\d.]+%?)", p) for p in _split(text)]
    if not all(parts):
        raise Refusal(error("bad-programme", "Write it like this: {example}", example=example))
    return [(part[1] or part[3], part[2] or part[4]) for part in parts if part]


def _split(text: str) -> list[str]:
    return [part.strip() for part in re.split("[;,、]", text) if part.strip()]


def _months(text: str) -> dict[str, Any]:
    if len(months := re.findall(r"\d+", text)) != 2:
        raise Refusal(error("bad-programme", "Write it like this: {example}", example="11–4"))
    return {"first_month": int(months[0]), "last_month": int(months[1])}


def _season_levels(text: str, example: str) -> dict[str, Any]:
    pairs = tuple((season_name(name), read_level(level)) for name, level in _pairs(text, example))
    if not pairs:
        raise Refusal(error("bad-programme", "Write it like this: {example}", example=example))
    return {"season_levels": pairs, "coverage": tuple(sorted({level for _, level in pairs}))}


def _share(text: str) -> Decimal:
    """Here a bare 1 is 1%: no subsidy or fee is typed as a whole."""
    return read_share("1%" if text == "1" else text)


def _items(programme: Programme) -> list[_Item]:
    """Those that this kind of cover uses, with the ones most often changed first."""

    def item(key: str, title: str, show: Callable[[Any], str], read: Callable[[str], Any]) -> _Item:
        value, blank = getattr(programme, key), getattr(Programme(), key)
        text = "" if value is None else show(value)
        return _Item(key, title, text, lambda typed: {key: read(typed) if typed else blank})

    def share(key: str, title: str) -> _Item:
        return item(key, title, percent, _share)

    def money(key: str, title: str) -> _Item:
        return item(key, title, lambda sum: grouped(exact(sum)), lambda t: float(read_amount(t)))

    counties, prices = "屏東縣 30%; 高雄市 20%", "90% 25.87; 95% 27.86"
    county_shares = item(
        "county_shares",
        tr("Other counties"),
        lambda _: county_shares_text(programme),
        lambda text: tuple((name, _share(own)) for name, own in _pairs(text, counties)),
    )
    level_prices = item(
        "level_prices",
        tr("Contract price of each level"),
        lambda pairs: "; ".join(f"{level_name(at)} {plain(price)}" for at, price in pairs),
        lambda text: tuple((read_level(a), float(read_amount(b))) for a, b in _pairs(text, prices)),
    )
    by_type, by_season = "一般 25.87; 優質 27.86", "一期作 95%; 二期作 90%"
    variety_prices = item(
        "variety_prices",
        tr("Contract price of each type"),
        lambda _: variety_prices_text(programme),
        lambda text: tuple((name, float(read_amount(own))) for name, own in _pairs(text, by_type)),
    )
    shown = "; ".join(map(level_name, programme.contract.levels))
    levels = _Item("levels", tr("Level of cover"), shown, read_levels, "70%; 80%　300,000; 500,000")
    if programme.season_levels:
        shown = season_levels_text(programme)
        title = tr("Level of each crop season")
        levels = _Item("levels", title, shown, lambda t: _season_levels(t, by_season), by_season)
    months = "{}–{}".format(*programme.price_months)
    if programme.needs_price:
        payout = [_Item("price_months", tr("Months of the price"), months, _months, "11–4")]
    elif programme.lump_sum:
        payout = [money("lump_sum", tr("Lump sum (NT$/ha)"))]
    elif programme.variety_prices:
        payout = [replace(variety_prices, hint=by_type)]
        # A price that wins over the types' must be in sight.
        payout += [money("contract_price", tr("Contract price"))] * bool(programme.contract_price)
        payout += [level_prices] * bool(programme.level_prices)
    else:
        payout = [money("contract_price", tr("Contract price")), replace(level_prices, hint=prices)]
    return [
        share("county_share", tr("County subsidy")),
        replace(county_shares, hint=counties),
        share("central_share", tr("Central subsidy")),
        item("central_cap", tr("Subsidy cap (NT$/ha)"), grouped, read_amount),
        levels,
        *payout,
        money("cap", tr("Indemnity cap (NT$/ha)")),
        item("smallest_area", tr("Smallest area (ha)"), plain, read_amount),
        share("least_share", tr("Least insured share")),
        item("excluded", tr("Conditions that bar a plot"), "; ".join, lambda t: tuple(_split(t))),
        item("sold_in", tr("Counties covered"), "; ".join, lambda t: tuple(_split(t))),
        share("rate_ceiling", tr("Rate ceiling")),
        share("administration_fee", tr("Administration fee")),
        share("insurer_fee_share", tr("The association's part of that fee")),
        share("system_fee", tr("System fee")),
        share("stop_loss", tr("Fund pays above a loss ratio of")),
        _Item("name", tr("Programme name"), programme.title, lambda t: {"name": t, "english": ""}),
        item("dated", tr("Rules dated"), str, str),
        item("source", tr("Source of the rules"), str, str),
        item("note", tr("Note"), str, str),
    ]


def item_titles(programme: Programme) -> dict[str, str]:
    """Return the title of each of the programme's items, by its key."""
    return {item.key: item.title for item in _items(programme)}


def items_listing(season: Season) -> Listing:
    """List the rules as they stand in the season's year, marking those not yet confirmed."""
    programme = season.programme.in_year(season.year)
    items = _items(programme)
    confirmed = {key.partition("=")[0] for key in season.confirmed}
    marked = {
        at for at, item in enumerate(items) if item.key in {*programme.provisional} - confirmed
    }

    def value(position: int, key: str) -> Value:
        item = items[position]
        hint = item.hint and tr("Such as {example}", example=item.hint)
        remark = tr("Provisional: check the announcement") if position in marked else hint
        return {"=item": item.title, "value": item.text, "=remark": remark}[key]

    columns = {"=item": Column(tr("Item")), "value": Column(tr("Value")), "=remark": Column("")}
    return Listing(tr("Rules"), columns, len(items), value, marked, grows=False)


def with_item(season: Season, position: int, text: str) -> Season:
    """Change one rule of the season's programme to what was typed."""
    shown = season.programme.in_year(season.year)
    item = _items(shown)[position]
    changes = item.read(cell_text(text))
    changes["provisional"] = tuple(key for key in shown.provisional if key != item.key)
    # An amount typed for this season must not give way to the one on record for its year.
    dated = item.key in ("lump_sum", "level_prices", "variety_prices", "excluded")
    return _amended(season, replace(shown, earlier=()) if dated else season.programme, changes)


def _amended(season: Season, programme: Programme, changes: dict[str, Any]) -> Season:
    new = replace(programme, **changes)
    return replace(season, programme=replace(new, name=new.name or tr("Own programme")))


def rules_listing(programme: Programme) -> Listing:
    """List the rules that raise the central subsidy."""
    table = rules_table(programme)
    columns = dict(zip(_RULE_KEYS, table.columns, strict=True))
    rows = [dict(zip(_RULE_KEYS, row, strict=True)) for row in table.rows]
    return Listing(table.title, columns, len(rows), lambda place, key: rows[place][key])


def with_rule(season: Season, position: int, key: str, text: str) -> Season:
    """Change one cell of a subsidy rule. A rule that is left with no requirement is removed."""
    programme, text = season.programme, cell_text(text)
    rules = list(programme.rules)
    readers: dict[str, Callable[[], Any]] = {
        "level": lambda: read_level(text) if text else None,
        "least_area": lambda: read_area(text) if text else None,
        "share": lambda: _share(text),
        "capped": lambda: text.casefold() not in (*NOTHING, "不", "不適用", "不是"),
    }
    old = rules[position] if position < len(rules) else SubsidyRule(programme.central_share)
    new = replace(old, **{key: readers.get(key, lambda: text)()})
    removed = position < len(rules) and not (new.condition or new.level or new.least_area)
    rules[position : position + 1] = [] if removed else [new]
    return _amended(season, programme, {"rules": tuple(rules)})
