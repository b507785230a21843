"""A column and some text formats that the steps of a plan share."""

from collections.abc import Mapping

from reports.result import Column, Format

STOCK = Column("stock", "Stock needed", Format.COUNT)


def percent(chance: float) -> str:
    """Format a chance in percent. It is never rounded up to 100 %."""
    return "over 99.9 %" if chance >= 0.9995 else f"{Format.SHARE.show(chance)} %"


def marked(value: int, marks: Mapping[str, bool]) -> str:
    """Format a number with the labels that apply to it, such as `3 (recommended)`."""
    words = ", ".join(mark for mark, applies in marks.items() if applies)
    return f"{value} ({words})" if words else str(value)


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"
