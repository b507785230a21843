"""Invitations to create an account."""

import hashlib
import uuid
from datetime import timedelta
from typing import Self

from django.db import models
from django.utils import timezone

from participants.models.organisation import Organisation
from participants.models.user import Role, User


def digest(code: str) -> str:
    """Return the hash that is stored for an invitation code or a token.

    Both are long and random, so they need no salt or slow hash.
    """
    return hashlib.sha256(code.encode()).hexdigest()


class InvitationQuerySet(models.QuerySet["Invitation"]):
    def visible_to(self, user: User) -> Self:
        if user.is_admin:
            return self.all()
        return self.filter(organisation=user.organisation_id) if user.role == Role.MANAGER else self.none()

    def open(self) -> Self:
        return self.filter(expires__gt=timezone.now())


class Invitation(models.Model):
    """An invitation to create one account. It is deleted when used or revoked, and the history records that."""

    LIFE = timedelta(days=7)

    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    # The hash of the code in its link. The code itself is never stored.
    digest = models.CharField(max_length=64, unique=True, editable=False)
    email = models.EmailField("e-mail address")
    role = models.CharField(max_length=12, choices=Role)
    organisation = models.ForeignKey(Organisation, models.CASCADE, null=True, related_name="invitations")
    invited_by = models.ForeignKey(User, models.CASCADE, related_name="invitations")
    expires = models.DateTimeField()

    objects = InvitationQuerySet.as_manager()

    class Meta:
        ordering = ["email"]
