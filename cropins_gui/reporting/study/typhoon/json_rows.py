"""Typhoon and index rates as rows of `cropins price --json`. docs/pricing/ lists the keys."""

from collections.abc import Iterator

from cropins_gui.pricing.typhoon.charged import RegionRate
from cropins_gui.pricing.typhoon.cover import TYPHOON, WEATHER_INDEX, TyphoonTerms
from cropins_gui.pricing.typhoon.index_cover import IndexRate
from cropins_gui.pricing.typhoon.method import TyphoonResult
from cropins_gui.pricing.typhoon.region import RegionLosses
from cropins_gui.reporting.study.typhoon.estimate import RegionEstimate, region_estimates
from cropins_gui.study import Results

Record = dict[str, object]
_TERMS = ("intercept", "wind", "rain")


def price_rows(results: Results) -> list[Record]:
    """Return the rows of the storm methods that were asked for; of both, if no other has any."""
    if (result := results.typhoon) is None:
        return []
    asked = {TYPHOON, WEATHER_INDEX} & set(results.study.methods)
    if not (asked or results.methods):
        asked = {TYPHOON, WEATHER_INDEX}
    rows: list[Record] = []
    if TYPHOON in asked:
        estimates = region_estimates(results)
        for name in sorted({*result.regions, *result.rates}):
            if name in result.regions:
                rows += _paper_rows(result.regions[name])
            if name in result.rates:
                rows.append(_shared_row(result, result.rates[name], estimates.get(name)))
    if WEATHER_INDEX in asked:
        rows += map(_index_row, result.index.values())
    return rows


def _figures(terms: TyphoonTerms, typical: float, annual: float, paid: float) -> Record:
    """Give the paper's figures for one storm, and then a year's."""
    return {
        "expected_loss": typical,
        "pure_rate": terms.rate(typical),
        "premium": typical * terms.typhoon_price,
        "insured_premium": terms.premium(typical),
        "annual_loss": annual,
        "annual_paid_loss": paid,
        "annual_rate": terms.rate(paid),
        "annual_premium": paid * terms.typhoon_price,
        "annual_insured_premium": terms.premium(paid),
    }


def _observed(region: RegionLosses | None) -> Record:
    return {
        "observed_annual_loss": region.observed_annual_loss if region else None,
        "observed_paid_loss": region.observed_paid_loss if region else None,
    }


def _paper_rows(region: RegionLosses) -> Iterator[Record]:
    terms = region.terms
    for model, function in region.functions.items():
        storm = region.what_if(function, terms.what_if_wind, terms.what_if_rain, terms.deductible)
        annual, paid = region.annual_loss(function), region.paid_loss(function)
        yield {
            "region": region.name,
            "method": TYPHOON,
            "model": model,
            "coefficients": dict(zip(_TERMS, function.fit.coefficients.tolist(), strict=True)),
            "t_values": dict(zip(_TERMS, function.fit.t_values.tolist(), strict=True)),
            **_figures(terms, function.paper_loss, annual, paid),
            "storms_a_year": region.storms_a_year,
            **_observed(region),
            "charged": False,
            "what_if_loss": storm.loss,
            "what_if_indemnity": terms.indemnity(storm.loss, storm.full_yield),
        }


def _shared_row(result: TyphoonResult, rate: RegionRate, storm: RegionEstimate | None) -> Record:
    function, name, full = result.function, rate.region, rate.full_yield
    assert function is not None
    record, charged = result.long_records.get(name), name in result.charged
    typical = function.typical_loss(name, rate.regressors, full)
    loss = storm.loss if storm else None
    return {
        "region": name,
        "method": TYPHOON,
        "model": function.model,
        "coefficients": dict(zip(_TERMS, function.coefficients.tolist(), strict=True)),
        "t_values": dict(zip(_TERMS, function.t_values.tolist(), strict=True)),
        **_figures(rate.terms, typical, rate.annual_loss, rate.paid_loss),
        "storms_a_year": rate.storms_a_year,
        **_observed(result.regions.get(name)),
        "charged": charged,
        "what_if_loss": loss and loss.mean * full,
        "what_if_indemnity": loss and rate.terms.indemnity(loss.mean * full, full),
        "what_if_low": loss and loss.low * full,
        "what_if_high": loss and loss.high * full,
        "claim_chances": [
            {"level": level, "chance": chance}
            for level, chance in (storm.claim_chances.items() if storm and charged else ())
        ],
        "error_ratio": function.error_ratio,
        "station": result.history.station_of.get(name),
        "annual_share": record and record.annual_share,
        "recent_share": record and record.recent_share,
        "disaster_years": record.disaster_years if record and charged else [],
        "return_period": record.return_period if record and charged else None,
    }


def _index_row(rate: IndexRate) -> Record:
    fitted = rate.fitted
    return {
        "region": rate.station,
        "method": WEATHER_INDEX,
        "years": len(rate.paid),
        "record_rate": rate.record_rate,
        "pure_rate": fitted and fitted.pure_rate,
        "rate_low": fitted and fitted.low,
        "rate_high": fitted and fitted.high,
        "frequency": fitted and fitted.frequency,
        "unknown_readings": len(rate.unknown),
    }
