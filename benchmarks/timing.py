"""Time a piece of work, and run the product's commands quietly."""

import io
import statistics
import time
from collections.abc import Callable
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


def seconds_to_answer(request: Callable[[], Any], status: int = 200, times: int = 1) -> float:
    seconds, response = timed(request, times)
    assert response.status_code == status
    return seconds


def command(*args: object) -> None:
    call_command(*map(str, args), stdout=io.StringIO(), stderr=io.StringIO())
