"""Read what each participant supplied to an edition. Only its own share may be shown to a participant."""

from collections import Counter
from collections.abc import Iterable

from participants.models import Organisation
from population.counting import clock
from reports.editions.rows import TOTAL
from reports.models import Edition

# The ids of a utility and a manufacturer, as text. The second is empty for units of no known maker.
Pair = tuple[str, ...]
# The figures of each pair: "ticks" and "failures", or the counts of Example 2.
Contributions = dict[Pair, Counter[str]]


def summed(edition: Edition, names: Iterable[str]) -> Contributions:
    """Add up the contributions to some single classes or years, to the total, or to Example 2."""
    total: Contributions = {}
    for name in names:
        for who, figures in edition.contributions["rows"].get(name, {}).items():
            total.setdefault(tuple(who.split(" ")), Counter()).update(figures)
    return total


def count_contributors(edition: Edition) -> tuple[int, int]:
    """Return how many utilities and how many manufacturers have service in the edition."""
    pairs = [who for who, figures in summed(edition, [TOTAL]).items() if figures["ticks"]]
    return len({who[0] for who in pairs}), len({who[1] for who in pairs} - {""})


def years_supplied(edition: Edition, member: Organisation) -> float:
    kind = 0 if member.is_utility else 1
    shares = summed(edition, [TOTAL])
    return clock.years(sum(figures["ticks"] for who, figures in shares.items() if who[kind] == str(member.pk)))
