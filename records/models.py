"""The base of every stored form."""

import uuid
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any, ClassVar, Self

from django.db import models

from participants.models import User
from records.exceptions import Problem
from records.items import Item, Layout


class Tick(models.Model):
    """One ticked box of a multi-choice item: a row, so that SQL can group by it. Subclasses add `record`."""

    item = models.CharField(max_length=30)
    code = models.PositiveSmallIntegerField()

    class Meta:
        abstract = True
        constraints = [models.UniqueConstraint(fields=["record", "item", "code"], name="%(class)s_once")]


class Ticked:
    """A multi-choice item as an attribute: a sorted tuple of codes, kept in the record's `ticks` rows."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, record: "Record", owner: type) -> tuple[int, ...]:
        if record is None:
            return self
        return record.ticked.get(self.name, ())

    def __set__(self, record: "Record", codes: Sequence[int]) -> None:
        record.ticked[self.name] = tuple(sorted({int(code) for code in codes}))


class Record(models.Model):
    """Written only through `records.storage`, never by `save()`, and withdrawn rather than deleted."""

    layout: ClassVar[Layout]
    _ticked: dict[str, tuple[int, ...]] | None = None

    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    version = models.PositiveIntegerField(default=1)
    withdrawn = models.BooleanField(default=False)

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        raise TypeError("Save records through population.writing, which validates them and keeps history and ledger.")

    def get_absolute_url(self) -> str:
        raise NotImplementedError

    def may_be_saved_by(self, user: User) -> bool:
        raise NotImplementedError

    @classmethod
    def choice_model(cls) -> Any:
        relations = (each for each in cls._meta.related_objects if each.name == "ticks")
        return next((each.related_model for each in relations), None)

    @classmethod
    def load_choices(cls, records: Sequence[Self]) -> None:
        """Fetch the multi-choice items of many records in one query."""
        found: dict[int, dict[str, tuple[int, ...]]] = defaultdict(dict)
        stored = [record.pk for record in records if record.pk]
        if stored and (model := cls.choice_model()):
            rows = model.objects.filter(record__in=stored).order_by("code")
            for record_id, item, code in rows.values_list("record", "item", "code"):
                found[record_id][item] = (*found[record_id].get(item, ()), code)
        for record in records:
            record._ticked = found.get(record.pk, {})

    @property
    def ticked(self) -> dict[str, tuple[int, ...]]:
        if self._ticked is None:
            self.load_choices([self])
        assert self._ticked is not None
        return self._ticked

    def filled_items(self) -> list[tuple[Item, Any]]:
        """The items that have a value. Most have none, and an import asks this of every record."""
        layout = self.layout
        pairs = zip(layout, layout.values_of(self), strict=True)
        return [(item, value) for item, value in pairs if value is not None and value != item.value_type.empty]

    def snapshot(self) -> dict[str, str]:
        """The items that have a value, as the text of a file's cells."""
        return {item.name: item.value_type.write(value) for item, value in self.filled_items()}

    def assign(self, values: Mapping[str, Any]) -> None:
        """Set some items. Leaving "Other" empties its box."""
        items = self.layout.items
        for name, value in values.items():
            item = items[name]
            setattr(self, name, value)
            if item.box and item.box.name not in values and not self._has_other(item):
                setattr(self, item.box.name, "")

    def is_required(self, item: Item) -> bool:
        return item.required

    def set_derived_fields(self) -> None:
        """Fill the columns that follow from the items."""

    def errors(self, today: date) -> Iterator[Problem]:
        """What is wrong with this record, looked at alone."""
        for item in self.layout.required:
            if item.value_type.is_empty(getattr(self, item.name)) and self.is_required(item):
                yield Problem(self, item.name, "This is needed.")
        for item, value in self.filled_items():
            if message := item.value_type.problem(value, today):
                yield Problem(self, item.name, message)
            elif item.specifies and not self._has_other(item.specifies):
                yield Problem(self, item.name, f"Choose “Other” for {item.specifies.title}, or leave this empty.")

    def _has_other(self, item: Item) -> bool:
        value = getattr(self, item.name)
        return item.other in value if isinstance(value, tuple) else value == item.other


def text() -> models.TextField:
    """Its length is limited by its item."""
    return models.TextField(blank=True, default="")


def choice() -> models.PositiveSmallIntegerField:
    """The choice's number on the form. Its list is named by its item."""
    return models.PositiveSmallIntegerField(null=True)


def number() -> models.FloatField:
    return models.FloatField(null=True)
