"""The records that the checks read (`Fleet`), and the suspect records that they find (`Suspect`)."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import F, Q, QuerySet, Sum

from failures.models import Failure
from participants.models import Organisation, User
from population.counting import clock
from population.counting.facts import Fact, Life
from population.counting.ledger import build_ledger
from population.dossier import Dossier, read_dossiers
from population.kept_cells import KeptCell
from population.mending import all_cells
from population.models import Position, Unit
from population.scope import Scope
from reports.selection import Selection


class Suspect(NamedTuple):
    """A record that may be wrong, with the forced outages and service years that it affects."""

    model: Any
    pk: int
    note: str
    failures: float = 0
    years: float = 0
    # The item to correct, and the route of its form if that is not the record's own edit form.
    item: str = ""
    route: str = ""
    # The assumption behind its effect, if that is not the check's usual one.
    estimate: str = ""


class Fleet:
    """The records that a user sees of one utility or of all, counted as in a report with default parameters."""

    def __init__(self, user: User, utility: Organisation | None = None) -> None:
        self.selection = Selection(user, Scope(), utility)
        self.user, self.scope = user, self.selection.scope

    @cached_property
    def utilities(self) -> list[Organisation]:
        return list(self.selection.utilities())

    @property
    def units(self) -> QuerySet:
        """Return the units, except those that rule 6, rule 15 or a pending transfer leaves out of rates."""
        return Unit.objects.visible_to(self.user).filter(self._in_rates(""))

    def _in_rates(self, path: str) -> Q:
        flags = ("withdrawn", "pending_transfer", "out_of_scope", "overloaded")
        unmended = Position.objects.filter(unmended=True).values("unit")
        chosen = self.selection.chosen(f"{path}utility")
        return chosen & Q(**{path + flag: False for flag in flags}) & ~Q(**{f"{path}pk__in": unmended})

    @cached_property
    def kept_cells(self) -> list[KeptCell]:
        return all_cells(self.user, self.selection.utility)

    def records(self, model: Any) -> QuerySet:
        return model.objects.visible_to(self.user).filter(self._in_rates("unit__"), withdrawn=False)

    @cached_property
    def years(self) -> dict[int, float]:
        """Return each unit's counted service years."""
        rows = self.selection.service().values("unit").annotate(ticks=Sum(F("high") - F("low")))
        return {unit: clock.years(int(ticks)) for unit, ticks in rows.values_list("unit", "ticks")}

    @cached_property
    def failures(self) -> Counter[int]:
        """Return each unit's number of counted forced outages."""
        return Counter(self.selection.failures().values_list("unit", flat=True))

    @cached_property
    def total_years(self) -> float:
        return sum(self.years.values())

    def whole_unit(self, pk: int, note: str, item: str) -> Suspect:
        return Suspect(Unit, pk, note, self.failures[pk], self.years.get(pk, 0), item)

    def in_window(self, utility_id: int, start: int, end: int) -> int:
        """Return how many ticks of this range are inside the utility's records window, and before today."""
        opens, closes = self.scope.windows.get(utility_id, (clock.ALWAYS, clock.FOREVER))
        return max(0, min(end, closes, clock.tick(self.scope.today)) - max(start, opens))

    def reports(self, events: QuerySet) -> Iterator[tuple[Failure, Dossier]]:
        """Yield each event's Form 2 and its dossier. Filter the events first, because dossiers are slow to read."""
        wanted = set(events.values_list("failure", flat=True))
        for dossier in read_dossiers(self.units.filter(pk__in=events.values("unit"))):
            yield from ((each, dossier) for each in dossier.live(Failure) if each.pk in wanted)

    def years_gained(self, failure: Failure, dossier: Dossier, days: float) -> float:
        """Return the change in counted service if the failure had this many outage days."""

        def counted(facts: list[Fact]) -> int:
            spans = (each for each in build_ledger(Life(facts)).spans if not each.exclusions)
            return sum(self.in_window(dossier.unit.utility_id, each.start, each.end) for each in spans)

        return clock.years(counted(with_days(failure, dossier, days)) - counted(dossier.facts()))


def with_days(failure: Failure, dossier: Dossier, days: float) -> list[Fact]:
    """Return the unit's facts as they would be if the failure had this many outage days."""
    fact = failure.fact()
    return [replace(fact, days=days) if each == fact else each for each in dossier.facts()]
