"""Compare the CPU time of reconciling a complete register with that of first loading its units."""

import csv
import time
from pathlib import Path

from benchmarks.timing import command
from population.models import Installation

UNITS = 5000


def measure_registers(path: Path) -> dict[str, float]:
    """Load a fleet. Then reconcile a register in which a tenth of it has changed, and one in which all is replaced."""
    command("org", "add", "One", "--kind", "utility")
    first = [_row(number) for number in range(UNITS)]
    figures = {"register load": _cpu_seconds(path, first)}

    second = []
    for number, row in enumerate(first):
        changes = {
            0: {"serial": f"N{number}", "in_service": "2020-04-01"},
            1: {"station": f"New {number}", "in_service": "2021-07-01"},
            2: {"serial": f"{row['serial']}A"},
            3: {"user_id": "T9"},
        }
        if number % 50 != 4:
            second.append(row | changes.get(number % 50, {}))
    answers = ("--serial-changes", "corrected", "--place-changes", "renamed")
    figures["register reconcile"] = _cpu_seconds(path, second, "--complete", "2022-01-01", *answers)
    assert Installation.objects.exclude(removed=None).count() == 3 * UNITS // 50

    third = [row | {"serial": f"R{number}", "in_service": "2022-06-01"} for number, row in enumerate(second)]
    figures["register replace all"] = _cpu_seconds(path, third, "--complete", "2023-01-01")
    assert Installation.objects.filter(removed=None).count() == len(third)
    return figures


def _row(number: int) -> dict[str, str]:
    return {
        "station": f"Station {number // 3}",
        "user_id": f"T{number % 3 + 1}",
        "manufacturer": ("Alder", "Birch", "Cedar", "Spruce")[number % 4],
        "serial": f"S{number}",
        "h_kv": "138",
        "mva": "30/40/50",
        "in_service": f"{1970 + number % 45}-06-01",
    }


def _cpu_seconds(path: Path, rows: list[dict[str, str]], *flags: str) -> float:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    started = time.process_time()
    command("load", "population", path, "--org", "One", *flags)
    return time.process_time() - started
