"""Build the Windows installer and portable zip on Debian under Wine, and test them there."""

import argparse
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from subprocess import SubprocessError

import toolchain
from acceptance import CHECKS
from package import HERE, ROOT, Packages, package
from trial import Failure, Trial
from wine import ProgramError, Wine, virtual_screen

SOURCES = (
    "main.py",
    "pyinstaller.spec",
    "cropins_gui",
    "resources",
    "docs/manual",
    "scripts/bundle",
)
EXAMPLE = ROOT / "resources" / "examples" / "sugar-apple-synthetic.csv"
REAL_DATA = ROOT.parent / "shared" / "data" / "taiwan"
CABBAGE = [REAL_DATA / "cabbage-yields", REAL_DATA / "cabbage-daily-prices.csv"]


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--work", type=Path, default=ROOT / "build" / "wine", help="kept between runs; about 3 GB"
    )
    parser.add_argument(
        "--data",
        type=Path,
        nargs="+",
        default=CABBAGE if REAL_DATA.is_dir() else [EXAMPLE],
        help="yield and price files to price on both systems",
    )
    parser.add_argument("--earlier", type=Path, help="the last release's installer, to upgrade")
    parser.add_argument("--check-only", action="store_true", help="test the last build again")
    return parser.parse_args()


@contextmanager
def stage(name: str) -> Iterator[None]:
    print(f"{name} ...", end=" ", flush=True)
    start = time.monotonic()
    yield
    print(f"{time.monotonic() - start:.0f} s", flush=True)


def snapshot(folder: Path) -> None:
    """Copy the sources, so that editing during a build is safe.

    Only what changed is written, with today's time: PyInstaller's cache goes by file times.
    """
    wanted = {
        folder / path.relative_to(ROOT): path
        for source in SOURCES
        for path in (ROOT / source, *(ROOT / source).rglob("*"))
        if path.is_file() and "__pycache__" not in path.parts
    }
    for path in list(folder.rglob("*")):
        if path.is_file() and path not in wanted:
            path.unlink()
    for copy, path in wanted.items():
        content = path.read_bytes()
        if not copy.exists() or copy.read_bytes() != content:
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)


def freeze(wine: Wine, python: Path, folder: Path, *what: str | Path) -> None:
    places = ("--workpath", folder / "cache", "--distpath", folder / "frozen")
    wine.run(python, "-m", "PyInstaller", "--noconfirm", *places, *what, timeout=3600)


def empty_window(wine: Wine, python: Path, work: Path) -> Path:
    script = HERE / "empty_window.py"

    def make(folder: Path) -> None:
        freeze(wine, python, folder, "--windowed", "--noupx", "--specpath", folder, script)

    folder = toolchain.made_once(work / "empty", [script, HERE / "requirements.txt"], make)
    return folder / "frozen" / script.stem / f"{script.stem}.exe"


def clerks_pc(bare: Wine, prefix: Path) -> Wine:
    """A new copy of the bare prefix that cannot see the host's files, and so sees no Python."""
    shutil.rmtree(prefix, ignore_errors=True)
    shutil.copytree(bare.prefix, prefix, symlinks=True)
    (prefix / "dosdevices" / "z:").unlink()
    return replace(bare, prefix=prefix)


def linux_python() -> Path:
    if all(find_spec(name) for name in ("scipy", "openpyxl", "python_calamine")):
        return Path(sys.executable)
    subprocess.run(
        [sys.executable, ROOT / "scripts" / "run.py", "--help"],
        check=True,
        stdout=subprocess.DEVNULL,
    )
    return ROOT / ".venv" / "bin" / "python"


def run_checks(trial: Trial) -> bool:
    lines, failed = [], 0
    for check in CHECKS:
        start = time.monotonic()
        try:
            verdict, detail = "ok", check(trial)
        except (Failure, ProgramError, OSError, LookupError, ValueError, SubprocessError) as error:
            verdict, detail = "FAILED", str(error)
            failed += 1
        lines.append(f"{verdict:7}{check.__name__} ({time.monotonic() - start:.0f} s): {detail}")
        print(lines[-1], flush=True)
    (trial.output / "report.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")
    print(f"{len(CHECKS) - failed} passed, {failed} failed")
    return not failed


def main() -> int:
    options = arguments()
    work = options.work.resolve()
    source, dist, output = work / "source", work / "dist", work / "checks"
    data = [path.resolve(strict=True) for path in options.data]
    earlier = options.earlier and options.earlier.resolve(strict=True)
    if not options.check_only:
        snapshot(source)
    toolchain.install_debian_packages()

    with virtual_screen() as display:
        with stage("Tool chain"):
            host_python = linux_python()
            python = toolchain.windows_python(work)
            wine = toolchain.bare_prefix(work, display)
        with wine.running():
            with stage("Empty window"):
                yardstick = empty_window(wine, python, work)
            if not options.check_only:
                with stage("Freezing"):
                    freeze(wine, python, work, source / "pyinstaller.spec")
                with stage("Packaging"):
                    icon = work / "cache" / "pyinstaller" / "cropins.ico"
                    package(work / "frozen" / "cropins", icon, dist)

        def price_on_linux(words: list[str]) -> bytes:
            command = [host_python, source / "main.py", "price", *words]
            return subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout

        shutil.rmtree(output, ignore_errors=True)
        output.mkdir()
        with clerks_pc(wine, work / "trial").running() as pc:
            packages = Packages.inside(dist)
            trial = Trial(pc, packages, earlier, yardstick, data, price_on_linux, output)
            passed = run_checks(trial)
    print(f"Packages: {dist}\nReport and screenshots: {output}")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
