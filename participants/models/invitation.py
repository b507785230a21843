import hashlib
import uuid
from datetime import timedelta
from typing import Self

from django.db import models
from django.utils import timezone

from participants.models.organisation import Organisation
from participants.models.user import Role, User


def digest(code: str) -> str:
    """What is stored of an invitation's code or a token. Both are long and random, so need no salt or slow hash."""
    return hashlib.sha256(code.encode()).hexdigest()


class InvitationQuerySet(models.QuerySet["Invitation"]):
    def visible_to(self, user: User) -> Self:
        if user.is_admin:
            return self.all()
        return self.filter(organisation=user.organisation_id) if user.role == Role.MANAGER else self.none()

    def open(self) -> Self:
        return self.filter(expires__gt=timezone.now())


class Invitation(models.Model):
    """The right to make one account. Using or revoking it deletes it, and the history keeps the trace."""

    LIFE = timedelta(days=7)

    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    # Of the code in its link. The code itself is never stored.
    digest = models.CharField(max_length=64, unique=True, editable=False)
    email = models.EmailField("e-mail address")
    role = models.CharField(max_length=12, choices=Role)
    organisation = models.ForeignKey(Organisation, models.CASCADE, null=True, related_name="invitations")
    invited_by = models.ForeignKey(User, models.CASCADE, related_name="invitations")
    expires = models.DateTimeField()

    objects = InvitationQuerySet.as_manager()

    class Meta:
        ordering = ["email"]
