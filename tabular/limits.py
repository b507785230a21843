"""Limits on the size of a file. Each is far above normal use, and is checked before the memory is allocated."""

from tabular.errors import FileError

MAX_MB = 200
MAX_UNPACKED_MB = 1000
MAX_SHEETS = 1000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1000
MAX_CELLS = 75_000_000  # Rows times columns, filled or not.
MAX_CELL_LENGTH = 32_767
# These replace MAX_MB and MAX_CELLS for text files that are loaded by command.
BULK_MB = 1500
BULK_CELLS = 200_000_000

MB = 1024 * 1024


def check_size(size: int, *, bulk: bool = False) -> None:
    if size > (most := BULK_MB if bulk else MAX_MB) * MB:
        other = "" if bulk else f" For a register, the load command takes a CSV file of up to {BULK_MB:,} MB."
        raise FileError(f"This file is larger than the limit of {most:,} MB. Split it into smaller files.{other}")


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_MB * MB:
        raise FileError(
            f"This workbook unpacks to more than the limit of {MAX_UNPACKED_MB:,} MB. "
            "Copy the table to a new workbook, or save it as CSV."
        )


def check_sheets(count: int) -> None:
    if count > MAX_SHEETS:
        raise FileError(f"This workbook is past the limit of {MAX_SHEETS:,} sheets. Copy the table to a new one.")


def check_place(row: int, column: int) -> None:
    """Raise FileError if the row or column number is over its limit. Both numbers start at 1."""
    if row > MAX_ROWS:
        raise FileError(f"The table is past the limit of {MAX_ROWS:,} rows. Delete stray cells, or split the file.")
    if column > MAX_COLUMNS:
        raise FileError(
            f"Row {row} is past the limit of {MAX_COLUMNS:,} columns. Delete the columns that are not needed."
        )


def check_cells(count: int, *, bulk: bool = False) -> None:
    if count > (most := BULK_CELLS if bulk else MAX_CELLS):
        raise FileError(
            f"This file is past the limit of {most:,} cells (rows times columns). "
            "Delete the columns that are not needed, or split the file."
        )


def check_length(length: int, row: int | None = None) -> None:
    if length > MAX_CELL_LENGTH:
        where = f"Row {row}" if row else "This workbook"
        raise FileError(f"{where} has a cell longer than the limit of {MAX_CELL_LENGTH:,} characters. Shorten it.")
