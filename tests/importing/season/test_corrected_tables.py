"""A correction to a season's table does what it says and no more, or else is refused."""

import pytest

from cropins_gui.importing.season.rates import rates_for
from cropins_gui.importing.season.results import results_in
from cropins_gui.importing.season.roster import roster_in
from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.policies.season import Season, Source
from cropins_gui.sheets.corrections import Correction

KEY = "a.csv||A1"
ROW_3 = [Correction(KEY, row=3, use=False)]


@pytest.mark.parametrize(("columns", "area"), [((4, 5), "7"), ((5, 4), "5")])
def test_the_column_that_was_given_a_role_last_has_it(grids, columns, area):
    read = grids("姓名,鄉鎮,地段,地號,全部,參加|農戶001,旗山區,甲段,1,5,7")
    fixes = [Correction(KEY, at, "area") for at in columns]
    assert roster_in(read, Job(), corrections=fixes)[0].entries[0].area == area


def test_a_rate_stays_with_its_township_when_the_row_that_names_it_is_passed_over(grids):
    read = grids("鄉鎮,保障程度,保費(元/公頃)|美濃區,90%,5000|旗山區,90%,6000|,80%,3000")
    rates = rates_for(Season(), read, ROW_3)[0]
    assert [(rate.region, rate.premium) for rate in rates] == [("美濃區", 5000), ("旗山區", 3000)]


@pytest.mark.parametrize(("year", "townships"), [(2023, ["美濃區"]), (2024, ["旗山區"])])
def test_a_result_stays_with_its_year_when_the_row_that_names_it_is_passed_over(
    grids, year, townships
):
    read = grids("年度,鄉鎮,單位產量,價格|112,美濃區,9000,20|113,美濃區,8000,21|,旗山區,7000,22")
    outcomes, source, _ = results_in(read, Source(year=year), ROW_3)
    assert (source.year, [each.township for each in outcomes]) == (year, townships)


@pytest.mark.parametrize(
    ("column", "unit", "key"), [(4, "catty/fen", "unit"), (3, "fen", "unit"), (5, "fen", "column")]
)
def test_a_unit_that_cannot_apply_does_not_leave_the_area_in_hectares(grids, column, unit, key):
    read = grids("姓名,鄉鎮,地段,地號,面積|農戶001,旗山區,甲段,1,5")
    with pytest.raises(Refusal, match=f"valid {key}"):
        roster_in(read, Job(), corrections=[Correction(KEY, column, unit=unit)])
