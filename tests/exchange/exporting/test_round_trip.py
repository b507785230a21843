"""Random records, entered without the loader, come back the same from an export."""

from random import Random

import pytest
from django.db import transaction

from exchange.files import FILES
from failures.models import Failure
from participants.models import Change, Organisation, User
from population.choices import FieldService, LtcEquipment
from population.dossier import Dossier, read_dossiers
from population.identity import maker_named
from population.models import Deenergization, Installation, Unit
from population.writing import save
from records.value_types import (
    Choice,
    Conventions,
    Date,
    Flag,
    MultipleChoice,
    Name,
    Number,
    Ratings,
    Text,
    TimeOfDay,
    YesOrNo,
)
from tabular.partial_date import PartialDate
from tests.support import command

pytestmark = pytest.mark.slow

SERIALS = ["00417", "417", "12E3", "1.250", "1,250", "=1+1", "-5", "1984-03", "Total", "TRUE", "'7", "ÅÄ 変圧器"]
MAKERS = ["Acme", "Nordvåg & Sønn", "=Bolt", "3M", "Coil, Inc."]
PIECES = [
    *SERIALS,
    *("+", "-", "@", "'", "'=", '="007"', '"', ",", ";", "|", "\t", "\n", "\r\n", " ", "\\", "<t>", "&amp;", "]]>"),
    *(
        "\x01",
        "\x07",
        "\x1b",
        "\x7f",
        "\uffff",
        "_x0041_",
        "_x005F_",
        "_x000D",
        "⚡",
        "😀",
        "http://a.example",
        "#1",
    ),
]


def some_date(random, year):
    return PartialDate(*(year, random.randint(1, 12), random.randint(1, 28))[: random.randint(1, 3)])


def some_number(random, kind):
    value = kind.low + (kind.high - kind.low) * random.random() ** 4
    return max(kind.low, random.choice([value, round(value, 3), round(value, 1), float(round(value))]))


def some_value(random, kind):
    if isinstance(kind, TimeOfDay):
        return f"{random.randrange(24):02}:{random.randrange(60):02}"
    if isinstance(kind, Text):
        typed = "".join(random.choices(PIECES, k=random.randint(1, 30 if kind.lines else 3)))
        # A quotation mark alone is a ditto mark, which no form takes.
        return kind.read(typed + "x" * (typed.strip() in ('"', "''")), Conventions())
    if isinstance(kind, Ratings):
        return tuple(sorted({some_number(random, kind) for _ in range(random.randint(1, kind.MAX_RATINGS))}))
    if isinstance(kind, Number):
        return some_number(random, kind)
    if isinstance(kind, MultipleChoice):
        return tuple(sorted(random.sample(kind.choices.values, random.randint(1, 3))))
    if isinstance(kind, Choice):
        return random.choice(kind.choices.values)
    assert isinstance(kind, YesOrNo), f"no random values for {kind}"
    return random.random() < (0.2 if isinstance(kind, Flag) else 0.5)


def some_values(random, model, fullness):
    """Any items but the maker, the serial and the dates, which the caller chooses."""
    items = [
        item for item in model.layout if not isinstance(item.value_type, Name | Date) and random.random() < fullness
    ]
    values = {item.name: some_value(random, item.value_type) for item in items}
    for item in items:
        if item.specifies:
            other = item.specifies.other
            values[item.specifies.name] = (1, other) if isinstance(item.specifies.value_type, MultipleChoice) else other
    return values


def some_nameplate(random, fullness):
    values = some_values(random, Unit, fullness) | {"manufactured": random.choice([None, some_date(random, 1959)])}
    if rated := [name for name in ("h_kv", "x_kv", "y_kv") if name in values]:
        values |= zip(rated, sorted((values[name] for name in rated), reverse=True), strict=True)
    if values.get("phases") == 1:
        values["h_kv_line_to_line"] = True
    kept = set(values.get("ltc_equipment", ()))
    if LtcEquipment.SERIES_TRANSFORMER in kept:
        values["ltc_equipment"] = tuple(kept - {LtcEquipment.NO_SERIES_TRANSFORMER})
    return values


def some_dossier(random, utility, serial):
    fullness = random.choice([0.1, 0.6, 1])
    identity, known_as = {"manufacturer": maker_named(random.choice(MAKERS)), "serial": serial}, ""
    if random.random() < 0.3:
        known_as = f"{serial}/id"
        identity |= random.choice([{"serial": ""}, {"manufacturer": None}, {"serial": "", "manufacturer": None}])
    dossier = Dossier.new(utility, some_nameplate(random, fullness) | identity, known_as=known_as)
    stays = random.randint(1 if known_as else 0, 3)
    for place in range(stays):
        year, values = 1960 + 20 * place, some_values(random, Installation, fullness)
        if FieldService.NONE in values.get("field_service", ()):
            values["field_service"] = (FieldService.NONE,)
        last = place == stays - 1
        values |= {"user_id": known_as} if known_as else {}
        if last and random.random() < 0.2:
            dossier.add(Installation, values | {"station": "Not yet energized"})
            continue
        values |= {"in_service": some_date(random, year)}
        values |= {"observed_from": random.choice([None, some_date(random, year + 1)])}
        values |= {"removed": None if last and random.random() < 0.5 else some_date(random, year + 15)}
        dossier.add(Installation, values)
        if random.random() < 0.5:
            off = {"deenergized": some_date(random, year + 2)}
            off |= {"reenergized": random.choice([None, some_date(random, year + 3)])}
            dossier.add(Deenergization, some_values(random, Deenergization, fullness) | off)
        for number, when in enumerate(some_failure_dates(random, year + 5)):
            values = some_values(random, Failure, fullness) | {"failure_date": when, "reason": random.randint(1, 2)}
            # Two in a month with no days are told apart by their references.
            if values.get("reference") or (number and not when.day):
                values["reference"] = f"{values.get('reference', '')}#{place}{number}"
            dossier.add(Failure, values)
    return dossier


def some_failure_dates(random, year):
    in_a_month = [PartialDate(year, 6, 3), PartialDate(year, 6, 20)]
    return random.choice([[], [some_date(random, year)], in_a_month, [PartialDate(year, 6)] * 2])


def stored():
    def items(record):
        return sorted(record.snapshot().items())

    by_name = {}
    for dossier in read_dossiers(Unit.objects.all()):
        name, nameplate = str(dossier.unit), items(dossier.unit)
        # No column links the stays of an earlier unit, so each comes back as a unit. Together they must be the same.
        assert dossier.unit.assumed or name not in by_name
        first_nameplate, records = by_name.get(name, (nameplate, []))
        assert nameplate == first_nameplate
        by_name[name] = (nameplate, sorted([*records, *map(items, dossier.records)]))
    return by_name


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("seed", range(16))
def test_an_export_loads_back_the_same_and_a_second_load_changes_nothing(db, tmp_path, seed, ending):
    random, files = Random(seed), {kind: tmp_path / f"{kind}.{ending}" for kind in FILES}
    command("org", "add", "North", "--kind", "utility")

    def load_all():
        for kind, file in files.items():
            command("load", kind, file, "--org", "North")

    with transaction.atomic():
        # A file of one unit has few other cells to show how its numbers and dates are written.
        serials, north = random.sample(SERIALS, random.choice([1, len(SERIALS)])), Organisation.objects.get()
        save(User.operator(), [some_dossier(random, north, serial) for serial in serials])
        entered = stored()
        for kind, file in files.items():
            command("export", kind, "--output", file)
        changes = Change.objects.count()
        load_all()
        assert Change.objects.count() == changes, "loading an export where it came from changed something"
        transaction.set_rollback(True)

    assert not Unit.objects.exists()
    load_all()
    assert stored() == entered
    changes = Change.objects.count()
    load_all()
    assert (stored(), Change.objects.count()) == (entered, changes)
