"""The header's search box. It searches as the lists of units and failures do, and opens an exact match at once."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Min, Q, QuerySet, TextField, Value
from django.db.models.functions import Concat
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from exchange.importing.reconciling.memory import Memory
from failures.choices import Cause, Location
from failures.filters import FailureFilter
from failures.models import Failure
from participants.http import Request
from participants.models import Organisation, User
from participants.visibility import if_shared
from population.filters import UnitFilter
from population.models import Installation, Unit
from population.models.unit import serial_key
from population.places import station_key
from population.search import Search, at_place, at_station
from population.unit_states import name_states
from records.filters import MAX_WORDS
from tabular.words import fold, tidy

MAX_SHOWN = 10
MAX_STATIONS = 30


@require_safe
def search(request: Request) -> HttpResponse:
    user = request.user
    sought = request.GET.get("q", "").strip()
    context: dict[str, Any] = {"title": "Search", "sought": sought}
    units = UnitFilter({"q": sought}, Unit.objects.for_list(user), request=request)
    if not units.is_valid():
        return render(request, "search.html", {"title": "Search", "errors": units.errors["q"]}, status=400)
    if not (text := tidy(sought)):
        return render(request, "search.html", context)
    failures = FailureFilter({"q": sought}, Failure.objects.for_list(user), request=request)
    named = _units_named(units.qs, user, text)
    referred = _first(failures.qs.filter(shown_reference__iexact=text))
    moved = _units_formerly_named(units.qs, text)
    if len(exact := named + referred) == 1 and not moved:
        return redirect(exact[0])
    named += moved
    context["stations"] = _stations_named(units.searching, text)
    results: dict[str, Any] = {"units": _results(units.qs, named), "failures": _results(failures.qs, referred)}
    name_states(results["units"]["shown"])
    return render(request, "search.html", context | results | {"lists": list(_lists_named(user, text))[:MAX_SHOWN]})


def _stations_named(searching: Search, text: str) -> list[Installation]:
    """Return an installation at each station that the text names, alone or with a user ID there."""
    if searching.user.at_maker:
        return []
    words = text.split()[:MAX_WORDS]
    rows = searching.installations().filter(Q(*map(at_station, words), _connector=Q.OR), *map(at_place, words))
    if names := _names_today(searching.user, text):
        # The index holds no former names, so it must not narrow these.
        rows |= Search(searching.user).installations().filter(station_key__in=names)
    firsts = rows.values("unit__utility", "station_key").annotate(first=Min("pk")).order_by("station_key", "first")
    keys = [row["first"] for row in firsts[:MAX_STATIONS]]
    stations: dict[tuple[int, str], Installation] = {}
    for installation in Installation.objects.filter(pk__in=keys).select_related("unit__utility").order_by("pk"):
        stations.setdefault((installation.unit.utility_id, station_key(installation.station)), installation)
    return sorted(stations.values(), key=lambda installation: installation.station_key)


def _names_today(user: User, text: str) -> list[str]:
    """Return the names of the user's own stations whose former names hold the text, casefolded."""
    if not (user.at_utility and user.organisation):
        return []
    renamed = Memory(user.organisation).stations
    return [name.casefold() for former, name in renamed.items() if station_key(text) in former]


def _lists_named(user: User, text: str) -> Iterator[tuple[str, str]]:
    """Yield the label and address of each filtered list whose cause, location or utility the text names."""
    failures = reverse("failures")
    units = reverse("units")
    for noun, choices in (("cause", Cause), ("location", Location)):
        for code, label in choices.choices:
            if _names(text, str(label)):
                yield f"Failures with the {noun} “{label}”", f"{failures}?{noun}s={code}"
    for utility in () if user.at_utility else Organisation.objects.visible_to(user).utilities():
        if _names(text, utility.name):
            yield f"Transformers of {utility}", f"{units}?utility={utility.uid}"
            yield f"Failures at {utility}", f"{failures}?utility={utility.uid}"


def _names(text: str, name: str) -> bool:
    """Whether each word of the text begins a word of the name."""
    typed, words = (list(filter(None, map(fold, phrase.split()))) for phrase in (text, name))
    return bool(typed) and all(any(word.startswith(start) for word in words) for start in typed)


def _units_named(units: QuerySet, user: User, text: str) -> list[Unit]:
    """Return the units whose serial or user ID is this text, alone or after the manufacturer or the station."""
    units = units.alias(
        place=if_shared(user, "position__place", "utility"),
        name=Concat("manufacturer__name", Value(" "), "serial", output_field=TextField()),
    )
    by_serial = Q(serial_key=serial_key(text)) | Q(name__iexact=text)
    return _first(units.filter(by_serial | Q(user_id__iexact=text) | Q(place=text.casefold())))


def _units_formerly_named(units: QuerySet, text: str) -> list[Unit]:
    """Return the units that have left the position which this text names."""
    if "formerly_at" not in units.query.annotations:
        return []
    return _first(units.filter(formerly_at__iexact=text))


def _results(rows: QuerySet, exact: list) -> dict[str, object]:
    """Return the number of rows, and the first few. Exact matches come first."""
    first = _first(rows)
    count = len(first) if len(first) < MAX_SHOWN else rows.count()
    return {"count": count, "shown": [*exact, *(row for row in first if row not in exact)][:MAX_SHOWN]}


def _first(rows: QuerySet) -> list:
    return list(rows[:MAX_SHOWN])
