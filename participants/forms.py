"""Organisations and accounts are changed only through these forms, by pages and by commands alike."""

from typing import Any, Self

from django import forms
from django.contrib.auth.password_validation import validate_password
from django.db import transaction
from django.db.models import QuerySet

from core.fields import MonthField
from core.forms import edited_items, version_field
from participants.models import Action, Change, Invitation, Organisation, Role, User
from tabular.words import fold, tidy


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


class OrganisationForm(LoggedForm):
    logged = ("name", "records_from", "records_to", "shares_details", "requires_totp")

    records_from = MonthField(
        label="Failures recorded since",
        help_text="The first month from which every failure is on record, such as 1995-01. Service before it does "
        "not count: years whose failures nobody wrote down would make the rates look too good.",
    )
    records_to = MonthField(
        last=True, label="Failures recorded until", help_text="Leave this empty while you still record failures."
    )

    class Meta:
        model = Organisation
        fields = ["name", "records_from", "records_to", "shares_details"]
        labels = {"shares_details": "Share details with manufacturers"}
        help_texts = {
            "shares_details": "A manufacturer in this pool sees the units it built and their failures. Tick this to "
            "let it also see their stations, your own IDs, maintenance levels, your free text and your attachments."
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.instance.is_utility:
            for name in ("records_from", "records_to", "shares_details"):
                self.fields.pop(name, None)

    def clean_name(self) -> str:
        name = tidy(self.cleaned_data["name"])
        if not fold(name):
            raise forms.ValidationError("A name needs at least one letter or digit.")
        if Organisation.objects.named(name).filter(kind=self.instance.kind).exclude(pk=self.instance.pk).exists():
            raise forms.ValidationError(f"There is already a {self.instance.kind} of this name.")
        return name

    def clean(self) -> dict[str, Any]:
        first, last = self.cleaned_data.get("records_from"), self.cleaned_data.get("records_to")
        if first and last and last.is_before(first):
            self.add_error("records_to", f"This is before the first month, {first}.")
        return self.cleaned_data


class EditOrganisationForm(OrganisationForm):
    """Changes an organisation on its own page. `version` starts at 1, and rises with each entry in its history."""

    version = version_field(min_value=1)

    class Meta(OrganisationForm.Meta):
        fields = [*OrganisationForm.Meta.fields, "requires_totp"]
        labels = OrganisationForm.Meta.labels | {"requires_totp": "Require two-step sign-in of every member"}

    def __init__(self, *args: Any, actor: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not actor.is_admin:
            # Being told that a name is taken would show who else is in the pool.
            del self.fields["name"], self.fields["requires_totp"]

    @classmethod
    def for_current_version(cls, organisation: Organisation, actor: User) -> Self:
        # The version is read first: an edit between the two reads then makes the page stale, and is not overwritten.
        version = _changes(organisation).count() + 1
        return cls(instance=Organisation.objects.get(pk=organisation.pk), initial={"version": version}, actor=actor)

    def is_stale(self) -> bool:
        return self.cleaned_data["version"] != _changes(self.instance).count() + 1

    def missed_changes(self) -> list[Change]:
        """Return the changes saved since the page was opened, oldest first."""
        return list(_changes(self.instance))[self.cleaned_data["version"] - 1 :]

    def merged(self, missed: list[Change], actor: User) -> Self:
        """Return a new form for the current version that keeps the user's edits."""
        form = self.for_current_version(self.instance, actor)
        edited = edited_items(self.snapshot(), self.before, reversed(missed))
        form.initial.update({name: self.cleaned_data[name] for name in form.fields if name in edited})
        return form


def _changes(organisation: Organisation) -> QuerySet[Change]:
    return Change.objects.filter(subject=organisation.uid, record=organisation.uid).order_by("pk")


class AccountForm(LoggedForm):
    """A new account. Its role and organisation are set on the instance by the caller."""

    logged = ("username", "email", "role", "organisation", "is_active")

    password = forms.CharField(
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="At least 10 characters, and not a common password.",
    )
    password_again = forms.CharField(strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"}))

    class Meta:
        model = User
        fields = ["username", "email"]

    def clean_username(self) -> str:
        name = User.normalize_username(self.cleaned_data["username"])
        if User.objects.filter(username__iexact=name).exists():
            raise forms.ValidationError("This username is taken.")
        return name

    def clean_password(self) -> str:
        validate_password(self.cleaned_data["password"])
        return self.cleaned_data["password"]

    def clean(self) -> dict[str, Any]:
        if password := self.cleaned_data.get("password"):
            if password != self.cleaned_data.get("password_again"):
                self.add_error("password_again", "The two passwords differ.")
            self.instance.set_password(password)
        return self.cleaned_data


class EmailForm(LoggedForm):
    logged = ("email",)

    class Meta:
        model = User
        fields = ["email"]
        help_texts = {"email": "Notices and links to reset your password go here. Leave it empty to get none."}

    def snapshot(self) -> dict[str, str]:
        return {"email": self.instance.email}


ROLE_HELP = {
    Role.VIEWER: "reads the utility’s records and reports",
    Role.ENGINEER: "also enters and corrects forms",
    Role.MANAGER: "also looks after members, the records window and sharing",
    Role.MANUFACTURER: "sees the units that it built, and their failures",
    Role.ANALYST: "sees every participant’s records, and publishes editions",
    Role.ADMIN: "sees everything, and looks after organisations and accounts",
}


def role_field(organisation: Organisation | None) -> forms.ChoiceField:
    """Make a field that offers only the roles of this kind of organisation, so a manager can grant no other."""
    roles = [role for role in Role if not role_problem(role, organisation)]
    return forms.ChoiceField(
        choices=[(role.value, f"{role.label}: {ROLE_HELP[role]}") for role in roles],
        initial=roles[0].value,
        widget=forms.RadioSelect,
        error_messages={"invalid_choice": "Choose one of these roles."},
    )


class MemberForm(LoggedForm):
    logged = ("role", "requires_totp")

    class Meta:
        model = User
        fields = ["role", "requires_totp"]
        labels = {"requires_totp": "Require two-step sign-in"}

    def __init__(self, *args: Any, actor: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["role"] = role_field(self.instance.organisation)
        if not actor.is_admin:
            del self.fields["requires_totp"]


class InvitationForm(LoggedForm):
    logged = ("email", "role")

    class Meta:
        model = Invitation
        fields = ["email", "role"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["role"] = role_field(self.instance.organisation)
        del self.initial["role"]


def role_problem(role: Role, organisation: Organisation | None) -> str | None:
    if role.belongs_to == (organisation.kind if organisation else None):
        return None
    if role.belongs_to is None:
        return f"The {role} role belongs to the pool itself, not to an organisation."
    return f"The {role} role needs a {role.belongs_to} to belong to."
