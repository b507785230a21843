"""Search and filters for the lists of units and their records."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import django_filters
from django.db.models import Case, OuterRef, Q, QuerySet, Subquery, TextField, When

from participants.models import Kind
from population.choices import Application, TransformerType
from population.counting.voltage import ansi_bands
from population.expressions import NOT_STATED, OTHER, voltage_class
from population.models import State, Unit
from population.own_columns import Column, column_named, columns_of
from population.search import Search, among, at_place
from records.extras import MAX_OWN_TEXT_LENGTH, OWN
from records.filters import MonthFilter, OrganisationFilter, RecordFilter
from records.items import Item
from records.value_types import Text

SAMPLED = 500
MAX_SUGGESTED = 40


class OwnColumnFilter(django_filters.CharFilter):
    """One text of an own column, in any case. With no such column, nothing matches."""

    def __init__(self, column: Column | None, path: str, label: str) -> None:
        super().__init__(label=label, max_length=MAX_OWN_TEXT_LENGTH)
        self.column = column
        self.path = path

    def filter(self, qs: QuerySet, value: str) -> QuerySet:
        if not value:
            return qs
        user = self.parent.request.user
        return qs.filter(self.column.is_one_of([value], user, self.path)) if self.column else qs.none()


class OwnColumnsFilter(RecordFilter):
    """Adds the user's own columns to the search, and a filter `own:Heading` for each."""

    # True if every text that this list searches is in `SearchText`.
    indexed = False

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        user = self.request.user
        model = self.queryset.model
        self.searching = Search(user)
        asked = {name: column_named(name, self.own_columns) for name in self.data if name.startswith(OWN)}
        # The API's description is made as the operator, and anyone may read it. So the operator is offered no heading.
        offered = {
            column.name: column for column in (self.own_columns if user.pk else ()) if column not in asked.values()
        }
        for name, column in (offered | asked).items():
            path = "unit" if column and column.model is not model else ""
            self.filters[name] = OwnColumnFilter(column, path, name.removeprefix(OWN))
            self.filters[name].parent = self

    @cached_property
    def own_columns(self) -> list[Column]:
        return columns_of(self.request.user, *dict.fromkeys((self.queryset.model, Unit)))

    def narrowed(self, queryset: QuerySet, words: Sequence[str]) -> QuerySet:
        if self.indexed:
            self.searching.narrow(words)
        return self.searching.within(queryset)

    def matching_own(self, word: str) -> Q:
        matches = Q()
        for model in {column.model for column in self.own_columns}:
            rows = model.objects.visible_to(self.request.user).filter(own_words__contains=word.casefold())
            matches |= among("pk" if model is self.queryset.model else "unit", self.searching.within(rows))
        return matches

    def suggest(self) -> list[list[str]]:
        """Give each own column's filter some texts to pick from, taken from the latest records. Return the lists."""
        latest = {}
        for model in {column.model for column in self.own_columns}:
            rows = model.objects.visible_to(self.request.user).exclude(own_words="")
            latest[model] = list(rows.order_by("-pk").only("own")[:SAMPLED])
        lists: list[list[str]] = []
        for name, own_filter in self.filters.items():
            if isinstance(own_filter, OwnColumnFilter) and own_filter.column:
                self.form.fields[name].widget.attrs["list"] = f"own-texts-{len(lists)}"
                texts = Counter(filter(None, map(own_filter.column.of, latest[own_filter.column.model])))
                lists.append(sorted(text for text, _ in texts.most_common(MAX_SUGGESTED)))
        return lists


class UnitFilter(OwnColumnsFilter):
    searched = ("serial",)
    searched_folded = ("serial_likeness", "manufacturer__key")
    indexed = True

    utility = OrganisationFilter(Kind.UTILITY)
    manufacturer = OrganisationFilter(Kind.MANUFACTURER)
    state = django_filters.ChoiceFilter("position__state", label="State", choices=State.choices)
    voltage_class = django_filters.ChoiceFilter(
        label="Voltage class (kV)",
        method="in_class",
        choices=[(label, label) for label in (*(band.label for band in ansi_bands()), OTHER, NOT_STATED)],
    )
    type = django_filters.ChoiceFilter(label="Type", choices=TransformerType.choices)
    application = django_filters.ChoiceFilter(label="Application", choices=Application.choices)
    in_service_from = MonthFilter("position__installation__in_service", label="In service from")
    in_service_to = MonthFilter("position__installation__in_service", label="In service to", last=True)

    def matching_current(self, word: str) -> Q:
        return self.searching.of_units(word, where_they_are=True)

    def having_all(self, queryset: QuerySet, words: Sequence[str], matching: Callable[[str], Q]) -> QuerySet:
        """Also find a unit by a position that it has left, which its row then has as `formerly_at`.

        The words must fit one position. A unit that went from Elm T1 to Oak T2 was never Elm T2.
        """
        former = self.searching.former_installations(words)
        if self.form.cleaned_data.get("withdrawn") or not former.exists():
            return super().having_all(queryset, words, matching)
        for word in words:
            units = Unit.objects.filter(self.having(word, self.searching.of_units))
            former = former.filter(at_place(word) | Q(unit__in=units.values("pk")))
        today = Q(*(self.having(word, matching) for word in words))
        latest = former.filter(unit=OuterRef("pk")).order_by("-pk").values("shown_name")[:1]
        formerly_at = Case(When(today, then=None), default=Subquery(latest), output_field=TextField())
        return queryset.filter(today | among("pk", former, "unit")).annotate(formerly_at=formerly_at)

    def in_class(self, queryset: QuerySet, name: str, value: str) -> QuerySet:
        return queryset.alias(voltage_class=voltage_class(ansi_bands(), "h_kv")).filter(voltage_class=value)


class UnitRecordFilter(OwnColumnsFilter):
    searched_folded = ("unit__serial_likeness", "unit__manufacturer__key")

    utility = OrganisationFilter(Kind.UTILITY, "unit__utility")
    manufacturer = OrganisationFilter(Kind.MANUFACTURER, "unit__manufacturer")

    # Few units are withdrawn, so this is quicker than a join to every row's unit.
    is_withdrawn = Q(withdrawn=True) | Q(unit__in=Unit.objects.filter(withdrawn=True))


class DeenergizationFilter(UnitRecordFilter):
    searched = ("unit__serial", "shown_note")

    since = MonthFilter("deenergized", label="From")
    until = MonthFilter("deenergized", label="To", last=True)


class InstallationFilter(UnitRecordFilter):
    searched = ("unit__serial", "shown_station", "shown_user_id")

    since = MonthFilter("in_service", label="In service from")
    until = MonthFilter("in_service", label="In service to", last=True)


def filters_for(model: Any, items: Sequence[Item]) -> type[UnitRecordFilter]:
    """The default filters of a kind of record: a period, and a search in its serial and its text items."""
    declared = {
        "searched": ("unit__serial", *(item.name for item in items if isinstance(item.value_type, Text))),
        "since": MonthFilter(model.date_item, label="From"),
        "until": MonthFilter(model.date_item, label="To", last=True),
    }
    return type(f"{model.__name__}Filter", (UnitRecordFilter,), declared)
