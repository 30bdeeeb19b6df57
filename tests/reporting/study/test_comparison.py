import numpy as np
import pytest

from cropins_gui.jobs import Job
from cropins_gui.pricing.comparison import lowest_worth_buying
from cropins_gui.pricing.methods import METHODS
from cropins_gui.pricing.result import Rate
from cropins_gui.reporting.insurance_columns import how_often
from cropins_gui.reporting.model import Table
from cropins_gui.reporting.study import comparison, levels_to_offer, past_years
from cropins_gui.reporting.writers.terminal import as_text
from cropins_gui.setting_keys import with_settings
from cropins_gui.sheets.grid import Grid
from cropins_gui.storage.study.opening import open_example
from cropins_gui.study import Study, compute

# The one loss at 90% is a thousandth of the guarantee, in years that otherwise vary widely.
YIELDS = [100, 130, 70, 100, 100, 89.91, 125, 100, 135, 110, 140, 125]


def computed(**keys):
    rows = [(2000.0 + n, name, 100.0 * y, 20.0) for name in "ab" for n, y in enumerate(YIELDS)]
    grid = Grid("d.csv", "", (("year", "region", "yield (kg/ha)", "price (NT$/kg)"), *rows))
    return compute(with_settings(Study((grid,)), {"coverage": [0.9, 1.0], **keys}))


def tables(section):
    return [block for block in section.blocks if isinstance(block, Table)]


def test_every_method_stands_beside_the_papers_comparison():
    results = computed(methods=list(METHODS))
    section = comparison.methods_section(results, "a", 0.9)
    table = tables(section)[0]
    low, high = (
        dict(zip((c.title for c in table.columns), row, strict=True)) for row in table.rows
    )
    for method in METHODS.values():
        assert str(method.title) in low
        assert str(method.title) in section.blocks[0]
    assert high["Gap"] == round(high["Copula simulation"]) - round(high["Historical method"])
    assert low["Suggested\nsafety loading"] == "None would do"
    assert "No safety loading reconciles the historical method with Copula" in section.blocks[0]
    assert "Copula simulation" in low["Far from the record"]


def test_without_a_contract_price_rates_are_compared_and_no_money_is_shown():
    results = computed(insured="yield", premium_ceiling=1000)
    sections = [
        comparison.methods_section(results, "a", 1.0),
        past_years.years_section(results, "a", 1.0),
        levels_to_offer.single_rate_section(results, "copula"),
        levels_to_offer.ceiling_section(results, "copula", 1000),
    ]
    text = as_text(sections)
    assert not any(word in text for word in ("nan", "NT$"))
    gross = results.study.loadings.gross_rate(results.methods["copula"].rate("a", 1.0).pure_rate)
    assert f"Copula simulation {gross:.2%}" in text


@pytest.mark.parametrize(
    ("table_5", "lowest"),
    [([0, 0, 0.0016, 0.3395, 2.2271], 0.95), ([0.0036, 0.0537, 0.3368, 1.2436, 3.1838], 0.9)],
)
def test_the_papers_two_calm_townships_should_buy_at_least_90(table_5, lowest):
    """鹿野鄉 and 東河鄉. The chance of a payment is the slope of the expected indemnity."""
    levels = np.array([0.8, 0.85, 0.9, 0.95, 1.0])
    chances = np.gradient(levels * table_5 / 100, levels)
    rates = [Rate("a", n, 1, n, 0, chance) for n, chance in zip(levels, chances, strict=True)]
    assert lowest_worth_buying(rates).level == lowest


def test_the_papers_three_risky_townships_are_offered_80_to_90():
    results = compute(open_example("sugar-apple-paper", Study(), Job()).study)
    rows = levels_to_offer.ceiling_section(results, "copula", 50_000).blocks[1].rows
    offered = {row[0]: (row[1], row[3]) for row in rows}
    assert {offered[name] for name in ("台東市", "卑南鄉", "太麻里鄉")} == {(0.8, 0.9)}


def test_a_ceiling_under_every_level_worth_buying_is_pointed_out():
    text, table = levels_to_offer.ceiling_section(computed(), "copula", 1).blocks
    assert "a, b: no level is both worth buying and under it." in text
    assert table.rows[0][3] == "None fits"


@pytest.mark.parametrize(
    ("frequency", "words"),
    [
        (0.005, "Under once in 100 years"),
        (0.2, "About once in 5 years"),
        (0.6, "About 6 years in 10"),
        (0.96, "Almost every year"),
    ],
)
def test_how_often(frequency, words):
    assert how_often(frequency) == words
