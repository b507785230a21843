"""A form item as a JSON value. Its kind does the checking, as it does for pages and files."""

from typing import Any

from rest_framework import serializers

from records.items import Item
from records.kinds import Conventions, Flag, Kind, Many, Number, One, Ratings, YesOrNo
from tabular.errors import CellError

NEEDED = "This is needed."


class ItemField(serializers.Field):
    default_error_messages = {"required": NEEDED}

    def __init__(self, item: Item, **kwargs: Any) -> None:
        self.item = item
        super().__init__(**kwargs)

    def to_representation(self, value: Any) -> Any:
        return to_json(self.item.kind, value)

    def validate_empty_values(self, data: Any) -> tuple[bool, Any]:
        # Null stands for the kind's own empty value, which is not always None.
        return (False, None) if data is None else super().validate_empty_values(data)

    def to_internal_value(self, data: Any) -> Any:
        try:
            value = from_json(self.item.kind, data)
        except CellError as error:
            raise serializers.ValidationError(str(error)) from None
        if self.item.required and self.item.kind.is_empty(value):
            self.fail("required")
        return value


def to_json(kind: Kind, value: Any) -> Any:
    if kind.is_empty(value):
        return False if isinstance(kind, Flag) else None
    if isinstance(kind, Many | Ratings):
        return list(value)
    return value if isinstance(kind, One | Number | YesOrNo) else kind.write(value)


def from_json(kind: Kind, data: Any) -> Any:
    conventions = Conventions()
    if data is None:
        return kind.empty
    value: Any
    if isinstance(kind, Many):
        value = tuple(sorted({_choice(kind, each) for each in _typed(data, list, "a list of choices")}))
    elif isinstance(kind, One):
        value = _choice(kind, data)
    elif isinstance(kind, Ratings):
        value = tuple(map(_number, _typed(data, list, "a list of numbers, such as [30, 40, 50]")))
    elif isinstance(kind, Number):
        value = _number(data)
    elif isinstance(kind, YesOrNo):
        value = _typed(data, bool, "true or false")
    else:
        value = kind.read(_typed(data, str, "a string, in quotes"), conventions)
    if problem := kind.problem(value, conventions.today):
        raise CellError(problem)
    return value


def listed_choices(kind: One) -> str:
    return "; ".join(f"{choice.value} {choice.label}" for choice in kind.choices)


def _choice(kind: One, data: Any) -> int:
    code = kind.find(data) if isinstance(data, str) else data
    if isinstance(code, bool) or code not in kind.choices.values:
        raise CellError(f"Choose from: {listed_choices(kind)}.")
    return int(code)


def _number(data: Any) -> float:
    if type(data) not in (int, float):
        raise CellError("Give a number, without quotes.")
    return float(data) + 0.0  # No negative zero.


def _typed(data: Any, expected: type, what: str) -> Any:
    if not isinstance(data, expected):
        raise CellError(f"Give {what}.")
    return data
