import numpy as np
import pytest
from hypothesis import given
from hypothesis import settings as examples
from hypothesis import strategies as st
from scipy import stats
from scipy.stats import lognorm

from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.pricing import pooled
from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.history import History, Series
from cropins_gui.pricing.settings import Settings
from cropins_gui.reporting.model import Chart, Table
from cropins_gui.reporting.study.methods import pooled as report
from cropins_gui.stats.density_ratio import GridDensity, matched_tilt, normal_product


def history_of(years, prices, yields):
    return History(
        {name: Series(tuple(years), tuple(values)) for name, values in yields.items()},
        {"all": Series(tuple(years), tuple(prices))},
        dict.fromkeys(yields, "all"),
    )


def history(seed=0, count=12, regions="ABCDEF", **more):
    rng = np.random.default_rng(seed)
    yields = {name: 4000 - rng.gamma(3, 60 * (1 + n), count) for n, name in enumerate(regions)}
    return history_of(range(2000, 2000 + count), rng.lognormal(3, 0.2, count), yields | more)


def priced(data, contract=None, **settings):
    return pooled.price(data, contract or Contract(), Settings(**settings), Job())


def codes(result):
    return {message.code for message in result.messages}


@pytest.fixture
def paper(reference):
    return reference("soybean")


@pytest.fixture
def soybean(paper):
    return history_of(paper["years"], paper["prices"], paper["yields"])


def test_the_rank_sum_picks_clayton_by_itself(soybean):
    details = priced(soybean, detrend="none").details
    print(details.rank_sums)
    assert details.family == "clayton"
    assert sum(details.rank_sums.values()) == 16 * (1 + 2 + 3)


def test_clayton_is_not_negative_where_yield_and_price_rise_together(soybean):
    model = priced(soybean, copula="clayton", detrend="none").details.regions["dongying"]
    assert stats.kendalltau(model.sample.yields, model.sample.prices).statistic > 0.25
    assert model.copula.theta > 0


def test_the_papers_own_statistics_sum_to_33_34_29(paper):
    sums = pooled.rank_sums(list(paper["table1_cramer_von_mises"].values()))
    assert sums == {"gaussian": 33, "frank": 34, "clayton": 29}


def test_tied_distances_share_their_ranks():
    assert list(pooled.rank_sums([[0.1, 0.1, 0.3], [0.2, 0.1, 0.3]]).values()) == [3.5, 2.5, 6]


@pytest.mark.parametrize(("rho", "rate"), [(-0.9, 3.20), (-0.7, 5.18), (0.7, 11.60), (0.9, 12.20)])
def test_the_sensitivity_study(rho, rate):
    found = 100 * pooled.rate_at_correlation(0.16, 0.16, rho, 1.0)
    print(f"correlation {rho}: {found:.3f}")
    assert found == pytest.approx(rate, abs=0.02)


def test_the_sensitivity_rate_floors_yield_and_price_as_a_simulation_does():
    draws = stats.qmc.MultivariateNormalQMC([0, 0], [[1, -0.5], [-0.5, 1]], rng=1).random(2**17)
    revenues = np.maximum(1 + draws * [0.6, 0.5], 0).prod(axis=1)
    simulated = np.maximum(1 - revenues / (0.9 * revenues.mean()), 0).mean()
    assert pooled.rate_at_correlation(0.6, 0.5, -0.5, 0.9) == pytest.approx(simulated, abs=1e-4)


def test_a_product_of_two_normals_is_the_known_narrower_normal():
    x = np.linspace(-30, 30, 4001)
    product = normal_product(GridDensity(x, -((x / 3) ** 2) / 2), 4.0)
    assert product.sd == pytest.approx(3 * 4 / 5, rel=1e-4)
    assert product.quantile(np.array([0.05])) == pytest.approx(2.4 * stats.norm.ppf(0.05), rel=1e-3)


@pytest.mark.parametrize("sd", [0.01, 0.5, 1.3, 3.0])
def test_the_matched_tilt_has_mean_zero_and_the_asked_spread(sd):
    x = np.linspace(-25, 6, 3001)
    tilted = matched_tilt(GridDensity(x, stats.gumbel_l.logpdf(x, 0.577)), sd, (-8.0, 3.0))
    assert (tilted.mean, tilted.sd) == pytest.approx((0, sd), abs=1e-4 * sd)


def test_the_product_is_narrow_and_says_so_until_it_is_matched():
    product, matched = priced(history()), priced(history(), pooled_variance="matched")
    assert all(model.spread_kept < 1 for model in product.details.regions.values())
    assert [m.spread_kept for m in matched.details.regions.values()] == pytest.approx([1] * 6, 1e-3)
    assert codes(product) - codes(matched) == {"pooled-narrow"}


def test_the_simulated_rate_agrees_with_a_double_integral():
    result = priced(history(), Contract(coverage=(0.9,)), copula="frank")
    model = result.details.regions["F"]
    x, z = model.density.x, np.linspace(-6, 6, 601)
    yield_mass = model.density.density / model.density.density.sum()
    u = np.cumsum(yield_mass) - yield_mass / 2
    mass = (
        yield_mass[:, None]
        * stats.norm.pdf(z)
        * model.copula.density(u[:, None], stats.norm.cdf(z))
    )
    mass /= mass.sum()
    yields = np.maximum(model.sample.yields.mean() + x, 0)
    revenues = yields[:, None] * np.exp(model.sample.price_sigma * z)
    exact = (mass * np.maximum(1 - revenues / (0.9 * (mass * revenues).sum()), 0)).sum()
    assert result.by_region["F"][0].pure_rate == pytest.approx(exact, abs=5e-5)


def test_one_family_serves_all_and_follows_the_setting():
    auto = priced(history())
    sums = auto.details.rank_sums
    assert sums[auto.details.family] == min(sums.values())
    forced = priced(history(), copula="clayton").details.regions.values()
    assert {model.copula.family for model in forced} == {"clayton"}
    assert min(model.copula.theta for model in forced) < 0
    other = priced(history(), copula="gumbel")
    assert other.rates == auto.rates
    assert codes(other) - codes(auto) == {"pooled-own-copula"}


@examples(max_examples=12)
@given(st.integers(0, 10_000), st.integers(8, 20), st.sampled_from(["product", "matched"]))
def test_rates_are_finite_and_never_fall(seed, years, variance):
    result = priced(history(seed, years, "ABC"), pooled_variance=variance)
    assert list(result.by_region) == list("ABC")
    for own in result.by_region.values():
        rates = [rate.pure_rate for rate in own]
        assert rates == sorted(rates)
        assert 0 <= rates[0] < rates[-1] < 1


def test_fixed_guarantees_and_the_cap_are_honoured():
    rates = priced(history(), Contract(guarantees=(7e4, 2e5), cap=5e3)).by_region["A"]
    assert [rate.guarantee for rate in rates] == [7e4, 2e5]
    assert rates[0].mean_payment < rates[1].mean_payment == pytest.approx(5e3)


def test_odd_regions_are_named_and_the_working_is_still_laid_out():
    ruined = [3000.0 + 40 * n if n != 6 else 0.0 for n in range(12)]
    result = priced(history(flat=[3000.0] * 12, none=[0.0] * 12, ruined=ruined))
    assert set(result.by_region) == {*"ABCDEF", "flat", "ruined"}
    assert "pooled-constant" in codes(result)
    assert any("none" in str(message.text) for message in result.messages)
    assert "could not price" in report.region_section(result, "none").blocks[0]
    regional = [report.region_section(result, name) for name in ("A", "flat")]
    for section in [*regional, report.workbook_section(result)]:
        assert sum(isinstance(block, Chart) for block in section.blocks) == 3
        for table in (block for block in section.blocks if isinstance(block, Table)):
            assert {len(row) for row in table.rows} == {len(table.columns)}


def test_figure_6_draws_the_lognormal_that_scipy_fits_to_the_prices():
    result = priced(history())
    chart = report.region_section(result, "A").blocks[-2]
    bars, curve = chart.curves
    prices = result.details.regions["A"].sample.prices
    fitted = lognorm(*lognorm.fit(prices / prices.mean(), floc=0))
    assert sum(bars.y) == pytest.approx(1)
    assert curve.y == pytest.approx(fitted.pdf(curve.x) * (bars.x[1] - bars.x[0]), rel=1e-4)


def test_too_little_to_pool():
    assert "pooled-few-regions" in codes(priced(history(regions="A")))
    with pytest.raises(Refusal, match=r"at least 10") as refusal:
        priced(history(count=8, regions="A"))
    assert "pooled-no-density" in codes(refusal.value)


def test_a_price_of_zero_is_named_as_the_cause():
    with pytest.raises(Refusal, match=r"A: not priced .* price of zero") as refusal:
        priced(history_of(range(2000, 2012), range(12), {"A": range(100, 112)}))
    assert "pooled-not-priced" in codes(refusal.value)


def test_a_futures_price_sets_the_guarantee_and_leaves_the_rate():
    data, contract = history(), Contract((0.9,))
    usual, result = priced(data, contract), priced(data, contract, futures_price=25.0)
    ours, last = result.rates[0], np.sort(data.regions["A"].yields[-5:])
    assert ours.guarantee == pytest.approx(0.9 * last[1:4].mean() * 25)
    assert ours.pure_rate == pytest.approx(usual.rates[0].pure_rate)
    assert codes(result) - codes(usual) == {"futures-price"}
    assert "futures-price-far" in codes(priced(data, contract, futures_price=25_000.0))


def test_a_higher_futures_price_makes_a_fixed_sum_cheaper():
    contract = Contract(guarantees=(75_000,))
    low, high = (priced(history(), contract, futures_price=n).rates[0] for n in (18.0, 24.0))
    assert low.pure_rate > 3 * high.pure_rate > 0
