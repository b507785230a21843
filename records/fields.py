"""Model fields for the items of a form.

An item field is an ordinary Django field that also knows its number on the paper form, how its text is read and
written, and whether manufacturers may see it. Forms, files, pages and the API all read `field.item`.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import models

import core.fields
from records import value_types
from records.items import OTHER_TEXT, Item


class ItemField(models.Field):
    """The base of the fields below.

    `number` is empty for an item that is not on the paper form. A `private` item is hidden from manufacturers unless
    the owner shares details.
    """

    # The plain field that migrations record.
    stored_as: ClassVar[type[models.Field]]
    # The field for "Other (specify)", if the item has one.
    box: "OtherField | None" = None

    def __init__(
        self,
        verbose_name: str,
        value_type: value_types.ValueType,
        *,
        number: str = "",
        required: bool = False,
        private: bool = False,
        **options: Any,
    ) -> None:
        self.value_type = value_type
        self.number = number
        self.required = required
        self.private = private
        super().__init__(verbose_name=verbose_name, **{"blank": not required, "null": not required, **options})

    @cached_property
    def item(self) -> Item:
        item = (self.name, self.number, str(self.verbose_name), self.value_type, str(self.help_text), self.required)
        if self.box is None:
            return Item(*item, private=self.private)
        return Item(*item, private=self.private, other=self.box.choice, private_box=self.box.private)

    def contribute_to_class(self, cls: Any, name: str, private_only: bool = False) -> None:
        """Also have the database enforce the range of a number or a choice."""
        super().contribute_to_class(cls, name, private_only)
        if (limits := self.value_type.stored_range) and not cls._meta.abstract:
            condition = models.Q(**{f"{name}__range": limits})
            check = models.CheckConstraint(condition=condition, name=f"{cls._meta.model_name}_{name}_range")
            cls._meta.constraints = cls._meta.original_attrs["constraints"] = [*cls._meta.constraints, check]

    def deconstruct(self) -> Any:
        """Describe only the column, so that a new label or help text needs no migration."""
        name, _, args, options = super().deconstruct()
        for wording in ("verbose_name", "help_text", "choices", "blank"):
            options.pop(wording, None)
        return name, self.stored_as(*args, **options).deconstruct()[1], args, options

    def clone(self) -> Any:
        _, _, args, options = self.deconstruct()
        return self.stored_as(*args, **options)


class TextField(ItemField, models.TextField):
    """Text. Its value type limits its length."""

    stored_as = models.TextField

    def __init__(self, verbose_name: str, value_type: value_types.Text | None = None, **options: Any) -> None:
        super().__init__(verbose_name, value_type or value_types.Text(), null=False, default="", **options)

    def deconstruct(self) -> Any:
        name, path, args, options = super().deconstruct()
        return name, path, args, options | {"blank": True}


class OtherField(TextField):
    """The box beside a choice's "Other (specify)". Name it `<that field>_other`. It is private unless you say not."""

    def __init__(self, specifies: "ChoiceField | MultipleChoiceField", *, private: bool = True) -> None:
        super().__init__(f"{specifies.verbose_name}: other", OTHER_TEXT, private=private)
        self.specifies = specifies
        self.choice = specifies.choice_list["OTHER"]
        specifies.box = self

    @cached_property
    def item(self) -> Item:
        box = self.specifies.item.box
        assert box and box.name == self.name, f"{self.name} must be named {self.specifies.name}_other"
        return box


class DateField(ItemField, core.fields.PartialDateField):
    """A day, a month or a year."""

    stored_as = core.fields.PartialDateField
    # So that a required date which was not given is None, like any other, and not "".
    empty_strings_allowed = False

    def __init__(self, verbose_name: str, **options: Any) -> None:
        super().__init__(verbose_name, value_types.Date(), **options)


class NumberField(ItemField, models.FloatField):
    """A number. Its value type gives its range and unit."""

    stored_as = models.FloatField


class RatingsField(ItemField, core.fields.RatingsField):
    """A rating for each stage of cooling."""

    stored_as = core.fields.RatingsField

    def __init__(self, verbose_name: str, value_type: value_types.Ratings, **options: Any) -> None:
        super().__init__(verbose_name, value_type, null=False, default=tuple, **options)


class FlagField(ItemField, models.BooleanField):
    """A mark that a record has or lacks."""

    stored_as = models.BooleanField

    def __init__(self, verbose_name: str, **options: Any) -> None:
        super().__init__(verbose_name, value_types.Flag(), null=False, default=False, **options)


class YesOrNoField(ItemField, models.BooleanField):
    """Yes, no, or not stated."""

    stored_as = models.BooleanField

    def __init__(self, verbose_name: str, **options: Any) -> None:
        super().__init__(verbose_name, value_types.YesOrNo(), **options)


class ForeignKey(ItemField, models.ForeignKey):  # type: ignore[misc]
    """A link that forms and files give by name."""

    stored_as = models.ForeignKey


class ChoiceField(ItemField, models.PositiveSmallIntegerField):
    """One choice, stored as its number on the form."""

    stored_as = models.PositiveSmallIntegerField
    read_as: ClassVar[type[value_types.Choice]] = value_types.Choice

    def __init__(self, verbose_name: str, *, choices: type[models.IntegerChoices], **options: Any) -> None:
        self.choice_list = choices
        super().__init__(verbose_name, self.read_as(choices), choices=choices, **options)


class LetterField(ChoiceField):
    """One choice that the form marks with a letter. A, B and C are stored as 1, 2 and 3."""

    read_as = value_types.LetterChoice


class MultipleChoiceField(ItemField):
    """Any number of choices, as a sorted tuple of their numbers.

    It has no column. Each choice is a row of the model's `Tick` table, so that SQL can group by it.
    """

    def __init__(self, verbose_name: str, *, choices: type[models.IntegerChoices], **options: Any) -> None:
        self.choice_list = choices
        super().__init__(verbose_name, value_types.MultipleChoice(choices), choices=choices, **options)

    def get_attname_column(self) -> tuple[str, Any]:
        return self.name, None

    def contribute_to_class(self, cls: Any, name: str, private_only: bool = False) -> None:
        super().contribute_to_class(cls, name, private_only=True)
        setattr(cls, name, property(self._get, self._set))
        setattr(cls, f"get_{name}_display", lambda record: self._display(record))

    def validate(self, value: Any, model_instance: Any) -> None:
        if not set(value) <= set(self.choice_list.values):
            raise ValidationError(self.error_messages["invalid_choice"], "invalid_choice", {"value": value})

    def _get(self, record: Any) -> tuple[int, ...]:
        return record.chosen.get(self.name, ())

    def _set(self, record: Any, codes: Sequence[int]) -> None:
        record.chosen[self.name] = tuple(sorted({int(code) for code in codes}))

    def _display(self, record: Any) -> str:
        return self.value_type.show(self.value_type.write(self._get(record)))
