"""The base of a utility's own values for a method, such as its oil limits or its risk parameters."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar, Self

from django.db import models

from participants.models import Organisation, User, revise
from participants.visibility import VisibleQuerySet
from records.exceptions import StaleError
from records.items import Item
from records.models import Record
from records.storage import Edit, store


class UtilityParameters(Record):
    """The values that one utility has changed from a method's defaults. A subclass sets `layout` and `defaults`."""

    defaults: ClassVar[Mapping[str, Any]]

    utility = models.OneToOneField(Organisation, models.PROTECT, related_name="+")
    # Only the items that it has given, as written.
    given = models.JSONField(default=dict, blank=True)

    objects = VisibleQuerySet.as_manager()

    class Meta:
        abstract = True

    @classmethod
    def of(cls, utility: Organisation, user: User) -> Self:
        """The utility's values. If it has given none, they are unsaved and at version 0."""
        stored: Any = cls.objects.visible_to(user).filter(utility=utility).first()
        return stored or cls(utility=utility, version=0)

    @classmethod
    def change(cls, user: User, utility: Organisation, written: Mapping[str, str], version: int) -> bool:
        """Save the values, and return whether they differ from the stored ones. Call it in a transaction.

        Raises `StaleError` on an edit conflict. The caller checks that the user may edit.
        """
        Organisation.objects.hold(utility)
        stored = cls.of(utility, user)
        given = {name: text for name, text in written.items() if text}
        if given == stored.given:
            return False
        if version != stored.version:
            raise StaleError(stored)
        edit = Edit(stored, stored.uid, utility.pk)
        stored.given = given
        stored.version = stored.version or 1
        store([edit], user, "")
        revise(utility.pk)
        return True

    def filled_items(self) -> list[tuple[Item, Any]]:
        return [(self.layout[name], value) for name, value in self.layout.read(self.given).items()]

    def snapshot(self) -> dict[str, str]:
        return dict(self.given)

    @cached_property
    def values(self) -> dict[str, Any]:
        """Each value as given, or else its default. One that has neither is missing."""
        return {**self.defaults, **self.layout.read(self.given)}
