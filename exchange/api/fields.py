"""A form item as a JSON value. Its kind does the checking, as it does for pages and files."""

from typing import Any

from rest_framework import serializers

from exchange.files import IDENTITY
from records.items import Item
from records.value_types import Choice, Conventions, Flag, MultipleChoice, Number, Ratings, ValueType, YesOrNo
from tabular.errors import CellError

NEEDED = "This is needed."


class ItemField(serializers.Field):
    default_error_messages = {"required": NEEDED}

    def __init__(self, item: Item, **kwargs: Any) -> None:
        self.item = item
        # A provisional unit lacks its manufacturer or serial. Saving decides whether it may.
        self.needs_value = item.required and item.name not in IDENTITY
        super().__init__(**kwargs)

    def to_representation(self, value: Any) -> Any:
        return to_json(self.item.value_type, value)

    def validate_empty_values(self, data: Any) -> tuple[bool, Any]:
        # Null stands for the kind's own empty value, which is not always None.
        return (False, None) if data is None else super().validate_empty_values(data)

    def to_internal_value(self, data: Any) -> Any:
        try:
            value = from_json(self.item.value_type, data)
        except CellError as error:
            raise serializers.ValidationError(str(error)) from None
        if self.needs_value and self.item.value_type.is_empty(value):
            self.fail("required")
        return value


def to_json(value_type: ValueType, value: Any) -> Any:
    if value_type.is_empty(value):
        return False if isinstance(value_type, Flag) else None
    if isinstance(value_type, MultipleChoice | Ratings):
        return list(value)
    if isinstance(value_type, Choice) and not value_type.numbered:
        return value_type.write(value)
    is_plain = isinstance(value_type, Choice | Number | YesOrNo) and isinstance(value, int | float)
    return value if is_plain else value_type.write(value)


def from_json(value_type: ValueType, data: Any) -> Any:
    conventions = Conventions()
    if data is None:
        return value_type.empty
    value: Any
    if isinstance(value_type, MultipleChoice):
        value = tuple(sorted({_choice(value_type, choice) for choice in _typed(data, list, "a list of choices")}))
    elif isinstance(value_type, Choice):
        value = _choice(value_type, data)
    elif isinstance(value_type, Ratings):
        value = tuple(map(_number, _typed(data, list, "a list of numbers, such as [30, 40, 50]")))
    elif isinstance(value_type, Number):
        is_text = value_type.example_text and isinstance(data, str)
        value = value_type.read(data, conventions) if is_text else _number(data)
    elif isinstance(value_type, YesOrNo):
        value = _typed(data, bool, "true or false")
    else:
        value = value_type.read(_typed(data, str, "a string, in quotes"), conventions)
    if problem := value_type.problem(value, conventions.today):
        raise CellError(problem)
    return value


def listed_choices(value_type: Choice) -> str:
    if not value_type.numbered:
        return ", ".join(value_type.labels)
    return "; ".join(f"{choice.value} {choice.label}" for choice in value_type.choices)


def _choice(value_type: Choice, data: Any) -> int:
    code = None
    if isinstance(data, str):
        code = value_type.find(data)
    elif value_type.numbered:
        code = data
    if isinstance(code, bool) or code not in value_type.choices.values:
        raise CellError(f"Choose from: {listed_choices(value_type)}.")
    return int(code)


def _number(data: Any) -> float:
    if type(data) not in (int, float):
        raise CellError("Give a number, without quotes.")
    return float(data) + 0.0  # No negative zero.


def _typed(data: Any, expected: type, what: str) -> Any:
    if not isinstance(data, expected):
        raise CellError(f"Give {what}.")
    return data
