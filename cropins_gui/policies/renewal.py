"""Starting a season from an earlier one: its farmers and plots, and nothing of its money."""

import re
from collections.abc import Iterator
from dataclasses import replace

from cropins_gui.i18n import ROC_OFFSET
from cropins_gui.policies.farmers import PERSON, farmers_in, with_details
from cropins_gui.policies.other_season_rows import cells_stating, other_season_rows
from cropins_gui.policies.programme import Programme, Provisional
from cropins_gui.policies.season import Season, with_programme
from cropins_gui.policies.season_rows import Entry
from cropins_gui.policies.typed_values import split_level

LAND = ("township", "section", "lot", "area", "co_owned", "plot_area", "conditions")
"""The fields of a roster's row that describe the plot, whatever cover it has."""
# The title of a column of the clerk's own that records one season's money, numbers or dates.
_ONE_SEASON = re.compile(
    "繳費|已繳|未繳|收據|收費|保費|自付|理賠|救助|保單|要保書|日期|期作|期別"
    "|paid|receipt|premium|claim|policy|date",
    re.IGNORECASE,
)
_LASTING = re.compile(
    "帳[號戶]|戶名|電話|地址|方式|出生|account|phone|address|method|birth", re.IGNORECASE
)


def start_from(earlier: Season, year: int | None, crop_season: str, programme: Programme) -> Season:
    """Return a new season in which the earlier one's plots are not yet renewed.

    It has no rates, policy numbers, dates, relief or results.
    """
    if year != earlier.year and programme == earlier.programme:
        programme = _unconfirmed(programme)
    dated = {title for _, title, _ in cells_stating(earlier.entries, "year")}
    lasting = tuple(
        title
        for title in earlier.own_columns
        if title not in dated and (_LASTING.search(title) or not _ONE_SEASON.search(title))
    )
    entries = tuple(
        replace(
            carried(entry, earlier.programme, programme),
            note=entry.note,
            own=tuple(pair for pair in entry.own if pair[0] in lasting),
        )
        for farmer in farmers_in(still_farmed(earlier))
        for entry in with_details(farmer)
    )
    season = Season(earlier.association, earlier.crop, year, crop_season, entries=entries)
    season = replace(season, own_columns=lasting, synthetic_roster=earlier.synthetic_roster)
    return with_programme(season, programme)


def still_farmed(season: Season) -> Iterator[Entry]:
    """Yield a season's plots, less those that changed hands or may never have been meant."""
    misplaced = other_season_rows(season.entries, season.crop, season.year, season.crop_season)
    for row, entry in enumerate(season.entries, start=1):
        if (
            row not in misplaced
            and not entry.doubt
            and entry.state not in ("transferred", "rescinded")
        ):
            yield entry


def carried(entry: Entry, old: Programme, new: Programme) -> Entry:
    """Return a plot's farmer and land as not yet renewed, and its cover if the programme stays."""
    kept = {field: getattr(entry, field) for field in (*PERSON, *LAND)}
    if old.name == new.name:
        level, variety = split_level(entry.level, old)
        kept |= {"share": entry.share, "variety": entry.variety or variety}
        kept["level"] = "" if new.season_levels else level
    return Entry(state="not-renewed", **kept)


def _unconfirmed(programme: Programme) -> Programme:
    """Mark what the clerk entered from one year's announcement as only a guess at the next."""
    yearly: dict[Provisional, object] = {
        "county_share": 0 < programme.central_share < 1 or programme.county_share,
        "level_prices": programme.level_prices,
        "variety_prices": programme.variety_prices,
    }
    provisional = dict.fromkeys([*programme.provisional, *filter(yearly.get, yearly)])
    return replace(programme, provisional=tuple(provisional))


def following(season: Season) -> tuple[int | None, str]:
    """Return the year and the crop season that come after this season's."""
    if season.crop_season == "一期作":
        return season.year, "二期作"
    next_year = season.year and season.year + 1
    return next_year, "一期作" if season.crop_season == "二期作" else season.crop_season


def file_name(season: Season) -> str:
    """Name a season's file, without its suffix, in the same way in either language."""
    when = (f"{season.year - ROC_OFFSET}年" if season.year else "") + season.crop_season
    crop = "" if season.crop in season.programme.name else season.crop
    name = " ".join(filter(None, (when, crop, season.programme.name)))
    return re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", name)[:80].strip(" .") or "新投保期"
