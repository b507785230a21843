"""Find the corrected dates that would put two units at one position at one time, so that the time counts twice."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from population.counting import clock
from population.dossier import Dossier
from population.models import Installation
from population.places import Tenure, by_place, is_bank, place_key, tenures
from records.exceptions import Problem

TOO_EARLY = (
    "Another unit stood at this position until {end}, so that time would count twice. Give {end} or later. If this "
    "unit served elsewhere first, give its maker and serial and add that installation on its page, which gives its age."
)
TOO_LATE = "Another unit stood at this position from {start}, so that time would count twice. Give {start} or earlier."


def new_overlaps(dossiers: Sequence[Dossier]) -> Iterator[Problem]:
    """Yield a problem for each corrected date that reaches into another unit's time at its position."""
    edited = [
        (dossier, edit.record)
        for dossier in dossiers
        for edit in dossier.edits.values()
        if isinstance(edit.record, Installation) and not edit.is_new and edit.record.user_id
    ]
    corrected = [stay for dossier, stay in edited if _is_corrected(stay, dossier)]
    if not corrected:
        return
    dates = {stay.uid: (stay.in_service, dossier.ledger.ends.get(stay.uid, stay.removed)) for dossier, stay in edited}

    def as_edited(stay: Tenure) -> Tenure:
        start, end = dates.get(stay.installation_uid, (stay.start, stay.end))
        return replace(stay, start=start, end=end)

    for utility_id in {stay.unit.utility_id for stay in corrected}:
        own = {stay.uid: stay for stay in corrected if stay.unit.utility_id == utility_id}
        places = {place_key(stay.station, stay.user_id) for stay in own.values()}
        for at_place in by_place(tenures(utility_id, places)).values():
            for stay in (stay for stay in at_place if stay.installation_uid in own):
                apart = [as_edited(other) for other in at_place if _must_stay_apart(stay, other)]
                reached = [other for other in apart if _share_time(as_edited(stay), other)]
                yield from _problems(own[stay.installation_uid], stay, reached)


def _is_corrected(installation: Installation, dossier: Dossier) -> bool:
    """Whether a real date has taken the place of another date."""
    before = dossier.edits[installation.uid].before
    for name in ("in_service", "removed"):
        is_real = getattr(installation, name) and not getattr(installation, f"{name}_assumed")
        if is_real and before.get(name) and dossier.changed(installation, name):
            return not installation.withdrawn
    return False


def _must_stay_apart(one: Tenure, other: Tenure) -> bool:
    """A bank's phases may come to overlap. An earlier unit takes its successor's phases, but is no bank with it."""
    if one.unit_id == other.unit_id or _share_time(one, other):
        return False
    return not is_bank((one, other)) or any(stay.start_assumed or stay.is_earlier for stay in (one, other))


def _share_time(one: Tenure, other: Tenure) -> bool:
    """Compare the ticks from which service is counted, since a bare year may fall on either side of a day in it."""
    if one.start is None or other.start is None:
        return False
    ends = [clock.tick(stay.end) if stay.end else clock.FOREVER for stay in (one, other)]
    return max(clock.tick(one.start), clock.tick(other.start)) < min(ends)


def _problems(installation: Installation, stored: Tenure, reached: Sequence[Tenure]) -> Iterator[Problem]:
    before = [other for other in reached if other.end and other.order < stored.order]
    after = [other for other in reached if other not in before]
    if before and installation.in_service != stored.start:
        yield Problem(installation, "in_service", TOO_EARLY.format(end=before[-1].end))
    if after and installation.removed != stored.end:
        yield Problem(installation, "removed", TOO_LATE.format(start=after[0].start))
