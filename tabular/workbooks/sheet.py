"""What every kind of workbook is read into."""

from dataclasses import dataclass, field
from typing import NamedTuple

from tabular import limits
from tabular.errors import FileError

DAMAGED = "This workbook is damaged or incomplete. Open it in a spreadsheet program, save a new copy and load that."
PROTECTED = "This workbook is protected by a password. Save a copy without the password and load that."


class Merge(NamedTuple):
    """Merged cells, ends included. Rows count from 1, as they are shown, and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Sheet:
    name: str
    visible: bool = True
    rows: dict[int, list[str]] = field(default_factory=dict)  # By number, each up to its last filled cell.
    merges: list[Merge] = field(default_factory=list)
    width: int = 0
    problem: FileError | None = None  # Why only part was read, which matters only if this sheet is the one wanted.

    def put(self, row: int, column: int, text: str) -> None:
        if row < 1 or column < 0:
            raise FileError(DAMAGED)
        if len(text) > limits.MAX_CELL_LENGTH:
            limits.check_length(len(text), row)
        cells = self.rows.get(row)
        if cells is None or column >= self.width:
            limits.check_place(row, column + 1)
            self.width = max(self.width, column + 1)
            limits.check_cells((len(self.rows) + (cells is None)) * self.width)
            cells = self.rows.setdefault(row, [])
        gap = column - len(cells)
        if gap < 0:
            cells[column] = text
        else:
            if gap:
                cells += [""] * gap
            cells.append(text)
