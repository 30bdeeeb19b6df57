"""What calamine leaves out of an xls workbook: errors, hidden rows and columns, and styles."""

import struct
from collections import defaultdict
from collections.abc import Iterator

from python_calamine import PasswordError

from cropins_gui.sheets.formats.as_displayed import Sheet, Style, outlying_cells
from cropins_gui.sheets.grid import Position

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_BLOCK = 64
# The kinds of BIFF8 record.
_SHEET, _START, _FONT, _FORMAT, _STYLE, _ROW, _COLUMNS = 0x85, 0x809, 0x31, 0x41E, 0xE0, 0x208, 0x7D
_FORMULA, _ERROR, _NUMBERS, _PASSWORD = 0x06, 0x205, 0xBD, 0x2F
_CELLS = (_FORMULA, _ERROR, 0xFD, 0x203, 0x204, 0x27E)


def scan_xls(data: bytes) -> tuple[list[Sheet], bytes]:
    """Scan each sheet, and return the file without the stray cells that calamine would pad to."""
    sheets: dict[int, Sheet] = {}
    sheet = Sheet()
    struck_fonts: list[bool] = []
    pictures = {9: "0%", 10: "0%"}
    styles: list[Style] = []
    # Where in the stream each cell's record is, by the sheet that holds it.
    records: dict[int, dict[Position, int]] = defaultdict(dict)
    blocks: list[int] = []
    start = 0
    try:
        blocks, length = _workbook_blocks(data)
        stream = b"".join(data[at : at + _BLOCK] for at in blocks)[:length]
        for at, kind, body in _records(stream):
            if kind == _PASSWORD:  # calamine knows only one of the two ciphers by name.
                raise PasswordError
            if kind == _SHEET:
                sheets[int.from_bytes(body[:4], "little")] = Sheet()
            elif kind == _START and at in sheets:
                sheet, start = sheets[at], at
            elif kind == _FONT:
                # There is no font number 4.
                struck_fonts += [bool(body[2] & 8)] * (2 if len(struck_fonts) == 4 else 1)
            elif kind == _FORMAT:
                text = body[5:].decode("utf-16-le" if body[4] & 1 else "latin-1", "replace")
                pictures[int.from_bytes(body[:2], "little")] = text
            elif kind == _STYLE:
                font, picture = struct.unpack_from("<HH", body)
                styles.append(Style(any(struck_fonts[font : font + 1]), pictures.get(picture, "")))
            elif kind == _ROW and body[12] & 0x20:
                sheet.hidden_rows.add(int.from_bytes(body[:2], "little"))
            elif kind == _COLUMNS and body[8] & 1:
                first, last = struct.unpack_from("<HH", body)
                sheet.hidden_columns.update(range(first, last + 1))
            elif kind in _CELLS or kind == _NUMBERS:
                records[start][_scan_cells(sheet, kind, body, styles)] = at
    except (struct.error, IndexError):
        pass  # Whether the file is whole is for calamine to say.
    mended = bytearray(data)
    for start, sheet in sheets.items():
        sheet.outliers = outlying_cells(records[start])
        for cell in sheet.outliers:
            sheet.errors.pop(cell, None)
            # A record of an unknown kind is passed over.
            for at in (records[start][cell], records[start][cell] + 1):
                mended[blocks[at // _BLOCK] + at % _BLOCK] = 0xFF
    return list(sheets.values()), bytes(mended)


def _scan_cells(sheet: Sheet, kind: int, body: bytes, styles: list[Style]) -> Position:
    row, column = struct.unpack_from("<HH", body)
    for step, at in enumerate(range(4, len(body) - 2, 6) if kind == _NUMBERS else [4]):
        number = int.from_bytes(body[at : at + 2], "little")
        if number < len(styles) and styles[number].matters:
            sheet.style((row, column + step), styles[number])
    if kind == _ERROR and body[7]:
        sheet.errors[row, column] = _ERRORS.get(body[6], "#N/A")
    elif kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
        sheet.errors[row, column] = _ERRORS.get(body[8], "#N/A")
    return row, column


def _records(stream: bytes) -> Iterator[tuple[int, int, bytes]]:
    at = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        yield at, kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_blocks(data: bytes) -> tuple[list[int], int]:
    """Where each block of the stream named Workbook is in an OLE compound file, and its length."""
    size = 1 << struct.unpack_from("<H", data, 30)[0]

    def sector(number: int) -> bytes:
        return data[(number + 1) * size : (number + 2) * size]

    def numbers(block: bytes) -> list[int]:
        return list(struct.unpack(f"<{len(block) // 4}i", block))

    def chain(number: int, table: list[int]) -> Iterator[int]:
        for _ in table:  # No sound chain is longer than its table.
            if number < 0:
                return
            yield number
            number = table[number]

    def stream(first: int) -> bytes:
        return b"".join(map(sector, chain(first, table)))

    def blocks(first: int) -> list[int]:
        starts = ((number + 1) * size for number in chain(first, table))
        return [at for start in starts for at in range(start, start + size, _BLOCK)]

    directory, _, cutoff, small_table, _, extra, extras = struct.unpack_from("<7i", data, 48)
    places = numbers(data[76:512])
    for _ in range(min(extras, len(data) // size)):
        *more, extra = numbers(sector(extra)) or [-1]
        places += more
    table = numbers(b"".join(sector(place) for place in places[: len(data) // size] if place >= 0))
    entries = stream(directory)
    for at in range(0, len(entries), 128):
        if entries[at : at + 18].decode("utf-16-le", "replace").lower() == "workbook\0":
            first, length = struct.unpack_from("<iI", entries, at + 116)
            if length >= cutoff:
                return blocks(first), length
            small = blocks(struct.unpack_from("<i", entries, 116)[0])
            links = chain(first, numbers(stream(small_table)))
            return [small[link] for link in links], length
    return [], 0
