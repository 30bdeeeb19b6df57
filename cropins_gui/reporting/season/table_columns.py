"""The columns of a season's tables, for the window, an export and the blank templates."""

from operator import attrgetter

from cropins_gui.i18n import tr
from cropins_gui.policies.rate_rows import RATE_TITLES
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import ENTRY_TITLES, OWN
from cropins_gui.reporting.model import Column, Section, Table

TEMPLATES = ("roster", "rates", "results", "relief")
_BLANK_ROWS = 200
_ORDER = (
    *("number", "name", "township", "section", "lot", "area", "variety", "level", "share"),
    *("conditions", "relief", "applicant", "phone", "address", "enrolled", "co_owned"),
    *("plot_area", "paid", "account", "payee", "bank", "note", "doubt"),
)


def entry_column(key: str) -> Column:
    """Give a roster field's title, unit and tip."""
    tips = {
        "number": tr("Several plots of one policy share its number."),
        "area": tr("Hectares, or write the unit: 3 fen, 1.2 jia."),
        "variety": tr("Such as 一般 or 優質 for enhanced rice, or 鳳梨釋迦."),
        "level": tr("A share of the baseline, or a fixed guarantee per hectare."),
        "share": tr("The part of the cover that is bought, such as 60%. Blank is 100%."),
        "conditions": tr("Such as organic or traceable. A large total area counts by itself."),
        "relief": tr("What this plot received for the season. It is deducted from the claim."),
        "applicant": tr("Optional. It tells two farmers of the same name apart."),
        "co_owned": tr("Mark every row of a plot whose owners each insure their own part."),
        "plot_area": tr("The whole of a co-owned plot. Its owners' parts cannot exceed it."),
        "doubt": tr("A row counts only while this cell is blank."),
        "paid": tr("Yes, or the date on which the farmer's share was paid."),
    }
    units = {"area": tr("ha"), "plot_area": tr("ha"), "relief": tr("NT$")}
    return Column(str(ENTRY_TITLES[key]), unit=units.get(key, ""), tip=tips.get(key, ""))


def roster_fields(season: Season) -> dict[str, Column]:
    """Give the roster's columns: those in use or filled, and then the clerk's own."""
    programme, entries = season.terms.programme, season.entries
    wanted = {
        "variety": bool(programme.variety_names or season.terms.varieties),
        "level": not (programme.only_level or programme.season_levels),
        "share": programme.least_share is not None,
        "conditions": bool(programme.conditions or programme.excluded),
        "relief": programme.deducts_relief,
        "plot_area": any(map(attrgetter("co_owned"), entries)),
        "paid": programme.central_share < 1,
        "address": False,
        "enrolled": False,
        "payee": False,
        "bank": False,
        "doubt": False,
    }
    keys = [key for key in _ORDER if wanted.get(key, True) or any(map(attrgetter(key), entries))]
    return {
        **{key: entry_column(key) for key in keys},
        **{OWN + title: Column(title) for title in season.own_columns},
        "origin": entry_column("origin"),
    }


def rate_fields(season: Season) -> dict[str, Column]:
    """Give the columns of the rates that the programme uses or a row fills."""
    programme = season.programme
    wanted = {
        "variety": bool(programme.variety_names),
        "level": not (programme.only_level or programme.season_levels),
        "guarantee": programme.needs_price and not programme.contract.fixed,
        "baseline_yield": not programme.needs_price,
        "target_price": not (programme.needs_price or programme.lump_sum),
    }
    units = {
        "premium": tr("NT$/ha"),
        "guarantee": tr("NT$/ha"),
        "baseline_yield": tr("kg/ha"),
        "target_price": tr("NT$/kg"),
    }
    later = tr("Needed to settle claims, but not to quote.")
    return {
        key: Column(
            str(title), unit=units.get(key, ""), tip=later if key in list(units)[1:] else ""
        )
        for key, title in RATE_TITLES.items()
        if wanted.get(key, True) or any(getattr(row, key) for row in season.rates)
    }


def result_fields(season: Season) -> dict[str, Column]:
    """Give the columns of the results that the programme needs."""
    programme = season.programme
    fields = {
        "township": Column(tr("County") if programme.yield_of == "county" else tr("Township")),
        "crop_yield": Column(tr("Yield"), unit=tr("kg/ha")),
    }
    if programme.needs_price:
        fields["price"] = Column(tr("Price"), unit=tr("NT$/kg"))
    if (
        programme.varieties
        or any(outcome.variety for outcome in season.outcomes)
        or (programme.needs_price and season.terms.rated_varieties)
    ):
        tip = tr("Leave it blank if the figures are for every variety.")
        fields["variety"] = Column(str(RATE_TITLES["variety"]), tip=tip)
    return fields


def template(name: str, season: Season) -> Section:
    """Make a blank table that imports as it is. Its cells are text, so Excel keeps their zeros."""
    if name == "roster":
        title, fields = tr("Roster"), roster_fields(season)
        del fields["origin"]
    elif name == "rates":
        title, fields = tr("Announced rates"), rate_fields(season)
    elif name == "results":
        # With these the results say what they are for, and need no confirming.
        stated = [tr("Crop"), tr("Year")]
        stated += [tr("Crop season")] if season.programme.has_seasons else []
        title = tr("The season's results")
        fields = {heading: Column(heading) for heading in stated} | result_fields(season)
    else:
        title = tr("Cash relief")
        fields = {
            key: entry_column(key) for key in ("name", "township", "section", "lot", "relief")
        }
    rows = [[""] * len(fields)] * _BLANK_ROWS
    return Section(title, [Table(title, list(fields.values()), rows)])
