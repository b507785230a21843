"""Forms that invite a member or change a member's role."""

from typing import Any

from django import forms

from participants.forms.base import LoggedForm
from participants.models import Invitation, Organisation, Role, User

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
