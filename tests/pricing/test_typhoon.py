import datetime
import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.pricing.history import History, Storm
from cropins_gui.pricing.typhoon.cover import TyphoonTerms
from cropins_gui.pricing.typhoon.loss_functions import design_matrix
from cropins_gui.pricing.typhoon.method import price_storms
from cropins_gui.pricing.typhoon.region import fit_region
from cropins_gui.reporting.model import Alert, Table
from cropins_gui.reporting.study.typhoon.json_rows import price_rows
from cropins_gui.reporting.study.typhoon.pages import page_section, workbook_sections
from scripts.typhoon_study import FULL_YIELD
from scripts.typhoon_study import storm_losses as draw
from tests.fixtures.storms import codes, storm_results


def storms(region="A", truth="two-part", seed=0, count=116, **fields):
    rows = zip(*draw(truth, np.random.default_rng(seed), count), strict=True)
    return [
        Storm(
            region, datetime.date(1959 + n * 40 // count, 7 + n % 3, 1), *row, FULL_YIELD, **fields
        )
        for n, row in enumerate(rows)
    ]


def priced(records, **terms):
    return price_storms(History(storms=tuple(records)), TyphoonTerms(**terms), Job())


def reported(records, **terms):
    return storm_results(History(storms=tuple(records)), **terms)


def test_table_8_gives_table_11_and_the_yunlin_premiums(reference):
    rice = reference("rice")
    terms = TyphoonTerms()
    for county, losses in rice["table8_expected_loss"].items():
        low, _, low_rate, high, _, high_rate = rice["table11"][county]
        rates = [terms.rate(min(losses)), terms.rate(max(losses))]
        assert rates == pytest.approx([low_rate / 100, high_rate / 100], abs=1e-6)
        assert np.multiply(rates, terms.production_cost) == pytest.approx([low, high], abs=0.006)
    # The paper rounds the rate to four decimals of a percent first, which is worth 0.04 dollars.
    assert [terms.premium(3.248), terms.premium(147.378)] == pytest.approx(
        rice["yunlin_premium_for_one_hectare"], abs=0.04
    )


@pytest.mark.parametrize("truth", ["censored", "two-part", "lognormal"])
def test_the_annual_loss_is_unbiased_and_the_papers_figure_is_not(truth):
    losses = draw(truth, np.random.default_rng(999), 1_000_000)[2]
    paid = np.where(losses >= 0.2 * FULL_YIELD, np.minimum(losses, 100_000 / 28.9), 0)
    true = np.array([losses.mean(), paid.mean(), paid.mean()]) * 116 / 40
    records = (storms(truth=truth, seed=n) for n in range(150))
    regions = [fit_region(own, 40, None, TyphoonTerms(), Job()) for own in records]
    ratios = [
        (r.annual_loss(r.best), r.own_paid_loss, r.observed_paid_loss) for r in regions
    ] / true
    means, errors = ratios.mean(axis=0), ratios.std(axis=0) / len(ratios) ** 0.5
    print(f"{truth}: annual, paid and recorded ÷ true = {means.round(3)} ± {errors.round(3)}")
    assert all(abs(means - 1) < 2.5 * errors)
    _, modelled, recorded = np.mean((ratios - 1) ** 2, axis=0)
    assert modelled < recorded
    assert np.mean([region.paper_range[1] for region in regions]) < 0.6 * true[0]


@pytest.mark.parametrize("model", ["ols", "tobit", "truncated"])
@pytest.mark.parametrize("terms", [{}, {"deductible": 0.0}, {"typhoon_price": 200.0}])
def test_the_rate_is_the_mean_indemnity_of_storms_drawn_from_the_model(model, terms):
    region = priced(storms(truth="censored"), **terms).regions["A"]
    function, cover = region.functions[model], region.terms
    mean, spread = function.law.mean_at(function.design), function.law.spread_at(function.design)
    chances = (np.arange(20_000)[:, None] + 0.5) / 20_000
    if model == "ols":
        logs = mean + function.law.residuals[:, None]
    elif model == "tobit":
        logs = stats.norm.ppf(chances, mean, spread)
        logs[logs < 0] = -np.inf
    else:
        top = stats.norm.cdf(np.log(FULL_YIELD), mean, spread)
        logs = stats.norm.ppf(chances * top, mean, spread)
    losses = np.minimum(np.exp(logs), FULL_YIELD)
    paid = np.minimum(losses * cover.typhoon_price * 0.8, 80_000)
    yearly = (paid * (losses >= cover.deductible * FULL_YIELD)).mean(axis=0).sum() / 40
    assert cover.premium(region.paid_loss(function)) == pytest.approx(yearly, rel=2e-3)


@pytest.mark.parametrize("model", ["tobit", "truncated"])
def test_one_storms_mean_and_chance_agree_with_quadrature(model):
    function = priced(storms()).regions["A"].functions[model]
    design, top = design_matrix(45, 400), np.log(FULL_YIELD)
    law = stats.norm(function.law.mean_at(design)[0], function.law.spread_at(design)[0])
    low = 0 if model == "tobit" else -30
    mean = integrate.quad(lambda y: np.exp(y) * law.pdf(y), low, top)[0]
    if model == "tobit":
        mean, chance = mean + FULL_YIELD * law.sf(top), law.sf(np.log(1100))
    else:
        mean, chance = mean / law.cdf(top), 1 - law.cdf(np.log(1100)) / law.cdf(top)
    assert function.expected_loss(45, 400, FULL_YIELD) == pytest.approx([mean])
    assert function.chance_of(1100, 45, 400, FULL_YIELD) == pytest.approx(chance)


def test_ols_gives_the_geometric_mean_and_smears_its_residuals():
    records = storms()
    function = priced(records).regions["A"].functions["ols"]
    assert function.paper_loss == pytest.approx(stats.gmean([max(s.loss, 1) for s in records]))
    smeared = np.exp(function.fit.mean_at(design_matrix(70, 900)) + function.fit.residuals)
    assert smeared.max() > 500
    assert function.expected_loss(70, 900, 500) == pytest.approx([np.minimum(smeared, 500).mean()])


def test_years_with_no_storm_count():
    records = [s for s in storms() if s.date.year % 2 or s.date.year == 1998]
    region = priced(records).regions["A"]
    assert region.storms_a_year == len(records) / 40
    longer = priced(records, storm_years=50).rates["A"]
    assert longer.rate == pytest.approx(priced(records).rates["A"].rate * 40 / 50)
    with pytest.raises(Refusal, match="40 years"):
        priced(records, storm_years=39)


def test_a_region_with_a_shorter_record_is_not_diluted():
    result = priced(storms() + [s for s in storms("B") if s.date.year > 1978])
    assert result.regions["B"].years == 20
    assert "storm-partial-record" in codes(result)


def test_row_order_changes_nothing():
    records = storms() + storms("B", seed=1)
    assert price_rows(reported(records)) == price_rows(reported(reversed(records)))


def test_the_single_rate_is_weighted_by_area():
    result = priced(storms(area=300.0) + storms("B", seed=1, area=100.0))
    first, second = (own.rate for own in result.charged.values())
    assert result.single_rate == pytest.approx(0.75 * first + 0.25 * second)
    plain = priced(storms(area=300.0) + storms("B", seed=1))
    assert plain.single_rate == pytest.approx((first + second) / 2)
    assert "storm-no-area" in codes(plain) - codes(result)


def test_a_loss_under_a_fifth_is_not_paid_and_none_passes_the_sum_insured():
    terms = TyphoonTerms()
    assert terms.indemnity(1099, 5500) == 0
    assert terms.indemnity(1100, 5500) == pytest.approx(1100 * 28.9 * 0.8)
    assert terms.indemnity(5500, 5500) == 80_000


def test_too_few_losses_give_no_figure_of_the_papers_but_a_shared_rate():
    quiet = [replace(s, loss=50.0 * (n < 3)) for n, s in enumerate(storms("B"))]
    results = reported(storms() + quiet)
    rates = results.typhoon.rates
    assert [row["model"] for row in price_rows(results) if row["region"] == "B"] == ["pooled"]
    assert "storm-too-few-losses" in codes(results)
    assert 0 < rates["B"].rate < rates["A"].rate / 2
    for section in [*workbook_sections(results), page_section("functions", results, "B", 0.9)]:
        for table in (block for block in section.blocks if isinstance(block, Table)):
            assert {len(row) for row in table.rows} == {len(table.columns)}
    with pytest.raises(Refusal, match="B: no figure"):
        priced(quiet)


def test_storms_that_are_all_alike_give_no_figure_of_the_papers_and_no_rate():
    result = priced(replace(s, wind=30.0, rain=100.0) for s in storms())
    assert {"storm-no-variation", "storms-explain-little"} <= codes(result)
    assert not result.charged


def test_losses_worth_more_than_the_cost_are_doubted():
    assert "storm-rate-implausible" in codes(priced(storms(), typhoon_price=2_890.0))


def test_a_short_record_and_no_record_are_named():
    assert "storm-short-record" in codes(priced(s for s in storms() if s.date.year < 1972))
    with pytest.raises(Refusal) as refused:
        priced([])
    assert codes(refused.value) == {"no-storms"}


def test_a_model_that_does_not_converge_gives_no_figure():
    ruined = [
        replace(s, loss=FULL_YIELD if n % 10 else 7.0) if s.loss else s
        for n, s in enumerate(storms())
    ]
    result = priced(ruined)
    assert result.regions["A"].failures == {"truncated": "no-convergence"}
    assert "storm-no-convergence" in codes(result)
    assert [row["model"] for row in price_rows(reported(ruined))] == ["ols", "tobit", "pooled"]


@pytest.mark.parametrize(
    ("change", "code"),
    [({"loss": 9e4}, "storm-loss-above-yield"), ({"wind": 0.0}, "storm-no-wind")],
)
def test_a_doubtful_row_is_named(change, code):
    first, *rest = storms()
    assert not priced([first, *rest]).messages
    result = priced([replace(first, **change), *rest])
    assert any(m.code == code and "A 1959-07-01" in str(m.text) for m in result.messages)
    assert max(storm.loss for storm in result.regions["A"].storms) <= FULL_YIELD


def test_only_a_figure_far_from_the_record_is_doubted():
    region = priced(storms(truth="lognormal")).regions["A"]
    recorded = region.observed_annual_loss
    doubted = [region.far_from_record(times * recorded) for times in (0.25, 0.7, 1.5, 4)]
    assert doubted == [True, False, False, True]
    # In one region only the mildest storms take the crop, which no shared function can follow.
    odd = [replace(s, loss=5_000 if s.wind < 17 else s.loss / 20) for s in storms("F", "lognormal")]
    others = [s for n in range(12) for s in storms(str(n), "lognormal", n)]
    told = {m.code: str(m.text) for m in priced(others + odd).messages}
    assert told["storm-model-far"].startswith("F:")
    assert told["slope-wrong-sign"].startswith("F:")


def test_a_record_that_never_reached_the_threshold_says_so():
    records = storms(truth="lognormal")
    paid = sum(min(s.loss, 100_000 / 28.9) for s in records if s.loss >= 1100) / 40
    assert priced(records).regions["A"].observed_paid_loss == pytest.approx(paid)
    assert "storm-none-paid" not in codes(priced(records))
    result = priced(replace(s, loss=s.loss / 10) for s in records)
    assert "storm-none-paid" in codes(result)
    assert 0 < result.rates["A"].paid_loss < 0.1 * result.rates["A"].annual_loss


def statistics(records, page="statistics"):
    blocks = page_section(page, reported(records), "", 0.9).blocks
    return {
        block.title: [
            dict(zip((column.title for column in block.columns), row, strict=True))
            for row in block.rows
        ]
        for block in blocks
        if isinstance(block, Table)
    }


def test_the_papers_table_6_comes_back_from_its_yearly_means():
    """雲林's second crop: 36,756 ha, of which 635 are damaged and lose 2,394 t a year."""
    records = storms(area=36_756.0, season="2")
    total = sum(storm.loss for storm in records)
    shares = [storm.loss / total * 40 for storm in records]
    tables = statistics(
        replace(s, loss=n * 2_394_000 / s.area, damaged_area=n * 635, loss_value=n * 54_513_000)
        for s, n in zip(records, shares, strict=True)
    )
    (row,) = tables["Damaged area and value lost"]
    assert [round(value) for value in list(row.values())[2:]] == [
        *(36_756, 635, 2_394_000, 65, 3_770, 86, 54_513)
    ]
    assert tables["By month"][-1]["Value lost"] == pytest.approx(54_513 * 40)


def test_without_those_columns_value_and_area_follow_from_the_loss():
    records = storms(area=100.0)
    lost = sum(storm.loss for storm in records) * 100
    tables = statistics(records)
    assert tables["Storms by region"][0]["Value lost"] == pytest.approx(lost * 28.9 / 1000)
    (row,) = tables["Damaged area and value lost"]
    assert row["Area of total loss"] == pytest.approx(lost / FULL_YIELD / 40)
    assert row["Loss on the damaged area"] == pytest.approx(FULL_YIELD)
    assert row["Value lost on the damaged area"] == pytest.approx(FULL_YIELD * 28.9 / 1000)
    assert "Value lost" not in statistics(storms())["By month"][0]


def test_the_papers_tables_2_and_5_come_back_as_cross_tables():
    counts = {  # Table 2, by a central wind of each strength; then 雲林's row of Table 5.
        20.0: ({6: 3, 7: 5, 8: 7, 9: 6, 11: 1}, 5_786.12),
        40.0: ({5: 2, 6: 6, 7: 7, 8: 19, 9: 9, 10: 5}, 69_936.99),
        60.0: ({5: 1, 7: 12, 8: 13, 9: 13, 10: 6, 11: 1}, 48_914.34),
    }
    kinds = [(wind, m) for wind, (own, _) in counts.items() for m in own for _ in range(own[m])]
    records = [
        replace(
            s,
            date=s.date.replace(month=month),
            name=str(n),
            central_wind=wind,
            loss_value=1000 * counts[wind][1],
        )
        for n, (s, (wind, month)) in enumerate(zip(storms(), kinds, strict=True))
    ]
    tables = statistics(records + [replace(s, region="B", loss_value=0.0) for s in records[:30]])
    assert [list(row.values())[1:] for row in tables["Storms by strength and month"]] == [
        [0, 3, 5, 7, 6, 0, 1, 22],
        [2, 6, 7, 19, 9, 5, 0, 48],
        [1, 0, 12, 13, 13, 6, 1, 46],
        [3, 9, 24, 39, 28, 11, 2, 116],
    ]
    first, second = (list(r.values()) for r in tables["Mean loss a storm, by region and strength"])
    assert first[1:] == pytest.approx([5_786.12, 69_936.99, 48_914.34])
    assert second == ["B", 0, 0, None]


def test_the_workbook_has_table_10s_full_premium_beside_the_insured_one():
    sheet = next(s for s in workbook_sections(reported(storms())) if s.title == "The paper's range")
    table = next(block for block in sheet.blocks if isinstance(block, Table))
    row = dict(zip((column.title for column in table.columns), table.rows[0], strict=True))
    assert row["Highest full premium"] == pytest.approx(row["Highest storm loss"] * 28.90)
    assert row["Paper's lowest premium"] == pytest.approx(0.8 * row["Lowest full premium"])


@pytest.mark.parametrize(
    ("crop", "terms", "warned"),
    [("釋迦", {}, True), ("釋迦", {"typhoon_price": 60.0}, False), ("水稻", {}, False)],
)
def test_the_price_of_rice_is_not_used_for_another_crop_unsaid(crop, terms, warned):
    results = reported(storms(), **terms)
    results.imported.choices.crop_name = crop
    blocks = page_section("premium", results, "A", 0.9).blocks
    assert any(isinstance(block, Alert) for block in blocks) == warned


def test_a_missing_yield_is_assumed_openly():
    result = priced((replace(s, full_yield=None) for s in storms()), full_yield=6000)
    assert codes(result) == {"storm-yield-assumed"}
    assert set(result.regions["A"].full_yields) == {6000}


@pytest.mark.parametrize(
    "terms", [{"insured_share": 80}, {"production_cost": 0}, {"what_if_wind": float("nan")}]
)
def test_bad_terms_are_refused(terms):
    with pytest.raises(Refusal, match=r"must be|are fractions"):
        TyphoonTerms(**terms)


def test_statistics_count_a_storm_once_however_many_regions_it_struck():
    records = storms(central_wind=32.7, season="2") + storms("B", seed=1, central_wind=32.7)
    blocks = workbook_sections(reported(records))[-1].blocks
    tables = {block.title: block.rows for block in blocks if isinstance(block, Table)}
    assert [row[:2] for row in tables["By strength"]] == [["Moderate typhoon", 116], ["Total", 116]]
    assert [row[0] for row in tables["By season"]] == ["2", "Not given", "Total"]
    assert sum(row[1] for row in tables["By month"][:-1]) == 116
    assert sum(row[5] for row in tables["Storms by region"][:-1]) == pytest.approx(1)


def test_json_rows_have_the_documented_keys_and_one_model_to_charge():
    rows = json.loads(json.dumps(price_rows(reported(storms())), allow_nan=False))
    assert [row["model"] for row in rows if row["charged"]] == ["pooled"]
    assert rows[0].keys() <= rows[-1].keys()
    for row in rows:
        assert set(row["coefficients"]) == {"intercept", "wind", "rain"}
        assert row["premium"] == pytest.approx(row["expected_loss"] * 28.9)
        assert row["pure_rate"] == pytest.approx(row["premium"] / 100_000)
        assert row["annual_rate"] == pytest.approx(row["annual_paid_loss"] * 28.9 / 100_000)
        assert row["annual_paid_loss"] < row["annual_loss"]


def test_a_county_beside_its_own_townships_stays_out_of_the_single_rate():
    towns = storms("台東縣卑南鄉", area=300.0) + storms("台東縣鹿野鄉", seed=1, area=100.0)
    result = priced(towns + storms("台東縣", seed=2, area=400.0))
    first, second = (result.charged[name].rate for name in ("台東縣卑南鄉", "台東縣鹿野鄉"))
    assert result.single_rate == pytest.approx(0.75 * first + 0.25 * second)
