"""The dimension classes. Each sorts the ledger's rows into groups in a different way."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np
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

from core.arrays import MISSING, Numbers
from core.expressions import key_list
from participants.models import Organisation
from population.counting import clock, voltage
from population.expressions import NOT_STATED, OTHER, class_of, first_met
from population.ledger_columns import Events, LedgerColumns
from population.models import Unit
from records.items import Item
from records.value_types import Choice, Text
from reports.selection import Selection
from tabular.numbers import write_number

NOT_SHARED = "Not stated or not shared"
EARLIER_UNITS = "Earlier units (maker unknown)"
AGE_UNKNOWN = "Age unknown"


@dataclass(frozen=True)
class Dimension:
    """Sorts ledger rows into groups by a key, which is None for "not stated". SQL finds it, unless this is `Held`."""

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

    def groups(self, keys: Collection[Any], selection: Selection) -> list[Any]:
        """Return the keys that get a row, in order. `keys` are those that have data."""
        return sorted(keys, key=lambda key: (key is None, _natural(key)))

    def label(self, key: Any, selection: Selection) -> str:
        return NOT_STATED if key is None else str(key)

    def sets_apart(self, key: Any) -> bool:
        """Whether a group holds just the earlier units. Failing put them on record, so it is compared with no other."""
        return False

    def parse(self, text: str, selection: Selection) -> Any:
        """Parse a key from its text in a link. Raise ValueError if it is not valid."""
        return text


class Held(Dimension):
    """A dimension whose key follows from the ledger's own columns, so that it needs no query."""

    def codes(self, rows: LedgerColumns, selection: Selection) -> tuple[Numbers, list[Any]]:
        """Return a code for each row, and the key that each code stands for. Two codes may have one key."""
        raise NotImplementedError


def coded(numbers: Numbers) -> tuple[Numbers, list[Any]]:
    """Return `Held.codes` for whole numbers that lie close together. MISSING has the key None."""
    if not len(numbers):
        return numbers, []
    lowest = int(numbers.min())
    present = np.bincount(numbers - lowest) > 0
    keys = (np.flatnonzero(present) + lowest).tolist()
    return (present.cumsum() - 1).take(numbers - lowest), [None if key == MISSING else key for key in keys]


@dataclass(frozen=True)
class ByOrganisation(Held):
    """Groups by the name of the unit's `utility` or its `maker`."""

    column: str

    def codes(self, rows: LedgerColumns, selection: Selection) -> tuple[Numbers, list[Any]]:
        codes, keys = coded(getattr(rows, self.column))
        names = dict(Organisation.objects.filter(pk__in=key_list(filter(None, keys))).values_list("pk", "name"))
        return codes, [names.get(key) for key in keys]


class Manufacturer(ByOrganisation):
    """Earlier units with no maker are a group of their own, which comes last."""

    def codes(self, rows: LedgerColumns, selection: Selection) -> tuple[Numbers, list[Any]]:
        codes, names = super().codes(rows, selection)
        return np.where(rows.lacks_maker, len(names), codes), [*names, EARLIER_UNITS]

    def groups(self, keys: Collection[Any], selection: Selection) -> list[Any]:
        return sorted(super().groups(keys, selection), key=self.sets_apart)

    def sets_apart(self, key: Any) -> bool:
        return key == EARLIER_UNITS


class Station(Dimension):
    def key(self, selection: Selection) -> Any:
        return selection.station_key("installation__station_key", "utility")

    def label(self, key: Any, selection: Selection) -> str:
        if key is None:
            return NOT_SHARED if selection.user.at_maker else NOT_STATED
        return selection.station_names.get(key, key)


class VoltageClass(Held):
    SCHEMES: ClassVar = {"ansi": "ANSI nominal voltages", "cigre": "CIGRE bands", "rated": "Each rated kV"}

    def codes(self, rows: LedgerColumns, selection: Selection) -> tuple[Numbers, list[Any]]:
        voltages = np.unique(rows.h_kv)
        keys: list[Any] = [None if math.isnan(kv) else kv for kv in voltages.tolist()]
        if selection.classes != "rated":
            bands = self._bands(selection)
            keys = [class_of(bands, kv) for kv in keys]
        return voltages.searchsorted(rows.h_kv), keys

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


class Decade(Dimension):
    """Its key is the decade's first year, divided by ten."""

    def label(self, key: Any, selection: Selection) -> str:
        return NOT_STATED if key is None else f"{key}0s"

    def parse(self, text: str, selection: Selection) -> int:
        return _whole(text)


class Vintage(Decade):
    def key(self, selection: Selection) -> Any:
        return F("unit__made_at") / (10 * clock.YEAR)


class FirstService(Decade, Held):
    """Groups by the decade in which a unit first entered service."""

    def codes(self, rows: LedgerColumns, selection: Selection) -> tuple[Numbers, list[Any]]:
        return coded(np.where(rows.has_age, rows.born_year // 10, MISSING))

    def label(self, key: Any, selection: Selection) -> str:
        return AGE_UNKNOWN if key is None else super().label(key, selection)

    def sets_apart(self, key: Any) -> bool:
        return key is None


class Spanning(Held):
    """Groups by time. Only events have `codes`: a stretch that runs through several groups is split among them."""

    def narrow(self, selection: Selection, key: int) -> Selection:
        """Return the selection, restricted to one group."""
        raise NotImplementedError

    def parse(self, text: str, selection: Selection) -> int:
        return _whole(text)


@dataclass(frozen=True)
class AgeBands(Spanning):
    """Groups by age. Bands start on anniversaries, as the age cut-off does.

    The key is the band's first age, or None for the units whose age is unknown.
    """

    starts: tuple[int, ...] = (0, 5, 10, 20, 30, 40, 50)

    def _end(self, start: int) -> int | None:
        return next((age for age in self.starts if age > start), None)

    def codes(self, rows: LedgerColumns, selection: Selection) -> tuple[Numbers, list[Any]]:
        assert isinstance(rows, Events)
        bands = np.where(rows.has_age, self.band_of(rows.age_at(rows.at)), len(self.starts))
        return bands, [*self.starts, None]

    def sets_apart(self, key: Any) -> bool:
        return key is None

    def key_of(self, age: int | None) -> int | None:
        if age is None:
            return None
        return max(start for start in self.starts if start <= age)

    def band_of(self, ages: Numbers) -> Numbers:
        """Return the place of each age's band. A failure dated just before its unit entered service is in the first."""
        return np.searchsorted(self.starts[1:], ages, "right")

    def narrow(self, selection: Selection, key: int | None) -> Selection:
        if key is None:
            return replace(selection, scope=replace(selection.scope, age_known=False))
        end = min(filter(None, (self._end(key), selection.scope.max_age)), default=None)
        return replace(selection, scope=replace(selection.scope, min_age=key, max_age=end))

    def label(self, key: Any, selection: Selection) -> str:
        if key is None:
            return AGE_UNKNOWN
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

    def codes(self, rows: LedgerColumns, selection: Selection) -> tuple[Numbers, list[Any]]:
        assert isinstance(rows, Events)
        return coded(rows.at // self.ticks)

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
