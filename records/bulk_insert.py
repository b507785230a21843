"""Inserting and updating many rows. The ORM prepares each value through several layers, which doubles a load's time."""

import io
import json
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from operator import attrgetter
from typing import Any

from django.db import connection, models

# The database's driver takes values of these as they are.
PLAIN = (models.IntegerField, models.FloatField, models.BooleanField, models.CharField, models.TextField)
COPY_ESCAPES = str.maketrans({"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"})


def insert(model: Any, instances: Sequence[models.Model], *, with_keys: bool = False) -> None:
    """Like `bulk_create`. The instances learn their primary keys only `with_keys`."""
    if instances and with_keys:
        for instance, key in zip(instances, _new_keys(model, len(instances)), strict=True):
            instance.pk = key
            instance._state.adding = False
            instance._state.db = connection.alias
    fields = [field for field in model._meta.concrete_fields if with_keys or not isinstance(field, models.AutoField)]
    for field in (field for field in fields if field.is_relation):
        for instance in instances:
            # A parent that had no key when it was assigned.
            if getattr(instance, field.attname) is None and (parent := field.get_cached_value(instance, None)):
                setattr(instance, field.attname, parent.pk)
    names = [field.attname for field in fields]
    insert_rows(model, names, map(attrgetter(*names), instances))


def insert_rows(model: Any, names: Sequence[str], values: Iterable[Sequence[Any]]) -> None:
    """Each row holds the Python values of the fields that are named."""
    fields = [model._meta.get_field(name) for name in names]
    rows = _prepared(fields, values)
    if not rows:
        return
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(quote(field.column) for field in fields)})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            cursor.copy_expert(f"COPY {target} FROM STDIN", io.StringIO("".join(map(_copy_line, rows))))
        else:
            cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(fields))})", rows)


def update(model: Any, instances: Sequence[models.Model]) -> None:
    """Write every column of these stored instances, one after another, without building a query for each."""
    key = model._meta.pk
    fields = [field for field in model._meta.concrete_fields if field is not key]
    values = attrgetter(*(field.attname for field in (*fields, key)))
    rows = _prepared([*fields, key], map(values, instances))
    if not rows:
        return
    quote = connection.ops.quote_name
    assignments = ", ".join(f"{quote(field.column)} = %s" for field in fields)
    with connection.cursor() as cursor:
        cursor.executemany(
            f"UPDATE {quote(model._meta.db_table)} SET {assignments} WHERE {quote(key.column)} = %s", rows
        )


def _prepared(fields: Sequence[Any], values: Iterable[Sequence[Any]]) -> list[list[Any]]:
    """Return the rows with the values that the database's driver takes."""
    rows = [list(row) for row in values]
    for place, prepare in enumerate(map(_preparer, fields)):
        if prepare is None:
            continue
        for row in rows:
            if row[place] is not None:
                row[place] = prepare(row[place])
    return rows


def _preparer(field: Any) -> Callable[[Any], Any] | None:
    if field.is_relation or isinstance(field, PLAIN):
        return None
    if isinstance(field, models.JSONField):
        return json.dumps
    if isinstance(field, models.UUIDField):
        return attrgetter("hex")
    if isinstance(field, models.BinaryField):
        return (lambda value: "\\x" + bytes(value).hex()) if connection.vendor == "postgresql" else bytes
    return lru_cache(4096)(lambda value: field.get_db_prep_save(value, connection))


def _copy_line(row: Sequence[Any]) -> str:
    cells = []
    for value in row:
        if value is None:
            cells.append("\\N")
        elif isinstance(value, str):
            cells.append(value.translate(COPY_ESCAPES))
        else:
            cells.append(str(value))
    return "\t".join(cells) + "\n"


def _new_keys(model: Any, count: int) -> Sequence[int]:
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT nextval((SELECT pg_get_serial_sequence(%s, 'id')::regclass)) FROM generate_series(1, %s)",
                [table, count],
            )
            return [key for (key,) in cursor.fetchall()]
        # The caller's transaction has SQLite to itself.
        assert connection.in_atomic_block
        cursor.execute("SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = %s", [table])
        (last,) = cursor.fetchone()
    return range(last + 1, last + 1 + count)
