"""The OpenAPI document. It is made from declarations alone, and reads nothing from the database."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.utils.choices import flatten_choices
from drf_spectacular import openapi
from drf_spectacular.extensions import OpenApiAuthenticationExtension, OpenApiSerializerFieldExtension
from drf_spectacular.utils import OpenApiExample, OpenApiParameter, OpenApiResponse, extend_schema, extend_schema_view
from rest_framework import serializers

from exchange.api.fields import ItemField, listed_choices
from exchange.api.serializers.bulk import MAX_RECORDS, BulkSaved
from exchange.api.serializers.write import Version
from records.value_types import Choice, Date, Flag, MultipleChoice, Number, Ratings, Text, ValueType, YesOrNo

Schema = dict[str, Any]

MEANINGS = {
    400: "Bad input. Nothing was changed.",
    401: "No token, or one that does not work.",
    403: "The role or the token does not allow this.",
    404: "No such record or page, or none that you may see.",
    409: "The record has changed since that version.",
    410: "The cursor no longer works. Start again without one.",
    413: "The body is too large.",
    415: "The body is not application/json.",
}
EXAMPLE_ID = "3fa85f64-5717-4562-b3fc-2c963f66afa6"


class Error(serializers.Serializer):
    detail = serializers.CharField()
    errors = serializers.DictField(
        child=serializers.ListField(child=serializers.CharField()), help_text="Messages by item or parameter."
    )


def errors(*statuses: int) -> dict[int, OpenApiResponse]:
    return {status: OpenApiResponse(Error, MEANINGS[status]) for status in statuses}


def documented(noun: str, *, new: Schema, change: Schema) -> Callable[[Any], Any]:
    """Describe a view of records. `new` and `change` are examples of its bodies."""

    def decorate(view: Any) -> Any:
        shown = view.serializer_class
        warnings = serializers.ListField(child=serializers.CharField(), help_text="Warnings. The record was saved.")
        saved = type(f"Saved{shown.__name__}", (shown,), {"warnings": warnings, "__doc__": shown.__doc__})

        def write(summary: str, body: Any, example: Schema, status: int = 200) -> Any:
            refusals = errors(400, 401, 403, 404, *([409] if status == 200 else []), 413, 415)
            examples = [OpenApiExample("Example", example, request_only=True)]
            return extend_schema(
                summary=summary, request=body, responses={status: saved, **refusals}, examples=examples
            )

        keys = {"manufacturer": "Acme", "serial": "00417"}
        bulk = extend_schema(
            summary=f"Add or change up to {MAX_RECORDS:,} {noun}s, all or none",
            request=view.bulk_body,
            responses={200: BulkSaved, **errors(400, 401, 403, 404, 413, 415)},
            examples=[OpenApiExample("Example", {"records": [keys | new]}, request_only=True)],
        )
        of_unit = {"unit": EXAMPLE_ID} if "unit" in view.new_body().fields else {}
        return extend_schema_view(
            list=extend_schema(summary=f"List {noun}s", responses={200: shown(many=True), **errors(400, 401, 404)}),
            retrieve=extend_schema(summary=f"Read one {noun}", responses={200: shown, **errors(401, 404)}),
            create=write(f"Add one {noun}", view.new_body, of_unit | new, 201),
            partial_update=write("Change the items that you give", view.change_body, {"version": 1} | change),
            bulk=bulk,
            withdraw=write("Withdraw a wrong entry", Version, {"version": 1}),
            restore=write("Restore a withdrawn entry", Version, {"version": 2}),
        )(view)

    return decorate


class AutoSchema(openapi.AutoSchema):
    def get_override_parameters(self) -> list[Any]:
        readers = self.view.query_forms() if hasattr(self.view, "query_forms") else []
        fields: dict[str, list[Any]] = {}
        for name, field in (entry for form in readers for entry in form.fields.items()):
            fields.setdefault(name, []).append(field)
        return [_parameter(name, alike) for name, alike in fields.items()]


def _parameter(name: str, alike: list[Any]) -> OpenApiParameter:
    """Describe a parameter. Several reports may have it, each with its own choices."""
    field = alike[-1]
    schema: Schema = {"type": "string"}
    description = str(field.label)
    if isinstance(field, forms.ModelChoiceField | forms.UUIDField):
        schema["format"] = "uuid"
        description += "’s id"
    elif isinstance(field, forms.ChoiceField):
        listed: list[tuple[object, str]] = [
            pair for similar in alike for pair in getattr(similar.widget, "choices", ())
        ]
        choices = {str(value): str(label) for value, label in flatten_choices(listed) if value != ""}
        schema["enum"] = list(choices)
        if any(value != label for value, label in choices.items()):
            description += ": " + "; ".join(f"`{value}` {label}" for value, label in choices.items())
    elif isinstance(field, forms.BooleanField):
        schema = {"type": "boolean"}
    elif isinstance(field, forms.IntegerField):
        limits = {"minimum": field.min_value, "maximum": field.max_value}
        schema = {"type": "number" if isinstance(field, forms.FloatField) else "integer"}
        schema |= {key: limit for key, limit in limits.items() if limit is not None}
    elif placeholder := field.widget.attrs.get("placeholder"):
        description += f": {placeholder}"
    return OpenApiParameter(name, schema, description=description)


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = "exchange.api.authentication.Bearer"
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> Schema:
        return {"type": "http", "scheme": "bearer"}


class ItemSchema(OpenApiSerializerFieldExtension):
    target_class = ItemField

    def map_serializer_field(self, auto_schema: Any, direction: Any) -> Schema:
        item = self.target.item
        schema = _value(item.value_type, worded=direction == "request")
        # A record that is read may lack a needed item, whose text is kept until someone mends it.
        needed = self.target.needs_value and direction == "request"
        if not (needed or isinstance(item.value_type, Flag)):
            schema = {"anyOf": [*schema.get("anyOf", [schema]), {"type": "null"}]}
        notes = [
            f"{item.title}, in {unit}." if (unit := getattr(item.value_type, "unit", "")) else f"{item.title}.",
            f"{listed_choices(item.value_type)}." if isinstance(item.value_type, Choice) else "",
            "Null to a manufacturer unless the owner shares details." if item.private else "",
        ]
        return schema | {"description": " ".join(filter(None, notes))}


def _value(kind: ValueType, *, worded: bool) -> Schema:
    if isinstance(kind, Choice) and not kind.numbered:
        return {"type": "string", "enum": list(kind.labels)}
    if isinstance(kind, Choice):
        one: Schema = {"type": "integer", "enum": kind.choices.values}
        if worded:
            one = {"anyOf": [one, {"type": "string", "enum": list(kind.labels.values())}]}
        return {"type": "array", "items": one} if isinstance(kind, MultipleChoice) else one
    if isinstance(kind, Number):
        one = {"type": "number", "minimum": kind.low, "maximum": kind.high}
        if kind.example_text:
            return {"anyOf": [one, {"type": "string", "examples": [kind.example_text]}]}
        return {"type": "array", "items": one, "maxItems": kind.MAX_RATINGS} if isinstance(kind, Ratings) else one
    if isinstance(kind, YesOrNo):
        return {"type": "boolean"}
    if isinstance(kind, Date):
        return {"type": "string", "pattern": "^[0-9]{4}(-[0-9]{2}){0,2}$", "examples": ["1984-03"]}
    return {"type": "string", **({"maxLength": kind.length} if isinstance(kind, Text) else {})}
