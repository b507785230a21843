from participants.models.change import Action, Change
from participants.models.organisation import Kind, Organisation
from participants.models.user import Role, User

__all__ = ["Action", "Change", "Kind", "Organisation", "Role", "User"]
