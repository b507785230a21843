"""Choose which sums can be published without revealing data from fewer than three contributors.

The data is a set of cells, and each row is the sum of some cells. The rows are considered in order. A row is published
only if a reader still cannot add and subtract the published rows to get a sum that has fewer than three contributors of
one kind. This assumes the worst case: the reader knows which cells each row covers.

Publishing more rows can only reveal more. So a row that was refused can never be calculated from the published rows.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

FEWEST = 3
TOLERANCE = 1e-9


@dataclass(frozen=True)
class Cell:
    """The smallest part of the data. Each row is a sum of cells."""

    # Who contributed to the cell: one set for each kind of contributor, such as utilities and manufacturers.
    contributors: tuple[frozenset[Hashable], ...]


@dataclass(frozen=True)
class Tally:
    """A count, such as failures, for the rows of one table.

    `counts` maps the index of a row to its count. A row that has data never has a count below `floor`.
    """

    counts: dict[int, int]
    floor: int = 0


def publishable(cells: Sequence[Cell], rows: Sequence[frozenset[int]], tallies: Sequence[Tally] = ()) -> list[bool]:
    """Decide which rows may be published.

    Parameters
    ----------
    cells
        The cells, with their contributors.
    rows
        For each row, the indexes of its cells. Put the most important rows first.
    tallies
        Counts that must stay uncertain. The withheld rows of a table must not all be at the floor, unless the whole
        table is. For example, if they had no failures in total, a reader would know that each has none.

    Returns
    -------
    list of bool
        For each row, whether it may be shown.
    """
    import numpy as np

    vectors = np.zeros((len(rows), len(cells)))
    for index, row in enumerate(rows):
        vectors[index, list(row)] = 1
    exposed = _exposed_sets(cells)
    basis = np.zeros((0, len(cells)))
    for vector in vectors:
        fresh = _outside(basis, _outside(basis, vector))
        if (length := np.linalg.norm(fresh)) > TOLERANCE**0.5:
            wider = np.vstack([basis, fresh / length])
            if not _isolates(wider, exposed) and _keeps_slack(_follow(wider, vectors), tallies):
                basis = wider
    return _follow(basis, vectors)


def _exposed_sets(cells: Sequence[Cell]) -> list[list[int]]:
    """For each contributor or pair of contributors, list the cells to which nobody else contributed."""
    found = set()
    for kind in range(len(cells[0].contributors) if cells else 0):
        thin = {
            index: cell.contributors[kind] for index, cell in enumerate(cells) if len(cell.contributors[kind]) < FEWEST
        }
        groups = set(thin.values())
        for few in groups | {one | other for one, other in combinations(groups, 2) if len(one | other) < FEWEST}:
            found.add(tuple(index for index, who in thin.items() if who <= few))
    return [list(each) for each in found]


def _outside(basis: Any, vectors: Any) -> Any:
    return vectors - (vectors @ basis.T) @ basis


def _follow(basis: Any, vectors: Any) -> list[bool]:
    """Return whether each row can be calculated from the published rows, given their orthonormal basis."""
    return [bool(each) for each in (_outside(basis, vectors) ** 2).sum(axis=1) < TOLERANCE]


def _isolates(basis: Any, exposed: Sequence[list[int]]) -> bool:
    """Return whether some combination of the published rows uses only the cells of one exposed set.

    That is so exactly when the basis, restricted to those cells, has norm 1.
    """
    import numpy as np

    parts = (basis[:, cells] for cells in exposed)
    return any((part**2).sum() > 1 - TOLERANCE and np.linalg.norm(part, 2) > 1 - TOLERANCE for part in parts)


def _keeps_slack(shown: Sequence[bool], tallies: Sequence[Tally]) -> bool:
    for tally in tallies:
        slack = {row: count - tally.floor for row, count in tally.counts.items()}
        withheld = [spare for row, spare in slack.items() if not shown[row]]
        if withheld and not any(withheld) and any(slack.values()):
            return False
    return True
