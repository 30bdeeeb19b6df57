"""The lists of words that the reader keeps as data."""

import re
from pathlib import Path

import pytest

import cropins_gui
from cropins_gui.sheets.word_lists import word_file, word_patterns

SOURCE = "".join(file.read_text("utf-8") for file in Path(cropins_gui.__path__[0]).rglob("*.py"))


@pytest.mark.parametrize("name", ["name", "history", "season"])
def test_the_code_and_the_file_name_the_same_lists(name):
    patterns = word_patterns(name)
    assert set(re.findall(rf"\b{name.upper()}_WORDS\[[\"'](\w+)", SOURCE)) <= patterns.keys()
    assert [key for key in patterns if not re.search(f"[\"']{key}[\"']", SOURCE)] == []


def test_every_crop_that_a_list_names_is_known():
    words = word_file("crop")
    varieties = (name for crop, own in words["varieties"].items() for name in (crop, *own))
    named = {*words["groups"], *words["trees"], *words["letters"].values(), *varieties}
    assert named <= words["crops"].keys()
