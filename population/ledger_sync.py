"""Keeping the stored ledger equal to what the records give."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any
from uuid import UUID

from django.apps import apps
from django.db import models, transaction

from participants.models import revise
from population.counting.facts import Exclusion
from population.dossier import Dossier, open_dossiers
from population.models import LedgerRow, Position, SearchText, Unit
from population.presence import state_of
from population.registry import record_types
from records.bulk_insert import insert
from records.storage import Edit

# Units handled at a time, wherever there may be very many.
CHUNK = 2000


def ledger_models() -> list[Any]:
    return [model for model in apps.get_models() if issubclass(model, LedgerRow | Position | SearchText)]


def write_ledger(dossiers: Sequence[Dossier]) -> None:
    rows: dict[type, list[Any]] = defaultdict(list)
    for dossier in dossiers:
        for row in rows_of(dossier):
            rows[type(row)].append(row)
    for model in ledger_models():
        model.objects.filter(unit__in=[dossier.unit.pk for dossier in dossiers]).delete()
        if model is SearchText:
            # FTS5 writes its index after each statement, so one statement must hold many rows.
            model.objects.bulk_create(rows[model])
        else:
            insert(model, rows[model])


def write_summaries(
    dossiers: Sequence[Dossier], edits: Sequence[Edit] | None, source: str = "", batch: UUID | None = None
) -> None:
    """Let each kind of record update what it stores about these units. See `RecordType.summarise`."""
    for kind in record_types():
        if kind.summarise:
            kind.summarise(dossiers, edits, source, batch)


def rebuild_ledger() -> int:
    """Rebuild every unit's rows, and return how many units there are."""
    count = 0
    for ids in _chunks():
        with transaction.atomic():
            write_ledger(dossiers := open_dossiers(ids))
            write_summaries(dossiers, None)
            revise(*(dossier.unit.utility_id for dossier in dossiers))
        count += len(ids)
    return count


def units_out_of_step() -> Iterator[Unit]:
    """The units whose stored rows differ from what their records give. Nothing is written."""
    columns = {
        model: [field.attname for field in model._meta.concrete_fields if field.name != "id"]
        for model in ledger_models()
    }
    for ids in _chunks():
        with transaction.atomic():
            dossiers = open_dossiers(ids)
            stored: dict[int, Counter[Any]] = defaultdict(Counter)
            for model, names in columns.items():
                for unit_id, *values in model.objects.filter(unit__in=ids).values_list("unit", *names):
                    stored[unit_id][model, *values] += 1
        for dossier in dossiers:
            due = Counter((type(row), *(getattr(row, name) for name in columns[type(row)])) for row in rows_of(dossier))
            if due != stored[dossier.unit.pk]:
                yield dossier.unit


def _chunks() -> Iterator[list[int]]:
    ids = list(Unit.objects.order_by("pk").values_list("pk", flat=True))
    return (ids[start : start + CHUNK] for start in range(0, len(ids), CHUNK))


def rows_of(dossier: Dossier) -> Iterator[models.Model]:
    if not dossier.unit.withdrawn:
        yield _position(dossier)
        yield SearchText.of(dossier)
        for record in dossier.live_loaded():
            yield from record.ledger_rows(dossier)


def _position(dossier: Dossier) -> Position:
    unit = dossier.unit
    installations = dossier.installations
    latest = dossier.latest_installation
    lacks_date = not unit.spare and (not installations or any(stay.in_service is None for stay in installations))
    return Position(
        unit_id=unit.pk,
        installation=latest,
        state=state_of(dossier),
        lacks_date=lacks_date,
        unmended=Exclusion.UNMENDED in dossier.exclusions,
        serials=f"{unit.serial_key} {unit.serial_likeness}",
        place=f"{latest.station} {latest.user_id}".casefold() if latest else "",
    )
