"""What calamine leaves out of an xlsx workbook: errors, hidden rows and columns, and styles."""

import io
import posixpath
import re
import zipfile
from collections.abc import Collection, Iterator, Mapping
from functools import cache
from xml.etree import ElementTree

from cropins_gui.jobs import Job
from cropins_gui.sheets import limits
from cropins_gui.sheets.cells import NO_STORED_VALUE, address, column_index
from cropins_gui.sheets.formats.as_displayed import Sheet, Style, outlying_cells
from cropins_gui.sheets.grid import Position

_CHUNK = 1_000_000
_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</)')
_SUSPECT = re.compile(rb'<(?:\w+:)?f[ >/]| t="e"')
_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.S)
_STORED = re.compile(rb"<(?:\w+:)?(?:v|t)(?: [^>]*)?>([^<]+)<")
_REFERENCE = re.compile(rb'\br="([A-Z]*)(\d+)"')
_UNPLACED = re.compile(rb'<(?:\w+:)?(?:c|row)(?:>| (?![^>]*\br="))')
_HIDDEN = re.compile(
    rb'<(?:\w+:)?(row|col)(?= )(?=[^>]* (?:hidden="(?:1|true)"|(?:ht|width)="0(?:\.0*)?"))([^>]*)>'
)
_STRIKE = re.compile(rb'<(?:\w+:)?strike(?! val="(?:0|false)")[ />]')


def xlsx_sheets(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return each sheet's name, with the part of the archive that holds it."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    sheets = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        part = posixpath.normpath(posixpath.join("/xl", targets.get(link, "")))
        sheets[sheet.get("name", "")] = part.lstrip("/")
    return sheets


def scan_xlsx(archive: zipfile.ZipFile, file: str, job: Job) -> list[Sheet]:
    """Scan each sheet, and check its true extent, since calamine would allocate all of it."""
    styles, struck_texts = _styles(archive), _struck_texts(archive)
    parts = xlsx_sheets(archive)
    sheets = [Sheet(name) for name in parts]
    for position, (sheet, part) in enumerate(zip(sheets, parts.values(), strict=True)):
        if part not in archive.namelist():
            continue
        height = width = done = count = 0
        for chunk in _whole_rows(archive, part):
            done += len(chunk)
            job.step((position + min(1, done / archive.getinfo(part).file_size)) / len(sheets))
            last, width, filled = _extent(chunk, width)
            height, count = max(height, last), count + filled
            limits.check_extent(file, height, count)
            _scan_hidden(sheet, chunk)
            _scan_cells(sheet, chunk, styles, struck_texts)
        if height * width > 10 * count:
            height, width = _find_outliers(sheet, archive, part)
        limits.check_extent(file, height, height * width)
    return sheets


def _extent(chunk: bytes, width: int) -> tuple[int, int, int]:
    """The last row that holds anything, the sheet's width so far, and how many cells are filled."""
    # Most pieces of a long sheet have no new column, and then only their end needs a close look.
    wider = b'r="(?:[%c-Z]|[A-Z][A-Z])' % (65 + width) if 0 < width < 26 else b""
    if not re.search(wider, chunk) and (filled := _FILLED.findall(chunk[-5_000:])):
        return int(filled[-1][1]), width, max(chunk.count(b"</c>"), len(filled))
    filled = _FILLED.findall(chunk)
    columns = (_column(letters) + 1 for letters in {at[0] for at in filled})
    return int(filled[-1][1]) if filled else 0, max([width, *columns]), len(filled)


def _find_outliers(sheet: Sheet, archive: zipfile.ZipFile, part: str) -> tuple[int, int]:
    """Gives the height and width of what remains."""
    filled = (at for chunk in _whole_rows(archive, part) for at in _FILLED.findall(chunk))
    cells = {(int(row) - 1, _column(letters)) for letters, row in filled}
    sheet.outliers = outlying_cells(cells)
    cells.difference_update(sheet.outliers)
    for at in sheet.outliers:
        sheet.errors.pop(at, None)
    return max(row for row, _ in cells) + 1, max(column for _, column in cells) + 1


def without_outlying_cells(archive: zipfile.ZipFile, sheets: Collection[Sheet]) -> bytes:
    """Copy a workbook without its sheets' stray cells."""
    parts, copy = xlsx_sheets(archive), io.BytesIO()
    outliers = {parts[sheet.name]: sheet.outliers for sheet in sheets if sheet.outliers}
    with zipfile.ZipFile(copy, "w") as target:
        for part in dict.fromkeys(archive.namelist()):
            data = (
                _without(archive, part, outliers[part]) if part in outliers else archive.read(part)
            )
            target.writestr(part, data)
    return copy.getvalue()


def _without(archive: zipfile.ZipFile, part: str, outliers: Collection[Position]) -> bytes:
    unwanted = set(outliers)
    data = b"".join(_whole_rows(archive, part))
    data = re.sub(rb"<(?:\w+:)?dimension [^>]*/>", b"", data, count=1)
    return _CELL.sub(lambda cell: b"" if _position(cell[1]) in unwanted else cell[0], data)


def _styles(archive: zipfile.ZipFile) -> dict[bytes, Style]:
    """The styles that change what a cell says, by number."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    root = ElementTree.fromstring(archive.read("xl/styles.xml"))
    pictures = {"9": "0%", "10": "0%"} | {
        each.get("numFmtId", ""): each.get("formatCode", "")
        for each in root.iterfind("{*}numFmts/{*}numFmt")
    }
    struck = {
        str(number)
        for number, font in enumerate(root.iterfind("{*}fonts/{*}font"))
        if any(each.get("val") not in ("0", "false") for each in font.iterfind("{*}strike"))
    }
    styles = (
        Style(each.get("fontId") in struck, pictures.get(each.get("numFmtId", ""), ""))
        for each in root.iterfind("{*}cellXfs/{*}xf")
    )
    return {b"%d" % number: style for number, style in enumerate(styles) if style.matters}


def _struck_texts(archive: zipfile.ZipFile) -> set[bytes]:
    """The numbers of the shared texts of which some part is struck out."""
    part = "xl/sharedStrings.xml"
    data = archive.read(part) if part in archive.namelist() else b""
    texts = re.split(rb"<(?:\w+:)?si[ />]", data)[1:] if b"strike" in data else []
    return {b"%d" % number for number, text in enumerate(texts) if _STRIKE.search(text)}


def _whole_rows(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """The sheet in pieces, with the address that some writers leave off each row and cell."""
    row = column = 0

    def placed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        given = _REFERENCE.search(tag[0])
        if tag[2] == b"row":
            row, column = int(given[2]) if given else row + 1, 0
            reference = str(row)
        else:
            column = (_column(given[1]) if given else column) + 1
            reference = address(row - 1, column - 1)
        return tag[0] if given else b'%s r="%s"%s' % (tag[1], reference.encode(), tag[3])

    rest = b""
    unplaced = False
    with archive.open(part) as source:
        while (chunk := source.read(_CHUNK)) or rest:
            whole, end, rest = (rest + chunk).rpartition(b"row>") if chunk else (rest, b"", b"")
            whole, rest = whole + end, rest[-_CHUNK * 4 :]
            if unplaced := unplaced or (not row and bool(_UNPLACED.search(whole))):
                whole = re.sub(rb"(<(?:\w+:)?(row|c))([ /][^>]*>|>)", placed, whole)
            row = row or bool(end)
            yield whole


def _scan_hidden(sheet: Sheet, chunk: bytes) -> None:
    if b"h" not in chunk or not any(
        sign in chunk for sign in (b'hidden="1', b'hidden="t', b'ht="0', b'width="0')
    ):
        return
    for kind, attributes in _HIDDEN.findall(chunk):
        numbers = {k: int(v) for k, v in re.findall(rb' (r|min|max)="(\d+)"', attributes)}
        if kind == b"row":
            sheet.hidden_rows.add(numbers[b"r"] - 1)
        else:
            sheet.hidden_columns.update(range(numbers[b"min"] - 1, min(numbers[b"max"], 2**14)))


def _scan_cells(
    sheet: Sheet, chunk: bytes, styles: Mapping[bytes, Style], struck_texts: Collection[bytes]
) -> None:
    if styles:
        styled = rb'<(?:\w+:)?c((?: [^>]*?)? s="(%s)"[^>]*)(?<!/)>' % b"|".join(styles)
        for attributes, number in re.findall(styled, chunk):
            sheet.style(_position(attributes), styles[number])
    striking = bool(struck_texts) or (b"k" in chunk and b"strike" in chunk)
    # A search for one byte is by far the quickest, and few sheets of figures hold an f.
    suspect = b' t="e"' in chunk or (b"f" in chunk and _SUSPECT.search(chunk))
    for attributes, body in _CELL.findall(chunk) if striking or suspect else ():
        is_error = b't="e"' in attributes
        is_formula = b't="str"' not in attributes and _SUSPECT.search(body)
        if not (is_error or is_formula or striking):
            continue
        stored = _STORED.search(body)
        if is_error or (is_formula and not stored):
            text = stored[1].decode(errors="replace") if stored else NO_STORED_VALUE
            sheet.errors[_position(attributes)] = text
        elif _STRIKE.search(body) or (
            stored and b't="s"' in attributes and stored[1] in struck_texts
        ):
            sheet.struck.add(_position(attributes))


def _position(attributes: bytes) -> Position:
    letters, row = _REFERENCE.findall(attributes)[0]
    return int(row) - 1, _column(letters)


@cache
def _column(letters: bytes) -> int:
    return column_index(letters.decode())
