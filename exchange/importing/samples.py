"""Judge from a sample of a column's cells whether it can hold an item."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from itertools import islice

from records.items import Item
from records.value_types import Choice, Conventions, MultipleChoice, Number
from records.vocabulary import choice_for
from tabular.errors import AmbiguousError, CellError
from tabular.rows import Column
from tabular.words import is_blank, tidy

ROWS = 5000
TEXTS = 60
SHOWN = 3


class Sample:
    """The first cells of one column."""

    def __init__(self, kind: str, column: Column) -> None:
        self.kind = kind
        self.size = min(ROWS, len(column.codes))
        self.counts: Counter[str] = Counter()
        for cell, count in Counter(islice(column, ROWS)).items():
            if text := tidy(cell):
                self.counts[text] += count

    @property
    def shown(self) -> list[str]:
        return [text[:40] for text in islice(self.counts, SHOWN)]

    @cached_property
    def common(self) -> dict[str, int]:
        """The commonest texts that hold a value, each with its number of rows."""
        return {text: count for text, count in self.counts.most_common(TEXTS) if text != "0" and not is_blank(text)}

    def share(self, texts: Iterable[str]) -> float:
        """Return the share of the rows whose text is among these, which come from `common`."""
        return sum(map(self.common.__getitem__, texts)) / (sum(self.common.values()) or 1)

    def fit(self, item: Item) -> float:
        """Return the share of the cells that can be read as this item."""
        suiting = sum(count for text, count in self.common.items() if self._suits(item, text))
        # In a column of numbers, 0 is a value or says that it is not known.
        zeros = self.counts["0"] if isinstance(item.value_type, Number) else 0
        return (suiting + zeros) / (sum(self.common.values()) + zeros or 1)

    def _suits(self, item: Item, text: str) -> bool:
        value_type = item.value_type
        if isinstance(value_type, Choice):
            # A bare number or letter may be the utility's own code. Phases and degrees are numbers by nature.
            if re.fullmatch(r"\d+|[A-Za-z]", text) and item.name not in ("phases", "temperature_rise"):
                return False
            first = text.split(";")[0] if isinstance(value_type, MultipleChoice) else text
            return choice_for(self.kind, value_type, first) is not None
        if isinstance(value_type, Number) and re.fullmatch(r"\d[\d.,/ ]*", text):
            # A figure that is too large may be in another unit.
            return True
        try:
            value_type.read(text, Conventions())
        except CellError as error:
            return isinstance(error, AmbiguousError)
        return True
