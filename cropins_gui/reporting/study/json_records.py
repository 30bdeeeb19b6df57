"""Results as the JSON of `cropins price`. docs/command-line.md lists the keys."""

from math import isnan

from cropins_gui import __version__
from cropins_gui.policies.subsidy import split_premium
from cropins_gui.pricing.cautions import Caution
from cropins_gui.pricing.comparison import compare, premium
from cropins_gui.pricing.methods import NAMES, method_named
from cropins_gui.pricing.result import Rate
from cropins_gui.reporting.study import earlier_premiums
from cropins_gui.reporting.study.methods import dependence, fits
from cropins_gui.study import Results, Study

Record = dict[str, object]
_PAYERS = ("central", "county", "farmer")


def price(results: Results) -> Record:
    """Return the whole answer of `cropins price --json`, but for its messages."""
    study, methods = results.study, results.methods
    names = [name for name in NAMES if name in study.methods and method_named(name) in methods]
    rows = [_row(study, name, rate) for name in names for rate in methods[method_named(name)].rates]
    if results.typhoon:
        # Most studies have no storms, and start sooner without their pages.
        from cropins_gui.reporting.study.typhoon.json_rows import price_rows

        rows += price_rows(results)
    copula, historical = methods.get("copula"), methods.get("historical")
    pairs = compare(copula, historical, study.loadings) if copula and historical else []
    return {
        "version": __version__,
        "seed": study.settings.seed,
        "synthetic": results.history.synthetic,
        "rows": rows,
        "fits": fits.records(copula) if copula else [],
        "copulas": dependence.records(copula) if copula else [],
        "comparison": [_known(vars(pair)) for pair in pairs],
        "cautions": _as_asked(list(map(_caution, results.cautions.found)), names),
        "change": _as_asked(earlier_premiums.change_records(results), names),
        "differences": _as_asked(earlier_premiums.difference_records(results), names),
        "influence": [
            {"region": own.region, "level": own.level, **vars(own.change)}
            | {"pure_rate": own.pure_rate}
            for own in results.influence
        ],
    }


def _row(study: Study, method: str, rate: Rate) -> Record:
    charged = premium(rate, study.loadings)
    row: Record = {
        "region": rate.region,
        "method": method,
        "coverage": rate.coverage,
        "guarantee": rate.guarantee,
        "pure_rate": rate.pure_rate,
        "gross_rate": study.loadings.gross_rate(rate.pure_rate),
        "premium": charged,
        "frequency": rate.frequency,
        "simulation_error": rate.simulation_error,
    }
    if study.intervals:
        row |= {"rate_low": rate.low, "rate_high": rate.high}
    if study.programme and not study.contract.in_money:
        row |= dict.fromkeys(_PAYERS)
    elif study.programme:
        shares = split_premium(study.programme, charged, rate.level, rate.region)
        row |= {payer: int(getattr(shares, payer)) for payer in _PAYERS}
    return _known(row)


def _caution(own: Caution) -> Record:
    """Apart from the rows, which must not depend on today's date as a caution may."""
    place = {"region": own.region, "method": own.method or None, "level": own.level}
    return {**place, "code": own.message.code, "text": str(own.message.text)}


def _as_asked(records: list[Record], names: list[str]) -> list[Record]:
    """With each method under the name that its rows carry, so that the two can be joined."""
    called: dict[object, str] = {method_named(name): name for name in reversed(names)}
    return [own | {"method": called.get(own["method"], own["method"])} for own in records]


def _known(record: Record) -> Record:
    """Money is null where there is no contract price."""
    return {k: None if isinstance(v, float) and isnan(v) else v for k, v in record.items()}
