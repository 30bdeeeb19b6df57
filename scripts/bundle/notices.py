"""The licences of whatever was really frozen into the program."""

import json
import platform
import re
import sys
import sysconfig
import textwrap
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from importlib import metadata
from pathlib import Path

QT_NOTICE = """\
Qt, PySide6 and Shiboken are copyright The Qt Company Ltd and other contributors. They are used
unmodified under the GNU Lesser General Public License version 3, which is at the end with the GNU
General Public License that it builds on. They are separate libraries in this program's runtime
folder, and you may replace them with your own build.
Source: https://download.qt.io/official_releases/

Qt holds the parts below, whose licences are at the end. It also holds the Wintab API, copyright
1991-1998 LCS/Telegraphics, and hash functions that their authors gave to the public domain.
Qt's own list: https://doc.qt.io/qt-6/licenses-used-in-qt.html
"""
CRATES_NOTICE = """\
It is compiled with these Rust crates, each copyright its authors, and with Rust's standard library,
copyright The Rust Project Developers, under MIT. Their licences are at the end.
"""
HERE = Path(__file__).resolve().parent
TEXTS = HERE / "licenses"
# The bill of materials lists it, but it serves macros while they compile and is not linked in.
_BUILD_TOOLS = {"unicode-ident"}
_LICENCE_FILE = re.compile("licen[cs]e|copying|notice", re.IGNORECASE)


def notices(modules: Iterable[str]) -> str:
    """`modules` are the top-level names in the bundle."""
    owners = metadata.packages_distributions()
    # PyInstaller's bootloader is in every executable.
    names = {owner for module in {*modules, "PyInstaller"} for owner in owners.get(module, ())}
    parts = [
        "第三方軟體授權聲明 Third-party notices\n",
        _part(f"Python {platform.python_version()}", _python_licence()),
        _part("SQLite", "Its authors have given it to the public domain: https://sqlite.org\n"),
    ]
    used = {"LGPL-3.0", "GPL-3.0", "MIT"}
    for name in sorted(names - {"cropins"}, key=str.lower):
        package = metadata.distribution(name)
        parts.append(_part(f"{name} {package.version}", _licence(package)))
        if crates := _crates(package):
            parts.append(_part(f"Inside {name}", CRATES_NOTICE + _listed(crates, used)))
    qt_parts = tomllib.loads(_read(HERE / "qt_parts.toml"))["parts"]
    parts.append(_part("Qt", QT_NOTICE + _listed(qt_parts, used)))
    parts += (_part(f"Licence: {name}", _read(TEXTS / f"{name}.txt")) for name in sorted(used))
    return "\n".join(parts)


def _crates(package: metadata.Distribution) -> dict[str, Sequence[str]]:
    """The licence and authors of each, from the bill of materials in the wheel."""
    return {
        f"{crate['name']} {crate['version']}": (
            " AND ".join(f"({licence['expression']})" for licence in crate["licenses"]),
            re.sub(" <.*?>", "", crate.get("author", f"the {crate['name']} developers")),
        )
        for file in package.files or ()
        if file.name.endswith(".cyclonedx.json")
        for crate in json.loads(file.read_text("utf-8"))["components"]
        if crate.get("purl", "").startswith("pkg:cargo/") and crate.get("scope") != "excluded"
        if crate["name"] not in _BUILD_TOOLS
    }


def _listed(parts: Mapping[str, Sequence[str]], used: set[str]) -> str:
    """Adds the licences that they are taken under to `used`."""
    lines = []
    for name, (expression, holders) in parts.items():
        used.update(taken := chosen_licences(expression))
        line = f"{name} ({', '.join(taken)}). Copyright {holders}"
        lines.append(textwrap.fill(line, 100, subsequent_indent="    "))
    return "\n" + "\n".join(lines) + "\n"


def chosen_licences(expression: str) -> list[str]:
    """One from each choice in an SPDX expression. A licence with no text here stops the build."""
    chosen = []
    for choice in re.sub("[()]", "", expression).split(" AND "):
        known = [name for name in choice.split() if (TEXTS / f"{name}.txt").exists()]
        if not known or " WITH " in choice:
            raise LookupError(f"{TEXTS} has no text for {choice}")
        chosen.append("MIT" if "MIT" in known else known[0])
    return chosen


def _licence(package: metadata.Distribution) -> str:
    # Their wheels carry only the commercial terms, which are not the ones used.
    if package.name.lower().startswith(("pyside6", "shiboken6")):
        return "LGPL-3.0-only: see Qt, at the end.\n"
    files = [
        Path(str(file.locate()))
        for file in package.files or ()
        if file.parts[0].endswith(".dist-info") and _LICENCE_FILE.search(str(file))
    ]
    if not files:
        raise LookupError(f"{package.name} is in the bundle, but its wheel has no licence file")
    return "\n".join(map(_read, files))


def _python_licence() -> str:
    folder = sys.base_prefix if sys.platform == "win32" else sysconfig.get_path("stdlib")
    return _read(Path(folder, "LICENSE.txt"))


def _part(title: str, text: str) -> str:
    return f"{'=' * 79}\n{title}\n{'=' * 79}\n\n{text}"


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")
