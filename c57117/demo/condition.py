"""Add assessments and costs to the demo utility, so that its fleet can be ranked."""

import random
from datetime import timedelta
from typing import Any

from django.utils import timezone

from failures.choices import Reason
from failures.models import Event
from participants.models import Role, User
from planning.condition.choices import ASPECTS, Condition, Stress
from planning.condition.models import Assessment, Parameters
from population import presence
from population.counting import clock
from population.dossier import open_dossiers
from population.models import Stretch, Unit
from population.writing import save
from records.storage import Edit, store
from tabular.partial_date import PartialDate

# This many of the largest units also get a score for each aspect.
STUDIED = 16
THERMAL = ("brittle_paper", "core_heating", "insulation_ageing")
NOTES = {
    Condition.BLUE: ["Moisture in the oil is rising slowly."],
    Condition.YELLOW: ["Furans are high, and one bushing's power factor has drifted."],
    Condition.RED: [
        "Acetylene is rising between samples.",
        "An H bushing's power factor has doubled.",
        "Frequency response shows a displaced winding.",
    ],
}


def add_assessments() -> None:
    engineer = User.objects.get(role=Role.ENGINEER)
    rng = random.Random(1)
    today = timezone.localdate()
    assert engineer.organisation is not None
    units = Unit.objects.filter(presence.in_service(Unit), utility=engineer.organisation, pending_transfer=False)
    keys = units.values_list("pk", flat=True)
    dossiers = sorted(open_dossiers(keys), key=lambda dossier: -(dossier.unit.top_mva or 0))
    for place, dossier in enumerate(dossiers):
        assert dossier.ledger.born is not None
        day = max(today - timedelta(days=rng.randrange(30, 1500)), dossier.ledger.born.first_day)
        if place >= STUDIED and rng.random() < 0.1:
            continue
        age = day.year - dossier.ledger.born.year
        mva = dossier.unit.top_mva or 30
        condition = rng.choices(list(Condition), [60, 20 + age / 2, age / 3, age / 8])[0]
        values: dict[str, Any] = {
            "assessed": PartialDate(day.year, day.month, day.day),
            "condition": condition,
            "note": NOTES[condition][day.day % len(NOTES[condition])] if condition in NOTES else "",
            "environment": rng.choices([*Stress, None], [16, 3, 1])[0],
            "utilization": rng.choices(list(Stress), [4, 1])[0],
            "consequence": round(200_000 + mva * rng.uniform(2000, 9000), -4),
            "replacement_cost": round(700_000 + mva * 5000, -4),
        }
        if place < STUDIED:
            values["importance"] = rng.randint(2, 10)
            values |= {name: min(max(round(rng.gauss(9 - age / 8, 1.5)), 1), 8) for name in list(ASPECTS)[:6]}
        dossier.add(Assessment, values)
    save(engineer, dossiers, source="the generator")
    _add_earlier_tests(engineer, rng, today.year)
    given = {"consequence": "500000", "discount": "5", "test_years": "4"} | {f"{name}_weight": "10" for name in THERMAL}
    given |= {"currency": "USD", "replacement_cost": "1200000"}
    parameters = Parameters(utility=engineer.organisation, given=given)
    store([Edit(parameters, parameters.uid, engineer.organisation.pk)], engineer, "the generator")


def _add_earlier_tests(engineer: User, rng: random.Random, this_year: int) -> None:
    """Add two earlier rounds of tests. A unit that failed in the five years after a round tended to test worse."""
    for year in (this_year - 16, this_year - 11):
        start = clock.tick(PartialDate(year + 1))
        running = Stretch.objects.visible_to(engineer).filter(start__lt=start - clock.YEAR, end__gt=start, exclusions=0)
        outages = Event.objects.visible_to(engineer).filter(reason=Reason.FORCED_OUTAGE)
        failed = set(outages.filter(at__range=(start, start + 5 * clock.YEAR)).values_list("unit", flat=True))
        dossiers = sorted(open_dossiers(running.values_list("unit", flat=True)), key=lambda dossier: dossier.unit.pk)
        for dossier in dossiers:
            condition = rng.choices(list(Condition), [35, 35, 18, 12] if dossier.unit.pk in failed else [55, 33, 8, 4])[
                0
            ]
            dossier.add(Assessment, {"assessed": PartialDate(year, 6), "condition": condition})
        save(engineer, dossiers, source="the generator")
