"""A caution stands beside its figure in the terminal and the workbook."""

import io

from openpyxl import load_workbook

from cropins_gui.jobs import Job
from cropins_gui.pricing.cautions import CODES
from cropins_gui.reporting.insurance_columns import how_often
from cropins_gui.reporting.study import cautions, premium, summary
from cropins_gui.reporting.study import workbook_contents as report
from cropins_gui.reporting.writers.terminal import as_text
from cropins_gui.reporting.writers.workbook import workbook_bytes
from cropins_gui.setting_keys import with_settings
from cropins_gui.sheets.grid import Grid
from cropins_gui.study import Study, compute

SUMS = [50_000, 60_000, 210_000, 400_000]


def computed(**keys):
    """Revenues near 210,000 in a, and near 420,000 in b, until 2014."""
    rows = [("year", "region", "yield (kg/ha)", "wholesale price (NT$/kg)")]
    for name, size in (("a", 1), ("b", 2)):
        rows += [(2000.0 + n, name, size * (10_000.0 + 400 * (n % 3)), 20.0) for n in range(15)]
    keys = {"methods": ["historical"], "guarantees": SUMS, "policy_year": 2015, **keys}
    return compute(with_settings(Study((Grid("data.csv", "", tuple(rows)),)), keys), Job())


def test_every_kind_has_a_label():
    assert tuple(cautions.LABELS) == CODES


def test_the_terminal_names_the_levels_in_each_row_and_says_once_what_holds_for_all():
    text = as_text(report.brief(computed(policy_year=2016)))
    a, b = (next(line for line in text.splitlines() if line[:2] == name) for name in ("a ", "b "))
    disaster = "Pays only in a disaster (50,000–60,000)"
    assert a.endswith(f"  Pays nearly every year (400,000), {disaster}")
    assert b.endswith(f"  {disaster}")
    assert text.count("Old data") == text.count("for every figure here: Old data.") == 1


def test_a_table_with_nothing_amiss_has_no_column_for_it():
    first = premium.main_tables(computed(guarantees=[215_000], regions=["b"]), "historical")[0]
    assert (len(first.columns), "Caution" in first.note) == (2, False)


def test_the_workbook_tints_the_figure_and_names_the_caution_in_the_list_of_all_rates():
    results = computed()
    book = load_workbook(io.BytesIO(workbook_bytes(report.report(results, Job()))))
    row = next(row for row in book["Premium (Historical method)"] if row[0].value == "a")
    assert [cell.fill.fill_type == "solid" for cell in row[1:5]] == [True, True, False, True]
    told = [row[-1] or "" for row in book["All rates"].values if row[0] == "a"]
    assert told == [*["Pays only in a disaster"] * 2, "", "Pays nearly every year"]


def test_how_often_it_pays_has_one_name_and_one_wording():
    results = computed(guarantees=[210_000])
    often = how_often(results.methods["historical"].rate("a", 210_000).frequency)
    tables = [
        premium.region_table(results, "historical", "a"),
        summary.summary_section(results).blocks[-1],
    ]
    for table in tables:
        (cells,) = [own for column, own in table.by_column() if column.title == "How often it pays"]
        assert often in cells


def test_the_summary_says_that_prices_were_converted():
    assert "taken at 60%" in " ".join(summary.basis(computed(farm_gate_ratio=0.6)))
