"""Warnings about Form 2 values that are allowed, but would bias a rate if they are mistakes."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from failures.choices import Discovered, Disposition, Reason
from population.models import Deenergization
from records.exceptions import Problem
from tabular.partial_date import PartialDate, Precision

if TYPE_CHECKING:
    from failures.models import Failure
    from population.dossier import Dossier

# Two reports within this many days may be the same event.
NEAR_DAYS = 7


def warnings_about(failure: "Failure", dossier: "Dossier") -> Iterator[Problem]:
    yield from _about_its_date(failure, dossier)
    if not failure.is_defect:
        yield from _about_the_outage(failure, dossier)
    elif failure.outage_days or failure.ends_service:
        message = (
            f"The defect of {failure.failure_date} took the unit out of service, which makes it a failure with "
            "scheduled outage. As a defect, it deducts no service."
        )
        yield Problem(failure, "reason", message)


def lacks_time_away(failure: "Failure", dossier: "Dossier") -> bool:
    """Return whether an off-site repair deducts no service (rule 3), because it has no outage days and no removal."""
    if failure.kept_that_decides() or not failure.failure_date:
        return False
    stay = dossier.ledger.placements[failure.uid].stay
    if not (stay and failure.repaired_off_site) or failure.outage_days is not None or failure.untanked_by_another:
        return False
    end = dossier.ledger.ends[stay]
    return end is None or failure.failure_date.compare(end, Precision.MONTH) != 0


def _about_its_date(failure: "Failure", dossier: "Dossier") -> Iterator[Problem]:
    when = failure.failure_date
    if dossier.ledger.placements[failure.uid].stay is None and failure.discovered != Discovered.INSTALLATION:
        yield Problem(
            failure, "failure_date", f"The unit has no installation that covers {when}, so that report will not count."
        )
    for other in (report for report in dossier.others(failure) if report.failure_date):
        if _near(when, other.failure_date) and dossier.loaded.index(other) < dossier.loaded.index(failure):
            yield Problem(
                failure, "failure_date", f"The reports of {other.failure_date} and {when} may be the same event.", other
            )
    for pause in dossier.live(Deenergization) if failure.reason == Reason.FORCED_OUTAGE else ():
        off = pause.deenergized
        on = pause.reenergized
        if off and on and off.is_before(when) and when.is_before(on):
            yield Problem(failure, "failure_date", f"The forced outage of {when} falls inside {pause}.", pause)


def _about_the_outage(failure: "Failure", dossier: "Dossier") -> Iterator[Problem]:
    if lacks_time_away(failure, dossier):
        message = (
            f"After {failure}, the unit was repaired off site. Give the outage days or record its removal, "
            "or the time away will count as service."
        )
        yield Problem(failure, "total_outage_days", message)
    total = failure.total_outage_days
    if total is not None and total < (failure.waiting_days or 0) + (failure.repair_days or 0):
        message = (
            f"The total outage of {failure} is less than waiting plus repair. Only the total is deducted from service."
        )
        yield Problem(failure, "total_outage_days", message)
    if failure.disposition == Disposition.SCRAPPED:
        for later in dossier.installations:
            if later.in_service and failure.failure_date.is_before(later.in_service):
                message = f"The unit was scrapped after {failure}, yet is in service from {later.in_service}."
                yield Problem(failure, "disposition", message, later)


def _near(one: PartialDate, other: PartialDate) -> bool:
    if one.day and other.day:
        return abs((one.first_day - other.first_day).days) <= NEAR_DAYS
    return one.matches(other)
