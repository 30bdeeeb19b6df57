"""The catalogue holds every source string, once, with the same placeholders."""

import ast
import json
import re
from string import Formatter

from cropins_gui.i18n import Text, Year, catalogue, display
from cropins_gui.setting_keys import KEYS
from scripts.catalogue import FOLDER, calls, homes, templates


def placeholders(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name is not None}


def test_templates_are_literals():
    computed = {file.as_posix() for file, node in templates() if not isinstance(node, ast.Constant)}
    assert computed == {"i18n.py", "messages.py"}


def test_every_string_is_translated():
    missing = [f"{file}: {key}" for key, file in homes().items() if key not in catalogue()]
    assert not missing, "\n".join(missing)


def test_no_entry_is_unused():
    assert not set(catalogue()) - set(homes())


def test_placeholders_match():
    assert not [key for key, text in catalogue().items() if placeholders(key) != placeholders(text)]


def test_each_string_is_filed_once_under_the_folder_that_shows_it():
    filed = [
        (key, path.name)
        for path in FOLDER.glob("*.json")
        for key in json.loads(path.read_text(encoding="utf-8"))
    ]
    assert sorted(filed) == sorted(homes().items())


def test_text_follows_a_later_switch_and_leaves_users_braces_alone():
    text = Text("{year} {names}", year=Year(2019), names=["{a}", "乙"])
    assert str(text) == "2019 {a}, 乙"
    display.language, display.calendar = "zh-TW", "roc"
    assert str(text) == "108 {a}、乙"


def test_no_message_names_a_setting_key_unless_it_answers_one_that_was_typed():
    keys = "|".join(key for key in KEYS if "_" in key)
    named = []
    for _, name, call in calls():
        if name in ("error", "warning", "info"):
            code, text = (getattr(word, "value", "") for word in call.args[:2])
            shown = f"{text} {catalogue().get(text, '')}"
            if re.search(rf"(?<!{{)\b({keys})\b|{{key}}", shown):
                named.append(code)
    assert set(named) == {"bad-setting", "unknown-setting"}


def test_a_brief_text_cuts_only_a_list_that_would_fill_the_line():
    files = [f"yields-of-{year}.csv" for year in range(2000, 2020)]
    text = Text("{rows}: {inner}", rows=[1, 2, 3, 4, 5], inner=Text("{files}", files=files))
    assert text.brief() == f"1, 2, 3, 4, 5: {', '.join(files[:3])} … (20 in all)"
    assert files[11] in str(text)
