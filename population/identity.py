"""Check a unit's identity, which is its manufacturer and serial (6.5.2), against the other units on record."""

import difflib
import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from django.db.models import OuterRef, Q, Subquery

from core.write_lock import is_read_only
from participants.models import Kind, Organisation
from population import presence
from population.dossier import Dossier, read_dossiers
from population.models import Installation, Position, Unit
from records.exceptions import Problem
from tabular.words import fold

PENDING_NOTICE = (
    "This manufacturer and serial number are already on record in the pool. Your entry is kept as a pending "
    "transfer, and starts to count once an admin has settled it."
)
KNOWN_NAMEPLATE = (
    "This unit is already on record. If it stood here before, leave this earlier unit as it is. Open that unit, and "
    "add an installation from its past (“Move to another station” or “Re-enter in service”). Give only this station "
    "and user ID, and the dates on which it came and left. Then settle the position under Earlier units, which gives "
    "it the outages of that time."
)
# The conditions of the partial indexes on identity. A query must repeat a condition to use its index.
COMPLETE = Q(withdrawn=False, known_as="")
PROVISIONAL = Q(withdrawn=False, assumed=False) & ~Q(known_as="")


def maker_named(name: str) -> Organisation:
    """Return the manufacturer of this name, creating it if needed. Call this in the transaction that saves its unit."""
    known = Organisation.objects.makers().named(name).first()
    if known is None and is_read_only():
        # A preview stores nothing. Its stand-in has an ID that no row has, and the same one for every spelling.
        stand_in = -int.from_bytes(hashlib.sha256(fold(name).encode()).digest()[:7])
        return Organisation(pk=stand_in, kind=Kind.MANUFACTURER, key=fold(name), name=name)
    return (
        known or Organisation.objects.get_or_create(kind=Kind.MANUFACTURER, key=fold(name), defaults={"name": name})[0]
    )


def with_maker(values: dict[str, Any]) -> dict[str, Any]:
    if "manufacturer" in values:
        values["manufacturer"] = maker_named(values["manufacturer"]) if values["manufacturer"] else None
    return values


def check_identities(dossiers: Sequence[Dossier]) -> tuple[list[Problem], list[Problem]]:
    """Return the errors and warnings for new, renamed or restored units.

    A unit that another utility holds is marked as a pending transfer.
    """
    claims = [dossier for dossier in dossiers if _claims_identity(dossier) and not dossier.unit.known_as]
    stored = Unit.objects.filter(known_as="", serial_likeness__in={dossier.unit.serial_likeness for dossier in claims})
    alike: dict[str, list[Unit]] = defaultdict(list)
    # Fetch the keys first. With a join to the manufacturers, PostgreSQL may not use the index of serials.
    others = set(stored.values_list("pk", flat=True)) - {dossier.unit.pk for dossier in claims}
    for unit in Unit.objects.filter(pk__in=others).select_related("manufacturer"):
        alike[unit.serial_likeness].append(unit)

    problems = list(_provisional_twins(dossiers))
    warnings = []
    for dossier in claims:
        unit = dossier.unit
        unit.pending_transfer = False
        for other in alike[unit.serial_likeness]:
            same = (other.manufacturer_id, other.serial_key) == (unit.manufacturer_id, unit.serial_key)
            if other.utility_id != unit.utility_id:
                related = unit.lineage is not None and other.lineage == unit.lineage
                unit.pending_transfer |= same and not (other.withdrawn or other.pending_transfer or related)
            elif same and other.withdrawn and (why := _why_restore(other)):
                problems.append(Problem(unit, "serial", why, other))
            elif same and other.withdrawn:
                warnings.append(
                    Problem(unit, "serial", "This unit was entered before and withdrawn. It can be restored.", other)
                )
            elif same and _was_earlier(dossier):
                problems.append(Problem(unit, "serial", KNOWN_NAMEPLATE, other))
            elif same:
                message = "This unit is already on record. To move it, open it and re-enter it at its new station."
                problems.append(Problem(unit, "serial", message, other))
            elif not other.withdrawn:
                warnings.append(Problem(unit, "serial", f"{unit} may be the same unit as {other}.", other))
        alike[unit.serial_likeness].append(unit)
        dossier.forget_ledger()
    return problems, warnings


def _was_earlier(dossier: Dossier) -> bool:
    """Whether the stored unit is an earlier unit. The maker and serial that are being saved have cleared its mark."""
    return Unit.objects.filter(uid=dossier.unit.uid, assumed=True).exists()


def _why_restore(withdrawn: Unit) -> str | None:
    return next(filter(None, (record.why_restore_unit() for record in read_dossiers([withdrawn])[0].loaded)), None)


def _provisional_twins(dossiers: Sequence[Dossier]) -> Iterator[Problem]:
    units = [dossier.unit for dossier in dossiers if dossier.unit.known_as and not dossier.unit.assumed]
    stored = Unit.objects.filter(
        PROVISIONAL, utility__in={unit.utility_id for unit in units}, known_as__in=[unit.known_as for unit in units]
    )
    holders = {(twin.utility_id, twin.known_as): twin for twin in stored}
    for unit in units:
        unit.pending_transfer = False
        if (other := holders.setdefault((unit.utility_id, unit.known_as), unit)).uid != unit.uid:
            yield Problem(unit, None, "Another provisional unit has this user ID.", other)


def shared_positions(dossiers: Sequence[Dossier]) -> Iterator[Problem]:
    """Warn about installations that take the station and user ID of another unit that is still in service."""
    placed = [
        edit.record
        for dossier in dossiers
        for edit in dossier.edits.values()
        if isinstance(edit.record, Installation)
        and edit.record.user_id
        and not (edit.record.removed or edit.record.withdrawn)
        and (edit.before.get("station", ""), edit.before.get("user_id")) != (edit.record.station, edit.record.user_id)
    ]
    holders = _holders({(fold(stay.station), stay.user_id) for stay in placed})
    for installation in placed:
        other = holders.get((installation.unit.utility_id, fold(installation.station), installation.user_id))
        if other and other.pk != installation.unit.pk:
            message = f"{other} is in service at this station as {installation.user_id}. Has it been removed?"
            yield Problem(installation, "user_id", message, other)


def _holders(places: Collection[tuple[str, str]]) -> dict[tuple[int, str, str], Unit]:
    """Return the units in service at these places (folded station and user ID), keyed by utility and place.

    Each query reads only one large table, so that PostgreSQL uses an index even without statistics.
    """
    named = Installation.objects.filter(user_id__in={user_id for _, user_id in places})
    rows = named.values_list("pk", "station", "user_id")
    there = {pk: place for pk, station, user_id in rows if (place := (fold(station), user_id)) in places}
    positions = Position.objects.filter(presence.in_service(Position), installation__in=there)
    held = {unit: there[installation] for unit, installation in positions.values_list("unit", "installation")}
    units = Unit.objects.filter(pk__in=held).select_related("manufacturer")
    return {(unit.utility_id, *held[unit.pk]): unit for unit in units}


def similar_makers(dossiers: Sequence[Dossier]) -> Iterator[Problem]:
    """Warn about a manufacturer that is new to a utility, if its name is close to one that the utility already has."""
    known: dict[int, dict[str, str]] = {}
    for unit in (dossier.unit for dossier in dossiers if _claims_identity(dossier)):
        if unit.utility_id not in known:
            known[unit.utility_id] = makers_of(unit.utility_id)
        makers = known[unit.utility_id]
        maker = unit.manufacturer
        if maker and maker.key not in makers:
            if near := near_name(maker.key, makers):
                yield Problem(unit, "manufacturer", f"“{maker}” is new to you. Did you mean “{makers[near]}”?")
            makers[maker.key] = maker.name


def makers_of(utility_id: int) -> dict[str, str]:
    """Return the names of a utility's manufacturers, by key. For speed, it reads only one complete unit of each."""
    units = Unit.objects.filter(utility=utility_id)
    first = units.filter(COMPLETE, manufacturer=OuterRef("pk")).order_by("serial_key").values("serial_key")[:1]
    makers = Organisation.objects.makers().alias(first=Subquery(first))
    # `known_as__gt` makes SQLite use the index of provisional units.
    provisional = units.filter(PROVISIONAL, known_as__gt="").values("manufacturer")
    built = makers.filter(Q(first__isnull=False) | Q(pk__in=provisional))
    return dict(built.values_list("key", "name"))


def near_name(key: str, others: Collection[str]) -> str | None:
    """Return the key in `others` that differs from `key` by a likely typo or an added word such as "Inc", or None."""
    longer = (
        other for other in others if min(len(key), len(other)) >= 4 and (key.startswith(other) or other.startswith(key))
    )
    return next(iter(difflib.get_close_matches(key, others, n=1, cutoff=0.85)), None) or next(longer, None)


def _claims_identity(dossier: Dossier) -> bool:
    edit = dossier.edits.get(dossier.unit.uid)
    if edit is None or dossier.unit.withdrawn:
        return False
    before = (edit.before.get("manufacturer", ""), edit.before.get("serial", ""))
    return edit.was_withdrawn or before != (str(dossier.unit.manufacturer or ""), dossier.unit.serial)
