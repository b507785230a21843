"""Give the demo utility a station where units came and went: one was replaced, and its log shows three earlier ones."""

from datetime import date, timedelta
from typing import Any

from django.utils import timezone

from exchange.earlier_units.recording import add_as_import
from failures import choices as c
from failures.models import Failure
from failures.replacing import Fate, replace_unit
from outage_log.choices import Verdict
from outage_log.earlier_units.offers import find
from outage_log.models import LoggedOutage
from participants.models import Organisation, Role, User
from population.choices import Application, Phases, TransformerType
from population.dossier import Dossier
from population.models import Installation
from population.writing import save
from tabular.partial_date import PartialDate

STATION = "Old Ferry"
DESIGN = {
    "type": TransformerType.POWER,
    "application": Application.SUBSTATION,
    "phases": Phases.THREE,
    "h_kv": 115,
    "x_kv": 13.8,
    "mva": (24, 32, 40),
}
# For each position: how many years ago its unit came, and what the log says of the unit before it.
NEWER_UNITS = {
    "T2": (6, "Winding", "Internal fault"),
    "T3": (4, "HV bushing", "Explosion and fire"),
    "T4": (3, "OLTC", "Flashover in the diverter"),
}
# This position's earlier unit is left on offer.
WAITING = "T4"


def add_succession() -> None:
    engineer = User.objects.get(role=Role.ENGINEER)
    assert engineer.organisation is not None
    _add_replaced_unit(engineer, engineer.organisation)
    _add_earlier_units(engineer, engineer.organisation)


def _add_replaced_unit(engineer: User, utility: Organisation) -> None:
    old = new_unit(utility, STATION, "T1", years_ago(47))
    failed = years_ago(2)
    report = {
        "failure_date": PartialDate.of(failed),
        "reason": c.Reason.FORCED_OUTAGE,
        "discovered": c.Discovered.IN_SERVICE,
        "locations": [c.Location.H_WINDING],
        "causes": [c.Cause.LIGHTNING],
        "total_outage_days": 38,
    }
    failure = old.add(Failure, report)
    save(engineer, [old], source="the generator")
    replace_unit(
        engineer,
        old.unit,
        {"manufacturer": str(old.unit.manufacturer), "serial": "OF-5", **DESIGN},
        removed=PartialDate.of(failed + timedelta(days=9)),
        in_service=PartialDate.of(failed + timedelta(days=38)),
        fate=Fate.SCRAPPED,
        failure=failure,
    )


def _add_earlier_units(engineer: User, utility: Organisation) -> None:
    dossiers: list[Dossier] = []
    for user_id, (years, component, cause) in NEWER_UNITS.items():
        installed = years_ago(years)
        dossier = new_unit(utility, STATION, user_id, installed)
        entry: dict[str, Any] = {
            "reference": f"EV-{900 + len(dossiers)}",
            "start": PartialDate.of(installed - timedelta(days=55)),
            "end": PartialDate.of(installed),
            "kind": "Forced",
            "component": component,
            "cause": cause,
            "action": "Unit replaced",
            "verdict": Verdict.FORCED,
        }
        dossier.add(LoggedOutage, entry)
        dossiers.append(dossier)
    save(engineer, dossiers, source="the generator")
    offers = [offer for offer in find(utility.pk).offers if offer.station == STATION and offer.user_id != WAITING]
    add_as_import(engineer, utility, [offer.key for offer in offers])


def new_unit(utility: Organisation, station: str, user_id: str, installed: date) -> Dossier:
    """Return a unit that is not yet saved. The one at Old Ferry T1 has the serial OF-1."""
    initials = "".join(word[0] for word in station.split())
    nameplate = {
        "manufacturer": Organisation.objects.makers().earliest("pk"),
        "serial": f"{initials}-{user_id.removeprefix('T')}",
        "manufactured": PartialDate(installed.year - 1, 9),
    }
    dossier = Dossier.new(utility, nameplate | DESIGN)
    dossier.add(Installation, {"station": station, "user_id": user_id, "in_service": PartialDate.of(installed)})
    return dossier


def years_ago(years: int) -> date:
    return date(timezone.localdate().year - years, 6, 12)
