"""What a report can be grouped by. A new dimension is one more entry in DIMENSIONS."""

import math
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, ClassVar

from django.db.models import (
    Case,
    Exists,
    F,
    FilteredRelation,
    IntegerChoices,
    IntegerField,
    OuterRef,
    Q,
    QuerySet,
    When,
)

from failures.choices import Agreed, Answer, Cause, Location, Reason
from failures.models import Concurrence
from population.counting import clock, voltage
from population.listing import NOT_STATED, OTHER, voltage_class
from reports.selection import Selection
from tabular.numbers import write_number


@dataclass(frozen=True)
class Dimension:
    """Sorts ledger rows into groups by a key, which is None for "not stated"."""

    name: str
    heading: str
    # A dimension of the failure alone divides by the service of the whole selection (rule 12).
    splits_service: ClassVar[bool] = True

    def keyed(self, rows: QuerySet, alias: str, selection: Selection) -> QuerySet:
        return rows.annotate(**{alias: self.key(selection)})

    def key(self, selection: Selection) -> Any:
        raise NotImplementedError

    def groups(self, found: Collection[Any], selection: Selection) -> list[Any]:
        """The keys that get a row, in order, given those that have data."""
        return sorted(found, key=lambda key: (key is None, _natural(key)))

    def label(self, key: Any, selection: Selection) -> str:
        return NOT_STATED if key is None else str(key)

    def parse(self, text: str, selection: Selection) -> Any:
        """A key from its `str`, as a link carries it. Raises ValueError."""
        return text


@dataclass(frozen=True)
class Named(Dimension):
    """A text column of the unit or its installation."""

    column: Callable[[Selection], Any]

    def key(self, selection: Selection) -> Any:
        return self.column(selection)


class Station(Dimension):
    def key(self, selection: Selection) -> Any:
        return selection.station_key("installation__station_key", "utility")

    def label(self, key: Any, selection: Selection) -> str:
        if key is None:
            return "Not stated or not shared" if selection.user.at_maker else NOT_STATED
        return selection.station_names.get(key, key)


class VoltageClass(Dimension):
    SCHEMES: ClassVar = {"ansi": "ANSI nominal voltages", "cigre": "CIGRE bands", "rated": "Each rated kV"}

    def key(self, selection: Selection) -> Any:
        return F("unit__h_kv") if selection.classes == "rated" else voltage_class(self._bands(selection), "unit__h_kv")

    def groups(self, found: Collection[Any], selection: Selection) -> list[Any]:
        if selection.classes == "rated":
            return sorted(found, key=lambda kv: math.inf if kv is None else kv)
        labels = [band.label for band in self._bands(selection)]
        always = [f"{kv:g}" for kv in voltage.EXAMPLE_1_KV] if selection.classes == "ansi" else labels
        return [label for label in (*labels, OTHER, NOT_STATED) if label in found or label in always]

    def label(self, key: Any, selection: Selection) -> str:
        return write_number(key) if isinstance(key, float) else super().label(key, selection)

    def parse(self, text: str, selection: Selection) -> Any:
        return float(text) if selection.classes == "rated" else text

    def _bands(self, selection: Selection) -> list[voltage.Band]:
        return voltage.cigre_bands() if selection.classes == "cigre" else voltage.ansi_bands()


@dataclass(frozen=True)
class Calendar(Dimension):
    """Runs of calendar years, across which service is split. The key is the first year divided by `years`."""

    years: int

    @property
    def ticks(self) -> int:
        return self.years * clock.YEAR

    def key(self, selection: Selection) -> Any:
        return F("at") / self.ticks

    def groups(self, found: Collection[Any], selection: Selection) -> list[Any]:
        start, end = selection.scope.period
        edges = [*found]
        if start != clock.ALWAYS and start <= clock.tick(selection.scope.today):
            edges.append(start // self.ticks)
        if end != clock.FOREVER and edges:
            edges.append(min(end - 1, clock.tick(selection.scope.today)) // self.ticks)
        return list(range(min(edges), max(edges) + 1)) if edges else []

    def label(self, key: Any, selection: Selection) -> str:
        start, end = selection.scope.period
        first = max(key * self.years, start // clock.YEAR)
        last = min((key + 1) * self.years - 1, (end - 1) // clock.YEAR, selection.scope.today.year)
        return str(first) if first == last else f"{first}–{last}"

    def parse(self, text: str, selection: Selection) -> int:
        return _whole(text)


@dataclass(frozen=True)
class OfFailure(Dimension):
    """A choice on Form 2."""

    splits_service = False
    choices: type[IntegerChoices]
    column: Any = None
    # The multi-choice item to use in place of a column. A report appears under each of its ticks (rule 11).
    ticks: str = ""

    def keyed(self, rows: QuerySet, alias: str, selection: Selection) -> QuerySet:
        if not self.ticks:
            return rows.annotate(**{alias: self.column})
        ticks = FilteredRelation("failure__ticks", condition=Q(failure__ticks__item=self.ticks))
        return rows.annotate(**{f"{alias}_ticks": ticks}).annotate(**{alias: F(f"{alias}_ticks__code")})

    def label(self, key: Any, selection: Selection) -> str:
        return NOT_STATED if key is None else str(self.choices(key).label)

    def parse(self, text: str, selection: Selection) -> int:
        return self.choices(int(text)).value


class Downtime(IntegerChoices):
    UP_TO_1 = 1, "Up to 1 day"
    OVER_1_TO_30 = 30, "Over 1 to 30 days"
    OVER_30_TO_180 = 180, "Over 30 to 180 days"
    OVER_180 = 181, "Over 180 days"


DOWNTIME = OfFailure(
    "downtime",
    "Down time",
    Downtime,
    Case(
        *(When(outage_days__lte=days, then=days) for days in Downtime.values[:-1]),
        When(outage_days__isnull=False, then=Downtime.OVER_180.value),
    ),
)


class Agreement(IntegerChoices):
    """Item 16, and an invitation that has no answer yet."""

    AGREED = Agreed.YES.value, "Agreed"
    DISPUTED = Agreed.NO.value, "Not agreed"
    NOT_CONSULTED = Agreed.NOT_CONSULTED.value, "Not consulted"
    WAITING = 4, "Invited, no answer"


_waiting = Concurrence.objects.filter(failure=OuterRef("failure"), withdrawn=False, answer=Answer.WAITING)
AGREEMENT = OfFailure(
    "agreement",
    "Agreement",
    Agreement,
    Case(When(Exists(_waiting), Agreement.WAITING.value), default="failure__agreed", output_field=IntegerField()),
)
REASON = OfFailure("reason", "Reason for report", Reason, F("reason"))

DIMENSIONS: dict[str, Dimension] = {
    each.name: each
    for each in (
        OfFailure("location", "Failure location", Location, ticks="locations"),
        OfFailure("cause", "Presumed cause", Cause, ticks="causes"),
        Station("station", "Station"),
        VoltageClass("voltage_class", "Voltage class (kV)"),
        Calendar("year", "Year", 1),
        Calendar("period", "Five-year period", 5),
        Calendar("decade", "Decade", 10),
        Named("manufacturer", "Manufacturer", lambda selection: F("unit__manufacturer__name")),
        Named("utility", "Utility", lambda selection: F("utility__name")),
    )
}


def _whole(text: str) -> int:
    if not re.fullmatch(r"\d{1,4}", text):
        raise ValueError(text)
    return int(text)


def _natural(key: Any) -> Any:
    """Sort "Bay 2" before "Bay 10"."""
    if not isinstance(key, str):
        return key or 0
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"(\d+)", key.casefold()))], key
