"""Who is calling. What they may see and change is then decided as it is for the pages."""

from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from exchange.models import Token
from participants.models import User
from participants.models.invitation import digest


class Bearer(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        token = Token.objects.valid().select_related("user__organisation").filter(digest=digest(secret.strip())).first()
        if token is None:
            raise AuthenticationFailed("This token is unknown, expired or revoked, or its account is deactivated.")
        if token.user.lacks_totp:
            raise AuthenticationFailed("This account must set up two-step sign-in before its tokens work.")
        token.note_use()
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"
