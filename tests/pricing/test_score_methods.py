"""The script behind the scores in the docs."""

import numpy as np
import pytest

from cropins_gui.paths import resource
from cropins_gui.pricing.contract import Contract, replay
from scripts import score_methods as script


def test_a_worlds_truth_is_what_such_worlds_go_on_to_pay():
    random, scenario = np.random.default_rng(0), script.SCENARIOS["Frequent disasters"]
    truths, paid = [], []
    for _ in range(120):
        history, truth = script.simulate(scenario, random)
        region = history.regions["region 0"]
        truths.append(truth[region.name])
        paid.append(replay(region, Contract(coverage=(script.LEVEL,))).loss_costs.mean())
    assert np.mean(truths) == pytest.approx(np.mean(paid), rel=0.15)


def test_the_scores_of_worlds_are_those_worked_by_hand():
    cases = [(0.10, 0.07, 0.05, 0.2), (0.05, 0.009, 0.0, 0.02)]  # Truth, rate, low and high.
    rows = np.array([(kind, *case) for kind in range(len(script.SCENARIOS)) for case in cases])
    assert list(script.world_scores(rows).values())[:5] == ["3.59", "50.0%", "50%", "50%", "0.53"]


def test_a_panel_is_scored_as_the_back_test_scores_it(capsys):
    panel = f"{resource('examples', 'cabbage-counties.csv')}+insured=yield+regions=雲林縣,彰化縣"
    test = script.back_test(panel, ["recommended"])
    ratio, low, high = script.pooled_claims([test, test], "recommended")
    assert low <= ratio == pytest.approx(test.loss_ratio("recommended"))
    assert ratio <= high
    script.main(["panels", panel])
    assert f"{ratio:.2f} ({low:.2f} to {high:.2f})" in capsys.readouterr().out
