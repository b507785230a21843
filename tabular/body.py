"""Tell a table's data from the other rows under its header: repeated headers, titles, ruled lines and totals."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice, zip_longest

from tabular import limits
from tabular.cells import ErrorCell, NumberCell
from tabular.durations import heading_time_unit
from tabular.errors import FileError
from tabular.numbers import heading_unit
from tabular.words import fold, tidy

# A row's number, as a spreadsheet shows it, and its cells.
Record = tuple[int, list[str]]

_TOTAL = re.compile(
    r"\s*(?:(?:sub|sous)-? ?total\b.*|total .*:|(?:.{1,60} )?total(?:s|es| g[eé]n[eé]ral| geral)?|totais|totaux"
    r"|s[uo]ma?|somme|(?:gesamt|zwischen)?summe|(?:ins)?gesamt|average|mean|promedio|moyenne|mittelwert)\s*:?\s*",
    re.IGNORECASE,
)
_FIGURE = re.compile(r"[\d.,' \u00a0\u202f-]+(?:units|transformers|rows|records|mva)?|=\w+\(.*\)", re.IGNORECASE)
_RULE = re.compile(r"\s*(?:[-=_*`]{3,}\s*)?")
_WORD = re.compile(r"(?<![\w-])[^\W\d_]{3,}(?![\w-])")
_SAMPLE_ROWS = 50
_LISTED = 10


def data_rows(
    records: Iterator[Record],
    names: Sequence[str],
    header_rows: list[list[str]],
    is_column: Callable[[str], bool],
    notes: list[str],
    *,
    bulk: bool,
) -> Iterator[Record]:
    """Yield the data rows, each as wide as the header. `notes` is complete only after the last row is yielded."""
    repeats = []
    totals = []
    rules = []
    titles = []
    overlong = []
    count = 0
    labelled = False
    width = len(names)
    previous = 0
    sample = list(islice(records, _SAMPLE_ROWS))
    header = _LaterHeaders(names, header_rows, is_column)
    title = _Titles(names, (cells for _, cells in sample))
    last: Record | None = None
    for number, cells in chain(sample, records):
        limits.check_cells((count + 1) * width, bulk=bulk)
        after_gap = 0 < previous < number - 1
        previous = number
        if header.is_repeated(number, cells, after_gap=after_gap):
            repeats.append(number)
        elif all(map(_RULE.fullmatch, cells)):
            rules.append(number)
        elif is_total(cells) and _filled(cells) <= (width + 1) / 2:
            totals.append(number)
        elif title.is_title(cells, after_gap=after_gap):
            titles.append(number)
        elif any(map(str.strip, cells[width:])):
            raise FileError(
                f"Row {number} has more cells than the header's {width}. "
                "Name the extra column, or put quotation marks around the value that holds a separator."
            )
        else:
            if len(cells) > width:
                overlong.append(number)
            if last:
                labelled = labelled or _has_total_label(last[1])
                yield last
            count += 1
            last = (number, cells[:width] + [""] * (width - len(cells)))
    # "Total" may be a real name. So a row with many filled cells is skipped as totals only if it is the last row, and
    # no earlier data row has such a label.
    if last and count > 1 and is_total(last[1]) and not labelled:
        totals.append(last[0])
        count -= 1
    elif last:
        yield last
    notes += note_rows("Skipped as a ruled line", rules)
    notes += note_rows("Skipped as a repeat of the header", repeats)
    notes += note_rows("Skipped as a title or a remark", titles)
    notes += note_rows("Skipped as totals", totals)
    if len(overlong) < count:
        notes += note_rows("Longer than the header, so check that no value has slipped a column", overlong)


def is_total(cells: Sequence[str]) -> bool:
    """Return whether the row is a label such as Total, followed only by numbers."""
    if not _has_total_label(cells):
        return False
    after = islice(filter(str.strip, cells), 1, None)
    return all(isinstance(cell, NumberCell | ErrorCell) or _FIGURE.fullmatch(cell.strip()) for cell in after)


def note_rows(what: str, numbers: Sequence[int]) -> list[str]:
    """Return a note that names the first few of these rows, or no note if there are none."""
    if not numbers:
        return []
    more = f" and {len(numbers) - _LISTED} more" if len(numbers) > _LISTED else ""
    return [f"{what}: {'rows' if len(numbers) > 1 else 'row'} {', '.join(map(str, numbers[:_LISTED]))}{more}."]


def _has_total_label(cells: Sequence[str]) -> bool:
    return _TOTAL.fullmatch(next(filter(str.strip, cells), "")) is not None


def _stem(heading: str) -> str:
    return fold(re.sub(r"[(\[][^()\[\]]*[)\]]", "", heading))


def _filled(cells: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


class _LaterHeaders:
    """Recognises a header among the data, even if it is worded a little differently from the first."""

    def __init__(self, names: Sequence[str], rows: list[list[str]], is_column: Callable[[str], bool]) -> None:
        self.names = names
        self.rows = rows
        self.is_column = is_column
        written = {cell for cell in chain(names, *rows) if fold(cell)}
        self.keys = set(map(fold, written))
        self.spellings = {spell(cell) for cell in written for spell in (str, tidy, str.upper, str.lower, str.title)}

    def is_repeated(self, number: int, cells: list[str], *, after_gap: bool) -> bool:
        """Raise FileError for a header of other columns, because the rows under it would be misread."""
        if not after_gap and self.spellings.isdisjoint(cells):
            return False
        if cells in self.rows:
            return True
        pairs = [(cell, name) for cell, name in zip_longest(cells, self.names, fillvalue="") if fold(cell)]
        others = [(cell, name) for cell, name in pairs if not self._agrees(cell, name)]
        named = all(
            fold(cell) in self.keys or self.is_column(cell) or _stem(cell) == _stem(name) for cell, name in others
        )
        known = [self._agrees(cell, name) for cell, name in pairs if self.is_column(name)]
        mostly_same = sum(known) > max(2, 0.75 * len(known))
        if len(pairs) < 2 or not (named or mostly_same):
            return False
        if others:
            cell, name = map(tidy, others[0])
            raise FileError(
                f"Row {number} is another header: it has “{cell[:40]}” where the first has “{name[:40]}”. "
                "Delete that row if the columns are the same, or else put each table in a file of its own."
            )
        return True

    def _agrees(self, cell: str, name: str) -> bool:
        """Return whether two headings are the same, but for a remark in brackets that is not a unit."""
        same_unit = all(unit(cell) in ("", unit(name)) for unit in (heading_unit, heading_time_unit))
        return fold(cell) == fold(name) or (_stem(cell) == _stem(name) and same_unit)


class _Titles:
    """Recognises a title such as "Units in store": words alone in the first column, unlike that column's values."""

    def __init__(self, names: Sequence[str], sample: Iterable[list[str]]) -> None:
        self.place = next((at for at, name in enumerate(names) if name.strip()), 0)
        full = (cells for cells in sample if _filled(cells) > 1 and len(cells) > self.place and not is_total(cells))
        values = (cells[self.place] for cells in full if fold(cells[self.place]) != fold(names[self.place]))
        self.usual = set(map(self._shape, values))

    def is_title(self, cells: list[str], *, after_gap: bool) -> bool:
        if not self.usual or any(map(str.strip, islice(cells, self.place + 1, None))) or _filled(cells) > 1:
            return False
        text = "".join(cells).strip()
        has_word, has_digit = shape = self._shape(text)
        if not has_word or text.endswith(":"):
            return has_word
        if has_digit:
            return shape not in self.usual and (after_gap or len(text.split()) > 2)
        return shape not in self.usual or after_gap

    @staticmethod
    def _shape(text: str) -> tuple[bool, bool]:
        return _WORD.search(text) is not None, any(map(str.isdigit, text))
