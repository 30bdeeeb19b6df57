"""Which rows are on the same land, and which are of the same farmer."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache

from cropins_gui.messages import Message, Refusal, error, info, warning
from cropins_gui.policies.eligibility import small_area
from cropins_gui.policies.identity import (
    fails_check_digit,
    has_wrong_length,
    id_key,
    is_national_id,
    masked,
)
from cropins_gui.policies.money import plain
from cropins_gui.policies.name_matching import person_key, place_key
from cropins_gui.policies.offers import Offer
from cropins_gui.policies.season_rows import Entry, Problem, is_co_owned
from cropins_gui.policies.typed_values import NOTHING, in_digits, read_area
from cropins_gui.sheets.cells import is_missing
from cropins_gui.sheets.names import fold


@dataclass(slots=True)
class Plot:
    """What could be read of an entry, while the roster is being checked."""

    row: int
    entry: Entry
    problems: list[Problem] = field(default_factory=list)
    township: str = ""
    variety: str = ""
    offer: Offer | None = None
    area: Decimal | None = None
    lots: tuple[str, ...] = ()
    conditions: tuple[str, ...] = ()
    share: Decimal = Decimal(1)
    other_subsidy: Decimal = Decimal(0)
    name: str = ""
    """For comparing, as is `farmer_id`."""
    farmer_id: str = ""
    """From any row of its policy."""
    set_aside: bool = False
    """It may not be meant at all, so it must not hold back the row that stands in its place."""

    @property
    def applicant(self) -> tuple[str, str]:
        """Whose land it adds to."""
        return self.farmer_id, "" if self.farmer_id else self.name


@lru_cache(maxsize=4096)
def section_key(section: str) -> str:
    """Return a key that is equal for 丁段二小段, 丁段第2小段 and 丁2."""
    return re.sub(r"小?段|第0*(?=\d)|(?<!\d)0+(?=\d)", "", in_digits(fold(section)))


def policy_key(entry: Entry) -> tuple[str, ...]:
    """Return what the plots of one policy share: its number, or until it has one, the farmer."""
    if number := fold(entry.number):
        return (number,)
    return person_key(entry.name), id_key(entry.applicant)


def policies_of(plots: Sequence[Plot]) -> list[list[Plot]]:
    """Group plots into policies, and tell each plot who its farmer is."""
    policies: dict[tuple[str, ...], list[Plot]] = defaultdict(list)
    for plot in plots:
        plot.name = person_key(plot.entry.name)
        if not plot.set_aside:
            policies[policy_key(plot.entry)].append(plot)
    for own in policies.values():
        # A dash or 無 is no ID, and must not make one farmer of several.
        ids = {
            key
            for plot in own
            if not is_missing(key := id_key(plot.entry.applicant)) and key not in NOTHING
        }
        if len(ids) > 1 or any(plot.name != own[0].name for plot in own):
            message = error(
                "number-twice",
                "Rows {rows} give one policy number to different farmers.",
                rows=[plot.row for plot in own],
            )
            _flag(own, "number", message)
        for plot in own:
            plot.farmer_id = min(ids, default="")
    return list(policies.values())


def check_smallest(policies: Sequence[Sequence[Plot]], smallest: Decimal) -> None:
    """Hold back each policy whose plots add up to less than the smallest area."""
    for plots in policies if smallest else ():
        # A plot that is held back cannot help its neighbours to the smallest area.
        counted = [plot for plot in plots if not plot.problems] or plots
        area = sum((plot.area for plot in counted if plot.area), Decimal(0))
        if area < smallest:
            _flag([plot for plot in counted if plot.area], "area", small_area(area, smallest))


def check_land(plots: Sequence[Plot]) -> list[Message]:
    """Hold back every row on a repeated plot, until all are confirmed as its co-owners."""
    land: dict[tuple[str, str, str], list[Plot]] = defaultdict(list)
    for plot in plots:
        if section := section_key(plot.entry.section):
            for lot in plot.lots:
                land[place_key(plot.township), section, lot].append(plot)
    unmeasured: dict[int, None] = {}
    for sharing in land.values():
        if len(sharing) == 1:
            continue
        if fault := _sharing_fault(sharing):
            _flag(sharing, *fault)
        elif not any(plot.entry.plot_area for plot in sharing):
            unmeasured |= dict.fromkeys(plot.row for plot in sharing)
    messages = []
    if over := [own[0].row for own in land.values() if len(own) == 1 and _exceeds(own[0])]:
        messages.append(
            warning(
                "plot-overinsured",
                "Roster rows {rows} insure more than the plot's registered area. They are counted "
                "as entered; check both areas.",
                rows=over,
            )
        )
    if unmeasured:
        messages.append(
            info(
                "co-owned",
                "Roster rows {rows} are parts of co-owned plots. Each must give only its owner's "
                "part, since a hectare is subsidised and paid once. Enter the registered area to "
                "have that checked.",
                rows=list(unmeasured),
            )
        )
    return messages


def _exceeds(plot: Plot) -> bool:
    if not (plot.entry.plot_area and plot.area and len(plot.lots) == 1):
        return False
    try:
        return plot.area > read_area(plot.entry.plot_area)
    except Refusal:
        return False


def _sharing_fault(sharing: list[Plot]) -> tuple[str, Message] | None:
    rows = [plot.row for plot in sharing]
    if not all(is_co_owned(plot.entry) for plot in sharing):
        return "lot", error(
            "plot-twice",
            "The same plot is insured in rows {rows}. Keep one, or mark each as co-owned.",
            rows=rows,
        )
    by_name: dict[str, list[str]] = defaultdict(list)
    for plot in sharing:
        by_name[plot.name].append(plot.farmer_id)
    ids = [plot.farmer_id for plot in sharing if plot.farmer_id]
    if len(set(ids)) < len(ids) or any(len(own) > 1 and not all(own) for own in by_name.values()):
        return "lot", error(
            "owner-twice",
            "Rows {rows} insure one plot twice for the same farmer, who is no co-owner of it with "
            "themselves. Keep one.",
            rows=rows,
        )
    try:
        stated = [read_area(plot.entry.plot_area) for plot in sharing if plot.entry.plot_area]
    except Refusal as refusal:
        return "plot_area", refusal.messages[0]
    insured = sum((plot.area for plot in sharing if plot.area), Decimal(0))
    # Each part is rounded to the square metre. A row on several lots is not all on this one.
    over = stated and insured > min(stated) + len(sharing) * Decimal("0.00005")
    if over and len({frozenset(plot.lots) for plot in sharing}) == 1:
        return "area", error(
            "plot-overinsured",
            "Rows {rows} insure {insured} ha of a plot of {area} ha. Give each owner's own part.",
            rows=rows,
            insured=plain(insured),
            area=plain(min(stated)),
        )
    return None


def farmer_messages(plots: Sequence[Plot]) -> Iterator[Message]:
    """Warn of IDs that are mistyped or disagree with names, since they decide who is paid."""
    yield from _id_messages([plot for plot in plots if plot.entry.applicant])
    by_id: dict[str, dict[str, Plot]] = defaultdict(dict)
    for plot in plots:
        if plot.farmer_id and plot.entry.applicant and plot.name:
            by_id[plot.farmer_id].setdefault(plot.name, plot)
    if shared := [named for named in by_id.values() if len(named) > 1]:
        yield warning(
            "id-two-names",
            "The farmer IDs {ids} each stand under more than one name, in roster rows {rows}. "
            "Their land is added up as one person's. Correct the name or the ID.",
            ids=[masked(next(iter(named.values())).entry.applicant) for named in shared],
            rows=[plot.row for named in shared for plot in named.values()],
        )
    identified = {name for named in by_id.values() for name in named}
    if bare := [plot for plot in plots if not plot.farmer_id and plot.name in identified]:
        yield warning(
            "name-without-id",
            "{names}: there is a farmer ID on some policies, but none in roster rows {rows}, which "
            "count as another person's land. Enter the ID.",
            names=list(dict.fromkeys(plot.entry.name for plot in bare)),
            rows=[plot.row for plot in bare],
        )


def _id_messages(plots: Sequence[Plot]) -> Iterator[Message]:
    ids = {plot.entry.applicant for plot in plots}
    wrong = set(filter(fails_check_digit, ids))
    # Alone, such a number may be a member's. Among national IDs it is one with a slip.
    if any(map(is_national_id, ids)):
        wrong.update(filter(has_wrong_length, ids))
    if own := [plot for plot in plots if plot.entry.applicant in wrong]:
        yield warning(
            "bad-id",
            "Roster rows {rows}: the ID numbers {ids} have a wrong check digit or length, so they "
            "are mistyped. Check them against the ID cards before filing.",
            rows=[plot.row for plot in own],
            ids=list(dict.fromkeys(masked(plot.entry.applicant) for plot in own)),
        )


def _flag(plots: Sequence[Plot], key: str, message: Message) -> None:
    for plot in plots:
        plot.problems.append(Problem(key, message))
