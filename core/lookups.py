"""Lookups that ignore case in every script, with the same result on both databases.

SQLite ignores case only in ASCII, and PostgreSQL follows the locale of its database. So neither is asked to: a text
beyond ASCII becomes a pattern that lists each letter's cases, such as `[Éé][Vv][Rr][Yy]`.
"""

import re
from collections import defaultdict
from functools import cache
from typing import Any

from django.db import models
from django.db.models import lookups

# No letter above this code point has cases.
MAX_CASED = 0x1FFFF


@cache
def _letters_by_folded() -> dict[str, str]:
    letters: dict[str, str] = defaultdict(str)
    for letter in map(chr, range(MAX_CASED + 1)):
        if letter.lower() != letter.upper():
            letters[letter.casefold()] += letter
    return dict(letters)


def _cases(char: str) -> str:
    return _letters_by_folded().get(char.casefold(), char)


class AnyCase(models.Lookup):
    """A mixin for Django's case-insensitive lookups. It says whether other text may come before and after."""

    open_start = open_end = False

    def as_sqlite(self, compiler: Any, connection: Any) -> Any:
        if not isinstance(self.rhs, str) or self.rhs.isascii():
            return self.as_sql(compiler, connection)
        column, params = compiler.compile(self.lhs)
        letters = "".join(f"[{_cases(char)}]" if _cases(char) != char or char in "*?[" else char for char in self.rhs)
        return f"{column} GLOB %s", [*params, self._with_wildcards(letters, "*")]

    def as_postgresql(self, compiler: Any, connection: Any) -> Any:
        if not isinstance(self.rhs, str):
            return self.as_sql(compiler, connection)
        column, params = compiler.compile(self.lhs)
        if self.rhs.isascii():
            like = self._with_wildcards(connection.ops.prep_for_like_query(self.rhs), "%")
            return f'({column})::text COLLATE "C" ILIKE %s', [*params, like]
        letters = "".join(f"[{_cases(char)}]" if _cases(char) != char else re.escape(char) for char in self.rhs)
        start = "" if self.open_start else "^"
        end = "" if self.open_end else "$"
        return f"({column})::text ~ %s", [*params, start + letters + end]

    def _with_wildcards(self, pattern: str, wildcard: str) -> str:
        if self.open_start:
            pattern = wildcard + pattern
        if self.open_end:
            pattern += wildcard
        return pattern


class IExact(AnyCase, lookups.IExact):
    pass


class IContains(AnyCase, lookups.IContains):
    open_start = open_end = True


class IStartsWith(AnyCase, lookups.IStartsWith):
    open_end = True


class IEndsWith(AnyCase, lookups.IEndsWith):
    open_start = True


def register() -> None:
    """Replace Django's lookups of the same names, for every text field."""
    for lookup in (IExact, IContains, IStartsWith, IEndsWith):
        models.CharField.register_lookup(lookup)
        models.TextField.register_lookup(lookup)
