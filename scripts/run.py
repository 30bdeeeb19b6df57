"""Run cropins or its tests from a checkout, with nothing installed but Python 3.11 or later.

    python scripts/run.py [FILE... | any cropins arguments]
    python scripts/run.py test [pytest arguments]

The first use makes `.venv` and installs the pinned libraries there, which needs a network.
"""

# So that an older Python gets as far as the message which asks for a newer one.
from __future__ import annotations

import ctypes
import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")

# What Qt's wheels expect of a Linux system, each with its Debian and Ubuntu package.
QT_LIBRARIES = {
    "libGL.so.1": "libgl1",
    "libEGL.so.1": "libegl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libxkbcommon.so.0": "libxkbcommon0",
}
X11_LIBRARIES = {
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
}
WITHOUT_WINDOW = {
    *("inspect", "price", "backtest", "quote", "settle", "season", "template"),
    *("-h", "--help", "--version"),
}


def install(extra: str) -> None:
    """Bring `.venv` up to date, unless it already matches pyproject.toml."""
    stamp = VENV / f"installed{extra}.txt"
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == digest:
        return
    # Progress goes to stderr, so that a first `price --json` still prints only JSON.
    print(f"Installing the libraries into {VENV}. This happens once.", file=sys.stderr)
    if not (PYTHON.exists() and any(PYTHON.parent.glob("pip*"))):
        creation = [sys.executable, "-m", "venv", "--clear", str(VENV)]
        if subprocess.call(creation, stdout=sys.stderr):
            raise SystemExit("Could not make .venv. On Debian: sudo apt-get install python3-venv")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", f".{extra}"], cwd=ROOT, stdout=sys.stderr):
        raise SystemExit("Could not install the libraries. Check the network, then run this again.")
    stamp.write_text(digest)


def system_fault(arguments: list[str]) -> str | None:
    """What a Linux machine lacks for this command. Qt itself would abort without naming it."""
    if sys.platform != "linux" or WITHOUT_WINDOW.intersection(arguments):
        return None
    platform = os.environ.get("QT_QPA_PLATFORM")
    needs_screen = arguments[:1] != ["test"] and not platform
    wayland = "WAYLAND_DISPLAY" in os.environ
    needs_x11 = platform == "xcb" or (needs_screen and not wayland)
    libraries = {**QT_LIBRARIES, **(X11_LIBRARIES if needs_x11 else {})}
    if missing := [package for name, package in libraries.items() if not loads(name)]:
        return (
            "Qt needs system libraries that are not installed. On Debian or Ubuntu:\n"
            f"  sudo apt-get install {' '.join(missing)} fonts-noto-cjk"
        )
    if needs_screen and not wayland and not os.environ.get("DISPLAY"):
        return "There is no screen to open the window on. `price FILE...` works without one."
    return None


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        raise SystemExit(f"cropins needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    if fault := system_fault(arguments):
        raise SystemExit(fault)
    if arguments[:1] == ["test"]:
        install("[dev]")
        return subprocess.call([PYTHON, "-m", "pytest", "-n", "auto", *arguments[1:]], cwd=ROOT)
    install("")
    return subprocess.call([PYTHON, ROOT / "main.py", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
