"""From delimited text to records of cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress

from tabular import limits
from tabular.errors import FileError
from tabular.header import SEARCH_ROWS, count_columns

_SEPARATORS = ",;\t|"
_SAMPLE = 262144
_DECLARATION = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)


def read_records(
    text: str, is_column: Callable[[str], bool], header_row: int | None = None
) -> Iterator[tuple[int, list[str]]]:
    """Each record that is not blank, with the row number a spreadsheet would show."""
    if declared := _DECLARATION.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _fit(text[:_SAMPLE], candidate, is_column, header_row))
    if '"' not in text:  # Every line is a row, so there is no need to split them to count them.
        limits.check_place(max(text.count("\n"), text.count("\r")), 1)
    return _split(text, separator, strict=True)


def _fit(sample: str, separator: str, is_column: Callable[[str], bool], header_row: int | None) -> tuple[int, int]:
    """How well a separator suits: by the column names it reveals, then by the width of the row that holds them."""
    rows = []
    with suppress(FileError):
        for number, cells in _split(sample, separator, strict=False):
            if header_row and number < header_row:
                continue
            rows.append((count_columns(cells, is_column), len(cells)))
            if len(rows) == SEARCH_ROWS:
                break
    return max(rows, key=lambda row: row[0], default=(0, 0))


def _split(text: str, separator: str, *, strict: bool) -> Iterator[tuple[int, list[str]]]:
    # Where a space pads the separator before an opening quote, the quote must still count as one.
    padded = re.search(rf'(?m)(?:^|{re.escape(separator)}) +"', _outside_quotes(text, separator)) is not None
    lines = _lines(text, separator) if strict else io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=separator, strict=strict, skipinitialspace=padded)
    number = 0
    try:
        for number, cells in enumerate(reader, start=1):
            if strict:
                limits.check_place(number, 1)
            if "".join(cells).strip():
                if strict and len(cells) > limits.MOST_COLUMNS:
                    limits.check_place(number, max(place for place, cell in enumerate(cells, 1) if cell.strip()))
                    del cells[limits.MOST_COLUMNS :]
                yield number, cells
    except csv.Error as error:
        if "field limit" in str(error):
            cause = (
                f"an unclosed quotation mark, or a cell longer than the limit of {limits.LONGEST_CELL:,} characters. "
                "Close the quotation or shorten the cell"
            )
        else:
            cause = "a quotation mark that is not closed at the end of its cell. Close it or remove it"
        raise FileError(f"Row {number + 1} has {cause}.") from None


def _lines(text: str, separator: str) -> Iterator[str]:
    """Each line, unless splitting it would make millions of cells."""
    for number, found in enumerate(re.finditer(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", text), start=1):
        line = found[0]
        if len(line) > _SAMPLE and (count := line.count(separator)) > _SAMPLE:
            limits.check_place(number, count)
        yield line


def _outside_quotes(text: str, separator: str) -> str:
    if ' "' not in text:
        return ""
    return re.sub(rf'(?<![^\r\n{re.escape(separator)}])"(?:[^"]++|"")*+"?', "x", text)
