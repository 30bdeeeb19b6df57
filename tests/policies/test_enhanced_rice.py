"""Enhanced rice: the crop season sets the level, and the type sets the price.

The levels and prices are those that 中央社 and 自由時報 reported on 2025-10-21.
"""

from dataclasses import replace
from decimal import Decimal as D

import pytest

from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.policies.programme import Earlier, presets
from cropins_gui.policies.quote import Request, make_quote
from cropins_gui.policies.rice_correction import rice_correction
from cropins_gui.policies.season_rows import RateRow
from cropins_gui.reporting.season.programme_form import items_listing, with_item
from cropins_gui.setting_keys import plain_settings, with_settings
from cropins_gui.study import Study

USUAL, QUALITY = {"level": "一般"}, {"level": "優質", "conditions": "產銷履歷"}
ENHANCED = presets()["rice-enhanced"]
# As release 1.1.0 saved it.
OLD_PROGRAMME = replace(
    ENHANCED,
    season_levels=(),
    variety_prices=(),
    qualifications=(),
    level_names=(("一般", 0.9), ("優質", 0.95)),
    level_prices=((0.9, 25.87), (0.95, 27.86)),
    earlier=(Earlier(2024, level_prices=((0.9, 26.86), (0.95, 28.92))),),
    excluded=("公糧",),
    provisional=("county_share", "level_prices"),
)


@pytest.fixture
def rice(yield_season):
    def make(*plots, crop_season="一期作", year=2025, crop_yield="5500", **rate):
        season = yield_season("rice-enhanced", crop_yield, *plots, year=year, **rate)
        return replace(season, crop_season=crop_season)

    return make


def rate(level="", price="", variety="", premium="4000"):
    return RateRow("後壁區", level, premium, "", "6000", price, variety=variety)


def paid(accounts):
    return [claim.indemnity for claim in accounts.settlement.claims]


def held(accounts):
    problems = [p.message.code for found in accounts.enrolment.problems.values() for p in found]
    return problems + [item.reason.code for item in accounts.settlement.unsettled]


def warned(accounts):
    return {m.code for m in accounts.messages if m.level != "info"} - {"provisional-value"}


@pytest.mark.parametrize(
    ("crop_season", "year", "crop_yield", "claims"),
    [
        ("一期作", 2025, "5500", [5174, 5572]),
        ("二期作", 2025, "5500", [0, 0]),
        ("二期作", 2025, "5300", [2587, 2786]),
        ("第1期", 2024, "5600", [2686, 2892]),
    ],
)
def test_the_worked_claims(rice, accounts_of, crop_season, year, crop_yield, claims):
    season = rice(USUAL, QUALITY, crop_season=crop_season, year=year, crop_yield=crop_yield)
    accounts = accounts_of(season)
    assert (paid(accounts), warned(accounts)) == (claims, set())
    assert [policy.shares.premium for policy in accounts.enrolment.policies] == [4000, 4000]


@pytest.mark.parametrize(
    "plot",
    [
        {"variety": "優質"},
        {"variety": "優質型", "level": "95%"},
        {"variety": "台南11號", "level": "優質加強型"},
        {"level": "加強型（優質）"},
        {"level": "優質(95%)"},
    ],
)
@pytest.mark.parametrize("condition", ["有機", "友善環境耕作", "契作集團產區", "履歷"])
def test_a_type_is_read_from_either_column(rice, accounts_of, plot, condition):
    assert paid(accounts_of(rice({**plot, "conditions": condition}))) == [5572]


@pytest.mark.parametrize(
    ("plot", "code"),
    [
        ({"variety": "優值"}, "unknown-variety"),
        ({"variety": "一般", "level": "優質"}, "unknown-variety"),
        ({"level": "非優質"}, "unknown-level"),
        ({"level": "90%"}, "unknown-level"),
    ],
)
def test_a_doubtful_type_holds_its_row(rice, accounts_of, plot, code):
    assert held(accounts_of(rice(plot))) == [code]


def test_a_number_is_a_level_and_says_nothing_of_the_type(rice, accounts_of):
    accounts = accounts_of(rice({"level": "95%"}))
    assert (paid(accounts), warned(accounts)) == ([5174], {"variety-assumed"})
    announced = accounts_of(rice({"level": "95%"}, target_price="26"))
    assert (paid(announced), warned(announced)) == ([5200], set())


def test_without_a_crop_season_no_level_is_guessed(rice, accounts_of):
    season = rice(USUAL, crop_season="")
    assert season.rate_problems[1][0].message.code == "choose-crop-season"
    assert held(accounts_of(season, rates=(rate("90%"), rate("95%")))) == ["choose-crop-season"]


def test_an_announced_table_wins_over_the_preset(rice, accounts_of):
    season = rice(USUAL, QUALITY)
    two = accounts_of(season, rates=(rate("", "26", "一般型"), rate("優質", "28", premium="4400")))
    assert (paid(two), warned(two)) == ([5200, 5600], set())
    assert [policy.shares.premium for policy in two.enrolment.policies] == [4000, 4400]
    one = accounts_of(season, rates=(rate("", "26"),))
    assert (paid(one), warned(one)) == ([5200, 5200], {"price-of-other-type"})
    level = accounts_of(season, rates=(rate("93%"),))
    assert (paid(level), warned(level)) == ([2070, 2229], {"level-of-other-season"})


@pytest.mark.parametrize(
    ("amounts", "claims"),
    [({"contract_price": 20.0}, [4000, 4000]), ({"level_prices": ((0.95, 30.0),)}, [6000, 6000])],
)
def test_the_released_price_keys_win_over_the_types(rice, accounts_of, amounts, claims):
    assert paid(accounts_of(rice(USUAL, QUALITY), programme=replace(ENHANCED, **amounts))) == claims


def test_quality_needs_a_qualification_before_its_claim_is_paid(rice, accounts_of):
    accounts = accounts_of(
        rice({"level": "優質"}, {"level": "優質", "conditions": "一般"}, QUALITY)
    )
    assert (held(accounts), paid(accounts)) == (["unqualified"] * 2, [5572])
    assert len(accounts.enrolment.policies) == 3
    assert "unqualified" in {message.code for message in accounts.enrolment.messages}


@pytest.mark.parametrize(("year", "codes"), [(2024, ["excluded-plot"]), (2025, []), (None, [])])
@pytest.mark.parametrize("mark", [{"conditions": "公糧"}, {"other_cover": "基本型（繳公糧）"}])
def test_public_grain_may_be_insured_from_2025(rice, accounts_of, year, codes, mark):
    assert held(accounts_of(rice({**USUAL, **mark}, year=year))) == codes


def test_a_quote_shows_each_type_at_the_seasons_level(rice):
    request = Request("後壁區", D(1), outcome=(D(5500), None))
    lines = make_quote(rice().terms, request).lines
    assert [(x.offer.label, x.shares.premium, x.guarantee, x.what_if) for x in lines] == [
        ("一般 95%", 4000, 147_459, 5174),
        ("優質 95%", 4000, 158_802, 5572),
    ]
    quote = make_quote(rice().terms, replace(request, variety="優質"))
    assert (len(quote.lines), [m.code for m in quote.messages]) == (1, ["unqualified"])


def test_the_clerk_edits_the_levels_and_prices(rice, accounts_of):
    season = rice(USUAL, QUALITY, year=2024)
    for title, text in (
        ("each crop season", "1期 96%; 2期 90%"),
        ("each type", "一般 20; 優質 30"),
    ):
        listing = items_listing(season)
        (at,) = (n for n in range(listing.count) if title in listing.value(n, "=item"))
        season = with_item(season, at, text)
    assert paid(accounts_of(season)) == [260 * 20, 260 * 30]


def test_a_study_prices_the_level_of_its_crop_season_at_the_usual_price():
    study = with_settings(Study(), {"programme": "rice-enhanced"})
    assert {level: study.contract.payout_at(level).price for level in study.contract.levels} == {
        0.9: 25.87,
        0.95: 25.87,
    }
    first = with_settings(study, {"season": "一期作"})
    assert first == with_settings(Study(), {"programme": "rice-enhanced", "season": "一期作"})
    assert first.contract.levels == (0.95,)
    assert with_settings(first, {"season": "二期作"}).contract.levels == (0.9,)
    typed = with_settings(first, {"coverage": "0.8,0.85"})
    assert with_settings(typed, {"season": "二期作"}).contract.levels == (0.8, 0.85)
    assert with_settings(Study(), plain_settings(first)) == first


def test_trial_rates_of_an_earlier_year_keep_each_types_price():
    dated = ENHANCED.with_contract(ENHANCED.in_season(2024, "一期作").contract).in_year(2024)
    assert (dated.contract_price, dict(dated.variety_prices)["優質"]) == (None, 28.92)
    assert dated.excluded == ("公糧",)


def test_a_study_saved_with_the_old_rule_keeps_its_figures_and_says_so():
    saved = plain_settings(Study(programme=OLD_PROGRAMME, contract=OLD_PROGRAMME.contract))
    study = with_settings(Study(), saved)
    assert study.contract.payout_at(0.95).price == 27.86
    assert "old-rice-rule" in [message.code for message in study.programme.trial_messages()]


@pytest.mark.parametrize("levels", [("一般", "優質"), ("90%", "95%"), ("一般(90%)", "0.95")])
@pytest.mark.parametrize(
    ("crop_season", "before", "after"), [("一期作", 5572, 5174 + 5572), ("二期作", 5572, 0)]
)
def test_a_saved_season_is_offered_its_correction(
    rice, accounts_of, levels, crop_season, before, after
):
    plots = {"level": levels[0]}, {"level": levels[1], "conditions": "有機"}
    season = rice(*plots, crop_season=crop_season)
    season = replace(
        season, programme=OLD_PROGRAMME, rates=(rate("90%"), rate("95%", premium="4400"))
    )
    assert accounts_of(season).settlement.indemnity == before
    found = rice_correction(season, Job())
    assert (found.before, found.after, found.message.code) == (before, after, "old-rice-rule")
    assert f"NT${before:,} as saved, and to NT${after:,}" in str(found.message.text)
    corrected = accounts_of(found.season)
    assert (corrected.settlement.indemnity, warned(corrected)) == (after, set())
    assert [policy.shares.premium for policy in corrected.enrolment.policies] == [4000, 4400]
    assert rice_correction(found.season, Job()) is None


def test_the_correction_keeps_what_the_clerk_entered(rice, accounts_of):
    edited = replace(OLD_PROGRAMME, county_share=D("0.1"), level_prices=((0.9, 20.0), (0.95, 30.0)))
    season = replace(rice(USUAL, level="90%"), programme=edited)
    corrected = accounts_of(rice_correction(season, Job()).season)
    assert (paid(corrected), corrected.enrolment.policies[0].shares.county) == ([4000], 400)
    # The announced level and price were typed, so 95% never stood for 優質.
    right = replace(rice({"level": "95%"}, level="95%", target_price="26"), programme=OLD_PROGRAMME)
    assert paid(accounts_of(rice_correction(right, Job()).season)) == [5200]


@pytest.mark.parametrize(("year", "codes"), [(2024, ["excluded-plot"]), (2025, [])])
def test_the_correction_lifts_the_bar_on_public_grain(rice, accounts_of, year, codes):
    season = rice({**USUAL, "conditions": "公糧"}, year=year, level="90%")
    found = rice_correction(replace(season, programme=OLD_PROGRAMME), Job())
    assert held(accounts_of(found.season)) == codes


def test_the_correction_asks_for_a_crop_season_that_was_never_chosen(rice):
    season = replace(rice(USUAL, crop_season="", level="90%"), programme=OLD_PROGRAMME)
    found = rice_correction(season, Job())
    assert (found.after, "Choose the crop season" in str(found.message.text)) == (None, True)


@pytest.mark.parametrize(("name", "premium"), [("rice-basic", 900), ("rice-enhanced", 4000)])
@pytest.mark.parametrize("enhanced", ["加強型", "一般加強型"])
def test_one_table_of_both_covers_gives_each_its_own_rate(
    rice, accounts_of, name, premium, enhanced
):
    rates = rate(variety="基本型", premium="900"), rate(variety=enhanced)
    season = replace(rice(), programme=presets()[name], rates=rates)
    assert accounts_of(season).enrolment.policies[0].shares.premium == premium
    assert [own[0].message.code for own in season.rate_problems.values()] == ["wrong-cover"]


def test_trial_rates_say_which_level_and_type_they_are_for():
    (said,) = (m for m in ENHANCED.trial_messages() if m.code == "trial-level-and-type")
    assert all(part in str(said.text) for part in ("一期作 95%", "二期作 90%", "type 一般"))


@pytest.mark.parametrize("changes", [{"county_share": D("0.6")}, {"least_share": D(2)}])
def test_rules_that_cannot_hold_are_refused(changes):
    with pytest.raises(Refusal) as refusal:
        replace(ENHANCED, **changes)
    assert refusal.value.messages[0].code == "bad-programme"
