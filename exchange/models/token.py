"""Tokens for the REST API."""

import secrets
import uuid
from contextlib import suppress
from datetime import timedelta
from typing import Self

from django.db import OperationalError, models, transaction
from django.utils import timezone

from core.write_lock import write_if_free
from participants.models import Action, Change, User
from participants.models.invitation import digest

# Lets a secret scanner, or a person, tell what a stray token is.
PREFIX = "c57117_"
# Noting every use would make each read a write.
LAST_USE_PRECISION = timedelta(minutes=1)


class TokenQuerySet(models.QuerySet["Token"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(user=user)

    def valid(self) -> Self:
        return self.filter(revoked=None, user__is_active=True).exclude(expires__lte=timezone.now())


class Token(models.Model):
    """Acts as its user, with the role that the user has at the time."""

    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=60)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    read_only = models.BooleanField(default=False)
    created = models.DateTimeField(default=timezone.now)
    last_used = models.DateTimeField(null=True)
    expires = models.DateTimeField(null=True)
    revoked = models.DateTimeField(null=True)

    objects = TokenQuerySet.as_manager()

    class Meta:
        verbose_name = "API token"
        ordering = ["-id"]

    @classmethod
    @transaction.atomic
    def issue(cls, user: User, name: str, *, read_only: bool = False, days: int | None = None) -> str:
        """Make a token and return its secret, which is stored nowhere. It expires after `days`, if that is given."""
        secret = PREFIX + secrets.token_urlsafe(32)
        expires = None if days is None else timezone.now() + timedelta(days)
        token = cls.objects.create(user=user, name=name, read_only=read_only, expires=expires, digest=digest(secret))
        token._record(Action.CREATED, user)
        return secret

    @property
    def has_expired(self) -> bool:
        return self.expires is not None and self.expires <= timezone.now()

    @transaction.atomic
    def revoke(self, actor: User) -> None:
        if Token.objects.filter(pk=self.pk, revoked=None).update(revoked=timezone.now()):
            self._record(Action.WITHDRAWN, actor)

    def note_use(self) -> None:
        now = timezone.now()
        if self.last_used is None or now - self.last_used > LAST_USE_PRECISION:
            # Reading must go on even if this cannot be written, as on a full disk.
            with suppress(OperationalError):
                write_if_free(lambda: Token.objects.filter(pk=self.pk).update(last_used=now))

    def _record(self, action: Action, actor: User) -> None:
        items = {"name": self.name, "read_only": "yes" if self.read_only else "no"}
        if self.expires:
            items["expires"] = timezone.localdate(self.expires).isoformat()
        before, after = ({}, items) if action is Action.CREATED else (items, {})
        Change.between(
            before,
            after,
            actor,
            subject=self.user.uid,
            record=self.uid,
            record_type=self._meta.label_lower,
            action=action,
            organisation_id=self.user.organisation_id,
        ).save()
