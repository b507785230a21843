"""Each group's forced outages and service in five-year age bands. Every age-for-age figure starts from this table."""

from collections.abc import Sequence

from lifestats.comparing import Count
from population.counting import clock
from reports.dimensions import FIVE_YEAR_AGES, Dimension
from reports.engine.tabulate import Key, in_order, is_set_apart, tabulate
from reports.selection import Selection

EXPECTED = (
    "Expected failures are those that the row’s service would have had at the whole selection’s rate in each "
    "five-year age band."
)


def age_table(selection: Selection, dimensions: Sequence[Dimension]) -> dict[Key, list[Count]]:
    """Return each group's counts, in the groups' order. All groups have the same bands, from young to old.

    Units of unknown age are left out, and so is a group of earlier units, which is compared with no other.
    """
    by_age = tabulate(selection.of_known_age(), [*dimensions, FIVE_YEAR_AGES])
    cells = {
        (cell.key[:-1], cell.key[-1]): (cell.failures, clock.years(cell.ticks))
        for cell in by_age
        if not is_set_apart(dimensions, cell.key[:-1])
    }
    bands = sorted({band for _, band in cells})
    groups = in_order({key for key, _ in cells}, dimensions, selection)
    return {key: [cells.get((key, band), (0, 0.0)) for band in bands] for key in groups}
