"""Columns of one role: which crop or region each stands for, or which of them is the one."""

import re
from collections.abc import Mapping

from cropins_gui.importing.study.substitute_columns import says_more
from cropins_gui.sheets.headers import BASE_YEAR, HISTORY, Label
from cropins_gui.sheets.names import MARKET, is_place, is_total, is_whole, listed_name
from cropins_gui.sheets.roles import VALUE_ROLES, YIELD_ROLES, Role
from cropins_gui.sheets.titles import Context
from cropins_gui.sheets.units import Measure, read_measure
from cropins_gui.sheets.word_lists import HISTORY_WORDS

# For each role, the words that make a column the better one, and the lesser. "" is any other.
_RANKS: tuple[tuple[tuple[Role, ...], str, str], ...] = (
    (YIELD_ROLES, "paddy", "milled"),  # Rice is insured as paddy.
    (YIELD_ROLES, "", "preliminary"),
    (YIELD_ROLES, "", "wet"),
    (("wind",), "gust", ""),
    (("wind",), "", "mean"),
    (("rain",), "", "peak_rain"),
)


def superseded_columns(labels: Mapping[int, Label], headers: Mapping[int, str]) -> set[int]:
    """Find the columns that a better one replaces, as paddy replaces brown rice."""
    lost: set[int] = set()
    for roles, better, lesser in _RANKS:
        own = [at for at, label in labels.items() if label.role in roles and at not in lost]
        good, worse = (
            {at for at in own if key and HISTORY_WORDS[key].search(headers[at])}
            for key in (better, lesser)
        )
        worse = worse if lesser else set(own) - good
        won = {_subject(labels[at]) for at in (good if better else set(own)) - worse}
        lost |= {at for at in worse if _subject(labels[at]) in won}
    return lost | _totals(labels)


def _totals(labels: Mapping[int, Label]) -> set[int]:
    """Beside columns that name their crops or seasons, one that names none is that of them all."""
    figures = {at: label for at, label in labels.items() if label.role in YIELD_ROLES}
    totals: set[int] = set()
    for field in ("crop", "season"):
        named = [label for label in figures.values() if getattr(label, field)]
        several = len({getattr(label, field) for label in named}) > 1
        roles = {label.role for label in named}
        totals |= {
            at
            for at, label in figures.items()
            if not getattr(label, field) and (several or label.role in roles)
        }
    return totals


def index_columns(
    labels: Mapping[int, Label], stated: Mapping[int, Label], context: Context
) -> set[int]:
    """Find the columns that their title shows to be an index. `stated` is by the headers."""
    title = next((text for text in context.texts if re.search("[價量]|指數|price", text)), "")
    if not _is_other_index(title) or ("消費" in title and not re.search("[上去前][年月期]", title)):
        return set()
    return {
        at
        for at, label in labels.items()
        if label.role in ("price", "cpi", "yield")
        and not (read_measure(label.unit) or Measure()).mass
        and (
            stated[at].role in (None, "cpi") or (label.role == "price" and BASE_YEAR.search(title))
        )
    }


def _is_other_index(title: str) -> bool:
    words = {role: HISTORY.words[role].part.search(title) for role in ("cpi", "other-price-index")}
    is_index = re.search(r"指數|= ?100(?!\d)", title)
    return bool(words["other-price-index"] or (is_index and not words["cpi"]))


def with_crops(labels: Mapping[int, Label], headers: Mapping[int, str]) -> dict[int, Label]:
    """Take the names that stand beside a crop's for crops too, listed or not.

    So are names that each have several figures in a table whose rows already name the regions.
    """
    labels = dict(labels)
    figures = {at: label for at, label in labels.items() if label.role in (*YIELD_ROLES, "price")}
    has_region = any(label.role == "region" for label in labels.values())
    named = {at: label.name for at, label in figures.items() if not label.crop and _is_own(label)}
    known = [at for at, label in figures.items() if label.crop]
    if len(named) > len(known) and all(headers[at].isascii() for at in known):
        # Among American counties, Rice is one more.
        labels |= {at: labels[at]._replace(crop="", name=headers[at]) for at in known}
        known = []
    crops = {
        name for at, name in named.items() if figures[at].role in {figures[k].role for k in known}
    }
    roles: dict[str, set[Role | None]] = {}
    for at, name in named.items():
        roles.setdefault(name, set()).add(figures[at].role)
    if has_region and len(full := [name for name, own in roles.items() if len(own) > 1]) > 1:
        crops.update(full)
    for at, label in labels.items():
        if label.name in crops and label.role in VALUE_ROLES and not label.crop:
            labels[at] = label._replace(crop=label.name, name="")
    return labels


def _subject(label: Label) -> tuple[object, ...]:
    return label.role, label.year, label.season, label.crop


def _is_own(label: Label) -> bool:
    """Whether the rest of a header could name a crop: it is no place, market or kind of figure."""
    name = label.name
    keys = ("not_observed", "paddy", "milled", "preliminary", "kind_of_price")
    kinds = (MARKET, *(HISTORY_WORDS[key] for key in keys))
    is_kind = any(kind.search(listed_name(name)) for kind in kinds)
    return bool(name) and not (is_place(name) or is_whole(name) or is_total(name) or is_kind)


def tell_apart(
    labels: Mapping[int, Label], headers: Mapping[int, str], chosen: set[int]
) -> tuple[dict[int, str], set[int]]:
    """Return the region or series that each column of figures stands for, and those not to use."""
    has_region = any(label.role == "region" for label in labels.values())
    groups: dict[tuple[object, ...], list[int]] = {}
    for at, label in labels.items():
        if label.role in VALUE_ROLES:
            key = (label.role, label.year, label.month, label.season, label.crop)
            groups.setdefault(key, []).append(at)
    harvests = {own.name for own in labels.values() if own.role in ("yield", "production")}
    names: dict[int, str] = {}
    spare: set[int] = set()
    for (role, *_), group in groups.items():
        observed = [
            at
            for at in group
            if at in chosen or not HISTORY_WORDS["not_observed"].search(headers[at])
        ]
        spare |= set(group) - set(observed or group)
        group = observed or group
        own = {at: labels[at].name for at in group}
        forms = any(
            HISTORY_WORDS[key].search(" ".join(own.values())) for key in ("paddy", "milled")
        )
        regional = role in YIELD_ROLES and not has_region and not forms
        if role in ("planted", "harvested") and harvests:
            # An area is a region's only if that region has a harvest: 灌溉面積 is no region's.
            regional = regional and not harvests.isdisjoint(set(own.values()) - {""})
        elif role in ("price", "volume") and not all(own.values()):
            # Beside the price itself, a header with words that we do not know is something else.
            spare |= {at for at in group if at not in chosen and says_more(own[at])}
            group = [at for at in group if at not in spare]
            own = {at: own[at] for at in group}
        if len(group) == 1:
            name = own[group[0]]
            whole_header = name == headers[group[0]]
            if regional and (whole_header or name.endswith(tuple("縣市鄉鎮區"))):
                names |= own
        elif (regional or role in ("price", "volume")) and any(own.values()):
            names |= {at: name or headers[at] for at, name in own.items()}
            spare |= {at for at in group if is_whole(names[at])}
    return names, spare
