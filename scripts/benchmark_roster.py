"""How long the window takes over a large roster, and the longest that it stops answering.

Run from the checkout: python scripts/benchmark_roster.py [ROWS]
It exits with 1 if a stall passes 100 ms, or an edit or a receipt takes over 0.2 s to reach both
the disk and the screen.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import median

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from cropins_gui.policies.ledger import drafts
from cropins_gui.policies.programme import presets
from cropins_gui.policies.season import Season
from cropins_gui.policies.season_rows import Outcome, RateRow
from cropins_gui.ui import dialogs
from cropins_gui.ui.app import application, open_window
from cropins_gui.ui.printing import Preview
from cropins_gui.ui.season.table import ListingTable
from cropins_gui.ui.window import MainWindow

TOWNSHIPS = [f"測試{n:02}鄉" for n in range(38)]
LONGEST_STALL = 0.1
SLOWEST_ACTION = 0.2


def write_roster(path: Path, rows: int) -> None:
    """Write a roster of enhanced rice cover. One row in a hundred has too small a share."""
    lines = ["保單號碼,姓名,鄉鎮,地段,地號,面積(公頃),投保級別,投保比例,帳號,電話"]
    for n in range(rows):
        area, share = (1000 + n * 37 % 30_000) / 10_000, (60 + n % 5 * 10 if n % 100 else 50)
        plot = f"{TOWNSHIPS[n % 38]},測試段,{n // 38:04}-0000,{area}"
        lines.append(f"{n:06},農戶{n * 7919 % rows:05},{plot},90%,{share}%,{n:014},09{n:08}")
    path.write_text("\n".join(lines), encoding="utf-8")


def measure(window: MainWindow, action: Callable[[], object]) -> tuple[float, float, float]:
    """Time an action until the workers are idle, and its longest stall by the clock and in CPU."""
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


def until_shown(
    window: MainWindow, action: Callable[[], object], shown: Callable[[], object]
) -> tuple[float, float]:
    """Time an action until the window has painted what `shown` reads, by the clock and in CPU."""
    before, clock, cpu = shown(), time.perf_counter(), time.process_time()
    action()
    while shown() in (before, "–"):
        assert time.perf_counter() - clock < 60, "the action never reached the screen"
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    window.repaint()
    return time.perf_counter() - clock, time.process_time() - cpu


def time_actions(window: MainWindow) -> float:
    """Print the median of five edits and of five receipts, and return the slower."""
    document = window.workspace.season.document

    def cell(table: ListingTable, row: int, key: str) -> Callable[[], str]:
        return partial(table.rows.shown, row, table.listing.keys.index(key))

    def edit(row: int) -> tuple[float, float]:
        table = window.show_tab("roster").table
        measure(window, lambda: None)
        index = table.rows.index(row, table.listing.keys.index("area"))
        return until_shown(
            window, lambda: table.rows.setData(index, "0.7"), cell(table, row, "=farmer")
        )

    def receipt(row: int) -> tuple[float, float]:
        table = window.show_tab("ledger").premiums.table
        measure(window, lambda: None)
        draft = partial(drafts.receipt, policy=table.listing.row_key(row))
        return until_shown(window, lambda: document.post(draft), cell(table, row, "=1"))

    medians = []
    for name, action in (("An edit", edit), ("A receipt", receipt)):
        clock, cpu = map(median, zip(*map(action, range(1, 6)), strict=True))
        print(f"{name} is on the disk and on the screen in {clock:.3f} s ({cpu:.3f} s of CPU).")
        medians.append(clock)
    window.show_tab("roster")
    measure(window, lambda: None)
    return max(medians)


def run(folder: Path, rows: int) -> int:
    """Take a season of so many plots through its year, and return the exit status."""
    application()
    window = open_window("zh-TW")
    window.resize(1366, 700)
    measure(window, lambda: None)
    document = window.workspace.season.document
    rates = tuple(
        RateRow(township, "90%", "4800", baseline_yield="6000", target_price="26")
        for township in TOWNSHIPS
    )
    programme = replace(presets()["rice-enhanced"], provisional=())
    season = Season("測試農會", "水稻", 2025, "二期作", programme, rates)
    measure(window, lambda: document.start_new(season, "roster", folder))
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
        document.state(outcomes=outcomes)

    def turn(tab: str, page: int) -> None:
        window.show_tab(tab).pages.setCurrentIndex(page)

    def reopen() -> None:
        path = document.path
        document.close()
        window.open_paths([path])

    seconds, stall, _ = measure(window, lambda: window.open_paths([folder / "roster.csv"]))
    print(f"Importing and checking takes {seconds:.2f} s, with a longest stall of {stall:.3f} s.")
    slowest = time_actions(window)
    document.give_reason("測試", keep=True)
    steps: dict[str, Callable[[], object]] = {
        "Edit a cell": lambda: table.rows.setData(table.rows.index(0, 6), "0.7"),
        "Undo": document.undo,
        "Sort by name": lambda: sort_by("name"),
        "Sort by area": lambda: sort_by("area"),
        "Scroll to the end": table.scrollToBottom,
        "Select every row": table.selectAll,
        "Copy them": table.copy,
        "Search": lambda: roster.search.setText("農戶0"),
        "Export the enrolment list": lambda: window.perform("export"),
        "Show the premiums": lambda: turn("ledger", 0),
        "Receive all": lambda: document.post(drafts.receipt_for_all),
        "Show the subsidies": lambda: window.show_tab("subsidy"),
        "File them": lambda: document.post(drafts.filing),
        "Settle": settle,
        "Sort the claims": lambda: sort_by("=name"),
        "Search the claims": lambda: window.show_tab("claims").search.setText("農戶1"),
        "Preview the claims list": lambda: window.perform("print"),
        "Save it as a PDF": lambda: window.findChild(Preview).pdf_button.click(),
        "Show the payments": lambda: turn("claims", 1),
        "Pay": lambda: document.post(drafts.payment, claims=True),
        "Show the close": lambda: turn("ledger", 3),
        "Show the log": lambda: turn("ledger", 4),
        "Close and open": reopen,
    }
    print(f"| {rows:,} rows | Done in (s) | Longest stall (ms) | The same in CPU time (ms) |")
    stalls = [stall]
    for name, action in steps.items():
        window.activateWindow()  # With no screen, nothing gives the focus back after a dialog.
        seconds, clock, cpu = measure(window, action)
        stalls.append(clock)
        print(f"| {name} | {seconds:.2f} | {clock * 1000:.0f} | {cpu * 1000:.0f} |", flush=True)
    settlement = document.current.settlement
    assert len(settlement.claims) + len(settlement.enrolment.problems) == rows
    assert document.ready.summary.claim_paid == settlement.indemnity > 0
    QApplication.clipboard().clear()  # With no screen, Qt would free it after Python has ended.
    window.shut_down()
    return int(max(stalls) > LONGEST_STALL or slowest > SLOWEST_ACTION)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["CROPINS_HOME"] = scratch
        sys.exit(run(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 30_000))
