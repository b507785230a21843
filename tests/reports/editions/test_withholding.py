"""No withheld row of an edition can be recovered by subtraction, on seeded random pools.

The check is exact arithmetic of its own, on what each unit gave to each published figure in each year.
"""

import json
import random
from fractions import Fraction
from itertools import combinations

import pytest
from django.core.management import CommandError
from django.db import transaction

from tests.support import command, load

YEARS = range(1990, 1996)
CLASSES = ("115", "138", "230", "345", "765")


def rank(vectors):
    rows, found = [[Fraction(each) for each in vector] for vector in vectors], 0
    while rows := [row for row in rows if any(row)]:
        pivot = rows.pop()
        column = next(index for index, each in enumerate(pivot) if each)
        rows = [[a - row[column] / pivot[column] * b for a, b in zip(row, pivot, strict=True)] for row in rows]
        found += 1
    return found


def random_pool(rng):
    """Units as (utility, maker, class, large, years in service). Classes, sizes and years go together, as in life."""
    units = []
    for kv in rng.sample(CLASSES, rng.randint(2, 5)):
        owners, makers = (
            rng.sample("ABCDE", rng.choice([1, 2, 3, 4, 5, 5])),
            rng.sample("VWXYZ", rng.choice([2, 3, 5, 5])),
        )
        size, first = rng.choice([True, False, None]), rng.choice(YEARS)
        last = rng.choice([first, YEARS[-1], YEARS[-1]])
        for _ in range(rng.choice([1, 3, 8, 12])):
            start = rng.choice([first, first, rng.randint(first, last)])
            large = rng.random() < 0.5 if size is None else size
            units.append((rng.choice(owners), rng.choice(makers), kv, large, range(start, last + 1)))
    return units


def enter(units, rng):
    for owner in "ABCDE":
        command("org", "add", owner, "--kind", "utility", "--records-from", "1980")
        command("returns", "confirm", owner, "--through", "1999")
        rows, failures = [], []
        for serial, (utility, maker, kv, large, years) in enumerate(units):
            if utility == owner:
                name = {"manufacturer": maker, "serial": serial}
                rows.append(
                    name | {"h_kv": kv, "mva": 100 if large else 20, "in_service": years[0], "removed": years[-1] + 1}
                )
                failures += [
                    name | {"failure_date": f"{year}-06", "reason": 1} for year in years if rng.random() < 0.08
                ]
        for kind, some in (("population", rows), ("failures", failures)):
            if some:
                load(kind, owner, some)


def check(units, edition):
    """Returns how many rows were withheld as cover, though not thin themselves."""
    atoms = [(utility, maker, kv, large, year) for utility, maker, kv, large, years in units for year in years]
    rows = [
        (edition["example1"]["total"], [1] * len(atoms)),
        (edition["example2"]["total"], [int(atom[3]) for atom in atoms]),
    ]
    for example, place in (("example1", 2), ("example3", 4)):
        rows += [(row, [int(str(atom[place]) == row["group"]) for atom in atoms]) for row in edition[example]["rows"]]
    shown = [vector for row, vector in rows if not row["withheld"]]
    known, cover = rank(shown), 0

    for row, vector in rows:
        behind = [atom for atom, inside in zip(atoms, vector, strict=True) if inside]
        thin = behind and min(len({atom[kind] for atom in behind}) for kind in (0, 1)) < 3
        assert row["withheld"] or not thin, "a thin row is shown"
        assert behind or not row["withheld"], "an empty row is withheld"
        if row["withheld"]:
            assert {key for key, value in row.items() if value is not None} <= {"group", "withheld", "downtime"}
            assert rank([*shown, vector]) > known, "a withheld row follows from the shown ones"
            cover += not thin
    for kind, names in ((0, "ABCDE"), (1, "VWXYZ")):
        for pair in combinations(names, 2):
            others = [
                [each for each, atom in zip(vector, atoms, strict=True) if atom[kind] not in pair] for vector in shown
            ]
            assert rank(others) == known, "some sum and difference of shown rows is two participants' alone"
    for example in ("example1", "example3"):
        table = edition[example]
        if any(row["withheld"] for row in table["rows"]) and table["total"]["failures"]:
            assert sum(row["failures"] or 0 for row in table["rows"]) < table["total"]["failures"], (
                "the withheld rows had none"
            )
    return cover


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(4))
def test_nothing_withheld_can_be_recovered(db, batch):
    published = cover = 0
    for seed in range(batch * 20, batch * 20 + 20):
        rng = random.Random(seed)
        units = random_pool(rng)
        with transaction.atomic():
            enter(units, rng)
            try:
                edition = json.loads(command("edition", "preview", "--from", 1990, "--to", 1995, "--format", "json")[0])
            except CommandError:
                assert min(len({unit[kind] for unit in units}) for kind in (0, 1)) < 3
            else:
                published, cover = published + 1, cover + check(units, edition)
            transaction.set_rollback(True)
    assert published >= 12 and cover >= 8
