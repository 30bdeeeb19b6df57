"""Where a range that is pasted into a listing goes, and whether its first line is a heading."""

import re
from collections.abc import Sequence
from typing import Literal

from cropins_gui.messages import Refusal, error
from cropins_gui.policies.editing import Cells
from cropins_gui.reporting.season.listing import Listing
from cropins_gui.sheets.names import fold

Block = Sequence[Sequence[str]]
_KINDS_OF_LETTER = (re.compile(r"\d"), re.compile("[A-Za-z]"), re.compile(r"[^\W\dA-Za-z]"))


def first_line(
    listing: Listing, columns: Sequence[str], block: Block
) -> Literal["heading", "values", "unsure"]:
    """Tell what the first line holds. Taken wrongly, it moves every value to another farmer."""
    if len(block) < 2 or not any(block[0]):
        return "values"
    cells = [
        (key, text, [line[at] for line in block[1:] if at < len(line)])
        for at, (key, text) in enumerate(zip(columns, block[0], strict=False))
        if text
    ]
    if cells and all(_is_title(listing, key, text) for key, text, _ in cells):
        return "heading"
    return "values" if any(_is_like(text, below) for _, text, below in cells) else "unsure"


def _is_title(listing: Listing, key: str, text: str) -> bool:
    column = listing.columns[key]
    return fold(text) in (fold(column.title), fold(column.label))


def _is_like(text: str, below: Sequence[str]) -> bool:
    """Tell whether the text is repeated below, or is a figure written as those below are."""

    def kinds(cell: str) -> list[bool]:
        return [bool(kind.search(cell)) for kind in _KINDS_OF_LETTER]

    own = kinds(text)
    return text in below or (own[0] and any(kinds(cell) == own for cell in below))


def pasted_cells(
    listing: Listing, positions: Sequence[int], columns: Sequence[str], block: Block
) -> Cells:
    """Lay the block over the rows shown at `positions`, and from the blank row on over new ones."""
    rows = [listing.row_key(position) for position in positions[: len(block)]]
    if len(block) > len(rows) and rows[-1:] != [None]:
        raise Refusal(
            error(
                "paste-too-long",
                "The copied range has {copied} lines, but only {shown} rows are shown from this "
                "one down, so nothing was pasted. Clear the search, or copy fewer lines.",
                copied=len(block),
                shown=len(rows),
            )
        )
    return Cells([*rows, *[None] * (len(block) - len(rows))], columns, block)
