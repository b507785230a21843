"""Add the demo's replacement plan, with one pinned unit and one excluded unit."""

from django.utils import timezone

from participants.models import Action, Role, User
from planning.replacement.models import Pin, Plan
from planning.replacement.years import plan_years
from planning.risk.unit_table import UnitTable


def add_replacement_plan() -> None:
    # Not at the top: these load SciPy, which a demo that is already built does not need to start.
    engineer = User.objects.get(role=Role.ENGINEER)
    plan = Plan(utility=engineer.organisation, name="Ten-year capital plan", budget=6_000_000)
    plan.save_edits(engineer, [(plan, {})], Action.CREATED)
    serving = UnitTable(engineer, plan.utility).records
    oldest, next_oldest = serving.exclude(manufactured=None).order_by("made_at", "pk")[:2]
    for pin in (
        Pin(unit=oldest, excluded=True, reason="The station closes when the new line opens."),
        Pin(unit=next_oldest, year=plan_years(timezone.localdate())[2], reason="With the station’s rebuild."),
    ):
        pin.plan = plan
        plan.save_edits(engineer, [(pin, {})], Action.CHANGED)
