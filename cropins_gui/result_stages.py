"""A study's results in the order in which someone at the window wants them."""

from collections.abc import Iterator
from dataclasses import replace

from cropins_gui.jobs import Job
from cropins_gui.study import Results, Study, compute_rates, with_backtest, with_intervals


def new_study() -> Study:
    """Return the window's empty study, which leads with the recommended rate.

    Intervals and the papers' two methods follow the headline, so they cost no waiting.
    """
    return Study(methods=("recommended", "copula", "historical"), intervals=True)


def chosen_method(results: Results) -> str:
    """Name the first of the study's methods that gave rates. Their order keeps the choice."""
    names = results.study.chosen
    return next((name for name in names if name in results.methods), names[0])


def region_to_show(results: Results, wanted: str) -> str:
    """Return the region wanted or, failing that, the one that grows most."""
    if wanted in results.regions:
        return wanted
    result = results.methods.get(chosen_method(results))
    latest = {name: own.values[-1] for name, own in results.history.areas.items() if own.years}
    names = result.by_region if result else results.regions
    return max(names, key=lambda name: latest.get(name, 0), default="")


def stages(study: Study, region: str, job: Job) -> Iterator[Results]:
    """Yield ever fuller results. The last lacks only the intervals of methods not on view.

    First the chosen method's rates, then `region`'s interval, then the other methods, the
    back-test and the other regions' intervals. The job's cache keeps any from being done twice.
    """
    first = compute_rates(replace(study, methods=study.methods[:1]), job.part(0, 0.4))
    ranged = {}
    for name, result in first.methods.items():
        yield replace(first, study=study)
        own = result.by_region.get(region_to_show(first, region), [])
        alone = replace(first, methods={name: replace(result, rates=tuple(own))})
        found = dict(
            zip(own, with_intervals(alone, job.part(0.4, 0.4)).methods[name].rates, strict=True)
        )
        ranged[name] = replace(result, rates=tuple(found.get(rate, rate) for rate in result.rates))
        yield replace(first, study=study, methods=ranged)
    results = compute_rates(study, job.part(0.4, 0.6))
    yield replace(results, methods={**results.methods, **ranged})
    if results.methods:
        results = with_backtest(results, job.part(0.6, 0.8 if study.backtest else 0.6))
        yield replace(results, methods={**results.methods, **ranged})
        name = chosen_method(results)
        alone = replace(results, methods={name: results.methods[name]})
        last = with_intervals(alone, job.part(0.8 if study.backtest else 0.6, 1))
        yield replace(last, methods={**results.methods, **last.methods})
