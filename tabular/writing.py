"""Write CSV that opens safely in a spreadsheet, and that loads again unchanged."""

import codecs
import re
from collections.abc import Iterable, Iterator, Sequence

from tabular.formula_guard import guard
from tabular.numbers import write_number

# Quote text that contains any common separator, because a spreadsheet may split on any of them.
_NEEDS_QUOTES = re.compile(r'[",;|\x00-\x1f]|^ ')


def write_csv(rows: Iterable[Sequence[str | int | float | None]]) -> Iterator[bytes]:
    """Yield the file as UTF-8, one row at a time. A byte-order mark comes first, so that Excel detects UTF-8."""
    yield codecs.BOM_UTF8
    for row in rows:
        yield (",".join(map(_field, row)) + "\r\n").encode()


def _field(value: str | int | float | None) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return write_number(value)
    if isinstance(value, int):
        return str(value)
    text = guard(value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
