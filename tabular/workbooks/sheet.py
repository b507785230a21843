"""The Sheet class, which the readers of all workbook formats return."""

from dataclasses import dataclass, field
from typing import NamedTuple

from tabular import limits
from tabular.errors import FileError

DAMAGED = "This workbook is damaged or incomplete. Open it in a spreadsheet program, save a new copy and load that."
PROTECTED = "This workbook is protected by a password. Save a copy without the password and load that."


class Merge(NamedTuple):
    """A range of merged cells, including both ends. Rows start at 1, as in a spreadsheet. Columns start at 0."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Sheet:
    name: str
    visible: bool = True
    rows: dict[int, list[str]] = field(default_factory=dict)  # By row number. A row ends at its last filled cell.
    merges: list[Merge] = field(default_factory=list)
    width: int = 0
    problem: FileError | None = None  # The error that stopped the reading. It is raised only if this sheet is chosen.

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
