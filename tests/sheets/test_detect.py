"""The one detector, on a small vocabulary of its own: layouts, doubts and corrections."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cropins_gui.codec import from_plain, to_plain
from cropins_gui.messages import Refusal
from cropins_gui.reporting.study.data import table_record
from cropins_gui.sheets import vocabulary
from cropins_gui.sheets.corrections import Correction, check_corrections, likely_header
from cropins_gui.sheets.detect import detect
from cropins_gui.sheets.doubts import doubt_text
from cropins_gui.sheets.grid import Grid
from cropins_gui.sheets.headers import HISTORY
from cropins_gui.sheets.layout import Doubt, Layout
from cropins_gui.sheets.reader import read_pasted
from cropins_gui.sheets.table import Table

FILES = {
    "people": '[roles.name]\nheaders = ["姓名", "name"]',
    "plots": """
        include = ["people"]
        keys = ["name"]
        fewest = 2
        needs = [["area"]]
        [roles.lot]
        patterns = ['(土地)?地號']
        [roles.area]
        headers = ["投保面積", "面積"]
        unit = "公頃"
        units = ["ha", "fen"]
        resembles = ["面積"]
        [roles.status]
        headers = ["狀態"]
        many = true
        meanings = { counts = ["承保", ""], void = ["退保"] }
    """,
}
KEY = "a||A1"


def find_tables(grid, words, fixes=()):
    return [Table(grid, layout, words) for layout in detect(grid, words, fixes)]


@pytest.fixture(scope="module")
def plots(tmp_path_factory):
    folder = tmp_path_factory.mktemp("vocabularies")
    for name, text in FILES.items():
        (folder / f"{name}.toml").write_text(text, encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(vocabulary, "resource", lambda _, name: folder / name)
        return vocabulary.load_vocabulary("plots")


@pytest.fixture
def tables(plots):
    return lambda text, *fixes: find_tables(read_pasted(text.replace("|", "\n"), "a"), plots, fixes)


def test_a_clear_list_has_roles_units_and_no_doubt(tables):
    (table,) = tables("113年水稻|單位：分|姓名 Name,土地地號,面積,狀態|農戶001,7,5,承保")
    assert table.columns == {"name": 0, "lot": 1, "area": 2, "status": 3}
    assert (table.key, table.layout.cells, table.layout.doubts) == ("a||A3", "A3:D4", ())
    assert (table.context.year, float(table.factor("area"))) == (2024, pytest.approx(0.0969917))
    assert "農戶001" not in json.dumps(table_record(table), ensure_ascii=False)


@pytest.mark.parametrize(
    ("text", "doubt", "answer"),
    [
        ("姓名,地號,核算數|甲,7,5", Doubt("missing", None, "area"), {"column": 2, "role": "area"}),
        ("姓名,面積,核定面積|甲,5,3", Doubt("rival", 2, "area"), {"column": 2, "role": "area"}),
        ("姓名,面積,面積|甲,5,3", Doubt("rival", 2, "area"), {"column": 2, "role": "ignored"}),
        ("姓名,面積(反)|甲,5", Doubt("unit", 1), {"column": 1, "unit": "fen"}),
        ("單位：甲|姓名,面積(分)|甲,5", Doubt("unit", 1), {"column": 1, "unit": "fen"}),
        ("113年|112年|姓名,面積|甲,5", Doubt("year"), {"year": 113}),
        (
            "姓名,面積,狀態|甲,5,撤件",
            Doubt("word", 2, "撤件"),
            {"column": 2, "word": "撤件", "meaning": "void"},
        ),
    ],
)
def test_a_doubt_is_a_question_that_a_correction_answers(tables, plots, text, doubt, answer):
    (table,) = tables(text)
    assert table.layout.doubts == (doubt,)
    assert "?" in str(doubt_text(doubt, table.layout, plots))
    assert tables(text, Correction(table.key, **answer))[0].layout.doubts == ()


def test_the_same_area_in_two_units_is_no_question(tables):
    assert not tables("姓名,面積(公頃),登記面積(分)|甲,0.485,5")[0].layout.doubts


def test_a_chosen_role_is_taken_from_the_column_that_had_it(tables):
    (table,) = tables("姓名,面積,核定面積|甲,5,3", Correction(KEY, 2, "area", "fen"))
    assert (table.columns["area"], table.units("area")) == (2, ["fen"])


def test_a_table_can_be_placed_where_none_was_found(tables):
    text = "名冊|,戶,塊,大小,末|,甲,7,5,x|,乙,8,6,x|,丙,9,7,x"
    assert not tables(text)
    assert likely_header(read_pasted(text.replace("|", "\n"), "a")).table == "a||A2"
    place = Correction("a||B2", header_rows=1, last_row=4, last_column=3)
    (blank,) = tables(text, place)
    assert (blank.layout.cells, blank.layout.doubts[0]) == ("B2:D4", Doubt("header"))
    (table,) = tables(text, place, Correction("a||B2", 1, "name"), Correction("a||B2", 3, "area"))
    assert [table.text(row, "area") for _, row in table.shown_rows()] == ["5", "6"]


def test_a_later_page_keeps_the_corrections_of_the_first(tables):
    fixes = Correction(KEY, header_rows=1), Correction(KEY, 1, "area", "fen")
    pages = tables("戶,大小|甲,5|戶,大小|乙,6", *fixes)
    assert [(page.key, page.units("area")) for page in pages] == [
        (KEY, ["fen"]),
        ("a||A3", ["fen"]),
    ]


def test_rows_and_tables_can_be_passed_over(tables):
    text = "姓名,面積|甲,5|乙,6"
    assert list(tables(text, Correction(KEY, row=2, use=False))[0].rows) == [2]
    assert tables(text, Correction(KEY, use=False))[0].layout.use is False
    assert not tables(text, Correction(KEY, kind="history"))


def test_a_number_split_at_its_comma_is_found_in_either_kind_of_table(tables):
    assert tables("姓名,面積|甲,5|乙,1,250")[0].split_rows == {2}
    grid = read_pasted("年度,收量,面積\n107,9,050\n108,9000,2\n109,9,100,2", "a")
    assert find_tables(grid, HISTORY)[0].split_rows == {1, 3}


@pytest.mark.parametrize("fix", [{"role": "acreage"}, {"unit": "furlong"}, {"meaning": "maybe"}])
def test_a_correction_with_an_unknown_word_is_refused(plots, fix):
    with pytest.raises(Refusal, match="It takes"):
        check_corrections([Correction(KEY, 1, **fix)], plots)


@pytest.mark.parametrize("fix", [{"role": "area"}, {"year": 20}, {"last_row": -1}, {"month": 13}])
def test_a_correction_that_can_mean_nothing_is_refused(fix):
    with pytest.raises(Refusal, match="needs a valid"):
        Correction(KEY, **fix)


CELLS = st.sampled_from(
    [None, "姓名", "面積", "年度", "產量", "狀態", "108", "分", "單位:甲", 2.5, "甲"]
)
FIXES = st.builds(
    Correction,
    st.sampled_from([KEY, "a||B2", "a||A4", "a||Z3", "a||A99", "b||A1"]),
    st.integers(0, 5),
    st.sampled_from([None, "area", "yield", "ignored"]),
) | st.builds(
    Correction,
    st.sampled_from([KEY, "a||B2", "a||A4", "a||Z3", "a||A99"]),
    header_rows=st.integers(0, 9),
    last_row=st.integers(0, 9),
    last_column=st.none() | st.integers(0, 9),
)


@given(st.lists(st.lists(CELLS, max_size=4).map(tuple), max_size=6), st.lists(FIXES, max_size=4))
def test_any_layout_lies_in_its_sheet_and_survives_saving(plots, rows, fixes):
    for each in (plots, HISTORY):
        for layout in detect(Grid("a", "", tuple(rows)), each, fixes):
            block = layout.block
            assert block.header.start < block.header.stop <= block.body.stop <= len(rows)
            assert from_plain(Layout, json.loads(json.dumps(to_plain(layout)))) == layout
