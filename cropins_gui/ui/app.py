"""Starting the application: language, theme, the last resort for errors, and the window."""

import ctypes
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from cropins_gui import __version__
from cropins_gui.i18n import Language, display
from cropins_gui.log import start_log
from cropins_gui.messages import warning
from cropins_gui.paths import resource
from cropins_gui.ui import theme
from cropins_gui.ui.fonts import load_user_defined_letters
from cropins_gui.ui.preferences import preferences
from cropins_gui.ui.window import MainWindow


def application() -> QApplication:
    """Give the one Qt application, which is made and themed at the first call."""
    existing = QApplication.instance()
    if isinstance(existing, QApplication):
        return existing
    if sys.platform == "win32" and hasattr(ctypes.WinDLL("ntdll"), "wine_get_version"):
        QApplication.setDesktopSettingsAware(False)  # Wine 8 aborts when asked for the theme.
    app = QApplication(sys.argv[:1])
    app.setApplicationName("cropins")
    app.setApplicationVersion(__version__)
    app.setWindowIcon(QIcon(str(resource("icon.svg"))))
    theme.apply_theme()
    load_user_defined_letters()
    return app


def open_window(language: Language | None = None) -> MainWindow:
    """Show the window in the language asked for or last chosen, if that can be displayed."""
    stored = preferences()
    display.language = language or ("en" if stored.value("language") == "en" else "zh-TW")
    unreadable = display.language == "zh-TW" and not theme.chinese_fonts()
    if unreadable:
        display.language = "en"
    usual = "western" if display.language == "en" else "roc"
    display.calendar = "roc" if stored.value("calendar", usual) == "roc" else "western"
    window = MainWindow()
    if unreadable:
        window.standing_messages.append(
            warning(
                "no-chinese-font",
                "No Chinese font is installed, so the program is in English. Install Microsoft "
                "JhengHei or Noto Sans CJK TC and start it again.",
            )
        )
        window.show_messages()
    window.show()
    return window


def run_window(paths: Sequence[Path], language: Language | None) -> int:
    """Open the window on these files, and run until it is closed."""
    app = application()
    window = open_window(language)
    start_log()
    # Qt hands an exception in any slot to this hook, and carries on.
    sys.excepthook = lambda kind, problem, trace: window.report(problem)
    if os.environ.get("CROPINS_STARTUP_PROBE"):
        window.painted.connect(lambda: os._exit(0))
    window.ready.connect(window.offer_recovery)
    window.open_paths(paths)
    return app.exec()
