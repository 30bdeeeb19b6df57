from dataclasses import replace
from decimal import Decimal as D

import pytest

from cropins_gui.jobs import Job
from cropins_gui.policies.announced import AnnouncedRate
from cropins_gui.policies.offers import announced_terms, computed_terms
from cropins_gui.policies.programme import Programme
from cropins_gui.policies.quote import Request, make_quote
from cropins_gui.pricing import historical
from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.history import History, Series
from cropins_gui.pricing.loadings import Loadings
from cropins_gui.pricing.settings import Settings
from cropins_gui.reporting.season import quote as report
from cropins_gui.reporting.season.rates import announced_table

# A revenue of 200,000 a hectare, but 100,000 in 2016: every Olympic baseline is 200,000.
YEARS = range(2005, 2020)
HISTORY = History(
    {"台東縣東河鄉": Series.of({year: 5000 if year == 2016 else 10_000 for year in YEARS})},
    {"all": Series.of(dict.fromkeys(YEARS, 20))},
    {"台東縣東河鄉": "all"},
)
RESULT = historical.price(HISTORY, Contract((0.4, 0.9)), Settings(), Job())
COMPUTED = computed_terms(Programme(), None, "historical", RESULT, Loadings(), HISTORY)
HALF = Request("東河鄉", D("0.5"))


def announced(guarantee, level=0.9, cap=None):
    return announced_terms(Programme(), cap, [AnnouncedRate("東河鄉", level, D(9000), guarantee)])


def codes(quote):
    return [message.code for message in quote.messages]


def test_a_trial_quote_by_hand():
    quote = make_quote(COMPUTED, replace(HALF, outcome=(D(8000), D("20.5"))), None, HISTORY)
    line = quote.lines[1]
    # One year in ten pays 80,000 a hectare; 8,000 × 1.1 ÷ 0.9 is 9,778.
    assert (line.guarantee, line.shares.premium, line.mean_payment) == (90_000, 4889, 40_000)
    assert report.how_often(line.frequency) == "About once in 10 years"
    assert line.what_if == (180_000 - 164_000) / 2
    assert {y.year: y.payments for y in quote.past if any(y.payments)} == {2016: (0, 40_000)}
    assert report.past_table(quote).rows[-1][2:] == [0, 4000]
    assert codes(quote) == ["zero-premium"]
    assert report.levels_table(quote).rows[0][1:7] == [80_000, 40_000, None, None, None, None]
    assert "Trial calculation" in next(report.caveats(quote))


def test_announced_rates_need_no_history(terms):
    request = Request("高樹鄉", D("0.05"), outcome=(D(30_000), D(10)))
    quote = make_quote(terms, request)
    assert (quote.lines[0].what_if, quote.lines[0].frequency, quote.past) == (10_000, None, ())
    assert codes(quote) == ["small-area"]


def test_other_land_counts_towards_the_higher_subsidy(terms):
    quote = make_quote(terms, Request("旗山區", D(1), other_area=D(2)))
    assert quote.lines[0].shares.central == 1009
    assert "central subsidy of 60%" in report.levels_table(quote).note


@pytest.mark.parametrize(
    ("offered", "frequency", "told"),
    [
        (announced(D(183_000)), pytest.approx(0.1), []),
        (announced(D(250_000)), None, ["guarantee-differs"]),
        (announced(None, level=0.8), None, ["no-odds"]),
        (announced(D(180_000), cap=50_000), None, ["no-odds"]),
    ],
)
def test_odds_are_lent_only_to_the_same_cover(offered, frequency, told):
    quote = make_quote(offered, HALF, COMPUTED, HISTORY)
    assert (quote.lines[0].frequency, codes(quote)) == (frequency, told)
    assert quote.lines[0].shares.premium == 4500


def test_a_missing_guarantee_is_not_made_up():
    quote = make_quote(announced(None), replace(HALF, outcome=(D(1), D(1))), COMPUTED, HISTORY)
    assert (quote.lines[0].what_if, codes(quote)) == (None, ["no-guarantee"])


def test_a_fixed_guarantee_replays_every_year_under_its_cap():
    quote = make_quote(announced(None, 210_000.0, cap=60_000), HALF, None, HISTORY)
    assert [y.payments[0] for y in quote.past] == [30_000 if y == 2016 else 5000 for y in YEARS]


def test_announced_rates_stand_beside_the_trial():
    rates = [AnnouncedRate("東河鄉", 0.9, D(4889)), AnnouncedRate("卑南鄉", 0.9, D(1))]
    known, unknown = announced_table(rates, COMPUTED).rows
    assert (known[5], known[6], known[8], unknown[5:]) == (9778, 180_000, 0.5, [None] * 4)
