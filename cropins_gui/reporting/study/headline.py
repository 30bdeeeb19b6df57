"""The answer to "what should this cover cost?": one headline, one table and one chart."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal
from functools import lru_cache
from math import nan

from cropins_gui.i18n import Language, Year, display, sentences, tr
from cropins_gui.policies.money import exact, grouped
from cropins_gui.pricing.comparison import charge
from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.methods import METHODS
from cropins_gui.pricing.recommended.method import periods_in_words
from cropins_gui.pricing.result import Rate
from cropins_gui.reporting import insurance_columns
from cropins_gui.reporting.model import (
    Alert,
    Axis,
    Block,
    Chart,
    Curve,
    Section,
    Table,
)
from cropins_gui.reporting.study import premium
from cropins_gui.result_stages import chosen_method
from cropins_gui.study import Results, Study

_CHINESE_SIZES = ((10**8, "億"), (10**4, "萬"))


def two_digits(amount: float, rounding: str = ROUND_HALF_UP) -> Decimal:
    """Round to two significant digits, which is all that a few dozen years can support."""
    value = exact(amount)
    return value.quantize(Decimal(1).scaleb(value.adjusted() - 1), rounding)


def _in_words(study: Study, amount: float, rounding: str = ROUND_HALF_UP) -> str:
    """A premium or, where the contract has no price, a gross rate."""
    if study.contract.in_money:
        return rough_money(amount, rounding)
    return f"{grouped(100 * two_digits(amount, rounding))}%"


def rough_money(amount: float, rounding: str = ROUND_HALF_UP) -> str:
    """Write a sum to two significant digits; in Chinese, in 萬 or 億."""
    value = two_digits(amount, rounding)
    for size, name in _CHINESE_SIZES if display.language == "zh-TW" else ():
        if value >= size:
            return f"{grouped(value / size)} {name}元"
    return tr("NT${amount}", amount=grouped(value.to_integral_value(rounding)))


def _ends(study: Study, rate: Rate) -> tuple[float, float]:
    low, high = (
        nan if end is None else charge(replace(rate, pure_rate=end), study.loadings)
        for end in (rate.low, rate.high)
    )
    return low, high


def level_phrase(contract: Contract, level: float) -> str:
    """Name a level as it stands in a sentence."""
    shown = insurance_columns.level_title(contract, level)
    if contract.fixed:
        return tr("NT${amount} guaranteed", amount=shown)
    return tr("{level} coverage", level=shown)


def subject(results: Results, region: str, level: float) -> str:
    """Name the crop, season, region, policy year and level, lest a figure pass for another."""
    study = results.study
    record = results.history.regions.get(region)
    year = study.policy_year or (record.years[-1] + 1 if record and record.years else None)
    parts = [
        results.crop,
        results.crop_season,
        region,
        year and tr("policy year {year}", year=Year(year)),
        level_phrase(study.contract, level),
    ]
    return ("・" if display.language == "zh-TW" else " · ").join(str(p) for p in parts if p)


def headline(results: Results, method: str, region: str, level: float) -> Section:
    """Put the figure in a heading, over its range, how often it pays, and any caution."""
    study, rate = results.study, results.methods[method].rate(region, level)
    about = subject(results, region, level)
    if rate is None or (method == "historical" and not rate.frequency):
        why = tr("{region} has no rate by this method. The messages say why.", region=region)
        if rate:
            why = tr(
                "No past year would have paid, so this method gives no price. That does not "
                "mean there is no risk; use another method."
            )
        return Section("", [Alert(why)], tr("{subject}: no price", subject=about))
    figure = {"subject": about, "figure": _in_words(study, charge(rate, study.loadings))}
    heading = tr("{subject}: about {figure} a hectare", **figure)
    source = tr("A trial premium before subsidy ({method}).", method=METHODS[method].title)
    if not study.contract.in_money:
        heading = tr("{subject}: a gross rate of about {figure}", **figure)
        source = tr(
            "A trial rate ({method}); a contract price would turn it into a premium.",
            method=METHODS[method].title,
        )
    if method == "recommended" and (periods := results.methods[method].details.return_periods):
        words = periods_in_words(periods)
        heading = tr("{heading} (set by hand: {periods})", heading=heading, periods=words)
    elif method != "recommended":
        heading = tr("{title} ({unit})", title=heading, unit=METHODS[method].title)
    often = tr(
        "How often it pays: {often}.", often=insurance_columns.how_often(rate.frequency).lower()
    )
    told = sentences(source, _range(study, rate), often)
    alerts = [str(message.text) for message in results.cautions.at(method, region, level)]
    if method == "recommended" and (
        tiny := insurance_columns.unmeasured_sentence(rate, study.loadings)
    ):
        alerts.append(tiny)
    return Section("", [told, *(Alert(tr("Caution: {text}", text=a)) for a in alerts)], heading)


def _range(study: Study, rate: Rate) -> str:
    if rate.low is None or rate.high is None:
        return ""
    low, high = _ends(study, rate)
    if high == study.loadings.minimum_rate * (rate.guarantee if study.contract.in_money else 1):
        return ""  # The minimum rate is charged wherever in its interval the risk lies.
    top = _in_words(study, high, ROUND_CEILING)
    if low < (1 if study.contract.in_money else 1e-5):  # "From nothing" would read as free cover.
        return tr("With so few years of data, it could be far lower, or up to {high}.", high=top)
    bottom = _in_words(study, low, ROUND_FLOOR)
    return tr("With so few years of data, it could well be {low} to {high}.", low=bottom, high=top)


def under_headline(
    results: Results, method: str, region: str, level: float, page: Section
) -> Section:
    """Put a page that explains the figure under its heading, with the cautions that it lacks."""
    top = headline(results, method, region, level)
    said = [block for block in page.blocks if isinstance(block, str) and block]
    alerts = [block for block in top.blocks if isinstance(block, Alert)]
    unsaid = [alert for alert in alerts if not any(line in alert for line in said)]
    return Section(page.title, [*unsaid, *page.blocks], top.heading)


def copula_premium(results: Results, region: str, level: float) -> str:
    """State the premium that the chosen distributions and copula give, and where it is used."""
    result, study = results.methods.get("copula"), results.study
    rate = result.rate(region, level) if result else None
    if rate is None:
        return ""
    given = tr(
        "These choices give {figure} for {region}, {level}.",
        figure=insurance_columns.charge_text(study.contract.in_money, charge(rate, study.loadings)),
        region=region,
        level=level_phrase(study.contract, level),
    )
    if (method := chosen_method(results)) == "copula":
        return sentences(given, tr("That is the one in the premium table."))
    other = tr("The premium table now uses another ({method}).", method=METHODS[method].title)
    return sentences(given, other)


def with_region_marked(
    results: Results, method: str, region: str, tables: Sequence[Table]
) -> list[Table]:
    """Make the region's row stand out in each of `premium.overview`'s tables."""
    regions = list(results.methods[method].by_region)
    rows = [regions.index(region)] if region in regions else []
    return [replace(table, marked=rows) for table in tables]


@lru_cache(maxsize=3)
def overview(results: Results, method: str, language: Language) -> list[Table]:
    """Remember `premium.overview`, so that the worker can tabulate before the window draws."""
    return premium.overview(results, method)


def table_section(results: Results, method: str, region: str, level: float) -> Section:
    """Make the first page of the premium tab: the headline, every region's table, and a chart."""
    tables = overview(results, method, display.language)
    top = headline(results, method, region, level)
    shaded = tr("A shaded figure has a caution: click it to read why.")
    tables = [replace(t, note=sentences(shaded, t.note)) if t.flags else t for t in tables]
    blocks: list[Block] = [*top.blocks, *with_region_marked(results, method, region, tables)]
    if region in results.methods[method].by_region:
        blocks.append(charge_chart(results, method, region, level))
    return replace(top, title=tr("Premium table"), blocks=blocks)


def region_section(results: Results, method: str, region: str, level: float) -> Section:
    """Put all of one region's figures under its headline."""
    top = headline(results, method, region, level)
    table = premium.region_table(results, method, region)
    table = replace(table, marked=[results.study.contract.levels.index(level)])
    return replace(top, title=tr("This region in full"), blocks=[*top.blocks, table])


def charge_chart(results: Results, method: str, region: str, level: float) -> Chart:
    """Chart the region's premium at each level or, with one level, the regions in order."""
    study, result = results.study, results.methods[method]
    contract, rates = study.contract, result.by_region[region]
    y = insurance_columns.charge_column(contract.in_money)
    across = insurance_columns.coverage_column(contract)
    title = tr("{region}: {figure} at each level", region=region, figure=y.title.lower())
    names, here = [across.format.show(n) for n in contract.levels], contract.levels.index(level)
    chosen = level_phrase(contract, level)
    if by_region := len(rates) == 1:
        rates = sorted(result.rates, key=lambda rate: charge(rate, study.loadings))
        across, title = insurance_columns.region_column(), tr("{figure} by region", figure=y.title)
        names = [rate.region for rate in rates]
        here, chosen = names.index(region), region
    charges = [charge(rate, study.loadings) for rate in rates]
    whole = Curve(y.title, range(len(rates)), charges, "points" if by_region else "line-points")
    if any(rate.low is not None for rate in rates):
        low, high = zip(*(_ends(study, rate) for rate in rates), strict=True)
        name = tr("{figure} and its 90% range", figure=y.title)
        whole = replace(whole, name=name, low=low, high=high)
    return Chart(
        title,
        Axis(across.title, unit=across.unit, categories=names),
        y.axis,
        [whole, Curve(chosen, [here], [charges[here]], "points")],
    )
