"""Search a large pool for words.

The index of `SearchText` first narrows the search to a few units, if it can. It never decides what matches: that is
done in the records' own columns, as the user may see them. Each table is searched separately, because joining the
tables first is several times slower.
"""

from collections.abc import Sequence
from functools import cache
from typing import TypeVar

from django.db.models import F, Q, QuerySet, TextField, Value
from django.db.models.functions import Concat, Trim

from participants.models import Organisation, User
from participants.visibility import VisibleQuerySet, details_shared, if_shared
from population.models import Installation, Position, SearchText, Unit
from tabular.words import fold, tidy

FEW_MATCHES = 1000

Rows = TypeVar("Rows", bound=QuerySet)


class Search:
    """One user's search among the current records."""

    def __init__(self, user: User) -> None:
        self.user = user
        # The only units that can match, or None if any can.
        self.units: list[int] | None = None
        self._makers_named = cache(_makers_named)

    def narrow(self, words: Sequence[str]) -> None:
        """Ask the index which units can have all these words."""
        if self.user.at_maker:
            # The index holds private text. Even the time that a search takes must not tell a manufacturer of it.
            return
        # The index holds no manufacturer's name, since that can change without the unit.
        asked = [
            {spelling.casefold() for spelling in _spellings(word)} for word in words if not self._makers_named(word)
        ]
        if (candidates := SearchText.candidates(asked, FEW_MATCHES)) is not None:
            self.units = list(Unit.objects.visible_to(self.user).filter(pk__in=candidates).values_list("pk", flat=True))

    def within(self, rows: Rows) -> Rows:
        """Keep the units that can match, or their records."""
        if self.units is None:
            return rows
        return rows.filter(pk__in=self.units) if rows.model is Unit else rows.filter(unit__in=self.units)

    def of_units(self, word: str, path: str = "", *, where_they_are: bool = False) -> Q:
        """Match rows whose unit has the word in its serial or its manufacturer's name.

        `where_they_are` also searches the station and user ID. Withdrawn units have no `Position`, so only their
        manufacturer is searched.
        """
        in_serial = Q(*(("serials__contains", spelling) for spelling in _spellings(word)), _connector=Q.OR)
        positions = self.within(Position.objects.visible_to(self.user))
        placed = positions.alias(shown=if_shared(self.user, "place", "unit__utility"))
        units = placed.filter(in_serial | Q(shown__contains=word.casefold()) if where_they_are else in_serial)
        makers = self._makers_named(word)
        return among(f"{path}pk", units) | (Q(**{f"{path}manufacturer__in": makers}) if makers else Q())

    def installations(self) -> QuerySet:
        """Return the live installations whose station and user ID the user may see, to be searched with `at_place`."""
        rows = self.within(Installation.objects.visible_to(self.user).live())
        return rows.filter(details_shared("unit__utility")) if self.user.at_maker else rows

    def former_installations(self, words: Sequence[str]) -> QuerySet:
        """Return those that have one of the words and are not their unit's latest, each with its `shown_name`."""
        rows = self.installations().filter(Q(*map(at_place, words), _connector=Q.OR))
        left = rows.filter(Q(pk__lt=F("unit__position__installation")) | Q(pk__gt=F("unit__position__installation")))
        return left.annotate(shown_name=Trim(Concat("station", Value(" "), "user_id", output_field=TextField())))


def at_station(word: str) -> Q:
    """Match the installations that have the word in their station."""
    return Q(station_key__contains=(tidy(word) or word).casefold())


def at_place(word: str) -> Q:
    """Match the installations that have the word in their station or their user ID."""
    word = tidy(word) or word
    # SQLite ignores case only in ASCII, and a user ID is usually in capitals.
    return at_station(word) | Q(user_id__icontains=word) | Q(user_id__contains=word.upper())


def in_private_text(rows: VisibleQuerySet, user: User, word: str, *columns: str) -> QuerySet:
    """Return the user's visible rows that have the word in these columns, if the user may see the columns."""
    shown = {f"shown_{column}": rows.if_shared(user, column) for column in columns}
    has_word = Q(*((f"{name}__icontains", word) for name in shown), _connector=Q.OR)
    return rows.visible_to(user).alias(**shown).filter(has_word)


def among(path: str, rows: QuerySet, key: str = "pk") -> Q:
    """Match `path` against these rows. If they are few, fetch their keys once, because a page runs several queries."""
    keys = rows.order_by().values_list(key, flat=True)
    few = list(keys[:FEW_MATCHES])
    return Q(**{f"{path}__in": few if len(few) < FEW_MATCHES else keys})


def _spellings(word: str) -> set[str]:
    """Return the word in lower case, and also without its punctuation."""
    return {word.casefold(), fold(word)} - {""}


def _makers_named(word: str) -> list[Organisation]:
    return list(Organisation.objects.makers().filter(key__contains=fold(word))) if fold(word) else []
