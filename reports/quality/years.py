"""Checks on whether failures were being recorded (5.3.1)."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from django.db.models import Min

from core.arrays import sums_by
from core.digits import level_text
from lifestats.silence import silences
from participants.models import Organisation
from population.counting import clock
from reports.dimensions import DIMENSIONS
from reports.engine.tabulate import tabulate
from reports.quality.fleet import CheckedFleet, Suspect

# For a utility with no failures at all, assume this low rate, since there are no other years to compare with. If 5
# failures are expected, the chance of none is under 1 %.
LOW_RATE = 0.002
MIN_EXPECTED = 5
AT_A_LOW_RATE = f"the failures that a low rate of {level_text(LOW_RATE)} a year would give"


def no_window(fleet: CheckedFleet) -> Iterator[Suspect]:
    """Find utilities with no records window. The affected service is that before the year of their first Form 2."""
    lacking = [utility.pk for utility in fleet.utilities if not utility.records_from]
    if not lacking:
        return
    events = fleet.selection.events().filter(utility__in=lacking).exclude(at=clock.UNDATED)
    first = {pk: at // clock.YEAR for pk, at in events.values_list("utility").annotate(first=Min("at"))}
    windows = dict(fleet.scope.windows)
    for pk, year in first.items():
        windows[pk] = (clock.ALWAYS, min(year * clock.YEAR, windows.get(pk, (0, clock.FOREVER))[1]))
    service = replace(fleet.scope, windows=windows).counted_service(fleet.selection.held_stretches())
    ticks = sums_by(service.utility, service.ticks)
    for pk in lacking:
        note = f"Its first Form 2 is from {first[pk]}." if pk in first else "It has no Form 2 on record."
        yield Suspect(Organisation, pk, note, 0, clock.years(ticks.get(pk, 0)), "records_from")


def quiet_years(fleet: CheckedFleet) -> Iterator[Suspect]:
    service: dict[int, dict[int, float]] = defaultdict(dict)
    failures: dict[int, dict[int, int]] = defaultdict(dict)
    named = {utility.name: utility.pk for utility in fleet.utilities}
    for cell in tabulate(fleet.selection, [DIMENSIONS["utility"], DIMENSIONS["year"]]):
        utility = named[cell.key[0]]
        year = cell.key[1]
        failures[utility][year] = cell.failures
        if cell.ticks:
            service[utility][year] = clock.years(cell.ticks)
    for utility, years in service.items():
        if not any(failures[utility].values()) and (expected := sum(years.values()) * LOW_RATE) > MIN_EXPECTED:
            note = f"No forced outage is on record. Even {level_text(LOW_RATE)} a year would give {expected:,.0f}."
            yield Suspect(Organisation, utility, note, expected, route="failure_pick", estimate=AT_A_LOW_RATE)
        for silence in silences(years, failures[utility]):
            when = str(silence.first) if silence.first == silence.last else f"{silence.first} to {silence.last}"
            recorded = silence.failures or "none"
            note = f"{when}: {recorded} on record, where the other years suggest {silence.expected:,.0f}."
            suspect = Suspect(Organisation, utility, note, silence.expected - silence.failures)
            if silence.first == min(years):
                yield suspect._replace(note=f"{note} Do the records begin in {silence.last + 1}?", item="records_from")
            elif silence.last == max(years):
                yield suspect._replace(note=f"{note} Do the records end with {silence.first - 1}?", item="records_to")
            else:
                yield suspect._replace(route="failure_pick")
