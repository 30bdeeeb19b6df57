"""Measure the typhoon and index rates on simulated storms whose truth is known.

    python scripts/typhoon_study.py pooled|yearly|index [RUNS]
    python scripts/typhoon_study.py shifts FILE... [--set KEY=VALUE ...]

`shifts` fits real yields, and then again with the storms moved to other years.
docs/pricing/typhoon.md gives the figures. The tests run a few cases of each study.
"""

import datetime
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from cropins_gui.jobs import Job
from cropins_gui.pricing.history import History, Series, Storm
from cropins_gui.pricing.typhoon.cover import TyphoonTerms
from cropins_gui.pricing.typhoon.index_cover import price_index
from cropins_gui.pricing.typhoon.method import price_storms
from cropins_gui.pricing.typhoon.shared import storm_regressors
from cropins_gui.pricing.typhoon.yearly import fit_yearly
from cropins_gui.pricing.weather import Station, StationStorm
from cropins_gui.setting_keys import with_settings
from cropins_gui.storage.study.opening import open_files
from cropins_gui.study import Study, read

FULL_YIELD = 5_500.0
# The last two follow neither of the laws that the pooled function chooses between.
LOSS_TRUTHS = ("censored", "two-part", "lognormal", "gamma", "s-curve")
WEATHER_TRUTHS = ("lognormal", "weibull", "two-kinds", "clustered")
COVERS = {
    "three wind tiers": {"wind_payouts": ((24.5, 0.1), (32.7, 0.3), (41.5, 1.0))},
    "one rare tier": {"wind_payouts": ((51.0, 1.0),)},
    "wind and rain, by month": {
        "wind_payouts": ((28.5, 0.15), (28.5, 0.3, 8, 9), (37.0, 0.5)),
        "rain_payouts": ((300.0, 0.15), (500.0, 0.4)),
    },
}


def storm_losses(truth, random, count, level=0.0):
    """Return the gusts, rains and losses of `count` storms. `level` multiplies the log loss."""
    gust, wet, noise = random.normal(0, [[0.4], [1.1], [1]], (3, count))
    if truth == "censored":
        logs = -1 + level + 4.5 * gust + wet + 3.5 * noise
        losses = np.where(logs > 0, np.exp(logs), 0)
    elif truth == "gamma":
        losses = np.exp(4.8 + level + 2.5 * gust + 0.4 * wet) * random.gamma(0.7, 1 / 0.7, count)
    elif truth == "s-curve":
        losses = FULL_YIELD / (1 + np.exp(4.5 - level - 4 * gust - 0.4 * wet - 0.8 * noise))
        losses *= losses > 0.01 * FULL_YIELD
    else:
        losses = np.exp(3.8 + level + 2 * gust + 0.4 * wet + 1.3 * noise)
    if truth in ("two-part", "gamma"):
        losses *= random.normal(size=count) < -0.5 + 1.5 * gust + 0.4 * wet
    return np.exp(3.2 + gust), np.exp(4.5 + wet), np.minimum(losses, FULL_YIELD)


def true_paid_loss(truth, level=0.0):
    """Return the mean paid loss a year, with 116 storms in 40 years."""
    losses = storm_losses(truth, np.random.default_rng(999), 400_000, level)[2]
    paid = np.minimum(losses, TyphoonTerms().largest_paid_loss) * (losses >= 0.2 * FULL_YIELD)
    return paid.mean() * 116 / 40


def loss_table(truth, random, levels):
    """Return 116 storms in 40 years for a region of each level."""
    days = [datetime.date(1959 + n * 40 // 116, 7 + n % 3, 1) for n in range(116)]
    return History(
        storms=tuple(
            Storm(f"R{number:02}", day, *row, FULL_YIELD)
            for number, level in enumerate(levels)
            for day, *row in zip(days, *storm_losses(truth, random, 116, level), strict=True)
        )
    )


def pooled_runs(truth, levels, runs, seed=0):
    """Return shared and own rates ÷ the truth, as runs × regions, and the runs charged."""
    known = {level: true_paid_loss(truth, level) for level in set(levels)}
    true, shared, own, charged = [known[level] for level in levels], [], [], []
    for run in range(runs):
        history = loss_table(truth, np.random.default_rng([seed, run]), levels)
        result = price_storms(history, TyphoonTerms(), Job())
        shared.append([rate.paid_loss for rate in result.rates.values()])
        own.append([region.own_paid_loss for region in result.regions.values()])
        charged.append(bool(result.charged))
    return np.divide(shared, true), np.divide(own, true), np.array(charged)


def pooled_study(runs):
    print("truth, regions: spread ÷ own models', level ÷ truth, runs within a quarter, charged")
    for truth in LOSS_TRUTHS:
        for count in (15, 2):
            shared, own, charged = pooled_runs(truth, [0.0] * count, runs)
            spread, levels = shared.std(axis=1).mean() / own.std(axis=1).mean(), shared.mean(axis=1)
            near = np.mean(abs(levels - 1) < 0.25)
            shares = f"{near:.0%} {charged.mean():.0%}"
            print(f"{truth}, {count}: {spread:.2f} {levels.mean():.2f} {shares}")
    print("regions that differ: RMSE of rate ÷ truth, shared and own")
    for truth in LOSS_TRUTHS:
        shared, own, _ = pooled_runs(truth, [-0.7, 0.0, 0.7] * 5, max(runs // 4, 1))
        print(
            f"{truth}: {np.mean((shared - 1) ** 2) ** 0.5:.2f} {np.mean((own - 1) ** 2) ** 0.5:.2f}"
        )


def storm_weather(truth, random, years):
    """Return each storm's year, month, gust and rain. Five come a year, fiercest in late summer."""
    counts = random.poisson(random.gamma(8, 5 / 8, years) if truth == "clustered" else 5, years)
    total = counts.sum()
    months = random.choice(np.arange(5, 12), total, p=[0.04, 0.1, 0.23, 0.28, 0.22, 0.1, 0.03])
    force, other = random.normal(size=(2, total))
    if truth == "weibull":
        gusts = 6 + 18 * (-np.log(1 / (1 + np.exp(1.7 * force)))) ** (1 / 1.6)
    elif truth == "two-kinds":
        gusts = np.where(random.random(total) < 0.2, 36 + 9 * force, 17 * np.exp(0.3 * force))
    else:
        gusts = 19 * np.exp(0.42 * force)
    gusts = np.maximum(gusts, 3) * np.where(np.isin(months, (8, 9)), 1.05, 0.95)
    rains = np.minimum(75 * np.exp(0.55 * force + 0.85 * other), 2_500)
    return np.repeat(np.arange(years), counts), months, gusts.round(1), rains.round(1)


def station(truth, random, years, name="S"):
    """Return a simulated station whose record ends in 2024."""
    first = 2025 - years
    rows = sorted(zip(*storm_weather(truth, random, years), strict=True))
    storms = (StationStorm("", datetime.date(first + y, m, 1), g, r) for y, m, g, r in rows)
    return Station(name, tuple(range(first, 2025)), tuple(storms))


def true_index_rate(truth, cover, years=100_000):
    """Return the mean payment a year, worked out apart from the program's own tiers."""
    of_storms, months, gusts, rains = storm_weather(truth, np.random.default_rng(999), years)
    paid = np.zeros(len(months))
    for key, readings in (("wind_payouts", gusts), ("rain_payouts", rains)):
        for least, share, *period in cover.get(key, ()):
            first, last = period or (1, 12)
            due = (readings >= least) & (months >= first) & (months <= last)
            paid = np.maximum(paid, share * due)
    return np.minimum(np.bincount(of_storms, paid, years), 1).mean()


def index_runs(truth, cover, years, runs, seed=0):
    """Return how often the interval held the truth, and the mean rate ÷ the truth."""
    true, tiers = true_index_rate(truth, cover), TyphoonTerms(**cover).tiers()
    stations = (station(truth, np.random.default_rng([seed, run]), years) for run in range(runs))
    rates = [price_index(own, tiers, (1, 12)).fitted for own in stations]
    held = np.mean([rate.low <= true <= rate.high for rate in rates])
    return held, np.mean([rate.pure_rate for rate in rates]) / true


def index_study(runs):
    print("truth, cover: for 15 and 60 years, share of intervals that held and rate ÷ truth")
    for truth in WEATHER_TRUTHS:
        for name, cover in COVERS.items():
            found = [index_runs(truth, cover, years, runs) for years in (15, 60)]
            print(f"{truth}, {name}:", *(f"{held:.0%} {level:.2f}" for held, level in found))


def harm_of(gusts, rains, random):
    """Return storms' harms: 6% at 30 m/s and 200 mm, with elasticities that are not the priors'."""
    scatter = np.exp(random.normal(-0.08, 0.4, np.shape(gusts)))
    return 0.06 * (np.divide(gusts, 30)) ** 3.5 * (np.maximum(rains, 1) / 200) ** 0.3 * scatter


def yield_world(random, regions, years):
    """Return yields that storms harm. Regions share three stations, and half of their noise."""
    weather = {name: station("lognormal", random, 60, name) for name in "ABC"[:regions]}
    station_of = {f"R{number}": "ABC"[number % 3] for number in range(regions)}
    span, common, yields = range(2025 - years, 2025), random.normal(0, 0.05, years), {}
    for region, name in station_of.items():
        by_year = weather[name].storms_by_year((1, 12))
        harms = [
            harm_of([s.gust for s in by_year[y]], [s.rain for s in by_year[y]], random).sum()
            for y in span
        ]
        logs = 9 + 0.01 * np.arange(years) + common + random.normal(0, 0.05, years) - harms
        yields[region] = Series.of(dict(zip(span, np.exp(logs), strict=True)))
    return History(yields=yields, weather=weather, station_of=station_of)


def shifted(history, years):
    """Return the history with every storm this many years later."""

    def moved(own):
        storms = (replace(s, date=s.date.replace(s.date.year + years, day=1)) for s in own.storms)
        return replace(own, years=tuple(year + years for year in own.years), storms=tuple(storms))

    return replace(history, weather={name: moved(own) for name, own in history.weather.items()})


def yearly_runs(regions, years, runs, seed=0):
    """Return how often true storms and shifted ones were charged, and a storm's range held."""
    found = []
    for run in range(runs):
        random = np.random.default_rng([seed, run])
        history = yield_world(random, regions, years)
        true, false = (fit_yearly(h, (1, 12), Job()) for h in (history, shifted(history, 20)))
        low, high = true.share_quantiles("R0", storm_regressors(42, 300), [0.05, 0.95])
        losses = 1 - np.exp(-harm_of(np.full(200, 42), 300, random))
        held = np.mean((low <= losses) & (losses <= high)) if true.predicts else np.nan
        found.append((true.predicts, false.predicts, held))
    return np.nanmean(found, axis=0)


def yearly_study(runs):
    print("regions × years: charged with true storms, with shifted storms; a storm's range held")
    for regions, years in ((1, 9), (1, 20), (9, 9), (9, 20)):
        print(f"{regions} × {years}:", *(f"{own:.0%}" for own in yearly_runs(regions, years, runs)))


def shifts_study(words):
    files = [Path(word) for word in words if "=" not in word and word != "--set"]
    settings = dict(word.split("=", 1) for word in words if "=" in word)
    study = with_settings(open_files(files, Study(), Job()).study, settings)
    history, months = read(study, Job()).history, study.typhoon.storm_months
    true, *false = (fit_yearly(shifted(history, n), months, Job()) for n in range(40))
    false = [own.predicts for own in false if own]
    print(f"gust elasticity {true.coefficients[1]:.1f}, error ratio {true.error_ratio:.2f}")
    print(f"charged with shifted storms: {sum(false)} of {len(false)}")


if __name__ == "__main__":
    studies = {
        "pooled": (pooled_study, 40),
        "yearly": (yearly_study, 200),
        "index": (index_study, 200),
    }
    name, *rest = sys.argv[1:] or [""]
    if name == "shifts":
        shifts_study(rest)
    elif name in studies:
        studies[name][0](int(rest[0]) if rest else studies[name][1])
    else:
        raise SystemExit(__doc__)
