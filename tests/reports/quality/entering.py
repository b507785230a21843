from population.dossier import Dossier
from population.models import Installation
from population.writing import save
from tabular.partial_date import PartialDate
from tests.support import load


def units(*rows, org="North"):
    load("population", org, [{"h_kv": 115, "in_service": "1975-01", **row} for row in rows])


def failures(*rows, org="North"):
    load("failures", org, [{"reason": 1, **row} for row in rows])


def many(count, prefix="U", **items):
    return [{"serial": f"{prefix}{number}", **items} for number in range(count)]


def provisional(cast, user_id, station, **items):
    dossier = Dossier.new(cast.north, {"h_kv": 115.0, **items}, known_as=user_id)
    dossier.add(Installation, {"user_id": user_id, "station": station, "in_service": PartialDate(1975, 1)})
    save(cast.engineer, [dossier])
