"""The words of one kind of table, read from a file in `resources/vocabularies/`."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

from cropins_gui.i18n import Text
from cropins_gui.paths import resource
from cropins_gui.sheets.names import fold, phrase
from cropins_gui.sheets.units import unit_title

IGNORED = "ignored"


@dataclass(frozen=True)
class Word:
    """How one role is spelt, and what its column holds. The file's keys have these names."""

    headers: tuple[str, ...] = ()
    """Whole headers, the most specific first."""
    unit: str = ""
    """What its figures are converted to, such as 元/公頃."""
    patterns: tuple[str, ...] = ()
    contains: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    """The units on offer. A stated unit is complete once it says as much as one of these."""
    resembles: tuple[str, ...] = ()
    vague: Mapping[str, str] = field(default_factory=dict)
    """Headers that people also write for another role, each with that role."""
    noun: str = ""
    """If given, a title's 每分地 counts only before this pattern."""
    whole_notes: bool = False
    """A note counts only if it gives the whole unit."""
    meanings: Mapping[str, list[str]] = field(default_factory=dict)
    many: bool = False
    literal: bool = False
    """In such a column, 同上 may mean something other than the cell above."""
    unused: bool = False
    """Such a column is known, and is passed over."""

    @cached_property
    def part(self) -> re.Pattern[str]:
        """The pattern that finds this word inside a longer header."""
        return re.compile("|".join(self.contains) or "(?!)")

    def meaning(self, word: str) -> str:
        """Return what a word in a status column means, or "" if it is not known."""
        known = (name for name, words in self.meanings.items() if fold(word) in map(fold, words))
        return next(known, "")


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """All that tells one kind of table from another."""

    words: Mapping[str, Word]
    telling: tuple[str, ...]
    """The file's `keys`: a header row has one of these roles, and `fewest` roles in all."""
    fewest: int = 1
    name: str = ""
    needs: tuple[tuple[str, ...], ...] = ()
    wide: bool = False
    """A table of statistics, whose columns may each stand for a year, a month or a name.

    Otherwise it is a list, with one column for each role, which may run over several pages.
    """
    titles: Mapping[str, Text] = field(default_factory=dict)

    @cached_property
    def _ranks(self) -> dict[str, tuple[str, int]]:
        return {
            phrase(header).replace(" ", ""): (role, rank)
            for role, word in self.words.items()
            for rank, header in enumerate(word.headers)
        }

    @cached_property
    def _patterns(self) -> list[tuple[str, re.Pattern[str]]]:
        own = ((role, word.patterns) for role, word in self.words.items() if word.patterns)
        return [(role, re.compile("|".join(patterns))) for role, patterns in own]

    def whole(self, name: str) -> tuple[str, int] | None:
        """Return the role and rank of a folded header that is known as a whole."""
        matched = (role for role, pattern in self._patterns if pattern.fullmatch(name))
        return self._ranks.get(name) or next(((role, len(self._ranks)) for role in matched), None)

    def inside(self, words: str) -> str:
        """Return the first role whose words stand anywhere in a header, or else ""."""
        return next((role for role, word in self.words.items() if word.part.search(words)), "")

    def role(self, name: str) -> str:
        """Return the role of a folded header that is known as a whole, or else ""."""
        return (self.whole(name) or ("", 0))[0]

    def role_titles(self) -> dict[str, Text | str]:
        """Return the roles that a column can be given, each with its title."""
        own = {r: self.titles.get(r, r) for r, word in self.words.items() if not word.unused}
        titled = {role: own[role] for role in self.titles if role in own}
        return {IGNORED: Text("Not used"), **titled, **own}

    def unit_titles(self, role: str) -> dict[str, Text | str]:
        """Return the units on offer for a role, each with its title."""
        units = self.words[role].units if role in self.words else ()
        return {unit: unit_title(role, unit) for unit in units}


def load_vocabulary(name: str, titles: Mapping[str, Text] | None = None) -> Vocabulary:
    """Read a vocabulary's file. The titles stay in code, where the translator finds them."""
    content = _content(name)
    return Vocabulary(
        {role: _word(own) for role, own in content["roles"].items()},
        tuple(content.get("keys", ())),
        content.get("fewest", 1),
        name,
        tuple(map(tuple, content.get("needs", ()))),
        content.get("wide", False),
        titles or {},
    )


@cache
def every_vocabulary() -> tuple[Vocabulary, ...]:
    """Read all the vocabularies, without their titles."""
    names = (file.stem for file in sorted(resource("vocabularies").glob("*.toml")))
    return tuple(load_vocabulary(name) for name in names if not name.endswith("-words"))


def _content(name: str) -> dict[str, Any]:
    content = tomllib.loads(resource("vocabularies", f"{name}.toml").read_text("utf-8"))
    included = (_content(other)["roles"] for other in content.get("include", ()))
    roles = {role: word for own in included for role, word in own.items()}
    return content | {"roles": roles | content.get("roles", {})}


def _word(keys: Mapping[str, Any]) -> Word:
    own: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in keys.items()}
    return Word(**own)
