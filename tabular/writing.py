"""Write CSV that opens safely in a spreadsheet, and that loads again unchanged."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from tabular.formula_guard import guard
from tabular.numbers import write_number

# Quote text that contains any common separator, because a spreadsheet may split on any of them.
_NEEDS_QUOTES = re.compile(r'[",;|\x00-\x1f]|^ ')

Value = TypeVar("Value")
Converted = TypeVar("Converted")


def write_csv(rows: Iterable[Sequence[str | int | float | None]]) -> Iterator[bytes]:
    """Yield the file as UTF-8, one row at a time. A byte-order mark comes first, so that Excel detects UTF-8."""
    yield codecs.BOM_UTF8
    for row in rows:
        yield (",".join(map(_field, row)) + "\r\n").encode()


def write_csv_columns(columns: Iterable[Sequence[str | int | float | None]]) -> bytes:
    """Return more rows for a file that `write_csv` began. For many rows, writing by column is much faster."""
    rows = zip(*(convert_distinct(column, _field) for column in columns), strict=True)
    return "\r\n".join([*map(",".join, rows), ""]).encode()


def convert_distinct(values: Sequence[Value], convert: Callable[[Value], Converted]) -> list[Converted]:
    """Return `convert` of each value, but call it only once for each distinct one."""
    if values and values[0] == values[-1] and values.count(values[0]) == len(values):
        return [convert(values[0])] * len(values)
    converted = {value: convert(value) for value in set(values)}
    return list(map(converted.__getitem__, values))


def _field(value: str | int | float | None) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return write_number(value)
    if isinstance(value, int):
        return str(value)
    text = guard(value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
