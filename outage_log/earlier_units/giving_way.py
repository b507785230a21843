"""Make an earlier unit give way to the known unit that it stood for (counting rule 16)."""

from collections.abc import Callable, Iterator
from uuid import UUID

from django.db import transaction

from failures.models import Failure
from outage_log.earlier_units.overlaps import Overlap, find_overlaps
from outage_log.models import LoggedOutage
from participants.models import User
from population.dossier import Dossier, open_dossiers
from population.models import Installation, Unit
from population.moving import Move, move_records
from population.places import tenures
from population.writing import save


@transaction.atomic
def give_way(
    actor: User, utility_id: int, is_wanted: Callable[[Overlap], bool], source: str, batch: UUID
) -> list[Overlap]:
    """Settle the wanted overlaps and return them, or raise RefusedError and settle none.

    Several known units may share one earlier unit's time. Each round takes one of them, and reads what is left.
    """
    settled: list[Overlap] = []
    if not Unit.objects.filter(utility=utility_id, assumed=True, withdrawn=False).exists():
        return settled
    while True:
        wanted = filter(is_wanted, find_overlaps(tenures(utility_id)))
        by_unit = {overlap.earlier.unit_id: overlap for overlap in wanted}
        if not by_unit:
            return settled
        move_records(actor, [move for overlap in by_unit.values() for move in _moves(overlap)], source, batch)
        dossiers = open_dossiers(by_unit)
        for dossier in dossiers:
            _shrink(dossier, by_unit[dossier.unit.pk])
        save(actor, dossiers, source=source, batch=batch)
        settled += by_unit.values()


def _moves(overlap: Overlap) -> Iterator[Move]:
    for kind, model in (("entry", LoggedOutage), ("report", Failure)):
        if keys := [trace.pk for trace in overlap.traces if trace.kind == kind]:
            yield Move(model, keys, overlap.earlier.unit_id, overlap.known.unit_id)


def _shrink(dossier: Dossier, overlap: Overlap) -> None:
    """Leave the earlier unit the time before and after the known one's. With none, it is withdrawn."""
    installation = dossier.find(overlap.earlier.installation_uid)
    later_start = {"in_service": overlap.known.end, "in_service_assumed": True}
    if overlap.keeps_before and overlap.keeps_after:
        kept = {name: getattr(installation, name) for name in ("station", "user_id", "removed", "removed_assumed")}
        dossier.add(Installation, kept | later_start)
    if overlap.keeps_before:
        dossier.put(installation, {"removed": overlap.known.start, "removed_assumed": True})
    elif overlap.keeps_after:
        dossier.put(installation, later_start)
    elif dossier.others(installation):
        dossier.set_withdrawn(installation, True)
    else:
        dossier.set_withdrawn(dossier.unit, True)
