"""Lists of records in JSON or XML, as the ministry's open-data service gives them.

The field names become row 1 and each record a row under it, so record 5 is row 6 in a message.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import isfinite
from typing import NoReturn
from xml.parsers import expat

from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, warning
from cropins_gui.sheets import limits
from cropins_gui.sheets.grid import Cell

# The service stops here without saying so.
LONGEST_REPLY = 9_999
_ENVELOPES = ("data", "records", "result")
_CHUNK = 100_000

Record = Mapping[str, object]


def cut_off(file: str) -> Message:
    """Warn that a download holds only the first part of what was asked for."""
    return warning(
        "reply-cut-off",
        "{file} looks like only the first part of a download: the ministry's service stops at "
        "{rows:,} rows, or at the end of a page. Download a shorter period at a time, and add all "
        "the files.",
        file=file,
        rows=LONGEST_REPLY,
    )


def read_json(text: str, file: str) -> tuple[dict[str, list[tuple[Cell, ...]]], list[Message]]:
    """Return each list of records as rows, by its key. Raises `ValueError` if it is no JSON."""
    try:
        whole = json.loads(text, parse_int=float)
        lists = dict(_record_lists(whole, ""))
    except RecursionError:
        return {}, []
    tables = {key: rows for key, records in lists.items() if (rows := _rows(records, file))}
    has_more = isinstance(whole, dict) and whole.get("Next") is True
    return tables, [cut_off(file)] if has_more else []


def _record_lists(value: object, path: str) -> Iterator[tuple[str, list[Record]]]:
    if isinstance(value, list) and all(isinstance(record, dict) for record in value):
        yield path, value
    elif isinstance(value, dict):
        # Beside a key such as "data", other lists only describe it.
        for key in [key for key in value if key.lower() in _ENVELOPES] or value:
            yield from _record_lists(value[key], f"{path}.{_cell(key)}".lstrip("."))


def refuse_definitions(text: str, file: str) -> None:
    """Refuse XML with a document type, which could define entities or point to files."""

    def refuse(*_: object) -> NoReturn:
        raise Refusal(
            error(
                "not-a-spreadsheet",
                "{file} is XML with a DOCTYPE, which is never read. Download it as CSV or JSON.",
                file=file,
            )
        )

    class Started(Exception):
        """The first element comes after any document type."""

    def stop(*_: object) -> NoReturn:
        raise Started

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler, parser.StartElementHandler = refuse, stop
    try:
        parser.Parse(text, True)
    except Started:
        return
    except expat.ExpatError as problem:
        raise ValueError(file) from problem


def read_xml(text: str, file: str, job: Job) -> list[tuple[Cell, ...]]:
    """Read the commonest elements that have fields, as children or attributes, as records."""
    refuse_definitions(text, file)
    records: dict[tuple[int, str], list[Record]] = defaultdict(list)
    opened: list[tuple[dict[str, object], list[str]]] = [({}, [])]

    def start(name: str, attributes: dict[str, str]) -> None:
        own = {key: value for key, value in attributes.items() if not re.match(r"xmlns|\w+:", key)}
        opened.append(({**own}, []))

    def end(name: str) -> None:
        fields, parts = opened.pop()
        if (value := "".join(parts).strip()) or not fields:
            opened[-1][0][_field_name(name)] = value
        elif not name.startswith(("xs:", "xsd:")):
            records[len(opened), name].append(fields)

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda data: opened[-1][1].append(data)
    try:
        for at in range(0, len(text), _CHUNK):
            job.step(at / len(text))
            parser.Parse(text[at : at + _CHUNK], at + _CHUNK >= len(text))
    except expat.ExpatError as problem:
        raise ValueError(file) from problem
    return _rows(max(records.values(), key=lambda own: sum(map(len, own)), default=[]), file)


def _field_name(tag: str) -> str:
    """A letter that no XML name may hold is escaped: 面積_x0028_公頃_x0029_ is 面積(公頃)."""
    name = tag.rpartition(":")[2]
    return re.sub(r"_x([0-9A-Ca-c][0-9A-Fa-f]{3}|[EFef][0-9A-Fa-f]{3})_", _unescaped, name)


def _unescaped(match: re.Match[str]) -> str:
    return chr(int(match[1], 16))


def _rows(records: Sequence[Record], file: str) -> list[tuple[Cell, ...]]:
    fields = tuple(dict.fromkeys(name for record in records for name in record))
    limits.check_extent(file, len(records), len(records) * len(fields))
    rows = [tuple(_cell(record.get(name)) for name in fields) for record in records]
    return [tuple(map(_cell, fields)), *rows] if len(fields) > 1 else []


def _cell(value: object) -> Cell:
    if isinstance(value, float):
        return value if isfinite(value) else None
    if isinstance(value, bool):
        return str(value)
    # JSON can spell half of a surrogate pair, which no file could then hold.
    return (value.encode(errors="replace").decode() or None) if isinstance(value, str) else None
