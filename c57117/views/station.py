"""A station's page: its positions, each with its succession of units, its failures and its log."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from uuid import UUID

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from core.snapshot import read_snapshot
from failures.models import Failure
from outage_log.earlier_units.offers import offers
from outage_log.models import LoggedOutage
from participants.http import Request
from population import places
from population.counting import clock
from population.models import Installation, Unit
from population.placement import installation_that_names, installations_by_unit
from population.places import Tenure
from population.succession import Holder, Step, steps_at, units_of

# Of a position's failures, and of its log, the latest few show. The next are folded, and the rest are only counted.
MAX_UNFOLDED = 6
MAX_LISTED = 200
# In percent of the time axis, so that the shortest stay can still be seen.
MIN_BAR_WIDTH = 0.8


class Line(NamedTuple):
    """A failure or a log entry, and the unit that has it."""

    record: Any
    holder: Holder
    # Its date is in none of its unit's installations.
    is_outside: bool


class Lines(list[Line]):
    """A position's failures, or its log, the latest first."""

    @property
    def unfolded(self) -> list[Line]:
        return self[:MAX_UNFOLDED]

    @property
    def folded(self) -> list[Line]:
        return self[MAX_UNFOLDED:MAX_LISTED]

    @property
    def unlisted(self) -> int:
        return max(0, len(self) - MAX_LISTED)


@dataclass
class Section:
    """One position, or with no `user_id`, the station's units that have none."""

    user_id: str
    # Each step, with its bar on the time axis if it has one.
    rows: list[tuple[Step, dict[str, str] | None]]
    failures: Lines = field(default_factory=Lines)
    log: Lines = field(default_factory=Lines)
    # An earlier unit is on offer here.
    has_offer: bool = False

    @property
    def has_several_units(self) -> bool:
        return len({step.holder.unit.pk for step, _ in self.rows if step.holder}) > 1


class Axis:
    """The years that all of a station's bars share."""

    def __init__(self, stays: Sequence[Tenure]) -> None:
        self.today = timezone.localdate()
        self.first_year = min((stay.start.year for stay in stays if stay.start), default=self.today.year)
        self.last_year = self.today.year

    def bar(self, step: Step) -> dict[str, str] | None:
        if step.holder is None or step.start is None:
            return None
        left = self._percent(clock.tick(step.start))
        right = self._percent(clock.tick(step.end or self.today))
        return {"x": f"{left:.2f}%", "width": f"{max(right - left, MIN_BAR_WIDTH):.2f}%"}

    def _percent(self, moment: int) -> float:
        return 100 * (clock.years(moment) - self.first_year) / max(1, self.last_year + 1 - self.first_year)


@require_safe
@read_snapshot()
def station(request: Request, uid: UUID) -> HttpResponse:
    """A station is no record, so its address is that of any installation there. No name has to fit in a URL."""
    user = request.user
    if user.at_maker:
        raise Http404
    installations = Installation.objects.visible_to(user).exclude(station="").select_related("unit__utility")
    installation = get_object_or_404(installations, uid=uid)
    utility = installation.unit.utility
    key = places.station_key(installation.station)
    stays = places.tenures(utility.pk, stations=[key])
    units = units_of(stays, user)
    axis = Axis(stays)
    sections = _sections(stays, units, axis)
    for offer in offers(user, utility):
        if offer.user_id and offer.user_id in sections and places.station_key(offer.station) == key:
            sections[offer.user_id].has_offer = True

    holders = {stay.installation_id: Holder(stay, units[stay.unit_id]) for stay in stays}
    failures = Failure.objects.visible_to(user).filter(unit__in=units, withdrawn=False)
    for line in _lines(list(failures.order_by("-failure_date", "-failure_time", "pk")), holders):
        sections[line.holder.stay.user_id].failures.append(line)
    entries = LoggedOutage.objects.visible_to(user).filter(unit__in=units, withdrawn=False)
    for line in _lines(list(entries.order_by("-start", "-start_time", "pk")), holders):
        sections[line.holder.stay.user_id].log.append(line)

    spellings = [name for name, _ in Counter(stay.station for stay in stays).most_common()] or [installation.station]
    context = {
        "title": spellings[0],
        "other_spellings": spellings[1:],
        "utility": utility,
        "sections": list(sections.values()),
        "positions": len(sections.keys() - {""}),
        "units_here": len({stay.unit_id for stay in stays if stay.end is None}),
        "axis": axis,
    }
    return render(request, "station/station.html", context)


def _sections(stays: Sequence[Tenure], units: dict[int, Unit], axis: Axis) -> dict[str, Section]:
    """Return a section for each user ID, in order. The units that have no ID come last, and succeed nobody."""
    steps: dict[str, list[Step]] = defaultdict(list)
    at_place = places.by_place(stays)
    for place in sorted(at_place, key=lambda place: _natural_order(place.user_id)):
        steps[place.user_id] += steps_at(at_place[place], units)
    for stay in stays:
        if not stay.user_id:
            steps[""].append(Step(stay.start, stay.end, Holder(stay, units[stay.unit_id])))
    return {user_id: Section(user_id, [(step, axis.bar(step)) for step in some]) for user_id, some in steps.items()}


def _natural_order(user_id: str) -> list[int | str]:
    """A key that puts T2 before T10."""
    parts = re.split(r"(\d+)", user_id.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def _lines(records: Sequence[Any], holders: dict[int, Holder]) -> list[Line]:
    """Keep the records that belong to this station. A unit that has moved has others elsewhere."""
    placed = installation_that_names(records)
    outside = [record.unit_id for record, installation in zip(records, placed, strict=True) if installation is None]
    installations = installations_by_unit(outside)
    lines = []
    for record, installation in zip(records, placed, strict=True):
        nearest = installation or _nearest(record, installations[record.unit_id])
        if holder := holders.get(nearest.pk):
            is_dated = getattr(record, record.date_item) is not None
            lines.append(Line(record, holder, is_dated and installation is None))
    return lines


def _nearest(record: Any, installations: Sequence[Installation]) -> Installation:
    """For a record that is in no installation, return the last that began before it, or else the first."""
    when = getattr(record, record.date_item)
    begun = [stay for stay in installations if when and stay.in_service and stay.in_service.is_before(when)]
    return begun[-1] if begun else installations[0]
