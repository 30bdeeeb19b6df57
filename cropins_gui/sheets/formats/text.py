"""Delimited text: its encoding, its separator and its cells."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import chain, islice

from cropins_gui.i18n import Text
from cropins_gui.jobs import Job
from cropins_gui.messages import Level, Message, Refusal, error, warning
from cropins_gui.sheets import limits
from cropins_gui.sheets.grid import Cell, Rows

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Big5 and GB bytes often decode without error as each other, but then never into these words.
_EXPECTED = re.compile(
    "[年月日期縣县市鄉乡鎮镇區区地產产量價价格面積积公斤頃顷單单位名稱称號号台臺農农颱]"
)
# Korean and Japanese are known only so that they are not taken for Chinese.
_FOREIGN = re.compile(
    "연도|년도|지역|시도|생산|면적|가격|수량|품목|단위|当たり|年[度産]|収量|面積|価格|[道府]県|単位"
)
_SAMPLE = 200_000
_SEPARATORS = ",\t;|，"
_DECIMAL_COMMA = re.compile(r"-?(?:\d+|\d{1,3}(?:[. \u00a0\u202f]\d{3})+),\d+")
_COMMA_THOUSANDS = re.compile(r"-?[1-9]\d{0,2},\d{3}")
_POINT_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}(?:\.\d{3})+")

# Big5's ranges for user-defined characters (造字), and where Windows puts each in Unicode.
_USER_DEFINED = (
    (0xFA40, 0xFEFE, 0xE000),
    (0x8E40, 0xA0FE, 0xE311),
    (0x8140, 0x8DFE, 0xEEB8),
    (0xC6A1, 0xC8FE, 0xF6B1),
)


@cache
def _user_defined() -> dict[bytes, str]:
    letters: dict[bytes, str] = {}
    for first, last, start in _USER_DEFINED:
        pairs = (code.to_bytes(2) for code in range(first, last + 1))
        sound = (pair for pair in pairs if 0x40 <= pair[1] <= 0x7E or 0xA1 <= pair[1] <= 0xFE)
        letters |= {pair: chr(code) for code, pair in enumerate(sound, start)}
    return letters


def _user_defined_letter(problem: UnicodeError) -> tuple[str, int]:
    assert isinstance(problem, UnicodeDecodeError)
    if letter := _user_defined().get(problem.object[problem.start : problem.start + 2]):
        return letter, problem.start + 2
    raise problem


codecs.register_error("cropins-user-defined", _user_defined_letter)


def _decode_big5(data: bytes) -> str:
    """As Windows does. Python's cp950 refuses three of those ranges, and has kana in the last."""
    text = data.decode("cp950", "cropins-user-defined")
    taken = ((pair.decode("cp950", "replace"), letter) for pair, letter in _user_defined().items())
    own = {other: letter for other, letter in taken if "\ufffd" not in other}
    return re.sub(f"[{''.join(own)}]", lambda found: own[found[0]], text)


def decode(data: bytes, file: str) -> str:
    """Turn a file's bytes into text, guessing the encoding where it has no mark."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = encoding or _guess_encoding(data)
    if not encoding:
        raise Refusal(_unknown_encoding("error", file))
    try:
        text = _decode_big5(data) if encoding == "cp950" else data.decode(encoding)
    except UnicodeDecodeError as problem:
        raise Refusal(
            error(
                "bad-encoding",
                "{file}, line {line}: a character cannot be read. The file may be cut off or mix "
                "encodings. Open it in Excel and save it as xlsx.",
                file=file,
                line=data.count(b"\n", 0, problem.start) + 1,
            )
        ) from None
    return text.rstrip("\x1a\0")


def _guess_encoding(data: bytes) -> str:
    """Or "" for one that is not read."""
    sample = data[:_SAMPLE]
    if sample.rstrip(b"\0").count(0) > len(sample) / 20:
        return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as problem:
        sample += data[data.rfind(b"\n", 0, problem.start) + 1 :][:_SAMPLE]
    else:
        return "utf-8"

    def merit(encoding: str) -> tuple[int, int]:
        text = sample.decode(encoding, errors="replace")
        # The wrong one of the two gives private-use letters too, and may hit a word by chance.
        broken = text.count("\ufffd") + len(re.findall("[\ue000-\uf8ff]", text))
        return len(_EXPECTED.findall(text)) - broken * (encoding == "gb18030"), -broken

    best = max(("cp1252", "cp950", "gb18030", "utf-8"), key=merit)
    # Any bytes give a few expected letters by chance, so only the headers are compared.
    top = sample[:300]
    own = len(_EXPECTED.findall(top.decode(best, "replace")))
    foreign = (
        _FOREIGN.findall(top.decode(each, "replace")) for each in ("cp949", "cp932", "euc_jp")
    )
    return "" if any(2 * len(words) > own for words in foreign) else best


def doubt_encoding(data: bytes, text: str, file: str) -> list[Message]:
    """Warn if the encoding was a guess, and gave many letters but few that are common."""
    letters = {letter for letter in set(text[:2_000]) if not letter.isascii()}
    if len(letters) < 15 or sum(map(_is_common, letters)) > len(letters) / 2:
        return []
    is_unicode = b"\0" in data[:200] or text[:2_000].encode(errors="replace") in data[:9_000]
    return [] if is_unicode else [_unknown_encoding("warning", file)]


def _is_common(letter: str) -> bool:
    """Big5 and GB each list the Chinese letters of everyday use in a range of their own."""
    big5, gb = (letter.encode(encoding, "ignore") for encoding in ("big5", "gb2312"))
    return b"\xa4" < big5 < b"\xc7" or b"\xb0" < gb < b"\xd8"


def _unknown_encoding(level: Level, file: str) -> Message:
    said = Text(
        "{file}: its text encoding is not UTF-8, Big5 or GB, so its words cannot be decoded. Open "
        "it in Excel and save it as xlsx.",
        file=file,
    )
    return Message(level, "bad-encoding", said)


def split_rows(text: str, file: str, job: Job, separator: str = "") -> tuple[Rows, list[Message]]:
    """Split text into rows. Cells stay text, so that an identifier keeps its leading zeros."""
    limits.check_extent(file, text.count("\n"), 0)
    declared = re.match(r'"?sep=(.)"?\r?\n', text)
    separator = separator or (declared[1] if declared else _guess_separator(text[:_SAMPLE]))
    limits.check_extent(file, 0, text.count(separator))
    if separator == " ":
        text = re.sub(r"(?m)^[ \u3000]+|[ \u3000]+(?=\r?$)", "", text)
    reader = csv.reader(
        chain.from_iterable(_pieces(text)), delimiter=separator, skipinitialspace=True
    )
    # Equal texts share one string, which more than halves the memory of a price file.
    known: dict[str, Cell] = {"": None}
    rows: list[tuple[Cell, ...]] = []
    lines = text.count("\n") + 1
    try:
        done = -1
        while done < len(rows):
            done = len(rows)
            rows += (tuple(map(known.setdefault, own, own)) for own in islice(reader, 10_000))
            # A quoted cell may run over several lines, but not over whole rows.
            for at in range(done, len(rows)) if reader.line_num > len(rows) else ():
                if _swallows_rows(rows[at], separator):
                    del rows[at:]
                    raise csv.Error
            limits.check_extent(file, len(rows), 0)
            job.step(min(1, len(rows) / lines))
    except csv.Error:
        raise Refusal(
            error(
                "open-quote",
                "{file}, row {row}: a quotation mark is opened and never closed. Remove it, or "
                "download the file again.",
                file=file,
                row=len(rows) + 1,
            )
        ) from None
    messages = []
    if _is_cut_off(text, rows):
        messages.append(
            warning(
                "file-cut-off",
                "{file} stops in the middle of row {row}, which was left out. The file may be cut "
                "off: download or copy it again.",
                file=file,
                row=len(rows),
            )
        )
        rows.pop()
    if changes := _respellings(list(filter(None, known))):
        rows = [tuple(changes.get(cell, cell) for cell in row) for row in rows]
    return tuple(rows), messages


def _pieces(text: str) -> Iterator[io.StringIO]:
    """Whole lines, a piece at a time: a `StringIO` takes four bytes for each letter."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _SAMPLE) + 1 or len(text)
        yield io.StringIO(text[start:end], newline="")
        start = end


def _guess_separator(sample: str) -> str:
    """The separator that splits the most lines into one same number of cells."""

    def merit(separator: str) -> tuple[int, bool, int]:
        reader = csv.reader(io.StringIO(sample, newline=""), delimiter=separator)
        try:
            widths = Counter(len(row) for row in islice(reader, 200) if len(row) > 1)
        except csv.Error:
            return 0, False, 0
        width, lines = widths.most_common(1)[0] if widths else (0, 0)
        # On a tie the commas are inside numbers.
        return lines, separator != ",", width

    best = max(_SEPARATORS, key=merit)
    return best if merit(best)[0] else " " if merit(" ")[0] > 2 else ","


def _swallows_rows(row: tuple[Cell, ...], separator: str) -> bool:
    return any("\n" in text and text.count(separator) > 6 for text in map(str, row))


def _is_cut_off(text: str, rows: list[tuple[Cell, ...]]) -> bool:
    if len(rows) < 3 or text.endswith(("\n", "\r")):
        return False
    last, before = rows[-1], rows[-2]
    if text[text.rfind("\n") + 1 :].count('"') % 2 and not text.endswith('"'):
        return True
    has_figure = any(str(cell)[:1].isdigit() for cell in last)
    return has_figure and len(last) < len(before) == len(rows[-3])


def _respellings(texts: list[str]) -> dict[Cell, Cell]:
    """Undo Excel's ="0012", and decimal commas where the file proves that it uses them."""
    if not any(sign in "".join(texts) for sign in "=,"):
        return {}
    changes: dict[Cell, Cell] = {
        text: text[2:-1] for text in texts if text[0] == "=" and re.fullmatch('="[^"]*"', text)
    }
    commas = [text for text in texts if "," in text and _DECIMAL_COMMA.fullmatch(text.strip())]
    if all(_COMMA_THOUSANDS.fullmatch(text.strip()) for text in commas):
        return changes
    points = [text for text in texts if re.fullmatch(r"-?[\d,]*\d\.\d+", text.strip())]
    proof = sum(not _COMMA_THOUSANDS.fullmatch(text.strip()) for text in commas)
    # One or two such cells among whole numbers are slips of the hand, to be reported as text.
    if proof < 3 or not all(_POINT_THOUSANDS.fullmatch(text.strip()) for text in points):
        return changes
    for text in commas + points:
        changes[text] = text.replace(".", "").replace(",", ".")
    return changes
