"""How many digits a page or a PDF shows. Files, JSON and edit forms keep every digit, and never come here.

| Figure | Digits | In a table | In a sentence |
|---|---|---|---|
| An estimate, such as a ratio | Three significant, or two under 1: 0.036, 0.45, 1.22, 15.8, 1,204 | `estimate` | |
| A rate or an availability | Those of an estimate, in percent | `percent` | `rate_text` |
| A counted part of a whole | One decimal. 0 and 100 mean none and all | `share` | `share_text` |
| An estimated probability | One decimal, and never 0 or 100 | `chance` | `chance_text` |
| A level that someone chose | As it was typed | | `level_text` |
| A rise or fall | One decimal, with its sign | | `change_text` |
| A p-value | Two decimals, or three under 0.1 | | `p_text` |

Every percentage is given as a fraction. The forms for tables leave out the percent sign, which is in the heading.
"""

import math

# An estimate that is nearer to zero than this is only said to be so.
MIN_SHOWN = 0.0001
# A stored figure with no more decimals than this was typed, not calculated.
MAX_TYPED_DECIMALS = 2
# A sum of shares may miss 1 by this much, from rounding alone.
ROUNDING_ERROR = 1e-9


def decimals(value: float) -> int:
    """Return the number of decimals that an estimate shows."""
    if not value or not math.isfinite(value):
        return 0
    significant = 3 if abs(value) >= 1 else 2
    # Find the size after rounding, so that 9.996 becomes 10.0.
    size = float(f"{abs(value):.{significant}g}")
    power = math.floor(math.log10(max(size, MIN_SHOWN)))
    if power < 0:
        return 1 - power
    return max(2 - power, 0)


def estimate(value: float) -> str:
    """Write an estimate, such as a ratio or a fitted parameter. It is never rounded to zero."""
    if 0 < value < MIN_SHOWN:
        return f"<{MIN_SHOWN}"
    return f"{value:,.{decimals(value)}f}"


def precise(value: float) -> str:
    """Write an estimate for the terminal, where people check it against another calculation."""
    if not value:
        return "0"
    if abs(value) >= 1000:
        return f"{value:,.0f}"
    return f"{value:#.4g}"


def precise_percent(fraction: float) -> str:
    """Write a rate in percent for the terminal."""
    return f"{fraction * 100:,.4f}"


def percent_decimals(fraction: float) -> int:
    """Return the decimals that a fraction shows in percent. Just under 100 %, they are those of what is missing."""
    if 0.99 < fraction < 1:
        return decimals(100 - fraction * 100)
    return decimals(fraction * 100)


def percent(fraction: float) -> str:
    """Write a rate or an availability in percent."""
    if 0.99 < fraction < 1:
        return f"{fraction * 100:.{percent_decimals(fraction)}f}"
    return estimate(fraction * 100)


def chance(fraction: float, places: int = 1) -> str:
    """Write an estimated probability in percent. Nothing is certain, so the ends are "<0.1" and ">99.9"."""
    step = 10**-places
    if fraction < step / 200:
        return f"<{step:.{places}f}"
    if fraction >= 1 - step / 200:
        return f">{100 - step:.{places}f}"
    return f"{fraction * 100:.{places}f}"


def share(fraction: float, places: int = 1) -> str:
    """Write a part of a whole in percent. Only none is written as 0, and only all as 100."""
    if 0 < fraction < 1 - ROUNDING_ERROR:
        return chance(fraction, places)
    return f"{fraction * 100:,.{places}f}"


def rate_text(fraction: float) -> str:
    """Write a rate or an availability for a sentence: "0.45 %"."""
    return f"{percent(fraction)} %"


def chance_text(fraction: float, places: int = 1) -> str:
    """Write an estimated probability for a sentence: "12.5 %" or "over 99.9 %"."""
    return _in_sentence(chance(fraction, places))


def share_text(fraction: float, places: int = 1) -> str:
    """Write a part of a whole for a sentence: "12.5 %" or "under 0.1 %"."""
    return _in_sentence(share(fraction, places))


def _in_sentence(figure: str) -> str:
    return figure.replace("<", "under ").replace(">", "over ") + " %"


def level_text(fraction: float) -> str:
    """Write a level that someone chose, such as a confidence or a discount rate: "95 %" or "97.5 %"."""
    return f"{fraction * 100:g} %"


def change_text(fraction: float) -> str:
    """Write a rise or a fall: "+2.5 %"."""
    return f"{fraction * 100:+,.1f} %"


def p_text(p_value: float) -> str:
    """Write a p-value: "p = 0.25", "p = 0.034" or "p < 0.001"."""
    if p_value < 0.001:
        return "p < 0.001"
    if p_value < 0.1:
        return f"p = {p_value:.3f}"
    return f"p = {p_value:.2f}"


def money(amount: float) -> float:
    """Round an estimated amount of money to three significant digits."""
    return float(f"{amount:.3g}")


def duration(value: float) -> str:
    """Write a stored length of time. One that was typed stays as it is. One that was calculated is rounded."""
    was_typed = round(value, MAX_TYPED_DECIMALS) == value
    places = MAX_TYPED_DECIMALS if was_typed else max(decimals(value), 1)
    return f"{value:,.{places}f}".rstrip("0").removesuffix(".")
