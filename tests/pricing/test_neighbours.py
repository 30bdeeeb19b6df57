"""Regions lend by their planted area, and a county is not counted again beside its townships."""

from dataclasses import replace

import numpy as np
import pytest

from cropins_gui.jobs import Job
from cropins_gui.pricing.comparison import latest_areas
from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.history import History, Series
from cropins_gui.pricing.neighbours import Neighbours
from cropins_gui.pricing.recommended.method import price
from cropins_gui.pricing.settings import Settings
from cropins_gui.sheets.townships import TOWNSHIPS, parts_by_region


def record(seed, swing=0.06, slope=0.0, lost=(), first=2005):
    random = np.random.default_rng(seed)
    return Series.of(
        {
            year: 9000 * random.lognormal(slope * (year - 2020), swing) * (1 - 0.8 * (year in lost))
            for year in range(first, 2021)
        }
    )


def history(regions, areas=None, prices=None):
    """`prices` are the series of the regions that do not follow the shared one."""
    prices = {"all": record(99, 0.12, first=1995), **(prices or {})}
    follows = {name: name if name in prices else "all" for name in regions}
    planted = {name: Series.of({2020: area}) for name, area in (areas or {}).items()}
    return History(regions, prices, follows, planted)


def priced(given, job=None):
    return price(given, Contract(coverage=(0.8,)), Settings(), job or Job())


def rate(given, region, job=None):
    return priced(given, job).rate(region, 0.8).pure_rate


WILD = record(2, 0.4, -0.08, lost=(2009, 2017), first=1998)


@pytest.mark.parametrize("others", [{}, {"c": record(3, slope=0.03)}])
@pytest.mark.parametrize("prices", [{}, {"b": record(4, 0.5, -0.1, first=1995)}])
def test_a_speck_lends_nothing_and_an_equal_lends_as_if_no_area_were_known(others, prices):
    without = {"a": record(1), **others}
    areas, both = dict.fromkeys(without, 5000), {**without, "b": WILD}
    alone = rate(history(without, areas), "a")
    assert rate(history(both, areas | {"b": 0.5}, prices), "a") == pytest.approx(alone, rel=0.002)
    equal = rate(history(both, areas | {"b": 5000}, prices), "a")
    assert equal == pytest.approx(rate(history(both, None, prices), "a"))
    assert equal > 1.05 * alone


def test_a_larger_neighbour_lends_more_up_to_one_whole_record():
    regions, job = {"a": record(1), "b": WILD}, Job()  # One job, whose cache must see the areas.
    rates = [rate(history(regions, {"a": 100, "b": n}), "a", job) for n in (1, 10, 50, 100, 900)]
    assert np.all(np.diff(rates[:4]) > 0)
    assert rates[4] == pytest.approx(rates[3], rel=0.002)


def test_an_unknown_area_counts_as_a_middling_one():
    neighbours = Neighbours(tuple("abcd"), (10, 40, 100, None))
    assert neighbours.weights == pytest.approx([0.1, 0.4, 1, 0.4])
    assert neighbours.lent_to(2) == pytest.approx([0.1, 0.4, 0, 0.4])


@pytest.mark.parametrize("prefix", ["", "台東縣"])
@pytest.mark.parametrize("with_areas", [False, True])
def test_a_county_beside_its_townships_is_no_further_evidence(prefix, with_areas):
    regions = {f"{prefix}卑南鄉": record(1), f"{prefix}鹿野鄉": record(5), "花蓮縣": record(6)}
    areas = dict(zip([*regions, "台東縣"], (900, 300, 200, 1200), strict=True))
    areas = areas if with_areas else None
    before = priced(history(regions, areas))
    after = priced(history({**regions, "台東縣": WILD}, areas))
    for name in regions:
        assert after.rate(name, 0.8).pure_rate == pytest.approx(before.rate(name, 0.8).pure_rate)
    # Not exactly, since the townships still have a small part in how 花蓮縣 is read.
    apart = history({"台東縣": WILD, "花蓮縣": record(6)}, areas)
    assert after.rate("台東縣", 0.8).pure_rate == pytest.approx(rate(apart, "台東縣"), rel=0.002)
    assert "county-beside-townships" in [message.code for message in after.messages]


def test_areas_are_averaged_over_the_record():
    given = replace(history({"a": record(1)}), areas={"a": Series.of({2018: 10, 2019: 30})})
    assert Neighbours.of(given, ["a"]).areas == (20,)
    assert Neighbours.of(given, ["a"], left_out=[2018]).areas == (30,)


def test_a_single_rate_does_not_count_a_countys_hectares_twice():
    areas = {"台東縣": 30, "卑南鄉": 20, "鹿野鄉": 10}
    assert latest_areas(history({}, areas)) == areas | {"台東縣": 0}


def test_townships_are_found_in_their_own_county_only():
    assert (len(TOWNSHIPS), sum(map(len, TOWNSHIPS.values()))) == (22, 368)
    names = [
        "台中市",
        "東勢鄉",
        "高雄市",
        "旗山鎮",
        "新竹縣",
        "新竹市",
        "台東縣",
        "台東市",
        "r1",
        "r10",
    ]
    assert parts_by_region(names) == {"高雄市": ["旗山鎮"], "台東縣": ["台東市"]}
