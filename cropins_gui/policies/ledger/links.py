"""Which plots bear on each other's money, so that an edit recomputes only those.

A plot's price and problems depend on the season's terms, and on the plots that share its policy
number, its farmer's name or ID, or its land. Nothing else in the roster can change them.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from cropins_gui.messages import Refusal
from cropins_gui.policies.identity import id_key
from cropins_gui.policies.name_matching import person_key
from cropins_gui.policies.plots import section_key
from cropins_gui.policies.season_rows import Entry
from cropins_gui.policies.typed_values import NOTHING, read_lots
from cropins_gui.sheets.cells import is_missing


@lru_cache(maxsize=65536)
def lots_of(text: str) -> tuple[str, ...]:
    """Read each lot of a cell in one spelling. A cell that cannot be read stands for itself."""
    try:
        return read_lots(text)
    except Refusal:
        return (text,)


def _ties(entry: Entry) -> list[str]:
    section = section_key(entry.section)
    ties = [f"land {section} {lot}" for lot in lots_of(entry.lot)]
    if entry.policy:
        ties.append(f"policy {entry.policy}")
    if entry.name:
        ties.append(f"name {person_key(entry.name)}")
    farmer_id = entry.applicant and id_key(entry.applicant)
    if farmer_id not in NOTHING and not is_missing(farmer_id):
        ties.append(f"id {farmer_id}")
    return ties


@dataclass(frozen=True)
class Links:
    """The keys of the plots that have each thing in common."""

    sharing: Mapping[str, tuple[int, ...]] = field(default_factory=dict)

    def changed(self, gone: Iterable[Entry], come: Iterable[Entry]) -> "Links":
        """Return the links once some rows have gone and others have come. An edit is both."""
        leaving: dict[str, set[int]] = {}
        joining: dict[str, list[int]] = {}
        for entry in gone:
            for tie in _ties(entry):
                leaving.setdefault(tie, set()).add(entry.key)
        for entry in come:
            for tie in _ties(entry):
                joining.setdefault(tie, []).append(entry.key)
        sharing = dict(self.sharing)
        for tie, left in leaving.items():
            sharing[tie] = tuple(key for key in sharing[tie] if key not in left)
        for tie, joined in joining.items():
            sharing[tie] = (*sharing.get(tie, ()), *joined)
        return Links(sharing)

    def reach(self, start: Iterable[Entry], entries: Mapping[int, Entry]) -> set[int]:
        """Find the plots of `entries` that are tied to any of `start`, however indirectly."""
        waiting, followed = list(start), set()
        found = {entry.key for entry in waiting if entries.get(entry.key) is entry}
        while waiting:
            for tie in _ties(waiting.pop()):
                if tie not in followed:
                    followed.add(tie)
                    new = [key for key in self.sharing.get(tie, ()) if key not in found]
                    found.update(new)
                    waiting += [entries[key] for key in new]
        return found
