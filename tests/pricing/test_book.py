import numpy as np
import pytest
from scipy.stats import norm

from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal
from cropins_gui.pricing.book.holdings import Book, insured_areas
from cropins_gui.pricing.book.risk import assess
from cropins_gui.pricing.book.simulation import fit_vine
from cropins_gui.pricing.contract import Contract, baseline, replay
from cropins_gui.pricing.copula import method as copula
from cropins_gui.pricing.history import History, Series
from cropins_gui.pricing.loadings import Loadings
from cropins_gui.pricing.methods import METHODS
from cropins_gui.pricing.neighbours import Neighbours
from cropins_gui.pricing.settings import Settings
from cropins_gui.reporting.study.book import claims_section, stress_section

NAMES = "ABCD"
LOGNORMAL = Settings("none", yield_family="lognormal", price_family="lognormal", copula="gaussian")


def world(years, together, zones=None, seed=1):
    """Yields and prices, regions × years. `zones` is the correlation of a second price series."""
    random = np.random.default_rng(seed)
    first, second, weather = random.normal(size=(3, years))
    second = first if zones is None else zones * first + np.sqrt(1 - zones**2) * second
    prices = np.array([first, first, second, second])
    rest = np.sqrt(together) * weather + np.sqrt(1 - together) * random.normal(size=(4, years))
    return 10_000 * np.exp(0.2 * (-0.4 * prices + np.sqrt(0.84) * rest)), 30 * np.exp(0.15 * prices)


def history_of(yields, prices, **more):
    def series(values):
        return Series.of({year: v for year, v in enumerate(values, 2000) if not np.isnan(v)})

    zones = "NNNN" if np.array_equal(prices[0], prices[2]) else "NNSS"
    return History(
        dict(zip(NAMES, map(series, yields), strict=True)),
        dict(zip(zones, map(series, prices), strict=True)),
        dict(zip(NAMES, zones, strict=True)),
        **more,
    )


HISTORY = history_of(*world(20, 0.5))
AREAS = {(name, 0.9): 10.0 * size for size, name in enumerate(NAMES, 1)}
JOB = Job()


def risk_of(
    history=HISTORY, areas=AREAS, contract=None, settings=LOGNORMAL, method="copula", **book
):
    terms = (contract or Contract(), settings, Loadings(), Book(**book))
    return assess(history, *terms, 0.9, "typed", areas, JOB, method)


def codes(risk):
    return [message.code for message in risk.messages]


@pytest.mark.parametrize(
    ("contract", "level"),
    [(Contract(), 0.9), (Contract(cap=20_000), 1.0), (Contract(guarantees=(280_000,)), 280_000)],
)
@pytest.mark.parametrize("method", ["copula", "recommended"])
def test_the_simulated_mean_is_the_sum_of_the_regions_expected_claims(contract, level, method):
    areas = {(name, level): area for (name, _), area in AREAS.items()}
    risk = risk_of(areas=areas, contract=contract, settings=Settings(), method=method)
    rates = METHODS[method].price(HISTORY, contract, Settings(), Job()).rates
    expected = sum(areas.get((r.region, r.level), 0) * r.guarantee * r.pure_rate for r in rates)
    assert risk.expected == pytest.approx(expected)
    assert risk.claims.mean() == pytest.approx(expected, rel=0.015)
    assert risk.premium == pytest.approx(expected * 1.1 / 0.9)
    assert sum(own.in_bad_years for own in risk.holdings) == pytest.approx(risk.worst(20).mean())


@pytest.mark.parametrize(("together", "zones"), [(0.0, None), (0.7, None), (0.4, 0.5)])
def test_dependence_and_bad_years_match_the_truth(together, zones):
    yields, prices = world(600, together, zones)
    history = history_of(yields, prices)
    models = copula.price(history, Contract(), LOGNORMAL, JOB).details.models
    vine = fit_vine(Neighbours.of(history, list(models)), models.values(), history.price_of, 1)
    found = vine.yields.dependence.mean_correlation
    shocks = np.corrcoef(np.log(yields) / 0.2 + 0.4 * np.log(prices) / 0.15)
    assert found == pytest.approx(shocks[np.triu_indices(4, 1)].mean(), abs=0.01)
    assert found == pytest.approx(together, abs=0.08)  # Three standard errors of 600 years.
    true = np.multiply(*world(200_000, together, zones, seed=2))
    drawn = [vine.revenues(name, models[name]) for name in NAMES]
    assert np.corrcoef(drawn) == pytest.approx(np.corrcoef(true), abs=0.08)
    risk = risk_of(history)
    liabilities = np.array([own.area * own.guarantee for own in risk.holdings])
    claims = liabilities @ np.maximum(1 - true / (0.9 * true.mean()), 0)
    for years in (10, 20, 100):
        assert risk.one_in(years) == pytest.approx(np.quantile(claims, 1 - 1 / years), rel=0.12)


def test_the_recommended_book_has_worse_years_where_yields_move_together():
    def bad_year(together):
        risk = risk_of(history_of(*world(60, together)), method="recommended")
        return risk.one_in(20) / risk.expected

    assert bad_year(0.9) > 1.2 * bad_year(0.0)


def test_one_region_agrees_with_the_lognormal_formula():
    risk = risk_of(areas={("A", 1.0): 2.0})
    model = copula.price(HISTORY, Contract(), LOGNORMAL, JOB).details.models["A"]
    of_yield, of_price = (np.log(m.data.adjusted).std() for m in (model.yields, model.prices))
    rho = model.dependence.copula.theta
    spread = np.sqrt(of_yield**2 + of_price**2 + 2 * rho * of_yield * of_price)
    for years in (10, 20, 100):
        revenue = np.exp(spread * norm.ppf(1 / years) - spread**2 / 2)
        assert risk.one_in(years) == pytest.approx(2 * model.baseline * (1 - revenue), rel=0.02)
    assert risk.chance_above(0) == pytest.approx(norm.cdf(spread / 2), abs=0.01)


def test_stress_scenarios_worked_by_hand():
    risk = risk_of(stress_price=0.2, stress_yield=0.5, stress_regions=("B",), stress_year=2010)
    worth = {name: area * baseline(HISTORY.regions[name]) for (name, _), area in AREAS.items()}
    rest = sum(worth.values()) - worth["B"]
    past = {name: replay(HISTORY.regions[name], Contract((0.9,))) for name in NAMES}
    again = sum(
        0.9 * worth[n] * own.loss_costs[own.years.index(2010), 0] for n, own in past.items()
    )
    assert [own.claims for own in risk.scenarios] == pytest.approx(
        [0.1 * sum(worth.values()), 0.4 * worth["B"], 0.5 * worth["B"] + 0.1 * rest, again]
    )
    assert all(own.mean_claims > own.claims for own in risk.scenarios[:3])
    calm = risk_of(stress_price=0, stress_yield=0)
    assert calm.scenarios[2].claims == 0
    assert calm.scenarios[2].mean_claims == pytest.approx(calm.claims.mean())
    assert calm.scenarios[3].claims == max(calm.past.values()) > 0


@pytest.mark.parametrize("growth", [-0.04, 0.04])
def test_the_usual_swings_never_make_a_fall_cheaper_whichever_way_prices_trend(growth):
    yields, prices = world(20, 0.5)
    history = history_of(yields, prices * np.exp(growth * np.arange(20)))
    falls = risk_of(history, settings=Settings(), method="recommended", stress_price=0.7).scenarios
    assert all(own.mean_claims >= own.claims * (1 - 1e-9) for own in falls[:3])
    # So deep a fall pays in every year, and then swings up and down cancel.
    assert falls[2].mean_claims == pytest.approx(falls[2].claims, rel=1e-3)


def test_the_fund_takes_what_is_above_the_stop_loss_to_the_dollar():
    risk = risk_of()
    years, stress = claims_section(risk).blocks[1], stress_section(risk).blocks[1]
    for _, claims, _, kept, fund, *_ in [*years.rows, *stress.rows]:
        assert kept + fund == claims
        assert 0 <= kept <= min(claims, round(0.9 * risk.premium))
    above = np.maximum(risk.claims - 0.9 * risk.premium, 0).mean()
    assert years.rows[0][4] == pytest.approx(above, rel=0.015)
    assert years.rows[-1][3] == round(0.9 * risk.premium)


def test_a_roster_may_hold_levels_that_the_table_lacks():
    risk = risk_of(areas={("A", 0.9): 1.0, ("A", 0.93): 1.0, ("B", 250_000.0): 1.0})
    low, high, fixed = risk.holdings
    assert high.guarantee == pytest.approx(low.guarantee * 0.93 / 0.9)
    assert fixed.guarantee == 250_000
    assert risk.claims.mean() == pytest.approx(risk.expected, rel=0.03)


def test_nothing_is_left_out_silently():
    yields, prices = world(20, 0.5)
    yields[0, 9] = np.nan
    history, areas = history_of(yields, prices), {**AREAS, ("Z", 0.9): 5.0}
    risk = risk_of(history, areas, stress_regions=("Y",), stress_year=2010)
    assert codes(risk) == ["book-regions-left-out", "book-stress-regions", "book-year-incomplete"]
    assert codes(risk_of(stress_year=1990)) == ["book-stress-year"]
    for missing, code in (({}, "book-no-areas"), ({("Z", 0.9): 1.0}, "book-no-rates")):
        with pytest.raises(Refusal) as refusal:
            risk_of(areas=missing)
        assert codes(refusal.value) == [code]


def test_regions_that_share_no_years_are_said_to_have_an_assumed_dependence():
    yields, prices = world(48, 0.5)
    for region in range(4):
        yields[region, np.arange(48) // 12 != region] = np.nan
    risk = risk_of(history_of(yields, prices))
    assert "book-dependence-assumed" in codes(risk)
    assert risk.yield_correlation == 0.5


def test_areas_come_from_the_first_source_that_has_any():
    planted = {"A": Series.of({2018: 7, 2019: 8, 2020: 9})}
    history, roster = history_of(*world(20, 0.5), areas=planted), {("C", 0.8): 3.0}

    def found(history, roster, **book):
        return insured_areas(Book(**book), history, Contract(), roster, ["A"])

    typed = {"book_areas": (("B", 2.0), ("D", 0.0)), "book_level": 0.94}
    assert found(history, roster, **typed) == ("roster", roster)
    assert found(history, {}, **typed) == ("typed", {("B", 0.95): 2.0})
    assert found(history, {}) == ("planted", {("A", 0.9): 8.0})
    assert found(HISTORY, {}) == ("equal", {("A", 0.9): 1.0})
    assert found(history, {}, book_source="roster") == ("roster", {})


@pytest.mark.parametrize(
    "book",
    [
        {"book_areas": (("A", -1.0),)},
        {"book_areas": (("A", 1.0), ("A", 2.0))},
        {"stress_price": 30},
        {"book_stop_loss": 90},
    ],
)
def test_bad_options_are_refused(book):
    with pytest.raises(Refusal, match=next(iter(book))):
        Book(**book)


def test_a_county_beside_its_townships_does_not_insure_their_hectares_twice():
    planted = {"台東縣": 5_000.0, "台東縣卑南鄉": 2_000.0, "台東縣東河鄉": 500.0}
    areas = {name: Series.of({2020: area}) for name, area in planted.items()}
    _, insured = insured_areas(Book(), History({}, {}, {}, areas=areas), Contract(), {}, [])
    assert insured["台東縣", 0.9] == 2_500
    assert sum(insured.values()) == 5_000
