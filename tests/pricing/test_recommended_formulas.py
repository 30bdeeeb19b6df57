"""The parts of the recommended rate, each by a second route."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from cropins_gui.jobs import Job
from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.history import Region
from cropins_gui.pricing.neighbours import Neighbours
from cropins_gui.pricing.recommended.fit import fit_pool, weighted_median
from cropins_gui.pricing.recommended.forecast import Disasters, Forecast
from cropins_gui.pricing.recommended.record import sort_years
from cropins_gui.stats.forecast import Normal, Outlook
from cropins_gui.stats.sampling import sobol

BASELINE = 200_000
NEWS = stats.t(4, scale=np.sqrt(0.5))
CALM = 6000 * np.exp(0.02 * np.sin(2.4 * np.arange(16)))
CONTRACTS = [
    Contract(coverage=(0.7, 0.9, 1.0)),
    Contract(guarantees=(150_000, 260_000), cap=40_000),
    Contract(coverage=(0.9,), insured="yield", contract_price=26.86),
    Contract(coverage=(0.8,), insured="yield", lump_sum=20_000),
]


def region(yields, prices=None, name="a"):
    prices = np.full(len(yields), 20.0) if prices is None else prices
    return Region(name, tuple(range(2000, 2000 + len(yields))), tuple(yields), tuple(prices))


def hit(**shares):
    """The calm record, with a share left in each named year, as in `y2005=0.5`."""
    return CALM * [shares.get(f"y{year}", 1) for year in range(2000, 2016)]


def fitted(*regions, areas=None, periods=()):
    names = tuple(own.name for own in regions)
    neighbours = Neighbours(names, areas or (None,) * len(names))
    pool = fit_pool(regions, dict.fromkeys(names, "all"), neighbours, periods, Job())
    return [pool.forecast(position) for position in range(len(regions))]


def forecast(yield_doubt=0.0, price_doubt=0.0, size_doubt=0.0, years_known=1e7):
    return Forecast(
        sort_years(region(CALM)),
        Outlook(Normal(np.log(10_000), yield_doubt**2), Normal(np.log(0.1), 0)),
        Outlook(Normal(np.log(21), price_doubt**2), Normal(np.log(0.2), size_doubt**2)),
        -0.3,
        Disasters(0.06, years_known, np.array([0, 0.5]), np.array([0.25, 0.75])),
        0.0,
    )


def paid(contract, level, revenue):
    trigger = level if contract.fixed else level * BASELINE
    if contract.lump_sum:
        return revenue <= trigger
    return np.clip(trigger - revenue, 0, contract.cap) / trigger


def true_rates(contract, level, medians, sizes, chances):
    """By the midpoint rule on the quantiles of the news."""
    usual = np.exp(np.outer(sizes, NEWS.ppf((np.arange(2000) + 0.5) / 2000))) * np.c_[medians]
    whole, half, nothing = (paid(contract, level, usual * s).mean(axis=1) for s in (1, 0.5, 0))
    return (1 - chances) * whole + chances * (0.25 * nothing + 0.75 * half)


@pytest.mark.parametrize("contract", CONTRACTS)
def test_with_nothing_in_doubt_the_rate_is_an_integral_and_the_interval_a_point(contract):
    size = np.sqrt(0.1**2 + 0.2**2 - 2 * 0.3 * 0.1 * 0.2)
    for rate in forecast().rates(contract, BASELINE):
        (truth,) = true_rates(contract, rate.level, [210_000], [size], 0.06)
        assert [rate.pure_rate, rate.low, rate.high] == pytest.approx([truth] * 3, rel=0.006)
        reach = np.log(contract.trigger(rate.level, BASELINE) / 210_000 / np.array([1, 0.5]))
        often = NEWS.cdf(reach / size) @ [0.94, 0.045] + 0.015
        assert rate.frequency == pytest.approx(often, abs=0.002)


@pytest.mark.parametrize("contract", CONTRACTS[::3])
def test_the_rate_and_its_interval_are_those_of_simulated_truths(contract):
    own = forecast(0.04, 0.08, 0.2, years_known=25)
    points = stats.qmc.Sobol(4, seed=2).random(1024).T
    across = -0.3 * 0.04 * 0.08
    joined = np.linalg.cholesky([[0.04**2, across], [across, 0.08**2]])
    levels = (joined @ stats.norm.ppf(points[:2])).T
    of_price = stats.lognorm(0.2, scale=0.2).ppf(points[2])
    sizes = np.sqrt(0.1**2 + of_price**2 - 2 * 0.3 * 0.1 * of_price)
    chances = stats.beta(1.5, 23.5).ppf(points[3])
    rate = own.rates(contract, BASELINE)[-1]
    truths = true_rates(contract, rate.level, 210_000 * np.exp(levels.sum(axis=1)), sizes, chances)
    assert rate.pure_rate == pytest.approx(truths.mean(), rel=0.01)
    assert [rate.low, rate.high] == pytest.approx(np.quantile(truths, [0.05, 0.95]), rel=0.1)


@pytest.mark.parametrize("contract", CONTRACTS)
def test_the_draws_have_the_rate_as_their_mean_loss_cost(contract):
    own = forecast(0.04, 0.08, 0.2, years_known=25)
    drawn = own.draw(*sobol(15, np.random.default_rng(0)))
    for rate in own.rates(contract, BASELINE):
        assert paid(contract, rate.level, drawn).mean() == pytest.approx(rate.pure_rate, rel=0.01)
    assert np.minimum(drawn, 10 * BASELINE).mean() == pytest.approx(own.expected, rel=0.01)


def test_a_draw_rises_with_the_price_and_the_worst_weather_is_a_total_loss():
    chances, middle = np.linspace(0.01, 0.99, 50), np.full(50, 0.5)
    assert np.all(np.diff(forecast().draw(chances, middle)) > 0)
    assert not forecast().draw(chances, middle / 100).any()
    assert forecast().draw(np.array([0.0, 1.0]), np.array([1.0, 1.0])).min() > 0


def test_years_are_sorted_into_disasters_copies_and_ordinary_ones():
    yields = hit(y2003=0.7, y2009=0, y2012=0.85)
    yields[5:8] = yields[5]
    record = sort_years(region(yields))
    assert record.struck[[3, 9]].tolist() == [1, 1]
    assert record.struck[12] == pytest.approx(np.log(0.85) / np.log(0.8) * 2 - 1, abs=0.2)
    assert np.count_nonzero(record.struck) == 3
    assert record.left[[3, 9]] == pytest.approx([0.7, 0], abs=0.02)
    assert record.copied == 2
    assert set(range(2000, 2016)) - set(record.series[0]) == {2003, 2005, 2006, 2009}


def test_a_steep_trend_is_no_disaster_and_hides_none():
    for slope in (-0.12, 0.12):
        trend = np.exp(slope * np.arange(16))
        assert not sort_years(region(CALM * trend)).struck.any()
        assert sort_years(region(hit(y2015=0.7) * trend)).disaster_years == [2015]


def test_half_of_a_disaster_years_price_is_put_down_to_the_disaster():
    prices = np.where(np.arange(16) == 10, 20 * 1.44, 20)
    record = sort_years(region(np.where(np.arange(16) == 10, 3000, 6000), prices))
    assert (record.disaster_years, record.left[10]) == ([2010], pytest.approx(0.5 * 1.2))


def test_a_year_with_no_price_is_a_total_loss():
    record = sort_years(region(CALM, [20.0] * 15 + [0.0]))
    assert (record.disaster_years, record.left[-1]) == ([2015], 0)


def test_the_correlation_is_that_of_the_changes():
    prices = 20 * np.random.default_rng(0).lognormal(0, 0.02, 16) * 6000 / CALM
    changes = np.diff(np.log([CALM, prices]))
    assert sort_years(region(CALM, prices)).correlation == pytest.approx(np.corrcoef(changes)[0, 1])


def test_the_chance_of_a_disaster_weighs_the_record_the_neighbours_and_the_prior():
    recent = 0.5 ** (np.arange(16)[::-1] / 15)
    seen = recent[10] / recent.sum()
    (alone,) = fitted(region(hit(y2010=0.6)))
    assert alone.disasters.chance == pytest.approx((16 * seen + 5 * 0.02) / 21)
    struck, spared = fitted(region(hit(y2010=0.6)), region(CALM, name="b"))
    years = 16 * np.sqrt(2)
    for own, share in ((struck, 1 - struck.neighbours), (spared, spared.neighbours)):
        assert 0 < own.neighbours <= 0.5
        assert own.disasters.chance == pytest.approx((years * share * seen + 0.1) / (years + 5))
        like_it = own.disasters.shares @ (abs(own.disasters.remains - 0.6) < 0.02)
        assert like_it * own.disasters.chance == pytest.approx(years * share * seen / (years + 5))


def chance_of(own, left):
    """The chance of a disaster that leaves about this share."""
    return own.disasters.chance * own.disasters.shares @ (abs(own.disasters.remains - left) < 0.02)


def test_a_return_period_is_that_years_chance_and_leaves_the_other_years_alone():
    record = region(hit(y2004=0.7, y2010=0.6))
    (usual,), (own,) = fitted(record), fitted(record, periods=((2010, 40),))
    assert chance_of(own, 0.6) == pytest.approx(1 / 40)
    assert chance_of(own, 0.7) == pytest.approx(chance_of(usual, 0.7))


def test_neighbours_lend_a_return_period_only_to_a_region_that_was_spared():
    regions = (region(hit(y2010=0.6)), region(hit(y2010=0.6), name="b"), region(CALM, name="c"))
    struck, _, spared = fitted(*regions, periods=((2010, 40),))
    assert chance_of(struck, 0.6) == pytest.approx(1 / 40)
    assert chance_of(spared, 0.6) == pytest.approx(spared.neighbours / 40)


def test_a_record_of_disasters_with_a_return_period_on_top_still_has_a_rate():
    (own,) = fitted(region([6000.0] + [0.0] * 79), periods=((2001, 2),))
    (rate,) = own.rates(Contract(coverage=(0.9,)), BASELINE)
    assert 0 <= rate.low <= rate.pure_rate <= rate.high <= 1


def test_neighbours_disasters_are_lent_in_proportion_to_their_areas():
    regions = (region(CALM), region(hit(y2010=0.6), name="b"), region(CALM, name="c"))
    own = fitted(*regions, areas=(100, 25, 75))[0]
    recent = 0.5 ** (np.arange(16)[::-1] / 15)
    years = 16 * np.sqrt(2)  # The two together are one region of its own size.
    seen = own.neighbours * 0.25 * recent[10] / recent.sum()
    assert chance_of(own, 0.6) == pytest.approx(years * seen / (years + 5))


@pytest.mark.parametrize("count", [1, 2, 5, 8])
def test_with_equal_weights_the_weighted_median_is_the_plain_one(count):
    values = np.random.default_rng(count).normal(size=count)
    assert weighted_median(values, np.ones(count)) == pytest.approx(np.median(values))
    with_speck = weighted_median(np.append(values, 0.1), np.append(np.ones(count), 1e-9))
    assert with_speck == pytest.approx(np.median(values))


def test_a_mild_disaster_is_no_sign_of_a_total_loss():
    deep = replace(CONTRACTS[0], coverage=(0.3,))
    calm, struck = (
        fitted(region(own))[0].rates(deep, 120_000)[0] for own in (CALM, hit(y2010=0.7))
    )
    assert 0 < struck.pure_rate == pytest.approx(calm.pure_rate, rel=0.05)
