"""What a write may hold. The form items come from each model's layout."""

import difflib
from typing import Any, ClassVar

from rest_framework import serializers

from exchange.api.fields import NEEDED, ItemField
from population.models import Installation, Unit
from population.models.unit import KV
from records.exceptions import StaleError
from records.extras import OWN
from records.models import Record
from records.windings import KV_ITEMS, typed_windings
from tabular.errors import CellError
from tabular.numbers import holds_further_kv


class Body(serializers.Serializer):
    """Refuses a key that it would not store, unless that repeats `context["shown"]`: the record as GET gives it."""

    model: ClassVar[type[Record] | None] = None
    # Whether it must hold every item that a record needs.
    is_whole = True

    def get_fields(self) -> dict[str, serializers.Field]:
        items = {item.name: ItemField(item, required=False) for item in (self.model.layout if self.model else ())}
        for field in items.values():
            field.required = self.is_whole and field.needs_value
        fields = super().get_fields() | items
        if self.model not in (None, Installation):
            text = serializers.CharField(allow_null=True, allow_blank=True)
            about = "Own columns to set, by heading. Null empties one, and the others stay."
            fields["own"] = serializers.DictField(child=text, required=False, help_text=about)
        return fields

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        if not isinstance(data, dict):
            raise serializers.ValidationError(["Give a JSON object."])
        errors = {key: [fault] for key in data if key not in self.fields and (fault := self._fault(key, data[key]))}
        try:
            values = super().to_internal_value(self._with_voltages_shared_out(data))
        except serializers.ValidationError as error:
            errors |= error.detail
        if errors:
            raise serializers.ValidationError(errors)
        own = values.pop("own", {})
        return values | {OWN + heading: text or "" for heading, text in own.items()}

    def _with_voltages_shared_out(self, data: dict[str, Any]) -> dict[str, Any]:
        """Turn `"h_kv": "138/13.8"` into a number for each winding."""
        text = data.get("h_kv")
        if "h_kv" not in self.fields or not isinstance(text, str) or not holds_further_kv(text):
            return data
        given = {name: data.get(name, getattr(self.context.get("record"), name, None)) for name in KV_ITEMS}
        if any(type(given[name]) not in (int, float, type(None)) for name in KV_ITEMS[1:]):
            return data
        try:
            return data | typed_windings("h_kv", KV, text, given)
        except CellError as error:
            raise serializers.ValidationError({"h_kv": [str(error)]}) from None

    def _fault(self, key: str, value: Any) -> str | None:
        shown = self.context.get("shown", {})
        if key in shown:
            return None if value == shown[key] else "This cannot be changed here. Leave it out."
        if shown and key == "warnings":
            # The answer to one write may be edited and sent as the next.
            return None
        near = difflib.get_close_matches(key[:60], self.fields, n=1, cutoff=0.75)
        return "This is not a key that can be written." + (f" Did you mean {near[0]}?" if near else "")


class Version(Body):
    """Names the version that the change started from."""

    is_whole = False

    version = serializers.IntegerField(
        min_value=1,
        max_value=2**31 - 1,
        error_messages={"required": "Give the version that you read, so that nobody’s later change is overwritten."},
    )

    def validate_version(self, version: int) -> int:
        if version != self.context["record"].version:
            raise StaleError(self.context["record"])
        return version


class FirstInstallation(Body):
    """Sections II and III of a new unit."""

    model = Installation


class NewUnit(Body):
    """Section I, perhaps with the unit's first installation. Without a manufacturer or serial, it needs a user ID."""

    model = Unit

    utility = serializers.CharField(required=False, help_text="The owner’s name or id. Only an admin needs to give it.")
    installation = FirstInstallation(required=False, allow_null=True)


class NewOfUnit(Body):
    """A new record of a known unit."""

    unit = serializers.UUIDField(help_text="The unit’s id.", error_messages={"required": NEEDED})


class UnitChange(Version):
    model = Unit


def bodies_for(model: type[Record]) -> tuple[type[Body], type[Version]]:
    """The bodies that add and change a record of this kind."""
    new = type(f"New{model.__name__}", (NewOfUnit,), {"model": model})
    return new, type(f"{model.__name__}Change", (Version,), {"model": model})
