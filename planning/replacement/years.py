"""Names the years of a replacement plan."""

from datetime import date

from planning.forecast.year_table import YEARS


def plan_years(today: date) -> range:
    """Return the names of a plan's years. They run from today, and each is named for the year that holds most of it."""
    first = today.year + 1 if today.month > 6 else today.year
    return range(first, first + YEARS)
