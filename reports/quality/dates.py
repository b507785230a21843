"""Checks on the dates that start and end service."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from django.db.models import Q

from failures.choices import Disposition, Reason
from failures.models import Failure
from population.counting import clock
from population.models import Deenergization, Installation, Unit
from reports.quality.fleet import CheckedFleet, Suspect
from tabular.partial_date import PartialDate

# The dates that start or end service. A failure's date can end it, by rule 2.
EDGES = (
    (Installation, Q(), {"in_service": "In service", "removed": "Removed"}),
    (Deenergization, Q(), {"deenergized": "De-energized", "reenergized": "Re-energized"}),
    (
        Failure,
        Q(disposition__in=(Disposition.SCRAPPED, Disposition.USE_AS_SPARE)) & ~Q(reason=Reason.DEFECT),
        {"failure_date": "Failed"},
    ),
)
# How many units must share a date to be suspect, by the length of the date's text: a year, a month or a day.
MIN_SHARING_A_DATE = {4: 30, 7: 15, 10: 10}
TIMES_THE_USUAL = 4
YEARS_AROUND = 5
# 1 January is heaped if it has this many of a utility's days for one item, and this share. Chance gives it 1 in 365.
MIN_ON_NEW_YEAR = 5
NEW_YEAR_SHARE = 0.2
DAYS_CHECKED = ((Installation, "in_service"), (Installation, "removed"), (Failure, "failure_date"))


def undated(fleet: CheckedFleet) -> Iterator[Suspect]:
    years = fleet.mean_years
    units = fleet.units.filter(position__lacks_date=True)
    blank = {record.unit: record.pk for record in fleet.dates(Installation, "in_service") if not record.text}
    for pk in units.values_list("pk", flat=True):
        if pk in blank:
            yield Suspect(Installation, blank[pk], "An installation has no date.", 0, years, "in_service")
        else:
            yield Suspect(Unit, pk, "No installation on record.", 0, years, "in_service", "installation_new")


def year_only(fleet: CheckedFleet) -> Iterator[Suspect]:
    """Find dates that are only a year, within the records window. Read as 1 January, they average half a year early."""
    for model, where, labels in EDGES:
        ticks: Counter[int] = Counter()
        said: dict[int, dict[str, str]] = defaultdict(dict)
        for item, label in labels.items():
            for pk, _, utility, text in fleet.dates(model, item):
                if len(text) == 4:
                    when = PartialDate.fromisoformat(text)
                    if inside := fleet.scope.counted_ticks(utility, clock.tick(when), clock.tick_after(when)):
                        ticks[pk] += inside
                        said[pk][item] = f"{label} in {when}."
        edges = set(fleet.records(model).filter(where).values_list("pk", flat=True)) if where and said else said
        for pk, items in said.items():
            if pk in edges:
                yield Suspect(model, pk, " ".join(items.values()), 0, clock.years(ticks[pk]) / 2, next(iter(items)))


def new_year(fleet: CheckedFleet) -> Iterator[Suspect]:
    """Find dates heaped on 1 January, as a database writes a year whose day is not known."""
    for model, item in DAYS_CHECKED:
        days = [record for record in fleet.dates(model, item) if len(record.text) == 10]
        firsts = [day for day in days if day.text.endswith("-01-01")]
        counts = Counter(day.utility for day in days)
        heaped = Counter(day.utility for day in firsts)
        for pk, _, utility, text in firsts:
            if heaped[utility] >= max(MIN_ON_NEW_YEAR, NEW_YEAR_SHARE * counts[utility]):
                start = clock.tick(PartialDate.fromisoformat(text))
                ticks = fleet.scope.counted_ticks(utility, start, start + clock.YEAR) if model is Installation else 0
                like = f"like {heaped[utility]:,} of the {counts[utility]:,} that have a day"
                yield Suspect(
                    model, pk, f"{model.layout[item].label}: {text}, {like}.", 0, clock.years(ticks) / 2, item
                )


def shared_dates(fleet: CheckedFleet) -> Iterator[Suspect]:
    dated = [record for record in fleet.dates(Installation, "in_service") if record.text]
    counts: dict[int, Counter[str]] = defaultdict(Counter)
    for record in dated:
        counts[record.utility][record.text] += 1
    crowded = {(utility, text) for utility, dates in counts.items() for text in _crowded(dates)}
    for pk, unit, utility, text in dated:
        if (utility, text) in crowded:
            note = f"One of {counts[utility][text]:,} units in service from {text}."
            yield Suspect(Installation, pk, note, 0, fleet.years.get(unit, 0), "in_service")


def _crowded(dates: dict[str, int]) -> Iterator[str]:
    """Yield the dates shared by unusually many units. Each is compared with nearby dates of the same precision."""
    for length, crowd in MIN_SHARING_A_DATE.items():
        candidates = [text for text, count in dates.items() if len(text) == length and count >= crowd]
        if not candidates:
            continue
        periods: dict[int, Counter[str]] = defaultdict(Counter)
        for text, count in dates.items():
            if len(text) >= length:
                periods[int(text[:4])][text[:length]] += count
        for text in candidates:
            around = range(int(text[:4]) - YEARS_AROUND, int(text[:4]) + YEARS_AROUND + 1)
            others = sorted(count for year in around for other, count in periods[year].items() if other != text)
            # Compare with the second highest count, so that two placeholder dates do not hide each other.
            if dates[text] > TIMES_THE_USUAL * min(others[-2:], default=0):
                yield text
