"""Time Examples 1 and 3 for the whole pool, beside pandas and DuckDB."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from django.db import transaction

from benchmarks import report_peers
from benchmarks.report_peers import Duck, Figures, read_frames
from benchmarks.timing import timed_after, timed_in_turns
from core.memory import MEGABYTE, memory, size_of
from failures.held_ledger import held_ledger
from participants.models import User
from population.dossier import open_dossiers
from population.models import Unit
from population.writing import save
from reports.catalogue import CATALOGUE
from reports.engine.tabulate import tabulate
from reports.result import Report

PANDAS = {"example1": report_peers.pandas_example1, "example3": report_peers.pandas_example3}


def measure_reports() -> dict[str, float]:
    load = partial(held_ledger, User.operator(), None)
    figures = {"ledger load": timed_after(memory.clear, load), "ledger MB": size_of(load()) / MEGABYTE}
    for name in PANDAS:
        figures |= {f"{name} {part}".strip(): seconds for part, seconds in _example(name).items()}
    by_maker = _report("rates", by="manufacturer")
    return figures | timed_in_turns({"by maker": by_maker})


def _example(name: str) -> dict[str, float]:
    report = _report(name)
    form = CATALOGUE[name].form(User.operator(), {})
    assert form.is_valid()
    frames = read_frames(with_kv=True)
    peers: dict[str, Callable[[], Figures]] = {
        "peer": lambda: PANDAS[name](read_frames(with_kv=name == "example1")),
        "pandas in memory": partial(PANDAS[name], frames),
        "duckdb": partial(Duck(frames).example, name),
    }
    for peer in peers.values():
        _assert_equal(report(), peer())
    seconds = timed_in_turns({"": report, "table": lambda: tabulate(form.selection(), form.dimensions), **peers})
    return seconds | {"after start": timed_after(memory.clear, report), "after save": timed_after(_save, report)}


def _report(name: str, **given: str) -> Callable[[], Report]:
    form = CATALOGUE[name].form(User.operator(), given)
    assert form.is_valid()
    return partial(CATALOGUE[name].run, form)


@transaction.atomic
def _save() -> None:
    """Change one unit."""
    (dossier,) = open_dossiers([Unit.objects.earliest("pk").pk])
    dossier.put(dossier.unit, {"plant": f"Plant {dossier.unit.version}"})
    save(User.operator(), [dossier])


def _assert_equal(report: Report, theirs: Figures) -> None:
    ours: dict[str, Any] = {row.values["group"]: row.values for row in report.body.table.rows if row.values["units"]}
    assert ours.keys() == theirs.keys()
    for group, (units, years, failures) in theirs.items():
        assert (ours[group]["units"], ours[group]["failures"]) == (units, failures), group
        assert math.isclose(ours[group]["service_years"], years), group
