"""The models of organisations, users, invitations and the history of changes."""

from participants.models.change import Action, Change
from participants.models.invitation import Invitation
from participants.models.organisation import Alias, Kind, Organisation
from participants.models.revision import Revision, revise
from participants.models.user import Role, User

__all__ = ["Action", "Alias", "Change", "Invitation", "Kind", "Organisation", "Revision", "Role", "User", "revise"]
