"""Sort rows of the ledger into the groups of some dimensions."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from django.db.models import QuerySet

from core.arrays import Numbers, matches
from population.ledger_columns import Events, LedgerColumns
from reports.dimensions import Dimension, Held
from reports.selection import Selection

Key = tuple[Any, ...]


class Grouping(NamedTuple):
    """Pairs of a row and a group, in the order of the rows. A report with several causes is in several (rule 11)."""

    # The row's place in its columns, and the group's place in `keys`.
    row: Numbers
    group: Numbers
    # Each key stands once, and has a part for each dimension.
    keys: list[Key]

    def rows_of(self, key: Key) -> Numbers:
        if key not in self.keys:
            return self.row[:0]
        return self.row[self.group == self.keys.index(key)]


def group_rows(rows: LedgerColumns, dimensions: Sequence[Dimension], selection: Selection) -> Grouping:
    """Group some of the selection's stretches or events. Only groups that have a row get a key."""
    grouping = Grouping(np.arange(len(rows)), np.zeros(len(rows), np.int64), [()])
    for dimension in dimensions:
        if isinstance(dimension, Held):
            codes, parts = dimension.codes(rows, selection)
            grouping = _divided(grouping, codes.take(grouping.row), parts)
        else:
            grouping = _divided_in_sql(grouping, rows, dimension, selection)
    return grouping


def keyed(rows: QuerySet, dimensions: Sequence[Dimension], selection: Selection) -> tuple[QuerySet, list[str]]:
    """Annotate a query with the keys of dimensions that are not `Held`. Return it with the annotations' names."""
    for dimension in dimensions:
        rows = dimension.keyed(rows, dimension.alias, selection)
    return rows, [dimension.alias for dimension in dimensions]


def _divided_in_sql(grouping: Grouping, rows: LedgerColumns, dimension: Dimension, selection: Selection) -> Grouping:
    stored = selection.events() if isinstance(rows, Events) else selection.stretches()
    stored, aliases = keyed(stored, [dimension], selection)
    fetched = selection.arrays(stored, "pk", by=aliases)
    (keys,) = fetched.columns
    codes = np.arange(len(fetched.keys)).repeat(fetched.sizes)
    order = keys.argsort(kind="stable")
    pairs, partners = matches(rows.pk.take(grouping.row), keys[order])
    paired = Grouping(grouping.row[pairs], grouping.group[pairs], grouping.keys)
    return _divided(paired, codes[order][partners], [part for (part,) in fetched.keys])


def _divided(grouping: Grouping, codes: Numbers, parts: Sequence[Any]) -> Grouping:
    """Add a dimension, given each pair's code and the part of a key that each code stands for."""
    combined = grouping.group * len(parts) + codes
    if len(grouping.keys) == 1:
        # Counting is faster than sorting, but needs room for every combination.
        present = np.bincount(combined, minlength=len(parts)) > 0
        distinct = np.flatnonzero(present)
        inverse = (present.cumsum() - 1).take(combined)
    else:
        distinct, inverse = np.unique(combined, return_inverse=True)
    places: dict[Key, int] = {}
    groups = []
    for number in distinct.tolist():
        group, code = divmod(number, len(parts))
        groups.append(places.setdefault((*grouping.keys[group], parts[code]), len(places)))
    return Grouping(grouping.row, np.array(groups, np.int64).take(inverse), list(places))
