"""Which of its first steps a utility has taken."""

from dataclasses import dataclass

from django.db.models import Exists

from failures.choices import Reason
from failures.models import Failure
from outage_log.earlier_units.offers import offers
from outage_log.models import LoggedOutage
from participants.models import Organisation, User
from planning.oil.models import OilStanding
from population.models import Position


@dataclass(frozen=True)
class FirstSteps:
    register: bool
    window: bool
    # True once a failure is on record, or a whole log is reviewed.
    log: bool
    oil: bool
    unreviewed: bool
    # How many positions wait for an earlier unit.
    offered: int

    @classmethod
    def of(cls, user: User) -> "FirstSteps":
        """Find the steps of the user's own utility."""
        failures = Failure.objects.visible_to(user).live()
        entries = LoggedOutage.objects.visible_to(user).live()
        facts = Organisation.objects.filter(pk=user.organisation_id or 0).values_list(
            "records_from",
            Exists(Position.objects.visible_to(user)),
            Exists(failures.exclude(reason=Reason.DEFECT)),
            Exists(failures),
            Exists(entries),
            Exists(entries.unreviewed()),
            Exists(OilStanding.objects.visible_to(user)),
        )
        since, register, failed, reported, logged, unreviewed, oil = facts.get()
        log = failed or ((reported or logged) and not unreviewed)
        return cls(register, bool(since), log, oil, unreviewed, len(offers(user)))

    @property
    def allow_figures(self) -> bool:
        """Whether there is anything to state. Before step 3 is done, the rate would be a false zero."""
        return self.register and self.log
