"""State the conclusion of a comparison, as a keyword for scripts and a sentence for people."""

import math

from lifestats.comparing import Ratio
from reports.ratios import times

# If the interval is within half to double, say that no difference is shown, not that failures are too few.
NARROW = 2


def verdict(
    crude: Ratio | None, adjusted: Ratio | None, confidence: float, on_one_curve: Ratio | None = None
) -> tuple[str, str]:
    """Return the keyword and the sentence. Both selections must have service, and must not overlap.

    If `on_one_curve` is given, a difference is reported only where it shows the same difference.
    """
    if crude is None:
        return "too_few", "There are too few failures to tell: neither selection has a forced outage."
    raw = f"the first selection’s rate is {times(crude, confidence)}"
    if adjusted is None:
        opening = "Age cannot be ruled out" if crude.differs else "There are too few failures to tell"
        return (
            "ages_differ" if crude.differs else "too_few",
            f"{opening}: {raw}, and no failure falls in an age band in which both have served.",
        )
    fair = f"age for age, the first selection’s rate is {times(adjusted, confidence)}"
    if adjusted.differs and on_one_curve and not _agree(adjusted, on_one_curve):
        return "ages_differ", (
            "No difference is shown, because the two selections have mostly served at different ages and two methods "
            "disagree. On one age curve through all the records, the first’s rate is "
            f"{times(on_one_curve, confidence)}. In the age bands that they share, it is "
            f"{times(adjusted, confidence)}."
        )
    if adjusted.differs:
        word = "higher" if adjusted.low > 1 else "lower"
        reverses = crude.differs and (crude.low > 1) != (adjusted.low > 1)
        ending = ", though their ages make the crude rates point the other way" if reverses else ""
        return word, f"The difference is more than chance would explain: {fair}{ending}."
    if crude.differs:
        both = f"{raw}, but age for age it is {times(adjusted, confidence)}"
        if _shrinks(crude.estimate, adjusted.estimate):
            return "age_explains", f"Age could explain the difference: {both}."
        return "too_few", f"Once age is allowed for, there are too few failures to tell: {both}."
    if adjusted.low > 1 / NARROW and adjusted.high < NARROW:
        return "none_shown", f"No difference is shown, though a modest one is not ruled out: {fair}."
    return "too_few", f"There are too few failures to tell: {fair}."


def _agree(one: Ratio, other: Ratio) -> bool:
    return min(one.low, other.low) > 1 or max(one.high, other.high) < 1


def _shrinks(crude: float, adjusted: float) -> bool:
    """Return whether adjusting for age removes at least half of the difference, on a log scale."""
    return adjusted < math.sqrt(crude) if crude > 1 else adjusted > math.sqrt(crude)
