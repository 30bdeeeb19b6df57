"""The examples of real figures, against values looked up in the ministry's own files."""

import pytest

from cropins_gui.jobs import Job
from cropins_gui.setting_keys import with_settings
from cropins_gui.storage.study.opening import open_example
from cropins_gui.storage.study.workbook_format import study_from_rows, study_rows
from cropins_gui.study import Study, read


@pytest.mark.parametrize(
    ("name", "settings", "region", "year", "yield_", "price"),
    [
        ("cabbage-counties", {}, "宜蘭縣", 2011, 64_427, (2016, 20.238)),
        ("sugar-apple-counties", {}, "台東縣", 2016, 4_443, (2017, 78.510)),
        ("sugar-apple-typhoons", {}, "台東縣", 2016, 4_443, (2017, 78.510)),
        ("rice-counties", {}, "苗栗縣", 2022, 6_082, None),
        ("rice-counties", {"season": "一期作"}, "苗栗縣", 2022, 5_789, None),
    ],
)
def test_a_real_example_names_its_publisher(name, settings, region, year, yield_, price):
    study = with_settings(open_example(name, Study(), Job()).study, settings)
    for each in (study, study_from_rows(study_rows(study, Job()), "saved", Job())):
        results = read(each, Job())
        history = results.imported.history
        assert history.yields[region].by_year()[year] == yield_
        assert history.areas.keys() == history.yields.keys()
        if price:
            assert history.prices["all"].by_year()[price[0]] == pytest.approx(price[1], abs=0.005)
            assert results.imported.price_kinds["all"] == "wholesale"
        assert not history.synthetic
        assert {m.code for m in results.messages} <= {"station-proposed", "weather-blank-readings"}
        named = (["農業部"], ["農業部農糧署"], ["中央氣象署", "農業部"])
        assert results.imported.publishers in named
