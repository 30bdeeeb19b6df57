from dataclasses import replace
from decimal import Decimal as D
from fractions import Fraction
from math import floor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cropins_gui.messages import Refusal
from cropins_gui.policies.money import dollars
from cropins_gui.policies.programme import Programme, SubsidyRule, presets
from cropins_gui.policies.subsidy import (
    caution_messages,
    ceiling_messages,
    county_messages,
    split_premium,
)
from cropins_gui.policies.typed_values import (
    read_amount,
    read_area,
    read_conditions,
    read_level,
    read_lots,
)

APPLE, BANANA = presets()["sugar-apple"], presets()["banana"]


def sums(shares):
    return shares.premium, shares.central, shares.county, shares.farmer


def test_the_2021_atemoya_premium():
    assert sums(split_premium(APPLE, 1682, 0.8)) == (1682, 841, 168, 673)


@pytest.mark.parametrize(("central", "county"), [("0.5", "0.05"), ("0.55", "0")])
def test_the_sugar_apple_papers_farmer_share(central, county):
    programme = replace(APPLE, central_share=D(central), county_share=D(county))
    assert split_premium(programme, 48_543, 0.9).farmer == 21_844


def test_the_subsidy_cap_is_pro_rata():
    shares = split_premium(APPLE, 95_463, 0.95, area=D("0.5"))
    assert sums(shares) == (47_732, 15_000, 4_773, 27_959)
    assert shares.capped


def test_halves_round_up_in_decimal():
    assert [dollars(amount) for amount in (0.5, 2.5, D("2.4999"))] == [1, 3, 2]
    # In binary, 1,250 × 0.1404 falls just short of 175.5.
    assert split_premium(Programme(), 1250, 0.9, area=D("0.1404")).premium == 176


@pytest.mark.parametrize(
    ("programme", "level", "conditions", "total_area", "central"),
    [
        (BANANA, 500_000, (), "2.9999", 5000),
        (BANANA, 500_000, (), "3", 6000),
        (BANANA, 500_000, ("有機",), "1", 6000),
        (BANANA, 500_000, ("有機", "產銷履歷"), "4", 6000),
        (APPLE, 0.7, ("鳳梨釋迦",), "1", 7000),
        (APPLE, 0.8, ("鳳梨釋迦",), "1", 5000),
        (APPLE, 0.7, (), "9", 5000),
    ],
)
def test_higher_subsidies(programme, level, conditions, total_area, central):
    shares = split_premium(programme, 10_000, level, "", D(1), conditions, D(total_area))
    assert shares.central == central
    assert bool(caution_messages([shares])) == (central == 7000)


def test_conditions_in_the_regulations_own_words():
    assert read_conditions("有機轉型期", BANANA) == ("有機",)
    assert read_conditions("友善耕作、契作", BANANA) == ()


def test_a_rule_can_be_free_of_the_cap():
    free = replace(APPLE, rules=(replace(APPLE.rules[0], capped=False),))
    centrals = [
        split_premium(p, 100_000, 0.7, conditions=["鳳梨釋迦"]).central for p in (APPLE, free)
    ]
    assert centrals == [30_000, 70_000]


def test_a_county_has_its_own_share_and_a_township_without_a_county_is_named():
    programme = replace(BANANA, county_shares=(("臺東縣", D("0.3")), ("台東縣卑南鄉", D("0.4"))))
    regions = ["台東縣東河鄉", "台東縣卑南鄉", "屏東縣高樹鄉", "東河鄉"]
    assert [split_premium(programme, 1000, 0.9, r).county for r in regions] == [300, 400, 50, 50]
    assert county_messages(programme, regions)[0].text.values["regions"] == ["東河鄉"]
    assert not county_messages(BANANA, regions)


def test_the_rate_ceiling():
    rates = [("甲", 0.25), ("乙", 0.2501)]
    assert ceiling_messages(APPLE, rates)[0].text.values["regions"] == ["乙"]
    assert not ceiling_messages(BANANA, rates)


@given(
    st.integers(1, 300_000),
    st.integers(1, 200_000),
    st.integers(0, 100),
    st.integers(0, 100),
    st.none() | st.integers(1, 60_000),
)
def test_shares_add_up_and_agree_with_exact_fractions(each, square_metres, central, county, cap):
    county = min(county, 100 - central)
    programme = Programme(
        central_share=D(central) / 100, county_share=D(county) / 100, central_cap=cap and D(cap)
    )
    shares = split_premium(programme, each, 0.9, area=D(square_metres) / 10_000)

    def half_up(amount):
        return floor(amount + Fraction(1, 2))

    area = Fraction(square_metres, 10_000)
    premium = half_up(each * area)
    assert shares.premium == premium == shares.central + shares.county + shares.farmer
    assert shares.central == half_up(min(Fraction(premium * central, 100), (cap or 10**9) * area))
    assert shares.county == min(half_up(Fraction(premium * county, 100)), premium - shares.central)
    assert all(amount >= 0 and amount % 1 == 0 for amount in sums(shares))


@pytest.mark.parametrize(
    "changes",
    [
        {"county_share": D("0.41")},
        {"central_share": D(-1)},
        {"first_month": 13},
        {"rate_ceiling": D(25)},
        {"rules": (SubsidyRule(D("0.6")),)},
    ],
)
def test_an_impossible_programme_is_refused(changes):
    with pytest.raises(Refusal):
        replace(BANANA, **changes)


@pytest.mark.parametrize(
    ("read", "text", "value"),
    [
        (read_area, "1甲", D("0.9699")),  # 2,934 坪 of 400/121 m² is 9,699.17 m².
        (read_area, "３ 分", D("0.2910")),
        (read_area, "1甲2分", D("1.1639")),
        (read_area, "1,500平方公尺", D("0.15")),
        (read_area, ".5 ha", D("0.5")),
        (read_level, "90%", 0.9),
        (read_level, "９５", 0.95),
        (read_level, "0.7", 0.7),
        (read_level, "50萬", 500_000),
        (read_amount, "NT$1,682元", 1682),
        (read_lots, "0123-0004、01230004, 123之4 1230004", ("123-4",)),
        (read_lots, "12地號;120000;00120000", ("12-0",)),
        (read_lots, "5～7地號、6", ("5-0", "6-0", "7-0")),
        (read_lots, "123-1 ~ 3", ("123-1", "123-2", "123-3")),
        (read_lots, "01230000至01230002", ("123-0", "123-1", "123-2")),
        (read_lots, "123~4、1~234、12-1~13-2", ("123~4", "1~234", "12-1~13-2")),
    ],
)
def test_what_clerks_type(read, text, value):
    assert read(text) == value


@pytest.mark.parametrize("read", [read_area, read_level, read_amount])
@pytest.mark.parametrize("text", ["", "0,5", "-1", "1 2", "nan", "1e9", "三", "9" * 40])
def test_what_is_never_guessed_at(read, text):
    with pytest.raises(Refusal):
        read(text)


@given(st.text("0123456789.,%萬甲分 -²٣", max_size=14))
def test_any_text_is_read_or_refused(text):
    for read in (read_area, read_level):
        try:
            value = read(text)
        except Refusal:
            continue
        assert value > 0
