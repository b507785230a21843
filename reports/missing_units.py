"""What a rate lacks while earlier units are not on record (rule 16).

Some wait to be added, and others may have left no trace. A manufacturer is told of neither, since they name positions.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from core.arrays import MISSING, Columns, Mask, Numbers
from core.digits import rate_text
from core.memory import Result
from core.wording import counted
from failures import count_status
from outage_log.earlier_units.offers import Offer, offers, unshown_spans
from participants.remembering import remembered
from population.counting import clock
from population.scope import Bounds
from reports.selection import Selection
from reports.unknowns import before_unknowns_drop_out, earlier_units_link
from reports.warnings import ReportWarning

NOT_ADDED = "earlier-units-not-added"
DOUBLED = "earlier-units-doubled"


@dataclass(frozen=True, eq=False)
class Spans(Columns):
    """Times at positions that have no unit on record. `unit` is the one that came next, or MISSING."""

    unit: Numbers
    utility: Numbers
    start: Numbers
    end: Numbers

    @classmethod
    def of(cls, rows: list[tuple[int, int, int, int]]) -> "Spans":
        return cls(*np.array(rows, np.int64).reshape(-1, 4).T.copy())

    def counted_part(self, selection: Selection) -> Bounds:
        scope = selection.scope
        until_today = Bounds(self.start, np.minimum(self.end, clock.tick(scope.today)))
        return until_today.within(*scope.period).within(*scope.window(self.utility))

    def years_in(self, selection: Selection) -> float:
        return clock.years(int(self.counted_part(selection).ticks[self.selected(selection)].sum()))

    def selected(self, selection: Selection) -> Mask:
        """An earlier unit takes its successor's ratings and place, so it is selected if that one is."""
        stretches = selection.held_stretches()
        chosen = np.isin(self.unit, stretches.unit[selection.scope.eligible(stretches)])
        if selection.conditions.of_service() or selection.scope.in_mva_range:
            return chosen
        return chosen | (self.unit == MISSING)


@dataclass(frozen=True)
class Absences:
    """All that one audience's records say of units that are not on record."""

    offered: Spans
    # Whether each offer would add service. One that only moves entries to a unit on record would not.
    adds_service: Mask
    # The outages that wait on an offer. Each is a span of one tick.
    forced: Spans
    unreviewed: Spans
    # The times that count twice, once under the known unit and once under the earlier one, in the same order.
    doubled_known: Spans
    doubled_earlier: Spans


@dataclass(frozen=True)
class Unsettled:
    """What the waiting offers would add to one selection."""

    positions: int = 0
    service_years: float = 0
    forced: int = 0
    unreviewed: int = 0
    # The service of known units that earlier units count again.
    doubled_years: float = 0

    @classmethod
    def of(cls, selection: Selection) -> "Unsettled":
        absences = _absences(selection)
        if not (len(absences.offered) or len(absences.doubled_known)):
            return cls()
        selection = before_unknowns_drop_out(selection)
        return _kept("unsettled", selection, lambda: cls._added_up(absences, selection))

    @classmethod
    def _added_up(cls, absences: Absences, selection: Selection) -> "Unsettled":
        ticks = absences.offered.counted_part(selection).ticks * absences.offered.selected(selection)
        is_doubled = absences.doubled_known.selected(selection) | absences.doubled_earlier.selected(selection)
        doubled_ticks = absences.doubled_known.counted_part(selection).ticks[is_doubled]
        return cls(
            doubled_years=clock.years(int(doubled_ticks.sum())),
            positions=int(np.count_nonzero(ticks)),
            service_years=clock.years(int(ticks[absences.adds_service].sum())),
            forced=_count_outages(absences.forced, selection),
            unreviewed=_count_outages(absences.unreviewed, selection),
        )

    def rate_with(self, failures: int, total: Mapping[str, Any]) -> float | None:
        years = total["service_years"] + self.service_years
        return (total["failures"] + failures) / years if years else None

    def warnings(self, selection: Selection, total: Mapping[str, Any] | None = None) -> list[ReportWarning]:
        """Return the warnings that a figure leads with. Given the `total` of a rate, they say what that would be."""
        return [*self._of_doubled(selection), *self._of_missing(selection, total)]

    def _of_doubled(self, selection: Selection) -> list[ReportWarning]:
        if not self.doubled_years:
            return []
        text = (
            f"An earlier unit and a known unit are on record at one position for the same {self.doubled_years:,.1f} "
            "years. Until that is settled, the time counts twice and the known unit lacks its outages."
        )
        return [ReportWarning(DOUBLED, text, earlier_units_link(selection, "Settle the earlier units"))]

    def _of_missing(self, selection: Selection, total: Mapping[str, Any] | None) -> list[ReportWarning]:
        if not (self.positions or self.forced or self.unreviewed):
            return []
        where = counted(max(self.positions, 1), "position")
        text = f"The register lacks the earlier units at {where}, so these figures leave out their service"
        if self.positions and not self.service_years:
            text = f"The records of earlier units at {where} wait to be updated, so these figures may lack some service"
        outages = []
        if self.forced:
            outages.append(counted(self.forced, "forced outage"))
        if self.unreviewed:
            outages.append(counted(self.unreviewed, "unreviewed log entry", "unreviewed log entries"))
        text = " and ".join([text, *outages]) + "."
        rate = None
        if total and _is_plain_rate(selection) and (outages or self.service_years):
            rate = self.rate_with(self.forced + self.unreviewed, total)
        if rate:
            opening = "With them, and if each of those entries is a failure," if self.unreviewed else "With them"
            text += f" {opening} the rate would be {rate_text(rate)} a year."
        return [ReportWarning(NOT_ADDED, text, earlier_units_link(selection, "Add the earlier units"))]


def limit_holds(selection: Selection, total: Mapping[str, Any]) -> bool:
    """Whether a rate's upper limit may be quoted: the failures that wait on an offer would not put it above that."""
    unsettled = Unsettled.of(selection)
    waiting = unsettled.forced + unsettled.unreviewed
    if not waiting or total["upper_limit"] is None:
        return True
    return (unsettled.rate_with(waiting, total) or 0) <= total["upper_limit"]


def rate_if_all_replaced(selection: Selection, total: Mapping[str, Any]) -> float | None:
    """Return the rate if each newer unit had replaced one that left no trace, or None if that is not worth saying.

    Such a unit had no outage, so it adds only service. The offered units count too. It is worth saying where other
    positions are known to have had earlier units.
    """
    if not (total["failures"] and total["service_years"] and _is_plain_rate(selection)):
        return None
    if not (len(_absences(selection).offered) or selection.held_stretches().assumed.any()):
        return None
    years = _kept("unshown years", selection, lambda: _unshown(selection).years_in(selection))
    unsettled = Unsettled.of(selection)
    rate = (total["failures"] + unsettled.forced) / (total["service_years"] + unsettled.service_years + years)
    if rate_text(rate) == rate_text(unsettled.rate_with(unsettled.forced, total) or 0):
        return None
    return rate


def _unshown(selection: Selection) -> Spans:
    spans = unshown_spans(selection.user, selection.utility)
    return Spans.of([(span.unit_id, span.utility_id, span.start, span.end) for span in spans])


def _is_plain_rate(selection: Selection) -> bool:
    """Whether the selection is of all forced outages, in a way that an earlier unit could meet."""
    by_maker = selection.manufacturer or selection.conditions.name_a_maker
    narrowed = by_maker or selection.scope.max_age is not None or selection.conditions.pick_failures
    return selection.reasons == count_status.RATED and not narrowed


def _count_outages(outages: Spans, selection: Selection) -> int:
    counts = selection.scope.in_period(outages.start) & selection.scope.window(outages.utility).hold(outages.start)
    return int((counts & outages.selected(selection)).sum())


def _kept(name: str, selection: Selection, calculate: Callable[[], Result]) -> Result:
    """Remember a sum over the spans, so that a large pool's report stays fast. A filter has no name to keep it by."""
    if selection.conditions:
        return calculate()
    return remembered((name, repr(selection.scope)), selection.user, selection.utility, calculate)


def _absences(selection: Selection) -> Absences:
    user = selection.user
    utility = selection.utility

    def read() -> Absences:
        every = offers(user, utility)
        waiting = [offer for offer in every if not offer.doubled]
        doubled = [(offer, offer.doubled.unit_id) for offer in every if offer.doubled]
        return Absences(
            doubled_known=Spans.of([(_unit_of(offer), offer.utility_id, *_ticks_of(offer)) for offer, _ in doubled]),
            doubled_earlier=Spans.of([(unit_id, offer.utility_id, *_ticks_of(offer)) for offer, unit_id in doubled]),
            offered=Spans.of([(_unit_of(offer), offer.utility_id, *_ticks_of(offer)) for offer in waiting]),
            adds_service=np.array([offer.on_record is None for offer in waiting], bool),
            forced=Spans.of([_moment(offer, at) for offer in waiting for at in offer.forced_at]),
            unreviewed=Spans.of([_moment(offer, at) for offer in waiting for at in offer.unreviewed_at]),
        )

    return remembered("absences", user, utility, read, dated=False)


def _unit_of(offer: Offer) -> int:
    tenure = offer.on_record or offer.successor
    return tenure.unit_id if tenure else MISSING


def _ticks_of(offer: Offer) -> tuple[int, int]:
    """With no records window, an earlier unit's service is taken from its first trace."""
    end = clock.tick(offer.until) if offer.until else clock.FOREVER
    if offer.since:
        return clock.tick(offer.since), end
    return min((clock.tick(trace.date) for trace in offer.live_traces), default=end), end


def _moment(offer: Offer, at: int) -> tuple[int, int, int, int]:
    return _unit_of(offer), offer.utility_id, at, at + 1
