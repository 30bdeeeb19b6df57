"""What stays out of the frozen program."""

import re
from pathlib import PurePath

# pyqtgraph imports the two OpenGL modules as it loads, although no plot here draws with them.
QT_MODULES = ("Core", "Gui", "Widgets", "PrintSupport", "Svg", "OpenGL", "OpenGLWidgets")
# Qt's Linux platform plug-ins link to these.
QT_LINUX_LIBRARIES = ("DBus", "XcbQpa")
QT_PLUGINS = {
    "qwindows",
    "qmodernwindowsstyle",
    "qxcb",
    "qoffscreen",
    "qsvg",
    "qsvgicon",
    "cupsprintersupport",
    "composeplatforminputcontextplugin",
    "ibusplatforminputcontextplugin",
}

EXCLUDED_MODULES = [
    *(f"PySide6.Qt{name}" for name in ("Network", "Test", "UiTools", "DBus", "Xml", "SvgWidgets")),
    # Optional imports of the libraries, which a developer's environment may happen to satisfy.
    *("matplotlib", "PIL", "networkx", "pyvinecopulib", "fontTools", "pygments", "yaml"),
    "pandas",  # Only the Python interface uses it.
    "array_api_compat",  # scipy prefers its own copy.
    *("pytest", "_pytest", "hypothesis", "mypy", "setuptools", "pkg_resources", "distutils"),
    *("tkinter", "pydoc_data", "pyqtgraph.examples", "pyqtgraph.opengl"),
    # The program has no use for a network. hashlib has its own digests without OpenSSL.
    *("ssl", "_ssl", "_hashlib"),
]


def is_wanted(destination: str) -> bool:
    """Whether a file that PyInstaller's hooks collected is one that the program uses."""
    path = PurePath(destination)
    if library := re.match(r"(?:lib)?Qt6(\w+)\.", path.name):
        return library[1] in QT_MODULES + QT_LINUX_LIBRARIES
    if path.parts[0] != "PySide6":
        return path.suffix not in {".lib", ".pyi", ".pxd", ".pyx"}
    if "plugins" in path.parts:
        return path.stem.removeprefix("lib") in QT_PLUGINS
    if "translations" in path.parts:
        return path.name == "qtbase_zh_TW.qm"
    if module := re.match(r"Qt(\w+)\.", path.name):
        return module[1] in QT_MODULES
    return path.name != "opengl32sw.dll"
