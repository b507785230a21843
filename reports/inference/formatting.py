"""Format rate ratios for JSON and for sentences."""

import math
from collections.abc import Sequence
from typing import Any

from core.digits import estimate
from lifestats.comparing import Ratio

MAX_LISTED = 4


def ratio_values(ratio: Ratio | None) -> dict[str, Any]:
    """Return a ratio's figures for JSON. An infinite figure becomes None, because JSON has no infinity."""
    if ratio is None:
        return {"ratio": None, "low": None, "high": None, "p_value": None, "failures": 0}
    figures = {"ratio": ratio.estimate, "low": ratio.low, "high": ratio.high}
    finite = {key: value if math.isfinite(value) else None for key, value in figures.items()}
    return {**finite, "p_value": ratio.p_value, "failures": ratio.failures}


def p_text(ratio: Ratio) -> str:
    return "p < 0.001" if ratio.p_value < 0.001 else f"p = {ratio.p_value:.{3 if ratio.p_value < 0.1 else 2}f}"


def times(ratio: Ratio, confidence: float) -> str:
    """Describe a ratio in words that follow "the first’s rate is"."""
    level = f"{confidence * 100:g} %"
    if ratio.low == 0:
        return f"at most {estimate(ratio.high)} times the second’s ({level} confidence, {p_text(ratio)})"
    if math.isinf(ratio.high):
        return f"at least {estimate(ratio.low)} times the second’s ({level} confidence, {p_text(ratio)})"
    interval = f"{level} interval {estimate(ratio.low)} to {estimate(ratio.high)}"
    return f"{estimate(ratio.estimate)} times the second’s ({interval}, {p_text(ratio)})"


def listed(names: Sequence[str]) -> str:
    """Join names with commas and "and". A long list ends with the number of the rest."""
    *first, last = [*names[:MAX_LISTED], f"{len(names) - MAX_LISTED:,} more"] if len(names) > MAX_LISTED else names
    return f"{', '.join(first)} and {last}" if first else last
