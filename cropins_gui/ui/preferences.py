"""What the window remembers between runs. A study's own settings are saved with the study."""

import json
import os
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths

from cropins_gui.paths import user_folder

_SEASONS = "農業保險投保期"  # Not translated: a change of language must not lose the seasons.
_RECENT_COUNT = 4
_RECENT_KEYS = {"study": "recent", "season": "recent-seasons"}


def preferences() -> QSettings:
    """Open the settings that are kept in the user's own folder."""
    return QSettings(str(user_folder() / "preferences.ini"), QSettings.Format.IniFormat)


def seasons_folder() -> Path:
    """Return the folder that holds the association's seasons. It may not exist yet."""
    if chosen := str(preferences().value("seasons-folder", "")):
        return Path(chosen)
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    portable = os.environ.get("CROPINS_HOME") or not documents
    return (user_folder() if portable else Path(documents)) / _SEASONS


def set_seasons_folder(folder: Path) -> None:
    """Remember the folder that holds the association's seasons."""
    preferences().setValue("seasons-folder", str(folder.absolute()))


def wants_appendix() -> bool:
    """Tell whether a study's workbook gets the technical appendix."""
    return str(preferences().value("appendix")) == "yes"


def recent(kind: str) -> list[list[Path]]:
    """Return the latest sets of files that were opened together, newest first."""
    try:
        stored = json.loads(str(preferences().value(_RECENT_KEYS[kind], "[]")))
        return [[Path(name) for name in names] for names in stored if names]
    except (ValueError, TypeError):
        return []


def add_recent(paths: Sequence[Path], kind: str = "study") -> None:
    """Put these files first among the recent studies or seasons."""
    newest = [path.absolute() for path in paths]
    kept = [newest, *(older for older in recent(kind) if older != newest)][:_RECENT_COUNT]
    preferences().setValue(_RECENT_KEYS[kind], json.dumps([list(map(str, own)) for own in kept]))
