"""The units that a title, a footnote or a file's name states in a sentence."""

import re
from collections.abc import Sequence

from cropins_gui.sheets.cells import cell_text
from cropins_gui.sheets.names import HAN, phrase
from cropins_gui.sheets.units import BASE, PER, read_measure

_UNIT_NOTE = re.compile(
    r"(?:單位|\bunits?) ?(?::|[均皆]?[為是係]:?)|[均皆]?以(?=[^,;。]{1,12}?(?:計|為單位))"
)
_UNIT_END = re.compile("計算?(?![量價])|為單位")
# 面積請填分, 價格為每台斤 or 以上為每分地之保費; but not 每公頃補助上限3萬元.
_OWNED = re.compile(
    r"(面積|產量|價格|單價|保費|金額|以[上下]|本表|表列)[均皆]?(?::|[為是係]|請?填寫?)"
    r"((?:每(?:0\.1|10*))?[^\d,;。、() ]+?)[之的]?(?:產量|[單售]價|價[格錢]|保險?費|金額)?"
    r"(?=[,;。、() ]|$)"
)
_SIGNS = str.maketrans("【〔[<《〈】〕]>》〉∕⁄", "(((((())))))//", "「」『』“”")
# The ways to say a thing, each with the one way that `unit_notes` knows.
_REWORDINGS = (
    ("(?:一律|統一|[均皆係請])+(?=[以按])", ""),
    ("[以按]([^,;。以]{1,12}?)(?:計[價收]?|表示|填[寫列報]|為計[算價]單位)(?!量)", r"以\1計"),
    (
        r"(?<![\d.每十])[一1](?=(?:[分甲]地?|[台公]?斤|公頃)[之的]?(?:產量|收|保險?費|[單售]?價|[台公]斤))",
        "每",
    ),
    (rf"每({BASE})[之的]?(?:收幾)?([台公]斤|公噸)數?(?![\d價])", r"(\2/\1)"),
)
# Units other than kg and hectares. 分 and 甲 are also parts of many other words.
_OTHER_UNIT = re.compile(
    r"(?:[十百]?[台市]|[十百]公|(?<!公))斤|公?噸|公畝|平方公尺|0\.1 ?(?:公頃|ha)"
    r"|(?<![\da-z])10 ?a(?![a-z])"
    r"|(?<![部區劃])[分甲]地(?![區段號方點])|\bcatt(?:y|ies)\b|\bt(?:on(?:ne)?s?)? ha\b"
    r"|(?:(?<=[每以按/填寫台、:])|(?<=面積|單位))[分甲坪](?![^\W計為數的之])"
)
# A limit, an example or a rule of conversion says nothing of the table's own figures.
_ASIDE = re.compile(r"\d ?[千萬]?元|[=約勿非足滿最]|上限|至少|補助|換算|折合|投保單位")
# 每分地3000元 is an amount, and says nothing of the table.
_LIMIT = re.compile(rf"{PER.pattern}(?:補助)?(?:上限|最[高低多少])?\d[\d,.]*[千萬]?元")
_AMOUNT = re.compile(r"(?<![\d.])(?!0\.1(?!\d))\d[\d,.]* ?[台公]?[斤噸分甲坪畝]")


def _unit_ended(words: re.Match[str]) -> str:
    """In 單位:分 第1頁, the space ends the unit."""
    ends = read_measure(words[1]) and not read_measure(words[1] + words[2])
    return f"{words[1]};" if ends else words[0]


def _not_an_amount(part: str, owner: str) -> str:
    """In a sentence, 0.1公頃 can be what a price is for; else it is a minimum or a rounding."""
    part = re.sub("^一(?=[分甲台公斤])", "1", part)
    if not part[:1].isdigit() or re.match(r"1,?0{3,} ?[^\d元]", part):
        return part
    is_base = re.match(r"(0\.1|10*) ?[^\d.,元]", part) and not re.search(
        r"\d|每|最|投保|足|滿", owner
    )
    return f"每{part}" if is_base else ""


def reworded(line: str) -> str:
    """Rewrite the many ways to state a unit in the one way that `unit_notes` knows."""
    # A space before 單位 ends a title, where none would join the column's name to it.
    line = re.sub(r" (?=\w{0,6}[單单]位 ?[:為为])", ";", cell_text(line).translate(_SIGNS))
    line = re.sub(
        r"(?<=[單单]位)[ ;=]*([^ ,;:。()]+)",
        lambda after: f":{after[1]}" if read_measure(after[1]) else after[0],
        line,
    )
    line = phrase(re.sub(rf"([^ :]+) (?=([{HAN}][^ ]*))", _unit_ended, line))
    for said, plainly in _REWORDINGS:
        line = re.sub(said, plainly, line)
    return line


def unit_mentions(lines: Sequence[str]) -> tuple[str, ...]:
    """List each unit other than kg and hectares that the lines speak of, in any words.

    No list of phrasings is complete, so a reader points out those that none of its columns took.
    """
    clauses = (clause for line in lines for clause in re.split("[,;。]", reworded(line)))
    telling = (each for each in clauses if not (_ASIDE.search(each) or _AMOUNT.search(each)))
    return tuple(dict.fromkeys(unit for each in telling for unit in _OTHER_UNIT.findall(each)))


def stated_bases(titles: Sequence[str], noun: str = "") -> list[str]:
    """Return the 每分地 of 每分地產量. `noun` is a pattern for what must follow it."""
    followed = rf"{PER.pattern}(?=[^\d\W每]{{0,4}}?(?:{noun}))"
    lines = (_LIMIT.sub(" ", reworded(title)) for title in titles)
    return [f"每{base}" for line in lines for base in re.findall(followed, line)]


def unit_notes(lines: Sequence[str]) -> tuple[str, ...]:
    """List the units that the lines state, each after its column's name if they give one."""
    parts: list[str] = []
    for line in map(reworded, lines):
        before, *notes = _UNIT_NOTE.split(line)
        # In brackets, 10公頃 is an amount and 1,000公頃 a unit.
        asides = re.findall(r"\(((?:1,?0{3,} ?(?!元))?[^\d()][^()]*)\)", line)
        bare = re.findall(
            r"(?<![\d千萬])(?:[千萬]?元|公斤|台斤|公噸)(?:/|每| )+"
            r"(?:0\.1)?(?:公頃|甲|分|公斤|台斤)(?!\w)",
            before,
        )
        if not notes:
            parts += (
                f"{owner}:{unit}" for owner, unit in _OWNED.findall(line) if read_measure(unit)
            )
            parts += (unit for unit in dict.fromkeys((*asides, *bare)) if read_measure(unit))
        for number, note in enumerate(notes, 1):
            owner = re.split(r"[^\w]|^註|本表", before)[-1]
            own = re.split(r"[、;。()]|,(?!\d{3})|(?<=[^\x00-\x7f]) ", _UNIT_END.split(note)[0])
            own = [part.strip() for part in own]
            # What comes last before the next 單位 is that one's owner.
            if number < len(notes) and not _UNIT_END.search(note):
                own = own[:-1] or own
            is_stated = re.search(rf"(?<!投保)(單位|units?) ?:{re.escape(note)}", line)
            own = [part if is_stated else _not_an_amount(part, owner) for part in own]
            if len(own := list(filter(None, own))) == 1 and 0 < len(owner) <= 6:
                own[0] = f"{owner}:{own[0]}"
            parts += own
            before = note
    return tuple(parts)
