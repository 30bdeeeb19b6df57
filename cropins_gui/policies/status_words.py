"""What a status, a remark or the name of a list says about whether its rows are in force."""

import re
from functools import cache, lru_cache

from cropins_gui.policies.typed_values import TICKS
from cropins_gui.sheets.cells import is_missing
from cropins_gui.sheets.crops import CROP
from cropins_gui.sheets.names import HAN, fold
from cropins_gui.sheets.word_lists import word_file

_DATE = re.compile(r"\(?于?於?\d{1,4}(?:[-/.年月]\d{1,2}){1,2}日?\)?|\(?\d{7,8}\)?")
_CLAUSE_END = re.compile(r"[,;。:()!、]")
_NEGATED = re.compile("(?:[未不無非免]|沒有?|[可得])(?:辦理|申請|要|再)?$")
_PLACE_NAME = re.compile(rf"(?:(?![未不非待])[{HAN}]){{1,3}}?[縣市鄉鎮區村里段]")


@cache
def _words(*lists: str) -> str:
    """Join some of the lists in `row-words.toml` into one regular expression."""
    known = word_file("row")
    return f"(?:{'|'.join(word for name in lists for word in known[name])})"


def is_tick(word: str) -> bool:
    """Tell whether a word is a tick. A 1 in a column of statuses is a code, and may be any."""
    return fold(word) in TICKS and word != "1"


def is_good_status(word: str, header: str) -> bool:
    """Tell whether a word under this header is known to mean that its row counts."""
    if is_missing(word):
        return True
    if is_tick(word):
        return bool(re.search(_words("ticked_headers"), header))
    bare = _CLAUSE_END.sub("", _DATE.sub("", fold(word)))
    return is_plainly_good(bare) or not bare


def is_of_something_else(header: str) -> bool:
    """Tell whether a column is about a receipt, a lease or last year, and not about the policy."""
    return bool(re.search(_words("other_headers"), fold(header)))


def may_be_policys_status(header: str) -> bool:
    """Tell whether the statuses under a header may be the policy's, and not its subsidy's."""
    return not re.search(_words("other_headers", "other_statuses"), fold(header))


def is_plainly_good(word: str) -> bool:
    """Tell whether a word is a good status whatever its header, as 已承保 is."""
    beside = f"{_words('good_with')}*"
    return bool(re.fullmatch(f"(?:{beside}{_words('good')})+{beside}", fold(word)))


def mentions_ending(text: str) -> bool:
    """Tell whether a text has any word that may end a policy. Most columns have none."""
    return bool(re.search(_words("ends_policy", "ends_anything"), fold(text)))


@lru_cache(maxsize=4096)
def says_ended(remark: str) -> bool:
    """Tell whether a remark is itself a status that takes its row out of force.

    3/5已退保 and 重複，作廢 are. 舊收據作廢 and 去年退保今年續保 are not.
    """
    if not mentions_ending(remark):
        return False
    ending = re.compile(
        rf"{_words('ends_policy')}(?!者)"
        rf"|{_words('ends_anything')}(?=(?:投保|承保|保單|契約|保險|申請|資格|規定|[中了]|在案|完成)*(?:,|$))"
    )
    text = _CLAUSE_END.sub(",", _DATE.sub("", fold(remark)))
    for found in ending.finditer(text):
        before = text[: found.start()].rpartition(",")[2]
        is_other = _NEGATED.search(before) or re.search(_words("about_other"), before)
        if not (is_other or re.search(_words("restores"), before[-2:] + text[found.start() :])):
            return True
    return False


def heads_ended_rows(line: str) -> bool:
    """Tell whether a title, such as 退保名單, heads rows that are out of force."""
    is_sentence = len(line) > 30 or re.search("[,;。含者如若]", line)
    return not is_sentence and says_ended(re.sub(r"[清名]冊|名單|明細|一覽|表|\.\w+$", ",", line))


@lru_cache(maxsize=256)
def unknown_in_name(name: str) -> str:
    """Return what is left of a list's name without the words of an ordinary roster's.

    Nothing is left of 旗山區第2批投保清冊, and 未 is left of 未承保.
    """
    words = re.sub(_words("plain_names"), " ", CROP.sub(" ", fold(name)))
    whole = re.sub(_words("plain_names"), " ", CROP.sub(" ", _PLACE_NAME.sub(" ", fold(name))))
    rests = (_PLACE_NAME.sub("", words), whole)
    return min((re.sub(r"[\W\d_]|(?<![a-z])[a-z](?![a-z])", "", rest) for rest in rests), key=len)
