"""The base of every stored form."""

import uuid
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any, Self

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models
from django.utils import timezone

from core.expressions import key_list
from participants.models import User
from records.exceptions import Problem
from records.items import Item, ModelLayout


class Tick(models.Model):
    """One ticked box of a multi-choice item: a row, so that SQL can group by it. Subclasses add `record`."""

    item = models.CharField(max_length=30)
    code = models.PositiveSmallIntegerField()

    class Meta:
        abstract = True
        constraints = [models.UniqueConstraint(fields=["record", "item", "code"], name="%(class)s_once")]


class Record(models.Model):
    """A stored form. Its items are the fields from `records.fields`.

    A record is written through `population.writing`, never by `save()`. A wrong one is withdrawn, not deleted.
    """

    layout = ModelLayout()
    _chosen: dict[str, tuple[int, ...]] | None = None

    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    version = models.PositiveIntegerField(default=1)
    withdrawn = models.BooleanField(default=False)

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        raise TypeError("Save records through population.writing, which validates them and keeps history and ledger.")

    def get_absolute_url(self) -> str:
        raise NotImplementedError

    def clean_fields(self, exclude: Any = None) -> None:
        """Django's hook for `full_clean()`. After Django's own checks, it applies those of a save."""
        super().clean_fields(exclude)
        errors: dict[str, list[str]] = defaultdict(list)
        for error in self.errors(timezone.localdate()):
            if error.item not in (exclude or ()):
                errors[error.item or NON_FIELD_ERRORS].append(error.message)
        if errors:
            raise ValidationError(dict(errors))

    def may_be_saved_by(self, user: User) -> bool:
        raise NotImplementedError

    @classmethod
    def choice_model(cls) -> Any:
        """The table that holds this model's multiple-choice items, or None."""
        relations = (relation for relation in cls._meta.related_objects if relation.name == "ticks")
        return next((relation.related_model for relation in relations), None)

    @classmethod
    def load_choices(cls, records: Sequence[Self]) -> None:
        """Fetch the multi-choice items of many records in one query."""
        by_record: dict[int, dict[str, tuple[int, ...]]] = defaultdict(dict)
        stored = [record.pk for record in records if record.pk]
        if stored and (model := cls.choice_model()):
            rows = model.objects.filter(record__in=key_list(stored)).order_by("code")
            for record_id, item, code in rows.values_list("record", "item", "code"):
                by_record[record_id][item] = (*by_record[record_id].get(item, ()), code)
        for record in records:
            record._chosen = by_record.get(record.pk, {})

    @property
    def chosen(self) -> dict[str, tuple[int, ...]]:
        """The codes of each multiple-choice item."""
        if self._chosen is None:
            self.load_choices([self])
        assert self._chosen is not None
        return self._chosen

    def filled_items(self) -> list[tuple[Item, Any]]:
        """The items that have a value. Most have none, and an import asks this of every record."""
        layout = self.layout
        pairs = zip(layout, layout.values_of(self), strict=True)
        return [(item, value) for item, value in pairs if value is not None and value != item.value_type.empty]

    def snapshot(self) -> dict[str, str]:
        """The items that have a value, as the text of a file's cells."""
        return {item.name: item.value_type.write(value) for item, value in self.filled_items()}

    def full_snapshot(self) -> dict[str, str]:
        """All that the history holds of the record. Unlike `snapshot`, it is never for a manufacturer's eyes."""
        return self.snapshot()

    @classmethod
    def differences(cls, texts: Mapping[str, tuple[str, str]]) -> list[tuple[str, str, str]]:
        """For each old and new text of two full snapshots: its label and both values, as a page shows them."""
        items = (item for item in cls.layout if item.name in texts)
        return [(item.title, *item.value_type.show_change(*texts[item.name])) for item in items]

    def assign(self, values: Mapping[str, Any]) -> None:
        """Set some items. If a choice is no longer "Other", its box is emptied."""
        items = self.layout.items
        for name, value in values.items():
            item = items[name]
            setattr(self, name, value)
            if item.box and item.box.name not in values and not self._has_other(item):
                setattr(self, item.box.name, "")

    def is_required(self, item: Item) -> bool:
        """Whether this record must have the item."""
        return item.required

    def set_derived_fields(self) -> None:
        """Fill the columns that follow from the items."""

    def errors(self, today: date) -> Iterator[Problem]:
        """Find what is wrong with this record by itself. An error refuses the save."""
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
