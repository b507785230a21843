"""Parse a report's filter on any form item: `ltc_type != No LTC and h_kv >= 230 and causes = Lightning; Animals`."""

import difflib
import operator
import re
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any

from django import forms
from django.db.models import Exists, F, OuterRef, Q, TextField, Value
from django.db.models.functions import Coalesce
from django.db.models.lookups import In

from failures.models import Failure
from participants.models import Organisation, User
from population.counting.voltage import ansi_bands
from population.models import Installation, Unit
from population.models.unit import serial_key
from population.own_columns import Column
from records.extras import OWN
from records.items import Item
from records.value_types import Choice, Conventions, Date, Flag, Kilovolts, MultipleChoice, Number, Text, YesOrNo
from reports.dimensions import DIMENSIONS, Labelled
from reports.dimensions.own import ledger_path, report_columns
from reports.selection import Condition, Conditions
from tabular.errors import CellError
from tabular.numbers import holds_further_kv
from tabular.partial_date import PartialDate, Precision
from tabular.words import tidy

# The lookup path from a ledger row to each kind of record.
PATHS: dict[Any, str] = {Unit: "unit", Installation: "installation", Failure: "failure"}
VOLTAGE_CLASS = Item("voltage_class", "", "Voltage class (kV)", Text())
ITEMS = {item.name: (model, item) for model in PATHS for item in model.layout} | {
    VOLTAGE_CLASS.name: (Unit, VOLTAGE_CLASS)
}
ORDERED = {">": "gt", ">=": "gte", "<": "lt", "<=": "lte"}
SIGN = r"!=|>=|<=|=|>|<"
PRINTED_SIGNS = {"!=": "≠", ">=": "≥", "<=": "≤"}
# The items that are filtered by a column of another name.
COLUMN_OF = {"mva": "top_mva", "voltage_class": "h_kv"}
NOT_STATED = "not stated"
MAX_CONDITIONS = 20
# Maps a dimension's name to the form item that it groups by.
ALIASES = {"bil": "h_bil", "location": "locations", "cause": "causes", "result": "results"}


class ConditionsField(forms.CharField):
    """A text field of conditions. Its form must set `user`, who can filter only by what they may see."""

    user: User

    def __init__(self, **kwargs: Any) -> None:
        widget = forms.TextInput({"data-conditions": "", "placeholder": "Such as: h_kv >= 230 and ltc_type != No LTC"})
        super().__init__(**{"required": False, "max_length": 2000, "widget": widget, **kwargs})

    def clean(self, value: Any) -> Conditions:
        try:
            return read_conditions(super().clean(value), self.user)
        except CellError as error:
            raise forms.ValidationError(str(error)) from None


def read_conditions(text: str, user: User, *, stored: bool = False) -> Conditions:
    """Parse the conditions. In `stored` ones, an own column or a text that has gone matches nothing."""
    own = report_columns(user) if OWN in text.lower() else []
    clauses = list(_clauses(text.strip(), own))
    if len(clauses) > MAX_CONDITIONS:
        raise CellError(f"Give at most {MAX_CONDITIONS} conditions.")
    return Conditions(
        tuple(
            _own_condition(clause, own, user, stored) if clause.lower().startswith(OWN) else _condition(clause, user)
            for clause in clauses
        )
    )


def _own_name(text: str, own: Sequence[Column]) -> tuple[Column, str, str] | None:
    """Split a text that starts with an own column into that column, the sign and the rest.

    A heading may itself hold a sign or the word "and", so only the known headings can say where it ends.
    """
    for column in sorted(own, key=lambda column: -len(column.heading)):
        if match := re.match(rf"{OWN}\s*{re.escape(column.heading)}\s*({SIGN})(.*)", text, re.IGNORECASE | re.DOTALL):
            return column, match[1], match[2]
    return None


def _clauses(text: str, own: Sequence[Column]) -> Iterator[str]:
    joint = re.compile(rf"\s+and\s+(?={OWN}|\w+\s*(?:{SIGN}))", re.IGNORECASE)
    while text:
        named = _own_name(text, own)
        match = joint.search(text, len(text) - len(named[2]) if named else 0)
        if not match:
            yield text
            return
        yield text[: match.start()]
        text = text[match.end() :]


def _own_condition(clause: str, own: Sequence[Column], user: User, stored: bool) -> Condition:
    if not (named := _own_name(clause, own)):
        if stored:
            return Condition(Unit, Q(unit=0), clause)
        known = f" Yours are: {', '.join(column.name for column in own)}." if own else ""
        raise CellError(f"“{clause}” is not a condition on an own column, such as own:Region = North.{known}")
    column = named[0]
    sign = named[1]
    given = named[2].strip()
    if sign in ORDERED or not given:
        raise CellError(f"{column.name}: An own column holds text. Use = or !=, and a value or “{NOT_STATED}”.")
    known_texts = column.wordings(user)
    texts = [given] if given.casefold() in known_texts else [text.strip() for text in given.split(";")]
    unknown = [text for text in texts if tidy(text).casefold() not in (*known_texts, NOT_STATED)]
    if unknown and not stored:
        raise CellError(f"{column.name}: No record has “{unknown[0]}” in this column.")
    path = ledger_path(column)
    where = column.is_one_of(texts, user, path) if sign == "=" else ~column.is_one_of([*texts, NOT_STATED], user, path)
    return Condition(column.model, where, _in_words(column.heading, sign, texts))


def _in_words(subject: str, sign: str, values: Sequence[str]) -> str:
    return f"{subject} {PRINTED_SIGNS.get(sign, sign)} {' or '.join(values)}"


def offered(user: User) -> Iterator[tuple[Any, Item]]:
    """Return the items that a user may filter by.

    Manufacturers get no private items, which some owners do not share.
    """
    return ((model, item) for model, item in ITEMS.values() if not (user.at_maker and item.private))


def menu(user: User) -> list[dict[str, Any]]:
    """Return the data for the page's menus that build a condition."""

    def values(item: Item) -> list[str]:
        if item is VOLTAGE_CLASS:
            return [band.label for band in ansi_bands()]
        if isinstance(item.value_type, Choice):
            return list(item.value_type.labels.values())
        if isinstance(item.value_type, YesOrNo):
            return ["yes", "no"]
        return []

    own = [
        {"name": column.name, "title": column.heading, "form": "Own columns", "values": [], "ordered": False}
        for column in report_columns(user)
    ]
    return own + [
        {
            "name": item.name,
            "title": item.title,
            "form": "Form 2" if model is Failure else "Form 1",
            "values": values(item),
            "ordered": isinstance(item.value_type, Number | Date),
        }
        for model, item in offered(user)
        if not item.specifies and item.name != "failure_date"
    ]


def _condition(clause: str, user: User) -> Condition:
    if not (match := re.fullmatch(rf"(\w+)\s*({SIGN})\s*(.*)", clause, re.DOTALL)):
        raise CellError(f"“{clause}” is not a condition. Write an item, a sign and a value, such as h_kv >= 230.")
    name = match[1].lower()
    sign = match[2]
    given = match[3]
    if re.search(rf"\sor\s+\w+\s*(?:{SIGN})", given, re.IGNORECASE):
        raise CellError(f"For either of two values, put a semicolon between them: {name} = one; other.")
    if name == "failure_date":
        raise CellError("This would drop failures and keep their service. Set the period, with From and To.")
    name = ALIASES.get(name, name)
    if group := _group(name, sign, given, user):
        return group
    allowed = {item.name: (model, item) for model, item in offered(user)}
    if name not in allowed:
        near = difflib.get_close_matches(name, allowed, n=1)
        hint = f" Did you mean {near[0]}?" if near else ""
        raise CellError(f"There is no item “{name}” to filter by.{hint}")
    model, item = allowed[name]
    texts = [text.strip() for text in given.split(";")]
    if len(texts) > MAX_CONDITIONS * 2 or (
        sign in ORDERED and (len(texts) > 1 or not isinstance(item.value_type, Number | Date))
    ):
        raise CellError(f"{name}: {sign} does not go with this. Only numbers and dates have an order.")
    try:
        tests, shown = zip(*(_test(model, item, sign, text, user) for text in texts), strict=True)
    except CellError as error:
        raise CellError(f"{name}: {error}") from None
    where = reduce(operator.or_, tests)
    if sign == "!=":
        where = ~where
        if not isinstance(item.value_type, Flag):
            # Exclude blank values too, because they are not known to differ.
            blank, _ = _test(model, item, "=", NOT_STATED, user)
            where &= ~blank
    return Condition(model, where, _in_words(item.label, sign, shown), names_maker=name == "manufacturer")


def _group(name: str, sign: str, given: str, user: User) -> Condition | None:
    """Parse a condition on a dimension that is not a form item: `ltc = With LTC`, `utility = North`.

    Else return None.
    """
    dimension = DIMENSIONS.get(name)
    if isinstance(dimension, Labelled) and name != "storage_time":
        column: Any = Coalesce(dimension.case(), Value(NOT_STATED), output_field=TextField())
        known = {label.casefold(): label for label in (*dimension.cases, NOT_STATED)}
    elif dimension and name == "utility":
        column = F("unit__utility__name")
        known = {utility.name.casefold(): utility.name for utility in Organisation.objects.visible_to(user).utilities()}
    elif dimension and name not in ITEMS:
        raise CellError(f"{name} groups a report but cannot filter one. Use an item, the period or the age cut-off.")
    else:
        return None
    texts = [text.strip().casefold() for text in given.split(";")]
    if sign in ORDERED or not known.keys() >= set(texts):
        choices = list(known.values())
        offer = "; ".join(choices[:MAX_CONDITIONS])
        if len(choices) > MAX_CONDITIONS:
            offer += f"; and {len(choices) - MAX_CONDITIONS:,} more"
        raise CellError(f"{name}: Use = or !=, and choose from: {offer}.")
    chosen = [known[text] for text in texts]
    where = Q(In(column, chosen)) if sign == "=" else ~Q(In(column, [*chosen, NOT_STATED]))
    return Condition(Unit, where, _in_words(dimension.heading, sign, chosen))


def _test(model: Any, item: Item, sign: str, text: str, user: User) -> tuple[Q, str]:
    """Return a filter that compares an item with one value, and that value in words."""
    path = PATHS[model]
    kind = item.value_type
    column = f"{path}__{COLUMN_OF.get(item.name, item.name)}"
    ticks = model.choice_model().objects.filter(record=OuterRef(path), item=item.name)
    if isinstance(kind, Kilovolts) and holds_further_kv(text):
        raise CellError("Give one voltage for each winding, as in h_kv = 138 and x_kv = 13.8.")
    value = None if text.lower() == NOT_STATED else kind.read(text, Conventions())
    if isinstance(kind, Flag):
        return Q(**{column: bool(value)}), "yes" if value else "no"
    if kind.is_empty(value):
        if sign in ORDERED or text.lower() != NOT_STATED:
            raise CellError(f"Give a value, or “= {NOT_STATED}”.")
        if isinstance(kind, MultipleChoice):
            return ~Q(Exists(ticks)), NOT_STATED
        is_text = isinstance(kind, Text) and item.name not in ("manufacturer", "voltage_class")
        return Q(**{column: "" if is_text else None}), NOT_STATED
    shown = kind.show(kind.write(value))
    if isinstance(kind, MultipleChoice):
        return Q(Exists(ticks.filter(code__in=value))), shown
    if isinstance(value, PartialDate):
        return _dated(column, sign, value), shown
    if isinstance(kind, Text):
        return _worded(column, item, str(value), user), shown
    if isinstance(value, tuple):
        value = max(value)
    return Q(**{f"{column}__{ORDERED.get(sign, 'exact')}": value}), shown


def _dated(column: str, sign: str, value: PartialDate) -> Q:
    """Return a filter that compares a date with a whole year, month or day. A stored date is read as its first day."""
    first = list(value.parts)
    while len(first) > 1 and first[-1] == 1:
        first.pop()
    since = Q(**{f"{column}__gte": PartialDate(*first)})
    until = Q(
        **{f"{column}__lte": str(value) + {Precision.YEAR: "-12-31", Precision.MONTH: "-31"}.get(value.precision, "")}
    )
    stated = Q(**{f"{column}__isnull": False})
    return {">=": since, "<=": until, "<": stated & ~since, ">": stated & ~until}.get(sign, since & until)


def _worded(column: str, item: Item, text: str, user: User) -> Q:
    if item is VOLTAGE_CLASS:
        if not (band := next((band for band in ansi_bands() if band.label == text), None)):
            raise CellError(f"Choose from: {', '.join(band.label for band in ansi_bands())}.")
        return Q(**{f"{column}__gte": band.low, f"{column}__lt": band.high})
    if item.name == "manufacturer":
        if not (maker := Organisation.objects.visible_to(user).makers().named(text).first()):
            raise CellError(f"None of your units is by “{text}”.")
        return Q(**{column: maker})
    if item.name in ("serial", "station"):
        return Q(**{f"{column}_key": serial_key(text)})
    return Q(**{f"{column}__{'icontains' if item.name == 'details' else 'iexact'}": text})
