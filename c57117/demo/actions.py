"""Add a few actions to the demo: on units that are gassing, and after a failure."""

from datetime import timedelta
from typing import Any

from django.utils import timezone

from failures.models import Failure
from participants.models import Role, User
from planning.actions.choices import ActionOutcome, Origin
from planning.actions.models import Action
from planning.oil.models import OilStanding
from population.dossier import open_dossiers
from population.writing import save
from tabular.partial_date import PartialDate

# What, who, and in how many days it is due.
FROM_OIL = (
    ("Take another sample, and have a specialist review the gases", Role.ENGINEER, 4),
    ("Plan an outage to measure winding resistance", Role.MANAGER, 45),
)


def add_actions() -> None:
    engineer = User.objects.get(role=Role.ENGINEER)
    today = timezone.localdate()

    def day(offset: int) -> PartialDate:
        return PartialDate.of(today + timedelta(offset))

    def add(record: Any, origin: Origin, **values: Any) -> None:
        dossier = open_dossiers([record.unit_id])[0]
        dossier.add(Action, values | {"origin": origin, "origin_record": str(record.uid)})
        save(engineer, [dossier], source="the generator")

    gassing = OilStanding.objects.filter(status=3).select_related("sample").order_by("-times_limit", "pk")
    for standing, (what, who, days) in zip(gassing, FROM_OIL, strict=False):
        add(standing.sample, Origin.OIL, what=what, assigned_to=who.value, opened=day(-2), due=day(days))
    failure = Failure.objects.visible_to(engineer).live().filter(failure_date__lt=str(day(-60))).latest("failure_date")
    after = {"assigned_to": engineer.username, "opened": day(-50)}
    add(failure, Origin.FAILURE, what="Ask the repair shop for its tear-down report", due=day(-5), **after)
    ended = {"outcome": ActionOutcome.DONE, "closed": day(-31), "result": "The relays tripped as they should."}
    add(failure, Origin.FAILURE, what="Review the protection’s records", due=day(-20), **after, **ended)
