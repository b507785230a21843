"""One unit with all of its records, in memory: the thing that is edited, validated and counted."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeVar
from uuid import UUID

from django.apps import apps
from django.db.models import Q

from participants.models import Organisation
from population.counting.facts import Ledger, Life
from population.counting.ledger import build_ledger
from population.models import Installation, Unit, UnitRecord
from records.models import Record
from records.problems import Problem, StaleError
from records.storing import Edit

Child = TypeVar("Child", bound=UnitRecord)


class Dossier:
    def __init__(self, unit: Unit, records: Iterable[UnitRecord] = ()) -> None:
        self.unit = unit
        self.records = list(records)
        self.edits: dict[UUID, Edit] = {}
        self._old_doubts: set[str] = set()

    @classmethod
    def new(cls, utility: Organisation, values: Mapping[str, Any], uid: UUID | None = None) -> "Dossier":
        dossier = cls(Unit(utility=utility, **({"uid": uid} if uid else {})))
        dossier.put(dossier.unit, values)
        return dossier

    def live(self, model: type[Child]) -> list[Child]:
        return [each for each in self.records if isinstance(each, model) and not each.withdrawn]

    def others(self, record: Child) -> list[Child]:
        return [each for each in self.live(type(record)) if each is not record]

    def find(self, uid: object) -> Any:
        return next((each for each in (self.unit, *self.records) if each.uid == uid), None)

    @property
    def installations(self) -> list[Installation]:
        return sorted(self.live(Installation), key=lambda each: each.order)

    @cached_property
    def ledger(self) -> Ledger:
        facts = [fact for each in self.records if not each.withdrawn and (fact := each.fact())]
        return build_ledger(Life(facts, self.unit.exclusions))

    def add(self, model: type[Child], values: Mapping[str, Any], uid: UUID | None = None) -> Child:
        record = model(unit=self.unit, **({"uid": uid} if uid else {}))
        self.put(record, values)
        self.records.append(record)
        return record

    def put(self, record: Record, values: Mapping[str, Any], version: int | None = None) -> None:
        """Change some items. With `version`, refuse if the record has moved on, unless to these very values."""
        edit = self._edit(record)
        if version is not None and version != record.version:
            written = {name: record.layout[name].kind.write(value) for name, value in values.items()}
            if any(text != edit.before.get(name, "") for name, text in written.items()):
                raise StaleError(record)
        record.assign(values)
        record.derive()

    def set_withdrawn(self, record: Record, withdrawn: bool) -> None:
        self._edit(record).record.withdrawn = withdrawn

    def complete_removals(self) -> None:
        """Fill in Section III where a failure ended an installation (rule 2) and the unit has been re-entered.

        The installations then make sense without the failure, so a population file of them loads by itself.
        """
        for earlier, later in pairwise(each for each in self.installations if each.in_service):
            ended = None if earlier.removed else self.ledger.ends.get(earlier.uid)
            if ended and not later.in_service.is_before(ended) and not ended.is_before(earlier.in_service):
                self.put(earlier, {"removed": ended})

    def clashes(self) -> list[Problem]:
        """Each clash between two records is told once, from the side that was edited."""
        found: dict[object, Problem] = {}
        for record in sorted(self.live(UnitRecord), key=lambda each: each.uid in self.edits):
            for problem in record.clashes(self):
                found[frozenset((record.uid, problem.other.uid)) if problem.other else id(problem)] = problem
        return list(found.values())

    def new_doubts(self) -> list[Problem]:
        """Doubts that these edits raise. Those that the records already had were confirmed before."""
        return [doubt for doubt in self._doubts() if doubt.message not in self._old_doubts]

    def forget_ledger(self) -> None:
        self.__dict__.pop("ledger", None)

    def _doubts(self) -> Iterator[Problem]:
        for record in self.live(UnitRecord):
            yield from record.doubts(self)

    def _edit(self, record: Record) -> Edit:
        if not self.edits:
            self._old_doubts = {doubt.message for doubt in self._doubts()}
        self.forget_ledger()
        if record.uid not in self.edits:
            self.edits[record.uid] = Edit(record, self.unit.uid, self.unit.utility_id)
        return self.edits[record.uid]


def read_dossiers(units: Iterable[Unit]) -> list[Dossier]:
    """The dossiers of these units, withdrawn records included, in a fixed number of queries."""
    dossiers = {unit.pk: Dossier(unit) for unit in units}
    Unit.load_ticks([dossier.unit for dossier in dossiers.values()])
    for model in apps.get_models():
        if dossiers and issubclass(model, UnitRecord):
            records = list(model._base_manager.filter(Q(unit__in=dossiers)).order_by("pk"))
            model.load_ticks(records)
            for record in records:
                record.unit = dossiers[record.unit_id].unit
                dossiers[record.unit_id].records.append(record)
    return list(dossiers.values())


def open_dossiers(unit_ids: Iterable[int]) -> list[Dossier]:
    """Read dossiers for editing. Inside a transaction, this keeps other writers off these units until it ends."""
    ids = list(
        Unit.objects.filter(pk__in=list(unit_ids)).order_by("pk").select_for_update().values_list("pk", flat=True)
    )
    return read_dossiers(Unit.objects.filter(pk__in=ids).select_related("manufacturer", "utility").order_by("pk"))
