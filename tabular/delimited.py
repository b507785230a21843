"""Split delimited text, such as CSV, into rows of cells."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice

from tabular import limits
from tabular.decoding import Text
from tabular.errors import FileError
from tabular.header import SEARCH_ROWS, count_columns

_SEPARATORS = ",;\t|"
_SAMPLE = 262144
_DECLARATION = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)


def read_records(
    text: Text, is_column: Callable[[str], bool], header_row: int | None = None
) -> Iterator[tuple[int, list[str]]]:
    """Detect the separator, and yield each row that is not blank with the number that a spreadsheet would show."""
    opening = next(iter(text), "")
    if declared := _DECLARATION.match(opening):
        separator = declared[1]
        opening = opening[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _fit(opening[:_SAMPLE], candidate, is_column, header_row))

    def pieces() -> Iterator[str]:
        return chain([opening], islice(text, 1, None))

    if not any('"' in piece for piece in pieces()):
        # Without quotes, every line is a row, so we can count the rows without splitting them.
        limits.check_place(sum(max(piece.count("\n"), piece.count("\r")) for piece in pieces()), 1)
    padded = any(' "' in piece for piece in pieces()) and _is_padded(pieces(), separator)
    return _split(_lines(pieces(), separator), separator, padded=padded, strict=True)


def _fit(sample: str, separator: str, is_column: Callable[[str], bool], header_row: int | None) -> tuple[int, int]:
    """Score a separator: first by the number of known column names that it finds, then by the width of that row."""
    rows = []
    padded = ' "' in sample and _is_padded([sample], separator)
    with suppress(FileError):
        for number, cells in _split(io.StringIO(sample, newline=""), separator, padded=padded, strict=False):
            if header_row and number < header_row:
                continue
            rows.append((count_columns(cells, is_column), len(cells)))
            if len(rows) == SEARCH_ROWS:
                break
    return max(rows, key=lambda row: row[0], default=(0, 0))


def _split(lines: Iterable[str], separator: str, *, padded: bool, strict: bool) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(lines, delimiter=separator, strict=strict, skipinitialspace=padded)
    number = 0
    try:
        for number, cells in enumerate(reader, start=1):
            if strict:
                limits.check_place(number, 1)
            if "".join(cells).strip():
                if strict and len(cells) > limits.MAX_COLUMNS:
                    limits.check_place(number, max(place for place, cell in enumerate(cells, 1) if cell.strip()))
                    del cells[limits.MAX_COLUMNS :]
                yield number, cells
    except csv.Error as error:
        if "field limit" in str(error):
            cause = (
                f"an unclosed quotation mark, or a cell longer than the limit of {limits.MAX_CELL_LENGTH:,} "
                "characters. Close the quotation or shorten the cell"
            )
        else:
            cause = "a quotation mark that is not closed at the end of its cell. Close it or remove it"
        raise FileError(f"Row {number + 1} has {cause}.") from None


def _lines(pieces: Iterable[str], separator: str) -> Iterator[str]:
    """Yield each line. Raise FileError for a line with far too many cells, before it is split."""
    lines = (match[0] for piece in pieces for match in re.finditer(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", piece))
    for number, line in enumerate(lines, start=1):
        if len(line) > _SAMPLE and (count := line.count(separator)) > _SAMPLE:
            limits.check_place(number, count)
        yield line


def _is_padded(pieces: Iterable[str], separator: str) -> bool:
    """Return whether the file has spaces between a separator and an opening quote. Such quotes must still work."""
    still_open = ""
    for piece in pieces:
        outside = re.sub(rf'(?<![^\r\n{re.escape(separator)}])"(?:[^"]++|"")*+"?', "x", still_open + piece)
        if re.search(rf'(?m)(?:^|{re.escape(separator)}) +"', outside):
            return True
        # Each piece ends with a line break. If that was replaced above, the piece ended inside a quotation.
        still_open = '"' if outside.endswith("x") else ""
    return False
