"""Where the program's own files and the user's folder are."""

import os
import sys
from pathlib import Path


def resource(*parts: str) -> Path:
    """Find a file under `resources/`, which a wheel or a frozen build carries in the package."""
    package = Path(__file__).resolve().parent
    installed = package / "_resources"
    return (installed if installed.is_dir() else package.parent / "resources").joinpath(*parts)


def user_folder() -> Path:
    """Give the folder for preferences, the log and crash recovery. It may not exist yet."""
    if chosen := os.environ.get("CROPINS_HOME"):
        return Path(chosen)
    if sys.platform == "win32":
        base = os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local"
    else:
        base = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state"
    return Path(base) / "cropins"
