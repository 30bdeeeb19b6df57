"""IDs, lots, areas and conditions as clerks type them. Every ID here is made up."""

from decimal import Decimal as D
from string import ascii_uppercase

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cropins_gui.messages import Refusal
from cropins_gui.policies.identity import fails_check_digit, masked
from cropins_gui.policies.plots import section_key
from cropins_gui.policies.programme import presets
from cropins_gui.policies.typed_values import read_area, read_conditions, read_lots

# What each first letter adds to the weighted sum, modulo 10: the usual shortcut, as a second route.
LETTER_SUMS = dict(zip(ascii_uppercase, map(int, "10987654932210898765431320"), strict=True))
SECOND = {"A": 0, "B": 1, "C": 2, "D": 3}


@given(st.sampled_from(ascii_uppercase), st.sampled_from("1289ABCD"), st.integers(0, 10**7 - 1))
def test_exactly_one_last_digit_fits_an_id(letter, second, serial):
    digits = [int(SECOND.get(second, second)), *map(int, f"{serial:07}")]
    weighted = LETTER_SUMS[letter] + sum(d * (8 - at) for at, d in enumerate(digits))
    fitting = [n for n in range(10) if not fails_check_digit(f"{letter}{second}{serial:07}{n}")]
    assert fitting == [-weighted % 10]


@pytest.mark.parametrize(
    ("ids", "rows"),
    [
        (["A100000001", "a123456789", "A800000014", "F001", "A12****789", "12345678"], None),
        (["A100000002", "A100000001"], "1:"),
        (["ａ１０００００００２", "A-100000003"], "1, 2:"),
        (["A100000001", "A10000000"], "2:"),
        (["A10000000"], None),
    ],
)
def test_a_mistyped_id_is_pointed_out_and_masked(enrolled, entry, ids, rows):
    enrolment = enrolled(*(entry(n, applicant=text) for n, text in enumerate(ids, start=1)))
    said = [str(m.text) for m in enrolment.messages if m.code == "bad-id"]
    assert len(enrolment.policies) == len(ids)
    assert [f"rows {rows}" in text for text in said] == [True] * bool(rows)
    assert not any(own in text for own in ids for text in said)


@pytest.mark.parametrize("field", ["applicant", "township", "area", "level", "conditions"])
def test_no_message_holds_an_id_whatever_its_column(enrolled, entry, field):
    enrolment = enrolled(*(entry(n, **{field: "A123456789"}) for n in (1, 2)))
    messages = [*enrolment.messages, *(p.message for ps in enrolment.problems.values() for p in ps)]
    text = " ".join(str(message.text) for message in messages)
    assert ("A123456789" in text, "A12****789" in text) == (False, True)


def test_masking_leaves_other_numbers_alone():
    text = "農戶001 F001 114-0001 00123-45-0000001 0900-000-001"
    assert masked(f"{text}，證號AC01234567。") == f"{text}，證號AC0****567。"


@pytest.mark.parametrize(
    ("text", "lots"),
    [
        ("77-2及77-5", "77-2 77-5"),
        ("77地號與78地號", "77-0 78-0"),
        ("31-2、31-5等2筆", "31-2 31-5"),
        ("31-2地號等三筆土地", "31-2"),
        ("31,32（2筆）", "31-0 32-0"),
        ("0412-0000.0413-0000", "412-0 413-0"),
        ("412．413。414", "412-0 413-0 414-0"),
        ("412.1", "412-1"),
        ("0412.0000", "412-0"),
        ("123-4內", "123-4"),
        ("123號之4（部分）", "123-4"),
        ("123-4之內", "123-4"),
    ],
)
def test_lots_however_they_are_joined(text, lots):
    assert read_lots(text) == tuple(lots.split())


def test_a_subsection_is_the_same_in_numerals_and_in_digits():
    assert (
        len(
            {
                section_key(s)
                for s in ("丁段二小段", "丁段2小段", "丁段第２小段", "丁段02小段", "丁二")
            }
        )
        == 1
    )
    assert section_key("丁段十二小段") == section_key("丁段12小段") != section_key("丁段2小段")
    assert section_key("五一段") == section_key("五一")


@pytest.mark.parametrize(
    ("text", "fen"),
    [
        *(
            ("3分半", 3.5),
            ("三分半", 3.5),
            ("3分5", 3.5),
            ("2分5厘", 2.5),
            ("兩分地", 2),
            ("半甲", 5),
        ),
        *(("1甲半", 15), ("一甲二分五釐", 12.5), ("1甲2", 12), ("十二分", 12), ("1甲2分半", 12.5)),
    ],
)
def test_areas_in_the_old_units(text, fen):
    # A 甲 is 2,934 坪, and a 坪 is 400/121 square metres.
    assert float(read_area(text)) == pytest.approx(fen * 293.4 * 400 / 121 / 10_000, abs=0.00006)


@pytest.mark.parametrize(
    ("text", "area"),
    [("1公頃20公畝", "1.2"), ("5,000 m2", "0.5"), ("5000㎡", "0.5"), ("0.5 ha", "0.5")],
)
def test_areas_in_metric_units(text, area):
    assert read_area(text) == D(area)


@pytest.mark.parametrize(
    "text",
    ["兩三分", "3分1甲", "1甲12分", "0.5公頃5000平方公尺", "約3分", "3分多", "半", "三百五十坪"],
)
def test_an_area_that_is_no_plain_sum_is_refused(text):
    with pytest.raises(Refusal):
        read_area(text)


@pytest.mark.parametrize(
    ("text", "claimed"),
    [
        *((text, "") for text in ("X", "慣行", "慣行農法", "非有機", "N/A", "友善耕作")),
        ("有機（含轉型期）", "有機"),
        ("有機農業及產銷履歷(TAP)", "有機 產銷履歷"),
        ("產銷履歷認證", "產銷履歷"),
    ],
)
def test_ordinary_conditions(text, claimed):
    assert read_conditions(text, presets()["banana"]) == tuple(claimed.split())


@pytest.mark.parametrize("text", ["有機（申請中）", "有機(否)", "有機(X)", "有基", "有機已過期"])
def test_a_condition_that_may_not_hold_earns_nothing(text):
    with pytest.raises(Refusal):
        read_conditions(text, presets()["banana"])


def test_a_roster_needs_no_policy_numbers(enrolled, entry):
    small = {"number": "", "area": "0.06"}
    rows = (
        entry(1, number=""),
        entry(2, **small),
        entry(3, name="農戶002", **small),
        entry(4, **small),
    )
    enrolment = enrolled(*rows)
    assert [policy.row for policy in enrolment.policies] == [1, 2, 3]
    assert enrolment.problems[4][0].message.code == "small-area"


@pytest.mark.parametrize(
    ("cells", "field"),
    [
        ({"note": "3/5已退保"}, "note"),
        ({"own": (("狀況", "作廢"),)}, "own:狀況"),
        ({"note": "舊收據作廢重開"}, None),
        ({"own": (("去年狀況", "退保"),)}, None),
        ({"note": "已退保", "state": "transferred"}, None),
    ],
)
def test_a_row_typed_as_withdrawn_is_not_counted(enrolled, entry, cells, field):
    problems = enrolled(entry(1, **cells)).problems.get(1, [])
    found = [(problem.field, problem.message.code) for problem in problems]
    assert found == [(field, "marked-as-ended")] * bool(field)
