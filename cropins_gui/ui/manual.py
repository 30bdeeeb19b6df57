"""The Help menu: the offline manual, the log and the version."""

import re
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QDesktopServices,
    QImage,
    QTextBlockFormat,
    QTextCursor,
    QTextDocument,
    QTextTable,
)
from PySide6.QtWidgets import QDialog, QHBoxLayout, QListWidget, QMessageBox, QTextBrowser, QWidget

from cropins_gui import __version__
from cropins_gui.i18n import tr
from cropins_gui.log import log_path, start_log
from cropins_gui.messages import Refusal, info
from cropins_gui.paths import resource
from cropins_gui.ui.theme import colours

_PAGE_OF = {
    "start": "index",
    **dict.fromkeys(("terms", "roster"), "enrol"),
    "counter": "serving",
    **dict.fromkeys(("subsidy", "ledger"), "books"),
}
"""Any other tab has the page of its own name."""
_PICTURE_WIDTH = 760


def manual_folder() -> Path:
    """Return the folder of the manual's pages, in a build or in a checkout."""
    packaged = resource("manual")
    return packaged if packaged.is_dir() else resource().parent / "docs" / "manual"


def _text(page: str) -> str:
    return (manual_folder() / f"{page}.md").read_text(encoding="utf-8")


def list_pages() -> tuple[str, ...]:
    """Return every page of the manual, in the order of the index's table of contents."""
    found = sorted(path.stem for path in manual_folder().glob("*.md"))
    # The contents come after the introduction, so a page's last link gives its position.
    linked = re.findall(r"\]\(([\w-]+)\.md", _text("index"))
    ordered = reversed(dict.fromkeys(reversed(linked)))
    return tuple(page for page in dict.fromkeys(["index", *ordered, *found]) if page in found)


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> object:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        image = QImage(str(manual_folder() / "images" / QUrl(name).fileName()))
        if image.isNull():
            return image
        ratio = self.devicePixelRatioF()
        image = image.scaledToWidth(
            round(_PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation
        )
        image.setDevicePixelRatio(ratio)
        return image


class Manual(QDialog):
    """Shows the manual: its contents on the left, and one page on the right."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(tr("User manual"))
        self.resize(1040, min(760, parent.height()))
        self.pages = list_pages()
        self.contents = QListWidget()
        self.contents.setFixedWidth(190)
        self.contents.addItems([_text(page).partition("\n")[0].lstrip("# ") for page in self.pages])
        self.contents.currentRowChanged.connect(self._show)
        self.browser = _Browser(openLinks=False)
        self.browser.anchorClicked.connect(lambda url: self.turn_to(Path(url.path()).stem))
        layout = QHBoxLayout(self)
        layout.addWidget(self.contents)
        layout.addWidget(self.browser)

    def turn_to(self, page: str) -> None:
        """Show the page of this name, if there is one."""
        if page in self.pages:
            self.contents.setCurrentRow(self.pages.index(page))

    def _show(self, position: int) -> None:
        self.browser.setMarkdown(_text(self.pages[position]))
        document = self.browser.document()
        document.setDocumentMargin(16)
        block = document.begin()
        while block.isValid():
            if block.blockFormat().headingLevel() > 1:
                spacing = QTextBlockFormat()
                spacing.setTopMargin(16)
                spacing.setBottomMargin(6)
                QTextCursor(block).mergeBlockFormat(spacing)
            block = block.next()
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                style = frame.format()
                style.setCellPadding(4)
                style.setBorderBrush(QColor(colours().line))
                frame.setFormat(style)


def show(window: QWidget, what: str, page: str) -> None:
    """Open the manual at the page about a tab, or the log, or the box with the version."""
    if what == "manual":
        manual = window.findChild(Manual) or Manual(window)
        manual.turn_to(_PAGE_OF.get(page, page))
        manual.show()
        manual.activateWindow()
    elif what == "log":
        path = log_path() if log_path().exists() else start_log()
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(path)):
            raise Refusal(info("log-place", "The log is at {path}.", path=path))
    else:
        text = tr(
            "Crop Insurance Pricing {version}\n\nRates computed here are trial figures: the "
            "ministry sets the rates that are charged. The program never uses the network. "
            "The licences of its libraries are in the program's folder.",
            version=__version__,
        )
        QMessageBox.about(window, tr("About"), text)
