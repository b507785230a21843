"""Replace a unit by a spare or a new one, correct the dates of that, or take it back. Each is one `save`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any
from uuid import UUID, uuid4

from django.apps import apps
from django.db import models, transaction

from failures.choices import Disposition
from failures.models import Failure, UnitReplacement
from failures.spare_units import scrapped_units, spares_in_stock
from participants.models import Action, Change, User
from population import presence
from population.choices import Phases
from population.dossier import Dossier, open_dossiers
from population.identity import with_maker
from population.models import Installation, Position, Unit, UnitRecord
from population.undo import CannotUndoError
from population.writing import Confirm, save
from records.exceptions import Problem, RefusedError, UnconfirmedError
from records.extras import read_snapshot_values
from tabular.partial_date import PartialDate

SOURCE = "replacing a unit"
SPARE_IS_GONE = "That spare is no longer in stock. Someone may have just installed it. Choose another."
UNITS_IN_A_BANK = 3
# Taking a replacement back resets these even if they were corrected by hand.
DATE_ITEMS = ("removed", "in_service")


class Fate(models.TextChoices):
    """What became of the old unit."""

    SCRAPPED = "scrapped", "It was scrapped"
    STORED = "stored", "It went to the store, and is now a spare"
    REPAIR = "repair", "It is away for repair"
    OTHER = "other", "It was sold, or nothing is decided yet"


# What a Form 2 with no disposition gets.
DISPOSITIONS = {
    Fate.SCRAPPED: Disposition.SCRAPPED,
    Fate.STORED: Disposition.USE_AS_SPARE,
    Fate.REPAIR: Disposition.REPAIRED,
}


def why_not_replace(dossier: Dossier) -> str:
    """The reason why this unit cannot be replaced, or an empty string."""
    leaving = dossier.latest_installation
    if dossier.unit.withdrawn:
        return "This unit has been withdrawn. Restore it first."
    if dossier.unit.assumed:
        return "This is an earlier unit, so it has been replaced already. Correct its dates on its own page."
    if leaving is None:
        return "This unit has no installation, so it has no place that another could take. Add one first."
    if dossier.unit.spare and not (leaving.in_service or leaving.removed):
        return "This unit is a spare, and has not been in service."
    if UnitReplacement.objects.filter(old_installation=leaving).exists():
        return "This unit has been replaced already. Its page shows by which, and lets you take that back."
    return ""


def failures_in_place(dossier: Dossier) -> list[Failure]:
    """The dated Form 2 reports of the unit's latest installation, the newest first. One may be why it is replaced."""
    leaving = dossier.latest_installation
    if leaving is None:
        return []
    stay = leaving.uid if leaving.in_service else None
    dated = [failure for failure in dossier.live(Failure) if failure.failure_date]
    in_place = [failure for failure in dated if dossier.ledger.placements[failure.uid].stay == stay]
    return sorted(in_place, key=lambda failure: failure.failure_date.parts, reverse=True)


@transaction.atomic
def replace_unit(
    actor: User,
    unit: Unit,
    successor: Unit | Mapping[str, Any],
    *,
    removed: PartialDate,
    in_service: PartialDate,
    fate: Fate,
    failure: Failure | None = None,
    confirm: Confirm | None = None,
    warnings: Sequence[Problem] = (),
    uid: UUID | None = None,
) -> UnitReplacement:
    """End the unit's latest installation, and install its successor at the same station and user ID.

    `successor` is a spare in stock, or the Section I items of a new unit, with its manufacturer as a name. `failure` is
    the Form 2 that led to this. It gets its days to replace, and a disposition if it has none.

    Raises RefusedError, and then saves nothing. `confirm` is as for `save`, and is also shown the caller's `warnings`.
    """
    old, new = _open_both(unit, successor)
    if reason := why_not_replace(old):
        raise RefusedError([Problem(old.unit, None, reason)])
    leaving = old.latest_installation
    assert leaving is not None
    report = old.find(failure.uid, Failure) if failure else None
    if failure and report not in failures_in_place(old):
        raise RefusedError([Problem(old.unit, "failure", "That Form 2 is not of this unit’s latest installation.")])
    if problems := [*_fate_problems(old, fate, report), *_date_problems(leaving, removed, in_service, report)]:
        raise RefusedError(problems)

    old.put(old.unit, {"spare": fate == Fate.STORED})
    if report and report.disposition is None and fate in DISPOSITIONS:
        old.put(report, {"disposition": DISPOSITIONS[fate].value})
    arriving = _install(new, {"station": leaving.station, "user_id": leaving.user_id, "in_service": in_service})
    _set_removal(old, leaving, removed)
    if report and (days := days_to_replace(report, in_service)) is not None:
        old.put(report, {"replace_days": days})

    batch = uid or uuid4()
    _save_confirmed(actor, [old, new], batch, confirm, arriving, [*warnings, *_place_is_taken(leaving)])
    return UnitReplacement.objects.create(
        uid=batch,
        old_installation_id=leaving.pk,
        new_installation_id=arriving.pk,
        failure=report,
        from_stock=isinstance(successor, Unit),
    )


@transaction.atomic
def correct_dates(
    actor: User,
    replacement: UnitReplacement,
    *,
    removed: PartialDate,
    in_service: PartialDate,
    confirm: Confirm | None = None,
) -> None:
    """Give a replacement other dates. The Form 2's days to replace follow."""
    old, new = _open_pair(replacement.old_unit, replacement.new_unit)
    if not UnitReplacement.objects.filter(pk=replacement.pk).exists():
        raise RefusedError([Problem(old.unit, None, "This replacement has been taken back.")])
    leaving = old.find(replacement.old_installation.uid, Installation)
    arriving = new.find(replacement.new_installation.uid, Installation)
    dated = (report for report in old.live(Failure) if report.failure_date)
    report = next((report for report in dated if report.pk == replacement.failure_id), None)
    if problems := list(_date_problems(leaving, removed, in_service, report)):
        raise RefusedError(problems)
    if report:
        days = days_to_replace(report, in_service)
        followed = report.replace_days == days_to_replace(report, arriving.in_service)
        if days is not None or followed:
            old.put(report, {"replace_days": days})
    _set_removal(old, leaving, removed)
    new.put(arriving, {"in_service": in_service})
    save(actor, [old, new], source=SOURCE, batch=replacement.uid, confirm=confirm)


@transaction.atomic
def take_back(actor: User, replacement: UnitReplacement) -> None:
    """Put the old unit back as it was, and the spare back in stock. A unit that was entered with it is withdrawn.

    Raises CannotUndoError if later records rest on the replacement.
    """
    old, new = _open_pair(replacement.old_unit, replacement.new_unit)
    if not UnitReplacement.objects.filter(pk=replacement.pk).exists():
        raise CannotUndoError("This replacement has been taken back already.")
    if reason := _why_not_take_back(replacement, old, new):
        raise CannotUndoError(reason)
    _reset(old, replacement.uid)
    if replacement.from_stock:
        _reset(new, replacement.uid)
    else:
        new.set_withdrawn(new.unit, True)
    try:
        save(actor, [old, new], source=f"undoing {SOURCE}", batch=replacement.uid)
    except RefusedError as refusal:
        raise CannotUndoError(f"The old values no longer fit the other records. {refusal}") from None
    replacement.delete()


def days_to_replace(failure: Failure, in_service: PartialDate | None) -> float | None:
    """Item 15.2: the days from the failure until the successor was energized. Both dates must have a day."""
    if failure.is_defect or not (failure.failure_date.day and in_service and in_service.day):
        return None
    return float((in_service.first_day - failure.failure_date.first_day).days)


def _open_pair(one: Unit, other: Unit) -> tuple[Dossier, Dossier]:
    """Lock both units at once, so that two writers cannot wait for each other."""
    dossiers = {dossier.unit.pk: dossier for dossier in open_dossiers([one.pk, other.pk])}
    return dossiers[one.pk], dossiers[other.pk]


def _open_both(unit: Unit, successor: Unit | Mapping[str, Any]) -> tuple[Dossier, Dossier]:
    if not isinstance(successor, Unit):
        old = open_dossiers([unit.pk])[0]
        return old, Dossier.new(old.unit.utility, with_maker(dict(successor)))
    old, spare = _open_pair(unit, successor)
    own = Position.objects.filter(unit=successor, unit__utility=old.unit.utility_id).exclude(unit=unit)
    if not spares_in_stock(own):
        raise RefusedError([Problem(old.unit, "successor", SPARE_IS_GONE)])
    return old, spare


def _install(dossier: Dossier, place: Mapping[str, Any]) -> Installation:
    """Install the successor. A register may have put a spare in its store with no dates: that entry is completed."""
    dossier.put(dossier.unit, {"spare": False})
    latest = dossier.latest_installation
    if latest and not (latest.in_service or latest.removed or latest.kept or dossier.live(Failure)):
        dossier.put(latest, place)
        return latest
    return dossier.add(Installation, place)


def _set_removal(dossier: Dossier, leaving: Installation, removed: PartialDate) -> None:
    if removed != leaving.removed:
        dossier.put(leaving, {"removed": removed, "removed_assumed": False})


def _fate_problems(old: Dossier, fate: Fate, report: Failure | None) -> Iterator[Problem]:
    if fate != Fate.SCRAPPED and scrapped_units([old.unit.pk]):
        yield Problem(old.unit, "fate", "A Form 2 says that this unit was scrapped. If it was not, correct that first.")
    elif fate == Fate.SCRAPPED and report and report.disposition not in (None, Disposition.SCRAPPED):
        said = Disposition(report.disposition).label
        yield Problem(old.unit, "fate", f"Its Form 2 says “{said}”. If it was scrapped, correct that first.", report)
    elif fate == Fate.STORED and old.unit.transferred:
        yield Problem(old.unit, "fate", "This unit has passed to another owner, so it cannot be your spare.")


def _date_problems(
    leaving: Installation, removed: PartialDate, in_service: PartialDate, report: Failure | None
) -> Iterator[Problem]:
    if in_service.is_before(removed):
        yield Problem(leaving, "in_service", f"This is before the old unit was removed, {removed}.")
    elif report and removed.is_before(report.failure_date):
        yield Problem(leaving, "removed", f"This is before {report}.", report)
    elif report and in_service.is_before(report.failure_date):
        yield Problem(leaving, "in_service", f"This is before {report}.", report)


def _place_is_taken(leaving: Installation) -> Iterator[Problem]:
    """Warn if other units already fill the position. In a bank, the two other phases stay where they are."""
    if not leaving.user_id:
        return
    there = Position.objects.filter(
        presence.held(Position) & ~presence.spare(Position),
        unit__utility=leaving.unit.utility_id,
        installation__station_key=leaving.station_key,
        installation__user_id=leaving.user_id,
    )
    others = list(there.exclude(unit=leaving.unit).select_related("unit__manufacturer").order_by("-pk"))
    room = UNITS_IN_A_BANK if leaving.unit.phases == Phases.SINGLE else 1
    if len(others) >= room:
        other = others[0].unit
        message = f"{other} already stands at this station as {leaving.user_id}. Is the replacement on record already?"
        yield Problem(leaving, None, message, other)


def _save_confirmed(
    actor: User,
    dossiers: Sequence[Dossier],
    batch: UUID,
    confirm: Confirm | None,
    arriving: Installation,
    own_warnings: Sequence[Problem],
) -> None:
    """Save, with our own warnings. That of `save` about the position would name the very unit that is leaving."""
    saved = save(actor, dossiers, source=SOURCE, batch=batch)
    others = [warning for warning in saved.warnings if (warning.record, warning.item) != (arriving, "user_id")]
    warnings = [*own_warnings, *others]
    if warnings and confirm and not confirm(warnings):
        # The caller's transaction rolls the save back.
        raise UnconfirmedError(warnings)


def _why_not_take_back(replacement: UnitReplacement, old: Dossier, new: Dossier) -> str:
    leaving = old.find(replacement.old_installation.uid, Installation)
    arriving = new.find(replacement.new_installation.uid, Installation)
    if not leaving.withdrawn and old.latest_installation is not leaving:
        return f"{old.unit} has been installed again since. Take that back first."
    if arriving.withdrawn or new.unit.withdrawn:
        return ""
    if arriving.removed:
        return f"{new.unit} has been removed since. Take that back first."
    for record in new.records:
        if record.withdrawn or record is arriving:
            continue
        # A spare keeps its oil samples and the like. A new unit would be withdrawn with all that it has.
        if not replacement.from_stock or _rests_on(record, arriving):
            return f"{new.unit} has {record} on record since. Withdraw that first."
    return ""


def _rests_on(record: UnitRecord, arriving: Installation) -> bool:
    """Whether a spare's record, such as a failure or an outage, belongs to its service at the new place."""
    if not (record.date_item and arriving.in_service and (record.numerous or record.fact())):
        return False
    when = getattr(record, record.date_item)
    return isinstance(when, PartialDate) and not when.is_before(arriving.in_service)


def _reset(dossier: Dossier, batch: UUID) -> None:
    """Undo a batch's changes to one unit, the newest first. An item that someone has changed since stays as it is."""
    changes = list(Change.objects.filter(batch=batch, subject=dossier.unit.uid).order_by("-id"))
    created = {change.record for change in changes if change.action == Action.CREATED}
    for change in changes:
        record = dossier.find(change.record, apps.get_model(change.record_type))
        if record is None or record.withdrawn or dossier.unit.withdrawn:
            continue
        if change.record in created:
            dossier.set_withdrawn(record, True)
        elif isinstance(record, Unit | Installation | Failure):
            now = record.full_snapshot()
            names = change.before | change.after
            untouched = [name for name in names if name in DATE_ITEMS or now.get(name) == change.after.get(name)]
            written = {name: change.before.get(name, "") for name in untouched}
            dossier.put(record, read_snapshot_values(record.layout, written))
