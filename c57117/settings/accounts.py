"""Settings for signing in and for e-mail. The variables are described in docs/accounts.md."""

import hashlib
import os
from typing import Any
from urllib.parse import unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured

from c57117.settings.base import DATABASES, DEMO, HOME, INSTALLED_APPS, MIDDLEWARE, PUBLIC_URL


def _variable(name: str) -> str:
    """Read a C57117_ variable.

    The demo reads none: its accounts are public, so it must use no mail or sign-on server.
    """
    return "" if DEMO else os.environ.get(f"C57117_{name}", "")


def oidc_providers(name: str, issuer: str, client_id: str, secret: str, auth_method: str = "") -> dict[str, Any]:
    """Return allauth's OpenID Connect settings. The provider is asked only for its own ID of the person."""
    options = {"server_url": issuer, "oauth_pkce_enabled": True, "fetch_userinfo": False, "scope": ["openid"]}
    # Without a method, allauth chooses one that the provider lists.
    options["token_auth_method"] = auth_method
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
# The demo needs its own cookie name: it may run beside a real server, and cookies ignore the port.
SESSION_COOKIE_NAME = "demo_sessionid" if DEMO else "sessionid"
# Keep messages in a cookie, so that showing a page never waits for a database write.
MESSAGE_STORAGE = "django.contrib.messages.storage.fallback.FallbackStorage"

# Rate limits are counted in a cache that all server processes share. It is large, because a full one would drop counts.
CACHE_TABLE = "participants_cache"
DATABASE_CACHE = {
    "BACKEND": "django.core.cache.backends.db.DatabaseCache",
    "LOCATION": CACHE_TABLE,
    "OPTIONS": {"MAX_ENTRIES": 100_000},
}
CACHES = {"default": DATABASE_CACHE}
if "sqlite" in DATABASES["default"]["ENGINE"]:
    # An import locks all of an SQLite database, so the counts and the sessions have a file of their own.
    CACHES = {"default": {"BACKEND": "core.sqlite_cache.SqliteCache", "LOCATION": str(HOME / "sessions.sqlite3")}}
    SESSION_ENGINE = "django.contrib.sessions.backends.cache"
ACCOUNT_RATE_LIMITS = {
    "login": "60/m/ip",
    "login_failed": "10/m/ip,5/5m/key",
    "reset_password": "20/m/ip,5/h/key",
    "manage_email": "5/h/user",
}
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
# Empty if single sign-on is not configured.
OIDC_NAME = (_variable("OIDC_NAME") or "single sign-on") if _issuer else ""
# The ID comes from the issuer, so that user 42 of a new provider never gets the account of the old provider's user 42.
OIDC_PROVIDER = f"oidc-{hashlib.sha256(_issuer.encode()).hexdigest()[:16]}"
SOCIALACCOUNT_ADAPTER = "participants.views.sso.SsoAdapter"
SOCIALACCOUNT_PROVIDERS: dict[str, Any] = {}
if _issuer:
    _client = _variable("OIDC_CLIENT_ID"), _variable("OIDC_CLIENT_SECRET")
    if not all(_client):
        raise ImproperlyConfigured("C57117_OIDC_ISSUER needs C57117_OIDC_CLIENT_ID and C57117_OIDC_CLIENT_SECRET.")
    if urlsplit(_issuer).scheme != "https" and urlsplit(_issuer).hostname not in ("localhost", "127.0.0.1", "::1"):
        raise ImproperlyConfigured("C57117_OIDC_ISSUER must start with https://.")
    if (_method := _variable("OIDC_AUTH_METHOD")) not in ("", "client_secret_basic", "client_secret_post"):
        raise ImproperlyConfigured("C57117_OIDC_AUTH_METHOD must be client_secret_basic or client_secret_post.")
    SOCIALACCOUNT_PROVIDERS = oidc_providers(OIDC_PROVIDER, _issuer, *_client, _method)

SENDS_MAIL = bool(_variable("SMTP_URL"))
if SENDS_MAIL:
    _smtp = urlsplit(_variable("SMTP_URL"))
    _ports = {"smtp": 587, "smtps": 465, "smtp+plain": 25}
    if _smtp.scheme not in _ports or not _smtp.hostname:
        raise ImproperlyConfigured("C57117_SMTP_URL must start with smtp://, smtps:// or smtp+plain://, then a host.")
    if not PUBLIC_URL:
        raise ImproperlyConfigured("C57117_SMTP_URL needs C57117_URL, the address that links in e-mail start with.")
    EMAIL_HOST = _smtp.hostname
    EMAIL_PORT = _smtp.port or _ports[_smtp.scheme]
    EMAIL_HOST_USER = unquote(_smtp.username or "")
    EMAIL_HOST_PASSWORD = unquote(_smtp.password or "")
    EMAIL_USE_TLS = _smtp.scheme == "smtp"
    EMAIL_USE_SSL = _smtp.scheme == "smtps"
    EMAIL_TIMEOUT = 10
    DEFAULT_FROM_EMAIL = _variable("MAIL_FROM") or f"c57117@{urlsplit(PUBLIC_URL).hostname}"
