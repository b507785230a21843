"""Columns of whole numbers as NumPy arrays: fetching them from very many rows, and counting and matching them.

The database joins each column into one text, and NumPy splits it. This is several times faster than fetching rows.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from django.db.models import BigIntegerField, QuerySet
from django.db.models.functions import Coalesce
from numpy.typing import NDArray

from core.expressions import Joined

Numbers = NDArray[np.int64]
Mask = NDArray[np.bool_]
# Stands for NULL in a column of whole numbers.
MISSING = -1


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
    fetched = FetchedArrays(
        [tuple(group[name] for name in by) for group in groups],
        [group["joined_0"].count(",") + 1 for group in groups],
        [np.fromstring(",".join(group[name] for group in groups), np.int64, sep=",") for name in joined],
    )
    if any(len(column) != sum(fetched.sizes) for column in fetched.columns):
        raise ValueError("A gathered column holds NULL.")
    return fetched


def or_missing(column: str) -> Coalesce:
    """Return a column for `fetch_arrays` that has MISSING in place of NULL."""
    return Coalesce(column, MISSING, output_field=BigIntegerField())


def distinct(numbers: Numbers) -> Numbers:
    """Return the different numbers in rising order. For very many, this is faster than `np.unique`."""
    ordered = np.sort(numbers)
    return np.append(ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]])


def count_distinct(numbers: Numbers) -> int:
    return len(distinct(numbers))


def sums_by(keys: Numbers, amounts: Numbers) -> dict[int, int]:
    """Add up the amounts of each key, exactly."""
    different, places = np.unique(keys, return_inverse=True)
    sums = np.zeros(len(different), np.int64)
    np.add.at(sums, places, amounts)
    return dict(zip(different.tolist(), sums.tolist(), strict=True))


def matches(keys: Numbers, sorted_keys: Numbers) -> tuple[Numbers, Numbers]:
    """Join two columns, as SQL would. Return the place in each of every pair that is equal, in the order of `keys`."""
    first = sorted_keys.searchsorted(keys, "left")
    counts = sorted_keys.searchsorted(keys, "right") - first
    places = np.arange(len(keys)).repeat(counts)
    pairs_before = counts.cumsum() - counts
    return places, (first - pairs_before).repeat(counts) + np.arange(len(places))


@dataclass(frozen=True, eq=False)
class Columns:
    """A table whose fields are arrays of one length. Index it with a mask or with places, to select rows."""

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __getitem__(self, rows: NDArray) -> Self:
        places = np.flatnonzero(rows) if rows.dtype == bool else rows
        return type(self)(**{name: column.take(places) for name, column in self.columns.items()})

    @property
    def columns(self) -> dict[str, NDArray]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def followed_by(self, other: Self) -> Self:
        return type(self)(**{name: np.append(column, getattr(other, name)) for name, column in self.columns.items()})

    def values_list(self, *names: str) -> Iterator[tuple[Any, ...]]:
        """Yield some columns row by row, as Python's own numbers."""
        return zip(*(getattr(self, name).tolist() for name in names), strict=True)
