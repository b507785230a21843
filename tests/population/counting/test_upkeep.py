"""The ledger follows from the records as they stand, however they came to be so."""

import random
from collections import Counter, deque
from dataclasses import fields, replace
from datetime import datetime, time

import pytest
from django.db import transaction

from failures.models import Failure
from outage_log.models import LoggedOutage
from participants.models import User
from population import models
from population.dossier import open_dossiers, read_dossiers
from population.ledger_sync import ledger_models, rebuild_ledger
from population.writing import save
from records.exceptions import RefusedError
from tabular.partial_date import PartialDate
from tests.population.counting import day_by_day as plain
from tests.population.counting import lives
from tests.population.counting.day_by_day import Life, Question
from tests.population.counting.entering import MODELS, ask, enter, items, moments, records, table
from tests.population.counting.lives import TODAY, fleet

pytestmark = pytest.mark.slow

EVERYTHING = Question(include=frozenset({"untanked", "overloaded", "out_of_scope"}))


def attempt(unit_id, change, *args):
    """Call `change` with the unit's dossier, and say whether the result was saved."""
    try:
        with transaction.atomic():
            dossier = open_dossiers([unit_id])[0]
            change(dossier, *args)
            save(User.operator(), [dossier])
    except RefusedError:
        return False
    return True


def stored_ledger():
    return {
        model.__name__: Counter(model.objects.values_list(*(f.attname for f in model._meta.fields if f.name != "id")))
        for model in ledger_models()
    }


def assert_counted_day_by_day(cast, some_lives):
    for question in (Question(), EVERYTHING, Question(max_age=2)):
        counts = {life.unit.serial: (life.service(question), life.failures(question)) for life in some_lives}
        assert table(ask(cast.north, question)) == {
            serial: (1, float(plain.years(days)), len(forms))
            for serial, (days, forms) in counts.items()
            if days or forms
        }


def test_the_order_in_which_records_are_entered_does_not_matter(cast):
    rng, some = random.Random(1), fleet(4, 45)
    put_off = 0
    for life, unit_id in zip(some, enter(cast, [life.unit for life in some], bare=True), strict=True):
        waiting = deque(records(life.unit))
        rng.shuffle(waiting)
        if rng.random() < 0.5:
            waiting = deque(sorted(waiting, key=lambda record: record[0] is not models.Installation))
        # An installation is refused until whatever ended the one before it is on record.
        for _ in range(len(waiting) ** 2):
            if waiting and not attempt(unit_id, lambda dossier, each: dossier.add(*each), record := waiting.popleft()):
                waiting.append(record)
                put_off += 1
        assert not waiting, life.unit
    assert put_off
    assert_counted_day_by_day(cast, some)


def as_plain(dossier):
    def converted(kind):
        for record in dossier.live(MODELS[kind]):
            if kind is plain.LogEntry:
                yield kind(record.began, record.ended)
                continue
            values = [getattr(record, each.name) for each in fields(kind)]
            yield kind(*(value.parts if isinstance(value, PartialDate) else value for value in values))

    unit = dossier.unit
    return plain.Unit(unit.serial, *(list(converted(kind)) for kind in MODELS), unit.overloaded, unit.out_of_scope)


def random_items(rng, model):
    if model is LoggedOutage:
        # From noon to noon, so that no edit leaves part of a day over.
        first = lives.any_day(rng)
        days = (first, min(lives.after(rng, first), TODAY))
        return moments(plain.LogEntry(*(datetime.combine(day, time(12)) for day in days)))
    if model is models.Installation:
        return items(rng.choice(lives.random_installations(rng)))
    return items((lives.random_form if model is Failure else lives.random_deenergization)(rng, lives.any_day(rng)))


def add(dossier, rng):
    model = rng.choice(list(MODELS.values()))
    extra = {"station": dossier.unit.serial} if model is models.Installation else {}
    dossier.add(model, random_items(rng, model) | extra)


def edit(dossier, rng):
    record = rng.choice(dossier.records)
    dossier.put(record, dict(rng.sample(sorted(random_items(rng, type(record)).items()), 2)))


def mark(dossier, rng):
    name = rng.choice(["overloaded", "out_of_scope", "spare"])
    dossier.put(dossier.unit, {name: not getattr(dossier.unit, name)})


def withdraw(dossier, rng):
    dossier.set_withdrawn(rng.choice([dossier.unit, *dossier.records * 2]), True)


def restore(dossier, rng):
    withdrawn = [each for each in dossier.records if each.withdrawn]
    dossier.set_withdrawn(dossier.unit if dossier.unit.withdrawn or not withdrawn else rng.choice(withdrawn), False)


def test_a_ledger_kept_up_through_edits_equals_one_that_is_rebuilt(cast):
    rng = random.Random(2)
    ids = enter(cast, [replace(life.unit, log=[]) for life in fleet(5, 20) if life.stays])
    outcomes = Counter()
    wanted = {(name, saved) for name in ("add", "edit", "withdraw", "restore") for saved in (True, False)}
    # Go on until each kind of change was both saved and refused.
    for turn in range(40):
        if turn >= 8 and wanted <= outcomes.keys():
            break
        for _ in range(40):
            change = rng.choice([add, add, edit, edit, edit, mark, withdraw, withdraw, restore, restore])
            outcomes[change.__name__, attempt(rng.choice(ids), change, rng)] += 1
        kept_up = stored_ledger()
        for model in ledger_models():
            model.objects.all().delete()
        assert rebuild_ledger() == len(ids)
        assert stored_ledger() == kept_up
        assert all(kept_up.values())
    assert wanted <= outcomes.keys(), outcomes
    standing = read_dossiers(models.Unit.objects.filter(withdrawn=False))
    assert_counted_day_by_day(cast, [Life(as_plain(dossier), TODAY) for dossier in standing])
