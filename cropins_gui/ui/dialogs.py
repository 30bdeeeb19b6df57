"""The few modal questions: which file, and whether to go on."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from cropins_gui.files import is_among
from cropins_gui.i18n import tr
from cropins_gui.ui.preferences import preferences


def ask(parent: QWidget, question: str, *answers: str) -> int | None:
    """Ask a question, and return the index of the chosen answer, or None for Cancel."""
    box = QMessageBox(QMessageBox.Icon.Question, tr("Crop Insurance Pricing"), "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(question)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.setEscapeButton(box.addButton(tr("Cancel"), QMessageBox.ButtonRole.RejectRole))
    box.setDefaultButton(buttons[0])
    box.exec()
    chosen = box.clickedButton()
    box.deleteLater()
    return next((position for position, button in enumerate(buttons) if button is chosen), None)


def choose_files(parent: QWidget, title: str) -> list[Path]:
    """Ask for files to open. The list is empty if the user cancels."""
    names, _ = QFileDialog.getOpenFileNames(parent, title, _last_folder(), _kinds())
    return [_remember(Path(name)) for name in names]


def choose_file(parent: QWidget, title: str) -> Path | None:
    """Ask for one file to open."""
    name, _ = QFileDialog.getOpenFileName(parent, title, _last_folder(), _kinds())
    return _remember(Path(name)) if name else None


def _kinds() -> str:
    from cropins_gui.sheets.reader import SUFFIXES  # The window is up before the readers load.

    patterns = " ".join(f"*{suffix}" for suffix in (*SUFFIXES, ".cropins"))
    return tr("Tables ({patterns});;All files (*)", patterns=patterns)


def choose_folder(parent: QWidget, title: str) -> list[Path]:
    """Ask for a folder to open, and return it in a list that is empty if the user cancels."""
    name = QFileDialog.getExistingDirectory(parent, title, _last_folder())
    return [_remember(Path(name))] if name else []


def choose_target(
    parent: QWidget, title: str, suggested: str, sources: Sequence[Path] = ()
) -> Path | None:
    """Ask where to save a file.

    `suggested` is a file name with its suffix. Choosing one of `sources` gets a second warning.
    """
    suffix = Path(suggested).suffix
    legal = "".join("_" if character in '\\/:*?"<>|' else character for character in suggested)
    name, _ = QFileDialog.getSaveFileName(
        parent, title, str(Path(_last_folder(), legal)), f"{suffix[1:].upper()} (*{suffix})"
    )
    if not name:
        return None
    path = Path(name if name.lower().endswith(suffix) else name + suffix)
    question = ""
    if is_among(path, list(sources)):
        question = tr(
            "{file} is one of the files that your data came from. Replace it?", file=path.name
        )
    elif path != Path(name) and path.exists():  # The dialog checked the name without its suffix.
        question = tr("{file} already exists. Replace it?", file=path.name)
    if question and ask(parent, question, tr("Keep the file"), tr("Replace")) != 1:
        return None
    return _remember(path)


def _last_folder() -> str:
    return str(preferences().value("folder", str(Path.home())))


def _remember(path: Path) -> Path:
    preferences().setValue("folder", str(path.parent))
    return path
