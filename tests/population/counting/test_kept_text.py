"""Rule 15 against the day-by-day count: a hidden cell leaves a unit's figures right, or takes the whole unit out."""

import random

import pytest

from outage_log.models import LoggedOutage
from participants.models import User
from population.dossier import Dossier, open_dossiers
from population.ledger_sync import units_out_of_step
from population.writing import save
from tests.population.counting.day_by_day import Question
from tests.population.counting.entering import ask, nameplate, records, table
from tests.population.counting.lives import fleet
from tests.population.counting.test_agreement import EVERYTHING, by_station
from tests.support import left_out

pytestmark = pytest.mark.slow


def enter_with_a_hidden_cell(cast, life, rng):
    """Return the dossier, and the record, item and true value of the cell that could not be read."""
    rows = [(None, nameplate(life.unit)), *records(life.unit)]
    cells = [
        (values, name)
        for model, values in rows
        if model is not LoggedOutage
        for name, value in values.items()
        if value is not None and name not in ("serial", "station", "reference")
    ]
    hidden, name = rng.choice(cells)
    true = hidden[name]
    hidden |= {name: False if name in ("overloaded", "out_of_scope") else None, f"kept:{name}": "smudged"}
    dossier = Dossier.new(cast.north, rows[0][1] | {"manufacturer": cast.acme})
    made = [dossier.unit, *(dossier.add(model, values) for model, values in rows[1:])]
    return dossier, next(each for each in made if each.kept), name, true


def test_a_unit_is_counted_right_or_left_out_whole_until_it_is_mended(cast):
    rng = random.Random(1)
    lives = [life for life in fleet(1, 400) if life.stays and all(each.removed for each in life.stays[:-1])]
    entered = [enter_with_a_hidden_cell(cast, life, rng) for life in lives]
    save(User.operator(), [dossier for dossier, *_ in entered])
    assert len({name for _, _, name, _ in entered}) == 17
    assert not list(units_out_of_step())

    question = Question(include=EVERYTHING)
    document, expected = ask(cast.north, question), by_station(lives, question)
    counted = table(document)
    assert counted == {station: expected[station] for station in counted}
    out = [row for station, row in expected.items() if station not in counted]
    assert len(counted) > 10 and len(out) > 100
    units, _, reports = left_out(document)["unmended"]
    assert units >= sum(bool(years) for _, years, _ in out) and reports >= sum(failures for *_, failures in out)
    listed = document["total"]["failures"] + sum(row[2] for row in left_out(document).values())
    assert listed == sum(len(life.unit.forms) for life in lives)

    dossiers = open_dossiers(dossier.unit.pk for dossier, *_ in entered)
    for dossier, (_, record, name, true) in zip(dossiers, entered, strict=True):
        dossier.put(dossier.find(record.uid), {name: true} if true is not False else {f"kept:{name}": ""})
    save(User.operator(), dossiers)
    document = ask(cast.north, question)
    assert table(document) == expected and "unmended" not in left_out(document)
