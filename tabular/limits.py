"""How large a file may be. Each limit is well above real use, and is checked before the memory is spent."""

from tabular.errors import FileError

MOST_MB = 200
MOST_UNPACKED_MB = 1000
MOST_SHEETS = 1000
MOST_ROWS = 2_000_000
MOST_COLUMNS = 1000
MOST_CELLS = 75_000_000  # Rows times columns, filled or not.
LONGEST_CELL = 32_767
# In place of MOST_MB and MOST_CELLS, for delimited text that the operator loads in bulk.
BULK_MB = 1500
BULK_CELLS = 200_000_000

MB = 1024 * 1024


def check_size(size: int, *, bulk: bool = False) -> None:
    if size > (most := BULK_MB if bulk else MOST_MB) * MB:
        other = "" if bulk else f" For a register, the load command takes a CSV file of up to {BULK_MB:,} MB."
        raise FileError(f"This file is larger than the limit of {most:,} MB. Split it into smaller files.{other}")


def check_unpacked(size: int) -> None:
    if size > MOST_UNPACKED_MB * MB:
        raise FileError(
            f"This workbook unpacks to more than the limit of {MOST_UNPACKED_MB:,} MB. "
            "Copy the table to a new workbook, or save it as CSV."
        )


def check_sheets(count: int) -> None:
    if count > MOST_SHEETS:
        raise FileError(f"This workbook is past the limit of {MOST_SHEETS:,} sheets. Copy the table to a new one.")


def check_place(row: int, column: int) -> None:
    """Both count from 1."""
    if row > MOST_ROWS:
        raise FileError(f"The table is past the limit of {MOST_ROWS:,} rows. Delete stray cells, or split the file.")
    if column > MOST_COLUMNS:
        raise FileError(
            f"Row {row} is past the limit of {MOST_COLUMNS:,} columns. Delete the columns that are not needed."
        )


def check_cells(count: int, *, bulk: bool = False) -> None:
    if count > (most := BULK_CELLS if bulk else MOST_CELLS):
        raise FileError(
            f"This file is past the limit of {most:,} cells (rows times columns). "
            "Delete the columns that are not needed, or split the file."
        )


def check_length(length: int, row: int | None = None) -> None:
    if length > LONGEST_CELL:
        where = f"Row {row}" if row else "This workbook"
        raise FileError(f"{where} has a cell longer than the limit of {LONGEST_CELL:,} characters. Shorten it.")
