"""Colours and fonts, light or dark as the system is."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QPalette
from PySide6.QtWidgets import QApplication

from cropins_gui.paths import resource

_FONTS = ("Microsoft JhengHei UI", "Microsoft JhengHei", "Noto Sans CJK TC", "Noto Sans TC")


@dataclass(frozen=True)
class Colours:
    """A theme's colours, as #RRGGBB. The style sheet uses them by name."""

    window: str
    surface: str
    stripe: str
    line: str
    text: str
    muted: str
    accent: str
    on_accent: str
    marked: str
    warning: str
    strong_warning: str
    """A selected row that waits, which must not take the accent's colour of success."""
    error: str
    curve_brightness: int
    """The charts' palette is made for paper; this is its brightness here, in percent."""


LIGHT = Colours(
    window="#F3F5F4",
    surface="#FFFFFF",
    stripe="#F7F9F8",
    line="#CFD6D3",
    text="#1B2421",
    muted="#5C6864",
    accent="#1F6B54",
    on_accent="#FFFFFF",
    marked="#DDEFE7",
    warning="#FFF3D6",
    strong_warning="#8A5A00",
    error="#FDE3E0",
    curve_brightness=100,
)
DARK = Colours(
    window="#1E2221",
    surface="#272C2B",
    stripe="#2D3332",
    line="#47504D",
    text="#E8ECEA",
    muted="#A3AEAA",
    accent="#62C4A2",
    on_accent="#10201A",
    marked="#2C4A40",
    warning="#4A3D1C",
    strong_warning="#E8B84A",
    error="#552B27",
    curve_brightness=130,
)


_printing: list[bool] = []


def colours() -> Colours:
    """Return the colours to draw with now."""
    dark = QApplication.palette().window().color().lightness() < 128
    return DARK if dark and not _printing else LIGHT


@contextmanager
def on_paper() -> Iterator[None]:
    """Draw in the light colours inside this block, under a dark theme too."""
    _printing.append(True)
    try:
        yield
    finally:
        _printing.pop()


def chinese_fonts() -> list[str]:
    """List the installed font families that can draw Traditional Chinese."""
    return QFontDatabase.families(QFontDatabase.WritingSystem.TraditionalChinese)


def apply_theme(dark: bool | None = None) -> None:
    """Set the application's palette and font. By default the system decides on light or dark."""
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    if dark is None:
        dark = app.styleHints().colorScheme() == Qt.ColorScheme.Dark
    chosen = DARK if dark else LIGHT
    app.setStyle("Fusion")
    app.setPalette(_palette(chosen))
    installed = chinese_fonts()
    font = QFont(next((name for name in _FONTS if name in installed), app.font().family()))
    font.setPointSizeF(10)
    app.setFont(font)


def style_sheet() -> str:
    """Return the window's style sheet. On the application it would be slow to nest widgets."""
    return Template(resource("window.qss").read_text("utf-8")).substitute(vars(colours()))


def _palette(chosen: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(chosen.surface), QColor(chosen.window))
    for roles, colour in (
        ((role.Base, role.ToolTipBase), chosen.surface),
        ((role.AlternateBase,), chosen.stripe),
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), chosen.text),
        ((role.PlaceholderText,), chosen.muted),
        ((role.Highlight, role.Link, role.Accent), chosen.accent),
        ((role.HighlightedText,), chosen.on_accent),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    faded = QColor(chosen.muted)
    faded.setAlpha(150)
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded)
    return palette
