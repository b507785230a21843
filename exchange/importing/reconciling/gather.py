"""Read the facts of a reconciliation from a file's lines and from the database."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from django.db.models import Max

from exchange.files import IDENTITY
from exchange.importing.lines import Line, Lines
from exchange.importing.match_units import LinesByUnit, UnitFinder
from exchange.importing.parse_rows import read_lines
from exchange.importing.reconciling import memory
from exchange.importing.reconciling.facts import Held, Place, Row
from exchange.importing.row_errors import RefusedRowError
from exchange.models import Import, Stage
from failures.models import Failure
from outage_log.models import LoggedOutage
from participants.models import Action, Change, Organisation
from population.ledger_sync import CHUNK
from population.models import Deenergization, Installation, State, Unit
from population.models.unit import serial_key
from population.places import PlaceKey, tenures
from records.extras import KEPT
from tabular.partial_date import PartialDate

Thing = TypeVar("Thing")

NAMING = (*IDENTITY, "station", "user_id")
SERVING = (State.IN_SERVICE, State.DEENERGIZED, State.UNDATED)


def rows_of(groups: LinesByUnit, fleet: dict[int, Held]) -> list[Row]:
    """Return the rows that can be loaded, in the file's order."""
    rows = []
    for target, index in sorted(groups.indexes(), key=lambda pair: pair[1]):
        line = groups.lines.line(index)
        values = line.values
        if line.errors or (isinstance(target, int) and target not in fleet):
            continue
        left = values.get("removed") or values.get(KEPT + "removed")
        in_store = bool(values.get("spare")) and not (left or values.get("in_service"))
        name = _name(values.get("manufacturer"), values.get("serial"), values.get("user_id"))
        rows.append(
            Row(index, target, name, place_in(line), values.get("in_service"), not (left or in_store), in_store)
        )
    return rows


def place_in(line: Line) -> Place:
    return Place(line.values.get("station") or "", line.values.get("user_id") or "")


def fleet_of(utility: Organisation) -> dict[int, Held]:
    stays = defaultdict(list)
    for stay in tenures(utility.pk):
        stays[stay.unit_id].append(stay)
    units = Unit.objects.filter(utility=utility, withdrawn=False).order_by("pk")
    columns = ("pk", "manufacturer__name", "serial", "known_as", "spare", "transferred", "position__state")
    return {
        pk: Held(_name(maker, serial, known_as), stays[pk], state in SERVING and not transferred, spare)
        for pk, maker, serial, known_as, spare, transferred, state in units.values_list(*columns)
    }


def last_records(units: Sequence[int]) -> dict[int, PartialDate]:
    """Return the date of each unit's last record that shows it in service."""
    dates = defaultdict(list)
    for model in (Failure, LoggedOutage, Deenergization):
        for some in in_chunks(units):
            records = model.objects.filter(unit__in=some, withdrawn=False).order_by().values_list("unit")
            for unit, date in records.annotate(last=Max(model.date_item)):
                if date:
                    dates[unit].append(date)
    return {unit: max(own, key=lambda date: date.parts) for unit, own in dates.items()}


def units_in_newer_files(utility: Organisation, date: PartialDate, fleet: dict[int, Held]) -> set[int]:
    """Return the units that a newer register wrote. One is newer if it gave an in-service date after this date."""
    stays = (stay for held in fleet.values() for stay in held.stays)
    later = [stay for stay in stays if stay.start and date.is_before(stay.start)]
    registers = Import.objects.filter(utility=utility, kind="population", stage=Stage.LOADED)
    # A complete register has a date of its own.
    undated = registers.exclude(outcome__has_key=memory.KEY).values("uid")
    batches: set[object] = set()
    for some in in_chunks(later):
        created = Change.objects.filter(
            subject__in=[stay.unit_uid for stay in some],
            record__in=[stay.installation_uid for stay in some],
            record_type=Installation._meta.label_lower,
            action=Action.CREATED,
            batch__in=undated,
        )
        batches.update(created.values_list("batch", flat=True))
    subjects = Change.objects.filter(batch__in=batches).values("subject")
    return set(Unit.objects.filter(utility=utility, uid__in=subjects).values_list("pk", flat=True))


def unread(lines: Lines, read: Collection[int], finder: UnitFinder) -> tuple[set[int], set[PlaceKey]]:
    """Return the units and places that are named by rows which were refused, set aside or left out by choice."""
    units: set[int] = set()
    places = set()
    for line in _unread_lines(lines, read):
        places.add(place_in(line).key)
        units.update(finder.by_serial.get(serial_key(line.values.get("serial") or ""), ()))
        with suppress(RefusedRowError):
            if isinstance(target := finder.target(line.values), int):
                units.add(target)
    return units, places - {PlaceKey("", "")}


def _unread_lines(lines: Lines, read: Collection[int]) -> Iterator[Line]:
    columns = [column for column in lines.columns if column.name in NAMING]
    for index in range(len(lines.sheet.table.rows)):
        if index not in read:
            yield lines.bare_line(index, columns)
    for sheet, chosen in lines.chosen_from:
        whole = read_lines(replace(sheet, options=replace(sheet.options, only={}, skip={})))
        columns = [column for column in whole.columns if column.name in NAMING]
        numbers = set(chosen)
        for index, number in enumerate(whole.sheet.table.rows.numbers):
            if number not in numbers:
                yield whole.bare_line(index, columns)


def in_chunks(things: Sequence[Thing]) -> Iterator[Sequence[Thing]]:
    return (things[start : start + CHUNK] for start in range(0, len(things), CHUNK))


def _name(maker: str | None, serial: str | None, user_id: str | None) -> str:
    return f"{maker} {serial}" if maker and serial else user_id or ""
