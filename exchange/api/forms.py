"""Forms for the API's query parameters, and for creating a token. Unknown parameters are errors."""

from collections.abc import Collection
from typing import Any

from django import forms
from django.http import QueryDict
from django_tables2 import Table
from rest_framework.exceptions import ValidationError

from exchange.api.pagination import MAX_PAGE_SIZE
from exchange.models import Token
from participants.models import User
from records.views import PAGE_SIZE


class ListForm(forms.Form):
    page = forms.IntegerField(label="Page", required=False, min_value=1, max_value=10**9)
    page_size = forms.IntegerField(
        label=f"Records on a page, by default {PAGE_SIZE}", required=False, min_value=1, max_value=MAX_PAGE_SIZE
    )

    def __init__(self, query: QueryDict, table: Table) -> None:
        super().__init__(query)
        self.table = table
        self.columns = {column.name.removeprefix("shown_"): column.name for column in table.columns if column.orderable}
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


def check_query(query: QueryDict, *readers: forms.Form, also: Collection[str] = ()) -> None:
    """Refuse a parameter that no form reads: a mistyped filter would otherwise give a plausible, wrong answer.

    `also` names the parameters that a form checks without having a field for them.
    """
    fields = {name: field for form in readers for name, field in form.fields.items()}
    errors = {name: list(map(str, messages)) for form in readers for name, messages in form.errors.items()}
    for name, values in query.lists():
        if name in also and name not in fields:
            continue
        if name not in fields:
            errors[name] = [f"This is not one of your parameters, which are: {', '.join(fields) or 'none'}."]
        elif len(values) > 1:
            errors[name] = ["Give this only once."]
        elif isinstance(fields[name], forms.BooleanField) and query[name] not in ("true", "false", "on", ""):
            # A check box takes any other text, even "no", as a tick.
            errors[name] = ["Give true or false."]
    if errors:
        raise ValidationError(errors)


class TokenForm(forms.Form):
    name = forms.CharField(max_length=60, help_text="What will use it, such as “Asset register”.")
    read_only = forms.BooleanField(
        label="Read-only", required=False, initial=True, help_text="It can read what you can, and change nothing."
    )
    days = forms.TypedChoiceField(
        label="Expires",
        choices=[(30, "After 30 days"), (90, "After 90 days"), (365, "After a year"), ("", "Only when revoked")],
        coerce=int,
        empty_value=None,
        required=False,
        initial=365,
    )

    def __init__(self, user: User, data: Any = None) -> None:
        super().__init__(data, label_suffix="")
        self.user = user

    def clean_name(self) -> str:
        # This also keeps a reload of the page from making a second token.
        if Token.objects.visible_to(self.user).valid().filter(name=self.cleaned_data["name"]).exists():
            raise forms.ValidationError("You have a token of this name. Revoke it, or choose another name.")
        return self.cleaned_data["name"]
