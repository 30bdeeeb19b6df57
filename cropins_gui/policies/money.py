"""Decimal arithmetic for sums that a clerk must be able to repeat on a calculator."""

from decimal import ROUND_HALF_UP, Decimal
from typing import Literal

AreaUnit = Literal["ha", "jia", "fen", "ping", "m2"]


def exact(value: float | Decimal) -> Decimal:
    """Return the number as it was typed: 0.7, not 0.69999999999999996."""
    return value if isinstance(value, Decimal) else Decimal(f"{value:.15g}")


def dollars(amount: float | Decimal) -> Decimal:
    """Round to whole dollars, half up."""
    return Decimal(int(exact(amount).to_integral_value(ROUND_HALF_UP)))


def plain(value: float | Decimal) -> str:
    """Write every digit, with no exponent, separator or trailing zero."""
    return f"{exact(value).normalize():f}"


def grouped(value: float | Decimal) -> str:
    """Write every digit, with thousands separators."""
    return f"{exact(value).normalize():,f}"


def percent(share: float | Decimal) -> str:
    """Write a share with every digit: 0.125 is 12.5%."""
    return f"{plain(exact(share) * 100)}%"
