"""The headline, the order of messages, and how figures round, sort and are found."""

from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cropins_gui.i18n import display, tr
from cropins_gui.jobs import Job
from cropins_gui.messages import error, info, warning
from cropins_gui.policies.money import dollars
from cropins_gui.pricing.loadings import Loadings
from cropins_gui.reporting.model import RATE, WHOLE, Column, Table
from cropins_gui.reporting.study import headline
from cropins_gui.reporting.study.bar_labels import wrapped_labels
from cropins_gui.reporting.study.handout import workbook_sections
from cropins_gui.reporting.study.message_order import for_region
from cropins_gui.reporting.table_search import find_cell, sort_key
from cropins_gui.reporting.writers.workbook import build_workbook
from cropins_gui.result_stages import new_study, stages
from cropins_gui.storage.study.opening import open_files
from cropins_gui.study import compute, compute_rates


@pytest.fixture
def study(data_file):
    return open_files([data_file(["甲鄉", "乙鄉"], years=12)], new_study(), Job()).study


def test_the_headline_names_its_subject_and_rounds_its_range_outwards(study):
    study = replace(study, methods=("recommended",), loadings=Loadings(0, 0, 0))
    results = compute_rates(study, Job())
    result = results.methods["recommended"]
    rate = replace(result.rate("甲鄉", 0.9), guarantee=500_000, pure_rate=0.107276)
    rate = replace(rate, low=0.01957, high=0.2022)
    results = replace(results, methods={"recommended": replace(result, rates=(rate,))})
    display.language, display.calendar = "zh-TW", "roc"
    top = headline.headline(results, "recommended", "甲鄉", 0.9)
    assert top.heading == "甲鄉・102 年・保障 90%：每公頃約 5.4 萬元"
    assert "9,700 元至 11 萬元" in top.blocks[0]
    calm = replace(result, rates=(replace(rate, low=0.0),))
    top = headline.headline(
        replace(results, methods={"recommended": calm}), "recommended", "甲鄉", 0.9
    )
    assert "也可能高到 11 萬元" in top.blocks[0]


@given(st.floats(1e-6, 1e9))
def test_a_rough_figure_has_two_digits_and_lies_between_its_roundings(amount):
    low, middle, high = (
        headline.two_digits(amount, way) for way in (ROUND_FLOOR, "ROUND_HALF_UP", ROUND_CEILING)
    )
    assert low <= middle <= high
    assert float(low) <= amount * (1 + 1e-14)
    assert amount * (1 - 1e-14) <= float(high)
    assert len(middle.normalize().as_tuple().digits) <= 2
    assert float(middle) == pytest.approx(amount, rel=0.05)


def test_the_chosen_regions_interval_comes_first_and_the_last_stage_has_every_rate(study):
    study, job = replace(study, methods=("copula", "historical")), Job()
    found = list(stages(study, "甲鄉", job))

    def ranged(results):
        return {rate.region for rate in results.methods["copula"].rates if rate.low is not None}

    assert [(list(own.methods), ranged(own)) for own in found[:2]] == [
        (["copula"], set()),
        (["copula"], {"甲鄉"}),
    ]
    assert all(own.study is study and "甲鄉" in ranged(own) for own in found[1:])
    whole = compute(study, job)
    assert found[-1].methods["copula"].rates == whole.methods["copula"].rates
    bare = [replace(rate, low=None, high=None) for rate in whole.methods["historical"].rates]
    assert list(found[-1].methods["historical"].rates) == bare


@given(st.integers(0, 10**9))
def test_a_half_dollar_rounds_as_at_the_counter(whole):
    amount = whole + 0.5
    shown = f"{dollars(amount):,}"
    assert WHOLE.show(amount) == WHOLE.show(Decimal(amount)) == shown == f"{whole + 1:,}"
    assert tr("NT${amount:,.0f} a hectare", amount=amount) == f"NT${shown} a hectare"


def test_a_half_that_binary_fractions_miss_rounds_up_too():
    assert (RATE.show(0.01005), RATE.show(-1e-9), WHOLE.show(1.005 * 100)) == (
        "1.01%",
        "0.00%",
        "101",
    )


def test_typed_areas_sort_by_size_and_other_text_by_its_numbers():
    areas = ["0", "3分", "0.5", "1甲2分", "2.49 ha", "10", 12.5]
    assert all(sort_key(a) < sort_key(b) for a, b in pairwise(areas))
    texts = ["9-1", "10-1", "95%", "100%", None]
    assert all(sort_key(a) < sort_key(b) for a, b in pairwise(texts))


def test_a_cell_is_found_as_it_is_shown():
    table = Table("", [Column("a"), Column("b", WHOLE)], [["台東市", 1234.4], ["Abc", 12344.0]])
    found = [find_cell(table, [1, 0], text) for text in ("臺東", "aB", "12,344", "1234.4", "")]
    assert found == [(1, 0), (0, 0), (0, 1), None, None]


def test_the_workbook_has_six_sheets_however_many_regions(data_file):
    names = [f"測試{number}鄉" for number in range(80)]
    study = open_files([data_file(names, years=10)], new_study(), Job()).study
    results = compute_rates(replace(study, methods=("historical",)), Job())
    sections = workbook_sections(names[3], 0.9, False, results, Job())
    titles = [sheet.frame.title for sheet in build_workbook(sections, "", Job()).sheets]
    assert len([title for title in titles if not title.startswith("cropins")]) == 6


def test_the_names_under_bars_are_broken_to_fit():
    assert wrapped_labels(["不確定性與重災", "論文費率", "The real guarantee", "300,000"]) == [
        *("不確定性\n與重災", "論文費率", "The real\nguarantee", "300,000")
    ]
    assert wrapped_labels(["台東縣"] * 9) == ["台\n東\n縣"] * 9


def test_the_bar_never_leads_with_another_region():
    regions = ["甲鄉", "乙鄉", "丙鄉"]
    theirs = error("theirs", "{region}", region="乙鄉")
    both = warning("both", "{regions}", regions=["丙鄉", "甲鄉"])
    general = info("general", "Saved")
    ordered = for_region([general, theirs, both], "甲鄉", regions)
    assert [message.code for message in ordered] == ["both", "general", "theirs"]
    assert str(ordered[0].text) == "甲鄉, 丙鄉"
    assert [message.code for message in for_region([general, theirs], "甲鄉", regions)] == [
        *("other-regions", "general", "theirs")
    ]
    assert for_region([general, both], "甲鄉", regions, aside=[both])[-1] == both
