import datetime
from dataclasses import replace

import pytest

from cropins_gui.importing.study.options import StormEdit
from cropins_gui.pricing.history import Storm, record_messages

ENGLISH = "region,date,wind,rain,loss,yield|"
MEGI = Storm("雲林縣", datetime.date(2016, 9, 27), 40, 300, 1200, 6000)


@pytest.mark.parametrize(
    "text",
    [
        ENGLISH + "雲林縣,2016-09-27,40,300,1200,6000",
        "地區,日期,最大風速,累積雨量,損失量,單位產量|雲林縣,105/09/27,40,300,1200,6000",
        "縣市,警報期間,最大風速,累積雨量,損失量,單位產量|雲林縣,105/9/27~105/9/28,40,300,1200,6000",
        "年度,侵台日期,縣市,陣風(km/h),雨量(cm),損失量(公噸/公頃),單位產量"
        "|105,9/27,雲林縣,144,30,1.2,6000",
    ],
)
def test_storm_layouts(read, text):
    found = read(text)
    assert found.history.storms == (MEGI,)
    assert not found.problems


def test_a_loss_in_tonnes_is_divided_by_the_area(read):
    header, row = "地區,日期,風速,雨量,損失量(公噸)", "|雲林縣,105/9/27,40,300,1200"
    assert read(f"{header},種植面積(公頃){row},6000").history.storms[0].loss == 200
    assert "Planted area" in read(header + row).said("missing-column")


def test_an_empty_loss_is_not_taken_for_zero(read):
    found = read(ENGLISH + "雲林縣,2016-09-27,40,300,,6000|雲林縣,2015-08-08,30,200,0,6000")
    assert [storm.loss for storm in found.history.storms] == [0]
    assert "E2" in found.said("blank-cell")


def test_a_storm_listed_twice(read):
    header, row = ENGLISH.replace("|", ",storm"), "|雲林縣,2016-09-27,40,300,{},6000,梅姬"
    twice = read(header + row.format(5) * 2)
    assert (len(twice.history.storms), "repeats" in twice.codes) == (1, True)
    differing = read(header + row.format(5) + row.format(6))
    assert not differing.history.storms
    assert "E3" in differing.said("conflicting-storms")


def test_two_unnamed_storms_on_one_day_both_count_and_are_named(read):
    found = read(ENGLISH + "雲林縣,2016-09-27,40,300,5,6000|雲林縣,2016-09-27,30,300,6,6000")
    assert len(found.history.storms) == 2
    assert "E3" in found.said("storms-on-one-day")


def test_an_edit_to_a_storm_that_is_gone_is_not_applied(read):
    found = read(ENGLISH + "雲林縣,2016-09-27,40,300,5,6000", storm_edits=(StormEdit(MEGI),))
    assert [storm.loss for storm in found.history.storms] == [5]
    assert "雲林縣 2016-09-27" in found.said("edit-unused")


def test_a_record_under_fifteen_years_is_called_short(read):
    rows = "".join(f"|{year},雲林縣,{year},20" for year in range(2000, 2015))
    history = read("year,region,yield,price" + rows).history
    assert not record_messages(history)
    assert [own.code for own in record_messages(history.between(2001, 2014))] == ["short-record"]


@pytest.mark.parametrize(
    ("header", "row", "area", "value"),
    [
        ("受害面積(公頃),損失金額(千元)", "635,54513", 635, 54_513_000),
        ("被害面積(甲),損失金額(萬元)", "100,2", pytest.approx(96.99, abs=0.01), 20_000),
        ("damaged area (ha),loss value (NT$)", "635,900", 635, 900),
        ("受害面積比率,每公頃損失金額", "0.2,900", None, None),
    ],
)
def test_damaged_area_and_value_lost_are_read_beside_the_loss(read, header, row, area, value):
    found = read(
        f"地區,日期,風速,雨量,損失量,單位產量,{header}|雲林縣,105/9/27,40,300,1200,6000,{row}"
    )
    assert found.history.storms == (replace(MEGI, damaged_area=area, loss_value=value),)
