"""Yearly complete registers of a random history must rebuild it, as far as their dates allow."""

import random
from dataclasses import dataclass
from datetime import date
from itertools import count

import pytest

from exchange.models import Import
from participants.models import Change
from population.models import Installation, Unit
from tests.support import command, load, report

pytestmark = [pytest.mark.usefixtures("cast"), pytest.mark.slow]
DATES = [date(year, 1, 1) for year in range(2012, 2018)]


@dataclass(eq=False)
class Stay:
    serial: str
    place: tuple[str, str]
    start: date
    end: date | None = None
    # Nothing that a register lists gives away the day on which it ended.
    unseen_end: bool = False


def history(seed):
    """Each year, a position may see one event. Every third is a bank of three, and each station has its own T1."""
    chance = random.Random(seed)
    serials = (f"S{number}" for number in count(100))
    places = ((f"Station {number // 2}", f"T{number % 2 + 1}") for number in count())
    stays = []
    for number in range(15):
        place = next(places)
        start = date(chance.randint(1970, 2010), chance.randint(1, 12), 1)
        stays += (Stay(next(serials), place, start) for _ in range(1 if number % 3 else 3))
    for year in (day.year for day in DATES[:-1]):
        quiet = sorted({stay.place for stay in stays if stay.end is None})
        chance.shuffle(quiet)
        for event in chance.choices(["replace", "replace all", "retire", "move", "swap", "reuse", "build"], k=5):
            day = date(year, chance.randint(2, 12), 1)
            here, there = quiet.pop(), quiet.pop() if event in ("swap", "reuse") else None
            standing = [stay for stay in stays if stay.place == here and stay.end is None]
            one = chance.choice(standing)
            if event == "build":
                stays.append(Stay(next(serials), next(places), day))
                continue
            one.end = day
            if event == "retire":
                one.unseen_end = True
            elif event == "move":
                stays.append(Stay(one.serial, next(places), day))
            elif there:
                other = chance.choice([stay for stay in stays if stay.place == there and stay.end is None])
                other.end = day
                coming = other.serial if event == "swap" else next(serials)
                stays += [Stay(one.serial, there, day), Stay(coming, here, day)]
            else:
                for stay in standing if event == "replace all" else [one]:
                    stay.end = day
                    stays.append(Stay(next(serials), here, day))
    return stays


def load_register(stays, day):
    rows = [
        {"station": stay.place[0], "user_id": stay.place[1], "serial": stay.serial, "in_service": stay.start}
        for stay in stays
        if stay.start <= day and (stay.end is None or day < stay.end)
    ]
    random.Random(day.year).shuffle(rows)
    return load("population", "North", [row | {"h_kv": 138} for row in rows], "--complete", day)[0]


def known_end(stay):
    return date(stay.end.year + 1, 1, 1) if stay.unseen_end else stay.end


def stored():
    columns = ("unit__serial", "station", "user_id", "in_service", "removed", "removed_assumed")
    rows = Installation.objects.filter(unit__utility__name="North").values_list(*columns)
    return sorted(tuple(map(str, row)) for row in rows), Unit.objects.count()


@pytest.mark.parametrize("order", [DATES, DATES[::-1]], ids=["oldest first", "newest first"])
@pytest.mark.parametrize("seed", range(3))
def test_yearly_registers_rebuild_the_history(seed, order):
    stays = history(seed)
    states = []
    for day in order:
        states.append(stored())
        load_register(stays, day)
    true = [(stay.serial, *stay.place, stay.start, known_end(stay), stay.unseen_end) for stay in stays]
    assert stored()[0] == sorted(tuple(map(str, row)) for row in true)

    def months(day):
        return day.year * 12 + day.month

    served = sum(months(known_end(stay) or DATES[-1]) - months(max(stay.start, DATES[0])) for stay in stays)
    total = report("example1", "--org", "North", "--from", "2012", "--to", "2016")["total"]
    assert total["service_years"] == pytest.approx(served / 12)

    changes = Change.objects.count()
    for day in DATES:
        assert "nothing changed" in load_register(stays, day)
    assert Change.objects.count() == changes

    for job in Import.objects.all():
        command("imports", "undo", job.uid)
        assert stored() == states.pop()
    assert states == []
