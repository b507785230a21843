"""CSV that opens safely in a spreadsheet and loads back unchanged."""

import codecs
import re
from collections.abc import Iterable, Iterator, Sequence

from tabular.formula_guard import guard
from tabular.numbers import write_number

# Every usual separator is quoted, since a spreadsheet may split on any of them.
_NEEDS_QUOTES = re.compile(r'[",;|\x00-\x1f]|^ ')


def write_csv(rows: Iterable[Sequence[str | int | float | None]]) -> Iterator[bytes]:
    """UTF-8, a row at a time, after the byte-order mark that Excel needs to recognise it."""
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
