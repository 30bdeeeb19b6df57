"""How much the importer takes. Beyond these it refuses before using the time or the memory."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from cropins_gui.messages import Refusal, error

MEGABYTE = 2**20
FILE_BYTES = 200 * MEGABYTE
UNPACKED_BYTES = 1000 * MEGABYTE
ROWS = 2_000_000
CELLS = 30_000_000
FILES = 5_000
REGIONS = 10_000
# No real figure other than zero lies outside these, and sums of those that do would overflow.
SMALLEST, LARGEST = 1e-9, 1e15


def check_extent(file: str, rows: int, cells: int) -> None:
    """Refuse a file that has too many rows or cells."""
    if rows > ROWS or cells > CELLS:
        raise Refusal(
            error(
                "too-large",
                "{file} has more than {rows:,} rows or {cells:,} cells. Delete any stray cell far "
                "below or to the right of the table, or split the file.",
                file=file,
                rows=ROWS,
                cells=CELLS,
            )
        )


def check_size(file: str, size: int, limit: int) -> None:
    """Refuse a file that has too many bytes."""
    if size > limit:
        raise Refusal(
            error(
                "too-large",
                "{file} holds {size:,} MB of data; the limit is {limit:,} MB. Keep only the crop "
                "and years that you need, or split the file.",
                file=file,
                size=-(-size // MEGABYTE),
                limit=limit // MEGABYTE,
            )
        )


@contextmanager
def collection_paused() -> Iterator[None]:
    """Keep the garbage collector from going through a long table again and again as it grows."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
