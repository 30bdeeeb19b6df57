"""The unit of a column, from its header, its table's titles and its footnotes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from cropins_gui.sheets.headers import read_label
from cropins_gui.sheets.layout import Column
from cropins_gui.sheets.titles import Context
from cropins_gui.sheets.unit_notes import stated_bases
from cropins_gui.sheets.units import Unit, disagree, factor, joined_measure, read_measure
from cropins_gui.sheets.vocabulary import IGNORED, Vocabulary, Word

# Where the name of a column ends and its unit starts, in a note such as 產量公斤.
_OWNER_END = re.compile(r"(?<=[量積格價費入速風失])[-—=為 ]?")
_SOME_FIGURE = re.compile("費|補助|自[付繳]|理賠|上限|產量|價|面積")


def with_unit(
    column: Column,
    context: Context,
    vocabulary: Vocabulary,
    beside: Sequence[Column] = (),
    assumed: str = "",
) -> Column:
    """Give a column its unit. The header outranks a note that names it, and that any other note.

    `beside` are the table's columns, for which some of a note's units may be meant.
    """
    word = vocabulary.words[column.role]
    others = [other for other in beside if other.index != column.index]
    stated: list[str] = [column.header_unit] if column.header_unit else []
    clashing: list[str] = []
    named, unnamed = _noted(column.role, context, vocabulary)
    for units in (named, [u for u in unnamed if "/" in u], [u for u in unnamed if "/" not in u]):
        if any(disagree(*pair) for pair in combinations(units, 2)):
            claimed = {joined_measure(other.header_unit) for other in others}
            units = [unit for unit in units if joined_measure(unit) not in claimed] or units
        against = [unit for unit in units if any(disagree(unit, own) for own in stated)]
        clashing += (u for u in against if not _is_for(others, u, word, context, vocabulary))
        units = [unit for unit in units if unit not in (*against, *stated)]
        in_doubt = any(disagree(*pair) for pair in combinations(units, 2))
        (clashing if in_doubt or clashing else stated).extend(units)
    if not word.noun:
        stated += (base for base in stated_bases(context.texts) if _is_base(base, word))
    unit = settle_unit(word, stated, assumed)
    return replace(column, unit=unit, stated_units=(*stated,), clashing_units=(*clashing,))


def settle_unit(word: Word, stated: Sequence[str], assumed: str = "") -> Unit:
    """Join what is stated into one unit. What it leaves unsaid comes from `assumed`."""
    offered = word.units or (word.unit,)
    parts: list[str] = []
    for unit in (*stated, None):
        if parts and any(_dimensions(each) <= _dimensions(*parts) for each in offered):
            break
        if unit and not factor(word.unit, read_measure(unit)):
            return Unit(unit, 1, "unknown")
        parts.append(unit or assumed or offered[0])
    measure = joined_measure(*parts)
    size = factor(word.unit, measure) or 1
    listed = (each for each in offered if factor(word.unit, read_measure(each)) == size)
    is_whole = joined_measure(parts[0]) == measure
    label = parts[0] if is_whole else next(listed, "") or _joined_label(parts)
    return Unit(label.strip("/"), size, "assumed" if len(parts) > len(stated) else "stated")


def _dimensions(*units: str) -> set[int]:
    """Money is left out: a sum that names no currency is in dollars."""
    return {n for n, size in enumerate(joined_measure(*units)._replace(money=0)) if size}


def _joined_label(units: Sequence[str]) -> str:
    pieces = [
        piece.removeprefix("每").removeprefix("per ") for unit in units for piece in unit.split("/")
    ]
    firsts = (
        next((piece for piece in pieces if getattr(joined_measure(piece), dimension)), "")
        for dimension in ("money", "mass", "area")
    )
    return "/".join(dict.fromkeys(filter(None, firsts)))


def _is_base(unit: str, word: Word) -> bool:
    """Whether a unit is only what stands below the line in the word's own."""
    return bool(factor(word.unit.partition("/")[2], read_measure(unit)))


def suits(unit: str, word: Word) -> bool:
    """Tell whether a unit that names no column could be meant for one of this role."""
    above, _, below = word.unit.partition("/")
    top, slash, bottom = unit.partition("/")
    if not read_measure(unit):  # 元/箱 and 割/分 are meant, although they cannot be used.
        fits = factor(above, read_measure(top)) or (
            _is_base(bottom, word) and not read_measure(top)
        )
        return bool(below and slash and fits)
    if unit.startswith("每") and sum(map(bool, joined_measure(unit))) == 1:
        return _is_base(unit, word)
    # The m of m/s is no unit by itself.
    has_top = any(map(min, joined_measure(unit), read_measure(above) or joined_measure(word.unit)))
    is_enough = not word.whole_notes or _dimensions(word.unit) <= _dimensions(unit)
    return has_top and is_enough and bool(factor(word.unit, read_measure(unit)))


def _noted(role: str, context: Context, vocabulary: Vocabulary) -> tuple[list[str], list[str]]:
    """The units that the notes give to this role by name, and those that they give to none."""
    word = vocabulary.words[role]
    bases = stated_bases(context.texts, word.noun) if word.noun else []
    named, vaguely, unnamed = list[str](), list[str](), list[str]()
    for part in context.units:
        owner, _, unit = _OWNER_END.sub(":", part).rpartition(":")
        owner = owner.replace(":", "")
        owners = next(_roles_named(owner, vocabulary), ("", ""))
        # In a note that names the column, 價格以台斤計 is 每台斤.
        if role in owners and (suits(unit, word) or _is_base(unit, word)):
            (named if role == owners[0] else vaguely).append(unit)
        elif suits(unit, word) and not (owners[0] or _SOME_FIGURE.search(owner)):
            unnamed.append(unit)
    named = [*(named or vaguely), *(base for base in bases[:1] if _is_base(base, word))]
    return list(dict.fromkeys(named)), list(dict.fromkeys(unnamed))


def _roles_named(owner: str, vocabulary: Vocabulary) -> Iterator[tuple[str, str]]:
    labels = (read_label(owner[at:], vocabulary) for at in range(len(owner) - 1))
    return ((own.role, own.vague) for own in labels if own.role and own.role != IGNORED)


def _is_for(
    others: Sequence[Column], unit: str, word: Word, context: Context, vocabulary: Vocabulary
) -> bool:
    """Whether a note's unit is meant for another column."""
    for other in others:
        if other.role == IGNORED:
            # 公噸 among a yield's units is for the whole harvest, in a column that has no role.
            if "/" in word.unit and "/" not in unit and not unit.startswith("每"):
                return True
        elif vocabulary.words[other.role].unit and not disagree(other.header_unit, unit):
            named, unnamed = _noted(other.role, context, vocabulary)
            if unit in (*named, *unnamed):
                return True
    return False
