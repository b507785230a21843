"""No withheld row of an edition can be recovered by subtraction, on seeded random pools.

The check is exact arithmetic of its own, on what each unit gave to each published figure in each year.
"""

import json
import random
from collections import Counter
from fractions import Fraction
from itertools import combinations, compress

import pytest
from django.core.management import CommandError
from django.db import transaction

from tests.support import command, load

YEARS = range(1990, 1996)
CLASSES = ("115", "138", "230", "345", "765")


def rank(vectors):
    rows, found = [[Fraction(each) for each in column] for column in set(zip(*vectors, strict=True))], 0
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
    for _ in range(rng.choice([0, 1, 2])):
        # Two large fleets and a token third, by utility or by maker.
        kv, large = rng.choice(CLASSES), rng.random() < 0.5
        big, spread = rng.choice([("AB", "VWXYZ"), ("ABCDE", "VW")])
        units += [(rng.choice(big), rng.choice(spread), kv, large, YEARS) for _ in range(8)]
        units.append(("C", "X", kv, large, YEARS[-1:]))
    return units


def random_bands(rng):
    ends = sorted(rng.sample(range(len(CLASSES)), rng.choice([0, 2, 2, 4])))
    return [f"{CLASSES[low]}-{CLASSES[high]}" for low, high in zip(ends[::2], ends[1::2], strict=True)]


def within(value, group):
    low, _, high = group.partition(" to ")
    return float(low) <= float(value) <= float(high or low)


def two_dominate(atoms):
    """Each atom is one unit's service in one year."""
    fleets = (sorted(Counter(atom[kind] for atom in atoms).values(), reverse=True) for kind in (0, 1))
    return any(sizes and 10 * sum(sizes[2:]) < sizes[0] for sizes in fleets)


def atoms_of(units):
    return [(utility, maker, kv, large, year) for utility, maker, kv, large, years in units for year in years]


def vectors_of(atoms, edition):
    """Each row of the edition, and the atoms that it adds up."""
    rows = [
        (edition["example1"]["total"], [1] * len(atoms)),
        (edition["example2"]["total"], [int(atom[3]) for atom in atoms]),
    ]
    for example, place in (("example1", 2), ("example3", 4)):
        rows += [(row, [int(within(atom[place], row["group"])) for atom in atoms]) for row in edition[example]["rows"]]
    return rows


def isolates_two(atoms, shown):
    return any(
        rank([list(compress(vector, [atom[kind] not in pair for atom in atoms])) for vector in shown]) < rank(shown)
        for kind, names in ((0, "ABCDE"), (1, "VWXYZ"))
        for pair in combinations(names, 2)
    )


def dominated_sums(atoms, shown):
    """The sets of classes or years, for either size of unit or both, that two dominate and `shown` reveals."""
    known, found = rank(shown), []
    for place, values in ((2, CLASSES), (4, YEARS)):
        for some in (some for size in range(len(values)) for some in combinations(values, size + 1)):
            for sizes in ((True, False), (True,), (False,)):
                vector = [int(atom[place] in some and atom[3] in sizes) for atom in atoms]
                if two_dominate(list(compress(atoms, vector))) and rank([*shown, vector]) == known:
                    found.append((some, sizes))
    return found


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
    """Returns how many rows were withheld as cover, and how many only because two dominate them."""
    atoms = atoms_of(units)
    rows = vectors_of(atoms, edition)
    shown = [vector for row, vector in rows if not row["withheld"]]
    known, cover, dominated = rank(shown), 0, 0
    assert not dominated_sums(atoms, shown)

    for row, vector in rows:
        behind = [atom for atom, inside in zip(atoms, vector, strict=True) if inside]
        thin = behind and min(len({atom[kind] for atom in behind}) for kind in (0, 1)) < 3
        assert row["withheld"] or not thin, "a thin row is shown"
        assert row["withheld"] or not two_dominate(behind), "a dominated row is shown"
        assert row.get("service_years") in (None, len(behind))
        assert behind or not row["withheld"], "an empty row is withheld"
        if row["withheld"]:
            assert {key for key, value in row.items() if value is not None} <= {"group", "withheld", "downtime"}
            assert rank([*shown, vector]) > known, "a withheld row follows from the shown ones"
            cover += not two_dominate(behind)
            dominated += two_dominate(behind) and not thin
    assert not isolates_two(atoms, shown), "some sum and difference of shown rows is two participants' alone"
    for example in ("example1", "example3"):
        table = edition[example]
        if any(row["withheld"] for row in table["rows"]) and table["total"]["failures"]:
            assert sum(row["failures"] or 0 for row in table["rows"]) < table["total"]["failures"], (
                "the withheld rows had none"
            )
    return cover, dominated


def edition_of(action, bands, *more):
    merge = ("--merge", ",".join(bands))
    out, warnings = command("edition", action, "--from", 1990, "--to", 1995, "--format", "json", *merge, *more)
    return json.loads(out), warnings


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(4))
@pytest.mark.one_database
def test_nothing_withheld_can_be_recovered(db, batch):
    published = cover = dominated = bands_shown = 0
    for seed in range(batch * 20, batch * 20 + 20):
        rng = random.Random(seed)
        units = random_pool(rng)
        with transaction.atomic():
            enter(units, rng)
            try:
                edition, _ = edition_of("preview", random_bands(rng))
            except CommandError:
                assert two_dominate(atoms_of(units))
            else:
                covering, dominating = check(units, edition)
                published, cover, dominated = published + 1, cover + covering, dominated + dominating
                bands_shown += any(" to " in row["group"] and row["units"] for row in edition["example1"]["rows"])
            transaction.set_rollback(True)
    assert published >= 12 and cover >= 8 and dominated >= 2 and bands_shown >= 2


@pytest.mark.slow
def test_editions_with_different_bands_reveal_nobody_without_a_warning(db):
    verdicts = Counter()
    for seed in range(113, 119):
        rng = random.Random(seed)
        units = random_pool(rng)
        if two_dominate(atoms := atoms_of(units)):
            continue
        with transaction.atomic():
            enter(units, rng)
            shown, warned = [], False
            for _ in range(3):
                edition, messages = edition_of("publish", random_bands(rng), "--accept-exposure")
                shown += [vector for row, vector in vectors_of(atoms, edition) if not row["withheld"]]
                warned, exposed = (
                    "Warning" in messages,
                    isolates_two(atoms, shown) or bool(dominated_sums(atoms, shown)),
                )
                verdicts[warned, exposed] += 1
                assert warned or not exposed, seed
                assert all("service years" in line for line in messages.splitlines() if "Warning: Beside" in line)
                if warned:
                    break
            transaction.set_rollback(True)
    assert verdicts[True, True] >= 3 and verdicts[False, False] >= 6, verdicts
