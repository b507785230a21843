"""The cells of some records, by column. Most values repeat, so each distinct one is converted once."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter
from typing import Any

from django.db import connection
from django.db.models import FilteredRelation, Q, QuerySet

from core.expressions import Joined, key_list
from participants.models import Organisation, User
from population.models import Installation, Unit
from population.models.installation import date_order
from population.registry import RecordType
from records.extras import named_extras
from records.items import Item
from records.models import Record
from records.value_types import Choice, Date, Number, Ratings, Text, ValueType
from tabular.writing import convert_distinct

Cell = str | float | None
# Equally long columns, by their names in lower case. A column with no value may be missing.
Columns = dict[str, Sequence[Cell]]


def cell(kind: ValueType, value: Any) -> Cell:
    """A number as a number, a choice as its wording, and anything else as the text that reads back as it."""
    if kind.is_empty(value):
        return None
    if isinstance(kind, Ratings):
        return value[0] if len(value) == 1 else kind.write(value)
    if isinstance(kind, Number) and isinstance(value, int | float):
        return value
    return kind.show(kind.write(value)) if isinstance(kind, Choice) else kind.write(value)


def population_columns(user: User, ids: Sequence[int]) -> Columns:
    """A row for each installation of these units, or for the unit alone if it has none.

    It builds no model instances, which would take most of the time.
    """
    stored = _fetch_population(user, ids)
    if not stored:
        return {}
    utilities = Organisation.objects.in_bulk(set(stored["utility"]))
    details = convert_distinct(stored["utility"], lambda pk: user.sees_details_of(utilities[pk]))
    columns: Columns = {}
    for model, path in _POPULATION:
        for item in model.layout:
            field: Any = model._meta.get_field(item.name)
            if not field.concrete:
                cells = _cells(item, _fetch_ticks(model, item.name, stored[f"{path}id"]), _codes)
            elif field.is_relation:
                continue
            elif isinstance(item.value_type, Date | Text):
                # These are stored as the text of their cells.
                cells = stored[path + item.name]
            else:
                cells = _cells(item, stored[path + item.name], _loader(field))
            columns[item.name] = _where(details, cells) if item.private else cells
        if not user.at_maker:
            kept, own = (
                convert_distinct(stored[path + name], _loader(model._meta.get_field(name))) for name in ("kept", "own")
            )
            _add_extras(columns, kept, own)
    user_ids = [known or placed for known, placed in zip(stored["known_as"], stored["live__user_id"], strict=True)]
    return columns | {
        "manufacturer": stored["manufacturer__name"],
        "utility": convert_distinct(stored["utility"], lambda pk: str(utilities[pk])),
        "user_id": _where(details, user_ids),
    }


def record_columns(kind: RecordType, user: User, ids: Sequence[int]) -> Columns:
    """A row for each of these records, with the columns that say which unit it is about and where that stood."""
    rows = kind.model.objects.visible_to(user).select_related("unit__manufacturer", "unit__utility")
    by_key = {record.pk: record for record in rows.filter(pk__in=key_list(ids))}
    records = [by_key[pk] for pk in ids if pk in by_key]
    kind.model.load_choices(records)
    details = [record.shows_details_to(user) for record in records]
    columns: Columns = {}
    for item in kind.model.layout:
        cells = _cells(item, list(map(attrgetter(item.name), records)))
        columns[item.name] = _where(details, cells) if item.private else cells
    if not user.at_maker:
        _add_extras(columns, [record.kept for record in records], [record.own for record in records])
    units = [record.unit for record in records]
    placed = kind.placement(records)
    details = [user.sees_details_of(unit.utility) for unit in units]
    user_ids = [unit.known_as or (place.user_id if place else "") for unit, place in zip(units, placed, strict=True)]
    return columns | {
        "manufacturer": [str(unit.manufacturer or "") for unit in units],
        "serial": [unit.serial for unit in units],
        "utility": [str(unit.utility) for unit in units],
        "station": _where(details, [installation.station if installation else "" for installation in placed]),
        "user_id": _where(details, user_ids),
    }


# Each model of the population file, and the path to it from a unit.
_POPULATION: tuple[tuple[type[Unit | Installation], str], ...] = ((Unit, ""), (Installation, "live__"))


def _fetch_population(user: User, ids: Sequence[int]) -> dict[str, Sequence[Any]]:
    """The stored columns, as the database gives them. Units are in the order of `ids`, and installations by date."""
    names = ["utility", "known_as", "manufacturer__name"]
    for model, path in _POPULATION:
        fields = (field for field in model._meta.concrete_fields if not field.is_relation)
        plain = (field.name for field in fields if field.name in model.layout)
        names += [path + name for name in ("id", "kept", "own", *plain)]
    live = FilteredRelation("installations", condition=Q(installations__withdrawn=False))
    rows = _unconverted(Unit.objects.visible_to(user).filter(pk__in=key_list(ids)).alias(live=live).values_list(*names))
    unit, key, start, end = map(names.index, ("id", "live__id", "live__in_service", "live__removed"))
    places = {pk: place for place, pk in enumerate(ids)}
    load = _loader(Installation._meta.get_field("in_service"))
    counts = Counter(row[unit] for row in rows)

    def order(row: tuple[Any, ...]) -> tuple[Any, ...]:
        by_date = date_order(load(row[start]), load(row[end])) if counts[row[unit]] > 1 else ()
        return places[row[unit]], by_date, row[key]

    rows.sort(key=order)
    return dict(zip(names, zip(*rows, strict=True), strict=False))


def _fetch_ticks(model: type[Record], item: str, keys: Sequence[int | None]) -> list[str | None]:
    """For each record, the codes of one multiple-choice item, with commas between."""
    ticks = model.choice_model().objects.filter(item=item, record__in=key_list(filter(None, keys)))
    joined = dict(_unconverted(ticks.values_list("record").annotate(codes=Joined("code"))))
    return list(map(joined.get, keys))


def _codes(joined: str) -> tuple[int, ...]:
    return tuple(sorted(map(int, joined.split(","))))


def _unconverted(rows: QuerySet) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(*rows.order_by().query.sql_with_params())
        return cursor.fetchall()


def _loader(field: Any) -> Callable[[Any], Any]:
    """The function that turns what the database gives into a field's value."""
    if hasattr(field, "from_db_value"):
        return lambda value: field.from_db_value(value, None, connection)
    return _unchanged


def _unchanged(value: Any) -> Any:
    return value


def _cells(item: Item, values: Sequence[Any], load: Callable[[Any], Any] = _unchanged) -> Sequence[Cell]:
    return convert_distinct(values, lambda value: None if value is None else cell(item.value_type, load(value)))


def _where(shown: Sequence[bool], cells: Sequence[Cell]) -> Sequence[Cell]:
    if all(shown):
        return cells
    return [cell if wanted else None for wanted, cell in zip(shown, cells, strict=True)]


def _add_extras(columns: dict[str, Any], kept: Sequence[Mapping | None], own: Sequence[Mapping | None]) -> None:
    """Add a column for each kept item and each own column that some row has."""
    for place, (items, headings) in enumerate(zip(kept, own, strict=True)):
        if items or headings:
            for name, text in named_extras(items or {}, headings or {}).items():
                if name.casefold() not in columns:
                    columns[name.casefold()] = [None] * len(kept)
                columns[name.casefold()][place] = text
