"""Turns a proposed colour, accepted or overridden, into an ordinary assessment that names its sample."""

import hashlib
from collections.abc import Iterable, Sequence
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.text import Truncator

from participants.models import User, revise
from planning.condition.choices import Condition
from planning.condition.models import Assessment
from planning.oil.models import ColourDecision, OilStanding
from planning.oil.watch_list import undecided, with_colour_on_record
from population.dossier import Dossier, open_dossiers
from population.ledger_sync import CHUNK
from population.writing import save
from tabular.partial_date import PartialDate

MAX_NOTE = Assessment.layout["note"].value_type.length  # type: ignore[attr-defined]


class ProposalChangedError(Exception):
    """A proposal is no longer the one that the user saw."""


def is_undecided(standing: OilStanding) -> bool:
    """Return whether the standing proposes a colour that nobody has accepted or overridden."""
    return undecided(OilStanding.objects.filter(pk=standing.pk)).exists()


def routine_proposals(standings: QuerySet[OilStanding]) -> list[tuple[int, int, int]]:
    """Return the unit, sample and colour of each undecided proposal that may be accepted without a look.

    Left out are those that would replace a worse colour, or a different one that is later than the sample. The engineer
    may know more than the oil shows.
    """
    columns = ("unit", "sample", "colour", "sampled", "on_record", "recorded")
    return [
        (unit, sample, colour)
        for unit, sample, colour, sampled, on_record, recorded in (
            with_colour_on_record(undecided(standings)).order_by("pk").values_list(*columns)
        )
        if on_record in (None, colour) or (on_record < colour and recorded.is_before(sampled))
    ]


def digest(proposals: Sequence[tuple[int, int, int]]) -> str:
    return hashlib.sha256(repr(proposals).encode()).hexdigest()[:20]


@transaction.atomic
def decide(
    user: User, proposals: Sequence[tuple[int, int, int]], colour: int | None = None, reason: str = ""
) -> list[Assessment]:
    """Record an assessment for each unit, sample and proposed colour. With `colour`, the proposals are overridden.

    Raise ProposalChangedError or RefusedError, and record none, if one cannot be recorded.
    """
    assessments: list[Assessment] = []
    for start in range(0, len(proposals), CHUNK):
        seen = {unit: (sample, proposed) for unit, sample, proposed in proposals[start : start + CHUNK]}
        dossiers = open_dossiers(seen)
        standings = OilStanding.objects.visible_to(user).select_related("sample").in_bulk(seen)
        if {unit: (standing.sample_id, standing.colour) for unit, standing in standings.items()} != seen:
            raise ProposalChangedError
        earlier = ColourDecision.objects.filter(sample__in=[sample for sample, _ in seen.values()])
        replaced = set(earlier.values_list("assessment", flat=True))
        made = {
            dossier.unit.pk: _assess(dossier, standings[dossier.unit.pk], colour, reason, replaced)
            for dossier in dossiers
        }
        save(user, dossiers, source="the oil’s proposed colour")
        earlier.filter(assessment__in=[assessment.pk for assessment in made.values()]).delete()
        ColourDecision.objects.bulk_create(
            ColourDecision(sample_id=sample, assessment_id=made[unit].pk, proposed=proposed)
            for unit, (sample, proposed) in seen.items()
        )
        revise(*(dossier.unit.utility_id for dossier in dossiers))
        assessments += made.values()
    return assessments


def _assess(dossier: Dossier, standing: Any, colour: int | None, reason: str, replaced: set[int]) -> Assessment:
    """Add the assessment, or fill in the one that its date already has.

    Its date is the sample's. It is today's if another colour has been recorded since, for that would otherwise stand.
    """
    chosen = colour or standing.colour
    when = standing.sample.sampled
    others = dossier.live(Assessment)
    later = (other for other in others if not other.assessed.is_before(when))
    if any(other.condition not in (None, chosen) and not _is_redone(other, when, replaced) for other in later):
        when = PartialDate.of(timezone.localdate())
    same_day = next((other for other in others if other.assessed.matches(when)), None)
    theirs = same_day.note if same_day and same_day.pk not in replaced else ""
    values = {"condition": chosen, "note": _note(standing, chosen, reason, theirs)}
    if same_day is None:
        return dossier.add(Assessment, values | {"assessed": when})
    dossier.put(same_day, values)
    return same_day


def _is_redone(assessment: Assessment, when: PartialDate, replaced: set[int]) -> bool:
    return assessment.pk in replaced and assessment.assessed.matches(when)


def _note(standing: OilStanding, chosen: int, reason: str, theirs: str) -> str:
    """Name the sample and the decision, and then as much of the findings as there is room for."""
    sample = standing.sample
    name = f"Oil sample of {sample.sampled}"
    if sample.reference:
        name += f" ({sample.reference})"
    verdict = "accepted" if chosen == standing.colour else f"overridden as {Condition(chosen).name.lower()}"
    needed = _joined([theirs, f"{name} proposed {standing.colour_name}, {verdict}", reason])
    findings = _joined([f"Status {standing.status}" if standing.status else "", "; ".join(standing.reasons)], ": ")
    if len(needed) >= MAX_NOTE:
        return needed
    return Truncator(_joined([needed, findings, *standing.remarks]) + ".").chars(MAX_NOTE)


def _joined(parts: Iterable[str], between: str = ". ") -> str:
    return between.join(part.rstrip(".") for part in parts if part)
