"""Signing in, and e-mail."""

from c57117.settings.base import DEMO

AUTH_USER_MODEL = "participants.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = "/accounts/login/"
LOGIN_REDIRECT_URL = "/"
LOGOUT_REDIRECT_URL = LOGIN_URL
# Cookies ignore the port, and the demo may run beside a real server.
SESSION_COOKIE_NAME = "demo_sessionid" if DEMO else "sessionid"
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"

SENDS_MAIL = False
