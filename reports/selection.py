"""Select the part of the ledger that a report uses, for one user and one set of parameters."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import Case, Count, OuterRef, Q, QuerySet, Subquery, TextField, Value, When
from django.db.models.functions import Concat, NullIf
from django.db.models.lookups import IsNull

from core.arrays import FetchedArrays
from core.expressions import key_list
from core.snapshot import read_snapshot
from failures import count_status
from failures.choices import Reason
from failures.held_ledger import Rows, held_arrays, held_ledger
from failures.models import Event, Failure
from participants.models import Organisation, User
from participants.visibility import if_shared
from population.counting import clock
from population.ledger_columns import Events, Service, Stretches
from population.models import Installation, Position, Stretch
from population.omissions import Omission
from population.scope import Scope


@dataclass(frozen=True)
class Condition:
    model: Any
    where: Q
    words: str
    # True for a condition on the unit's manufacturer.
    names_maker: bool = False


@dataclass(frozen=True)
class Conditions:
    """Conditions that must all hold. One on Form 2 filters the failures only, and keeps all the service (rule 12)."""

    each: tuple[Condition, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.each)

    def __str__(self) -> str:
        return " and ".join(condition.words for condition in self.each if condition.words)

    def __add__(self, other: "Conditions") -> "Conditions":
        return Conditions(self.each + other.each)

    def of_service(self) -> Q:
        return Q(*(condition.where for condition in self.each if condition.model is not Failure))

    def of_events(self) -> Q:
        return Q(*(condition.where for condition in self.each))

    @property
    def name_a_maker(self) -> bool:
        return any(condition.names_maker for condition in self.each)

    @property
    def pick_failures(self) -> bool:
        return any(condition.model is Failure for condition in self.each)


NO_CONDITIONS = Conditions()


@dataclass(frozen=True)
class Selection:
    user: User
    scope: Scope
    utility: Organisation | None = None
    manufacturer: Organisation | None = None
    reasons: tuple[Reason, ...] = count_status.RATED
    classes: str = "ansi"
    conditions: Conditions = NO_CONDITIONS

    # In SQL: the rows that the user sees and the filters match. No counting rule applies to these.

    def stretches(self) -> QuerySet:
        return Stretch.objects.visible_to(self.user).filter(self.chosen("utility"), self.conditions.of_service())

    def events(self, among: Events | None = None) -> QuerySet:
        """`among` limits them to some of the selection's own, for reading items that the columns lack."""
        if among is not None:
            return Event.objects.filter(pk__in=key_list(among.pk.tolist()))
        return Event.objects.visible_to(self.user).filter(self.chosen("utility"), self.conditions.of_events())

    def positions(self) -> QuerySet:
        return Position.objects.visible_to(self.user).filter(self.chosen("unit__utility"), self.conditions.of_service())

    # The same rows as columns, and the part of them that counts.

    def held_stretches(self) -> Stretches:
        with read_snapshot():
            held = held_ledger(self.user, self.utility).stretches
            return self._matching(held, self.stretches, self.conditions.of_service())

    def held_events(self) -> Events:
        with read_snapshot():
            held = held_ledger(self.user, self.utility).events
            return self._matching(held, self.events, self.conditions.of_events())

    def service(self) -> Service:
        return self.scope.counted_service(self.held_stretches())

    def failures(self, where: Q | None = None) -> Events:
        """Return the counted events. `where` is a further condition on them."""
        narrowed = self
        if where:
            narrowed = replace(self, conditions=self.conditions + Conditions((Condition(Failure, where, ""),)))
        events = narrowed.held_events()
        return events[count_status.counted(events, self.scope, self.reasons)]

    def omitted_events(self, omission: Omission) -> Events:
        """Return the events that are left out for one reason."""
        events = self.held_events()
        return events[count_status.has_status(omission.value, events, self.scope, self.reasons)]

    def arrays(self, rows: QuerySet, *columns: Any, by: Sequence[str] = ()) -> FetchedArrays:
        """Return `fetch_arrays` for a query on this selection's records. It is kept until they change."""
        return held_arrays(self.user, self.utility, rows, *columns, by=by)

    def _matching(self, held: Rows, query: Callable[[], QuerySet], conditions: Q) -> Rows:
        if self.manufacturer:
            held = held[held.maker == self.manufacturer.pk]
        if conditions:
            (keys,) = self.arrays(query(), "pk").columns
            held = held[np.isin(held.pk, keys)]
        return held

    def within(self, start: int, end: int) -> "Selection":
        """Return the selection, with its period restricted to the time between two ticks."""
        period = (max(start, self.scope.period[0]), min(end, self.scope.period[1]))
        return replace(self, scope=replace(self.scope, period=period))

    def of_known_age(self) -> "Selection":
        """Return the selection without the units whose age is unknown. Every figure by age starts from this."""
        return replace(self, scope=replace(self.scope, age_known=True))

    @property
    def window(self) -> tuple[int, int] | None:
        """The records window, if the selection is of one utility and that has one."""
        utility_id = self.utility.pk if self.utility else self.user.organisation_id
        return self.scope.windows.get(utility_id or 0)

    def first_counted(self) -> date | None:
        service = self.service()
        return clock.day_of(int(service.low.min())) if len(service) else None

    def utilities(self) -> QuerySet[Organisation]:
        """Return the utilities that have units in this selection."""
        # Use LIMIT 1, not EXISTS. With EXISTS PostgreSQL reads every unit, though one for each utility is enough.
        matching = [self.positions().filter(unit__utility=OuterRef("pk"))]
        if self.conditions:
            # A condition on installations may match only a unit's earlier installation.
            matching.append(self.stretches().filter(utility=OuterRef("pk")))
        some = (Q(IsNull(Subquery(rows.values("pk")[:1]), False)) for rows in matching)
        return Organisation.objects.utilities().filter(Q(*some, _connector=Q.OR))

    def station_key(self, column: str, utility_path: str) -> Any:
        """Return an expression for a station's name, as this user may see it.

        If several utilities may be selected, the utility's name is added, because two may each have a "North".
        """
        name = NullIf(if_shared(self.user, column, utility_path), Value(""), output_field=TextField())
        if self.user.at_utility or self.utility:
            return name
        whose = Concat(name, Value(" ("), f"{utility_path}__name", Value(")"), output_field=TextField())
        return Case(When(IsNull(name, False), whose), output_field=TextField())

    @cached_property
    def station_names(self) -> dict[str, str]:
        """Map each station's key to its most common spelling. Stations are grouped without regard to case."""
        keys = {
            name: self.station_key(f"station{ending}", "unit__utility")
            for name, ending in (("key", "_key"), ("name", ""))
        }
        rows = Installation.objects.visible_to(self.user).live().filter(self.chosen("unit__utility")).values(**keys)
        spellings = [row for row in rows.annotate(n=Count("pk")) if row["key"]]
        return {row["key"]: row["name"] for row in sorted(spellings, key=lambda row: (row["n"], row["name"]))}

    def chosen(self, utility_path: str) -> Q:
        chosen = {utility_path: self.utility, "unit__manufacturer": self.manufacturer}
        return Q(**{path: organisation for path, organisation in chosen.items() if organisation})
