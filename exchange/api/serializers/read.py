"""Records as the API gives them to one user. The form items come from each model's layout."""

from collections.abc import Sequence
from typing import Any, ClassVar

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from exchange.api.fields import ItemField
from failures.choices import Cause
from failures.count_status import COUNTS, in_words
from failures.models import Failure
from population.models import Installation, State, Unit
from population.omissions import Omission
from population.scope import Scope
from records.models import Record


class RecordSerializer(serializers.Serializer):
    model: ClassVar[type[Record]]

    id = serializers.UUIDField(source="uid")
    version = serializers.IntegerField(help_text="A change must name the version that it started from.")
    withdrawn = serializers.BooleanField()
    own = serializers.DictField(child=serializers.CharField(), help_text="The utility’s own columns, by heading.")
    kept = serializers.DictField(child=serializers.CharField(), help_text="Text that could not be read, by item.")

    @classmethod
    def prepare(cls, records: Sequence[Any]) -> None:
        """Fetch what these records need, in a fixed number of queries."""
        cls.model.load_choices(records)

    def get_fields(self) -> dict[str, serializers.Field]:
        return super().get_fields() | {item.name: ItemField(item) for item in self.model.layout}

    def to_representation(self, record: Any) -> dict[str, Any]:
        shown = super().to_representation(record)
        if self.context["request"].user.at_maker:
            shown |= {"own": {}, "kept": {}}
        if not record.shows_details_to(self.context["request"].user):
            shown |= {item.name: None for item in record.layout if item.private}
        return shown


class LatestInstallation(RecordSerializer):
    """The installation that the unit is in, or was last in."""

    model = Installation


class UnitSerializer(RecordSerializer):
    """Section I of Form 1."""

    model = Unit

    utility = serializers.CharField(help_text="(22) User: the utility that owns it.")
    utility_id = serializers.UUIDField(source="utility.uid")
    manufacturer_id = serializers.UUIDField(source="manufacturer.uid", allow_null=True)
    provisional = serializers.SerializerMethodField(help_text="It lacks its manufacturer or serial.")
    pending_transfer = serializers.BooleanField(help_text="It does not count until an admin has settled its transfer.")
    transferred = serializers.BooleanField(help_text="It has passed to another utility.")
    state = serializers.ChoiceField(State.choices, source="position.state", allow_null=True)
    installation = LatestInstallation(source="position.installation", allow_null=True)
    formerly_at = serializers.CharField(
        allow_null=True, read_only=True, help_text="The position that it has left, if `q` found it only by that."
    )

    @classmethod
    def prepare(cls, records: Sequence[Any]) -> None:
        super().prepare(records)
        placed = [unit for unit in records if hasattr(unit, "position") and unit.position.installation]
        for unit in placed:
            unit.position.installation.unit = unit
        Installation.load_choices([unit.position.installation for unit in placed])

    def get_provisional(self, unit: Unit) -> bool:
        return bool(unit.known_as)


class OfUnit(RecordSerializer):
    unit = serializers.UUIDField(source="unit.uid")
    manufacturer = serializers.CharField(source="unit.manufacturer", allow_null=True)
    serial = serializers.CharField(source="unit.serial")
    utility = serializers.CharField(source="unit.utility")


class FailureSerializer(OfUnit):
    """Form 2. Items 1 to 5 follow from the unit, and from the installation that the date falls in."""

    model = Failure

    # `Failure.objects.for_list` has already blanked these two where they are private.
    station = ItemField(Installation.layout["station"])
    user_id = ItemField(Installation.layout["user_id"])
    counts = serializers.SerializerMethodField(help_text="Whether it counts toward the failure rate.")
    why_not = serializers.SerializerMethodField(help_text="A `reason` as in a report’s `left_out`, or `withdrawn`.")
    why_not_description = serializers.SerializerMethodField()
    agreed_by = serializers.ChoiceField(
        ["manufacturer", "owner"], allow_null=True, help_text="Whose word item 16 is. The owner’s is only a statement."
    )
    manufacturer_causes = serializers.SerializerMethodField(help_text="The causes that its answer gave or agreed to.")

    @classmethod
    def prepare(cls, records: Sequence[Any]) -> None:
        super().prepare(records)
        Failure.load_concurrences(records)
        Failure.load_count_statuses(records, Scope())

    @extend_schema_field(serializers.ListField(child=serializers.ChoiceField(Cause.values), allow_null=True))
    def get_manufacturer_causes(self, failure: Any) -> list[int] | None:
        return list(failure.concurrence.causes) or None if failure.concurrence else None

    def get_counts(self, failure: Any) -> bool:
        return failure.count_status == COUNTS

    @extend_schema_field(serializers.ChoiceField([*Omission.values, "withdrawn"], allow_null=True))
    def get_why_not(self, failure: Any) -> str | None:
        return None if failure.count_status == COUNTS else failure.count_status or "withdrawn"

    def get_why_not_description(self, failure: Any) -> str | None:
        return None if failure.count_status == COUNTS else in_words(failure.count_status)


def serializer_for(model: type[Record]) -> type[OfUnit]:
    """The serializer that is written above for this kind of record, or else one that gives its items."""
    written = next((subclass for subclass in OfUnit.__subclasses__() if subclass.model is model), None)
    summary = (model.__doc__ or "").partition("\n")[0]
    return written or type(f"{model.__name__}Serializer", (OfUnit,), {"model": model, "__doc__": summary})
