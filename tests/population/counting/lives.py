"""Random but valid records of units, drawn to land on the edges of the counting rules."""

import random
from datetime import date, datetime, time
from functools import cache
from itertools import pairwise

from tests.population.counting import day_by_day as plain
from tests.population.counting.day_by_day import (
    DAY,
    Deenergization,
    Form2,
    Installation,
    Life,
    LogEntry,
    Unit,
    before,
    first_day,
    matches,
)

TODAY = date(2021, 3, 17)
FIRST_YEAR = 2015
LEAP_DAYS = (date(2016, 2, 29), date(2020, 2, 29))


def any_day(rng, last_year=TODAY.year):
    year, month = rng.randint(FIRST_YEAR, last_year), rng.choice([1, 2, 2, 11, 12, *range(1, 13)])
    last = plain.month_length(year, month)
    return min(date(year, month, rng.choice([1, last, last - 1, rng.randint(1, last)])), TODAY)


def near(rng, day):
    """The same day, one close by, or one about three months away."""
    quarter = plain.months_after(day, rng.choice([3, -3])) + rng.choice([-1, 0, 0, 1]) * DAY
    return min(rng.choice([day, day, day + rng.randint(-12, 12) * DAY, quarter]), TODAY)


def after(rng, day):
    """The end of a span: empty, short, about three months, or long."""
    quarter = plain.months_after(day, 3)
    short, long = day + rng.randint(1, 70) * DAY, day + rng.randint(95, 400) * DAY
    return rng.choice([day, short, short, quarter - DAY, quarter, quarter, quarter + DAY, long])


def written(rng, day):
    return min(day, TODAY).timetuple()[: rng.choice([1, 2, 2, 2, 3, 3, 3, 3, 3, 3])]


def random_installations(rng):
    found = []
    start = LEAP_DAYS[0] if rng.random() < 0.1 else any_day(rng, 2019)
    count = rng.choice([1, 1, 2, 2, 3])
    while len(found) < count and start <= TODAY:
        end = after(rng, start) if rng.random() < 0.25 else start + rng.randint(100, 900) * DAY
        stay = Installation(written(rng, start), written(rng, end))
        if rng.random() < 0.2:
            stay.observed_from = written(rng, rng.choice([near(rng, start), after(rng, start), near(rng, end)]))
        if not any(matches(stay.in_service, other.in_service) for other in found):
            found.append(stay)
        start = rng.choice([end, after(rng, end), after(rng, end)])
    if rng.random() < 0.55:
        found[-1].removed = None
    return found


def random_form(rng, day):
    form = Form2(written(rng, day), rng.choice([plain.FORCED] * 4 + [plain.SCHEDULED, plain.DEFECT]))
    form.discovered = rng.choice([None] * 4 + [plain.DURING_INSTALLATION, 2, 3, 4, 5])
    form.disposition = rng.choice([None] * 5 + [1, 2, 3, 4, 5])
    if rng.random() < 0.3:
        form.repaired_by = rng.choice([None, 1, 2, 3, 4])
        form.where_repaired = rng.choice([None, 1, 2, 3])
        form.untanked = rng.choice([None, None, True, False])
    out = (after(rng, form.day) - form.day).days
    match rng.randrange(7):
        case 0 | 1:
            form.total_outage_days = out
        case 2:
            form.waiting_days, form.repair_days = out // 3, out - out // 3
        case 3:
            setattr(form, rng.choice(["waiting_days", "repair_days"]), out)
        case 4:
            form.total_outage_days, form.waiting_days, form.repair_days = rng.choice([0, out]), 100, 100
    return form


def random_deenergization(rng, day):
    return Deenergization(written(rng, day), written(rng, after(rng, day)) if rng.random() < 0.85 else None)


def random_log(rng, edges):
    """Outages that begin at noon or in the evening, and end in the morning or at noon. Some are cut into pieces."""
    log = []
    for _ in range(rng.choice([0, 0, 1, 2, 3])):
        first = near(rng, rng.choice(edges))
        last = min(rng.choice([after(rng, first), after(rng, first), first + DAY]), TODAY)
        start, end = (
            datetime.combine(first, time(rng.choice([12, 18]))),
            datetime.combine(last, time(rng.choice([6, 12]))),
        )
        if end <= start:
            log.append(LogEntry(start))
            continue
        middle = start + rng.randrange((end - start) // plain.QUARTER) * plain.QUARTER
        cuts = {cut for step in range(rng.choice([0, 1, 3])) if (cut := middle + step * plain.QUARTER) < end}
        log += [LogEntry(*piece) for piece in pairwise(sorted({start, end, *cuts}))]
        edges = [*edges, last, last]
    return list({(each.start, each.end): each for each in log}.values())


def random_unit(rng, serial):
    unit = Unit(serial, overloaded=rng.random() < 0.05, out_of_scope=rng.random() < 0.05)
    unit.installations = random_installations(rng) if rng.random() < 0.97 else []
    dates = [when for each in unit.installations for when in (each.in_service, each.removed, each.observed_from)]
    edges = [first_day(when) for when in dates if when] or [any_day(rng)]

    def telling_day():
        anniversary = plain.months_after(edges[0], 12 * rng.randint(1, 4))
        day = rng.choice([near(rng, rng.choice(edges))] * 6 + [any_day(rng)] * 3 + [near(rng, anniversary)] * 2)
        return day if rng.random() < 0.98 else TODAY

    for _ in range(rng.choice([0, 0, 1, 2, 3])):
        pause = random_deenergization(rng, telling_day())
        if not any(matches(pause.deenergized, other.deenergized) for other in unit.deenergizations):
            unit.deenergizations.append(pause)
            edges += [first_day(pause.reenergized or pause.deenergized)] * 2
    for _ in range(rng.choice([0, 1, 2, 3, 4, 5])):
        unit.forms.append(form := random_form(rng, telling_day()))
        edges += [form.day, form.day + form.days_out * DAY]

    unit.log = random_log(random.Random(serial), edges)

    for stay, following in zip(unit.installations, unit.installations[1:], strict=False):
        inside = before(stay.in_service, stay.removed[:2]) and before(stay.removed[:2], following.in_service)
        if inside and rng.random() < 0.3:
            unit.forms.append(Form2(stay.removed, disposition=plain.USE_AS_SPARE))
            stay.removed = None
    if rng.random() < 0.04:
        unit.installations.append(Installation(None))
    return unit


@cache
def fleet(seed, size):
    rng = random.Random(seed)
    return [Life(random_unit(rng, f"U{seed}-{number}"), TODAY) for number in range(size)]
