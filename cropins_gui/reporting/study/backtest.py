"""The back-test in words, tables and charts."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

from cropins_gui.i18n import Year, sentences, tr
from cropins_gui.pricing.backtest import NOTHING, Backtest
from cropins_gui.pricing.backtest_verdict import MATCHED, ranking, verdict
from cropins_gui.pricing.methods import NAMES, method_named
from cropins_gui.reporting.insurance_columns import coverage_column, level_title
from cropins_gui.reporting.model import (
    RATE,
    SHARE,
    YEAR,
    Axis,
    Chart,
    Column,
    Curve,
    Section,
    Table,
    Value,
)


def section(backtest: Backtest, titles: Mapping[str, str], level: float | None = None) -> Section:
    """Set out a back-test's verdict, scores and charts.

    `titles` names each method. The charts show one level, by default the nearest to 90%.
    """
    contract = backtest.contract
    shown = contract.usual_level if level is None else contract.nearest_level(level)
    position = contract.levels.index(shown)
    titles = {**titles, NOTHING: tr("Charging nothing (benchmark)")}
    return Section(
        tr("Back-test"),
        [
            sentences(_sentence(backtest, titles), _benchmark_sentence(backtest, titles)),
            _ranking(backtest, titles),
            _surplus(backtest, titles, position),
            _yearly(backtest, titles, position),
            _scores(backtest, titles, shown),
        ],
    )


def answer(backtest: Backtest, names: Sequence[str] = ()) -> dict[str, object]:
    """Return what `--json` prints. The benchmark is no method, so it stays out of the rows.

    A method's rows carry each of the `names` that it was asked for by.
    """
    found = verdict(backtest)
    asked = [name for name in NAMES if name in names and method_named(name) in backtest.predicted]
    asked = asked or list(backtest.predicted)
    rows = [row | {"method": n} for n in asked for row in records(backtest, method_named(n))]
    called = {method_named(name): name for name in reversed(asked)}
    return {
        "rows": rows,
        "benchmark": records(backtest, NOTHING),
        "verdict": found and {key: called.get(own, own) for key, own in asdict(found).items()},
    }


def records(backtest: Backtest, *methods: str) -> list[dict[str, object]]:
    """Return a back-test's scores as rows of JSON.

    A fixed guarantee has no one coverage, so its amount is given.
    """
    fixed = backtest.contract.fixed
    return [
        {
            "method": score.method,
            **(
                {"coverage": None, "guarantee": score.level} if fixed else {"coverage": score.level}
            ),
            "predicted": score.predicted,
            "realised": score.realised,
            "loss_ratio": score.loss_ratio,
            "rmse": score.rmse,
            "count": score.count,
        }
        for score in backtest.scores(*methods)
    ]


def _sentence(backtest: Backtest, titles: Mapping[str, str]) -> str:
    count = len(backtest.years)
    if not backtest.realised.any():
        return tr(
            "No claim fell in the tested years ({count}), so they cannot show which method is "
            "best: the lowest rate would win by default.",
            count=count,
        )
    found = verdict(backtest)
    if found is None:
        return tr(
            "The tested years ({count}) give no ranking, as there is no method with different "
            "rates to compare; a loss ratio near 100% means that premiums matched claims.",
            count=count,
        )
    strength = {
        "strong": tr("The evidence is strong"),
        "moderate": tr("The evidence is moderate"),
        "weak": tr("The evidence is weak and the lead may be luck"),
    }
    ratio, least = backtest.loss_ratio(found.best), min(backtest.predicted, key=backtest.error)
    if found.matched:
        best = tr(
            "“{best}” did best here: claims were {ratio:.0%} of its pure premiums, and of the "
            "methods that matched claims it had the smallest error.",
            best=titles[found.best],
            ratio=ratio,
        )
    else:
        best = tr(
            "No method's premiums matched the claims. “{best}” came nearest: claims were "
            "{ratio:.0%} of its pure premiums.",
            best=titles[found.best],
            ratio=ratio,
        )
    rival = ""
    if backtest.error(least) < backtest.error(found.best):
        rival = tr(
            "“{rival}” had a smaller error, but a loss ratio further from 100%.",
            rival=titles[least],
        )
    evidence = tr(
        "{strength} (tested years: {count}; independent years: about {independent}, as all "
        "regions share each year's price and weather).",
        strength=strength[found.strength],
        count=count,
        independent=found.independent_years,
    )
    return sentences(best, rival, evidence)


def _benchmark_sentence(backtest: Backtest, titles: Mapping[str, str]) -> str:
    if not backtest.realised.any():
        return ""
    first = ranking(backtest)[0]
    return tr(
        "Charging nothing would have had an error of {nothing:.2%}, against {own:.2%} for "
        "“{method}”. A small error alone does not show that a rate pays for the claims.",
        nothing=backtest.error(NOTHING),
        own=backtest.error(first),
        method=titles[first],
    )


def _figure_columns() -> list[Column]:
    return [
        Column(
            tr("Predicted loss cost"),
            RATE,
            tip=tr("The mean pure rate that the method would have charged at the time."),
        ),
        Column(
            tr("Realised loss cost"),
            RATE,
            tip=tr("The mean of what was really due, as a share of the guarantee."),
        ),
        Column(
            tr("Loss ratio"),
            SHARE,
            tip=tr("Claims ÷ pure premiums. Above 100%, the method charged too little."),
        ),
        Column(
            tr("Error (RMSE)"),
            RATE,
            tip=tr("How far a year's rate typically was from its claims. Smaller is better."),
        ),
    ]


def _ranking(backtest: Backtest, titles: Mapping[str, str]) -> Table:
    realised = float(backtest.realised.mean())
    rows: list[list[Value]] = []
    for method in [*ranking(backtest), NOTHING]:
        predicted, ratio = float(backtest.rates(method).mean()), backtest.loss_ratio(method)
        rows.append([titles[method], predicted, realised, ratio, backtest.error(method)])
    return Table(
        tr("Mean over all levels"),
        [Column(tr("Method")), *_figure_columns()],
        rows,
        note=tr(
            "{first} to {last}, {count:,} region-years, each priced from at most {window} earlier "
            "years. Methods with a loss ratio of {low:.0%} to {high:.0%} come first, by error; the "
            "others follow, the nearest to 100% first.",
            low=1 / MATCHED,
            high=MATCHED,
            first=Year(backtest.years[0]),
            last=Year(backtest.years[-1]),
            count=len(backtest.cases),
            window=backtest.options.window,
        ),
        marked=[0] if verdict(backtest) else [],
    )


def _scores(backtest: Backtest, titles: Mapping[str, str], level: float) -> Table:
    # Rivals stand together, from the highest level, where most claims are.
    scores = sorted(
        backtest.scores(*backtest.predicted, NOTHING), key=lambda own: (-own.level, own.rmse)
    )
    return Table(
        tr("Level by level"),
        [coverage_column(backtest.contract), Column(tr("Method")), *_figure_columns()],
        [
            (own.level, titles[own.method], own.predicted, own.realised, own.loss_ratio, own.rmse)
            for own in scores
        ],
        marked=[row for row, own in enumerate(scores) if own.level == level],
    )


def _level(backtest: Backtest, position: int) -> str:
    return level_title(backtest.contract, backtest.contract.levels[position])


def _surplus(backtest: Backtest, titles: Mapping[str, str], position: int) -> Chart:
    return Chart(
        tr("Running surplus (cover {level})", level=_level(backtest, position)),
        Axis(tr("Year"), YEAR),
        Axis(tr("Pure premiums less claims"), SHARE, tr("share of a year's guarantee")),
        [
            Curve(
                titles[method],
                backtest.years,
                backtest.running_surplus(method)[:, position],
                "line-points",
            )
            for method in backtest.predicted
        ],
    )


def _yearly(backtest: Backtest, titles: Mapping[str, str], position: int) -> Chart:
    years = backtest.years
    claims = backtest.by_year(backtest.realised)[:, position]
    return Chart(
        tr("Rates and claims by year (cover {level})", level=_level(backtest, position)),
        Axis(tr("Year"), YEAR),
        Axis(tr("Mean over the regions"), SHARE, tr("share of a year's guarantee")),
        [
            Curve(tr("Realised loss cost"), years, claims, "bars", colour=len(backtest.predicted)),
            *(
                Curve(titles[method], years, backtest.by_year(rates)[:, position], colour=colour)
                for colour, (method, rates) in enumerate(backtest.predicted.items())
            ),
        ],
    )
