"""A form's items, and the layouts that group them under headings.

A stored item is declared as a model field (`records.fields`). Write an `Item` by hand only for one that has no field.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.utils.text import capfirst

from records.value_types import Conventions, Text, ValueType

OTHER_TEXT = Text(200)


@dataclass(frozen=True)
class Item:
    """One question on a form: a field in the browser, a column in a file, a key in the API."""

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
    private_box: bool = True
    # For that box: the item whose choice it specifies.
    specifies: "Item | None" = None

    @property
    def title(self) -> str:
        return f"({self.number}) {self.label}" if self.number else self.label

    @cached_property
    def box(self) -> "Item | None":
        if self.other is None:
            return None
        return Item(
            f"{self.name}_other", "", f"{self.label}: other", OTHER_TEXT, private=self.private_box, specifies=self
        )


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
    """All the items of one form, in groups."""

    groups: tuple[Group, ...]

    @cached_property
    def items(self) -> dict[str, Item]:
        listed = (item for group in self.groups for item in group.items)
        return {part.name: part for item in listed for part in (item, item.box) if part}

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
        """Values from the text that a snapshot or the history holds.

        Stored text stays as it is, even if a later release would take it for a blank or an error.
        """
        conventions = Conventions(decimal=".")
        kinds = {name: self[name].value_type for name in written}
        return {
            name: text if isinstance(kinds[name], Text) else kinds[name].read(text, conventions)
            for name, text in written.items()
        }


@dataclass(frozen=True)
class Heading:
    """Starts a group at the field `first`. The group runs down the model to the next heading."""

    title: str
    first: str
    help: str = ""
    rows: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()


class ModelLayout:
    """A model's `layout`: its item fields in the order in which they are declared, under these headings."""

    def __init__(self, *headings: Heading) -> None:
        self.headings = headings
        self._built: dict[type, Layout] = {}

    def __get__(self, record: object, model: Any) -> Layout:
        if model not in self._built:
            self._built[model] = self._build(model._meta)
        return self._built[model]

    def _build(self, meta: Any) -> Layout:
        fields = sorted((*meta.local_fields, *meta.private_fields))
        items = [field.item for field in fields if hasattr(field, "item") and not field.item.specifies]
        headings = self.headings or (Heading(capfirst(meta.verbose_name), items[0].name),)
        starts = [[item.name for item in items].index(heading.first) for heading in headings]
        groups = (
            Group(heading.title, tuple(items[start:end]), heading.help, heading.rows, heading.columns)
            for heading, start, end in zip(headings, [0, *starts[1:]], [*starts[1:], None], strict=True)
        )
        return Layout(tuple(groups))
