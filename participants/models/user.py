"""User accounts, their roles, and what each role may do."""

import unicodedata
import uuid
from typing import Any, Self

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.hashers import check_password, make_password
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.utils import timezone
from django.utils.crypto import salted_hmac

from core.write_lock import write_if_free
from participants.models.organisation import Kind, Organisation


class Role(models.TextChoices):
    VIEWER = "viewer"
    ENGINEER = "engineer"
    MANAGER = "manager"
    MANUFACTURER = "manufacturer"
    ANALYST = "analyst"
    ADMIN = "admin"

    @property
    def belongs_to(self) -> Kind | None:
        """Return the kind of organisation that this role needs, or None for the pool's own staff."""
        if self in POOL_ROLES:
            return None
        return Kind.MANUFACTURER if self is Role.MANUFACTURER else Kind.UTILITY


POOL_ROLES = (Role.ANALYST, Role.ADMIN)
UTILITY_ROLES = (Role.VIEWER, Role.ENGINEER, Role.MANAGER)


def username_key(username: str) -> str:
    """Return what all ways to write a username share, whatever their case."""
    return unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", username).casefold())


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        """Find an account in any case. The exact name comes first, for accounts that have no key."""
        return self.filter(username=username).first() or self.get(key=username_key(username or ""))

    def visible_to(self, user: "User") -> models.QuerySet["User"]:
        return self.all() if user.sees_all else self.filter(organisation=user.organisation_id)


class User(AbstractBaseUser):
    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    username = models.CharField(max_length=150, unique=True, validators=[UnicodeUsernameValidator()])
    # Release 0.1.0 let `émile` join `Émile`. Such a later account has no key, and signs in by its exact name.
    key = models.TextField(unique=True, null=True, blank=True, editable=False)
    email = models.EmailField("e-mail address", blank=True)
    role = models.CharField(max_length=12, choices=Role)
    organisation = models.ForeignKey(Organisation, models.PROTECT, null=True, blank=True, related_name="members")
    is_active = models.BooleanField(default=True)
    requires_totp = models.BooleanField(default=False)
    # Increasing this permanently ends all of the account's sessions and reset links.
    session_epoch = models.PositiveIntegerField(default=0)
    date_joined = models.DateTimeField(default=timezone.now)

    USERNAME_FIELD = "username"
    EMAIL_FIELD = "email"

    objects = UserManager()

    class Meta:
        ordering = ["username"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(role__in=[role.value for role in POOL_ROLES], organisation=None)
                | models.Q(role__in=[role.value for role in Role if role.belongs_to], organisation__isnull=False),
                name="user_role_and_organisation",
            ),
        ]

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self._state.adding or self.key is not None:
            self.key = username_key(self.username)
        super().save(*args, **kwargs)

    def check_password(self, raw_password: str) -> bool:
        """Check a password. A hash that has grown weak is renewed, but not at the cost of waiting for an import."""

        def renew(password: str) -> None:
            stronger = make_password(password)
            if write_if_free(lambda: User.objects.filter(pk=self.pk, password=self.password).update(password=stronger)):
                self.password = stronger

        return check_password(raw_password, self.password, renew)

    @classmethod
    def operator(cls) -> Self:
        """Return an unsaved admin, who stands for the person running a command."""
        return cls(username="operator", role=Role.ADMIN)

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        return salted_hmac("session", f"{self.password} {self.session_epoch}", secret, algorithm="sha256").hexdigest()

    @property
    def has_totp(self) -> bool:
        return User.objects.filter(pk=self.pk, authenticator__type="totp").exists()

    @property
    def must_have_totp(self) -> bool:
        return self.requires_totp or bool(self.organisation and self.organisation.requires_totp)

    @property
    def lacks_totp(self) -> bool:
        """Return whether two-step sign-in is required but not set up. Such a user may only set it up."""
        return self.must_have_totp and not self.has_totp

    @property
    def sees_all(self) -> bool:
        return self.role in POOL_ROLES

    @property
    def at_utility(self) -> bool:
        return self.role in UTILITY_ROLES

    @property
    def at_maker(self) -> bool:
        return self.role == Role.MANUFACTURER

    @property
    def is_admin(self) -> bool:
        return self.role == Role.ADMIN

    @property
    def enters_forms(self) -> bool:
        return self.role in (Role.ENGINEER, Role.MANAGER, Role.ADMIN)

    def can_edit(self, utility_id: int) -> bool:
        return self.is_admin or (self.enters_forms and self.organisation_id == utility_id)

    def can_manage(self, organisation: Organisation | None) -> bool:
        """Return whether the user may manage an organisation and its members. None means the pool's own staff."""
        own = organisation is not None and self.organisation_id == organisation.pk
        return self.is_admin or (self.role == Role.MANAGER and own)

    def sees_details_of(self, utility: Organisation) -> bool:
        """Return whether the user may see the station, user ID and free text on this utility's visible records."""
        return not self.at_maker or utility.shares_details
