"""What a row of a season's table states for itself, or takes from the row above."""

import pytest

from cropins_gui.importing.season.relief import relief_in
from cropins_gui.importing.season.results import results_in
from cropins_gui.importing.season.roster import roster_in
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.policies.season import Source

HEADER, A, B = "姓名,鄉鎮,地段,地號", "農戶001,旗山區,甲段,1", "農戶002,旗山區,甲段,2"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"面積(公頃),單位|{A},5,分", {"unit-conflict": "warning"}),
        (f"面積,單位|{A},5,分|{B},3,", {"area-unit-assumed": "warning"}),
        (f"面積,單位|{A},5,旗山分部", {"area-unit-assumed": "info"}),
        (f"面積,單位|{A},5,分|{B},3,甲|合計,,,,8,", {"roster-totals": "info"}),
        (f"面積(分),單位|{A},5,分|{B},3,", {}),
    ],
)
def test_an_area_is_not_taken_for_hectares_in_silence(grids, text, said):
    _, messages = roster_in(grids(f"{HEADER},{text}"), Job())
    assert {message.code: message.level for message in messages} == said


def test_cash_relief_is_in_its_rows_unit(grids):
    read = grids(f"{HEADER},面積(公頃),救助金額,單位|{A},1,5,萬元|{B},1,7000,元")
    assert [entry.relief for entry in roster_in(read, Job())[0].entries] == ["50000", "7000"]
    assert [line.amount for line in relief_in(read, Source())[0]] == [50_000, 7_000]


def test_a_price_by_the_box_is_refused_wherever_its_unit_stands(grids):
    with pytest.raises(Refusal, match="元/箱"):
        results_in(grids("鄉鎮,單位,單位產量(公斤/公頃),價格|旗山區,元/箱,9000,200"), Source())


def test_a_township_that_is_written_once_has_each_of_its_varieties(grids):
    read = grids("鄉鎮,品種,單位產量,價格|卑南鄉,大目釋迦,9000,20|,鳳梨釋迦,8000,30|,,8500,25")
    outcomes = results_in(read, Source(crop="釋迦"))[0]
    assert [(each.township, each.variety, each.price) for each in outcomes] == [
        ("卑南鄉", "大目釋迦", "20"),
        ("卑南鄉", "鳳梨釋迦", "30"),
    ]


@pytest.mark.parametrize(
    ("first", "second", "codes"),
    [("元/台斤", "", ["unit-not-applied"]), ("元/公斤", "", []), ("元/台斤", "元/公斤", [])],
)
def test_a_price_that_lacks_the_unit_of_its_neighbours_is_pointed_out(grids, first, second, codes):
    read = grids(f"鄉鎮,單位產量,價格,單位|旗山區,9000,20,{first}|美濃區,9000,21,{second}")
    assert [message.code for message in results_in(read, Source())[2]] == codes
