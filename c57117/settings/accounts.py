"""Signing in, and e-mail. The variables are described in docs/accounts.md."""

import hashlib
import os
from typing import Any
from urllib.parse import unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured

from c57117.settings.base import DEMO, INSTALLED_APPS, MIDDLEWARE, PUBLIC_URL


def _variable(name: str) -> str:
    """The demo's accounts are public, so it reaches no mail server and no identity provider."""
    return "" if DEMO else os.environ.get(f"C57117_{name}", "")


def oidc_providers(name: str, issuer: str, client_id: str, secret: str) -> dict[str, Any]:
    """We ask the provider for nothing but its own id for the person."""
    options = {"server_url": issuer, "oauth_pkce_enabled": True, "fetch_userinfo": False, "scope": ["openid"]}
    app = {"provider_id": name, "client_id": client_id, "secret": secret, "settings": options}
    return {"openid_connect": {"APPS": [app]}}


INSTALLED_APPS += [
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
]
MIDDLEWARE += ["allauth.account.middleware.AccountMiddleware", "participants.middleware.RequireTotp"]

AUTH_USER_MODEL = "participants.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
PASSWORD_RESET_TIMEOUT = 24 * 60 * 60
LOGIN_URL = "/accounts/login/"
LOGIN_REDIRECT_URL = "/"
LOGOUT_REDIRECT_URL = LOGIN_URL
# Cookies ignore the port, and the demo may run beside a real server.
SESSION_COOKIE_NAME = "demo_sessionid" if DEMO else "sessionid"
# In a cookie, so that showing a page never has to wait for the database to take a write.
MESSAGE_STORAGE = "django.contrib.messages.storage.fallback.FallbackStorage"

# Rate limits are counted here, so that all server processes share them. A full cache would forget some.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "participants_cache",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    }
}
ACCOUNT_RATE_LIMITS = {"login": "60/m/ip", "login_failed": "10/m/ip,5/5m/key", "reset_password": "20/m/ip,5/h/key"}
ACCOUNT_ADAPTER = "participants.adapters.AccountAdapter"
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_REAUTHENTICATION_METHODS = ["password", "mfa"]
ACCOUNT_REAUTHENTICATION_TIMEOUT = 5 * 60
ACCOUNT_SESSION_REMEMBER = True

MFA_ADAPTER = "participants.adapters.MfaAdapter"
MFA_ALLOW_UNVERIFIED_EMAIL = True
MFA_TOTP_ISSUER = urlsplit(PUBLIC_URL).hostname or "c57117"
MFA_TOTP_TOLERANCE = 1

_issuer = _variable("OIDC_ISSUER").rstrip("/")
# Empty without single sign-on.
OIDC_NAME = (_variable("OIDC_NAME") or "single sign-on") if _issuer else ""
# Named after the issuer, so that another provider's user 42 never inherits the account of this one's.
OIDC_PROVIDER = f"oidc-{hashlib.sha256(_issuer.encode()).hexdigest()[:16]}"
SOCIALACCOUNT_ADAPTER = "participants.views.sso.SsoAdapter"
SOCIALACCOUNT_PROVIDERS: dict[str, Any] = {}
if _issuer:
    _client = _variable("OIDC_CLIENT_ID"), _variable("OIDC_CLIENT_SECRET")
    if not all(_client):
        raise ImproperlyConfigured("C57117_OIDC_ISSUER needs C57117_OIDC_CLIENT_ID and C57117_OIDC_CLIENT_SECRET.")
    if urlsplit(_issuer).scheme != "https" and urlsplit(_issuer).hostname not in ("localhost", "127.0.0.1", "::1"):
        raise ImproperlyConfigured("C57117_OIDC_ISSUER must start with https://.")
    SOCIALACCOUNT_PROVIDERS = oidc_providers(OIDC_PROVIDER, _issuer, *_client)

SENDS_MAIL = bool(_variable("SMTP_URL"))
if SENDS_MAIL:
    _smtp, _ports = urlsplit(_variable("SMTP_URL")), {"smtp": 587, "smtps": 465, "smtp+plain": 25}
    if _smtp.scheme not in _ports or not _smtp.hostname:
        raise ImproperlyConfigured("C57117_SMTP_URL must start with smtp://, smtps:// or smtp+plain://, then a host.")
    if not PUBLIC_URL:
        raise ImproperlyConfigured("C57117_SMTP_URL needs C57117_URL, the address that links in e-mail start with.")
    EMAIL_HOST, EMAIL_PORT = _smtp.hostname, _smtp.port or _ports[_smtp.scheme]
    EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = unquote(_smtp.username or ""), unquote(_smtp.password or "")
    EMAIL_USE_TLS, EMAIL_USE_SSL = _smtp.scheme == "smtp", _smtp.scheme == "smtps"
    EMAIL_TIMEOUT = 10
    DEFAULT_FROM_EMAIL = _variable("MAIL_FROM") or f"c57117@{urlsplit(PUBLIC_URL).hostname}"
