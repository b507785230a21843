"""Give the demo utility an outage log: a year of entries, two rules, and the latest entries still to review."""

import random
from datetime import timedelta

from django.utils import timezone

from outage_log.choices import Verdict
from outage_log.models import LoggedOutage, Rule
from outage_log.triage import add_rule
from participants.models import Role, User
from population import presence
from population.dossier import open_dossiers
from population.models import Unit
from population.writing import save
from tabular.partial_date import PartialDate

ITEMS = ("kind", "component", "cause", "action", "duration")
# Rules decide these.
ROUTINE = [
    ("Forced", "", "Upstream line fault", "Reclosed", 0.4),
    ("Forced", "", "Storm, upstream breaker open", "Restored by switching", 2.5),
    ("Planned", "OLTC", "Routine maintenance", "Serviced", 80),
    ("Planned", "", "Routine tests", "Tested", 9),
]
WAITING = [
    ("Forced", "HV bushing A phase", "Flashover in heavy rain", "Replaced bushing", 210),
    ("Forced", "", "Relay misoperation", "Setting corrected", 1.2),
    ("Forced", "LV bus", "Squirrel contact", "Inspected and re-energized", 3),
    ("Planned", "Radiator", "Oil leak at a weld", "Repaired on site", 52),
    ("Forced", "", "Relay misoperation in a test", "Reclosed", 0.3),
    ("Emergency", "OLTC", "Stuck between taps", "Repaired on site", 30),
    ("Planned", "", "Station rebuild", "", 120),
    ("Forced", "Cooling fans", "Loss of station supply", "Reset", 5),
]
RULES = {"upstream": Verdict.EXTERNAL, "routine": Verdict.PLANNED}


def add_outage_log() -> None:
    engineer = User.objects.get(role=Role.ENGINEER)
    rng = random.Random(1)
    today = timezone.localdate()
    for cause, verdict in RULES.items():
        add_rule(engineer, Rule(utility=engineer.organisation, cause=cause, verdict=verdict))
    units = Unit.objects.filter(
        presence.in_service(Unit),
        utility=engineer.organisation,
        position__installation__in_service__lt=str(today.year - 2),
        pending_transfer=False,
    )
    dossiers = open_dossiers(units.order_by("pk").values_list("pk", flat=True)[:30])
    entries = [*(rng.choice(ROUTINE) for _ in range(40)), *WAITING]
    for number, words in enumerate(entries):
        day = today - timedelta(days=12 + 6 * (len(entries) - number))
        when = {"start": PartialDate.of(day), "start_time": f"{rng.randrange(24):02}:{rng.randrange(60):02}"}
        values = dict(zip(ITEMS, words, strict=True)) | when | {"reference": f"EV-{1001 + number}"}
        rng.choice(dossiers).add(LoggedOutage, values)
    save(engineer, dossiers, source="the generator")
