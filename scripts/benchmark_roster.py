"""How long the window takes over a large roster, and the longest that it stops answering.

Run from the checkout: python scripts/benchmark_roster.py [ROWS]
It exits with 1 if a stall passes 100 ms.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from cropins_gui.policies.programme import presets
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import Outcome, RateRow
from cropins_gui.ui import dialogs
from cropins_gui.ui.app import application, open_window
from cropins_gui.ui.printing import Preview
from cropins_gui.ui.window import MainWindow

TOWNSHIPS = [f"測試{n:02}鄉" for n in range(38)]
LONGEST_STALL = 0.1


def write_roster(path: Path, rows: int) -> None:
    """Enhanced rice cover. One row in a hundred has too small a share."""
    lines = ["保單號碼,姓名,鄉鎮,地段,地號,面積(公頃),投保級別,投保比例,帳號,電話"]
    for n in range(rows):
        area, share = (1000 + n * 37 % 30_000) / 10_000, (60 + n % 5 * 10 if n % 100 else 50)
        plot = f"{TOWNSHIPS[n % 38]},測試段,{n // 38:04}-0000,{area}"
        lines.append(
            f"{n:06},農戶{n * 7919 % rows:05},{plot},{90 + n % 2 * 5}%,{share}%,{n:014},09{n:08}"
        )
    path.write_text("\n".join(lines), encoding="utf-8")


def measure(window: MainWindow, action: Callable[[], object]) -> tuple[float, float, float]:
    """Seconds until the workers are idle, and the longest stall by the clock and in CPU time."""
    loop, timer = QEventLoop(), QTimer(interval=2)
    ticks = [(time.perf_counter(), time.thread_time())]
    quiet = 0

    def tick() -> None:
        nonlocal quiet
        ticks.append((time.perf_counter(), time.thread_time()))
        quiet = quiet + 1 if window.workspace and window.workers.idle else 0
        if quiet == 3:
            loop.quit()

    timer.timeout.connect(tick)
    timer.start()
    action()
    loop.exec()
    clock, cpu = (max(b[n] - a[n] for a, b in pairwise(ticks)) for n in (0, 1))
    return ticks[-1][0] - ticks[0][0], clock, cpu


def run(folder: Path, rows: int) -> int:
    application()
    window = open_window("zh-TW")
    window.resize(1366, 700)
    measure(window, lambda: None)
    document = window.workspace.season.document
    rates = tuple(
        RateRow(township, level, "4800", baseline_yield="6000", target_price="26")
        for township in TOWNSHIPS
        for level in ("90%", "95%")
    )
    programme = replace(presets()["rice-enhanced"], provisional=())
    document.begin_without_file(Season("測試農會", "水稻", 2025, "二期作", programme, rates))
    measure(window, lambda: window.show_tab("roster"))
    write_roster(folder / "roster.csv", rows)
    dialogs.choose_target = lambda parent, title, name, sources=(): folder / name
    roster = window.show_tab("roster")
    table = roster.table
    outcomes = tuple(Outcome(township, "5000") for township in TOWNSHIPS)

    def sort_by(key: str) -> None:
        people = window.workspace.season.tab.people
        people.sortByColumn(people.listing.keys.index(key), Qt.SortOrder.DescendingOrder)

    def settle() -> None:
        window.show_tab("claims")
        document.change(replace(document.season, outcomes=outcomes))

    def idle_a_while() -> None:
        """Long enough for the recovery copy."""
        window.workers.start("wait", "", lambda _: time.sleep(3), lambda _: None)

    steps: dict[str, Callable[[], object]] = {
        "Import and check": lambda: window.open_paths([folder / "roster.csv"]),
        "Edit a cell": lambda: table.rows.setData(table.rows.index(0, 6), "0.7"),
        "Write the recovery copy": idle_a_while,
        "Sort by name": lambda: sort_by("name"),
        "Sort by area": lambda: sort_by("area"),
        "Scroll to the end": table.scrollToBottom,
        "Select every row": table.selectAll,
        "Copy them": table.copy,
        "Mark them as paid": roster.mark_paid,
        "Undo": document.undo,
        "Search": lambda: roster.search.setText("農戶0"),
        "Export the enrolment list": lambda: window.perform("export"),
        "Settle": settle,
        "Sort the claims": lambda: sort_by("=name"),
        "Search the claims": lambda: window.show_tab("claims").search.setText("農戶1"),
        "Preview the claims list": lambda: window.perform("print"),
        "Save it as a PDF": lambda: window.findChild(Preview).pdf_button.click(),
        "Save": lambda: document.save_to(folder / "saved.xlsx"),
        "Save again": lambda: document.save_to(folder / "saved.xlsx"),
        "Open": lambda: window.open_paths([folder / "saved.xlsx"]),
    }
    print(f"| {rows:,} rows | Done in (s) | Longest stall (ms) | The same in CPU time (ms) |")
    stalls = []
    for name, action in steps.items():
        window.activateWindow()  # With no screen, nothing gives the focus back after a dialog.
        seconds, clock, cpu = measure(window, action)
        stalls.append(clock)
        print(f"| {name} | {seconds:.2f} | {clock * 1000:.0f} | {cpu * 1000:.0f} |", flush=True)
    settlement = document.current.settlement
    assert len(settlement.claims) + len(settlement.enrolment.problems) == rows
    QApplication.clipboard().clear()  # With no screen, Qt would free it after Python has ended.
    window.shut_down()
    return int(max(stalls) > LONGEST_STALL)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["CROPINS_HOME"] = scratch
        sys.exit(run(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 30_000))
