"""The column and the phrases that the steps of a plan share."""

from collections.abc import Mapping

from reports.result import Column, Format

STOCK = Column("stock", "Stock needed", Format.COUNT)


def percent(chance: float) -> str:
    """Never rounded up to certainty."""
    return "over 99.9 %" if chance >= 0.9995 else f"{Format.SHARE.show(chance)} %"


def marked(value: int, marks: Mapping[str, bool]) -> str:
    words = ", ".join(mark for mark, applies in marks.items() if applies)
    return f"{value} ({words})" if words else str(value)


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"
