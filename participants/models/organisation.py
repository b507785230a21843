"""Utilities and manufacturers, and the manufacturers' other names."""

import uuid
from typing import TYPE_CHECKING, Any, Self

from django.db import models, transaction

from core.fields import PartialDateField, in_order
from participants.models.revision import revise
from tabular.words import fold

if TYPE_CHECKING:
    from participants.models.user import User


class Kind(models.TextChoices):
    UTILITY = "utility"
    MANUFACTURER = "manufacturer"


class OrganisationQuerySet(models.QuerySet["Organisation"]):
    def visible_to(self, user: "User") -> Self:
        """Return the user's organisation, and the owners or makers of the units they see. Pool staff see all."""
        if user.sees_all:
            return self.all()
        own = self.model.objects.filter(pk=user.organisation_id or 0)
        others: models.QuerySet
        if user.at_maker:
            others = own.filter(built__withdrawn=False, built__pending_transfer=False).values("built__utility")
        else:
            others = own.values("units__manufacturer")
        return self.filter(models.Q(pk=user.organisation_id) | models.Q(pk__in=others))

    def utilities(self) -> Self:
        return self.filter(kind=Kind.UTILITY)

    def makers(self) -> Self:
        return self.filter(kind=Kind.MANUFACTURER)

    def hold(self, organisation: "Organisation") -> "Organisation":
        """Reload and lock an organisation until the transaction ends, so that its records change one save at a time."""
        return self.select_for_update(no_key=True).get(pk=organisation.pk)

    def named(self, name: str) -> Self:
        """Filter by name or alias. Case, spacing and punctuation are ignored."""
        key = fold(name)
        return self.filter(models.Q(key=key) | models.Q(pk__in=Alias.objects.filter(key=key).values("maker")))


class Organisation(models.Model):
    """A utility or a manufacturer. Every manufacturer named on a Form 1 is one, even if it has no accounts."""

    NAME_LENGTH = 120

    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    kind = models.CharField(max_length=12, choices=Kind)
    name = models.CharField(max_length=NAME_LENGTH)
    key = models.TextField(editable=False)
    records_from = PartialDateField(null=True)
    records_to = PartialDateField(null=True)
    shares_details = models.BooleanField(default=False)
    requires_totp = models.BooleanField(default=False)
    synthetic = models.BooleanField(default=False)

    objects = OrganisationQuerySet.as_manager()

    class Meta:
        ordering = ["key"]
        constraints = [
            models.UniqueConstraint(fields=["kind", "key"], name="organisation_identity"),
            models.CheckConstraint(condition=models.Q(kind__in=Kind.values), name="organisation_kind"),
            models.CheckConstraint(condition=in_order("records_from", "records_to"), name="organisation_window"),
        ]

    def __str__(self) -> str:
        return self.name

    @transaction.atomic(savepoint=False)
    def save(self, *args: Any, **kwargs: Any) -> None:
        is_new = self.pk is None
        former = Organisation.objects.makers().filter(pk=self.pk).first() if self.pk else None
        self.key = fold(self.name)
        super().save(*args, **kwargs)
        if former and former.key != self.key:
            # Keep the old name as an alias. Later files may still use it, and must not create every unit again.
            self.aliases.filter(key=self.key).delete()
            self.aliases.create(name=former.name, key=former.key)
        # A new manufacturer has no units yet, so nothing that is remembered depends on it.
        if self.is_utility and is_new:
            revise(self.pk, None)
        elif not is_new:
            revise(self.revision_key)

    @property
    def revision_key(self) -> int | None:
        """The argument of `revise` for a change to this organisation. All utilities share a manufacturer."""
        return self.pk if self.is_utility else None

    @property
    def is_utility(self) -> bool:
        return self.kind == Kind.UTILITY

    @property
    def window(self) -> str:
        """Describe the records window in words."""
        if not self.records_from:
            return f"up to {self.records_to}" if self.records_to else "not stated"
        return f"{self.records_from} to {self.records_to}" if self.records_to else f"since {self.records_from}"


class Alias(models.Model):
    """Another name for a manufacturer, which forms and files may use."""

    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    maker = models.ForeignKey(Organisation, models.CASCADE, related_name="aliases")
    name = models.CharField(max_length=Organisation.NAME_LENGTH)
    key = models.TextField(unique=True)

    class Meta:
        ordering = ["key"]
