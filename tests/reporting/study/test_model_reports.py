import json

import numpy as np
import pytest

from cropins_gui.jobs import Job
from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.copula import method as copula
from cropins_gui.pricing.copula.fit_tests import region_p_values
from cropins_gui.pricing.copula.sensitivity import sensitivity
from cropins_gui.pricing.result import MethodResult, Rate
from cropins_gui.pricing.settings import Override, Settings
from cropins_gui.reporting.model import Chart, Table
from cropins_gui.reporting.study import series, uncertainty
from cropins_gui.reporting.study.methods import dependence, fits
from cropins_gui.reporting.study.methods.revenue import revenue_chart

CONTRACT = Contract((0.5, 0.9))
SETTINGS = Settings(overrides=(Override("typed", "normal", (("mean", 9000), ("sd", 2000))),))
REGIONS = ["usual", "flat", "zero", "gap", "typed"]


@pytest.fixture
def history(history_of, record):
    usual = record[0]["middling"]
    odd = {"zero": [*usual[:9], 0, *usual[10:]], "gap": [*usual[:9], None, *usual[10:]]}
    return history_of({"usual": usual, "typed": usual, "flat": [9000] * 20, **odd}, record[1])


@pytest.fixture
def result(history):
    return copula.price(history, CONTRACT, SETTINGS, Job())


def blocks(section, kind):
    return [block for block in section.blocks if isinstance(block, kind)]


def assert_whole(section):
    assert "nan" not in " ".join(blocks(section, str)).lower()
    for table in blocks(section, Table):
        assert {len(row) for row in table.rows} == {len(table.columns)}
    for curve in (curve for chart in blocks(section, Chart) for curve in chart.curves):
        assert len(curve.x) == len(curve.y)
        assert np.isfinite(curve.y).any()


def test_every_kind_of_region_has_every_page(history, result):
    for region in [*REGIONS, "unknown"]:
        for compared in (-1, 1, 8, 30):
            assert_whole(fits.region_section(result, region, "yield", compared=compared))
        assert_whole(dependence.region_section(result, region, compared=11))
        assert_whole(series.region_section(history, region, SETTINGS))
        assert_whole(uncertainty.region_section(result, region, 0.9, None))
    assert_whole(fits.workbook_section(result))
    assert_whole(dependence.workbook_section(result))
    assert_whole(series.workbook_section(history, SETTINGS))


def test_a_family_with_no_fit_has_no_p_value(result):
    found = region_p_values(result.details.models["zero"], "yield", 1, Job())
    assert np.isnan(found["gamma"]).all()
    assert all(0 < value <= 1 for value in found["normal"])


def test_the_records_are_json_with_one_chosen_fit_for_each_series(result):
    records = json.loads(json.dumps(fits.records(result), allow_nan=False))
    chosen = {(own["region"], own["variable"]): own for own in records if own["chosen"]}
    assert len(chosen) == sum(own["chosen"] for own in records) == 2 * len(REGIONS)
    assert chosen["typed", "yield"]["parameters"] == {"mean": 9000, "sd": 2000}
    copulas = json.loads(json.dumps(dependence.records(result), allow_nan=False))
    assert {own["region"]: own["family"] for own in copulas}["flat"] == "independence"


@pytest.mark.parametrize("contract", [CONTRACT, Contract(guarantees=(400_000,))], ids=repr)
def test_the_bars_under_the_guarantee_are_the_years_that_the_rate_pays_for(history, contract):
    result = copula.price(history, contract, SETTINGS, Job())
    rate = result.by_region["usual"][-1]
    chart = revenue_chart(result, "usual", rate.level, SETTINGS)
    paid = chart.curves[1]
    assert chart.markers[0].x == rate.guarantee
    assert paid.y.sum() == pytest.approx(rate.frequency, abs=0.002)
    assert paid.y @ (1 - paid.x / rate.guarantee) == pytest.approx(rate.pure_rate, rel=0.05)


def test_the_regions_that_cannot_be_told_apart_are_named():
    ends = {"甲": (0.01, 0.03), "乙": (0.025, 0.06), "丙": (0.07, 0.09)}
    rates = [
        Rate(name, 0.9, 100, 90, (low + high) / 2, 0.2, None, low, high)
        for name, (low, high) in ends.items()
    ]
    result = MethodResult(tuple(rates), None)
    first, last = (uncertainty.ranges_section(result, name, 0.9) for name in "甲丙")
    assert "from 1.00% to 3.00%" in first.blocks[0]
    assert "cannot be told apart from 乙:" in first.blocks[1]
    assert blocks(first, Table)[0].rows[2][-1] == "Clearly higher"
    assert "clearly differs" in last.blocks[1]
    (sheet,) = uncertainty.workbook_sections(result, "Copula", 0.9, ())
    assert [row[-1] for row in blocks(sheet, Table)[0].rows] == [1, 1, 0]


def test_the_range_of_other_models_is_told(history, result):
    found = sensitivity(history, "usual", CONTRACT, SETTINGS, Job())
    every = [own.rates[1].pure_rate for own in (found, *found.variants)]
    section = uncertainty.region_section(result, "usual", 0.9, found)
    assert_whole(section)
    assert f"{min(every):.2%} to {max(every):.2%}" in blocks(section, str)[-1]
