"""Errors and warnings about a file's rows, and messages that help the user to correct them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter

MAX_ROWS_NAMED = 8
MAX_VALUE_LENGTH = 60

# Given the name of a question, says how the user answers it: with a control in the browser, or a command's option.
Remedy = Callable[[str], str]


@dataclass(frozen=True, slots=True)
class RowError:
    row: int
    message: str
    column: str = ""
    value: str = ""
    # The question whose answer would settle it: see `questions`.
    question: str = ""


class RefusedRowError(Exception):
    """The row cannot be loaded, because of what it has in this column of ours."""

    # True if the row would load, once the register had its unit.
    lacks_unit = False

    def __init__(self, column: str, message: str) -> None:
        super().__init__(message)
        self.column = column


class SetAsideError(RefusedRowError):
    """The row is not for us. It is reported, but it does not stop the load."""


def reasons(errors: Iterable[RowError]) -> dict[int, str]:
    """Return all the error messages of each row, keyed by row number."""
    by_row: dict[int, list[str]] = defaultdict(list)
    for row_error in dict.fromkeys(errors):
        by_row[row_error.row].append(
            f"{row_error.column}: {row_error.message}" if row_error.column else row_error.message
        )
    return {row: " ".join(messages) for row, messages in by_row.items()}


def grouped(errors: Iterable[RowError], most: int, remedy: Remedy | None = None) -> list[str]:
    """Return one line for each of the `most` commonest kinds of error, with its rows, column, values and remedy."""
    kinds: dict[tuple[str, str], list[RowError]] = defaultdict(list)
    for row_error in sorted(set(errors), key=attrgetter("row", "column", "message")):
        kinds[row_error.column, row_error.message].append(row_error)
    lines = [_describe(alike, remedy) for alike in sorted(kinds.values(), key=len, reverse=True)[:most]]
    return lines + ([f"… and {len(kinds) - most:,} more."] if len(kinds) > most else [])


def _describe(alike: Sequence[RowError], remedy: Remedy | None) -> str:
    column = alike[0].column
    message = alike[0].message
    if remedy and alike[0].question:
        message = f"{message} {remedy(alike[0].question)}"
    place = f"{'Row' if len(alike) == 1 else 'Rows'} {first_few([str(error.row) for error in alike], MAX_ROWS_NAMED)}"
    values = first_few(list(dict.fromkeys(quoted(row_error.value) for row_error in alike if row_error.value)), 3)
    return f"{place}{f', column {column}' if column else ''}{f', {values}' if values else ''}: {message}"


def shown_number(number: int) -> int | str:
    """Return a row's number for a table. Among several files or sheets, it is text that names its own."""
    return number if type(number) is int else str(number)


def first_few(words: Sequence[str], most: int) -> str:
    return ", ".join(words[:most]) + (f" and {len(words) - most:,} more" if len(words) > most else "")


def quoted(value: str) -> str:
    shown = "".join(char if char.isprintable() else " " for char in value[:MAX_VALUE_LENGTH])
    if len(value) > MAX_VALUE_LENGTH:
        shown += "…"
    return f"“{shown}”"
