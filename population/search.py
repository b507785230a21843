"""Search a large pool for a word.

Each table is searched separately. Joining the tables first is several times slower.
"""

from django.db.models import Q, QuerySet

from participants.models import Organisation, User
from participants.visibility import VisibleQuerySet, if_shared
from population.models import Position
from tabular.words import fold

FEW_MATCHES = 1000


def of_units(user: User, word: str, path: str = "", *, where_they_are: bool = False) -> Q:
    """Match rows whose unit has the word in its serial or its manufacturer's name.

    `where_they_are` also searches the station and user ID. Withdrawn units have no `Position`, so only their
    manufacturer is searched.
    """
    typed, folded = word.casefold(), fold(word)
    found = Q(*(("serials__contains", each) for each in {typed, folded} if each), _connector=Q.OR)
    positions = Position.objects.visible_to(user).alias(shown=if_shared(user, "place", "unit__utility"))
    units = positions.filter(found | Q(shown__contains=typed) if where_they_are else found)
    makers = list(Organisation.objects.makers().filter(key__contains=folded)) if folded else []
    return among(f"{path}pk", units) | (Q(**{f"{path}manufacturer__in": makers}) if makers else Q())


def in_private_text(rows: VisibleQuerySet, user: User, word: str, *columns: str) -> QuerySet:
    """Return the user's visible rows that have the word in these columns, if the user may see the columns."""
    shown = {f"shown_{column}": rows.if_shared(user, column) for column in columns}
    found = Q(*((f"{name}__icontains", word) for name in shown), _connector=Q.OR)
    return rows.visible_to(user).alias(**shown).filter(found)


def among(path: str, rows: QuerySet, key: str = "pk") -> Q:
    """Match `path` against these rows. If they are few, fetch their keys once, because a page runs several queries."""
    keys = rows.order_by().values_list(key, flat=True)
    few = list(keys[:FEW_MATCHES])
    return Q(**{f"{path}__in": few if len(few) < FEW_MATCHES else keys})
