"""The body of a bulk write, and its answer."""

from typing import Any

from rest_framework import serializers

from exchange.api.fields import NEEDED, ItemField
from exchange.api.parsers import TooLarge
from exchange.api.serializers.write import Body, FirstInstallation
from population.models import Installation, Unit

MAX_RECORDS = 1000
OUTCOMES = ("created", "changed", "unchanged", "skipped")


class UnitRow(Body):
    """Section I, perhaps with one installation. It is found by manufacturer and serial, or else by user ID."""

    model = Unit
    is_whole = False

    installation = FirstInstallation(required=False, allow_null=True)


class RecordRow(Body):
    """A record, with the keys that find its unit."""

    is_whole = False

    unit = serializers.UUIDField(required=False, help_text="The unit’s id, in place of the next four keys.")
    manufacturer = ItemField(Unit.layout["manufacturer"], required=False)
    serial = ItemField(Unit.layout["serial"], required=False)
    user_id = ItemField(Installation.layout["user_id"], required=False)
    station = ItemField(Installation.layout["station"], required=False)


class Rows(serializers.ListSerializer):
    def to_internal_value(self, data: Any) -> list[dict[str, Any]]:
        if not isinstance(data, list):
            raise serializers.ValidationError(["Give a list of records."])
        if len(data) > MAX_RECORDS:
            raise TooLarge(f"There are {len(data):,} records. Send at most {MAX_RECORDS:,} at a time.")
        rows = []
        errors = {}
        for index, row in enumerate(data):
            try:
                rows.append(self.child.run_validation(row))
            except serializers.ValidationError as error:
                errors[str(index)] = error.detail
        if errors:
            raise serializers.ValidationError(errors)
        return rows


class BulkBody(Body):
    """Records to add or change. Each changes only the items that it gives."""

    utility = serializers.CharField(required=False, help_text="The owner’s name or id. Only an admin needs to give it.")


class BulkResult(serializers.Serializer):
    id = serializers.UUIDField()
    version = serializers.IntegerField()
    outcome = serializers.ChoiceField(OUTCOMES, help_text="A withdrawn record is skipped.")
    warnings = serializers.ListField(child=serializers.CharField())


class BulkSaved(serializers.Serializer):
    results = BulkResult(many=True, help_text="One for each record, in the same order.")


def bulk_body_for(model: Any) -> type[BulkBody]:
    row = UnitRow if model is Unit else type(f"{model.__name__}Row", (RecordRow,), {"model": model})
    records = Rows(child=row(), error_messages={"required": NEEDED}, help_text=f"At most {MAX_RECORDS:,}.")
    return type(f"{model.__name__}Bulk", (BulkBody,), {"records": records})
