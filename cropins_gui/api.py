"""The supported Python interface. Everything else in the package may change between releases."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from math import isfinite
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from cropins_gui.commands.common import check_target
from cropins_gui.files import write_atomically
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.reporting.study import json_records
from cropins_gui.setting_keys import with_settings
from cropins_gui.sheets.grid import Cell, Grid
from cropins_gui.storage.study.earlier_premiums import read_earlier
from cropins_gui.storage.study.opening import earlier_study, open_files, with_grids
from cropins_gui.storage.study.workbook_format import saved_bytes
from cropins_gui.study import Study, compute

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["Refusal", "price", "table"]


def price(
    *files: str | PathLike[str] | DataFrame,
    out: str | PathLike[str] | None = None,
    earlier: str | PathLike[str] | None = None,
    **settings: object,
) -> dict[str, object]:
    """Return what `cropins price FILE... --json` prints. `settings` are the `--set` keys.

    A DataFrame stands for a file, and is read as a sheet with the same cells would be.
    Raises `Refusal`, whose text gives the reasons, when nothing can be priced.
    """
    paths, job = [Path(file) for file in files if isinstance(file, str | PathLike)], Job()
    frames = [file for file in files if not isinstance(file, str | PathLike)]
    grids = [_grid(frame, f"DataFrame {n}") for n, frame in enumerate(frames, start=1)]
    opened = open_files(paths, Study(), job)
    study = with_settings(with_grids(opened.study, grids), settings)
    if earlier is not None:
        paths.append(Path(earlier))
        study = replace(study, earlier=read_earlier(Path(earlier), job, study.programme))
    results = compute(study, job)
    messages = (*opened.messages, *results.messages)
    if not results.priced:
        raise Refusal(*messages)
    if out is not None:
        check_target(Path(out), paths)
        write_atomically(Path(out), saved_bytes(results, job, earlier_study(Path(out))))
    return {**json_records.price(results), "messages": [message.record() for message in messages]}


def table(answer: Mapping[str, object]) -> DataFrame:
    """Return the `rows` of an answer as a DataFrame, one for each region, method and level."""
    import pandas  # Slow to load, and of no use to a caller who asks for no table.

    return pandas.DataFrame(answer["rows"])


def _grid(frame: DataFrame, name: str) -> Grid:
    import pandas

    if not isinstance(frame, pandas.DataFrame):
        raise TypeError(f"price takes paths and DataFrames, not {type(frame).__name__}")
    # An index without a name merely counts the rows.
    if named := [level for level in frame.index.names if level and level not in frame.columns]:
        frame = frame.reset_index(named)
    headers = zip(*frame.columns, strict=True) if frame.columns.nlevels > 1 else [frame.columns]
    body = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    return Grid(name, "", tuple(tuple(map(_cell, row)) for row in (*headers, *body)))


def _cell(value: object) -> Cell:
    if value is None:
        return None
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, Real | Decimal) and not isinstance(value, bool) and isfinite(value):
        return float(value)
    return str(value).strip() or None
