"""Time a whole visit to the home page and to the fleet review: the page, with the parts and charts that it loads."""

import html
import re
from functools import partial

from django.test import Client

from benchmarks.engineer import usual_engineer
from benchmarks.timing import timed_after, timed_in_turns
from core.memory import memory

PAGES = {"home": "/", "review": "/review/"}
LOADED_LATER = re.compile(r'(?:data-load|<img class="chart" src)="([^"]+)"')


def measure_visits() -> dict[str, float]:
    client = Client(HTTP_HOST="localhost")
    client.force_login(usual_engineer())

    def visit(url: str) -> None:
        page = client.get(url).content.decode()
        parts = LOADED_LATER.findall(page)
        assert parts, url
        for part in parts:
            assert client.get(html.unescape(part)).status_code == 200, part

    visits = {name: partial(visit, url) for name, url in PAGES.items()}
    seconds = timed_in_turns({f"{name} again": work for name, work in visits.items()}, 5)
    return seconds | {f"{name} first": timed_after(memory.clear, work, 3) for name, work in visits.items()}
