"""Log changes to organisations and accounts in the history, directly or when a form is saved."""

from typing import Any

from django import forms
from django.db import transaction

from participants.models import Action, Change, Invitation, Organisation, User


def log(
    record: Organisation | User | Invitation,
    actor: User,
    before: dict[str, str],
    after: dict[str, str],
    action: Action = Action.CHANGED,
) -> None:
    """Add an entry to the history."""
    owner = record if isinstance(record, Organisation) else record.organisation
    Change.between(
        before,
        after,
        actor,
        subject=owner.uid if owner else record.uid,
        record=record.uid,
        record_type=record._meta.label_lower,
        action=action,
        organisation=owner,
    ).save()


class LoggedForm(forms.ModelForm):
    """A model form that adds an entry to the history when it is saved."""

    logged: tuple[str, ...] = ()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.before = self.snapshot() if self.instance.pk else {}

    def snapshot(self) -> dict[str, str]:
        values = {name: getattr(self.instance, name) for name in self.logged}
        return {name: "yes" if value is True else str(value) for name, value in values.items() if value}

    @transaction.atomic
    def save_as(self, actor: User) -> Any:
        record = self.save()
        if (after := self.snapshot()) != self.before:
            log(record, actor, self.before, after, Action.CHANGED if self.before else Action.CREATED)
        return record
