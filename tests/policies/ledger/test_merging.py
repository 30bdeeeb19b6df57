"""An import adds what is new, skips what is there, and asks about what differs."""

from dataclasses import replace
from decimal import Decimal

import pytest

from cropins_gui.policies.ledger.book import Book
from cropins_gui.policies.ledger.merging import plan_import
from cropins_gui.policies.programme import presets
from cropins_gui.policies.relief import Relief
from cropins_gui.policies.season import Season, Source
from cropins_gui.policies.season_rows import Outcome, RateRow


@pytest.fixture
def season(two_policies):
    return Book(two_policies).season


def differences(plan):
    return [(d.number, d.field, d.before, d.after) for d in plan.differences]


def codes(plan):
    return [message.code for message in plan.messages if message.level != "info"]


def test_other_spellings_and_blank_cells_are_no_difference(season, plot):
    spelt = {"township": "高雄市旗山區", "lot": "0002-0000", "area": "0.50", "level": "40萬"}
    plan = plan_import(season, Season(entries=(plot(2, **spelt), plot(1, number="", level=""))))
    assert (plan.added, plan.same, plan.merged()) == (0, 2, season)


def test_a_figure_that_differs_is_asked_about_and_no_row_is_removed(season, plot, refusal_code):
    plan = plan_import(season, Season(entries=(plot(2, area="0.75", phone="0900"), plot(3))))
    assert (plan.added, differences(plan)) == (1, [("A2", "area", "0.5", "0.75")])
    assert {refusal_code(plan.merged, choice) for choice in (None, "add")} == {"import-conflict"}
    assert [(e.key, e.area, e.phone) for e in plan.merged("replace").entries] == [
        (1, "1", ""),
        (2, "0.75", "0900"),
        (0, "1", ""),
    ]


def test_filling_a_cell_that_changes_the_money_is_asked_about_too(season, plot):
    plan = plan_import(season, Season(entries=(plot(1, conditions="有機"),)))
    assert differences(plan) == [("A1", "conditions", "", "有機")]


def test_a_new_plot_that_may_be_a_corrected_lot_is_pointed_out(season, plot):
    plan = plan_import(season, Season(entries=(plot(1), plot(2, lot="22", area="0.5"))))
    assert (plan.added, codes(plan)) == (1, ["import-extra-plot"])


def test_a_row_that_the_file_repeats_is_kept_for_the_check_to_point_out(season, plot):
    plan = plan_import(season, Season(entries=(plot(1), plot(1))))
    assert Book(plan.merged()).summary.problems == 2


def test_two_desks_that_gave_out_one_number_keep_their_farmers_apart(two_policies, plot):
    here, there = (Book(replace(two_policies, entries=(plot(n, number=""),))) for n in (1, 2))
    other = replace(there.season, entries=(replace(there.entry(1), key=0),))
    plan = plan_import(here.season, other)
    assert [entry.number for entry in plan.merged().entries] == ["BA114-0001", "BA114-0001-2"]
    assert codes(plan) == ["numbers-clash"]
    assert plan_import(plan.merged(), other).merged() == plan.merged()


def test_another_seasons_tables_are_refused(season, refusal_code):
    other = replace(season, programme=presets()["sugar-apple"], crop="")
    assert refusal_code(plan_import, season, other) == "several-seasons"
    assert refusal_code(plan_import, season, replace(season, year=2024)) == "wrong-year"
    results = Season(outcomes=season.outcomes, results_source=Source("announced", year=2024))
    assert refusal_code(plan_import, season, results) == "wrong-year"


def test_synthetic_rows_never_make_a_real_season_a_practice_one(season, plot, refusal_code):
    practice = Season(entries=(plot(3),), synthetic_roster=True)
    assert refusal_code(plan_import, season, practice) == "synthetic-mixed"
    assert plan_import(replace(season, entries=()), practice).merged().synthetic_roster


def test_rates_and_results_are_merged_by_what_each_row_is_for(season):
    rates = RateRow("旗山區", "400,000", "45000"), RateRow("美濃區", "400000", "41000")
    incoming = Season(rates=rates, outcomes=(Outcome("高雄市旗山區", "19,000", "15.50"),))
    plan = plan_import(season, incoming)
    assert (plan.added, plan.same, differences(plan)) == (1, 1, [("", "premium", "45120", "45000")])
    assert [row.premium for row in plan.merged("replace").rates] == ["45000", "41000"]


def test_announced_rates_leave_no_trial_row_behind(season):
    trial = replace(season, rates_source=Source("trial", method="copula"))
    announced = Season(
        rates=(RateRow("美濃區", "400000", "41000"),), rates_source=Source("announced")
    )
    merged = plan_import(trial, announced).merged()
    assert (merged.rates, merged.rates_source) == (announced.rates, announced.rates_source)
    more = Season(rates=announced.rates, rates_source=trial.rates_source)
    assert plan_import(season, more).merged().rates_source.kind == "trial"


def test_a_second_list_of_relief_is_added_or_replaces_only_when_asked(yield_season, refusal_code):
    season = yield_season("rice-basic", "4000", {"relief": "3000"}, {"relief": "500"}, {})
    sums = {"1": 1000, "2": 500, "3": 700}
    lines = [Relief("", "", "甲段", lot, "", Decimal(amount)) for lot, amount in sums.items()]
    plan = plan_import(season, Season(), lines)
    assert (refusal_code(plan.merged), codes(plan)) == ("import-conflict", ["relief-same"])
    assert [entry.relief for entry in plan.merged("replace").entries] == ["1000", "500", "700"]
    assert [entry.relief for entry in plan.merged("add").entries] == ["4000", "1000", "700"]
