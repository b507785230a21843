"""A cache in an SQLite file of its own, which all server processes share and no import locks.

Django's file cache will not do: its `add` is not atomic, and rate limits and one-time codes depend on that.
"""

import math
import pickle
import sqlite3
import time
from contextlib import closing
from typing import Any

from django.core.cache.backends.base import DEFAULT_TIMEOUT, BaseCache
from django.db import connection

SCHEMA = """
PRAGMA synchronous = NORMAL;
CREATE TABLE IF NOT EXISTS entries (key TEXT PRIMARY KEY, value BLOB NOT NULL, expires REAL NOT NULL);
CREATE INDEX IF NOT EXISTS by_expiry ON entries (expires);
"""


class SqliteCache(BaseCache):
    """An entry stays until it expires. None is dropped to make room."""

    def __init__(self, location: str, params: dict[str, Any]) -> None:
        super().__init__(params)
        self.path = location

    def get(self, key: Any, default: Any = None, version: int | None = None) -> Any:
        with connection.wrap_database_errors, closing(self._open()) as file:
            live = self.make_key(key, version), time.time()
            row = file.execute("SELECT value FROM entries WHERE key = ? AND expires > ?", live).fetchone()
        return pickle.loads(row[0]) if row else default

    def add(self, key: Any, value: Any, timeout: Any = DEFAULT_TIMEOUT, version: int | None = None) -> bool:
        entry = self.make_key(key, version), pickle.dumps(value), self._expiry(timeout)
        return self._change("INSERT OR IGNORE INTO entries VALUES (?, ?, ?)", *entry)

    def set(self, key: Any, value: Any, timeout: Any = DEFAULT_TIMEOUT, version: int | None = None) -> None:
        entry = self.make_key(key, version), pickle.dumps(value), self._expiry(timeout)
        self._change("INSERT OR REPLACE INTO entries VALUES (?, ?, ?)", *entry)

    def touch(self, key: Any, timeout: Any = DEFAULT_TIMEOUT, version: int | None = None) -> bool:
        sql = "UPDATE entries SET expires = ? WHERE key = ?"
        return self._change(sql, self._expiry(timeout), self.make_key(key, version))

    def delete(self, key: Any, version: int | None = None) -> bool:
        return self._change("DELETE FROM entries WHERE key = ?", self.make_key(key, version))

    def clear(self) -> None:
        self._change("DELETE FROM entries")

    def _change(self, sql: str, *values: Any) -> bool:
        """Drop what has expired and run the statement, in one transaction. Return whether it changed an entry."""
        with connection.wrap_database_errors, closing(self._open()) as file, file:
            file.execute("DELETE FROM entries WHERE expires <= ?", [time.time()])
            return file.execute(sql, values).rowcount > 0

    def _open(self) -> sqlite3.Connection:
        file = sqlite3.connect(self.path, timeout=30, isolation_level="IMMEDIATE")
        file.executescript(SCHEMA)
        return file

    def _expiry(self, timeout: Any) -> float:
        moment = self.get_backend_timeout(timeout)
        return math.inf if moment is None else moment
