"""Subtract rows of one edition from rows of another, and say whose records the result comes from."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import Self

from core.digits import share_text
from core.wording import counted, listed
from lifestats.withholding import FEWEST, dominated
from participants.models import Organisation
from population.counting import clock
from population.scope import months
from reports.editions.contributions import Contributions, Pair, summed
from reports.editions.rows import YEAR
from reports.models import Edition


@dataclass(frozen=True)
class Difference:
    """What is left of each pair's figures after a subtraction."""

    net: Contributions
    # The ticks of service that are on one side only. If the periods have moved, this is more than the net ticks.
    service: Counter[Pair]

    @classmethod
    def of(cls, figures: Contributions) -> Self:
        """Return the difference that leaves just these figures."""
        return cls(figures, Counter({who: own["ticks"] for who, own in figures.items()}))

    def exposed(self) -> str | None:
        """Say how large the difference is and whose it is, if that exposes someone. Otherwise return None."""
        total: Counter[str] = Counter()
        for figures in self.net.values():
            total.update(figures)
        if not any(total.values()):
            return None
        for kind in (0, 1):
            ids = {who[kind] for who in (*self.net, *self.service)} - {""}
            if len(ids) < FEWEST:
                return f"{_amount(total)}, from the records of {_named(ids) or 'units of no known maker'} alone"
        for kind in (0, 1):
            service: Counter[str] = Counter()
            for who, ticks in self.service.items():
                service[who[kind]] += ticks if who[kind] else 0
            if dominated(service.values()):
                largest = {who: ticks for who, ticks in service.most_common(2) if ticks}
                share = sum(largest.values()) / service.total()
                return f"{_amount(total)}, with {share_text(share)} of that service from {_named(largest)}"
        return None


def subtract(new: Edition, ours: Collection[str], old: Edition, theirs: Collection[str]) -> Difference:
    """Subtract some classes or years of the old edition from some of the new one."""
    added = summed(new, ours)
    taken = summed(old, theirs)
    net: Contributions = {}
    for who in added.keys() | taken.keys():
        figures = Counter(added.get(who, {}))
        figures.subtract(taken.get(who, {}))
        if any(figures.values()):
            net[who] = figures
    turnover = _turnover(new, old, [name for name in ours if name in theirs and not name.startswith(YEAR)])
    if not turnover:
        net = _without_moves(net)
    return Difference(net, turnover + Counter({who: abs(figures["ticks"]) for who, figures in net.items()}))


def _turnover(new: Edition, old: Edition, names: Collection[str]) -> Counter[Pair]:
    """Estimate the service that cancels in a subtraction though it is not the same, because the period has moved.

    A year gained and a year lost leave the service as it was, but the failures of both are in the difference. Editions
    do not store each class by year, so this takes service to be even through each period.
    """
    periods = [months(edition.first, edition.last) for edition in (new, old)]
    shared = max(0, min(end for _, end in periods) - max(start for start, _ in periods))
    gained, lost = (
        Counter(
            {
                who: int(figures["ticks"] * (1 - shared / (end - start)))
                for who, figures in summed(edition, names).items()
            }
        )
        for edition, (start, end) in zip((new, old), periods, strict=True)
    )
    return Counter({who: 2 * ticks for who, ticks in (gained & lost).items()})


def _without_moves(net: Contributions) -> Contributions:
    """Drop figures that only moved to another owner or maker, as in a transfer. They neither show nor hide anything."""
    unmatched: dict[frozenset[tuple[str, int]], list[Pair]] = defaultdict(list)
    for who in sorted(net):
        same, opposite = (frozenset((key, sign * n) for key, n in net[who].items() if n) for sign in (1, -1))
        if other := next((pair for pair in unmatched[opposite] if pair[0] == who[0] or pair[1] == who[1]), None):
            unmatched[opposite].remove(other)
        else:
            unmatched[same].append(who)
    return {who: net[who] for some in unmatched.values() for who in some}


def _amount(total: Counter[str]) -> str:
    if "ticks" not in total:
        return f"{counted(sum(map(abs, total.values())), 'count')} of outages"
    return (
        f"{clock.years(abs(total['ticks'])):,.1f} service years and {counted(abs(total['failures']), 'forced outage')}"
    )


def _named(ids: Collection[str]) -> str:
    names = [member.name for member in Organisation.objects.filter(pk__in=list(ids))]
    merged = ["a manufacturer that has since been merged"] * (len(ids) - len(names))
    return listed([*names, *merged])
