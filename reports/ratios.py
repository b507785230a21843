"""Format rate ratios for JSON and for sentences."""

import math
from typing import Any

from core.digits import estimate, level_text, p_text
from lifestats.comparing import Ratio


def ratio_values(ratio: Ratio | None) -> dict[str, Any]:
    """Return a ratio's figures for JSON. An infinite figure becomes None, because JSON has no infinity."""
    if ratio is None:
        return {"ratio": None, "low": None, "high": None, "p_value": None, "failures": 0}
    figures = {"ratio": ratio.estimate, "low": ratio.low, "high": ratio.high}
    finite = {key: value if math.isfinite(value) else None for key, value in figures.items()}
    return {**finite, "p_value": ratio.p_value, "failures": ratio.failures}


def side_of_one(lower: float | None, upper: float | None) -> str:
    """Return "more" or "fewer" if the limits of a ratio of observed to expected failures exclude 1, or else ""."""
    if lower is None or upper is None:
        return ""
    if lower > 1:
        return "more"
    if upper < 1:
        return "fewer"
    return ""


def times(ratio: Ratio, confidence: float) -> str:
    """Describe a ratio in words that follow "the first’s rate is"."""
    level = level_text(confidence)
    if ratio.low == 0:
        return f"at most {estimate(ratio.high)} times the second’s ({level} confidence, {p_text(ratio.p_value)})"
    if math.isinf(ratio.high):
        return f"at least {estimate(ratio.low)} times the second’s ({level} confidence, {p_text(ratio.p_value)})"
    interval = f"{level} interval {estimate(ratio.low)} to {estimate(ratio.high)}"
    return f"{estimate(ratio.estimate)} times the second’s ({interval}, {p_text(ratio.p_value)})"
