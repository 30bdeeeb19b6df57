"""The tables of 楊明憲、晁娜娜、楊汭華 (2021), through the example that holds its parameters."""

from dataclasses import replace

import numpy as np
import pytest

from cropins_gui.jobs import Job
from cropins_gui.pricing.comparison import premium
from cropins_gui.stats.describe import describe
from cropins_gui.storage.study.opening import open_example
from cropins_gui.study import Study, compute

REGIONS = ["臺東縣", "臺東市", "卑南鄉", "太麻里鄉", "鹿野鄉", "東河鄉"]


@pytest.fixture(scope="module")
def paper(reference):
    return reference("sugar-apple")


@pytest.fixture(scope="module")
def results():
    return compute(open_example("sugar-apple-paper", Study(), Job()).study)


def of(by_region, region):
    return next(own for name, own in by_region.items() if name.replace("台", "臺") == region)


def percents(rates):
    return [100 * rate.pure_rate for rate in rates]


@pytest.mark.parametrize("region", REGIONS)
def test_table_3_follows_from_theta(paper, results, region):
    copula = of(results.methods["copula"].details.models, region).dependence.copula
    printed = paper["table3"][region]
    assert copula.tau == pytest.approx(printed["tau"], abs=1e-4)
    if copula.family == "frank":
        assert copula.rho == pytest.approx(printed["rho"], abs=1e-4)


@pytest.mark.parametrize("region", REGIONS[:4])
def test_four_rows_of_table_5_come_back(paper, results, region):
    ours = percents(of(results.methods["copula"].by_region, region))
    assert ours == pytest.approx(paper["table5_pure_rate_percent"][region], abs=0.04)


def test_the_row_of_luye_is_price_risk_alone(paper, results):
    study, printed = results.study, paper["table5_pure_rate_percent"]["鹿野鄉"]
    steady = replace(
        study.settings.override_for("鹿野鄉"),
        yield_family="normal",
        yield_parameters=(("mean", 10_000), ("sd", 1e-3)),
    )
    alone = compute(replace(study, settings=replace(study.settings, overrides=(steady,))))
    assert percents(alone.methods["copula"].rates) == pytest.approx(printed, abs=0.005)
    assert percents(results.methods["copula"].by_region["鹿野鄉"])[-1] > 2 * printed[-1]


def test_only_the_printed_parameters_of_donghe_raise_the_warning(results):
    (told,) = [message for message in results.messages if message.level != "info"]
    assert told.code == "simulation-far-from-data"
    assert told.text.values["regions"] == ["東河鄉"]


@pytest.mark.parametrize("region", REGIONS)
def test_tables_6_to_8_follow_from_table_5(paper, results, region):
    loadings, ours = results.study.loadings, of(results.methods["copula"].by_region, region)
    printed = paper["table5_pure_rate_percent"][region]
    rates = [replace(own, pure_rate=pure / 100) for own, pure in zip(ours, printed, strict=True)]
    gross = [100 * loadings.gross_rate(rate.pure_rate) for rate in rates]
    assert gross == pytest.approx(paper["table6_gross_rate_percent"][region], abs=1e-4)
    guarantees = [rate.guarantee for rate in rates]
    assert guarantees == pytest.approx(paper["table7_guarantee"][region], abs=1)
    premiums = [premium(rate, loadings) for rate in rates]
    assert premiums == pytest.approx(paper["table8_copula_premium"][region], abs=1)


def test_the_synthetic_example_has_the_statistics_of_table_1_and_says_it_is_synthetic(paper):
    results = compute(open_example("sugar-apple-synthetic", Study(), Job()).study)
    regions = [of(results.history.regions, name) for name in REGIONS[1:]]
    series = [describe(own) for own in (*(region.yields for region in regions), regions[0].prices)]
    ours = [[own.maximum, own.minimum, own.sd, own.mean] for own in series]
    assert np.transpose(ours) == pytest.approx(np.array([*paper["table1"].values()][:4]), rel=1e-3)
    # The paper's method measures revenue against its own mean, and runs low in one township.
    warned = [message.code for message in results.messages if message.level != "info"]
    assert warned == ["rate-far-from-record"]
    assert {(own.method, own.region) for own in results.cautions.found} == {("copula", "鹿野鄉")}
    assert results.history.synthetic
