"""The saved study: the printable workbook, plus one hidden sheet that restores it.

docs/files/saved-study.md describes the format. A released version must open in every later release.
"""

import base64
import io
import json
import math
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from cropins_gui import __version__
from cropins_gui.codec import from_plain, to_plain
from cropins_gui.importing.study.saved_grids import grids_to_save
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, info, warning
from cropins_gui.pricing.figures import Saved
from cropins_gui.reporting.model import Section
from cropins_gui.setting_keys import plain_settings, with_settings
from cropins_gui.sheets import limits
from cropins_gui.sheets.detect import SavedGrid, SavedLayouts
from cropins_gui.sheets.formats.as_displayed import STUDY_SHEET
from cropins_gui.sheets.grid import Cell, Grid, Marks, Rows
from cropins_gui.storage.cell_ownership import read_saved
from cropins_gui.storage.study import saved_figures
from cropins_gui.study import Results, Study, rate_inputs

FORMAT_VERSION = 3
_MARK = "cropins-study"
_CELL_LENGTH = 32_000
_ROWS_A_LINE = 1_000


def saved_bytes(
    results: Results,
    job: Job,
    earlier: bytes | None = None,
    layout: Callable[[Results, Job], Sequence[Section]] | None = None,
) -> bytes:
    """Write the workbook. `earlier` is the file that it follows, whose notes go on into it."""
    from cropins_gui.reporting.study.workbook_contents import banner, report
    from cropins_gui.reporting.writers.workbook import build_workbook, finish_workbook
    from cropins_gui.storage.user_additions import keep_notes

    sections = (layout or report)(results, job.part(0, 0.2))
    workbook = build_workbook(sections, banner(results), job.part(0.2, 0.9))
    checksum = _checksum(sheet.values() for sheet in workbook.sheets)
    rows = study_rows(results.study, job.part(0.9, 1))
    rows += [["checksum", checksum], ["figures", *_cells(saved_figures.packed(results.figures))]]
    keep_notes(workbook, earlier)
    return finish_workbook(workbook, {STUDY_SHEET: rows})


def study_rows(study: Study, job: Job) -> list[list[Cell]]:
    """Pack the tables that were used, for the hidden sheet and the recovery copy."""
    grids = grids_to_save(study.grids, study.reading, job.part(0, 0.6))
    return packed_rows(replace(study, grids=grids), job.part(0.6, 1))


def packed_rows(study: Study, job: Job) -> list[list[Cell]]:
    """Pack a study's settings and grids as they are into rows of text."""
    settings = json.dumps(plain_settings(study), separators=(",", ":"))
    # Excel would trim a space at the edge of a cell, and decode _x0041_ inside one.
    settings = settings.replace(" ", "\\u0020").replace("_x", "_\\u0078")
    rows: list[list[Cell]] = [[_MARK, FORMAT_VERSION], ["program", __version__]]
    rows.append(["settings", *_cells(settings)])
    for position, grid in enumerate(study.grids):
        part = job.part(position / len(study.grids), (position + 1) / len(study.grids))
        rows.append(["grid", *_cells(_packed(grid, part))])
    return [*rows, ["grids", len(study.grids)]]


def is_saved_study(grid: Grid) -> bool:
    """Tell whether a grid is the hidden sheet of a saved study."""
    return bool(grid.rows) and grid.rows[0][:1] == (_MARK,)


def reopen(grids: Sequence[Grid], data: bytes, job: Job) -> tuple[Study, tuple[Message, ...]]:
    """Restore the study in the sheets of one saved workbook, whose bytes are `data`."""
    hidden = next(filter(is_saved_study, grids))
    study = study_from_rows(hidden.rows, hidden.file, job)
    single = {row[0]: row[1] for row in hidden.rows if len(row) > 1}
    messages = []
    saved, stored = read_saved(data), single.get("checksum")
    edited = saved.edited
    if not saved.marks:  # The first release kept only a sum, which misses cells that moved.
        checksum = _checksum(saved.sheets.values())
        edited = not isinstance(stored, float) or not math.isclose(checksum, stored, rel_tol=1e-13)
    if edited:
        messages.append(
            warning(
                "workbook-edited",
                "{file} was changed in another program. Those changes are not read: the study "
                "opens as it was saved. Correct values in the Data tab.",
                file=hidden.file,
            )
        )
    if single.get("program") != __version__:
        messages.append(
            info(
                "other-release",
                "{file} was saved by version {version}. Its figures were computed again.",
                file=hidden.file,
                version=single.get("program"),
            )
        )
    row = next((row for row in hidden.rows if row[:1] == ("figures",)), None)
    if row is None:
        figures = tuple(saved_figures.shown_figures(saved.sheets, study))
    else:
        figures = saved_figures.unpacked("".join(map(str, filter(None, row[1:]))))
    return replace(study, saved=Saved(rate_inputs(study), figures)), tuple(messages)


def study_from_rows(rows: Sequence[Sequence[Any]], file: str, job: Job) -> Study:
    """Unpack a study, or refuse rows that are damaged or of a newer format."""
    try:
        if float(rows[0][1]) > FORMAT_VERSION:
            raise Refusal(
                error(
                    "newer-format",
                    "{file} was saved by a newer version of this program. Please update the "
                    "program to open it. The file has not been changed.",
                    file=file,
                )
            )
        single = {row[0]: row[1:] for row in rows if row}
        settings = json.loads("".join(filter(None, single["settings"])))
        packed = ["".join(filter(None, row[1:])) for row in rows if row and row[0] == "grid"]
        if len(packed) != single["grids"][0]:
            raise ValueError("a row is missing")
        return with_settings(Study(tuple(_unpacked(packed, file, job))), settings)
    except (ValueError, LookupError, TypeError, zlib.error):
        raise Refusal(
            error(
                "study-damaged",
                "The study inside {file} is damaged: its hidden sheet was changed. Open another "
                "copy, or copy the data sheet into a new workbook and open that.",
                file=file,
            )
        ) from None


def _cells(text: str) -> list[str]:
    return [text[start : start + _CELL_LENGTH] for start in range(0, len(text), _CELL_LENGTH)]


def _packed(grid: Grid, job: Job) -> str:
    packer = zlib.compressobj(3)
    heading = [grid.file, grid.sheet, to_plain(grid.marks)]
    heading += [to_plain(grid.saved)] if isinstance(grid, SavedGrid) else []
    parts = [packer.compress(json.dumps(heading).encode() + b"\n")]
    for start in range(0, len(grid.rows), _ROWS_A_LINE):
        job.step(start / len(grid.rows))
        line = json.dumps(grid.rows[start : start + _ROWS_A_LINE], separators=(",", ":"))
        parts.append(packer.compress(line.encode() + b"\n"))
    return base64.b64encode(b"".join([*parts, packer.flush()])).decode()


def _unpacked(packed: Sequence[str], file: str, job: Job) -> Iterator[Grid]:
    size = 0
    for position, text in enumerate(packed):
        unpacker = zlib.decompressobj()
        data = unpacker.decompress(base64.b64decode(text), limits.UNPACKED_BYTES + 1 - size)
        size += len(data)
        limits.check_size(file, size, limits.UNPACKED_BYTES)
        if not unpacker.eof:
            raise ValueError("cut off")
        lines = io.BytesIO(data)
        name, sheet, *parts = json.loads(next(lines))
        rows: list[tuple[Cell, ...]] = []
        for line in lines:
            job.step((position + lines.tell() / len(data)) / len(packed))
            rows += map(tuple, json.loads(line))
        yield _grid(name, sheet, tuple(rows), *parts[:2])


def _grid(name: str, sheet: str, rows: Rows, marks: object = None, saved: object = None) -> Grid:
    """Version 1 has no marks, and version 2 no layouts: their sheets are detected on opening."""
    try:
        own = from_plain(Marks, marks or {})
        if saved is None:
            return Grid(name, sheet, rows, own)
        found = from_plain(SavedLayouts, saved)
    except Refusal as refusal:
        raise ValueError("no layout") from refusal
    if any(
        not 0 < layout.block.header.stop <= layout.block.end <= len(rows)
        for layout in found.layouts
    ):
        raise ValueError("rows are missing")
    return SavedGrid(name, sheet, rows, own, found)


def _checksum(sheets: Iterable[Iterable[Iterable[object]]]) -> float:
    """Changes when a cell is edited, but not when Excel merely saves the file again."""
    terms: list[float] = []
    for rows in sheets:
        texts = set()
        for cell in (cell for row in rows for cell in row):
            if cell and isinstance(cell, str):
                texts.add(cell.replace("_x005F_", "_"))
            elif isinstance(cell, int | float):
                terms.append(math.asinh(cell))
        letters = {"".join(filter(str.isalnum, text)) for text in texts}
        terms += (zlib.crc32(text.encode()) / 2**32 for text in letters)
    return math.fsum(terms)
