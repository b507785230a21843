"""The part of the ledger that one user's question is about."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.db import connection, transaction
from django.db.models import Q, QuerySet

from failures import standing
from failures.choices import Reason
from failures.models import Event
from participants.models import Organisation, User
from population.models import Position, Stretch
from population.scope import Scope


@dataclass(frozen=True)
class Selection:
    user: User
    scope: Scope
    utility: Organisation | None = None
    manufacturer: Organisation | None = None
    reasons: tuple[Reason, ...] = standing.RATED
    classes: str = "ansi"

    def stretches(self) -> QuerySet:
        return Stretch.objects.visible_to(self.user).filter(self._chosen("utility"))

    def events(self) -> QuerySet:
        return Event.objects.visible_to(self.user).filter(self._chosen("utility"))

    def positions(self) -> QuerySet:
        return Position.objects.visible_to(self.user).filter(self._chosen("unit__utility"))

    def service(self) -> QuerySet:
        return self.scope.counted_service(self.stretches())

    def failures(self) -> QuerySet:
        return self.events().filter(standing.counted(self.scope, self.reasons))

    def utilities(self) -> QuerySet[Organisation]:
        """The utilities that have units here."""
        return Organisation.objects.filter(pk__in=self.positions().values("unit__utility"))

    def _chosen(self, utility_path: str) -> Q:
        chosen = {utility_path: self.utility, "unit__manufacturer": self.manufacturer}
        return Q(**{path: organisation for path, organisation in chosen.items() if organisation})


@contextmanager
def one_moment() -> Iterator[None]:
    """Let several queries see the same data, so that a table's rows add up while others are saving."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        # Django's own transactions are IMMEDIATE here, and would hold up writers.
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")
