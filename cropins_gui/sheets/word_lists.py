"""The lists of words in `resources/vocabularies/*-words.toml`."""

import re
import tomllib
from functools import cache
from typing import Any

from cropins_gui.paths import resource


@cache
def word_file(name: str) -> dict[str, Any]:
    """Read one of the files as it stands."""
    return tomllib.loads(resource("vocabularies", f"{name}-words.toml").read_text("utf-8"))


def word_patterns(name: str, table: str = "patterns") -> dict[str, re.Pattern[str]]:
    """Compile each list in one of a file's tables to match any of its words, in any case."""
    lists = word_file(name)[table].items()
    return {key: re.compile("|".join(words), re.IGNORECASE) for key, words in lists}


NAME_WORDS = word_patterns("name")
HISTORY_WORDS = word_patterns("history")
SEASON_WORDS = word_patterns("season")
