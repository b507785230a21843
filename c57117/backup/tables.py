"""Write and read tables as JSON lines. The format is the same for both databases, and for any version's models."""

import json
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import islice
from typing import Any
from uuid import UUID

from django.db import models

from records.bulk_insert import insert_rows

# Django's own apps are not backed up. Their data is temporary, or is not ours.
NOT_KEPT = ("sessions", "contenttypes", "auth")
BATCH = 2000


def kept_models(registry: Any) -> list[Any]:
    every_model = registry.get_models(include_auto_created=True)
    return sorted(
        (model for model in every_model if model._meta.app_label not in NOT_KEPT and not model._meta.proxy),
        key=table_of,
    )


def table_of(model: Any) -> str:
    return model._meta.db_table


def columns_of(model: Any) -> list[str]:
    return [field.column for field in model._meta.concrete_fields]


def dump(model: Any) -> Iterator[bytes]:
    fields = model._meta.concrete_fields
    rows = model._base_manager.order_by("pk").values_list(*(field.attname for field in fields))
    key = fields.index(model._meta.pk)
    # Read in batches by key. There are no server-side cursors, so one query would bring the whole table into memory.
    batch = list(rows[:BATCH])
    while batch:
        for row in batch:
            yield json.dumps([_plain(field, value) for field, value in zip(fields, row, strict=True)]).encode() + b"\n"
        batch = list(rows.filter(pk__gt=batch[-1][key])[:BATCH])


def fill(model: Any, columns: list[str], lines: Iterable[bytes]) -> None:
    """Insert the rows exactly as they were saved. No defaults or new timestamps are applied."""
    by_column = {field.column: field for field in model._meta.concrete_fields}
    fields = [by_column[column] for column in columns]
    rows = ([_python(field, value) for field, value in zip(fields, json.loads(line), strict=True)] for line in lines)
    while batch := list(islice(rows, BATCH)):
        insert_rows(model, [field.name for field in fields], batch)


def _plain(field: Any, value: Any) -> Any:
    if value is None or isinstance(value, str | int | float) or isinstance(field, models.JSONField):
        return value
    if isinstance(field, models.BinaryField):
        return bytes(value).hex()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, UUID):
        return str(value)
    return field.get_prep_value(value)


def _python(field: Any, value: Any) -> Any:
    if not isinstance(value, str) or isinstance(field, models.JSONField):
        return value
    return bytes.fromhex(value) if isinstance(field, models.BinaryField) else field.to_python(value)
