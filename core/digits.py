"""How many digits a page or a PDF shows. Files, JSON and edit forms keep every digit, and never come here.

An estimate has three significant digits, or two if it is under 1. Its whole part is never cut: 0.036, 0.45, 1.22, 15.8,
1,204.
"""

import math

# An estimate that is nearer to zero than this is only said to be so.
MIN_SHOWN = 0.0001
# A stored figure with no more decimals than this was typed, not calculated.
MAX_TYPED_DECIMALS = 2


def decimals(value: float) -> int:
    """Return the number of decimals that an estimate shows."""
    if not value or not math.isfinite(value):
        return 0
    # Find the size after rounding, so that 9.996 becomes 10.0.
    size = float(f"{abs(value):.{3 if abs(value) >= 1 else 2}g}")
    power = math.floor(math.log10(max(size, MIN_SHOWN)))
    return max(2 - power, 0) if power >= 0 else 1 - power


def estimate(value: float) -> str:
    """Write an estimate, such as a ratio or a fitted parameter. It is never rounded to zero."""
    return f"<{MIN_SHOWN}" if 0 < value < MIN_SHOWN else f"{value:,.{decimals(value)}f}"


def percent_decimals(fraction: float) -> int:
    """Return the decimals that a fraction shows in percent. Just under 100 %, they are those of what is missing."""
    return decimals(100 - fraction * 100 if 0.99 < fraction < 1 else fraction * 100)


def percent(fraction: float) -> str:
    """Write a rate or an availability in percent, without the sign."""
    return f"{fraction * 100:.{percent_decimals(fraction)}f}" if 0.99 < fraction < 1 else estimate(fraction * 100)


def money(amount: float) -> float:
    """Round an estimated amount of money to three significant digits."""
    return float(f"{amount:.3g}")


def duration(value: float) -> str:
    """Write a stored length of time. One that was typed stays as it is. One that was calculated is rounded."""
    typed = round(value, MAX_TYPED_DECIMALS) == value
    text = f"{value:,.{MAX_TYPED_DECIMALS if typed else max(decimals(value), 1)}f}"
    return text.rstrip("0").removesuffix(".")
