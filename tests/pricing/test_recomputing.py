"""A change computes again only what depends on it, and gives what a fresh start would."""

from collections import Counter

import pytest

from cropins_gui.jobs import Job
from cropins_gui.pricing import intervals
from cropins_gui.pricing.copula import method as copula
from cropins_gui.pricing.copula import model as copula_model
from cropins_gui.pricing.settings import Override
from cropins_gui.setting_keys import with_settings
from cropins_gui.storage.study.opening import open_example
from cropins_gui.study import Study, compute


@pytest.fixture(scope="module")
def started():
    job = Job()
    study = open_example("sugar-apple-synthetic", Study(intervals=True), job).study
    compute(study, job)
    return study, job


@pytest.fixture
def work(monkeypatch):
    """Counts the series fitted, the copulas fitted, the simulations and the bootstraps."""
    done = Counter()

    def count(module, name, size=lambda first: 1):
        function = getattr(module, name)

        def counted(first, *rest):
            done[name] += size(first)
            return function(first, *rest)

        monkeypatch.setattr(module, name, counted)

    count(copula_model, "fit_marginals", len)
    count(copula_model, "fit_copulas", len)
    count(copula, "simulate")
    count(intervals, "replicate_revenues")
    return done


def test_a_shared_price_is_fitted_once(started, work):
    compute(with_settings(started[0], {"intervals": False}))
    assert work == {"fit_marginals": 5 + 1, "fit_copulas": 5, "simulate": 5}


@pytest.mark.parametrize(
    "change",
    [{"safety": 0.3}, {"coverage": (0.6, 0.88)}, {"cap": 90_000}, {"programme": "banana"}],
    ids=str,
)
def test_a_loading_level_or_subsidy_refits_nothing(started, work, change):
    study, job = started
    assert compute(with_settings(study, change), job).methods["copula"].rates[-1].high > 0
    assert not work


def test_an_override_computes_only_its_region_again(started, work):
    study, job = started
    changed = with_settings(study, {"overrides": (Override("鹿野鄉", yield_family="lognormal"),)})
    before, after = (compute(own, job).methods["copula"] for own in (study, changed))
    assert work == {"fit_copulas": 1, "simulate": 1, "replicate_revenues": 1}
    moved = [name for name, rates in after.by_region.items() if rates != before.by_region[name]]
    assert moved == ["鹿野鄉"]
    assert after.rates == compute(changed).methods["copula"].rates
