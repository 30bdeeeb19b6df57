"""Anything in a study's layout can be corrected, and each row's fate can be told."""

import pytest

from cropins_gui.importing.study.missing_data import unused_corrections
from cropins_gui.importing.study.options import Reading
from cropins_gui.messages import Refusal
from cropins_gui.sheets.corrections import Correction

KEY = "a.csv||A1"


def test_a_header_that_was_not_found_and_columns_that_stand_for_years(read):
    text = "x,1,2|甲鄉,900,950|乙鄉,800,850"
    assert not read(text).yields
    years = [Correction(KEY, at, "yield", year=106 + at) for at in (1, 2)]
    fixes = (Correction(KEY, header_rows=1), Correction(KEY, 0, "region"), *years)
    found = read(text, corrections=fixes)
    assert found.yields == {"甲鄉": {2018: 900, 2019: 950}, "乙鄉": {2018: 800, 2019: 850}}
    assert found.imported.tables[0].table.layout.across == "years"


def test_what_the_title_says(read):
    fix = Correction("a.csv||A2", year=2020, region="乙鄉")
    assert read("107年甲鄉|面積,單位產量|5,900", corrections=(fix,)).yields == {"乙鄉": {2020: 900}}


def test_a_range_a_row_and_a_whole_table_can_be_left_out(read):
    text = "年度,單位產量|106,900|107,910|108,920"
    found = read(text)

    def years(**fix):
        return list(found.under(corrections=(Correction(KEY, **fix),)).yields.get("a", ()))

    assert years(header_rows=1, last_row=3) == [2017, 2018]
    assert years(row=2, use=False) == [2018, 2019]
    assert years(use=False) == []


def test_an_empty_cell_is_filled_down_on_request(read):
    text = "年度,鄉鎮,單位產量|106,甲鄉,900|,乙鄉,800|107,甲鄉,910"
    assert read(text).problems == {"blank-cell"}
    assert read(text, corrections=(Correction(KEY, 0, fills_down=True),)).yields["乙鄉"] == {
        2017: 800
    }


def test_the_order_of_day_and_month_can_be_given(read):
    text = "日期,價格|" + "|".join(f"05/{month:02}/2020,{month}" for month in range(1, 13))
    assert "ambiguous-date" in read(text).problems
    found = read(text, corrections=(Correction(KEY, 0, day_first=True),))
    assert (found.prices, found.problems) == ({"all": {2020: 6.5}}, set())


def test_what_a_rows_label_means(read):
    text = "項目,106年,107年|收成,900,950|價格,30,40"
    fix = Correction(KEY, 0, "item", word="收成", meaning="yield")
    found = read(text, corrections=(fix,))
    assert (found.yields, found.prices) == (
        {"a": {2017: 900, 2018: 950}},
        {"all": {2017: 30, 2018: 40}},
    )


def test_each_row_counts_or_is_faulty_or_is_passed_over(read):
    (table,) = read("年度,單位產量|106,900||107,九百|合計,900|108,920").imported.tables
    assert table.row_fates() == {1: "counted", 3: "faulty", 4: "passed", 5: "counted"}


@pytest.mark.parametrize(
    ("fix", "is_unused"),
    [
        (Correction(KEY, 1, unit="t/ha"), False),
        (Correction(KEY, 1, unit="mm"), True),
        (Correction(KEY, 1, "gust"), True),
        (Correction(KEY, 7, "yield"), True),
        (Correction("a.csv||B1", 1, "yield"), True),
    ],
)
def test_a_correction_that_cannot_apply_is_pointed_out(read, fix, is_unused):
    (content,) = read("年度,單位產量|106,900", corrections=(fix,)).imported.tables
    codes = [message.code for message in unused_corrections([fix], [content.table])]
    assert codes == ["correction-unused"] * is_unused


def test_a_role_that_no_table_has_is_refused():
    with pytest.raises(Refusal, match="valid role"):
        Reading(corrections=(Correction(KEY, 1, "yeild"),))


def test_inspect_gives_every_tables_layout_and_no_cell_of_a_roster(run, write):
    roster = "保單號碼,農民姓名,鄉鎮,地段,地號,面積(分)|A1,農戶001,旗山區,甲段,1,5"
    rates = "鄉鎮,級別,保費|旗山區,90%,9700"
    files = write({"r.csv": roster, "p.csv": rates, "a.csv": "年度,產量(公噸/公頃)|107,9"})
    status, answer = run("inspect", *files)
    tables = {table["key"]: table for table in answer["tables"]}
    assert {key: table["kind"] for key, table in tables.items()} == {
        KEY: "yields",
        "r.csv||A1": "roster",
        "p.csv||A1": "rates",
    }
    area = {"column": 5, "header": "面積(分)", "role": "area", "unit": "分"}
    assert (status, tables["r.csv||A1"]["columns"][5]) == (0, area)
    assert not any(cell in str(answer) for cell in ("農戶001", "甲段", "旗山區"))
    assert run("inspect", files[0])[0] == 0


@pytest.mark.parametrize(("columns", "year"), [((0, 1), 2019), ((1, 0), 2018), ((0, 1, 0), 2018)])
def test_the_column_that_was_given_a_role_last_has_it(read, columns, year):
    fixes = tuple(Correction(KEY, at, "year") for at in columns)
    found = read("栽種,採收,鄉鎮,單位產量|107,108,甲鄉,900", corrections=fixes)
    assert found.yields == {"甲鄉": {year: 900}}


def test_a_yearbooks_regions_keep_their_year_when_its_total_is_passed_over(read):
    text = "年次,單位產量(公斤/公頃)|107,9000|108,9100|台東縣,8000|花蓮縣,7000"
    found = read(text, corrections=(Correction(KEY, row=3, use=False),))
    assert found.yields == {"台東縣": {2019: 8000}, "花蓮縣": {2019: 7000}}
