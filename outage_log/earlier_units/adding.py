"""Add the earlier units that are offered, and give them their entries and reports (counting rule 16)."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.db import transaction

from core.expressions import key_list
from failures.models import Failure
from outage_log.earlier_units.giving_way import give_way
from outage_log.earlier_units.offers import Offer, find
from outage_log.models import DeclinedOffer, LoggedOutage, MissedRow
from participants.models import Organisation, User, revise
from population.dossier import Dossier, open_dossiers
from population.identity import maker_named
from population.models import Installation
from population.moving import Move, move_records
from population.writing import save
from records.extras import read_snapshot_values

# What the history says of where a change came from.
SOURCE = "adding earlier units"
# The items that an earlier unit takes from its successor.
ASSUMED_ITEMS = ("h_kv", "x_kv", "y_kv", "h_kv_line_to_line", "mva", "phases", "type", "application", "out_of_scope")
RECORDS: dict[str, Any] = {"entry": LoggedOutage, "report": Failure}
ROWS: dict[str, Any] = {"log": LoggedOutage, "failures": Failure}
NO_WINDOW = "An earlier unit’s service counts from the start of the records window, and {utility} has not given one."


class NoWindowError(Exception):
    pass


@dataclass
class Added:
    units: int = 0
    # Units on record that got more entries, or new assumed dates.
    updated: int = 0
    entries: int = 0
    # Earlier units that gave way to a known unit.
    gave_way: int = 0


@transaction.atomic
def add_earlier_units(actor: User, utility: Organisation, batch: UUID, keys: Collection[str] | None = None) -> Added:
    """Take up the waiting offers: all, or those with these keys. It raises NoWindowError or RefusedError.

    Each round adds one unit for an offer. If that unit turns out to have been scrapped before its last entry, the next
    round finds an offer for the rest. So the result is the same whether the verdicts come first or later.
    """
    utility = _held(actor, utility)
    waiting = [offer for offer in _waiting(utility) if keys is None or offer.key in keys]
    if waiting and not utility.records_from:
        raise NoWindowError(NO_WINDOW.format(utility=utility))
    added = Added(entries=sum(offer.entries for offer in waiting))
    if doubled := {offer.doubled.unit_id for offer in waiting if offer.doubled}:
        give_way(actor, utility.pk, lambda overlap: overlap.earlier.unit_id in doubled, SOURCE, batch)
        added.gave_way = len(doubled)
        waiting = [offer for offer in waiting if not offer.doubled]
    added.updated = sum(offer.on_record is not None for offer in waiting)
    taken: set[Offer] = set()
    while waiting:
        added.units += sum(offer.on_record is None for offer in waiting)
        receivers = _take_up(actor, utility, waiting, batch)
        taken.update(waiting)
        waiting = [offer for offer in _waiting(utility) if offer not in taken and _concerns(offer, receivers)]
    return added


@transaction.atomic
def decline(actor: User, utility: Organisation, key: str) -> None:
    """Record that an offered position had no earlier unit."""
    _held(actor, utility)
    DeclinedOffer.objects.get_or_create(utility=utility, key=key, defaults={"user_id": actor.pk})
    revise(utility.pk)


@transaction.atomic
def reopen(actor: User, utility: Organisation, key: str) -> None:
    """Take back `decline`."""
    _held(actor, utility)
    DeclinedOffer.objects.filter(utility=utility, key=key).delete()
    revise(utility.pk)


def _held(actor: User, utility: Organisation) -> Organisation:
    """Lock the utility, so that two people who press at once do not both add the units."""
    if not actor.can_edit(utility.pk):
        raise PermissionDenied("Your role does not allow changes to these records.")
    return Organisation.objects.hold(utility)


def _waiting(utility: Organisation) -> list[Offer]:
    return [offer for offer in find(utility.pk).offers if not offer.is_declined]


def _concerns(offer: Offer, unit_ids: Collection[int]) -> bool:
    return any(trace.unit_id in unit_ids for trace in offer.traces)


def _take_up(actor: User, utility: Organisation, offers: Sequence[Offer], batch: UUID) -> set[int]:
    """Make or update each offer's unit, give it the traces, and return the keys of those units."""
    stays = (stay for offer in offers for stay in (offer.successor, offer.scrapped, offer.on_record))
    stored = {dossier.unit.pk: dossier for dossier in open_dossiers({stay.unit_id for stay in stays if stay})}
    receivers = [_updated(offer, stored) if offer.on_record else _new(offer, utility, stored) for offer in offers]
    for offer in offers:
        _end_at_scrapping(offer, stored)
    save(actor, dict.fromkeys([*stored.values(), *receivers]), source=SOURCE, batch=batch)

    unit_ids = [dossier.unit.pk for dossier in receivers]
    moving = defaultdict(list)
    rows = {}
    for offer, unit_id in zip(offers, unit_ids, strict=True):
        for trace in offer.traces:
            if trace.unit_id is None:
                rows[trace.pk] = unit_id
            elif trace.unit_id != unit_id:
                moving[RECORDS[trace.kind], trace.unit_id, unit_id].append(trace.pk)
    moves = [Move(model, keys, source, target) for (model, source, target), keys in moving.items()]
    move_records(actor, moves, SOURCE, batch)
    _load_rows(actor, rows, batch)
    return set(unit_ids)


def _new(offer: Offer, utility: Organisation, stored: dict[int, Dossier]) -> Dossier:
    values: dict[str, Any] = {"assumed": True}
    if offer.successor:
        values |= {name: getattr(stored[offer.successor.unit_id].unit, name) for name in ASSUMED_ITEMS}
    if offer.manufacturer and offer.serial:
        values |= {"manufacturer": maker_named(offer.manufacturer), "serial": offer.serial}
    dossier = Dossier.new(utility, values, known_as=offer.user_id)
    place = {"station": offer.station, "user_id": offer.user_id}
    dates = {"in_service": offer.since, "in_service_assumed": True, "removed": offer.until, "removed_assumed": True}
    dossier.add(Installation, place | dates)
    return dossier


def _updated(offer: Offer, stored: dict[int, Dossier]) -> Dossier:
    """Give a unit on record the offer's dates. Only an assumed date can differ from them, and it stays assumed."""
    stay = offer.on_record
    assert stay is not None
    dossier = stored[stay.unit_id]
    installation = dossier.find(stay.installation_uid)
    if offer.since != stay.start:
        dossier.put(installation, {"in_service": offer.since, "in_service_assumed": True})
    if offer.until != stay.end:
        dossier.put(installation, {"removed": offer.until, "removed_assumed": True})
    return dossier


def _end_at_scrapping(offer: Offer, stored: dict[int, Dossier]) -> None:
    """An earlier unit's assumed removal must not reach into the time of the unit that is added after it."""
    if stay := offer.scrapped:
        dossier = stored[stay.unit_id]
        installation = dossier.find(stay.installation_uid)
        if installation.removed_assumed:
            dossier.put(installation, {"removed": stay.end, "removed_assumed": False})


def _load_rows(actor: User, unit_of_row: dict[int, int], batch: UUID) -> None:
    """Turn set-aside rows into their units' records. Reports go first, so that a log entry can join its Form 2."""
    rows = MissedRow.objects.filter(pk__in=key_list(unit_of_row))
    for kind in sorted(ROWS):
        of_kind = list(rows.filter(kind=kind).order_by("pk"))
        dossiers = {dossier.unit.pk: dossier for dossier in open_dossiers({unit_of_row[row.pk] for row in of_kind})}
        for row in of_kind:
            _add_once(dossiers[unit_of_row[row.pk]], ROWS[kind], read_snapshot_values(ROWS[kind].layout, row.items))
        save(actor, dossiers.values(), source=SOURCE, batch=batch)
    rows.update(followed_by=batch)


def _add_once(dossier: Dossier, model: Any, values: dict[str, Any]) -> None:
    """Two files may have set the same row aside."""
    values = {"reference": ""} | values
    is_same = model.match_tests(values, [values])[0]
    twins = [record for record in dossier.of_kind(model) if is_same(record)]
    if model is LoggedOutage:
        twins = [entry for entry in twins if entry.cause == values.get("cause", "")]
    if not twins:
        dossier.add(model, values)
