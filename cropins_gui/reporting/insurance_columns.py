"""The insurance terms that many tables share, each with its unit and its meaning."""

from cropins_gui.i18n import tr
from cropins_gui.pricing.contract import Contract
from cropins_gui.pricing.loadings import Loadings
from cropins_gui.pricing.recommended.method import is_unmeasured
from cropins_gui.pricing.result import Rate
from cropins_gui.reporting.model import RATE, WHOLE, Column, Format, Value

_REVENUE = Contract()


def region_column() -> Column:
    """Make the column of regions' names."""
    return Column(tr("Region"))


def coverage_column(contract: Contract) -> Column:
    """Make the column of levels: shares of the baseline, or fixed amounts."""
    if contract.fixed:
        return Column(tr("Fixed guarantee"), WHOLE, tr("NT$/ha"))
    whole = all(round(level, 2) == level for level in contract.levels)
    return Column(
        tr("Coverage"),
        Format("percent", 0 if whole else 1),
        tip=tr("The share of the baseline that is guaranteed."),
    )


def level_title(contract: Contract, level: float) -> str:
    """Write a level as it stands in a table's heading."""
    return coverage_column(contract).format.show(level)


def money_column(title: str, tip: str = "") -> Column:
    """Make a column of whole dollars a hectare."""
    return Column(title, WHOLE, tr("NT$/ha"), tip)


def measure_column(contract: Contract) -> Column:
    """Make the column of what the cover watches. Baselines and triggers are in its unit."""
    if contract.needs_price:
        return money_column(tr("Revenue"))
    return Column(tr("Yield"), WHOLE, tr("kg/ha"))


def trigger_column(contract: Contract) -> Column:
    """Make the column of the revenue or yield under which the cover pays."""
    if contract.needs_price:
        return guarantee_column(contract)
    tip = tr("The level × the baseline yield. A higher yield is paid nothing.")
    return Column(tr("Trigger yield"), WHOLE, tr("kg/ha"), tip)


def baseline_column(contract: Contract = _REVENUE) -> Column:
    """Make the column of baseline revenues or, for area-yield cover, baseline yields."""
    if not contract.needs_price:
        tip = tr("The Olympic average of the five previous yields of the same season.")
        return Column(tr("Baseline yield"), WHOLE, tr("kg/ha"), tip)
    return money_column(
        tr("Baseline revenue"),
        tr(
            "The Olympic average of the five previous yields × that of the five previous prices. "
            "An Olympic average drops the highest and the lowest."
        ),
    )


def guarantee_column(contract: Contract = _REVENUE) -> Column:
    """Make the column of guarantees, which area-yield cover calls sums insured."""
    if not contract.needs_price:
        return money_column(
            tr("Sum insured"), tr("What a hectare is paid if the whole crop is lost.")
        )
    return money_column(
        tr("Guarantee"), tr("When the area's revenue falls below this, the difference is paid.")
    )


def pure_rate_column() -> Column:
    """Make the column of pure rates."""
    tip = tr("The average payment in the long run, as a share of the guarantee.")
    return Column(tr("Pure rate"), RATE, tip=tip)


def gross_rate_column() -> Column:
    """Make the column of gross rates."""
    tip = tr("Pure rate × (1 + safety loading) ÷ (1 − expense ratio − surplus ratio).")
    return Column(tr("Gross rate"), RATE, tip=tip)


def premium_column() -> Column:
    """Make the column of premiums before subsidy."""
    return money_column(tr("Premium"), tr("Guarantee × gross rate, before any subsidy."))


def charge_column(in_money: bool) -> Column:
    """Make the column for `comparison.charge`: premiums, or gross rates if there is no price."""
    return premium_column() if in_money else gross_rate_column()


def charge_text(in_money: bool, amount: float) -> str:
    """Write a `comparison.charge` as it stands in a sentence."""
    return tr("NT${amount:,.0f} a hectare", amount=amount) if in_money else RATE.show(amount)


def unless_lossless(method: str, rate: Rate, value: Value) -> Value:
    """Return the value, or words in its place if no replayed year paid.

    A replay that never paid has measured no risk, which is not the same as a price of zero.
    """
    return tr("No loss yet") if method == "historical" and not rate.frequency else value


def unmeasured_sentence(rate: Rate, loadings: Loadings) -> str:
    """Say that a recommended rate is too small to measure, if so and no minimum is set."""
    if loadings.minimum_rate or not is_unmeasured(rate):
        return ""
    return tr(
        "This risk is too small for the record to measure, which does not make it nil. Consider "
        "setting a minimum rate."
    )


def how_often_column() -> Column:
    """Make the column for the words of `how_often`."""
    return Column(tr("How often it pays"))


def how_often(frequency: float) -> str:
    """Put a chance of payment in words, for a cell or to follow a colon."""
    if frequency == 0:
        return tr("No payment seen")
    if frequency < 0.01:
        return tr("Under once in 100 years")
    if frequency >= 0.95:
        return tr("Almost every year")
    if frequency >= 0.35:
        return tr("About {count} years in 10", count=round(frequency * 10))
    return tr("About once in {years} years", years=round(1 / frequency))
