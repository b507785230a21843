"""Store a table's rows by column, to save memory. Values often repeat, so most cells need only one byte."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import overload

# The number of cells to pack in one batch.
_BATCH = 50_000
# A column with more different texts than this, such as serial numbers, saves little memory by reusing them.
_MAX_REMEMBERED = 65_536
_WIDER = {"B": "H", "H": "I"}


@dataclass(frozen=True, slots=True)
class Row:
    number: int  # As a spreadsheet would show it.
    cells: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Column:
    """One column. A row's cell is `texts[code]`. `texts` may contain duplicates, and texts that no row uses."""

    # This is a tuple because the garbage collector would scan a list again and again.
    texts: tuple[str, ...]
    codes: Sequence[int]

    def __getitem__(self, index: int) -> str:
        return self.texts[self.codes[index]]

    def __iter__(self) -> Iterator[str]:
        return map(self.texts.__getitem__, self.codes)

    def used(self) -> Iterator[str]:
        """Yield the texts that at least one row uses. A text may occasionally be repeated."""
        return map(self.texts.__getitem__, set(self.codes))


@dataclass(frozen=True, slots=True)
class Rows(Sequence[Row]):
    numbers: Sequence[int]
    columns: Sequence[Column]

    @classmethod
    def pack(cls, records: Iterable[tuple[int, Sequence[str]]], width: int) -> "Rows":
        """Build the columns from records. Each record is a row number and `width` cells."""
        numbers = array("I")
        packers = [_Packer() for _ in range(width)]
        rest = iter(records)
        while batch := list(islice(rest, _BATCH // width + 1)):
            numbers.extend(number for number, _ in batch)
            for packer, cells in zip(packers, zip(*(cells for _, cells in batch), strict=True), strict=True):
                packer.add(cells)
        return cls(numbers, [Column(tuple(packer.texts), packer.codes) for packer in packers])

    def __len__(self) -> int:
        return len(self.numbers)

    @overload
    def __getitem__(self, index: int) -> Row: ...

    @overload
    def __getitem__(self, index: slice) -> "Rows": ...

    def __getitem__(self, index: int | slice) -> "Row | Rows":
        if isinstance(index, slice):
            return Rows(self.numbers[index], [Column(column.texts, column.codes[index]) for column in self.columns])
        return Row(self.numbers[index], tuple(column[index] for column in self.columns))

    def __iter__(self) -> Iterator[Row]:
        return map(Row, self.numbers, zip(*self.columns, strict=True))


class _Packer:
    def __init__(self) -> None:
        self.texts: list[str] = []
        self.codes = array("B")
        self.known: dict[object, int] = {}

    def add(self, cells: Sequence[str]) -> None:
        if len(self.known) > _MAX_REMEMBERED:
            self.known.clear()
        # A NumberCell equals a plain string with the same text, but is parsed differently. So the key includes the
        # type.
        keys = [cell if type(cell) is str else (cell, type(cell)) for cell in cells]
        for key, cell in dict(zip(keys, cells, strict=True)).items():
            if key not in self.known:
                self.known[key] = len(self.texts)
                self.texts.append(cell)
        while len(self.texts) > 256**self.codes.itemsize:
            self.codes = array(_WIDER[self.codes.typecode], self.codes)
        self.codes.extend(map(self.known.__getitem__, keys))
