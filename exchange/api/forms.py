"""Query parameters: the pages' own forms, with nothing passed over in silence."""

from typing import Any

from django import forms
from django.http import QueryDict
from django_tables2 import Table
from rest_framework.exceptions import ValidationError

from exchange.api.pagination import MAX_PAGE_SIZE
from records.views import PAGE_SIZE


class ListForm(forms.Form):
    page = forms.IntegerField(label="Page", required=False, min_value=1, max_value=10**9)
    page_size = forms.IntegerField(
        label=f"Records on a page, by default {PAGE_SIZE}", required=False, min_value=1, max_value=MAX_PAGE_SIZE
    )

    def __init__(self, query: QueryDict, table: Table) -> None:
        super().__init__(query)
        self.table = table
        self.columns = {each.name.removeprefix("shown_"): each.name for each in table.columns if each.orderable}
        self.fields["sort"] = forms.ChoiceField(
            label="Sort by. A minus sign reverses the order",
            required=False,
            choices=[(sign + name, sign + name) for name in self.columns for sign in ("", "-")],
            error_messages={"invalid_choice": f"Choose from: {', '.join(self.columns)}."},
        )

    def in_order(self, rows: Any) -> Any:
        if not (sort := self.cleaned_data["sort"]):
            return rows
        return self.table.columns[self.columns[sort.removeprefix("-")]].order(rows, sort.startswith("-"))[0]


def check_query(query: QueryDict, *readers: forms.Form) -> None:
    """Refuse a parameter that no form reads: a mistyped filter would otherwise give a plausible, wrong answer."""
    fields = {name: field for form in readers for name, field in form.fields.items()}
    errors = {name: list(map(str, messages)) for form in readers for name, messages in form.errors.items()}
    for name, values in query.lists():
        if name not in fields:
            errors[name] = [f"This is not one of your parameters, which are: {', '.join(fields)}."]
        elif len(values) > 1:
            errors[name] = ["Give this only once."]
        elif isinstance(fields[name], forms.BooleanField) and query[name] not in ("true", "false", "on", ""):
            # A check box takes any other text, even "no", as a tick.
            errors[name] = ["Give true or false."]
    if errors:
        raise ValidationError(errors)
