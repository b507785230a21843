"""What is wrong with a file's rows, told so that it can be mended."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

MOST_ROWS_NAMED = 8
LONGEST_VALUE = 60


@dataclass(frozen=True)
class Fault:
    row: int
    message: str
    column: str = ""
    value: str = ""


def reasons(faults: Iterable[Fault]) -> dict[int, str]:
    """All that is wrong with each row, by its number."""
    found: dict[int, list[str]] = defaultdict(list)
    for fault in dict.fromkeys(faults):
        found[fault.row].append(f"{fault.column}: {fault.message}" if fault.column else fault.message)
    return {row: " ".join(messages) for row, messages in found.items()}


def grouped(faults: Iterable[Fault]) -> list[str]:
    """A line for each kind of fault, naming its rows, column, values and remedy."""
    kinds: dict[tuple[str, str], list[Fault]] = defaultdict(list)
    for fault in sorted(set(faults), key=lambda fault: (fault.row, fault.column, fault.message)):
        kinds[fault.column, fault.message].append(fault)
    lines = []
    for (column, message), alike in kinds.items():
        place = f"{'Row' if len(alike) == 1 else 'Rows'} {_some([str(fault.row) for fault in alike], MOST_ROWS_NAMED)}"
        values = _some(list(dict.fromkeys(_quoted(fault.value) for fault in alike if fault.value)), 3)
        lines.append(f"{place}{f', column {column}' if column else ''}{f', {values}' if values else ''}: {message}")
    return lines


def _some(words: Sequence[str], most: int) -> str:
    return ", ".join(words[:most]) + (f" and {len(words) - most:,} more" if len(words) > most else "")


def _quoted(value: str) -> str:
    shown = "".join(each if each.isprintable() else " " for each in value[:LONGEST_VALUE])
    return f"“{shown}{'…' * (len(value) > LONGEST_VALUE)}”"
