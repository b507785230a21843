"""Generate the organisations and units of a synthetic pool."""

import json
import random
from collections.abc import Callable
from datetime import date
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from c57117.demo.nameplates import nameplate, pick
from c57117.demo.unit_histories import HistoryGenerator
from core.table_statistics import analyze_on_commit
from exchange.importing.tuning import prefer_indexes
from participants.models import Kind, Organisation, User
from population.dossier import Dossier
from population.ledger_sync import CHUNK
from population.writing import save
from tabular.partial_date import PartialDate

UNITS_A_UTILITY = 2500
UNITS_A_STATION = 6


@transaction.atomic
def generate(units: int, seed: int, progress: Callable[[int], object] = int) -> None:
    """Generate a synthetic pool, without accounts. The same size, seed and date always give the same records."""
    given = json.loads((settings.RESOURCES / "fixtures" / "synthetic.json").read_text(encoding="utf-8"))
    rng = random.Random(seed)
    today = timezone.localdate()
    makers = [
        maker
        | {"organisation": Organisation.objects.create(kind=Kind.MANUFACTURER, name=maker["name"], synthetic=True)}
        for maker in given["makers"]
    ]
    count = max(len(given["utilities"]), units // UNITS_A_UTILITY)
    utilities = [_utility(given, index, units / count, rng, today) for index in range(count)]
    prefer_indexes()
    for start in range(0, units, CHUNK):
        dossiers = []
        for number in range(start, min(start + CHUNK, units)):
            utility = pick(rng, utilities)
            maker = pick(rng, makers)
            dossier = Dossier.new(utility["organisation"], nameplate(rng, pick(rng, given["designs"]), maker, number))
            HistoryGenerator(dossier, rng, today, utility["stations"], given["modes"], maker["frailty"], number).write()
            dossiers.append(dossier)
        save(User.operator(), dossiers, source="the generator")
        progress(len(dossiers))
    analyze_on_commit()


def _utility(given: dict[str, Any], index: int, units: float, rng: random.Random, today: date) -> dict[str, Any]:
    turn, place = divmod(index, len(given["utilities"]))
    model = given["utilities"][place]
    organisation = Organisation.objects.create(
        kind=Kind.UTILITY,
        name=f"{model['name']} {turn + 1}" if turn else model["name"],
        records_from=PartialDate(today.year - model["records_years"], 1),
        shares_details=model["shares_details"],
        synthetic=True,
    )
    names = [f"{first} {second}" for first in given["station_first"] for second in given["station_second"]]
    stations = rng.sample(names, min(len(names), int(units / UNITS_A_STATION) + 2))
    return {"organisation": organisation, "share": model["share"], "stations": stations}
