"""The menu bar. Each action has a name, by which the window is told that it was chosen."""

from collections.abc import Callable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from cropins_gui.examples import EXAMPLE_SEASONS, EXAMPLES
from cropins_gui.i18n import display, tr
from cropins_gui.ui.preferences import wants_appendix

MOST_TABS = 7
DOCUMENT_ACTIONS = (
    *("add", "save", "save-as", "export", "print", "backups", "renew", "close"),
    *("undo", "redo", "find", "recompute", "region"),
)
"""These are greyed unless the document that is showing offers them."""


def fill_menus(bar: QMenuBar, chosen: Callable[[str], None]) -> dict[str, QAction]:
    """Fill the menu bar and return its actions by name. `chosen` gets a chosen one's name."""
    actions = {}

    def add(menu: QMenu, name: str, text: str, keys: str = "", ticked: bool | None = None) -> None:
        action = actions[name] = menu.addAction(text)
        action.setShortcut(QKeySequence(keys))
        action.setCheckable(ticked is not None)
        action.setChecked(bool(ticked))
        action.triggered.connect(lambda: chosen(name))

    menu = bar.addMenu(tr("&File"))
    add(menu, "open", tr("Open files…"), "Ctrl+O")
    add(menu, "folder", tr("Open a folder…"), "Ctrl+Shift+O")
    add(menu, "add", tr("Add files…"), "Ctrl+I")
    examples = menu.addMenu(tr("Try an example"))
    for name, title in (EXAMPLES | EXAMPLE_SEASONS).items():
        add(examples, name, str(title))
    menu.addSeparator()
    add(menu, "save", tr("Save"), "Ctrl+S")
    add(menu, "save-as", tr("Save as…"), "Ctrl+Shift+S")
    add(menu, "backups", tr("Restore a backup…"))
    add(menu, "renew", tr("Start a season from this one…"))
    add(menu, "export", tr("Export to Excel…"), "Ctrl+E")
    add(menu, "appendix", tr("Add the technical appendix to workbooks"), ticked=wants_appendix())
    add(menu, "print", tr("Print or save as PDF…"), "Ctrl+P")
    menu.addSeparator()
    add(menu, "template", tr("Blank template for yields and prices…"))
    add(menu, "storms", tr("Blank template for typhoons…"))
    menu.addSeparator()
    add(menu, "close", tr("Close"), "Ctrl+W")
    add(menu, "quit", tr("Quit"), "Ctrl+Q")

    menu = bar.addMenu(tr("&Edit"))
    add(menu, "undo", tr("Undo"), "Ctrl+Z")
    add(menu, "redo", tr("Redo"), "Ctrl+Y")
    add(menu, "paste", tr("Paste a table from Excel"), "Ctrl+V")
    add(menu, "find", tr("Find in the table"), "Ctrl+F")
    menu.addSeparator()
    add(menu, "recompute", tr("Compute again"), "F5")
    add(menu, "cancel", tr("Stop computing"), "Ctrl+.")

    menu = bar.addMenu(tr("&View"))
    add(menu, "start", tr("Home"), "Ctrl+0")
    for number in range(1, MOST_TABS + 1):
        add(menu, str(number), "", f"Ctrl+{number}")
        actions[str(number)].setVisible(False)
    menu.addSeparator()
    add(menu, "book", tr("Work out the risk of the whole book"))
    add(menu, "region", tr("Choose a region"), "Ctrl+R")
    menu.addSeparator()
    add(menu, "zh-TW", "繁體中文", ticked=display.language == "zh-TW")
    add(menu, "en", "English", ticked=display.language == "en")
    menu.addSeparator()
    add(menu, "roc", tr("Minguo years"), ticked=display.calendar == "roc")
    add(menu, "western", tr("Western years"), ticked=display.calendar == "western")

    menu = bar.addMenu(tr("&Help"))
    add(menu, "manual", tr("User manual"), "F1")
    add(menu, "log", tr("Open the error log"))
    add(menu, "about", tr("About"))
    return actions
