"""An index that finds part of a word without reading every row: FTS5's trigrams on SQLite, `pg_trgm` on PostgreSQL.

A database may have neither, and a data folder may move to a machine that differs. So no migration makes the index, and
no backup holds it: `update_indexes` runs before every command. After that the database keeps the index current.
"""

import sqlite3
from collections.abc import Collection, Sequence
from contextlib import closing, suppress
from functools import cache
from typing import Any

from django.apps import apps
from django.db import DatabaseError, connection, models, transaction

MIN_LETTERS = 3
# The index holds no text and no places, only which rows have each trigram.
FTS5 = "fts5(text, content='', columnsize=0, detail=none, tokenize='trigram case_sensitive 1')"

# Each entry is one word's spellings. A row must have some spelling of every word.
Words = Sequence[Collection[str]]


class IndexedText(models.Model):
    """The base of a table whose `text` has a trigram index. Case matters to it, so store and ask for folded text."""

    text = models.TextField()

    class Meta:
        abstract = True

    @classmethod
    def candidates(cls, words: Words, most: int) -> list[int] | None:
        """Return the keys of all the rows that have the words, and perhaps of some that do not.

        Return None if the index cannot help: there is none, the words are too short, or `most` rows may have them.
        """
        usable = [spellings for spellings in words if min(map(len, spellings)) >= MIN_LETTERS]
        index = _index_of(cls)
        if not (usable and index.is_ready()):
            return None
        keys = index.find(usable, most)
        return keys if len(keys) < most else None


def update_indexes(**signal: Any) -> None:
    """Build each index that is missing, if the database can. Nothing is written if all are in place."""
    for model in apps.get_models():
        if issubclass(model, IndexedText):
            _index_of(model).update()


@cache
def sqlite_has_trigrams() -> bool:
    """Return whether this SQLite has FTS5 with the trigram tokenizer, which came in version 3.34."""
    with closing(sqlite3.connect(":memory:")) as trial, suppress(sqlite3.OperationalError):
        trial.execute(f"CREATE VIRTUAL TABLE trial USING {FTS5}")
        return True
    return False


class _Index:
    def __init__(self, model: Any) -> None:
        self.model = model
        self.table = model._meta.db_table
        self.key = model._meta.pk.column
        self.name = f"{self.table}_trigrams"

    def has_table(self) -> bool:
        return self.table in connection.introspection.table_names()


class _SqliteIndex(_Index):
    """A virtual table that triggers fill. If one is gone, as after a migration of the table, the index is not used."""

    def triggers(self) -> dict[str, str]:
        add = f"INSERT INTO {self.name} (rowid, text) VALUES (new.{self.key}, new.text);"
        remove = f"INSERT INTO {self.name} ({self.name}, rowid, text) VALUES ('delete', old.{self.key}, old.text);"
        return {
            f"{self.name}_{event}": f"AFTER {event} ON {self.table} BEGIN {steps} END"
            for event, steps in (("insert", add), ("delete", remove), ("update", remove + add))
        }

    def stored_triggers(self) -> set[str]:
        rows = _run("SELECT name FROM sqlite_master WHERE type = 'trigger' AND tbl_name = %s", self.table)
        return self.triggers().keys() & set(rows)

    def is_ready(self) -> bool:
        return sqlite_has_trigrams() and self.stored_triggers() == self.triggers().keys()

    def update(self) -> None:
        if not sqlite_has_trigrams():
            # Another SQLite may have made them. Here they would refuse every save.
            self.drop_triggers()
        elif not self.is_ready() and self.has_table():
            with transaction.atomic():
                self.drop_triggers()
                _run(f"DROP TABLE IF EXISTS {self.name}")
                _run(f"CREATE VIRTUAL TABLE {self.name} USING {FTS5}")
                _run(f"INSERT INTO {self.name} (rowid, text) SELECT {self.key}, text FROM {self.table}")
                for name, body in self.triggers().items():
                    _run(f"CREATE TRIGGER {name} {body}")

    def drop_triggers(self) -> None:
        for name in self.stored_triggers():
            _run(f"DROP TRIGGER IF EXISTS {name}")

    def find(self, words: Words, most: int) -> list[int]:
        query = " AND ".join(f"({' OR '.join(map(_all_trigrams, spellings))})" for spellings in words)
        return _run(f"SELECT rowid FROM {self.name} WHERE {self.name} MATCH %s LIMIT %s", query, most)


class _PostgresIndex(_Index):
    def is_ready(self) -> bool:
        return _run("SELECT to_regclass(%s) IS NOT NULL", self.name)[0]

    def update(self) -> None:
        if self.is_ready() or not self.has_table():
            return
        # The server may lack the extension, or our account may not be allowed to install it.
        with suppress(DatabaseError), transaction.atomic():
            _run("CREATE EXTENSION IF NOT EXISTS pg_trgm")
            (schema,) = _run("SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = 'pg_trgm'")
            # Every search reads the whole list of pending entries. This limit, in kB, keeps it short.
            options = "WITH (gin_pending_list_limit = 512)"
            _run(f"CREATE INDEX {self.name} ON {self.table} USING gin (text {schema}.gin_trgm_ops) {options}")

    def find(self, words: Words, most: int) -> list[int]:
        each_word = (
            models.Q(*(("text__contains", trigram) for trigram in word), _connector=models.Q.OR) for word in words
        )
        return list(self.model._base_manager.filter(*each_word).values_list("pk", flat=True)[:most])


def _index_of(model: Any) -> _SqliteIndex | _PostgresIndex:
    return _SqliteIndex(model) if connection.vendor == "sqlite" else _PostgresIndex(model)


def _all_trigrams(text: str) -> str:
    """Return an FTS5 query for the rows that have every trigram of the text. Quotes keep each one from being syntax."""
    trigrams = (text[start : start + MIN_LETTERS] for start in range(len(text) - MIN_LETTERS + 1))
    return "(" + " AND ".join('"' + trigram.replace('"', '""') + '"' for trigram in dict.fromkeys(trigrams)) + ")"


def _run(statement: str, *params: str | int) -> list[Any]:
    """Run a statement, and return the first column of its result."""
    with connection.cursor() as cursor:
        cursor.execute(statement, params or None)
        return [row[0] for row in cursor.fetchall()] if cursor.description else []
