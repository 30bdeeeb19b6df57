"""Write the examples of real figures in resources/examples, as yearly tables of a few kB.

    python scripts/make_real_examples.py FOLDER WEATHER

FOLDER holds the ministry's downloads: cabbage-yields/ and rice-yields/ with one file a year (and
season), fruit-county-yields.csv, cabbage-daily-prices.csv and sugar-apple-daily-prices.csv.
WEATHER is a table of storms by station, or a folder of daily records with the list of warnings.
"""

import csv
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from cropins_gui.i18n import ROC_OFFSET
from cropins_gui.importing.study.interpret import interpret
from cropins_gui.importing.study.options import Reading
from cropins_gui.jobs import Job
from cropins_gui.pricing.history import SHARED_PRICE, History
from cropins_gui.sheets.reader import read_files

TARGET = Path(__file__).resolve().parents[1] / "resources" / "examples"
# Hectares. On less, a county's yield is a few fields' and its area is rounded to nothing.
SMALLEST_AREA = 10


def read(paths: Sequence[Path], reading: Reading) -> History:
    grids, messages = read_files(paths, Job())
    imported = interpret(grids, reading, Job())
    if errors := [str(m.text) for m in (*messages, *imported.messages) if m.level == "error"]:
        raise SystemExit("\n".join(errors))
    return imported.history


def tables(history: History, subject: str, publisher: str) -> Iterator[Sequence[object]]:
    """Yields and areas of the counties that grew the crop in every year, a column for each."""
    prices = history.prices[SHARED_PRICE].by_year() if history.prices else {}
    years = sorted({year for own in history.yields.values() for year in own.years})
    years = [year for year in years if year in prices or not prices]
    areas = {name: own.by_year() for name, own in history.areas.items()}
    counties = [
        name
        for name, own in history.yields.items()
        if all(year in own.years and areas[name].get(year, 0) >= SMALLEST_AREA for year in years)
    ]
    yields = {name: history.yields[name].by_year() for name in counties}
    for title, values in (("單位產量（公斤/公頃）", yields), ("種植面積（公頃）", areas)):
        priced = values is yields and bool(prices)
        yield [f"{subject}{title} 資料來源：{publisher}"]
        yield ["年度", *counties, *["批發價格（元/公斤）"] * priced]
        for year in years:
            figures = [round(values[name][year]) for name in counties]
            yield [year - ROC_OFFSET, *figures, *([f"{prices[year]:.2f}"] if priced else [])]
        yield []


def storms(history: History, station: str) -> Iterator[Sequence[object]]:
    """One station's storms. A reading that is not known stays blank."""
    yield [f"{station}站颱風警報期間的風雨 資料來源：中央氣象署"]
    yield ["颱風", "日期", "最大陣風（m/s）", "累積雨量（mm）"]
    for storm in history.weather[station].storms:
        readings = (None if own is None else f"{own:g}" for own in (storm.gust, storm.rain))
        yield [storm.name, storm.date, *readings]
    yield []


def write(name: str, rows: Sequence[Sequence[object]]) -> None:
    with (TARGET / f"{name}.csv").open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows[:-1])


def main(folder: Path, weather: Path) -> None:
    agency = "農業部農糧署"
    cabbage = read([folder / "cabbage-yields", folder / "cabbage-daily-prices.csv"], Reading())
    write("cabbage-counties", [*tables(cabbage, "甘藍", agency)])
    files = [folder / "fruit-county-yields.csv", folder / "sugar-apple-daily-prices.csv"]
    write("sugar-apple-counties", [*tables(read(files, Reading(crop="釋迦")), "釋迦", "農業部")])
    taitung = read([*files, weather], Reading(crop="釋迦", regions=("台東縣",)))
    (TARGET / "sugar-apple-typhoons").mkdir(exist_ok=True)
    write("sugar-apple-typhoons/yields", [*tables(taitung, "釋迦", "農業部")])
    write("sugar-apple-typhoons/storms", [*storms(taitung, "臺東")])
    rows: list[Sequence[object]] = []
    for season in ("一期作", "二期作"):
        rice = read([folder / "rice-yields"], Reading(season=season))
        rows += tables(rice, f"水稻{season}稻穀", agency)
    write("rice-counties", rows)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        raise SystemExit(__doc__)
    main(*map(Path, sys.argv[1:]))
