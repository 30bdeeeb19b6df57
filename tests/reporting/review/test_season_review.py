"""What the review screen says of a season's tables is what an import then does."""

from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cropins_gui.importing.season.roster import roster_in
from cropins_gui.jobs import Job
from cropins_gui.policies.programme import presets
from cropins_gui.policies.season import Season, with_programme
from cropins_gui.reporting.review.corrections import with_corrections
from cropins_gui.reporting.review.model import totals
from cropins_gui.reporting.review.season import review_season
from cropins_gui.sheets.corrections import Correction
from cropins_gui.sheets.reader import read_pasted

HEADER = "姓名,鄉鎮,地段,地號,投保面積(公頃),狀態,備註"
RICE = with_programme(Season(year=2025), presets()["rice-basic"])
KEY = "list||A1"


def reviewed(*lines, usual="roster", season=RICE, corrections=()):
    grid = read_pasted("\n".join(lines).replace(",", "\t"), "list")
    (table,) = review_season([grid], usual, season, corrections, Job())
    return table


def fates(table):
    return [row.fate for row in table.fates.values()]


_ROWS = st.tuples(
    st.sampled_from(["承保", "", "撤件", "待查"]), st.sampled_from(["", "作廢", "續保"])
)
_FATES = st.sampled_from(["counts", "waits", "passed"])


@given(
    st.lists(_ROWS | st.sampled_from(["候補名單", "第二批", "小計,,,,9"]), min_size=1, max_size=7),
    st.dictionaries(st.sampled_from(["承保", "撤件", "待查"]), _FATES),
    st.dictionaries(st.integers(3, 9), st.booleans(), max_size=2),
)
def test_the_rows_and_hectares_shown_are_those_imported(rows, meanings, single_rows):
    lines = [
        row if isinstance(row, str) else f"農戶{n:03},後壁區,甲段,{n},0.{n},{','.join(row)}"
        for n, row in enumerate([("承保", ""), *rows, ("", "")], 1)
    ]
    corrections = [Correction(KEY, 5, word=word, meaning=own) for word, own in meanings.items()]
    corrections += (Correction(KEY, row=row, use=use) for row, use in single_rows.items())
    table = reviewed(HEADER, *lines, corrections=corrections)
    entries = roster_in([table.grid], Job(), corrections=corrections)[0].entries
    sound = [entry for entry in entries if entry.lot and not entry.doubt]
    counted = {at + 1: row.amount for at, row in table.fates.items() if row.fate == "counts"}
    assert counted == {int(entry.origin.split()[-1]): Decimal(entry.area) for entry in sound}
    assert fates(table).count("waits") == len(entries) - len(sound)
    assert len(table.fates) == len(lines), "no row is lost from sight"


@pytest.mark.parametrize(
    ("lines", "kind", "question"),
    [
        (["姓名,鄉鎮,地段,地號,核算數", "農戶001,後壁區,甲段,1,1"], "roster", "Insured area"),
        (["姓名,鄉鎮,地段,地號,面積", "農戶001,後壁區,甲段,1,5"], "roster", "Which unit"),
        (["鄉鎮,保費,修正後保費", "後壁區,900,950"], "rates", "修正後保費"),
        (["鄉鎮,保障收入,費率", "後壁區,400000,0.8"], "rates", "Which unit"),
        (["鄉鎮,單位產量", "後壁區,4.8"], "results", "Which unit"),
        (["地段,地號,救助數", "甲段,1,900"], "relief", "Cash relief"),
    ],
)
def test_a_question_stops_the_import_and_its_last_answer_ends_it(lines, kind, question):
    table = reviewed(*lines, usual=kind)
    (asked,) = table.questions
    assert (table.kind, table.refused or kind == "roster") == (kind, True)
    assert question in str(asked.text)
    corrections = with_corrections((), asked.answers[-1][1], table)
    table = reviewed(*lines, usual=kind, corrections=corrections)
    assert (table.open_questions, table.refused, fates(table)) == (0, False, ["counts"])


def test_a_column_chosen_in_place_of_one_by_the_fen_is_asked_its_unit():
    lines = "鄉鎮,保費(元/分),修正後保費", "後壁區,190,195"
    (rival,) = reviewed(*lines, usual="rates").questions
    (unit,) = reviewed(*lines, usual="rates", corrections=rival.answers[1][1]).questions
    assert str(unit.text) == "Which unit is “Premium” in?"


def test_relief_of_another_crop_is_shown_as_passed_over_with_its_sum():
    table = reviewed(
        "地段,地號,救助金額,作物", "甲段,1,900,西瓜", "甲段,2,1800,水稻", "合計,,2700,"
    )
    assert (table.kind, table.open_questions) == ("relief", 0)
    assert list(totals([table]).values())[::2] == [
        "Counts: 1 rows, NT$1,800",
        "Passed over: 2 rows, NT$900",
    ]


def test_levels_are_asked_for_if_the_programme_needs_them_or_a_column_looks_like_them():
    lines = "姓名,鄉鎮,地段,地號,面積(公頃),方案別", "農戶001,旗山區,甲段,1,1,400000"
    for season in (replace(RICE, programme=presets()["banana"]), Season()):
        (question,) = reviewed(*lines, season=season).questions
        assert list(question.answers[0][1]) == [Correction(KEY, 5, "level")]
    assert reviewed(*lines).questions == []


def test_a_later_correction_takes_the_place_of_an_earlier_and_a_new_role_drops_the_unit():
    table, made = reviewed(HEADER, "農戶001,後壁區,甲段,1,1,,"), ()
    for fix in ({"unit": "jia"}, {"unit": "fen"}):
        made = with_corrections(made, [Correction(KEY, 4, **fix)], table)
    assert made == (Correction(KEY, 4, unit="fen"),)
    assert with_corrections(made, [Correction(KEY, 4)], table) == ()
    role = Correction(KEY, 4, "relief")
    assert with_corrections(made, [role], table) == (role,)
