"""A form's items. One declaration drives its fields in the browser, its file columns and its page."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db import models

from records.value_types import Choice, Conventions, MultipleChoice, Number, Ratings, Text, ValueType


@dataclass(frozen=True)
class Item:
    # The model's attribute and the file's column.
    name: str
    # Its number on the paper form; empty for one that we add.
    number: str
    label: str
    value_type: ValueType
    help: str = ""
    required: bool = False
    # Hidden from manufacturers unless the owner shares details.
    private: bool = False
    # The choice that has a box, "Other (specify)". The box's text is the item `<name>_other`.
    other: int | None = None
    # For that box: the item whose choice it specifies.
    specifies: "Item | None" = None

    @property
    def title(self) -> str:
        return f"({self.number}) {self.label}" if self.number else self.label

    @cached_property
    def box(self) -> "Item | None":
        if self.other is None:
            return None
        return Item(f"{self.name}_other", "", f"{self.label}: other", Text(200), private=self.private, specifies=self)


@dataclass(frozen=True)
class Group:
    """Items under one heading. With `rows`, they form a grid, listed row by row."""

    title: str
    items: tuple[Item, ...]
    help: str = ""
    rows: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()

    @property
    def grid(self) -> list[tuple[str, tuple[Item, ...]]]:
        width = len(self.columns)
        return [(row, self.items[index * width : (index + 1) * width]) for index, row in enumerate(self.rows)]


@dataclass(frozen=True)
class Layout:
    """All the items of one kind of record."""

    groups: tuple[Group, ...]
    # Whether the "other" boxes are free text about the owner's affairs, rather than nameplate data.
    private_boxes: bool = True

    @cached_property
    def items(self) -> dict[str, Item]:
        listed = (item for group in self.groups for item in group.items)
        return {each.name: each for item in listed for each in (item, item.box) if each}

    @cached_property
    def required(self) -> list[Item]:
        return [item for item in self if item.required]

    def values_of(self, record: object) -> list[Any]:
        return [getattr(record, name) for name in self.items]

    def __iter__(self) -> Iterator[Item]:
        return iter(self.items.values())

    def __getitem__(self, name: str) -> Item:
        return self.items[name]

    def __contains__(self, name: str) -> bool:
        return name in self.items

    def read(self, written: Mapping[str, str]) -> dict[str, Any]:
        """Values from the text that a snapshot or the history holds."""
        conventions = Conventions(decimal=".")
        return {name: self[name].value_type.read(text, conventions) for name, text in written.items()}

    def is_private(self, item: Item) -> bool:
        return item.private or (self.private_boxes and item.specifies is not None)

    def constraints(self, prefix: str) -> list[models.CheckConstraint]:
        """The ranges of numbers and choices, for the database to enforce."""
        ranges: dict[str, tuple[float, float]] = {}
        for item in self:
            if isinstance(item.value_type, Ratings | MultipleChoice):
                continue
            if isinstance(item.value_type, Number):
                ranges[item.name] = (item.value_type.low, item.value_type.high)
            elif isinstance(item.value_type, Choice):
                ranges[item.name] = (min(item.value_type.choices.values), max(item.value_type.choices.values))
        return [
            models.CheckConstraint(condition=models.Q(**{f"{name}__range": limits}), name=f"{prefix}_{name}_range")
            for name, limits in ranges.items()
        ]
