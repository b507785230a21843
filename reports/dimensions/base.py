"""The dimension classes. Each sorts the ledger's rows into groups in a different way."""

import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db.models import (
    Case,
    F,
    FilteredRelation,
    IntegerChoices,
    Q,
    QuerySet,
    TextField,
    Value,
    When,
)
from django.db.models.functions import NullIf
from django.db.models.lookups import IsNull, LessThanOrEqual

from population.counting import clock, voltage
from population.expressions import NOT_STATED, OTHER, class_of, first_met, voltage_class
from population.models import Unit
from records.items import Item
from records.value_types import Choice, Text
from reports.selection import Selection
from tabular.numbers import write_number

NOT_SHARED = "Not stated or not shared"


@dataclass(frozen=True)
class Dimension:
    """Sorts ledger rows into groups by a key, which is None for "not stated"."""

    name: str
    heading: str
    # False for a dimension of failures only. Each group is then divided by all the selected service (rule 12).
    splits_service: ClassVar[bool] = True

    @property
    def alias(self) -> str:
        """The name of its key in a query."""
        return f"by_{self.name}"

    def keyed(self, rows: QuerySet, alias: str, selection: Selection) -> QuerySet:
        return rows.annotate(**{alias: self.key(selection)})

    def key(self, selection: Selection) -> Any:
        raise NotImplementedError

    def finer(self, selection: Selection) -> tuple["Dimension", Callable[[Any], Any]]:
        """Return a dimension that the database can group by faster, and a function from its keys to ours."""
        return self, lambda key: key

    def groups(self, keys: Collection[Any], selection: Selection) -> list[Any]:
        """Return the keys that get a row, in order. `keys` are those that have data."""
        return sorted(keys, key=lambda key: (key is None, _natural(key)))

    def label(self, key: Any, selection: Selection) -> str:
        return NOT_STATED if key is None else str(key)

    def parse(self, text: str, selection: Selection) -> Any:
        """Parse a key from its text in a link. Raise ValueError if it is not valid."""
        return text


@dataclass(frozen=True)
class Named(Dimension):
    """Groups by a text column of the unit or its installation."""

    column: Callable[[Selection], Any]

    def key(self, selection: Selection) -> Any:
        return self.column(selection)


class Station(Dimension):
    def key(self, selection: Selection) -> Any:
        return selection.station_key("installation__station_key", "utility")

    def label(self, key: Any, selection: Selection) -> str:
        if key is None:
            return NOT_SHARED if selection.user.at_maker else NOT_STATED
        return selection.station_names.get(key, key)


class VoltageClass(Dimension):
    SCHEMES: ClassVar = {"ansi": "ANSI nominal voltages", "cigre": "CIGRE bands", "rated": "Each rated kV"}

    def key(self, selection: Selection) -> Any:
        return F("unit__h_kv") if selection.classes == "rated" else voltage_class(self._bands(selection), "unit__h_kv")

    def finer(self, selection: Selection) -> tuple[Dimension, Callable[[Any], Any]]:
        bands = self._bands(selection)
        stored = Named(self.name, self.heading, lambda _: F("h_kv"))
        return stored, lambda kv: kv if selection.classes == "rated" else class_of(bands, kv)

    def groups(self, keys: Collection[Any], selection: Selection) -> list[Any]:
        if selection.classes == "rated":
            return sorted(keys, key=lambda kv: math.inf if kv is None else kv)
        labels = [band.label for band in self._bands(selection)]
        always = [f"{kv:g}" for kv in voltage.EXAMPLE_1_KV] if selection.classes == "ansi" else labels
        return [label for label in (*labels, OTHER, NOT_STATED) if label in keys or label in always]

    def label(self, key: Any, selection: Selection) -> str:
        return write_number(key) if isinstance(key, float) else super().label(key, selection)

    def parse(self, text: str, selection: Selection) -> Any:
        return float(text) if selection.classes == "rated" else text

    def _bands(self, selection: Selection) -> list[voltage.Band]:
        return voltage.cigre_bands() if selection.classes == "cigre" else voltage.ansi_bands()


@dataclass(frozen=True)
class Labelled(Dimension):
    """Groups by the label of the first condition that a row meets."""

    cases: Mapping[str, Any]

    def key(self, selection: Selection) -> Any:
        return self.case()

    def case(self) -> Case:
        return first_met(self.cases)

    def groups(self, keys: Collection[Any], selection: Selection) -> list[Any]:
        return [label for label in (*self.cases, None) if label in keys]


def bands(name: str, heading: str, value: Any, edges: Sequence[float], scale: float = 1) -> Labelled:
    """Return a dimension that groups a number into ranges. Each includes its upper edge, as MVA ranges do."""
    labels = [f"Up to {edges[0]:g}", *(f"Over {low:g} to {high:g}" for low, high in pairwise(edges))]
    cases: dict[str, Any] = {
        label: LessThanOrEqual(value, edge * scale) for label, edge in zip(labels, edges, strict=True)
    }
    return Labelled(name, heading, cases | {f"Over {edges[-1]:g}": IsNull(value, False)})


@dataclass(frozen=True)
class OfUnit(Dimension):
    """Groups by an item of Section I that is a choice, a number, a text, or yes or no."""

    item: Item

    def key(self, selection: Selection) -> Any:
        column: Any = F(f"unit__{self.item.name}")
        if isinstance(self.item.value_type, Text):
            column = NullIf(column, Value(""), output_field=TextField())
        if self.item.private and selection.user.at_maker:
            return Case(When(utility__shares_details=True, then=column))
        return column

    def label(self, key: Any, selection: Selection) -> str:
        if key is None:
            return NOT_SHARED if self.item.private and selection.user.at_maker else NOT_STATED
        if isinstance(key, bool):
            # A flag that is not set is written as a blank cell.
            return "Yes" if key else "No"
        return self.item.value_type.show(self.item.value_type.write(key))

    def parse(self, text: str, selection: Selection) -> Any:
        if isinstance(self.item.value_type, Choice):
            return _whole(text)
        try:
            field: Any = Unit._meta.get_field(self.item.name)
            return field.to_python(text)
        except ValidationError:
            raise ValueError(text) from None


class Vintage(Dimension):
    def key(self, selection: Selection) -> Any:
        return F("unit__made_at") / (10 * clock.YEAR)

    def label(self, key: Any, selection: Selection) -> str:
        return NOT_STATED if key is None else f"{key}0s"

    def parse(self, text: str, selection: Selection) -> int:
        return _whole(text)


class FirstService(Vintage):
    """Groups by the decade in which a unit first entered service."""

    def key(self, selection: Selection) -> Any:
        return F("born_year") / 10


class Spanning(Dimension):
    """Groups by time. A stretch of service that runs through several groups is split among them."""

    def narrow(self, selection: Selection, key: int) -> Selection:
        """Return the selection, restricted to one group."""
        raise NotImplementedError

    def parse(self, text: str, selection: Selection) -> int:
        return _whole(text)


@dataclass(frozen=True)
class AgeBands(Spanning):
    """Groups by age. The key is the band's first age. Bands start on anniversaries, as the age cut-off does."""

    starts: tuple[int, ...] = (0, 5, 10, 20, 30, 40, 50)

    def _end(self, start: int) -> int | None:
        return next((age for age in self.starts if age > start), None)

    def key(self, selection: Selection) -> Any:
        younger = (When(at__lt=selection.scope.anniversary(end), then=start) for start, end in pairwise(self.starts))
        return Case(*younger, default=self.starts[-1])

    def narrow(self, selection: Selection, key: int) -> Selection:
        end = min(filter(None, (self._end(key), selection.scope.max_age)), default=None)
        return replace(selection, scope=replace(selection.scope, min_age=key, max_age=end))

    def label(self, key: Any, selection: Selection) -> str:
        end = self.narrow(selection, key).scope.max_age
        return f"{key} to under {end}" if end else f"{key} and over"


# The bands for comparing age for age. No unit reaches the last one. An open band such as "50 and over" would compare
# one group's 70-year-old units with another's 52-year-old ones.
FIVE_YEAR_AGES = AgeBands("five_year_age", "Age (years)", tuple(range(0, 205, 5)))


@dataclass(frozen=True)
class Calendar(Spanning):
    """Groups by periods of `years` calendar years. The key is the first year divided by `years`."""

    years: int

    @property
    def ticks(self) -> int:
        return self.years * clock.YEAR

    def key(self, selection: Selection) -> Any:
        return F("at") / self.ticks

    def groups(self, keys: Collection[Any], selection: Selection) -> list[Any]:
        start, end = selection.scope.period
        edges = [*keys]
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

    def narrow(self, selection: Selection, key: int) -> Selection:
        return selection.within(key * self.ticks, (key + 1) * self.ticks)


@dataclass(frozen=True)
class OfFailure(Dimension):
    """Groups by a choice on Form 2."""

    splits_service = False
    choices: type[IntegerChoices]
    column: Any = None
    # A multi-choice item to use instead of a column. A report appears under each of its choices (rule 11).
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


class ManufacturerCause(OfFailure):
    """Groups by the causes that the manufacturer gave or agreed to. A report that it has not answered has none."""

    def keyed(self, rows: QuerySet, alias: str, selection: Selection) -> QuerySet:
        answer = FilteredRelation("failure__concurrences", condition=Q(failure__concurrences__withdrawn=False))
        return rows.annotate(**{f"{alias}_answer": answer}).annotate(**{alias: F(f"{alias}_answer__ticks__code")})

    def label(self, key: Any, selection: Selection) -> str:
        return "No answer" if key is None else super().label(key, selection)


def _whole(text: str) -> int:
    if not re.fullmatch(r"\d{1,4}", text):
        raise ValueError(text)
    return int(text)


def _natural(key: Any) -> Any:
    """Return a sort key that puts "Bay 2" before "Bay 10"."""
    if not isinstance(key, str):
        return key or 0
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"(\d+)", key.casefold()))], key
