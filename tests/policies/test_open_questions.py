"""What is asked before money moves in a season that has not been set up."""

from dataclasses import replace

from cropins_gui.policies.open_questions import open_questions
from cropins_gui.policies.programme import presets
from cropins_gui.policies.season import Season

SET_UP = {"no-programme", "season-unnamed", "latest-amounts"}


def asked(season):
    return {question.message.code for question in open_questions(season, None)} & SET_UP


def test_each_question_goes_once_its_fact_is_given_or_confirmed():
    assert asked(Season()) == {"no-programme", "season-unnamed"}
    rice = Season("甲農會", "水稻", crop_season="一期作", programme=presets()["rice-basic"])
    # Its lump sum was 18,000 before 2025 and 20,000 since, so the year decides money.
    assert asked(rice) == {"season-unnamed", "latest-amounts"}
    assert asked(replace(rice, year=2024)) == set()
    assert asked(replace(rice, confirmed=("latest-amounts",))) == {"season-unnamed"}
