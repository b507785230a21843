"""The records that the checks read (`CheckedFleet`), and the suspect records that they find (`Suspect`)."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Case, Q, QuerySet, TextField, Value, When
from django.db.models.functions import Cast

from core.arrays import sums_by
from failures.models import Failure
from outage_log.models import MissedRow
from outage_log.models.missed_row import MissedRowQuerySet
from participants.models import Organisation, User
from population.counting import clock
from population.counting.facts import Fact, Life
from population.counting.ledger import build_ledger
from population.dossier import Dossier, read_dossiers
from population.expressions import ReadFirst
from population.kept_cells import KeptCell
from population.mending import all_cells
from population.models import Deenergization, Installation, Position, Unit
from population.scope import Scope
from reports.selection import Selection

DATE_ITEMS: dict[Any, tuple[str, ...]] = {
    Installation: ("in_service", "removed"),
    Deenergization: ("deenergized", "reenergized"),
    Failure: ("failure_date",),
}
ASSUMED = "assumed"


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


class Dated(NamedTuple):
    """A record with one of its dates, as stored: `1984`, `1984-03`, `1984-03-17` or empty."""

    pk: int
    unit: int
    utility: int
    text: str


class CheckedFleet:
    """The records that a user sees of one utility or of all, counted as in a report with default parameters."""

    def __init__(self, user: User, utility: Organisation | None = None) -> None:
        self.selection = Selection(user, Scope(), utility)
        self.user = user
        self.scope = self.selection.scope
        self._dates: dict[tuple[Any, str], list[Dated]] = {}

    @cached_property
    def utilities(self) -> list[Organisation]:
        return list(self.selection.utilities())

    @property
    def units(self) -> QuerySet:
        """Return the units, except those that rule 6, rule 15 or a pending transfer leaves out of rates."""
        units = Unit.objects.visible_to(self.user)
        units = units.filter(utility=self.selection.utility) if self.selection.utility else units
        return units.filter(withdrawn=False, pending_transfer=False, out_of_scope=False, overloaded=False).exclude(
            pk__in=Position.objects.filter(unmended=True).values("unit")
        )

    @cached_property
    def kept_cells(self) -> list[KeptCell]:
        return all_cells(self.user, self.selection.utility)

    def records(self, model: Any, *of_units: Q) -> QuerySet:
        """Return the live records of `units`, or of those that meet some conditions."""
        assert not self.user.at_maker, "a manufacturer does not see all the records of its units"
        units = self.units.filter(*of_units).values("pk")
        whole_pool = self.user.sees_all and not self.selection.utility
        return model.objects.filter(withdrawn=False, unit__in=units if whole_pool else ReadFirst(units))

    def dates(self, model: Any, item: str) -> list[Dated]:
        """Return one of the `DATE_ITEMS` of each record. Several checks need them, so each table is read once.

        A date that is marked as assumed is left out. Nobody claims that it is right, so it cannot be suspicious.
        """
        if (model, item) not in self._dates:
            items = DATE_ITEMS[model]
            owners = self._owners
            stored = self.records(model).values_list("pk", "unit", *(_stated(model, name) for name in items))
            rows = sorted(row for row in stored if row[1] in owners)
            for place, name in enumerate(items, 2):
                stated = (row for row in rows if row[place] != ASSUMED)
                self._dates[model, name] = [Dated(row[0], row[1], owners[row[1]], row[place] or "") for row in stated]
        return self._dates[model, item]

    @cached_property
    def _owners(self) -> dict[int, int]:
        return dict(self.units.values_list("pk", "utility"))

    @cached_property
    def years(self) -> dict[int, float]:
        """Return each unit's counted service years."""
        service = self.selection.service()
        return {unit: clock.years(ticks) for unit, ticks in sums_by(service.unit, service.ticks).items()}

    @cached_property
    def failures(self) -> Counter[int]:
        """Return each unit's number of counted forced outages."""
        return Counter(self.selection.failures().unit.tolist())

    @property
    def counted_events(self) -> QuerySet:
        return self.selection.events(self.selection.failures())

    @cached_property
    def total_years(self) -> float:
        return sum(self.years.values())

    @property
    def mean_years(self) -> float:
        return self.total_years / len(self.years) if self.years else 0

    def whole_unit(self, pk: int, note: str, item: str) -> Suspect:
        return Suspect(Unit, pk, note, self.failures[pk], self.years.get(pk, 0), item)

    def reports(self, events: QuerySet) -> Iterator[tuple[Failure, Dossier]]:
        """Yield each event's Form 2 and its dossier. Filter the events first, because dossiers are slow to read."""
        if not (wanted := set(events.values_list("failure", flat=True))):
            return
        for dossier in read_dossiers(self.units.filter(pk__in=events.values("unit"))):
            yield from ((failure, dossier) for failure in dossier.live(Failure) if failure.pk in wanted)

    def years_gained(self, failure: Failure, dossier: Dossier, days: float) -> float:
        """Return the change in counted service if the failure had this many outage days."""

        def counted(facts: list[Fact]) -> int:
            spans = (span for span in build_ledger(Life(facts)).spans if not span.exclusions)
            return sum(self.scope.counted_ticks(dossier.unit.utility_id, span.start, span.end) for span in spans)

        return clock.years(counted(with_days(failure, dossier, days)) - counted(dossier.facts()))


def _stated(model: Any, item: str) -> Cast | Case:
    """Return an expression for a date as text, or for `ASSUMED` if it is marked so."""
    text = Cast(item, TextField())
    if model is not Installation:
        return text
    is_assumed = Q(**{f"{item}_assumed": True, f"{item}__isnull": False})
    return Case(When(is_assumed, then=Value(ASSUMED)), default=text, output_field=TextField())


def missed_rows(user: User, utility: Organisation | None) -> MissedRowQuerySet:
    """Return the rows that imports left out and that still wait for an answer."""
    rows = MissedRow.objects.visible_to(user).open()
    return rows.filter(utility=utility) if utility else rows


def with_days(failure: Failure, dossier: Dossier, days: float) -> list[Fact]:
    """Return the unit's facts as they would be if the failure had this many outage days."""
    fact = failure.fact()
    return [replace(fact, days=days) if other == fact else other for other in dossier.facts()]
