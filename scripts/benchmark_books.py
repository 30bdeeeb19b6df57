"""How long a large season's books take, without the window.

Run from the checkout: python scripts/benchmark_books.py [PLOTS] [--release RELEASE/main.py]
With a checkout of release 1.1.0, `season receive` is compared with that release's `settle`.
It exits with 1 if a target is missed.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from argparse import ArgumentParser
from collections.abc import Callable
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from cropins_gui.policies.ledger import drafts, facts  # noqa: E402
from cropins_gui.policies.ledger.postings import Stamp  # noqa: E402
from cropins_gui.storage.season.season_file import SeasonFile  # noqa: E402

TOWNSHIPS = [f"測試{n:02}鄉" for n in range(38)]
STAMP = Stamp.now("benchmark")
TABLES = ["--rates", "rates.csv", "--year", "114", "--set", "programme=banana"]
LONGEST_ACTION = 0.2
POSTINGS = 300


def write_tables(folder: Path, plots: int) -> None:
    """Write a synthetic banana season, in which each farmer has two plots."""
    roster = ["保單號碼,姓名,鄉鎮,地段,地號,面積(公頃),投保級別,帳號"]
    for n in range(plots):
        farmer, area = n // 2, (1000 + n * 37 % 20_000) / 10_000
        land = f"{TOWNSHIPS[farmer % 38]},測試{n % 97}段,{n // 97:04}-0000"
        roster.append(f"P{farmer},農戶{farmer:05},{land},{area},400000,{farmer:014}")
    tables = {
        "roster": roster,
        "rates": ["鄉鎮,保障額度,保費(元/公頃)", *(f"{name},400000,45120" for name in TOWNSHIPS)],
        "results": ["鄉鎮,單位產量,價格", *(f"{name},19000,15.5" for name in TOWNSHIPS)],
    }
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines), encoding="utf-8")


def timed(name: str, *actions: Callable[[], object]) -> float:
    """Print the median seconds of some actions, by the clock and in CPU time. Return the first."""
    clocks, cpus = [], []
    for action in actions:
        start, used = time.perf_counter(), time.process_time() + sum(os.times()[2:4])
        action()
        clocks.append(time.perf_counter() - start)
        cpus.append(time.process_time() + sum(os.times()[2:4]) - used)
    clock, cpu = statistics.median(clocks), statistics.median(cpus)
    print(f"| {name} | {clock:.3f} | {cpu:.3f} |", flush=True)
    return clock


def command(folder: Path, *words: str, main: Path = ROOT / "main.py") -> Callable[[], object]:
    """Return a function that runs `cropins` in a process of its own."""
    line, environment = [sys.executable, main, *words, "--json"], os.environ | {"PYTHONPATH": ""}
    return partial(
        subprocess.run, line, cwd=folder, env=environment, check=True, stdout=subprocess.DEVNULL
    )


def run(folder: Path, plots: int, release: Path | None) -> bool:
    """Time a year's work, and say whether every target holds."""
    write_tables(folder, plots)
    path, held = folder / "s.cropins", []
    print(f"| {plots:,} plots | Seconds | CPU seconds |\n| --- | --- | --- |")
    timed("`season new`", command(folder, "season", "new", path.name, "roster.csv", *TABLES))
    receipts = (command(folder, "season", "receive", path.name, f"P{n}") for n in range(3))
    receive = timed("`season receive`", *receipts)
    if release:
        words = "settle", "roster.csv", "--outcome", "results.csv", *TABLES
        settle = timed("The release's `settle`", *[command(folder, *words, main=release)] * 3)
        held.append(receive < settle / 2)

    def edit(file: SeasonFile, plot: int) -> None:
        file.change(facts.with_cells(file.book, {plot: {"area": "0.7"}}), STAMP)

    def receipt(file: SeasonFile, policy: int) -> None:
        assert file.post(drafts.receipt(file.book, policy, 1), STAMP)

    def open_with(postings: int) -> float:
        with SeasonFile.open(path) as file:
            for n in range(len(file.book.postings), postings):
                receipt(file, 10 + n % (plots // 4))
        return timed(
            f"Open, {postings:,} receipts", *[partial(SeasonFile.open, path, write=False)] * 3
        )

    with SeasonFile.open(path) as file:
        edits = timed("Edit a cell", *(partial(edit, file, plot) for plot in range(20, 29)))
        timed("Undo an edit", lambda: file.undo(STAMP))
        posts = timed("Post a receipt", *(partial(receipt, file, key) for key in range(20, 29)))
    held.append(max(edits, posts) < LONGEST_ACTION)
    few = open_with(POSTINGS)
    held.append(open_with(10 * POSTINGS) <= 10 * few)
    for words in (["receive", "--all"], ["file"], ["import", "--outcome", "results.csv"], ["pay"]):
        timed(
            f"`season {' '.join(words[:2])}`",
            command(folder, "season", words[0], path.name, *words[1:]),
        )
    timed("Open, after the year", *[partial(SeasonFile.open, path, write=False)] * 3)
    with SeasonFile.open(path) as file:
        timed("Edit a cell, after the year", *(partial(edit, file, n) for n in range(40, 49)))
        timed("Search the log", lambda: file.log("農戶00007"))
    receipts = (command(folder, "season", "return", path.name, f"P{n}") for n in range(3))
    timed("`season return`, after the year", *receipts)
    print(f"The file has {path.stat().st_size / 2**20:.0f} MiB.")
    return all(held)


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("plots", nargs="?", type=int, default=30_000)
    parser.add_argument("--release", type=Path)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["CROPINS_HOME"] = scratch
        sys.exit(
            not run(Path(scratch), options.plots, options.release and options.release.resolve())
        )
