"""Install, use and uninstall the packages as a clerk would, in a prefix that has no Python."""

import json
import re
import shutil
import statistics
import time
import zipfile
from pathlib import Path
from typing import Any

from figures import TOLERANCE, largest_difference
from package import ROOT, VERSION
from season_checks import double_click_and_second_process, files_of_both_releases, season_year
from trial import Trial, photographed, require

LARGEST_INSTALLER_MB = 80
SLOWEST_START = 1.5
TIMED_STARTS = 7
SIMULATION_ERROR = 5e-5
# Only the window saves a roster, so one that release 1.0.0 saved is kept with the tests.
FIRST_ROSTER = ROOT / "tests" / "storage" / "fixtures" / "roster-version-1.xlsx"
PREFERENCES = ("calendar=western", "language=en")
UNINSTALL_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\cropins"


def installer_size(trial: Trial) -> str:
    installer = trial.packages.installer.stat().st_size / 1e6
    portable = trial.packages.portable.stat().st_size / 1e6
    figures = f"installer {installer:.1f} MB, portable zip {portable:.1f} MB"
    require(installer <= LARGEST_INSTALLER_MB, f"{figures}: over {LARGEST_INSTALLER_MB} MB")
    return figures


def silent_install(trial: Trial) -> str:
    trial.home.mkdir()
    shutil.copy(trial.packages.installer, trial.setup)
    for source, copy in zip(trial.data, trial.inputs, strict=True):
        (shutil.copytree if source.is_dir() else shutil.copyfile)(source, copy)
    _install(trial, trial.setup)
    require(trial.window.exists() and trial.command.exists(), "the programs were not installed")
    require(len(trial.shortcuts()) == 1, "no Start menu entry")
    listed = trial.wine.run("reg", "query", UNINSTALL_KEY, "/v", "DisplayVersion")
    require(VERSION.encode() in listed, "not in the list of installed programs")
    size = sum(path.stat().st_size for path in trial.installed.rglob("*") if path.is_file())
    return f"{size / 1e6:.0f} MB in {trial.wine.path(trial.installed)}"


def start_up_time(trial: Trial) -> str:
    yardstick = shutil.copytree(trial.empty_window.parent, trial.home / "empty")

    def seconds(program: Path) -> float:
        start = time.perf_counter()
        trial.wine.run(program, timeout=120, CROPINS_STARTUP_PROBE="1")
        return time.perf_counter() - start

    # In turn, so that other load falls on both alike. The first pair only warms the disk cache.
    pairs = [
        (seconds(trial.window), seconds(yardstick / trial.empty_window.name))
        for _ in range(1 + TIMED_STARTS)
    ][1:]
    own, empty = map(statistics.median, zip(*pairs, strict=True))
    figures = f"{own:.2f} s against {empty:.2f} s for an empty window, {own / empty:.2f} times"
    require(own / empty <= SLOWEST_START, f"{figures}: over {SLOWEST_START}")
    return figures


def self_test(trial: Trial) -> str:
    results = trial.home / "自我 測試"
    results.mkdir()
    report = results / "report.txt"
    try:
        trial.wine.run(trial.window, "self-test", "--report", report, "--screenshots", results)
    finally:
        shutil.copytree(results, trial.output / "self-test")
    pictures = list(results.glob("*.png"))
    require(report.exists() and pictures, "it left no report or no screenshots")
    steps = re.findall(r"^ok +(.+) \(", report.read_text(encoding="utf-8"), re.MULTILINE)
    require("counter" in steps, "it took no rice season from roster to printed claims list")
    return f"{', '.join(steps)}: passed in the windowed program, with {len(pictures)} screenshots"


def same_figures_as_linux(trial: Trial) -> str:
    on_windows = trial.wine.run(trial.command, "price", *trial.inputs, "--json")
    on_linux = trial.price_on_linux([*map(str, trial.inputs), "--json"])
    (trial.output / "price-windows.json").write_bytes(on_windows)
    (trial.output / "price-linux.json").write_bytes(on_linux)
    first, second = (json.loads(text.decode("utf-8"))["rows"] for text in (on_windows, on_linux))
    require(first, "nothing was priced")
    difference, place = largest_difference(first, second, "rows")
    require(difference <= TOLERANCE, f"{place} differs by {difference:.1e}")
    names = ", ".join(path.name for path in trial.data)
    return f"{len(first)} rows of {names} differ by at most {difference:.1e}"


def weather_example(trial: Trial) -> str:
    folder = trial.installed / "cropins-runtime" / "cropins_gui" / "_resources" / "examples"
    example = folder / "sugar-apple-typhoons"
    options = ["--method=typhoon", "--method=weather-index", "--set=storm_months=5,11"]
    options.append("--set=wind_payouts=24.5:0.1,32.7:0.3,41.5:1")
    on_linux = json.loads(trial.price_on_linux([str(example), *options, "--json"]))["rows"]
    on_windows = trial.answer("price", example, *options)["rows"]
    require(any(row.get("charged") for row in on_windows), "no region has a rate to charge")
    difference, place = largest_difference(on_windows, on_linux, "rows")
    require(difference <= TOLERANCE, f"{place} differs by {difference:.1e}")
    return f"{len(on_windows)} rows differ from Linux's by at most {difference:.1e}"


def chinese_on_cp950(trial: Trial) -> str:
    require("950" in trial.wine.run_in_console("cmd", "/c", "chcp"), "the code page is not 950")
    priced = json.loads((trial.output / "price-linux.json").read_bytes())
    words = {"純費率", *(row["region"] for row in priced["rows"])}
    workbook = trial.home / "保費 試算.xlsx"
    piped = trial.wine.run(trial.command, "price", *trial.inputs, "--out", workbook).decode("cp950")
    shown = trial.wine.run_in_console(trial.command, "price", *trial.inputs)
    for name, text in (("pipe", piped), ("console", shown)):
        (trial.output / f"price-{name}.txt").write_text(text, encoding="utf-8")
        lost = sorted(word for word in words if word not in text)
        require(not lost, f"lost on a {name}: {lost}")
    require(zipfile.is_zipfile(workbook), "no workbook was written under a Chinese name")
    return f"{len(words)} names intact on a pipe and on a console"


def open_window(trial: Trial) -> str:
    """Photograph the real screen; and while the program is open, it must not be replaced."""
    with photographed(trial, "window.png", *trial.inputs):
        files = set(trial.installed.rglob("*"))
        trial.wine.run(trial.setup, "/S", status=2)
        require(files == set(trial.installed.rglob("*")), "a running program lost files")
    return "window.png; the installer leaves a running program alone"


def uninstall(trial: Trial) -> str:
    own = trial.installed / "我的 試算.xlsx"
    own.touch()
    trial.wine.run(trial.installed / "uninstall.exe", "/S")
    # The uninstaller returns at once and carries on from a copy of itself. Its key goes last.
    deadline = time.monotonic() + 120
    while b"cropins" in trial.wine.run("reg", "query", UNINSTALL_KEY.rpartition("\\")[0]):
        require(time.monotonic() < deadline, "still in the list of installed programs")
        time.sleep(1)
    left = list(trial.installed.iterdir())
    require(left == [own], f"the folder holds {[path.name for path in left]}")
    require(not trial.shortcuts(), "the Start menu entry is left")
    classes = trial.wine.run("reg", "query", r"HKCU\Software\Classes")
    require(b"cropins" not in classes, "seasons are still tied to the removed program")
    logs = list(trial.wine.drive_c.glob("users/*/AppData/Local/cropins/cropins.log"))
    require(logs, "the user's folder is gone, or never had a log")
    return "only the user's files are left"


def over_the_earlier_release(trial: Trial) -> str:
    """Use the earlier release, keep its files in the program's own folder, and install over it."""
    earlier = trial.home / "舊版 setup.exe"
    shutil.copy(trial.earlier or trial.packages.installer, earlier)
    _install(trial, earlier)
    version = trial.wine.run(trial.command, "--version").decode().strip()
    shutil.copy(FIRST_ROSTER, trial.old_roster)
    answers = {
        "study": ("price", *trial.inputs, "--set=safety=0.25", "--out", trial.old_study),
        "roster": ("settle", trial.old_roster),
    }
    for name, words in answers.items():
        answer = trial.wine.run(trial.command, *words, "--json")
        (trial.output / f"earlier-{name}.json").write_bytes(answer)
    preferences = next(trial.wine.drive_c.glob("users/*/AppData/Local/cropins")) / "preferences.ini"
    preferences.write_text("\n".join(["[General]", *PREFERENCES, ""]))
    trial.wine.run(trial.window, timeout=120, CROPINS_STARTUP_PROBE="1")
    kept = {path: path.read_bytes() for path in (trial.old_study, trial.old_roster, preferences)}
    runtime = trial.installed / "cropins-runtime"
    (runtime / "old-version.pyd").touch()

    trial.wine.run(trial.setup, "/S")
    with zipfile.ZipFile(trial.packages.portable) as archive:
        wanted = {trial.installed / name.partition("/")[2] for name in archive.namelist()}
    left = [path.name for path in runtime.rglob("*") if path not in wanted]
    require(not left, f"files of the earlier release are left: {left[:5]}")
    require(VERSION.encode() in trial.wine.run(trial.command, "--version"), "it was not replaced")
    require(len(trial.shortcuts()) == 1, "not exactly one Start menu entry")
    changed = [path.name for path, content in kept.items() if path.read_bytes() != content]
    require(not changed, f"the installer changed {changed}")
    trial.wine.run(trial.window, timeout=120, CROPINS_STARTUP_PROBE="1")
    require(set(PREFERENCES) <= set(preferences.read_text().splitlines()), "preferences were lost")
    return f"over {version}: its files removed, the user's files and preferences kept"


def files_of_the_earlier_release(trial: Trial) -> str:
    def before_and_now(name: str, command: str, path: Path) -> tuple[Any, Any]:
        before = json.loads((trial.output / f"earlier-{name}.json").read_bytes())
        return before, json.loads(trial.wine.run(trial.command, command, path, "--json"))

    studies = before_and_now("study", "price", trial.old_study)
    require("workbook-edited" not in json.dumps(studies[1]), "the study passes for edited")
    old, new = (
        {f"{r['region']} {r['method']} {r['coverage']}": r["gross_rate"] for r in study["rows"]}
        for study in studies
    )
    moved, place = largest_difference(old, new, "rate")
    require(old and moved <= SIMULATION_ERROR, f"the study's {place} moved by {moved:.1e}")
    before, now = before_and_now("roster", "settle", trial.old_roster)
    require(before["totals"]["indemnity"], "the roster pays nothing, and so proves nothing")
    for was, has in zip(*([own["totals"], *own["rows"]] for own in (before, now)), strict=True):
        require(was.items() <= has.items(), f"the roster gave {was}, and gives {has}")
    for name, path in (("study", trial.old_study), ("roster", trial.old_roster)):
        with photographed(trial, f"earlier-{name}.png", path):
            pass
    return f"a study's {len(old)} rates move by at most {moved:.1e}; a roster pays the same"


def portable_zip(trial: Trial) -> str:
    stick = trial.home / "隨身 碟"
    with zipfile.ZipFile(trial.packages.portable) as archive:
        archive.extractall(stick)
    program = stick / "cropins"
    trial.wine.run(program / "cropins-gui.exe", timeout=120, CROPINS_STARTUP_PROBE="1")
    read = json.loads(trial.wine.run(program / "cropins.exe", "inspect", *trial.inputs, "--json"))
    require(read["yields"], "it read no yields")
    return "opens its window and reads the data with nothing installed"


def _install(trial: Trial, setup: Path) -> None:
    # NSIS takes the rest of the line as the folder, and Wine would quote a part with a space.
    trial.wine.run(setup, "/S", *f"/D={trial.wine.path(trial.installed)}".split(" "))


CHECKS = (
    installer_size,
    silent_install,
    start_up_time,
    self_test,
    same_figures_as_linux,
    chinese_on_cp950,
    open_window,
    season_year,
    double_click_and_second_process,
    weather_example,
    files_of_both_releases,
    uninstall,
    over_the_earlier_release,
    files_of_the_earlier_release,
    portable_zip,
)
