"""Time the home page and every entry of the menu as an engineer, who sees one utility's records."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from django.db.models import Count
from django.test import Client
from django.urls import reverse

from c57117.demo.pool import UNITS_A_UTILITY
from c57117.navigation import MenuItem, menu
from participants.models import Organisation, Role, User

Timer = Callable[[Callable[[], Any]], tuple[float, Any]]


def engineer_pages(timed: Timer) -> dict[str, float]:
    """Time the menu in a fleet that has about the same size in every pool, and *Data quality* in the largest fleet."""
    usual = usual_engineer()
    largest = _engineer_of(max(_utilities(), key=lambda utility: utility.size))
    home = [("Home", "/"), ("  its forecast", reverse("home_forecast")), ("  its spares", reverse("home_spares"))]
    pages = [(usual, *link) for link in (*home, *_links(menu(usual, "", pool=True).entries))]
    pages += [
        (largest, "Example 1, largest fleet", reverse("report", args=["example1"])),
        (largest, "Data quality, largest fleet", reverse("quality")),
    ]
    return {f"Engineer: {label}": timed(_opener(user, url))[0] for user, label, url in pages}


def usual_engineer() -> User:
    return _engineer_of(min(_utilities(), key=lambda utility: abs(utility.size - UNITS_A_UTILITY)))


def _utilities() -> list[Any]:
    return list(Organisation.objects.utilities().annotate(size=Count("units")))


def _engineer_of(utility: Organisation) -> User:
    return User.objects.get_or_create(username=f"benchmark{utility.pk}", role=Role.ENGINEER, organisation=utility)[0]


def _links(entries: Sequence[MenuItem]) -> Iterator[tuple[str, str]]:
    for entry in entries:
        yield from _links(entry.entries) if entry.entries else [(entry.label, reverse(entry.route))]


def _opener(user: User, url: str) -> Callable[[], None]:
    client = Client(HTTP_HOST="localhost")
    client.force_login(user)

    def get() -> None:
        assert client.get(url, follow=True).status_code == 200, url

    return get
