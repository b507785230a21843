"""What a reader must know before trusting a rate: gaps in the records, and log entries that wait for review."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import urlencode

from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.template.defaultfilters import pluralize
from django.urls import reverse

from failures import count_status
from failures.choices import Reason
from outage_log.models import LoggedOutage
from population.counting import clock
from population.counting.facts import Exclusion
from reports.engine.tabulate import tabulate
from reports.quality.serious import serious_findings
from reports.rates import percent
from reports.result import Body
from reports.selection import Selection
from tabular.partial_date import PartialDate

NO_FAILURES = "No failure has ever been recorded, so these figures are no evidence of a low rate."
NONE_OF_THE_MAKERS = (
    "No failure of your units has ever been recorded. These figures are evidence of a low rate only if the owners "
    "record their failures here."
)


@dataclass(frozen=True)
class Caveats:
    # Each is a sentence that must be read before the figures.
    gaps: tuple[str, ...] = ()
    # These are None for a manufacturer, who must not learn even how many entries there are.
    unreviewed: int | None = None
    unplanned: int | None = None
    rate_if_all_failed: float | None = None

    @classmethod
    def of(cls, selection: Selection, total: Mapping[str, Any] | None = None) -> "Caveats":
        """Find the caveats of a selection. `total` saves a query if it has its `failures` and `service_years`."""
        gaps = find_gaps(selection)
        if selection.user.at_maker:
            return cls(gaps)
        waiting = unreviewed_entries(selection)
        count = waiting.count()
        unplanned = _would_count(waiting, selection).count() if count else 0
        if selection.reasons != count_status.RATED:
            return cls(gaps, count, unplanned)
        if not (total and {"failures", "service_years"} <= total.keys()):
            cell = tabulate(selection, [])[0]
            total = {"failures": cell.failures, "service_years": clock.years(cell.ticks)}
        years = total["service_years"]
        return cls(gaps, count, unplanned, (total["failures"] + unplanned) / years if years else None)

    @property
    def waiting(self) -> list[str]:
        if not self.unreviewed:
            return []
        said = f"{self.unreviewed:,} log entr{pluralize(self.unreviewed, 'y,ies')} in this period"
        said += f" {pluralize(self.unreviewed, 'is,are')} unreviewed."
        if self.unplanned and self.rate_if_all_failed:
            which = "the unplanned one" if self.unplanned == 1 else f"each of the {self.unplanned:,} unplanned ones"
            said += f" If {which} were a failure, the rate would be {percent(self.rate_if_all_failed)} a year."
        return [said]

    @property
    def warnings(self) -> list[str]:
        return [*self.gaps, *self.waiting]

    def around(self, summary: str) -> str:
        return " ".join([*self.gaps, summary, *self.waiting]).strip()

    def added_to(self, body: Body) -> Body:
        extra = {
            "unreviewed": self.unreviewed,
            "unreviewed_unplanned": self.unplanned,
            "rate_if_unplanned_failed": self.rate_if_all_failed,
        }
        return replace(body, summary=self.around(body.summary), extra={**body.extra, **extra})

    def links(self, selection: Selection) -> dict[str, tuple[str, str]]:
        """Map each warning that a page can act on to that page's label and address."""
        user, (opens, closes) = selection.user, selection.scope.period
        chosen = {"utility": selection.utility.uid} if selection.utility and user.sees_all else {}
        period = {"since": _month(opens)} if opens != clock.ALWAYS else {}
        period |= {"until": _month(closes - 1)} if closes != clock.FOREVER else {}
        queue = f"{reverse('loggedoutages')}?{urlencode({'verdict': 'unreviewed', **period, **chosen})}"
        quality = ("Data quality", f"{reverse('quality')}?{urlencode(chosen)}")
        found = {gap: quality for gap in self.gaps if gap not in (NO_FAILURES, NONE_OF_THE_MAKERS)}
        if NO_FAILURES in self.gaps and user.enters_forms and not self.unreviewed:
            found[NO_FAILURES] = ("Import your outage log", f"{reverse('imports')}?kind=log")
        return found | dict.fromkeys(self.waiting, ("Review them" if user.enters_forms else "See them", queue))


def find_gaps(selection: Selection) -> tuple[str, ...]:
    """Return a sentence for each gap in the records: no failure at all, and serious findings on their quality."""
    silent = not _any_failure(selection) and selection.service().exists()
    if selection.user.at_maker:
        # A manufacturer is told only what its own list of failures shows.
        return (NONE_OF_THE_MAKERS,) if silent else ()
    gaps = [NO_FAILURES] if silent else []
    # With no failure at all, the years with too few of them are no news.
    if found := [each for each in serious_findings(selection) if not (silent and each.name == "quiet-years")]:
        titles = "; ".join(each.title[0].lower() + each.title[1:] for each in found)
        gaps.append(f"These figures may mislead. Data quality finds: {titles}.")
    return tuple(gaps)


def _month(tick: int) -> PartialDate:
    day = clock.day_of(tick)
    return PartialDate(day.year, day.month)


def unreviewed_entries(selection: Selection) -> QuerySet:
    """Return the log entries that wait for a verdict, of the selected units, that began in the period."""
    scope = selection.scope
    entries = LoggedOutage.objects.visible_to(selection.user).unreviewed()
    entries = entries.filter(
        selection.chosen("unit__utility"), scope.in_mva_range, at__gte=scope.period[0], at__lt=scope.period[1]
    )
    return entries.filter(unit__in=selection.stretches().values("unit")) if selection.conditions else entries


def _would_count(entries: QuerySet, selection: Selection) -> QuerySet:
    """Return the unplanned entries that would enter the rate as failures (rules 9 and 10)."""
    scope, at = selection.scope, OuterRef("at")
    # A failure counts even if the time off around it does not.
    eligible = replace(scope, included=scope.included | Exclusion.DEENERGIZED).eligible(selection.stretches())
    low, high = scope.counted_bounds()
    in_last_month = Q(high=F("end"), end__gte=at - at % clock.MONTH)
    around = eligible.alias(low=low, high=high).filter(
        Q(high__gt=at) | Q(high=clock.tick(scope.today)) | in_last_month, unit=OuterRef("unit"), low__lte=at
    )
    return entries.filter(Exists(around), planned=False)


def _any_failure(selection: Selection) -> bool:
    """Whether the selected utilities have ever recorded a failure, of any unit and in any period."""
    whole = Selection(selection.user, selection.scope, selection.utility)
    return whole.events().exclude(reason=Reason.DEFECT).exists()
