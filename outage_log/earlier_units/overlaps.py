"""Find the earlier units that stand for a unit on record, so that one time at one position counts twice (rule 16)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from failures.models import Failure
from outage_log.earlier_units.traces import Trace, records_of
from outage_log.models import LoggedOutage
from population.places import Tenure, by_place, clash
from tabular.partial_date import PartialDate, is_before


@dataclass(frozen=True)
class Overlap:
    """An earlier unit's tenure, and a known unit's at the same position and time. Both have an in-service date."""

    earlier: Tenure
    known: Tenure
    # The earlier unit's entries and reports that are the known unit's.
    traces: tuple[Trace, ...] = ()

    @property
    def keeps_before(self) -> bool:
        """Whether the earlier unit has some time left before the known one came."""
        return is_before(self.earlier.start, self.known.start)

    @property
    def keeps_after(self) -> bool:
        """Whether it has some time left after the known one had gone."""
        if self.known.end is None:
            return False
        return self.earlier.end is None or self.known.end.is_before(self.earlier.end)

    @property
    def since(self) -> PartialDate | None:
        return self.known.start if self.keeps_before else self.earlier.start

    @property
    def until(self) -> PartialDate | None:
        return self.known.end if self.keeps_after else self.earlier.end


def find_overlaps(stays: Sequence[Tenure]) -> list[Overlap]:
    """Return the overlaps among one utility's tenures."""
    overlaps = []
    for at_place in by_place(stay for stay in stays if stay.start).values():
        for earlier in (stay for stay in at_place if stay.is_earlier):
            overlaps += [
                Overlap(earlier, known) for known in at_place if not known.is_earlier and clash(earlier, known)
            ]
    earlier_ids = {overlap.earlier.unit_id for overlap in overlaps}
    traces = defaultdict(list)
    for unit_id, trace in records_of(earlier_ids):
        traces[unit_id].append(trace)
    lives = defaultdict(list)
    for stay in stays:
        lives[stay.unit_id].append(stay)
    filled = []
    for overlap in overlaps:
        unit_id = overlap.earlier.unit_id
        of_that_time = [trace for trace in traces[unit_id] if not _stays_behind(trace.date, overlap, lives[unit_id])]
        filled.append(replace(overlap, traces=_without_twins(of_that_time, overlap.known)))
    return filled


def _stays_behind(date: PartialDate, overlap: Overlap, life: Sequence[Tenure]) -> bool:
    """Whether this date is in a time that the earlier unit keeps."""
    if overlap.keeps_before and is_before(date, overlap.known.start):
        return True
    if overlap.keeps_after and is_before(overlap.known.end, date):
        return True
    others = (stay for stay in life if stay != overlap.earlier and stay.start)
    return any(not (is_before(date, stay.start) or is_before(stay.end, date)) for stay in others)


def _without_twins(traces: Sequence[Trace], known: Tenure) -> tuple[Trace, ...]:
    """Leave out the outages that the known unit has already. Its log entry does not stand for a Form 2."""
    reported = set(Failure.objects.live().filter(unit=known.unit_id).values_list("failure_date", flat=True))
    logged = set(LoggedOutage.objects.live().filter(unit=known.unit_id).values_list("start", flat=True))
    logged -= {trace.date for trace in traces if trace.kind == "report" and not trace.withdrawn}
    return tuple(trace for trace in traces if trace.date not in reported and trace.date not in logged)
