"""Give records to another unit of the same utility, with their history and all that hangs on them.

An earlier unit gets its outages in this way (counting rule 16).
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple
from uuid import UUID

from django.apps import apps
from django.db import transaction
from django.db.models import Q

from core.expressions import key_list
from participants.models import Change, User
from population.dossier import open_dossiers, read_dossiers
from population.ledger_sync import write_ledger
from population.models import Unit, UnitRecord
from population.writing import save
from records.storage import MOVED


class Move(NamedTuple):
    """Some records of one kind, and the keys of the units that they leave and join."""

    model: Any
    keys: Collection[int]
    source: int
    target: int


@transaction.atomic
def move_records(actor: User, moves: Sequence[Move], source: str, batch: UUID) -> None:
    """Move the records, or raise RefusedError if they do not fit their new units."""
    concerned = {unit_id for move in moves for unit_id in (move.source, move.target)}
    units = {dossier.unit.pk: dossier.unit for dossier in open_dossiers(concerned)}
    for move in moves:
        _repoint(move, units[move.source], units[move.target])

    left = read_dossiers(units[unit_id] for unit_id in {move.source for move in moves})
    write_ledger(list({member.unit.pk: member for one in left for member in (*one.relatives, one)}.values()))
    joined = {dossier.unit.pk: dossier for dossier in open_dossiers({move.target for move in moves})}
    for move in moves:
        dossier = joined[move.target]
        keys = set(move.keys)
        dossier.read_some(move.model, Q(pk__in=key_list(keys)))
        for record in dossier.loaded:
            if isinstance(record, move.model) and record.pk in keys:
                dossier.note_move(record, units[move.source])
    save(actor, joined.values(), source=source, batch=batch)


def _repoint(move: Move, source: Unit, target: Unit) -> None:
    uids = []
    for records in _with_dependants(move):
        if some := list(records.values_list("uid", flat=True)):
            records.update(unit=target)
            uids += some
    # The history is shown by unit, so it follows its records. Nothing that it says is changed.
    Change.objects.filter(subject=source.uid, record__in=uids).update(subject=target.uid)


def uids_in(moves: Sequence[Move]) -> set[UUID]:
    """Return the records that these moves take along."""
    querysets = (records for move in moves for records in _with_dependants(move))
    return {uid for records in querysets for uid in records.values_list("uid", flat=True)}


def _with_dependants(move: Move) -> Iterator[Any]:
    """Yield the records, and those that belong to them, such as a Form 2's attachments."""
    keys = key_list(move.keys)
    yield move.model._base_manager.filter(pk__in=keys, unit=move.source)
    for relation in move.model._meta.get_fields(include_hidden=True):
        if relation.one_to_many and issubclass(relation.related_model, UnitRecord):
            yield relation.related_model._base_manager.filter(**{f"{relation.field.name}__in": keys})


def moves_back(batch: UUID) -> list[Move] | None:
    """Return the moves that undo a batch's, or None if a unit that it took records from no longer exists."""
    origins: dict[str, dict[UUID, str]] = defaultdict(dict)
    for change in Change.objects.filter(batch=batch, before__has_key=MOVED).order_by("pk"):
        origins[change.record_type].setdefault(change.record, change.before[MOVED])
    wanted = {origin for by_record in origins.values() for origin in by_record.values()}
    unit_keys = {str(uid): pk for uid, pk in Unit.objects.filter(uid__in=wanted).values_list("uid", "pk")}
    if wanted - unit_keys.keys():
        return None
    grouped = defaultdict(list)
    for label, by_record in origins.items():
        model = apps.get_model(label)
        for uid, pk, unit_id in model._base_manager.filter(uid__in=by_record).values_list("uid", "pk", "unit"):
            grouped[model, unit_id, unit_keys[by_record[uid]]].append(pk)
    return [Move(model, keys, source, target) for (model, source, target), keys in grouped.items() if source != target]
