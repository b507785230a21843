"""A column and a label that the steps of a plan share."""

from collections.abc import Mapping

from reports.result import Column, Format

STOCK = Column("stock", "Stock needed", Format.COUNT)


def marked(value: int, marks: Mapping[str, bool]) -> str:
    """Format a number with the labels that apply to it, such as `3 (recommended)`."""
    words = ", ".join(mark for mark, applies in marks.items() if applies)
    return f"{value} ({words})" if words else str(value)
