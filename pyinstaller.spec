"""One folder with the windowed `cropins-gui` and the console `cropins`. See docs/development/windows.md."""

import runpy
import sys
from pathlib import Path

ROOT = Path(SPECPATH)
WINDOWS = sys.platform == "win32"
sys.path.insert(0, str(ROOT / "scripts"))

from bundle import audit, contents, icon, notices

version = runpy.run_path(str(ROOT / "cropins_gui" / "__init__.py"))["__version__"]
own_modules = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "cropins_gui").rglob("*.py"))
]

analysis = Analysis(
    [str(ROOT / "main.py")],
    pathex=[str(ROOT)],
    datas=[
        (str(ROOT / "resources"), "cropins_gui/_resources"),
        (str(ROOT / "docs" / "manual"), "cropins_gui/_resources/manual"),
    ],
    # Some modules are imported late, by name; so are pyqtgraph's Qt modules.
    hiddenimports=[*own_modules, *(f"PySide6.Qt{name}" for name in contents.QT_MODULES)],
    excludes=contents.EXCLUDED_MODULES,
)
files = [
    entry
    for entry in analysis.binaries + analysis.datas
    if contents.is_wanted(entry[0]) and not audit.belongs_to_windows(entry[0])
]
# The program starts no child Python, so the hooks that prepare for one would only slow its start.
scripts = [entry for entry in analysis.scripts if "multiprocess" not in entry[0]]
archive = PYZ(analysis.pure)


def windows_options(name):
    from bundle.version_details import version_details

    icon_file = Path(workpath, "cropins.ico")
    icon_file.write_bytes(icon.icon_from(ROOT / "resources" / "icon.svg"))
    return {
        "icon": str(icon_file),
        "version": version_details(name, version),
        "manifest": (ROOT / "scripts" / "bundle" / "manifest.xml").read_text(encoding="utf-8"),
    }


def program(name, console):
    return EXE(
        archive,
        scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        upx=False,
        # The installer deletes this folder whole, so it has a name that nothing else would.
        contents_directory="cropins-runtime",
        **(windows_options(name) if WINDOWS else {}),
    )


COLLECT(program("cropins-gui", False), program("cropins", True), files, upx=False, name="cropins")

folder = Path(DISTPATH, "cropins")
bundled = {name.partition(".")[0] for name, *_ in analysis.pure}
(folder / "THIRD-PARTY-NOTICES.txt").write_text(notices.notices(bundled), encoding="utf-8-sig")
if WINDOWS and (faults := audit.faults(folder)):
    raise SystemExit("\n".join(faults))
