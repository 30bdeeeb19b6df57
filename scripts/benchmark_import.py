"""Time and peak memory of reading daily prices, from the file to yearly prices.

python scripts/benchmark_import.py [ROWS...]      (Linux or macOS)
"""

import csv
import datetime
import multiprocessing
import random
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from cropins_gui.importing.study.interpret import interpret
from cropins_gui.importing.study.options import Reading
from cropins_gui.jobs import Job
from cropins_gui.sheets.reader import read_files

DAYS = 7_305  # Twenty years; more rows mean more markets.
HEADER = ["日期", "市場", "產品", "上價", "中價", "下價", "平均價(元/公斤)", "交易量(公斤)"]


def price_rows(count: int) -> Iterator[list[object]]:
    draw = random.Random(1)
    yield list(HEADER)
    for number in range(count):
        market, offset = divmod(number, DAYS)
        day = datetime.date(2001, 1, 1) + datetime.timedelta(days=offset)
        price = draw.uniform(15, 60)
        prices = [round(price * share, 1) for share in (1.3, 1.02, 0.7, 1)]
        date = f"{day.year - 1911}/{day:%m/%d}"
        yield [date, f"M{market}", "A1 香蕉", *prices, draw.randrange(100, 90_000)]


def write(path: Path, count: int) -> None:
    if path.suffix == ".csv":
        with path.open("w", encoding="cp950", newline="") as file:
            csv.writer(file).writerows(price_rows(count))
        return
    from openpyxl import Workbook

    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet()
    for row in price_rows(count):
        sheet.append(row)
    workbook.save(path)


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def measure(path: Path, count: int) -> tuple[float, float]:
    before, start = peak_megabytes(), time.process_time()
    grids, _ = read_files([path], Job())
    imported = interpret(grids, Reading(), Job())
    seconds = time.process_time() - start
    if imported.tables[0].count != count or not imported.history.prices:
        raise SystemExit(f"{path.name} was not read whole")
    return seconds, peak_megabytes() - before


def main() -> None:
    counts = [int(argument) for argument in sys.argv[1:]] or [30_000, 300_000]
    print("| File | Rows | File size | CPU time | Added memory |\n" + "| --- " * 5 + "|")
    # A fresh process for each task, since a process's peak memory never falls.
    context = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool,
    ):
        for kind in ("csv", "xlsx"):
            for count in counts:
                path = Path(folder, f"prices.{kind}")
                pool.submit(write, path, count).result()
                seconds, memory = pool.submit(measure, path, count).result()
                size = path.stat().st_size / 2**20
                figures = f"{size:.1f} MB | {seconds:.2f} s | {memory:.0f} MB"
                print(f"| {kind} | {count:,} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
