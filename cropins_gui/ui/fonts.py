"""Fonts for paper, and the rare letters (造字) that farmers' names may hold."""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from unicodedata import category

from PySide6.QtGui import QFont, QFontDatabase, QTextLayout
from PySide6.QtWidgets import QApplication


def paper_font(size: int, bold: bool) -> QFont:
    """Make a font whose unit is one point on every device, so the preview breaks as paper does."""
    font = QApplication.font()
    font.setPixelSize(size)
    font.setBold(bold)
    font.setKerning(False)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    # Noto CJK swaps in other digits after a Latin letter, and ligatures for pairs such as fi.
    # A PDF cannot tell which characters those stand for, so a search would not find them.
    for feature in ("locl", "liga"):
        font.setFeature(QFont.Tag(feature), 0)
    return font


def undrawable(letters: Iterable[str]) -> list[str]:
    """List the letters that neither the window's font nor any of its fallbacks can draw.

    A private-use letter must come from the 造字 font: icon fonts have pictures at the same codes.
    """
    font, found = paper_font(10, False), []
    user_defined = {name.casefold() for name in QFont.substitutes(font.family())}
    for letter in sorted(letters):
        if letter.isascii() or letter.isspace():
            continue
        layout = QTextLayout(letter, font)
        layout.beginLayout()
        layout.createLine()
        layout.endLayout()
        runs = layout.glyphRuns()
        drawn_by = {run.rawFont().familyName().casefold() for run in runs}
        stands_in = category(letter) == "Co" and not drawn_by <= user_defined
        if stands_in or any(0 in run.glyphIndexes() for run in runs):
            found.append(letter)
    return found


def load_user_defined_letters(file: Path | None = None) -> None:
    """Let the window's font fall back on the 造字 font. Windows does that itself; Qt does not."""
    file = file or _user_defined_font()
    if file is None:
        return
    with suppress(OSError):
        # From its bytes, because Qt does not take a file whose name ends in .TTE.
        number = QFontDatabase.addApplicationFontFromData(file.read_bytes())
        families = QFontDatabase.applicationFontFamilies(number)
        QFont.insertSubstitutions(QApplication.font().family(), families)


def _user_defined_font() -> Path | None:
    """Find the font that Windows' 造字程式 links with all others."""
    if sys.platform == "win32":
        import winreg

        name = "EUDC.TTE"
        with suppress(OSError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, r"EUDC\950") as key:
            name = os.path.expandvars(winreg.QueryValueEx(key, "SystemDefaultEUDCFont")[0])
        return Path(os.environ.get("WINDIR", r"C:\Windows"), "Fonts", name)
    return None
