"""Standard streams that keep Chinese intact and never stop at a character they cannot write."""

import codecs
import io
import sys
import unicodedata

_REPLACEMENTS = {"−": "-", "≤": "<=", "≥": ">=", "≈": "~", "✓": "v", "⁄": "/"}
_ERRORS = "cropins-nearest"


def prepare_streams(json_output: bool) -> None:
    """Set the encoding of stdout and stderr.

    JSON is always UTF-8. Text for people keeps the system's encoding if that has Chinese.

    A Windows console takes Unicode whatever its code page. A pipe or file gets cp950 in Taiwan,
    which is what `more`, `findstr` and PowerShell expect there.
    """
    codecs.register_error(_ERRORS, _nearest)
    for stream in (sys.stdout, sys.stderr):
        if not isinstance(stream, io.TextIOWrapper):
            continue
        if json_output and stream is sys.stdout:
            # A file name's stray surrogate becomes \udcxx, which is also JSON's escape for it.
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
        elif _can_write("農會保費", stream.encoding):
            stream.reconfigure(errors=_ERRORS)
        else:
            stream.reconfigure(encoding="utf-8", errors=_ERRORS)


def _can_write(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


def _nearest(error: UnicodeError) -> tuple[str, int]:
    """Write ² as 2. A character with no plain form is escaped: `?` would make two names alike."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    character = error.object[error.start]
    plain = "".join(
        _REPLACEMENTS.get(part, part) for part in unicodedata.normalize("NFKC", character)
    )
    if not plain.isascii():
        plain = character.encode("ascii", "backslashreplace").decode()
    return plain, error.start + 1
