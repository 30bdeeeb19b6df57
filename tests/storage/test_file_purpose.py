"""Files go to the job that their contents imply, whatever they are named."""

import pytest

from cropins_gui.jobs import Job
from cropins_gui.storage.study.opening import Opened, open_or_sort
from cropins_gui.study import Study

ROSTER = "保單號碼,農民姓名,鄉鎮,地段,地號,投保面積(公頃),投保級別|1,農戶001,甲鄉,甲段,1,0.5,90%"
RATES = "鄉鎮,投保級別,保費(元/公頃)|甲鄉,90%,4500"
RESULTS = "鄉鎮,單位產量(公斤/公頃),價格(元/公斤)|甲鄉,19000,15.5"


def history(years):
    rows = (f"{100 + n},甲鄉,{9000 + n},{40 + n}" for n in range(years))
    return "|".join(["年度,鄉鎮,單位產量(公斤/公頃),價格(元/公斤)", *rows])


@pytest.mark.parametrize(
    ("tables", "expects_history", "job"),
    [
        ([history(10)], False, "price"),
        ([history(3)], False, "price"),
        ([history(10), ROSTER], False, "price"),
        (["年度,價格|100,40|101,42"], False, "price"),
        (["甲,乙|1,2"], False, "price"),
        ([ROSTER], True, "enrol"),
        ([RATES], False, "enrol"),
        ([RATES + "|乙鄉,90%,很多"], False, "enrol"),
        ([ROSTER, RATES], False, "enrol"),
        ([ROSTER, RATES, RESULTS], True, "claims"),
        ([ROSTER, history(2)], False, "claims"),
        ([RESULTS], False, "claims"),
        ([RESULTS], True, "price"),
    ],
)
def test_the_job_is_told_from_the_tables(write, tables, expects_history, job):
    paths = write({f"{'abc'[place]}.csv": table for place, table in enumerate(tables)})
    found = open_or_sort(paths, Study(), Job(), expects_history)
    assert ("price" if isinstance(found, Opened) else found) == job
