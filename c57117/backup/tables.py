"""Tables as lines of JSON that mean the same to either database, and to the models of any version."""

import json
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import islice
from typing import Any
from uuid import UUID

from django.db import connection, models

# Nothing in these outlasts a restart, or is ours.
NOT_KEPT = ("sessions", "contenttypes", "auth")
BATCH = 2000


def kept_models(registry: Any) -> list[Any]:
    found = registry.get_models(include_auto_created=True)
    return sorted(
        (model for model in found if model._meta.app_label not in NOT_KEPT and not model._meta.proxy), key=table_of
    )


def table_of(model: Any) -> str:
    return model._meta.db_table


def columns_of(model: Any) -> list[str]:
    return [field.column for field in model._meta.concrete_fields]


def dump(model: Any) -> Iterator[bytes]:
    fields = model._meta.concrete_fields
    rows = model._base_manager.order_by("pk").values_list(*(field.attname for field in fields))
    for row in rows.iterator(BATCH):
        yield json.dumps([_plain(field, value) for field, value in zip(fields, row, strict=True)]).encode() + b"\n"


def fill(model: Any, columns: list[str], lines: Iterable[bytes]) -> int:
    """Insert the rows as they were, with no defaults and no timestamps of today. Returns how many."""
    by_column = {field.column: field for field in model._meta.concrete_fields}
    fields, quote, count = [by_column[column] for column in columns], connection.ops.quote_name, 0
    insert = f"INSERT INTO {quote(table_of(model))} ({', '.join(map(quote, columns))}) VALUES "
    rows = ([_stored(field, value) for field, value in zip(fields, json.loads(line), strict=True)] for line in lines)
    with connection.cursor() as cursor:
        while batch := list(islice(rows, BATCH)):
            one = f"({', '.join(['%s'] * len(columns))})"
            if connection.vendor == "sqlite":
                cursor.executemany(insert + one, batch)
            else:
                cursor.execute(insert + ", ".join([one] * len(batch)), [value for row in batch for value in row])
            count += len(batch)
    return count


def _plain(field: Any, value: Any) -> Any:
    if value is None or isinstance(value, str | int | float) or isinstance(field, models.JSONField):
        return value
    if isinstance(field, models.BinaryField):
        return bytes(value).hex()
    return (
        value.isoformat()
        if isinstance(value, date)
        else str(value)
        if isinstance(value, UUID)
        else field.get_prep_value(value)
    )


def _stored(field: Any, value: Any) -> Any:
    if value is not None and isinstance(field, models.BinaryField):
        value = bytes.fromhex(value)
    elif isinstance(value, str) and not isinstance(field, models.JSONField):
        value = field.to_python(value)
    return field.get_db_prep_save(value, connection)
