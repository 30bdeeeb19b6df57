"""Files, folders and pasted text to grids. A file's kind is told from its content."""

import io
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, PasswordError

from cropins_gui.files import resolved
from cropins_gui.jobs import Job
from cropins_gui.messages import Message, Refusal, error, info
from cropins_gui.sheets import limits
from cropins_gui.sheets.cells import read_year
from cropins_gui.sheets.crops import crops_in
from cropins_gui.sheets.formats import excel, markup, open_data, xls, xlsx
from cropins_gui.sheets.formats.as_displayed import Sheet, as_shown
from cropins_gui.sheets.formats.downloads import as_plain_table
from cropins_gui.sheets.formats.ods import read_ods
from cropins_gui.sheets.formats.text import decode, doubt_encoding, split_rows
from cropins_gui.sheets.grid import Cell, Grid
from cropins_gui.sheets.names import season_in
from cropins_gui.sheets.titles import year_in

_RECORDS = (".json", ".xml")
_TEXTS = (".csv", ".tsv", ".txt", ".htm", ".html")
SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", *_TEXTS, *_RECORDS)

_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"
_OTHER_KINDS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"Rar!", b"7z\xbc", b"\x1f\x8b")
_DAMAGE = (
    CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    ParseError,
    EOFError,
    LookupError,
    NotImplementedError,
    ValueError,
)


@limits.collection_paused()
def read_files(
    paths: Sequence[Path], job: Job, taken: Collection[str] = ()
) -> tuple[tuple[Grid, ...], tuple[Message, ...]]:
    """Read every sheet that holds anything. A bad file gives an error, and the rest are read.

    `taken` are the file names already in the study, which no new grid will bear.
    """
    files, messages = _list_files(paths)
    grids: list[Grid] = []
    for number, (path, name) in enumerate(_names(files, taken).items()):
        job.step(number / len(files))
        try:
            sheets, notes = _read(
                path, name, job.part(number / len(files), (number + 1) / len(files))
            )
        except Refusal as refusal:
            # A folder of data may well hold some program's settings too.
            named = any(path == given.absolute() for given in paths)
            other = refusal.messages[0].code == "not-a-spreadsheet" and path.suffix in _RECORDS
            messages += [_skipped([name])] if other and not named else refusal.messages
            continue
        sheets = [as_plain_table(grid) for grid in sheets if any(any(row) for row in grid.rows)]
        if not sheets:
            notes.append(error("empty-file", "{file} is empty. Choose another file.", file=name))
        grids += sheets
        messages += notes
    return tuple(grids), tuple(messages)


def read_pasted(text: str, name: str) -> Grid:
    """Read a range copied from Excel, or lines of CSV. Raises `Refusal` if it cannot be split."""
    rows, _ = split_rows(text.rstrip("\r\n") + "\n", name, Job(), "\t" if "\t" in text else "")
    return as_plain_table(Grid(name, "", rows))


def sheet_names(path: Path) -> tuple[str, ...]:
    """List the sheets of an xlsx workbook without reading them. Any other file has none."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
                return ()
            return tuple(xlsx.xlsx_sheets(archive))
    except (OSError, RuntimeError, *_DAMAGE):
        return ()


def _list_files(paths: Sequence[Path]) -> tuple[list[Path], list[Message]]:
    files: list[Path] = []
    messages = []
    for path in paths:
        if not path.is_dir():
            files.append(path)
            continue
        inside: list[Path] = []
        for entry in path.rglob("*"):
            # Excel keeps a lock file named ~$… beside each open workbook.
            hidden = any(part.startswith((".", "~$")) for part in entry.relative_to(path).parts)
            if not hidden and entry.is_file():
                inside.append(entry)
            if len(inside) > limits.FILES:
                return [], [
                    error(
                        "too-large",
                        "The folder {folder} holds more than {limit:,} files. Choose the folder "
                        "that holds only the data.",
                        folder=path.name,
                        limit=limits.FILES,
                    )
                ]
        tables = sorted(entry for entry in inside if entry.suffix.lower() in SUFFIXES)
        files += tables
        if not tables:
            messages.append(
                error(
                    "empty-file",
                    "The folder {folder} holds no Excel or CSV file.",
                    folder=path.name,
                )
            )
        elif others := sorted(entry.name for entry in set(inside) - set(tables)):
            messages.append(_skipped(others))
    return list({resolved(file): file.absolute() for file in files}.values()), messages


def _skipped(files: Sequence[str]) -> Message:
    return info("files-skipped", "Not spreadsheets, so not read: {files}.", files=files)


def _names(files: Sequence[Path], taken: Collection[str]) -> dict[Path, str]:
    """A folder tells files of one name apart, and may be all that gives a year, season or crop."""
    counts = Counter(file.name for file in files)
    folders = {file.parent.name for file in files}
    subjects = {(season_in(name), *sorted(crops_in(name))) for name in folders} - {("",)}
    used = set(taken)
    names = {}
    for file in files:
        by_folder = counts[file.name] > 1 or (
            read_year(file.parent.name) and not year_in(file.stem)
        )
        by_folder = by_folder or len(subjects) > 1
        base = f"{file.parent.name}/{file.name}" if by_folder else file.name
        name, copy = base, 1
        while name in used:
            copy += 1
            name = f"{base} ({copy})"
        used.add(name)
        names[file] = name
    return names


def _read(path: Path, name: str, job: Job) -> tuple[list[Grid], list[Message]]:
    try:
        limits.check_size(name, path.stat().st_size, limits.FILE_BYTES)
        data = path.read_bytes()
    except FileNotFoundError:
        raise Refusal(
            error("file-not-found", "{file} was not found. Check its name and folder.", file=name)
        ) from None
    except OSError:
        raise Refusal(
            error(
                "file-unreadable",
                "{file} cannot be opened. Close it in other programs, check that you may read it, "
                "and try again.",
                file=name,
            )
        ) from None
    try:
        if data.startswith(_ZIP):
            return as_shown(_read_archive(data, name, job), name)
        if data.startswith(_OLE):
            if "EncryptedPackage".encode("utf-16-le") in data:
                raise _locked(name)
            scanned, data = xls.scan_xls(data)
            return as_shown(excel.read_excel(data, name, scanned, job), name)
        return _read_text(data, name, job)
    except PasswordError:
        raise _locked(name) from None
    except _DAMAGE:
        raise _damaged(name) from None
    except BaseException as problem:
        # A panic in calamine's Rust is no Exception, and its class cannot be imported.
        if type(problem).__name__ == "PanicException":
            raise _damaged(name) from None
        raise


def _read_archive(data: bytes, name: str, job: Job) -> list[Sheet]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.namelist()
        unpacked = sum(part.file_size for part in archive.infolist())
        limits.check_size(name, unpacked, limits.UNPACKED_BYTES)
        if "encrypted-package" in parts or any(part.flag_bits & 1 for part in archive.infolist()):
            raise _locked(name)
        if "xl/workbook.xml" in parts:
            scanned = xlsx.scan_xlsx(archive, name, job.part(0, 0.3))
            if any(sheet.outliers for sheet in scanned):
                data = xlsx.without_outlying_cells(archive, scanned)
            return excel.read_excel(data, name, scanned, job.part(0.3, 1))
        if "xl/workbook.bin" in parts:
            return excel.read_excel(data, name, [], job)
        if "content.xml" not in parts:
            raise _not_a_table(name)
        manifest = "META-INF/manifest.xml"
        if manifest in parts and b"encryption-data" in archive.read(manifest):
            raise _locked(name)
        return read_ods(archive, name, job)


def _read_text(data: bytes, name: str, job: Job) -> tuple[list[Grid], list[Message]]:
    if data.startswith(_OTHER_KINDS):
        raise _not_a_table(name)
    text = decode(data, name)
    start = text[:4000].lstrip()
    if re.search("[\0-\x08]", start) or start.startswith("{\\rtf"):
        raise _not_a_table(name)
    if re.match(r'\[\s*[{\]]|\{\s*"', start):
        return _read_records(*open_data.read_json(text, name), name)
    if start.startswith("<"):
        if markup.SPREADSHEET_2003 in start and "<html" not in start.lower():
            open_data.refuse_definitions(text.lstrip(), name)
            return as_shown(markup.read_spreadsheet_2003(text.lstrip(), name, job), name)
        # Some exports call each record a Table, but only HTML gives it cells.
        is_page = re.search(r"<(html|t[dh])\b", text, re.I)
        if is_page and (opened := len(re.findall(r"<table\b", text, re.I))):
            if len(re.findall(r"</table\b", text, re.I)) < opened:
                raise _damaged(name)
            return as_shown([markup.read_html(text, name, job)], name)
        if is_page or re.match(r"<!doctype html", start, re.I):
            raise _not_a_table(name)
        if re.match(r"<[?!]|<[^>\n]+>\s*<", start):
            return _read_records({"": open_data.read_xml(text.lstrip(), name, job)}, [], name)
    rows, messages = split_rows(text, name, job)
    grids, outliers = as_shown([Sheet(rows=list(rows))], name)
    return grids, [*doubt_encoding(data, text, name), *messages, *outliers]


def _read_records(
    tables: Mapping[str, list[tuple[Cell, ...]]], messages: list[Message], name: str
) -> tuple[list[Grid], list[Message]]:
    """Of several lists in one file, each is a sheet."""
    if not any(tables.values()):
        raise _not_a_table(name)
    named = len(tables) > 1
    return [Grid(name, key * named, tuple(rows)) for key, rows in tables.items()], messages


def _locked(name: str) -> Refusal:
    return Refusal(
        error(
            "file-password",
            "{file} is protected by a password. Open it in Excel and save a copy without one.",
            file=name,
        )
    )


def _damaged(name: str) -> Refusal:
    return Refusal(
        error(
            "file-damaged",
            "{file} is cut off or damaged. Download or copy it again; if Excel can open it, save "
            "it there as xlsx.",
            file=name,
        )
    )


def _not_a_table(name: str) -> Refusal:
    return Refusal(
        error(
            "not-a-spreadsheet",
            "{file} is not a spreadsheet. Use an Excel, ODS or CSV file; unpack a zip file first.",
            file=name,
        )
    )
