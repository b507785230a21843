"""What a reader must know before trusting a rate: gaps in the records, and units and log entries that wait."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import urlencode

import numpy as np
from django.db.models import IntegerField
from django.db.models.functions import Cast
from django.urls import reverse

from core.arrays import Columns, Numbers, count_distinct, matches
from core.digits import rate_text
from core.wording import counted
from failures import count_status
from failures.choices import Reason
from outage_log.models import LoggedOutage
from participants.models import User
from population.counting import clock
from population.counting.facts import Exclusion
from reports.engine.tabulate import tabulate
from reports.missing_units import Unsettled, rate_if_all_replaced
from reports.quality.serious import serious_findings
from reports.result import Body
from reports.selection import Selection
from reports.warnings import Link, ReportWarning
from tabular.partial_date import PartialDate

NO_FAILURES = ReportWarning(
    "no-failures", "No failure has ever been recorded, so these figures are no evidence of a low rate."
)
NONE_OF_THE_MAKERS = ReportWarning(
    "no-failures",
    "No failure of your units has ever been recorded. These figures are evidence of a low rate only if the owners "
    "record their failures here.",
)


@dataclass(frozen=True)
class Caveats:
    # These must be read before the figures.
    gaps: tuple[ReportWarning, ...] = ()
    # The warning on unreviewed log entries, if there are any.
    waiting: tuple[ReportWarning, ...] = ()
    # These are None for a manufacturer, who must not learn even how many entries there are.
    unreviewed: int | None = None
    unplanned: int | None = None
    rate_if_all_failed: float | None = None
    # What the rate would be if each newer unit had replaced one, where that is worth saying.
    rate_if_all_replaced: float | None = None

    @classmethod
    def of(
        cls, selection: Selection, total: Mapping[str, Any] | None = None, leading: Sequence[ReportWarning] = ()
    ) -> "Caveats":
        """Find the caveats of a selection. `total` saves a query if it has its `failures` and `service_years`.

        `leading` holds a report's own warnings that must be read before its figures.
        """
        if selection.scope.age_known:
            # The rates below are of all the units, though the report itself needs ages.
            selection = replace(selection, scope=replace(selection.scope, age_known=None))
            if not selection.held_stretches().has_age.all():
                total = None
        if selection.user.at_maker:
            return cls((*leading, *find_gaps(selection)))
        entries = unreviewed_entries(selection)
        count = len(entries)
        unplanned = _would_count(entries, selection) if count else 0
        rate = _rate_with(unplanned, selection, total)
        waiting = []
        if count:
            waiting.append(unreviewed_warning(selection, _unreviewed_text(count, unplanned, rate)))
        of_rate = total if total and "rate" in total else None
        gaps = (*Unsettled.of(selection).warnings(selection, of_rate), *leading, *find_gaps(selection, count))
        replaced = rate_if_all_replaced(selection, of_rate) if of_rate else None
        return cls(gaps, tuple(waiting), count, unplanned, rate, replaced)

    @property
    def remarks(self) -> list[str]:
        """The sentences that follow a rate, though they are no warning."""
        if self.rate_if_all_replaced is None:
            return []
        rate = rate_text(self.rate_if_all_replaced)
        return [f"If every newer unit took the place of an earlier one, the rate would be {rate} a year."]

    @property
    def warnings(self) -> list[ReportWarning]:
        return [*self.gaps, *self.waiting]

    def around(self, summary: str) -> str:
        sentences = [*map(str, self.gaps), summary, *self.remarks, *map(str, self.waiting)]
        return " ".join(sentences).strip()

    def added_to(self, body: Body) -> Body:
        extra = {
            "unreviewed": self.unreviewed,
            "unreviewed_unplanned": self.unplanned,
            "rate_if_unplanned_failed": self.rate_if_all_failed,
            "rate_if_newer_units_replaced": self.rate_if_all_replaced,
        }
        return replace(body, summary=self.around(body.summary), extra={**body.extra, **extra})


def find_gaps(selection: Selection, unreviewed: int = 0) -> tuple[ReportWarning, ...]:
    """Warn of each gap in the records: no failure at all, and serious findings on their quality."""
    silent = not _any_failure(selection) and len(selection.service()) > 0
    if selection.user.at_maker:
        # A manufacturer is told only what its own list of failures shows.
        return (NONE_OF_THE_MAKERS,) if silent else ()
    gaps = []
    findings = serious_findings(selection)
    if silent:
        gaps.append(_no_failures(selection.user, unreviewed))
        # With no failure at all, the years with too few of them are no news.
        findings = [finding for finding in findings if finding.name != "quiet-years"]
    if findings:
        titles = "; ".join(finding.title[0].lower() + finding.title[1:] for finding in findings)
        link = Link("Data quality", f"{reverse('quality')}?{urlencode(_chosen_utility(selection))}")
        gaps.append(ReportWarning("quality", f"These figures may mislead. Data quality finds: {titles}.", link))
    return tuple(gaps)


def unreviewed_warning(selection: Selection, text: str) -> ReportWarning:
    """Return a warning that links to the selection's unreviewed log entries."""
    opens, closes = selection.scope.period
    query: dict[str, Any] = {"verdict": "unreviewed"}
    if opens != clock.ALWAYS:
        query["since"] = _month(opens)
    if closes != clock.FOREVER:
        query["until"] = _month(closes - 1)
    query |= _chosen_utility(selection)
    label = "Review them" if selection.user.enters_forms else "See them"
    return ReportWarning("unreviewed", text, Link(label, f"{reverse('loggedoutages')}?{urlencode(query)}"))


def _unreviewed_text(count: int, unplanned: int, rate: float | None) -> str:
    text = f"{counted(count, 'log entry in this period is', 'log entries in this period are')} unreviewed."
    if not (unplanned and rate):
        return text
    which = "the unplanned one" if unplanned == 1 else f"each of the {unplanned:,} unplanned ones"
    return f"{text} If {which} were a failure, the rate would be {rate_text(rate)} a year."


def _rate_with(more_failures: int, selection: Selection, total: Mapping[str, Any] | None) -> float | None:
    """Return what the selection's rate would be with more failures, or None if it has no rate."""
    if selection.reasons != count_status.RATED:
        return None
    if not (total and {"failures", "service_years"} <= total.keys()):
        cell = tabulate(selection, [])[0]
        total = {"failures": cell.failures, "service_years": clock.years(cell.ticks)}
    if not total["service_years"]:
        return None
    return (total["failures"] + more_failures) / total["service_years"]


def _no_failures(user: User, unreviewed: int) -> ReportWarning:
    if user.enters_forms and not unreviewed:
        return replace(NO_FAILURES, link=Link("Import your outage log", f"{reverse('imports')}?kind=log"))
    return NO_FAILURES


def _chosen_utility(selection: Selection) -> dict[str, Any]:
    if selection.utility and selection.user.sees_all:
        return {"utility": selection.utility.uid}
    return {}


def _month(tick: int) -> PartialDate:
    day = clock.day_of(tick)
    return PartialDate(day.year, day.month)


@dataclass(frozen=True, eq=False)
class LogEntries(Columns):
    unit: Numbers
    at: Numbers
    planned: Numbers


def unreviewed_entries(selection: Selection) -> LogEntries:
    """Return the log entries that wait for a verdict, of the selected units, that began in the period."""
    stored = LoggedOutage.objects.visible_to(selection.user).unreviewed().order_by()
    stored = stored.filter(selection.chosen("unit__utility"), selection.scope.in_mva_range)
    if selection.conditions:
        stored = stored.filter(unit__in=selection.stretches().values("unit"))
    entries = LogEntries(*selection.arrays(stored, "unit", "at", Cast("planned", IntegerField())).columns)
    return entries[selection.scope.in_period(entries.at)]


def _would_count(entries: LogEntries, selection: Selection) -> int:
    """Count the unplanned entries that would enter the rate as failures (rules 9 and 10)."""
    unplanned = entries[entries.planned == 0]
    # A failure counts even if the time off around it does not.
    scope = replace(selection.scope, included=selection.scope.included | Exclusion.DEENERGIZED)
    stretches = selection.held_stretches()
    stretches = stretches[scope.eligible(stretches) & np.isin(stretches.unit, unplanned.unit)]
    stretches = stretches[stretches.unit.argsort()]
    entry_places, stretch_places = matches(unplanned.unit, stretches.unit)
    at = unplanned.at[entry_places]
    around = scope.with_bounds(stretches)[stretch_places]
    runs_until_today = around.high == clock.tick(scope.today)
    ended_that_month = (around.high == around.end) & (around.end >= at - at % clock.MONTH)
    counts = (around.low <= at) & ((at < around.high) | runs_until_today | ended_that_month)
    return count_distinct(entry_places[counts])


def _any_failure(selection: Selection) -> bool:
    """Whether the selected utilities have ever recorded a failure, of any unit and in any period."""
    events = Selection(selection.user, selection.scope, selection.utility).held_events()
    return bool((events.reason != Reason.DEFECT.value).any())
