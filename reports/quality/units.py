"""Checks on a unit's identity, ratings and scope."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.db.models import Count, Exists, OuterRef, Q

from outage_log.models import MissedRow
from outage_log.models.missed_row import MissedRowQuerySet
from population.choices import Application, TransformerType
from population.identity import near_name
from population.models import Installation
from reports.quality.fleet import CheckedFleet, Suspect, missed_rows

DISTRIBUTION_MVA = 0.5
SMALL_BY_DESIGN = Q(type=TransformerType.SHUNT_REACTOR) | Q(
    application__in=(Application.GROUNDING, Application.UNIT_AUXILIARY)
)


def without_kv(fleet: CheckedFleet) -> Iterator[Suspect]:
    for pk in fleet.units.filter(h_kv=None).values_list("pk", flat=True):
        yield fleet.whole_unit(pk, "No kV for the H winding.", "h_kv")


def provisional(fleet: CheckedFleet) -> Iterator[Suspect]:
    units = fleet.units.exclude(known_as="")
    for pk, maker, serial, is_earlier in units.values_list("pk", "manufacturer", "serial", "assumed"):
        if is_earlier:
            lacking = "serial" if maker else "manufacturer"
            yield fleet.whole_unit(pk, "An earlier unit, whose ratings are assumed.", lacking)
        elif maker:
            yield fleet.whole_unit(pk, "No serial number.", "serial")
        elif serial:
            yield fleet.whole_unit(pk, "No manufacturer.", "manufacturer")
        else:
            yield fleet.whole_unit(pk, "No manufacturer or serial number.", "manufacturer")


def out_of_scope(fleet: CheckedFleet) -> Iterator[Suspect]:
    """Find units that look out of scope (1.1.2). Stations need longer phrases: Mobile and Furnace Creek are places."""
    named = fleet.records(Installation).filter(
        _mentions("user_id", "mobile", "furnace", "rectifier")
        | _mentions("station", "mobile sub", "mobile unit", "arc furnace", "rectifier")
    )
    signs = {
        "Rated 500 kVA or less, like a distribution transformer.": Q(top_mva__lte=DISTRIBUTION_MVA) & ~SMALL_BY_DESIGN,
        "Its medium or cooling suggests a dry type.": _mentions("medium_other", "dry", "resin")
        | _mentions("cooling_other", "dry"),
        "Its station or user ID suggests a mobile, furnace or rectifier unit.": Q(pk__in=named.values("unit")),
    }
    notes = {pk: note for note, sign in signs.items() for pk in fleet.units.filter(sign).values_list("pk", flat=True)}
    return (fleet.whole_unit(pk, note, "out_of_scope") for pk, note in notes.items())


def _mentions(column: str, *words: str) -> Q:
    return Q(*((f"{column}__icontains", word) for word in words), _connector=Q.OR)


def duplicate_units(fleet: CheckedFleet) -> Iterator[Suspect]:
    """Find likely duplicates within one utility. The suspect is the provisional record, or else the later one."""
    notes = dict(_alike_serials(fleet)) | dict(_provisional_doubles(fleet))
    return (fleet.whole_unit(pk, note, "serial") for pk, note in notes.items())


def _alike_serials(fleet: CheckedFleet) -> Iterator[tuple[int, str]]:
    groups = fleet.units.exclude(serial_likeness="").values("utility", "serial_likeness")
    repeated = groups.annotate(n=Count("pk")).filter(n__gt=1).values("serial_likeness")
    units = fleet.units.filter(serial_likeness__in=repeated).order_by("known_as", "pk")
    columns = ("pk", "utility", "serial", "serial_likeness", "manufacturer__key", "manufacturer__name")
    earlier: dict[tuple[int, str], list[Any]] = defaultdict(list)
    for unit in units.values_list(*columns, "h_kv", "top_mva", named=True):
        alike = earlier[unit.utility, unit.serial_likeness]
        if twin := next((other for other in alike if _may_be_one(unit, other)), None):
            yield unit.pk, f"May be the same unit as {twin.manufacturer__name or 'serial'} {twin.serial}."
        alike.append(unit)


def _may_be_one(unit: Any, other: Any) -> bool:
    """Return whether two units with similar serials may be the same.

    Two manufacturers may use the same serial, so the names or the ratings must be alike too.
    """
    makers = unit.manufacturer__key, other.manufacturer__key
    ratings = unit.h_kv, unit.top_mva
    same_ratings = all(ratings) and ratings == (other.h_kv, other.top_mva)
    return same_ratings or not all(makers) or bool(near_name(makers[0], makers[1:]))


def _provisional_doubles(fleet: CheckedFleet) -> Iterator[tuple[int, str]]:
    place = {name: OuterRef(name) for name in ("unit__utility", "user_id", "station_key", "in_service")}
    identified = Installation.objects.visible_to(fleet.user).live().filter(unit__known_as="", **place)
    doubles = fleet.records(Installation, ~Q(known_as=""), Q(assumed=False)).filter(Exists(identified))
    for pk in doubles.values_list("unit", flat=True):
        yield pk, "A unit with a serial has the same station, user ID and in-service date."


def duplicate_makers(fleet: CheckedFleet) -> Iterator[Suspect]:
    """Find manufacturers with similar names. The suspects are the units under the less common name."""
    makers = fleet.units.exclude(manufacturer=None).values_list("manufacturer__key", "manufacturer__name")
    commoner: dict[str, str] = {}
    notes = {}
    for key, name, _ in sorted(makers.annotate(n=Count("pk")), key=lambda row: (-row[2], row[0])):
        if near := near_name(key, commoner):
            notes[key] = f"“{name}” may be “{commoner[near]}”."
        commoner[key] = name
    for pk, key in fleet.units.filter(manufacturer__key__in=notes).values_list("pk", "manufacturer__key"):
        yield fleet.whole_unit(pk, notes[key], "manufacturer")


def refused_rows(fleet: CheckedFleet) -> MissedRowQuerySet:
    """Return the rows that imports of the register left out."""
    return missed_rows(fleet.user, fleet.selection.utility).of_register()


def not_loaded(fleet: CheckedFleet) -> Iterator[Suspect]:
    for pk, note in refused_rows(fleet).values_list("pk", "note"):
        yield Suspect(MissedRow, pk, note, 0, fleet.mean_years)
