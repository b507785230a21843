"""Formats a chance of failure for pages and reports."""

from reports.result import Format


def percent(chance: float | None) -> str:
    """Format a chance in percent. It is never rounded to 0 or to 100."""
    if chance is not None and not 0.0005 <= chance < 0.9995:
        return "<0.1" if chance < 0.5 else ">99.9"
    return Format.SHARE.show(chance)
