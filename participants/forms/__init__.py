"""Forms for organisations and accounts. Pages and commands make their changes through the same forms."""

from participants.forms.account import AccountForm, EmailForm, ForgottenPasswordForm
from participants.forms.base import log
from participants.forms.members import InvitationForm, MemberForm, role_problem
from participants.forms.organisation import EditOrganisationForm, OrganisationForm
from participants.forms.setup import FirstUtilityForm, SetupForm

__all__ = [
    "AccountForm",
    "EditOrganisationForm",
    "EmailForm",
    "FirstUtilityForm",
    "ForgottenPasswordForm",
    "InvitationForm",
    "MemberForm",
    "OrganisationForm",
    "SetupForm",
    "log",
    "role_problem",
]
