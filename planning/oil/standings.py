"""Keeps each unit's stored standing equal to what its samples give, and reads it for other pages."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from participants.mail import notify, who_acts_for
from participants.models import Organisation, User
from planning.condition.choices import Condition
from planning.oil.judging import Judgement
from planning.oil.models import OilLimits, OilSample, OilStanding
from planning.oil.models.sample import MEASURED
from population import bulk_edit
from population.dossier import Dossier
from population.ledger_sync import CHUNK
from population.models import BulkEdit, Installation, Unit
from records.bulk_insert import insert
from records.storage import Edit
from tabular.partial_date import PartialDate

JUDGED_ITEMS = ("pk", "unit_id", "sampled", "compartment", "fluid", "after_processing", *MEASURED)
FILE_COLUMNS = ("batch", "filename", "loaded_at", "status_before", "colour_before")
# A gas that was already above a limit has got worse when it has grown by this factor.
WORSE_BY = 1.5


def standing_of(user: User, unit: Unit) -> OilStanding | None:
    """Return a unit's current oil standing in one query, or None if it has no main-tank sample."""
    return OilStanding.objects.visible_to(user).filter(unit=unit).first()


def judgement_of(user: User, unit: Unit, samples: Sequence[OilSample] | None = None) -> Judgement:
    """Return all that lies behind a unit's standing. Give its live `samples` if they have been read already."""
    if samples is None:
        samples = list(OilSample.objects.visible_to(user).filter(unit=unit, withdrawn=False))
    standing = standing_of(user, unit)
    return Judgement(samples, OilLimits.of(unit.utility, user), standing.born if standing else None, unit.medium)


@transaction.atomic
def save_limits(user: User, utility: Organisation, written: Mapping[str, str], version: int) -> None:
    """Save a utility's limits as `UtilityParameters.change` does, and judge its units again."""
    if not OilLimits.change(user, utility, written, version):
        return
    # Wait for those who are saving samples, so that none is left judged by the old limits.
    list(Unit.objects.filter(utility=utility).order_by("pk").select_for_update().values_list("pk"))
    births = list(OilStanding.objects.filter(unit__utility=utility).values_list("unit", "born"))
    for start in range(0, len(births), CHUNK):
        _refresh(utility.pk, dict(births[start : start + CHUNK]))


def follow_edits(dossiers: Sequence[Dossier], edits: Sequence[Edit] | None, source: str, batch: UUID | None) -> None:
    """Judge again those of these units whose samples, age or medium the edits have changed. With None, judge all."""
    records: list[Any] = [edit.record for edit in edits or ()]
    samples = [record for record in records if isinstance(record, OilSample)]
    stale = {record.unit.pk for record in (dossiers if edits is None else samples)}
    if any(isinstance(record, Unit | Installation) for record in records):
        by_unit = {dossier.unit.pk: dossier for dossier in dossiers}
        stored = dict(OilStanding.objects.filter(unit__in=by_unit).values_list("unit", "born"))
        stale |= {unit for unit, born in stored.items() if born != _born(by_unit[unit])}
        nameplates = (edit for edit in edits or () if isinstance(edit.record, Unit) and edit.record.pk in stored)
        for edit in nameplates:
            if edit.before.get("medium") != edit.record.snapshot().get("medium"):
                stale.add(edit.record.pk)
    by_utility: dict[int, dict[int, PartialDate | None]] = defaultdict(dict)
    for dossier in (dossier for dossier in dossiers if dossier.unit.pk in stale):
        by_utility[dossier.unit.utility_id][dossier.unit.pk] = _born(dossier)
    file = (batch, source) if batch and samples and _is_file(batch, source, samples) else None
    for utility, births in by_utility.items():
        if _refresh(utility, births, file, undone=None if file else batch) and samples:
            _announce(utility)


def is_worse(new: OilStanding, old: OilStanding | None) -> bool:
    """Return whether a watched unit is worse than when it last got worse.

    It is if its status or colour has risen, another result has passed a limit, or a high gas has grown by half.
    """
    if old is None or not old.watched:
        return True
    if (new.status or 0) > (old.status or 0) or (new.colour or 0) > (old.colour or 0):
        return True
    then = old.worse_results
    return any(name not in then or 0 < then[name] * WORSE_BY <= now for name, now in new.worse_results.items())


def _is_file(batch: UUID, source: str, samples: Sequence[OilSample]) -> bool:
    """Return whether a batch is a file of results. A bulk edit has a batch too, and so has an undo."""
    is_edit = source == bulk_edit.SOURCE or BulkEdit.objects.filter(uid=batch).exists()
    return not is_edit and not any(sample.withdrawn for sample in samples)


def _born(dossier: Dossier) -> PartialDate | None:
    return dossier.ledger.born or dossier.unit.manufactured


def _refresh(
    utility: int,
    births: Mapping[int, PartialDate | None],
    file: tuple[UUID, str] | None = None,
    undone: UUID | None = None,
) -> bool:
    """Write the standings of some of a utility's units. Return whether one of them has just reached status 3."""
    limits = OilLimits.objects.filter(utility=utility).first() or OilLimits()
    now = timezone.now()
    samples = defaultdict(list)
    for row in OilSample.objects.filter(unit__in=births, withdrawn=False).values_list(*JUDGED_ITEMS, named=True):
        samples[row.unit_id].append(row)
    stored = OilStanding.objects.filter(unit__in=births)
    before = {standing.unit_id: standing for standing in stored}
    media = dict(Unit.objects.filter(pk__in=births).values_list("pk", "medium"))
    written = []
    alarming = False
    for unit, rows in samples.items():
        judgement = Judgement(rows, limits, births[unit], media[unit])
        old = before.get(unit)
        if not judgement.main_tank:
            continue
        new = _standing(unit, judgement)
        if new.watched and is_worse(new, old):
            new.worse_at = now
        elif new.watched and old:
            new.worse_at = old.worse_at
            new.worse_results = old.worse_results
        if file:
            new.batch, new.filename = file
            new.loaded_at = now
            new.status_before = old.status if old else None
            new.colour_before = old.colour if old else None
        elif old and old.batch != undone:
            for name in FILE_COLUMNS:
                setattr(new, name, getattr(old, name))
        alarming |= new.status == 3 and (old is None or old.status != 3)
        written.append(new)
    stored.delete()
    insert(OilStanding, written)
    return alarming and undone is None


def _standing(unit: int, judgement: Judgement) -> OilStanding:
    screening = judgement.screening
    previous = judgement.previous
    colour = judgement.colour
    exceeded = screening.exceeded if screening else []
    has_risen = bool(screening and previous and screening.status > previous.status)
    return OilStanding(
        unit_id=unit,
        born=judgement.born,
        sample_id=judgement.sample.pk,
        sampled=(judgement.gas_sample or judgement.sample).sampled,
        status=judgement.status,
        previous_status=previous.status if previous else None,
        reasons=judgement.reasons,
        remarks=judgement.remarks,
        fault=judgement.fault or "",
        dp=judgement.dp,
        colour=Condition[colour.upper()].value if colour else None,
        watched=bool(judgement.reasons),
        worsening=has_risen or any(finding.is_rising for finding in exceeded),
        times_limit=max((finding.times_limit for finding in exceeded), default=0),
        due=judgement.due,
        worse_results={finding.gas: finding.ppm for finding in exceeded} | dict.fromkeys(judgement.poor_quality, 0),
    )


def _announce(utility: int) -> None:
    text = "New oil results put one or more of your transformers at status 3."
    notify(who_acts_for(Organisation(pk=utility)), "Oil: a transformer is at status 3", text, reverse("oil_watch"))
