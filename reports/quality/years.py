"""Checks on whether failures were being recorded (5.3.1)."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from django.db.models import F, Min, Sum

from lifestats.silence import silences
from participants.models import Organisation
from population.counting import clock
from reports.dimensions import DIMENSIONS
from reports.engine.tabulate import tabulate
from reports.quality.fleet import Fleet, Suspect

# For a utility with no failures at all, assume this low rate, since there are no other years to compare with. If 5
# failures are expected, the chance of none is under 1 %.
LOW_RATE, MIN_EXPECTED = 0.002, 5
AT_A_LOW_RATE = f"the failures that a low rate of {LOW_RATE * 100:g} % a year would give"


def no_window(fleet: Fleet) -> Iterator[Suspect]:
    """Find utilities with no records window. The affected service is that before the year of their first Form 2."""
    lacking = [each.pk for each in fleet.utilities if not each.records_from]
    events = fleet.selection.events().filter(utility__in=lacking).exclude(at=clock.UNDATED)
    first = {pk: at // clock.YEAR for pk, at in events.values_list("utility").annotate(first=Min("at"))}
    windows = dict(fleet.scope.windows)
    for pk, year in first.items():
        windows[pk] = (clock.ALWAYS, min(year * clock.YEAR, windows.get(pk, (0, clock.FOREVER))[1]))
    service = replace(fleet.scope, windows=windows).counted_service(fleet.selection.stretches())
    ticks = dict(service.filter(utility__in=lacking).values_list("utility").annotate(sum=Sum(F("high") - F("low"))))
    for pk in lacking:
        note = f"Its first Form 2 is from {first[pk]}." if pk in first else "It has no Form 2 on record."
        yield Suspect(Organisation, pk, note, 0, clock.years(int(ticks.get(pk, 0))), "records_from")


def quiet_years(fleet: Fleet) -> Iterator[Suspect]:
    service: dict[int, dict[int, float]] = defaultdict(dict)
    failures: dict[int, dict[int, int]] = defaultdict(dict)
    named = {each.name: each.pk for each in fleet.utilities}
    for cell in tabulate(fleet.selection, [DIMENSIONS["utility"], DIMENSIONS["year"]]):
        utility, year = named[cell.key[0]], cell.key[1]
        failures[utility][year] = cell.failures
        if cell.ticks:
            service[utility][year] = clock.years(cell.ticks)
    for utility, years in service.items():
        if not any(failures[utility].values()) and (expected := sum(years.values()) * LOW_RATE) > MIN_EXPECTED:
            note = f"No forced outage is on record. Even {LOW_RATE * 100:g} % a year would give {expected:,.0f}."
            yield Suspect(Organisation, utility, note, expected, route="failure_pick", estimate=AT_A_LOW_RATE)
        for each in silences(years, failures[utility]):
            when = str(each.first) if each.first == each.last else f"{each.first} to {each.last}"
            note = f"{when}: {each.failures or 'none'} on record, where the other years suggest {each.expected:,.0f}."
            found = Suspect(Organisation, utility, note, each.expected - each.failures)
            if each.first == min(years):
                yield found._replace(note=f"{note} Do the records begin in {each.last + 1}?", item="records_from")
            elif each.last == max(years):
                yield found._replace(note=f"{note} Do the records end with {each.first - 1}?", item="records_to")
            else:
                yield found._replace(route="failure_pick")
