"""One unit with all of its records, in memory: the thing that is edited, validated and counted."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from typing import Any, TypeVar
from uuid import UUID
from weakref import WeakValueDictionary

from django.apps import apps
from django.db.models import Q

from core.write_lock import is_read_only
from participants.models import Action, Organisation
from population.counting.belonging import undated_ending
from population.counting.facts import Exclusion, Fact, Interruption, Ledger, Life
from population.counting.ledger import build_ledger
from population.models import Installation, Unit, UnitRecord
from records.exceptions import Problem, StaleError
from records.extras import is_extra
from records.models import Record
from records.storage import Edit
from tabular.partial_date import PartialDate

Child = TypeVar("Child", bound=UnitRecord)


class Dossier:
    """A unit and its records. Edit it with `add`, `put` and `set_withdrawn`, then pass it to `writing.save`.

    The kinds of record that the ledger needs are read at once. Any other kind is read when it is first asked for.
    Of a numerous kind, only the facts that matter to the ledger are read at once.
    """

    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        # The records that have been read or added so far.
        self.loaded: list[UnitRecord] = []
        # Other utilities' records of this same transformer. Nothing in them may be shown to its owner.
        self.relatives: list[Dossier] = []
        self.edits: dict[UUID, Edit] = {}
        # What hooks have looked up. Dossiers that were opened together share it, so that a load makes one query.
        self.looked_up: dict[object, Any] = {}
        # The facts of numerous records that have not been read, by model and primary key.
        self._unread_facts: dict[tuple[type, int], Fact] = {}
        self._probed = False
        self._reader: _Reader | None = None
        self._old_warnings: set[str] = set()
        self._seen_by_id: int | None = None

    @classmethod
    def new(
        cls, utility: Organisation, values: Mapping[str, Any], uid: UUID | None = None, known_as: str = ""
    ) -> "Dossier":
        dossier = cls(Unit(utility=utility, known_as=known_as, **({"uid": uid} if uid else {})))
        dossier.put(dossier.unit, values)
        return dossier

    @property
    def records(self) -> list[UnitRecord]:
        """All the unit's records of every kind, withdrawn ones included. `of_kind` reads less."""
        self._read(UnitRecord)
        return self.loaded

    def of_kind(self, model: type[Child]) -> list[Child]:
        """The unit's records of one kind, withdrawn ones included, in the order in which they were entered."""
        self._read(model)
        return [record for record in self.loaded if isinstance(record, model)]

    def read_some(self, model: type[Child], where: Q) -> None:
        """Make sure that the stored records of a numerous kind which meet this condition are among the `loaded`."""
        if self._reader and model in self._reader.unread:
            self._reader.fetch([model], {self.unit.pk: self}, where)

    def live(self, model: type[Child]) -> list[Child]:
        """The unit's records of one kind that are not withdrawn."""
        self._read(model)
        return [record for record in self.loaded if isinstance(record, model) and not record.withdrawn]

    def live_loaded(self) -> list[UnitRecord]:
        """The records in memory that are not withdrawn. They include all that a save must check."""
        return [record for record in self.loaded if not record.withdrawn]

    def others(self, record: Child) -> list[Child]:
        """The other live records of this record's kind."""
        return [other for other in self.live(type(record)) if other is not record]

    def find(self, uid: object, model: type[Record] = UnitRecord) -> Any:
        """The unit or the record with this uid, or None. Name its `model`, so that no other kind is read."""
        match = next((record for record in (self.unit, *self.loaded) if record.uid == uid), None)
        if match is not None or uid is None:
            return match
        if issubclass(model, UnitRecord) and model.numerous and not self._probed:
            # A page asks for one record. A caller that asks for a second probably wants many.
            self._probed = True
            self.read_some(model, Q(uid=uid))
            return self.find(uid, model)
        return self.find(uid, model) if self._read(model) else None

    @property
    def installations(self) -> list[Installation]:
        return sorted(self.live(Installation), key=lambda stay: stay.order)

    @property
    def user_id(self) -> str:
        return next((stay.user_id for stay in reversed(self.installations) if stay.user_id), "")

    @property
    def running(self) -> Installation | None:
        """The installation that nothing has ended. One whose removal is kept as text may have ended, so it is not."""
        unended = (self.find(uid) for uid, end in self.ledger.ends.items() if end is None)
        return next((stay for stay in unended if "removed" not in stay.kept), None)

    @property
    def latest_installation(self) -> Installation | None:
        """Where the unit is now, or was last."""
        installations = self.installations
        if not installations:
            return None
        return self.running or installations[-1]

    @property
    def undated_ending(self) -> PartialDate | None:
        """When a failure ended the service of a unit whose last installation has no dates, or that has none."""
        installations = self.installations
        if installations and (installations[-1].in_service or installations[-1].removed):
            return None
        removals = [installation.removed for installation in installations if installation.removed]
        interruptions = [fact for fact in self.facts() if isinstance(fact, Interruption)]
        return undated_ending(self.ledger.stays, removals, interruptions)

    @property
    def exclusions(self) -> Exclusion:
        """Why the whole unit, with all its reports, is left out of rates."""
        for record in (self.unit, *self.loaded):
            if record.kept and not record.withdrawn and record.kept_that_decides():
                return self.unit.exclusions | Exclusion.UNMENDED
        return self.unit.exclusions

    @cached_property
    def ledger(self) -> Ledger:
        elsewhere = [fact for relative in self.relatives if not relative.unit.withdrawn for fact in relative.facts()]
        return build_ledger(Life(self.facts(), self.exclusions, elsewhere))

    def facts(self) -> list[Fact]:
        return [*(fact for record in self.live_loaded() if (fact := record.fact())), *self._unread_facts.values()]

    def add(self, model: type[Child], values: Mapping[str, Any], uid: UUID | None = None) -> Child:
        """Add a new record with these items."""
        if not model.numerous:
            self._read(model)
        record = model(unit=self.unit, **({"uid": uid} if uid else {}))
        self.put(record, values)
        self.loaded.append(record)
        return record

    def put(self, record: Record, values: Mapping[str, Any], version: int | None = None) -> None:
        """Change some items, kept text (`kept:<item>`) or own columns (`own:<Heading>`).

        With `version`, raise StaleError if the record has changed since, unless it already holds these values.
        """
        if record is self.unit and values.get("manufactured", self.unit.manufactured) != self.unit.manufactured:
            # Any kind of record may be checked against this date.
            self._read(UnitRecord)
        edit = self._edit(record)
        if version is not None and version != record.version:
            written = {
                name: value if is_extra(name) else record.layout[name].value_type.write(value)
                for name, value in values.items()
            }
            if any(text != edit.before.get(name, "") for name, text in written.items()):
                raise StaleError(record)
        record.assign(values)
        record.set_derived_fields()

    def set_withdrawn(self, record: Record, withdrawn: bool) -> None:
        self._edit(record).record.withdrawn = withdrawn

    def transfer(self, **columns: Any) -> None:
        """Change who holds the unit. That is not an item, but it goes into the history."""
        self._edit(self.unit).occasion = Action.TRANSFERRED
        for name, value in columns.items():
            setattr(self.unit, name, value)

    def note_move(self, record: UnitRecord, source: Unit) -> None:
        """Put it in the history that a record has come from another unit. `population.moving` does the moving."""
        edit = self._edit(record)
        edit.occasion = Action.CHANGED
        edit.moved_from = source.uid
        edit.seen_by_id = source.seen_by_id

    def apply_implied_edits(self) -> None:
        """Make the further edits that follow from those made so far."""
        for model in numerous_kinds():
            model.follow_edits(self)
        for record in self.live_loaded():
            record.apply_implied_edits(self)
        if self.unit.known_as and self.user_id not in ("", self.unit.known_as):
            self._edit(self.unit).occasion = Action.CHANGED
            self.unit.known_as = self.user_id

    def changed(self, record: Record, *names: str) -> bool:
        """Whether these edits change any of a stored record's items."""
        edit = self.edits.get(record.uid)
        if edit is None or edit.is_new:
            return False
        after = record.snapshot()
        return any(edit.before.get(name) != after.get(name) for name in names)

    def conflicts(self) -> list[Problem]:
        """Find the conflicts among the records. One between two records is reported once, on the edited one."""
        problems: dict[object, Problem] = {}
        for record in sorted(self.live_loaded(), key=lambda loaded: loaded.uid in self.edits):
            for problem in record.conflicts(self):
                problems[frozenset((record.uid, problem.other.uid)) if problem.other else id(problem)] = problem
        if self.unit.known_as and {stay.user_id for stay in self.installations} != {self.unit.known_as}:
            message = (
                "Until it has a maker and a serial, the unit is known by one user ID, on each of its installations."
            )
            concerned: Record = self.installations[-1] if self.installations else self.unit
            problems["provisional"] = Problem(concerned, "user_id", message)
        return [*problems.values(), *(problem for model in numerous_kinds() for problem in model.conflicts_among(self))]

    def new_warnings(self) -> list[Problem]:
        """The warnings that these edits raise. Those that the records already had were confirmed before."""
        return [warning for warning in self._warnings() if warning.message not in self._old_warnings]

    def forget_ledger(self) -> None:
        self.__dict__.pop("ledger", None)

    # The names that release 0.1.0 gave to three of these methods.
    settle = apply_implied_edits
    clashes = conflicts
    new_doubts = new_warnings

    def _read(self, model: type[Record]) -> bool:
        """Read the stored records of this kind if that has not been done. Returns whether it was needed."""
        return self._reader is not None and self._reader.read(model)

    def _receive(self, records: Sequence[UnitRecord]) -> None:
        if numerous := [(type(record), record.pk) for record in records if record.numerous]:
            held = {(type(record), record.pk) for record in self.loaded}
            records = [record for record in records if (type(record), record.pk) not in held]
            for key in numerous:
                self._unread_facts.pop(key, None)
        self.loaded += records
        if self.edits:
            live = (record for record in records if not record.withdrawn)
            self._old_warnings |= {warning.message for record in live for warning in record.warnings(self)}

    def _warnings(self) -> Iterator[Problem]:
        for record in self.live_loaded():
            yield from record.warnings(self)

    def _edit(self, record: Record) -> Edit:
        if not self.edits:
            self._old_warnings = {warning.message for warning in self._warnings()}
            self._seen_by_id = self.unit.seen_by_id
        self.forget_ledger()
        if record.uid not in self.edits:
            self.edits[record.uid] = Edit(record, self.unit.uid, self.unit.utility_id, self._seen_by_id)
        return self.edits[record.uid]


class _Reader:
    """Reads one kind of record for all the dossiers that were opened together, so that a load makes one query."""

    def __init__(self, dossiers: Mapping[int, Dossier]) -> None:
        # Weak, so that a large load frees each dossier without the garbage collector.
        self.dossiers = WeakValueDictionary(dossiers)
        self.unread: list[Any] = [model for model in apps.get_models() if issubclass(model, UnitRecord)]
        self.asked: set[type] = set()

    def read(self, kind: type[Record]) -> bool:
        if kind in self.asked:
            return False
        self.asked.add(kind)
        wanted = [model for model in self.unread if issubclass(model, kind)]
        self.unread = [model for model in self.unread if model not in wanted]
        self.fetch(wanted, dict(self.dossiers), Q())
        return bool(wanted)

    @staticmethod
    def fetch(models: Sequence[Any], dossiers: Mapping[int, Dossier], where: Q) -> None:
        records_by_unit: dict[int, list[UnitRecord]] = defaultdict(list)
        for model in models:
            records = list(model._base_manager.filter(where, unit__in=dossiers).order_by("unit_id", "pk"))
            model.load_choices(records)
            for record in records:
                record.unit = dossiers[record.unit_id].unit
                records_by_unit[record.unit_id].append(record)
        for unit_id, records in records_by_unit.items():
            dossiers[unit_id]._receive(records)


@cache
def numerous_kinds() -> list[type[UnitRecord]]:
    return [model for model in apps.get_models() if issubclass(model, UnitRecord) and model.numerous]


def read_dossiers(units: Iterable[Unit]) -> list[Dossier]:
    """The dossiers of these units, withdrawn records included, in a fixed number of queries."""
    dossiers = {unit.pk: Dossier(unit) for unit in units}
    wanted = list(dossiers.values())
    if lineages := {dossier.unit.lineage for dossier in wanted} - {None}:
        relatives = Unit.objects.filter(lineage__in=lineages).exclude(pk__in=dossiers)
        dossiers |= {unit.pk: Dossier(unit) for unit in relatives}
        relate([dossier for dossier in dossiers.values() if dossier.unit.lineage])
    Unit.load_choices([dossier.unit for dossier in dossiers.values()])
    reader = _Reader(dossiers)
    looked_up: dict[object, Any] = {}
    for dossier in dossiers.values():
        dossier._reader = reader
        dossier.looked_up = looked_up
    for kind in numerous_kinds() if dossiers else ():
        for unit_id, pk, fact in kind.stored_facts(dossiers):
            dossiers[unit_id]._unread_facts[kind, pk] = fact
    for model in [model for model in reader.unread if model.needed_by_every_save()]:
        reader.read(model)
    return wanted


def relate(dossiers: Sequence[Dossier]) -> None:
    families: dict[int | None, list[Dossier]] = defaultdict(list)
    for dossier in dossiers:
        families[dossier.unit.lineage].append(dossier)
    for dossier in dossiers:
        dossier.relatives = [relative for relative in families[dossier.unit.lineage] if relative is not dossier]


def open_dossiers(unit_ids: Iterable[int]) -> list[Dossier]:
    """Read dossiers for editing. Inside a transaction, this keeps other writers off these units until it ends."""
    asked = Unit.objects.filter(pk__in=list(unit_ids))
    if not is_read_only():
        lineages = list(asked.exclude(lineage=None).values_list("lineage", flat=True))
        list((asked | Unit.objects.filter(lineage__in=lineages)).order_by("pk").select_for_update().values_list("pk"))
    return read_dossiers(asked.select_related("manufacturer", "utility").order_by("pk"))
