"""Score pricing methods on simulated worlds, whose true rate is known, or on real records.

python scripts/score_methods.py worlds [--method M]... [--seeds 1 2 3]
python scripts/score_methods.py panels PANEL... [--method M]...

A PANEL is files or folders that `cropins price` reads, and any of its settings, joined by "+":
rice.csv+insured=yield+season=二期作. docs/pricing/recommended.md explains the figures.
"""

import argparse
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from cropins_gui.jobs import Job
from cropins_gui.messages import Refusal, refuse_errors
from cropins_gui.pricing.backtest import NOTHING, backtest
from cropins_gui.pricing.contract import Contract, baseline
from cropins_gui.pricing.history import History, Series
from cropins_gui.pricing.methods import METHODS, applies
from cropins_gui.pricing.settings import Settings
from cropins_gui.setting_keys import with_settings
from cropins_gui.storage.study.opening import open_files
from cropins_gui.study import Study, read

LEVEL, FUTURES, RESAMPLES = 0.9, 20_000, 4000
FEWEST_TO_RESAMPLE = 5  # years
PANEL_LEVELS = (0.8, 0.9, 1.0)


@dataclass(frozen=True)
class Scenario:
    """How a world's yields and prices move. Growth is yearly, in the log."""

    yield_growth: float = 0.0
    price_growth: float = 0.0
    price_memory: float = 0.2
    price_step: float = 1.0
    """What the price was multiplied by, for good, one to three years ago."""
    disaster_chance: float = 0.0
    remains: tuple[float, float] = (0.2, 0.6)
    """The least and the most of its crop that a disaster leaves a region."""
    survey_every: int = 1
    """Between surveys, the last yield is reported again."""


SCENARIOS = {
    "Steady": Scenario(),
    "Yield rising": Scenario(yield_growth=0.025),
    "Yield falling": Scenario(yield_growth=-0.025),
    "Inflation": Scenario(price_growth=0.035),
    "Price falling": Scenario(price_growth=-0.035),
    "Price stepped down": Scenario(price_step=0.65),
    "Price stepped up": Scenario(price_step=1.5),
    "Price wanders": Scenario(price_memory=0.9),
    "Frequent disasters": Scenario(disaster_chance=0.15),
    "Rare total losses": Scenario(disaster_chance=0.05, remains=(0, 0.1)),
    "Copied yields": Scenario(disaster_chance=0.05, survey_every=3),
}


def simulate(scenario, random):
    """Make one world's record, and return it with each region's true pure rate for next year."""
    years, regions = random.integers(9, 26), random.integers(1, 7)
    yield_swings, price_swing = random.uniform(0.04, 0.15, regions), random.uniform(0.08, 0.22)
    hedge = random.uniform(-0.5, 0)
    # The rows are the years on record, and then many possible next years.
    times = np.minimum(np.arange(years + FUTURES), years)
    market, weather = random.standard_normal((2, len(times), 1))
    luck = (weather + random.standard_normal((len(times), regions))) / np.sqrt(2)
    log_yields = yield_swings * (hedge * market + np.sqrt(1 - hedge**2) * luck)
    yields = 15_000 * np.exp(log_yields + scenario.yield_growth * times[:, None])
    struck = random.random(len(times)) < scenario.disaster_chance
    yields[struck] *= random.uniform(*scenario.remains, (struck.sum(), regions))
    log_prices = price_swing * market[:, 0]
    for year in range(1, years + 1):
        log_prices[times == year] += scenario.price_memory * log_prices[year - 1]
    prices = 30 * np.exp(log_prices + scenario.price_growth * times)
    prices[years - random.integers(1, 4) :] *= scenario.price_step

    def series(values):
        return Series.of(dict(enumerate(values, 2000)))

    reported = yields[np.arange(years) // scenario.survey_every * scenario.survey_every]
    by_name = {f"region {n}": series(own) for n, own in enumerate(reported.T)}
    history = History(by_name, {"all": series(prices[:years])}, dict.fromkeys(by_name, "all"))
    guarantees = LEVEL * np.array([baseline(history.regions[name]) for name in by_name])
    shortfalls = np.maximum(1 - yields[years:] * prices[years:, None] / guarantees, 0)
    return history, dict(zip(by_name, shortfalls.mean(axis=0), strict=True))


def price_worlds(methods, seeds, count):
    """Return, by method, rows of scenario, truth, rate, low and high. No price counts as 0."""
    contract, rows = Contract(coverage=(LEVEL,)), {method: [] for method in methods}
    for seed, kind, number in np.ndindex(len(seeds), len(SCENARIOS), count):
        random = np.random.default_rng([seeds[seed], kind, number])
        history, truths = simulate(list(SCENARIOS.values())[kind], random)
        for method in methods:
            result = METHODS[method].price(history, contract, Settings(), Job())
            for region, truth in truths.items():
                rate = result.rate(region, LEVEL)
                figures = (rate.pure_rate, rate.low, rate.high) if rate else (0, None, None)
                rows[method].append((kind, truth, *figures))
    return {method: np.array(own, dtype=float) for method, own in rows.items()}


def world_scores(rows):
    """Sum up one method's rows from `price_worlds`."""
    kind, truth, rate, low, high = rows.T
    kinds = [kind == n for n in range(len(SCENARIOS))]
    held, ranged = (low <= truth) & (truth <= high), np.isfinite(low).any()
    scores = {
        "RMSE, in points": f"{100 * np.sqrt(np.mean((rate - truth) ** 2)):.2f}",
        "Charged under a fifth of a truth of 1% or more": (
            f"{np.mean((rate < truth / 5)[truth >= 0.01]):.1%}"
        ),
        "The 90% interval holds the truth": f"{held.mean():.0%}" if ranged else "",
        "The same in the worst scenario": (
            f"{min(held[own].mean() for own in kinds):.0%}" if ranged else ""
        ),
        "Rate ÷ truth, overall": f"{rate.sum() / truth.sum():.2f}",
    }
    for name, own in zip(SCENARIOS, kinds, strict=True):
        scores[f"Rate ÷ truth: {name.lower()}"] = f"{rate[own].sum() / truth[own].sum():.2f}"
    return scores


def back_test(panel, methods):
    """Back-test one PANEL of the command line, always with the historical method."""
    words = panel.split("+")
    settings = dict(word.split("=", 1) for word in words if "=" in word)
    opened = open_files([Path(word) for word in words if "=" not in word], Study(), Job())
    study = with_settings(with_settings(opened.study, {"coverage": PANEL_LEVELS}), settings)
    results = read(study, Job())
    refuse_errors([*opened.messages, *results.messages])
    names = [name for name in (*methods, "historical") if applies(name, study.contract)]
    prices = {name: METHODS[name].price for name in names}
    terms = (study.contract, study.settings, study.backtesting)
    return backtest(results.history, *terms, prices, Job())


def pooled_claims(tests, method):
    """Return claims ÷ rate over all the tests, with its 90% interval.

    Regions and crops share a year's weather, so the interval resamples whole calendar years.
    """
    years = np.array([year for test in tests for year, _ in test.cases])
    cases = np.vstack(
        [np.c_[own.realised.sum(axis=1), own.rates(method).sum(axis=1)] for own in tests]
    )
    by_year = np.array([cases[years == year].sum(axis=0) for year in np.unique(years)])
    picks = np.random.default_rng(0).integers(len(by_year), size=(RESAMPLES, len(by_year)))
    claims, rates = by_year[picks].sum(axis=1).T
    return (cases[:, 0].sum() / cases[:, 1].sum(), *np.quantile(claims / rates, [0.05, 0.95]))


def relative_error(test, method):
    """Return a method's RMSE over all levels, as a share of the historical method's."""
    own, historical = (np.mean(test.rmse(name) ** 2) for name in (method, "historical"))
    return np.sqrt(own / historical)


def print_table(header, rows):
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(map(str, row)), "|")


def show_worlds(arguments, methods):
    priced = price_worlds(methods, arguments.seeds, arguments.count)
    scores = [world_scores(rows) for rows in priced.values()]
    print_table(["", *methods], [[name, *(own[name] for own in scores)] for name in scores[0]])


def show_panels(arguments, methods):
    tests = {panel: back_test(panel, methods) for panel in arguments.panels}
    for method in methods:
        own = {panel: test for panel, test in tests.items() if method in test.predicted}
        groups = [(Path(panel).name, [test]) for panel, test in own.items()]
        rows = []
        for name, group in groups + [("All", list(own.values()))] * (len(own) > 1):
            errors = [[relative_error(test, n) for n in (method, NOTHING)] for test in group]
            error, of_nothing = np.exp(np.log(errors).mean(axis=0))
            years = len({year for test in group for year in test.years})
            wording = "{:.2f} ({:.2f} to {:.2f})" if years >= FEWEST_TO_RESAMPLE else "{:.2f}"
            claims = wording.format(*pooled_claims(group, method))
            rows.append([name, years, f"{error:.3f}", f"{of_nothing:.3f}", claims])
        header = [method, "Years tested", "Error", "Error of charging nothing", "Claims ÷ rate"]
        print_table(header, rows)


def main(words=None):
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    commands = parser.add_subparsers(required=True)
    worlds, panels = commands.add_parser("worlds"), commands.add_parser("panels")
    worlds.add_argument("--seeds", type=int, nargs="+", default=[1])
    worlds.add_argument("--count", type=int, default=30, help="worlds of each scenario and seed")
    panels.add_argument("panels", nargs="+", metavar="PANEL")
    for command, show in ((worlds, show_worlds), (panels, show_panels)):
        command.add_argument("--method", action="append", choices=METHODS)
        command.set_defaults(show=show)
    arguments = parser.parse_args(words)
    try:
        arguments.show(arguments, list(dict.fromkeys(arguments.method or ["recommended"])))
    except Refusal as refusal:
        sys.exit(str(refusal))


if __name__ == "__main__":
    main()
