"""Choose which sums can be published without revealing the data of one or two contributors.

The data is a set of cells, and each row is the sum of some cells. The rows are considered in order. A row is published
only if a reader still cannot add and subtract the published rows to get a sum that has fewer than three contributors of
one kind, or a sum that two of them dominate. This assumes the worst case: the reader knows which cells each row covers.

Publishing more rows can only reveal more. So a row that was refused can never be calculated from the published rows.
"""

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, combinations, compress, permutations
from typing import Any

import numpy as np

FEWEST = 3
# The contributors after the two largest must together supply this share of the largest one's amount.
COVER = 0.1
TOLERANCE = 1e-9


@dataclass(frozen=True)
class Cell:
    """The smallest part of the data. Each row is a sum of cells."""

    # Who contributed to the cell: one set for each kind of contributor, such as utilities and manufacturers.
    contributors: tuple[frozenset[Hashable], ...]
    # How much each supplied, such as service years: one mapping for each kind. Without it, dominance is not checked.
    amounts: tuple[Mapping[Hashable, float], ...] = field(default=(), hash=False)


@dataclass(frozen=True)
class Tally:
    """A count, such as failures, for the rows of one table.

    `counts` maps the index of a row to its count. A row that has data never has a count below `floor`.
    """

    counts: dict[int, int]
    floor: int = 0


def dominated(amounts: Iterable[float]) -> bool:
    """Return whether the two largest amounts dominate: the others add up to under a tenth of the largest.

    The second largest contributor could then subtract its own amount, and know the largest to within a tenth.
    """
    ranked = sorted(amounts, reverse=True)
    return bool(ranked) and sum(ranked[2:]) < COVER * ranked[0] * (1 - TOLERANCE)


def publishable(
    cells: Sequence[Cell], rows: Sequence[frozenset[int]], tallies: Sequence[Tally] = (), secret: Collection[int] = ()
) -> list[bool]:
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
    secret
        The indexes of rows to withhold in any case. Enough others are withheld that they cannot be calculated.

    Returns
    -------
    list of bool
        For each row, whether it may be shown.
    """
    vectors = _vectors(cells, rows)
    exposed = _exposed_sets(cells)
    kinds = _amounts(cells)
    basis = np.zeros((0, len(cells)))
    for vector in vectors:
        fresh = _outside(basis, _outside(basis, vector))
        if (length := np.linalg.norm(fresh)) > TOLERANCE**0.5:
            wider = np.vstack([basis, fresh / length])
            known = _follow(wider, vectors)
            if any(known[row] for row in secret) or not _keeps_slack(known, tallies):
                continue
            if next(_exposing(wider, exposed, kinds), None) is None:
                basis = wider
    return _follow(basis, vectors)


def exposing_sum(cells: Sequence[Cell], rows: Sequence[frozenset[int]]) -> list[float] | None:
    """Find a combination of the rows that has fewer than three contributors of one kind, or that two dominate.

    Returns
    -------
    list of float or None
        How much of each cell is left in that combination, from 0 to 1. A plain sum or difference is preferred, and
        there it is 0 or 1. None if the rows expose nobody.
    """
    _, lengths, axes = np.linalg.svd(_vectors(cells, rows), full_matrices=False)
    basis = axes[lengths > TOLERANCE**0.5]
    kinds = _amounts(cells)
    exposing = [weights / np.abs(weights).max() for weights in _exposing(basis, _exposed_sets(cells), kinds)]

    def exposes(left: Any) -> bool:
        who = zip(*(cell.contributors for cell in compress(cells, left)), strict=True)
        return any(len(frozenset().union(*contributors)) < FEWEST for contributors in who) or any(
            dominated(amounts @ left) for amounts in kinds
        )

    # The worst combination is often a plain one, with a little of other rows mixed in. Drop its smallest parts in turn.
    for weights in exposing:
        sizes = np.abs(weights).round(6)
        for least in np.unique(sizes[sizes > 0]):
            plain = np.sign(weights) * (sizes >= least)
            if _follow(basis, plain[None])[0] and exposes(np.abs(plain)):
                return np.abs(plain).tolist()
    return (exposing[0] ** 2).round(9).tolist() if exposing else None


def _vectors(cells: Sequence[Cell], rows: Sequence[frozenset[int]]) -> Any:
    vectors = np.zeros((len(rows), len(cells)))
    for index, row in enumerate(rows):
        vectors[index, list(row)] = 1
    return vectors


def _exposing(basis: Any, exposed: Sequence[list[int]], kinds: Sequence[Any]) -> Iterator[Any]:
    """Yield combinations of the published rows that expose someone, each as the number of times it takes each cell."""
    yield from _isolating(basis, exposed)
    for amounts in kinds:
        yield from _dominated_by_two(basis, amounts)


def _exposed_sets(cells: Sequence[Cell]) -> list[list[int]]:
    """For each contributor or pair of contributors, list the cells to which nobody else contributed."""
    exposed = set()
    for kind in range(len(cells[0].contributors) if cells else 0):
        thin = {
            index: cell.contributors[kind] for index, cell in enumerate(cells) if len(cell.contributors[kind]) < FEWEST
        }
        groups = set(thin.values())
        for few in groups | {one | other for one, other in combinations(groups, 2) if len(one | other) < FEWEST}:
            exposed.add(tuple(index for index, who in thin.items() if who <= few))
    return [list(places) for places in exposed]


def _outside(basis: Any, vectors: Any) -> Any:
    return vectors - (vectors @ basis.T) @ basis


def _follow(basis: Any, vectors: Any) -> list[bool]:
    """Return whether each row can be calculated from the published rows, given their orthonormal basis."""
    return [bool(is_inside) for is_inside in (_outside(basis, vectors) ** 2).sum(axis=1) < TOLERANCE]


def _isolating(basis: Any, exposed: Sequence[list[int]]) -> Iterator[Any]:
    """Yield combinations of the published rows that use only the cells of one exposed set.

    There is one exactly when the basis, restricted to those cells, has norm 1.
    """
    for part in (basis[:, cells] for cells in exposed):
        if (part**2).sum() > 1 - TOLERANCE:
            mixes, lengths, _ = np.linalg.svd(part, full_matrices=False)
            if lengths[0] > 1 - TOLERANCE:
                yield mixes[:, 0] @ basis


def _amounts(cells: Sequence[Cell]) -> list[Any]:
    """For each kind of contributor, return a matrix with a row for each contributor and a column for each cell."""
    matrices = []
    for kind in zip(*(cell.amounts for cell in cells), strict=True):
        if everyone := dict.fromkeys(who for amounts in kind for who in amounts):
            matrices.append(np.array([[amounts.get(who, 0) for amounts in kind] for who in everyone], float))
    return matrices


def _dominated_by_two(basis: Any, amounts: Any) -> Iterator[Any]:
    """Yield combinations of the published rows that two contributors dominate.

    A combination takes each cell v times. A contributor's part in it is the sum of v² times its amounts. In a plain sum
    or difference v² is 0 or 1, so that is simply its amount in the cells that are left. Two contributors dominate if
    (1 + COVER) times the first one's share, plus the second one's, is over 1. The greatest value of that over all
    combinations is an eigenvalue.
    """
    totals = amounts.sum(axis=0)
    shares = amounts / np.where(totals > 0, totals, 1)
    mixes, lengths, axes = np.linalg.svd(basis * np.sqrt(totals), full_matrices=False)
    kept = lengths > TOLERANCE * totals.max() ** 0.5
    mixes = mixes[:, kept] / lengths[kept]
    axes = axes[kept]
    # For speed, first drop those whose share is too small in every combination, by two cheap upper bounds.
    most = np.minimum(shares.max(axis=1), shares @ (axes**2).sum(axis=0))
    parts = [(axes * share) @ axes.T for share in shares[most + (1 + COVER) * most.max() > 1]]
    largest = [np.linalg.eigvalsh(part)[-1] for part in parts]
    alone = ((1 + COVER) * part for part, peak in zip(parts, largest, strict=True) if (1 + COVER) * peak > 1)
    paired = (
        (1 + COVER) * parts[first] + parts[second]
        for first, second in permutations(range(len(parts)), 2)
        if (1 + COVER) * largest[first] + largest[second] > 1
    )
    for matrix in chain(alone, paired):
        if np.linalg.eigvalsh(matrix)[-1] > 1 + TOLERANCE:
            yield mixes @ np.linalg.eigh(matrix)[1][:, -1] @ basis


def _keeps_slack(shown: Sequence[bool], tallies: Sequence[Tally]) -> bool:
    for tally in tallies:
        slack = {row: count - tally.floor for row, count in tally.counts.items()}
        withheld = [spare for row, spare in slack.items() if not shown[row]]
        if withheld and not any(withheld) and any(slack.values()):
            return False
    return True
