"""Fetch integer columns from very many rows as NumPy arrays.

The database joins each column into one text, and NumPy splits it. This is several times faster than fetching rows, or
than counting distinct units in SQL.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.db.models import QuerySet
from numpy.typing import NDArray

from core.expressions import Joined

Numbers = NDArray[np.int64]


@dataclass(frozen=True)
class FetchedArrays:
    """The fetched columns, in order of group, with each group's key and number of rows."""

    keys: list[tuple[Any, ...]]
    sizes: list[int]
    columns: list[Numbers]


def fetch_arrays(rows: QuerySet, *columns: Any, by: Sequence[str] = ()) -> FetchedArrays:
    """Fetch integer columns as arrays, grouped by the annotations in `by`. No column may hold NULL.

    Empty groups are left out.
    """
    joined = {f"joined_{place}": Joined(column) for place, column in enumerate(columns)}
    groups = rows.values(*by).annotate(**joined) if by else [rows.aggregate(**joined)]
    groups = [group for group in groups if group["joined_0"]]
    found = FetchedArrays(
        [tuple(group[name] for name in by) for group in groups],
        [group["joined_0"].count(",") + 1 for group in groups],
        [np.fromstring(",".join(group[name] for group in groups), np.int64, sep=",") for name in joined],
    )
    if any(len(column) != sum(found.sizes) for column in found.columns):
        raise ValueError("A gathered column holds NULL.")
    return found


def count_distinct(numbers: Numbers) -> int:
    return int(np.count_nonzero(np.diff(np.sort(numbers)))) + 1 if len(numbers) else 0
