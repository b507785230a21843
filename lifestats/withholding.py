"""Choosing which sums can be published without exposing fewer than three contributors.

The data is a set of cells, and each candidate row is the sum of some of them. Rows are taken in order, and one is
published only if no way of adding and subtracting the published rows then gives a sum of cells to which fewer than
three contributors of a kind gave service. That assumes the worst: a reader who knows which cells each row covers.

Since publishing more can only expose more, a row that was refused cannot follow from those that were not.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

FEWEST = 3
TOLERANCE = 1e-9


@dataclass(frozen=True)
class Cell:
    # Who gave it service: a set for each kind of contributor, such as utilities and makers.
    contributors: tuple[frozenset[Hashable], ...]


@dataclass(frozen=True)
class Tally:
    """A count that adds up over the rows of one table, and is never below `floor` in a row that has data."""

    counts: dict[int, int]
    floor: int = 0


def publishable(cells: Sequence[Cell], rows: Sequence[frozenset[int]], tallies: Sequence[Tally] = ()) -> list[bool]:
    """Whether each row may be shown. A row is a set of indexes into `cells`; put those most wanted first.

    A tally must keep some slack among the withheld rows: were their failures to add up to none, each would be known.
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
    """For each pair of contributors, the cells that nobody else served."""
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
    """Which rows can be worked out from an orthonormal basis of the published ones."""
    return [bool(each) for each in (_outside(basis, vectors) ** 2).sum(axis=1) < TOLERANCE]


def _isolates(basis: Any, exposed: Sequence[list[int]]) -> bool:
    """Some combination lies wholly within a set of cells exactly when the basis, cut down to them, has norm 1."""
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
