"""How long the counter takes in a large season, with as large a season beside it.

Run from the checkout: python scripts/benchmark_counter.py [ROWS]
It exits with 1 if the window stops answering for more than 0.2 s.
"""

import os
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from cropins_gui.policies.ledger.postings import Stamp
from cropins_gui.policies.programme import presets
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import Entry, RateRow
from cropins_gui.storage.season.season_file import SeasonFile
from cropins_gui.ui.app import application, open_window
from cropins_gui.ui.printing import Preview
from scripts.benchmark_roster import SLOWEST_ACTION, TOWNSHIPS, measure


def plot(n: int) -> Entry:
    """Make the nth plot. Each farmer has three."""
    farmer = n // 3
    land = TOWNSHIPS[farmer % 38], f"測試{n % 97}段", str(n // 97 + 1), f"0.{n % 8 + 2}"
    return Entry(f"{farmer:06}", f"農戶{farmer:05}", *land, phone=f"09{farmer:08}")


def run(folder: Path, rows: int) -> int:
    """Serve a known, a returning and a new farmer, and return the exit status."""
    rates = tuple(RateRow(place, premium="4800", baseline_yield="6000") for place in TOWNSHIPS)
    programme = replace(presets()["rice-enhanced"], provisional=())
    for year, count in ((2024, rows + 3), (2025, rows)):
        entries = tuple(map(plot, range(count)))
        season = Season("測試農會", "水稻", year, "二期作", programme, rates, entries=entries)
        SeasonFile.create(folder / f"{year}.cropins", season, Stamp.now()).close()
    application()
    window = open_window("zh-TW")
    window.resize(1366, 700)
    measure(window, lambda: None)
    measure(window, lambda: window.open_paths([folder / "2025.cropins"]))
    tab = window.show_tab("counter")
    measure(window, lambda: None)

    def type_area() -> None:
        box = tab.form.lines.boxes[0]["area"]
        box.selectAll()
        box.insert("0.75")

    steps: dict[str, Callable[[], object]] = {
        "The first search": lambda: tab.search.setText("農戶0"),
        "The next": lambda: tab.search.setText("農戶00123"),
        "Open the farmer": tab.search.returnPressed.emit,
        "Collect, to the receipt's preview": tab.farmer.collect,
        "Find last season's farmer": lambda: tab.search.setText(plot(rows + 2).phone),
        "Open their form": tab.search.returnPressed.emit,
        "Price another area": type_area,
        "Enrol and collect, to the preview": tab.form.collect_button.click,
        "Search after that change": lambda: tab.search.setText("測試5段 12"),
        "Show the start page": lambda: window.perform("start"),
    }
    print(f"| {rows:,} plots | Done in (s) | Longest stall (ms) | The same in CPU time (ms) |")
    stalls = []
    for name, action in steps.items():
        seconds, clock, cpu = measure(window, action)
        stalls.append(clock)
        print(f"| {name} | {seconds:.2f} | {clock * 1000:.0f} | {cpu * 1000:.0f} |", flush=True)
        for preview in window.findChildren(Preview):
            preview.reject()
    assert len(tab.document.book.postings) == 2
    window.shut_down()
    return int(max(stalls) > SLOWEST_ACTION)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["CROPINS_HOME"] = scratch
        sys.exit(run(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 30_000))
