"""Errors and warnings about a file's rows, and messages that help the user to correct them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter

MAX_ROWS_NAMED = 8
MAX_VALUE_LENGTH = 60


@dataclass(frozen=True, slots=True)
class RowError:
    row: int
    message: str
    column: str = ""
    value: str = ""


def reasons(errors: Iterable[RowError]) -> dict[int, str]:
    """Return all the error messages of each row, keyed by row number."""
    found: dict[int, list[str]] = defaultdict(list)
    for row_error in dict.fromkeys(errors):
        found[row_error.row].append(
            f"{row_error.column}: {row_error.message}" if row_error.column else row_error.message
        )
    return {row: " ".join(messages) for row, messages in found.items()}


def grouped(errors: Iterable[RowError], most: int) -> list[str]:
    """Return one line for each of the first `most` kinds of error, with its rows, column, values and remedy."""
    kinds: dict[tuple[str, str], list[RowError]] = {}
    others = set()
    for row_error in sorted(errors, key=attrgetter("row", "column", "message")):
        if (kind := (row_error.column, row_error.message)) in kinds or len(kinds) < most:
            kinds.setdefault(kind, []).append(row_error)
        else:
            others.add(kind)
    lines = [_describe(list(dict.fromkeys(alike))) for alike in kinds.values()]
    return lines + ([f"… and {len(others):,} more."] if others else [])


def _describe(alike: Sequence[RowError]) -> str:
    column, message = alike[0].column, alike[0].message
    place = f"{'Row' if len(alike) == 1 else 'Rows'} {_first_few([str(each.row) for each in alike], MAX_ROWS_NAMED)}"
    values = _first_few(list(dict.fromkeys(_quoted(row_error.value) for row_error in alike if row_error.value)), 3)
    return f"{place}{f', column {column}' if column else ''}{f', {values}' if values else ''}: {message}"


def _first_few(words: Sequence[str], most: int) -> str:
    return ", ".join(words[:most]) + (f" and {len(words) - most:,} more" if len(words) > most else "")


def _quoted(value: str) -> str:
    shown = "".join(each if each.isprintable() else " " for each in value[:MAX_VALUE_LENGTH])
    return f"“{shown}{'…' * (len(value) > MAX_VALUE_LENGTH)}”"
