"""Build one unit's ledger from its records.

The ledger does not depend on today's date or on a report's parameters. `population.scope` applies those.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from population.counting import clock
from population.counting.belonging import ended_by_failures, locate
from population.counting.deenergized import Interval, long_spans
from population.counting.facts import Exclusion, Fact, Interruption, Ledger, Life, Logged, Pause, Placement, Span, Stay
from tabular.partial_date import PartialDate


def build_ledger(life: Life) -> Ledger:
    interruptions = [fact for fact in life.facts if isinstance(fact, Interruption)]
    pauses = [fact for fact in life.facts if isinstance(fact, Pause)]
    stays = ended_by_failures((fact for fact in life.facts if isinstance(fact, Stay)), interruptions)
    bounds = _bounds(stays)
    logged = [fact for fact in life.facts if isinstance(fact, Logged)]
    excluded = long_spans(stays, bounds, pauses, interruptions, logged)
    whole_life = [*life.facts, *life.elsewhere]
    untankings = (fact.date for fact in whole_life if isinstance(fact, Interruption) and fact.untanked)
    untanked = min(map(clock.tick, untankings), default=clock.FOREVER)

    spans: list[Span] = []
    for index, (stay, (start, end)) in enumerate(zip(stays, bounds, strict=True)):
        # The gap before the next installation belongs to this one (rule 4).
        reach = bounds[index + 1][0] if index + 1 < len(stays) else end
        spans += _spans(stay, start, end, reach, excluded, untanked, life.exclusions)
    return Ledger(
        born=_born(whole_life) if stays else None,
        spans=spans,
        placements={event.key: _place(event, stays, untanked, life.exclusions) for event in interruptions},
        ends={stay.key: stay.removed for stay in stays},
        stays=stays,
    )


def _born(facts: Sequence[Fact]) -> PartialDate | None:
    first = min((fact for fact in facts if isinstance(fact, Stay)), key=lambda stay: clock.tick(stay.in_service))
    return None if first.start_assumed else first.in_service


def _bounds(stays: Sequence[Stay]) -> list[Interval]:
    """Return each stay's start and end (rule 1).

    Overlaps from dates of mixed precision are cut, so no day counts twice.
    """
    bounds: list[Interval] = []
    previous_end = clock.ALWAYS
    for index, stay in enumerate(stays):
        start = max(clock.tick(stay.in_service), previous_end)
        until = stay.removed or (stays[index + 1].in_service if index + 1 < len(stays) else None)
        previous_end = max(start, clock.tick(until)) if until else clock.FOREVER
        bounds.append((start, previous_end))
    return bounds


def _observed_from(stay: Stay) -> int:
    """Return the tick at which observation starts (rule 7). A date not after the in-service date has no effect."""
    if stay.observed_from and stay.observed_from.first_day > stay.in_service.first_day:
        return clock.tick(stay.observed_from)
    return clock.ALWAYS


def _spans(
    stay: Stay, start: int, end: int, reach: int, excluded: Sequence[Interval], untanked: int, always: Exclusion
) -> Iterator[Span]:
    observed = _observed_from(stay)

    def exclusions_at(moment: int) -> Exclusion:
        exclusions = always
        if any(low <= moment < high for low, high in excluded):
            exclusions |= Exclusion.DEENERGIZED if moment < end else Exclusion.NOT_INSTALLED
        if moment >= untanked:
            exclusions |= Exclusion.UNTANKED
        if moment < observed:
            exclusions |= Exclusion.NOT_OBSERVED
        return exclusions

    changes = {end, observed, untanked, *(edge for span in excluded for edge in span)}
    cuts = [start, *sorted(cut for cut in changes if start < cut < reach)] if start < reach else []
    cuts = [cut for index, cut in enumerate(cuts) if not index or exclusions_at(cut) != exclusions_at(cuts[index - 1])]
    for low, high in pairwise([*cuts, reach]):
        yield Span(stay.key, low, high, exclusions_at(low))


def _place(interruption: Interruption, stays: Sequence[Stay], untanked: int, always: Exclusion) -> Placement:
    """Find an interruption's stay and exclusions: rules 5, 7, 9 and 10, as far as one unit's records decide them."""
    at = clock.tick(interruption.date)
    index = locate(interruption.date, stays)
    exclusions = always
    if index is None:
        exclusions |= Exclusion.NOT_INSTALLED
    elif at < _observed_from(stays[index]):
        exclusions |= Exclusion.NOT_OBSERVED
    if interruption.during_installation:
        exclusions |= Exclusion.DURING_INSTALLATION
    if at > untanked:
        exclusions |= Exclusion.UNTANKED
    return Placement(None if index is None else stays[index].key, at, exclusions)
