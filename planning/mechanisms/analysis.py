"""Calculates a worksheet's figures and sorts its rows by priority, for both the page and the files."""

from collections import Counter
from dataclasses import dataclass

from django.utils import timezone

from participants.models import User
from planning.mechanisms.models import Row, Worksheet
from planning.mechanisms.occurrence import MIN_FAILURES, ONE_IN, Occurrence, select
from population.counting import clock
from reports.dimensions import DIMENSIONS
from reports.engine.tabulate import count_failures, tabulate
from reports.left_out import left_out
from reports.result import Table
from reports.selection import Selection, read_snapshot
from tabular.errors import CellError

SEVERITY = "1: no effect on service. 4: repair at a planned outage. 7: forced outage. 10: loss of the unit, or danger."
DETECTION = "1: almost sure to be found in time. 4: routine tests usually find it. 7: seldom found. 10: no warning."
STEPS = ", ".join(f"{score} from {100 / years:g} %" for score, years in enumerate(ONE_IN, start=2))
NOTES = {
    "Published": "A KTH row is built from the text of that section of Franzén and Karlsson’s FMEA of transformers, in "
    "our words. An EPRI row takes its mode, cause, time code, tests and action from those tables of report 1012503.",
    "Time codes": "UW20_30 wears out every unit, the earliest at 20 to 30 years. W5_7 wears out 5 to 7 years, at the "
    "earliest, after something sets it off. R is random.",
    "Suggested by c57117": "The function and effect of an EPRI row, the ties to Form 2’s locations, and the scales.",
    "Yours": "Severity, detection, the failure records behind occurrence, and whatever a row’s source marks as yours.",
    "Priority": "Severity (S) × occurrence (O) × detection (D), from 1 to 1,000. It puts rows in order and is not a "
    "measure of risk, so look at every severe row too. Until it has all three, a row is not assessed.",
    "Severity": SEVERITY,
    "Occurrence": "Forced outages at the row’s locations (Form 2, item 10) for each year of service of all the "
    f"selected units, rebuilt and overloaded ones included. It scores 1 below {100 / ONE_IN[0]:g} % a year, {STEPS}.",
    "Detection": DETECTION,
    "Shared locations": "Form 2 records where a unit failed, not by which mode. Every row at a location gets that "
    "location’s whole rate, which overstates each of them. Do not add the rows up.",
    "Thin data": f"With fewer than {MIN_FAILURES} forced outages, “up to” gives the score at the rate’s 95 % upper "
    "limit. No failures in little service is no sign of safety.",
}


@dataclass(frozen=True)
class Line:
    """A worksheet row with its figures."""

    row: Row
    occurrence: Occurrence | None
    # The number of other rows that share a location with this one. Rows that are left out do not count.
    shared_with: int

    @property
    def score(self) -> int | None:
        return self.occurrence.score if self.occurrence else None

    @property
    def could_be(self) -> int | None:
        return self.occurrence.could_be if self.occurrence else None

    @property
    def priority(self) -> int | None:
        return self._times(self.score)

    @property
    def priority_could_be(self) -> int | None:
        return self._times(self.could_be)

    @property
    def order(self) -> tuple[int, ...]:
        return -(self.priority or 0), -(self.row.severity or 0), -(self.score or 0), self.row.number

    def _times(self, occurrence: int | None) -> int | None:
        return (self.row.severity or 0) * (occurrence or 0) * (self.row.detection or 0) or None


class Analysis:
    def __init__(self, user: User, worksheet: Worksheet) -> None:
        self.worksheet, self.made = worksheet, timezone.localdate()
        self.units, self.years, self.failures, self.selected = 0, 0.0, 0, worksheet.where
        self.warnings = ["This worksheet is deleted. It can be restored."] if worksheet.withdrawn else []
        self.occurrences: dict[tuple[int, ...], Occurrence] = {}
        # Forced outages at locations that no row has.
        self.uncovered: list[Occurrence] = []
        self.omitted = Table([], [])
        with read_snapshot():
            rows = list(worksheet.rows.all())
            kept, self.left_out = [row for row in rows if not row.left_out], [row for row in rows if row.left_out]
            self.rows_at = Counter(tuple(row.locations) for row in kept if row.locations)
            try:
                selection = select(user, worksheet)
            except CellError as error:
                self.warnings.append(f"Occurrence is not assessed until the selection is changed. {error}")
            else:
                self._count(selection)
        self.lines = sorted(map(self._line, kept), key=lambda line: line.order)
        self.assessed = [line for line in self.lines if line.priority]

    def _count(self, selection: Selection) -> None:
        (total,) = tabulate(selection, [])
        self.units, self.years, self.failures = total.units, clock.years(total.ticks), total.failures
        self.selected, self.omitted = str(selection.conditions), left_out(selection)
        self.occurrences = {
            locations: Occurrence.at(self.worksheet, locations, selection, self.years)
            for locations in sorted(self.rows_at)
        }
        covered = {code for locations in self.rows_at for code in locations}
        failed_at = {code for (code,) in count_failures(selection, [DIMENSIONS["location"]])}
        self.uncovered = [
            Occurrence.at(self.worksheet, (code,) if code else (), selection, self.years)
            for code in sorted(failed_at - covered, key=lambda code: (code is None, code))
        ]
        missed = ", ".join(f"{each.name} ({each.failures:,})" for each in self.uncovered)
        warnings = {
            "This selection has no counted service, so occurrence is not assessed.": not self.years,
            "No records window is set. All past service counts, so occurrence is too low if failures were not being "
            "recorded all that time.": not self.worksheet.utility.records_from,
            "A condition on Form 2 leaves some failures out of every occurrence.": selection.conditions.pick_failures,
            f"Some forced outages are at locations that no row has: {missed}.": bool(missed),
        }
        self.warnings += [text for text, applies in warnings.items() if applies]

    def _line(self, row: Row) -> Line:
        sharing = sum(count for locations, count in self.rows_at.items() if set(locations) & set(row.locations))
        return Line(row, self.occurrences.get(tuple(row.locations)), max(sharing - 1, 0))

    @property
    def by_location(self) -> list[tuple[Occurrence, int]]:
        """Each occurrence with its number of rows. The one with the most failures comes first."""
        found = [(each, self.rows_at[each.locations]) for each in (*self.occurrences.values(), *self.uncovered)]
        return sorted(found, key=lambda pair: -pair[0].failures)

    @property
    def stated(self) -> list[tuple[str, str]]:
        sheet = self.worksheet
        return [
            ("Utility", sheet.utility.name),
            ("Selection", self.selected or "All units"),
            ("From", str(sheet.first or "First record")),
            ("To", str(sheet.last or self.made)),
            ("Transformers", f"{self.units:,}"),
            ("Service years", f"{self.years:,.1f}"),
            ("Forced outages", f"{self.failures:,}"),
        ]

    @property
    def summary(self) -> str:
        count = f"Assessed: {len(self.assessed)} of {len(self.lines)} rows."
        if not self.assessed:
            return count
        top = self.assessed[0]
        return f"{count} The highest priority is {top.priority}, for row {top.row.number}: {top.row.mode}."
