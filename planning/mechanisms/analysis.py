"""Calculates a worksheet's figures and sorts its rows by priority, for both the page and the files."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from django.utils import timezone

from core.digits import level_text
from core.snapshot import read_snapshot
from core.wording import listed
from participants.models import User
from planning.mechanisms.models import Row, Worksheet
from planning.mechanisms.occurrence import MIN_FAILURES, ONE_IN, Occurrence, select
from population.counting import clock
from reports.dimensions import DIMENSIONS
from reports.engine.tabulate import count_failures, tabulate
from reports.left_out import left_out
from reports.result import Table
from reports.selection import Selection
from reports.warnings import ReportWarning, no_records_window
from tabular.errors import CellError

SEVERITY = "1: no effect on service. 4: repair at a planned outage. 7: forced outage. 10: loss of the unit, or danger."
DETECTION = "1: almost sure to be found in time. 4: routine tests usually find it. 7: seldom found. 10: no warning."
STEPS = ", ".join(f"{score} from {level_text(1 / years)}" for score, years in enumerate(ONE_IN, start=2))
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
    f"selected units, rebuilt and overloaded ones included. It scores 1 below {level_text(1 / ONE_IN[0])} a year, "
    f"{STEPS}.",
    "Detection": DETECTION,
    "Shared locations": "Form 2 records where a unit failed, not by which mode. Every row at a location gets that "
    "location’s whole rate, which overstates each of them. Do not add the rows up.",
    "Thin data": f"With fewer than {MIN_FAILURES} forced outages, “up to” gives the score at the rate’s 95 % upper "
    "limit. No failures in little service is no sign of safety.",
}


@dataclass(frozen=True)
class ScoredRow:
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
        if not (self.row.severity and occurrence and self.row.detection):
            return None
        return self.row.severity * occurrence * self.row.detection


class Analysis:
    def __init__(self, user: User, worksheet: Worksheet) -> None:
        self.worksheet = worksheet
        self.made = timezone.localdate()
        self.units = 0
        self.years = 0.0
        self.failures = 0
        self.selected = worksheet.where
        self.warnings: list[ReportWarning] = []
        if worksheet.withdrawn:
            self.warnings.append(ReportWarning("deleted", "This worksheet is deleted. It can be restored."))
        self.occurrences: dict[tuple[int, ...], Occurrence] = {}
        # Forced outages at locations that no row has.
        self.uncovered: list[Occurrence] = []
        self.omitted = Table([], [])
        with read_snapshot():
            rows = list(worksheet.rows.all())
            kept = [row for row in rows if not row.left_out]
            self.left_out = [row for row in rows if row.left_out]
            self.rows_at = Counter(tuple(row.locations) for row in kept if row.locations)
            try:
                selection = select(user, worksheet)
            except CellError as error:
                text = f"Occurrence is not assessed until the selection is changed. {error}"
                self.warnings.append(ReportWarning("invalid-selection", text))
            else:
                self._count(selection)
                self.warnings += self._doubts(selection)
        self.lines = sorted(map(self._line, kept), key=lambda line: line.order)
        self.assessed = [line for line in self.lines if line.priority]

    def _count(self, selection: Selection) -> None:
        (total,) = tabulate(selection, [])
        self.units = total.units
        self.years = clock.years(total.ticks)
        self.failures = total.failures
        self.selected = str(selection.conditions)
        self.omitted = left_out(selection)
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

    def _doubts(self, selection: Selection) -> Iterator[ReportWarning]:
        if not self.years:
            yield ReportWarning("no-service", "This selection has no counted service, so occurrence is not assessed.")
        if not self.worksheet.utility.records_from:
            yield no_records_window("occurrence is")
        if selection.conditions.pick_failures:
            text = "A condition on Form 2 leaves some failures out of every occurrence."
            yield ReportWarning("failures-filtered", text)
        if missed := [f"{occurrence.name} ({occurrence.failures:,})" for occurrence in self.uncovered]:
            text = f"Some forced outages are at locations that no row has: {listed(missed, None)}."
            yield ReportWarning("uncovered-locations", text)

    def _line(self, row: Row) -> ScoredRow:
        sharing = sum(count for locations, count in self.rows_at.items() if set(locations) & set(row.locations))
        return ScoredRow(row, self.occurrences.get(tuple(row.locations)), max(sharing - 1, 0))

    @property
    def by_location(self) -> list[tuple[Occurrence, int]]:
        """Each occurrence with its number of rows. The one with the most failures comes first."""
        pairs = [
            (occurrence, self.rows_at[occurrence.locations])
            for occurrence in (*self.occurrences.values(), *self.uncovered)
        ]
        return sorted(pairs, key=lambda pair: -pair[0].failures)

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
