"""Form helpers that protect an edit from a double submit, and from a page that is out of date (a stale page)."""

import json
import secrets
from collections.abc import Iterable, Mapping
from typing import Any, Protocol
from uuid import UUID, uuid5

from django import forms
from django.utils.datastructures import MultiValueDict

RELOAD = "Reload the page and try again."


def version_field(min_value: int = 0, message: str = RELOAD) -> forms.IntegerField:
    """Make the hidden field that holds the version of the record that the page showed."""
    errors = dict.fromkeys(("required", "invalid", "min_value", "max_value"), message)
    return forms.IntegerField(min_value=min_value, max_value=2**31 - 1, widget=forms.HiddenInput, error_messages=errors)


class SubmitOnceForm(forms.Form):
    """A form that recognises a second submit of the same page. Its template must render `form.page`."""

    page = forms.CharField(initial=secrets.token_hex, widget=forms.HiddenInput, error_messages={"required": RELOAD})

    def entry_uid(self, namespace: UUID) -> UUID:
        """Return the uid for a new record. The same page, sent again with the same values, gives the same uid."""
        return uuid5(namespace, json.dumps([self.cleaned_data["page"], self.submitted_values()], sort_keys=True))

    def submitted_values(self) -> Mapping[str, Any]:
        """Return the values that tell one entry from another."""
        values = dict(self.data.lists() if isinstance(self.data, MultiValueDict) else self.data)
        return {name: value for name, value in values.items() if name not in ("confirm", "csrfmiddlewaretoken")}


class Difference(Protocol):
    """The items that one save changed, such as a `participants.models.Change`."""

    before: Any
    after: Any


def edited_items(typed: Mapping[str, str], stored: Mapping[str, str], missed: Iterable[Difference]) -> set[str]:
    """Return the names of the items that the user changed on a stale page.

    When the form is shown again, these keep what was typed, and all other items take their stored values.
    `typed` and `stored` are snapshots. `missed` holds the saves since the page was opened, newest first.
    """
    on_page = dict(stored)
    for change in missed:
        on_page |= {name: change.before.get(name, "") for name in change.before | change.after}
    return {name for name in {*typed, *on_page} if typed.get(name, "") != on_page.get(name, "")}
