import datetime

import pytest

from cropins_gui.importing.study.stations import assign_stations, station_name
from cropins_gui.sheets.corrections import Correction

CHINESE = "觀測時間(day),風速(m/s),最大陣風(m/s),最大陣風風向(360degree),降水量(mm),降水時數(hour)|"
ENGLISH = "ObsTime,WS,WSGust,WDGust,Precp,PrecpHour|"
WARNINGS = "颱風編號,中文名稱,海上警報開始時間,近臺最大風速(m/s),海上警報結束時間|"
NEPARTAK = WARNINGS + "201601,尼伯特,2016-07-06 14:30:00,58,2016-07-08 14:30:00"
STORMS = "測站,颱風名稱,日期,最大陣風(m/s),累積雨量(mm)|"
LISTED = STORMS + (
    "臺東,海棠,2005-07-16,25,400|臺東,尼伯特,2016-07-06,57.2,252.5|臺東,梅姬,2016-09-25,,27.9|"
    "臺東,尼莎,2017-07-28,21.7,25|臺東,海棠,2017-07-29,20,104.2|臺東,莫拉克,2009-08-05,20,300|"
    "臺東,天秤,2012-08-21,33.9,415.2"
)


def month(header=CHINESE + ENGLISH, **days):
    """A monthly report. Only the days from the 6th to the 8th differ from a gust of 70."""
    days = {"d6": ("10.6", "T"), "d7": ("17.2", "9.5"), "d8": ("57.2", "241.0")} | days
    readings = (days.get(f"d{day}", ("70", "100")) for day in range(1, 31))
    return header + "|".join(f"{n:02},3,{g},90,{r},1.5" for n, (g, r) in enumerate(readings, 1))


def storms(found, station="臺東"):
    return [
        (s.name, s.date.isoformat(), s.gust, s.rain) for s in found.history.weather[station].storms
    ]


@pytest.mark.parametrize(
    ("name", "header"),
    [
        ("467660-2016-07.csv", CHINESE + ENGLISH),
        ("467660-2016-07 (1).csv", CHINESE.replace("陣風", "瞬間風")),
        ("臺東201607.csv", ENGLISH),
        ("台東站_105年7月.csv", CHINESE),
        ("下載.csv", "測站：467660_臺東 2016年7月|" + CHINESE),
    ],
)
def test_a_monthly_report_and_a_warning_make_a_storm(read, name, header):
    found = read({name: month(header), "w.csv": NEPARTAK})
    assert storms(found) == [("尼伯特", "2016-07-06", 57.2, 250.5)]
    assert not found.problems


def test_daily_rows_may_carry_their_own_station_and_date(read):
    rows = "|".join(f"467660,105/7/{day},{36 * day},{day}" for day in range(5, 10))
    found = read({"a.csv": "站號,日期,最大陣風(km/h),雨量|" + rows, "w.csv": NEPARTAK})
    assert storms(found) == [("尼伯特", "2016-07-06", pytest.approx(80), 21)]


@pytest.mark.parametrize(
    "text",
    [
        WARNINGS
        + "1,天秤,2016-07-06 14:30,45,2016-07-06 20:30|1,天秤,2016-07-08 02:30,45,2016-07-08 09:00",
        "id,ch_name,duration,wind_speed|1,天秤,2016/7/6 14:30,45|,,2016/7/6 20:30,|"
        ",,2016/7/8 02:30,35|,,2016/7/8 09:00,",
        "颱風名稱,警報期間|天秤,105/7/8 02:30~105/7/8 09:00|天秤,105/7/6 14:30至105/7/6 20:30",
    ],
)
def test_a_storm_warned_of_twice_is_one_storm_over_the_days_warned(read, text):
    found = read({"臺東201607.csv": month(), "w.csv": text})
    assert storms(found) == [("天秤", "2016-07-06", 57.2, 241.0)]
    assert not found.problems


def test_a_warning_without_its_end_is_named_and_takes_no_other_storms_date(read):
    text = "ch_name,duration|甲,2016/7/1 14:30|尼伯特,2016/7/6 14:30|,2016/7/8 14:30"
    found = read({"臺東201607.csv": month(), "w.csv": text})
    assert [storm[0] for storm in storms(found)] == ["尼伯特"]
    assert "B2" in found.said("bad-date")


@pytest.mark.parametrize("mark", ["X", "/", "...", "--", "&", "-99.9", "-9999", ""])
def test_a_failed_gauge_is_unknown_and_is_named(read, mark):
    found = read({"臺東201607.csv": month(d8=(mark, mark), d6=("1", "-9.8")), "w.csv": NEPARTAK})
    assert storms(found) == [("尼伯特", "2016-07-06", 17.2, 9.5)]
    assert found.problems == {"weather-gauge-failed"}
    assert "2016 尼伯特" in found.said("weather-gauge-failed")


def test_missing_months_are_named_and_an_unread_year_is_not_calm(read):
    others = (
        "|1,甲,2016-09-01,1,2016-09-02|2,乙,2017-08-01,1,2017-08-02|3,丙,2019-07-06,1,2019-07-06"
    )
    months = dict.fromkeys(("臺東201607.csv", "臺東201907.csv", "臺東202007.csv"), month())
    found = read({**months, "w.csv": NEPARTAK + others})
    assert found.history.weather["臺東"].years == (2016, 2018, 2019)
    assert storms(found)[1] == ("甲", "2016-09-01", None, None)
    assert "2016/9, 2017/8" in found.said("weather-months-missing")
    assert "2020" in found.said("warnings-too-short")


@pytest.mark.parametrize(
    ("files", "code"),
    [
        ({"臺東201607.csv": month()}, "no-warning-list"),
        ({"w.csv": NEPARTAK}, "no-daily-weather"),
        ({"467660.csv": month(), "w.csv": NEPARTAK}, "weather-file-name"),
        ({"201607.csv": month(), "w.csv": NEPARTAK}, "weather-file-name"),
        ({"467660-2016-07-08.csv": month(ENGLISH), "w.csv": NEPARTAK}, "weather-file-name"),
        (
            {"臺東201607.csv": month().replace("day", "hour"), "w.csv": NEPARTAK},
            "weather-file-name",
        ),
    ],
)
def test_weather_that_cannot_make_a_storm_says_why(read, files, code):
    found = read(files)
    assert not found.history.weather
    assert code in found.problems


def test_the_clerk_can_say_the_station_and_month_of_a_misnamed_file(read):
    fix = Correction("a.csv||A1", year=105, month=7, region="台東")
    found = read({"a.csv": month(ENGLISH), "w.csv": NEPARTAK}, corrections=(fix,))
    assert storms(found) == [("尼伯特", "2016-07-06", 57.2, 250.5)]


def test_a_table_of_storms_runs_from_its_first_year_to_its_last(read):
    found = read(LISTED)
    assert found.history.weather["臺東"].years == tuple(range(2005, 2018))
    assert ("梅姬", "2016-09-25", None, 27.9) in storms(found)
    assert not found.problems
    assert "臺東 1" in found.said("weather-blank-readings")
    assert "1916 and 2005" in read(LISTED + "|臺東,甲,1916-07-01,20,20").said("weather-gap")


def test_bad_cells_and_rows_that_disagree_are_named_and_never_used(read):
    rows = "|台東,甲,2016-07-06,999.9,很大|台東,乙,七月,20,20|"
    rows += "台東,丙,2016-08-01,20,20|467660,丙,2016-08-01,30,20"
    found = read(STORMS[:-1] + rows)
    assert storms(found) == [("甲", "2016-07-06", None, None), ("丙", "2016-08-01", None, None)]
    assert found.problems >= {"impossible-value", "not-a-number", "bad-date", "conflicting-weather"}


def test_a_cell_may_carry_its_unit_and_a_mean_wind_is_no_gust(read):
    assert storms(read(STORMS + "臺東,甲,2016-07-06,180 km/h,25 mm"))[0][2:] == pytest.approx(
        (50, 25)
    )
    found = read(STORMS.replace("最大陣風", "最大風速") + "臺東,甲,2016-07-06,30,25")
    assert storms(found) == [("甲", "2016-07-06", None, 25)]
    assert "Peak gust" in found.said("weather-column-missing")


def test_warnings_without_names_are_not_run_together(read):
    found = read({"臺東201607.csv": month(), "w.csv": NEPARTAK.replace("尼伯特", "")})
    assert not found.history.weather
    assert "B2" in found.said("blank-cell")


def test_a_storm_in_both_daily_records_and_a_table_counts_once(read):
    found = read({"a.csv": LISTED, "臺東201607.csv": month(d8=("X", "X")), "w.csv": NEPARTAK})
    assert storms(found) == storms(read(LISTED))


def test_yields_above_the_weather_on_one_sheet_are_read_too(read):
    found = read("年度,地區,單位產量|105,台東縣,4443|106,台東縣,9851||" + LISTED)
    assert found.yields == {"台東縣": {2016: 4443, 2017: 9851}}
    assert len(storms(found)) == 7
    assert found.history.station_of == {"台東縣": "臺東"}


def test_each_region_is_proposed_a_lowland_station_in_its_county():
    regions = ["台東縣", "台東縣卑南鄉", "鹿野鄉", "台東縣成功鎮", "嘉義縣", "南投縣", "東勢鄉"]
    stations = ["蘭嶼", "成功", "臺東", "阿里山", "嘉義", "玉山"]
    taitung = dict.fromkeys(regions[:3], "臺東")
    assert assign_stations(regions, stations, ())[0] == {
        **taitung,
        "台東縣成功鎮": "成功",
        "嘉義縣": "嘉義",
    }
    chosen = (("卑南鄉", "467620"), ("南投縣", "嘉義站"), ("嘉義縣", "none"))
    assert assign_stations(regions[1:], stations, (*chosen, ("臺東縣", "成功")))[0] == {
        **{"台東縣卑南鄉": "蘭嶼", "台東縣成功鎮": "成功", "鹿野鄉": "臺東", "南投縣": "嘉義"}
    }
    assert [station_name(own) for own in ("46766", "C0R130", "台中氣象站")] == [
        "臺東",
        "C0R130",
        "臺中",
    ]


def test_the_proposal_and_a_lacking_or_mistyped_station_are_told(read):
    yields = "年度,地區,單位產量|105,台東縣,1000|105,雲林縣,1000|105,花蓮縣,1000"
    found = read({"y.csv": yields, "s.csv": LISTED}, stations=(("花蓮縣", "花連"),))
    assert "台東縣 → 臺東" in found.said("station-proposed")
    assert found.said("no-station").startswith("雲林縣:")
    assert "花連" in found.said("unknown-station")
    assert found.history.station_of == {"台東縣": "臺東"}


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("颱風名稱", "尼伯特"),
        ("颱風", "105年尼伯特颱風"),
        ("年度,颱風名稱", "105,尼伯特"),
        ("日期", "105/7/8"),
        ("日期,最大陣風,累積雨量", "2016-07-06,,"),
    ],
)
def test_a_loss_needs_only_its_storms_name_or_date(read, header, cells):
    found = read({"s.csv": LISTED, "l.csv": f"地區,{header},損失量(公斤/公頃)|台東縣,{cells},5000"})
    (storm,) = found.history.storms
    assert (storm.date, storm.name) == (datetime.date(2016, 7, 6), "尼伯特")
    assert (storm.wind, storm.rain, storm.loss) == (57.2, 252.5, 5000)
    assert "storm-filled" in found.codes


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("台東縣,海棠", "several storms"),
        ("台東縣,賀伯", "no such storm"),
        ("台東縣,梅姬", "no reading"),
        ("雲林縣,尼伯特", "no station"),
    ],
)
def test_a_loss_that_finds_no_one_storm_is_left_out_and_named(read, row, cause):
    found = read({"s.csv": LISTED, "l.csv": f"地區,颱風名稱,損失量|{row},5000"})
    assert not found.history.storms
    assert cause in found.said("storm-not-matched")
    assert "C2" in found.said("storm-not-matched")


def test_without_weather_a_loss_says_what_it_lacks(read):
    assert "storm-needs-weather" in read("地區,颱風名稱,損失量|台東縣,尼伯特,5000").problems
    assert "rainfall" in read("地區,日期,風速,損失量|台東縣,2016-07-06,50,5000").said(
        "missing-column"
    )
    assert "D2" in read("地區,日期,風速,雨量,損失量|台東縣,2016-07-06,50,,5000").said("blank-cell")


@pytest.mark.parametrize(
    ("days", "warnings"),
    [("daily-as-downloaded", "warnings-1958-2021.csv"), ("daily", "warnings-pasted.csv")],
)
def test_the_real_downloads_give_the_published_storm(read_paths, shared, days, warnings):
    found = read_paths([shared / "data" / "weather" / name for name in (days, warnings)])
    assert ("尼伯特", "2016-07-06", 57.2, 252.5) in storms(found)
    assert "2016 尼伯特" in found.said("weather-gauge-failed")
    assert not [message for message in found.messages if message.level == "error"]
