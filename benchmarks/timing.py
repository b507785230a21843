"""Time a piece of work, and run the product's commands quietly."""

import io
import statistics
import time
from collections.abc import Callable, Mapping
from typing import Any

from django.core.management import call_command


def timed(work: Callable[[], Any], times: int = 5) -> tuple[float, Any]:
    """Return the median time in seconds, and the result. Repeated work runs once first, to warm up."""
    answer = work() if times > 1 else None
    seconds = []
    for _ in range(times):
        started = time.perf_counter()
        answer = work()
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds), answer


def timed_in_turns(works: Mapping[str, Callable[[], Any]], rounds: int = 11) -> dict[str, float]:
    """Return each work's median time. They take turns, so that a busy moment slows them all alike."""
    _, *timings = [{name: timed(work, 1)[0] for name, work in works.items()} for _ in range(rounds + 1)]
    return {name: statistics.median(seconds[name] for seconds in timings) for name in works}


def timed_after(prepare: Callable[[], Any], work: Callable[[], Any], times: int = 5) -> float:
    """Return the median time of some work, when each run follows a step that is not timed."""
    seconds = []
    for _ in range(times):
        prepare()
        seconds.append(timed(work, 1)[0])
    return statistics.median(seconds)


def seconds_to_answer(request: Callable[[], Any], status: int = 200, times: int = 1) -> float:
    seconds, response = timed(request, times)
    assert response.status_code == status
    return seconds


def command(*args: object) -> None:
    call_command(*map(str, args), stdout=io.StringIO(), stderr=io.StringIO())
