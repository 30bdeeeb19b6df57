"""Giving plots and policies their keys, and policies their numbers. None is ever used twice."""

import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from operator import attrgetter

from cropins_gui.i18n import ROC_OFFSET
from cropins_gui.policies.plots import policy_key
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import Entry
from cropins_gui.sheets.names import fold

_CROP_SEASONS = {"一期作": "1", "二期作": "2"}


@dataclass(frozen=True)
class Counters:
    """The last of each that was given out."""

    plot: int = 0
    policy: int = 0
    policy_number: int = 0
    document: int = 0


def _prefix(season: Season) -> str:
    """Tell this season's numbers from those of the association's other covers and years."""
    words = re.findall("[A-Z]+", season.programme.english.upper())
    words = [word for word in words if word not in ("INSURANCE", "REVENUE")]
    letters = "".join(word[0] for word in words) if len(words) > 1 else "".join(words)
    year = str(season.year - ROC_OFFSET) if season.year else "N"
    return letters[:2] + year + _CROP_SEASONS.get(season.crop_season, "")


def is_given_number(season: Season, number: str) -> bool:
    """Say whether a policy number is of the form that this season gives out."""
    return bool(re.fullmatch(rf"{_prefix(season)}-\d{{4,}}", number))


def free_number(season: Season, last: int, *taken: Container[str]) -> tuple[int, str]:
    """Find the next policy number and its serial. RB1141-0007 is basic rice in 114年一期作."""
    numbers = ((serial, f"{_prefix(season)}-{serial:04}") for serial in count(last + 1))
    return next(pair for pair in numbers if not any(fold(pair[1]) in each for each in taken))


@dataclass(frozen=True)
class Keyed:
    """A roster in which every row has its keys, with what differs from the roster before."""

    entries: tuple[Entry, ...]
    counters: Counters
    gone: list[Entry]
    come: list[Entry]
    """An edited row is in both: as it was in `gone`, and as it is in `come`."""


def with_keys(
    season: Season,
    before: Mapping[int, Entry],
    policies: Mapping[int, Sequence[int]],
    numbered: Mapping[str, int],
    counters: Counters,
) -> Keyed:
    """Key a season's roster. `policies` and `numbered` index the roster `before`."""
    kept: dict[int, Entry] = {}
    fresh: dict[int, Entry] = {}
    last_plot = counters.plot
    for entry in season.entries:
        key = entry.key
        if not 0 < key <= counters.plot or key in kept or key in fresh:
            key = last_plot = last_plot + 1
            fresh[key] = replace(entry, key=key, policy=0)
        elif (old := before.get(key)) is entry or old == entry:
            kept[key] = before[key]
        else:
            fresh[key] = entry
    serial = _number(season, fresh, numbered, counters.policy_number)

    def stays(key: int) -> bool:
        return key in kept or (key in fresh and fold(fresh[key].number) == fold(before[key].number))

    # A policy keeps its key while any plot keeps its number, or else takes it to the new number.
    staying = {key for key in fresh if key in before and stays(key)}

    def is_held(policy: int) -> bool:
        return any(key in kept or key in staying for key in policies.get(policy, ()))

    given: dict[str, int] = {}
    moved: set[int] = set()
    last_policy = counters.policy
    for key, entry in fresh.items():
        number, policy = fold(entry.number), 0
        if entry.state != "not-renewed":
            if number not in given and is_held(numbered.get(number, 0)):
                given[number] = numbered[number]
            elif number not in given:
                own = entry.policy
                if not 0 < own <= counters.policy or own in moved or is_held(own):
                    own = last_policy = last_policy + 1
                given[number] = own
                moved.add(own)
            policy = given[number]
        fresh[key] = entry if entry.policy == policy else replace(entry, policy=policy)
    come = [entry for key, entry in fresh.items() if entry != before.get(key)]
    kept |= {key: before[key] for key in fresh.keys() - {entry.key for entry in come}}
    return Keyed(
        tuple(sorted([*kept.values(), *come], key=attrgetter("key"))),
        replace(counters, plot=last_plot, policy=last_policy, policy_number=serial),
        [before[key] for key in sorted(before.keys() - kept.keys())],
        come,
    )


def _number(season: Season, fresh: dict[int, Entry], taken: Container[str], serial: int) -> int:
    """Number the rows that have no number. Those of one name and ID become one policy."""
    typed = {fold(entry.number) for entry in fresh.values()}
    given: dict[object, str] = {}
    for key, entry in fresh.items():
        if not fold(entry.number) and entry.state != "not-renewed":
            farmer = policy_key(entry) if entry.name else key
            if farmer not in given:
                serial, given[farmer] = free_number(season, serial, taken, typed)
            fresh[key] = replace(entry, number=given[farmer])
    own = (entry.number for entry in fresh.values() if is_given_number(season, entry.number))
    return max([serial, *(int(number.rpartition("-")[2]) for number in own)])
